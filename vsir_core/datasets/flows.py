"""Travellers between regions."""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, Index


@dataclass(frozen=True, eq=False)
class Flows:
    """A table of travel, with one entry for each route and date.

    A date's routes hold until the next date, and the first date's hold before it too. The arrays are
    shaped (entries,).

    Attributes
    ----------
    places
        The regions that the table names.
    origin, destination
        The ends of the route, as indices into `places`.
    since
        The date from which the entry holds, as `date.toordinal` counts it. It is 0 in a table without dates.
    travellers
        How many take the route each day.
    estimated
        The regions whose imported cases have been estimated from this table.
    """

    places: tuple[str, ...]
    origin: Index
    destination: Index
    since: Index
    travellers: Array
    estimated: tuple[str, ...] = ()

    @property
    def arrays(self) -> list[np.ndarray]:
        """The fields that hold one value for each entry."""
        return [self.origin, self.destination, self.since, self.travellers]
