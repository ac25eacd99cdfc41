"""Places, diseases or groups side by side, as a line each on its own periods."""

from collections.abc import Sequence

import numpy as np

from vsir_core.arrays import carry_forward
from vsir_core.counts.side_by_side import Series, by_scale
from vsir_core.datasets.subjects import Measure, Subject
from vsir_core.datasets.units import Unit, as_datetimes
from vsir_core.figures.annotate import LineEnd, name_the_lines
from vsir_core.figures.chart import COUNT_FORMAT, Chart
from vsir_core.figures.scales import chart_of_values, value_title
from vsir_core.figures.theme import PALETTE, Style, axis, escape_label, series_style

NOTHING_REPORTED = "Nothing was reported in these periods."
# Three significant figures, for rates, shares and levels.
FINE_FORMAT = ",.3~r"

_PANEL_HEIGHT_PX = 220
_FRAME_HEIGHT_PX = 90
_LEGEND_HEIGHT_PX = 32
_PANEL_GAP = 0.12  # as a share of one panel's room
# Longer names are cut at the ends of lines, where two could then look alike.
_MAX_END_NAME_LETTERS = 14
# With up to so many periods each has its point, so that a lone report between gaps shows.
_FEW_PERIODS = 60


def scale_title(series: Series) -> str:
    """Name a series' values.

    Parameters
    ----------
    series
        Any series.

    Returns
    -------
    str
        Such as "Cases per 100,000 a week". It is not escaped.
    """
    if series.is_rate:
        return f"Cases per 100,000 a {series.unit}"
    return value_title(Subject(measure=series.measure, header=series.header), series.unit)


def side_by_side(series: Sequence[Series], log: bool = False) -> Chart:
    """Draw some series over time.

    Parameters
    ----------
    series
        Their order sets their colours.
    log
        Whether the y axes are logarithmic.

    Returns
    -------
    Chart
        A panel for each scale, on one time axis. So counts never share an axis with shares, nor weeks with months.
    """
    if not any(np.isfinite(one.shown).any() for one in series):
        return Chart.message(NOTHING_REPORTED)
    panels = by_scale(series)
    first = series[0]
    is_monthly = all(one.unit is Unit.MONTH for one in series)
    chart = chart_of_values(Subject(measure=first.measure), Unit.MONTH if is_monthly else Unit.DAY, log)
    y_axis = chart.layout["yaxis"]

    line_ends = []
    for panel, members in enumerate(panels):
        suffix = str(panel + 1) if panel else ""
        title = axis(escape_label(scale_title(members[0])))["title"]
        chart.layout[f"yaxis{suffix}"] = y_axis | {"title": title}
        for one in members:
            style = _line_style(one, series.index(one), len(series))
            _add_series(chart, one, style | {"yaxis": f"y{suffix}"})
            if len(one.ends):
                line_ends.append(LineEnd(one.name, carry_forward(one.shown)[-1], style["line"]["color"]))

    chart.layout["showlegend"] = True
    chart.layout["margin"]["t"] = _LEGEND_HEIGHT_PX
    if len(panels) > 1:
        _stack_panels(chart, len(panels))
    else:
        _name_lines_if_they_fit(chart, series, line_ends)
    return chart


def _line_style(series: Series, position: int, count: int) -> Style:
    style = series_style(position, count)
    is_sampled = series.measure is not Measure.COUNT and series.unit is Unit.DAY
    if is_sampled or len(series.ends) <= _FEW_PERIODS:
        marker = style.get("marker", {}) | {"size": 6, "maxdisplayed": 0}
        style |= {"mode": "lines+markers", "marker": marker}
    # Samples are not taken every day, so their line joins those that were.
    return style | {"connectgaps": is_sampled}


def _add_series(chart: Chart, series: Series, style: Style) -> None:
    is_whole = series.measure is Measure.COUNT and not series.is_rate
    chart.number_format = COUNT_FORMAT if is_whole else FINE_FORMAT
    chart.add_dated_line(series.name, as_datetimes(series.ends).astype(str), series.shown, **style)
    chart.numbers[-1]["measure"] = scale_title(series)


def _stack_panels(chart: Chart, count: int) -> None:
    for panel in range(count):
        suffix = str(panel + 1) if panel else ""
        top = 1 - panel / count
        chart.layout[f"yaxis{suffix}"]["domain"] = [top - (1 - _PANEL_GAP) / count, top]
    chart.layout["xaxis"]["anchor"] = f"y{count}"
    chart.layout["height"] = _FRAME_HEIGHT_PX + _PANEL_HEIGHT_PX * count


def _name_lines_if_they_fit(chart: Chart, series: Sequence[Series], line_ends: list[LineEnd]) -> None:
    values = np.concatenate([one.shown for one in series])
    names_fit = len(series) <= len(PALETTE) and all(len(one.name) <= _MAX_END_NAME_LETTERS for one in series)
    # The names need a fixed axis, which starts at 0.
    if names_fit and (values > 0).any() and not (values < 0).any():
        chart.fix_y_range(float(np.nanmax(values)), log_bottom=float(values[values > 0].min()))
        name_the_lines(chart, line_ends)
