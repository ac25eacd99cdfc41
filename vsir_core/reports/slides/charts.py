"""Native charts over time, whose numbers can be edited in PowerPoint."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pptx.chart.data import CategoryChartData
from pptx.enum.chart import XL_CHART_TYPE, XL_LABEL_POSITION, XL_LEGEND_POSITION, XL_MARKER_STYLE, XL_TICK_MARK
from pptx.enum.dml import MSO_LINE
from pptx.util import Pt

from vsir_core.figures.annotate import Event
from vsir_core.figures.theme import GRID, INK, MUTED
from vsir_core.reports.slides.parts import Box, colour, printable, text, write
from vsir_core.reports.table_files import workbook


class Series(NamedTuple):
    values: pd.Series  # by day
    colour: str
    width: float = 2
    dashed: bool = False


class _Data(CategoryChartData):
    """python-pptx would store a name that starts with = as a formula, so the workbook is written here."""

    def __init__(self, table: pd.DataFrame, number_format: str) -> None:
        super().__init__(number_format)
        self._table = table
        self.categories = [day.date() for day in table.index]
        for name, values in table.items():
            self.add_series(name, [None if np.isnan(value) else float(value) for value in values])

    @property
    def xlsx_blob(self) -> bytes:
        return workbook({"Sheet1": self._table.rename_axis(" ").reset_index()})


def _style_axes(chart: Any, title: str, days: int, number_format: str) -> None:
    chart.font.size, chart.font.color.rgb, chart.has_title = Pt(13), colour(INK), False
    values, dates = chart.value_axis, chart.category_axis
    values.major_gridlines.format.line.color.rgb, values.major_tick_mark = colour(GRID), XL_TICK_MARK.NONE
    values.format.line.fill.background()
    values.minimum_scale = 0
    write(values.axis_title.text_frame, [title], 13, MUTED)
    for axis, form in ((values, number_format), (dates, "d mmm" if days < 330 else "mmm yyyy")):
        axis.tick_labels.number_format, axis.tick_labels.number_format_is_linked = form, False


def _placed(table: pd.DataFrame, events: Sequence[Event]) -> list[tuple[int, str]]:
    """The row and the label of each event that falls within the chart."""
    return [
        (int(table.index.searchsorted(pd.Timestamp(day))), f"{label}, {day.day} {day:%b}")
        for day, label in sorted(events)
        if table.index[0] <= pd.Timestamp(day) <= table.index[-1]
    ]


def _event_series(table: pd.DataFrame, events: Sequence[Event], top: float) -> dict[str, Series]:
    """Each event is one point at the top of the plot, so that it moves with the chart."""
    series = {}
    for place, (position, label) in enumerate(_placed(table, events)):
        height = top * (1 - 0.07 * (place % 4))
        series[label] = Series(pd.Series(height, table.index[[position]]), INK, 0)
    return series


def by_day(start: date, values: np.ndarray, step: int = 1) -> pd.Series:
    return pd.Series(values, pd.date_range(start, periods=len(values), freq=timedelta(days=step)))


def _table(series: Mapping[str, Series]) -> pd.DataFrame:
    return pd.DataFrame({printable(name): one.values for name, one in series.items()}).sort_index()


def lines(
    slide: Any, box: Box, title: str, series: Mapping[str, Series], events: Sequence[Event], top: float | None = None
) -> None:
    plain = _table(series)
    highest = top or float(np.fmax.reduce(plain.to_numpy(), axis=None, initial=1))
    series = {**series, **_event_series(plain, events, 0.95 * highest)}
    number_format = "0.0" if highest < 20 else "#,##0"
    chart = slide.shapes.add_chart(XL_CHART_TYPE.LINE_MARKERS, *box.emu, _Data(_table(series), "0.00")).chart
    _style_axes(chart, title, (plain.index[-1] - plain.index[0]).days, number_format)
    chart.value_axis.maximum_scale = top
    chart.has_legend, chart.legend.position, chart.legend.include_in_layout = True, XL_LEGEND_POSITION.RIGHT, False
    for drawn, one in zip(chart.plots[0].series, series.values(), strict=True):
        drawn.smooth, drawn.marker.style = False, XL_MARKER_STYLE.NONE if one.width else XL_MARKER_STYLE.DIAMOND
        drawn.format.line.color.rgb, drawn.format.line.width = colour(one.colour), Pt(one.width)
        drawn.format.line.dash_style = MSO_LINE.DASH if one.dashed else MSO_LINE.SOLID
        if not one.width:
            drawn.marker.size, drawn.data_labels.show_series_name = 10, True
            drawn.data_labels.position = XL_LABEL_POSITION.RIGHT
            drawn.marker.format.fill.solid()
            drawn.marker.format.fill.fore_color.rgb = colour(INK)


def columns(slide: Any, box: Box, title: str, series: Mapping[str, Series], events: Sequence[Event]) -> None:
    """An event is a diamond on its day's column, named under the chart."""
    table = _table(series)
    marked = _placed(table, events)
    chart_box = box._replace(height=box.height - 0.4) if marked else box
    chart = slide.shapes.add_chart(XL_CHART_TYPE.COLUMN_STACKED, *chart_box.emu, _Data(table, "#,##0")).chart
    _style_axes(chart, title, (table.index[-1] - table.index[0]).days, "#,##0")
    chart.plots[0].gap_width, chart.has_legend = 10, len(series) > 1
    if chart.has_legend:
        chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.TOP, False
    for drawn, one in zip(chart.plots[0].series, series.values(), strict=True):
        drawn.format.fill.solid()
        drawn.format.fill.fore_color.rgb = colour(one.colour)
    for position, _ in marked:
        write(chart.plots[0].series[0].points[position].data_label.text_frame, ["◆", " "], 16)
    if marked:
        key = "   ".join(f"◆ {label}" for _, label in marked)
        text(slide, Box(box.left, box.top + chart_box.height, box.width, 0.4), [key], 13 if len(key) < 120 else 9)
