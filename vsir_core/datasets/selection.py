"""Which series of the table of periods make up one view: one disease, one group and one level of places."""

from collections.abc import Iterator, Sequence

import numpy as np

from vsir_core.arrays import Index
from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.questions import Question, QuestionError, Remedy
from vsir_core.datasets.subjects import PlaceKind
from vsir_core.diseases import DISEASES, preset_named
from vsir_core.errors import InputError, unknown_name_error

_MAX_NAMES_IN_A_QUESTION = 12


def find_disease(periods: Periods, name: str | None) -> DiseaseSeries:
    """Pick a disease of the table.

    Parameters
    ----------
    periods
        The table.
    name
        Its name in any letter case, a part of that which no other has, or the name of its preset. A table of one
        disease needs none, and takes the name of any preset.

    Returns
    -------
    DiseaseSeries
        That disease's series.

    Raises
    ------
    InputError
        If no disease has the name. It is a `QuestionError` if several would fit.
    """
    diseases = list(periods.diseases)
    if len(diseases) == 1 and (not name or preset_named(name)):
        return diseases[0]
    if not name:
        raise _which_disease(periods.name, diseases)
    wanted = name.strip().casefold()
    same_name = [disease for disease in diseases if disease.name.casefold() == wanted]
    same_preset = [disease for disease in diseases if disease.preset and disease.preset == preset_named(name)]
    part_of_name = [disease for disease in diseases if wanted in disease.name.casefold()]
    matches = same_name[:1] or same_preset or part_of_name
    if len(matches) > 1:
        raise _which_disease(periods.name, matches)
    if matches:
        return matches[0]
    if periods.disease_names == [""]:
        unknown_preset = unknown_name_error("disease", name, DISEASES)
        raise InputError(f"{unknown_preset} For any other, give its duration with -D instead.")
    raise unknown_name_error("disease", name, periods.disease_names)


def _which_disease(source: str, diseases: Sequence[DiseaseSeries]) -> QuestionError:
    names = tuple(disease.name for disease in diseases)
    listed = ", ".join(names[:_MAX_NAMES_IN_A_QUESTION])
    if len(names) > _MAX_NAMES_IN_A_QUESTION:
        listed += " and others"
    cause = f"{source} holds several diseases: {listed}."
    question = Question(f"{cause} Which is it?", (Remedy("disease", options=names),), cause)
    return QuestionError(f"{cause} Choose one with --disease NAME.", question)


def groups_of(disease: DiseaseSeries) -> list[int]:
    """List the groups for which a disease has series.

    Parameters
    ----------
    disease
        Its series.

    Returns
    -------
    list[int]
        Indices into `Periods.groups`. Everyone comes first, but shares and levels may lack that group.
    """
    return np.unique(disease.group).tolist()


def find_group(periods: Periods, disease: DiseaseSeries, name: str | None) -> int:
    """Pick a group of people.

    Parameters
    ----------
    periods
        The table.
    disease
        The disease whose groups to choose from.
    name
        The group's name in any letter case. Without one, the disease's first group is taken.

    Returns
    -------
    int
        An index into `Periods.groups`.

    Raises
    ------
    InputError
        If the disease has no such group.
    """
    available = groups_of(disease)
    if not name:
        return available[0]
    for group in available:
        if periods.groups[group].name.casefold() == name.strip().casefold():
            return group
    names = [periods.groups[group].name for group in available if group]
    if not names:
        raise InputError(f'There is no group "{name[:100]}": the data is not split by age, sex or anything else.')
    raise unknown_name_error("group", name, names)


def find_level(periods: Periods, name: str | None) -> int | None:
    """Pick a level of places.

    Parameters
    ----------
    periods
        The table.
    name
        The level's header in any letter case, or None for the table's default.

    Returns
    -------
    int or None
        As `Periods.default_level`.

    Raises
    ------
    InputError
        If there is no such level.
    """
    if not name:
        return periods.default_level
    for level, header in enumerate(periods.levels):
        if header.casefold() == name.strip().casefold():
            return level
    raise unknown_name_error("level of places", name, periods.levels)


def find_parent(periods: Periods, name: str) -> int:
    """Pick a place that has places within it.

    Parameters
    ----------
    periods
        The table.
    name
        The place's label in any letter case.

    Returns
    -------
    int
        An index into `Periods.places`.

    Raises
    ------
    InputError
        If no such place has parts.
    """
    parents = sorted(periods.children, key=lambda parent: periods.places[parent].level)
    for parent in parents:
        if periods.places[parent].label.casefold() == name.strip().casefold():
            return parent
    if not parents:
        raise InputError(f'Nothing lies within "{name[:100]}": the data has one level of places.')
    raise unknown_name_error("place with parts", name, [periods.places[parent].label for parent in parents])


def descendants(periods: Periods, parent: int) -> Iterator[int]:
    """Walk through the places within a place, at every level.

    Parameters
    ----------
    periods
        The table.
    parent
        An index into its places.

    Yields
    ------
    int
        The index of each place below it.
    """
    for child in periods.children.get(parent, ()):
        yield child
        yield from descendants(periods, child)


def places_shown(periods: Periods, level: int | None, parent: int | None) -> list[int]:
    """List the places that are the regions of a view.

    Parameters
    ----------
    periods
        The table.
    level
        The level to show, as `find_level` gives it.
    parent
        The place to look within, if any. Unless `level` lies below it, its children are shown.

    Returns
    -------
    list[int]
        Indices into `Periods.places`, in their order.
    """
    places = periods.places
    if parent is None and level is None:
        return [index for index, place in enumerate(places) if place.kind is not PlaceKind.SUMMED]
    if parent is not None and (level is None or level <= places[parent].level):
        return periods.children[parent]
    assert level is not None
    candidates = range(len(places)) if parent is None else sorted(descendants(periods, parent))
    shown = []
    for index in candidates:
        place = places[index]
        # A wider place that has no parts must stand in for them, or its cases would be lost.
        is_undivided = place.level < level and index not in periods.children and place.kind is not PlaceKind.TOTAL
        if place.level == level or is_undivided:
            shown.append(index)
    return shown


def series_shown(disease: DiseaseSeries, group: int, places: Sequence[int]) -> Index:
    """Find the series of one group in some places.

    Parameters
    ----------
    disease
        The series to choose from.
    group
        An index into `Periods.groups`.
    places
        Indices into `Periods.places`.

    Returns
    -------
    Index
        Rows of the disease's arrays, in the order of `Periods.places`. A place with no such series is left out.
    """
    rows = np.flatnonzero((disease.group == group) & np.isin(disease.place, places))
    return rows[np.argsort(disease.place[rows], kind="stable")]


def sets_of_regions(periods: Periods, shown: Sequence[int]) -> dict[str, tuple[str, ...]]:
    """Name the sets of regions that make up a wider place, for `Dataset.groups`.

    Parameters
    ----------
    periods
        The table.
    shown
        The places of the view.

    Returns
    -------
    dict[str, tuple[str, ...]]
        The labels of each set, under the wider place's label, or under "Within" and that label if it is a region too.
    """
    is_shown = set(shown)
    labels = {periods.places[index].label for index in shown}
    sets = {}
    for index, place in enumerate(periods.places):
        if place.level < 0:
            continue
        members = [member for member in place.members or sorted(descendants(periods, index)) if member in is_shown]
        member_labels = [periods.places[member].label for member in members]
        name = place.label
        if place.label in labels:
            name = f"Within {place.label}"
            member_labels = [label for label in member_labels if label != place.label]
        has_remainder = any(periods.places[member].is_remainder for member in members) and name == place.label
        if 1 < len(member_labels) < len(shown) or has_remainder:
            sets[name] = tuple(member_labels)
    return sets
