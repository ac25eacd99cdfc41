"""The reciprocal trend beta(t) = b / (t^eta - a) of Sun et al. (2020), equation 6."""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, Index

# The trend is fitted to this many of the last daily estimates at most.
FITTED_DAYS = 14
# The exponents that are tried.
ETAS = np.arange(5, 51) / 10

# The values of ln k that are tried, from a curve that is level to one that has all but vanished by the second day.
_LOG_DECLINE_STEP = 0.35
_LOG_DECLINES = np.arange(-7, 9, _LOG_DECLINE_STEP)
# Keeps a parabola through three equal scores from a division by 0.
_FLATTEST_CURVATURE = -1e-300


@dataclass(frozen=True)
class ReciprocalTrend:
    """Fitted curves, each written as beta(t) = first_beta / (1 + k x(t)).

    x runs from 0 on the first fitted day to 1 on the last, in proportion to t^eta. This is the
    paper's curve, and k >= 0 is its condition that the pole lie before the fitted days.

    Attributes
    ----------
    first_day
        t on the first fitted day.
    last_day
        t on the last fitted day.
    eta_index
        Each curve's eta, as an index into ETAS.
    decline
        Each curve's k. Over the fitted days, beta falls by a factor of 1 + k.
    first_beta
        Each curve's value on the first fitted day, per day.
    """

    first_day: int
    last_day: int
    eta_index: Index
    decline: Array
    first_beta: Array

    def beta(self, t: Array) -> Array:
        """Evaluate the curves.

        Parameters
        ----------
        t
            The times, in days, on the scale of `first_day` and `last_day`.

        Returns
        -------
        Array
            The infection rate per day, shaped (times, curves).
        """
        # In place, since this array is large and is made for every block of every projection.
        values = _scaled_time(t, self.first_day, self.last_day).T[:, self.eta_index]
        values *= self.decline
        values += 1
        return np.divide(self.first_beta, values, out=values)


def days_from_first_estimate(beta: Array) -> int:
    """Give t on the last day of a series, where t is 1 on the day of its first estimate.

    Parameters
    ----------
    beta
        One region's daily estimates, NaN where there is none.

    Returns
    -------
    int
        The days from the first estimate to the series' end, both included.
    """
    return len(beta) - int(np.argmax(~np.isnan(beta)))


def fit_trend(beta: Array, last_day: int) -> ReciprocalTrend:
    """Fit the curve to many series at once, by least squares.

    For fixed eta and k the best first_beta has a closed form. So k is found for every eta, and then the etas are
    compared.

    Parameters
    ----------
    beta
        Infection rates on consecutive days, without NaN, shaped (curves, days).
    last_day
        t on the last of those days.

    Returns
    -------
    ReciprocalTrend
        One curve for each row. A curve can only fall or stay level.
    """
    curves, days = beta.shape
    first_day = last_day - days + 1
    x = _scaled_time(np.arange(first_day, last_day + 1.0), first_day, last_day)
    decline = _best_decline_for_each_eta(beta, x)

    # A regression through the origin of beta on each shape, summed day by day to keep the arrays small.
    cross_product = np.zeros(decline.shape)
    shape_squares = np.zeros(decline.shape)
    for day in range(days):
        shape = 1 / (1 + decline * x[:, day])
        cross_product += shape * beta[:, day, None]
        shape_squares += shape * shape
    first_beta = np.maximum(cross_product / shape_squares, 0)
    explained_squares = cross_product**2 / shape_squares

    best_eta = explained_squares.argmax(axis=-1)
    rows = np.arange(curves)
    return ReciprocalTrend(first_day, last_day, best_eta, decline[rows, best_eta], first_beta[rows, best_eta])


def _scaled_time(t: Array, first_day: int, last_day: int) -> Array:
    """x(t), shaped (ETAS, times)."""
    eta = ETAS[:, None]
    return (t**eta - first_day**eta) / (last_day**eta - first_day**eta)


def _best_decline_for_each_eta(beta: Array, x: Array) -> Array:
    """k, shaped (curves, ETAS): the best of a grid, refined by a parabola through it and its two neighbours."""
    curves, days = beta.shape
    grid_size = len(_LOG_DECLINES)
    # Among shapes of length 1, the best fit has the largest product with beta. So one matrix product scores them all.
    shapes = 1 / (1 + np.exp(_LOG_DECLINES)[:, None] * x[:, None, :])
    shapes /= np.sqrt((shapes**2).sum(axis=-1, keepdims=True))
    scores = (beta @ shapes.reshape(-1, days).T).reshape(curves * len(ETAS), grid_size)

    best = scores.argmax(axis=-1)
    middle = np.clip(best, 1, grid_size - 2)
    flat_scores = scores.ravel()
    flat_middle = np.arange(len(scores)) * grid_size + middle
    left_score = flat_scores[flat_middle - 1]
    middle_score = flat_scores[flat_middle]
    right_score = flat_scores[flat_middle + 1]

    curvature = np.minimum(left_score - 2 * middle_score + right_score, _FLATTEST_CURVATURE)
    steps_to_vertex = (left_score - right_score) / (2 * curvature)
    # A best value at an end of the grid is not refined, and the lowest stands for a level curve.
    steps = np.where(best == middle, steps_to_vertex, best - middle)
    decline = np.where(best == 0, 0, np.exp(_LOG_DECLINES[middle] + _LOG_DECLINE_STEP * steps))
    return decline.reshape(curves, len(ETAS))
