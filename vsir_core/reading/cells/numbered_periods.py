"""Weeks and months. A period's count belongs to its last day."""

import calendar
import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from epiweeks import Week

from vsir_core.arrays import Array
from vsir_core.reading.cells.dates import MONTH_OF, YEARS
from vsir_core.reading.cells.meanings import Meaning, fold

WEEK, MONTH, EITHER = "week", "month", "week or month"
SYSTEMS = {"iso": "ISO weeks, which end on Sunday", "mmwr": "MMWR weeks, which end on Saturday"}
_MARK = r"(?:epi ?)?(?:w|wk|kw|cw|ew|s|se|week|woche|sem|semana|semaine|settimana|неделя|第)"
_YEAR, _NUMBER = r"(?P<year>(?:19|20)\d\d)", r"(?P<number>\d\d?)(?:\.0)?"
_FORMS = [
    (WEEK, re.compile(rf"(?:{_YEAR}[-/ _年,]*)?{_MARK}[-._ ]*{_NUMBER}[周週]?")),
    (WEEK, re.compile(rf"{_MARK}[-._ ]*{_NUMBER}(?:[-/, ]+| of | de ){_YEAR}")),
    (WEEK, re.compile(rf"(?:{_YEAR}[年년] ?)?{_NUMBER}(?:[周週]|주차?)")),
    (MONTH, re.compile(rf"(?:{_YEAR}[年년] ?)?{_NUMBER}[月월]")),
    (MONTH, re.compile(rf"{_YEAR}[- ]?m{_NUMBER}")),
    (EITHER, re.compile(rf"{_YEAR}[-/ _]{_NUMBER}")),
    (EITHER, re.compile(rf"{_NUMBER}[-/ ]{_YEAR}")),
]
_JOINED = re.compile(rf"{_YEAR}\.?(?P<number>\d\d)(?:\.0)?")
_NAMED_MONTH = re.compile(r"(?:(\d{4})[-/ ]+)?([^\W\d]+)\.?(?:[-/, ]+(?:de )?(\d{4}|\d\d))?")


class Numbered(NamedTuple):
    unit: str
    year: int | None
    number: int


def unit_named(said: Meaning) -> str:
    """What a header says that its column counts in; '' if it names no time."""
    if said.role or said.has("never"):
        return ""
    if said.has("week") or (said.has("epi", "mmwr") and not said.has("year", "date", "code")):
        return WEEK
    return MONTH if said.has("month") else EITHER if said.has("date") else ""


@lru_cache(maxsize=50_000)
def numbered(word: str, unit: str = "") -> Numbered | None:
    """The week or month that a word names, under a header that names this unit."""
    text, known = " ".join(fold(word[:40]).split()), unit in (WEEK, MONTH)
    for own, form in [*_FORMS, *([(EITHER, _JOINED)] if unit else [])]:
        if (match := form.fullmatch(text)) and 0 < int(match["number"]) <= 53:
            year = int(match["year"]) if match["year"] else None
            return Numbered(unit if known and own == EITHER else own, year, int(match["number"]))
    if known and re.fullmatch(_NUMBER, text):
        return Numbered(unit, None, int(float(text)))
    if (match := _NAMED_MONTH.fullmatch(text)) and match[2] in MONTH_OF:
        digits = match[1] or match[3] or ""
        if len(digits) == 4 or unit == MONTH:
            year = int(f"20{digits}"[-4:]) if digits else None
            return Numbered(MONTH, year, MONTH_OF[match[2]])
    return None


def _last_day(unit: str, year: int | None, number: int, system: str) -> float:
    if year is None or year not in YEARS:
        return np.nan
    try:
        if unit == MONTH:
            return date(year, number, calendar.monthrange(year, number)[1]).toordinal()
        return Week(year, number, "iso" if system == "iso" else "cdc").enddate().toordinal()
    except ValueError:
        return np.nan


def last_days(periods: Sequence[Numbered | None], unit: str, system: str = "iso") -> Array:
    return np.array([_last_day(unit, one.year, one.number, system) if one else np.nan for one in periods], dtype=float)


def shared_unit(periods: Sequence[Numbered | None]) -> str:
    """2024-03 is a month, unless 2024-13 stands beside it."""
    units = {one.unit for one in periods if one}
    return WEEK if WEEK in units or (EITHER in units and any(one and one.number > 12 for one in periods)) else MONTH


def turns_of_the_year(places: Array) -> np.ndarray:
    """0 or 1 for each of some places in the year, from 0 to 1, that are listed in order of time or against it."""
    known = np.flatnonzero(np.isfinite(places))
    steps = np.diff(places[known])
    later = np.zeros(len(places), dtype=int)
    if len(jumps := np.flatnonzero(np.abs(steps) > 0.5)) == 1:
        after = np.arange(len(places)) > known[jumps[0]]
        later[after if steps[jumps[0]] < 0 else ~after] = 1
    return later


def spacing(days: Array) -> str:
    """WEEK or MONTH if the dates come only at such steps, and otherwise ''."""
    distinct = np.unique(np.floor(days[np.isfinite(days)])).astype(int)
    if len(distinct) < 2:
        return ""
    if not (np.diff(distinct) % 7).any():
        return WEEK
    edges = ({date.fromordinal(day + shift).day for day in distinct.tolist()} for shift in (0, 1))
    return MONTH if {1} in edges else ""


def ends_of(starts: Array, unit: str) -> Array:
    """The last days of the weeks or months that start on these days."""
    if unit == WEEK:
        return starts + 6
    dates = (date.fromordinal(int(day)) if day == day else None for day in starts)
    return last_days([Numbered(MONTH, day.year, day.month) if day else None for day in dates], MONTH)
