"""When each count became known."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from vsir_core.arrays import Array, Index, Mask

# Cases with no date of their own, placed by their report. They are no part of the counts as read.
PLACED = "placed"
KINDS = ("confirmed", "recovered", "deaths", "imported", PLACED)
FIELDS = ("kind", "region", "day", "known", "count")


@dataclass(frozen=True, eq=False)
class Arrivals:
    """Each entry adds `count`, which a correction makes negative, to one region's day. Days count from the start."""

    kind: Index  # into KINDS
    region: Index
    day: Index
    known: Index  # never before `day`
    count: Array
    # For data that comes in versions, each one's day and the last day that it covers. Otherwise every day has news.
    versions: tuple[tuple[int, int], ...] = ()

    @classmethod
    def joined(cls, parts: Iterable[Sequence[ArrayLike]], versions: tuple[tuple[int, int], ...] = ()) -> "Arrivals":
        """Each part has the FIELDS, of which any may be one value for all its entries."""
        *labels, count = map(np.concatenate, zip(*(np.broadcast_arrays(*part) for part in parts), strict=True))
        kind, region, day, known = (values.astype(np.intp) for values in labels)
        return cls(kind, region, day, known, count.astype(float), versions)

    def only(self, entries: Mask) -> "Arrivals":
        return replace(self, **{name: getattr(self, name)[entries] for name in FIELDS})

    def of(self, *kinds: str) -> "Arrivals":
        return self.only(np.isin(self.kind, [KINDS.index(kind) for kind in kinds]))

    def of_regions(self, rows: list[int], regions: int) -> "Arrivals":
        places = np.full(regions, -1)
        places[rows] = np.arange(len(rows))
        return replace(self, region=places[self.region]).only(places[self.region] >= 0)

    def known_by(self, day: int) -> "Arrivals":
        return replace(self.only(self.known <= day), versions=tuple(one for one in self.versions if one[0] <= day))

    def since(self, day: int) -> "Arrivals":
        versions = tuple((known - day, last - day) for known, last in self.versions if last >= day)
        return replace(self, day=self.day - day, known=self.known - day, versions=versions).only(self.day >= day)

    def totals(self, shape: tuple[int, int]) -> Array:
        """Cumulative, shaped (regions, days)."""
        inside = self.day < shape[1]
        cells = self.region[inside] * shape[1] + self.day[inside]
        return np.bincount(cells, self.count[inside], shape[0] * shape[1]).reshape(shape).cumsum(axis=-1, dtype=float)
