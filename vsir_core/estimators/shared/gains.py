"""How a day's cases and removals pass through the smoothing and the regressions of Sun et al. (2020).

Both steps are close to linear, so each estimate is a weighted sum of daily counts. The sum of the weights says how
much of a steady rate is left in the estimate, and the sum of their squares how much of the counts' variance. The
weights differ near either end of a series, where the moving average lacks neighbours and pulls the estimate down.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from vsir_core.arrays import Array
from vsir_core.counts.prepare import Counts
from vsir_core.counts.smoothing import smooth
from vsir_core.estimators.shared.regression import slope_weights

# The widest moving average looks this far to either side, so an end that is further from the window has no effect.
_SMOOTHING_REACH_DAYS = 2


class Gains(NamedTuple):
    """Sums over the weights that daily counts have in one day's estimates.

    Attributes
    ----------
    growth, gamma
        The share of a steady g, and of a steady gamma, that is left in its estimate. It is 1 away from the ends.
    cases_in_beta, removals_in_beta, removals_in_gamma
        The sum of the squared weights of those counts in that rate, which multiplies their variance.
    """

    growth: Array
    gamma: Array
    cases_in_beta: Array
    removals_in_beta: Array
    removals_in_gamma: Array


def daily_gains(counts: Counts, window: int, smoothing: int) -> Gains:
    """The gains on every day, given how near its window is to the ends of the region's series.

    Parameters
    ----------
    counts
        The counts, of which only each region's first and last day matter.
    window
        w, in days.
    smoothing
        The width of the moving average, in days.

    Returns
    -------
    Gains
        Each shaped (regions, days).
    """
    day = np.arange(counts.dataset.days)
    window_start = day - window + 1
    days_before = np.clip(window_start - counts.first[:, None], 0, _SMOOTHING_REACH_DAYS)
    days_after = np.clip(counts.last[:, None] - day, 0, _SMOOTHING_REACH_DAYS)
    return Gains(*_gain_table(window, smoothing)[:, days_before, days_after])


def end_shrinkage(window: int, smoothing: int) -> float:
    """The share of a steady beta that is left in the estimate of a long series' last day.

    Parameters
    ----------
    window
        w, in days.
    smoothing
        The width of the moving average, in days.

    Returns
    -------
    float
        The mean of the gains of g and gamma. It is 1 without smoothing.
    """
    last_day = Gains(*_gain_table(window, smoothing)[:, _SMOOTHING_REACH_DAYS, 0])
    return float((last_day.growth + last_day.gamma) / 2)


@cache
def _gain_table(window: int, smoothing: int) -> Array:
    """The fields of `Gains`, by the days that the series has before the window and by those that it has after."""
    margins = _SMOOTHING_REACH_DAYS + 1
    table = np.empty((len(Gains._fields), margins, margins))
    for days_before, days_after in np.ndindex(margins, margins):
        days = days_before + window + days_after
        # Each row is the running total of a single event, on one of the days after the first.
        single_events = np.triu(np.ones((days, days)))[1:]
        smoothed = smooth(single_events, smoothing)[:, days_before : days_before + window]
        weight_in_growth = smoothed @ slope_weights(window)
        weight_in_gamma = (smoothed[:, -1] - smoothed[:, 0]) / (window - 1)
        # A removal raises gamma and lowers g, so it largely cancels in their sum.
        removal_weight_in_beta = weight_in_gamma - weight_in_growth
        table[:, days_before, days_after] = Gains(
            growth=weight_in_growth.sum(),
            gamma=weight_in_gamma.sum(),
            cases_in_beta=weight_in_growth @ weight_in_growth,
            removals_in_beta=removal_weight_in_beta @ removal_weight_in_beta,
            removals_in_gamma=weight_in_gamma @ weight_in_gamma,
        )
    return table
