"""Results as rows of text, headers first, for pages and the briefing."""

from collections.abc import Callable, Sequence
from math import isnan
from typing import Any

import pandas as pd

from vsir_core.arrays import carry_forward
from vsir_core.figures.fans import gamma_name
from vsir_core.figures.outlook import MODEL_NAMES
from vsir_core.figures.theme import VERDICTS
from vsir_core.forecasts.backtest import Backtest
from vsir_core.forecasts.scenarios.simulation import SimulatedScenario
from vsir_core.forecasts.vsir.projection import HORIZON, Projection
from vsir_core.forecasts.weekly_quantiles import WeeklyForecast
from vsir_core.reports.words.about_forecasts import SCORED_WEEKS, skill
from vsir_core.reports.words.headlines import growth_with_pace
from vsir_core.reports.words.phrases import about, chance, day_name, percent, r_text, with_day_names, with_range
from vsir_core.verdict.record import VerdictRecord
from vsir_core.verdict.status import by_urgency

Rows = list[list[str]]
ERRORS = (
    "Errors are against “same as last week”: in the relative error every region counts alike, in cases the largest do."
)
_BEYOND = f"not within {HORIZON} days"


def _spread(triple: Sequence[Any], show: Callable[[Any], str]) -> str:
    low, middle, high = (_BEYOND if value is None or value != value else show(value) for value in triple)
    return middle if low == high else f"{middle} ({low} to {high})"


def event_rows(forecast: Projection, region: str) -> Rows:
    rows = [["Scenario", "Peak of active cases", "First of 14 days with no case", "End: no active case", "Final size"]]
    for fan in (fan for fan in forecast.fans if fan.region == region):
        days = [_spread(fan.events[name], day_name) for name in ("peak", "no_new", "end")]
        size = "unknown until it ends" if isnan(fan.final[1]) else _spread(list(fan.final), "{:,.0f}".format)
        rows.append([gamma_name(fan.gamma, fan.rate), *days, size.replace(_BEYOND, "unknown")])
    return rows


def record_rows(record: Backtest) -> Rows:
    rows = [["Model", "Forecasts", "Inside the 95% range", "Inside the 50% range", "Relative error", "Error in cases"]]
    scores = record.scores(SCORED_WEEKS).set_index("model")
    for model, name in MODEL_NAMES.items():
        if count := scores["n"][model]:
            shares = [f"{scores[column][model]:.0%}" for column in ("coverage_95", "coverage_50")]
            errors = [skill(scores[column][model]) for column in ("relative_log_wis", "relative_wis")]
            rows.append([name, f"{count:,}", *shares, *(["–", "–"] if model == "baseline" else errors)])
    return rows


def outlook_rows(forecast: WeeklyForecast, region: str) -> Rows:
    rows = [["Week ending", "New cases", "Likely", "95% range", "Chance of more than last week"]]
    for week in forecast.select([region]).summary().dropna(subset="median").to_dict("records"):
        shown = {
            name: about(round(value)) for name, value in week.items() if str(name).startswith(("median", "low", "high"))
        }
        ranges = [f"{shown[f'low_{share}']} to {shown[f'high_{share}']}" for share in (80, 95)]
        rows.append([day_name(week["target_end_date"]), shown["median"], *ranges, percent(week["chance_of_rise"])])
    return rows


def status_rows(status: pd.DataFrame, growth: Callable[[Any], str] = growth_with_pace) -> Rows:
    rows = [
        [
            "Region",
            "Verdict",
            "Chance of a rise",
            "New cases, weekly change",
            "R (95% interval)",
            "7-day cases",
            "Per 100,000",
            "Warning",
        ]
    ]
    for _, row in by_urgency(status).iterrows():
        rows.append(
            [
                row["region"],
                f"{VERDICTS[row['verdict']][2]} {row['verdict']}",
                chance(row),
                growth(row),
                r_text(row["r"], row["r_low"], row["r_high"]),
                f"{row['new_cases_7d']:,.0f}",
                "" if isnan(row["new_per_100k_7d"]) else f"{row['new_per_100k_7d']:,.2f}",
                with_day_names(row["verdict_reason"] or row["warning"]),
            ]
        )
    return rows


def calibration_rows(record: VerdictRecord) -> Rows:
    rows = [["Chance given", "Verdicts", "Cases then rose after"]]
    for band in record.calibration().to_dict("records"):
        rows.append(
            [f"{band['chance_from']:.0%} to {band['chance_to']:.0%}", f"{band['n']:,}", f"{band['share_rose']:.0%}"]
        )
    return rows


def scenario_rows(scenario: SimulatedScenario) -> Rows:
    def count(value: float) -> str:
        return "–" if isnan(value) else f"{value:,.0f}"

    rows = [["Region", "Community transmission from"]]
    rows[0] += [
        f"{measure}, {part}" for measure in ("Cases", "Deaths") for part in ("observed", "unchanged", "scenario")
    ]
    for region, outcome in scenario.outcomes.items():
        rows.append(
            [region, day_name(scenario.dataset.date_of(scenario.starts[region])) if region in scenario.starts else "–"]
        )
        for measure in (0, 1):
            low, middle, high = (part[measure, -1] for part in (outcome.low, outcome.would_be, outcome.high))
            rows[-1] += [count(carry_forward(outcome.observed[measure])[-1]), count(outcome.unchanged[measure, -1])]
            rows[-1].append("–" if isnan(middle) else with_range(middle, low, high))
    return rows
