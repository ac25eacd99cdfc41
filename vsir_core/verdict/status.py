"""Where each region stands on a day."""

import math
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, Index, divide, on_day, window_nansum
from vsir_core.datasets.dataset import Dataset
from vsir_core.estimators.comparisons import weekly_change
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.estimators.method import FEW_CASES, Z95
from vsir_core.settings import Day, as_day
from vsir_core.verdict import from_r
from vsir_core.verdict.judge import Judge
from vsir_core.verdict.warnings import warnings_on
from vsir_core.verdict.words import DECLINING, ENDED, NO_ESTIMATE, PAST, QUIET_DAYS, STATE_OF, WORDS

Columns = dict[str, Any]
_ENDED = f"There has been no case in the last {QUIET_DAYS} days, so there is nothing to estimate."


def _doubling_and_halving(growth: Array) -> tuple[Array, Array]:
    doubling, halving = (divide(math.log(2), np.where(rate > 1e-9, rate, 0)) for rate in (growth, -growth))
    return doubling, halving


def _of_r(estimates: DailyEstimates, days: Index) -> Columns:
    """R, and the paper's reading of it."""
    r, low, high = (on_day(estimates[name], days) for name in ("r", "r_low", "r_high"))
    word = from_r.words_on(estimates, days)
    return {
        "r": r,
        "r_low": low,
        "r_high": high,
        "sign": np.select([low > 1, high < 1], ["above", "below"], default=""),
        "days_below": from_r.days_below(estimates, days).astype(int),
        "turning_point": np.select([word == PAST, word == DECLINING], ["confirmed", "signs"], default=""),
    }


def _of_the_counts(estimates: DailyEstimates, days: Index) -> Columns:
    weekly = window_nansum(estimates.counts.new, 6)
    new, before = on_day(weekly, days), on_day(weekly, days - 7)
    doubling, halving = _doubling_and_halving(on_day(estimates["growth_rate"], days))
    return {
        "r_week_ago": on_day(estimates["r"], days - 7),
        "weekly_change_pct": np.where(np.fmax(new, before) < FEW_CASES, np.nan, weekly_change(estimates, days)),
        "doubling_days": doubling,
        "halving_days": halving,
        "active": on_day(estimates.active, days),
        "new_cases_7d": new,
        "new_per_100k_7d": 1e5 * divide(new, estimates.dataset.population),
        "window": estimates.windows,
    }


def _of_new_cases(judge: Judge, rows: list[int], day: date) -> Columns:
    verdict, regions = judge.on(day), judge.dataset.regions
    growth, error = verdict.growth[rows], Z95 * verdict.growth_sd[rows]
    doubling, halving = _doubling_and_halving(growth)
    return {
        "p_growing": verdict.chance[rows],
        "growth_per_week_pct": 100 * np.expm1(7 * growth),
        "growth_per_week_pct_low": 100 * np.expm1(7 * (growth - error)),
        "growth_per_week_pct_high": 100 * np.expm1(7 * (growth + error)),
        "cases_doubling_days": doubling,
        "cases_halving_days": halving,
        "verdict": verdict.words[rows],
        "verdict_reason": [verdict.reason(regions[row]) if verdict.words[row] == NO_ESTIMATE else "" for row in rows],
    }


def _still_to_come(dataset: Dataset, days: Index) -> Array:
    """The part of the week's new cases that is nowcast."""
    late = np.nan_to_num(dataset.confirmed - (dataset.completion.reported if dataset.completion else dataset.confirmed))
    return on_day(late, days) - np.nan_to_num(on_day(late, days - 7))


def _clear_ended(table: pd.DataFrame, estimates: DailyEstimates) -> None:
    """An ended outbreak has no R and no pace. Reported recoveries keep theirs while someone is on the books."""
    ended = table["verdict"] == ENDED
    if estimates.settings.recoveries == "reported":
        ended &= table["active"] < 1
    if not ended.any():
        return
    table.loc[ended, ["weekly_change_pct", "doubling_days", "halving_days"]] = np.nan
    # A method with no interval describes the whole outbreak, which has an R even when it is over.
    ended &= table["r_high"].notna()
    table.loc[ended, ["r", "r_low", "r_high"]] = np.nan
    table.loc[ended, "reason"] = _ENDED


def status_table(estimates: DailyEstimates, judge: Judge, on: Day | None) -> pd.DataFrame:
    """R is seen with the later data. The verdict from cases is the one that was known on the day."""
    dataset, rule = estimates.dataset, estimates.settings.verdict
    days, day = estimates.days_on(on), dataset.end if on is None else as_day(on)
    rows, week_ago = [judge.dataset.rows[region] for region in dataset.regions], day - timedelta(weeks=1)
    of_r, of_new_cases = _of_r(estimates, days), _of_new_cases(judge, rows, day)
    reasons = [estimates.why_not(row, days[row]) if np.isnan(r) else "" for row, r in enumerate(of_r["r"])]
    if rule == "r":
        of_new_cases |= {"verdict": from_r.words_on(estimates, days), "verdict_reason": reasons}
        earlier = from_r.words_on(estimates, days - 7)
    else:
        earlier = judge.on(week_ago).words[rows] if week_ago >= dataset.start else np.full(len(rows), NO_ESTIMATE)
    table = pd.DataFrame(
        {
            "region": dataset.regions,
            **of_r,
            "date": dataset.dates[days],
            "state": [STATE_OF[word] for word in of_new_cases["verdict"]],
            "state_week_ago": [STATE_OF[word] for word in earlier],
            **_of_the_counts(estimates, days),
            "warning": warnings_on(estimates, days, dataset.index_of(day)),
            "reason": reasons,
            **of_new_cases,
            "verdict_from": rule,
            "recoveries_share": on_day(estimates.basis.reported * ~estimates.counts.inferred, days),
            "expected_late_7d": _still_to_come(dataset, days),
        }
    )
    _clear_ended(table, estimates)
    return table


def by_urgency(status: pd.DataFrame) -> pd.DataFrame:
    """Growing regions first, and within each verdict the highest chance, or under the paper's rule the highest R."""
    height = np.where(status["verdict_from"] == "r", status["r"], status["p_growing"])
    return status.iloc[np.lexsort((-height, np.array([WORDS.index(word) for word in status["verdict"]])))]


def without_totals(status: pd.DataFrame, dataset: Dataset) -> pd.DataFrame:
    """For counting regions: a total would count its parts twice."""
    parts = status[~status["region"].isin(dataset.totals)] if dataset.totals else status
    return parts if len(parts) else status
