"""The varying-coefficient SIR model, by local regression (Sun et al. 2020, sections 3 and 5).

1. The active cases I and the removals are smoothed.
2. Over the last w days, the slope of log I is g = beta - gamma (equation 5).
3. Over the same days, the slope of daily removals on I is gamma (from equation 4).
4. beta = g + gamma, cut at 0, and R = beta D.

The regression sees beta s and not beta, so this method's beta includes the susceptible share.
"""

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, divide, lag, window_dot, window_nansum
from vsir_core.counts.infectious_pool import Pool, duration_weights
from vsir_core.counts.prepare import Counts
from vsir_core.counts.smoothing import smooth
from vsir_core.datasets.notes import Note
from vsir_core.estimators.method import Z95, Fit, Method
from vsir_core.estimators.shared import regression
from vsir_core.estimators.shared.gains import daily_gains
from vsir_core.estimators.shared.intervals import r_from_beta, score_interval
from vsir_core.estimators.shared.noise import count_noise, noise_of
from vsir_core.settings import Settings

# A pool's infectious are a difference of running totals, so fewer than this is rounding error and not a case.
_NO_INFECTIOUS = 1e-6
# A pool gives no beta unless its window holds this many infectious on average.
_LEAST_MEAN_INFECTIOUS = 0.5
_SPARSE_NOTE = "The published interval needs daily reports, so the calibrated one is shown."


def fit(counts: Counts, settings: Settings) -> Fit:
    """Estimate beta, gamma and R = beta D.

    Parameters
    ----------
    counts
        The counts. A `Pool` is outside the paper's setting, and gets a direct estimate of beta.
    settings
        `smoothing`, `window`, `duration` and `interval` are read.

    Returns
    -------
    Fit
        `beta`, `gamma` and `r`, each with its interval. A `Pool` gets no gamma.
    """
    if isinstance(counts, Pool):
        return _fit_pool(counts, settings)

    window = int(settings.window)
    active = smooth(counts.active, settings.smoothing)
    removed = smooth(counts.removed, settings.smoothing)
    beta, gamma = regression.infection_and_removal_rates(active, removed, window)

    notes = []
    if settings.interval == "calibrated":
        bounds = _calibrated_bounds(counts, active, beta, gamma, settings)
    else:
        bounds = _published_bounds(active, removed, beta, gamma, window)
        # The residuals of filled days say nothing, so the paper's interval needs daily reports.
        if counts.sparse.any():
            for name, calibrated in _calibrated_bounds(counts, active, beta, gamma, settings).items():
                bounds[name] = np.where(counts.sparse[:, None], calibrated, bounds[name])
            notes = [Note(counts.regions[row], "interval", _SPARSE_NOTE) for row in np.flatnonzero(counts.sparse)]

    series = {"beta": np.maximum(beta, 0), "gamma": gamma, **bounds}
    series |= r_from_beta(series, settings.duration)
    return Fit(series, notes=notes)


def _published_bounds(active: Array, removed: Array, beta: Array, gamma: Array, window: int) -> dict[str, Array]:
    """The paper's interval, from the regressions' residuals.

    The covariance of g and gamma in its standard error is taken as 0, which reproduces its Table 1.
    """
    growth_variance = regression.growth_variance(active, beta - gamma, window)
    gamma_variance = regression.removal_variance(active, removed, gamma, window)
    beta_margin = Z95 * np.sqrt(growth_variance + gamma_variance)
    gamma_margin = Z95 * np.sqrt(gamma_variance)
    beta = np.maximum(beta, 0)
    return {
        "beta_low": np.maximum(beta - beta_margin, 0),
        "beta_high": beta + beta_margin,
        "gamma_low": np.maximum(gamma - gamma_margin, 0),
        "gamma_high": np.maximum(gamma + gamma_margin, 0),
    }


def _calibrated_bounds(
    counts: Counts,
    smoothed_active: Array,
    beta: Array,
    gamma: Array,
    settings: Settings,
) -> dict[str, Array]:
    """Score intervals, from the noise of the counts as it passes through the smoothing and the regressions."""
    window = int(settings.window)
    gains = daily_gains(counts, window, settings.smoothing)
    inverse_exposure = _mean_inverse_exposure(counts.active, smoothed_active, window)
    case_noise = count_noise(counts.confirmed, counts.active, counts.reported, counts.sparse)
    removal_noise = count_noise(counts.removed, counts.active, counts.reported, counts.sparse)

    # At either end of a series smoothing shrinks both slopes, so the intervals are centred without that.
    unshrunk_growth = (beta - gamma) / gains.growth
    unshrunk_gamma = gamma / gains.gamma

    # The noise of the cases grows with beta itself. That of the removals and of filled days does not.
    variance_per_beta = case_noise.dispersion * gains.cases_in_beta * inverse_exposure
    from_removals = removal_noise.dispersion * gains.removals_in_beta * inverse_exposure * np.abs(unshrunk_gamma)
    extra_variance = from_removals + _mean_over_filled_days(case_noise.filling_variance, window)

    # g is a continuous rate, and e^g - 1 the same growth in daily steps. The interval holds both.
    continuous_beta = np.maximum(unshrunk_growth + unshrunk_gamma, 0)
    stepwise_beta = np.maximum(np.expm1(unshrunk_growth) + unshrunk_gamma, 0)
    beta_low, _ = score_interval(continuous_beta, variance_per_beta, extra_variance, case_noise.t_quantile)
    _, beta_high = score_interval(stepwise_beta, variance_per_beta, extra_variance, case_noise.t_quantile)

    gamma_low, gamma_high = score_interval(
        rate=np.maximum(unshrunk_gamma, 0),
        variance_per_rate=removal_noise.dispersion * gains.removals_in_gamma * inverse_exposure,
        extra_variance=removal_noise.filling_variance,
        quantile=removal_noise.t_quantile,
    )

    # An interval that is centred elsewhere must still hold the estimate that is shown.
    return {
        "beta_low": np.minimum(beta_low, np.maximum(beta, 0)),
        "beta_high": np.maximum(beta_high, beta),
        "gamma_low": np.minimum(gamma_low, np.maximum(gamma, 0)),
        "gamma_high": gamma_high,
    }


def _mean_inverse_exposure(active: Array, smoothed_active: Array, window: int) -> Array:
    """The mean of 1 / I over the window, with each day weighted as its change is in the slope of log I."""
    # Smoothing hides how few were active on the day before a jump, so the raw count sets the exposure.
    exposure = lag(np.where(active > 0, active, smoothed_active))
    weights_of_changes = -np.cumsum(regression.slope_weights(window))[:-1]
    return window_dot(divide(1.0, exposure), weights_of_changes)


def _mean_over_filled_days(filling_variance: Array, window: int) -> Array:
    """The mean over those of the window's w - 1 daily changes that were filled in, or 0 if none was."""
    filled = (filling_variance > 0).astype(float)
    return divide(window_nansum(filling_variance, window - 2), window_nansum(filled, window - 2), fill=0)


def _fit_pool(pool: Pool, settings: Settings) -> Fit:
    """beta as the slope of new cases on the infectious, just as gamma is the slope of removals on them.

    That is what g + gamma approximates, and the approximation fails when the infectious turn over within days.
    """
    window = int(settings.window)
    # The weekly mean already looks back 7 days, so only half of w adds to it. More would make R late.
    day_weights = duration_weights((window - 1) / 2)
    day_shares = day_weights / day_weights.sum()

    exposure = lag(pool.active)
    slope = divide(window_dot(pool.new * exposure, day_weights), window_dot(exposure**2, day_weights))
    mean_exposure = window_dot(exposure, day_shares)
    window_is_full = np.isfinite(lag(pool.active, window - 1))
    estimable = window_is_full & (pool.active > _NO_INFECTIOUS) & (mean_exposure >= _LEAST_MEAN_INFECTIOUS)
    beta = np.where(estimable, slope, np.nan)

    noise = noise_of(pool.confirmed, pool)
    variance_gain = _pool_variance_gain(day_shares, settings.duration)
    low, high = score_interval(
        rate=beta,
        variance_per_rate=divide(noise.dispersion * variance_gain, mean_exposure),
        extra_variance=0,
        quantile=noise.t_quantile,
    )
    series = {"beta": beta, "beta_low": low, "beta_high": high}
    series |= r_from_beta(series, settings.duration)
    return Fit(series)


def _pool_variance_gain(day_shares: Array, duration: float) -> float:
    """The sum of the squared weights that the daily cases have in a pool's beta.

    A day's cases count among the new, and then among the infectious, so part of their noise cancels.
    """
    # All the weights run from the latest day backwards.
    weekly_mean = np.full(DAYS_PER_WEEK, 1 / DAYS_PER_WEEK)
    among_new = np.convolve(weekly_mean, day_shares[::-1])
    infectiousness = np.r_[0, duration_weights(duration)[::-1] / duration]
    among_infectious = np.convolve(among_new, infectiousness)
    net_weights = np.pad(among_new, (0, len(among_infectious) - len(among_new))) - among_infectious
    return float(net_weights @ net_weights)


METHOD = Method(
    label="vSIR (Sun et al.)",
    note="R is the infection rate times the D days that a case is infectious. The default; reacts within days.",
    options=("duration", "recoveries", "window", "smoothing", "interval", "imports"),
    fit=fit,
)
