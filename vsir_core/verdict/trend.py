"""Each region's own trend: the window of last periods that shows it, and whether the last days point to a turn."""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Mask
from vsir_core.verdict.series import Series
from vsir_core.verdict.slopes import Slope, fit_slope
from vsir_core.verdict.weekdays import without_weekly_rhythm

_WINDOWS = (3, 4, 5)
_LONG_WINDOWS = (8, 12)
# A slope is clear from this many standard errors, if it adds up to this factor over its window.
_CLEAR_ERRORS = 2.4
_SURE_ERRORS = 3
_LEAST_CHANGE = 1.15
# The last period points to a turn if it went the other way by this factor.
_TURN_FACTOR = 1.1
# A level series changes by less than this factor a period, even a standard error away from its slope.
_LEVEL_FACTOR = 1.2


@dataclass(frozen=True, eq=False)
class Trends:
    """What the last periods show. Each attribute has one value a region.

    Attributes
    ----------
    slope
        The growth over the window that shows it best.
    clear, sure
        Whether it is likely to be real, and whether it is beyond doubt.
    turning
        Whether it is clear, but the last days or the last period go against it.
    level
        Whether there is evidence that the series hardly changes.
    """

    slope: Slope
    clear: Mask
    sure: Mask
    turning: Mask
    level: Mask


def find_trends(periods: Series, days: Series | None, period_days: float) -> Trends:
    """Fit windows of several lengths. The shortest that shows a clear slope sets the direction."""
    scatter = periods.scatter
    fits = [fit_slope(periods, scatter, window, period_days) for window in (*_WINDOWS, *_LONG_WINDOWS)]
    usual = fits[len(_WINDOWS) - 1]
    if days is not None:
        days = without_weekly_rhythm(days)
        fits.insert(0, fit_slope(days, days.scatter, 2 * DAYS_PER_WEEK, period_days=1))
        usual = usual.where(np.isfinite(usual.rate), fits[0])

    slope = usual
    clear = np.zeros(len(scatter), dtype=bool)
    for fit in fits:
        change = np.abs(fit.rate) * np.maximum(fit.days - period_days, period_days)
        goes_on = (fit.days <= usual.days) | (usual.rate * np.sign(fit.rate) > np.abs(fit.rate) / 2)
        is_clear = (np.abs(fit.z) >= _CLEAR_ERRORS) & (change >= np.log(_LEAST_CHANGE)) & goes_on
        agrees = (np.abs(fit.rate - slope.rate) < slope.sd) & (np.abs(fit.z) > np.abs(slope.z))
        slope = fit.where(is_clear & (~clear | agrees), slope)
        clear |= is_clear

    direction = np.sign(slope.z)
    last_change = fit_slope(periods, scatter, 2, period_days)
    turning = -direction * last_change.rate * period_days > np.log(_TURN_FACTOR)
    if days is not None:
        turning |= direction * fit_slope(days, days.scatter, DAYS_PER_WEEK, period_days=1).z < -1
    sure = clear & (np.abs(slope.z) >= _SURE_ERRORS) & (direction * last_change.z >= 0)
    level = ~clear & ((np.abs(usual.rate) + usual.sd) * period_days < np.log(_LEVEL_FACTOR))
    return Trends(slope, clear, sure, clear & turning, level)
