"""Regions in their own shapes, as filled lines: plotly's maps would fetch a topology from outside."""

from collections import defaultdict

import numpy as np
import pandas as pd

from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.shapes import Shape, Shapes
from vsir_core.figures.chart import Chart
from vsir_core.figures.map_classes import NO_DATA, Class, classify, hover_text, numbers_of
from vsir_core.figures.theme import MUTED, text
from vsir_core.figures.tile_map import tile_map

MOST_MARKS = 400


def by_class(status: pd.DataFrame, shapes: Shapes, measure: str) -> dict[Class, list[Shape]]:
    classes, grouped = classify(status, measure), defaultdict(list)
    for shape in shapes.shapes:
        grouped[classes.get(shape.region or "", NO_DATA)].append(shape)
    return dict(sorted(grouped.items()))


def choropleth(status: pd.DataFrame, shapes: Shapes, measure: str = "verdict") -> Chart:
    chart, rows = Chart(), {row["region"]: row for row in status.to_dict("records")}
    classes, gap = by_class(status, shapes, measure), np.full((1, 2), np.nan)
    for one, own in classes.items():
        x, y = np.concatenate([part for shape in own for ring in shape.rings for part in (ring, gap)]).T.round(5)
        outline = {"mode": "lines", "fill": "toself", "fillcolor": one.fill, "line": {"color": MUTED, "width": 0.5}}
        chart.data.append(
            {"type": "scatter", "name": one.label, "x": x.copy(), "y": y.copy(), "hoverinfo": "skip", **outline}
        )
    drawn = [(one, shape) for one, own in classes.items() for shape in own if shape.region in rows]
    chart.data.append(
        {
            "type": "scatter",
            "mode": "text",
            "x": [shape.centre[0] for _, shape in drawn],
            "y": [shape.centre[1] for _, shape in drawn],
            "text": [one.mark if len(drawn) <= MOST_MARKS else "" for one, _ in drawn],
            "textfont": {"color": [one.ink for one, _ in drawn]},
            "hovertext": [text(hover_text(rows[shape.region])) for _, shape in drawn],
            "hoverinfo": "text",
            "customdata": [shape.region for _, shape in drawn],
            "showlegend": False,
        }
    )
    chart.numbers.append(numbers_of(status))
    chart.layout |= {
        "xaxis": {"visible": False},
        "yaxis": {"visible": False, "scaleanchor": "x"},
        "legend": {"y": 0.5, "itemclick": False, "itemdoubleclick": False},
        "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
        "height": 460,
        "hoverdistance": 60,
        "showlegend": True,
    }
    return chart


def where(
    status: pd.DataFrame, dataset: Dataset, measure: str = "verdict", most: int = 300, narrow: bool = False
) -> Chart:
    """The dataset's map if it has one, and otherwise tiles of the regions with most cases."""
    if dataset.shapes and dataset.shapes.regions:
        return choropleth(status, dataset.shapes, measure)
    shown = status[status["region"].isin(dataset.largest(most))]
    # A phone has no room for names in their places.
    return tile_map(shown, {}, 3, 15, measure) if narrow else tile_map(shown, dataset.tiles, measure=measure)
