"""Dates as people write them, to day numbers."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache

import numpy as np

from vsir_core.arrays import Array
from vsir_core.datasets.questions import QuestionError, Remedy
from vsir_core.reading.asking import ask
from vsir_core.reading.cells.meanings import fold

MONTHS = (
    "january enero janeiro janvier januar janner gennaio januari январь января",
    "february febrero fevereiro fevrier februar febbraio februari февраль февраля",
    "march marzo marco mars marz maerz mrz maart mrt март марта",
    "april abril avril aprile апрель апреля",
    "may mayo maio mai maggio mei маи мая",
    "june junio junho juin juni giugno июнь июня",
    "july julio julho juillet juli luglio июль июля",
    "august agosto aout augustus август августа",
    "september septiembre setiembre setembro septembre settembre сентябрь сентября",
    "october octubre outubro octobre oktober ottobre октябрь октября",
    "november noviembre novembro novembre ноябрь ноября",
    "december diciembre dezembro decembre dezember dicembre декабрь декабря",
)
MONTH_OF = {
    name[:length]: month
    for month, names in enumerate(MONTHS, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_TIME = re.compile(
    r"(?:t|,? +(?:at )?)(\d\d?)[:h](\d\d)(?::\d\d(?:[.,]\d+)?)? ?([ap]\.?m\.?)? ?(?:z|[a-z]{3,4})? ?(?:[+-]\d\d:?\d*)?"
)
_THREE = re.compile(r"(?:[a-z]+\.?,? )?(\d{1,4}) ?[-/.年년 ] ?(\d\d?) ?[-/.月월 ] ?(\d{1,4}) ?[日号일.]?")
_MISTYPED = re.compile(r"(?=.*\d{4})(\d{1,4})(?:[-/.](\d\d?)[-/.,;:_]{1,2}|[-/.,;:_]{1,2}(\d\d?)[-/.])(\d{1,4})")
_TWO = re.compile(r"(\d\d?) ?([-/.月월]) ?(\d\d?) ?[日号일.]?")
_UNTIL = re.compile(r" (?:to|a|al|au|bis|tot|t/m|по) |\.\.+| ?[-–—~～/至] ?")
_ISO_DAY = re.compile(r"(\d{4})-?w(\d\d)-([1-7])")
_EXCEL_ZERO = date(1899, 12, 30).toordinal()
ORDERS = ("dmy", "mdy", "ymd")
YEARS = range(1000, 9000)  # 0001-01-01 and 9999-12-31 stand for "no date"


def _day(year: str | int, month: str | int, day: str | int) -> float:
    number = int(year)
    if len(str(year)) == 2:
        number += 2000 if number < 69 else 1900
    try:
        return (
            date(number, int(month), int(day)).toordinal() if len(str(year)) in (2, 4) and number in YEARS else np.nan
        )
    except ValueError:
        return np.nan


def _month_and_numbers(text: str) -> tuple[int | None, list[str]]:
    words = re.findall(r"[a-zа-я]+", text)
    # A weekday comes first, and may look like a month ("mar" for martes).
    months = [MONTH_OF[word] for word in words if word in MONTH_OF]
    brief = len([word for word in words if len(word) > 2]) <= 3
    return months[-1] if months and brief else None, re.findall(r"\d+", text)


def _plain(text: str, serials: bool) -> float:
    """A date that can be read in only one way."""
    if re.fullmatch(r"(19|20)\d{6}(\.0+)?", text):
        return _day(text[:4], text[4:6], text[6:8])
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):
        return _EXCEL_ZERO + float(text.replace(",", ".")) if serials else np.nan
    if _ISO_DAY.fullmatch(text):
        with suppress(ValueError):
            return date.fromisoformat(text.upper()).toordinal()
    month, numbers = _month_and_numbers(text)
    if month and len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return _day(year, month, day[:3])
    return np.nan


def _one_day(text: str, serials: bool) -> tuple[float, ...]:
    if not (match := _THREE.fullmatch(text) or _MISTYPED.fullmatch(text)):
        return (_plain(text, serials),) * 3
    first, second, third = filter(None, match.groups())
    if len(first) == 4 or "年" in text:
        return (_day(first, second, third),) * 3
    return _day(third, second, first), _day(third, first, second), _day(first, second, third)


def _end_of_range(text: str) -> tuple[float, ...]:
    """As in "7 Jan 2024 - 13 Jan 2024", "07.01.-13.01.2024" or "Jan 7-13, 2024"."""
    for mark in _UNTIL.finditer(text):
        start, end = text[: mark.start()], text[mark.end() :].strip(" )")
        month, numbers = _month_and_numbers(start)
        if month and re.fullmatch(r"\d\d?,? \d{4}", end):
            end = f"{MONTHS[month - 1][:3]} {end}"
        if numbers and len(end) > 7 and not np.isnan(days := _one_day(end, False)).all():
            return days
    return (np.nan,) * 3


@lru_cache(maxsize=100_000)
def readings(word: str, serials: bool = False) -> tuple[float, ...]:
    """The day that a word means under each of ORDERS, or NaN. A time of day is the fraction."""
    if not 4 < len(word) < 60:
        return (np.nan,) * 3
    text, time = " ".join(fold(word).lstrip("'").split()), 0.0
    if clock := _TIME.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[3][0] == "p") if clock[3] else int(clock[1])
        time = min((hour * 60 + int(clock[2])) / 1440, 0.9999)
        text = text[: clock.start()] + text[clock.end() :]
    days = _one_day(text, serials)
    if len(text) > 10 and all(day != day for day in days):
        days = _end_of_range(text)
    return tuple(day + time for day in days)


def is_date(word: str, serials: bool = False) -> bool:
    return any(day == day for day in readings(word, serials))


def is_range(word: str) -> bool:
    return bool(np.isnan(_one_day(fold(word), True)).all() and not np.isnan(_end_of_range(fold(word))).all())


def with_year(word: str, year: int) -> str:
    """A day and a month, completed. Any other word stays as it is."""
    if not lacks_year(word, True):
        return word
    if match := _TWO.fullmatch(fold(word)):
        return f"{year}-{match[1]}-{match[3]}" if match[2] in "月월" else f"{match[1]}/{match[3]}/{year}"
    return f"{word} {year}"


def lacks_year(word: str, expected: bool = False) -> bool:
    """Whether a word is a day and a month. 3.4 or 3-4 passes for one only where a date is `expected`."""
    if not 2 < len(word) < 25:
        return False
    if match := _TWO.fullmatch(text := fold(word)):
        return (expected or match[2] in "月월") and is_date(f"{match[1]}/{match[3]}/2000")
    month, numbers = _month_and_numbers(text)
    return bool(month) and len(numbers) == 1 and len(numbers[0]) < 3 and len(re.findall(r"[^\W\d]{3,}", text)) < 3


class DateOrderError(QuestionError):
    """Both day-first and month-first fit."""


def parse_dates(words: list[str], label: str, order: str | None) -> tuple[Array, str | None]:
    """Each word's day or NaN, and the order used if it mattered. The whole column decides it."""
    days = np.array([readings(word, True) for word in words]).reshape(-1, 3).T
    day_first, month_first, year_first = days
    differ = ~((day_first == month_first) | np.isnan(days).all(axis=0))
    if order or not differ.any():
        chosen = order or _year_first(days) or "dmy"
        return days[ORDERS.index(chosen)], order
    if _year_first(days):
        return year_first, "ymd"
    misses = np.isnan(day_first).sum(), np.isnan(month_first).sum()
    if misses[0] == misses[1]:
        cause = f"the dates in {label} could be day/month or month/day ({words[differ.argmax()]})."
        raise ask(cause, "Which comes first?", Remedy("date_order", options=("dmy", "mdy")), kind=DateOrderError)
    return (day_first, "dmy") if misses[0] < misses[1] else (month_first, "mdy")


def _year_first(days: Array) -> str | None:
    """20/03/01, 20/03/02, 20/03/03 are three days, not three years."""
    dated = days[:, ~np.isnan(days).all(axis=0)]
    if dated.shape[1] < 3 or np.isnan(dated[2]).any():
        return None
    spans = [np.ptp(reading) if not np.isnan(reading).any() else np.inf for reading in dated]
    return "ymd" if min(spans[:2]) > max(700, 4 * spans[2]) and np.isfinite(min(spans[:2])) else None


def stray_day(days: np.ndarray) -> int | None:
    """A day so far from the others that its year must be mistyped."""
    distinct = np.unique(days)
    if len(distinct) < 3:
        return None
    cut = int(np.diff(distinct).argmax()) + 1
    few, many = sorted([distinct[:cut], distinct[cut:]], key=len)
    gap = distinct[cut] - distinct[cut - 1]
    if len(few) > max(1, len(many) // 10) or gap < max(180, 20 * np.median(np.diff(many))):
        return None
    years = round((few[0] - np.median(many)) / 365.25)
    fits = years and many[0] - 8 <= few[0] - 365.25 * years <= many[-1] + 8
    return int(few[0]) if fits or gap > 5 * 365 else None


def swapped_day(days: np.ndarray) -> int | None:
    """A day that a spreadsheet has turned round: days 1 to 12 then scatter over the year, and the rest stay."""
    dates = [date.fromordinal(int(day)) for day in np.unique(days)]
    turned = {day: day.replace(month=day.day, day=day.month) for day in dates if day.day <= 12}
    if len(turned) < 3 or len(turned) == len(dates):
        return None
    mended = [turned.get(day, day) for day in dates]
    if 3 * (max(mended) - min(mended)) < dates[-1] - dates[0]:
        return max(turned, key=lambda day: abs(day - turned[day])).toordinal()
    return None
