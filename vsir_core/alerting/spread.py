"""How far a series strays from what is expected of it, as its own past errors show."""

import numpy as np

from vsir_core.alerting.tails import rough_quantile
from vsir_core.arrays import Array, Mask

# Tuned as the constants in expectation.py were.
# The variance is in proportion to mean * (1 + mean / size), for the one of these sizes that fits best.
_SIZES = (np.inf, 20.0, 2.0)
# An error counts as at most this many standard deviations, and one case.
_MOST_SCORE = 2.4
# The errors are joined by this many imagined ones: the noise of a count, and this share of the mean.
_PRIOR_PERIODS = 2.0
_PRIOR_VARIATION = 0.1
# The variance is raised by this over the number of errors, for what is unknown of the mean and of itself.
_DEGREES_OF_FREEDOM = 6.0
# Added to a variance before dividing by it, so that one case where next to none was expected does not outweigh all.
_SMALL_VARIANCE = 0.2
# A share or a level is taken to vary by at least this share of its mean.
_LEAST_VARIATION = 0.01


def error_variance(cases: Array, mean: Array, weights: Array, is_counted: Mask) -> Array:
    """Fit the variance as a function of the mean.

    Parameters
    ----------
    cases, mean
        What was seen and what was predicted, shaped (series, periods).
    weights
        How much each period's error counts, up to 1. Some of each series must be above 0.
    is_counted
        Whether a series holds real counts, shaped (series, 1).

    Returns
    -------
    Array
        The variance of every period, also of those without weight.
    """
    errors_known = _total(weights)
    prior_share = _PRIOR_PERIODS / (errors_known + _PRIOR_PERIODS)
    least_variance = np.where(is_counted, mean, (_LEAST_VARIATION * mean) ** 2)
    prior_variance = least_variance + (_PRIOR_VARIATION * mean) ** 2

    def fitted(shape: Array, squared_errors: Array) -> Array:
        precision = weights / (shape + _SMALL_VARIANCE)
        scatter = (1 - prior_share) * _total(precision * squared_errors)
        scatter += prior_share * _total(precision * prior_variance)
        return np.maximum(shape * scatter / _total(precision * shape), least_variance)

    best_variance = mean
    best_loss = np.full(errors_known.shape, np.inf)
    for size in _SIZES:
        shape = mean * (1 + mean / size)
        highest = rough_quantile(mean, fitted(shape, (cases - mean) ** 2), _MOST_SCORE) + 1
        squared_errors = (np.minimum(cases, highest) - mean) ** 2
        variance = fitted(shape, squared_errors)
        padded = variance + _SMALL_VARIANCE
        loss = _total(weights * (np.log(padded) + squared_errors / padded))
        best_variance = np.where(loss < best_loss, variance, best_variance)
        best_loss = np.minimum(loss, best_loss)
    return best_variance * (1 + _DEGREES_OF_FREEDOM / (errors_known + _PRIOR_PERIODS))


def _total(values: Array) -> Array:
    return values.sum(axis=-1, keepdims=True)
