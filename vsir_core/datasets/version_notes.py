"""What a newer version of a file changed, in words."""

from datetime import date

import numpy as np

from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.notes import Note
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.selection import groups_of
from vsir_core.datasets.subjects import Measure, PlaceKind

_MAX_NEW_REGIONS_NAMED = 5


def note_on_changes(disease: str, older: Periods, newer: Periods) -> Note | None:
    """Say what a version added to one disease, and what it revised.

    Parameters
    ----------
    disease
        The disease's name.
    older, newer
        Two versions, in which a place or a group has the same index.

    Returns
    -------
    Note or None
        None if the newer version lacks the disease.
    """
    if disease not in newer.disease_names:
        return None
    after = newer.diseases[newer.disease_names.index(disease)]
    last_day = date.fromordinal(after.last_day)
    if disease not in older.disease_names:
        return Note(None, "update", "The last version lacked this disease.", (last_day,))
    before = older.diseases[older.disease_names.index(disease)]

    ended = date.fromordinal(before.last_day)
    phrases = [f"Since the last version, which ended on {ended.day} {ended:%b %Y}:"]
    if before.measure is after.measure is Measure.COUNT:
        phrases.append(_changes_in_cases(before, after, newer))
    else:
        later_periods = int((after.ends > before.last_day).sum())
        phrases.append(f"{later_periods} more {after.unit}{'' if later_periods == 1 else 's'}.")

    new_regions = [newer.places[place].label for place in np.setdiff1d(after.place, before.place)]
    if new_regions:
        names = ", ".join(new_regions[:_MAX_NEW_REGIONS_NAMED])
        if len(new_regions) > _MAX_NEW_REGIONS_NAMED:
            names += " and others"
        phrases.append(f"New: {names}.")
    return Note(None, "update", " ".join(phrases), (last_day,))


def _changes_in_cases(before: DiseaseSeries, after: DiseaseSeries, newer: Periods) -> str:
    # Totals and sums would count a case twice.
    places = [index for index, place in enumerate(newer.places) if place.kind is PlaceKind.REPORTED]
    places = np.intersect1d(places, after.place).tolist() or [int(after.place[0])]
    added = _cases_between(after, places, before.last_day + 1, after.last_day)

    shared_places = np.intersect1d(places, before.place).tolist()
    # A first running total holds the days before it, so each version is then counted from its own start.
    first_day = 0 if after.from_totals else max(before.ends[0], after.ends[0])
    cases_before = _cases_between(before, shared_places, first_day, before.last_day)
    revision = _cases_between(after, shared_places, first_day, before.last_day) - cases_before

    # The note is also shown beside one group, or the parts of one place.
    is_split = len(newer.groups) > 1 or len(newer.levels) > 1
    later = f"{added:,.0f} cases{' in all' if is_split else ''} on later days"
    if revision == 0:
        return f"{later}, and none changed on earlier ones."
    direction = "more" if revision > 0 else "fewer"
    return f"{later}, and {abs(revision):,.0f} {direction} on earlier ones."


def _cases_between(disease: DiseaseSeries, places: list[int], first_day: int, last_day: int) -> float:
    rows = np.isin(disease.place, places) & (disease.group == groups_of(disease)[0])
    periods = (first_day <= disease.ends) & (disease.ends <= last_day)
    return float(np.nansum(disease.values[np.ix_(rows, periods)]))
