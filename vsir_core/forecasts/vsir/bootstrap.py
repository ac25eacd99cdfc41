"""The parametric bootstrap of Sun et al. (2020), section 8, and the errors that the calibrated fan adds to it."""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, divide, run_length
from vsir_core.counts.smoothing import smooth
from vsir_core.counts.suitability import why_unsuited
from vsir_core.errors import InputError
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.estimators.method import Z95, region_generator
from vsir_core.estimators.shared.regression import infection_and_removal_rates, slope_weights
from vsir_core.forecasts.sir import MOST_CASES
from vsir_core.forecasts.stale_reports import why_stale
from vsir_core.forecasts.vsir.beta_trend import FITTED_DAYS, ReciprocalTrend, days_from_first_estimate, fit_trend

_FEWEST_ESTIMATES = 4  # of beta, on consecutive days up to the last report
# Histories simulated for longer drift away from the observed counts, and so does their noise.
_LONGEST_HISTORY_DAYS = 42
# A rate, or a rate's daily change, that is 0 but for rounding.
_NEGLIGIBLE_RATE = 1e-9

# The errors of the calibrated fan. Tuned on China's provinces.
_TREND_LOG_SD = 1.0  # of log beta, a week ahead
_TREND_ERROR_GROWTH_DAYS = 14  # for how long that sd grows
_GAMMA_LOG_SD = 0.3
# An error in beta compounds, so it is held to this much a day, and upwards that limit fades.
_LARGEST_BETA_ERROR = 0.1
_UPWARD_ERROR_FADING_DAYS = 21
# A beta whose interval reaches above this multiple of it is too near 0 for a ratio to move it there. The rest of
# the way is an added error, which fades.
_LARGEST_BETA_RATIO = 4
_ADDED_ERROR_FADING_DAYS = 7


@dataclass(frozen=True)
class BetaErrors:
    """The errors in beta beyond Poisson noise. Each has one value for each draw.

    Attributes
    ----------
    log_level
        The error of today's log beta, from its calibrated interval, which allows for overdispersion.
    added_level
        A rate per day, added to a beta that is too near 0 for a ratio to move it.
    trend_z_score
        The error of the trend, as a standard normal value.
    """

    log_level: Array
    added_level: Array
    trend_z_score: Array


@dataclass(frozen=True)
class Bootstrap:
    """One region's draws of the trend of beta, and of gamma. They serve every gamma scenario.

    Attributes
    ----------
    trend
        One curve for each draw.
    gamma
        The removal rate per day, shaped (draws,).
    rising
        Whether the estimates of beta are rising, which the curves cannot follow.
    errors
        The further errors of the calibrated fan; None for the published one.
    """

    trend: ReciprocalTrend
    gamma: Array
    rising: bool
    errors: BetaErrors | None = None

    def beta_at(self, middays: Array) -> Array:
        """Give each draw's infection rate on days ahead, with its errors.

        Parameters
        ----------
        middays
            The times, on the scale of the trend, and after its last day.

        Returns
        -------
        Array
            The rate per day, shaped (times, draws).
        """
        beta = self.trend.beta(middays)
        errors = self.errors
        if errors is None:
            return beta

        days_ahead = (middays - self.trend.last_day)[:, None]
        trend_sd = _TREND_LOG_SD * np.sqrt(np.minimum(days_ahead, _TREND_ERROR_GROWTH_DAYS) / DAYS_PER_WEEK)
        log_error = errors.log_level + trend_sd * errors.trend_z_score
        added = errors.added_level * np.exp(-days_ahead / _ADDED_ERROR_FADING_DAYS)
        error = (beta + added) * np.exp(log_error) - beta

        largest_upward = _LARGEST_BETA_ERROR * np.exp(-days_ahead / _UPWARD_ERROR_FADING_DAYS)
        return np.asarray(beta + np.minimum(np.maximum(error, -_LARGEST_BETA_ERROR), largest_upward))


def why_no_trend(estimates: DailyEstimates, row: int) -> str:
    """Say why no trend can be fitted to a region's beta, if none can.

    Parameters
    ----------
    estimates
        vSIR estimates.
    row
        The region's row in them.

    Returns
    -------
    str
        A sentence to show, or "" if the region can be projected.
    """
    if reason := why_unsuited(estimates.dataset, estimates.settings, "the vSIR scenario"):
        return reason
    last_report = estimates.counts.last[row]
    estimated_days = run_length(~np.isnan(estimates["beta"][row]))[last_report]
    if not estimated_days:
        return estimates.why_not(row)
    if stale := why_stale(estimates.dataset, last_report):
        return stale
    if estimated_days < _FEWEST_ESTIMATES:
        return f"Too little data: a trend needs {_FEWEST_ESTIMATES} daily estimates, not {estimated_days}."
    return ""


def bootstrap(estimates: DailyEstimates, region: str) -> Bootstrap:
    """Draw one region's trend of beta, and its gamma.

    Histories are simulated from the estimated rates. On each, the rates are estimated again and centred on the
    real estimates, and the trend is fitted to the last of them.

    Parameters
    ----------
    estimates
        vSIR estimates. Their settings give the number of draws, the seed and the kind of interval.
    region
        The region's name.

    Returns
    -------
    Bootstrap
        The draws, which do not depend on which other regions were estimated.

    Raises
    ------
    InputError
        With the reason, if the region cannot be projected.
    """
    row = estimates.dataset.rows[region]
    if reason := why_no_trend(estimates, row):
        raise InputError(reason)

    settings = estimates.settings
    last_report = int(estimates.counts.last[row])
    beta = estimates["beta"][row, : last_report + 1]
    gamma = estimates["gamma"][row, : last_report + 1]
    estimated_days = int(run_length(~np.isnan(beta))[-1])
    history_days = min(estimated_days, _LONGEST_HISTORY_DAYS)
    fitted_days = min(estimated_days, FITTED_DAYS)

    generator = region_generator(settings.seed, region)
    simulated_beta, simulated_gamma = _rates_of_simulated_histories(
        estimates, row, history_days, fitted_days, generator
    )
    beta_draws = _centred(np.maximum(simulated_beta[:, -fitted_days:], 0), beta[-fitted_days:])
    gamma_draws = _centred(simulated_gamma[:, -1:], gamma[-1:])[:, 0]
    trend = fit_trend(beta_draws, days_from_first_estimate(beta))
    rising = _is_rising(beta[-fitted_days:])
    if settings.interval == "published":
        return Bootstrap(trend, gamma_draws, rising)

    level_z_score, trend_z_score, gamma_z_score = generator.standard_normal((3, settings.draws))
    beta_high = float(np.nan_to_num(estimates["beta_high"][row, last_report]))
    errors = _beta_errors(beta[-1], beta_high, level_z_score, trend_z_score)
    return Bootstrap(trend, gamma_draws * np.exp(_GAMMA_LOG_SD * gamma_z_score), rising, errors)


def simulate_histories(
    first_active: float, first_removed: float, beta: Array, gamma: Array, draws: int, generator: np.random.Generator
) -> tuple[Array, Array]:
    """Simulate the SIR model with Poisson numbers of new cases and removals.

    Parameters
    ----------
    first_active
        I at the start.
    first_removed
        R at the start.
    beta
        Each day's new cases for each active case, so with the susceptible share included. Shaped (days,).
    gamma
        Each day's removal rate, shaped (days,). A negative one counts as 0.
    draws
        The number of histories.
    generator
        The source of random numbers.

    Returns
    -------
    active, removed
        I and R at the start and after each day, each shaped (draws, days + 1).
    """
    active, removed = np.empty((2, len(beta) + 1, draws))
    active[0] = first_active
    removed[0] = first_removed
    daily_rates = np.stack([beta, np.maximum(gamma, 0)], axis=-1)
    for day, beta_and_gamma in enumerate(daily_rates):
        expected = np.minimum(beta_and_gamma[:, None] * active[day], MOST_CASES)
        new_cases, removals = generator.poisson(expected)
        removals = np.minimum(removals, active[day])
        active[day + 1] = active[day] + new_cases - removals
        removed[day + 1] = removed[day] + removals
    return active.T, removed.T


def _rates_of_simulated_histories(
    estimates: DailyEstimates, row: int, history_days: int, fitted_days: int, generator: np.random.Generator
) -> tuple[Array, Array]:
    """Beta and gamma as estimated on each history, shaped (draws, days), with at least the last `fitted_days`."""
    counts = estimates.counts
    settings = estimates.settings
    window = int(estimates.windows[row])
    last_report = int(counts.last[row])
    start = last_report + 1 - history_days

    simulated_active, simulated_removed = simulate_histories(
        first_active=max(counts.active[row, start], 1),
        first_removed=counts.removed[row, start],
        beta=estimates["beta"][row, start:last_report],
        gamma=estimates["gamma"][row, start:last_report],
        draws=settings.draws,
        generator=generator,
    )

    def smoothed_history(observed: Array, simulated: Array) -> Array:
        # The first windows reach back before the simulation, to observed days that all draws share.
        lead_in = np.tile(observed[max(start - window - 1, 0) : start], (settings.draws, 1))
        days_needed = fitted_days + window + 1
        return smooth(np.hstack([lead_in, simulated])[:, -days_needed:], settings.smoothing)

    active = smoothed_history(counts.active[row], simulated_active)
    removed = smoothed_history(counts.removed[row], simulated_removed)
    return infection_and_removal_rates(active, removed, window)


def _centred(draws: Array, estimate: Array) -> Array:
    """estimate + (draw - mean of the draws), cut at 0. A history that died out keeps the estimate."""
    alive = ~np.isnan(draws)
    mean = divide(np.where(alive, draws, 0).sum(axis=0), alive.sum(axis=0))
    return np.maximum(estimate + np.where(alive, draws - mean, 0), 0)


def _is_rising(beta: Array) -> bool:
    """Whether the least-squares slope is positive over these days, or over the last week of them."""
    last_week = beta[-DAYS_PER_WEEK:]
    slope = beta @ slope_weights(len(beta))
    last_week_slope = last_week @ slope_weights(len(last_week))
    return bool(slope > _NEGLIGIBLE_RATE or last_week_slope > _NEGLIGIBLE_RATE)


def _beta_errors(beta: float, beta_high: float, level_z_score: Array, trend_z_score: Array) -> BetaErrors:
    """Scale the error of today's beta so that its 97.5% point is the upper end of its interval."""
    lowest_for_a_ratio = beta_high / _LARGEST_BETA_RATIO
    ratio = (beta_high + _NEGLIGIBLE_RATE) / max(beta, lowest_for_a_ratio, _NEGLIGIBLE_RATE)
    log_sd = np.log(ratio) / Z95
    shortfall = max(lowest_for_a_ratio - beta, 0)
    return BetaErrors(
        log_level=log_sd * level_z_score,
        added_level=np.maximum(level_z_score, 0) / Z95 * shortfall,
        trend_z_score=trend_z_score,
    )
