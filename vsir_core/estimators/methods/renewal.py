"""The renewal equation with a gamma prior (Cori et al. 2013), as in EpiEstim.

1. A day's infectiousness is the sum of the earlier cases, each weighted by the serial interval.
2. Its local cases are Poisson, with R times that infectiousness as their mean.
3. R is taken as constant over a week. Its posterior is then a gamma distribution, whose shape is the prior's plus
   the week's local cases, and whose rate is the prior's plus the week's infectiousness.

The functions import scipy themselves, since that takes a while and most methods do without it.
"""

import numpy as np

from vsir_core.arrays import Array, Mask, divide, lag, window_dot, window_sum
from vsir_core.counts.prepare import Counts, never_falling
from vsir_core.datasets.notes import Note
from vsir_core.estimators.method import Fit, Method, undefined_series
from vsir_core.estimators.shared.intervals import calibrated_regions
from vsir_core.estimators.shared.noise import weekly_noise
from vsir_core.settings import Settings

_WINDOW_DAYS = 7
# The gamma prior of R, whose mean and sd are 5.
_PRIOR_SHAPE = 1
_PRIOR_SCALE = 5
# Cori et al. ask for a posterior whose sd is under 0.3 of its mean, which takes this many cases in the window.
_ENOUGH_CASES = 11
# The serial interval is cut off where no more than this share of it is left.
_NEGLIGIBLE_TAIL = 1e-13


def fit(counts: Counts, settings: Settings) -> Fit:
    """Estimate R as the mean of its posterior.

    Parameters
    ----------
    counts
        The counts. Recoveries play no part.
    settings
        `si_mean`, `si_sd` and `interval` are read.

    Returns
    -------
    Fit
        `r` with its 95% credible interval, and `prior_decides`, which is 1 on days with too few cases to
        outweigh the prior and 0 on the others. A note lists those days.
    """
    infectiousness = _daily_infectiousness(counts, settings)
    window_infectiousness = window_sum(infectiousness, _WINDOW_DAYS)
    window_cases = window_sum(counts.local, _WINDOW_DAYS)

    # As in EpiEstim, nothing is estimated until a mean serial interval has passed.
    day_of_outbreak = np.arange(counts.dataset.days) - counts.first[:, None] + 1
    window_cases[day_of_outbreak <= settings.si_mean] = np.nan
    # Less than one case's worth of infectiousness cannot explain any count, so R would be the prior's.
    calibrated = calibrated_regions(counts, settings)
    window_cases[calibrated & (window_infectiousness < 1)] = np.nan

    posterior_shape = _PRIOR_SHAPE + window_cases
    posterior_rate = 1 / _PRIOR_SCALE + window_infectiousness
    r = posterior_shape / posterior_rate

    inflation: Array = np.ones(r.shape)
    if calibrated.any():
        from_noise = _variance_inflation(counts, infectiousness, posterior_shape, posterior_rate)
        inflation = np.where(calibrated, from_noise, 1)
    low, high = _credible_interval(posterior_shape, posterior_rate, inflation)

    prior_decides = window_cases < _ENOUGH_CASES
    series = {
        "r": r,
        "r_low": low,
        "r_high": np.maximum(high, r),
        "prior_decides": np.where(np.isnan(window_cases), np.nan, prior_decides),
    }
    series |= undefined_series(("beta", "gamma"), r.shape)
    return Fit(series, notes=_prior_notes(counts, prior_decides))


def serial_interval(mean: float, sd: float, days: int) -> Array:
    """The serial interval in whole days, discretised as in EpiEstim.

    The interval is one day plus a gamma variable, and each value is shared linearly between the two days around it.

    Parameters
    ----------
    mean
        The interval's mean, in days. It must be above 1.
    sd
        Its standard deviation, in days.
    days
        How many probabilities to give.

    Returns
    -------
    Array
        The probabilities of 0 to `days` - 1 days. The first is 0.
    """
    from scipy.special import gammainc

    shape = ((mean - 1) / sd) ** 2
    scale = sd**2 / (mean - 1)
    # Linear sharing is the second difference of the integral of the distribution function.
    limit = np.maximum(np.arange(-2.0, days), 0)
    integral = limit * gammainc(shape, limit / scale) - shape * scale * gammainc(shape + 1, limit / scale)
    return np.maximum(np.diff(integral, 2), 0)


def _daily_infectiousness(counts: Counts, settings: Settings) -> Array:
    """The earlier cases, imported ones included, weighted by the serial interval. Shaped (regions, days)."""
    days = counts.dataset.days
    weights = serial_interval(settings.si_mean, settings.si_sd, days)
    longest_interval = np.searchsorted(np.cumsum(weights), 1 - _NEGLIGIBLE_TAIL)
    weights = weights[: longest_interval + 1]

    cumulative = never_falling(counts.confirmed)
    # With zeros in front, the first total counts as that day's cases, and every day has a full history.
    padded = np.pad(np.nan_to_num(cumulative), [(0, 0), (len(weights), 0)])
    incidence = np.diff(padded, axis=-1)
    infectiousness = window_dot(incidence, weights[::-1])[:, -days:]
    return np.where(np.isnan(cumulative), np.nan, infectiousness)


def _variance_inflation(counts: Counts, infectiousness: Array, shape: Array, rate: Array) -> Array:
    """The factor by which overdispersion and filled days raise the variance of the posterior."""
    # The noise takes a day's exposure from the day before, whereas infectiousness acts on its own day.
    exposure = lag(infectiousness, -1)
    noise = weekly_noise(counts.confirmed - counts.imported, exposure, counts.reported, counts.sparse)
    # The posterior's own variance is shape / rate^2.
    from_filling = np.nan_to_num(divide(noise.filling_variance * rate**2, shape))
    return noise.dispersion + from_filling


def _credible_interval(shape: Array, rate: Array, inflation: Array) -> tuple[Array, Array]:
    """The 95% interval of the gamma distribution with the posterior's mean and `inflation` times its variance."""
    from scipy.special import gammaincinv

    # Gamma quantiles are slow and many days have the same shape, so each is computed once.
    distinct_shapes, positions = np.unique(shape / inflation, return_inverse=True)

    def quantile(probability: float) -> Array:
        at_unit_rate = gammaincinv(distinct_shapes, probability)[positions].reshape(shape.shape)
        return at_unit_rate * inflation / rate

    return quantile(0.025), quantile(0.975)


def _prior_notes(counts: Counts, prior_decides: Mask) -> list[Note]:
    calendar = counts.dataset.dates.date
    notes = []
    for row in np.flatnonzero(prior_decides.any(axis=-1)):
        dates = tuple(calendar[prior_decides[row]])
        text = f"On {len(dates)} days, the last on {dates[-1]}, cases are so few that the prior largely decides R."
        notes.append(Note(counts.regions[row], "prior", text, dates))
    return notes


METHOD = Method(
    label="Renewal (Cori et al.)",
    note="This week's cases over those who could have infected them. Needs no recoveries; the usual cross-check.",
    options=("si_mean", "si_sd", "interval"),
    fit=fit,
    shortfall="This method needs 8 days from the first case, and recent cases that could infect.",
)
