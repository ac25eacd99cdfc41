"""The parametric bootstrap of Sun et al. (2020), section 8."""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, divide, run_length
from vsir_core.counts.smoothing import smooth
from vsir_core.errors import InputError
from vsir_core.estimators.estimates import DailyEstimates
from vsir_core.estimators.method import Z95, region_generator
from vsir_core.estimators.regression import slope_weights
from vsir_core.estimators.vsir import rates
from vsir_core.forecasts.sir import CEILING
from vsir_core.forecasts.vsir.beta_trend import FITTED_DAYS, ReciprocalTrend, fit_trend

FEWEST_ESTIMATES = 4
# Histories simulated for longer drift away from the observed counts, and so does their noise.
LONGEST_HISTORY = 42
STALE_DAYS = 14
# The sd of the trend's error in log beta after a week, and for how long it grows. Tuned on China's provinces.
_TREND_SD, _DRIFT_DAYS, _GAMMA_SD = 1.0, 14, 0.3
# An error in beta compounds, so it is held to this much a day, and upwards it fades.
_MOST_ERROR, _FADING_DAYS = 0.1, 21


@dataclass(frozen=True)
class Errors:
    """One value a draw."""

    of_level: Array  # of log beta today, from its calibrated interval, which allows for overdispersion
    above: Array  # added to a beta that is too near 0 for a ratio to move it
    of_trend: Array  # a normal score


@dataclass(frozen=True)
class Bootstrap:
    """One region's draws of the trend and of gamma. They serve every gamma scenario."""

    trend: ReciprocalTrend
    gamma: Array
    rising: bool
    errors: Errors | None = None  # beyond Poisson chance; None for the published fan

    def beta_at(self, middays: Array) -> Array:
        """Shaped (times, draws)."""
        beta, days = self.trend.beta(middays), (middays - self.trend.last)[:, None]
        if not (errors := self.errors):
            return beta
        drift = _TREND_SD * np.sqrt(np.minimum(days, _DRIFT_DAYS) / 7) * errors.of_trend
        erring = (beta + errors.above * np.exp(-days / 7)) * np.exp(errors.of_level + drift)
        most = _MOST_ERROR * np.exp(-days / _FADING_DAYS)
        return np.asarray(beta + np.minimum(np.maximum(erring - beta, -_MOST_ERROR), most))


def simulate(
    active: float, removed: float, beta: Array, gamma: Array, draws: int, generator: np.random.Generator
) -> tuple[Array, Array]:
    """Histories of I and R with Poisson increments, shaped (draws, days + 1). `beta` includes s."""
    infectious, gone = np.empty((2, len(beta) + 1, draws))
    infectious[0], gone[0] = active, removed
    for day, daily_rates in enumerate(np.stack([beta, np.maximum(gamma, 0)], axis=-1)):
        now = infectious[day]
        new, removals = generator.poisson(np.minimum(daily_rates[:, None] * now, CEILING))
        removals = np.minimum(removals, now)
        infectious[day + 1], gone[day + 1] = now + new - removals, gone[day] + removals
    return infectious.T, gone.T


def _centred(draws: Array, estimate: Array) -> Array:
    """estimate + (draw - mean of the draws), cut at 0. A history that died out keeps the estimate."""
    alive = ~np.isnan(draws)
    mean = divide(np.where(alive, draws, 0).sum(axis=0), alive.sum(axis=0))
    return np.maximum(estimate + np.where(alive, draws - mean, 0), 0)


def why_no_trend(estimates: DailyEstimates, row: int) -> str:
    """The reason a region cannot be projected, or ''."""
    last, dataset = estimates.counts.last[row], estimates.dataset
    estimated = run_length(~np.isnan(estimates["beta"][row]))[last]
    if not estimated:
        return estimates.why_not(row)
    if dataset.days - 1 - last > STALE_DAYS:
        return f"Nothing has been reported since {dataset.date_of(last)}."
    if estimated < FEWEST_ESTIMATES:
        return f"Too little data: a trend needs {FEWEST_ESTIMATES} daily estimates, not {estimated}."
    return ""


def bootstrap(estimates: DailyEstimates, region: str) -> Bootstrap:
    """Raises InputError with the reason when the region cannot be projected."""
    counts, settings, row = estimates.counts, estimates.settings, estimates.dataset.rows[region]
    if reason := why_no_trend(estimates, row):
        raise InputError(reason)
    last, window = int(counts.last[row]), int(estimates.windows[row])
    beta, gamma = estimates["beta"][row, : last + 1], estimates["gamma"][row, : last + 1]
    estimated = int(run_length(~np.isnan(beta))[-1])
    start, fitted = last + 1 - min(estimated, LONGEST_HISTORY), min(estimated, FITTED_DAYS)

    observed = counts.active[row], counts.removed[row]
    generator = region_generator(settings.seed, region)
    state = max(observed[0][start], 1), observed[1][start]
    simulated = simulate(*state, beta[start:-1], gamma[start:-1], settings.draws, generator)
    # The first windows reach back before the simulation, to days that all draws share.
    needed = fitted + window + 1
    histories = [
        np.hstack([np.tile(past[max(start - window - 1, 0) : start], (settings.draws, 1)), future])[:, -needed:]
        for past, future in zip(observed, simulated, strict=True)
    ]
    betas, gammas = rates(smooth(histories[0], settings.smoothing), smooth(histories[1], settings.smoothing), window)

    t = last + 1 - int(np.argmax(~np.isnan(beta)))
    trend = fit_trend(_centred(np.maximum(betas[:, -fitted:], 0), beta[-fitted:]), t)
    rising = any(beta[-days:] @ slope_weights(days) > 1e-9 for days in (min(7, fitted), fitted))
    removal = _centred(gammas[:, -1:], gamma[-1:])[:, 0]
    if settings.interval == "published":
        return Bootstrap(trend, removal, rising)
    level, slope, of_gamma = generator.standard_normal((3, settings.draws))
    high = float(np.nan_to_num(estimates["beta_high"][row, last]))
    spread = np.log((high + 1e-9) / max(beta[-1], high / 4, 1e-9)) / Z95
    above = np.maximum(level, 0) / Z95 * max(high / 4 - beta[-1], 0)
    return Bootstrap(trend, removal * np.exp(_GAMMA_SD * of_gamma), rising, Errors(spread * level, above, slope))
