"""Reporting spikes: a backlog of cases announced on one day."""

import numpy as np

from vsir_core.arrays import Array, Mask, change, lag, loose_sum

WEEK = 7


def spread_spike(confirmed: Array, day: int) -> Array:
    """One region's cumulative counts with the excess of `day` moved back (Sun et al., section 5).

    The day keeps 7/28 of its excess over the past week's median; the six days before get 6/28 to 1/28.
    """
    new = change(confirmed)
    before = new[max(day - WEEK, 0) : day]
    before = before[~np.isnan(before)]
    if not before.size or not new[day] > np.median(before):
        return confirmed
    # Early in a series there are fewer days to take the excess.
    weights = np.arange(1.0, WEEK + 1)[-min(before.size + 1, WEEK) :]
    spread = confirmed.copy()
    moved = np.cumsum(weights / weights.sum())[:-1] * (new[day] - np.median(before))
    spread[day - moved.size : day] += moved
    return spread


def likely_spikes(new: Array) -> Mask:
    """Days with far more cases than any in the week before, and than the days that follow."""
    highest = new * 0
    for days in range(1, WEEK + 1):
        highest = np.maximum(highest, lag(new, days))
    # A rise that lasts is growth. The next day is left out, as a backlog often takes two.
    later = np.fmax(lag(new, -2), lag(new, -3))
    return (new > 3 * highest) & (new - highest >= 50) & ~(later > new / 2) & (loose_sum(lag(new), 6) > 0)
