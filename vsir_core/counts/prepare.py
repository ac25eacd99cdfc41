"""From reported counts to the series that the models use."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from vsir_core.arrays import Array, Index, Mask, carry_forward, change, divide, interpolate, latest, loose_sum, upcoming
from vsir_core.counts.beginnings import unseen_start
from vsir_core.counts.gaps import restore_lost
from vsir_core.counts.recoveries import doubtful_days, inferred_removed
from vsir_core.counts.spikes import spread_spike
from vsir_core.datasets.dataset import Dataset

_MONTH = 28
TOO_COARSE = "The counts are monthly. R, the verdict and the outlook need a count for each week or day."


@dataclass(frozen=True, eq=False)
class Counts:
    """Unsmoothed daily series, shaped (regions, days).

    Each is NaN before the region's first case and after its last report, and has no gap between.
    """

    dataset: Dataset
    confirmed: Array  # N(t), cumulative
    recovered: Array  # cumulative, as reported; 0 where not reported
    removed: Array  # R(t), cumulative: recovered plus deaths, or inferred
    deaths: Array  # cumulative; NaN throughout where not reported
    imported: Array  # cumulative, and part of `confirmed`; 0 where not reported
    reported: Mask  # False on filled days
    inferred: Mask  # True on days whose removals are inferred from D
    earlier: Array  # one a region: active cases from before a series that starts mid-outbreak
    recovery_fault: np.ndarray  # one a region: why recoveries are inferred, or ''

    @property
    def regions(self) -> tuple[str, ...]:
        return self.dataset.regions

    @cached_property
    def active(self) -> Array:
        """I(t)."""
        return self.confirmed + self.earlier[:, None] - self.removed

    @property
    def closed(self) -> Array:
        """Recovered plus deaths as reported, which may exceed the cases."""
        return self.recovered + np.nan_to_num(self.deaths)

    @cached_property
    def new(self) -> Array:
        """Daily new cases, never negative. NaN on the first day, whose total may be of any age."""
        return change(never_falling(self.confirmed))

    @cached_property
    def local(self) -> Array:
        """Daily new cases that were not imported."""
        return np.maximum(self.new - change(never_falling(self.imported)), 0)

    @cached_property
    def susceptible(self) -> Array:
        """s(t), which is 1 when the population is unknown or smaller than the count."""
        population = self.dataset.population[:, None]
        usable = (self.confirmed < population).sum(axis=-1) == self.length
        return 1 - divide(self.confirmed, np.where(usable[:, None], population, np.inf))

    @cached_property
    def first(self) -> Index:
        """The first day with a case; the number of days if there is none."""
        return upcoming(self.reported)[:, 0]

    @cached_property
    def last(self) -> Index:
        """The last day with a report; -1 if there is no case."""
        return latest(self.reported)[:, -1]

    @cached_property
    def length(self) -> Index:
        return np.maximum(self.last - self.first + 1, 0)

    @cached_property
    def sparse(self) -> Mask:
        """Regions with a report on fewer than half of their days, as in weekly data."""
        return np.asarray(2 * self.reported.sum(axis=-1) < self.length)

    @cached_property
    def monthly(self) -> Mask:
        """Regions whose reports are always four weeks or more apart."""
        close = self.reported & (loose_sum(1.0 * self.reported, _MONTH - 1) > 1) if self.sparse.any() else self.reported
        return np.asarray(self.sparse & ~close.any(axis=-1))

    def active_of(self, region: str) -> Array:
        """A region's I(t); under any other name, the sum over the regions that are not totals."""
        if region in self.dataset.rows:
            return self.active[self.dataset.rows[region]]
        rows = [row for row, name in enumerate(self.regions) if name not in self.dataset.totals]
        ended = np.arange(self.dataset.days) > self.last[rows].max(initial=-1)
        return np.where(ended, np.nan, np.nansum(carry_forward(self.active[rows]), axis=0))

    def take(self, rows: Index | list[int]) -> Counts:
        """Only these rows, in ascending order."""
        if len(rows) == len(self.regions):
            return self
        arrays = [getattr(self, field.name)[rows] for field in fields(self)[1:]]
        return Counts(self.dataset.select([self.regions[row] for row in rows]), *arrays)


def never_falling(cumulative: Array) -> Array:
    """Take each downward revision from the days before it."""
    lowest_ahead = np.fmin.accumulate(cumulative[..., ::-1], axis=-1)[..., ::-1]
    return np.where(np.isnan(cumulative), np.nan, np.maximum(lowest_ahead, 0))


def _complete(cumulative: Array, inside: Mask) -> Array:
    """A secondary measure on every day inside: 0 before its first report, level after its last."""
    filled = interpolate(cumulative)
    if not (np.isnan(filled) & inside).any():
        return np.where(inside, filled, np.nan)
    return np.where(inside, np.nan_to_num(carry_forward(filled)), np.nan)


def corrected_cases(dataset: Dataset) -> Array:
    """Cumulative cases from each region's first, with gaps filled and the spikes asked for spread."""
    started = np.logical_or.accumulate(dataset.confirmed > 0, axis=-1)
    confirmed = np.where(started, np.maximum(interpolate(restore_lost(dataset)[0]), 0), np.nan)
    for region, day in sorted(dataset.spikes):
        row = dataset.rows[region]
        confirmed[row] = spread_spike(confirmed[row], dataset.index_of(day))
    return confirmed


def as_reported(dataset: Dataset) -> Counts:
    """The cases corrected, and the recoveries as they stand."""
    confirmed = corrected_cases(dataset)
    inside = ~np.isnan(confirmed)
    recovered, deaths, imported = (
        _complete(values, inside) for values in (dataset.recovered, dataset.deaths, dataset.imported)
    )
    removed = np.minimum(recovered + deaths, confirmed)
    deaths[np.isnan(dataset.deaths).all(axis=-1)] = np.nan
    reported, regions = inside & ~np.isnan(dataset.confirmed), len(dataset.regions)
    no_inference = np.zeros_like(inside), np.zeros(regions), np.full(regions, "")
    return Counts(dataset, confirmed, recovered, removed, deaths, imported, reported, *no_inference)


def with_inferred(counts: Counts, duration: float, believed: Mask | bool = False) -> Counts:
    """Infer recoveries where they cannot be believed, except on the days that were `believed` at the time."""
    dataset, inside = counts.dataset, ~np.isnan(counts.confirmed)
    absent = np.asarray(np.isnan(dataset.recovered).all(axis=-1) & inside.any(axis=-1))
    fault, inferred = doubtful_days(counts.confirmed, counts.recovered, counts.closed, absent)
    inferred &= ~np.asarray(believed)
    rows = fault != ""
    if not rows.any():
        return counts
    confirmed, earlier = counts.confirmed.copy(), np.zeros(len(rows))
    confirmed[rows] = np.where(believed, confirmed, never_falling(confirmed))[rows]
    removed = np.minimum(counts.removed, confirmed)
    start = unseen_start(counts.take(np.flatnonzero(rows)).dataset, never_falling(confirmed[rows]), duration)
    start *= (inferred == inside).all(axis=-1)[rows]
    earlier[rows] = np.maximum(start, 0)
    removed[rows] = inferred_removed(confirmed[rows], removed[rows], inferred[rows], duration)
    # Those active at the start are closed at the same rate as the rest.
    remaining = (1 - 1 / duration) ** np.maximum(inside[rows].cumsum(axis=-1) - 1, 0)
    removed[rows] += earlier[rows, None] - start[:, None] * remaining
    return replace(
        counts, confirmed=confirmed, removed=removed, inferred=inferred, earlier=earlier, recovery_fault=fault
    )


def prepare(dataset: Dataset, duration: float) -> Counts:
    """Correct the cases, and infer recoveries where they cannot be believed."""
    return with_inferred(as_reported(dataset), duration)
