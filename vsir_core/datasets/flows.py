"""Travellers between regions."""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, Index


@dataclass(frozen=True, eq=False)
class Flows:
    """One entry for each route and date. A date's routes hold until the next date; the first's hold before it too."""

    places: tuple[str, ...]
    origin: Index  # into places
    destination: Index
    since: Index  # an ordinal day; 0 in a table without dates
    travellers: Array  # a day
    estimated: tuple[str, ...] = ()  # the regions whose imported cases come from these flows

    @property
    def arrays(self) -> list[np.ndarray]:
        return [self.origin, self.destination, self.since, self.travellers]
