"""The people of each place and group."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from vsir_core.arrays import Array
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import Remedy
from vsir_core.datasets.subjects import Place, PlaceKind
from vsir_core.reading.asking import asking_note
from vsir_core.reading.assembly.joining import GroupList, concatenate
from vsir_core.reading.cells.numbers import scale_in_header
from vsir_core.reading.values.records import Records

_THOUSAND = 1000
# Few reporting areas are this small, so populations that all lie below it are worth a second look.
_SUSPICIOUSLY_FEW_PEOPLE = 2000


def population_table(
    pieces: Sequence[Records], places: Sequence[Place], groups: GroupList, yearly_cases: Array, notes: list[Note]
) -> Array | None:
    """Gather the populations, and notice if they are given in thousands.

    Parameters
    ----------
    pieces
        The records of populations. Where a place has several, as for each year, the largest is taken.
    places, groups
        What the records point into.
    yearly_cases
        For each place with rows, the most cases that it had of one disease within a year.
    notes
        Gains a note if the populations are multiplied, or look too small.

    Returns
    -------
    Array or None
        People, shaped (places, groups), with NaN where they are not known. None if there are no records.
    """
    if not pieces:
        return None
    records = concatenate(pieces)
    largest = pd.Series(records.value).groupby([records.place, records.group]).max()
    people = np.full((len(places), len(groups.groups)), np.nan)
    people[largest.index.get_level_values(0), largest.index.get_level_values(1)] = largest.where(largest > 0)
    _fill_margins(people, groups)
    people *= _scale(people[: len(yearly_cases), 0], records.header, yearly_cases, notes)
    _fill_parents(people, places)
    return people


def _fill_margins(people: Array, groups: GroupList) -> None:
    """A population that is the same for every group of a place is the place's. Otherwise the groups add up."""
    for row in people:
        known = np.flatnonzero(~np.isnan(row))
        if not known.any():
            continue
        if len(known) > 1 and np.ptp(row[known]) == 0:
            row[0], row[1:] = row[known[0]], np.nan
            continue
        finest_headers = max((groups.groups[index].headers for index in known), key=len)
        finest = [index for index in known if groups.groups[index].headers == finest_headers]
        for margin in np.flatnonzero(np.isnan(row)):
            traits = set(groups.groups[margin].traits)
            parts = [index for index in finest if traits <= set(groups.groups[index].traits)]
            if parts:
                row[margin] = row[parts].sum()


def _scale(people: Array, header: str, yearly_cases: Array, notes: list[Note]) -> float:
    """What the file's populations must be multiplied by."""
    known = ~np.isnan(people)
    if not known.any():
        return 1
    if (stated := scale_in_header(header)) > 1:
        notes.append(Note(None, "reading", f'The populations are multiplied by {stated:,.0f}, as "{header}" says.'))
        return stated
    if (yearly_cases[known] > people[known]).mean() >= 0.5:
        sign = "places would otherwise have more cases than people"
    elif people[known].max() < 10 * _SUSPICIOUSLY_FEW_PEOPLE and (people[known] % 1 > 0).mean() > 0.5:
        sign = "they are small and have decimals"
    else:
        if people[known].max() < _SUSPICIOUSLY_FEW_PEOPLE:
            cause = f'No population in "{header}" reaches {_SUSPICIOUSLY_FEW_PEOPLE:,}. They are read as people.'
            notes.append(Note(None, "reading", f'{cause} If they are in thousands, add "(thousands)" to the header.'))
        return 1
    cause = f'The populations in "{header}" are read as thousands, since {sign}.'
    remedy = Remedy("columns", "population", ("none",))
    advice = "To leave them out, use --column population=none."
    notes.append(asking_note(None, "reading", cause, "Should they be left out instead?", remedy, advice))
    return _THOUSAND


def _fill_parents(people: Array, places: Sequence[Place]) -> None:
    """A parent with no rows has the people of its parts, if those of all are known. A remainder has no people."""
    summed = [index for index, place in enumerate(places) if place.kind is PlaceKind.SUMMED]
    parts: dict[int | None, list[int]] = {}
    for index, place in enumerate(places):
        if not (place.is_remainder and np.isnan(people[index]).all()):
            parts.setdefault(place.parent, []).append(index)
    for parent in sorted(summed, key=lambda index: -places[index].level):
        if parent in parts:
            people[parent] = people[parts[parent]].sum(axis=0)
