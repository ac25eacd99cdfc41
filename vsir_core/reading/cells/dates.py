"""Dates as people write them, to ordinal days."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array
from vsir_core.datasets.questions import QuestionError, Remedy
from vsir_core.reading.asking import ask
from vsir_core.reading.cells.meanings import fold

MONTHS = (
    "january enero janeiro janvier januar janner gennaio januari январь января",
    "february febrero fevereiro fevrier februar febbraio februari февраль февраля",
    "march marzo marco mars marz maerz mrz maart mrt maret marts март марта",
    "april abril avril aprile апрель апреля",
    "may mayo maio mai maggio mei maj маи мая",
    "june junio junho juin juni giugno июнь июня",
    "july julio julho juillet juli luglio июль июля",
    "august agosto aout augustus augusti agustus август августа",
    "september septiembre setiembre setembro septembre settembre сентябрь сентября",
    "october octubre outubro octobre oktober ottobre октябрь октября",
    "november noviembre novembro novembre ноябрь ноября",
    "december diciembre dezembro decembre dezember desember dicembre декабрь декабря",
)
# Every abbreviation of three letters or more. "Jui" could be juin or juillet.
MONTH_OF = {
    name[:length]: month
    for month, names in enumerate(MONTHS, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
ORDERS = ("dmy", "mdy", "ymd")
YEARS = range(1000, 9000)  # 0001-01-01 and 9999-12-31 stand for "no date"

_TIME = re.compile(
    r"(?:t|,? +(?:at )?)(\d\d?)[:h](\d\d)(?::\d\d(?:[.,]\d+)?)? ?([ap]\.?m\.?)? ?(?:z|[a-z]{3,4})? ?(?:[+-]\d\d:?\d*)?"
)
_THREE_NUMBERS = re.compile(r"(?:[a-z]+\.?,? )?(\d{1,4}) ?[-/.年년 ] ?(\d\d?) ?[-/.月월 ] ?(\d{1,4}) ?[日号일.]?")
_MISTYPED = re.compile(r"(?=.*\d{4})(\d{1,4})(?:[-/.](\d\d?)[-/.,;:_]{1,2}|[-/.,;:_]{1,2}(\d\d?)[-/.])(\d{1,4})")
_TWO_NUMBERS = re.compile(r"(\d\d?) ?([-/.月월]) ?(\d\d?) ?[日号일.]?")
_EIGHT_DIGITS = re.compile(r"(19|20)\d{6}(\.0+)?")
_EXCEL_SERIAL = re.compile(r"[2-7]\d{4}([.,]\d+)?")
_ISO_WEEK_DAY = re.compile(r"(\d{4})-?w(\d\d)-([1-7])")
_UNTIL = re.compile(r" (?:to|a|al|au|bis|tot|t/m|по) |\.\.+| ?[-–—~～/至] ?")
_MONTH_MARKS = "月월"

_EXCEL_ZERO = date(1899, 12, 30).toordinal()
_FIRST_SHORT_YEAR_OF_THE_1900S = 69  # as in POSIX
_MINUTES_PER_DAY = 1440
_NO_DAY = (np.nan,) * len(ORDERS)
# Among this many days that can be read in only one way, a single one that cannot is not worth a question.
_MIN_SURE_DAYS = 20


class DateOrderError(QuestionError):
    """Both day-first and month-first fit."""


def full_year(digits: str) -> int:
    """Read a year of four digits, or of two."""
    year = int(digits)
    if len(digits) != 2:
        return year
    return year + (2000 if year < _FIRST_SHORT_YEAR_OF_THE_1900S else 1900)


@lru_cache(maxsize=100_000)
def readings(word: str, serials: bool = False) -> tuple[float, ...]:
    """Read a word as a date in every order of day, month and year.

    Parameters
    ----------
    word
        A date, or a range of dates, which stands for its last.
    serials
        Whether a number such as 45000 is a day as Excel counts them.

    Returns
    -------
    tuple[float, ...]
        The ordinal day under each of `ORDERS`, or NaN. A time of day is the fraction.
    """
    if not 4 < len(word) < 60:
        return _NO_DAY
    text = " ".join(fold(word).lstrip("'").split())
    text, time = _without_time(text)
    days = _one_day(text, serials)
    if len(text) > 10 and not _any_day(days):
        days = _end_of_range(text)
    return tuple(day + time for day in days)


def is_date(word: str, serials: bool = False) -> bool:
    """Tell whether a word is a date in some order. The arguments are those of `readings`."""
    return _any_day(readings(word, serials))


def is_range(word: str) -> bool:
    """Tell whether a word runs from one date to another."""
    text = fold(word)
    return not _any_day(_one_day(text, serials=True)) and _any_day(_end_of_range(text))


def lacks_year(word: str, expected: bool = False) -> bool:
    """Tell whether a word is a day and a month. 3.4 or 3-4 passes for one only where a date is `expected`."""
    if not 2 < len(word) < 25:
        return False
    text = fold(word)
    if match := _TWO_NUMBERS.fullmatch(text):
        first, mark, second = match.groups()
        return (expected or mark in _MONTH_MARKS) and is_date(f"{first}/{second}/2000")
    month, numbers = _month_and_numbers(text)
    has_one_day = len(numbers) == 1 and len(numbers[0]) <= 2
    return bool(month) and has_one_day and len(re.findall(r"[^\W\d]{3,}", text)) <= 2


def with_year(word: str, year: int) -> str:
    """Complete a day and a month. Any other word stays as it is."""
    if not lacks_year(word, expected=True):
        return word
    if match := _TWO_NUMBERS.fullmatch(fold(word)):
        first, mark, second = match.groups()
        return f"{year}-{first}-{second}" if mark in _MONTH_MARKS else f"{first}/{second}/{year}"
    return f"{word} {year}"


def parse_dates(words: list[str], label: str, order: str | None) -> tuple[Array, str | None]:
    """Read a column's dates, all in the one order that suits the column.

    Parameters
    ----------
    words
        Its distinct words.
    label
        What to call it in a question.
    order
        One of `ORDERS`, if the user has said.

    Returns
    -------
    tuple[Array, str or None]
        Each word's ordinal day or NaN, and the order if it mattered.

    Raises
    ------
    DateOrderError
        If day-first and month-first fit equally well.
    """
    days = np.array([readings(word, serials=True) for word in words]).reshape(-1, len(ORDERS)).T
    if order:
        return days[ORDERS.index(order)], order
    day_first, month_first, year_first = days
    is_sure = day_first == month_first
    is_in_doubt = ~is_sure & ~np.isnan(days).all(axis=0)
    if _has_year_first(days):
        return year_first, "ymd" if is_in_doubt.any() else None
    if not is_in_doubt.any():
        return day_first, None

    unreadable = [np.isnan(reading).sum() for reading in (day_first, month_first)]
    if unreadable[0] != unreadable[1]:
        best = int(np.argmin(unreadable))
        return days[best], ORDERS[best]
    if is_sure.sum() > is_in_doubt.sum():
        fitting = [index for index in (0, 1) if _lie_among(days[index, is_in_doubt], day_first[is_sure])]
        if len(fitting) == 1:
            return days[fitting[0]], ORDERS[fitting[0]]
    if is_in_doubt.sum() == 1 and is_sure.sum() >= _MIN_SURE_DAYS:
        return np.where(is_sure, day_first, np.nan), None
    cause = f"the dates in {label} could be day/month or month/day ({words[is_in_doubt.argmax()]})."
    raise ask(cause, "Which comes first?", Remedy("date_order", options=("dmy", "mdy")), kind=DateOrderError)


def _lie_among(days: Array, others: Array) -> bool:
    return bool(((days >= others.min() - DAYS_PER_WEEK) & (days <= others.max() + DAYS_PER_WEEK)).all())


def _has_year_first(days: Array) -> bool:
    """20/03/01, 20/03/02 and 20/03/03 are three days, not three years."""
    dated = days[:, ~np.isnan(days).all(axis=0)]
    if dated.shape[1] < 3:
        return False
    day_first_span, month_first_span, year_first_span = np.ptp(dated, axis=1)
    other_span = np.fmin(day_first_span, month_first_span)
    return bool(other_span > 700 and other_span > 4 * year_first_span)


def _any_day(days: tuple[float, ...]) -> bool:
    return any(day > 0 for day in days)


def _without_time(text: str) -> tuple[str, float]:
    """The rest of the text, and its time as a fraction of the day."""
    clock = _TIME.search(text)
    if not clock:
        return text, 0.0
    hour = int(clock[1])
    if half_of_day := clock[3]:
        hour = hour % 12 + (12 if half_of_day.startswith("p") else 0)
    fraction = (hour * 60 + int(clock[2])) / _MINUTES_PER_DAY
    return text[: clock.start()] + text[clock.end() :], min(fraction, 0.9999)


def _day(year: str, month: str | int, day: str) -> float:
    if len(year) not in (2, 4) or full_year(year) not in YEARS:
        return np.nan
    try:
        return date(full_year(year), int(month), int(day)).toordinal()
    except ValueError:
        return np.nan


def _month_and_numbers(text: str) -> tuple[int | None, list[str]]:
    words = re.findall(r"[a-zа-я]+", text)
    months = [MONTH_OF[word] for word in words if word in MONTH_OF]
    is_brief = sum(len(word) > 2 for word in words) <= 3
    # The last is taken, since a weekday comes first and may look like a month ("mar" for martes).
    month = months[-1] if months and is_brief else None
    return month, re.findall(r"\d+", text)


def _one_day(text: str, serials: bool) -> tuple[float, ...]:
    match = _THREE_NUMBERS.fullmatch(text) or _MISTYPED.fullmatch(text)
    if not match:
        return (_unambiguous_day(text, serials),) * len(ORDERS)
    first, second, third = filter(None, match.groups())
    if len(first) == 4 or "年" in text:
        return (_day(first, second, third),) * len(ORDERS)
    return _day(third, second, first), _day(third, first, second), _day(first, second, third)


def _unambiguous_day(text: str, serials: bool) -> float:
    if _EIGHT_DIGITS.fullmatch(text):
        return _day(text[:4], text[4:6], text[6:8])
    if _EXCEL_SERIAL.fullmatch(text):
        return _EXCEL_ZERO + float(text.replace(",", ".")) if serials else np.nan
    if _ISO_WEEK_DAY.fullmatch(text):
        with suppress(ValueError):
            return date.fromisoformat(text.upper()).toordinal()
    month, numbers = _month_and_numbers(text)
    if not month or len(numbers) != 2:
        return np.nan
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _day(year, month, day[:3])


def _end_of_range(text: str) -> tuple[float, ...]:
    """As in "7 Jan 2024 - 13 Jan 2024", "07.01.-13.01.2024" or "Jan 7-13, 2024"."""
    for mark in _UNTIL.finditer(text):
        month, numbers = _month_and_numbers(text[: mark.start()])
        end = text[mark.end() :].strip(" )")
        if month and re.fullmatch(r"\d\d?,? \d{4}", end):
            end = f"{MONTHS[month - 1][:3]} {end}"
        if not numbers or len(end) < 8:
            continue
        days = _one_day(end, serials=False)
        if _any_day(days):
            return days
    return _NO_DAY
