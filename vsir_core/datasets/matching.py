"""Two tables of periods, brought to the same places, groups and names of diseases."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vsir_core.datasets.periods import Periods
from vsir_core.datasets.subjects import Group, Place


def matched_to(older: Periods, newer: Periods) -> Periods:
    """Express a table in the terms of a newer one, matching by name.

    Parameters
    ----------
    older
        The table to change.
    newer
        The table whose places, groups and spellings are to stand.

    Returns
    -------
    Periods
        `older`, with the places and groups of `newer` at their indices there, followed by those that it alone has.
    """
    places, place_index = _match_places(older, newer)
    groups, group_index = _match_groups(older.groups, newer.groups)

    population = np.full((len(places), len(groups)), np.nan)
    if older.population is not None:
        population[np.ix_(place_index, group_index)] = older.population

    diseases = []
    for disease in older.diseases:
        place = np.array(place_index)[disease.place]
        group = np.array(group_index)[disease.group]
        diseases.append(replace(disease, name=_newer_name(disease.name, older, newer), place=place, group=group))
    return replace(
        older, diseases=tuple(diseases), places=places, levels=newer.levels, groups=groups, population=population
    )


def _newer_name(name: str, older: Periods, newer: Periods) -> str:
    if name in newer.disease_names:
        return name
    for newer_name in newer.disease_names:
        if newer_name.casefold() == name.casefold():
            return newer_name
    # An export of one disease need not name it.
    if len(older.diseases) == len(newer.diseases) == 1 and not (name and newer.disease_names[0]):
        return newer.disease_names[0]
    return name


def _match_groups(older: Sequence[Group], newer: Sequence[Group]) -> tuple[tuple[Group, ...], list[int]]:
    groups = list(newer)
    by_name = {group.name: index for index, group in enumerate(newer)}
    indices: list[int] = []
    for group in older:
        index = groups.index(group) if group in groups else by_name.get(group.name)
        if index is None or index in indices:
            index = len(groups)
            groups.append(group)
        indices.append(index)
    return tuple(groups), indices


def _path(places: Sequence[Place], place: Place) -> tuple[str, ...]:
    """The names from the widest parent down, which tell namesakes apart whatever their labels are."""
    if place.parent is None:
        return (place.name,)
    return (*_path(places, places[place.parent]), place.name)


def _match_places(older: Periods, newer: Periods) -> tuple[tuple[Place, ...], list[int]]:
    by_path = {_path(newer.places, place): index for index, place in enumerate(newer.places)}
    by_label = {place.label: index for index, place in enumerate(newer.places)}
    same_paths = [by_path.get(_path(older.places, place)) for place in older.places]
    taken = set(same_paths)

    indices = []
    dropped: list[Place] = []
    for place, index in zip(older.places, same_paths, strict=True):
        namesake = by_label.get(place.label)
        # One of the exports may not say what the place lies within.
        lacks_parent = namesake is not None and None in (place.parent, newer.places[namesake].parent)
        if index is None and lacks_parent and namesake not in taken:
            index = namesake
            taken.add(index)
        if index is None:
            index = len(newer.places) + len(dropped)
            dropped.append(place)
        indices.append(index)

    places = list(newer.places)
    for place in dropped:
        label = place.label
        parent = None
        if place.parent is not None:
            parent = indices[place.parent]
            if label in by_label:
                label = f"{place.name}, {older.places[place.parent].name}"
        members = tuple(indices[member] for member in place.members)
        level = min(place.level, len(newer.levels) - 1)
        places.append(replace(place, label=label, parent=parent, level=level, members=members))
    return tuple(places), indices
