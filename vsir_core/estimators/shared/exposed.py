"""What the SEIR and SEIdR estimators share: the exposed E(t), their growth, and a parametric bootstrap.

The steps are those of Chen (2020), with the diagnosis rate alpha taken as known:

1. The regressions of vSIR give g + gamma, the new cases a day for each active case. Here that is called the
   incidence rate.
2. New cases are diagnosed from the exposed at the rate alpha, so k = E / I is the incidence rate over alpha.
3. theta, the growth rate of the exposed, is the slope of log E over the window.
4. The model's own formula turns these into the transmission rate beta s.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vsir_core.arrays import Array, carry_forward, divide, lag, log, window_dot
from vsir_core.counts.prepare import Counts
from vsir_core.counts.smoothing import smooth
from vsir_core.estimators.method import Fit, region_generator
from vsir_core.estimators.shared.gains import daily_gains
from vsir_core.estimators.shared.intervals import calibrated_regions, r_from_beta
from vsir_core.estimators.shared.noise import noise_of
from vsir_core.estimators.shared.regression import infection_and_removal_rates, slope_weights
from vsir_core.settings import Settings

# With no case in a window log E would not exist, so this many stand in.
_LEAST_CASES_IN_WINDOW = 0.5
# The bootstrap expects at least this many events a day, so that a day without any still varies.
_LEAST_EXPECTED_EVENTS = 0.2
# Draws times days. The bootstrap works in batches of this size, which bounds its working arrays.
_CELLS_AT_ONCE = 500_000
_INTERVAL_QUANTILES = (0.025, 0.975)


class Compartments(NamedTuple):
    """What is known of the exposed and the active cases on each day. The arrays broadcast together.

    Attributes
    ----------
    exposed_per_active
        k = E / I.
    exposed_growth
        theta, the growth rate of E, per day.
    active_growth
        g, the growth rate of I, per day.
    active
        I, smoothed.
    """

    exposed_per_active: Array
    exposed_growth: Array
    active_growth: Array
    active: Array


# A model's formula for the transmission rate beta s, per day.
TransmissionFormula = Callable[[Compartments, Settings], Array]


class _Course(NamedTuple):
    """The result of step 1, with days on the last axis."""

    incidence_rate: Array
    gamma: Array
    active: Array


def fit_exposed(counts: Counts, settings: Settings, formula: TransmissionFormula, infectious_days: float) -> Fit:
    """Fit a model that has an exposed compartment.

    Parameters
    ----------
    counts
        The counts.
    settings
        `window`, `smoothing` and `alpha` shape the estimate; `interval`, `draws` and `seed` its interval.
    formula
        The model's formula for beta s.
    infectious_days
        The days at the full rate beta to which a case's infectiousness adds up, so that R is beta s times this.

    Returns
    -------
    Fit
        `beta` and `r` with their intervals, `gamma`, the number of `exposed`, and the incidence rate as `force`.
    """
    active = smooth(counts.active, settings.smoothing)
    removed = smooth(counts.removed, settings.smoothing)
    incidence_rate, gamma = infection_and_removal_rates(active, removed, int(settings.window))
    course = _Course(incidence_rate, gamma, active)
    transmission = _transmission_rate(formula, course, settings)

    has_estimate = np.isfinite(transmission).any(axis=-1)
    low, high = _bootstrap_interval(formula, course, counts, settings, np.flatnonzero(has_estimate).tolist())
    # Smoothing shrinks the first and last estimates, so the interval also reaches to where they would be.
    unshrunk = _transmission_rate(formula, _without_shrinkage(course, counts, settings), settings)
    correction = np.nan_to_num(unshrunk - transmission)
    low = np.clip(low + np.minimum(correction, 0), 0, transmission)
    high = np.maximum(high + np.maximum(correction, 0), transmission)

    series: dict[str, Array] = {
        "beta": np.where(np.isnan(low), np.nan, transmission) / counts.susceptible,
        "beta_low": low / counts.susceptible,
        "beta_high": high / counts.susceptible,
    }
    series |= r_from_beta(series, counts.susceptible * infectious_days)
    series["gamma"] = gamma
    series["exposed"] = _exposed_per_active(incidence_rate, settings.alpha) * active
    series["force"] = np.maximum(incidence_rate, 0)
    return Fit(series)


def _exposed_per_active(incidence_rate: Array, alpha: float) -> Array:
    return np.maximum(incidence_rate, 0) / alpha


def _transmission_rate(
    formula: TransmissionFormula,
    course: _Course,
    settings: Settings,
    log_active_error: Array | float = 0.0,
) -> Array:
    """Steps 2 to 4. A bootstrap draw passes its error in log I, which is an error in log E too."""
    window = int(settings.window)
    exposed_per_active = _exposed_per_active(course.incidence_rate, settings.alpha)
    fewest_exposed = _LEAST_CASES_IN_WINDOW / (settings.alpha * window)
    exposed = np.maximum(exposed_per_active * course.active, fewest_exposed)
    compartments = Compartments(
        exposed_per_active=exposed_per_active,
        exposed_growth=window_dot(log(exposed) + log_active_error, slope_weights(window)),
        active_growth=course.incidence_rate - course.gamma,
        active=course.active,
    )
    return np.maximum(formula(compartments, settings), 0)


def _without_shrinkage(course: _Course, counts: Counts, settings: Settings) -> _Course:
    """The rates as they would be if smoothing did not shrink them at the ends of a series."""
    gains = daily_gains(counts, int(settings.window), settings.smoothing)
    growth = (course.incidence_rate - course.gamma) / gains.growth
    gamma = course.gamma / gains.gamma
    return _Course(growth + gamma, gamma, course.active)


def _bootstrap_interval(
    formula: TransmissionFormula,
    course: _Course,
    counts: Counts,
    settings: Settings,
    rows: list[int],
) -> tuple[Array, Array]:
    """The percentile interval of beta s in these rows, and NaN in the others."""
    calibrated = calibrated_regions(counts, settings)
    case_dispersion = np.where(calibrated, noise_of(counts.confirmed, counts).dispersion, 1)
    removal_dispersion = np.where(calibrated, noise_of(counts.removed, counts).dispersion, 1)

    low = np.full(course.active.shape, np.nan)
    high = np.full(course.active.shape, np.nan)
    for row in rows:
        span = np.s_[row, counts.first[row] : counts.last[row] + 1]
        region_course = _Course(course.incidence_rate[span], course.gamma[span], course.active[span])
        generator = region_generator(settings.seed, counts.regions[row])
        draws = _draw_transmission_rates(
            formula,
            region_course,
            case_dispersion[span],
            removal_dispersion[span],
            settings,
            generator,
        )
        low[span], high[span] = _percentile_interval(draws)
    return low, high


def _draw_transmission_rates(
    formula: TransmissionFormula,
    course: _Course,
    case_dispersion: Array,
    removal_dispersion: Array,
    settings: Settings,
    generator: np.random.Generator,
) -> Array:
    """One region's bootstrap draws of beta s, shaped (draws, days).

    The counts are redrawn around the observed I. Histories that ran free would drift from it on a long series.
    """
    window = int(settings.window)
    exposure = lag(course.active)
    batch_size = max(_CELLS_AT_ONCE // len(exposure), 1)
    batches = []
    for drawn_so_far in range(0, settings.draws, batch_size):
        draws = min(batch_size, settings.draws - drawn_so_far)
        case_errors = _draw_cumulative_errors(course.incidence_rate, exposure, case_dispersion, draws, generator)
        removal_errors = _draw_cumulative_errors(course.gamma, exposure, removal_dispersion, draws, generator)

        # The errors pass through the same smoothing and the same window as the counts.
        log_active_error = smooth(case_errors - removal_errors, settings.smoothing)
        growth_error = window_dot(log_active_error, slope_weights(window))
        removal_errors = smooth(removal_errors, settings.smoothing)
        gamma_error = (removal_errors - lag(removal_errors, window - 1)) / (window - 1)

        redrawn = _Course(
            incidence_rate=course.incidence_rate + growth_error + gamma_error,
            gamma=course.gamma + gamma_error,
            active=course.active,
        )
        transmission = _transmission_rate(formula, redrawn, settings, log_active_error)
        batches.append(transmission.astype(np.float32))
    return np.concatenate(batches)


def _draw_cumulative_errors(
    rate: Array,
    exposure: Array,
    dispersion: Array,
    draws: int,
    generator: np.random.Generator,
) -> Array:
    """Running sums of each day's redrawn rate less its mean, shaped (draws, days)."""
    # The days before the first window closes take its rate.
    backfilled_rate = carry_forward(rate[::-1])[::-1]
    expected = np.nan_to_num(np.maximum(backfilled_rate * exposure, _LEAST_EXPECTED_EVENTS))
    # A Poisson count that is scaled in this way has `dispersion` times its mean as its variance.
    events = generator.poisson(expected / dispersion, (draws, len(expected))) * dispersion
    return np.cumsum(divide(events - expected, exposure, fill=0), axis=-1)


def _percentile_interval(draws: Array) -> tuple[Array, Array]:
    """The 95% interval on each day, among the draws that have a value on it."""
    ordered = np.sort(draws, axis=0)  # NaN sorts last
    with_value = np.isfinite(ordered).sum(axis=0)
    ranks = np.outer(_INTERVAL_QUANTILES, with_value).astype(int)
    low, high = np.take_along_axis(ordered, ranks, axis=0)
    return low, high
