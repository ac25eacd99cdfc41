"""One region's R under different methods and settings, and the peak R of many regions."""

from collections.abc import Mapping, Sequence

import numpy as np

from vsir_core.arrays import Array, on_day
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.figures.chart import Chart
from vsir_core.figures.r_axis import fit_r_axis
from vsir_core.figures.region_axis import NAME_MARGIN_PX, region_axis
from vsir_core.figures.shown_r import shown_series, why_no_curve
from vsir_core.figures.theme import BLUE, DASHES, R_TITLE, RED, axis, series_style

_FRAME_HEIGHT_PX = 120
_ROW_HEIGHT_PX = 18


def r_overlay(estimates_by_label: Mapping[str, DailyEstimates], region: str, log: bool = False) -> Chart:
    """Draw one region's R as several methods or settings estimate it.

    Parameters
    ----------
    estimates_by_label
        One or more estimates over the same days, each under its name in the legend.
    region
        A region that they all have.
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        A line for each version, without intervals. If none has an estimate, a message with the first one's reason.
    """
    curves = {}
    for name, estimates in estimates_by_label.items():
        curves[name] = shown_series(estimates, "r")[estimates.dataset.rows[region]]
    all_r = np.array(list(curves.values()))
    first_estimates = next(iter(estimates_by_label.values()))
    if np.isnan(all_r).all():
        return Chart.message(why_no_curve(first_estimates, region))

    chart = Chart.over_time(R_TITLE, log=log)
    for position, (name, r) in enumerate(curves.items()):
        style = series_style(position, len(curves))
        # Versions often agree, and a solid line would hide those beneath it.
        style["line"]["dash"] = DASHES[position % len(DASHES)]
        chart.add_line(name, first_estimates.dataset.start, r, **style)
    fit_r_axis(chart, all_r)
    return chart


def r_peaks(estimates: DailyEstimates, regions: Sequence[str]) -> Chart:
    """Draw each region's highest R beside its latest, as Li et al. (2021) compare them.

    Parameters
    ----------
    estimates
        Estimates that include the regions.
    regions
        The regions to draw. They are sorted by R on the day of their last report, with the highest at the top.

    Returns
    -------
    Chart
        A chart as tall as its rows need, with two points in each.
    """
    rows = [estimates.dataset.rows[region] for region in regions]
    r = shown_series(estimates, "r")[rows]
    peak = np.fmax.reduce(r, axis=-1)  # the maximum, ignoring NaN
    latest = on_day(r, estimates.counts.last[rows])
    highest_first = np.argsort(-latest, kind="stable")
    names = [regions[index] for index in highest_first]

    chart = Chart()
    _add_points(chart, "Peak", names, peak[highest_first], RED, "diamond")
    _add_points(chart, "Latest", names, latest[highest_first], BLUE, "circle")
    chart.layout["xaxis"] = axis(R_TITLE, rangemode="tozero")
    chart.layout["yaxis"] = region_axis(names)
    chart.layout["margin"]["l"] = NAME_MARGIN_PX
    chart.layout["height"] = _FRAME_HEIGHT_PX + _ROW_HEIGHT_PX * len(names)
    return chart


def _add_points(chart: Chart, name: str, regions: list[str], r: Array, colour: str, symbol: str) -> None:
    chart.data.append(
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": r,
            "y": list(range(len(regions))),
            "marker": {"color": colour, "symbol": symbol, "size": 8},
            "hovertemplate": "%{y}: %{x:.2f}",
        }
    )
    chart.numbers.append({"series": [f"{region}, {name.lower()}" for region in regions], "value": r})
