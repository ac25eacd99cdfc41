"""The cases still to come, and their range.

A period with few reports borrows its level from those before it. The range comes from the errors of the
nowcasts that the same rule would have made at earlier updates.
"""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, divide
from vsir_core.counts.late.delays import learn_delays, neighbourly
from vsir_core.counts.late.triangle import Triangle
from vsir_core.counts.reporting_pattern import weekday_factors

# Tuned on Germany's hospitalisations and on dengue in Puerto Rico and Taiwan.
_PAST_ORIGINS, _HALF_LIFE = 60, 30
# By the days in a period: the variance of the log level from one period to the next, the share of its growth that
# carries on, and how much of a surprise goes into that growth.
_LEVEL_STEP, _GROWTH_KEPT, _GROWTH_GAIN = {1: 0.015, 7: 0.02}, {1: 0.95, 7: 0.5}, {1: 0.08, 7: 0.15}
_DELAY_ERROR = 0.1  # as a share of the remainder
# The variance starts this wide, and moves half-way to all regions' record, and a region's own, after so many errors.
_WIDE, _TO_RECORD, _TO_OWN = 1.5, 3, 10
_NARROWEST, _WORST_ERROR, _NEAR = 0.7, 25, 0.4
_RUN_UP, _LEAST_SHAPE, _FEW = 14, 0.3, 3


@dataclass(frozen=True)
class Remainders:
    """Shaped (regions, origins, ages). Age 0 is an origin's latest period, and the last origin is today."""

    reported: Array
    expected: Array  # still to come; negative where counts get revised down
    moving: Array  # the same with every correction counted as positive
    level_sd: Array  # the part of its doubt that comes from the level of cases
    followed: Array  # the share of `moving` that has been due since
    came: Array  # since


def _levels(reported: Array, exposure: Array, step: int) -> tuple[Array, Array]:
    """The mean and variance of each period's level, by a gamma-Poisson filter from the oldest age to the newest."""
    cases, (means, shapes) = np.maximum(reported, 0), np.empty((2, *reported.shape))
    shape = _LEAST_SHAPE + cases[..., -1]
    level, growth = shape / (exposure[..., -1] + 1e-3), np.zeros_like(shape)
    means[..., -1], shapes[..., -1] = level, shape
    for age in reversed(range(reported.shape[-1] - 1)):
        predicted, kept = level * np.exp(growth), np.maximum(1 / (1 / shape + _LEVEL_STEP[step]), _LEAST_SHAPE)
        shape, due = kept + cases[..., age], exposure[..., age] * predicted
        level = shape / (kept / predicted + exposure[..., age])
        surprise = np.clip(np.log(level / predicted), -1, 1) * due / (due + _FEW)
        growth = _GROWTH_KEPT[step] * growth + _GROWTH_GAIN[step] * surprise
        means[..., age], shapes[..., age] = level, shape
    return means, means**2 / shapes


def expect_remainders(triangle: Triangle, ages: int) -> Remainders:
    origins = np.arange(max(triangle.latest - _PAST_ORIGINS, triangle.watched_from), triangle.latest + 1)
    delays, longest = learn_delays(triangle, origins), triangle.cases.shape[-1] - 1
    period = np.searchsorted(triangle.first, origins, side="right")[:, None] - 1 - np.arange(ages + _RUN_UP)
    exists, period = period >= 0, np.maximum(period, 0)
    then, now = (np.clip(update - triangle.first[period], 0, longest) for update in (origins[:, None], triangle.latest))
    each_origin, weekday, so_far = (
        np.arange(len(origins))[:, None],
        triangle.weekday[period],
        triangle.cases.cumsum(axis=-1),
    )

    reported, known = so_far[:, period, then] * exists, delays.known[:, each_origin, weekday, then]
    pattern = weekday_factors(so_far[..., -1])[:, period] if triangle.step == 1 else np.ones(reported.shape)
    level, variance = _levels(reported, known * pattern * exists, triangle.step)
    unsettled, left = (delays.unsettled[:, each_origin, weekday, delay] * exists for delay in (then, now))
    arrays = (
        reported,
        level * pattern * (1 - known) * exists,
        level * pattern * unsettled,
        np.sqrt(variance) * pattern * unsettled,
        divide(unsettled - left, unsettled, 0),
        so_far[:, period, now] * exists - reported,
    )
    return Remainders(*(values[..., :ages] for values in arrays))


def summed(values: Array, periods: int) -> Array:
    """Over each age and the older ones of its window."""
    totals = np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]
    return totals - np.pad(totals[..., periods:], [(0, 0), (0, 0), (0, min(periods, values.shape[-1]))])


def _variances(remainders: Remainders, share: Array | float, periods: int) -> tuple[Array, Array, Array]:
    """The mean of this share of the remainder, its variance by chance, and that by the model's nominal error."""
    moving, level_sd = (summed(values * share, periods) for values in (remainders.moving, remainders.level_sd))
    independent = summed((remainders.level_sd * share) ** 2, periods)
    return (
        summed(remainders.expected * share, periods),
        moving,
        (level_sd**2 + independent) / 2 + (_DELAY_ERROR * moving) ** 2,
    )


def _widening(remainders: Remainders, periods: int) -> Array:
    """Past squared errors over their nominal variance, for each region and age."""
    mean, chance, nominal = _variances(remainders, remainders.followed, periods)
    followed = divide(chance, summed(remainders.moving, periods), 0)
    recency = 0.5 ** (np.arange(mean.shape[1])[::-1, None] / _HALF_LIFE)
    weight = recency * followed**2 * chance / (chance + 2)
    errors = np.minimum(divide((summed(remainders.came, periods) - mean) ** 2, chance + nominal, 0), _WORST_ERROR)
    spread = neighbourly(np.ones(mean.shape[-1]), _NEAR)
    total, count = (neighbourly(values.sum(axis=1), _NEAR) / spread for values in (weight * errors, weight))
    pooled = (total.sum(axis=0) + _TO_RECORD * _WIDE) / (count.sum(axis=0) + _TO_RECORD)
    return np.asarray((total + _TO_OWN * pooled) / (count + _TO_OWN))


def remainder_quantiles(remainders: Remainders, scores: Array, periods: int = 1) -> Array:
    """Today's, of sums over so many periods, at these standard normal scores; shaped (regions, ages, scores)."""
    mean, chance, nominal = (values[:, -1, :, None] for values in _variances(remainders, 1.0, periods))
    variance = np.maximum(_widening(remainders, periods), _NARROWEST)[..., None] * (chance + nominal)
    # A gamma distribution, by Wilson and Hilferty's cube.
    spread = np.minimum(divide(variance, 9 * chance**2, 0), 0.6)
    size = divide(np.sqrt(variance), 3 * np.sqrt(spread), 0)
    side = np.where(mean < 0, -1, 1)
    return np.asarray(mean + side * size * (np.maximum(1 - spread + side * scores * np.sqrt(spread), 0) ** 3 - 1))
