"""What each series is expected to count: its seasonal curve, scaled by its recent level.

A series that keeps to its curve gets a level that moves slowly, and so a sharp test. One whose seasons come early or
late gets a level that follows the last weeks. Its own past errors decide which.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_banded
from scipy.special import softmax

from vsir_core.alerting.observations import Observations
from vsir_core.alerting.seasonal_curve import PRIOR_CASES, seasonal_curve
from vsir_core.alerting.spread import error_variance
from vsir_core.alerting.tails import rough_quantile
from vsir_core.alerting.usual import BASELINE_YEARS, MAX_YEARS_BACK
from vsir_core.arrays import Array, Index, Mask, lag
from vsir_core.datasets.units import Unit

# The model is fitted anew after this many periods, and after each one while the data is short.
_REFIT_PERIODS = {Unit.WEEK: 4, Unit.MONTH: 1}
_SHORT_DATA_PERIODS = 16
MIN_PERIODS = 3

# The constants below were tuned on simulated regular and irregular seasons, and on German influenza up to 2013.
# The half-lives of the candidate levels, in periods. The slow ones skip outbreaks, and the fast ones follow them.
_SLOW_HALF_LIVES = (40.0, 10.0)
_FAST_HALF_LIVES = (3.0, 1.0, 0.4)
_LEVEL_PRIOR_CASES = 1.0
_MOMENTUM = 0.5
# Errors of neighbouring periods are alike, so the likelihood of a candidate is taken to this power.
_LIKELIHOOD_POWER = 0.5
_ERROR_HALF_LIFE_YEARS = 3.0
# Two periods that together lie this many standard deviations high are an outbreak, and weigh next to nothing.
_OUTBREAK_SCORE = 2.7
_OUTBREAK_WEIGHT = 0.01
# No single period moves a level by more than this many standard deviations.
_MOST_LEVEL_SCORE = 2.5
# Until errors say otherwise, the cases vary as those of a negative binomial of this size.
_FIRST_SIZE = 2.0


@dataclass(frozen=True, eq=False)
class Expectation:
    """The distribution of some periods' cases. Each is shaped (series, periods), and NaN where too little came before.

    Attributes
    ----------
    mean, variance
        Of the period's cases.
    previous_mean, previous_variance
        Of those of the period before.
    """

    mean: Array
    variance: Array
    previous_mean: Array
    previous_variance: Array


def expect(observations: Observations, periods: Index, is_seasonal: Mask, is_needed: Mask) -> Expectation:
    """Predict the cases of some periods, each from those before it.

    Parameters
    ----------
    observations
        Consecutive weeks or months.
    periods
        The periods wanted, as ascending positions in those.
    is_seasonal
        Where there are enough past years for a seasonal curve, shaped (series, periods wanted).
    is_needed
        In the same shape. The rest is left NaN, which saves fitting it.

    Returns
    -------
    Expectation
        For the periods wanted. It does not depend on which others are wanted.
    """
    cases = observations.baseline_cases
    results = np.full((4, *is_seasonal.shape), np.nan)
    refit_periods = _REFIT_PERIODS[observations.unit]
    last_refit = np.where(periods < _SHORT_DATA_PERIODS, periods, periods - periods % refit_periods)
    for refit in np.unique(last_refit[(last_refit >= MIN_PERIODS) & is_needed.any(axis=0)]):
        wanted = np.flatnonzero(last_refit == refit)
        first = _first_of_baseline(observations, refit)
        window = slice(first, periods[wanted[-1]] + 1)
        has_enough = (~np.isnan(cases[:, first:refit])).sum(axis=-1) >= MIN_PERIODS
        for with_seasons in (True, False):
            applies = is_needed[:, wanted] & (is_seasonal[:, wanted] == with_seasons)
            rows = np.flatnonzero(has_enough & applies.any(axis=-1))
            if not len(rows):
                continue
            mean, variance = _predict(
                cases[rows, window],
                observations.exposure[rows, window],
                observations.is_counted[rows, refit - 1 : refit],
                years=(np.arange(window.start, window.stop) - refit) / observations.unit.per_year,
                with_seasons=with_seasons,
            )
            columns = periods[wanted] - first
            found = [mean[:, columns], variance[:, columns], mean[:, columns - 1], variance[:, columns - 1]]
            cells = (slice(None), rows[:, None], wanted)
            results[cells] = np.where(applies[rows], found, results[cells])
    return Expectation(*results)


def _first_of_baseline(observations: Observations, refit: int) -> int:
    """The period from which there are five years that are not excluded."""
    per_year = observations.unit.per_year
    included = np.flatnonzero(~observations.is_excluded[:refit])[-round(BASELINE_YEARS * per_year) :]
    return max(included[0] if len(included) else 0, refit - round(MAX_YEARS_BACK * per_year))


def _predict(cases: Array, exposure: Array, is_counted: Mask, years: Array, with_seasons: bool) -> tuple[Array, Array]:
    """The mean and variance of each period. Parameters are learnt where `years` is negative, and levels throughout."""
    is_known = ~np.isnan(cases)
    is_fitted = is_known & (years < 0)
    cases = np.nan_to_num(cases)
    if with_seasons:
        curve = seasonal_curve(np.where(is_fitted, cases, np.nan), exposure, years)
    else:
        total_cases = (is_fitted * cases).sum(axis=-1, keepdims=True) + PRIOR_CASES
        curve = exposure * total_cases / (is_fitted * exposure).sum(axis=-1, keepdims=True)

    # The first period has no level to go by, so its error says nothing.
    has_level = lag(np.cumsum(is_known, axis=-1), fill=0) > 0
    weights = np.where(is_fitted & has_level, 0.5 ** (-years / _ERROR_HALF_LIFE_YEARS), 0.0)

    # A first fit finds the outbreaks, so that they raise neither the level nor the variance of the second.
    mean = _scaled_by_level(curve, cases, is_known, is_known, weights / (1 + curve / _FIRST_SIZE))
    variance = error_variance(cases, mean, weights, is_counted)
    is_outbreak = _outbreaks(cases, mean, variance, is_past=years < 0)
    weights = np.where(is_outbreak, _OUTBREAK_WEIGHT * weights, weights)
    tamed_cases = np.minimum(cases, rough_quantile(mean, variance, _MOST_LEVEL_SCORE))
    mean = _scaled_by_level(curve, tamed_cases, is_known, is_known & ~is_outbreak, weights * mean / variance)
    return mean, error_variance(cases, mean, weights, is_counted)


def _outbreaks(cases: Array, mean: Array, variance: Array, is_past: Mask) -> Mask:
    """The periods that are too high together with the one before, or in the past also with the one after."""
    pair_limit = rough_quantile(mean + lag(mean), variance + lag(variance), _OUTBREAK_SCORE) + 1
    ends_high_pair = cases + lag(cases) > pair_limit
    begins_high_pair = np.pad((ends_high_pair & is_past)[:, 1:], ((0, 0), (0, 1)))
    return ends_high_pair | begins_high_pair


def _scaled_by_level(curve: Array, cases: Array, is_known: Mask, is_ordinary: Mask, weights: Array) -> Array:
    """Scale the curve by the ratio of recent cases to it. Each half-life counts by how well it predicted the past."""
    levels = []
    level = np.ones(curve.shape)
    for half_lives, is_used in ((_SLOW_HALF_LIVES, is_ordinary), (_FAST_HALF_LIVES, is_known)):
        used_cases, used_curve = is_used * cases, is_used * curve
        for half_life in half_lives:
            recent_cases = _decayed_sum_before(used_cases, half_life)
            recent_curve = _decayed_sum_before(used_curve, half_life)
            # With few cases to go by, each level leans on the slower one before it.
            level = (recent_cases + _LEVEL_PRIOR_CASES) / (recent_curve + _LEVEL_PRIOR_CASES / level)
            levels.append(level)
    # A season that comes early keeps drawing away from the curve, so one candidate carries that movement on.
    levels.append(level * (level / levels[len(_SLOW_HALF_LIVES)]) ** _MOMENTUM)

    candidates = curve * np.array(levels)
    log_likelihood = (weights * (cases * np.log(candidates) - candidates)).sum(axis=-1, keepdims=True)
    return (softmax(_LIKELIHOOD_POWER * log_likelihood, axis=0) * candidates).sum(axis=0)


def _decayed_sum_before(values: Array, half_life: float) -> Array:
    """Solve sum[t] - decay * sum[t - 1] = values[t - 1]. scipy.signal could too, but takes a second to import."""
    periods = values.shape[-1]
    decay = 0.5 ** (1 / half_life)
    diagonals = np.repeat([[1.0], [-decay]], periods, axis=1)
    earlier_values = lag(values, fill=0).reshape(-1, periods)
    return solve_banded((1, 0), diagonals, earlier_values.T, check_finite=False).T.reshape(values.shape)
