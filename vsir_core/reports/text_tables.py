"""Results as rows of text, headers first, for the pages and the hand-outs."""

from collections.abc import Callable
from datetime import date
from math import isnan

import pandas as pd

from vsir_core.arrays import Array, carry_forward
from vsir_core.figures.fans import gamma_name
from vsir_core.figures.outlook import MODEL_NAMES
from vsir_core.figures.theme import VERDICT_STYLES
from vsir_core.forecasts.backtest import Backtest
from vsir_core.forecasts.scenarios.course import MEASURES
from vsir_core.forecasts.scenarios.simulation import RegionOutcome, SimulatedScenario
from vsir_core.forecasts.vsir.projection import HORIZON_DAYS, Projection
from vsir_core.forecasts.weekly_quantiles import WeeklyForecast
from vsir_core.reports.words.about_a_region import growth_with_pace
from vsir_core.reports.words.about_forecasts import SCORED_WEEKS, relative_error_text
from vsir_core.reports.words.formatting import (
    NO_VALUE,
    StatusRow,
    chance_text,
    count_with_range,
    day_name,
    r_text,
    rise_chance_text,
    rounded_count,
    with_day_names,
)
from vsir_core.verdict.record import VerdictRecord
from vsir_core.verdict.status import by_urgency

Rows = list[list[str]]

# Explains the last two columns of `record_rows`.
RECORD_ERRORS_NOTE = (
    "Errors are against “same as last week”: in the relative error every region counts alike, in cases the largest do."
)


def _median_with_interval(low: str, median: str, high: str) -> str:
    return median if low == high else f"{median} ({low} to {high})"


def _event_days_text(days: list[date | None]) -> str:
    low, median, high = (day_name(day) if day else f"not within {HORIZON_DAYS} days" for day in days)
    return _median_with_interval(low, median, high)


def _final_size_text(sizes: Array) -> str:
    _, median_size, _ = sizes
    if isnan(median_size):
        return "unknown until it ends"
    low, median, high = ("unknown" if isnan(size) else f"{size:,.0f}" for size in sizes)
    return _median_with_interval(low, median, high)


def event_rows(forecast: Projection, region: str) -> Rows:
    """Tabulate a region's peak, end and final size in the vSIR scenario.

    Parameters
    ----------
    forecast
        The vSIR scenario.
    region
        One of its regions.

    Returns
    -------
    Rows
        A header, and a row for each removal rate γ. Each cell has the median and the 95% interval.
    """
    rows = [["Scenario", "Peak of active cases", "First of 14 days with no case", "End: no active case", "Final size"]]
    for fan in forecast.fans:
        if fan.region != region:
            continue
        rows.append(
            [
                gamma_name(fan.gamma, fan.rate),
                _event_days_text(fan.events["peak"]),
                _event_days_text(fan.events["no_new"]),
                _event_days_text(fan.events["end"]),
                _final_size_text(fan.final),
            ]
        )
    return rows


def record_rows(record: Backtest) -> Rows:
    """Tabulate each model's coverage, and its error against the baseline's.

    Parameters
    ----------
    record
        The backtest. Its first `SCORED_WEEKS` horizons are pooled.

    Returns
    -------
    Rows
        A header, and a row for each model that has a scored forecast.
    """
    rows = [["Model", "Forecasts", "Inside the 95% range", "Inside the 50% range", "Relative error", "Error in cases"]]
    scores = record.scores(SCORED_WEEKS).set_index("model").to_dict("index")
    for model, name in MODEL_NAMES.items():
        score = scores[model]
        if not score["n"]:
            continue
        coverages = [f"{score['coverage_95']:.0%}", f"{score['coverage_50']:.0%}"]
        if model == "baseline":
            errors = [NO_VALUE, NO_VALUE]
        else:
            errors = [relative_error_text(score["relative_log_wis"]), relative_error_text(score["relative_wis"])]
        rows.append([name, f"{score['n']:,}", *coverages, *errors])
    return rows


def _forecast_range(low: float, high: float) -> str:
    return f"{rounded_count(round(low))} to {rounded_count(round(high))}"


def outlook_rows(forecast: WeeklyForecast, region: str) -> Rows:
    """Tabulate a region's forecast of weekly new cases.

    Parameters
    ----------
    forecast
        The outlook.
    region
        One of its regions.

    Returns
    -------
    Rows
        A header, and a row for each horizon that has a forecast. "Likely" is the 80% range.
    """
    rows = [["Week ending", "New cases", "Likely", "95% range", "Chance of more than last week"]]
    weeks = forecast.select([region]).summary().dropna(subset="median")
    for week in weeks.to_dict("records"):
        rows.append(
            [
                day_name(week["target_end_date"]),
                rounded_count(round(week["median"])),
                _forecast_range(week["low_80"], week["high_80"]),
                _forecast_range(week["low_95"], week["high_95"]),
                chance_text(week["chance_of_rise"]),
            ]
        )
    return rows


def status_rows(status: pd.DataFrame, growth_text: Callable[[StatusRow], str] = growth_with_pace) -> Rows:
    """Tabulate where each region stands.

    Parameters
    ----------
    status
        A table from `Estimates.status`.
    growth_text
        Writes the weekly change of new cases, given a region's row.

    Returns
    -------
    Rows
        A header, and a row for each region, the most urgent first.
    """
    header = [
        "Region",
        "Verdict",
        "Chance of a rise",
        "New cases, weekly change",
        "R (95% interval)",
        "7-day cases",
        "Per 100,000",
        "Warning",
    ]
    rows = [header]
    for _, row in by_urgency(status).iterrows():
        _, _, mark = VERDICT_STYLES[row["verdict"]]
        incidence = row["new_per_100k_7d"]
        rows.append(
            [
                row["region"],
                f"{mark} {row['verdict']}",
                rise_chance_text(row),
                growth_text(row),
                r_text(row["r"], row["r_low"], row["r_high"]),
                f"{row['new_cases_7d']:,.0f}",
                "" if isnan(incidence) else f"{incidence:,.2f}",
                with_day_names(row["verdict_reason"] or row["warning"]),
            ]
        )
    return rows


def calibration_rows(record: VerdictRecord) -> Rows:
    """Tabulate the chance of a rise that was given against how often cases then rose.

    Parameters
    ----------
    record
        The replayed verdicts.

    Returns
    -------
    Rows
        A header, and a row for each band of the chance that has a scored verdict.
    """
    rows = [["Chance given", "Verdicts", "Cases then rose after"]]
    for band in record.calibration().to_dict("records"):
        chances = f"{band['chance_from']:.0%} to {band['chance_to']:.0%}"
        rows.append([chances, f"{band['n']:,}", f"{band['share_rose']:.0%}"])
    return rows


def _count_text(count: float) -> str:
    return NO_VALUE if isnan(count) else f"{count:,.0f}"


def _outcome_cells(outcome: RegionOutcome, measure: str) -> list[str]:
    """Write the latest reported total of cases or deaths, and the last day's without and with the change."""
    row = MEASURES.index(measure)
    observed = carry_forward(outcome.observed[row])[-1]
    unchanged = outcome.unchanged[row, -1]
    would_be = outcome.would_be[row, -1]
    if isnan(would_be):
        would_be_text = NO_VALUE
    else:
        would_be_text = count_with_range(would_be, outcome.low[row, -1], outcome.high[row, -1])
    return [_count_text(observed), _count_text(unchanged), would_be_text]


def scenario_rows(scenario: SimulatedScenario) -> Rows:
    """Tabulate cumulative cases and deaths: as observed, as modelled with no change, and under a what-if scenario.

    Parameters
    ----------
    scenario
        The simulated scenario.

    Returns
    -------
    Rows
        A header, and a row for each of its outcomes.
    """
    header = [
        "Region",
        "Community transmission from",
        "Cases, observed",
        "Cases, unchanged",
        "Cases, scenario",
        "Deaths, observed",
        "Deaths, unchanged",
        "Deaths, scenario",
    ]
    rows = [header]
    for region, outcome in scenario.outcomes.items():
        start = NO_VALUE
        if region in scenario.starts:
            start = day_name(scenario.dataset.date_of(scenario.starts[region]))
        rows.append([region, start, *_outcome_cells(outcome, "cases"), *_outcome_cells(outcome, "deaths")])
    return rows
