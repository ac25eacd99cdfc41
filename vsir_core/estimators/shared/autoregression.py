"""An AR(n) model with a constant, fitted by least squares, with which Li et al. (2021) project R."""

import numpy as np

from vsir_core.arrays import Array
from vsir_core.estimators.method import Z95

_HIGHEST_ORDER = 10
# A series needs this many values for each lag that is considered.
_VALUES_PER_LAG = 4


def partial_autocorrelation(series: Array, lags: int) -> Array:
    """The partial autocorrelations of a series, by the Yule-Walker equations.

    Parameters
    ----------
    series
        One value a day, with none missing.
    lags
        The longest lag, in days.

    Returns
    -------
    Array
        Shaped (lags,), for lags 1 and up.
    """
    centred = series - series.mean()
    days = len(centred)
    # Its scale cancels in the equations, so the autocovariance is left as a sum.
    autocovariance = np.array([centred[: days - lag] @ centred[lag:] for lag in range(lags + 1)])
    days_apart = np.abs(np.arange(lags) - np.arange(lags)[:, None])
    covariance_matrix = autocovariance[days_apart]

    partial = np.empty(lags)
    for order in range(1, lags + 1):
        coefficients = np.linalg.lstsq(covariance_matrix[:order, :order], autocovariance[1 : order + 1])[0]
        partial[order - 1] = coefficients[-1]
    return partial


def choose_order(series: Array) -> int:
    """The number of leading lags whose partial autocorrelation is significant at the 5% level.

    Parameters
    ----------
    series
        One value a day, with none missing.

    Returns
    -------
    int
        The order n of the model, from 1 to 10.
    """
    longest_lag = int(np.clip(len(series) // _VALUES_PER_LAG, 1, _HIGHEST_ORDER))
    threshold = Z95 / np.sqrt(len(series))
    significant = np.abs(partial_autocorrelation(series, longest_lag)) > threshold
    leading_lags = int(np.logical_and.accumulate(significant).sum())
    return max(leading_lags, 1)


def project(series: Array, order: int, days: int) -> tuple[Array, Array]:
    """Fit the model to a series, and run it forward.

    Parameters
    ----------
    series
        One value a day, with none missing.
    order
        n, the number of earlier days on which each day is regressed.
    days
        The horizon, in days.

    Returns
    -------
    mean, standard_error
        Each shaped (days,). The error is that of the innovations to come, with the coefficients taken as known.
    """
    earlier_values = np.lib.stride_tricks.sliding_window_view(series[:-1], order)
    design = np.c_[np.ones(len(earlier_values)), earlier_values]
    outcome = series[order:]
    coefficients = np.linalg.lstsq(design, outcome)[0]
    innovation_variance = np.mean((outcome - design @ coefficients) ** 2)
    constant = coefficients[0]
    lag_coefficients = coefficients[1:]  # the longest lag first

    path = list(series[-order:])
    # What an innovation of 1 adds on its own day and on each day after, preceded by zeros to fill the lags.
    impulse_response = [0.0] * (order - 1) + [1.0]
    for _ in range(days):
        path.append(constant + lag_coefficients @ path[-order:])
        impulse_response.append(float(lag_coefficients @ impulse_response[-order:]))

    variance = innovation_variance * np.cumsum(np.square(impulse_response[order - 1 : -1]))
    return np.array(path[order:]), np.sqrt(variance)
