"""The engine's results for one link, each computed when it is first asked for."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd
from flask import request

from callbacks.view import MOST_REGIONS, Query, View, parse_query
from vsir_core.api.analysis import Analysis
from vsir_core.api.results import Estimates, Forecast
from vsir_core.arrays import Array
from vsir_core.counts.hooks import Keep, Track, track_nothing
from vsir_core.counts.prepare import prepare
from vsir_core.datasets.dataset import Dataset
from vsir_core.errors import InputError
from vsir_core.estimators.registry import REGISTRY, get_method
from vsir_core.forecasts.backtest import Backtest
from vsir_core.forecasts.scenarios.simulation import SimulatedScenario, scenario
from vsir_core.forecasts.track_record import RECORD_REGIONS
from vsir_core.forecasts.vsir.projection import ESTIMATED, on_the_books
from vsir_core.serving.catalogue import Opened
from vsir_core.serving.services import Services
from vsir_core.settings import PAPER_GAMMAS, Settings
from vsir_core.verdict.status import without_totals

# Bounds on the work that one link can order, even as a job. Sizes are regions times days.
MOST_SLOW_CELLS = 500_000
MOST_SUMMED_DRAWS = 35_000
MOST_SCENARIO_CELLS = 8_000
UNANSWERED = "The owner of this upload has a question to answer, on the Data page, before it can be used."


@dataclass(frozen=True)
class Scene:
    """All that a page's content depends on. It travels to a job's process."""

    dataset: Dataset
    data: str
    query: Query
    narrow: bool = False
    warning: str = ""
    address: str = ""  # of the dashboard, for hand-outs to point back to

    @property
    def key(self) -> object:
        query = sorted((name, values) for name, values in self.query.items() if name != "data")
        content = self.dataset.fingerprint, self.dataset.disease, self.dataset.shapes and self.dataset.shapes.key
        return content, self.data, query, self.narrow, self.warning, self.address


@dataclass(frozen=True)
class Visit:
    """A link as a page opens it. If its dataset is gone, the default one is shown, with a notice."""

    opened: Opened
    query: Query
    gone: str = ""


def visit(services: Services, search: str) -> Visit:
    datasets, query = services.datasets, parse_query(search)
    try:
        return Visit(datasets.open(query.get("data", [""])[0] or datasets.default), query)
    except InputError as error:
        return Visit(datasets.open(datasets.default), {}, str(error))


def search_of(view: Any) -> str:
    """From the data of the store "view"."""
    return str(view.get("search", "")) if isinstance(view, dict) else ""


def results_for(services: Services, view: Any) -> "LinkResults | None":
    """For a page; None while its upload cannot be read."""
    link = visit(services, search_of(view))
    if not (dataset := link.opened.dataset):
        return None
    narrow = isinstance(view, dict) and bool(view.get("narrow"))
    return LinkResults(Scene(dataset, link.opened.id, link.query, narrow, link.opened.warning), services.cache.keep)


def address(services: Services) -> str:
    """The dashboard's, as the visitor knows it."""
    return request.host_url.rstrip("/") + services.config.base_path


def exactly(services: Services, search: str) -> "LinkResults":
    """For a download, which travels without the page's notices. So it takes what the link says, or fails."""
    link = visit(services, search)
    opened = link.opened
    if link.gone or not opened.dataset:
        # A question may quote the file, which a viewer must not see.
        as_owner = opened.upload and link.query.get("data") == [opened.upload.id]
        question = opened.reading.question if opened.reading and as_owner else None
        raise InputError(link.gone or (question.text if question else UNANSWERED))
    results = LinkResults(
        Scene(opened.dataset, opened.id, link.query, False, opened.warning, address(services)), services.cache.keep
    )
    if damaged := results.view.damaged:
        raise InputError(f"Part of this link is damaged ({', '.join(damaged)}), so nothing was downloaded.")
    return results


@dataclass(eq=False)
class LinkResults:
    scene: Scene
    keep: Keep
    track: Track = track_nothing
    view: View = field(init=False)

    def __post_init__(self) -> None:
        self.view = View(self.scene.query, self.scene.dataset, self.scene.data)
        self.method = get_method(self.view.settings.method)

    def scene_with_only(self, parameters: tuple[str, ...]) -> Scene:
        """So that a job is not run again for a control that it does not read."""
        query = self.scene.query | {"focus": [self.view.focus], "as_of": [self.view.as_of.isoformat()]}
        return replace(self.scene, query={name: query[name] for name in parameters if name in query}, narrow=False)

    @cached_property
    def analysis(self) -> Analysis:
        # The same regions are scored on every as-of date, so that replayed dates are found in the cache.
        view = self.view
        return Analysis(
            view.dataset, view.settings, self.keep, view.whole.largest(RECORD_REGIONS), self.track, view.is_cut
        )

    def estimate(self, regions: list[str] | None, settings: Settings | None = None) -> Estimates:
        dataset, method = self.view.dataset, get_method((settings or self.view.settings).method)
        if method.slow and (cells := len(regions or dataset.regions) * self.view.days) > MOST_SLOW_CELLS:
            raise InputError(
                f"{method.label} is limited here to {MOST_SLOW_CELLS:,} regions times days, and this is {cells:,}. "
                "Choose another method, or use the command line."
            )
        return self.analysis.estimate(regions, settings)

    @cached_property
    def estimates(self) -> Estimates:
        """Of every region."""
        return self.estimate(None)

    @cached_property
    def drawn(self) -> Estimates:
        return self.estimate(self.view.regions or [self.view.focus])

    @cached_property
    def focused(self) -> Estimates:
        return self.estimate([self.view.focus])

    @cached_property
    def focused_on_the_books(self) -> Estimates:
        """Forecasts and data notes start from this, whichever method is on show."""
        return self.estimate([self.view.focus], on_the_books(self.view.settings))

    @cached_property
    def every_method(self) -> dict[str, Estimates]:
        settings = [self.view.settings.but(method=name) for name in REGISTRY]
        return {get_method(one.method).label: self.estimate([self.view.focus], one) for one in self.track(settings)}

    @cached_property
    def compared(self) -> list[str]:
        view = self.view
        return (
            view.regions if view.options["scope"] == "selected" and view.regions else view.dataset.largest(MOST_REGIONS)
        )

    @cached_property
    def status(self) -> pd.DataFrame:
        return self.keep(
            ("status", self.view.settings, self.view.is_cut),
            self.view.dataset.recent(),
            lambda: self.estimates.status(),
        )

    @cached_property
    def status_of_parts(self) -> pd.DataFrame:
        """Without totals, which would be counted twice."""
        return without_totals(self.status, self.view.dataset)

    @cached_property
    def projected(self) -> list[str]:
        view = self.view
        return view.regions if view.options["project"] == "sum" and len(view.regions) > 1 else [view.focus]

    @cached_property
    def projection(self) -> Forecast:
        view, regions = self.view, self.projected
        if len(regions) > (most := MOST_SUMMED_DRAWS // view.settings.draws):
            raise InputError(f"At most {most} regions can be summed with this many draws. Choose fewer of either.")
        return self.analysis.project(regions, [ESTIMATED, *PAPER_GAMMAS, view.options["gamma"]], len(regions) > 1)

    def later_active(self, regions: list[str], name: str) -> Array:
        """What happened after the as-of date."""
        counts = prepare(self.view.whole.select(regions), self.view.settings.duration)
        return counts.active_of(name)[self.view.dataset.days :]

    @cached_property
    def record(self) -> Backtest | None:
        return self.analysis.forecast_record([self.view.focus])

    @cached_property
    def in_scenario(self) -> list[str]:
        view = self.view
        room = MOST_SCENARIO_CELLS // (view.days + view.what_if.ahead)
        return view.focus_first[: max(room, 1)]

    @cached_property
    def scenario(self) -> SimulatedScenario:
        view = self.view
        return scenario(
            self.analysis.completed,
            view.what_if,
            view.settings,
            regions=self.in_scenario,
            draws=min(view.settings.draws, 500),
        )
