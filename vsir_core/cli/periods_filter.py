"""Cut the table of periods down to what the options ask for."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vsir_core.cli.source import Source
from vsir_core.counts.sources import view
from vsir_core.datasets import selection
from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.notes import Note
from vsir_core.datasets.periods import Periods
from vsir_core.errors import InputError, unknown_name_error
from vsir_core.settings import as_day


def filter_periods(source: Source, regions: Sequence[str]) -> Periods:
    """Keep the series and periods that the options name. An option that was not given keeps all.

    Parameters
    ----------
    source
        The table, with the disease, the group, the places and the last day.
    regions
        The places named with --region, of any level.

    Returns
    -------
    Periods
        Those series, and the notes on them.

    Raises
    ------
    InputError
        If a name is not in the table, or no series fits all the options.
    """
    periods = source.periods
    if source.disease:
        periods = replace(periods, diseases=(selection.find_disease(periods, source.disease),))
    if source.as_of:
        periods = periods.until(source.as_of)
    groups = _groups_kept(periods, source.group)
    places = _places_kept(source, regions)
    labels = {periods.places[place].label for place in places}

    def notes_kept(notes: Sequence[Note]) -> tuple[Note, ...]:
        return tuple(note for note in notes if _still_applies(note, labels, source.as_of))

    diseases: list[DiseaseSeries] = []
    for disease in periods.diseases:
        is_kept = np.isin(disease.group, groups) & np.isin(disease.place, places)
        if is_kept.any():
            kept = disease if is_kept.all() else disease.take(np.flatnonzero(is_kept))
            diseases.append(replace(kept, notes=notes_kept(disease.notes)))
    if not diseases:
        raise InputError(f"{periods.name} has no values for that disease, group and places.")
    return replace(periods, diseases=tuple(diseases), notes=notes_kept(periods.notes))


def _groups_kept(periods: Periods, name: str | None) -> list[int]:
    if not name:
        return list(range(len(periods.groups)))
    names = [group.name for group in periods.groups]
    matches = [index for index, other in enumerate(names) if other.casefold() == name.strip().casefold()]
    if matches:
        return matches
    if len(names) == 1:
        # The view's own lookup words the error for data that has no groups.
        return [selection.find_group(periods, periods.diseases[0], name)]
    raise unknown_name_error("group", name, names[1:])


def _places_kept(source: Source, regions: Sequence[str]) -> list[int]:
    periods = source.periods
    kept = set(range(len(periods.places)))
    if source.within or source.places:
        parent = selection.find_parent(periods, source.within) if source.within else None
        level = selection.find_level(periods, source.places)
        kept = set(selection.places_shown(periods, level, parent))
    if regions:
        kept &= {place for region in regions for place in _places_named(source, region)}
    return sorted(kept)


def _places_named(source: Source, region: str) -> list[int]:
    """A bare name means all its namesakes, since the table tells them apart by their parents."""
    periods = source.periods
    wanted = region.strip().casefold()
    labels = {label for alias, label in periods.aliases.items() if alias.casefold() == wanted}
    by_name = {place.label for place in periods.places if wanted in (place.name.casefold(), place.label.casefold())}
    labels = by_name or labels
    if not labels and len(periods.diseases) == 1:
        # A view also knows named sets of regions, such as "Mainland outside Hubei".
        labels = set(view(periods).find(region))
    if not labels:
        raise unknown_name_error("region", region, [place.label for place in periods.places])
    return [index for index, place in enumerate(periods.places) if place.label in labels]


def _still_applies(note: Note, labels: set[str], as_of: str | None) -> bool:
    if note.region is not None and note.region not in labels:
        return False
    return not (as_of and note.dates and min(note.dates) > as_day(as_of))
