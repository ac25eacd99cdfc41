"""From reported counts to the series that the models use."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from vsir_core.arrays import (
    Array,
    Index,
    Mask,
    carry_forward,
    change,
    divide,
    ever_true,
    interpolate,
    last_true_day,
    next_true_day,
    on_day,
    window_nansum,
)
from vsir_core.counts.beginnings import initial_active_correction
from vsir_core.counts.gaps import restore_lost_cases
from vsir_core.counts.recoveries import diagnose_recoveries, infer_removed
from vsir_core.counts.spikes import spread_spike
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.units import Unit

MONTHLY_COUNTS_REASON = "The counts are monthly. R and the models of transmission need a count for each week or day."
_SHORTEST_MONTH_DAYS = 28
# Two counts within this ratio may pass for level.
_LEVEL_RATIO = 1.2


@dataclass(frozen=True, eq=False)
class Counts:
    """Corrected daily series, not yet smoothed.

    Arrays are shaped (regions, days) unless they say otherwise. Each series of numbers is NaN before the region's first
    case and after its last report, and has no gap between.

    Attributes
    ----------
    dataset
        The counts as they were reported.
    confirmed
        N(t), the cumulative cases.
    recovered
        The cumulative recoveries as reported, or 0 where they are not.
    removed
        R(t), the cumulative recovered plus deaths, or what is inferred in their place.
    deaths
        The cumulative deaths, or NaN throughout for a region that reports none.
    imported
        The cumulative imported cases, which are part of `confirmed`, or 0 where they are not reported.
    reported
        True on the days of the series that had a report, and False on those that were filled.
    inferred
        True on the days whose removals are inferred from D.
    initial_active
        The active cases from before a series that starts mid-outbreak, shaped (regions,).
    recovery_fault
        Why recoveries are inferred, as a key of `RECOVERY_FAULTS`, or "". It is shaped (regions,).
    """

    dataset: Dataset
    confirmed: Array
    recovered: Array
    removed: Array
    deaths: Array
    imported: Array
    reported: Mask
    inferred: Mask
    initial_active: Array
    recovery_fault: np.ndarray

    @property
    def regions(self) -> tuple[str, ...]:
        """The name of each row."""
        return self.dataset.regions

    @cached_property
    def active(self) -> Array:
        """I(t), the active cases."""
        return self.confirmed + self.initial_active[:, None] - self.removed

    @property
    def closed(self) -> Array:
        """Recovered plus deaths as reported, which may exceed the cases."""
        return self.recovered + np.nan_to_num(self.deaths)

    @cached_property
    def new(self) -> Array:
        """Daily new cases, never negative, and NaN on the first day, whose total may be of any age."""
        return change(never_falling(self.confirmed))

    @cached_property
    def local(self) -> Array:
        """Daily new cases that were not imported."""
        new_imports = change(never_falling(self.imported))
        return np.maximum(self.new - new_imports, 0)

    @cached_property
    def susceptible(self) -> Array:
        """s(t), the susceptible share, which is 1 where the population is unknown or the cases ever reach it."""
        population = self.dataset.population[:, None]
        days_below_population = (self.confirmed < population).sum(axis=-1)
        is_plausible = days_below_population == self.length
        return 1 - divide(self.confirmed, np.where(is_plausible[:, None], population, np.inf))

    @cached_property
    def first(self) -> Index:
        """Each region's first day with a case, or the number of days if it has none."""
        return next_true_day(self.reported)[:, 0]

    @cached_property
    def last(self) -> Index:
        """Each region's last day with a report, or -1 if it has no case."""
        return last_true_day(self.reported)[:, -1]

    @cached_property
    def length(self) -> Index:
        """The number of days in each region's series, from `first` to `last`."""
        return np.maximum(self.last - self.first + 1, 0)

    @cached_property
    def sparse(self) -> Mask:
        """Whether each region has weekly or monthly counts, or a report on fewer than half of its days."""
        if self.dataset.subject.unit in (Unit.WEEK, Unit.MONTH):
            return self.length > 0
        return np.asarray(2 * self.reported.sum(axis=-1) < self.length)

    @cached_property
    def hides_growth(self) -> Mask:
        """Whether each region has only two reports, which differ. The days between are filled evenly, so look level."""
        first_cases = on_day(self.confirmed, self.first)
        later_cases = on_day(self.confirmed, self.last) - first_cases
        differ = np.maximum(first_cases, later_cases) > _LEVEL_RATIO * np.minimum(first_cases, later_cases)
        return np.asarray(self.sparse & (self.reported.sum(axis=-1) == 2) & differ)

    @cached_property
    def monthly(self) -> Mask:
        """Whether each region has monthly counts, or else reports that are always four weeks or more apart."""
        unit = self.dataset.subject.unit
        if unit is Unit.MONTH:
            return self.sparse
        if unit is Unit.WEEK or not self.sparse.any():
            return np.zeros_like(self.sparse)
        reports_in_month = window_nansum(self.reported.astype(float), before=_SHORTEST_MONTH_DAYS - 1)
        within_a_month_of_another = self.reported & (reports_in_month > 1)
        return np.asarray(self.sparse & ~within_a_month_of_another.any(axis=-1))

    def active_of(self, region: str) -> Array:
        """Give the active cases of one region, or of all together.

        Parameters
        ----------
        region
            A region. Any other name stands for the sum of the regions that are not totals.

        Returns
        -------
        Array
            I(t), shaped (days,). In a sum, a region that stops reporting keeps its last value until all have stopped.
        """
        if region in self.dataset.rows:
            return self.active[self.dataset.rows[region]]
        rows = [row for row, name in enumerate(self.regions) if name not in self.dataset.totals]
        total_active = np.nansum(carry_forward(self.active[rows]), axis=0)
        after_last_report = np.arange(self.dataset.days) > self.last[rows].max(initial=-1)
        return np.where(after_last_report, np.nan, total_active)

    def take(self, rows: Index | list[int]) -> Counts:
        """Keep only some regions.

        Parameters
        ----------
        rows
            Their rows, in ascending order.

        Returns
        -------
        Counts
            Those regions, with `dataset` cut to match.
        """
        if len(rows) == len(self.regions):
            return self
        dataset = self.dataset.select([self.regions[row] for row in rows])
        arrays = {field.name: getattr(self, field.name)[rows] for field in fields(self) if field.name != "dataset"}
        return Counts(dataset, **arrays)


def prepare_counts(dataset: Dataset, duration: float) -> Counts:
    """Correct the cases, and infer recoveries where they cannot be believed.

    Parameters
    ----------
    dataset
        The counts as reported.
    duration
        The infectious duration D, in days, from which recoveries are inferred.

    Returns
    -------
    Counts
        The series for the models.
    """
    return with_inferred_recoveries(counts_as_reported(dataset), duration)


def never_falling(cumulative: Array) -> Array:
    """Take each downward revision from the days before it.

    Parameters
    ----------
    cumulative
        Running totals, with time on the last axis.

    Returns
    -------
    Array
        On each day with a value, the lowest total from that day on, and at least 0.
    """
    lowest_ahead = np.fmin.accumulate(cumulative[..., ::-1], axis=-1)[..., ::-1]
    return np.where(np.isnan(cumulative), np.nan, np.maximum(lowest_ahead, 0))


def corrected_cases(dataset: Dataset) -> Array:
    """Fill the gaps in the confirmed cases, and spread the spikes that the dataset lists.

    Parameters
    ----------
    dataset
        The counts as reported.

    Returns
    -------
    Array
        Cumulative cases, shaped (regions, days), from each region's first case to its last report and NaN outside.
        Downward revisions stay.
    """
    filled = interpolate(restore_lost_cases(dataset).confirmed)
    has_had_a_case = ever_true(dataset.confirmed > 0)
    confirmed = np.where(has_had_a_case, np.maximum(filled, 0), np.nan)
    for region, day in sorted(dataset.spikes):
        row = dataset.rows[region]
        confirmed[row] = spread_spike(confirmed[row], dataset.index_of(day))
    return confirmed


def counts_as_reported(dataset: Dataset) -> Counts:
    """Correct the cases, and take the recoveries as they stand.

    Parameters
    ----------
    dataset
        The counts as reported.

    Returns
    -------
    Counts
        The series with nothing inferred. Removals are capped at the confirmed cases.
    """
    confirmed = corrected_cases(dataset)
    in_series = ~np.isnan(confirmed)
    recovered = _fill_series(dataset.recovered, in_series)
    deaths = _fill_series(dataset.deaths, in_series)
    removed = np.minimum(recovered + deaths, confirmed)
    # Deaths that are never reported count as 0 among the removals, but are otherwise unknown.
    deaths[np.isnan(dataset.deaths).all(axis=-1)] = np.nan
    return Counts(
        dataset=dataset,
        confirmed=confirmed,
        recovered=recovered,
        removed=removed,
        deaths=deaths,
        imported=_fill_series(dataset.imported, in_series),
        reported=in_series & ~np.isnan(dataset.confirmed),
        inferred=np.zeros_like(in_series),
        initial_active=np.zeros(len(dataset.regions)),
        recovery_fault=np.full(len(dataset.regions), ""),
    )


def _fill_series(cumulative: Array, in_series: Mask) -> Array:
    """A secondary measure on every day of the cases' series: 0 before its first report, and level after its last."""
    filled = interpolate(cumulative)
    if (np.isnan(filled) & in_series).any():
        filled = np.nan_to_num(carry_forward(filled))
    return np.where(in_series, filled, np.nan)


def with_inferred_recoveries(counts: Counts, duration: float, believed: Mask | bool = False) -> Counts:
    """Infer removals from D where the reported recoveries cannot be believed.

    Parameters
    ----------
    counts
        The series with their recoveries as reported.
    duration
        The infectious duration D, in days.
    believed
        The days to leave as reported whatever showed later, shaped (regions, days).

    Returns
    -------
    Counts
        The series, changed only in regions with a fault. There the cases lose their downward revisions too, except on
        the days believed.
    """
    in_series = ~np.isnan(counts.confirmed)
    absent = np.asarray(np.isnan(counts.dataset.recovered).all(axis=-1) & in_series.any(axis=-1))
    fault, unreliable = diagnose_recoveries(counts.confirmed, counts.recovered, counts.closed, absent)
    inferred = unreliable & ~np.asarray(believed)
    faulty = np.flatnonzero(fault != "")
    if not faulty.size:
        return counts

    confirmed = counts.confirmed.copy()
    confirmed[faulty] = np.where(believed, confirmed, never_falling(confirmed))[faulty]
    removed = np.minimum(counts.removed, confirmed)
    removed[faulty] = infer_removed(confirmed[faulty], removed[faulty], inferred[faulty], duration)

    # The recursion takes the whole first total for active, which is wrong in a series that starts mid-outbreak.
    correction = initial_active_correction(counts.take(faulty).dataset, never_falling(confirmed[faulty]), duration)
    wholly_inferred = (inferred == in_series).all(axis=-1)
    correction = np.where(wholly_inferred[faulty], correction, 0.0)
    earlier = np.zeros(len(counts.regions))
    earlier[faulty] = np.maximum(correction, 0)

    # The cases active at the start are closed at the same rate as later ones.
    days_since_first = np.maximum(in_series[faulty].cumsum(axis=-1) - 1, 0)
    share_still_active = (1 - 1 / duration) ** days_since_first
    removed[faulty] += earlier[faulty, None] - correction[:, None] * share_still_active
    return replace(
        counts,
        confirmed=confirmed,
        removed=removed,
        inferred=inferred,
        initial_active=earlier,
        recovery_fault=fault,
    )
