"""The growth rate over a window of last periods, by a negative binomial regression for all regions at once."""

from typing import NamedTuple

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, divide
from vsir_core.counts.series import Series, mean_of_known

# A weak prior on the log growth per period. It keeps the slope finite where the first or last counts are all zero.
_PRIOR_SLOPE_SD = 1.5
# A few days can suggest any pace at all, so theirs is firmer.
_PRIOR_DAILY_SLOPE_SD = 1.0 / DAYS_PER_WEEK
# From so many values on, a window's own misfit is measured too.
_FEWEST_VALUES_FOR_MISFIT = 7
_FITTING_STEPS = 10
_LARGEST_STEP = 1.0
_LARGEST_LOG_RATIO = 30


class Slope(NamedTuple):
    """A fitted growth rate. Each attribute is shaped (regions,).

    Attributes
    ----------
    rate, sd
        The exponential growth rate per day and its standard error. NaN where the window cannot be fitted.
    days
        The length of the window.
    """

    rate: Array
    sd: Array
    days: Array

    @property
    def z(self) -> Array:
        """The rate in standard errors, or 0 where there is none."""
        return np.nan_to_num(self.rate / self.sd)

    def where(self, condition: np.ndarray, other: "Slope") -> "Slope":
        """Keep this slope where the condition holds, and take the other elsewhere."""
        return Slope(*(np.where(condition, mine, theirs) for mine, theirs in zip(self, other, strict=True)))


def fit_slope(series: Series, scatter: Array, periods: int, period_days: float = DAYS_PER_WEEK) -> Slope:
    """Fit steady exponential growth to the last periods.

    Parameters
    ----------
    series
        The values, ending at each region's last known one.
    scatter
        Each region's relative variance beyond counting noise, shaped (regions, 1).
    periods
        The length of the window.
    period_days
        The days in a period.

    Returns
    -------
    Slope
        NaN for a region with under two values in the window, or with only zeros.
    """
    values = series.values[:, -periods:]
    known = ~np.isnan(values)
    mean = mean_of_known(values)
    can_fit = (known.sum(axis=-1) >= 2) & (mean[:, 0] > 0)

    # Values are taken relative to their mean, so that the fit starts from a level of 1 and no growth.
    mean = np.where(can_fit[:, None], mean, 1)
    relative = np.nan_to_num(values / mean)
    grain = series.grain[:, -periods:] / mean
    spread = scatter + series.doubt[:, -periods:]
    time = np.arange(periods) - (periods - 1) / 2

    prior_sd = _PRIOR_DAILY_SLOPE_SD if period_days == 1 else _PRIOR_SLOPE_SD
    misfit: Array = np.ones(mean.shape)
    log_fitted = np.zeros(values.shape)
    slope = np.zeros(mean.shape)
    for step in range(_FITTING_STEPS):
        fitted = np.exp(np.clip(log_fitted, -_LARGEST_LOG_RATIO, _LARGEST_LOG_RATIO))
        weights = known / (grain / fitted + spread)
        residuals = relative / fitted - 1
        if step == _FITTING_STEPS // 2:
            misfit = _misfit(weights * residuals**2, known)
        weights /= misfit
        total_weight = _sum(weights)
        centred_time = time - divide(_sum(weights * time), total_weight, fill=0)
        precision = _sum(weights * centred_time**2) + prior_sd**-2

        level_step = divide(_sum(weights * residuals), total_weight, fill=0)
        slope_step = (_sum(weights * centred_time * residuals) - slope / prior_sd**2) / precision
        level_step = np.clip(level_step, -_LARGEST_STEP, _LARGEST_STEP)
        slope_step = np.clip(slope_step, -_LARGEST_STEP / 2, _LARGEST_STEP / 2)
        log_fitted += level_step + slope_step * centred_time
        slope += slope_step

    rate = np.where(can_fit, slope[:, 0] / period_days, np.nan)
    sd = np.where(can_fit, precision[:, 0] ** -0.5 / period_days, np.nan)
    return Slope(rate, sd, period_days * (periods - known.argmax(axis=-1)))


def _misfit(squared_errors: Array, known: np.ndarray) -> Array:
    """Pearson's dispersion, where it exceeds 1. Cases that come in bursts then count for less."""
    values = _sum(known)
    return np.where(values >= _FEWEST_VALUES_FOR_MISFIT, np.fmax(divide(_sum(squared_errors), values - 2.0), 1), 1)


def _sum(values: Array) -> Array:
    return np.asarray(values.sum(axis=-1, keepdims=True))
