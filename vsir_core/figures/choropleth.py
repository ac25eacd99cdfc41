"""A map of regions in their own shapes.

The shapes are drawn as filled lines on plain axes, since plotly's own maps would fetch a topology from outside.
"""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.shapes import Shape, Shapes
from vsir_core.figures.chart import Chart
from vsir_core.figures.map_classes import NO_DATA, MapClass, classify, hover_text, map_numbers, region_marks, with_rates
from vsir_core.figures.theme import INK, MUTED, Style, escape_label
from vsir_core.figures.tile_map import small_tile_map, tile_map
from vsir_core.verdict.status import rows_of

if TYPE_CHECKING:
    from vsir_core.figures.map_labels import Label

# The width and the greatest height of a map that spans the page of a laptop.
WIDE_MAP_PX = (1000, 460)
_PHONE_MAP_PX = (330, 460)
_LABEL_FONT_PX = 11
# From this width on the legend stands beside the map, and otherwise above it.
_SIDE_LEGEND_FROM_PX = 700
_SIDE_LEGEND_PX = 160
_LEGEND_ENTRY_PX = 150
_LEGEND_ROW_PX = 21
# The map leaves this share of the chart's width, and if it can so many pixels of height, for small regions' names.
_CALLOUT_WIDTH_SHARE = 0.08
_CALLOUT_ROOM_PX = 40
_COORDINATE_DECIMALS = 5

_SMALL_TILES_BELOW_PX = 700
_PHONE_TILE_COLUMNS = 3
_PHONE_NAME_LETTERS = 15


def region_map(
    status: pd.DataFrame,
    dataset: Dataset,
    measure: str = "verdict",
    max_tiles: int = 300,
    narrow: bool = False,
    size_px: tuple[int, int] = WIDE_MAP_PX,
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
        Whether it must fit a phone.
    size_px
        The width and the greatest height at which it will be shown, which decide the names that have room.

    Returns
    -------
    Chart
        A map on which a click names the region.
    """
    status = with_rates(status, dataset)
    if dataset.shapes and dataset.shapes.regions:
        return _choropleth(status, dataset.shapes, measure, _PHONE_MAP_PX if narrow else size_px)
    largest = status[status["region"].isin(dataset.largest(max_tiles))]
    if narrow:
        # A phone has no room for names in their geographic positions.
        return tile_map(largest, {}, measure, _PHONE_TILE_COLUMNS, _PHONE_NAME_LETTERS)
    if size_px[0] < _SMALL_TILES_BELOW_PX:
        return small_tile_map(largest, dataset.tiles, measure, size_px)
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
    for shape in shapes.drawn:
        map_class = class_of_region.get(shape.region or "", NO_DATA)
        grouped[map_class].append(shape)
    return dict(sorted(grouped.items()))


def _choropleth(status: pd.DataFrame, shapes: Shapes, measure: str, size_px: tuple[int, int]) -> Chart:
    # Only maps need the geometry library.
    from vsir_core.figures.map_labels import inset_caption, place_labels

    grouped = shapes_by_class(status, shapes, measure)
    chart = Chart()
    width, height = size_px
    margin = {"l": 0, "r": 0, "t": 0, "b": 0}
    if width >= _SIDE_LEGEND_FROM_PX:
        margin["r"] = _SIDE_LEGEND_PX
        chart.layout["legend"] = {"y": 0.5}
    else:
        margin["t"] = _LEGEND_ROW_PX * int(np.ceil(len(grouped) / (width // _LEGEND_ENTRY_PX))) + 8
    room_px = np.array([width - margin["r"], height - margin["t"]], dtype=float)
    px_per_unit = min(room_px * [1 - _CALLOUT_WIDTH_SHARE, 1] / shapes.size)
    room_px[1] = min(room_px[1], px_per_unit * shapes.size[1] + _CALLOUT_ROOM_PX)
    room = room_px / px_per_unit

    marks = region_marks(status, measure)
    em = _LABEL_FONT_PX / px_per_unit
    labels = place_labels(shapes, marks, em, room)
    inks = {region: map_class.ink for region, map_class in classify(status, measure).items()}
    label_inks = [inks[label.region] if label.leader is None else INK for label in labels]
    captions = [inset_caption(inset, marks, em) for inset in shapes.insets]

    for map_class, class_shapes in grouped.items():
        chart.data.append(_filled_shapes(map_class, class_shapes))
    chart.data.append(_frames_and_leaders(shapes, labels))
    chart.data.append(_texts([*labels, *captions], label_inks + [INK] * len(captions)))
    chart.data.append(_pointer_targets(status, shapes, labels, measure))
    chart.numbers.append(map_numbers(status))

    x_range, y_range = np.column_stack([shapes.middle - room / 2, shapes.middle + room / 2]).tolist()
    chart.layout["legend"] |= {"itemclick": False, "itemdoubleclick": False}
    chart.layout |= {
        "xaxis": {"visible": False, "range": x_range, "constrain": "domain"},
        "yaxis": {"visible": False, "range": y_range, "constrain": "domain", "scaleanchor": "x"},
        "showlegend": True,
        "margin": margin,
        "height": max(round(room_px[1]) + margin["t"], _LEGEND_ROW_PX * (len(grouped) + 1)),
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
        "line": {"color": map_class.border, "width": 0.6},
        "hoverinfo": "skip",
    }


def _frames_and_leaders(shapes: Shapes, labels: list["Label"]) -> Style:
    """The insets' frames, and the lines from small regions to their names."""
    gap = (np.nan, np.nan)
    points: list[tuple[float, float]] = []
    for inset in shapes.insets:
        left, bottom, right, top = inset.bounds
        points += [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom), gap]
    for label in labels:
        if label.leader is not None:
            points += [*label.leader, gap]
    x, y = np.reshape(points, (-1, 2)).T.copy()
    line = {"color": MUTED, "width": 0.8}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "line": line, "hoverinfo": "skip", "showlegend": False}


def _texts(labels: list["Label"], inks: list[str]) -> Style:
    return {
        "type": "scatter",
        "mode": "text",
        "x": [float(label.centre[0]) for label in labels],
        "y": [float(label.centre[1]) for label in labels],
        "text": ["<br>".join(map(escape_label, label.lines)) for label in labels],
        "textfont": {"color": inks, "size": _LABEL_FONT_PX},
        "cliponaxis": False,
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _pointer_targets(status: pd.DataFrame, shapes: Shapes, labels: list["Label"], measure: str) -> Style:
    """An unseen point in each region, and on each name outside its region, which answers the pointer."""
    row_of_region = {row["region"]: row for row in rows_of(status)}
    targets = [(shape.region, *shape.centre) for shape in shapes.drawn if shape.region in row_of_region]
    targets += [(label.region, label.centre[0], label.centre[1]) for label in labels if label.leader is not None]
    regions = [region for region, _, _ in targets]
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [x for _, x, _ in targets],
        "y": [y for _, _, y in targets],
        "marker": {"opacity": 0, "color": INK},
        "hovertext": [escape_label(hover_text(row_of_region[region], measure)) for region in regions],
        "hoverinfo": "text",
        "customdata": regions,  # a click opens the region
        "showlegend": False,
    }
