"""Reporting spikes: a backlog of cases announced on one day."""

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Mask, change, lag, window_nansum

# A spike stands above the highest day of the week before by both this factor and this many cases.
_MIN_SPIKE_FACTOR = 3
_MIN_SPIKE_EXCESS_CASES = 50


def spread_spike(confirmed: Array, day: int) -> Array:
    """Move a spike's excess back over the days before it, as in section 5 of Sun et al. (2020).

    The excess is over the median of the week before. The day keeps 7/28 of it, and the six days before get
    6/28 down to 1/28.

    Parameters
    ----------
    confirmed
        One region's cumulative cases, shaped (days,).
    day
        The day of the spike.

    Returns
    -------
    Array
        The cumulative cases, unchanged from that day on. Without an excess they are not changed at all.
    """
    new = change(confirmed)
    week_before = new[max(day - DAYS_PER_WEEK, 0) : day]
    week_before = week_before[~np.isnan(week_before)]
    if not week_before.size:
        return confirmed
    excess = new[day] - np.median(week_before)
    if np.isnan(excess) or excess <= 0:
        return confirmed

    # Early in a series there are fewer days to take the excess.
    sharing_days = min(week_before.size + 1, DAYS_PER_WEEK)
    weights = np.arange(1.0, DAYS_PER_WEEK + 1)[-sharing_days:]
    cumulative_shares = np.cumsum(weights / weights.sum())
    added_to_totals = cumulative_shares[:-1] * excess
    spread = confirmed.copy()
    spread[day - added_to_totals.size : day] += added_to_totals
    return spread


def likely_spikes(new: Array) -> Mask:
    """Find the days with far more cases than any in the week before, and than the days that follow.

    Parameters
    ----------
    new
        Daily counts, with time on the last axis.

    Returns
    -------
    Mask
        True on those days. A day needs a whole week before it.
    """
    highest_before = np.zeros(new.shape)
    for days_back in range(1, DAYS_PER_WEEK + 1):
        highest_before = np.maximum(highest_before, lag(new, days_back))
    stands_out = (new > _MIN_SPIKE_FACTOR * highest_before) & (new - highest_before >= _MIN_SPIKE_EXCESS_CASES)

    # A rise that lasts is growth. The next day is left out, as a backlog often takes two.
    highest_after = np.fmax(lag(new, -2), lag(new, -3))
    lasts = highest_after > new / 2

    had_cases_before = window_nansum(lag(new), before=DAYS_PER_WEEK - 1) > 0
    return stands_out & ~lasts & had_cases_before
