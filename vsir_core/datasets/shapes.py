"""The outlines of a dataset's regions."""

from collections.abc import Mapping
from dataclasses import dataclass

from vsir_core.arrays import Array


@dataclass(frozen=True, eq=False)
class Shape:
    """In plane coordinates, with north up."""

    name: str  # as the map's file has it
    region: str | None  # None where no region matches
    rings: list[Array]  # each shaped (points, 2), and closed. Holes run the other way round
    centre: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Shapes:
    shapes: list[Shape]
    matched_by: str  # the property of the file
    key: str  # a hash of the file and the pairs

    @property
    def regions(self) -> Mapping[str, Shape]:
        return {shape.region: shape for shape in self.shapes if shape.region}

    @property
    def spare(self) -> list[str]:
        return list(dict.fromkeys(shape.name for shape in self.shapes if not shape.region))
