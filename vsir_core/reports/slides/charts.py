"""Native charts over time, whose numbers can be edited in PowerPoint."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, cast

import numpy as np
import pandas as pd
from pptx.chart.chart import Chart
from pptx.chart.data import ChartData
from pptx.chart.series import LineSeries
from pptx.enum.chart import XL_CHART_TYPE, XL_LABEL_POSITION, XL_LEGEND_POSITION, XL_MARKER_STYLE, XL_TICK_MARK
from pptx.enum.dml import MSO_LINE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.shapes.graphfrm import GraphicFrame
from pptx.slide import Slide
from pptx.util import Pt

from vsir_core.arrays import DAYS_PER_WEEK
from vsir_core.figures.annotate import Event
from vsir_core.figures.theme import BLUE, GREEN, GRID, INK, MUTED
from vsir_core.reports.slides.elements import Box, add_text, fill_solid, printable, rgb, write_lines
from vsir_core.reports.table_files import workbook
from vsir_core.reports.words.formatting import day_name

_FONT_POINTS = 13
_WHOLE_NUMBERS = "#,##0"
# A value axis that reaches this high is labelled in whole numbers.
_WHOLE_NUMBERS_FROM = 20
# A date axis that spans this many days is labelled by month.
_MONTH_LABELS_FROM_DAYS = 330
_MOST_DATE_LABELS = 8
_DAYS_PER_MONTH = 30
_COLUMN_GAP_PERCENT = 10
# The colour and the width of this season, of the last, and of those before.
_SEASON_LINES = ((BLUE, 3.5), (MUTED, 1.75), ("#b4bcc4", 1))

# On a line chart, events take turns at a few heights near the top, so that their labels do not overlap.
_EVENT_TOP_SHARE = 0.95
_EVENT_STEP_SHARE = 0.07
_EVENT_HEIGHTS = 4
_EVENT_MARKER_POINTS = 10
# On a column chart, events are named in a key below it.
_EVENT_SYMBOL_POINTS = 16
_EVENT_KEY_INCHES = 0.4
_LONG_KEY_LETTERS = 120
_LONG_KEY_FONT_POINTS = 9


class ChartSeries(NamedTuple):
    """One line, or one layer of columns.

    Attributes
    ----------
    values
        The numbers, indexed by date. NaN leaves a gap.
    colour
        As "#rrggbb".
    width
        The line's width in points. With 0 there is no line, and each value is a labelled diamond.
    dashed
        Whether the line is dashed.
    """

    values: pd.Series
    colour: str
    width: float = 2
    dashed: bool = False


class _PlacedEvent(NamedTuple):
    row: int  # of the chart's table
    label: str


class _FormulaFreeData(ChartData):
    """A chart's numbers. python-pptx would store a name that starts with = as a formula, so the workbook is ours."""

    def __init__(self, table: pd.DataFrame, number_format: str) -> None:
        super().__init__(number_format)
        self._table = table
        is_dated = isinstance(table.index, pd.DatetimeIndex)
        self.categories = [day.date() for day in table.index] if is_dated else list(table.index)
        for name, values in table.items():
            points = [None if np.isnan(value) else float(value) for value in values]
            self.add_series(name, points)

    @property
    def xlsx_blob(self) -> bytes:
        """The workbook that PowerPoint opens to edit the chart."""
        sheet = self._table.rename_axis(" ").reset_index()
        return workbook({"Sheet1": sheet})


def _table_by_date(series: Mapping[str, ChartSeries]) -> pd.DataFrame:
    columns = {printable(name): line.values for name, line in series.items()}
    return pd.DataFrame(columns).sort_index()


def _add_chart(slide: Slide, box: Box, kind: XL_CHART_TYPE, table: pd.DataFrame, number_format: str) -> Chart:
    frame = slide.shapes.add_chart(kind, *box.emu, _FormulaFreeData(table, number_format))
    # python-pptx declares a chart here, but returns the frame around it.
    return cast(GraphicFrame, frame).chart


def _space_date_labels(chart: Chart, days_spanned: int) -> None:
    """Left to itself, a date axis is crowded, and names one month several times."""
    by_month = days_spanned >= _MONTH_LABELS_FROM_DAYS
    unit_days = _DAYS_PER_MONTH if by_month else DAYS_PER_WEEK
    step = math.ceil(max(days_spanned, 1) / unit_days / _MOST_DATE_LABELS)
    (base_unit,) = chart.element.xpath(".//c:dateAx/c:baseTimeUnit")
    major_unit = parse_xml(f'<c:majorUnit {nsdecls("c")} val="{step if by_month else step * DAYS_PER_WEEK}"/>')
    base_unit.addnext(major_unit)
    major_unit.addnext(parse_xml(f'<c:majorTimeUnit {nsdecls("c")} val="{"months" if by_month else "days"}"/>'))


def _with_named_periods(table: pd.DataFrame) -> pd.DataFrame:
    """On a date axis, a week's or a month's column would be one day wide."""
    days = pd.DatetimeIndex(table.index)
    if len(days) < 2 or (days[1:] - days[:-1]).days.min() == 1:
        return table
    return table.set_axis([day_name(day) for day in days])


def _style_axes(chart: Chart, title: str, table: pd.DataFrame, number_format: str) -> None:
    chart.font.size = Pt(_FONT_POINTS)
    chart.font.color.rgb = rgb(INK)
    chart.has_title = False

    value_axis = chart.value_axis
    value_axis.major_gridlines.format.line.color.rgb = rgb(GRID)
    value_axis.major_tick_mark = XL_TICK_MARK.NONE
    value_axis.format.line.fill.background()
    # A level can be negative.
    value_axis.minimum_scale = None if (table < 0).any(axis=None) else 0
    write_lines(value_axis.axis_title.text_frame, [title], _FONT_POINTS, MUTED)
    value_axis.tick_labels.number_format = number_format
    value_axis.tick_labels.number_format_is_linked = False

    if not isinstance(table.index, pd.DatetimeIndex):
        return
    days_spanned = (table.index[-1] - table.index[0]).days
    _space_date_labels(chart, days_spanned)
    date_labels = chart.category_axis.tick_labels
    date_labels.number_format = "d mmm" if days_spanned < _MONTH_LABELS_FROM_DAYS else "mmm yyyy"
    date_labels.number_format_is_linked = False


def _show_legend(chart: Chart, position: XL_LEGEND_POSITION) -> None:
    chart.has_legend = True
    chart.legend.position = position
    chart.legend.include_in_layout = False


def _events_within(table: pd.DataFrame, events: Sequence[Event]) -> list[_PlacedEvent]:
    """Place each event that falls within the chart on the first row that is not before it."""
    placed = []
    for day, label in sorted(events):
        timestamp = pd.Timestamp(day)
        if table.index[0] <= timestamp <= table.index[-1]:
            row = int(table.index.searchsorted(timestamp))
            placed.append(_PlacedEvent(row, f"{label}, {day.day} {day:%b}"))
    return placed


def _event_series(table: pd.DataFrame, events: Sequence[Event], highest: float) -> dict[str, ChartSeries]:
    """Make each event a series of one point near the top of the plot, so that it moves with the chart."""
    top = _EVENT_TOP_SHARE * highest
    series = {}
    for number, event in enumerate(_events_within(table, events)):
        steps_down = number % _EVENT_HEIGHTS
        height = top * (1 - _EVENT_STEP_SHARE * steps_down)
        point = pd.Series(height, index=table.index[[event.row]])
        series[event.label] = ChartSeries(point, INK, width=0)
    return series


def _style_line(plotted: LineSeries, line: ChartSeries) -> None:
    is_event = line.width == 0
    plotted.smooth = False
    plotted.marker.style = XL_MARKER_STYLE.DIAMOND if is_event else XL_MARKER_STYLE.NONE
    plotted.format.line.color.rgb = rgb(line.colour)
    plotted.format.line.width = Pt(line.width)
    plotted.format.line.dash_style = MSO_LINE.DASH if line.dashed else MSO_LINE.SOLID
    if is_event:
        plotted.marker.size = _EVENT_MARKER_POINTS
        plotted.data_labels.show_series_name = True
        plotted.data_labels.position = XL_LABEL_POSITION.RIGHT
        fill_solid(plotted.marker.format.fill, INK)


def add_line_chart(
    slide: Slide,
    box: Box,
    title: str,
    series: Mapping[str, ChartSeries],
    events: Sequence[Event],
    axis_maximum: float | None = None,
) -> None:
    """Add a chart of lines over time, with a legend on the right.

    Parameters
    ----------
    slide, box
        Where to put it.
    title
        The title of the value axis.
    series
        The lines, by their names in the legend.
    events
        Those within the chart's dates become labelled diamonds near its top.
    axis_maximum
        Where to cut the value axis. By default PowerPoint chooses.
    """
    table = _table_by_date(series)
    highest = axis_maximum
    if not highest:
        highest = float(np.fmax.reduce(table.to_numpy(), axis=None, initial=0)) or 1
    with_events = {**series, **_event_series(table, events, highest)}

    chart = _add_chart(slide, box, XL_CHART_TYPE.LINE_MARKERS, _table_by_date(with_events), "0.00")
    axis_format = "0.0" if highest < _WHOLE_NUMBERS_FROM else _WHOLE_NUMBERS
    if highest < 1:
        axis_format = "General"
    _style_axes(chart, title, table, axis_format)
    chart.value_axis.maximum_scale = axis_maximum
    _show_legend(chart, XL_LEGEND_POSITION.RIGHT)
    for plotted, line in zip(chart.plots[0].series, with_events.values(), strict=True):
        _style_line(plotted, line)


def add_season_chart(slide: Slide, box: Box, title: str, numbers: pd.DataFrame) -> None:
    """Add a chart of this season over the earlier ones, by the week of the year.

    Parameters
    ----------
    slide, box
        Where to put it.
    title
        The title of the value axis.
    numbers
        The table of `season_curves`, with its gaps: the usual range, and then the seasons from the earliest on.
    """
    (_, usual), *seasons = numbers.groupby("series", sort=False)
    usual = usual.drop_duplicates("week").set_index("week")
    lines = {
        "Usual, high": ChartSeries(usual["high"], GREEN, width=1, dashed=True),
        "Usual, low": ChartSeries(usual["low"], GREEN, width=1, dashed=True),
    }
    for seasons_ago, (name, rows) in reversed(list(enumerate(reversed(seasons)))):
        values = rows.drop_duplicates("week").set_index("week")["value"]
        colour, width = _SEASON_LINES[min(seasons_ago, len(_SEASON_LINES) - 1)]
        lines[str(name)] = ChartSeries(values, colour, width)

    table = pd.DataFrame({name: line.values.reindex(usual.index) for name, line in lines.items()}).rename(index=str)
    chart = _add_chart(slide, box, XL_CHART_TYPE.LINE_MARKERS, table, "General")
    is_large = (table >= _WHOLE_NUMBERS_FROM).any(axis=None)
    _style_axes(chart, title, table, _WHOLE_NUMBERS if is_large else "General")
    write_lines(chart.category_axis.axis_title.text_frame, ["Week of the year"], _FONT_POINTS, MUTED)
    _show_legend(chart, XL_LEGEND_POSITION.RIGHT)
    for plotted, line in zip(chart.plots[0].series, lines.values(), strict=True):
        _style_line(plotted, line)


def _add_event_key(slide: Slide, chart_box: Box, events: Sequence[_PlacedEvent]) -> None:
    key = "   ".join(f"◆ {event.label}" for event in events)
    size = _FONT_POINTS if len(key) < _LONG_KEY_LETTERS else _LONG_KEY_FONT_POINTS
    key_box = chart_box._replace(top=chart_box.top + chart_box.height, height=_EVENT_KEY_INCHES)
    add_text(slide, key_box, [key], size)


def add_column_chart(
    slide: Slide,
    box: Box,
    title: str,
    series: Mapping[str, ChartSeries],
    events: Sequence[Event],
) -> None:
    """Add a chart of stacked columns of counts over time.

    Parameters
    ----------
    slide, box
        Where to put it.
    title
        The title of the value axis.
    series
        The layers from the bottom up, by name. Two or more get a legend.
    events
        Those within the chart's dates become diamonds on their columns, and are named under the chart.
    """
    table = _table_by_date(series)
    placed_events = _events_within(table, events)
    if placed_events:
        box = box._replace(height=box.height - _EVENT_KEY_INCHES)

    columns = _with_named_periods(table)
    chart = _add_chart(slide, box, XL_CHART_TYPE.COLUMN_STACKED, columns, _WHOLE_NUMBERS)
    _style_axes(chart, title, columns, _WHOLE_NUMBERS)
    plot = chart.plots[0]
    plot.gap_width = _COLUMN_GAP_PERCENT
    if len(series) > 1:
        _show_legend(chart, XL_LEGEND_POSITION.TOP)
    else:
        chart.has_legend = False
    for plotted, layer in zip(plot.series, series.values(), strict=True):
        fill_solid(plotted.format.fill, layer.colour)

    for event in placed_events:
        label = plot.series[0].points[event.row].data_label
        write_lines(label.text_frame, ["◆", " "], _EVENT_SYMBOL_POINTS)
    if placed_events:
        _add_event_key(slide, box, placed_events)
