"""Places within places: each one's parent, and which rows are totals or remainders."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from vsir_core.arrays import Array
from vsir_core.datasets.notes import Note
from vsir_core.datasets.subjects import REMAINDER, Place, PlaceKind
from vsir_core.reading.assembly.totals import find_totals, named_totals
from vsir_core.reading.cells.names import spelling
from vsir_core.reading.values.records import Sheet

# A place's names from the widest level to its own, as they are spelled apart from case and accents.
_Key = tuple[str, ...]
# With this many times the cases of its parts, a country beside its overseas territories keeps its name.
_MAINLAND_OVER_PARTS = 9
_MIN_GRAND_TOTAL_OVER_PARTS = 0.9


def levels_of(sheets: Sequence[Sheet]) -> tuple[str, ...]:
    """Name the levels of places.

    Parameters
    ----------
    sheets
        What the tables hold.

    Returns
    -------
    tuple[str, ...]
        The headers of the table that has most, the widest first.
    """
    return max((sheet.levels for sheet in sheets), key=len) or ("region",)


def build_places(
    sheets: Sequence[Sheet], final: Mapping[str, str], cumulative: Array | None, notes: list[Note]
) -> list[Place]:
    """Arrange the places in a tree.

    Parameters
    ----------
    sheets
        What the tables hold.
    final
        The final label of each name in them.
    cumulative
        The running totals of each label, shaped (labels, periods), or None if nothing can be added up.
    notes
        Gains a note for each total and each remainder.

    Returns
    -------
    list[Place]
        First the places that have rows, in the order of their labels. Then the parents that have none.
    """
    labels = list(dict.fromkeys(final.values()))
    paths = _paths(sheets, final, labels)
    parts = _parts_with_rows(paths)
    is_line_list = any(sheet.is_line_list for sheet in sheets)
    if is_line_list:
        totals: dict[int, list[int]] = {}
    elif cumulative is None:
        totals = {row: [] for row in (*named_totals(labels), *parts)}
    else:
        totals = find_totals(labels, cumulative, parts)
    cases = np.ones(len(labels)) if cumulative is None else np.fmax.reduce(cumulative, axis=-1, initial=0)

    places = []
    for row, (label, path) in enumerate(zip(labels, paths, strict=True)):
        place = Place(path[-1], label, level=len(path) - 1)
        if row in totals:
            place = replace(place, kind=PlaceKind.TOTAL, members=tuple(totals[row]))
            notes.append(Note(label, "total", "This is the total of the others, so sums and means leave it out."))
        elif row in parts:
            is_mainland = not is_line_list and cases[row] > _MAINLAND_OVER_PARTS * cases[parts[row]].sum()
            place = Place(path[-1] + REMAINDER, label if is_mainland else label + REMAINDER, level=len(path))
            paths[row] = (*path, place.name)
            text = f"These are only the cases of {label} that are not listed under a place within it."
            notes.append(Note(place.label, "reading", text))
        places.append(place)

    _link_parents(places, paths)
    _adopt_members(places, [row for row, members in totals.items() if members])
    _link_grand_total(places, [row for row, members in totals.items() if not members and row not in parts], cases)
    return places


def _paths(sheets: Sequence[Sheet], final: Mapping[str, str], labels: list[str]) -> list[tuple[str, ...]]:
    """Each label's names from the widest level to its own. A level that is skipped is empty."""
    level_count = len(levels_of(sheets))
    paths: dict[str, tuple[str, ...]] = {}
    for sheet in sheets:
        for name, written in sheet.paths.items():
            if name not in final:
                continue
            path = _trimmed(("",) * (level_count - len(written)) + written)
            if final[name] != name:
                path = (*path[:-1], final[name])
            if sum(map(bool, path)) >= sum(map(bool, paths.get(final[name], ()))):
                paths[final[name]] = path
    return [paths.get(label) or ("",) * (level_count - 1) + (label,) for label in labels]


def _trimmed(path: tuple[str, ...]) -> tuple[str, ...]:
    while path and not path[-1]:
        path = path[:-1]
    return path


def _key(path: tuple[str, ...]) -> _Key:
    return tuple(spelling(name) for name in path if name)


def _parts_with_rows(paths: list[tuple[str, ...]]) -> dict[int, list[int]]:
    """For each place with rows that others lie within, the widest of those others."""
    row_of = {_key(path): row for row, path in enumerate(paths)}
    parts = defaultdict(list)
    for row, path in enumerate(paths):
        key = _key(path)
        ancestors = [key[:length] for length in range(len(key) - 1, 0, -1)]
        nearest = next((row_of[ancestor] for ancestor in ancestors if ancestor in row_of), None)
        if nearest is not None:
            parts[nearest].append(row)
    return dict(parts)


def _link_parents(places: list[Place], paths: list[tuple[str, ...]]) -> None:
    """Give each place its parent, and append the parents that have no rows."""
    index_of = {_key(path): index for index, path in enumerate(paths)}
    index = 0
    while index < len(places):
        if parent_path := _trimmed(paths[index][:-1]):
            if _key(parent_path) not in index_of:
                index_of[_key(parent_path)] = len(places)
                name = parent_path[-1]
                places.append(Place(name, name, level=len(parent_path) - 1, kind=PlaceKind.SUMMED))
                paths.append(parent_path)
            places[index] = replace(places[index], parent=index_of[_key(parent_path)])
        index += 1

    namesakes = defaultdict(list)
    for index, place in enumerate(places):
        if place.kind is PlaceKind.SUMMED:
            namesakes[place.level, place.label].append(index)
    for indices in namesakes.values():
        for index in indices if len(indices) > 1 else ():
            if (parent := places[index].parent) is not None:
                places[index] = replace(places[index], label=f"{places[index].name}, {places[parent].name}")


def _root(places: list[Place], index: int) -> int:
    parent = places[index].parent
    return index if parent is None else _root(places, parent)


def _adopt_members(places: list[Place], totals: list[int]) -> None:
    """Make a total that was found by its values the parent of its members, unless it overlaps another."""
    for total in sorted(totals, key=lambda total: len(places[total].members)):
        members = set(places[total].members)
        roots = {_root(places, member) for member in members}
        held_by_roots = [set(places[root].members) or {root} for root in roots]
        if all(held <= members for held in held_by_roots):
            for root in roots:
                places[root] = replace(places[root], parent=total)


def _link_grand_total(places: list[Place], totals: list[int], cases: Array) -> None:
    """A total of no particular places lies above all levels. The largest holds the others, if it is large enough."""
    top_totals = [total for total in totals if places[total].parent is None]
    for total in top_totals:
        places[total] = replace(places[total], level=-1)
    if not top_totals:
        return
    grand_total = max(top_totals, key=lambda total: cases[total])
    reported = [index for index in range(len(cases)) if places[index].kind is PlaceKind.REPORTED]
    is_only_total = len(top_totals) == 1
    if not is_only_total and cases[grand_total] < _MIN_GRAND_TOTAL_OVER_PARTS * cases[reported].sum():
        return
    for index, place in enumerate(places):
        if place.parent is None and place.level >= 0:
            places[index] = replace(place, parent=grand_total)
