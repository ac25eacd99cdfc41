"""Dated versions of one file, as one table of periods that knows when each count became known."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from vsir_core.arrays import Array, Index
from vsir_core.datasets.arrivals import ARRIVAL_KINDS, Arrivals
from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.matching import matched_to
from vsir_core.datasets.notes import Note
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.subjects import UNNAMED_DISEASE, Measure
from vsir_core.datasets.units import Unit, unit_of
from vsir_core.datasets.version_notes import note_on_changes


def periods_from_versions(versions: Sequence[tuple[date, Periods]]) -> Periods:
    """Combine the versions of a file.

    Diseases, places and groups are matched by name. A series that a version lacks keeps its earlier values.

    Parameters
    ----------
    versions
        Each with the day on which it was issued, the earliest first. A version counts as issued no earlier than
        its last day. Of two on one day the later counts.

    Returns
    -------
    Periods
        The newest values, and for each disease a note on what the last version changed. Counts have `arrivals` that
        say which version brought each; shares and levels have none.
    """
    issue_days = [max(issued, table.end).toordinal() for issued, table in versions]
    position_by_day = dict(sorted({day: position for position, day in enumerate(issue_days)}.items()))
    newest_position = position_by_day[max(position_by_day)]
    newest = versions[newest_position][1]
    if len(versions) == 1:
        return newest

    # Each match adds the places and groups that only an older version has, so the last has them all.
    tables = [table for _, table in versions]
    widest = newest
    for position in dict.fromkeys([*reversed(position_by_day.values()), *range(len(tables))]):
        if position != newest_position:
            tables[position] = matched_to(tables[position], replace(widest, diseases=newest.diseases))
            widest = tables[position]
    by_day = {day: tables[position] for day, position in position_by_day.items()}

    diseases = []
    for name, history in _histories(by_day).items():
        merged = _merge(history)
        notes = [note_on_changes(name, tables[-2], tables[-1]), *_notes_on_dropped(merged, newest, widest)]
        diseases.append(replace(merged, notes=(*merged.notes, *filter(None, notes))))
    if len(diseases) > 1:
        # Among several, a disease without a name could not be chosen.
        diseases = [replace(disease, name=disease.name or UNNAMED_DISEASE) for disease in diseases]
    combined = replace(newest, diseases=tuple(diseases))
    if all(_is_within(disease, newest) for disease in diseases):
        return combined
    population = _newest_population(list(by_day.values()), widest)
    return replace(combined, places=widest.places, groups=widest.groups, population=population)


def _histories(by_day: dict[int, Periods]) -> dict[str, dict[int, DiseaseSeries]]:
    """For each disease, starting with those of the newest version, its versions by their day, the earliest first."""
    histories: dict[str, dict[int, DiseaseSeries]] = {}
    for issued, table in reversed(by_day.items()):
        for disease in table.diseases:
            later = histories.get(disease.name, {})
            # A share cannot go on from a count.
            if all(version.measure is disease.measure for version in later.values()):
                histories[disease.name] = {issued: disease, **later}
    return histories


def _merge(history: dict[int, DiseaseSeries]) -> DiseaseSeries:
    """Lay each version over those before it, and record the differences as arrivals."""
    versions = list(history.values())
    newest = versions[-1]
    # A version with dates of report says more than the differences between versions could.
    has_whole_history = newest.arrivals and all(newest.ends[0] <= version.ends[0] for version in versions)
    if len(versions) == 1 or has_whole_history:
        return newest

    unit, ends = _common_periods(versions)
    row_of = _rows_newest_first(versions)
    roles = dict.fromkeys(role for version in versions for role in _arrays_of(version))
    arrays = {role: np.full((len(row_of), len(ends)), np.nan) for role in roles}
    day_of_end = ends - ends[0]
    entries = []
    version_days = []
    for issued, version in history.items():
        rows = np.array([row_of[key] for key in _keys(version)])
        issued_day = issued - int(ends[0])
        for role, before in arrays.items():
            arrays[role] = _overlay(before, version, role, rows, ends, unit)
            if role in ARRIVAL_KINDS and newest.measure is Measure.COUNT:
                revisions = np.nan_to_num(arrays[role]) - np.nan_to_num(before)
                row, period = np.nonzero(revisions)
                entries.append((ARRIVAL_KINDS.index(role), row, day_of_end[period], issued_day, revisions[row, period]))
        version_days.append((issued_day, version.last_day - int(ends[0])))

    place, group = np.array(list(row_of)).T
    values = arrays.pop("confirmed")
    out_of = arrays.pop("out_of", None)
    withheld = arrays.pop("withheld", None)
    return replace(
        newest,
        unit=unit,
        ends=ends,
        place=place,
        group=group,
        values=values,
        companions=arrays,
        out_of=out_of,
        withheld=None if withheld is None else withheld == 1,
        arrivals=Arrivals.joined(entries, tuple(version_days)) if entries else None,
        last_report=max(history) if entries else None,
    )


def _common_periods(versions: Sequence[DiseaseSeries]) -> tuple[Unit, Index]:
    """The unit and the ends of periods that hold those of every version."""
    ends = np.unique(np.concatenate([version.ends for version in versions]))
    # A version of one period may not show how long that is.
    unit = versions[-1].unit if len(ends) == 1 else unit_of(ends)
    return unit, unit.ends_through(ends)


def _keys(version: DiseaseSeries) -> list[tuple[int, int]]:
    return list(zip(version.place.tolist(), version.group.tolist(), strict=True))


def _rows_newest_first(versions: Sequence[DiseaseSeries]) -> dict[tuple[int, int], int]:
    """A row for each place and group that any version has."""
    row_of: dict[tuple[int, int], int] = {}
    for version in reversed(versions):
        for key in _keys(version):
            row_of.setdefault(key, len(row_of))
    return row_of


def _arrays_of(version: DiseaseSeries) -> dict[str, np.ndarray]:
    arrays = {"confirmed": version.values, **version.companions, "out_of": version.out_of, "withheld": version.withheld}
    return {role: array for role, array in arrays.items() if array is not None}


def _overlay(before: Array, version: DiseaseSeries, role: str, rows: Index, ends: Index, unit: Unit) -> Array:
    """The values with a version's in their place. An export of only the last weeks leaves earlier ones as they were."""
    # A week that follows on from days replaces all of its days.
    covers_shorter_periods = version.unit is not unit and not version.from_totals
    first_day = version.unit.starts(version.ends)[0] if covers_shorter_periods else version.ends[0]
    first_period = int(np.searchsorted(ends, first_day))

    values = np.full(version.values.shape, _arrays_of(version).get(role, np.nan), dtype=float)
    if version.from_totals and role in ARRIVAL_KINDS:
        # A first running total holds the cases that the earlier periods have already.
        first_report = np.argmax(~np.isnan(values), axis=-1)
        values[np.arange(len(rows)), first_report] -= np.nansum(before[rows, :first_period], axis=-1)

    updated = before.copy()
    updated[rows, first_period:] = np.nan
    updated[np.ix_(rows, np.searchsorted(ends, version.ends))] = values
    return updated


def _is_within(disease: DiseaseSeries, table: Periods) -> bool:
    return bool(disease.place.max() < len(table.places) and disease.group.max() < len(table.groups))


def _newest_population(tables: Sequence[Periods], widest: Periods) -> Array | None:
    """Each place's population as the last version with that place gives it."""
    population = np.full((len(widest.places), len(widest.groups)), np.nan)
    for table in tables:
        places = np.unique(np.concatenate([disease.place for disease in table.diseases]))
        groups = np.unique(np.concatenate([disease.group for disease in table.diseases]))
        cells = np.ix_(places, groups)
        population[cells] = np.nan if table.population is None else table.population[cells]
    return None if np.isnan(population).all() else population


def _notes_on_dropped(merged: DiseaseSeries, newest: Periods, widest: Periods) -> list[Note]:
    if merged.name not in newest.disease_names:
        return [Note(None, "reading", "The newest version lacks this disease.")]
    in_newest = newest.diseases[newest.disease_names.index(merged.name)]
    dropped = np.setdiff1d(merged.place, in_newest.place)
    return [Note(widest.places[place].label, "reading", "The newest version lacks this region.") for place in dropped]
