"""The library's functions. Their `options` are the fields of `Settings`."""

from collections.abc import Iterable, Sequence
from typing import Any

from vsir_core.api.analysis import Analysis
from vsir_core.api.results import Estimates, Forecast, Scenario, parts_of
from vsir_core.datasets.dataset import Dataset
from vsir_core.diseases import DEFAULT_DISEASE
from vsir_core.errors import InputError, unknown
from vsir_core.figures.map_classes import MEASURES
from vsir_core.figures.r_curves import RECENT_DAYS
from vsir_core.forecasts.backtest import past_dates
from vsir_core.forecasts.esir.modifier import Modifier
from vsir_core.forecasts.esir.result import Esir
from vsir_core.forecasts.scenarios import simulation
from vsir_core.forecasts.vsir.projection import ESTIMATED, Gamma
from vsir_core.reports.briefing import Briefing
from vsir_core.reports.remarks import Remarks, as_event
from vsir_core.settings import DEFAULTS, PAPER_GAMMAS, Day, Settings
from vsir_core.verdict.judge import Judge
from vsir_core.verdict.record import NOTHING_TO_SCORE, VerdictRecord, replay_verdicts
from vsir_core.verdict.words import ENDED, FEW

Regions = str | Iterable[str] | None


def _settled(dataset: Dataset, settings: Settings, options: dict[str, Any]) -> Settings:
    """Unless settings are given, a dataset that knows its disease brings that disease's durations."""
    own = settings is DEFAULTS and dataset.disease not in (None, DEFAULT_DISEASE)
    return (settings.but(disease=dataset.disease) if own else settings).but(**options)


def estimate(dataset: Dataset, settings: Settings = DEFAULTS, *, regions: Regions = None, **options: Any) -> Estimates:
    """Estimate R for every day. The verdict of `regions` does not depend on which are asked for."""
    return Analysis(dataset, _settled(dataset, settings, options)).estimate(regions or None)


def forecast(
    dataset: Dataset,
    settings: Settings = DEFAULTS,
    *,
    gamma: Gamma | Iterable[Gamma] = ESTIMATED,
    total: bool = False,
    **options: Any,
) -> Forecast:
    """Project each region, and with `total` their sum, under one removal rate or several."""
    gammas = gamma if isinstance(gamma, Iterable) and not isinstance(gamma, str) else [gamma]
    return Analysis(dataset, _settled(dataset, settings, options)).project(dataset.regions, gammas, total)


def esir(
    dataset: Dataset, settings: Settings = DEFAULTS, *, regions: Regions = None, modifier: str = "vsir", **options: Any
) -> Esir:
    """Fit and project eSIR, in some seconds a region. `modifier` is "vsir", "exp:RATE" or "steps:DATE=VALUE,..."."""
    return Analysis(dataset, _settled(dataset, settings, options)).esir(regions or None, Modifier.of(modifier))


def scenario(
    dataset: Dataset,
    what_if: simulation.WhatIf | None = None,
    settings: Settings = DEFAULTS,
    *,
    regions: Regions = None,
    **options: Any,
) -> Scenario:
    """Run a scenario on each region, and sum them."""
    return Scenario(
        **parts_of(simulation.scenario(dataset, what_if, _settled(dataset, settings, options), regions=regions))
    )


def _busiest(dataset: Dataset, estimates: Estimates) -> Sequence[str]:
    """With a handful of cases R leaps about, and its line would hide the others."""
    largest, verdicts = dataset.largest(5, RECENT_DAYS), estimates.status().set_index("region")["verdict"]
    return [region for region in largest if verdicts[region] not in (FEW, ENDED)] or largest


def report(
    dataset: Dataset,
    settings: Settings = DEFAULTS,
    *,
    regions: Regions = None,
    gamma: Gamma = PAPER_GAMMAS[0],
    title: str = "",
    organisation: str = "",
    remarks: str = "",
    events: Iterable[str] = (),
    map_of: str = "verdict",
    **options: Any,
) -> Briefing:
    """A briefing on these regions; by default on all, with charts of the five with most recent cases.

    Each event is "DATE:LABEL". `map_of` is "verdict", "r" or "rate".
    """
    if map_of not in MEASURES:
        raise unknown("measure for the map", map_of, MEASURES)
    added = Remarks(title, organisation, remarks, tuple(map(as_event, events)))
    analysis = Analysis(dataset, _settled(dataset, settings, options))
    estimates = analysis.estimate(regions or None)
    drawn = estimates.regions if regions else _busiest(dataset, estimates)
    noun = "chosen regions" if regions else "regions"
    return analysis.briefing(estimates, drawn, drawn, gamma, noun=noun, remarks=added, measure=map_of)


def verdict_record(
    dataset: Dataset,
    settings: Settings = DEFAULTS,
    *,
    regions: Regions = None,
    start: Day | None = None,
    end: Day | None = None,
    every: int = 7,
    **options: Any,
) -> VerdictRecord:
    """Replay past days, and score the verdict against the week that followed."""
    if not (dates := past_dates(dataset, start, end, every)):
        raise InputError(NOTHING_TO_SCORE)
    settings = _settled(dataset, settings, options)
    return replay_verdicts(
        Judge(dataset, incomplete=settings.incomplete), settings, dataset.find(regions or dataset.regions), dates
    )
