"""The two local regressions of Sun et al. (2020), section 5."""

import numpy as np

from vsir_core.arrays import Array, change, divide, lag, log, window_dot, window_sum


def slope_weights(window: int) -> Array:
    """The weights that give a least-squares slope on time."""
    time = np.arange(window) - (window - 1) / 2
    return time / (time @ time)


def growth_rate(active: Array, window: int) -> Array:
    """g(t), the slope of log I over the window that ends on each day (equation 5)."""
    return window_dot(log(active), slope_weights(window))


def removal_rate(active: Array, removed: Array, window: int) -> Array:
    """gamma(t), the slope through the origin of daily removals on the I of the day before."""
    exposure = lag(active)
    return divide(window_sum(change(removed) * exposure, window - 1), window_sum(exposure**2, window - 1))


def growth_variance(active: Array, growth: Array, window: int) -> Array:
    """The usual variance of g(t), with w - 2 degrees of freedom."""
    logs = log(active)
    mean = window_sum(logs, window) / window
    squares = sum((lag(logs, back) - mean - growth * ((window - 1) / 2 - back)) ** 2 for back in range(window))
    return squares / (window - 2) * (slope_weights(window) ** 2).sum()


def removal_variance(active: Array, removed: Array, gamma: Array, window: int) -> Array:
    """The usual variance of gamma(t), with w - 2 degrees of freedom."""
    exposure, removals = lag(active), change(removed)
    squares = sum((lag(removals, back) - gamma * lag(exposure, back)) ** 2 for back in range(window - 1))
    return divide(squares / (window - 2), window_sum(exposure**2, window - 1))
