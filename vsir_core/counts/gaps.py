"""Gaps in files of new counts, whose cases never reached the file."""

import numpy as np

from vsir_core.arrays import Array, Mask, lag, latest, upcoming
from vsir_core.datasets.dataset import Dataset

# Below this many cases a report, one that catches up cannot be told from one that does not.
_BUSY = 5


def restore_lost(dataset: Dataset) -> tuple[Array, Mask]:
    """Cumulative cases with those of gaps added at the pace around them, and the reports that end such gaps.

    A report after a gap either catches up, or counts its own day alone. Left at that, the second
    would turn the blank days into zeros.
    """
    confirmed = dataset.confirmed
    known, lost = ~np.isnan(confirmed), np.zeros(confirmed.shape, dtype=bool)
    if not dataset.from_new_counts or known.all():
        return confirmed, lost
    before = lag(latest(known).astype(float), fill=-1).astype(np.intp)
    period = np.where(known & (before >= 0), np.arange(dataset.days) - before, dataset.days)
    # One report's usual span is the shortest so far: a day, or in weekly data a week.
    shortest = np.minimum.accumulate(period, axis=-1)
    rows, ends = np.nonzero(known & (before >= 0) & (period >= 2 * shortest))
    starts, usual, gap = before[rows, ends], shortest[rows, ends], period[rows, ends]
    earlier = upcoming(known)[rows, np.maximum(starts - np.maximum(usual, 7), 0)]
    pace = (confirmed[rows, starts] - confirmed[rows, earlier]) / np.maximum(starts - earlier, 1)
    report = confirmed[rows, ends] - confirmed[rows, starts]
    alone = lost[rows, ends] = (pace * usual >= _BUSY) & (report >= 0) & (report < pace * (usual + gap) / 2)
    added = np.zeros(confirmed.shape)
    added[rows, ends] = alone * (pace + report / usual) / 2 * (gap - usual)
    return confirmed + added.cumsum(axis=-1), lost
