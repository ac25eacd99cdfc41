"""The age and sex pyramid."""

import numpy as np

from vsir_core.arrays import Array
from vsir_core.counts.breakdowns import Pyramid
from vsir_core.counts.side_by_side import Series
from vsir_core.figures.chart import COUNT_FORMAT, Chart
from vsir_core.figures.side_by_side import FINE_FORMAT, NOTHING_REPORTED
from vsir_core.figures.theme import GREEN, INK, PURPLE, axis, escape_label

SEX_COLOURS = {"F": PURPLE, "M": GREEN}

# Each half reaches this far beyond the longest bar, which leaves room for its number.
_ROOM_FOR_NUMBERS = 1.25
_LEGEND_HEIGHT_PX = 32


def age_sex_pyramid(pyramid: Pyramid) -> Chart:
    """Draw the cases of each age band, with males to the left and females to the right.

    Parameters
    ----------
    pyramid
        Counts, or cases per 100,000.

    Returns
    -------
    Chart
        Two halves on the same scale, with the youngest at the foot. A band with only withheld counts has no bar.
    """
    male = _totals(pyramid.male, pyramid.bands)
    female = _totals(pyramid.female, pyramid.bands)
    if np.isnan([male, female]).all():
        return Chart.message(NOTHING_REPORTED)
    is_rate = pyramid.cells[0].is_rate
    measure = "Cases per 100,000" if is_rate else "Cases"
    number = "%{x:" + (FINE_FORMAT if is_rate else COUNT_FORMAT) + "}"
    reach = _ROOM_FOR_NUMBERS * (float(np.nanmax([male, female])) or 1)

    chart = Chart()
    for sex, values, colour, x_axis in (("Male", male, "M", "x"), ("Female", female, "F", "x2")):
        chart.numbers.append({"series": sex, "age": pyramid.bands, "measure": measure, "value": values})
        chart.data.append(
            {
                "type": "bar",
                "orientation": "h",
                "name": sex,
                "x": values,
                "y": [escape_label(band) for band in pyramid.bands],
                "xaxis": x_axis,
                "marker": {"color": SEX_COLOURS[colour]},
                "texttemplate": [number if np.isfinite(value) else "" for value in values],
                "textposition": "outside",
                "textfont": {"color": INK},
                "cliponaxis": False,
                "hovertemplate": "%{y}: " + number + "<extra>%{fullData.name}</extra>",
            }
        )
    # Each half has an axis of its own, so that no count is written as a negative number.
    ticks = {"fixedrange": True, "nticks": 4, "tickformat": ",~r", "tickangle": 0}
    chart.layout |= {
        "xaxis": axis(f"Male {measure.lower()}", domain=[0, 0.5], range=[reach, 0], **ticks),
        "xaxis2": axis(f"Female {measure.lower()}", domain=[0.5, 1], range=[0, reach], **ticks),
        "yaxis": axis("Age", type="category", fixedrange=True, showgrid=False, automargin=True, dtick=1),
        "bargap": 0.12,
        "showlegend": True,
    }
    chart.layout["margin"]["t"] = _LEGEND_HEIGHT_PX
    return chart


def _totals(series_of_band: dict[str, Series], bands: list[str]) -> Array:
    totals = np.full(len(bands), np.nan)
    for row, band in enumerate(bands):
        series = series_of_band.get(band)
        if series and np.isfinite(series.shown).any():
            totals[row] = series.total
    return totals
