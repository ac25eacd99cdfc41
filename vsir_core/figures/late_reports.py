"""Incomplete days, reporting delays, and the nowcast's track record."""

from collections.abc import Collection

import numpy as np

from vsir_core.counts.late.triangle import reporting_triangle
from vsir_core.datasets.dataset import Dataset
from vsir_core.figures.chart import COUNT, Chart
from vsir_core.figures.theme import BLUE, INK, ORANGE, Style, axis, tint
from vsir_core.forecasts.nowcast_record import NowcastRecord
from vsir_core.forecasts.weekly_quantiles import level

OPEN_KINDS = ("nowcast", "incomplete")
EXPECTED: Style = {"color": tint(ORANGE, 0.35), "line": {"color": ORANGE, "width": 0.5}}
NO_DELAYS = "This data does not say when each case became known."
_SHOWN_SHARE = 0.995


def shade_incomplete(chart: Chart, dataset: Dataset, regions: Collection[str]) -> None:
    notes = [note for note in dataset.notes if note.kind in OPEN_KINDS and note.region in regions]
    if notes:
        start, end = min(note.dates[0] for note in notes), max(note.dates[-1] for note in notes)
        span = {"x0": f"{np.datetime64(start) - 1}T12:00", "x1": f"{end}T12:00", "yref": "paper", "y0": 0, "y1": 1}
        chart.layout["shapes"].append(
            {"type": "rect", **span, "layer": "below", "fillcolor": tint(ORANGE, 0.12), "line": {"width": 0}}
        )
        chart.label("Incomplete", x=span["x1"], xanchor="right", y=1, yref="paper", yanchor="top")


def delay_distribution(dataset: Dataset) -> Chart:
    if not (triangle := reporting_triangle(dataset)):
        return Chart.message(NO_DELAYS)
    shares, chart = triangle.delay_shares(), Chart()
    shares = 100 * shares[: max(int(np.argmax(np.abs(shares).cumsum() >= _SHOWN_SHARE * np.abs(shares).sum())) + 1, 4)]
    unit = "Versions" if dataset.arrivals and dataset.arrivals.versions else "Days" if triangle.step == 1 else "Weeks"
    delays = np.arange(len(shares))
    chart.layout["xaxis"] = axis(f"{unit} until a case is known", showgrid=False, tickformat="d")
    chart.layout["yaxis"] = axis("Share of cases", ticksuffix="%")
    chart.numbers.append({"series": f"Percent of cases, by {unit.lower()} of delay", "delay": delays, "value": shares})
    chart.data.append(
        {
            "type": "bar",
            "name": "Cases",
            "x": delays,
            "y": shares,
            "marker": {"color": BLUE},
            "hovertemplate": "%{x}: %{y:.1f}%<extra></extra>",
        }
    )
    return chart


def past_nowcasts(record: NowcastRecord | None, row: int, log: bool = False) -> Chart:
    """One region's last week, as first reported, as nowcast, and as it turned out."""
    if record is None:
        return Chart.message("There is no past nowcast whose counts have settled yet.")
    chart, days = Chart.over_time("Cases in the week", COUNT, log), [day.isoformat() for day in record.dates]
    low, median, high = (record.quantiles[:, row, level(probability)] for probability in (0.025, 0.5, 0.975))
    bars = {"array": high - median, "arrayminus": median - low, "symmetric": False, "width": 0, "color": ORANGE}
    series: dict[str, tuple[np.ndarray, Style]] = {
        "What it came to": (record.final[:, row], {"mode": "lines", "line": {"color": INK, "width": 2}}),
        "Reported by then": (record.reported[:, row], {"mode": "markers", "marker": {"color": BLUE, "size": 6}}),
        "Nowcast, 95% range": (
            median,
            {"mode": "markers", "marker": {"color": ORANGE, "symbol": "diamond", "size": 8}, "error_y": bars},
        ),
    }
    for name, (values, style) in series.items():
        chart.numbers.append(
            {"series": name, "date": days, "value": values} | ({"low": low, "high": high} if "error_y" in style else {})
        )
        chart.data.append({"type": "scatter", "name": name, "x": days, "y": np.ascontiguousarray(values), **style})
    chart.layout["xaxis"]["title"]["text"] = "Week ending"
    return chart
