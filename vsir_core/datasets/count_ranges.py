"""What a hand-out may say of each count, once the small ones have given way to stand-ins."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from vsir_core.arrays import Array, Index

# The place and the group under which the sum of everything is kept.
WHOLE = ("", "")


class CountRange(NamedTuple):
    """A count with stand-ins in it, and the least and the most that it can truly be."""

    value: float
    low: float
    high: float

    @property
    def width(self) -> float:
        """How much is left open. It is 0 where the count is exact."""
        return round(self.high - self.low, 6)


@dataclass(frozen=True, eq=False)
class CountRanges:
    """The range of every count. It goes by names and dates, so it holds for any selection of the data.

    Attributes
    ----------
    rows
        The row of each pair of a place's label and a group's name, and that of `WHOLE`.
    ends
        The last day of each period, as an ordinal.
    values, low, high
        The counts with their stand-ins, and the ends of their ranges, shaped (rows, periods). Without a report, 0.
    """

    rows: Mapping[tuple[str, str], int]
    ends: Index
    values: Array
    low: Array
    high: Array

    def over(self, start: date, end: date, place: str, group: str = "") -> CountRange:
        """Add up the periods of a place and a group that end from one day to another."""
        row = self.rows[place, group]
        first, stop = np.searchsorted(self.ends, [start.toordinal(), end.toordinal() + 1])
        return CountRange(*(float(counts[row, first:stop].sum()) for counts in (self.values, self.low, self.high)))

    def of_group(self, group: str) -> CountRanges:
        """Keep one group, which then stands for everyone, as it does in a view."""
        return replace(self, rows={(place, ""): row for (place, name), row in self.rows.items() if name == group})

    def of_sum(self, places: Sequence[str], within: str) -> CountRanges:
        """Give the ranges of the sum of some places, as those of `WHOLE`.

        Parameters
        ----------
        places
            The places to add up.
        within
            The place that they are parts of, or "". In a period in which they make up all of it, or of the
            whole, that range is theirs.

        Returns
        -------
        CountRanges
            With one row.
        """
        rows = [self.rows[place, ""] for place in places]
        values, low, high = (counts[rows].sum(axis=0) for counts in (self.values, self.low, self.high))
        for parent in (self.rows[name] for name in (WHOLE, (within, "")) if name in self.rows):
            is_all_of_it = np.isclose(values, self.values[parent], rtol=0, atol=1e-6)
            low = np.where(is_all_of_it, self.low[parent], low)
            high = np.where(is_all_of_it, self.high[parent], high)
        return CountRanges({WHOLE: 0}, self.ends, values[None], low[None], high[None])
