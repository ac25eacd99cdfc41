"""Zeros that are no counts: days without a report, a late last report, and a total that froze."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vsir_core.arrays import Array, Mask, interpolate, lag, last_true_day, run_length, window_nansum
from vsir_core.counts.series import Series, ending_at

# After this many cases in two weeks, a day without any is a day without a report.
_BUSY_FORTNIGHT_CASES = 70
# Reports have stopped if none follow two weeks or months with this many each, which were not falling steeply.
_CASES_BEFORE_A_FREEZE = 25
_STEEP_FALL = 0.5
# Daily cases had tailed off if so many days before the silence ran at less than that many a week.
_TAIL_DAYS = 3
# Daily reports may pause this many days, or a day longer than they did in the last weeks.
_HARMLESS_PAUSE_DAYS = 2
_WEEKS_OF_PAUSES = 5


class Silences(NamedTuple):
    """Counts without their false zeros. The masks are shaped (regions,).

    Attributes
    ----------
    series
        Each report is spread over the silent days before it, and a silence at the end is blank.
    frozen
        Reports have stopped.
    late
        The last day is silent, though it was not a week before.
    caught_up
        An unusually long silence ended in the last two weeks.
    """

    series: Series
    frozen: Mask
    late: Mask
    caught_up: Mask


def find_silences(series: Series, step: int) -> Silences:
    """Tell the zeros that mean "no report" from those that mean "no case".

    Parameters
    ----------
    series
        Counts.
    step
        7 if they are daily, and otherwise 1.

    Returns
    -------
    Silences
        The counts without those zeros, and what the zeros tell.
    """
    counts = series.values
    columns = np.arange(counts.shape[-1])
    last_case = last_true_day(counts > 0)[:, -1]
    silent_periods = series.last_known - last_case
    after_last_case = columns > last_case[:, None]

    before = ending_at(counts, last_case)
    last_cases = np.nansum(before[:, -step:], axis=-1)
    previous_cases = np.nansum(before[:, -2 * step : -step], axis=-1)
    was_busy = np.minimum(last_cases, previous_cases) >= _CASES_BEFORE_A_FREEZE
    stopped_abruptly = was_busy & (last_cases > _STEEP_FALL * previous_cases)
    if step == 1:
        frozen = stopped_abruptly & (silent_periods > 0)
        nowhere = np.zeros_like(frozen)
        return Silences(series.without(frozen[:, None] & after_last_case), frozen, nowhere, nowhere)

    had_tailed_off = step * np.nansum(before[:, -_TAIL_DAYS:], axis=-1) / _TAIL_DAYS < _CASES_BEFORE_A_FREEZE
    pauses = run_length(before == 0)[:, -_WEEKS_OF_PAUSES * step :]
    pause_is_usual = silent_periods <= np.maximum(pauses.max(axis=-1) + 1, _HARMLESS_PAUSE_DAYS)
    frozen = stopped_abruptly & ~pause_is_usual & ~had_tailed_off
    is_busy = last_cases + previous_cases >= _BUSY_FORTNIGHT_CASES
    awaited = is_busy & ~had_tailed_off & pause_is_usual & (silent_periods > 0) & (silent_periods <= step)
    late = awaited & (ending_at(counts, series.last_known)[:, -1 - step] > 0)

    unreported = _unreported_days(counts, step) & ~after_last_case
    gap_days = run_length(unreported)
    longest_lately = gap_days[:, -2 * step :].max(axis=-1)
    longest_before = gap_days[:, -_WEEKS_OF_PAUSES * step : -2 * step].max(axis=-1)
    caught_up = longest_lately > np.maximum(2 * longest_before, _HARMLESS_PAUSE_DAYS + 1)

    spread = replace(series, values=_spread_over(counts, unreported))
    return Silences(spread.without((frozen | awaited)[:, None] & after_last_case), frozen, late, caught_up)


def _unreported_days(counts: Array, step: int) -> Mask:
    """The runs of zeros that began in a busy fortnight."""
    fortnight = window_nansum(counts, before=2 * step - 1)
    day_before_run = np.maximum(last_true_day(counts != 0), 0)
    was_busy = np.take_along_axis(fortnight, day_before_run, axis=-1) >= _BUSY_FORTNIGHT_CASES
    return np.asarray((counts == 0) & was_busy)


def _spread_over(counts: Array, unreported: Mask) -> Array:
    totals = interpolate(np.where(unreported, np.nan, np.nancumsum(counts, axis=-1)))
    return np.where(np.isnan(counts), np.nan, totals - lag(totals, fill=0))
