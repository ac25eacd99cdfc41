"""One region's spline fit: cross-validated sizes, delta-method bands, and the projection."""

from dataclasses import replace

import numpy as np
from scipy.linalg.lapack import dtbtrs

from vsir_core.arrays import Array
from vsir_core.estimators.method import AHEAD, Z95
from vsir_core.estimators.spline_model import Model, basis, maximise

FOLDS = 5
SIZES = (4, 6, 8, 11, 15, 20, 28, 40)
# A fold starts from the fit to all days, and is next to its own after a few steps.
_FOLD_STEPS = 4


def sized(model: Model, sizes: tuple[int, int]) -> Model:
    return replace(model, bases=(basis(len(model.observed), sizes[0]), basis(len(model.observed), sizes[1])))


def cross_validate(model: Model) -> tuple[Model, Array, bool]:
    """The basis sizes with the least squared error of I and R on held-out days.

    Equal sizes are tried first, then each size is varied in turn while the other is held.
    """
    reports = np.flatnonzero(model.weights)
    allowed = [size for size in SIZES if size <= max(4, min(len(reports) / 3, len(model.observed) / 8))]
    tried: dict[tuple[int, int], tuple[float, Model, Array, bool]] = {}

    def error(sizes: tuple[int, int]) -> float:
        if sizes not in tried:
            candidate = sized(model, sizes)
            coefficients, converged = maximise(candidate, candidate.first_guess())
            squares = 0.0 if converged else np.inf
            for fold in range(FOLDS if converged else 0):
                held, weights = reports[1 + fold :: FOLDS], model.weights.copy()
                weights[held] = 0
                fitted = candidate.states(maximise(replace(candidate, weights=weights), coefficients, _FOLD_STEPS)[0])
                squares += ((fitted - model.observed)[held] ** 2).sum()
            tried[sizes] = squares, candidate, coefficients, converged
        return tried[sizes][0]

    best = min(((size, size) for size in allowed), key=error)
    best = min(((size, best[1]) for size in allowed), key=error)
    best = min(((best[0], size) for size in allowed), key=error)
    return tried[best][1:]


def _covariances(model: Model, coefficients: Array, calibrated: bool) -> tuple[Array, Array]:
    """The covariance of the coefficients, for the bands of the counts and for those of the rates."""
    states = model.states(coefficients)
    inverse = np.linalg.pinv(model.derivatives(coefficients, states)[1] + model.penalty(), hermitian=True)
    if not calibrated:
        return inverse, inverse
    seen = model.weights > 0
    residuals = ((model.observed - states) / np.sqrt(np.maximum(states, 1)))[seen]
    squares = max((residuals**2).sum(), 1e-12)
    dispersion = max(squares / max(residuals.size - len(coefficients), 1), 1)
    correlation = np.clip((residuals[1:] * residuals[:-1]).sum() / squares, 0, 0.98)

    # The likelihood takes each day's total as new evidence, but chance in one day's flows stays in
    # every later total. This carries that chance through the recursion into the coefficients.
    infections, removals, band = model.flows(coefficients, states)
    weighted = model.jacobian(coefficients, states) * (model.weights[:, None] / states).reshape(-1, 1)
    influence = dtbtrs(band, weighted, uplo="L", trans="T", diag="U")[0] @ inverse
    of_rates = dispersion * inverse
    totals = [(states.sum(axis=1), model.observed.sum(axis=1)), (states[:, 1], model.observed[:, 1])]
    pushes = [(infections, influence[2::2]), (removals, influence[3::2] - influence[2::2])]
    for (fitted, observed), (flow, push) in zip(totals, pushes, strict=True):
        expected, found = np.diff(fitted[seen]), np.diff(observed[seen])
        pearson = ((found - expected) ** 2 / np.maximum(expected, 1)).sum() / max(len(found) - len(coefficients) / 2, 1)
        of_rates = of_rates + max(pearson, 1) * (push * flow[:, None]).T @ push
    return inverse * dispersion * (1 + correlation) / (1 - correlation), of_rates


def _variance(gradient: Array, covariance: Array) -> Array:
    return np.maximum(((gradient @ covariance) * gradient).sum(axis=-1), 0)


def _banded(name: str, values: Array, log_variance: Array) -> dict[str, Array]:
    factor = np.exp(np.minimum(Z95 * np.sqrt(log_variance), 10))
    return {name: values, f"{name}_low": values / factor, f"{name}_high": values * factor}


def _count_variance(model: Model, coefficients: Array, covariance: Array) -> tuple[Array, Array]:
    states = model.states(coefficients)
    relative = model.jacobian(coefficients, states) / np.maximum(states, 1e-100).reshape(-1, 1)
    return np.maximum(states, 0), _variance(relative, covariance).reshape(-1, 2)


def _counts(states: Array, variance: Array) -> dict[str, Array]:
    return _banded("fitted_active", states[:, 0], variance[:, 0]) | _banded(
        "fitted_removed", states[:, 1], variance[:, 1]
    )


def curves(model: Model, coefficients: Array, calibrated: bool) -> tuple[dict[str, Array], dict[str, Array]]:
    """The fitted series with their bands, and I and R ahead with both rates held at their last values."""
    of_counts, of_rates = _covariances(model, coefficients, calibrated)
    (beta, gamma), (first, second) = model.rates(coefficients), model.bases
    states, variance = _count_variance(model, coefficients, of_counts)
    series = _counts(states, variance)
    series |= _banded("beta", beta, _variance(np.hstack([first, 0 * second]), of_rates))
    series |= _banded("gamma", gamma, _variance(np.hstack([0 * first, second]), of_rates))
    series |= _banded("r", beta / gamma, _variance(np.hstack([first, -second]), of_rates))
    if max(beta[-1], gamma[-1]) >= 1:
        return series, {}  # the daily recursion breaks down at such rates
    held = (np.tile(first[-2], (AHEAD + 1, 1)), np.tile(second[-2], (AHEAD + 1, 1)))
    future, spread = _count_variance(
        replace(model, bases=held, start=tuple(states[-1].tolist())), coefficients, of_rates
    )
    return series, _counts(future[1:], (spread + variance[-1])[1:])
