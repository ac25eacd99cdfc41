"""Series that begin mid-outbreak, and the cases that came before them.

The first count of an extract is a day's cases, or all there ever were. Taken for the whole past,
it would show weeks of false growth or decline. The pace of the first two weeks says better.
"""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, Index, on_day, upcoming
from vsir_core.datasets.dataset import Dataset

# A first total from this size, or cases from this many a day, may have had others before them.
_LARGE_TOTAL, _BUSY = 50, 5
# Going back, an early fall is followed only so far, or it would conjure up a huge past.
_STEEPEST_FALL = -0.05


@dataclass(frozen=True)
class Beginning:
    """One value a region."""

    first: Index  # the first day with a case
    total: Array  # on that day
    span: Index  # the days in each half of what follows: 7, or fewer in a short series
    pace: Array  # cases a day in the first half
    growth: Array  # a day, from the first half to the second
    watched: Index  # the days from the first report to the first case


def beginning(dataset: Dataset, confirmed: Array) -> Beginning:
    """`confirmed` never falls, and is NaN before the first case."""
    first = upcoming(~np.isnan(confirmed))[:, 0]
    span = np.clip((np.isfinite(confirmed).sum(axis=-1) - 1) // 2, 1, 7)
    total, middle, end = (on_day(confirmed, first + halves * span) for halves in range(3))
    growth = np.log((end - middle + 1) / (middle - total + 1)) / span
    watched = first - upcoming(~np.isnan(dataset.confirmed))[:, 0]
    return Beginning(first, total, span, (middle - total) / span, growth, watched)


def unseen_start(dataset: Dataset, confirmed: Array, duration: float) -> Array:
    """How far the first total is from the cases then active, in a series that starts mid-outbreak; else 0."""
    start = beginning(dataset, confirmed)
    growth = np.maximum(start.growth, -0.7 / duration)
    active = start.pace * np.exp(-growth * (start.span - 1) / 2) / (np.expm1(growth) + 1 / duration)
    unseen = (start.pace >= 10) & (start.span >= 3) & (start.watched == 0)
    far = (active > (1 if dataset.from_new_counts else 3) * start.total) | (3 * active < start.total)
    return np.where(unseen & far, active - start.total, 0)


def with_earlier_days(new: Array, start: Beginning, days: int) -> Array:
    """Daily cases from `days` before the dataset, never NaN.

    An outbreak seen from its start has its first total on its first day, and nothing before. Any other has
    its first week repeated backwards at its early growth, which keeps the weekday pattern.
    """
    daily = np.pad(np.nan_to_num(new), [(0, 0), (days, 0)])
    started = np.flatnonzero(np.isfinite(start.total))
    daily[started, days + start.first[started]] = start.total[started]

    # A few zeros at first may be closed days.
    rows = np.flatnonzero(
        (start.watched < 7) & (start.span >= 3) & ((start.pace >= _BUSY) | (start.total >= _LARGE_TOTAL))
    )
    first, back = days + start.first[rows, None], np.arange(days + 1)
    weeks = back // 7 + 1
    later = first - back + 7 * weeks
    whole_week = np.isfinite(on_day(new, start.first + 7))[rows, None]
    repeated = np.maximum(daily[rows[:, None], np.minimum(later, daily.shape[1] - 1)], 0)
    source = np.where(whole_week, repeated, start.pace[rows, None])
    # Halves shorter than a week differ by their weekdays, so their growth counts only in part.
    growth = np.maximum(start.growth * start.span / 7, _STEEPEST_FALL)[rows, None]
    daily[rows[:, None], first - back] = source * np.exp(-7 * weeks * growth)
    return daily
