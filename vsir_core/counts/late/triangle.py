"""The reporting triangle: each period's cases by the number of reports that it took for them to be known."""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, Index, Mask, divide
from vsir_core.datasets.arrivals import PLACED
from vsir_core.datasets.dataset import Dataset

# In periods, by the days in one: how far back delays are learnt from, and the longest that is allowed for.
_HISTORY, _LONGEST_DELAY = {1: 182, 7: 104}, {1: 49, 7: 12}


@dataclass(frozen=True)
class Triangle:
    """A period is a day or a week. An update is a period's news, or a version; they are numbered from 0."""

    cases: Array  # (regions, periods, delays); 0 where not yet known
    step: int  # days in a period
    ends: Index  # (periods,): the last day of each
    first: Index  # (periods,): the first update that covers each
    updates: Index  # the day of each
    watched_from: int  # earlier updates are only imagined, to give the periods of a first version their age
    parts: Mask  # the regions that are no totals

    @property
    def latest(self) -> int:
        return len(self.updates) - 1

    @property
    def days_an_update(self) -> int:
        return _usual_gap(self.updates)

    @property
    def reach(self) -> int:
        """How many of the last periods can still change."""
        return max(self.cases.shape[-1] * self.days_an_update // self.step, 14 // self.step)

    @property
    def is_revised_down(self) -> bool:
        return bool((self.cases[..., 1:] < 0).any())

    def delay_shares(self) -> Array:
        """Of all regions' cases, the share that comes at each delay, allowing for the delays not yet seen."""
        cases, update = self.cases[self.parts].sum(axis=0), self.update_of
        watched = (update > self.watched_from) & (update <= self.latest)
        steps = divide((cases * watched).sum(axis=0), (cases.cumsum(axis=-1) * watched).sum(axis=0), 0)
        return np.diff(np.r_[np.cumprod(1 - steps[:0:-1])[::-1], 1], prepend=0)

    @property
    def update_of(self) -> Index:
        """Shaped (periods, delays)."""
        return self.first[:, None] + np.arange(self.cases.shape[-1])

    @property
    def weekday(self) -> Index:
        """Of each period; 0 for weeks."""
        return self.ends % 7 if self.step == 1 else np.zeros_like(self.ends)


def _usual_gap(days: Index) -> int:
    return max(int(np.median(np.diff(days))), 1) if len(days) > 1 else 7


def _updates(dataset: Dataset, ends: Index, step: int) -> tuple[Index, Index, int]:
    """The day of each update, the last day that it covers, and the first that is real."""
    assert dataset.arrivals
    if not dataset.arrivals.versions:
        days = np.arange(dataset.days - 1, ends[0] - 1, -step)[::-1]
        return days, days, 0
    days, covered = np.array([one for one in dataset.arrivals.versions if one[1] >= ends[0]]).T
    gap = max(_usual_gap(covered), step)
    back = np.arange(0, covered[0] - ends[0] + 1, gap)[:0:-1]
    return np.r_[days[0] - back, days], np.r_[covered[0] - back, covered], len(back)


def reporting_triangle(dataset: Dataset) -> Triangle | None:
    """None where the data does not say when its cases became known, has one version only, or is coarser than weeks."""
    if not dataset.arrivals:
        return None
    reported = np.flatnonzero(np.isfinite(dataset.confirmed).any(axis=0))
    step = int(np.gcd.reduce(np.diff(reported))) if len(reported) > 1 else 0
    if step not in _HISTORY or np.diff(reported).min() > 7 or len(dataset.arrivals.versions) == 1:
        return None
    ends = np.arange(reported[-1], reported[0] - 1, -step)[: _HISTORY[step]][::-1]
    updates, covered, watched_from = _updates(dataset, ends, step)
    first = np.searchsorted(covered, ends)

    arrivals = dataset.arrivals.of("confirmed", PLACED)
    arrivals = arrivals.only((arrivals.day > ends[0] - step) & (arrivals.day <= ends[-1]))
    period = np.searchsorted(ends, arrivals.day)
    longest = max(_LONGEST_DELAY[step] * step // _usual_gap(updates), 1)
    delay = np.clip(np.searchsorted(updates, arrivals.known) - first[period], 0, longest)
    cases = np.zeros((len(dataset.regions), len(ends), delay.max(initial=0) + 1))
    np.add.at(cases, (arrivals.region, period, delay), arrivals.count)
    parts = np.array([region not in dataset.totals for region in dataset.regions])
    return Triangle(cases, step, ends, first, updates, watched_from, parts if parts.any() else ~parts)
