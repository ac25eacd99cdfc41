"""The varying-coefficient SIR model, by local regression (Sun et al. 2020, sections 5 to 7)."""

from functools import cache

import numpy as np

from vsir_core.arrays import Array, divide, lag, loose_sum, window_dot
from vsir_core.counts.infectious_pool import Pool, duration_weights
from vsir_core.counts.prepare import Counts
from vsir_core.counts.smoothing import smooth
from vsir_core.datasets.dataset import Note
from vsir_core.estimators import regression
from vsir_core.estimators.method import Z95, Fit, Method
from vsir_core.estimators.noise import count_noise, noise_of, rate_interval, with_r
from vsir_core.settings import Settings

Bounds = dict[str, Array]
_NOBODY = 1e-6


def rates(active: Array, removed: Array, window: int) -> tuple[Array, Array]:
    """beta(t) = g(t) + gamma(t), before it is cut at 0, and gamma(t), from smoothed series."""
    growth = regression.growth_rate(active, window)
    gamma = np.where(np.isnan(growth), np.nan, regression.removal_rate(active, removed, window))
    return growth + gamma, gamma


def _published(active: Array, removed: Array, beta: Array, gamma: Array, window: int) -> Bounds:
    """The paper's interval, from the regressions' residuals, with its covariance term taken as 0."""
    gamma_variance = regression.removal_variance(active, removed, gamma, window)
    beta_error = Z95 * np.sqrt(regression.growth_variance(active, beta - gamma, window) + gamma_variance)
    gamma_error = Z95 * np.sqrt(gamma_variance)
    return {
        "beta_low": np.maximum(np.maximum(beta, 0) - beta_error, 0),
        "beta_high": np.maximum(beta, 0) + beta_error,
        "gamma_low": np.maximum(gamma - gamma_error, 0),
        "gamma_high": np.maximum(gamma + gamma_error, 0),
    }


@cache
def _gains(window: int, smoothing: int) -> Array:
    """How daily counts pass through smoothing and regression, by the days available on either side.

    For 0 to 2 days before the window and after it: the sums of the weights in g and in gamma,
    and the sums of squared weights of cases in beta, removals in beta and removals in gamma.
    """
    gains = np.empty((3, 3, 5))
    for before, after in np.ndindex(3, 3):
        days = before + window + after
        steps = np.triu(np.ones((days, days)))[1:]
        smoothed = smooth(steps, smoothing)[:, before : before + window]
        slope = smoothed @ regression.slope_weights(window)
        mean = (smoothed[:, -1] - smoothed[:, 0]) / (window - 1)
        gains[before, after] = (slope.sum(), mean.sum(), slope @ slope, (mean - slope) @ (mean - slope), mean @ mean)
    return gains


def edge_gains(counts: Counts, window: int, smoothing: int) -> Array:
    """_gains for each region and day, shaped (5, regions, days)."""
    day = np.arange(counts.dataset.days)
    before, after = np.clip(day - window + 1 - counts.first[:, None], 0, 2), np.clip(counts.last[:, None] - day, 0, 2)
    return _gains(window, smoothing).T[:, after, before]


def end_shrinkage(window: int, smoothing: int) -> float:
    """The share of a steady beta that is left in the estimate of a series' last day."""
    return float(_gains(window, smoothing)[2, 0, :2].mean())


def _calibrated(counts: Counts, active: Array, beta: Array, gamma: Array, window: int, smoothing: int) -> Bounds:
    """The noise of the counts, carried through the smoothing and the regressions."""
    gains = edge_gains(counts, window, smoothing)
    growth_gain, gamma_gain, cases_in_beta, removals_in_beta, removals_in_gamma = gains
    # Smoothing hides how few were active on the eve of a jump, so the raw count sets the exposure.
    eve = lag(np.where(counts.active > 0, counts.active, active))
    exposure = window_dot(divide(1.0, eve), -np.cumsum(regression.slope_weights(window))[:-1])
    cases = count_noise(counts.confirmed, counts.active, counts.reported, counts.sparse)
    removals = count_noise(counts.removed, counts.active, counts.reported, counts.sparse)
    filling = divide(loose_sum(cases.filling, window - 2), loose_sum(1.0 * (cases.filling > 0), window - 2), 0)

    # At either end of a series smoothing shrinks both slopes, so the interval is centred without that.
    growth, removal = (beta - gamma) / growth_gain, gamma / gamma_gain
    unit = cases.dispersion * cases_in_beta * exposure
    other = removals.dispersion * removals_in_beta * exposure * np.abs(removal) + filling
    # g is a continuous rate, and e^g - 1 the same in daily steps; the interval holds both.
    low, _ = rate_interval(np.maximum(growth + removal, 0), unit, other, cases.quantile)
    _, high = rate_interval(np.maximum(np.expm1(growth) + removal, 0), unit, other, cases.quantile)
    unit = removals.dispersion * removals_in_gamma * exposure
    gamma_low, gamma_high = rate_interval(np.maximum(removal, 0), unit, removals.filling, removals.quantile)
    return {
        "beta_low": np.minimum(low, np.maximum(beta, 0)),
        "beta_high": np.maximum(high, beta),
        "gamma_low": np.minimum(gamma_low, np.maximum(gamma, 0)),
        "gamma_high": gamma_high,
    }


def _fit_pool(pool: Pool, settings: Settings) -> Fit:
    """beta is the slope of new cases on the infectious, as gamma is that of removals.

    That is what g + gamma approximates, and the approximation fails when the infectious turn over within days.
    """
    # The weekly mean already looks back 7 days, so only half of w adds to it. More would make R late.
    days, duration = duration_weights((int(settings.window) - 1) / 2), settings.duration
    eve = lag(pool.active)
    exposure = window_dot(eve, days / days.sum())
    slope = divide(window_dot(pool.new * eve, days), window_dot(eve**2, days))
    enough = (pool.active > _NOBODY) & (exposure >= 0.5) & np.isfinite(lag(pool.active, int(settings.window) - 1))
    beta = np.where(enough, slope, np.nan)
    # A day's cases count among the new, and then among the infectious, so part of their noise cancels.
    among_new = np.convolve(np.full(7, 1 / 7), days[::-1] / days.sum())
    among_infectious = np.convolve(among_new, np.r_[0, duration_weights(duration)[::-1] / duration])
    net = np.pad(among_new, (0, len(among_infectious) - len(among_new))) - among_infectious
    noise = noise_of(pool.confirmed, pool)
    low, high = rate_interval(beta, divide(noise.dispersion * (net @ net), exposure), 0, noise.quantile)
    return Fit(with_r({"beta": beta, "beta_low": low, "beta_high": high}, duration))


def fit(counts: Counts, settings: Settings) -> Fit:
    if isinstance(counts, Pool):
        return _fit_pool(counts, settings)
    window = int(settings.window)
    active, removed = smooth(counts.active, settings.smoothing), smooth(counts.removed, settings.smoothing)
    beta, gamma = rates(active, removed, window)
    # Residuals of filled days say nothing, so the paper's interval needs daily reports.
    calibrated = counts.sparse | (settings.interval == "calibrated")
    bounds = _calibrated(counts, active, beta, gamma, window, settings.smoothing) if calibrated.any() else {}
    notes = []
    if settings.interval == "published":
        published = _published(active, removed, beta, gamma, window)
        bounds = {name: np.where(calibrated[:, None], bounds.get(name, 0), published[name]) for name in published}
        text = "The published interval needs daily reports, so the calibrated one is shown."
        notes = [Note(counts.regions[row], "interval", text) for row in np.flatnonzero(calibrated)]
    return Fit(with_r({"beta": np.maximum(beta, 0), "gamma": gamma, **bounds}, settings.duration), notes=notes)


METHOD = Method(
    label="vSIR (Sun et al.)",
    note="R is the infection rate times the D days that a case is infectious. The default; reacts within days.",
    options=("duration", "recoveries", "window", "smoothing", "interval", "imports"),
    fit=fit,
)
