"""`Chart`: a plotly figure as plain data, with the numbers that it shows."""

import textwrap
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, Index
from vsir_core.figures.theme import INK, MUTED, Style, axis, base_layout, escape_label, tint

# Plotly measures a date axis in milliseconds.
MS_PER_DAY = 86_400_000

# How a value is written under the pointer, in plotly's d3 notation.
COUNT_FORMAT = ",.0f"
RATE_FORMAT = ".3f"
_RATIO_FORMAT = ".2f"

# The message of any chart that is given no regions to draw.
NO_REGIONS = "Choose one or more regions."

# Ticks further apart than this are labelled by the month, and closer ones by the day.
_MONTHLY_TICKS_MS = 27 * MS_PER_DAY
_MESSAGE_LINE_LETTERS = 44
_BAR_SHARE_OF_PERIOD = 0.9

# A bound of 0 has no place on a log axis. It is raised to one of these, which lie below the usual plot.
_LOG_FLOOR_OF_COUNTS = 0.5
_LOG_FLOOR_OF_RATES = 1e-4

# A fixed y axis ends at this multiple of the highest value that it must show.
LINEAR_HEADROOM = 1.05
_LOG_HEADROOM = 1.3
# A linear axis starts this share of its top below 0, so that a line along 0 shows whole.
_LINEAR_FOOTROOM = 0.02


@dataclass
class Chart:
    """A plotly figure as plain dicts and lists, with the numbers that it shows.

    Plotly's own objects validate every value, which costs more than the estimates do. The keys here are
    plotly's all the same, so its figure reference applies to `data`, `layout` and every `**style`.

    To draw a new chart, write a function that takes results and returns a `Chart`:

    1. If there is nothing to draw, return `Chart.message` with the reason.
    2. Start from `Chart.over_time`. For any other x axis start from `Chart()`, and set `layout["xaxis"]` and
       `layout["yaxis"]` with `theme.axis`, or with `region_axis.region_axis` for a row a region.
    3. Draw with `add_band`, `add_line` and `add_bars`. What is added later lies on top. NaN leaves a gap.
       Take the colours from `theme`, and vary the dash or the symbol too, so that colour is not the only cue.
    4. For any other kind of trace, append its dict to `data` and its values to `numbers`. Pass every name
       from a user's file through `theme.escape_label`, as the methods in step 3 do for you.
    5. Plotly fits the axes to the traces, unless you call `fix_y_range` or `r_axis.fit_r_axis`.

    A page then shows `figure()`, and its CSV button gives `table()`. To put the chart on a page, see "Adding a
    chart" in docs/architecture.md. To look at it in a notebook, call `output.to_plotly(chart)`.

    Attributes
    ----------
    data
        Plotly's traces, in the order in which they are drawn.
    layout
        Plotly's layout. Its "shapes" and "annotations" are always there to append to. A page takes the
        chart's height in pixels from "height", where that is set.
    numbers
        What the CSV holds: for each series, a dict from the name of a column to its values. "series" names
        the series, "date" or the like places each row, and "value", "low" and "high" have what is drawn.
        A single value is repeated down its column.
    number_format
        How `add_line` and `add_bars` write a value under the pointer.
    placement
        Attributes for every dated line and band, by which plotly draws a month's value in the middle of that month.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> from vsir_core.figures.theme import BLUE, R_TITLE
    >>> estimates = vsir.estimate(vsir.load("china")["Hubei"])
    >>> start = estimates.dataset.start
    >>> chart = Chart.over_time(R_TITLE)
    >>> chart.add_band("95% interval", start, estimates["r_low"][0], estimates["r_high"][0], BLUE, opacity=0.2)
    >>> chart.add_line("Hubei", start, estimates["r"][0], line={"color": BLUE, "width": 2})
    >>> chart.add_threshold(1)
    >>> chart.fix_y_range(top=4)
    >>> [trace["name"] for trace in chart.figure()["data"]]
    ['95% interval', 'Hubei']
    >>> list(chart.table().columns)
    ['series', 'date', 'value', 'low', 'high']
    """

    data: list[Style] = field(default_factory=list)
    layout: Style = field(default_factory=base_layout)
    numbers: list[dict[str, Any]] = field(default_factory=list)
    number_format: str = _RATIO_FORMAT
    placement: Style = field(default_factory=dict)

    @classmethod
    def over_time(cls, y_title: str, number_format: str = _RATIO_FORMAT, log: bool = False) -> "Chart":
        """Start an empty chart with dates along the x axis.

        Parameters
        ----------
        y_title
            What the y axis measures, with its unit.
        number_format
            `COUNT_FORMAT` for people, or `RATE_FORMAT` for rates a day. The default suits a ratio such as R.
        log
            Whether the y axis is logarithmic. A linear one includes 0.

        Returns
        -------
        Chart
            A chart with both axes and no traces.
        """
        chart = cls(number_format=number_format)
        chart.layout["xaxis"] = axis(
            type="date",
            showgrid=False,
            ticks="outside",
            hoverformat="%-d %b %Y",
            tickformatstops=[
                {"dtickrange": [None, _MONTHLY_TICKS_MS], "value": "%-d %b"},
                {"dtickrange": [_MONTHLY_TICKS_MS, None], "value": "%b %Y"},
            ],
        )
        if log:
            chart.layout["yaxis"] = axis(y_title, type="log", minorloglabels="complete", nticks=6)
        else:
            chart.layout["yaxis"] = axis(y_title, type="linear", rangemode="tozero")
        return chart

    @classmethod
    def message(cls, reason: str) -> "Chart":
        """Show why there is nothing to draw, in the place of a plot.

        Parameters
        ----------
        reason
            A sentence or two for the user. It is wrapped and escaped here.

        Returns
        -------
        Chart
            A chart with the text at its centre, no visible axes and an empty table.
        """
        chart = cls()
        chart.layout["xaxis"] = {"visible": False}
        chart.layout["yaxis"] = {"visible": False}
        lines = [escape_label(line) for line in textwrap.wrap(reason, _MESSAGE_LINE_LETTERS)]
        chart.add_label("<br>".join(lines), x=0.5, y=0.5, xref="paper", yref="paper")
        return chart

    @property
    def is_log(self) -> bool:
        """Whether the y axis is logarithmic."""
        return self.layout["yaxis"].get("type") == "log"

    def add_line(self, name: str, start: date, values: Array, step_days: int = 1, **style: Any) -> None:
        """Draw a series as a line, or with `mode="markers"` as points, and add it to the table.

        Parameters
        ----------
        name
            The series' name in the legend and the table.
        start
            The date of the first value.
        values
            Shaped (dates,).
        step_days
            The days from one value to the next.
        **style
            Attributes of plotly's scatter trace, such as `line={"color": BLUE, "dash": "dot"}`.
        """
        self._add_series(name, start, values, step_days, {"type": "scatter", "mode": "lines", **style})

    def add_bars(self, name: str, start: date, values: Array, **style: Any) -> None:
        """Draw a daily series as bars, and add it to the table.

        Parameters
        ----------
        name
            The series' name in the legend and the table.
        start
            The date of the first value.
        values
            Shaped (days,).
        **style
            Attributes of plotly's bar trace, such as `marker={"color": BLUE}`.
        """
        self._add_series(name, start, values, 1, {"type": "bar", **style})

    def add_dated_line(self, name: str, dates: np.ndarray, values: Array, **style: Any) -> None:
        """Draw a series whose dates need not be evenly spaced, such as months, and add it to the table.

        Parameters
        ----------
        name
            The series' name in the legend and the table.
        dates
            As from `iso_dates`.
        values
            Shaped (dates,).
        **style
            Attributes of plotly's scatter trace.
        """
        self._add_dated_series(name, dates, values, {"type": "scatter", "mode": "lines", **self.placement, **style})

    def add_period_bars(self, name: str, ends: np.ndarray, lengths: Index, values: Array, marker: Style) -> None:
        """Draw a bar across each period, and add them to the table.

        Parameters
        ----------
        name
            The series' name in the legend and the table.
        ends
            Each period's last day, as from `iso_dates`. Its bar is dated by it, and reaches back to the first.
        lengths
            The days in each period, shaped (periods,).
        values
            Shaped (periods,).
        marker
            The bars' colour and outline, under plotly's names.
        """
        widths = _BAR_SHARE_OF_PERIOD * lengths
        # A date axis centres each day on its midnight.
        offsets = 0.5 - (lengths + widths) / 2
        style = {"type": "bar", "width": MS_PER_DAY * widths, "offset": MS_PER_DAY * offsets, "marker": marker}
        self._add_dated_series(name, ends, values, style)

    def _add_dated_series(self, name: str, dates: np.ndarray, values: Array, style: Style) -> None:
        self.numbers.append({"series": name, "date": dates, "value": values})
        self.data.append(
            {
                "name": escape_label(name),
                "x": dates.tolist(),
                "y": np.ascontiguousarray(values),
                "hovertemplate": "%{x}: %{y:" + self.number_format + "}<extra>%{fullData.name}</extra>",
                **style,
            }
        )

    def _add_series(self, name: str, start: date, values: Array, step_days: int, style: Style) -> None:
        self.numbers.append({"series": name, "date": iso_days(start, len(values), step_days), "value": values})
        self.data.append(
            {
                "name": escape_label(name),
                # A start and a step are much less to send than every date.
                "x0": start.isoformat(),
                "dx": step_days * MS_PER_DAY,
                # Only a contiguous array takes the quick way to JSON.
                "y": np.ascontiguousarray(values),
                "hovertemplate": "%{x}: %{y:" + self.number_format + "}<extra>%{fullData.name}</extra>",
                **style,
            }
        )

    def add_band(
        self,
        name: str,
        start: date,
        low: Array,
        high: Array,
        colour: str,
        opacity: float,
        step_days: int = 1,
        **style: Any,
    ) -> None:
        """Shade an interval over time, and add it to the table.

        Parameters
        ----------
        name
            The band's name in the table, and with `showlegend=True` in the legend.
        start
            The date of the first bounds.
        low, high
            The bounds, each shaped (dates,). The band has a gap wherever either is not finite.
        colour
            A colour written as "#rrggbb".
        opacity
            From 0, which is clear, to 1.
        step_days
            The days from one pair of bounds to the next.
        **style
            Attributes of plotly's scatter trace. A `legendgroup` shared with a line hides the two together.
        """
        self.add_dated_band(name, iso_days(start, len(low), step_days), low, high, colour, opacity, **style)

    def add_dated_band(
        self, name: str, dates: np.ndarray, low: Array, high: Array, colour: str, opacity: float, **style: Any
    ) -> None:
        """Shade an interval whose dates need not be evenly spaced, and add it to the table.

        Parameters
        ----------
        dates
            As from `iso_dates`.
        name, low, high, colour, opacity, **style
            As for `add_band`.
        """
        self.numbers.append({"series": name, "date": dates, "low": low, "high": high})
        if self.is_log:
            floor = _LOG_FLOOR_OF_COUNTS if self.number_format == COUNT_FORMAT else _LOG_FLOOR_OF_RATES
            low = np.maximum(low, floor)
            high = np.maximum(high, low)
        x, y = _band_outline(dates, low, high)
        self.data.append(
            {
                "type": "scatter",
                "mode": "none",
                "name": escape_label(name),
                "x": x,
                "y": y,
                "fill": "toself",
                "fillcolor": tint(colour, opacity),
                "hoverinfo": "skip",
                "showlegend": False,
                **self.placement,
                **style,
            }
        )

    def add_label(self, text: str, **attributes: Any) -> None:
        """Write a remark on the plot.

        Parameters
        ----------
        text
            It may hold plotly's tags, such as `<br>`, so any name from a file must be escaped already.
        **attributes
            Attributes of plotly's annotation, `x` and `y` at least. They are in the units of the axes, or with
            `xref="paper"` and `yref="paper"` run from 0 to 1 across the plot.
        """
        self.layout["annotations"].append({"text": text, "showarrow": False, "font": {"color": MUTED}, **attributes})

    def add_threshold(self, value: float) -> None:
        """Draw a dark line across the plot, as at R = 1.

        Parameters
        ----------
        value
            Where it meets the y axis.
        """
        self.layout["shapes"].append(
            {
                "type": "line",
                "xref": "paper",
                "x0": 0,
                "x1": 1,
                "y0": value,
                "y1": value,
                "line": {"color": INK, "width": 1.5},
            }
        )

    def add_divider(self, day: date) -> None:
        """Draw a dotted line up the plot, as between the data and a forecast.

        Parameters
        ----------
        day
            Where it meets the x axis.
        """
        line = {"color": MUTED, "width": 1, "dash": "dot"}
        self.layout["shapes"].append(vertical_line(day.isoformat(), line))

    def shade_period(self, start: str, end: str, colour: str) -> None:
        """Colour the plot's background between two times.

        Parameters
        ----------
        start, end
            Dates or times in ISO form. `outer_edges` gives those that enclose the bars of whole days.
        colour
            Any colour that plotly knows.
        """
        self.layout["shapes"].append(
            {
                "type": "rect",
                "x0": start,
                "x1": end,
                "yref": "paper",
                "y0": 0,
                "y1": 1,
                "layer": "below",
                "fillcolor": colour,
                "line": {"width": 0},
            }
        )

    def set_x_title(self, title: str) -> None:
        """Title the x axis, where its dates need explaining.

        Parameters
        ----------
        title
            For example "Week ending".
        """
        self.layout["xaxis"]["title"]["text"] = title

    def fix_y_range(self, top: float, log_bottom: float = 1) -> None:
        """Fix the y axis, so that a wide band cannot flatten the lines.

        Parameters
        ----------
        top
            The highest value to show. A little room is left above it.
        log_bottom
            Where a logarithmic axis starts. A linear one starts at 0.
        """
        if self.is_log:
            top = max(top, 2 * log_bottom)
            # Plotly takes the range of a log axis as powers of ten.
            y_range = np.log10([log_bottom, _LOG_HEADROOM * top]).tolist()
        else:
            top = max(top, 1e-6)  # a series of zeros still needs an axis of some length
            y_range = [-_LINEAR_FOOTROOM * top, LINEAR_HEADROOM * top]
        self.layout["yaxis"]["range"] = y_range

    def figure(self) -> Style:
        """Give the figure for a Dash graph or for plotly.js, which shares its data and layout with the chart."""
        return {"data": self.data, "layout": self.layout}

    def table(self, with_gaps: bool = False) -> pd.DataFrame:
        """Give the numbers that the chart shows, with a row for each point of each series, and if asked each gap."""
        if not self.numbers:
            return pd.DataFrame(columns=["series", "date", "value"])
        table = pd.concat([pd.DataFrame(series) for series in self.numbers], ignore_index=True)
        if with_gaps or "state" in table:
            # In a map's table, a region without an R still has a verdict.
            return table
        value_columns = [name for name in ("value", "low", "high") if name in table]
        other_columns = table.columns.drop(value_columns)
        return table[[*other_columns, *value_columns]].dropna(subset=value_columns, how="all")


def _band_outline(dates: np.ndarray, low: Array, high: Array) -> tuple[list[str | None], list[float | None]]:
    """The x and y of a polygon for each unbroken run of dates: out along the top and back along the bottom."""
    known = np.flatnonzero(np.isfinite(low) & np.isfinite(high))
    run_starts = np.flatnonzero(np.diff(known) > 1) + 1
    x: list[str | None] = []
    y: list[float | None] = []
    for forwards in np.split(known, run_starts):
        backwards = forwards[::-1]
        # None ends a polygon.
        x += [*dates[forwards].tolist(), *dates[backwards].tolist(), None]
        y += [*high[forwards].tolist(), *low[backwards].tolist(), None]
    return x, y


def iso_days(start: date, count: int, step_days: int = 1) -> np.ndarray:
    """List evenly spaced dates as text.

    Parameters
    ----------
    start
        The first date.
    count
        How many dates to list.
    step_days
        The days from one to the next.

    Returns
    -------
    np.ndarray
        Strings such as "2020-02-19", shaped (count,).
    """
    return iso_dates(start, step_days * np.arange(count))


def iso_dates(start: date, days: Index) -> np.ndarray:
    """List some dates as text.

    Parameters
    ----------
    start
        The date to count from, such as a dataset's first.
    days
        The days since then.

    Returns
    -------
    np.ndarray
        Strings such as "2020-02-19", in the shape of `days`.
    """
    return (np.datetime64(start, "D") + days).astype(str)


def outer_edges(first: date, last: date) -> tuple[str, str]:
    """Find where a run of days starts and ends on a date axis, which centres each day's bar or cell on midnight.

    Parameters
    ----------
    first, last
        The first and last day of the run.

    Returns
    -------
    tuple
        Noon on the day before `first` and noon on `last`, in ISO form.
    """
    day_before = np.datetime64(first) - 1
    return f"{day_before}T12:00", f"{last}T12:00"


def vertical_line(x: str | float, line: Style) -> Style:
    """Make a line from the bottom of a plot to its top.

    Parameters
    ----------
    x
        Where it meets the x axis: a number, or a date in ISO form.
    line
        Its colour, width and dash, under plotly's names.

    Returns
    -------
    Style
        One of a layout's "shapes".
    """
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": line}
