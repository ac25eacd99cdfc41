"""Dates that can be read, but that the others in their column show to be wrong."""

from datetime import date

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, Mask

_DAYS_PER_YEAR = 365.25
_MAX_MISTYPED_DAYS = 50
_MIN_GAP_OF_A_WRONG_YEAR = 180
_GAP_BEYOND_DOUBT = 5 * 365
_USUAL_GAPS = 20
_MARGIN_DAYS = 8
# These are set by judgement. An index case may come months before an outbreak, so the early gap is the longer.
_MIN_LATE_GAP = 90
_MIN_EARLY_GAP = 365
_LONGEST_OTHER_GAPS = 4
_MAX_ISOLATED_SHARE = 0.02
_MIN_OTHER_CASES = 10


def distinct_days(days: Array) -> Array:
    """List the whole days that occur, in order and without NaN."""
    distinct = pd.unique(days)
    return np.unique(np.floor(distinct[np.isfinite(distinct)]))


def has_wrong_year(days: Array) -> Mask:
    """Find the days so far from the others that their year must be mistyped, or a filler such as 1900-01-01.

    Parameters
    ----------
    days
        Ordinal days, or NaN.

    Returns
    -------
    Mask
        One for each.
    """
    distinct = distinct_days(days)
    wrong: list[float] = []
    while len(wrong) < _MAX_MISTYPED_DAYS and (day := _day_with_wrong_year(distinct)) is not None:
        wrong.append(day)
        distinct = distinct[distinct != day]
    return np.isin(np.floor(days), wrong) if wrong else np.zeros(len(days), dtype=bool)


def _day_with_wrong_year(distinct: Array) -> float | None:
    if len(distinct) < 3:
        return None
    gaps = np.diff(distinct)
    few, many = sorted(np.split(distinct, [gaps.argmax() + 1]), key=len)
    if len(few) > max(1, len(many) // 10):
        return None
    if gaps.max() < max(_MIN_GAP_OF_A_WRONG_YEAR, _USUAL_GAPS * np.median(np.diff(many))):
        return None
    years_off = round((few[0] - np.median(many)) / _DAYS_PER_YEAR)
    mended = few[0] - _DAYS_PER_YEAR * years_off
    fits_another_year = years_off and many[0] - _MARGIN_DAYS <= mended <= many[-1] + _MARGIN_DAYS
    return float(few[0]) if fits_another_year or gaps.max() > _GAP_BEYOND_DOUBT else None


def is_isolated(days: Array) -> Mask:
    """Find the few cases that come long after all the others, or more than a year before them.

    Parameters
    ----------
    days
        The ordinal day of each case, or NaN.

    Returns
    -------
    Mask
        One for each. A rare disease has long gaps throughout, so none of its cases is isolated.
    """
    ordered = np.sort(days[np.isfinite(days)])
    few = max(2, int(_MAX_ISOLATED_SHARE * len(ordered)))
    if len(ordered) < _MIN_OTHER_CASES + few:
        return np.zeros(len(days), dtype=bool)
    gaps = np.diff(ordered)
    is_unusual = gaps > _LONGEST_OTHER_GAPS * gaps[few:-few].max()
    early = np.flatnonzero((is_unusual & (gaps > _MIN_EARLY_GAP))[:few])
    late = np.flatnonzero((is_unusual & (gaps > _MIN_LATE_GAP))[-few:])
    first = ordered[early[-1] + 1] if len(early) else ordered[0]
    last = ordered[len(gaps) - few + late[0]] if len(late) else ordered[-1]
    return np.asarray((days < first) | (days > last))


def swapped_day(days: Array) -> date | None:
    """Find a day that a spreadsheet has turned round: days 1 to 12 then scatter over the year, and the rest stay.

    Parameters
    ----------
    days
        Ordinal days, or NaN.

    Returns
    -------
    date or None
        The one that has moved furthest.
    """
    dates = [date.fromordinal(int(day)) for day in distinct_days(days)]
    turned = {day: day.replace(month=day.day, day=day.month) for day in dates if day.day <= 12}
    if len(turned) < 3 or len(turned) == len(dates):
        return None
    mended = [turned.get(day, day) for day in dates]
    if 3 * (max(mended) - min(mended)) >= dates[-1] - dates[0]:
        return None
    return max(turned, key=lambda day: abs(day - turned[day]))
