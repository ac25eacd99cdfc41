"""The two local regressions of Sun et al. (2020), section 5.

Over the w days that end on each day, one gives the growth rate g = beta - gamma of the active cases, and the other
the removal rate gamma. Time is on the last axis of every array, so a row may be a region or a bootstrap draw. A
result is NaN on a day whose window is not complete.
"""

import numpy as np

from vsir_core.arrays import Array, change, divide, lag, log, window_dot, window_sum


def slope_weights(window: int) -> Array:
    """The weights whose dot product with a series is its least-squares slope on time.

    Parameters
    ----------
    window
        The number of days in the series.

    Returns
    -------
    Array
        Shaped (window,), oldest day first.
    """
    centred_time = np.arange(window) - (window - 1) / 2
    return centred_time / (centred_time @ centred_time)


def growth_rate(active: Array, window: int) -> Array:
    """g(t), the slope of log I on time, which follows from equation 5.

    Parameters
    ----------
    active
        The active cases I(t).
    window
        w, in days.

    Returns
    -------
    Array
        Per day, shaped like `active`. It is NaN where the window holds a day without active cases.
    """
    return window_dot(log(active), slope_weights(window))


def removal_rate(active: Array, removed: Array, window: int) -> Array:
    """gamma(t), the slope through the origin of daily removals on the I of the day before (from equation 4).

    Parameters
    ----------
    active
        The active cases I(t).
    removed
        The cumulative removals R(t). With deaths alone, the result is the death rate.
    window
        w, in days, which hold w - 1 daily changes.

    Returns
    -------
    Array
        Per day, shaped like `active`.
    """
    exposure = lag(active)
    cross_products = window_sum(change(removed) * exposure, window - 1)
    return divide(cross_products, window_sum(exposure**2, window - 1))


def infection_and_removal_rates(active: Array, removed: Array, window: int) -> tuple[Array, Array]:
    """beta(t) = g(t) + gamma(t), and gamma(t).

    Parameters
    ----------
    active
        The active cases I(t), which the paper smooths first.
    removed
        The cumulative removals R(t), smoothed in the same way.
    window
        w, in days.

    Returns
    -------
    beta, gamma
        Per day, shaped like `active`, and both NaN where g is. beta is not yet cut at 0.
    """
    growth = growth_rate(active, window)
    gamma = np.where(np.isnan(growth), np.nan, removal_rate(active, removed, window))
    return growth + gamma, gamma


def growth_variance(active: Array, growth: Array, window: int) -> Array:
    """The ordinary least-squares variance of g(t), with w - 2 degrees of freedom.

    Parameters
    ----------
    active
        The active cases I(t).
    growth
        g(t), as estimated from them.
    window
        w, in days.

    Returns
    -------
    Array
        Shaped like `active`.
    """
    log_active = log(active)
    window_mean = window_sum(log_active, window) / window
    residual_squares = np.zeros(active.shape)
    for days_back in range(window):
        centred_time = (window - 1) / 2 - days_back
        residual = lag(log_active, days_back) - window_mean - growth * centred_time
        residual_squares += residual**2
    residual_variance = residual_squares / (window - 2)
    return residual_variance * (slope_weights(window) ** 2).sum()


def removal_variance(active: Array, removed: Array, gamma: Array, window: int) -> Array:
    """The ordinary least-squares variance of gamma(t), with w - 2 degrees of freedom.

    Parameters
    ----------
    active
        The active cases I(t).
    removed
        The cumulative removals R(t).
    gamma
        gamma(t), as estimated from them.
    window
        w, in days.

    Returns
    -------
    Array
        Shaped like `active`.
    """
    exposure = lag(active)
    removals = change(removed)
    residual_squares = np.zeros(active.shape)
    for days_back in range(window - 1):
        residual = lag(removals, days_back) - gamma * lag(exposure, days_back)
        residual_squares += residual**2
    residual_variance = residual_squares / (window - 2)
    return divide(residual_variance, window_sum(exposure**2, window - 1))
