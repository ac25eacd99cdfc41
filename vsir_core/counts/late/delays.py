"""The share of a period's cases that is known after each delay, as it could be judged at each update.

This is a chain ladder, run backwards. Its steps are reverse hazards: of the cases known after a delay, the share that
came at that delay. Periods whose later reports are still to come can inform these without bias.
"""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, Index, divide
from vsir_core.counts.late.triangle import Triangle

# Tuned on Germany's hospitalisations and on dengue in Puerto Rico and Taiwan.
# Half-lives in updates: of the usual delays, of the effects of weekdays and regions, and of the recent change.
_LONG_HALF_LIFE = 60
_MEDIUM_HALF_LIFE = 35
_SHORT_HALF_LIFE = 5
# Strengths of priors, as the late cases that it takes to move an estimate half-way: from the usual delays to more
# recent ones, from all weekdays to one, and from all regions to one.
_RECENT_PRIOR_CASES = 10
_WEEKDAY_PRIOR_CASES = 5
_REGION_PRIOR_CASES = 20
# The sd of the kernel over which neighbouring delays share their evidence, in log(1 + delay).
_DELAY_BANDWIDTH = 0.8
_MAX_HAZARD = 0.98

# A downward revision has a negative hazard. At this one, it halves the count.
_MIN_HAZARD = -1
# A prior's weight is taken at no smaller a hazard than this, which keeps it finite.
_NEGLIGIBLE_HAZARD = 1e-4


@dataclass(frozen=True)
class Delays:
    """How complete a count is after each delay. Both attributes are shaped (regions, origins, weekdays, delays).

    An origin is an update at which a nowcast is made. Weekly data has one weekday.

    Attributes
    ----------
    known
        The share of the final count that has been reported. It can be above 1 where counts get revised down.
    unsettled
        The share that is still to be added or taken away.
    """

    known: Array
    unsettled: Array


def learn_delays(triangle: Triangle, origins: Index) -> Delays:
    """Estimate the reporting delays at each origin, from the updates up to it.

    The hazards are pooled over regions. A region departs from them as far as its own late cases warrant.

    Parameters
    ----------
    triangle
        The cases by period and delay.
    origins
        The numbers of the updates at which to estimate.

    Returns
    -------
    Delays
        The shares for each region, origin, weekday and delay.
    """
    # These are shaped (updates, weekdays, delays, regions), and the pooled ones lack the last axis.
    arrived = _group_by_update(triangle, triangle.cases)
    known = _group_by_update(triangle, np.maximum(triangle.cases.cumsum(axis=-1), 0))
    changed = np.abs(arrived)
    pooled_arrived = arrived[..., triangle.pooled_regions].sum(axis=-1)
    pooled_known = known[..., triangle.pooled_regions].sum(axis=-1)
    pooled_changed = changed[..., triangle.pooled_regions].sum(axis=-1)

    expected_changes = divide(pooled_changed, pooled_known, fill=0)[..., None] * known
    region_factors = _region_factors(changed, expected_changes, origins)
    known_share = _known_share(region_factors * _pooled_hazards(pooled_arrived, pooled_known, origins))
    if triangle.is_revised_down:
        settled_share = _known_share(region_factors * _pooled_hazards(pooled_changed, pooled_known, origins))
    else:
        settled_share = known_share
    return Delays(known=known_share, unsettled=1 - settled_share)


def sum_over_neighbours(values: Array, bandwidth: float) -> Array:
    """Add to each delay or age its neighbours, weighted by a Gaussian kernel on a log scale.

    Parameters
    ----------
    values
        With delays or ages, from 0, on the last axis.
    bandwidth
        The kernel's sd in log(1 + position), so that long delays have more neighbours than short ones.

    Returns
    -------
    Array
        The weighted sums, of the same shape. A value has the weight 1 in its own sum.
    """
    positions = np.log1p(np.arange(values.shape[-1]))
    kernel = np.exp(-0.5 * ((positions[:, None] - positions) / bandwidth) ** 2)
    return np.asarray(values @ kernel)


def _group_by_update(triangle: Triangle, values: Array) -> Array:
    """From (regions, periods, delays) to (updates, weekdays, delays, regions), for the late reports observed."""
    regions, _, delays = values.shape
    is_late = np.arange(delays) > 0
    period, delay = np.nonzero(triangle.observed & is_late)
    grouped = np.zeros((triangle.last_update + 1, triangle.weekday.max() + 1, delays, regions))
    cells = (triangle.update_of[period, delay], triangle.weekday[period], delay)
    np.add.at(grouped, cells, values[:, period, delay].T)
    return grouped


def _discounted_sum(values: Array, origins: Index, half_life: float) -> Array:
    """Sum over the updates up to each origin. The first axis is that of updates before, and of origins after."""
    age = origins[:, None] - np.arange(len(values))
    weights = np.where(age >= 0, 0.5 ** (np.abs(age) / half_life), 0)
    return np.tensordot(weights, values, 1)


def _sum_over_weekdays(values: Array) -> Array:
    return values.sum(axis=1, keepdims=True)


def _posterior_hazard(prior_hazard: Array, arrived: Array, known: Array, prior_cases: float) -> Array:
    """The observed hazard, shrunk towards a prior one as if that rested on `prior_cases` late cases."""
    prior_known = prior_cases / np.maximum(np.abs(prior_hazard), _NEGLIGIBLE_HAZARD)
    return (arrived + prior_known * prior_hazard) / (known + prior_known)


def _observed_over_expected(observed: Array, expected: Array, prior_cases: float) -> Array:
    """The ratio of late cases at each delay and its neighbours, shrunk towards 1."""
    nearby_observed = sum_over_neighbours(observed, _DELAY_BANDWIDTH)
    nearby_expected = sum_over_neighbours(expected, _DELAY_BANDWIDTH)
    return (nearby_observed + prior_cases) / (nearby_expected + prior_cases)


def _region_factors(changed: Array, expected_changes: Array, origins: Index) -> Array:
    """Each region's hazards over the pooled ones, shaped (regions, origins, 1, delays)."""
    observed = _discounted_sum(changed.sum(axis=1), origins, _MEDIUM_HALF_LIFE)
    expected = _discounted_sum(expected_changes.sum(axis=1), origins, _MEDIUM_HALF_LIFE)
    factors = _observed_over_expected(np.moveaxis(observed, -1, 0), np.moveaxis(expected, -1, 0), _REGION_PRIOR_CASES)
    return factors[:, :, None]


def _pooled_hazards(arrived: Array, known: Array, origins: Index) -> Array:
    """Each weekday's usual hazards, times the recent change in all of them, shaped (origins, weekdays, delays)."""
    long_arrived = _discounted_sum(arrived, origins, _LONG_HALF_LIFE)
    long_known = _discounted_sum(known, origins, _LONG_HALF_LIFE)
    long_hazard = divide(_sum_over_weekdays(long_arrived), _sum_over_weekdays(long_known), fill=0)

    medium_arrived = _discounted_sum(arrived, origins, _MEDIUM_HALF_LIFE)
    medium_known = _discounted_sum(known, origins, _MEDIUM_HALF_LIFE)
    medium_hazard = _posterior_hazard(
        long_hazard, _sum_over_weekdays(medium_arrived), _sum_over_weekdays(medium_known), _RECENT_PRIOR_CASES
    )
    weekday_hazard = _posterior_hazard(medium_hazard, medium_arrived, medium_known, _WEEKDAY_PRIOR_CASES)

    short_arrived = _discounted_sum(arrived, origins, _SHORT_HALF_LIFE)
    short_known = _discounted_sum(known, origins, _SHORT_HALF_LIFE)
    observed = _sum_over_weekdays(np.abs(short_arrived))
    expected = _sum_over_weekdays(np.abs(weekday_hazard * short_known))
    return weekday_hazard * _observed_over_expected(observed, expected, _RECENT_PRIOR_CASES)


def _known_share(hazards: Array) -> Array:
    """The share known after each delay, which is the product of 1 - hazard over all longer delays."""
    next_hazard = np.concatenate([hazards[..., 1:], np.zeros_like(hazards[..., :1])], axis=-1)
    longest_first = np.clip(next_hazard[..., ::-1], _MIN_HAZARD, _MAX_HAZARD)
    return np.cumprod(1 - longest_first, axis=-1)[..., ::-1]
