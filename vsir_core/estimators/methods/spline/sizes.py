"""Fitting the two splines with the number of basis functions that is asked for, or that cross-validation finds."""

from dataclasses import replace
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from vsir_core.arrays import Array, Mask
from vsir_core.estimators.methods.spline.likelihood import SplineModel, maximise_likelihood, spline_basis

# A cubic spline has at least this many basis functions.
_SMALLEST_SIZE = 4
_CANDIDATE_SIZES = (4, 6, 8, 11, 15, 20, 28, 40)
# A candidate needs this many reports, and this many days, for each basis function.
_REPORTS_PER_FUNCTION = 3
_DAYS_PER_FUNCTION = 8
# A size that the user asks for is cut down only as far as this.
_FEWEST_REPORTS_PER_FUNCTION = 2
_FOLDS = 5
# A fold starts from the fit to all days, and is close to its own optimum after this many steps.
_STEPS_PER_FOLD = 4


class FittedSplines(NamedTuple):
    """The result of maximising the likelihood.

    Attributes
    ----------
    model
        The counts, with the bases that were fitted.
    coefficients
        Those of log beta, and then those of log gamma.
    converged
        Whether they are at the maximum.
    """

    model: SplineModel
    coefficients: Array
    converged: bool


def fit_splines(observed: Array, reported: Mask, population: float, size: int | Literal["auto"]) -> FittedSplines:
    """Fit log beta and log gamma to one region's counts.

    Parameters
    ----------
    observed
        I and R in cases, shaped (days, 2). Both must be positive on the first day.
    reported
        False on days that were filled in, shaped (days,).
    population
        The number of people, or infinity if that is unknown.
    size
        The number of basis functions for both rates, which is cut to half the number of reports. With "auto",
        each rate's is chosen by 5-fold cross-validation.

    Returns
    -------
    FittedSplines
        The fit, which may not have converged.
    """
    days = len(observed)
    reports = int(reported.sum())
    weights = reported.astype(float)
    first_active, first_removed = observed[0].tolist()

    @cache
    def fit(beta_size: int, gamma_size: int) -> FittedSplines:
        bases = (spline_basis(days, beta_size), spline_basis(days, gamma_size))
        model = SplineModel(observed, weights, population, bases, start=(first_active, first_removed))
        coefficients, converged = maximise_likelihood(model, model.first_guess())
        return FittedSplines(model, coefficients, converged)

    if size != "auto":
        largest_size = max(reports // _FEWEST_REPORTS_PER_FUNCTION, _SMALLEST_SIZE)
        size = min(size, largest_size)
        return fit(size, size)

    @cache
    def error(beta_size: int, gamma_size: int) -> float:
        return _cross_validation_error(fit(beta_size, gamma_size))

    # Every pair would take too long. Equal sizes are tried first, and then each is varied while the other is held.
    candidates = _candidate_sizes(reports, days)
    common_size = min(candidates, key=lambda candidate: error(candidate, candidate))
    best_for_beta = min(candidates, key=lambda candidate: error(candidate, common_size))
    best_for_gamma = min(candidates, key=lambda candidate: error(best_for_beta, candidate))
    return fit(best_for_beta, best_for_gamma)


def _candidate_sizes(reports: int, days: int) -> list[int]:
    supported_size = min(reports / _REPORTS_PER_FUNCTION, days / _DAYS_PER_FUNCTION)
    return [size for size in _CANDIDATE_SIZES if size <= max(supported_size, _SMALLEST_SIZE)]


def _cross_validation_error(fitted: FittedSplines) -> float:
    """The squared error of I and R on held-out days. It is infinite if the fit to all days did not converge."""
    if not fitted.converged:
        return np.inf

    model = fitted.model
    # The first report starts the recursion, so it is never held out.
    later_reports = np.flatnonzero(model.weights)[1:]
    squared_error = 0.0
    for fold in range(_FOLDS):
        held_out = later_reports[fold::_FOLDS]
        weights = model.weights.copy()
        weights[held_out] = 0
        coefficients, _ = maximise_likelihood(replace(model, weights=weights), fitted.coefficients, _STEPS_PER_FOLD)
        residuals = model.states(coefficients) - model.observed
        squared_error += (residuals[held_out] ** 2).sum()
    return squared_error
