"""Counts as they were reported."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, interpolate
from vsir_core.datasets.arrivals import FIELDS, Arrivals
from vsir_core.datasets.flows import Flows
from vsir_core.datasets.questions import Question
from vsir_core.datasets.shapes import Shapes
from vsir_core.errors import InputError, unknown
from vsir_core.settings import Day, as_day

MEASURES = ("confirmed", "recovered", "deaths", "imported")
LONG_DAYS, RECENT_DAYS_OF_LONG = 3660, 735


@dataclass(frozen=True)
class Note:
    """Something to know about a region's data or result; about all regions when `region` is None."""

    region: str | None
    kind: str
    text: str
    dates: tuple[date, ...] = ()
    question: Question | None = None

    @property
    def plain(self) -> str:
        """The text for a page, which has no command-line flags."""
        return self.question.text if self.question else self.text

    def __str__(self) -> str:
        return self.text if self.region is None else f"{self.region}: {self.text}"


@dataclass(frozen=True, eq=False)
class Completion:
    """What stands behind counts whose last days were completed, or left out. Cumulative, shaped like them."""

    reported: Array
    lower: Array  # the counts, were the cases still to come at the low end of their range
    upper: Array

    def part(self, index: Any) -> Completion:
        return Completion(self.reported[index], self.lower[index], self.upper[index])


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Cumulative counts, one row a region and one column a day from `start`.

    A day without a report is NaN. Nothing is filled or corrected here, so `until` leaves
    exactly what was known on its day.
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
    aliases: Mapping[str, str] = field(default_factory=dict)  # another name -> region
    totals: tuple[str, ...] = ()  # regions that are sums of the others
    spikes: tuple[tuple[str, date], ...] = ()  # to be spread over the days before
    onsets: Mapping[str, date] = field(default_factory=dict)
    tiles: Mapping[str, tuple[int, int]] = field(default_factory=dict)  # region -> row, column
    notes: tuple[Note, ...] = ()
    source: str = ""
    from_new_counts: bool = False  # then a gap may have lost its cases
    disease: str | None = None  # a key of DISEASES, where it is known
    dated_by: str = ""  # "onset" or "sample", where a header says so
    arrivals: Arrivals | None = None  # where the data says when each count became known
    flows: Flows | None = None  # between its regions
    shapes: Shapes | None = None
    completion: Completion | None = None  # set once the last days have been dealt with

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
        """A dataset from cumulative counts shaped (regions, days)."""
        names = tuple(regions)
        cases = np.atleast_2d(np.asarray(confirmed, dtype=float))
        recovered, deaths, imported = (
            np.full(cases.shape, np.nan) if values is None else np.atleast_2d(np.asarray(values, dtype=float))
            for values in (recovered, deaths, imported)
        )
        people = np.full(len(names), np.nan) if population is None else np.asarray(population, dtype=float)
        shape = (len(set(names)), cases.shape[-1])
        if not cases.size or any(part.shape != shape for part in (cases, recovered, deaths, imported)):
            raise InputError("Give each measure one row for each distinct region, all of the same length.")
        if people.shape != shape[:1]:
            raise InputError("Give one population for each region.")
        return cls(name, names, as_day(start), cases, recovered, deaths, imported, people)

    def __repr__(self) -> str:
        return f"<Dataset {self.name}: {len(self.regions)} regions, {self.start} to {self.end}>"

    def __getitem__(self, names: str | Iterable[str]) -> Dataset:
        return self.select(names)

    @property
    def days(self) -> int:
        return int(self.confirmed.shape[1])

    @property
    def end(self) -> date:
        return self.date_of(self.days - 1)

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        return pd.date_range(self.start, periods=self.days)

    @cached_property
    def rows(self) -> dict[str, int]:
        return {region: row for row, region in enumerate(self.regions)}

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the whole content, for cache keys."""
        labels = (self.name, self.regions, self.start, self.groups, self.totals, self.spikes, self.onsets)
        timing = self.from_new_counts, self.dated_by, self.arrivals and self.arrivals.versions
        digest = hashlib.sha256(repr((labels, self.notes, self.source, timing)).encode())
        arrays = [getattr(self, measure) for measure in (*MEASURES, "population")]
        arrays += [getattr(self.arrivals, name) for name in FIELDS] if self.arrivals else []
        arrays += self.flows.arrays if self.flows else []
        for values in (*arrays, *(vars(self.completion).values() if self.completion else ())):
            digest.update(np.ascontiguousarray(values).data)
        return digest.hexdigest()

    def date_of(self, index: int | np.integer) -> date:
        return self.start + timedelta(days=int(index))

    def index_of(self, day: Day) -> int:
        return (as_day(day) - self.start).days

    def find(self, names: str | Iterable[str]) -> list[str]:
        """The regions meant by names, other names or groups, in any letter case."""
        found: list[str] = []
        for name in [names] if isinstance(names, str) else names:
            matches = (name,) if name in self.rows else self._lookup.get(str(name).strip().casefold())
            if not matches:
                raise unknown("region", name, [*self.regions, *self.groups])
            found.extend(matches)
        return list(dict.fromkeys(found))

    @cached_property
    def _lookup(self) -> dict[str, tuple[str, ...]]:
        named: list[tuple[str, tuple[str, ...]]] = [(alias, (region,)) for alias, region in self.aliases.items()]
        named += [*self.groups.items(), *((region, (region,)) for region in self.regions)]
        return {name.casefold(): tuple(r for r in members if r in self.rows) for name, members in named}

    def select(self, names: str | Iterable[str]) -> Dataset:
        """Only these regions or groups."""
        regions = tuple(self.find(names))
        if not regions:
            raise InputError("Choose at least one region.")
        rows, kept = [self.rows[region] for region in regions], set(regions)
        return replace(
            self,
            regions=regions,
            groups={name: members for name, members in self.groups.items() if kept.issuperset(members)},
            totals=tuple(total for total in self.totals if total in kept and self._overlaps(total, kept)),
            spikes=tuple(spike for spike in self.spikes if spike[0] in kept),
            notes=tuple(note for note in self.notes if note.region is None or note.region in kept),
            arrivals=self.arrivals and self.arrivals.of_regions(rows, len(self.regions)),
            completion=self.completion and self.completion.part(rows),
            flows=self.flows if self.flows and kept.issuperset(self.flows.places) else None,
            **{measure: getattr(self, measure)[rows] for measure in (*MEASURES, "population")},
        )

    def _overlaps(self, total: str, regions: set[str]) -> bool:
        """A total counts twice only beside one of its own parts."""
        return any(part in regions for part in self.groups.get(f"Within {total}") or regions - {total})

    def largest(self, count: int | None = None, days: int = 0) -> list[str]:
        """The regions with most cases first, without the totals: in the last `days` days, or with 0 in all."""
        cases, earlier = (
            np.fmax.reduce(part, axis=-1, initial=0) for part in (self.confirmed, self.confirmed[:, :-days])
        )
        order = np.argsort(earlier - cases, kind="stable")
        return [self.regions[row] for row in order if self.regions[row] not in self.totals][:count] or [self.regions[0]]

    def until(self, day: Day) -> Dataset:
        """What was known on this day."""
        last = as_day(day)
        if last < self.start:
            raise InputError(f"{last} is before the data. Choose a day from {self.start} to {self.end}.")
        if last >= self.end:
            return self
        index = self.index_of(last)
        cut = replace(
            self,
            spikes=tuple(spike for spike in self.spikes if spike[1] <= last),
            notes=tuple(note for note in self.notes if not note.dates or min(note.dates) <= last),
            completion=self.completion and self.completion.part(np.s_[:, : index + 1]),
            **{measure: getattr(self, measure)[:, : index + 1] for measure in MEASURES},
        )
        return cut._without_later_reports(self.arrivals) if self.arrivals else cut

    def _without_later_reports(self, arrivals: Arrivals) -> Dataset:
        """Before the first of several versions nothing is known of the reports, so that version stands."""
        today, known = self.days - 1, arrivals.known_by(self.days - 1)
        too_early = bool(arrivals.versions and not known.versions)
        later = arrivals.only(
            (arrivals.known > (arrivals.versions[0][0] if too_early else today)) & (arrivals.day <= today)
        )
        covered = (
            np.arange(self.days) <= (known.versions or arrivals.versions or [(today, today)])[0 if too_early else -1][1]
        )
        counts = {
            measure: np.where(covered, getattr(self, measure) - later.of(measure).totals(self.confirmed.shape), np.nan)
            for measure in MEASURES
        }
        return replace(self, arrivals=None if too_early else known, **counts)  # type: ignore[arg-type]

    def recent(self, afresh: bool = False) -> Dataset:
        """Of more than ten years, the last two. `afresh` counts from their start, as an export of them would."""
        if self.days <= LONG_DAYS:
            return self
        first = self.days - RECENT_DAYS_OF_LONG
        before = {
            name: np.fmax.reduce(getattr(self, name)[:, :first], axis=-1, initial=0, keepdims=True) for name in MEASURES
        }
        start = self.date_of(first)
        return replace(
            self,
            start=start,
            spikes=tuple(spike for spike in self.spikes if spike[1] > start),
            notes=tuple(note for note in self.notes if not note.dates or max(note.dates) >= start),
            arrivals=self.arrivals and self.arrivals.since(first),
            **{
                name: getattr(self, name)[:, first:] - before[name] * (afresh and self.from_new_counts)
                for name in MEASURES
            },
        )

    def spread(self, region: str, day: Day) -> Dataset:
        """Ask for a reporting spike to be spread over the days before it."""
        spike = as_day(day)
        if not self.start < spike <= self.end:
            raise InputError(f"The spike on {spike} must lie after {self.start} and not after {self.end}.")
        spikes = {*self.spikes, *((name, spike) for name in self.find(region))}
        return replace(self, spikes=tuple(sorted(spikes)))

    def unspread(self, region: str, day: Day) -> Dataset:
        """Leave a spike as it was reported."""
        undone = {(name, as_day(day)) for name in self.find(region)}
        return replace(self, spikes=tuple(spike for spike in self.spikes if spike not in undone))

    def to_df(self) -> pd.DataFrame:
        """One row a day from each region's first report to its last; `filled` marks days between reports."""
        columns = {measure: interpolate(getattr(self, measure)) for measure in MEASURES}
        if np.isnan(self.imported).all():
            del columns["imported"]
        table = self.tidy(~np.isnan(columns["confirmed"]), {**columns, "filled": np.isnan(self.confirmed)})
        if not np.isnan(self.population).all():
            table["population"] = table["region"].map(dict(zip(self.regions, self.population, strict=True)))
        return table

    def tidy(self, keep: np.ndarray, columns: Mapping[str, np.ndarray]) -> pd.DataFrame:
        """A long table of arrays shaped like the counts, on the days to keep."""
        rows, days = np.nonzero(keep)
        return pd.DataFrame(
            {
                "region": np.array(self.regions, dtype=object)[rows],
                "date": self.dates[days],
                **{name: values[keep] for name, values in columns.items()},
            },
            copy=False,
        )
