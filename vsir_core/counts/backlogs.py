"""Backlogs: one report that makes good a dip before it, or that holds far more than those around it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vsir_core.arrays import Array, Mask, divide, lag, window_nansum
from vsir_core.counts.series import Series, ending_at, mean_of_known, median_of_known

# A backlog is looked for in so many last weeks or months, and may have built up over so many.
_UNITS_SEARCHED = 5
_LONGEST_DIP_UNITS = 3
# The usual level is that of so many weeks or months before the dip.
_BASELINE_UNITS = 2
_LONG_RUN_UNITS = 7
# The dip and the release each differ from the usual level by this many standard errors, and this factor.
_CLEAR_ERRORS = 2.5
_CLEAR_FACTOR = 1.25
# A release makes good at least this share of the dip, and at most its inverse.
_SHARE_MADE_GOOD = 0.5
# A smaller backlog than this, in weeks or months of cases and in cases, is let be.
_LEAST_BACKLOG_UNITS = 1 / 3
_LEAST_BACKLOG_CASES = 20
# A batch without a dip stands this far above the highest report of the two weeks or months on either side.
_BATCH_FACTOR = 3
_BATCH_EXCESS_CASES = 50
# With fewer cases a week than this before it, a batch is the outbreak itself.
_ESTABLISHED_CASES = 20


class Backlogs(NamedTuple):
    """Counts without their backlogs.

    Attributes
    ----------
    series
        A release is spread over the dip that it makes good. A batch without a dip is blank.
    released, batch
        Which of the two a region has, shaped (regions,).
    """

    series: Series
    released: Mask
    batch: Mask


def find_backlogs(series: Series, step: int) -> Backlogs:
    """Test each region's most sudden recent report.

    Parameters
    ----------
    series
        Counts.
    step
        7 if they are daily, and otherwise 1.

    Returns
    -------
    Backlogs
        The counts for the trend, and the regions in which they were changed.
    """
    counts = series.values
    columns = np.arange(counts.shape[-1])
    unit_before = window_nansum(lag(counts), before=step - 1) / step
    suddenness = np.nan_to_num((counts - unit_before) / np.sqrt(counts + unit_before + 1))
    searched = _UNITS_SEARCHED * step
    peak = len(columns) - searched + suddenness[:, -searched:].argmax(axis=-1)
    up_to_peak = ending_at(counts, peak)

    dip_periods = _dip_made_good(up_to_peak, series.scatter[:, 0], step)
    released = dip_periods > 0
    since_peak = columns - peak[:, None]
    in_backlog = released[:, None] & (since_peak <= 0) & (since_peak >= -dip_periods[:, None])
    evened = np.where(in_backlog, mean_of_known(np.where(in_backlog, counts, np.nan)), counts)

    batch = ~released & _stands_alone(counts, up_to_peak, since_peak, step)
    return Backlogs(replace(series, values=evened).without(batch[:, None] & (since_peak == 0)), released, batch)


def _dip_made_good(up_to_peak: Array, scatter: Array, step: int) -> np.ndarray:
    """The length of the clearest dip that the last column makes good, or 0."""
    release = up_to_peak[:, -1]
    # The return to the level from before a dip is no release.
    long_run_level = median_of_known(up_to_peak[:, -1 - _LONG_RUN_UNITS * step : -1])[:, 0]
    best_length = np.zeros(len(release), dtype=np.intp)
    best_errors = np.full(len(release), _CLEAR_ERRORS)
    for length in range(1, _LONGEST_DIP_UNITS * step + 1):
        dip = up_to_peak[:, -1 - length : -1].mean(axis=-1)
        usual = up_to_peak[:, -1 - length - _BASELINE_UNITS * step : -1 - length].mean(axis=-1)
        sd = np.sqrt(usual + scatter * usual**2)
        shortfall = length * (usual - dip)
        excess = release - usual

        errors = divide(shortfall, sd * np.sqrt(length))
        is_dip = (errors > best_errors) & (dip * _CLEAR_FACTOR < usual)
        is_release = (excess > _CLEAR_ERRORS * sd) & (release > _CLEAR_FACTOR * np.fmax(usual, long_run_level))
        balances = (excess > _SHARE_MADE_GOOD * shortfall) & (_SHARE_MADE_GOOD * excess < shortfall)
        matters = excess > np.maximum(_LEAST_BACKLOG_UNITS * usual * step, _LEAST_BACKLOG_CASES)
        found = is_dip & is_release & balances & matters
        best_length = np.where(found, length, best_length)
        best_errors = np.where(found, errors, best_errors)
    return best_length


def _stands_alone(counts: Array, up_to_peak: Array, since_peak: np.ndarray, step: int) -> Mask:
    peak_cases = up_to_peak[:, -1]
    is_near = (since_peak != 0) & (np.abs(since_peak) <= _BASELINE_UNITS * step)
    highest_near = np.fmax.reduce(np.where(is_near, counts, np.nan), axis=-1)
    stands_out = (peak_cases > _BATCH_FACTOR * highest_near) & (peak_cases - highest_near >= _BATCH_EXCESS_CASES)
    before = up_to_peak[:, -1 - _BASELINE_UNITS * step : -1]
    is_established = step * before.mean(axis=-1) >= _ESTABLISHED_CASES
    # A whole week or month that leaps may be an outbreak's start. Only the next one can tell.
    can_tell = (step > 1) | ((since_peak > 0) & ~np.isnan(counts)).any(axis=-1)
    return np.asarray(stands_out & is_established & can_tell)
