"""Each region's trend with its interval, for where there is no R to show how sure the verdicts are."""

import numpy as np
import pandas as pd

from vsir_core.figures.chart import Chart, vertical_line
from vsir_core.figures.region_axis import NAME_MARGIN_PX, region_axis
from vsir_core.figures.theme import BLUE, INK, axis

_COLUMNS = ["growth_per_period_pct", "growth_per_period_pct_low", "growth_per_period_pct_high"]
_PERCENT_TICKS = (-99, -90, -50, 0, 100, 900, 9900)
# A fall to nothing has no place on a log axis.
_LEAST_FACTOR = 1e-3


def trend_intervals(status: pd.DataFrame) -> Chart:
    """Draw the trend's change from one period to the next, and its 95% interval.

    Parameters
    ----------
    status
        The rows to draw from a status table. Those without a trend are left out.

    Returns
    -------
    Chart
        A row for each region, the fastest rising at the top. A halving and a doubling lie equally far from no change.
    """
    rows = status.dropna(subset=_COLUMNS).sort_values(_COLUMNS[0], ascending=False)
    if rows.empty:
        return Chart.message("No chosen region has a trend.")
    names = rows["region"].tolist()
    percents = rows[_COLUMNS].to_numpy(dtype=float).T
    factor, low, high = np.maximum(1 + percents / 100, _LEAST_FACTOR)

    chart = Chart()
    chart.data.append(
        {
            "type": "scatter",
            "mode": "markers",
            "name": "Trend",
            "x": np.ascontiguousarray(factor),
            "y": np.arange(len(names)),
            "error_x": {"array": (high - factor).tolist(), "arrayminus": (factor - low).tolist(), "width": 0},
            "marker": {"color": BLUE, "size": 9},
            "text": [f"{change:+,.0f}% ({least:+,.0f}% to {most:+,.0f}%)" for change, least, most in percents.T],
            "hovertemplate": "%{text}<extra></extra>",
        }
    )
    chart.numbers.append({"series": names, "value": percents[0], "low": percents[1], "high": percents[2]})
    chart.layout["xaxis"] = axis(
        f"The trend's change a {rows['period'].iloc[0]}, with its 95% interval",
        side="top",
        type="log",
        fixedrange=True,
        tickvals=[1 + percent / 100 for percent in _PERCENT_TICKS],
        ticktext=[f"{percent:+,}%".replace("-", "−") if percent else "level" for percent in _PERCENT_TICKS],
    )
    chart.layout["yaxis"] = region_axis(names)
    chart.layout["margin"] = {"l": NAME_MARGIN_PX, "r": 16, "t": 60, "b": 12}
    chart.layout["showlegend"] = False
    chart.layout["shapes"].append(vertical_line(1, {"color": INK, "width": 1.5}))
    return chart
