"""The reporting triangle: each period's cases by the number of updates that it took for them to be known."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index, Mask, days_with_any_value, divide
from vsir_core.datasets.arrivals import PLACED, Arrivals
from vsir_core.datasets.dataset import Dataset

# Both are by the days in a period: how far back delays are learnt from, and the longest that is allowed for.
_HISTORY_PERIODS = {1: 182, DAYS_PER_WEEK: 104}
_MAX_DELAY_PERIODS = {1: 49, DAYS_PER_WEEK: 12}
_MIN_REACH_DAYS = 14


@dataclass(frozen=True)
class Triangle:
    """The cases of the last periods, by their reporting delay.

    A period is a day or a week. An update is a version of the data or, without versions, one period's reports. Updates
    are numbered from 0. A delay is counted in updates, from the first that covers the period.

    Attributes
    ----------
    cases
        The cases that came at each delay, shaped (regions, periods, delays). They are 0 where the update is still to
        come, and negative for a downward revision.
    days_per_period
        The days in a period: 1 or 7.
    ends
        The last day of each period, shaped (periods,).
    first_update
        The first update that covers each period, shaped (periods,).
    updates
        The day of each update.
    first_real_update
        The first real update. Earlier ones are only imagined, to give the periods of a first version their age.
    pooled_regions
        Whether each region counts in sums over regions. Totals do not, unless there is nothing else.
    """

    cases: Array
    days_per_period: int
    ends: Index
    first_update: Index
    updates: Index
    first_real_update: int
    pooled_regions: Mask

    @property
    def last_update(self) -> int:
        """The number of the last update."""
        return len(self.updates) - 1

    @property
    def days_per_update(self) -> int:
        """The usual days from one update to the next."""
        return _usual_spacing(self.updates)

    @property
    def reach(self) -> int:
        """How many of the last periods can still change, and at least those of two weeks."""
        delay_days = self.cases.shape[-1] * self.days_per_update
        return max(delay_days, _MIN_REACH_DAYS) // self.days_per_period

    @property
    def is_revised_down(self) -> bool:
        """Whether any count has fallen after its first report."""
        return bool((self.cases[..., 1:] < 0).any())

    @property
    def update_of(self) -> Index:
        """The update that brings each period's cases of each delay, shaped (periods, delays)."""
        return self.first_update[:, None] + np.arange(self.cases.shape[-1])

    @property
    def observed(self) -> Mask:
        """Whether each cell is the difference between two real updates, shaped (periods, delays)."""
        update = self.update_of
        return (update > self.first_real_update) & (update <= self.last_update)

    @property
    def weekday(self) -> Index:
        """Each period's weekday, counted from that of the dataset's start, or 0 if the periods are weeks."""
        if self.days_per_period == 1:
            return self.ends % DAYS_PER_WEEK
        return np.zeros_like(self.ends)

    def delay_shares(self) -> Array:
        """Estimate the distribution of delays over all regions, by a chain ladder that allows for right truncation.

        Returns
        -------
        Array
            The share of cases that comes at each delay, shaped (delays,).
        """
        cases = self.cases[self.pooled_regions].sum(axis=0)
        arrived = np.where(self.observed, cases, 0).sum(axis=0)
        known = np.where(self.observed, cases.cumsum(axis=-1), 0).sum(axis=0)
        reverse_hazard = divide(arrived, known, fill=0)
        # All is known after the longest delay, and each step back takes away what came at the later one.
        known_share = np.cumprod(1 - reverse_hazard[1:][::-1])[::-1]
        return np.diff(known_share, prepend=0, append=1)


class _Updates(NamedTuple):
    days: Index
    last_covered_days: Index
    first_real: int


def reporting_triangle(dataset: Dataset) -> Triangle | None:
    """Sort a dataset's recent cases by period and reporting delay.

    Parameters
    ----------
    dataset
        The counts, with their `arrivals`.

    Returns
    -------
    Triangle or None
        The last 26 weeks of days, or two years of weeks. It is None if the data does not say when its cases became
        known, has one version only, or is neither daily nor weekly.
    """
    if not dataset.arrivals or len(dataset.arrivals.versions) == 1:
        return None
    report_days = days_with_any_value(dataset.confirmed)
    step = _days_per_period(report_days)
    if step is None:
        return None

    ends_latest_first = np.arange(report_days[-1], report_days[0] - 1, -step)
    ends = ends_latest_first[: _HISTORY_PERIODS[step]][::-1]
    updates = _find_updates(dataset.arrivals, dataset.days, ends[0], step)
    first_update = np.searchsorted(updates.last_covered_days, ends)

    arrivals = dataset.arrivals.of_kinds("confirmed", PLACED)
    arrivals = arrivals.only((arrivals.day > ends[0] - step) & (arrivals.day <= ends[-1]))
    period = np.searchsorted(ends, arrivals.day)
    update = np.searchsorted(updates.days, arrivals.known)
    max_delay = max(_MAX_DELAY_PERIODS[step] * step // _usual_spacing(updates.days), 1)
    delay = np.clip(update - first_update[period], 0, max_delay)

    cases = np.zeros((len(dataset.regions), len(ends), delay.max(initial=0) + 1))
    np.add.at(cases, (arrivals.region, period, delay), arrivals.count)
    return Triangle(
        cases=cases,
        days_per_period=step,
        ends=ends,
        first_update=first_update,
        updates=updates.days,
        first_real_update=updates.first_real,
        pooled_regions=_pooled_regions(dataset),
    )


def _days_per_period(report_days: Index) -> int | None:
    """1 for daily counts, 7 for weekly ones, and None for any others."""
    if len(report_days) < 2:
        return None
    spacing = np.diff(report_days)
    step = int(np.gcd.reduce(spacing))
    # Months differ in length, so their common divisor is a day too.
    if step not in (1, DAYS_PER_WEEK) or spacing.min() > DAYS_PER_WEEK:
        return None
    return step


def _usual_spacing(days: Index) -> int:
    if len(days) < 2:
        return DAYS_PER_WEEK
    return max(int(np.median(np.diff(days))), 1)


def _find_updates(arrivals: Arrivals, dataset_days: int, first_period_end: int, step: int) -> _Updates:
    if not arrivals.versions:
        days = np.arange(dataset_days - 1, first_period_end - 1, -step)[::-1]
        return _Updates(days, last_covered_days=days, first_real=0)

    versions = [(issued, last_day) for issued, last_day in arrivals.versions if last_day >= first_period_end]
    days, last_covered_days = np.array(versions).T
    # Versions are imagined at the usual spacing, from the first period up to the first real one.
    spacing = max(_usual_spacing(last_covered_days), step)
    days_back = np.arange(spacing, last_covered_days[0] - first_period_end + 1, spacing)[::-1]
    return _Updates(
        days=np.concatenate([days[0] - days_back, days]),
        last_covered_days=np.concatenate([last_covered_days[0] - days_back, last_covered_days]),
        first_real=len(days_back),
    )


def _pooled_regions(dataset: Dataset) -> Mask:
    is_total = np.array([region in dataset.totals for region in dataset.regions])
    if is_total.all():
        return is_total
    return ~is_total
