"""Cut the table of periods down to what the options ask for."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vsir_core.api.narrowing import groups_kept, places_kept
from vsir_core.cli.source import Source
from vsir_core.datasets import selection
from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.notes import Note
from vsir_core.datasets.periods import Periods
from vsir_core.errors import InputError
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
    groups = groups_kept(periods, source.group)
    places = places_kept(source.periods, source.within, source.places, regions)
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


def _still_applies(note: Note, labels: set[str], as_of: str | None) -> bool:
    if note.region is not None and note.region not in labels:
        return False
    return not (as_of and note.dates and min(note.dates) > as_day(as_of))
