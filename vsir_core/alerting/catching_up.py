"""Whether a high count only makes good the low or missing reports just before it."""

import numpy as np

from vsir_core.arrays import Array, Mask, lag, window_nanmean

_LONGEST_DIP = 6
# The level that reports fell from is the mean of so many periods.
_LEVEL_PERIODS = 2
# Each period of a dip is under that level by this factor. Shared out, the count may be as far above it.
_CLEAR_FACTOR = 1.25
# A dip lacks at least this many cases, and this many standard deviations of a count.
_LEAST_LACKING_CASES = 20
_CLEAR_ERRORS = 2.5
# The count holds at least this share of what was lacking.
_SHARE_MADE_GOOD = 0.5


def is_catching_up(cases: Array, most_ordinary: Array) -> Mask:
    """Find the counts that would be nothing unusual if they were shared out over a dip before them.

    Parameters
    ----------
    cases
        Of consecutive periods, shaped (series, periods), with NaN where there was no report.
    most_ordinary
        The most cases that are ordinary in each period.

    Returns
    -------
    Mask
        False where an excess would remain, since a backlog can hold an outbreak.
    """
    level_up_to = window_nanmean(cases, _LEVEL_PERIODS)
    reported = np.nan_to_num(cases)
    dip_cases = highest_in_dip = np.zeros(cases.shape)
    is_explained = np.zeros(cases.shape, dtype=bool)
    for length in range(1, _LONGEST_DIP + 1):
        level = lag(level_up_to, length + 1)
        dip_cases = dip_cases + lag(reported, length)
        highest_in_dip = np.maximum(highest_in_dip, lag(reported, length))
        lacking = length * level - dip_cases
        is_large = lacking >= np.maximum(_LEAST_LACKING_CASES, _CLEAR_ERRORS * np.sqrt(length * level))
        is_dip = is_large & (_CLEAR_FACTOR * highest_in_dip < level)

        shared_out = (dip_cases + cases) / (length + 1)
        is_ordinary = shared_out <= np.minimum(_CLEAR_FACTOR * level + np.sqrt(level), most_ordinary)
        is_explained |= is_dip & is_ordinary & (cases - level > _SHARE_MADE_GOOD * lacking)
    return is_explained
