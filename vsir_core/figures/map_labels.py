"""Where a map's names and symbols go, on a page or a slide, so that none of them covers another region."""

import textwrap
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely

from vsir_core.arrays import Array
from vsir_core.datasets.shapes import Inset, Shape, Shapes
from vsir_core.figures.theme import shorten

# Lengths are in ems, which are the font's size.
_LETTER_WIDTH = 0.54
_SYMBOL_WIDTH = 0.8
_LINE_HEIGHT = 1.15
# A name that does not fit its region may stand this far off, on empty ground, with a line to it.
_CALLOUT_DISTANCES = np.array([1.0, 2.0, 3.0, 4.5, 6.0, 8.0])
_CALLOUT_DIRECTIONS = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_CALLOUT_CLEARANCE = 0.15
# A line across another region counts as this much longer.
_CROSSING_COST = 1.5
_CAPTION_DROP = 0.2
# Among more small regions than this, a few named ones would look as if they mattered more.
_MOST_CALLOUTS = 40
_MAX_NAME_LETTERS = 24
_REMEMBERED_SHAPES = 2000
# A label may be nudged by these shares of its size to fit.
_NUDGES = np.array([(0, 0), (-0.15, 0), (0.15, 0), (0, -0.3), (0, 0.3), (-0.3, 0), (0.3, 0), (0, -0.6), (0, 0.6)])


@dataclass(frozen=True)
class Label:
    """Text on a map, in the map's coordinates.

    Attributes
    ----------
    region
        The region that it belongs to.
    lines
        Its name, its symbol or both. They are not escaped.
    centre, size
        Its middle, and its width and height.
    leader
        For a label outside its region, the two ends of the line that joins them, shaped (2, 2).
    """

    region: str
    lines: tuple[str, ...]
    centre: Array
    size: Array
    leader: Array | None = None

    @property
    def box(self) -> shapely.Polygon:
        """The ground that it covers."""
        return _boxes(self.centre, self.size)


def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    return _SYMBOL_WIDTH if unicodedata.category(letter).startswith("S") else _LETTER_WIDTH


def _text_size(lines: tuple[str, ...], em: float) -> Array:
    width = max(sum(map(_letter_width, line)) for line in lines)
    return em * np.array([width, _LINE_HEIGHT * len(lines)])


def _boxes(centres: Array, size: Array) -> shapely.Polygon:
    return shapely.box(*(centres - size / 2).T, *(centres + size / 2).T)


@lru_cache(maxsize=_REMEMBERED_SHAPES)
def _ground(shape: Shape) -> shapely.Geometry:
    """The shape as one geometry. A hole is a ring that lies within another."""
    rings = shapely.multilinestrings([shapely.linestrings(ring) for ring in shape.rings])
    return shapely.build_area(shapely.node(rings))


def _wordings(name: str, mark: str) -> list[tuple[str, ...]]:
    """The ways to write a name with its symbol, the best first."""
    halves = textwrap.wrap(name, len(name) // 2 + 2, break_long_words=False)
    if not mark:
        return [(name,), tuple(halves)]
    return [(name, mark), (f"{mark} {name}",), (*halves, mark)]


def _inside(region: str, wordings: list[tuple[str, ...]], shape: Shape, em: float) -> Label | None:
    extent = np.ptp(np.concatenate(shape.rings), axis=0)
    if extent[1] < _LINE_HEIGHT * em:
        return None
    for lines in filter(any, wordings):
        size = _text_size(lines, em)
        centres = shape.centre + _NUDGES * size
        fits = shapely.contains(_ground(shape), _boxes(centres, size))
        if fits.any():
            return Label(region, lines, centres[fits.argmax()], size)
    return None


def _callout(
    region: str, text: str, shape: Shape, land: shapely.STRtree, taken: list[Label], room: shapely.Polygon, em: float
) -> Label | None:
    """The nearest place off the land where neither the label nor its line meets another."""
    size = _text_size((text,), em)
    directions = np.column_stack([np.cos(_CALLOUT_DIRECTIONS), np.sin(_CALLOUT_DIRECTIONS)])
    # From the middle of a label to its edge, in each direction.
    to_edge = directions / np.abs(directions / (size / 2)).max(axis=1, keepdims=True)
    others = [label.box for label in taken]
    others += [shapely.linestrings(label.leader) for label in taken if label.leader is not None]
    obstacles = shapely.STRtree(others)

    ends = (shape.centre + em * _CALLOUT_DISTANCES[:, None, None] * directions).reshape(-1, 2)
    centres = ends + np.tile(to_edge, (len(_CALLOUT_DISTANCES), 1))
    boxes = _boxes(centres, size + 2 * _CALLOUT_CLEARANCE * em)
    leaders = np.stack([np.broadcast_to(shape.centre, ends.shape), ends], axis=1)
    lines = shapely.linestrings(leaders)
    is_free = shapely.contains(room, boxes)
    is_free[land.query(boxes, predicate="intersects")[0]] = False
    is_free[obstacles.query(boxes, predicate="intersects")[0]] = False
    is_free[obstacles.query(lines, predicate="intersects")[0]] = False
    free = np.flatnonzero(is_free)
    if not free.size:
        return None

    crossings = np.bincount(land.query(lines[free], predicate="intersects")[0], minlength=free.size)
    best = free[np.argmin(shapely.length(lines[free]) / em + _CROSSING_COST * crossings)]
    return Label(region, (text,), centres[best], size, leaders[best])


def inset_caption(inset: Inset, marks: Mapping[str, str], em: float) -> Label:
    """Name an inset along its top edge.

    Parameters
    ----------
    inset
        The inset. If it holds one region, the caption has that region's symbol.
    marks, em
        As for `place_labels`.

    Returns
    -------
    Label
        No wider than the inset.
    """
    left, _, right, top = inset.bounds
    first = inset.names[0]
    max_letters = max(int((right - left) / (em * _LETTER_WIDTH)), 2)
    if len(inset.names) == 1:
        text = f"{marks.get(first, '')} {first}".strip()
    else:
        text = ", ".join(inset.names[:_MAX_NAME_LETTERS])
    lines = (shorten(text, max_letters),)
    size = _text_size(lines, em)
    return Label(first, lines, np.array([(left + right) / 2, top - size[1] / 2 - _CAPTION_DROP * em]), size)


def place_labels(shapes: Shapes, marks: Mapping[str, str], em: float, room: Array) -> list[Label]:
    """Name the regions that have room for it, and give a symbol to those that have room for no more.

    Parameters
    ----------
    shapes
        The map.
    marks
        The symbol or the number of each region to label, which may be "".
    em
        The font's size, in the map's units.
    room
        The width and the height that the map and its labels may fill, in the map's units, with the map in the middle.

    Returns
    -------
    list
        Each label lies wholly in its own region, or on empty ground with a line to it. A region may have none.
    """
    captioned = {inset.names[0] for inset in shapes.insets if len(inset.names) == 1}
    labels = []
    unnamed = {}
    for region, shape in shapes.regions.items():
        if region not in marks:
            continue
        is_in_inset = any(shapely.contains_xy(shapely.box(*inset.bounds), *shape.centre) for inset in shapes.insets)
        if is_in_inset and region in captioned:
            continue
        name = shorten(region, _MAX_NAME_LETTERS)
        if label := _inside(region, _wordings(name, marks[region]), shape, em):
            labels.append(label)
        else:
            unnamed[region] = shape

    symbols = {}
    for region, shape in unnamed.items():
        if label := _inside(region, [(marks[region],)], shape, em):
            symbols[region] = label
    if len(unnamed) > _MOST_CALLOUTS:
        return [*labels, *symbols.values()]

    land = shapely.STRtree([*map(_ground, shapes.drawn), *(shapely.box(*inset.bounds) for inset in shapes.insets)])
    frame = _boxes(shapes.middle, room)
    # The smallest come first, since they have no other way to be seen.
    for region in sorted(unnamed, key=lambda region: _ground(unnamed[region]).area):
        text = f"{marks[region]} {shorten(region, _MAX_NAME_LETTERS)}".strip()
        taken = [*labels, *(label for other, label in symbols.items() if other != region)]
        if label := _callout(region, text, unnamed[region], land, taken, frame, em):
            labels.append(label)
            symbols.pop(region, None)
    return [*labels, *symbols.values()]
