"""An AR(n) model with a constant, fitted by least squares."""

import numpy as np

from vsir_core.arrays import Array
from vsir_core.estimators.method import Z95

HIGHEST_ORDER = 10


def partial_autocorrelation(series: Array, lags: int) -> Array:
    """For lags 1 and up, by the Yule-Walker equations."""
    centred = series - series.mean()
    covariance = np.array([centred[: len(centred) - k] @ centred[k:] for k in range(lags + 1)])
    matrix = covariance[np.abs(np.arange(lags) - np.arange(lags)[:, None])]
    return np.array([np.linalg.lstsq(matrix[:k, :k], covariance[1 : k + 1])[0][-1] for k in range(1, lags + 1)])


def choose_order(series: Array) -> int:
    """The lags up to the first whose partial autocorrelation is not significant, and at least 1."""
    partial = partial_autocorrelation(series, max(min(HIGHEST_ORDER, len(series) // 4), 1))
    return max(int(np.cumprod(np.abs(partial) > Z95 / np.sqrt(len(series))).sum()), 1)


def project(series: Array, order: int, days: int) -> tuple[Array, Array]:
    """The mean of each day ahead, and its standard error."""
    past = np.lib.stride_tricks.sliding_window_view(series[:-1], order)
    design = np.c_[np.ones(len(past)), past]
    coefficients = np.linalg.lstsq(design, series[order:])[0]
    variance = np.mean((series[order:] - design @ coefficients) ** 2)
    path, response = list(series[-order:]), [0.0] * (order - 1) + [1.0]
    for _ in range(days):
        path.append(coefficients[0] + coefficients[1:] @ path[-order:])
        response.append(float(coefficients[1:] @ response[-order:]))
    return np.array(path[order:]), np.sqrt(variance * np.cumsum(np.square(response[order - 1 : -1])))
