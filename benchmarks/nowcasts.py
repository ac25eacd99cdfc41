"""The nowcast against what the counts came to, each day replayed with the reports known by then."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

import vsir_core as vsir
from benchmarks.harness import REFERENCE
from vsir_core.arrays import Array, carry_forward
from vsir_core.datasets.dataset import Dataset
from vsir_core.forecasts.weekly_quantiles import level_index

# The quantile levels of the German nowcast hub (Wolffram et al. 2023).
_HUB_LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])


class Score(NamedTuple):
    """How close the nowcasts of 7-day sums came to the final counts.

    Attributes
    ----------
    n
        The number of sums scored.
    wis
        The mean weighted interval score over the hub's quantiles, in cases.
    error
        The mean absolute error of the median, in cases.
    uncorrected
        The same for the count as it had been reported.
    coverage_50, coverage_95
        The shares of final counts within the central 50% and 95% intervals.
    """

    n: int
    wis: float
    error: float
    uncorrected: float
    coverage_50: float
    coverage_95: float


def score(dataset: Dataset, days: Iterable[date], periods: int, least: int = 0) -> Score:
    """Nowcast 7-day sums on past days, and score them.

    Parameters
    ----------
    dataset
        Counts with their dates of report. Its totals are taken as final.
    days
        The days to replay.
    periods
        On each day, the sums that end on this many of the latest days or weeks are scored.
    least
        A sum is left out if it came to fewer cases than this.
    """
    final_totals = np.nan_to_num(carry_forward(dataset.confirmed))
    daily_quantiles = []
    daily_reported = []
    daily_final = []
    for day in days:
        nowcast = vsir.nowcast(dataset.until(day), sum=7)
        ends = nowcast.ends[-periods:]
        daily_quantiles.append(nowcast.quantiles[:, -periods:])
        daily_reported.append(nowcast.reported[:, -periods:])
        daily_final.append(final_totals[:, ends] - final_totals[:, ends - 7])

    scored = np.array(daily_final) >= least
    final = np.array(daily_final)[scored]
    reported = np.array(daily_reported)[scored]
    quantiles = np.array(daily_quantiles)[scored]
    return Score(
        n=len(final),
        wis=_weighted_interval_score(quantiles, final),
        error=np.abs(final - quantiles[:, level_index(0.5)]).mean(),
        uncorrected=np.abs(final - reported).mean(),
        coverage_50=_coverage(quantiles, final, 0.25, 0.75),
        coverage_95=_coverage(quantiles, final, 0.025, 0.975),
    )


def germany(every: int = 1) -> Score:
    """Score the last 29 days of German COVID-19 hospitalisations, every so many days of the hub's study period."""
    dataset = vsir.load(REFERENCE / "late-reports" / "germany-hospitalisations.csv")
    return score(dataset, _dates_between("2021-11-22", "2022-04-29", every), periods=29)


def puerto_rico(every: int = 7) -> Score:
    """Score the last 3 weeks of dengue in Puerto Rico, every so many days from 1992 to 2010."""
    dataset = vsir.load(REFERENCE / "late-reports" / "puerto-rico-dengue.csv")
    return score(dataset, _dates_between("1992-01-06", "2010-08-02", every), periods=3)


def taiwan(every: int = 8) -> Score:
    """Score the last 4 days of the built-in `dengue`, every so many days from 2000 to 2024."""
    return score(vsir.load("dengue"), _dates_between("2000-01-01", "2024-06-01", every), periods=4, least=10)


def _weighted_interval_score(quantiles: Array, final: Array) -> float:
    """Twice the mean pinball loss, over the hub's levels only."""
    hub_columns = [level_index(probability) for probability in _HUB_LEVELS]
    residuals = final[:, None] - quantiles[:, hub_columns]
    pinball_loss = np.maximum(_HUB_LEVELS * residuals, (_HUB_LEVELS - 1) * residuals)
    return float(2 * pinball_loss.mean())


def _coverage(quantiles: Array, final: Array, low_level: float, high_level: float) -> float:
    low = quantiles[:, level_index(low_level)]
    high = quantiles[:, level_index(high_level)]
    return float(((low <= final) & (final <= high)).mean())


def _dates_between(first: str, last: str, every: int) -> Sequence[date]:
    return list(pd.date_range(first, last, freq=f"{every}D").date)
