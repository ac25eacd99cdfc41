"""The status table: where each region stands on a day."""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index, divide, on_day, window_nansum
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit
from vsir_core.estimators.comparisons import weekly_change
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.estimators.method import FEW_CASES
from vsir_core.settings import Day, as_day
from vsir_core.verdict import from_r
from vsir_core.verdict.artefacts.distortions import Distortion, distorted_r
from vsir_core.verdict.finding import LEAST_RATE, Finding, Reason
from vsir_core.verdict.judge import Judge
from vsir_core.verdict.warnings import conflicts_on, warnings_on
from vsir_core.verdict.words import QUIET_DAYS, Verdict

Columns = dict[str, Any]

_ENDED_REASON = f"There has been no case in the last {QUIET_DAYS} days, so there is nothing to estimate."
# The columns that count the cases of a week, which months, shares and levels do not have.
_WEEKLY_COUNT_COLUMNS = ["weekly_change_pct", "new_cases_7d", "new_per_100k_7d", "expected_late_7d"]


def status_table(estimates: DailyEstimates, judge: Judge, on: Day | None) -> pd.DataFrame:
    """Tabulate each region's R and its finding.

    Parameters
    ----------
    estimates
        The regions to list. Their R is seen with the later data.
    judge
        The source of the findings, which are those that were known on the day.
    on
        The day, by default the last.

    Returns
    -------
    DataFrame
        One row a region.
    """
    dataset = estimates.dataset
    day = dataset.end if on is None else as_day(on)
    days = estimates.days_on(on)
    by_region = judge.on(day)
    findings = [by_region[region] for region in dataset.regions]
    of_r = _of_r(estimates, days)
    why_no_r = [estimates.why_not(row, days[row]) if np.isnan(r) else "" for row, r in enumerate(of_r["r"])]

    if estimates.settings.verdict == "r":
        verdicts = from_r.verdicts_on(estimates, days)
        earlier = from_r.verdicts_on(estimates, days - DAYS_PER_WEEK)
        why_no_verdict = why_no_r
    else:
        verdicts = [finding.verdict for finding in findings]
        earlier = _verdicts_a_week_before(judge, dataset.regions, day)
        why_no_verdict = [str(finding.reason or "") for finding in findings]

    table = pd.DataFrame(
        {
            "region": dataset.regions,
            **of_r,
            "date": dataset.dates[days],
            "state": [verdict.state.value for verdict in verdicts],
            "state_week_ago": [verdict.state.value for verdict in earlier],
            **_of_the_counts(estimates, days),
            "warning": warnings_on(estimates, findings, days, dataset.index_of(day)),
            "reason": why_no_r,
            **_of_the_trend(findings),
            "verdict": [verdict.value for verdict in verdicts],
            "verdict_reason": why_no_verdict,
            "verdict_from": estimates.settings.verdict,
            "recoveries_share": on_day(estimates.basis.reported * ~estimates.counts.inferred, days),
            "expected_late_7d": _still_to_come(dataset, days),
            **_of_the_periods(findings),
            "r_withheld": _why_r_is_withheld(estimates, days, judge.distortions_on(day)),
            "r_conflict": conflicts_on(estimates, days),
            **_of_the_standing(findings),
        }
    )
    _clear_what_is_not_weekly_cases(table, findings[0])
    _clear_ended(table, estimates)
    _clear_withheld(table, findings)
    return table


def by_urgency(status: pd.DataFrame) -> pd.DataFrame:
    """Sort the status table: growing regions first, and within a verdict the surest growth or the highest R."""
    urgency = np.array([Verdict(word).urgency for word in status["verdict"]])
    height = np.where(status["verdict_from"] == "r", status["r"], status["growth_per_week_pct_low"])
    return status.iloc[np.lexsort((-height, urgency))]


def rows_of(status: pd.DataFrame) -> list[dict[Any, Any]]:
    """Give each row as a dict. `to_dict("records")` does the same, but is five times slower on so wide a table."""
    names = status.columns.tolist()
    return [dict(zip(names, cells, strict=True)) for cells in status.to_numpy(dtype=object).tolist()]


def without_totals(status: pd.DataFrame, dataset: Dataset) -> pd.DataFrame:
    """Drop the totals from the status table, unless it has nothing else. They would count their parts twice."""
    parts = status[~status["region"].isin(dataset.totals)] if dataset.totals else status
    return parts if len(parts) else status


def _verdicts_a_week_before(judge: Judge, regions: Sequence[str], day: date) -> list[Verdict]:
    week_ago = day - timedelta(weeks=1)
    if week_ago < judge.dataset.start:
        return [Verdict.NO_ESTIMATE] * len(regions)
    verdicts = judge.verdicts_on(week_ago)
    return [verdicts[region] for region in regions]


def _of_r(estimates: DailyEstimates, days: Index) -> Columns:
    """R, and the paper's reading of it."""
    r, low, high = (on_day(estimates[name], days) for name in ("r", "r_low", "r_high"))
    turning_points = {Verdict.PAST: "confirmed", Verdict.DECLINING: "signs"}
    return {
        "r": r,
        "r_low": low,
        "r_high": high,
        "sign": np.select([low > 1, high < 1], ["above", "below"], default=""),
        "days_below": from_r.days_below(estimates, days).astype(int),
        "turning_point": [turning_points.get(verdict, "") for verdict in from_r.verdicts_on(estimates, days)],
    }


def _why_r_is_withheld(estimates: DailyEstimates, days: Index, distortions: dict[str, Distortion]) -> list[str]:
    """The estimates know the artefacts of the last day only, and a past day has its own."""
    reasons = [estimates.why_withheld(row, day) for row, day in enumerate(days)]
    for reason, holds in distorted_r(estimates, distortions).items():
        for row in np.flatnonzero(holds[np.arange(len(days)), days]):
            reasons[row] = reason
    return reasons


def _of_the_counts(estimates: DailyEstimates, days: Index) -> Columns:
    weekly_cases = window_nansum(estimates.counts.new, before=DAYS_PER_WEEK - 1)
    last_week = on_day(weekly_cases, days)
    week_before = on_day(weekly_cases, days - DAYS_PER_WEEK)
    too_few = np.fmax(last_week, week_before) < FEW_CASES
    active_growth = on_day(estimates["growth_rate"], days)
    return {
        "r_week_ago": on_day(estimates["r"], days - DAYS_PER_WEEK),
        "weekly_change_pct": np.where(too_few, np.nan, weekly_change(estimates, days)),
        "doubling_days": _days_to_double(active_growth),
        "halving_days": _days_to_double(-active_growth),
        "active": on_day(estimates.active, days),
        "new_cases_7d": last_week,
        "new_per_100k_7d": 1e5 * divide(last_week, estimates.dataset.population),
        "window": estimates.windows,
    }


def _days_to_double(rate: Array) -> Array:
    return divide(math.log(2), np.where(rate > LEAST_RATE, rate, 0))


def _of_the_trend(findings: Sequence[Finding]) -> Columns:
    trends = [finding.trend for finding in findings]
    growth, low, high = np.array([finding.growth_per_week for finding in findings]).T
    return {
        "p_growing": [finding.p_growing for finding in findings],
        "growth_per_week_pct": growth,
        "growth_per_week_pct_low": low,
        "growth_per_week_pct_high": high,
        "cases_doubling_days": [trend.doubling_days if trend else np.nan for trend in trends],
        "cases_halving_days": [trend.halving_days if trend else np.nan for trend in trends],
    }


def _of_the_periods(findings: Sequence[Finding]) -> Columns:
    growth, low, high = np.array([finding.growth_per_period for finding in findings]).T
    return {
        "disease": [finding.disease for finding in findings],
        "last_period": [finding.last.value for finding in findings],
        "previous_period": [finding.previous.value for finding in findings],
        "p_rising_trend": [finding.p_rising_trend for finding in findings],
        "period_start": pd.to_datetime([finding.last.start for finding in findings]),
        "period_end": pd.to_datetime([finding.last.end for finding in findings]),
        "measure": [finding.measure.value for finding in findings],
        "period": [finding.unit.value for finding in findings],
        "growth_per_period_pct": growth,
        "growth_per_period_pct_low": low,
        "growth_per_period_pct_high": high,
        "artefact": [str(finding.artefact or "") for finding in findings],
    }


def _of_the_standing(findings: Sequence[Finding]) -> Columns:
    standings = [finding.standing for finding in findings]
    return {
        "level": [str(standing.level or "") for standing in standings],
        "usual_low": [standing.usual_low for standing in standings],
        "usual_high": [standing.usual_high for standing in standings],
        "times_usual": [standing.times_usual for standing in standings],
        "season_start": pd.to_datetime(np.array([standing.season_start for standing in standings])),
        "intensity": [str(standing.intensity or "") for standing in standings],
    }


def _still_to_come(dataset: Dataset, days: Index) -> Array:
    """The part of the week's new cases that is nowcast."""
    reported = dataset.completion.reported if dataset.completion else dataset.confirmed
    late = np.nan_to_num(dataset.confirmed - reported)
    return on_day(late, days) - np.nan_to_num(on_day(late, days - DAYS_PER_WEEK))


def _clear_what_is_not_weekly_cases(table: pd.DataFrame, finding: Finding) -> None:
    if finding.measure is not Measure.COUNT:
        table["date"] = table["period_end"]
    if finding.measure is not Measure.COUNT or finding.unit is Unit.MONTH:
        table[_WEEKLY_COUNT_COLUMNS] = np.nan


def _clear_withheld(table: pd.DataFrame, findings: Sequence[Finding]) -> None:
    """Where stand-ins for withheld counts support no trend, they support no R and no pace either."""
    withheld = [finding.is_withheld for finding in findings]
    if not any(withheld):
        return
    table.loc[withheld, ["r", "r_low", "r_high", "r_week_ago", "active", "doubling_days", "halving_days"]] = np.nan
    table.loc[withheld, ["sign", "turning_point", "r_withheld", "r_conflict"]] = ""
    table.loc[withheld, "days_below"] = 0
    table.loc[withheld, ["verdict", "state"]] = Verdict.NO_ESTIMATE.value
    table.loc[withheld, ["reason", "verdict_reason"]] = Reason.WITHHELD.value


def _clear_ended(table: pd.DataFrame, estimates: DailyEstimates) -> None:
    """An ended outbreak has no R and no pace. Reported recoveries keep theirs while someone is on the books."""
    ended = table["verdict"] == Verdict.ENDED
    if estimates.settings.recoveries == "reported":
        ended &= table["active"] < 1
    if not ended.any():
        return
    table.loc[ended, ["weekly_change_pct", "doubling_days", "halving_days"]] = np.nan
    # A method with no interval describes the whole outbreak, which has an R even when it is over.
    ended &= table["r_high"].notna()
    table.loc[ended, ["r", "r_low", "r_high"]] = np.nan
    table.loc[ended, "reason"] = _ENDED_REASON
    table.loc[ended, "r_withheld"] = ""
