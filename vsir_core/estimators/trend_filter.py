"""The level and growth of new cases, by a bank of Kalman filters on their logarithm.

Each filter assumes one speed at which growth changes and one overdispersion. They are averaged by
their recent likelihood, and no value uses a later day. The constants were tuned on the simulation in
benchmarks/outbreaks.py and on the Robert Koch-Institut's series for Germany.
"""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, Mask
from vsir_core.counts.prepare import Counts
from vsir_core.counts.reporting_pattern import Reports, as_reports

GROWTH_STEPS = (0.005, 0.012, 0.035)  # the sd of a day's change in the daily growth rate
# Growth seldom turns as fast as the last of those, so it starts this far behind in log likelihood.
FASTEST_HANDICAP = 2.5
OVERDISPERSIONS = (0.001, 0.005, 0.02, 0.08, 0.3, 1.5)  # a day's variance on the log scale, beyond chance
LEVEL_STEP = 10  # the variance of a day's jump in the level, as a multiple of that in the growth
DAMPING = 0.99
MEMORY = 0.96  # what a filter's past likelihood keeps at each report
TAIL_FREEDOM = 5  # Student's t for the errors, so that a data dump moves little
FIRST_GROWTH_SD = 0.1
_STEP_VARIANCE, _OVERDISPERSION = (
    grid.reshape(-1, 1) for grid in np.meshgrid(np.square(GROWTH_STEPS), OVERDISPERSIONS, indexing="ij")
)
# The middle of next week is four days off, and damping shortens that.
_DAYS_TO_NEXT_WEEK = float(np.sum(DAMPING ** np.arange(4)))
# The filters have forgotten anything older.
_RECENT_DAYS = 84
_LOG_CASES = (-5, 30)


@dataclass(frozen=True)
class FilteredTrend:
    """Daily growth is NaN before a region's second report."""

    growth: Array  # (regions, days): the daily rate of log new cases
    growth_sd: Array
    next_week: Array  # (regions,): log cases in the 7 days after the last, if the trend goes on
    next_week_sd: Array


class _Bank:
    """Every filter's state and its covariance, shaped (filters, regions)."""

    def __init__(self, regions: int) -> None:
        shape = (len(_STEP_VARIANCE), regions)
        self.level, self.growth, self.score = np.zeros((3, *shape))
        self.level_variance, self.covariance, self.growth_variance = np.zeros((3, *shape))

    def start(self, rows: Mask, level: Array) -> None:
        self.level[:, rows], self.level_variance[:, rows] = level[rows], 100
        self.covariance[:, rows], self.growth_variance[:, rows] = 0, FIRST_GROWTH_SD**2

    def advance(self) -> None:
        self.level += self.growth
        self.growth *= DAMPING
        self.level_variance += 2 * self.covariance + self.growth_variance + LEVEL_STEP * _STEP_VARIANCE
        self.covariance = DAMPING * (self.covariance + self.growth_variance)
        self.growth_variance = DAMPING**2 * self.growth_variance + _STEP_VARIANCE

    def observe(self, seen: Mask, log_rate: Array, days_back: Array, exposure: Array) -> None:
        """A report describes the middle of the days that it covers."""
        expected = self.level - days_back * self.growth
        miss = (log_rate - expected) * seen
        with_level = self.level_variance - days_back * self.covariance
        with_growth = self.covariance - days_back * self.growth_variance
        doubt = with_level - days_back * with_growth
        chance = 1 / (np.exp(np.clip(expected, *_LOG_CASES)) * exposure + 0.5)
        noise = chance + _OVERDISPERSION / np.sqrt(np.maximum(exposure, 0.3))

        surprise = miss**2 / (doubt + noise)
        likelihood = -(np.log(doubt + noise) + (TAIL_FREEDOM + 1) * np.log1p(surprise / TAIL_FREEDOM)) / 2
        self.score = np.where(seen, MEMORY * self.score + likelihood, self.score)
        gain = seen / (doubt + noise * np.maximum((TAIL_FREEDOM + surprise) / (TAIL_FREEDOM + 1), 1))
        self.level += with_level * gain * miss
        self.growth += with_growth * gain * miss
        self.level_variance -= with_level**2 * gain
        self.covariance -= with_level * with_growth * gain
        self.growth_variance -= with_growth**2 * gain

    def average(self, mean: Array, variance: Array) -> tuple[Array, Array]:
        """The mean and sd of the mixture of the filters."""
        score = self.score - FASTEST_HANDICAP * (_STEP_VARIANCE.max() == _STEP_VARIANCE)
        weights = np.exp(score - score.max(axis=0))
        weights /= weights.sum(axis=0)
        centre = (weights * mean).sum(axis=0)
        return centre, np.sqrt((weights * (variance + (mean - centre) ** 2)).sum(axis=0))

    def next_week(self) -> tuple[Array, Array]:
        days = _DAYS_TO_NEXT_WEEK
        # Half the variance turns the typical day into the mean day. Beyond 0.3 the scatter is not lognormal.
        mean = self.level + days * self.growth + np.log(7) + np.minimum(_OVERDISPERSION, 0.3) / 2
        known = self.level_variance + 2 * days * self.covariance + days**2 * self.growth_variance
        to_come = 2 * LEVEL_STEP * _STEP_VARIANCE + _OVERDISPERSION / 7 + np.exp(-np.clip(mean, *_LOG_CASES))
        return self.average(mean, known + to_come)


def filter_trend(reports: Reports) -> FilteredTrend:
    seen = np.isfinite(reports.cases)
    # Half a case makes the logarithm of a Poisson count nearly unbiased.
    log_rate = np.where(seen, np.log((reports.cases + 0.5) / reports.exposure), 0)
    days_back, exposure = np.where(seen, (reports.days - 1) / 2, 0), np.where(seen, reports.exposure, 1)
    so_far = seen.cumsum(axis=-1)
    bank = _Bank(len(seen))
    growth, growth_sd = np.empty((2, *seen.shape))
    for day in range(seen.shape[-1]):
        bank.advance()
        if (first := seen[:, day] & (so_far[:, day] == 1)).any():
            bank.start(first, log_rate[:, day])
        bank.observe(seen[:, day], log_rate[:, day], days_back[:, day], exposure[:, day])
        growth[:, day], growth_sd[:, day] = bank.average(bank.growth, bank.growth_variance)
    growth[so_far < 2] = np.nan
    return FilteredTrend(growth, growth_sd, *bank.next_week())


def recent_trend(counts: Counts) -> FilteredTrend:
    """From each region's last weeks alone, with its last report on the last day."""
    days = counts.last[:, None] + np.arange(1 - min(_RECENT_DAYS, counts.dataset.days), 1)
    rows, kept = np.arange(len(days))[:, None], np.maximum(days, 0)
    totals = np.where(days >= 0, counts.confirmed[rows, kept], np.nan)
    return filter_trend(as_reports(totals, counts.reported[rows, kept] & (days >= 0)))
