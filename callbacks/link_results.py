"""The engine's results for one link, each computed when it is first asked for."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from flask import request

from callbacks.parameters import SUBJECT_PARAMETERS, Query, pairs_in, parse_query, search_of
from callbacks.subject import LinkSubject, subject_of
from callbacks.view import MAX_REGIONS, View
from vsir_core.api.analysis import Analysis
from vsir_core.api.results import Estimates, Forecast
from vsir_core.api.watch import Watch, signals_lead
from vsir_core.arrays import Array
from vsir_core.counts.hooks import Keep, Track, track_nothing
from vsir_core.counts.prepare import prepare_counts
from vsir_core.counts.sources import view as view_of
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.suppression import suppress_dataset, suppress_periods
from vsir_core.datasets.views import periods_of
from vsir_core.errors import InputError
from vsir_core.estimators.registry import REGISTRY, get_method
from vsir_core.forecasts.backtest import Backtest
from vsir_core.forecasts.scenarios.simulation import SimulatedScenario, scenario
from vsir_core.forecasts.track_record import RECORD_REGIONS
from vsir_core.forecasts.vsir.projection import ESTIMATED, projection_settings
from vsir_core.reports.situation import Situation
from vsir_core.serving.catalogue import OpenedDataset
from vsir_core.serving.services import Services
from vsir_core.settings import PAPER_GAMMAS, Settings
from vsir_core.verdict.finding import Finding

# Bounds on the work that one link can order, even as a job.
_MAX_SLOW_METHOD_REGION_DAYS = 500_000
_MAX_SUMMED_DRAWS = 35_000  # regions times draws
_MAX_SCENARIO_REGION_DAYS = 8_000
_MAX_SCENARIO_DRAWS = 500

_COUNTS_PARAMETERS = (*SUBJECT_PARAMETERS, "spike", "as_of")

MAP_IS_GONE = "The map in this link has been deleted. Remove it, or add another, on the Data page."
UNANSWERED_QUESTION = "The owner of this upload has a question to answer, on the Data page, before it can be used."


@dataclass(frozen=True)
class OpenedLink:
    """A link whose dataset has been looked up.

    Attributes
    ----------
    opened
        The link's dataset, or the default one if that is gone.
    query
        The link's unchecked parameters. They are dropped if its dataset is gone.
    why_gone
        A sentence on why the link's dataset is not there, or "" if it is.
    map_is_gone
        Whether the map that the link adds is not there.
    """

    opened: OpenedDataset
    query: Query
    why_gone: str = ""
    map_is_gone: bool = False

    @cached_property
    def subject(self) -> LinkSubject:
        """The disease, the group and the places that the link shows."""
        return subject_of(self.opened, self.query)


class WholeTable(NamedTuple):
    """Every disease of a link's data, with a key that changes whenever the data does."""

    periods: Periods
    key: Hashable


def _whole_table(opened: OpenedDataset) -> WholeTable | None:
    return WholeTable(opened.views.periods, opened.views.key) if opened.views else None


@dataclass(frozen=True)
class PageInputs:
    """All that a page's content depends on. It travels to a job's process.

    Attributes
    ----------
    dataset
        The link's disease, group and places, with all their days, whatever the as-of date.
    dataset_id
        For an upload its viewer's id, whichever id it was opened by.
    query
        The link's unchecked parameters.
    narrow_screen
        Whether the page is shown on a phone, or a window as narrow.
    warning
        What is wrong with the dataset's source, if anything.
    dashboard_url
        For hand-outs to point back to.
    damaged
        Those of the `SUBJECT_PARAMETERS` that name nothing in the data.
    table
        Every disease. It can be large, so it travels only to those jobs that read it.
    template
        The server's file for the slides, if it has one.
    """

    dataset: Dataset
    dataset_id: str
    query: Query
    narrow_screen: bool = False
    warning: str = ""
    dashboard_url: str = ""
    damaged: tuple[str, ...] = ()
    table: WholeTable | None = None
    template: Path | None = None

    @property
    def key(self) -> object:
        """A value that is equal for equal inputs, so that identical jobs run once."""
        table_key = self.table.key if self.table else None
        content = (self.dataset.fingerprint, self.dataset.disease, table_key)
        parameters = sorted((name, values) for name, values in self.query.items() if name != "data")
        return content, self.dataset_id, parameters, self.narrow_screen, self.warning, self.dashboard_url, self.template


class LinkResults:
    """The estimates, verdicts, forecasts and scenario for one link.

    Parameters
    ----------
    inputs
        The link and its dataset.
    keep
        Fetches a result from the server's cache, or computes and stores it.
    track
        Reports the progress of a long loop to the job that runs it.
    keep_once
        Takes the place of `keep` for what several parts of a page ask for at the same moment.
    """

    def __init__(
        self, inputs: PageInputs, keep: Keep, track: Track = track_nothing, keep_once: Keep | None = None
    ) -> None:
        self.inputs = inputs
        self.keep = keep
        self.keep_once = keep_once or keep
        self.track = track
        self.view = View(inputs.query, inputs.dataset, inputs.dataset_id, inputs.damaged)
        self.method = get_method(self.view.settings.method)

    def inputs_with_only(self, parameters: tuple[str, ...]) -> PageInputs:
        """The inputs without any other parameter, so that a job is not run again for a control it does not read.

        The parameters that decide what the counts are always stay.
        """
        # The default focus depends on parameters that may be left out, so the values in use are written in.
        query = self.inputs.query | {"focus": [self.view.focus], "as_of": [self.view.as_of.isoformat()]}
        reduced_query = {name: query[name] for name in (*_COUNTS_PARAMETERS, *parameters) if name in query}
        return replace(self.inputs, query=reduced_query, narrow_screen=False)

    @cached_property
    def analysis(self) -> Analysis:
        """The engine, set up with the link's settings and the data known on its as-of date."""
        view = self.view
        # Their order does not follow their size, so that neighbouring as-of dates share replays in the cache.
        scored_regions = sorted(view.dataset.largest(RECORD_REGIONS))
        return Analysis(view.dataset, view.settings, self.keep, scored_regions, self.track, view.recent_only)

    @property
    def periods(self) -> Periods:
        """Every disease, whatever the as-of date. A task has them only if it `reads_every_disease`."""
        assert self.inputs.table is not None
        return self.inputs.table.periods

    @cached_property
    def known_periods(self) -> Periods:
        """Every disease, as it was known on the as-of date."""
        view = self.view
        # The disease on show may end before the others do.
        is_cut = view.as_of < view.whole.end or "as_of" in view.query
        return self.periods.until(view.as_of) if is_cut else self.periods

    @cached_property
    def watch(self) -> Watch:
        """The signals of every disease, under the link's rules and with the data known on its as-of date."""
        view = self.view
        table = self.inputs.table
        assert table is not None
        known = self.known_periods

        def keep(name: object, compute: Callable[[], Any]) -> Any:
            return self.keep((name, table.key, known.end), view.whole, compute)

        # With small counts withheld, the table of one disease holds only the places on show.
        is_narrowed = known.suppressed and not signals_lead(known)
        return Watch(known, view.alert_rules, "" if is_narrowed else view.whole.subject.within, keep)

    def estimate(self, regions: list[str] | None, settings: Settings | None = None) -> Estimates:
        """R in `regions`, or in all for None, by default with the link's settings.

        Raises InputError if that is too much work for a slow method.
        """
        method = get_method((settings or self.view.settings).method)
        region_days = len(regions or self.view.dataset.regions) * self.view.estimated_days
        if method.slow and region_days > _MAX_SLOW_METHOD_REGION_DAYS:
            raise InputError(
                f"{method.label} is limited here to {_MAX_SLOW_METHOD_REGION_DAYS:,} regions times days, "
                f"and this is {region_days:,}. Choose another method, or use the command line."
            )
        return self.analysis.estimate(regions, settings)

    @cached_property
    def all_estimates(self) -> Estimates:
        """R in every region."""
        return self.estimate(None)

    @cached_property
    def chosen_estimates(self) -> Estimates:
        """R in the chosen regions, or in the region in focus if none is chosen."""
        return self.estimate(self.view.regions or [self.view.focus])

    @cached_property
    def focus_estimates(self) -> Estimates:
        """R in the region in focus."""
        return self.estimate([self.view.focus])

    @cached_property
    def forecast_basis(self) -> Estimates:
        """The estimates for the region in focus that forecasts and data notes start from, whatever the method."""
        return self.estimate([self.view.focus], projection_settings(self.view.settings))

    @cached_property
    def estimates_by_method(self) -> dict[str, Estimates]:
        """R in the region in focus by every method, under the method's label."""
        settings_of_each = [self.view.settings.but(method=name) for name in REGISTRY]
        estimates = {}
        for settings in self.track(settings_of_each):
            label = get_method(settings.method).label
            estimates[label] = self.estimate([self.view.focus], settings)
        return estimates

    @cached_property
    def compared_regions(self) -> list[str]:
        """The regions on the Compare page."""
        if self.view.options["scope"] == "selected" and self.view.regions:
            return self.view.regions
        return self.view.dataset.largest(MAX_REGIONS)

    @cached_property
    def status(self) -> pd.DataFrame:
        """The status table: a row for every region, with its verdict and latest R."""
        cache_key = ("status", self.view.settings, self.view.recent_only)
        # The lambda keeps the estimates from being computed when the cache has the table.
        return self.keep_once(cache_key, self.view.dataset.recent(), lambda: self.all_estimates.status())

    @cached_property
    def situation(self) -> Situation:
        """The facts of the as-of date, for every region and for the whole."""
        return self.analysis.situation(self.status)

    @cached_property
    def focus_finding(self) -> Finding:
        """Where the region in focus stands."""
        return self.analysis.judge.on(self.view.dataset.end)[self.view.focus]

    @property
    def status_without_totals(self) -> pd.DataFrame:
        """The status table without the regions that are totals of others, which would be counted twice."""
        return self.situation.parts

    @cached_property
    def projected_regions(self) -> list[str]:
        """The regions in the vSIR scenario: the one in focus, or the chosen ones if they are to be summed."""
        if self.view.options["project"] == "sum" and len(self.view.regions) > 1:
            return self.view.regions
        return [self.view.focus]

    @cached_property
    def projection(self) -> Forecast:
        """The vSIR scenario, under the estimated removal rate, the paper's rates and the slider's."""
        regions = self.projected_regions
        max_regions = _MAX_SUMMED_DRAWS // self.view.settings.draws
        if len(regions) > max_regions:
            raise InputError(
                f"At most {max_regions} regions can be summed with this many draws. Choose fewer of either."
            )
        gammas: list[float | str] = [ESTIMATED, *PAPER_GAMMAS, self.view.options["gamma"]]
        with_total = len(regions) > 1
        return self.analysis.project(regions, gammas, with_total)

    def active_after_as_of(self, regions: list[str], name: str) -> Array:
        """The active cases on each day after the as-of date, in `name`: one of `regions`, or their total."""
        counts = prepare_counts(self.view.whole.select(regions), self.view.settings.duration)
        return counts.active_of(name)[self.view.dataset.days :]

    @cached_property
    def forecast_record(self) -> Backtest | None:
        """Forecasts replayed on past dates, for the largest regions and the one in focus, if there are any."""
        return self.analysis.forecast_record([self.view.focus])

    @cached_property
    def scenario_regions(self) -> list[str]:
        """The region in focus, and as many other chosen regions as one scenario may simulate."""
        simulated_days = self.view.estimated_days + self.view.what_if.ahead
        max_regions = max(_MAX_SCENARIO_REGION_DAYS // simulated_days, 1)
        return self.view.focus_first[:max_regions]

    @cached_property
    def scenario(self) -> SimulatedScenario:
        """The link's what-if scenario, simulated."""
        view = self.view
        return scenario(
            self.analysis.completed,
            view.what_if,
            view.settings,
            regions=self.scenario_regions,
            draws=min(view.settings.draws, _MAX_SCENARIO_DRAWS),
        )


def open_link(services: Services, search: str) -> OpenedLink:
    """Look up the dataset that a link's query string names. If it is gone, the default one takes its place."""
    datasets = services.datasets
    query = parse_query(search)
    dataset_id = query.get("data", [""])[0] or datasets.default
    try:
        opened = datasets.open(dataset_id)
    except InputError as error:
        return OpenedLink(datasets.open(datasets.default), query={}, why_gone=str(error))

    map_id = query.get("shapes", [""])[0]
    pairs = pairs_in(query)
    if not (map_id or pairs):
        return OpenedLink(opened, query)
    try:
        return OpenedLink(datasets.with_map(opened, map_id, pairs), query)
    except InputError:
        return OpenedLink(opened, query, map_is_gone=True)


def dashboard_url(services: Services) -> str:
    """The dashboard's address as the visitor knows it, ending in a slash."""
    return request.host_url.rstrip("/") + services.config.base_path


def results_for(services: Services, view_data: Any) -> LinkResults | None:
    """The results for a page, from the data of the store "view". None while the link's upload cannot be read."""
    link = open_link(services, search_of(view_data))
    opened = link.opened
    dataset, damaged = link.subject
    if not dataset:
        return None
    narrow_screen = isinstance(view_data, dict) and bool(view_data.get("narrow"))
    inputs = PageInputs(
        dataset, opened.id, link.query, narrow_screen, opened.warning, damaged=damaged, table=_whole_table(opened)
    )
    keep = partial(services.cache.keep, dataset_id=opened.id)
    keep_once = partial(services.cache.keep_once, dataset_id=opened.id)
    return LinkResults(inputs, keep, keep_once=keep_once)


def _why_unreadable(link: OpenedLink) -> str:
    upload = link.opened.upload
    reading = link.opened.reading
    is_owners_link = upload is not None and link.query.get("data") == [upload.id]
    # A question may quote the file, which a viewer must not see.
    if is_owners_link and reading and reading.question:
        return reading.question.text
    return UNANSWERED_QUESTION


def results_for_download(services: Services, search: str) -> LinkResults:
    """The results for exactly what a link says.

    A download travels without the page's notices. So where a page would fall back on a default, this raises InputError.
    """
    link = open_link(services, search)
    opened = link.opened
    if link.why_gone:
        raise InputError(link.why_gone)
    if link.map_is_gone:
        raise InputError(MAP_IS_GONE)
    dataset, damaged = link.subject
    if not dataset:
        raise InputError(_why_unreadable(link))

    inputs = PageInputs(
        dataset,
        opened.id,
        link.query,
        warning=opened.warning,
        dashboard_url=dashboard_url(services),
        damaged=damaged,
        table=_whole_table(opened),
        template=services.config.template,
    )
    results = LinkResults(inputs, partial(services.cache.keep, dataset_id=opened.id))
    if results.view.damaged:
        names = ", ".join(results.view.damaged)
        raise InputError(f"Part of this link is damaged ({names}), so nothing was downloaded.")
    if results.view.options["suppress"]:
        return LinkResults(_without_small_counts(results), results.keep)
    return results


def _without_small_counts(results: LinkResults) -> PageInputs:
    """Every file of one link is made from the same stand-ins, or one file could be subtracted from another."""
    view = results.view
    limit = view.options["suppress"]
    inputs = results.inputs
    assert inputs.table is not None
    # The link's spikes are applied again by the next view.
    dataset = inputs.dataset.until(view.as_of)
    if signals_lead(inputs.table.periods):
        periods = suppress_periods(results.known_periods, limit)
        subject = dataset.subject
        safe = view_of(periods, subject.disease, subject.group, subject.within, subject.places)
        dataset = replace(safe, spikes=dataset.spikes, tiles=dataset.tiles, shapes=dataset.shapes, flows=dataset.flows)
    else:
        dataset = suppress_dataset(dataset, limit)
        periods = periods_of(dataset)
    table = WholeTable(periods, (inputs.table.key, periods.end, dataset.fingerprint))
    query = inputs.query
    if "as_of" in query:
        query = query | {"as_of": [dataset.end.isoformat()]}
    return replace(inputs, dataset=dataset, table=table, query=query, warning="")
