"""Forecasts, their track record and what-if scenarios in plain words."""

from math import isnan

from vsir_core.counts.period_values import step_of
from vsir_core.datasets.subjects import Measure
from vsir_core.forecasts.backtest import Backtest
from vsir_core.forecasts.scenarios.course import MEASURES
from vsir_core.forecasts.scenarios.simulation import SimulatedScenario, WhatIf
from vsir_core.forecasts.vsir.projection import TOTAL
from vsir_core.forecasts.weekly_quantiles import WeeklyForecast, level_index
from vsir_core.reports.words.formatting import (
    NO_VALUE,
    chance_text,
    day_name,
    estimate_text,
    rounded_count,
    value_text,
    with_day_names,
)
from vsir_core.settings import as_day
from vsir_core.verdict.artefacts.distortions import cause_of
from vsir_core.verdict.finding import Artefact, Finding
from vsir_core.verdict.words import ENDED

# A track record pools the horizons from one week to this many.
SCORED_WEEKS = 2
# With fewer scored forecasts than this, a share means little.
_MIN_FORECASTS_TO_JUDGE = 20
# A 95% range that held a smaller share of the outcomes is called too narrow.
_MIN_COVERAGE = 0.85
# An error within this share of the baseline's is called about the same.
_SAME_ERROR_MARGIN = 0.05


def why_no_outlook(forecast: WeeklyForecast, finding: Finding) -> str:
    """Say why a region's outlook is not to be shown.

    Parameters
    ----------
    forecast
        The outlook.
    finding
        Where one of its regions stands.

    Returns
    -------
    str
        A sentence, or "" if it is to be shown.
    """
    if finding.region in forecast.reasons:
        return with_day_names(forecast.reasons[finding.region])
    if finding.artefact is Artefact.FROZEN:
        return finding.artefact.sentence
    if finding.is_withheld:
        return str(finding.reason)
    return ""


def next_period(forecast: WeeklyForecast, finding: Finding) -> str:
    """Give a region's forecast for the coming week or month.

    Parameters
    ----------
    forecast
        The outlook.
    finding
        Where one of its regions stands.

    Returns
    -------
    str
        The median and the 80% range with any `outlook_caveat`, or why the region has no outlook.
    """
    region = finding.region
    if reason := why_no_outlook(forecast, finding):
        return f"{region} has no outlook. {reason}"
    quantiles = forecast.quantiles[forecast.dataset.rows[region], 0]
    low, median, high = (estimate_text(quantiles[level_index(level)], forecast.measure) for level in (0.1, 0.5, 0.9))
    if forecast.measure is Measure.COUNT:
        expected = f"about {median} new {'case' if median == '1' else 'cases'}"
    else:
        expected = f"a {forecast.measure} of about {median}"
    likely = "" if low == high else f", likely {low} to {high}"
    return f"Next {forecast.unit} in {region}: {expected}{likely}. {outlook_caveat(finding.distorted_by)}".strip()


def outlook_caveat(artefact: Artefact | None) -> str:
    """Say what an outlook makes of an artefact in the counts.

    Parameters
    ----------
    artefact
        The one that distorts the region's latest counts, or None.

    Returns
    -------
    str
        A sentence, or "" without an artefact. Only a backlog is corrected, since its cases are all there.
    """
    if artefact is None:
        return ""
    if artefact is Artefact.BACKLOG:
        return f"The outlook allows for {cause_of(artefact)}."
    return f"The outlook may be distorted by {cause_of(artefact)}."


def chance_of_rise(forecast: WeeklyForecast, finding: Finding) -> str:
    """Give a region's last week or month, and the chance that the next is higher.

    Parameters
    ----------
    forecast
        The outlook.
    finding
        Where one of its regions stands.

    Returns
    -------
    str
        Two sentences, or why there is no chance to give; "" if the region has no outlook.
    """
    if why_no_outlook(forecast, finding):
        return ""
    unit = forecast.unit
    if finding.verdict is ENDED:
        return f"There has been no case for two {unit}s or more, and the outlook cannot foresee a new introduction."
    regional = forecast.select([finding.region])
    chance = regional.chance_of_rise()[0, 0]
    if isnan(chance):
        return f"Last {unit}'s total was revised down, so there is no fair count to compare next {unit} with."

    outcome = "has more" if forecast.measure is Measure.COUNT else "is higher"
    return f"{_yardstick(regional, finding)} The chance that next {unit} {outcome} is {chance_text(chance)}."


def _yardstick(regional: WeeklyForecast, finding: Finding) -> str:
    """The value that a rise is measured from. It is called last period's only if it is the one that was reported."""
    unit = regional.unit
    value = regional.last_week()[0]
    text = value_text(value, regional.measure)
    verb = "had" if regional.measure is Measure.COUNT else "was at"
    if text == value_text(finding.last.value, regional.measure) and not finding.last.between:
        return f"Last {unit} {verb} {text}."

    note_kinds = {note.kind for note in regional.dataset.notes}
    if "nowcast" in note_kinds:
        return f"Last {unit} is expected to come to about {rounded_count(value)}."
    if "incomplete" in note_kinds and not regional.dataset.ranges:
        return f"The last complete {unit} {verb} {text}."
    return f"The outlook starts from about {estimate_text(value, regional.measure)} a {unit}."


def coverage_sentence(range_name: str, count: int, coverage: float) -> str:
    """Say how often a 95% range held the outcome, and whether to trust it.

    Parameters
    ----------
    range_name
        What the sentence calls the range.
    count
        How many past forecasts were scored.
    coverage
        The share of their outcomes that lay in the range, from 0 to 1.

    Returns
    -------
    str
        The coverage, with a warning if it is low or rests on few forecasts.
    """
    if not count:
        return "There is no record on this dataset yet."
    summary = f"On this dataset {range_name} held {coverage:.0%} of {count:,} past outcomes."
    if count < _MIN_FORECASTS_TO_JUDGE:
        return f"{summary} That is too few to judge by."
    if coverage < _MIN_COVERAGE:
        return f"{summary} Treat the range as too narrow."
    return summary


def how_often_right(record: Backtest | None, model: str) -> str:
    """Say how often a model's 95% range held the outcome on this dataset.

    Parameters
    ----------
    record
        The backtest, or None if there is none.
    model
        One of its models, such as "outlook" or "vsir".

    Returns
    -------
    str
        As from `coverage_sentence`, over the first `SCORED_WEEKS` horizons.
    """
    if not record:
        return coverage_sentence("", count=0, coverage=0)
    measure = record.dataset.subject.measure
    values = "new cases" if measure is Measure.COUNT else f"{measure}s"
    range_name = f"its 95% range for {step_of(record.dataset).adjective} {values}"
    scores = record.scores(SCORED_WEEKS).set_index("model")
    return coverage_sentence(range_name, scores["n"][model], scores["coverage_95"][model])


def relative_error_text(relative_error: float) -> str:
    """Compare a model's error with the baseline's.

    Parameters
    ----------
    relative_error
        The model's weighted interval score divided by the baseline's, or NaN.

    Returns
    -------
    str
        Such as "20% smaller" or "about the same", or a dash for NaN.
    """
    if isnan(relative_error):
        return NO_VALUE
    gap = abs(relative_error - 1)
    if gap < _SAME_ERROR_MARGIN:
        return "about the same"
    direction = "smaller" if relative_error < 1 else "larger"
    return f"{gap:.0%} {direction}"


def _premise(what_if: WhatIf) -> str:
    since = day_name(as_day(what_if.since)) if what_if.since else "now"
    if what_if.kind == "contact":
        direction = "less" if what_if.factor < 1 else "more"
        return f"With {abs(what_if.factor - 1):.0%} {direction} contact from {since}"
    if what_if.kind == "travel":
        return f"With no travel from {what_if.reference} from {since}"
    if what_if.kind == "response":
        return f"Following {what_if.reference} from day {what_if.day}"
    # The remaining kind changes the removal rates.
    if what_if.reference:
        return f"With the recovery and death rates of {what_if.reference}"
    if what_if.floor:
        return f"With recovery at 1/{1 / what_if.floor:.3g} a day or more"
    return "With unchanged recovery and death rates"


def scenario_sentence(scenario: SimulatedScenario, region: str) -> str:
    """Say what a scenario assumes, and what follows from it in a region.

    Parameters
    ----------
    scenario
        The simulated scenario.
    region
        One of its regions, or `TOTAL` for their sum.

    Returns
    -------
    str
        The cumulative cases on the last day, with and without the change, or why there is no scenario.
        A change of the removal rates is told in deaths, where those are known.
    """
    outcome = scenario.outcomes.get(region)
    if outcome is None:
        return f"{region} has no scenario. {scenario.reasons.get(region, '')}"

    has_deaths = not isnan(outcome.would_be[MEASURES.index("deaths"), -1])
    measure = "deaths" if scenario.what_if.kind == "removal" and has_deaths else "cases"
    row = MEASURES.index(measure)
    would_be = rounded_count(outcome.would_be[row, -1], significant_figures=3)
    unchanged = rounded_count(outcome.unchanged[row, -1], significant_figures=3)

    noun = measure.removesuffix("s") if would_be == "1" else measure
    place = "the chosen regions" if region == TOTAL else region
    last_day = scenario.dataset.date_of(outcome.would_be.shape[1] - 1)
    return (
        f"{_premise(scenario.what_if)}, the model gives {place} about {would_be} {noun} "
        f"by {day_name(last_day)}, against {unchanged} unchanged."
    )
