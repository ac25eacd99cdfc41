"""When each count became known."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from vsir_core.arrays import Array, Index, Mask

# Cases with no date of their own, placed by their report. They are no part of the counts as read.
PLACED = "placed"
ARRIVAL_KINDS = ("confirmed", "recovered", "deaths", "imported", PLACED)
# The fields of Arrivals that hold one value for each entry.
ARRIVAL_FIELDS = ("kind", "region", "day", "known", "count")


@dataclass(frozen=True, eq=False)
class Arrivals:
    """A list of entries, each of which adds a count to one region's day and says when that became known.

    The arrays are shaped (entries,). Days count from the start of the dataset.

    Attributes
    ----------
    kind
        What is counted, as an index into `ARRIVAL_KINDS`.
    region
        The region's row in the dataset.
    day
        The day that the count belongs to, such as that of onset.
    known
        The day on which it was reported, which is never before `day`.
    count
        How many it adds. A downward correction is negative.
    versions
        For data that comes in versions, each one's day and the last day that it covers, the earliest first.
        Without versions, reports can arrive on any day.
    """

    kind: Index
    region: Index
    day: Index
    known: Index
    count: Array
    versions: tuple[tuple[int, int], ...] = ()

    @classmethod
    def joined(cls, parts: Iterable[Sequence[ArrayLike]], versions: tuple[tuple[int, int], ...] = ()) -> "Arrivals":
        """Join several lists of entries into one.

        Parameters
        ----------
        parts
            Each has the `ARRIVAL_FIELDS` in order, of which any may be one value for all its entries.
        versions
            As the attribute.

        Returns
        -------
        Arrivals
            The entries of all parts, in order.
        """
        full_parts = [np.broadcast_arrays(*part) for part in parts]
        kind, region, day, known, count = (np.concatenate(pieces) for pieces in zip(*full_parts, strict=True))
        return cls(
            kind=kind.astype(np.intp),
            region=region.astype(np.intp),
            day=day.astype(np.intp),
            known=known.astype(np.intp),
            count=count.astype(float),
            versions=versions,
        )

    def only(self, entries: Mask) -> "Arrivals":
        """Select entries.

        Parameters
        ----------
        entries
            Whether to keep each.

        Returns
        -------
        Arrivals
            Those entries, with all the versions.
        """
        return replace(self, **{name: getattr(self, name)[entries] for name in ARRIVAL_FIELDS})

    def of_kinds(self, *kinds: str) -> "Arrivals":
        """Select entries by what they count.

        Parameters
        ----------
        *kinds
            Names from `ARRIVAL_KINDS`.

        Returns
        -------
        Arrivals
            The entries of those kinds.
        """
        codes = [ARRIVAL_KINDS.index(kind) for kind in kinds]
        return self.only(np.isin(self.kind, codes))

    def of_regions(self, rows: list[int], region_count: int) -> "Arrivals":
        """Select entries by region, to go with a selection from the dataset.

        Parameters
        ----------
        rows
            The rows to keep, in their new order.
        region_count
            How many rows there were before.

        Returns
        -------
        Arrivals
            The entries of those regions, with `region` counting in the new order.
        """
        new_row_of = np.full(region_count, -1)
        new_row_of[rows] = np.arange(len(rows))
        new_rows = new_row_of[self.region]
        return replace(self, region=new_rows).only(new_rows >= 0)

    def known_by(self, day: int) -> "Arrivals":
        """Leave out what was reported later.

        Parameters
        ----------
        day
            The last day of report to keep.

        Returns
        -------
        Arrivals
            The entries and versions that were known on that day.
        """
        versions = tuple((issued, last_day) for issued, last_day in self.versions if issued <= day)
        return replace(self.only(self.known <= day), versions=versions)

    def split_at(self, today: int) -> tuple["Arrivals", int, "Arrivals | None"]:
        """Tell what was known on a day from what came later.

        Parameters
        ----------
        today
            The day.

        Returns
        -------
        later : Arrivals
            The entries for the days up to it that were reported after it.
        last_covered_day : int
            The last day that the reports covered by then.
        known : Arrivals or None
            The entries that were known. None before the first of several versions: nothing is known of the reports
            before that version, so it stands.
        """
        known = self.known_by(today)
        before_first_version = bool(self.versions) and not known.versions
        last_report_day = today
        last_covered_day = today
        if before_first_version:
            last_report_day, last_covered_day = self.versions[0]
        elif known.versions:
            _, last_covered_day = known.versions[-1]
        later = self.only((self.known > last_report_day) & (self.day <= today))
        return later, last_covered_day, None if before_first_version else known

    def since(self, day: int) -> "Arrivals":
        """Leave out the counts of earlier days, to go with a dataset that starts later.

        Parameters
        ----------
        day
            The first day to keep.

        Returns
        -------
        Arrivals
            The entries and versions that reach that day, which becomes day 0.
        """
        versions = tuple((issued - day, last_day - day) for issued, last_day in self.versions if last_day >= day)
        shifted = replace(self, day=self.day - day, known=self.known - day, versions=versions)
        return shifted.only(self.day >= day)

    def totals(self, shape: tuple[int, int]) -> Array:
        """Add the entries up, whatever their kind.

        Parameters
        ----------
        shape
            The number of regions and of days. Entries for later days are left out.

        Returns
        -------
        Array
            Cumulative counts of that shape.
        """
        regions, days = shape
        in_range = self.day < days
        cells = self.region[in_range] * days + self.day[in_range]
        daily = np.bincount(cells, weights=self.count[in_range], minlength=regions * days)
        return daily.reshape(shape).cumsum(axis=-1, dtype=float)
