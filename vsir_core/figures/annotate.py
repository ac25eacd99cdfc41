"""What is written on a finished chart: names at the ends of its lines, and the user's events."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from vsir_core.figures.chart import MS_PER_DAY, Chart, vertical_line
from vsir_core.figures.theme import INK, Style, escape_label, shorten

# A day and its label, such as the start of a lockdown.
Event = tuple[date, str]

_MAX_NAME_LETTERS = 14
_LETTER_WIDTH_PX = 7.5
_NAME_PADDING_PX = 14

# Heights are shares of the plot, from 0 at its foot to 1 at its top.
_NAME_HEIGHT = 0.058
_FIRST_EVENT_HEIGHT = 0.93
_EVENT_ROW_HEIGHT = 0.07
# The labels of events step down through so many rows, to keep clear of their neighbours.
_EVENT_ROWS = 4


class LineEnd(NamedTuple):
    """Where a line ends, and what to write there.

    Attributes
    ----------
    name
        The line's name, neither shortened nor escaped.
    value
        Its last value, in the units of the y axis.
    colour
        Its colour, which the name takes.
    """

    name: str
    value: float
    colour: str


def name_the_lines(chart: Chart, line_ends: Sequence[LineEnd]) -> None:
    """Write each line's name to the right of the plot, in the place of a legend.

    Parameters
    ----------
    chart
        A chart whose y range is fixed already. It is changed in place.
    line_ends
        The lines to name. One without a finite value is skipped, and names that would overlap move apart.
    """
    known = [end for end in line_ends if np.isfinite(end.value)]
    from_bottom = sorted((_height_in_plot(chart, end.value), end.name, end.colour) for end in known)
    heights = _spread_apart([height for height, _, _ in from_bottom])

    longest_name = 0
    for height, (_, name, colour) in zip(heights, from_bottom, strict=True):
        short_name = shorten(name, _MAX_NAME_LETTERS)
        longest_name = max(longest_name, len(short_name))
        chart.add_label(
            escape_label(short_name),
            font={"color": colour},
            x=1,
            xref="paper",
            xanchor="left",
            y=height,
            yref="paper",
            yanchor="middle",
        )
    chart.layout["showlegend"] = False
    chart.layout["margin"]["r"] = _NAME_PADDING_PX + _LETTER_WIDTH_PX * longest_name


def _height_in_plot(chart: Chart, value: float) -> float:
    bottom, top = chart.layout["yaxis"]["range"]
    if chart.is_log:
        value = np.log10(max(value, 1e-9))
    return float(np.interp(value, [bottom, top], [0, 1]))


def _spread_apart(rising_heights: list[float]) -> np.ndarray:
    """Move each name up until it clears the one below, and then down as far as keeps the top one in the plot."""
    room_for_names_below = _NAME_HEIGHT * np.arange(len(rising_heights))
    # With that room taken out, names are clear of each other wherever their heights do not fall.
    heights = np.maximum.accumulate(np.array(rising_heights) - room_for_names_below)
    heights = np.minimum(heights, 1 - room_for_names_below.max(initial=0))
    return heights + room_for_names_below


def mark_events(figure: Style, events: Sequence[Event]) -> Style:
    """Mark each event with a dashed line and its label.

    Parameters
    ----------
    figure
        The figure, which is changed in place. One without a date axis is left as it is.
    events
        The events, in any order. Those outside the dates that the figure shows are skipped.

    Returns
    -------
    Style
        The same figure.
    """
    layout = figure["layout"]
    if not events or layout.get("xaxis", {}).get("type") != "date":
        return figure
    dates = _dates_spanning(figure["data"])
    if not dates:
        return figure

    first = min(dates)
    last = max(dates)
    events_in_view = [(day, label) for day, label in sorted(events) if first <= np.datetime64(day) <= last]
    for number, (day, label) in enumerate(events_in_view):
        line = vertical_line(day.isoformat(), {"color": INK, "width": 1, "dash": "dash"})
        layout["shapes"].append(line | {"xref": "x"})
        # A label runs towards the middle, so that it stays inside the plot.
        in_right_half = 2 * (np.datetime64(day) - first) > last - first
        layout["annotations"].append(
            {
                "text": escape_label(label),
                "showarrow": False,
                "bgcolor": "rgba(255,255,255,0.8)",
                "x": day.isoformat(),
                "xanchor": "right" if in_right_half else "left",
                "y": _FIRST_EVENT_HEIGHT - _EVENT_ROW_HEIGHT * (number % _EVENT_ROWS),
                "yref": "paper",
            }
        )
    return figure


def _dates_spanning(traces: list[Style]) -> list[np.datetime64]:
    """Dates on which something is drawn, among them the first and the last of every trace."""
    dates = []
    for trace in traces:
        if "x0" in trace:
            # A heat map has its values in "z".
            points = len(trace["y"]) if "y" in trace else np.shape(trace["z"])[-1]
            first = np.datetime64(trace["x0"], "D")
            last = first + (points - 1) * trace["dx"] // MS_PER_DAY
            dates += [first, last]
        else:
            times = [x for x in trace.get("x", ()) if isinstance(x, str)]
            dates += [np.datetime64(time[: len("YYYY-MM-DD")]) for time in times]
    return dates
