"""The cases still to come, and their range.

A period with few reports borrows its level from those before it. The range comes from the errors of the
nowcasts that the same rule would have made at earlier updates.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, divide
from vsir_core.counts.late.delays import learn_delays, sum_over_neighbours
from vsir_core.counts.late.triangle import Triangle
from vsir_core.counts.reporting_pattern import weekday_factors


class _LevelDynamics(NamedTuple):
    step_variance: float  # of the log level, from one period to the next
    growth_persistence: float  # the share of the growth that carries on to the next period
    growth_gain: float  # the share of an innovation that goes into the growth


# Tuned on Germany's hospitalisations and on dengue in Puerto Rico and Taiwan.
# The filter of the level. Its dynamics are by the days in a period.
_LEVEL_DYNAMICS = {
    1: _LevelDynamics(step_variance=0.015, growth_persistence=0.95, growth_gain=0.08),
    DAYS_PER_WEEK: _LevelDynamics(step_variance=0.02, growth_persistence=0.5, growth_gain=0.15),
}
_WARM_UP_PERIODS = 14
_MIN_GAMMA_SHAPE = 0.3
_INNOVATION_HALF_WEIGHT_CASES = 3  # with this many cases expected, an innovation counts half
# The model's own error in the delays, as a coefficient of variation of the remainder.
_DELAY_ERROR_CV = 0.1
# The record of past nowcasts.
_PAST_ORIGINS = 60
_ERROR_HALF_LIFE_UPDATES = 30
_MAX_SQUARED_ERROR = 25  # in variances
_AGE_BANDWIDTH = 0.4  # the sd of the kernel over which neighbouring ages share their errors, in log(1 + age)
# The factor on the variance starts at the prior. So many errors move it half-way to the record of all regions,
# and from there to a region's own.
_PRIOR_INFLATION = 1.5
_POOLED_PRIOR_ERRORS = 3
_REGION_PRIOR_ERRORS = 10
_MIN_INFLATION = 0.7

_MAX_LOG_INNOVATION = 1
_ERROR_HALF_WEIGHT_CASES = 2  # with this many cases expected, a past error counts half
# This keeps the first level finite when nothing of its period is known.
_NEGLIGIBLE_EXPOSURE = 1e-3
# Wilson and Hilferty's approximation fails for very skewed distributions, so the skew is capped.
_MAX_CUBE_ROOT_VARIANCE = 0.6


@dataclass(frozen=True)
class Remainders:
    """The nowcasts of today and of earlier updates. Each attribute is shaped (regions, origins, ages).

    An origin is an update at which a nowcast is made, and the last is today's. Age 0 is an origin's latest period,
    age 1 the period before, and so on.

    Attributes
    ----------
    reported
        The cases known at the origin.
    expected
        The cases then expected still to come. They can be negative where counts get revised down.
    expected_gross
        The same, with downward revisions counted as positive.
    level_sd
        The sd of that remainder, in cases, as far as it comes from the uncertain level of incidence.
    elapsed_share
        The share of `expected_gross` that should have come between the origin and today.
    arrived
        The cases that did come in that time.
    """

    reported: Array
    expected: Array
    expected_gross: Array
    level_sd: Array
    elapsed_share: Array
    arrived: Array


class _Moments(NamedTuple):
    mean: Array
    gross_mean: Array  # with downward revisions counted as positive; it is the Poisson variance too
    variance: Array


def expect_remainders(triangle: Triangle, ages: int) -> Remainders:
    """Nowcast the last periods, today and at up to 60 earlier updates.

    A period's remainder is its level of incidence, times its weekday's factor, times the share not yet reported.

    Parameters
    ----------
    triangle
        The cases by period and delay.
    ages
        How many periods to nowcast at each origin.

    Returns
    -------
    Remainders
        What was expected at each origin, and what has come since. Ages before the triangle's first period have 0.
    """
    origins = np.arange(max(triangle.last_update - _PAST_ORIGINS, triangle.first_real_update), triangle.last_update + 1)
    delays = learn_delays(triangle, origins)

    # These index the triangle and the delays, and are shaped (origins, ages). The older ages only warm up the filter.
    latest_period = np.searchsorted(triangle.first_update, origins, side="right") - 1
    period = latest_period[:, None] - np.arange(ages + _WARM_UP_PERIODS)
    exists = period >= 0
    period = np.maximum(period, 0)
    origin = np.arange(len(origins))[:, None]
    weekday = triangle.weekday[period]
    max_delay = triangle.cases.shape[-1] - 1
    delay_at_origin = np.clip(origins[:, None] - triangle.first_update[period], 0, max_delay)
    delay_today = np.clip(triangle.last_update - triangle.first_update[period], 0, max_delay)

    # From here on, arrays have the regions as a first axis.
    cases_by_delay = triangle.cases.cumsum(axis=-1)
    reported = np.where(exists, cases_by_delay[:, period, delay_at_origin], 0)
    reported_today = np.where(exists, cases_by_delay[:, period, delay_today], 0)
    known_share = delays.known[:, origin, weekday, delay_at_origin]
    unsettled_share = np.where(exists, delays.unsettled[:, origin, weekday, delay_at_origin], 0)
    unsettled_share_today = np.where(exists, delays.unsettled[:, origin, weekday, delay_today], 0)

    weekday_factor: Array = np.ones(reported.shape)
    if triangle.days_per_period == 1:
        weekday_factor = weekday_factors(cases_by_delay[..., -1])[:, period]
    exposure = np.where(exists, known_share * weekday_factor, 0)
    level, level_variance = _filter_levels(reported, exposure, _LEVEL_DYNAMICS[triangle.days_per_period])

    final_cases = level * weekday_factor
    expected = np.where(exists, final_cases * (1 - known_share), 0)
    expected_gross = final_cases * unsettled_share
    level_sd = np.sqrt(level_variance) * weekday_factor * unsettled_share
    elapsed_share = divide(unsettled_share - unsettled_share_today, unsettled_share, fill=0)
    arrived = reported_today - reported
    return Remainders(
        reported=reported[..., :ages],
        expected=expected[..., :ages],
        expected_gross=expected_gross[..., :ages],
        level_sd=level_sd[..., :ages],
        elapsed_share=elapsed_share[..., :ages],
        arrived=arrived[..., :ages],
    )


def _filter_levels(reported: Array, exposure: Array, dynamics: _LevelDynamics) -> tuple[Array, Array]:
    """The posterior mean and variance of each period's level, by a gamma-Poisson filter from the oldest age on.

    The reported cases are Poisson with the mean level * exposure, and the level has a gamma distribution.
    """
    cases = np.maximum(reported, 0)
    means = np.empty(reported.shape)
    shapes = np.empty(reported.shape)

    shape = _MIN_GAMMA_SHAPE + cases[..., -1]
    level = shape / (exposure[..., -1] + _NEGLIGIBLE_EXPOSURE)
    growth = np.zeros_like(level)
    means[..., -1] = level
    shapes[..., -1] = shape
    for age in reversed(range(reported.shape[-1] - 1)):
        # Predict. One over a gamma's shape is about the variance of its logarithm, to which each step adds.
        predicted_level = level * np.exp(growth)
        prior_shape = np.maximum(1 / (1 / shape + dynamics.step_variance), _MIN_GAMMA_SHAPE)
        prior_rate = prior_shape / predicted_level

        # Update with the cases reported so far.
        shape = prior_shape + cases[..., age]
        level = shape / (prior_rate + exposure[..., age])
        means[..., age] = level
        shapes[..., age] = shape

        # The growth learns from the innovation, but little where few cases were expected.
        innovation = np.clip(np.log(level / predicted_level), -_MAX_LOG_INNOVATION, _MAX_LOG_INNOVATION)
        predicted_cases = exposure[..., age] * predicted_level
        innovation = innovation * predicted_cases / (predicted_cases + _INNOVATION_HALF_WEIGHT_CASES)
        growth = dynamics.growth_persistence * growth + dynamics.growth_gain * innovation
    return means, means**2 / shapes


def sum_over_ages(values: Array, periods: int) -> Array:
    """Sum over a moving window of periods, such as the week that ends on each day.

    Parameters
    ----------
    values
        With ages on the last axis, so that the latest period comes first.
    periods
        The length of the window.

    Returns
    -------
    Array
        The sum over each age and the `periods - 1` older ones, as far as there are any.
    """
    this_and_older = np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]
    beyond_window = np.zeros_like(this_and_older)
    beyond_window[..., :-periods] = this_and_older[..., periods:]
    return this_and_older - beyond_window


def remainder_quantiles(remainders: Remainders, scores: Array, periods: int = 1) -> Array:
    """Give quantiles of today's cases still to come.

    They are those of a gamma distribution, by Wilson and Hilferty's cube-root approximation. Its variance is the
    model's, scaled by the errors of past nowcasts.

    Parameters
    ----------
    remainders
        The nowcasts of today and of earlier updates.
    scores
        The quantiles wanted, as standard normal scores.
    periods
        How many periods to sum over: each age and the older ones.

    Returns
    -------
    Array
        Cases, shaped (regions, ages, scores).
    """
    moments = _moments(remainders, share=1.0, periods=periods)
    today = np.s_[:, -1, :, None]
    mean = moments.mean[today]
    gross_mean = moments.gross_mean[today]
    inflation = np.maximum(_variance_inflation(remainders, periods), _MIN_INFLATION)
    variance = inflation[..., None] * moments.variance[today]

    # The cube root of a gamma variable over its mean is nearly normal, with this variance and a mean of 1 less it.
    cube_root_variance = np.minimum(divide(variance, 9 * gross_mean**2, fill=0), _MAX_CUBE_ROOT_VARIANCE)
    cube_root_sd = np.sqrt(cube_root_variance)
    # This is the gross mean, unless the cap applies. It is then larger, to make up for that.
    gamma_mean = divide(np.sqrt(variance), 3 * cube_root_sd, fill=0)

    # Where counts are expected to fall, the distribution is mirrored, so that its long tail points down.
    direction = np.where(mean < 0, -1, 1)
    cube_root = np.maximum(1 - cube_root_variance + direction * scores * cube_root_sd, 0)
    return np.asarray(mean + direction * gamma_mean * (cube_root**3 - 1))


def _moments(remainders: Remainders, share: Array | float, periods: int) -> _Moments:
    """The model's mean and variance for a share of each remainder, summed over so many periods."""
    mean = sum_over_ages(remainders.expected * share, periods)
    gross_mean = sum_over_ages(remainders.expected_gross * share, periods)

    # The periods' errors in the level are taken to lie half-way between fully correlated and independent.
    level_sd = remainders.level_sd * share
    correlated_variance = sum_over_ages(level_sd, periods) ** 2
    independent_variance = sum_over_ages(level_sd**2, periods)
    level_variance = (correlated_variance + independent_variance) / 2
    delay_variance = (_DELAY_ERROR_CV * gross_mean) ** 2
    poisson_variance = gross_mean
    return _Moments(mean, gross_mean, variance=poisson_variance + (level_variance + delay_variance))


def _variance_inflation(remainders: Remainders, periods: int) -> Array:
    """The mean of past squared errors over the model's variance, shaped (regions, ages)."""
    # A past nowcast is judged on the part of its remainder that should have come by today.
    elapsed = _moments(remainders, remainders.elapsed_share, periods)
    error = sum_over_ages(remainders.arrived, periods) - elapsed.mean
    squared_error = np.minimum(divide(error**2, elapsed.variance, fill=0), _MAX_SQUARED_ERROR)

    # An error counts for more if it is recent, if most of its outcome is in, and if it is about many cases.
    _, origins, ages = error.shape
    updates_ago = np.arange(origins)[::-1, None]
    recency = 0.5 ** (updates_ago / _ERROR_HALF_LIFE_UPDATES)
    elapsed_share = divide(elapsed.gross_mean, sum_over_ages(remainders.expected_gross, periods), fill=0)
    weight = recency * elapsed_share**2 * elapsed.gross_mean / (elapsed.gross_mean + _ERROR_HALF_WEIGHT_CASES)

    kernel_mass = sum_over_neighbours(np.ones(ages), _AGE_BANDWIDTH)
    error_sum = sum_over_neighbours((weight * squared_error).sum(axis=1), _AGE_BANDWIDTH) / kernel_mass
    error_count = sum_over_neighbours(weight.sum(axis=1), _AGE_BANDWIDTH) / kernel_mass
    pooled = _shrunk_mean(error_sum.sum(axis=0), error_count.sum(axis=0), _PRIOR_INFLATION, _POOLED_PRIOR_ERRORS)
    return _shrunk_mean(error_sum, error_count, pooled, _REGION_PRIOR_ERRORS)


def _shrunk_mean(total: Array, count: Array, prior_mean: Array | float, prior_count: float) -> Array:
    return np.asarray((total + prior_count * prior_mean) / (count + prior_count))
