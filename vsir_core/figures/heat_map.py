"""R by region and day, as a heat map."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from vsir_core.arrays import Array
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.figures.chart import MS_PER_DAY, NO_REGIONS, Chart, iso_days, outer_edges
from vsir_core.figures.region_axis import NAME_MARGIN_PX, region_axis
from vsir_core.figures.shown_r import shown_series
from vsir_core.figures.theme import GRID, WHITE, Style

_MAX_DAYS = 366
# Each colour's position is a share of the way from R = 0 to the highest R, which puts white at R = 1.
_HIGHEST_R = 3
_COLOUR_SCALE = [
    [0, "#1b5e9b"],
    [0.2, "#a9d0ee"],
    [1 / _HIGHEST_R, WHITE],
    [0.5, "#f4b183"],
    [1, "#b3261e"],
]

_MIN_HEIGHT_PX = 240
_FRAME_HEIGHT_PX = 80
_ROW_HEIGHT_PX = 17


def heat_map(estimates: DailyEstimates, regions: Sequence[str]) -> Chart:
    """Draw R on each day of the last year, with a row for each region.

    Parameters
    ----------
    estimates
        Estimates that include the regions.
    regions
        The regions to draw. They are sorted by R on the last day, with the highest at the top.

    Returns
    -------
    Chart
        A chart as tall as its rows need, which is blue below R = 1, red above it, and grey without an estimate.
        Without regions, a message.
    """
    if not regions:
        return Chart.message(NO_REGIONS)
    dataset = estimates.dataset
    rows = [dataset.rows[region] for region in regions]
    r = shown_series(estimates, "r")[rows, -_MAX_DAYS:]
    highest_first = np.argsort(-r[:, -1], kind="stable")
    r = r[highest_first]
    names = [regions[index] for index in highest_first]
    days = r.shape[1]
    start = dataset.date_of(dataset.days - days)

    chart = Chart.over_time("")
    chart.data.append(_coloured_cells(r, start))
    chart.numbers.append(
        {
            "series": np.repeat(names, days),
            "date": np.tile(iso_days(start, days), len(names)),
            "value": r.ravel(),
        }
    )
    chart.layout["xaxis"] |= {
        "side": "top",
        "range": list(outer_edges(start, dataset.end)),
        "fixedrange": True,
        "title": {"text": ""},
    }
    chart.layout |= {
        "yaxis": region_axis(names) | {"showgrid": False},
        "height": max(_MIN_HEIGHT_PX, _FRAME_HEIGHT_PX + _ROW_HEIGHT_PX * len(names)),
        "margin": {"l": NAME_MARGIN_PX, "r": 80, "t": 36, "b": 12},
        "plot_bgcolor": GRID,  # a day without an estimate must not look like R = 1
    }
    return chart


def _coloured_cells(r: Array, start: date) -> Style:
    return {
        "type": "heatmap",
        "z": r.round(3),
        "x0": start.isoformat(),
        "dx": MS_PER_DAY,
        "zmin": 0,
        "zmax": _HIGHEST_R,
        "colorscale": _COLOUR_SCALE,
        "colorbar": {
            "title": {"text": "R"},
            "tickvals": [0, 1, 2, 3],
            "ticktext": ["0", "1", "2", "3+"],
            "thickness": 12,
            "lenmode": "pixels",
            "len": 160,
            "y": 1,
            "yanchor": "top",
        },
        "hoverongaps": False,
        "hovertemplate": "%{y}, %{x}: R = %{z:.2f}<extra></extra>",
    }
