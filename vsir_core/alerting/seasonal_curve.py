"""The course of an ordinary year: a regression of each series on a trend and a few harmonics."""

import numpy as np

from vsir_core.arrays import Array

_HARMONICS = 3
# Prior standard deviations on the log scale: of the trend a year, and of the first harmonic. Higher ones are smaller.
_TREND_PRIOR = 0.1
_SEASON_PRIOR = 1.0
_LEVEL_PRIOR = 100.0
_ITERATIONS = 3
# Beyond this many cases a period, more cases tell little more, since seasons differ in height.
_CASES_OF_FULL_WEIGHT = 10.0
# A period more than this many standard deviations above the curve counts as only that far above it.
_OUTBREAK_SCORE = 3.0
# Added to each series' cases, so that one which never had any still has a curve.
PRIOR_CASES = 0.5
# Guards against series of next to no cases, or of hardly any noise.
_LOG_RANGE = 30.0
_SMALL_VARIANCE = 0.5
_LEAST_DISPERSION = 0.1
_LONGEST_STEP = 20.0


def seasonal_curve(cases: Array, exposure: Array, years: Array) -> Array:
    """Fit a negative binomial regression with a ridge penalty to every series at once.

    Parameters
    ----------
    cases
        Shaped (series, periods), with NaN in the periods that are not to be fitted.
    exposure
        What the cases are in proportion to, in the same shape.
    years
        The time of each period in years, shaped (periods,).

    Returns
    -------
    Array
        The expected cases of every period, also of those that were not fitted.
    """
    design, prior_precision = _design(years)
    products = (design[:, :, None] * design[:, None, :]).reshape(len(years), -1)
    is_known = ~np.isnan(cases)
    known = np.maximum(is_known.sum(axis=-1, keepdims=True), 1)
    cases = np.where(is_known, cases + PRIOR_CASES / known, 0.0)

    def solve(log_rates: Array, weights: Array) -> Array:
        information = (weights @ products).reshape(len(cases), len(prior_precision), -1) + np.diag(prior_precision)
        coefficients = np.linalg.solve(information, ((weights * log_rates) @ design)[..., None])[..., 0]
        return np.clip(coefficients @ design.T, -_LOG_RANGE, _LOG_RANGE)

    # Least squares on the log scale start near the answer, and are little moved by an epidemic year.
    offset = np.minimum(cases.sum(axis=-1, keepdims=True) / known, 1.0) + PRIOR_CASES / known
    log_rate = solve(np.log((cases + offset / 2) / exposure), 1.0 * is_known)
    for _ in range(_ITERATIONS):
        expected = exposure * np.exp(log_rate)
        variance = expected * (1 + expected / _CASES_OF_FULL_WEIGHT)
        errors = np.where(is_known, cases - expected, 0.0)
        dispersion = _dispersion(errors**2 / (variance + _SMALL_VARIANCE), known)
        errors = np.minimum(errors, _OUTBREAK_SCORE * np.sqrt(dispersion * (variance + _SMALL_VARIANCE)) + 1)
        weights = is_known * expected**2 / (variance * np.maximum(dispersion, _LEAST_DISPERSION))
        log_rate = solve(log_rate + np.minimum(errors / expected, _LONGEST_STEP), weights)
    return exposure * np.exp(log_rate)


def _design(years: Array) -> tuple[Array, Array]:
    """The regressors, shaped (periods, terms), and the prior precision of each term."""
    orders = np.arange(1, _HARMONICS + 1)
    angles = 2 * np.pi * years[:, None] * orders
    design = np.column_stack([np.ones(len(years)), years, np.cos(angles), np.sin(angles)])
    harmonic_priors = _SEASON_PRIOR / orders**2
    priors = np.concatenate([[_LEVEL_PRIOR, _TREND_PRIOR], harmonic_priors, harmonic_priors])
    return design, priors**-2.0


def _dispersion(squared_errors: Array, known: Array) -> Array:
    """Their mean, in which no outbreak counts for more than a few typical errors."""
    typical = (np.sqrt(squared_errors).sum(axis=-1, keepdims=True) / known) ** 2 * np.pi / 2
    return np.minimum(squared_errors, 2 * _OUTBREAK_SCORE**2 * typical).sum(axis=-1, keepdims=True) / known
