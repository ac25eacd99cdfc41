"""Dated versions of one file, as one dataset that knows when each count became known."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from vsir_core.arrays import Array, carry_forward
from vsir_core.datasets.arrivals import KINDS, Arrivals
from vsir_core.datasets.dataset import MEASURES, Dataset, Note


def _updated(totals: Array, version: Dataset, measure: str, rows: list[int], first: int) -> Array:
    """An export of only the last weeks leaves the earlier ones as they were."""
    own, totals = getattr(version, measure), totals.copy()
    if first and version.from_new_counts:
        own = own + np.nan_to_num(carry_forward(totals[rows, :first])[:, -1:])
    totals[rows, first:] = np.nan
    totals[rows, first : first + version.days] = own
    return totals


def _new(totals: Array) -> Array:
    return np.diff(np.nan_to_num(carry_forward(totals)), prepend=0)


def _what_changed(before: Dataset, after: Dataset) -> Note:
    """Over the regions and days that both versions have, and then the new days."""
    shared = [region for region in after.largest() if region in before.rows]
    first, texts = (
        max(before.start, after.start),
        [f"Since the last version, which ended on {before.end.day} {before.end:%b %Y}:"],
    )

    def cases(dataset: Dataset, regions: list[str], since: date, until: date) -> float:
        new = _new(dataset.confirmed[[dataset.rows[region] for region in regions]])
        return float(new[:, dataset.index_of(since) : max(dataset.index_of(until) + 1, 0)].sum())

    # A first running total holds the days before it, so those are compared from each version's own start.
    old, new = (
        cases(one, shared, first if after.from_new_counts else one.start, before.end) for one in (before, after)
    )
    added = cases(after, after.largest(), max(before.end + timedelta(days=1), after.start), after.end)
    texts.append(f"{added:,.0f} cases on later days, and")
    texts.append(
        f"{abs(new - old):,.0f} {'more' if new > old else 'fewer'} on earlier ones."
        if new != old
        else "none changed on earlier ones."
    )
    if fresh := [region for region in after.regions if region not in before.rows]:
        texts.append(f"New: {', '.join(fresh[:5])}{' and others' if len(fresh) > 5 else ''}.")
    return Note(None, "update", " ".join(texts), (after.end,))


def from_versions(versions: Sequence[tuple[date, Dataset]]) -> Dataset:
    """Each is given with its day, the earliest first. Of two on one day the later counts."""
    dated = sorted({max(day, version.end): version for day, version in versions}.items())
    today, latest = dated[-1]
    if len(versions) > 1:
        latest = replace(latest, notes=(*latest.notes, _what_changed(versions[-2][1], versions[-1][1])))
    if len(dated) == 1 or (latest.arrivals and all(latest.start <= version.start for _, version in dated)):
        return latest
    regions = tuple(dict.fromkeys(region for _, version in dated[::-1] for region in version.regions))
    start, places = min(version.start for _, version in dated), {region: row for row, region in enumerate(regions)}
    shape = len(regions), (today - start).days + 1
    totals, entries = {measure: np.full(shape, np.nan) for measure in MEASURES}, []
    for day, version in dated:
        rows, first = [places[region] for region in version.regions], (version.start - start).days
        for measure, before in totals.items():
            totals[measure] = _updated(before, version, measure, rows, first)
            change = _new(totals[measure]) - _new(before)
            region, changed = np.nonzero(change)
            entries.append((KINDS.index(measure), region, changed, (day - start).days, change[region, changed]))
    covered = tuple(((day - start).days, (version.end - start).days) for day, version in dated)
    people = {region: size for _, one in dated for region, size in zip(one.regions, one.population, strict=True)}
    gone = [
        Note(region, "reading", "The newest version lacks this region.") for region in regions[len(latest.regions) :]
    ]
    return replace(
        latest,
        regions=regions,
        start=start,
        population=np.array([people[region] for region in regions]),
        arrivals=Arrivals.joined(entries, covered),
        notes=(*latest.notes, *gone),
        **totals,  # type: ignore[arg-type]
    )
