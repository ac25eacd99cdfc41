"""A last week or month that falls far short without warning, as when a file is taken before the period has ended."""

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Mask, lag
from vsir_core.counts.series import Series
from vsir_core.verdict.slopes import fit_slope

_TREND_PERIODS = 4
# The period lies under this share of what the trend led to expect, and this many standard errors below it.
_SHORT_SHARE = 0.8
_SHORT_ERRORS = 3
# A steep trend can turn as steeply, so beyond this growth a period it takes more.
_STEEP_GROWTH = 0.15
_SHORT_ERRORS_IF_STEEP = 6
# Without so many periods before it, nothing can be expected of it.
_FEWEST_PERIODS = 5


def falls_short(series: Series) -> Mask:
    """Find the regions whose last count is far under the one before, though they had not been falling.

    Parameters
    ----------
    series
        Weekly or monthly counts.

    Returns
    -------
    Mask
        One value a region.
    """
    earlier = Series(lag(series.values), lag(series.grain, fill=1), lag(series.doubt, fill=0))
    trend = fit_slope(earlier, earlier.scatter, _TREND_PERIODS)
    change_before = fit_slope(earlier, earlier.scatter, 2)
    last_change = fit_slope(series, earlier.scatter, 2)
    # Months are fitted as if they were weeks, which leaves the growth per period the same.
    growth, growth_before, last_growth = (DAYS_PER_WEEK * fit.rate for fit in (trend, change_before, last_change))

    # A rise that was slowing may simply have turned.
    expected_change = np.minimum(growth, growth_before)
    shortfall = expected_change - last_growth
    long_run_growth = DAYS_PER_WEEK * fit_slope(earlier, earlier.scatter, 2 * _TREND_PERIODS).rate
    is_steep = np.fmax(np.abs(growth), np.abs(long_run_growth)) > _STEEP_GROWTH
    errors = np.where(is_steep, _SHORT_ERRORS_IF_STEEP, _SHORT_ERRORS)
    is_far_short = shortfall > np.maximum(-np.log(_SHORT_SHARE), errors * DAYS_PER_WEEK * last_change.sd)
    was_falling = change_before.z < -2
    is_a_return = series.values[:, -1] > series.values[:, -3] * np.exp(np.maximum(growth, 0) / 2)
    has_a_past = (~np.isnan(earlier.values)).sum(axis=-1) >= _FEWEST_PERIODS
    return np.asarray(is_far_short & (last_change.z < -1) & ~was_falling & ~is_a_return & has_a_past)
