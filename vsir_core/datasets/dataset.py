"""Counts as they were reported."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, Index, Mask, days_with_any_value, interpolate
from vsir_core.datasets.arrivals import ARRIVAL_FIELDS, Arrivals
from vsir_core.datasets.completion import Completion
from vsir_core.datasets.count_ranges import CountRanges
from vsir_core.datasets.flows import Flows
from vsir_core.datasets.notes import Note
from vsir_core.datasets.shapes import Shapes
from vsir_core.datasets.subjects import Subject
from vsir_core.datasets.units import Unit, unit_of
from vsir_core.errors import InputError, unknown_name_error
from vsir_core.settings import Day, as_day

MEASURES = ("confirmed", "recovered", "deaths", "imported")
# The fields that hold a period's own number on its last day, where the data has them.
_PERIOD_FIELDS = ("values", "out_of", "withheld")
# Dataset.recent cuts a dataset of more than ten years to its last two.
LONG_DATASET_DAYS = 3660
RECENT_SPAN_DAYS = 735


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Cumulative counts, one row a region and one column a day from `start`.

    It is one view of the table of periods: one disease, one group and one level of places.
    A day without a report is NaN. Nothing is filled or corrected here, so `until` leaves exactly what was known on
    its day. Make one with `load` or `Dataset.from_arrays`. No method changes a dataset: each returns another.

    Attributes
    ----------
    name
        What the dataset is called in titles.
    regions
        The name of each row.
    start
        The date of the first column.
    confirmed, recovered, deaths
        Running totals, shaped (regions, days). A measure that is not reported is NaN throughout.
    imported
        The running total of the confirmed cases that were infected elsewhere, of the same shape.
    population
        Each region's inhabitants, shaped (regions,), and NaN where unknown.
    groups
        Named sets of regions. A group's name selects all its members.
    aliases
        For another name of a region, such as a code, its name in `regions`.
    totals
        The regions that are sums of others, and so are left out of sums and rankings.
    spikes
        The region and date of each reporting spike that is to be spread over the days before it.
    onsets
        The date on which the outbreak began, for the regions where that is known.
    tiles
        Each region's row and column on a tile map, if there is one.
    notes
        What to know about how the data was read.
    source
        Where the counts come from, for credit.
    from_new_counts
        Whether the totals were added up from new counts. A gap may then have lost its cases.
    disease
        The disease's preset, as `Settings.disease` names it, if it has one.
    dated_by
        "onset" or "sample" if cases are known to be counted by that date, and otherwise "".
    arrivals
        When each count became known, if the data says so.
    flows
        Travel between the regions, if a table of it is attached.
    shapes
        The regions' outlines, if a map is attached.
    completion
        The counts as reported, once the last days of `confirmed` have been nowcast or left out.
    subject
        The disease as the file names it, the group, the measure, the length of a period, and any filter on the rows.
    values
        For shares and levels, each period's value on its last day, shaped (regions, days). They cannot be added up,
        so `confirmed` is then NaN throughout.
    out_of
        Each period's denominator, such as its tests, on its last day, if the data has any.
    withheld
        True on the last day of a period whose small count was withheld. The totals hold the middle of its range.
    ranges
        If small counts were withheld for a hand-out, the least and the most that each count can be.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> china = vsir.load("china").until("2020-02-19")
    >>> china.largest(3)
    ['Hubei', 'Guangdong', 'Henan']
    >>> hubei = china["Hubei"]
    >>> int(hubei.confirmed[0, -1])
    62031
    >>> vsir.Dataset.from_arrays(["North", "South"], "2024-03-01", [[1, 3, 8], [0, 2, 5]])
    <Dataset counts: 2 regions, 2024-03-01 to 2024-03-03>
    """

    name: str
    regions: tuple[str, ...]
    start: date
    confirmed: Array
    recovered: Array
    deaths: Array
    imported: Array
    population: Array
    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    aliases: Mapping[str, str] = field(default_factory=dict)
    totals: tuple[str, ...] = ()
    spikes: tuple[tuple[str, date], ...] = ()
    onsets: Mapping[str, date] = field(default_factory=dict)
    tiles: Mapping[str, tuple[int, int]] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    source: str = ""
    from_new_counts: bool = False
    disease: str | None = None
    dated_by: str = ""
    arrivals: Arrivals | None = None
    flows: Flows | None = None
    shapes: Shapes | None = None
    completion: Completion | None = None
    subject: Subject = field(default_factory=Subject)
    values: Array | None = None
    out_of: Array | None = None
    withheld: Mask | None = None
    ranges: CountRanges | None = None

    @classmethod
    def from_arrays(
        cls,
        regions: Iterable[str],
        start: Day,
        confirmed: Array,
        recovered: Array | None = None,
        deaths: Array | None = None,
        imported: Array | None = None,
        population: Array | None = None,
        name: str = "counts",
    ) -> Dataset:
        """Make a dataset from cumulative counts.

        Parameters
        ----------
        regions
            A distinct name for each row.
        start
            The date of the first column.
        confirmed, recovered, deaths, imported
            Running totals shaped (regions, days), or (days,) for one region. NaN is a day without a report.
        population
            Each region's inhabitants, shaped (regions,).
        name
            What to call the dataset.

        Returns
        -------
        Dataset
            The counts, with NaN for whatever was not given.

        Raises
        ------
        InputError
            If the shapes do not agree, or `start` is not a date.
        """
        names = tuple(regions)
        confirmed = _as_rows(confirmed)
        recovered = _as_rows_or_missing(recovered, confirmed.shape)
        deaths = _as_rows_or_missing(deaths, confirmed.shape)
        imported = _as_rows_or_missing(imported, confirmed.shape)
        population = np.full(len(names), np.nan) if population is None else np.asarray(population, dtype=float)

        distinct_regions = len(set(names))
        shape = (distinct_regions, confirmed.shape[-1])
        if not confirmed.size or any(counts.shape != shape for counts in (confirmed, recovered, deaths, imported)):
            raise InputError("Give each measure one row for each distinct region, all of the same length.")
        if population.shape != (distinct_regions,):
            raise InputError("Give one population for each region.")
        return cls(name, names, as_day(start), confirmed, recovered, deaths, imported, population)

    def __repr__(self) -> str:
        return f"<Dataset {self.name}: {len(self.regions)} regions, {self.start} to {self.end}>"

    def __getitem__(self, names: str | Iterable[str]) -> Dataset:
        """`dataset[names]` is short for `dataset.select(names)`."""
        return self.select(names)

    @property
    def days(self) -> int:
        """The number of days, with or without a report."""
        return int(self.confirmed.shape[1])

    @property
    def end(self) -> date:
        """The date of the last column."""
        return self.date_of(self.days - 1)

    @property
    def is_unfinished(self) -> bool:
        """Whether the file says that it was taken before its last period had ended."""
        return self.subject.exported is not None and self.subject.exported < self.end

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        """The date of each column."""
        return pd.date_range(self.start, periods=self.days)

    @cached_property
    def rows(self) -> dict[str, int]:
        """The row of each region."""
        return {region: row for row, region in enumerate(self.regions)}

    @cached_property
    def report_days(self) -> Index:
        """The columns on which any region has a report."""
        return days_with_any_value(self.confirmed if self.values is None else self.values)

    @cached_property
    def unit(self) -> Unit:
        """How long a reporting period is: as the file has it, or else as the days of the reports show."""
        return self.subject.unit or unit_of(self.start.toordinal() + self.report_days)

    @cached_property
    def period_ends(self) -> Index:
        """The column of every period's last day from the first report to the last, with or without a report."""
        if not len(self.report_days):
            return self.report_days
        first_day = self.start.toordinal()
        return self.unit.ends_through(first_day + self.report_days) - first_day

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the content for cache keys, which leaves out the aliases and tiles."""
        labels = (self.name, self.regions, self.start, self.groups, self.totals, self.spikes, self.onsets)
        versions = self.arrivals.versions if self.arrivals else None
        timing = (self.from_new_counts, self.dated_by, versions)
        about = (self.notes, self.source, self.subject, self.disease, self.shapes.key if self.shapes else None)
        digest = hashlib.sha256(repr((labels, timing, about)).encode())

        arrays = [getattr(self, measure) for measure in MEASURES]
        arrays.append(self.population)
        arrays += self._period_fields(np.s_[:]).values()
        if self.arrivals:
            arrays += [getattr(self.arrivals, name) for name in ARRIVAL_FIELDS]
        if self.ranges:
            arrays += [self.ranges.low, self.ranges.high]
        if self.flows:
            arrays += self.flows.arrays
        if self.completion:
            arrays += vars(self.completion).values()
        for values in arrays:
            digest.update(np.ascontiguousarray(values).data)
        return digest.hexdigest()

    def date_of(self, index: int | np.integer) -> date:
        """Give the date of a column.

        Parameters
        ----------
        index
            The days since `start`. It may lie outside the data.

        Returns
        -------
        date
            That day.
        """
        return self.start + timedelta(days=int(index))

    def index_of(self, day: Day) -> int:
        """Give the column of a date.

        Parameters
        ----------
        day
            A date or its ISO text. It may lie outside the data.

        Returns
        -------
        int
            The days since `start`, negative before it.
        """
        return (as_day(day) - self.start).days

    def find(self, names: str | Iterable[str]) -> list[str]:
        """Look up regions.

        Parameters
        ----------
        names
            One or more names of regions, aliases or groups, in any letter case.

        Returns
        -------
        list of str
            The regions that are meant, each once, in the order asked for.

        Raises
        ------
        InputError
            If a name means no region.
        """
        if isinstance(names, str):
            names = [names]
        found: list[str] = []
        for name in names:
            if name in self.rows:
                found.append(name)
                continue
            matches = self._regions_by_folded_name.get(str(name).strip().casefold())
            if not matches:
                raise unknown_name_error("region", name, [*self.regions, *self.groups])
            found.extend(matches)
        return list(dict.fromkeys(found))

    @cached_property
    def _regions_by_folded_name(self) -> dict[str, tuple[str, ...]]:
        # Where names clash, a region's wins over a group's, and a group's over an alias.
        lookup: dict[str, tuple[str, ...]] = {}
        for alias, region in self.aliases.items():
            lookup[alias.casefold()] = (region,) if region in self.rows else ()
        for group, members in self.groups.items():
            lookup[group.casefold()] = tuple(region for region in members if region in self.rows)
        for region in self.regions:
            lookup[region.casefold()] = (region,)
        return lookup

    def select(self, names: str | Iterable[str]) -> Dataset:
        """Keep only some regions.

        Parameters
        ----------
        names
            One or more names of regions, aliases or groups, in any letter case.

        Returns
        -------
        Dataset
            Those regions, in the order asked for. A group, or the table of travel, stays only if all its regions do.

        Raises
        ------
        InputError
            If a name means no region, or none is given.
        """
        regions = tuple(self.find(names))
        if not regions:
            raise InputError("Choose at least one region.")
        rows = [self.rows[region] for region in regions]
        kept = set(regions)
        return replace(
            self,
            regions=regions,
            population=self.population[rows],
            groups={name: members for name, members in self.groups.items() if kept.issuperset(members)},
            totals=tuple(total for total in self.totals if total in kept and self._has_part_among(total, kept)),
            spikes=tuple((region, day) for region, day in self.spikes if region in kept),
            notes=tuple(note for note in self.notes if note.region is None or note.region in kept),
            arrivals=self.arrivals.of_regions(rows, len(self.regions)) if self.arrivals else None,
            completion=self.completion.part(rows) if self.completion else None,
            flows=self.flows if self.flows and kept.issuperset(self.flows.places) else None,
            **self._map_measures(lambda counts: counts[rows]),
            **self._period_fields(rows),
        )

    def _has_part_among(self, total: str, regions: set[str]) -> bool:
        """A total counts cases twice only beside one of its parts. Without a group of those, any region is one."""
        parts = self.groups.get(f"Within {total}") or regions - {total}
        return not regions.isdisjoint(parts)

    def _map_measures(self, transform: Callable[[Array], Array]) -> dict[str, Any]:
        """Each measure transformed, as keyword arguments for `replace`."""
        return {measure: transform(getattr(self, measure)) for measure in MEASURES}

    def _period_fields(self, index: Any) -> dict[str, Any]:
        """A part of each such field that the dataset has, as keyword arguments for `replace`."""
        present = [name for name in _PERIOD_FIELDS if getattr(self, name) is not None]
        return {name: getattr(self, name)[index] for name in present}

    def largest(self, count: int | None = None, days: int = 0) -> list[str]:
        """Rank the regions by their confirmed cases, or by their highest share or level.

        Parameters
        ----------
        count
            How many to name. By default all are named.
        days
            Count only the cases of so many last days. With 0, all cases count.

        Returns
        -------
        list of str
            The regions with most cases first, without the totals. If that leaves none, it is the first region.
        """
        cases = _highest_total(self.confirmed)
        if self.values is not None:
            cases = _highest_total(self.values[:, -days:])
        if days:
            cases = cases - _highest_total(self.confirmed[:, :-days])
        ranked = [self.regions[row] for row in np.argsort(-cases, kind="stable")]
        without_totals = [region for region in ranked if region not in self.totals]
        return without_totals[:count] or [self.regions[0]]

    def until(self, day: Day) -> Dataset:
        """Go back to what was known on a day.

        Parameters
        ----------
        day
            The last day to keep. From the last day of the data on, the dataset stays as it is.

        Returns
        -------
        Dataset
            The counts up to that day. Where the data has dates of report, later reports are taken out of them too.

        Raises
        ------
        InputError
            If the day is before the data.
        """
        last_date = as_day(day)
        if last_date < self.start:
            raise InputError(f"{last_date} is before the data. Choose a day from {self.start} to {self.end}.")
        if last_date >= self.end:
            return self
        kept_days = np.s_[:, : self.index_of(last_date) + 1]
        shortened = replace(
            self,
            spikes=tuple((region, spike_date) for region, spike_date in self.spikes if spike_date <= last_date),
            notes=tuple(note for note in self.notes if not note.dates or min(note.dates) <= last_date),
            completion=self.completion.part(kept_days) if self.completion else None,
            **self._map_measures(lambda counts: counts[kept_days]),
            **self._period_fields(kept_days),
        )
        if self.arrivals:
            return shortened._without_later_reports(self.arrivals)
        return shortened

    def _without_later_reports(self, arrivals: Arrivals) -> Dataset:
        later, last_covered_day, known = arrivals.split_at(self.days - 1)
        covered = np.arange(self.days) <= last_covered_day
        counts: dict[str, Any] = {}
        for measure in MEASURES:
            reported_later = later.of_kinds(measure).totals(self.confirmed.shape)
            counts[measure] = np.where(covered, getattr(self, measure) - reported_later, np.nan)
        return replace(self, arrivals=known, **counts)

    def recent(self, afresh: bool = False) -> Dataset:
        """Cut a dataset of more than ten years to its last two.

        Parameters
        ----------
        afresh
            Whether totals that were added up from new counts start again from zero, as those of an export of the
            two years would.

        Returns
        -------
        Dataset
            The last two years, or the whole of a shorter dataset.
        """
        if self.days <= LONG_DATASET_DAYS:
            return self
        first_day = self.days - RECENT_SPAN_DAYS
        start = self.date_of(first_day)

        def recent_part(counts: Array) -> Array:
            if afresh and self.from_new_counts:
                return counts[:, first_day:] - _highest_total(counts[:, :first_day])[:, None]
            return np.copy(counts[:, first_day:])

        completion = self.completion
        if completion:
            completion = Completion(
                reported=recent_part(completion.reported),
                lower=recent_part(completion.lower),
                upper=recent_part(completion.upper),
            )
        return replace(
            self,
            start=start,
            spikes=tuple((region, spike_date) for region, spike_date in self.spikes if spike_date > start),
            notes=tuple(note for note in self.notes if not note.dates or max(note.dates) >= start),
            arrivals=self.arrivals.since(first_day) if self.arrivals else None,
            completion=completion,
            **self._map_measures(recent_part),
            **self._period_fields(np.s_[:, first_day:]),
        )

    def spread(self, region: str, day: Day) -> Dataset:
        """Ask for a reporting spike to be spread over the week that ends on it.

        Parameters
        ----------
        region
            A region, or a group for all its members.
        day
            The date of the spike.

        Returns
        -------
        Dataset
            The same counts, with the spike listed in `spikes`. It is spread when they are prepared for a model.

        Raises
        ------
        InputError
            If the region is unknown, or the day is the first or outside the data.
        """
        spike_date = as_day(day)
        if not self.start < spike_date <= self.end:
            raise InputError(f"The spike on {spike_date} must lie after {self.start} and not after {self.end}.")
        added = {(name, spike_date) for name in self.find(region)}
        return replace(self, spikes=tuple(sorted(added.union(self.spikes))))

    def unspread(self, region: str, day: Day) -> Dataset:
        """Leave a spike as it was reported.

        Parameters
        ----------
        region
            A region, or a group for all its members.
        day
            The date of the spike.

        Returns
        -------
        Dataset
            The same counts, without that spike in `spikes`.
        """
        removed = {(name, as_day(day)) for name in self.find(region)}
        return replace(self, spikes=tuple(spike for spike in self.spikes if spike not in removed))

    def to_df(self) -> pd.DataFrame:
        """List the counts, with one row a day from each region's first report to its last.

        Returns
        -------
        DataFrame
            `region`, `date`, the running totals `confirmed`, `recovered` and `deaths`, and `filled`, which marks the
            days that are interpolated between reports. It has `imported` and `population` if the data does.
        """
        columns = self._map_measures(interpolate)
        if np.isnan(self.imported).all():
            del columns["imported"]
        columns["filled"] = np.isnan(self.confirmed)
        table = self.tidy(~np.isnan(columns["confirmed"]), columns)
        if not np.isnan(self.population).all():
            population_of = dict(zip(self.regions, self.population, strict=True))
            table["population"] = table["region"].map(population_of)
        return table

    def tidy(self, keep: np.ndarray, columns: Mapping[str, np.ndarray]) -> pd.DataFrame:
        """Make a long table from arrays that are shaped like the counts.

        Parameters
        ----------
        keep
            Whether each region's day gets a row, shaped (regions, days).
        columns
            The values of each column by its name, of the same shape.

        Returns
        -------
        DataFrame
            `region`, `date` and those columns, in the order of the regions and then by date.
        """
        rows, days = np.nonzero(keep)
        table = {"region": np.array(self.regions, dtype=object)[rows], "date": self.dates[days]}
        for name, values in columns.items():
            table[name] = values[keep]
        return pd.DataFrame(table, copy=False)


def _as_rows(counts: Array) -> Array:
    return np.atleast_2d(np.asarray(counts, dtype=float))


def _as_rows_or_missing(counts: Array | None, shape: tuple[int, ...]) -> Array:
    return np.full(shape, np.nan) if counts is None else _as_rows(counts)


def _highest_total(cumulative: Array) -> Array:
    """Each region's highest running total, or 0 if it has none."""
    return np.fmax.reduce(cumulative, axis=-1, initial=0)
