"""Dated versions of one file, as one dataset that knows when each count became known."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from vsir_core.arrays import Array, carry_forward
from vsir_core.datasets.arrivals import ARRIVAL_KINDS, Arrivals
from vsir_core.datasets.dataset import MEASURES, Dataset
from vsir_core.datasets.notes import Note

_MAX_NEW_REGIONS_NAMED = 5


def from_versions(versions: Sequence[tuple[date, Dataset]]) -> Dataset:
    """Combine the versions of a file.

    Parameters
    ----------
    versions
        Each with the day on which it was issued, the earliest first. A version counts as issued no earlier than
        its last day. Of two on one day the later counts.

    Returns
    -------
    Dataset
        The newest counts, with `arrivals` that say which version brought each, and a note on what the last changed.
    """
    by_day = {max(issued, version.end): version for issued, version in versions}
    by_day = dict(sorted(by_day.items()))
    newest = by_day[max(by_day)]
    if len(versions) > 1:
        _, previous_version = versions[-2]
        _, last_version = versions[-1]
        newest = replace(newest, notes=(*newest.notes, _note_on_changes(previous_version, last_version)))

    # A version with dates of report says more than the differences between versions could.
    has_whole_history = newest.arrivals and all(newest.start <= version.start for version in by_day.values())
    if len(by_day) == 1 or has_whole_history:
        return newest
    return _merge(by_day, newest)


def _merge(by_day: dict[date, Dataset], newest: Dataset) -> Dataset:
    """Lay each version over those before it, and record the differences as arrivals."""
    regions = _regions_newest_first(by_day)
    row_of = {region: row for row, region in enumerate(regions)}
    start = min(version.start for version in by_day.values())
    shape = (len(regions), (max(by_day) - start).days + 1)

    totals: dict[str, Any] = {measure: np.full(shape, np.nan) for measure in MEASURES}
    population: dict[str, float] = {}
    entries = []
    version_days = []
    for issued, version in by_day.items():
        issued_day = (issued - start).days
        first_day = (version.start - start).days
        rows = [row_of[region] for region in version.regions]
        for measure in MEASURES:
            updated = _overlay(totals[measure], version, measure, rows, first_day)
            revisions = _incidence(updated) - _incidence(totals[measure])
            revised_rows, revised_days = np.nonzero(revisions)
            counts = revisions[revised_rows, revised_days]
            entries.append((ARRIVAL_KINDS.index(measure), revised_rows, revised_days, issued_day, counts))
            totals[measure] = updated
        population.update(zip(version.regions, version.population, strict=True))
        version_days.append((issued_day, (version.end - start).days))

    dropped_regions = regions[len(newest.regions) :]
    notes = [Note(region, "reading", "The newest version lacks this region.") for region in dropped_regions]
    return replace(
        newest,
        regions=regions,
        start=start,
        population=np.array([population[region] for region in regions]),
        arrivals=Arrivals.joined(entries, tuple(version_days)),
        notes=(*newest.notes, *notes),
        **totals,
    )


def _regions_newest_first(by_day: dict[date, Dataset]) -> tuple[str, ...]:
    regions: list[str] = []
    for version in reversed(by_day.values()):
        regions.extend(version.regions)
    return tuple(dict.fromkeys(regions))


def _overlay(totals: Array, version: Dataset, measure: str, rows: list[int], first_day: int) -> Array:
    """The totals with a version's in their place. An export of only the last weeks leaves earlier ones as they were."""
    version_totals = getattr(version, measure)
    if first_day > 0 and version.from_new_counts:
        total_before = carry_forward(totals[rows, :first_day])[:, -1:]
        version_totals = version_totals + np.nan_to_num(total_before)
    updated = totals.copy()
    updated[rows, first_day:] = np.nan
    updated[rows, first_day : first_day + version.days] = version_totals
    return updated


def _incidence(totals: Array) -> Array:
    """Daily counts, with 0 on days without a report and the whole first total on its day."""
    return np.diff(np.nan_to_num(carry_forward(totals)), prepend=0)


def _cases_between(dataset: Dataset, regions: list[str], first: date, last: date) -> float:
    rows = [dataset.rows[region] for region in regions]
    days = slice(dataset.index_of(first), max(dataset.index_of(last) + 1, 0))
    return float(_incidence(dataset.confirmed[rows])[:, days].sum())


def _revision_of_shared_days(before: Dataset, after: Dataset) -> float:
    """How many cases the later version adds, over the regions and days that both have."""
    shared_regions = [region for region in after.largest() if region in before.rows]
    if after.from_new_counts:
        first_before = first_after = max(before.start, after.start)
    else:
        # A first running total holds the days before it, so each version is counted from its own start.
        first_before = before.start
        first_after = after.start
    cases_before = _cases_between(before, shared_regions, first_before, before.end)
    cases_after = _cases_between(after, shared_regions, first_after, before.end)
    return cases_after - cases_before


def _note_on_changes(before: Dataset, after: Dataset) -> Note:
    first_new_day = max(before.end + timedelta(days=1), after.start)
    added = _cases_between(after, after.largest(), first_new_day, after.end)
    phrases = [
        f"Since the last version, which ended on {before.end.day} {before.end:%b %Y}:",
        f"{added:,.0f} cases on later days, and",
    ]

    revision = _revision_of_shared_days(before, after)
    if revision == 0:
        phrases.append("none changed on earlier ones.")
    else:
        direction = "more" if revision > 0 else "fewer"
        phrases.append(f"{abs(revision):,.0f} {direction} on earlier ones.")

    new_regions = [region for region in after.regions if region not in before.rows]
    if new_regions:
        names = ", ".join(new_regions[:_MAX_NEW_REGIONS_NAMED])
        if len(new_regions) > _MAX_NEW_REGIONS_NAMED:
            names += " and others"
        phrases.append(f"New: {names}.")
    return Note(None, "update", " ".join(phrases), (after.end,))
