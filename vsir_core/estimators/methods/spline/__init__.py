"""The Poisson B-spline model of Hong and Li (2020), fitted to one region at a time.

1. log beta and log gamma are cubic B-splines in time (equation 8).
2. From the first day's counts, a daily SIR recursion turns them into I(t) and R(t) (equation 7).
3. The observed I and R are Poisson around those (equation 9), and `likelihood` maximises equation 10.
4. `sizes` chooses the number of basis functions by cross-validation.
5. The reproduction number is beta / gamma, and `bands` gives the intervals and the projection.
"""

from typing import NamedTuple

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Mask, change, window_nansum
from vsir_core.counts.prepare import Counts
from vsir_core.datasets.notes import Note
from vsir_core.errors import InputError
from vsir_core.estimators.method import PROJECTION_DAYS, SUFFIXES, Fit, Method, undefined_series
from vsir_core.settings import Settings

_FEWEST_REPORTS = 12
# A fit is called poor when it misses the active cases by more than this share on average.
_POOR_FIT_ERROR = 0.15
# R needs this many fitted removals in the week on either side, and no fewer than the observed ones over this factor.
_FEWEST_FITTED_REMOVALS = 0.5
_MOST_REMOVAL_SHORTFALL = 5
# An R whose interval has ends further apart than this factor says nothing.
_WIDEST_R_RATIO = 1e4
_CURVES = ("beta", "gamma", "r", "fitted_active", "fitted_removed")


class _RegionFit(NamedTuple):
    days: slice  # the days of the dataset that were fitted
    series: dict[str, Array]  # one value for each of those days
    ahead: dict[str, Array]


def fit(counts: Counts, settings: Settings) -> Fit:
    """Fit smooth rates to each region's whole outbreak.

    Parameters
    ----------
    counts
        The counts. A region's fit starts on its first report with both active and removed cases.
    settings
        `knots` is the number of basis functions for each rate, or "auto". `interval` is read too.

    Returns
    -------
    Fit
        `beta`, `gamma`, `r`, `fitted_active` and `fitted_removed`, each with its interval, and beta s as `force`.
        The last two curves are also projected. A region with too few reports, or whose fit does not converge, gets
        a reason instead.
    """
    result = Fit({})
    for curve in _CURVES:
        result.series |= undefined_series([curve + suffix for suffix in SUFFIXES], counts.active.shape)

    for row in np.flatnonzero(counts.length).tolist():
        try:
            region_fit = _fit_region(counts, row, settings)
        except InputError as reason:
            result.reasons[counts.regions[row]] = str(reason)
        else:
            _add_region(result, region_fit, counts, row)

    result.series["force"] = result.series["beta"] * counts.susceptible
    return result


def _fit_region(counts: Counts, row: int, settings: Settings) -> _RegionFit:
    """Raises an InputError that gives the reason if the region cannot be fitted."""
    # scipy takes a while to import, and no other method needs these parts of it.
    from vsir_core.estimators.methods.spline.bands import curves_and_projection
    from vsir_core.estimators.methods.spline.sizes import fit_splines

    # The recursion cannot start from I = 0, and the likelihood needs a positive R(t).
    can_start = (counts.active[row] > 0) & (counts.removed[row] >= 1) & counts.reported[row]
    days = slice(int(can_start.argmax()), int(counts.last[row]) + 1)
    reported = counts.reported[row, days]
    if not can_start.any() or reported.sum() < _FEWEST_REPORTS:
        raise InputError(
            f"The spline needs {_FEWEST_REPORTS} reports from the first day with both active and removed cases."
        )

    observed = np.c_[counts.active[row, days], counts.removed[row, days]]
    # s stays at 1 where the population is unknown or unusable, as it does in an infinite one.
    has_population = counts.susceptible[row, days][-1] < 1
    population = float(counts.dataset.population[row]) if has_population else np.inf

    spline = fit_splines(observed, reported, population, settings.knots)
    if not spline.converged:
        raise InputError("The spline fit did not converge. Try another spline size, or another method.")
    calibrated = settings.interval == "calibrated"
    series, ahead = curves_and_projection(spline.model, spline.coefficients, calibrated)
    return _RegionFit(days, series, ahead)


def _add_region(result: Fit, region_fit: _RegionFit, counts: Counts, row: int) -> None:
    """Write a region's curves into its row, on the days on which they mean something, and note a poor fit."""
    days, series, ahead = region_fit
    active = counts.active[row, days]
    has_active = active > 0
    has_r = has_active & _gamma_can_divide(series, counts.removed[row, days])

    for suffix in SUFFIXES:
        for name in (f"fitted_active{suffix}", f"fitted_removed{suffix}"):
            result.series[name][row, days] = series[name]
        for name in (f"beta{suffix}", f"gamma{suffix}"):
            result.series[name][row, days] = np.where(has_active, series[name], np.nan)
        result.series[f"r{suffix}"][row, days] = np.where(has_r, series[f"r{suffix}"], np.nan)

    for name, values in ahead.items():
        if name not in result.ahead:
            result.ahead[name] = np.full((len(counts.regions), PROJECTION_DAYS), np.nan)
        result.ahead[name][row] = values

    relative_error = np.abs(series["fitted_active"] - active).sum() / active.sum()
    if relative_error > _POOR_FIT_ERROR:
        text = f"The spline misses the active cases by {relative_error:.0%} on average."
        result.notes.append(Note(counts.regions[row], "poor fit", text))


def _gamma_can_divide(series: dict[str, Array], removed: Array) -> Mask:
    """The days on which beta / gamma can be trusted. Where the fit all but stops removing cases, it is absurd."""
    fitted_removals = window_nansum(series["gamma"] * series["fitted_active"], DAYS_PER_WEEK, DAYS_PER_WEEK)
    observed_removals = window_nansum(change(removed), DAYS_PER_WEEK, DAYS_PER_WEEK)
    needed_removals = np.maximum(observed_removals / _MOST_REMOVAL_SHORTFALL, _FEWEST_FITTED_REMOVALS)
    informative = series["r_high"] < _WIDEST_R_RATIO * series["r_low"]
    return (fitted_removals >= needed_removals) & informative


METHOD = Method(
    label="Spline (Hong and Li)",
    note="Fits smooth β and γ to the whole outbreak; R is β/γ. Prefer it for history, with reliable recoveries.",
    options=("knots", "interval"),
    fit=fit,
    slow=True,
    shortfall="R = β/γ needs active cases, and enough removals around the day to fix γ.",
)
