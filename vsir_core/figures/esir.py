"""eSIR's contact modifier and its projection, as in Figure 2 of Wang et al.'s discussion of Sun et al. (2020)."""

import numpy as np

from vsir_core.arrays import Array
from vsir_core.figures.chart import COUNT_FORMAT, Chart
from vsir_core.figures.observed import MODEL_BAND_OPACITY, MODEL_STYLE, OBSERVED_STYLE, add_later_counts
from vsir_core.figures.theme import BLUE, GREEN, PURPLE, YELLOW
from vsir_core.forecasts.esir.fit import EsirFit
from vsir_core.forecasts.esir.result import Esir

_DAYS_AHEAD = 60
# Of the day on which active cases grow fastest, and of the day on which they peak.
_TURNING_POINT_COLOURS = (GREEN, PURPLE)


def modifier_curve(result: Esir, region: str) -> Chart:
    """Draw the contact modifier π(t) that a region's fit and projection assume.

    Parameters
    ----------
    result
        The eSIR fits.
    region
        One of the regions that they were asked for.

    Returns
    -------
    Chart
        The contact rate on each day, as a share of the first. If the region has no fit, a message that says why.
    """
    fit = result.fits.get(region)
    if not fit:
        return Chart.message(result.reasons[region])
    chart = Chart.over_time("Share of the first contact rate")
    chart.add_line("π", fit.start, fit.modifier[: _days_shown(fit)], line={"color": BLUE, "width": 2})
    chart.add_divider(fit.end)
    return chart


def compartment_fan(result: Esir, region: str, measure: str, later: Array | None = None, log: bool = False) -> Chart:
    """Draw a region's active or removed cases as eSIR fits and projects them.

    Parameters
    ----------
    result
        The eSIR fits.
    region
        One of the regions that they were asked for.
    measure
        "active" or "removed".
    later
        That measure from the day after the as-of date, shaped (days,), if any is known.
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        The posterior median and 95% credible band in people, with the counts, and for active cases the turning
        points. If the region has no fit, a message that says why.
    """
    fit = result.fits.get(region)
    if not fit:
        return Chart.message(result.reasons[region])
    observed_active, observed_removed = fit.observed
    if measure == "active":
        observed = observed_active
        quantiles = fit.active
    else:
        observed = observed_removed
        quantiles = fit.removed
    # The quantiles are shaped (3, days).
    low, median, high = quantiles[:, : _days_shown(fit)]

    chart = Chart.over_time(f"{measure.capitalize()} cases (people)", COUNT_FORMAT, log)
    chart.add_band("95% credible band", fit.start, low, high, YELLOW, MODEL_BAND_OPACITY, showlegend=True)
    chart.add_line("Median", fit.start, median, **MODEL_STYLE)
    chart.add_line("Observed", fit.start, observed, **OBSERVED_STYLE)
    add_later_counts(chart, result.dataset, later, _DAYS_AHEAD)
    if measure == "active":
        _mark_turning_points(chart, fit, median)
    chart.add_divider(fit.end)
    return chart


def _days_shown(fit: EsirFit) -> int:
    days_fitted = fit.observed.shape[1]
    return days_fitted + _DAYS_AHEAD


def _mark_turning_points(chart: Chart, fit: EsirFit, median_active: Array) -> None:
    for (name, dates), colour in zip(fit.turning_points.items(), _TURNING_POINT_COLOURS, strict=True):
        _, median_date, _ = dates
        if median_date is None:
            continue
        day = (median_date - fit.start).days
        if day < len(median_active):
            chart.add_line(
                f"{name.capitalize()} turning point",
                median_date,
                np.array([median_active[day]]),
                mode="markers",
                marker={"color": colour, "symbol": "diamond", "size": 12},
            )
