"""The 95% interval of a rate that is estimated from counts, and that of the R which follows from it."""

import numpy as np

from vsir_core.arrays import Array, Mask
from vsir_core.counts.prepare import Counts
from vsir_core.estimators.method import SUFFIXES, Z95
from vsir_core.estimators.shared.noise import noise_of
from vsir_core.settings import Settings


def score_interval(
    rate: Array,
    variance_per_rate: Array,
    extra_variance: Array | float,
    quantile: Array,
) -> tuple[Array, Array]:
    """The true rates from which an estimate lies no more than `quantile` of their own standard errors.

    Unlike the estimate plus or minus its error, this interval keeps a width when no event was seen.

    Parameters
    ----------
    rate
        The estimate, per day. It must not be negative.
    variance_per_rate
        The part of the estimate's variance that is proportional to the true rate, as with Poisson counts, divided
        by that rate.
    extra_variance
        The part that does not depend on the true rate.
    quantile
        The 97.5% point of the standardised error.

    Returns
    -------
    low, high
        Shaped like `rate`, and never negative.
    """
    # The ends are the roots of (rate - x)^2 = quantile^2 (variance_per_rate x + extra_variance).
    shift = quantile**2 * variance_per_rate / 2
    centre = rate + shift
    half_width = np.sqrt(shift * (2 * rate + shift) + quantile**2 * extra_variance)
    return np.maximum(centre - half_width, 0), centre + half_width


def calibrated_regions(counts: Counts, settings: Settings) -> Mask:
    """Which regions get the calibrated interval: all if it is asked for, and always those with sparse reports.

    A published interval would take their filled days for evidence.

    Parameters
    ----------
    counts
        The counts.
    settings
        The settings, whose `interval` is read.

    Returns
    -------
    Mask
        Shaped (regions, 1), so that it broadcasts over the days.
    """
    if settings.interval == "calibrated":
        return np.ones((len(counts.regions), 1), dtype=bool)
    return counts.sparse[:, None]


def rate_with_interval(
    name: str,
    rate: Array,
    variance_per_rate: Array,
    cumulative: Array,
    counts: Counts,
    settings: Settings,
) -> dict[str, Array]:
    """A rate that is cut at 0, with the interval that the settings ask for.

    The published interval is the estimate plus or minus 1.96 Poisson standard errors. The calibrated one is a score
    interval that allows for the noise of the counts.

    Parameters
    ----------
    name
        The rate's name, "beta" or "gamma".
    rate
        Its estimate, per day and shaped (regions, days).
    variance_per_rate
        The variance that the estimate would have with Poisson counts, divided by the rate.
    cumulative
        The running total of the events that the rate describes, from which their noise is estimated.
    counts
        The counts to which that total belongs.
    settings
        The settings, whose `interval` is read.

    Returns
    -------
    dict
        The series `name`, `name_low` and `name_high`.
    """
    rate = np.maximum(rate, 0)
    noise = noise_of(cumulative, counts)
    low, high = score_interval(rate, noise.dispersion * variance_per_rate, noise.filling_variance, noise.t_quantile)
    if settings.interval == "published":
        margin = Z95 * np.sqrt(variance_per_rate * rate)
        calibrated = calibrated_regions(counts, settings)
        low = np.where(calibrated, low, np.maximum(rate - margin, 0))
        high = np.where(calibrated, high, rate + margin)
    return {name: rate, f"{name}_low": low, f"{name}_high": high}


def r_from_beta(series: dict[str, Array], factor: Array | float) -> dict[str, Array]:
    """R and its interval, as beta and its interval times a factor.

    Parameters
    ----------
    series
        Holds `beta`, `beta_low` and `beta_high`.
    factor
        The days for which a case is infectious, times the susceptible share if beta does not include that.

    Returns
    -------
    dict
        The series `r`, `r_low` and `r_high`.
    """
    return {f"r{suffix}": series[f"beta{suffix}"] * factor for suffix in SUFFIXES}
