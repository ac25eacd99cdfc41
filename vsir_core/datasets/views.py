"""From the table of periods to a `Dataset`, which is one view of it, and back."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from vsir_core.arrays import Array, Index, carry_forward
from vsir_core.datasets import selection
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.disease_series import COMPANIONS, DiseaseSeries
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.subjects import Measure, Place, PlaceKind, Subject
from vsir_core.datasets.units import unit_of
from vsir_core.diseases import preset_named
from vsir_core.errors import InputError


def view(
    periods: Periods,
    disease: str | None = None,
    group: str | None = None,
    within: str | None = None,
    places: str | None = None,
) -> Dataset:
    """Take one disease, one group and one level of places from the table of periods.

    Parameters
    ----------
    periods
        The table.
    disease
        The disease, if the table holds several. If it holds one, this can name any preset.
    group
        An age band, a sex or another group. By default everyone.
    within
        A place whose parts are to be the regions.
    places
        The header of the level of places that are to be the regions, such as "province". By default they are the
        places that have rows in the file, or for a line list its widest level.

    Returns
    -------
    Dataset
        Counts as running totals by day. Shares and levels stay as they are, in its `values`.

    Raises
    ------
    InputError
        If a name is not in the table, or it holds several diseases and none is named.
    """
    series = selection.find_disease(periods, disease)
    group_index = selection.find_group(periods, series, group)
    parent = selection.find_parent(periods, within) if within else None
    level = selection.find_level(periods, places)
    rows = selection.series_shown(series, group_index, selection.places_shown(periods, level, parent))
    if np.isnan(series.values[rows]).all():
        why = "" if series.measure is Measure.COUNT else f" A {series.measure} cannot be added up from smaller places."
        raise InputError(f"{periods.name} has no values for that disease, group and places.{why}")
    series = series.take(rows)

    shown = series.place.tolist()
    regions = tuple(periods.places[place].label for place in shown)
    days = _last_day(series) - int(series.ends[0]) + 1
    subject = Subject(
        disease=series.name,
        group=periods.groups[group_index].name,
        within="" if parent is None else periods.places[parent].label,
        places="" if level is None or not places else periods.levels[level],
        measure=series.measure,
        header=series.header,
        out_of=series.out_of_header,
        unit=series.unit,
        filters=periods.filters,
        exported=periods.exported,
        suppressed=periods.suppressed,
    )
    is_count = series.measure is Measure.COUNT
    population = np.full(len(shown), np.nan) if periods.population is None else periods.population[shown, group_index]
    labels = set(regions)
    # Among several diseases a name only picks one: "influenza" may find Haemophilus influenzae.
    preset_asked_for = preset_named(disease or "") if len(periods.diseases) == 1 else None
    return Dataset(
        name=periods.name,
        regions=regions,
        start=date.fromordinal(int(series.ends[0])),
        confirmed=_running_totals(series.values if is_count else None, series, days),
        recovered=_running_totals(series.companions.get("recovered"), series, days),
        deaths=_running_totals(series.companions.get("deaths"), series, days),
        imported=_running_totals(series.companions.get("imported"), series, days),
        population=population,
        groups=selection.sets_of_regions(periods, shown),
        aliases={alias: label for alias, label in periods.aliases.items() if label in labels},
        totals=_totals(periods, shown),
        notes=tuple(note for note in (*periods.notes, *series.notes) if note.region is None or note.region in labels),
        source=periods.source,
        from_new_counts=not series.from_totals,
        disease=series.preset or preset_asked_for,
        dated_by=periods.dated_by,
        arrivals=series.arrivals,
        subject=subject,
        values=None if is_count else _on_last_days(series.values, series, days),
        out_of=None if series.out_of is None else _on_last_days(series.out_of, series, days),
        withheld=None if series.withheld is None else _on_last_days(1.0 * series.withheld, series, days) == 1,
        ranges=series.ranges.of_group(subject.group) if series.ranges else None,
    )


def _last_day(series: DiseaseSeries) -> int:
    """The day of the export where that is known, and otherwise the end of the last period with a report."""
    return series.last_report or int(series.ends[~np.isnan(series.values).all(axis=0)][-1])


def _on_last_days(values: Array, series: DiseaseSeries, days: int) -> Array:
    """From (series, periods) to (series, days), with NaN on the days that end no period."""
    day = series.ends - series.ends[0]
    by_day = np.full((len(values), days), np.nan)
    by_day[:, day[day < days]] = values[:, day < days]
    return by_day


def _running_totals(new_counts: Array | None, series: DiseaseSeries, days: int) -> Array:
    if new_counts is None:
        return np.full((len(series.place), days), np.nan)
    totals = np.where(np.isnan(new_counts), np.nan, np.nancumsum(new_counts, axis=-1))
    return _on_last_days(totals, series, days)


def _totals(periods: Periods, shown: Sequence[int]) -> tuple[str, ...]:
    """The places that hold the cases of others beside them."""
    is_shown = set(shown)
    totals = []
    for index in shown:
        place = periods.places[index]
        parts = {*place.members, *selection.descendants(periods, index)}
        if place.kind is PlaceKind.TOTAL and (not parts or parts & is_shown):
            totals.append(place.label)
    return tuple(totals)


def periods_of(dataset: Dataset, with_companions: bool = True) -> Periods:
    """Turn a dataset back into its periods.

    Parameters
    ----------
    dataset
        Any dataset, also one that was cut, completed or made from arrays.
    with_companions
        Whether to turn back its recoveries, deaths and imports too.

    Returns
    -------
    Periods
        One disease, with a series for each region in the dataset's order. It has no parents and no groups.
    """
    subject = dataset.subject
    reported = ~np.isnan(dataset.confirmed if dataset.values is None else dataset.values)
    first_day = dataset.start.toordinal()
    report_days = first_day + np.flatnonzero(reported.any(axis=0))
    if not len(report_days):
        report_days = np.array([first_day])
    unit = subject.unit or unit_of(report_days)
    ends = unit.ends_through(report_days)
    day = ends - first_day

    companions = {role: getattr(dataset, role) for role in COMPANIONS} if with_companions else {}
    series = DiseaseSeries(
        name=subject.disease,
        measure=subject.measure,
        unit=unit,
        ends=ends,
        place=np.arange(len(dataset.regions)),
        group=np.zeros(len(dataset.regions), dtype=np.intp),
        values=_new_counts(dataset.confirmed, day) if dataset.values is None else dataset.values[:, day],
        companions={role: _new_counts(totals, day) for role, totals in companions.items() if np.isfinite(totals).any()},
        out_of=None if dataset.out_of is None else dataset.out_of[:, day],
        withheld=None if dataset.withheld is None else dataset.withheld[:, day],
        ranges=dataset.ranges,
        from_totals=not dataset.from_new_counts and dataset.values is None,
        preset=dataset.disease,
        header=subject.header,
        out_of_header=subject.out_of,
    )
    if dataset.arrivals:
        series = replace(series, arrivals=dataset.arrivals.since(int(day[0])), last_report=dataset.end.toordinal())
    return Periods(
        name=dataset.name,
        diseases=(series,),
        places=tuple(_place(dataset, region) for region in dataset.regions),
        population=dataset.population[:, None],
        aliases=dataset.aliases,
        filters=subject.filters,
        exported=subject.exported,
        suppressed=subject.suppressed,
        notes=dataset.notes,
        source=dataset.source,
        dated_by=dataset.dated_by,
    )


def _new_counts(totals: Array, day: Index) -> Array:
    at_ends = totals[:, day]
    since_the_report_before = np.diff(np.nan_to_num(carry_forward(at_ends)), prepend=0)
    return np.where(np.isnan(at_ends), np.nan, since_the_report_before)


def _place(dataset: Dataset, region: str) -> Place:
    if region not in dataset.totals:
        return Place(region, region)
    members = tuple(dataset.rows[member] for member in dataset.groups.get(f"Within {region}", ()))
    return Place(region, region, level=0 if members else -1, kind=PlaceKind.TOTAL, members=members)
