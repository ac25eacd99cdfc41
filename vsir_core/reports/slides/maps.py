"""A map of the regions on a slide, or tiles where the dataset has no map. Lengths are in inches."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pptx.enum.shapes import MSO_CONNECTOR, MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.slide import Slide
from pptx.util import Emu, Inches, Pt

from vsir_core.arrays import Array
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.shapes import Shape, Shapes
from vsir_core.figures.choropleth import shapes_by_class
from vsir_core.figures.map_classes import MapClass, classify, region_marks, value_label, with_rates
from vsir_core.figures.map_labels import Label, inset_caption, place_labels
from vsir_core.figures.theme import INK, MUTED, WHITE, shorten
from vsir_core.figures.tile_map import tile_positions
from vsir_core.reports.slides.elements import Box, add_tile, paint_shape, printable, rgb, write_lines
from vsir_core.verdict.status import by_urgency

MAX_TILES = 48
# Tiles without geographic places fill rows of this many.
_TILES_PER_ROW = 6
# So that a few tiles do not grow to fill the slide.
_MIN_TILE_COLUMNS = 4
_MAX_TILE_HEIGHT = 1.1
_TILE_GAP = 0.04
_TILE_NAME_LETTERS = 16
_TILE_FONT_POINTS = 12

_LABEL_FONT_POINTS = 10
# The width and the height that the map leaves for the names of small regions.
_CALLOUT_ROOM = (1.0, 0.2)
_LEADER_POINTS = 0.75
_POINTS_PER_INCH = 72

_KEY_WIDTH = 1.9
_KEY_WIDTH_WITH_MARGIN = 2.1
_KEY_ROW_HEIGHT = 0.42
_KEY_TILE_HEIGHT = 0.38


@dataclass(frozen=True)
class _MapPlacement:
    """Where a map lies on the slide. Each middle is given as (x, y)."""

    map_middle: Array
    slide_middle: Array
    inches_per_unit: float

    def to_inches(self, points: Array) -> Array:
        """Convert points shaped (..., 2) from the map, where y runs up, to the slide, where it runs down."""
        return self.slide_middle + self.inches_per_unit * (points - self.map_middle) * [1, -1]


def _centre_in_box(shapes: Shapes, box: Box) -> _MapPlacement:
    """Place a map as large as the box allows, without changing its proportions."""
    box_size = np.array([box.width, box.height])
    box_middle = np.array([box.left, box.top]) + box_size / 2
    return _MapPlacement(shapes.middle, box_middle, min((box_size - _CALLOUT_ROOM) / shapes.size))


def _add_outline(slide: Slide, shape: Shape, placement: _MapPlacement, colour_class: MapClass) -> None:
    rings = []
    for ring in shape.rings:
        points_in_emu = Inches(1) * placement.to_inches(ring)
        rings.append(points_in_emu.astype(int).tolist())

    first_ring, *other_rings = rings
    builder = slide.shapes.build_freeform(*first_ring[0])
    builder.add_line_segments(first_ring[1:])
    for points in other_rings:
        builder.move_to(*points[0])
        builder.add_line_segments(points[1:])

    outline = builder.convert_to_shape()
    paint_shape(outline, colour_class.fill, colour_class.border)
    outline.name = printable(shape.region or shape.name)


def _box_around(centre: Array, size: Array, placement: _MapPlacement) -> Box:
    x, y = placement.to_inches(centre)
    width, height = placement.inches_per_unit * size
    return Box(x - width / 2, y - height / 2, width, height)


def _add_label(slide: Slide, label: Label, placement: _MapPlacement, ink: str) -> None:
    if label.leader is not None:
        ends = [Inches(float(length)) for length in placement.to_inches(label.leader).ravel()]
        leader = slide.shapes.add_connector(MSO_CONNECTOR.STRAIGHT, *ends)
        leader.line.color.rgb = rgb(MUTED)
        leader.line.width = Pt(_LEADER_POINTS)
        leader.shadow.inherit = False

    frame = slide.shapes.add_textbox(*_box_around(label.centre, label.size, placement).emu).text_frame
    write_lines(frame, label.lines, _LABEL_FONT_POINTS, ink, align=PP_ALIGN.CENTER)
    frame.word_wrap = False
    frame.vertical_anchor = MSO_ANCHOR.MIDDLE
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = Emu(0)


def _add_choropleth(slide: Slide, box: Box, status: pd.DataFrame, shapes: Shapes, measure: str) -> list[MapClass]:
    """Draw each region in its own shape, and return the colour classes used."""
    placement = _centre_in_box(shapes, box)
    for inset in shapes.insets:
        low, high = np.reshape(inset.bounds, (2, 2))
        frame_box = _box_around((low + high) / 2, high - low, placement)
        paint_shape(slide.shapes.add_shape(MSO_SHAPE.RECTANGLE, *frame_box.emu), WHITE, MUTED)
    classes = shapes_by_class(status, shapes, measure)
    for colour_class, members in classes.items():
        for shape in members:
            _add_outline(slide, shape, placement, colour_class)

    # Text comes last, so that no shape covers it.
    marks = region_marks(status, measure)
    class_of_region = classify(status, measure)
    em = _LABEL_FONT_POINTS / _POINTS_PER_INCH / placement.inches_per_unit
    room = np.array([box.width, box.height]) / placement.inches_per_unit
    for label in place_labels(shapes, marks, em, room):
        _add_label(slide, label, placement, class_of_region[label.region].ink if label.leader is None else INK)
    for inset in shapes.insets:
        _add_label(slide, inset_caption(inset, marks, em), placement, INK)
    return list(classes)


def _add_tiles(slide: Slide, box: Box, status: pd.DataFrame, dataset: Dataset, measure: str) -> list[MapClass]:
    """Draw a tile for each of the regions with most cases, and return the colour classes used."""
    is_shown = status["region"].isin(dataset.largest(MAX_TILES))
    shown = by_urgency(status[is_shown])
    classes = classify(shown, measure)
    grid_rows, grid_columns = tile_positions(list(shown["region"]), dataset.tiles, _TILES_PER_ROW)
    width = box.width / max(grid_columns.max() + 1, _MIN_TILE_COLUMNS)
    height = min(box.height / (grid_rows.max() + 1), _MAX_TILE_HEIGHT)

    for row, grid_row, grid_column in zip(shown.to_dict("records"), grid_rows, grid_columns, strict=True):
        colour_class = classes[row["region"]]
        tile = Box(
            left=box.left + grid_column * width,
            top=box.top + grid_row * height,
            width=width - _TILE_GAP,
            height=height - _TILE_GAP,
        )
        name = shorten(row["region"], _TILE_NAME_LETTERS)
        value = f"{colour_class.mark} {value_label(row, measure)}".strip()
        add_tile(slide, tile, [name, value], _TILE_FONT_POINTS, colour_class.fill, colour_class.ink)
    return sorted(set(classes.values()))


def add_map(slide: Slide, box: Box, status: pd.DataFrame, dataset: Dataset, measure: str) -> None:
    """Add the dataset's map, or tiles if none of its regions has a shape, with a key on the right.

    Parameters
    ----------
    slide, box
        Where to put the map and its key.
    status
        A table from `Estimates.status`, without totals.
    dataset
        The counts, with their shapes or the places of their tiles.
    measure
        What the colours show: a key of `MAP_MEASURES`.
    """
    status = with_rates(status, dataset)
    map_box = box._replace(width=box.width - _KEY_WIDTH_WITH_MARGIN)
    if dataset.shapes and dataset.shapes.regions:
        classes = _add_choropleth(slide, map_box, status, dataset.shapes, measure)
    else:
        classes = _add_tiles(slide, map_box, status, dataset, measure)

    key_left = box.left + box.width - _KEY_WIDTH
    for number, colour_class in enumerate(classes):
        tile = Box(key_left, box.top + _KEY_ROW_HEIGHT * number, _KEY_WIDTH, _KEY_TILE_HEIGHT)
        add_tile(slide, tile, [colour_class.label], _TILE_FONT_POINTS, colour_class.fill, colour_class.ink)
