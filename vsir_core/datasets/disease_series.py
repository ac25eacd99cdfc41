"""One disease's part of the table of periods."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from vsir_core.arrays import Array, Index, Mask, previous_true_day
from vsir_core.datasets.arrivals import Arrivals
from vsir_core.datasets.count_ranges import CountRanges
from vsir_core.datasets.notes import Note
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit

# The counts that can travel beside the cases.
COMPANIONS = ("recovered", "deaths", "imported")


@dataclass(frozen=True, eq=False)
class DiseaseSeries:
    """Every series of one disease, over the same consecutive periods.

    A series is one place and one group. The arrays of values are shaped (series, periods), and hold NaN where
    nothing was reported. Nothing is spread over days or accumulated.

    Attributes
    ----------
    name
        The disease as the file names it, or empty if it names none.
    measure
        What kind of number `values` holds.
    unit
        How long a period is.
    ends
        The last day of each period, as an ordinal.
    place, group
        For each series, an index into `Periods.places` and one into `Periods.groups`.
    values
        The new cases, the share in percent, or the level.
    companions
        The new counts of each of the `COMPANIONS` that the file has.
    out_of
        The denominators, such as tests or visits, if the file has any.
    withheld
        Where a small count was withheld, as "<5" is. `values` then holds the middle of its range, so that it
        is no zero to a sum or a model, and tables leave it empty.
    arrivals
        When each count became known, if the data says. Its regions are the series, and its day 0 is `ends[0]`.
    last_report
        With `arrivals`, the ordinal day of the last report, which may lie after the last period.
    from_totals
        Whether the file had running totals. A value then holds all cases since the report before it, and the
        first value all cases until then.
    preset
        The key in `DISEASES`, if the name is that of a disease with a preset.
    header, out_of_header
        What the file calls the values and the denominators.
    notes
        Remarks on this disease alone.
    ranges
        If small counts were withheld for a hand-out, the least and the most that each count can be.
    """

    name: str
    measure: Measure
    unit: Unit
    ends: Index
    place: Index
    group: Index
    values: Array
    companions: Mapping[str, Array] = field(default_factory=dict)
    out_of: Array | None = None
    withheld: Mask | None = None
    arrivals: Arrivals | None = None
    last_report: int | None = None
    from_totals: bool = False
    preset: str | None = None
    header: str = ""
    out_of_header: str = ""
    notes: tuple[Note, ...] = ()
    ranges: CountRanges | None = None

    @property
    def last_day(self) -> int:
        """The ordinal day up to which the data tells anything."""
        return self.last_report or int(self.ends[-1])

    def starts(self) -> Index:
        """Find the first day that each value covers.

        Returns
        -------
        Index
            Ordinal days, shaped (series, periods). The difference of two running totals reaches back over any gap.
        """
        starts = self.unit.starts(self.ends)
        if not self.from_totals:
            return np.broadcast_to(starts, self.values.shape)
        previous_report = previous_true_day(~np.isnan(self.values))
        return np.where(previous_report >= 0, self.ends[previous_report] + 1, starts)

    def take(self, rows: Index) -> DiseaseSeries:
        """Select series.

        Parameters
        ----------
        rows
            The series to keep, in their new order.

        Returns
        -------
        DiseaseSeries
            Those series, over the same periods.
        """
        arrivals = self.arrivals.of_regions(rows.tolist(), len(self.place)) if self.arrivals else None
        return replace(self._sliced(rows), place=self.place[rows], group=self.group[rows], arrivals=arrivals)

    def until(self, day: int) -> DiseaseSeries | None:
        """Keep what was known on a day.

        Parameters
        ----------
        day
            An ordinal day.

        Returns
        -------
        DiseaseSeries or None
            The periods that had ended by then, without the cases that were reported later. None if no period had.
        """
        if day >= self.last_day:
            return self
        ended = int(np.searchsorted(self.ends, day, side="right"))
        if not ended:
            return None
        cut = replace(self._sliced(np.s_[:, :ended]), ends=self.ends[:ended])
        if not self.arrivals:
            return cut
        return replace(cut, last_report=day)._without_later_reports(self.arrivals)

    def _sliced(self, index: Index | tuple[slice, slice]) -> DiseaseSeries:
        return replace(
            self,
            values=self.values[index],
            companions={role: counts[index] for role, counts in self.companions.items()},
            out_of=None if self.out_of is None else self.out_of[index],
            withheld=None if self.withheld is None else self.withheld[index],
        )

    def _without_later_reports(self, arrivals: Arrivals) -> DiseaseSeries:
        day_of_end = self.ends - self.ends[0]
        today = self.last_day - int(self.ends[0])
        later, last_covered_day, known = arrivals.split_at(today)
        later = later.only(later.day <= day_of_end[-1])

        def as_known(counts: Array, role: str) -> Array:
            entries = later.of_kinds(role)
            not_yet_reported = np.zeros(counts.shape)
            np.add.at(not_yet_reported, (entries.region, np.searchsorted(day_of_end, entries.day)), entries.count)
            return np.where(day_of_end <= last_covered_day, counts - not_yet_reported, np.nan)

        return replace(
            self,
            values=as_known(self.values, "confirmed"),
            companions={role: as_known(counts, role) for role, counts in self.companions.items()},
            arrivals=known,
            last_report=self.last_report if known else None,
        )
