"""Weeks and months that are named by a number or a word. A period's count belongs to its last day."""

import calendar
import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index
from vsir_core.reading.cells.dates import MONTH_OF, YEARS, full_year
from vsir_core.reading.cells.meanings import Meaning, fold
from vsir_core.reading.cells.odd_days import distinct_days

WEEK, MONTH, EITHER = "week", "month", "week or month"
MONTHS_PER_YEAR, MAX_WEEK = 12, 53
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MONDAY, SUNDAY = 0, 6
WEEK_MARK = (
    r"(?:epi ?)?(?:w|wk|kw|cw|ew|s|se|week|woche|sem|semana|semaine|settimana|неделя|第"
    r"|minggu|hafta|tydzien|vecka|uke|uge|viikko)"
)

_WEEKDAY_OF = {name[:3].lower(): weekday for weekday, name in enumerate(WEEKDAYS)}
_START = f"(?P<start>{'|'.join(_WEEKDAY_OF)})"
_YEAR = r"(?P<year>(?:19|20)\d\d)"
_NUMBER = r"(?P<number>\d\d?)(?:\.0)?"
_FORMS = [
    (WEEK, re.compile(rf"(?:{_YEAR}[-/ _年,]*)?{WEEK_MARK}[-._ ]*{_NUMBER}[周週]?")),
    (WEEK, re.compile(rf"[a-z]+ {_YEAR},? {WEEK_MARK} {_NUMBER}")),  # with a word for "year"
    (WEEK, re.compile(rf"{WEEK_MARK}[-._ ]*{_NUMBER}(?:[-/, ]+| of | de ){_YEAR}")),
    (WEEK, re.compile(rf"{_YEAR}-?{_START}w{_NUMBER}")),
    (WEEK, re.compile(rf"{_START} ?w{_NUMBER} {_YEAR}")),
    (WEEK, re.compile(rf"(?:{_YEAR}[年년] ?)?{_NUMBER}(?:[周週]|주차?)")),
    (MONTH, re.compile(rf"(?:{_YEAR}[年년] ?)?{_NUMBER}[月월]")),
    (MONTH, re.compile(rf"{_YEAR}[- ]?m{_NUMBER}")),
    (EITHER, re.compile(rf"{_YEAR}[-/ _]{_NUMBER}")),
    (EITHER, re.compile(rf"{_NUMBER}[-/ ]{_YEAR}")),
]
# Under any other header than one of time, 202403 is a number.
_SIX_DIGITS = (EITHER, re.compile(rf"{_YEAR}\.?(?P<number>\d\d)(?:\.0)?"))
_NAMED_MONTH = re.compile(r"(?:(\d{4}|\d\d)[-/ ]+)?([^\W\d]+)\.?(?:[-/, ']+(?:de )?(\d{4}|\d\d))?")
_SEASON = re.compile(r"((?:19|20)\d\d) ?[-/–_] ?((?:19|20)?\d\d)")
_QUARTER = r"(?:q|t|qtr|quarter|trim|trimestre|quartal) ?[1-4]"
_LONGER_THAN_A_MONTH = re.compile(
    rf"(?:\d{{4}}[-/ ]?)?{_QUARTER}|{_QUARTER}[-/, ]+\d{{4}}|[a-z]{{3,}} ?(?:-|to) ?[a-z]{{3,}} \d{{4}}"
    r"|\d{6}b|\d{4}(?:april|july|oct|nov)(?:s[12])?"  # DHIS2's two months, and its financial years
)
_DHIS2_HEADERS = {("pe",), ("periode",), ("periodid",), ("periodcode",), ("periodname",)}


class Numbered(NamedTuple):
    """A week or a month.

    Attributes
    ----------
    unit
        `WEEK`, `MONTH`, or `EITHER` for a word such as 2024-03.
    year
        None if the word has none.
    number
        Its place in the year, from 1.
    first_weekday
        The day on which the week starts, with 0 for Monday, if the word says so as DHIS2's 2025SunW3 does.
    """

    unit: str
    year: int | None
    number: int
    first_weekday: int | None = None


def unit_named(header: Meaning) -> str:
    """Tell what a header says that its column counts in: `WEEK`, `MONTH`, `EITHER`, or "" if it names no time."""
    if header.role or header.has("never"):
        return ""
    if header.has("week") or (header.has("epi", "mmwr") and not header.has("year", "date", "code")):
        return WEEK
    if header.has("month"):
        return MONTH
    return EITHER if header.has("date") or header.unknown_words in _DHIS2_HEADERS else ""


@lru_cache(maxsize=50_000)
def numbered(word: str, unit: str = "") -> Numbered | None:
    """Read a word as a week or a month.

    Parameters
    ----------
    word
        Such as "2024-W03", "202403" or "March 2024".
    unit
        What its header names. Only that makes a period of "3", "March" or "Mar-24".

    Returns
    -------
    Numbered or None
        None if it is neither.
    """
    text = " ".join(fold(word[:40]).split())
    is_unit_known = unit in (WEEK, MONTH)
    for own_unit, form in [*_FORMS, _SIX_DIGITS] if unit else _FORMS:
        match = form.fullmatch(text)
        if match and 0 < int(match["number"]) <= MAX_WEEK:
            return Numbered(
                unit=unit if is_unit_known and own_unit == EITHER else own_unit,
                year=int(match["year"]) if match["year"] else None,
                number=int(match["number"]),
                first_weekday=_WEEKDAY_OF.get(match.groupdict().get("start", "")),
            )
    if is_unit_known and re.fullmatch(_NUMBER, text):
        return Numbered(unit, None, int(float(text)))

    match = _NAMED_MONTH.fullmatch(text)
    if not match or match[2] not in MONTH_OF or (match[1] and match[3]):
        return None
    digits = match[1] or match[3] or ""
    if len(digits) < 4 and unit != MONTH:
        return None
    return Numbered(MONTH, full_year(digits) if digits else None, MONTH_OF[match[2]])


def is_month_name(word: str) -> bool:
    """Tell whether a word is a month's name and nothing else."""
    return fold(word).rstrip(".") in MONTH_OF


def year_in(word: str) -> int | None:
    """Read a word that is a year and nothing else."""
    return int(word[:4]) if re.fullmatch(r"(19|20)\d\d(\.0)?\*?", word) else None


def season_in(word: str) -> int | None:
    """Read a season such as "2023/24" or "2023-2024" as its first year."""
    match = _SEASON.fullmatch(word)
    if match and str(int(match[1]) + 1).endswith(match[2]):
        return int(match[1])
    return None


def is_longer_than_a_month(word: str) -> bool:
    """Tell whether a word names a quarter, or another run of months."""
    return bool(_LONGER_THAN_A_MONTH.fullmatch(fold(word)))


def shared_unit(periods: Sequence[Numbered | None]) -> str:
    """Decide between `WEEK` and `MONTH` for a column. 2024-03 is a month, unless 2024-13 stands beside it."""
    units = {period.unit for period in periods if period}
    has_high_numbers = any(period.number > MONTHS_PER_YEAR for period in periods if period)
    return WEEK if WEEK in units or (EITHER in units and has_high_numbers) else MONTH


def last_days(periods: Sequence[Numbered | None], unit: str, first_weekday: int = MONDAY) -> Array:
    """Date weeks or months.

    Parameters
    ----------
    periods
        The periods.
    unit
        `WEEK` or `MONTH`.
    first_weekday
        The day on which weeks start, for those that do not say.

    Returns
    -------
    Array
        The ordinal last day of each, or NaN if there is no such period.
    """
    days = np.full(len(periods), np.nan)
    for index, period in enumerate(periods):
        if not period or period.year is None or period.year not in YEARS:
            continue
        if unit == MONTH:
            days[index] = _end_of_month(period.year, period.number)
        else:
            start = first_weekday if period.first_weekday is None else period.first_weekday
            days[index] = _end_of_week(period.year, period.number, start)
    return days


def _end_of_month(year: int, month: int) -> float:
    if not 1 <= month <= MONTHS_PER_YEAR:
        return np.nan
    return date(year, month, calendar.monthrange(year, month)[1]).toordinal()


def _start_of_week_one(year: int, first_weekday: int) -> int:
    """In ISO's weeks, MMWR's and DHIS2's alike, the first is the one that holds 4 January."""
    fourth = date(year, 1, 4)
    return fourth.toordinal() - (fourth.weekday() - first_weekday) % DAYS_PER_WEEK


def _end_of_week(year: int, week: int, first_weekday: int) -> float:
    end = _start_of_week_one(year, first_weekday) + DAYS_PER_WEEK * week - 1
    return end if week > 0 and end < _start_of_week_one(year + 1, first_weekday) else np.nan


def turns_of_the_year(positions: Array) -> Index:
    """Find where a list of periods without years passes New Year.

    Parameters
    ----------
    positions
        How far through its year each is, from 0 to 1, or NaN. They are in order of time, or against it.

    Returns
    -------
    Index
        1 for those in the later year, and otherwise 0. All are 0 unless there is exactly one turn.
    """
    known = np.flatnonzero(np.isfinite(positions))
    steps = np.diff(positions[known])
    turns = np.flatnonzero(np.abs(steps) > 0.5)
    if len(turns) != 1:
        return np.zeros(len(positions), dtype=np.intp)
    is_listed_after = np.arange(len(positions)) > known[turns[0]]
    runs_forwards = steps[turns[0]] < 0
    return np.asarray(is_listed_after == runs_forwards, dtype=np.intp)


def spacing(days: Array) -> str:
    """Give `WEEK` or `MONTH` if some ordinal days come only at such steps, and otherwise ""."""
    distinct = distinct_days(days).astype(int)
    if len(distinct) < 2:
        return ""
    if not (np.diff(distinct) % DAYS_PER_WEEK).any():
        return WEEK
    are_firsts = all(date.fromordinal(day).day == 1 for day in distinct.tolist())
    are_lasts = all(date.fromordinal(day + 1).day == 1 for day in distinct.tolist())
    return MONTH if are_firsts or are_lasts else ""


def ends_of(starts: Array, unit: str) -> Array:
    """Give the last days of the weeks or months that start on some ordinal days."""
    if unit == WEEK:
        return starts + DAYS_PER_WEEK - 1
    dates = [date.fromordinal(int(day)) if np.isfinite(day) else None for day in starts]
    return np.array([_end_of_month(day.year, day.month) if day else np.nan for day in dates])
