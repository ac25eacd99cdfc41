"""The outlines of a dataset's regions."""

from collections.abc import Mapping
from dataclasses import dataclass

from vsir_core.arrays import Array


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
        Its closed boundaries, each shaped (points, 2). Holes run the other way round.
    centre
        The x and y of a point inside it.
    """

    name: str
    region: str | None
    rings: list[Array]
    centre: tuple[float, float]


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
    """

    shapes: list[Shape]
    matched_by: str
    key: str

    @property
    def regions(self) -> Mapping[str, Shape]:
        """The shape of each region that has one."""
        return {shape.region: shape for shape in self.shapes if shape.region}

    @property
    def unmatched_names(self) -> list[str]:
        """The names of the shapes that match no region, each once."""
        names = [shape.name for shape in self.shapes if not shape.region]
        return list(dict.fromkeys(names))
