"""The reciprocal trend beta(t) = b / (t^eta - a) of Sun et al. (2020), equation 6."""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, Index

FITTED_DAYS = 14
ETAS = np.arange(5, 51) / 10
# ln k, from a curve that is level to one that has all but vanished by the second day.
_STEP = 0.35
_LOG_FALLS = np.arange(-7, 9, _STEP)


@dataclass(frozen=True)
class ReciprocalTrend:
    """Fitted curves, each written as beta(t) = level / (1 + k x(t)).

    x runs from 0 on the first fitted day to 1 on the last, in proportion to t^eta. This is the
    paper's curve, and k >= 0 is its condition that the pole lie before the fitted days.
    """

    first: int
    last: int
    eta: Index  # into ETAS
    fall: Array  # k
    level: Array

    def beta(self, t: Array) -> Array:
        """Shaped (times, curves)."""
        values = _progress(t, self.first, self.last).T[:, self.eta]
        values *= self.fall
        values += 1
        return np.divide(self.level, values, out=values)


def _progress(t: Array, first: int, last: int) -> Array:
    eta = ETAS[:, None]
    return (t**eta - first**eta) / (last**eta - first**eta)


def fit_trend(beta: Array, last: int) -> ReciprocalTrend:
    """Least squares for each row of beta, whose values end on day t = `last`.

    For fixed eta and k the level has a closed form, so one matrix product scores a grid for all
    rows. A parabola through the best three k then refines each eta before they are compared.
    """
    curves, days = beta.shape
    first = last - days + 1
    x = _progress(np.arange(first, last + 1.0), first, last)
    shapes = 1 / (1 + np.exp(_LOG_FALLS)[:, None] * x[:, None, :])
    shapes /= np.sqrt((shapes**2).sum(axis=-1, keepdims=True))
    scores = (beta @ shapes.reshape(-1, days).T).reshape(curves * len(ETAS), -1)

    best = scores.argmax(axis=-1)
    middle = np.clip(best, 1, len(_LOG_FALLS) - 2)
    at = np.arange(len(scores)) * len(_LOG_FALLS) + middle
    left, centre, right = (scores.ravel()[at + offset] for offset in (-1, 0, 1))
    bend = np.minimum(left - 2 * centre + right, -1e-300)
    shift = np.where(best == middle, (left - right) / (2 * bend), best - middle)
    fall = np.where(best == 0, 0, np.exp(_LOG_FALLS[middle] + _STEP * shift)).reshape(curves, -1)

    overlap, size = np.zeros((2, *fall.shape))
    for day in range(days):
        shape = 1 / (1 + fall * x[:, day])
        overlap += shape * beta[:, day, None]
        size += shape * shape
    eta, rows = (overlap**2 / size).argmax(axis=-1), np.arange(curves)
    return ReciprocalTrend(first, last, eta, fall[rows, eta], np.maximum(overlap / size, 0)[rows, eta])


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
