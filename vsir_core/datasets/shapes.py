"""The outlines of a dataset's regions."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vsir_core.arrays import Array

# The left, bottom, right and top of a rectangle.
Bounds = tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class Shape:
    """One outline on a map, in plane coordinates with north up.

    Attributes
    ----------
    name
        Its name in the map's file.
    region
        The dataset's region that it stands for, or None if none matches.
    rings
        Its closed boundaries, each shaped (points, 2). Holes run the other way round. A shape that
        lies outside the part of the map on show has none.
    centre
        The x and y of a point deep inside it.
    """

    name: str
    region: str | None
    rings: list[Array]
    centre: tuple[float, float]


@dataclass(frozen=True)
class Inset:
    """A frame beside the mainland, into which far-off land was moved at a scale of its own.

    Attributes
    ----------
    bounds
        Where the frame is.
    names
        The regions in it, the largest first.
    """

    bounds: Bounds
    names: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Shapes:
    """A map, matched to a dataset's regions.

    Attributes
    ----------
    shapes
        Every outline, whether a region matches it or not.
    matched_by
        The property of the file by which they were matched.
    key
        A hash of the file and of the pairs that the user gave.
    insets
        The frames of its far-off parts.
    """

    shapes: list[Shape]
    matched_by: str
    key: str
    insets: tuple[Inset, ...] = ()

    @property
    def drawn(self) -> list[Shape]:
        """The shapes on show."""
        return [shape for shape in self.shapes if shape.rings]

    @property
    def size(self) -> Array:
        """The width and the height of all that is drawn."""
        return np.asarray(np.ptp(self._points(), axis=0))

    @property
    def middle(self) -> Array:
        """The x and y of the middle of all that is drawn."""
        points = self._points()
        return np.asarray(points.min(axis=0) + points.max(axis=0)) / 2

    @cached_property
    def regions(self) -> Mapping[str, Shape]:
        """The shape of each region that has one, or the largest if it has several."""
        matched = [shape for shape in self.drawn if shape.region]
        matched.sort(key=lambda shape: np.ptp(np.concatenate(shape.rings), axis=0).prod())
        return {shape.region: shape for shape in matched if shape.region}

    @property
    def unmatched_names(self) -> list[str]:
        """The names of the shapes that match no region, each once."""
        names = [shape.name for shape in self.shapes if not shape.region]
        return list(dict.fromkeys(names))

    def _points(self) -> Array:
        rings = [ring for shape in self.shapes for ring in shape.rings]
        corners = [np.reshape(inset.bounds, (2, 2)) for inset in self.insets]
        return np.concatenate([*rings, *corners])
