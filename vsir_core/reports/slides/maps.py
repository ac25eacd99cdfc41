"""A map of the regions on a slide, or tiles where the dataset has no map. Lengths are in inches."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pptx.enum.text import PP_ALIGN
from pptx.slide import Slide
from pptx.util import Inches

from vsir_core.arrays import Array
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.shapes import Shape, Shapes
from vsir_core.figures.choropleth import MAX_MARKED_SHAPES, shapes_by_class
from vsir_core.figures.map_classes import MapClass, classify, value_label
from vsir_core.figures.theme import MUTED, shorten
from vsir_core.figures.tile_map import tile_positions
from vsir_core.reports.slides.elements import Box, add_tile, paint_shape, printable, write_lines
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

_MARK_WIDTH = 0.5
_MARK_HEIGHT = 0.3
_MARK_FONT_POINTS = 11

_KEY_WIDTH = 1.9
_KEY_WIDTH_WITH_MARGIN = 2.1
_KEY_ROW_HEIGHT = 0.42
_KEY_TILE_HEIGHT = 0.38


@dataclass(frozen=True)
class _MapPlacement:
    """Where a map lies on the slide. Each corner is the top left one, as (x, y)."""

    map_corner: Array
    slide_corner: Array
    inches_per_unit: float

    def to_inches(self, points: Array) -> Array:
        """Convert points shaped (..., 2) from the map, where y runs up, to the slide, where it runs down."""
        return self.slide_corner + self.inches_per_unit * (points - self.map_corner) * [1, -1]


def _centre_in_box(shapes: Shapes, box: Box) -> _MapPlacement:
    """Place a map as large as the box allows, without changing its proportions."""
    rings: list[Array] = []
    for shape in shapes.shapes:
        rings.extend(shape.rings)
    points = np.concatenate(rings)
    map_corner = np.array([points[:, 0].min(), points[:, 1].max()])
    map_size = np.ptp(points, axis=0)

    box_size = np.array([box.width, box.height])
    inches_per_unit = min(box_size / map_size)
    margins = (box_size - inches_per_unit * map_size) / 2
    slide_corner = np.array([box.left, box.top]) + margins
    return _MapPlacement(map_corner, slide_corner, inches_per_unit)


def _add_outline(slide: Slide, shape: Shape, placement: _MapPlacement, fill: str) -> None:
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
    paint_shape(outline, fill, MUTED)
    outline.name = printable(shape.region or shape.name)


def _add_mark(slide: Slide, shape: Shape, placement: _MapPlacement, colour_class: MapClass) -> None:
    x, y = placement.to_inches(np.array(shape.centre))
    box = Box(x - _MARK_WIDTH / 2, y - _MARK_HEIGHT / 2, _MARK_WIDTH, _MARK_HEIGHT)
    frame = slide.shapes.add_textbox(*box.emu).text_frame
    write_lines(frame, [colour_class.mark], _MARK_FONT_POINTS, colour_class.ink, align=PP_ALIGN.CENTER)


def _add_choropleth(slide: Slide, box: Box, status: pd.DataFrame, shapes: Shapes, measure: str) -> list[MapClass]:
    """Draw each region in its own shape, and return the colour classes used."""
    placement = _centre_in_box(shapes, box)
    classes = shapes_by_class(status, shapes, measure)
    for colour_class, members in classes.items():
        for shape in members:
            _add_outline(slide, shape, placement, colour_class.fill)

    # Marks keep colour from being the only cue. They come last, so that no shape covers them.
    has_room_for_marks = len(shapes.shapes) <= MAX_MARKED_SHAPES
    for colour_class, members in classes.items():
        if has_room_for_marks and colour_class.mark:
            for shape in members:
                _add_mark(slide, shape, placement, colour_class)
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
        What the colours show: "verdict", "r" or "rate".
    """
    map_box = box._replace(width=box.width - _KEY_WIDTH_WITH_MARGIN)
    if dataset.shapes and dataset.shapes.regions:
        classes = _add_choropleth(slide, map_box, status, dataset.shapes, measure)
    else:
        classes = _add_tiles(slide, map_box, status, dataset, measure)

    key_left = box.left + box.width - _KEY_WIDTH
    for number, colour_class in enumerate(classes):
        tile = Box(key_left, box.top + _KEY_ROW_HEIGHT * number, _KEY_WIDTH, _KEY_TILE_HEIGHT)
        add_tile(slide, tile, [colour_class.label], _TILE_FONT_POINTS, colour_class.fill, colour_class.ink)
