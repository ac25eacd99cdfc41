"""Kernel regression of daily changes on the active cases (Chen 2020).

With K the kernel's weight on each day around the one in question,

    beta s = sum(K dN I) / sum(K I^2)   and   gamma = sum(K dR I) / sum(K I^2),

where dN is a day's local cases, dR its removals, and I the active cases of the day before.
"""

import numpy as np

from vsir_core.arrays import Array, change, divide, lag
from vsir_core.counts.prepare import Counts
from vsir_core.estimators.method import Fit, Method
from vsir_core.estimators.shared.intervals import r_from_beta, rate_with_interval
from vsir_core.settings import Settings

# The kernel is not tilted where that would divide the regression's denominator by this much or more.
_MOST_TILT_SHRINKAGE = 10


def fit(counts: Counts, settings: Settings) -> Fit:
    """Estimate beta, gamma and R = beta s D.

    Parameters
    ----------
    counts
        The counts.
    settings
        `window` is the kernel's half-width. `duration` and `interval` are read too.

    Returns
    -------
    Fit
        `beta`, `gamma` and `r`, each with its interval, and beta s as `force`.
    """
    bandwidth = int(settings.window)
    exposure = lag(counts.active)
    long_enough = counts.length >= bandwidth
    estimable = (counts.active > 0) & (exposure > 0) & long_enough[:, None]

    def estimate_rate(name: str, events: Array, cumulative: Array) -> dict[str, Array]:
        rate, variance_per_rate = kernel_rate(events, exposure, bandwidth)
        rate = np.where(estimable, rate, np.nan)
        return rate_with_interval(name, rate, variance_per_rate, cumulative, counts, settings)

    # The regression gives beta s.
    transmission = estimate_rate("beta", events=counts.local, cumulative=counts.confirmed - counts.imported)
    series: dict[str, Array] = {name: values / counts.susceptible for name, values in transmission.items()}
    series |= estimate_rate("gamma", events=change(counts.removed), cumulative=counts.removed)
    series |= r_from_beta(series, counts.susceptible * settings.duration)
    series["force"] = series["beta"] * counts.susceptible
    return Fit(series)


def kernel_rate(events: Array, exposure: Array, bandwidth: int) -> tuple[Array, Array]:
    """The slope through the origin of events on exposure, with an Epanechnikov kernel around each day.

    Where the kernel overhangs the series it is tilted, to K (1 - tilt * offset), which keeps its first moment at 0.
    The estimate then follows a trend to the ends.

    Parameters
    ----------
    events
        Each day's new cases or removals, with days on the last axis.
    exposure
        The active cases on the day before, in the same shape.
    bandwidth
        The kernel's half-width, in days. A day that far off has no weight.

    Returns
    -------
    rate, variance_per_rate
        The rate per day, and its Poisson variance divided by the rate. Both are shaped like `events`.
    """
    offsets = np.arange(1 - bandwidth, bandwidth)
    kernel = 1 - (offsets / bandwidth) ** 2
    known = ~np.isnan(events + exposure)
    events = np.where(known, events, 0)
    exposure = np.where(known, exposure, 0)

    def moment(values: Array, order: int, weights: Array = kernel) -> Array:
        """sum(weight * offset^order * value) over the days around each day."""
        total = np.zeros(values.shape)
        for offset, weight in zip(offsets.tolist(), weights * offsets**order, strict=True):
            total += weight * lag(values, -offset, fill=0)
        return total

    presence = known.astype(float)
    tilt = divide(moment(presence, 1), moment(presence, 2), fill=0)

    squares = exposure**2
    untilted_denominator = moment(squares, 0)
    first_moment = moment(squares, 1)
    keeps_enough_weight = untilted_denominator - tilt * first_moment > untilted_denominator / _MOST_TILT_SHRINKAGE
    tilt = np.where(keeps_enough_weight, tilt, 0)

    products = events * exposure
    numerator = moment(products, 0) - tilt * moment(products, 1)
    denominator = untilted_denominator - tilt * first_moment

    # A day's events have the variance rate * I, so the numerator has rate * sum(tilted kernel^2 I^3).
    cubes = exposure**3
    squared_kernel = kernel**2
    numerator_variance = (
        moment(cubes, 0, squared_kernel)
        - 2 * tilt * moment(cubes, 1, squared_kernel)
        + tilt**2 * moment(cubes, 2, squared_kernel)
    )
    return divide(numerator, denominator), divide(numerator_variance, denominator**2)


METHOD = Method(
    label="Kernel (Chen)",
    note="Like vSIR, but weighs w days on both sides of each date. Prefer it for dating a past change.",
    options=("duration", "recoveries", "window", "interval"),
    fit=fit,
)
