"""Long gaps in files of new counts, whose cases never reached the file."""

import numpy as np

from vsir_core.arrays import Array, Mask, lag, latest

# Shorter gaps barely move R, and cannot be told from a weak report.
LONG_GAP = 4
_BUSY = 5


def restore_lost(confirmed: Array) -> tuple[Array, Mask]:
    """Add the cases of long gaps at the pace of the reports on either side, and say which reports end one.

    A report after a gap either catches up, or counts its own day alone. Left at that, the second
    would look like a lull and then a surge.
    """
    known = ~np.isnan(confirmed)
    before = lag(latest(known).astype(float), fill=-1).astype(np.intp)
    lost = np.zeros(confirmed.shape, dtype=bool)
    restored = confirmed.copy()
    ends = known & (before > 0) & (np.arange(confirmed.shape[-1]) - before >= LONG_GAP)
    for row, end in zip(*np.nonzero(ends), strict=True):
        start = before[row, end]
        usual, gap = start - before[row, start], end - start
        if before[row, start] < 0 or gap < LONG_GAP * usual:
            continue
        earlier = (
            max(start - 7, 0) + int(known[row, max(start - 7, 0) : start].argmax()) if usual < 7 else start - usual
        )
        pace = (confirmed[row, start] - confirmed[row, earlier]) / (start - earlier)
        report = confirmed[row, end] - confirmed[row, start]
        if pace >= _BUSY and 0 <= report < pace * (usual + gap) / 2:
            restored[row, end:] += (pace + report / usual) / 2 * (gap - usual)
            lost[row, end] = True
    return restored, lost
