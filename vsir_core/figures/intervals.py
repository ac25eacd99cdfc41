"""Every region's R and its interval on a few dates (Sun et al. 2020, Fig. 2)."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from vsir_core.arrays import Array, on_day
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.figures.chart import NO_REGIONS, Chart, vertical_line
from vsir_core.figures.r_axis import r_ceiling
from vsir_core.figures.region_axis import NAME_MARGIN_PX, region_axis
from vsir_core.figures.shown_r import shown_series
from vsir_core.figures.theme import BLUE, GREEN, INK, ORANGE, R_TITLE, RED, SYMBOLS, Style, axis, escape_label

# The last date takes the last colour, however many dates there are.
_DATE_COLOURS = (RED, ORANGE, GREEN, BLUE)
# Within a region's row, the dates lie this share of the row apart.
_DATE_SPACING = 0.2
# A bound of 0 has no place on a log axis, so it is raised to this, which lies left of the plot.
_LOG_FLOOR = 1e-3
_LOG10_AXIS_START = -1.5
# A linear axis makes room for intervals up to here. Wider ones would crowd the points together.
_HIGHEST_BOUND_SHOWN = 3

_FRAME_HEIGHT_PX = 130
_ROW_HEIGHT_PX = 14
_ROW_HEIGHT_PER_DATE_PX = 3


class _Intervals(NamedTuple):
    """R and its 95% interval, each shaped (dates, regions)."""

    r: Array
    low: Array
    high: Array


def r_intervals(estimates: DailyEstimates, regions: Sequence[str], dates: Sequence[date], log: bool = False) -> Chart:
    """Draw R and its 95% interval on a few dates, with a row for each region.

    Parameters
    ----------
    estimates
        Estimates that include the regions.
    regions
        The regions to draw. They are sorted by R on the last date, with the highest at the top.
    dates
        Up to four dates, the earliest first.
    log
        Whether the axis of R is logarithmic.

    Returns
    -------
    Chart
        A chart as tall as its rows need, with its axis at the top. Without any R, a message.
    """
    if not regions or not dates:
        return Chart.message(NO_REGIONS)
    if not has_r_on(estimates, regions, dates):
        return Chart.message("None of these regions has an R on these dates.")
    r = _on_dates(estimates, "r", regions, dates)
    low = _on_dates(estimates, "r_low", regions, dates)
    high = _on_dates(estimates, "r_high", regions, dates)
    highest_first = np.argsort(-r[-1], kind="stable")
    names = [regions[index] for index in highest_first]
    intervals = _Intervals(r[:, highest_first], low[:, highest_first], high[:, highest_first])

    chart = Chart()
    for date_index in range(len(dates)):
        _add_date(chart, names, intervals, dates, date_index, log)

    row_height = _ROW_HEIGHT_PX + _ROW_HEIGHT_PER_DATE_PX * len(dates)
    chart.layout["xaxis"] = _log_axis(intervals) if log else _linear_axis(intervals)
    chart.layout["yaxis"] = region_axis(names)
    chart.layout["height"] = _FRAME_HEIGHT_PX + len(names) * row_height
    chart.layout["margin"] = {"l": NAME_MARGIN_PX, "r": 16, "t": 84, "b": 12}
    chart.layout["legend"]["maxheight"] = 60
    chart.layout["shapes"].append(vertical_line(1, {"color": INK, "width": 1.5}))
    return chart


def has_r_on(estimates: DailyEstimates, regions: Sequence[str], dates: Sequence[date]) -> bool:
    """Whether any of some regions has an R to show on any of some dates."""
    return bool(np.isfinite(_on_dates(estimates, "r", regions, dates)).any())


def _on_dates(estimates: DailyEstimates, series: str, regions: Sequence[str], dates: Sequence[date]) -> Array:
    """Shaped (dates, regions), and NaN on a date outside the data."""
    dataset = estimates.dataset
    rows = [dataset.rows[region] for region in regions]
    values = shown_series(estimates, series)[rows]
    return np.array([on_day(values, np.full(len(rows), dataset.index_of(day))) for day in dates])


def _add_date(
    chart: Chart, names: list[str], intervals: _Intervals, dates: Sequence[date], date_index: int, log: bool
) -> None:
    day = dates[date_index]
    r = intervals.r[date_index]
    low = intervals.low[date_index]
    high = intervals.high[date_index]

    label = f"{day.day} {day:%b %Y}"
    dates_after = len(dates) - 1 - date_index
    colour = _DATE_COLOURS[-1 - dates_after]
    middle_index = (len(dates) - 1) / 2
    y = np.arange(len(names)) + (date_index - middle_index) * _DATE_SPACING

    # One line, broken by NaN after each interval, draws much faster than an error bar for each region.
    left_ends = np.maximum(low, _LOG_FLOOR if log else 0.0)
    breaks = np.full(len(names), np.nan)
    chart.data.append(
        {
            "type": "scatter",
            "mode": "lines",
            "name": label,
            "legendgroup": label,
            "x": np.column_stack([left_ends, high, breaks]).ravel(),
            "y": np.repeat(y, 3),
            "line": {"color": colour, "width": 1.5},
            "showlegend": False,
            "hoverinfo": "skip",
        }
    )

    hover_texts = []
    for name, estimate, lower, upper in zip(names, r, low, high, strict=True):
        hover_texts.append(f"{escape_label(name)}: {estimate:.2f} ({lower:.2f} to {upper:.2f})")
    chart.data.append(
        {
            "type": "scatter",
            "mode": "markers",
            "name": label,
            "legendgroup": label,
            "x": np.ascontiguousarray(r),
            "y": y,
            "marker": {"color": colour, "size": 7, "symbol": SYMBOLS[dates_after]},
            "text": hover_texts,
            "customdata": names,  # a click opens the region
            "hovertemplate": "%{text}<extra>%{fullData.name}</extra>",
        }
    )
    chart.numbers.append({"series": names, "date": day.isoformat(), "value": r, "low": low, "high": high})


def _linear_axis(intervals: _Intervals) -> Style:
    last_two_dates = intervals.r[-2:]
    ceiling_for_bounds = min(r_ceiling(intervals.high[-2:].T), _HIGHEST_BOUND_SHOWN)
    ceiling = max(r_ceiling(last_two_dates.T), ceiling_for_bounds)
    is_cut = any((values > ceiling).any() for values in intervals)
    title = f"{R_TITLE}, cut at {ceiling:g}" if is_cut else R_TITLE
    return axis(title, side="top", fixedrange=True, range=[-0.05, ceiling])


def _log_axis(intervals: _Intervals) -> Style:
    highest = float(np.fmax.reduce(intervals.r, axis=None, initial=2))
    log10_range = [_LOG10_AXIS_START, float(np.log10(2 * highest))]
    return axis(R_TITLE, side="top", fixedrange=True, type="log", range=log10_range)
