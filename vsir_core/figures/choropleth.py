"""A map of regions in their own shapes.

The shapes are drawn as filled lines on plain axes, since plotly's own maps would fetch a topology from outside.
"""

from collections import defaultdict

import numpy as np
import pandas as pd

from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.shapes import Shape, Shapes
from vsir_core.figures.chart import Chart
from vsir_core.figures.map_classes import NO_DATA, MapClass, classify, hover_text, map_numbers
from vsir_core.figures.theme import MUTED, Style, escape_label
from vsir_core.figures.tile_map import tile_map

# A map with more shapes than this has no room for the verdicts' symbols.
MAX_MARKED_SHAPES = 400
_COORDINATE_DECIMALS = 5

_PHONE_TILE_COLUMNS = 3
_PHONE_NAME_LETTERS = 15


def region_map(
    status: pd.DataFrame, dataset: Dataset, measure: str = "verdict", max_tiles: int = 300, narrow: bool = False
) -> Chart:
    """Draw the dataset's map if it has one, and otherwise a tile for each region.

    Parameters
    ----------
    status
        The status table of the regions to colour.
    dataset
        The data, with its shapes or the positions of its tiles.
    measure
        What the colours show: a key of `MAP_MEASURES`.
    max_tiles
        Only regions among so many with most cases get a tile. A total of other regions gets none.
    narrow
        Whether tiles must fit a phone.

    Returns
    -------
    Chart
        A map on which a click names the region.
    """
    if dataset.shapes and dataset.shapes.regions:
        return _choropleth(status, dataset.shapes, measure)
    largest = status[status["region"].isin(dataset.largest(max_tiles))]
    if narrow:
        # A phone has no room for names in their geographic positions.
        return tile_map(largest, {}, measure, _PHONE_TILE_COLUMNS, _PHONE_NAME_LETTERS)
    return tile_map(largest, dataset.tiles, measure)


def shapes_by_class(status: pd.DataFrame, shapes: Shapes, measure: str) -> dict[MapClass, list[Shape]]:
    """Group a map's shapes by their colour.

    Parameters
    ----------
    status
        The status table of the regions to colour.
    shapes
        The map. A shape whose region is not in the table is classed as `NO_DATA`.
    measure
        A key of `MAP_MEASURES`.

    Returns
    -------
    dict
        The shapes of each class that has any, in the legend's order.
    """
    class_of_region = classify(status, measure)
    grouped = defaultdict(list)
    for shape in shapes.shapes:
        map_class = class_of_region.get(shape.region or "", NO_DATA)
        grouped[map_class].append(shape)
    return dict(sorted(grouped.items()))


def _choropleth(status: pd.DataFrame, shapes: Shapes, measure: str) -> Chart:
    grouped = shapes_by_class(status, shapes, measure)
    chart = Chart()
    for map_class, class_shapes in grouped.items():
        chart.data.append(_filled_shapes(map_class, class_shapes))
    chart.data.append(_centre_marks(status, grouped))
    chart.numbers.append(map_numbers(status))
    chart.layout |= {
        "xaxis": {"visible": False},
        "yaxis": {"visible": False, "scaleanchor": "x"},
        "legend": {"y": 0.5, "itemclick": False, "itemdoubleclick": False},
        "showlegend": True,
        "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
        "height": 460,
        "hoverdistance": 60,
    }
    return chart


def _filled_shapes(map_class: MapClass, shapes: list[Shape]) -> Style:
    """One trace for all shapes of a class, broken by NaN after each ring."""
    gap = np.full((1, 2), np.nan)
    pieces = []
    for shape in shapes:
        for ring in shape.rings:
            pieces += [ring, gap]
    points = np.concatenate(pieces).round(_COORDINATE_DECIMALS)
    return {
        "type": "scatter",
        "mode": "lines",
        "name": map_class.label,
        "x": np.ascontiguousarray(points[:, 0]),
        "y": np.ascontiguousarray(points[:, 1]),
        "fill": "toself",
        "fillcolor": map_class.fill,
        "line": {"color": MUTED, "width": 0.5},
        "hoverinfo": "skip",
    }


def _centre_marks(status: pd.DataFrame, grouped: dict[MapClass, list[Shape]]) -> Style:
    """A point at the centre of each region, which bears its symbol and answers the pointer."""
    row_of_region = {row["region"]: row for row in status.to_dict("records")}
    shapes = []
    classes = []
    for map_class, class_shapes in grouped.items():
        for shape in class_shapes:
            if shape.region in row_of_region:
                shapes.append(shape)
                classes.append(map_class)
    has_room_for_marks = len(shapes) <= MAX_MARKED_SHAPES
    return {
        "type": "scatter",
        "mode": "text",
        "x": [shape.centre[0] for shape in shapes],
        "y": [shape.centre[1] for shape in shapes],
        "text": [map_class.mark if has_room_for_marks else "" for map_class in classes],
        "textfont": {"color": [map_class.ink for map_class in classes]},
        "hovertext": [escape_label(hover_text(row_of_region[shape.region])) for shape in shapes],
        "hoverinfo": "text",
        "customdata": [shape.region for shape in shapes],  # a click opens the region
        "showlegend": False,
    }
