"""What each series is expected to count: its seasonal curve, scaled by its recent level, with the spread of its errors.

A series that keeps to its curve gets a level that moves slowly, and so a sharp test. One whose seasons come early or
late gets a level that follows the last weeks. Its own past errors decide which.
"""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from vsir_core.alerting.observations import Observations
from vsir_core.alerting.seasonal_curve import PRIOR_CASES, seasonal_curve
from vsir_core.alerting.usual import BASELINE_YEARS, MAX_YEARS_BACK
from vsir_core.arrays import Array, Index, Mask, lag
from vsir_core.datasets.units import Unit

# The model is fitted anew after this many periods, and after each one while the data is short.
_REFIT_PERIODS = {Unit.WEEK: 4, Unit.MONTH: 1}
_SHORT_DATA_PERIODS = 16
MIN_PERIODS = 3

_HALF_LIVES = (40.0, 10.0, 3.0, 1.0, 0.4)
_LEVEL_PRIOR_CASES = 2.0
_TEMPER = 0.5
_OUTBREAK_SCORE = 2.8
_CLEAN_SCORE = 2.5
# The variance is in proportion to expected * (1 + expected / size), for the one of these sizes that fits best.
_SIZES = (np.inf, 50.0, 5.0)
_PRIOR_PERIODS = 2.0
_PRIOR_VARIATION = 0.15
_INFLATE = 1.05
_DOF = 6.0
_SMALL = 0.2
_ERROR_HALF_LIFE_YEARS = 3.0


@dataclass(frozen=True, eq=False)
class Expectation:
    """The distribution of some periods' cases. Each is shaped (series, periods), and NaN where too little came before.

    Attributes
    ----------
    mean, variance
        Of the period's cases.
    previous_score
        How many standard deviations the period before lay above its own mean.
    """

    mean: Array
    variance: Array
    previous_mean: Array
    previous_variance: Array


def expect(observations: Observations, periods: Index, is_seasonal: Mask) -> Expectation:
    """Predict the cases of some periods, each from those before it.

    Parameters
    ----------
    observations
        Consecutive weeks or months.
    periods
        The periods wanted, as ascending positions in those.
    is_seasonal
        Where there are enough past years for a seasonal curve, shaped (series, periods wanted).

    Returns
    -------
    Expectation
        For the periods wanted. It does not depend on which others are wanted.
    """
    cases = observations.baseline_cases
    results = np.full((4, *is_seasonal.shape), np.nan)
    refit_periods = _REFIT_PERIODS[observations.unit]
    last_refit = np.where(periods < _SHORT_DATA_PERIODS, periods, periods - periods % refit_periods)
    for refit in np.unique(last_refit[last_refit >= MIN_PERIODS]):
        wanted = np.flatnonzero(last_refit == refit)
        first = _first_of_baseline(observations, refit)
        window = slice(first, periods[wanted[-1]] + 1)
        has_enough = (~np.isnan(cases[:, first:refit])).sum(axis=-1) >= MIN_PERIODS
        for with_seasons in (True, False):
            applies = is_seasonal[:, wanted] == with_seasons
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
    weights = (is_fitted & has_level) * 0.5 ** (-years / _ERROR_HALF_LIFE_YEARS)

    # A first fit finds the outbreaks, so that they do not raise the level of the second.
    mean = _scaled_by_level(curve, cases, is_known, weights / (1 + curve / _SIZES[-1]))
    variance = _variance(cases, mean, weights, is_counted)
    ordinary = np.minimum(cases, _upper_limit(mean, variance, _CLEAN_SCORE))
    mean = _scaled_by_level(curve, ordinary, is_known, weights * mean / variance)
    return mean, _variance(cases, mean, weights, is_counted)


def _scaled_by_level(curve: Array, cases: Array, is_known: Mask, weights: Array) -> Array:
    """Scale the curve by the ratio of recent cases to it. Half-lives count by how well they predicted the past."""
    candidates = []
    losses = []
    level = np.ones(curve.shape)
    known_curve = is_known * curve
    for half_life in _HALF_LIVES:
        recent_cases = _decayed_sum_before(cases, half_life)
        recent_curve = _decayed_sum_before(known_curve, half_life)
        # With few cases to go by, each level leans on the slower one before it.
        level = (recent_cases + _LEVEL_PRIOR_CASES) / (recent_curve + _LEVEL_PRIOR_CASES / level)
        mean = curve * level
        candidates.append(mean)
        losses.append((weights * (mean - cases * np.log(mean))).sum(axis=-1, keepdims=True))

    loss = np.array(losses)
    shares = np.exp(-_TEMPER * (loss - loss.min(axis=0)))
    shares /= shares.sum(axis=0)
    return sum((share * mean for share, mean in zip(shares, candidates, strict=True)), np.zeros(curve.shape))


def _decayed_sum_before(values: Array, half_life: float) -> Array:
    return lfilter([0.0, 1.0], [1.0, -(0.5 ** (1 / half_life))], values, axis=-1)


def _variance(cases: Array, mean: Array, weights: Array, is_counted: Mask) -> Array:
    """The variance at each mean, as the past errors show it once outbreaks are cut down."""
    total_weight = weights.sum(axis=-1, keepdims=True)
    least_variance = np.where(is_counted, mean, 1e-4 * mean**2)
    prior_variance = least_variance + (_PRIOR_VARIATION * mean) ** 2

    def scale_of(squared_errors: Array, shape: Array) -> Array:
        scatter = (weights * squared_errors / (shape + _SMALL)).sum(axis=-1, keepdims=True)
        prior = (weights * prior_variance / (shape + _SMALL)).sum(axis=-1, keepdims=True) / np.maximum(
            total_weight, 1e-9
        )
        information = (weights * shape / (shape + _SMALL)).sum(axis=-1, keepdims=True)
        return (scatter + _PRIOR_PERIODS * prior + 1e-9) / (
            information * (1 + _PRIOR_PERIODS / np.maximum(total_weight, 1e-9)) + 1e-9
        )

    squared_errors = (cases - mean) ** 2
    variance = mean
    best_loss = np.full(total_weight.shape, np.inf)
    for size in _SIZES:
        shape = mean * (1 + mean / size)
        candidate = np.maximum(scale_of(squared_errors, shape) * shape, least_variance)
        cut = (np.minimum(cases, _upper_limit(mean, candidate, _OUTBREAK_SCORE)) - mean) ** 2
        candidate = np.maximum(scale_of(cut, shape) * shape, least_variance)
        loss = (weights * (np.log(candidate + _SMALL) + cut / (candidate + _SMALL))).sum(axis=-1, keepdims=True)
        variance = np.where(loss < best_loss, candidate, variance)
        best_loss = np.minimum(loss, best_loss)
    return variance * (_INFLATE + _DOF / (total_weight + _PRIOR_PERIODS))


def _upper_limit(mean: Array, variance: Array, score: float) -> Array:
    """A quick negative binomial quantile, by the Cornish-Fisher expansion."""
    return mean + score * np.sqrt(variance) + (score**2 - 1) / 6 * np.maximum(2 * variance / mean - 1, 0)
