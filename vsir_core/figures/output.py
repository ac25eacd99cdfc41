"""A finished chart, fitted to where it is shown: a page, a projector, a picture or a notebook."""

from copy import deepcopy
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np
import orjson

from vsir_core.figures.chart import Chart
from vsir_core.figures.r_axis import refit_r_axis
from vsir_core.figures.theme import FONT_SIZE_PX, TRANSPARENT, Style, escape_label

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_PICTURE_WIDTH_PX = 1000
_PICTURE_HEIGHT_PX = 460  # without the heading, for a chart that has no height of its own
_PICTURE_HEADING_PX = 70
_LEGEND_ROW_PX = 20
_LEGEND_MARGIN_PX = 80

_SMALLEST_PLOT_PX = 10  # the least that plotly will draw


def encode(value: Any) -> str:
    """Write JSON for the browser.

    Parameters
    ----------
    value
        Figures, arrays, anything with plotly's `to_plotly_json`, or lists and dicts of these.

    Returns
    -------
    str
        JSON with sorted keys, in which NaN is null.
    """
    options = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_SORT_KEYS
    return orjson.dumps(value, default=_as_plain_data, option=options).decode()


def _as_plain_data(value: Any) -> Any:
    """Convert what orjson cannot write itself, such as an array of strings or one that is not contiguous."""
    if isinstance(value, np.ndarray):
        return value.tolist()
    return value.to_plotly_json()


def to_plotly(chart: Chart) -> "Figure":
    """Turn a chart into plotly's own object, for a notebook or a script.

    Parameters
    ----------
    chart
        Any chart.

    Returns
    -------
    Figure
        The figure without plotly's default template, so that it looks as it does on the dashboard.
    """
    # Plotly is slow to import, and most commands never need it.
    from plotly.graph_objects import Figure

    return Figure(chart.figure()).update_layout(template="none")


def resized(chart: Chart, font_size: int) -> Chart:
    """Scale a chart's type, margins, lines and markers, for a projector or for print.

    Parameters
    ----------
    chart
        The chart, which is changed in place.
    font_size
        The size of its type in pixels. All else is scaled in proportion.

    Returns
    -------
    Chart
        The same chart. It has no height of its own, and so fills whatever room it is given.
    """
    scale = font_size / FONT_SIZE_PX
    layout = chart.layout
    layout.pop("height", None)
    layout["font"]["size"] = font_size
    for axis_name in ("xaxis", "yaxis"):
        if "title" in layout.get(axis_name, {}):
            layout[axis_name]["title"]["font"] = {"size": font_size}
    layout["margin"] = {side: scale * pixels for side, pixels in layout["margin"].items()}
    for trace in chart.data:
        for part, dimension in (("line", "width"), ("marker", "size"), ("textfont", "size")):
            if dimension in trace.get(part, {}):
                # A copy, since charts share their styles.
                trace[part] = {**trace[part], dimension: scale * trace[part][dimension]}
    return chart


def as_picture(chart: Chart, title: str, subtitle: str = "") -> Style:
    """Make a chart stand alone as a PNG or SVG file.

    Parameters
    ----------
    chart
        The chart, which is changed in place.
    title, subtitle
        Its heading, which is escaped here.

    Returns
    -------
    Style
        The figure with the heading, a size of its own, and room for its whole legend.
    """
    layout = chart.layout
    layout["title"] = {
        "text": escape_label(title),
        "subtitle": {"text": escape_label(subtitle)},
        "font": {"size": 16},
        "x": 0.01,
        "y": 1,
        "yref": "container",
        "yanchor": "top",
        "pad": {"t": 12},
    }
    layout["margin"]["t"] += _PICTURE_HEADING_PX
    _move_legend_clear_of_heading(layout)

    height = layout.get("height", _PICTURE_HEIGHT_PX)
    if layout["legend"].get("orientation") != "h":
        # A legend at the side scrolls on a page, which it cannot do in a picture.
        height = max(height, _LEGEND_ROW_PX * len(chart.data) + _LEGEND_MARGIN_PX)
    layout["height"] = height + _PICTURE_HEADING_PX
    layout["width"] = _PICTURE_WIDTH_PX
    return chart.figure()


def _move_legend_clear_of_heading(layout: Style) -> None:
    if layout.get("xaxis", {}).get("side") == "top":
        # The axis takes the room above the plot, so the legend goes to the right of the heading.
        layout["legend"] |= {"x": 1, "xanchor": "right", "y": 0.995}
    elif layout["legend"].get("yref") == "container":
        layout["legend"] |= {"xref": "paper", "y": 1.01, "yref": "paper", "yanchor": "bottom"}


def heading_of(chart: Chart) -> Style:
    """Copy the top of a long chart, to stay in view while its rows scroll.

    Parameters
    ----------
    chart
        A chart with its x axis at the top. It is not changed.

    Returns
    -------
    Style
        A figure with only that axis and the legend.
    """
    layout = deepcopy(chart.layout)
    layout["yaxis"] = {"visible": False, "fixedrange": True}
    layout["annotations"] = []
    layout["shapes"] = []
    layout["margin"]["b"] = 0
    # The strip of plot that must remain is clear, and the page paints only the margin above it.
    layout["height"] = layout["margin"]["t"] + _SMALLEST_PLOT_PX
    layout["plot_bgcolor"] = TRANSPARENT
    layout["paper_bgcolor"] = TRANSPARENT

    no_points = {"x": [None], "y": [None]}
    legend_traces = [trace | no_points for trace in chart.data if trace["type"] == "scatter"]
    if not legend_traces:
        legend_traces = [{"type": "scatter", **no_points}]
    return {"data": legend_traces, "layout": layout}


def last_days_only(chart: Chart, end: date, days: int) -> Chart:
    """Cut the early days from a chart over time, so that its axes fit the recent ones.

    Parameters
    ----------
    chart
        The chart, which is changed in place. One without a date axis is left as it is.
    end
        The last day of the data. A projection beyond it stays.
    days
        How many days to keep, `end` included. With 0, all are kept.

    Returns
    -------
    Chart
        The same chart. The numbers to download stay whole.
    """
    if not days or chart.layout["xaxis"].get("type") != "date":
        return chart
    first_day = np.datetime64(end, "D") - days + 1
    for trace in chart.data:
        if "x0" in trace:
            _cut_daily_trace(trace, first_day)
        else:
            _cut_dated_trace(trace, first_day)

    layout = chart.layout
    cutoff = str(first_day)
    layout["shapes"] = [shape for shape in layout["shapes"] if not _is_before(shape["x0"], cutoff)]
    layout["annotations"] = [label for label in layout["annotations"] if not _is_before(label["x"], cutoff)]
    refit_r_axis(chart)
    return chart


def _cut_daily_trace(trace: Style, first_day: np.datetime64) -> None:
    start = np.datetime64(trace["x0"], "D")
    days_cut = max(int((first_day - start).astype(int)), 0)
    trace["x0"] = str(start + days_cut)
    trace["y"] = trace["y"][days_cut:]


def _cut_dated_trace(trace: Style, first_day: np.datetime64) -> None:
    cutoff = str(first_day)
    kept = [point for point, x in enumerate(trace["x"]) if not _is_before(x, cutoff)]
    trace["x"] = [trace["x"][point] for point in kept]
    trace["y"] = [trace["y"][point] for point in kept]
    if trace["type"] == "bar":
        trace["width"] = trace["width"][kept]
        trace["offset"] = trace["offset"][kept]


def _is_before(x: str | float | None, iso_day: str) -> bool:
    """ISO dates sort as text. A number is a share of the plot's width and None is a gap, so neither has a date."""
    return isinstance(x, str) and x < iso_day
