"""Reporting delays, and the track record of the nowcast that corrects for them."""

import numpy as np

from vsir_core.arrays import Array
from vsir_core.counts.late.triangle import reporting_triangle
from vsir_core.datasets.dataset import Dataset
from vsir_core.figures.chart import COUNT_FORMAT, Chart
from vsir_core.figures.theme import BLUE, INK, ORANGE, Style, axis, error_bars
from vsir_core.forecasts.nowcast_record import NowcastRecord
from vsir_core.forecasts.weekly_quantiles import level_index

# The bars of delays stop once they hold this share of the distribution, but a few bars are always drawn.
_SHOWN_SHARE = 0.995
_MIN_DELAYS_SHOWN = 4


def delay_distribution(dataset: Dataset) -> Chart:
    """Draw how long cases take to be reported, in all regions together.

    Parameters
    ----------
    dataset
        The data as reported.

    Returns
    -------
    Chart
        A bar for each delay, with its percentage of the cases. A delay is counted in days, weeks or versions
        of the file, as the data has it. If the data has no delays, a message.
    """
    triangle = reporting_triangle(dataset)
    if not triangle:
        return Chart.message("This data does not say when each case became known.")
    if dataset.arrivals and dataset.arrivals.versions:
        # The data came as successive exports, so a delay is counted in those.
        unit = "Versions"
    elif triangle.days_per_period == 1:
        unit = "Days"
    else:
        unit = "Weeks"
    percent = 100 * _without_tail(triangle.delay_shares())
    delays = np.arange(len(percent))

    chart = Chart()
    chart.layout["xaxis"] = axis(f"{unit} until a case is known", showgrid=False, tickformat="d")
    chart.layout["yaxis"] = axis("Share of cases", ticksuffix="%")
    chart.data.append(
        {
            "type": "bar",
            "name": "Cases",
            "x": delays,
            "y": percent,
            "marker": {"color": BLUE},
            "hovertemplate": "%{x}: %{y:.1f}%<extra></extra>",
        }
    )
    chart.numbers.append({"series": f"Percent of cases, by {unit.lower()} of delay", "delay": delays, "value": percent})
    return chart


def _without_tail(shares: Array) -> Array:
    # A share is negative where counts are revised down.
    sizes = np.abs(shares)
    last_needed = int(np.argmax(sizes.cumsum() >= _SHOWN_SHARE * sizes.sum()))
    return shares[: max(last_needed + 1, _MIN_DELAYS_SHOWN)]


def past_nowcasts(record: NowcastRecord | None, row: int, log: bool = False) -> Chart:
    """Draw one region's last week on each past date: as first reported, as nowcast, and as it turned out.

    Parameters
    ----------
    record
        The past nowcasts, or None if there are none to score.
    row
        The region's row in the record.
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        Cases a week, with each nowcast's median and 95% range. Without a record, a message.
    """
    if record is None:
        return Chart.message("There is no past nowcast whose counts have settled yet.")
    dates = [day.isoformat() for day in record.dates]
    # The quantiles are shaped (dates, regions, levels).
    low = record.quantiles[:, row, level_index(0.025)]
    median = record.quantiles[:, row, level_index(0.5)]
    high = record.quantiles[:, row, level_index(0.975)]

    chart = Chart.over_time("Cases in the week", COUNT_FORMAT, log)
    chart.set_x_title("Week ending")

    def add_series(name: str, cases: Array, style: Style, **interval: Array) -> None:
        chart.data.append({"type": "scatter", "name": name, "x": dates, "y": np.ascontiguousarray(cases), **style})
        chart.numbers.append({"series": name, "date": dates, "value": cases, **interval})

    final_style = {"mode": "lines", "line": {"color": INK, "width": 2}}
    reported_style = {"mode": "markers", "marker": {"color": BLUE, "size": 6}}
    nowcast_style = {
        "mode": "markers",
        "marker": {"color": ORANGE, "symbol": "diamond", "size": 8},
        "error_y": error_bars(low, median, high, ORANGE),
    }
    add_series("What it came to", record.final[:, row], final_style)
    add_series("Reported by then", record.reported[:, row], reported_style)
    add_series("Nowcast, 95% range", median, nowcast_style, low=low, high=high)
    return chart
