"""The upper tail of a period's cases: negative binomial for counts, and gamma for anything else."""

import numpy as np
from scipy import special

from vsir_core.arrays import Array, Mask

# A negative binomial needs more variance than mean. This much is as good as a Poisson.
_LEAST_DISPERSION = 1.001
# Counts are whole, so no threshold has exactly the chance asked for. Counting half the chance of the count itself
# (the mid-p) makes the rate right on average, where a rare disease would otherwise have far fewer alerts.
_MID_P = 0.5
# It fades where far fewer cases than this are expected, since one step from no case to one then holds the whole rate.
_FEW_EXPECTED = 0.5


def chance_of_reaching(cases: Array, mean: Array, variance: Array, is_counted: Mask) -> Array:
    """Give the chance of so many cases or more.

    Parameters
    ----------
    cases, mean, variance
        The cases seen and their distribution, in one shape.
    is_counted
        Where they are real counts.

    Returns
    -------
    Array
        The chances, with NaN where an input is.
    """
    size, success = _negative_binomial(mean, variance)
    of_count = special.betainc(cases + _mid_p(mean), size, 1 - success)
    of_level = special.gammaincc(mean**2 / variance, cases * mean / variance)
    return np.where(is_counted, of_count, of_level)


def cases_at_chance(chance: float, mean: Array, variance: Array, is_counted: Mask) -> Array:
    """Give the cases that are reached with a certain chance. This is the inverse of `chance_of_reaching`.

    Parameters
    ----------
    chance
        From 0 to 1.
    mean, variance
        The distribution of the cases, in one shape.
    is_counted
        Where they are real counts.

    Returns
    -------
    Array
        The cases, which need not be whole.
    """
    cases = np.full(mean.shape, np.nan)
    counts = is_counted & ~np.isnan(mean)
    size, success = _negative_binomial(mean[counts], variance[counts])
    cases[counts] = special.btdtria(chance, size, 1 - success) - _mid_p(mean[counts])
    levels = ~is_counted
    cases[levels] = special.gammainccinv((mean**2 / variance)[levels], chance) * (variance / mean)[levels]
    return cases


def rough_quantile(mean: Array, variance: Array, score: float) -> Array:
    """Approximate the count that lies a standard normal score high, by the Cornish-Fisher expansion. It is quick."""
    skew = (score**2 - 1) / 6 * np.maximum(2 * variance / mean - 1, 0)
    return mean + score * np.sqrt(variance) + skew


def _mid_p(mean: Array) -> Array:
    return _MID_P * mean / (mean + _FEW_EXPECTED)


def _negative_binomial(mean: Array, variance: Array) -> tuple[Array, Array]:
    dispersion = np.maximum(variance / mean, _LEAST_DISPERSION)
    return mean / (dispersion - 1), 1 / dispersion
