"""The outlook's members combined by their recent record, with a spread from their past errors.

The constants were tuned on 2020's countries and China's provinces, and checked on influenza.
"""

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index
from vsir_core.forecasts.outlook.distribution import GrowthDistribution, standard_quantiles
from vsir_core.forecasts.outlook.history import SCORED_WEEKS, History
from vsir_core.forecasts.outlook.members import WEEKS_AHEAD, MemberForecasts

# The nominal spread is the root of a sum of variances, on the log scale.
_WEEKLY_DRIFT_SD = 0.25
_DRIFT_SD_PER_GROWTH_RATE = 0.15
_DRIFT_VARIANCE_POWER = 1.5  # of the horizon
_SHORT_HISTORY_SD_DAYS = 3.5  # over the outbreak's days, it is an sd for each week ahead
_DISAGREEMENT_SD_SHARE = 0.3  # of the sd between the members
_ROUGHNESS_VARIANCE_WEIGHT = 2
_COUNT_VARIANCE_WEIGHT = 12  # as a multiple of the Poisson variance

# The strength of each prior, as the weeks of record that it takes to move halfway from it.
_EQUAL_WEIGHTS_PRIOR_WEEKS = 40
_WIDE_SPREAD_PRIOR_WEEKS = 2
_POOLED_SPREAD_PRIOR_WEEKS = 12
# In nominal spreads: the spread without any record, and the most that one error counts for.
_PRIOR_SPREAD_FACTOR = 2.0
_LARGEST_ERROR = 6

# Stacking approaches the least absolute error by reweighted least squares.
_STACKING_ITERATIONS = 3
_SMALLEST_RESIDUAL = 0.5  # in nominal spreads, so that no exact forecast takes all the weight
_SUM_TO_ONE_WEIGHT = 1e3  # of the equation that holds the weights' sum at 1

# The most growth that the 97.5% point may show in each week ahead, on the log scale.
_FADING_GROWTH_CEILING = 0.9 + 0.3 * WEEKS_AHEAD
_GROWTH_CEILING = 1.5 + 0.9 * WEEKS_AHEAD
_CEILING_LEVEL = 0.975
# The ceiling applies to the last week's cases plus this many, which leaves room for a flare-up after a quiet week.
_CEILING_OFFSET_CASES = 6
# On the log scale, the ceiling lies at least this far above the median.
_LEAST_HEADROOM = 1


def combine_members(members: MemberForecasts, history: History) -> GrowthDistribution:
    """Weigh the members by their record, and scale the spread by the combination's past errors.

    Parameters
    ----------
    members
        Their forecasts from every origin.
    history
        What followed the past origins, and how much each outcome counts.

    Returns
    -------
    GrowthDistribution
        The forecast from each region's last report, for each of WEEKS_AHEAD.
    """
    nominal_spread = _nominal_spread(members, history.outbreak_days)

    # In units of their nominal spread, the errors of all regions and horizons can be pooled.
    scale = nominal_spread[..., :SCORED_WEEKS]
    observed_growth = np.log1p(history.outcomes) - np.log1p(members.last_week)[..., None]
    outcomes = observed_growth / scale
    forecasts = members.growth[:, :, :SCORED_WEEKS] / scale[..., None]

    scored = history.outcome_weights > 0
    member_weights = stacking_weights(forecasts[scored], outcomes[scored], history.outcome_weights[scored])
    spread_factor = _spread_factor(outcomes - forecasts @ member_weights, history)

    median = members.growth[0] @ member_weights
    spread = spread_factor[:, None] * nominal_spread[0]
    return _bounded_distribution(median, spread, members)


def stacking_weights(forecasts: Array, outcomes: Array, outcome_weights: Array) -> Array:
    """Find the members' weights with the least absolute error, shrunk towards equal weights.

    It takes a few rounds of iteratively reweighted least squares, each solved by non-negative least squares.

    Parameters
    ----------
    forecasts
        Past forecasts, in nominal spreads, shaped (outcomes, members).
    outcomes
        What happened, in the same unit.
    outcome_weights
        How much each outcome counts.

    Returns
    -------
    Array
        Shaped (members,). None is negative, and they sum to 1. Without outcomes they are equal.
    """
    # Loading scipy is slow, so it waits until a forecast is made.
    from scipy.optimize import nnls

    member_count = forecasts.shape[-1]
    equal_weights = np.full(member_count, 1 / member_count)
    prior_scale = _EQUAL_WEIGHTS_PRIOR_WEEKS**0.5

    weights = equal_weights
    for _ in range(_STACKING_ITERATIONS):
        residuals = np.maximum(np.abs(outcomes - forecasts @ weights), _SMALLEST_RESIDUAL)
        row_scale = np.sqrt(outcome_weights / residuals)
        # One equation for each outcome, one for each member's prior, and one for the sum.
        design = np.vstack(
            [
                forecasts * row_scale[:, None],
                prior_scale * np.eye(member_count),
                np.full(member_count, _SUM_TO_ONE_WEIGHT),
            ]
        )
        targets = np.r_[outcomes * row_scale, prior_scale * equal_weights, _SUM_TO_ONE_WEIGHT]
        weights, _ = nnls(design, targets)
    return np.asarray(weights / weights.sum())


def _nominal_spread(members: MemberForecasts, outbreak_days: Index) -> Array:
    """The spread before past errors scale it, shaped (origins, regions, WEEKS_AHEAD). It never narrows with time."""
    drift_from_growth = _DRIFT_SD_PER_GROWTH_RATE * members.recent_rate[..., None]
    drift_variance = (_WEEKLY_DRIFT_SD**2 + drift_from_growth**2) * WEEKS_AHEAD**_DRIFT_VARIANCE_POWER

    history_days = np.maximum(outbreak_days, DAYS_PER_WEEK)[..., None]
    short_history_variance = (_SHORT_HISTORY_SD_DAYS / history_days * WEEKS_AHEAD) ** 2

    disagreement_variance = _DISAGREEMENT_SD_SHARE**2 * members.growth.var(axis=-1)

    # Growth is the ratio of two counts, and the logarithm of each has a variance near 1 over its size.
    last_week = members.last_week[..., None]
    expected_cases = (last_week + 1) * np.exp(members.growth.mean(axis=-1))
    poisson_variance = 1 / (last_week + 2) + 1 / (expected_cases + 1)
    roughness_variance = _ROUGHNESS_VARIANCE_WEIGHT * members.roughness[..., None]
    reporting_variance = roughness_variance + _COUNT_VARIANCE_WEIGHT * poisson_variance

    variance = drift_variance + short_history_variance + disagreement_variance + reporting_variance
    return np.maximum.accumulate(np.sqrt(variance), axis=-1)


def _spread_factor(errors: Array, history: History) -> Array:
    """Each region's mean absolute error in nominal spreads, shrunk towards that of all regions."""
    weights = history.outcome_weights
    weighted_errors = weights * np.minimum(np.abs(errors), _LARGEST_ERROR)

    # Regions err together, so n of them count as the square root of n.
    informative_regions = np.maximum(history.informative.sum(axis=-1), 1)
    design_effect = np.sqrt(informative_regions)[:, None, None]
    pooled_errors = (weighted_errors / design_effect).sum() + _WIDE_SPREAD_PRIOR_WEEKS * _PRIOR_SPREAD_FACTOR
    pooled_weeks = (weights / design_effect).sum() + _WIDE_SPREAD_PRIOR_WEEKS
    pooled_factor = pooled_errors / pooled_weeks

    region_errors = weighted_errors.sum(axis=(0, 2)) + _POOLED_SPREAD_PRIOR_WEEKS * pooled_factor
    region_weeks = weights.sum(axis=(0, 2)) + _POOLED_SPREAD_PRIOR_WEEKS
    return np.asarray(region_errors / region_weeks)


def _bounded_distribution(median: Array, spread: Array, members: MemberForecasts) -> GrowthDistribution:
    """A fading outbreak's median does not rise, and no upper tail runs away."""
    fading = members.fading[0, :, None]
    median = np.where(fading, np.minimum(median, 0), median)

    last_week = members.last_week[0, :, None]
    room_for_few_cases = np.log((last_week + _CEILING_OFFSET_CASES) / (last_week + 1))
    ceiling = np.where(fading, _FADING_GROWTH_CEILING, _GROWTH_CEILING) + room_for_few_cases
    headroom = np.maximum(ceiling - median, _LEAST_HEADROOM)
    upper_spread = np.minimum(spread, headroom / standard_quantiles(_CEILING_LEVEL))
    return GrowthDistribution(median, spread, upper_spread)
