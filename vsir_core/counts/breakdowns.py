"""In whom: a disease's cases by age, by sex or by any other breakdown that the table of periods has."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf

import numpy as np

from vsir_core.counts.side_by_side import Extract, Series
from vsir_core.datasets.selection import groups_of
from vsir_core.datasets.subjects import Group, Measure
from vsir_core.reading.cells.strata import age_range, sex_named

NOT_STATED = "Not stated"
# Groups that exceed their total by more than rounding could must share cases.
_MAX_PARTS_OVER_TOTAL = 1.02

Traits = frozenset[tuple[str, str]]


@dataclass(frozen=True)
class Breakdown:
    """The groups under one header.

    Attributes
    ----------
    header
        Such as "age".
    groups
        A series for each, with age bands from the youngest.
    among
        The name of the people who are broken down, such as "F". That of everyone is empty.
    total
        The series of all those people, if there is one.
    """

    header: str
    groups: list[Series]
    among: str
    total: Series | None

    @property
    def overlaps(self) -> bool:
        """Whether some cases are in several groups, as with "0-4" and "0-17"."""
        if self.total is None or self._has_withheld.any():
            return _bands_overlap([group.name for group in self.groups])
        in_groups = np.nansum([group.values for group in self.groups], axis=0)
        has_total = ~np.isnan(self.total.values)
        return bool(in_groups[has_total].sum() > _MAX_PARTS_OVER_TOTAL * self.total.total)

    @property
    def _has_withheld(self) -> np.ndarray:
        series = [*self.groups, self.total] if self.total else self.groups
        return np.any([one.has_withheld for one in series], axis=0)

    def layers(self) -> list[Series]:
        """Give the groups, and then any cases that the total has beyond them, so that a stack is as high as that."""
        if self.total is None or not self.groups:
            return self.groups
        beyond = self.total.values - np.nansum([group.values for group in self.groups], axis=0)
        # Beside a withheld count, the difference would give it away.
        beyond = np.where(self._has_withheld, np.nan, np.maximum(beyond, 0))
        if not np.nansum(beyond) >= 1:
            return self.groups
        return [*self.groups, replace(self.total, name=NOT_STATED, values=beyond)]


@dataclass(frozen=True)
class Pyramid:
    """The cases of each age band and sex.

    Attributes
    ----------
    bands
        From the youngest. Ages between two of the file's bands get one too, so that no gap is hidden.
    female, male
        The series of each band that has one, by its label.
    left_out
        The number of cases whose age or sex is unknown or another.
    """

    bands: list[str]
    female: dict[str, Series]
    male: dict[str, Series]
    left_out: float

    @property
    def cells(self) -> list[Series]:
        """Every series of both sexes."""
        return [*self.female.values(), *self.male.values()]

    def per_100k(self) -> "Pyramid":
        """Give the same cases per 100,000 people of each age and sex."""
        female = {band: series.per_100k() for band, series in self.female.items()}
        male = {band: series.per_100k() for band, series in self.male.items()}
        return replace(self, female=female, male=male)


def _groups_by_traits(extract: Extract) -> dict[Traits, int]:
    return {frozenset(extract.periods.groups[group].traits): group for group in groups_of(extract.disease)}


def _labels_by_header(extract: Extract) -> dict[str, list[str]]:
    labels: dict[str, dict[str, None]] = {}
    for group in groups_of(extract.disease):
        for header, label in extract.periods.groups[group].traits:
            labels.setdefault(header, {})[label] = None
    return {header: sorted(found, key=_youngest_first) for header, found in labels.items()}


def _youngest_first(label: str) -> tuple[float, float]:
    return age_range(label) or (inf, inf)


def _bands_overlap(labels: Sequence[str]) -> bool:
    ages = sorted(filter(None, map(age_range, labels)))
    # "0-5" and "5-10" only meet, although each is read to hold the five-year-olds.
    return any(later[0] < earlier[1] - 1 for earlier, later in pairwise(ages))


def breakdown_headers(extract: Extract) -> list[str]:
    """List what the disease on show can be broken down by.

    Parameters
    ----------
    extract
        What is compared.

    Returns
    -------
    list[str]
        The headers that have more than one group, in the file's order.
    """
    return [header for header, labels in _labels_by_header(extract).items() if len(labels) > 1]


def breakdown(extract: Extract, header: str) -> Breakdown:
    """Break the disease on show down.

    Parameters
    ----------
    extract
        What is compared. If its group is of another header, such as women when this is by age, that group is broken
        down, provided that the table crosses the two. Otherwise everyone is.
    header
        One of `breakdown_headers`.

    Returns
    -------
    Breakdown
        Its groups.
    """
    group_of = _groups_by_traits(extract)
    labels = _labels_by_header(extract)[header]
    among = tuple(trait for trait in extract.periods.groups[extract.group].traits if trait[0] != header)
    if not any(frozenset([*among, (header, label)]) in group_of for label in labels):
        among = ()

    def series_of(name: str, *traits: tuple[str, str]) -> Series | None:
        group = group_of.get(frozenset([*among, *traits]))
        return None if group is None else extract.together(name, extract.disease, group)

    groups = [series_of(label, (header, label)) for label in labels]
    return Breakdown(header, [series for series in groups if series], Group(among).name, series_of("All"))


def age_and_sex_headers(extract: Extract) -> tuple[str, str] | None:
    """Find the breakdowns that make a pyramid.

    Parameters
    ----------
    extract
        What is compared.

    Returns
    -------
    tuple or None
        The header of the ages and that of the sexes. None unless the disease has counts by both at once.
    """
    if extract.disease.measure is not Measure.COUNT:
        return None
    labels_of = _labels_by_header(extract)
    ages = [header for header, labels in labels_of.items() if sum(bool(age_range(label)) for label in labels) > 1]
    # A lone "M" may stand for "mujer".
    sexes = [header for header, labels in labels_of.items() if {"F", "M"} <= set(map(sex_named, labels))]
    crossed = {frozenset(header for header, _ in traits) for traits in _groups_by_traits(extract)}
    pairs = [(age, sex) for age in ages for sex in sexes if age != sex and frozenset([age, sex]) in crossed]
    return pairs[0] if pairs else None


def pyramid(extract: Extract) -> Pyramid | None:
    """Count the cases of the disease on show by age and sex.

    Parameters
    ----------
    extract
        What is compared. Its group is ignored.

    Returns
    -------
    Pyramid or None
        None for data without `age_and_sex_headers`.
    """
    headers = age_and_sex_headers(extract)
    if headers is None:
        return None
    age_header, sex_header = headers
    group_of = _groups_by_traits(extract)
    labels_of = _labels_by_header(extract)
    bands = [label for label in labels_of[age_header] if age_range(label)]

    of_sex: dict[str | None, dict[str, Series]] = {"F": {}, "M": {}}
    for sex in labels_of[sex_header]:
        cells = of_sex.get(sex_named(sex))
        for band in bands:
            group = group_of.get(frozenset([(age_header, band), (sex_header, sex)]))
            series = None if group is None else extract.together(band, extract.disease, group)
            if series and cells is not None:
                cells[band] = _added(cells[band], series) if band in cells else series

    found = Pyramid(_with_gaps_named(bands), of_sex["F"], of_sex["M"], left_out=0)
    everyone = extract.together("All", extract.disease, 0)
    # Beside withheld counts, the difference would be partly theirs.
    if everyone is None or any(cell.has_withheld.any() for cell in found.cells):
        return found
    return replace(found, left_out=max(everyone.total - sum(cell.total for cell in found.cells), 0))


def _added(first: Series, second: Series) -> Series:
    """Two spellings of one sex, such as "F" and "female". Which of them the population belongs to is not known."""
    return replace(
        first,
        values=np.nansum([first.values, second.values], axis=0),
        people=np.full(len(first.values), np.nan),
        has_withheld=first.has_withheld | second.has_withheld,
    )


def _with_gaps_named(bands: Sequence[str]) -> list[str]:
    labels = []
    next_age = inf
    for band in bands:
        first_age, first_age_beyond = _youngest_first(band)
        if first_age - next_age > 1:
            labels.append(f"{next_age:.0f}-{first_age - 1:.0f}")
        labels.append(band)
        next_age = first_age_beyond
    return labels
