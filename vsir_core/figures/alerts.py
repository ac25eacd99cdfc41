"""One series against what is usual for it: the chart of a signal, and its sparkline."""

from base64 import b64encode

import numpy as np
import pandas as pd

from vsir_core.datasets.subjects import Measure
from vsir_core.figures.chart import COUNT_FORMAT, Chart
from vsir_core.figures.theme import BLUE, MUTED, RED, WHITE, YELLOW, tint

REPORTED = "Reported"
USUAL = "Usual range"
THRESHOLD = "Threshold"
ALERT = "Alert"
NOWCAST = "With late reports"

_PAST_YEARS = 5
# The axis follows an outbreak of a past year only as far as this multiple of the present year's highest value.
_PAST_YEARS_HEADROOM = 2
_VALUE_FORMAT = ",.3~r"
_LEAST_COUNT_AXIS = 5
_MOST_DATE_TICKS = 4

_SPARKLINE_WIDTH_PX = 72
_SPARKLINE_HEIGHT_PX = 26
_SPARKLINE_MARGIN_PX = 3


def _iso(dates: pd.Index | pd.Series) -> np.ndarray:
    return np.asarray(dates, dtype="datetime64[D]").astype(str)


def _add_past_years(chart: Chart, course: pd.Series, shown: pd.Series) -> float:
    """Draw each earlier year on the dates of the present one, and return their highest value."""
    highest = 0.0
    for years in range(1, _PAST_YEARS + 1):
        moved = course.set_axis(course.index + pd.DateOffset(years=years))
        past = moved[(moved.index >= shown.iloc[0]) & (moved.index <= shown.iloc[-1])]
        if past.isna().all():
            continue
        name = "1 year earlier" if years == 1 else f"{years} years earlier"
        line = {"color": tint(MUTED, 0.3), "width": 1}
        chart.add_dated_line(name, _iso(past.index), past.to_numpy(), line=line, legendgroup="past", showlegend=False)
        highest = max(highest, past.max())
    if chart.data[-1].get("legendgroup") == "past":
        # One entry in the legend stands for them all.
        entry = {"name": "Past years", "x": [None], "y": [None], "mode": "lines", "legendgroup": "past"}
        chart.data.append({"type": "scatter", "line": line, **entry})
    return highest


def against_usual(history: pd.DataFrame, course: pd.Series, y_title: str, log: bool = False) -> Chart:
    """Draw a series over its usual range, with past years faint and its alerts marked.

    Parameters
    ----------
    history
        The periods to draw, from `Alerts.history`.
    course
        All that the series has reported, indexed by each period's last day.
    y_title
        What the values are.
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        With the series `REPORTED`, `USUAL`, `THRESHOLD` and `ALERT`, and `NOWCAST` where reports are still to come.
    """
    is_count = history["measure"].iloc[-1] == Measure.COUNT
    chart = Chart.over_time(y_title, COUNT_FORMAT if is_count else _VALUE_FORMAT, log)
    dates = _iso(history["date"])
    observed, reported, threshold, low, high = (
        history[name].to_numpy(dtype=float) for name in ("observed", "reported", "threshold", "usual_low", "usual_high")
    )
    if is_count:
        threshold = np.ceil(threshold)

    chart.add_dated_band(USUAL, dates, low, high, YELLOW, opacity=0.3, showlegend=True)
    highest_past = _add_past_years(chart, course, history["date"])
    chart.add_dated_line(THRESHOLD, dates, threshold, line={"color": RED, "width": 1, "dash": "dash"})
    dots = {"mode": "lines+markers", "line": {"color": BLUE, "width": 1.5}, "marker": {"size": 4}}
    chart.add_dated_line(REPORTED, dates, reported, **dots)
    is_nowcast = observed > reported
    if is_nowcast.any():
        rings = {"symbol": "circle-open", "size": 13, "color": BLUE}
        chart.add_dated_line(NOWCAST, dates[is_nowcast], observed[is_nowcast], mode="markers", marker=rings)
    is_alert = history["alert"].to_numpy()
    triangles = {"symbol": "triangle-up", "size": 11, "color": RED, "line": {"color": WHITE, "width": 1}}
    chart.add_dated_line(ALERT, dates[is_alert], observed[is_alert], mode="markers", marker=triangles, cliponaxis=False)

    # A level may be negative, and a share far under 1, so their axes are left to plotly.
    if is_count:
        highest = float(np.nanmax([*observed, *high, _LEAST_COUNT_AXIS]))
        chart.fix_y_range(max(highest, min(highest_past, _PAST_YEARS_HEADROOM * highest)))
    chart.layout["xaxis"] |= {"nticks": _MOST_DATE_TICKS, "tickangle": 0}
    chart.layout["legend"]["traceorder"] = "reversed"
    return chart


def sparkline(values: pd.Series, usual_low: float, usual_high: float) -> str:
    """Draw a few periods as a picture of the size of a word.

    Parameters
    ----------
    values
        The periods, the last of which is marked. NaN leaves a gap.
    usual_low, usual_high
        The usual range of the last period, which is shaded beside it, or NaN.

    Returns
    -------
    str
        An SVG picture as a data URL.
    """
    numbers = values.to_numpy(dtype=float)
    bottom = np.nanmin([*numbers, 0])
    span = np.nanmax([*numbers, usual_high]) - bottom or 1
    right = _SPARKLINE_WIDTH_PX - _SPARKLINE_MARGIN_PX

    def y_of(value: float) -> float:
        room = _SPARKLINE_HEIGHT_PX - 2 * _SPARKLINE_MARGIN_PX
        return float(_SPARKLINE_MARGIN_PX + room * (1 - (value - bottom) / span))

    path = ""
    command = "M"
    for x, value in zip(np.linspace(right, 1, len(numbers))[::-1], numbers, strict=True):
        if not np.isnan(value):
            path += f"{command}{x:.1f},{y_of(value):.1f}"
        command = "M" if np.isnan(value) else "L"

    shapes = f'<path d="{path}" fill="none" stroke="{BLUE}" stroke-width="1.5"/>'
    if not np.isnan(usual_high):
        ends = f"M{right},{y_of(usual_low) + 1:.1f}V{y_of(usual_high) - 1:.1f}"
        shapes = f'<path d="{ends}" stroke="{YELLOW}" stroke-width="6"/>{shapes}'
    shapes += f'<circle cx="{right}" cy="{y_of(numbers[-1]):.1f}" r="2.5" fill="{RED}"/>'
    size = f'width="{_SPARKLINE_WIDTH_PX}" height="{_SPARKLINE_HEIGHT_PX}"'
    picture = f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{shapes}</svg>'
    return f"data:image/svg+xml;base64,{b64encode(picture.encode()).decode()}"
