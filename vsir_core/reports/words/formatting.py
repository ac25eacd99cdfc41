"""How dates, numbers and lists of names are written on the pages and in the hand-outs."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from math import isnan
from typing import Any

import numpy as np
import pandas as pd

from vsir_core.arrays import Mask
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit
from vsir_core.verdict.words import whole_percent

# One region's row of the table from `Estimates.status`.
StatusRow = Mapping[Any, Any] | pd.Series

NO_VALUE = "–"

# Outside these limits a chance is given as "under 5%" or "over 95%".
_LOWEST_STATED_CHANCE = 0.05
_HIGHEST_STATED_CHANCE = 0.95
# From this size on, a reported share or level is written as a whole number.
_WHOLE_VALUE_FROM = 100
# A date that follows a quotation mark, or is part of a longer word, is not matched.
_ISO_DATE = re.compile(r"(?<![\w\"-])\d{4}-\d\d-\d\d(?![\w-])")


def day_name(day: date) -> str:
    """Write a date for a reader.

    Parameters
    ----------
    day
        The date.

    Returns
    -------
    str
        Such as "3 Feb 2020".
    """
    return f"{day.day} {day:%b %Y}"


def period_name(end: date, unit: Unit) -> str:
    """Name a week or a month, as it would follow the word "in".

    Parameters
    ----------
    end
        Its last day.
    unit
        Its length.

    Returns
    -------
    str
        Such as "the week to 21 Mar 2025" or "March 2025".
    """
    return f"{end:%B %Y}" if unit is Unit.MONTH else f"the {unit} to {day_name(end)}"


def _day_name_of_match(match: re.Match[str]) -> str:
    try:
        return day_name(date.fromisoformat(match[0]))
    except ValueError:
        return match[0]


def with_day_names(text: str) -> str:
    """Rewrite the ISO dates in a text, as notes and the command line give them, in the manner of `day_name`.

    Parameters
    ----------
    text
        A note or a reason.

    Returns
    -------
    str
        The text with "2020-02-03" as "3 Feb 2020". Quoted and impossible dates stay as they are.
    """
    return _ISO_DATE.sub(_day_name_of_match, text)


def join_names(names: Sequence[str], most: int = 4) -> str:
    """Join names as a sentence would, and cut a long list short.

    Parameters
    ----------
    names
        At least one name, the most important first.
    most
        How many names a shortened list keeps. A list is never shortened by just one name.

    Returns
    -------
    str
        Such as "A, B and C", or "A, B and 5 more".
    """
    if len(names) > most + 1:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    if len(names) == 1:
        return names[0]
    return f"{', '.join(names[:-1])} and {names[-1]}"


def regions_by_cases(status: pd.DataFrame, rows: "Mask | pd.Series[bool]") -> list[str]:
    """Name the chosen regions in the order in which a sentence should list them.

    Parameters
    ----------
    status
        A table from `Estimates.status`.
    rows
        True for each row to name.

    Returns
    -------
    list
        Those with the highest value in the last period come first, since a sentence names only the first few.
    """
    chosen = np.asarray(rows)
    cases = status["last_period"].to_numpy()[chosen]
    regions = status["region"].to_numpy()[chosen]
    order = (-cases).argsort(kind="stable")
    return list(regions[order])


def count_with_noun(number: int, noun: str) -> str:
    """Write a count with its noun in the singular or the plural.

    Parameters
    ----------
    number
        The count.
    noun
        The singular of a noun whose plural adds an "s".

    Returns
    -------
    str
        Such as "1 case" or "1,200 cases".
    """
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def rounded_count(count: float, significant_figures: int = 2) -> str:
    """Write an estimated count with no more precision than it deserves.

    Parameters
    ----------
    count
        The estimate.
    significant_figures
        How many digits to keep.

    Returns
    -------
    str
        A whole number, such as "1,200" for 1234.
    """
    rounded = float(f"{count:.{significant_figures}g}")
    return f"{rounded:,.0f}"


def value_text(value: float, measure: Measure) -> str:
    """Write a reported value on its own scale.

    Parameters
    ----------
    value
        A count, a share in percent or a level, or NaN.
    measure
        Which of them it is.

    Returns
    -------
    str
        Such as "1,234", "4.25%" or "0.0312", or a dash for NaN.
    """
    if isnan(value):
        return NO_VALUE
    if measure == Measure.COUNT or abs(value) >= _WHOLE_VALUE_FROM:
        number = f"{round(value):,}"
    else:
        number = np.format_float_positional(value, precision=3, fractional=False, trim="-")
    return f"{number}%" if measure == Measure.SHARE else number


def estimate_text(value: float, measure: Measure) -> str:
    """Write an estimated or forecast value to two significant figures.

    Parameters
    ----------
    value
        A count, a share in percent or a level.
    measure
        Which of them it is.

    Returns
    -------
    str
        Such as "1,200" or "4.3%".
    """
    if measure == Measure.COUNT:
        return rounded_count(round(value))
    return value_text(float(f"{value:.2g}"), measure)


def count_with_range(middle: float, low: float, high: float) -> str:
    """Write a count and its range, all rounded alike, and finely enough to tell the ends apart.

    Parameters
    ----------
    middle
        The count.
    low, high
        The ends of its range.

    Returns
    -------
    str
        Such as "5,200 (4,100 to 6,900)". The rounding keeps two digits of the range's width.
    """
    width = max(high - low, 1)
    digits_dropped = max(int(np.log10(width)) - 1, 0)
    middle, low, high = (round(float(value), -digits_dropped) for value in (middle, low, high))
    return f"{middle:,.0f} ({low:,.0f} to {high:,.0f})"


def r_text(r: float, low: float, high: float) -> str:
    """Write a reproduction number with its interval.

    Parameters
    ----------
    r
        The estimate, or NaN if there is none.
    low, high
        The ends of its interval, or NaN for a method without one.

    Returns
    -------
    str
        Such as "1.20 (1.05 to 1.36)", or a dash if there is no estimate.
    """
    if isnan(r):
        return NO_VALUE
    if isnan(low):
        return f"{r:.2f}"
    return f"{r:.2f} ({low:.2f} to {high:.2f})"


def chance_text(chance: float) -> str:
    """Write a probability in percent, without ever claiming certainty.

    Parameters
    ----------
    chance
        From 0 to 1, or NaN.

    Returns
    -------
    str
        Such as "under 5%", "62%" or "over 95%", or a dash for NaN.
    """
    if isnan(chance):
        return NO_VALUE
    if chance < _LOWEST_STATED_CHANCE:
        return f"under {_LOWEST_STATED_CHANCE:.0%}"
    if chance > _HIGHEST_STATED_CHANCE:
        return f"over {_HIGHEST_STATED_CHANCE:.0%}"
    return f"{whole_percent(chance)}%"


def signed_percent(change: float) -> str:
    """Write a change with its sign.

    Parameters
    ----------
    change
        In percent, or NaN.

    Returns
    -------
    str
        Such as "+12%", "0%" or "−8%", or a dash for NaN.
    """
    if isnan(change):
        return NO_VALUE
    whole = round(change)
    if whole == 0:
        return "0%"
    sign = "+" if whole > 0 else "−"
    return f"{sign}{abs(whole):,}%"
