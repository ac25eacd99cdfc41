"""Places, diseases or groups as series to set side by side, each on its own periods and as it was reported."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from vsir_core.arrays import Array, Index, Mask, divide
from vsir_core.datasets import selection
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.subjects import UNNAMED, Measure, Place, PlaceKind, Subject
from vsir_core.datasets.units import Unit

PEOPLE_A_RATE = 100_000
# However few days are asked for, a series reaches back so many periods.
_MIN_PERIODS = 12


@dataclass(frozen=True, eq=False)
class Series:
    """The values of one disease and one group, in one place or in several together.

    Attributes
    ----------
    name
        What sets it apart from those beside it.
    measure, unit, header
        As for `DiseaseSeries`.
    starts, ends
        The first and the last day of each period, as ordinals.
    values
        Shaped (periods,), with NaN where nothing was reported.
    people
        In each period, the population of the places that reported. NaN where that is not known.
    has_withheld
        The periods whose value holds a withheld count, as the middle of its range.
    is_withheld
        The periods whose value holds nothing else.
    lacks_places
        Whether some of the places that are added up have no report in some of its periods.
    covers_gaps
        Whether it comes from running totals with gaps, so that the value after a gap holds that gap's cases too.
    is_rate
        Whether the values are cases per 100,000 people.
    """

    name: str
    measure: Measure
    unit: Unit
    header: str
    starts: Index
    ends: Index
    values: Array
    people: Array
    has_withheld: Mask
    is_withheld: Mask
    lacks_places: bool = False
    covers_gaps: bool = False
    is_rate: bool = False

    @property
    def shown(self) -> Array:
        """The values, without those that are withheld."""
        return np.where(self.is_withheld, np.nan, self.values)

    @property
    def total(self) -> float:
        """The sum over its periods, which only counts and their rates have."""
        return float(np.nansum(self.values))

    @property
    def has_population(self) -> bool:
        """Whether it is a count that can be given per 100,000."""
        is_reported = ~np.isnan(self.values)
        return self.measure is Measure.COUNT and bool(is_reported.any() and (self.people[is_reported] > 0).all())

    @property
    def scale(self) -> tuple[Measure, Unit, str]:
        """Series with equal scales can share an axis. Two levels do only if the file calls them the same."""
        return self.measure, self.unit, self.header if self.measure is Measure.LEVEL else ""

    def per_100k(self) -> Series:
        """Give the same cases per 100,000 people."""
        return replace(self, values=PEOPLE_A_RATE * divide(self.values, self.people), is_rate=True)


@dataclass(frozen=True, eq=False)
class Extract:
    """The part of the table of periods that is compared: some places, over the last days that were known.

    Attributes
    ----------
    periods
        The whole table.
    dataset
        The view on show, which gives the disease, the group and the places.
    regions
        Those of its regions that are added up. With none, all are.
    as_of
        The last day whose reports are used, or None for all of them.
    days
        How many of the last days to keep, or 0 for all. Twelve periods are kept at least.
    focus
        The region whose shares and levels are compared, since those cannot be added up. By default it is the whole,
        if that has any, and otherwise the first region.
    """

    periods: Periods
    dataset: Dataset
    regions: Sequence[str] = ()
    as_of: date | None = None
    days: int = 0
    focus: str = ""

    @property
    def subject(self) -> Subject:
        """That of the view."""
        return self.dataset.subject

    @cached_property
    def disease(self) -> DiseaseSeries:
        """The disease on show."""
        return self.periods.diseases[self.periods.disease_names.index(self.subject.disease)]

    @cached_property
    def group(self) -> int:
        """The group on show, as an index into `Periods.groups`."""
        return selection.find_group(self.periods, self.disease, self.subject.group)

    @cached_property
    def _parent(self) -> int | None:
        return selection.find_parent(self.periods, self.subject.within) if self.subject.within else None

    @cached_property
    def _place_of_region(self) -> dict[str, int]:
        level = selection.find_level(self.periods, self.subject.places)
        shown = selection.places_shown(self.periods, level, self._parent)
        return {self.periods.places[place].label: place for place in shown}

    @cached_property
    def _summands(self) -> list[int]:
        """The places to add up, in the order of choice. A total beside its parts would count their cases twice."""
        regions = [region for region in self.regions or self._place_of_region if region in self._place_of_region]
        parts = [region for region in regions if region not in self.dataset.totals]
        places = [self._place_of_region[region] for region in parts or regions[:1]]
        return [place for place in places if self.periods.places[place].level >= 0] or places[:1]

    @cached_property
    def _whole(self) -> list[int]:
        """The place that holds all those that are compared, if the table has one."""
        if self.regions:
            return []
        if self._parent is not None:
            return [self._parent]
        places = self.periods.places
        return [index for index, place in enumerate(places) if place.level < 0 and place.kind is PlaceKind.TOTAL][:1]

    @cached_property
    def _lone_place(self) -> int:
        if self.focus in self._place_of_region:
            return self._place_of_region[self.focus]
        uncounted = [disease.place for disease in self.periods.diseases if disease.measure is not Measure.COUNT]
        with_values = set(np.concatenate(uncounted).tolist())
        candidates = [*self._whole, *self._summands]
        return next((place for place in candidates if place in with_values), candidates[0])

    def place_names(self, measure: Measure) -> list[str]:
        """Name the places that values of a measure are from.

        Parameters
        ----------
        measure
            Counts are added up. A share or a level is that of one place.

        Returns
        -------
        list[str]
            Their labels.
        """
        places = self._summands if measure is Measure.COUNT else [self._lone_place]
        return [self.periods.places[place].label for place in places]

    def of_places(self, regions: Sequence[str]) -> list[Series]:
        """Take a series for each of some regions.

        Parameters
        ----------
        regions
            Regions of the view.

        Returns
        -------
        list[Series]
            In their order.
        """
        known = [region for region in regions if region in self._place_of_region]
        found = [self._series(region, self.disease, self.group, [self._place_of_region[region]]) for region in known]
        return [series for series in found if series]

    def of_diseases(self) -> list[Series]:
        """Take a series for each disease that has values for the group on show, starting with the disease on show."""
        diseases = sorted(self.periods.diseases, key=lambda disease: disease is not self.disease)
        found = [self.together(disease.name or "Not named", disease, self.group) for disease in diseases]
        return [series for series in found if series]

    def together(self, name: str, disease: DiseaseSeries, group: int) -> Series | None:
        """Take one series for all the places.

        Parameters
        ----------
        name
            What to call it.
        disease
            A disease of the table.
        group
            An index into `Periods.groups`.

        Returns
        -------
        Series or None
            None if the table has no such values by the as-of date.
        """
        if disease.measure is not Measure.COUNT:
            return self._series(name, disease, group, [self._lone_place])
        # Ages and sexes are often given for the whole alone.
        return self._series(name, disease, group, self._summands) or self._series(name, disease, group, self._whole)

    def _series(self, name: str, disease: DiseaseSeries, group: int, places: Sequence[int]) -> Series | None:
        rows = selection.series_shown(disease, group, places)
        if not len(rows):
            return None
        known = disease.take(rows).until(self.as_of.toordinal()) if self.as_of else disease.take(rows)
        if known is None or np.isnan(known.values).all():
            return None

        is_kept = np.ones(len(known.ends), dtype=bool)
        if self.days:
            last_day = (self.as_of or self.periods.end).toordinal()
            is_kept = known.ends > last_day - self.days
            is_kept[-_MIN_PERIODS:] = True
        # A first running total may hold cases of any age.
        is_kept[0] &= not known.from_totals
        values = known.values[:, is_kept]
        is_reported = ~np.isnan(values)
        withheld = np.zeros_like(is_reported) if known.withheld is None else known.withheld[:, is_kept]
        people = np.where(is_reported, self._people(known.place, group)[:, None], 0.0)
        starts = known.unit.starts(known.ends)
        has_value = np.asarray(is_reported.any(axis=0))
        has_withheld = np.asarray(withheld.any(axis=0))
        place_reports = np.asarray(is_reported.any(axis=1))
        is_lacking = ~is_reported & has_value & place_reports[:, None]
        return Series(
            name=name,
            measure=known.measure,
            unit=known.unit,
            header=known.header,
            starts=starts[is_kept],
            ends=known.ends[is_kept],
            values=np.where(has_value, np.nansum(values, axis=0), np.nan),
            people=people.sum(axis=0),
            has_withheld=has_withheld,
            is_withheld=has_withheld & (withheld | ~is_reported).all(axis=0),
            lacks_places=bool(is_lacking.any()),
            covers_gaps=bool((is_reported & (known.starts() < starts)[:, is_kept]).any()),
        )

    def _people(self, places: Index, group: int) -> Array:
        if self.periods.population is None:
            return np.full(len(places), np.nan)
        # Cases with no place are of people whom the other places count.
        has_no_people = [_is_no_place(self.periods.places[place]) for place in places]
        return np.where(has_no_people, 0.0, self.periods.population[places, group])


def _is_no_place(place: Place) -> bool:
    return place.is_remainder or place.name == UNNAMED


def by_scale(series: Sequence[Series]) -> list[list[Series]]:
    """Sort series into those that can share an axis.

    Parameters
    ----------
    series
        Any series.

    Returns
    -------
    list[list[Series]]
        A list for each scale, in the order in which they first occur.
    """
    of_scale: dict[object, list[Series]] = {}
    for one in series:
        of_scale.setdefault(one.scale, []).append(one)
    return list(of_scale.values())


def largest(series: Sequence[Series], count: int) -> list[Series]:
    """Keep the first series, and the largest of the others.

    Parameters
    ----------
    series
        Any series.
    count
        How many to keep in all.

    Returns
    -------
    list[Series]
        In the order that they had.
    """
    kept = [*series[:1], *sorted(series[1:], key=lambda one: -one.total)][:count]
    return [one for one in series if one in kept]
