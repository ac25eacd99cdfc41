"""One region's R under different methods and settings, and the peaks of many regions."""

from collections.abc import Mapping, Sequence

import numpy as np

from vsir_core.arrays import on_day
from vsir_core.estimators.estimates import DailyEstimates
from vsir_core.figures.chart import Chart
from vsir_core.figures.intervals import NAME_ROOM, region_axis
from vsir_core.figures.theme import BLUE, DASHES, R_TITLE, RED, axis, series_style


def overlay(versions: Mapping[str, DailyEstimates], region: str, log: bool = False) -> Chart:
    curves = {name: estimates["r"][estimates.dataset.rows[region]] for name, estimates in versions.items()}
    first = next(iter(versions.values()))
    if all(np.isnan(r).all() for r in curves.values()):
        return Chart.message(first.reasons[region])
    chart = Chart.over_time(R_TITLE, log=log)
    for place, (name, r) in enumerate(curves.items()):
        style = series_style(place, len(curves))
        style["line"]["dash"] = DASHES[place % len(DASHES)]
        chart.line(name, first.dataset.start, r, **style)
    chart.r_axis(np.array(list(curves.values())))
    return chart


def peaks(estimates: DailyEstimates, regions: Sequence[str]) -> Chart:
    """Each region's highest R beside its latest (Li et al.)."""
    rows = [estimates.dataset.rows[region] for region in regions]
    highest, latest = (
        np.fmax.reduce(estimates["r"][rows], axis=-1),
        on_day(estimates["r"][rows], estimates.counts.last[rows]),
    )
    order = np.argsort(-latest, kind="stable")
    names, chart = [regions[place] for place in order], Chart()
    for name, values, colour, symbol in (("Peak", highest, RED, "diamond"), ("Latest", latest, BLUE, "circle")):
        marks = {
            "x": values[order],
            "y": list(range(len(names))),
            "marker": {"color": colour, "symbol": symbol, "size": 8},
        }
        chart.data.append(
            {"type": "scatter", "mode": "markers", "name": name, **marks, "hovertemplate": "%{y}: %{x:.2f}"}
        )
        chart.numbers.append({"series": [f"{region}, {name.lower()}" for region in names], "value": values[order]})
    chart.layout["margin"]["l"] = NAME_ROOM
    chart.layout |= {
        "xaxis": axis(R_TITLE, rangemode="tozero"),
        "yaxis": region_axis(names),
        "height": 120 + 18 * len(names),
    }
    return chart
