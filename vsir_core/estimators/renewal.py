"""The renewal equation with a gamma prior (Cori et al. 2013), as in EpiEstim."""

import numpy as np

from vsir_core.arrays import Array, divide, lag, window_dot, window_sum
from vsir_core.counts.prepare import Counts, never_falling
from vsir_core.datasets.dataset import Note
from vsir_core.estimators.method import Fit, Method
from vsir_core.estimators.noise import weekly_noise
from vsir_core.settings import Settings

WINDOW = 7
PRIOR_SHAPE, PRIOR_SCALE = 1, 5
# Cori et al. ask for a posterior whose sd is under 0.3 of its mean, which takes this many cases.
ENOUGH_CASES = 11
PRIOR_NOTE = "On {} days, the last on {}, cases are so few that the prior largely decides R."


def serial_interval(mean: float, sd: float, days: int) -> Array:
    """The weights of 0 to `days` - 1 days: one day plus a gamma variable, shared between whole days."""
    from scipy.special import gammainc

    shape, scale = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    x = np.maximum(np.arange(-2.0, days), 0)
    # Linear sharing is the second difference of the integrated distribution function.
    integral = x * gammainc(shape, x / scale) - shape * scale * gammainc(shape + 1, x / scale)
    return np.maximum(np.diff(integral, 2), 0)


def fit(counts: Counts, settings: Settings) -> Fit:
    from scipy.special import gammaincinv

    days = counts.dataset.days
    totals = never_falling(counts.confirmed)
    weights = serial_interval(settings.si_mean, settings.si_sd, days)
    weights = weights[: np.searchsorted(np.cumsum(weights), 1 - 1e-13) + 1]
    cases = np.diff(np.pad(np.nan_to_num(totals), [(0, 0), (len(weights), 0)]), axis=-1)
    pressure = np.where(np.isnan(totals), np.nan, window_dot(cases, weights[::-1])[:, -days:])
    local, exposure = window_sum(counts.local, WINDOW), window_sum(pressure, WINDOW)
    # As in EpiEstim, nothing is estimated until a mean serial interval has passed.
    local[np.arange(days) - counts.first[:, None] + 1 <= settings.si_mean] = np.nan

    calibrated = counts.sparse[:, None] | (settings.interval == "calibrated")
    # Less than one case's worth of infectiousness cannot explain any count, so R would be the prior's.
    local[calibrated & (exposure < 1)] = np.nan
    shape, rate = PRIOR_SHAPE + local, 1 / PRIOR_SCALE + exposure
    widening = np.ones(shape.shape)
    if calibrated.any():
        noise = weekly_noise(counts.confirmed - counts.imported, lag(pressure, -1), counts.reported, counts.sparse)
        widening = np.where(calibrated, noise.dispersion + np.nan_to_num(divide(noise.filling * rate**2, shape)), 1)
    distinct, places = np.unique(shape / widening, return_inverse=True)
    low, high = (gammaincinv(distinct, p)[places].reshape(shape.shape) * widening / rate for p in (0.025, 0.975))

    weak, calendar = local < ENOUGH_CASES, counts.dataset.dates.date
    dates = {counts.regions[row]: tuple(calendar[weak[row]]) for row in np.flatnonzero(weak.any(axis=-1))}
    notes = [Note(region, "prior", PRIOR_NOTE.format(len(on), on[-1]), on) for region, on in dates.items()]
    r = shape / rate
    undefined = {name: np.full(shape.shape, np.nan) for name in ("beta", "gamma")}
    flag = np.where(np.isnan(local), np.nan, weak)
    return Fit({"r": r, "r_low": low, "r_high": np.maximum(high, r), "prior_decides": flag, **undefined}, notes=notes)


METHOD = Method(
    label="Renewal (Cori et al.)",
    note="This week's cases over those who could have infected them. Needs no recoveries; the usual cross-check.",
    options=("si_mean", "si_sd", "interval"),
    fit=fit,
    shortfall="This method needs 8 days from the first case, and recent cases that could infect.",
)
