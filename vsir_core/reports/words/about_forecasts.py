"""Forecasts and their record in plain words."""

from math import isnan

from vsir_core.forecasts.backtest import Backtest
from vsir_core.forecasts.scenarios.simulation import SimulatedScenario
from vsir_core.forecasts.vsir.projection import TOTAL
from vsir_core.forecasts.weekly_quantiles import WeeklyForecast, level
from vsir_core.reports.words.phrases import about, day_name, percent, with_day_names
from vsir_core.settings import as_day
from vsir_core.verdict.from_cases import REVISED

SCORED_WEEKS = 2
# With fewer scored forecasts than this, a share means little.
_FEW = 20


def next_week(forecast: WeeklyForecast, region: str) -> str:
    if region in forecast.reasons:
        return f"{region} has no outlook. {with_day_names(forecast.reasons[region])}"
    low, median, high = (
        about(round(forecast.quantiles[forecast.dataset.rows[region], 0, level(p)])) for p in (0.1, 0.5, 0.9)
    )
    return f"Next week in {region}: about {median} new case{'s' * (median != '1')}, likely {low} to {high}."


def chance_of_rise(forecast: WeeklyForecast, region: str) -> str:
    if region in forecast.reasons:
        return ""
    own = forecast.select([region])
    if isnan(rise := own.chance_of_rise()[0, 0]):
        return REVISED
    chance = percent(rise)
    cases = own.last_week()[0]
    if any(note.kind == "nowcast" for note in own.dataset.notes):
        return f"Last week is expected to come to about {about(cases)}. The chance that next week has more is {chance}."
    complete = "The last complete week" if any(note.kind == "incomplete" for note in own.dataset.notes) else "Last week"
    return f"{complete} had {cases:,.0f}. The chance that next week has more is {chance}."


def held(what: str, count: int, share: float) -> str:
    if not count:
        return "There is no record on this dataset yet."
    doubt = " That is too few to judge by." if count < _FEW else " Treat the range as too narrow." * bool(share < 0.85)
    return f"On this dataset {what} held {share:.0%} of {count:,} past outcomes.{doubt}"


def how_often_right(record: Backtest | None, model: str) -> str:
    scores = record.scores(SCORED_WEEKS).set_index("model") if record else None
    count, share = (0, 0) if scores is None else (scores["n"][model], scores["coverage_95"][model])
    return held("its 95% range for weekly new cases", count, share)


def skill(relative: float) -> str:
    if isnan(relative):
        return "–"
    return (
        "about the same"
        if abs(relative - 1) < 0.05
        else f"{abs(relative - 1):.0%} {'smaller' if relative < 1 else 'larger'}"
    )


def scenario_sentence(scenario: SimulatedScenario, region: str) -> str:
    what_if, outcome = scenario.what_if, scenario.outcomes.get(region)
    if outcome is None:
        return f"{region} has no scenario. {scenario.reasons.get(region, '')}"
    since = day_name(as_day(what_if.since)) if what_if.since else "now"
    floor = (
        f"recovery at 1/{1 / what_if.floor:.3g} a day or more"
        if what_if.floor
        else "unchanged recovery and death rates"
    )
    direction = "less" if what_if.factor < 1 else "more"
    premise = {
        "contact": f"With {abs(what_if.factor - 1):.0%} {direction} contact from {since}",
        "travel": f"With no travel from {what_if.reference} from {since}",
        "response": f"Following {what_if.reference} from day {what_if.day}",
        "removal": f"With the recovery and death rates of {what_if.reference}"
        if what_if.reference
        else f"With {floor}",
    }[what_if.kind]
    row, noun = (1, "deaths") if what_if.kind == "removal" and not isnan(outcome.would_be[1, -1]) else (0, "cases")
    end = day_name(scenario.dataset.date_of(outcome.would_be.shape[1] - 1))
    would, unchanged = (f"{float(f'{part[row, -1]:.3g}'):,.0f}" for part in (outcome.would_be, outcome.unchanged))
    noun = noun.removesuffix("s") if would == "1" else noun
    place = "the chosen regions" if region == TOTAL else region
    return f"{premise}, the model gives {place} about {would} {noun} by {end}, against {unchanged} unchanged."
