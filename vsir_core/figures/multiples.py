"""Small multiples of R and of the removal rate, with a panel for each region (Sun et al. 2020, Figs. 1 and 3).

All panels are laid out on one pair of axes, since plotly slows down with every subplot. Each has a cell of
1 by 1 on those axes, whose lower left corner is at x = column and y = -row.
"""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from vsir_core.arrays import Array
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.figures.chart import NO_REGIONS, Chart, iso_days
from vsir_core.figures.r_axis import r_ceiling
from vsir_core.figures.shown_r import shown_series, why_no_curve
from vsir_core.figures.theme import (
    BLUE,
    GAMMA_TITLE,
    INK,
    MUTED,
    ORANGE,
    R_TITLE,
    RED,
    Style,
    axis,
    escape_label,
    shorten,
    tint,
)

_MAX_DAYS = 180

# Shares of a cell. What a panel leaves is for the gap and the region's name.
_PANEL_WIDTH = 0.92
_PANEL_HEIGHT = 0.76
_NAME_ABOVE_PANEL = 0.09
# The two dates under a panel lie these shares of the way along it.
_DATE_TICK_SHARES = (0.15, 0.8)

_MAX_NAME_LETTERS = 22
_REASON_LINE_LETTERS = 26
_MAX_REASON_LINES = 5

_MIN_HEIGHT_PX = 280
_FRAME_HEIGHT_PX = 90
_ROW_HEIGHT_PX = 135

# The last curve takes the last style, however many curves there are.
_LINE_STYLES = (
    {"color": RED, "dash": "dot"},
    {"color": ORANGE, "dash": "dash"},
    {"color": BLUE},
)

# The axis of the removal rate ends on a multiple of 1/50 a day, between these rates a day.
_GAMMA_STEPS_PER_UNIT = 50
_MIN_GAMMA_CEILING = 0.02
_MAX_GAMMA_CEILING = 0.3


def r_multiples(versions: Mapping[str, DailyEstimates], regions: Sequence[str], columns: int = 6) -> Chart:
    """Draw R over the last 180 days, with a panel for each region.

    Parameters
    ----------
    versions
        One to three estimates by their names in the legend, such as the paper's three durations. The last is
        the main one: its line is solid, and the scale is fitted to it.
    regions
        The regions to draw, in reading order.
    columns
        The most panels in a row.

    Returns
    -------
    Chart
        A chart as tall as its rows need, with the same scale in every panel. Without regions, a message.
    """
    if not regions:
        return Chart.message(NO_REGIONS)
    curves = {name: _of_regions(estimates, "r", regions) for name, estimates in versions.items()}
    main_name = list(versions)[-1]
    main_estimates = versions[main_name]
    ceiling = r_ceiling(curves[main_name])
    grid = _make_grid(main_estimates, regions, columns, ceiling)

    chart = _empty_panels(grid, _axis_title(R_TITLE, curves.values(), grid), y_ticks=[0, 1, ceiling])
    line_at_one = grid.trace(across=np.array([0.0, 1.0]), up=np.full(2, 1 / ceiling))
    chart.data.append(line_at_one | {"line": {"color": INK, "width": 1}, "hoverinfo": "skip"})
    _add_curves(chart, grid, curves)
    reasons = {region: why_no_curve(main_estimates, region) for region in regions}
    _add_names_and_reasons(chart, grid, reasons)
    return chart


def gamma_multiples(estimates: DailyEstimates, regions: Sequence[str], columns: int = 6) -> Chart:
    """Draw the removal rate γ over the last 180 days, with a panel for each region.

    Parameters
    ----------
    estimates
        Estimates that include the regions.
    regions
        The regions to draw, in reading order.
    columns
        The most panels in a row.

    Returns
    -------
    Chart
        Rates a day, with the same scale in every panel. If no region has a removal rate, a message.
    """
    if not regions:
        return Chart.message(NO_REGIONS)
    gamma = _of_regions(estimates, "gamma", regions)
    if np.isnan(gamma).all():
        return Chart.message("This method has no removal rate for these regions.")
    highest = np.nanmax(gamma[:, -_MAX_DAYS:], initial=0)
    rounded_up = np.ceil(highest * _GAMMA_STEPS_PER_UNIT) / _GAMMA_STEPS_PER_UNIT
    ceiling = float(np.clip(rounded_up, _MIN_GAMMA_CEILING, _MAX_GAMMA_CEILING))
    grid = _make_grid(estimates, regions, columns, ceiling)

    chart = _empty_panels(grid, _axis_title(GAMMA_TITLE, [gamma], grid), y_ticks=[0, ceiling / 2, ceiling])
    _add_curves(chart, grid, {"gamma": gamma})
    _add_names_and_reasons(chart, grid, estimates.reasons)
    return chart


def _of_regions(estimates: DailyEstimates, series: str, regions: Sequence[str]) -> Array:
    rows = [estimates.dataset.rows[region] for region in regions]
    return shown_series(estimates, series)[rows]


@dataclass(frozen=True)
class _Grid:
    """Where the panels lie, and what each one spans: `days` days from `start`, and values from 0 to `ceiling`."""

    regions: Sequence[str]
    rows: int
    columns: int
    start: date
    days: int
    ceiling: float

    @property
    def day_positions(self) -> Array:
        """How far each day lies across a panel, from 0 to 1."""
        return np.linspace(0, 1, self.days)

    def trace(self, across: Array, up: Array) -> Style:
        """Draw a line in every panel, as one trace.

        Parameters
        ----------
        across, up
            Its points, from 0 to 1 within a panel. Each is shaped (regions, points), or (points,) if all
            panels have the same.

        Returns
        -------
        Style
            A trace without a colour or an entry in the legend.
        """
        row, column = np.divmod(np.arange(len(self.regions))[:, None], self.columns)
        x = column + _PANEL_WIDTH * across
        y = _PANEL_HEIGHT * up - row
        return {
            "type": "scatter",
            "mode": "lines",
            "x": _join_with_gaps(x).round(4),
            "y": _join_with_gaps(y).round(4),
            "showlegend": False,
        }


def _make_grid(estimates: DailyEstimates, regions: Sequence[str], max_columns: int, ceiling: float) -> _Grid:
    rows = math.ceil(len(regions) / max_columns)
    # The rows are evened out: seven panels make rows of four and three, and not of six and one.
    columns = math.ceil(len(regions) / rows)
    dataset = estimates.dataset
    days = min(dataset.days, _MAX_DAYS)
    return _Grid(regions, rows, columns, dataset.date_of(dataset.days - days), days, ceiling)


def _axis_title(title: str, curves: Iterable[Array], grid: _Grid) -> str:
    """A curve that stops at a panel's top must not pass for one that peaked there."""
    is_cut = any((curve[:, -grid.days :] > grid.ceiling).any() for curve in curves)
    return f"{title}, cut at {grid.ceiling:g}" if is_cut else title


def _join_with_gaps(values: Array) -> Array:
    """The rows end to end, each followed by a NaN that breaks the line."""
    return np.pad(values, [(0, 0), (0, 1)], constant_values=np.nan).ravel()


def _empty_panels(grid: _Grid, y_title: str, y_ticks: list[float]) -> Chart:
    chart = Chart()
    rectangles = grid.trace(across=np.array([0.0, 1.0, 1.0, 0.0]), up=np.array([0.0, 0.0, 1.0, 1.0]))
    background = {"mode": "none", "fill": "toself", "fillcolor": tint(MUTED, 0.07), "hoverinfo": "skip"}
    chart.data.append(rectangles | background)

    ticks_only = {"showgrid": False, "showline": False, "fixedrange": True, "tickfont": {"size": 11}}
    chart.layout["xaxis"] = _date_axis(grid) | ticks_only
    chart.layout["yaxis"] = _value_axis(grid, y_title, y_ticks) | ticks_only
    chart.layout["height"] = max(_FRAME_HEIGHT_PX + _ROW_HEIGHT_PX * grid.rows, _MIN_HEIGHT_PX)
    return chart


def _date_axis(grid: _Grid) -> Style:
    """The same two dates under every column."""
    tick_days = [round(share * (grid.days - 1)) for share in _DATE_TICK_SHARES]
    tick_dates = [grid.start + timedelta(days=day) for day in tick_days]
    labels = [f"{day.day} {day:%b}" for day in tick_dates]
    positions = np.arange(grid.columns)[:, None] + _PANEL_WIDTH * grid.day_positions[tick_days]
    return axis("Date", range=[-0.01, grid.columns - 0.05], tickvals=positions.ravel(), ticktext=labels * grid.columns)


def _value_axis(grid: _Grid, title: str, ticks: list[float]) -> Style:
    """The same ticks beside every row."""
    positions = []
    for row in range(grid.rows):
        positions += [_PANEL_HEIGHT * tick / grid.ceiling - row for tick in ticks]
    labels = [f"{tick:.2g}" for tick in ticks]
    return axis(title, range=[0.95 - grid.rows, 0.95], tickvals=positions, ticktext=labels * grid.rows)


def _add_curves(chart: Chart, grid: _Grid, curves: Mapping[str, Array]) -> None:
    """Each of `curves` is shaped (regions, days), and ends on the panels' last day."""
    dates = iso_days(grid.start, grid.days)
    line_styles = _LINE_STYLES[-len(curves) :]
    for (name, whole_curve), line_style in zip(curves.items(), line_styles, strict=True):
        values = whole_curve[:, -grid.days :]
        trace = grid.trace(across=grid.day_positions, up=_heights_in_panel(values, grid.ceiling))
        trace |= {
            "name": name,
            "line": {**line_style, "width": 1.8},
            "showlegend": len(curves) > 1,
            # The pointer shows the value, since y is only a position in the grid.
            "customdata": _join_with_gaps(values).round(3),
            "hovertemplate": "%{customdata}<extra>%{fullData.name}</extra>",
        }
        chart.data.append(trace)
        series_names = [f"{region}, {name}" for region in grid.regions]
        chart.numbers.append(
            {
                "series": np.repeat(series_names, grid.days),
                "date": np.tile(dates, len(grid.regions)),
                "value": values.ravel(),
            }
        )


def _heights_in_panel(values: Array, ceiling: float) -> Array:
    """From 0 to 1. A curve stops at the frame and comes back from it, so that it cannot stray into another panel."""
    is_above = np.pad(values > ceiling, [(0, 0), (1, 1)], mode="edge")
    above_day_before = is_above[:, :-2]
    above_that_day = is_above[:, 1:-1]
    above_day_after = is_above[:, 2:]
    is_hidden = above_day_before & above_that_day & above_day_after
    return np.where(is_hidden, np.nan, np.clip(values / ceiling, 0, 1))


def _add_names_and_reasons(chart: Chart, grid: _Grid, reasons: Mapping[str, str]) -> None:
    """Name each panel, and say in an empty one why its region has no estimate."""
    rows, columns = np.divmod(np.arange(len(grid.regions)), grid.columns)
    chart.data.append(
        {
            "type": "scatter",
            "mode": "text",
            "x": columns + _PANEL_WIDTH / 2,
            "y": _PANEL_HEIGHT + _NAME_ABOVE_PANEL - rows,
            "text": [escape_label(shorten(region, _MAX_NAME_LETTERS)) for region in grid.regions],
            "hoverinfo": "skip",
            "showlegend": False,
        }
    )
    for panel, region in enumerate(grid.regions):
        if not reasons.get(region):
            continue
        row, column = divmod(panel, grid.columns)
        lines = textwrap.wrap(reasons[region], _REASON_LINE_LETTERS, max_lines=_MAX_REASON_LINES)
        chart.add_label(
            "<br>".join(escape_label(line) for line in lines),
            x=column + _PANEL_WIDTH / 2,
            y=_PANEL_HEIGHT / 2 - row,
            font={"size": 11, "color": MUTED},
            bgcolor="#f3f4f5",
        )
