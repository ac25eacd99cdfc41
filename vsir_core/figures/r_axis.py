"""The axis of R, which must show values near 1 clearly although an outbreak's first estimates can be huge."""

import numpy as np

from vsir_core.arrays import Array
from vsir_core.figures.chart import LINEAR_HEADROOM, Chart
from vsir_core.figures.theme import MUTED, R_TITLE, Style, axis

# An axis shows R up to here at least, so that the line at 1 is never at its top.
_LEAST_R_SHOWN = 1.5
# A linear axis goes no higher than these, for the sake of old values and of the latest ones.
_CEILING_FOR_OLD_R = 4
_CEILING_FOR_LATEST_R = 12
_LATEST_VALUES = 3
_CEILING_HEADROOM = 1.1
_CEILING_STEP = 0.5
_LOG_AXIS_BOTTOM = 0.04

# A folded axis gives R up to the fold this share of the plot's height, and higher values what is left.
_FOLD_R = 3
_FOLD_HEIGHT = 0.68
# A curve that stays below this has no need of a fold.
_LEAST_R_TO_FOLD = 1.35 * _FOLD_R


def r_ceiling(r: Array) -> float:
    """Choose the top of a linear axis of R: high enough for the latest values, but not for huge early ones.

    Parameters
    ----------
    r
        The values to be drawn, with time on the last axis. NaN is skipped.

    Returns
    -------
    float
        A multiple of 0.5 up to 12. It is above 4 only if the last three values of a series need that.
    """
    highest = float(np.fmax.reduce(r, axis=None, initial=_LEAST_R_SHOWN))
    highest_latest = float(np.fmax.reduce(r[..., -_LATEST_VALUES:], axis=None, initial=0))
    needed_by_latest = min(_CEILING_HEADROOM * highest_latest, _CEILING_FOR_LATEST_R)
    limit = max(_CEILING_FOR_OLD_R, needed_by_latest)
    ceiling = min(_CEILING_HEADROOM * highest, limit)
    return float(np.ceil(ceiling / _CEILING_STEP) * _CEILING_STEP)


def fit_r_axis(chart: Chart, r: Array) -> None:
    """Draw the line at R = 1, and fix the y axis. Where a linear axis cuts values off, its title says so.

    Parameters
    ----------
    chart
        A chart from `Chart.over_time`, which is changed in place.
    r
        The values that it shows, with time on the last axis.
    """
    chart.add_threshold(1)
    highest = float(np.fmax.reduce(r, axis=None, initial=_LEAST_R_SHOWN))
    if chart.is_log:
        chart.fix_y_range(highest, _LOG_AXIS_BOTTOM)
        return
    ceiling = r_ceiling(r)
    chart.fix_y_range(ceiling)
    if highest > LINEAR_HEADROOM * ceiling:
        chart.layout["yaxis"]["title"]["text"] = f"{R_TITLE}, cut at {ceiling:.2g}"


def fold_r_axis(chart: Chart, r: Array) -> None:
    """Show the whole of a curve that goes very high, on a tighter scale above R = 3.

    Plotly has no such axis, so a second one is stacked on the first, and each trace that reaches it is drawn
    on both. Call this after the last trace is added.

    Parameters
    ----------
    chart
        A chart from `Chart.over_time`, which is changed in place. One with a log axis is left as it is.
    r
        The values that must be in view, in any shape. If all are low, the axis is not folded.
    """
    highest = float(np.fmax.reduce(r, axis=None, initial=0))
    if chart.is_log or highest <= _LEAST_R_TO_FOLD:
        return

    lower_axis = chart.layout["yaxis"]
    lower_axis |= {"range": [-0.06, _FOLD_R], "domain": [0, _FOLD_HEIGHT], "dtick": 1}
    lower_axis["title"]["text"] = "R"

    midway_and_top = np.linspace(_FOLD_R, highest, 3)[1:]
    upper_ticks = np.unique(np.round(midway_and_top))
    chart.layout["yaxis2"] = axis(
        "tighter scale",
        range=[_FOLD_R, LINEAR_HEADROOM * max(highest, upper_ticks[-1])],
        domain=[_FOLD_HEIGHT, 1],
        tickvals=upper_ticks.tolist(),
        anchor="x",
    )
    chart.layout["shapes"].append(
        {
            "type": "line",
            "xref": "paper",
            "x0": 0,
            "x1": 1,
            "yref": "paper",
            "y0": _FOLD_HEIGHT,
            "y1": _FOLD_HEIGHT,
            "line": {"color": MUTED, "width": 1, "dash": "dot"},
        }
    )
    chart.data += _copies_above_fold(chart.data)


def _copies_above_fold(traces: list[Style]) -> list[Style]:
    copies = []
    for trace in traces:
        points_above = np.flatnonzero(np.array(trace["y"], dtype=float) > _FOLD_R)
        if not len(points_above):
            continue
        copy = trace | {"name": f"{trace['name']} (above {_FOLD_R})", "yaxis": "y2", "showlegend": False}
        is_line = "x0" in trace and trace["mode"] != "markers"
        if is_line:
            # A line is needed only as far as the point at which it is back below the fold for good.
            back_below = points_above[-1] + 1
            copy["y"] = trace["y"][: back_below + 1]
            copy["mode"] = "lines"
        copies.append(copy)
    return copies
