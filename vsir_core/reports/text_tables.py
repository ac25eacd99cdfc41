"""Results as rows of text, headers first, for the pages and the hand-outs."""

from datetime import date
from math import isnan

from vsir_core.arrays import Array, carry_forward
from vsir_core.counts.period_values import step_of
from vsir_core.datasets.subjects import Measure
from vsir_core.figures.fans import gamma_name
from vsir_core.figures.outlook import model_names
from vsir_core.figures.theme import VERDICT_STYLES
from vsir_core.forecasts.backtest import Backtest
from vsir_core.forecasts.scenarios.course import MEASURES
from vsir_core.forecasts.scenarios.simulation import RegionOutcome, SimulatedScenario
from vsir_core.forecasts.vsir.projection import HORIZON_DAYS, Projection
from vsir_core.forecasts.weekly_quantiles import WeeklyForecast
from vsir_core.reports.situation import Situation
from vsir_core.reports.small_counts import status_with_ranges
from vsir_core.reports.words.about_a_region import period_text, r_cell, trend_with_pace, trend_with_range
from vsir_core.reports.words.about_forecasts import SCORED_WEEKS, relative_error_text, why_no_outlook
from vsir_core.reports.words.formatting import (
    NO_VALUE,
    StatusRow,
    chance_text,
    count_with_range,
    day_name,
    estimate_text,
    with_day_names,
)
from vsir_core.verdict.finding import Finding
from vsir_core.verdict.record import VerdictRecord
from vsir_core.verdict.status import by_urgency
from vsir_core.verdict.words import ENDED

Rows = list[list[str]]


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
    rows = [["Model", "Forecasts", "Inside the 95% range", "Inside the 50% range", "Relative error", "Absolute error"]]
    scores = record.scores(SCORED_WEEKS).set_index("model").to_dict("index")
    for model, name in model_names(step_of(record.dataset)).items():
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


def record_note(record: Backtest) -> str:
    """Explain the last two columns of `record_rows`.

    Parameters
    ----------
    record
        The backtest.

    Returns
    -------
    str
        One sentence.
    """
    return (
        f"Errors are against “same as last {step_of(record.dataset)}”: in the relative error every region counts "
        "alike, and in the absolute error the largest do."
    )


def outlook_rows(forecast: WeeklyForecast, finding: Finding) -> Rows:
    """Tabulate a region's forecast, on its own scale.

    Parameters
    ----------
    forecast
        The outlook.
    finding
        Where one of its regions stands.

    Returns
    -------
    Rows
        A header, and a row for each week or month ahead if the region has an outlook. "Likely" is the 80% range.
    """
    unit = forecast.unit
    measure = forecast.measure
    values = "New cases" if measure is Measure.COUNT else measure.capitalize()
    rows = [[f"{unit.capitalize()} ending", values, "Likely", "95% range", f"Chance of more than last {unit}"]]
    if why_no_outlook(forecast, finding):
        return rows
    periods = forecast.select([finding.region]).summary().dropna(subset="median")
    for period in periods.to_dict("records"):
        names = ("median", "low_80", "high_80", "low_95", "high_95")
        median, low_80, high_80, low_95, high_95 = (estimate_text(period[name], measure) for name in names)
        # After an outbreak's end there is nothing to rise from.
        chance = NO_VALUE if finding.verdict is ENDED else chance_text(period["chance_of_rise"])
        ranges = [f"{low_80} to {high_80}", f"{low_95} to {high_95}"]
        rows.append([day_name(period["target_end_date"]), median, *ranges, chance])
    return rows


def warning_text(row: StatusRow) -> str:
    """Gather what a reader must know of a region's row.

    Parameters
    ----------
    row
        The region's row of the status table.

    Returns
    -------
    str
        Why it has no verdict or else the warnings about its data, and then why its R is withheld.
    """
    about_the_data = row["verdict_reason"] or row["warning"]
    if about_the_data and row["r_withheld"]:
        about_the_data = f"{about_the_data.removesuffix('.')}."
    return with_day_names(f"{about_the_data} {row['r_withheld']}".strip())


def status_rows(situation: Situation, in_brief: bool = False) -> Rows:
    """Tabulate where each region stands.

    Parameters
    ----------
    situation
        The facts of the day.
    in_brief
        Whether to leave out the doubling times and the warnings, for want of room.

    Returns
    -------
    Rows
        A header, and a row for each region, the most urgent first. R and the incidence have a column only if some
        region has one.
    """
    status = status_with_ranges(by_urgency(situation.shown), situation)
    regions = status.to_dict("records")
    findings = [situation.findings[region] for region in status["region"]]
    unit = situation.unit
    values = "Cases" if situation.measure is Measure.COUNT else situation.measure.capitalize()
    trend_text = trend_with_range if in_brief else trend_with_pace

    columns = {
        "Region": status["region"].tolist(),
        "Verdict": [f"{VERDICT_STYLES[verdict].mark} {verdict}" for verdict in status["verdict"]],
        f"{values}, last {unit}": [period_text(situation, finding, finding.last) for finding in findings],
        f"The {unit} before": [period_text(situation, finding, finding.previous) for finding in findings],
        f"Trend, a {unit}": [trend_text(finding) for finding in findings],
    }
    if status["r"].notna().any() or (status["r_withheld"] != "").any():
        columns["R (95% interval)"] = [r_cell(row) for row in regions]
    if status["new_per_100k_7d"].notna().any():
        columns["Per 100,000"] = ["" if isnan(rate) else f"{rate:,.2f}" for rate in status["new_per_100k_7d"]]
    if not in_brief:
        columns["Warning"] = [warning_text(row) for row in regions]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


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
