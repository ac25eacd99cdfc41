"""Every region's R and interval on a few dates (Sun et al., Fig. 2)."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from vsir_core.arrays import on_day
from vsir_core.estimators.estimates import DailyEstimates
from vsir_core.figures.chart import Chart, r_ceiling
from vsir_core.figures.r_curves import NO_REGIONS
from vsir_core.figures.theme import BLUE, GREEN, INK, ORANGE, R_TITLE, RED, SYMBOLS, Style, axis, short, text

# A fixed margin: plotly takes over a second to fit one to hundreds of names.
NAME_ROOM = 140


def region_axis(names: Sequence[str]) -> dict[str, object]:
    """Regions down the side, by number so that no name is taken for a date or a value."""
    ticks: Style = {"tickvals": list(range(len(names))), "ticktext": [text(short(name, 19)) for name in names]}
    return axis(range=[len(names) - 0.5, -0.5], fixedrange=True, **ticks)


def intervals(estimates: DailyEstimates, regions: Sequence[str], dates: Sequence[date], log: bool = False) -> Chart:
    if not regions or not dates:
        return Chart.message(NO_REGIONS)
    dataset, chart = estimates.dataset, Chart()
    rows = np.array([dataset.rows[region] for region in regions])
    series = [estimates[name][rows] for name in ("r", "r_low", "r_high")]
    values = np.array([[on_day(x, np.full(len(rows), dataset.index_of(day))) for x in series] for day in dates])
    order = np.argsort(-values[-1, 0], kind="stable")
    names = [regions[place] for place in order]
    colours = (RED, ORANGE, GREEN, BLUE)[-len(dates) :]
    for place, (day, (r, low, high)) in enumerate(zip(dates, values[..., order], strict=True)):
        label, y = f"{day.day} {day:%b %Y}", np.arange(len(names)) + (place - (len(dates) - 1) / 2) * 0.2
        gap = np.full(len(names), np.nan)
        # One broken line draws much faster than an error bar for each region.
        bars = {"x": np.c_[np.maximum(low, 1e-3 * log), high, gap].ravel(), "y": np.repeat(y, 3), "mode": "lines"}
        shared = {"type": "scatter", "name": label, "legendgroup": label}
        chart.data.append(
            {
                **shared,
                **bars,
                "line": {"color": colours[place], "width": 1.5},
                "showlegend": False,
                "hoverinfo": "skip",
            }
        )
        chart.data.append(
            {
                **shared,
                "mode": "markers",
                "x": np.ascontiguousarray(r),
                "y": y,
                "marker": {"color": colours[place], "size": 7, "symbol": SYMBOLS[len(dates) - 1 - place]},
                "text": [
                    f"{text(n)}: {a:.2f} ({b:.2f} to {c:.2f})" for n, a, b, c in zip(names, r, low, high, strict=True)
                ],
                "customdata": names,
                "hovertemplate": "%{text}<extra>%{fullData.name}</extra>",
            }
        )
        chart.numbers.append({"series": names, "date": day.isoformat(), "value": r, "low": low, "high": high})
    top = (
        r_ceiling(values[:, 0].T[:, -2:]) if log is False else float(np.fmax.reduce(values[:, 0], axis=None, initial=2))
    )
    span = {"type": "log", "range": [-1.5, float(np.log10(2 * top))]} if log else {"range": [-0.05, top]}
    cut = f", cut at {top:g}" if not log and (values > top).any() else ""
    chart.layout |= {
        "xaxis": axis(f"{R_TITLE}{cut}", side="top", fixedrange=True, **span),
        "yaxis": region_axis(names),
        "height": 130 + len(names) * (14 + 3 * len(dates)),
        "legend": chart.layout["legend"] | {"maxheight": 60},
        "margin": {"l": NAME_ROOM, "r": 16, "t": 84, "b": 12},
        "shapes": [
            {"type": "line", "yref": "paper", "x0": 1, "x1": 1, "y0": 0, "y1": 1, "line": {"color": INK, "width": 1.5}}
        ],
    }
    return chart
