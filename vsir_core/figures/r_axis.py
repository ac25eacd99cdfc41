"""The axis of R, which must show values near 1 clearly although an outbreak's first estimates can be huge."""

import numpy as np

from vsir_core.arrays import Array
from vsir_core.figures.chart import LINEAR_HEADROOM, Chart
from vsir_core.figures.theme import R_TITLE

# An axis shows R up to here at least, so that the line at 1 is never at its top.
_LEAST_R_SHOWN = 1.5
# A linear axis goes no higher than these, for the sake of old values and of the latest ones.
_CEILING_FOR_OLD_R = 4
_CEILING_FOR_LATEST_R = 12
# A chart of its own has the height for more than a small panel has.
_TALL_CEILING_FOR_OLD_R = 6
_LATEST_VALUES = 3
_CEILING_HEADROOM = 1.1
_CEILING_STEP = 0.5
_LOG_AXIS_BOTTOM = 0.04


def r_ceiling(r: Array, limit_for_old: float = _CEILING_FOR_OLD_R) -> float:
    """Choose the top of a linear axis of R: high enough for the latest values, but not for huge early ones.

    Parameters
    ----------
    r
        The values to be drawn, with time on the last axis. NaN is skipped.
    limit_for_old
        The highest top that any but the latest values can ask for.

    Returns
    -------
    float
        A multiple of 0.5 up to 12. It is above the limit only if the last three values of a series need that.
    """
    highest = float(np.fmax.reduce(r, axis=None, initial=_LEAST_R_SHOWN))
    highest_latest = float(np.fmax.reduce(r[..., -_LATEST_VALUES:], axis=None, initial=0))
    needed_by_latest = min(_CEILING_HEADROOM * highest_latest, _CEILING_FOR_LATEST_R)
    limit = max(limit_for_old, needed_by_latest)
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
    if chart.is_log:
        highest = float(np.fmax.reduce(r, axis=None, initial=_LEAST_R_SHOWN))
        chart.fix_y_range(highest, _LOG_AXIS_BOTTOM)
    else:
        _fit_linear_axis(chart, r)


def refit_r_axis(chart: Chart) -> None:
    """Fit a linear axis of R again, after its early days were cut off.

    Parameters
    ----------
    chart
        Any chart, which is changed in place if its y axis is a linear one of R.
    """
    y_axis = chart.layout["yaxis"]
    if chart.is_log or not y_axis.get("title", {}).get("text", "").startswith(R_TITLE):
        return
    lines = [np.asarray(trace["y"], dtype=float) for trace in chart.data if trace["mode"].startswith("lines")]
    days = max(map(len, lines), default=0)
    if days:
        r = np.array([np.pad(line, (days - len(line), 0), constant_values=np.nan) for line in lines])
        _fit_linear_axis(chart, r)


def _fit_linear_axis(chart: Chart, r: Array) -> None:
    ceiling = r_ceiling(r, _TALL_CEILING_FOR_OLD_R)
    chart.fix_y_range(ceiling)
    is_cut = (r > LINEAR_HEADROOM * ceiling).any()
    chart.layout["yaxis"]["title"]["text"] = f"{R_TITLE}, cut at {ceiling:g}" if is_cut else R_TITLE
