"""The words of one column, or of the header row, to the days that their counts belong to."""

import re
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from vsir_core.arrays import Array
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import Remedy
from vsir_core.reading.asking import ask, asking_note
from vsir_core.reading.cells.dates import is_date, is_range, lacks_year, parse_dates, with_year
from vsir_core.reading.cells.meanings import Meaning, meaning
from vsir_core.reading.cells.numbered_periods import (
    MONTH,
    SYSTEMS,
    WEEK,
    Numbered,
    ends_of,
    last_days,
    numbered,
    shared_unit,
    spacing,
    turns_of_the_year,
    unit_named,
)

_MONDAY, _SUNDAY = 0, 6


@dataclass(frozen=True)
class Heading:
    """What stands above some dates."""

    label: str  # for messages
    said: Meaning
    around: Meaning  # what the title and the other headers of weeks and years say
    title: str  # with the file's name


@dataclass(frozen=True)
class Days:
    days: Array  # NaN for a word that is no date
    as_written: Array  # with weeks taken for ISO's, and no date moved to its period's end
    order: str | None = None
    notes: tuple[Note, ...] = ()


def is_time(word: str, unit: str = "") -> bool:
    """Whether a word names a day, a week or a month, under a header that names this unit."""
    if is_date(word, serials=bool(unit)):
        return True
    period = numbered(word, unit)
    return (period is not None and not re.fullmatch(r"\d\d?(\.0)?", word)) or lacks_year(word, bool(unit))


def _first_year(heading: Heading, example: str, choices: Choices, notes: list[Note]) -> int:
    if choices.year:
        return int(choices.year)
    if len(named := set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", heading.title))) == 1:
        cause = f"The dates lack a year, so they start in {min(named)}, as the title or the file's name says."
        notes.append(asking_note(None, "reading", cause, "Is that right?", Remedy("year"), "If not, give {}."))
        return int(min(named))
    cause = f'the dates in {heading.label} lack a year ("{example}").'
    raise ask(cause, "In which year do they start?", Remedy("year"), advice="Give the first one's with {}.")


def _week_system(periods: list[Numbered | None], heading: Heading, choices: Choices) -> tuple[str, Note]:
    said = heading.said if heading.said.has("mmwr", "iso", "epi") else heading.around
    named = choices.weeks or ("mmwr" if said.has("mmwr") else "iso" if said.has("iso") else "")
    misses = {system: np.isnan(last_days(periods, WEEK, system)).sum() for system in SYSTEMS}
    if named and (choices.weeks or misses[named] == min(misses.values())):
        return named, Note(None, "reading", f"Weeks are read as {SYSTEMS[named]}. Each is dated on its last day.")
    # A week 53 often exists in one system only.
    usual = "mmwr" if said.has("epi") else "iso"
    system, other = sorted(SYSTEMS, key=lambda system: (misses[system], system != usual))
    cause = f"Weeks are read as {SYSTEMS[system]}. Each is dated on its last day."
    if misses[system] < misses[other]:
        return system, Note(None, "reading", f"{cause} Only they have this week 53.")
    asks, remedy = f"Are they {SYSTEMS[other]}?", Remedy("weeks", options=(other,))
    return system, asking_note(None, "reading", cause, asks, remedy, f"If they are {SYSTEMS[other]}, use {{}}.")


def _numbered_periods(words: list[str], periods: list[Numbered | None], heading: Heading, choices: Choices) -> Days:
    unit, notes = shared_unit(periods), list[Note]()
    if not any(one and one.year for one in periods):
        example = next(word for word, one in zip(words, periods, strict=True) if one)
        first = _first_year(heading, example, choices, notes)
        later = turns_of_the_year(
            np.array([one.number if one else np.nan for one in periods]) / (53 if unit == WEEK else 12)
        )
        periods = [one and one._replace(year=first + int(turn)) for one, turn in zip(periods, later, strict=True)]
    if unit == MONTH:
        days, note = last_days(periods, MONTH), Note(None, "reading", "Each month is dated on its last day.")
        return Days(days, days, notes=(*notes, note))
    system, note = _week_system(periods, heading, choices)
    return Days(last_days(periods, WEEK, system), last_days(periods, WEEK), notes=(*notes, note))


def _calendar_days(words: list[str], heading: Heading, choices: Choices) -> Days:
    notes: list[Note] = []
    if 2 * len(yearless := [word for word in words if lacks_year(word, True)]) > sum(map(bool, words)):
        first = _first_year(heading, yearless[0], choices, notes)
        # In a leap year, so that every day exists.
        days, order = parse_dates([with_year(word, 2000) for word in words], heading.label, choices.date_order)
        later = turns_of_the_year(days / 366)
        words = [with_year(word, first + int(turn)) for word, turn in zip(words, later, strict=True)]
        choices = replace(choices, date_order=order)
    days, order = parse_dates(words, heading.label, choices.date_order)
    return Days(days, days, order, tuple(notes))


def _usual_end(unit: str, first: date, heading: Heading) -> str:
    """Which end of its period a date names, when no header says so."""
    if unit == MONTH:
        return "start" if first.day == 1 else "end"
    of_weeks = any(said.has("week", "epi", "mmwr") for said in (heading.said, heading.around))
    from_sunday = any(said.has("epi", "mmwr") for said in (heading.said, heading.around))
    return "start" if of_weeks and first.weekday() in (_MONDAY, _SUNDAY if from_sunday else _MONDAY) else "end"


def _at_period_ends(read: Days, heading: Heading, choices: Choices) -> Days:
    """Dates that come once a week or once a month stand for the whole period."""
    unit, dated = spacing(read.days), np.unique(np.floor(read.days[np.isfinite(read.days)]))
    told = choices.dated or ("end" if heading.said.has("end") else "start" if heading.said.has("start") else "")
    if not unit or (len(dated) < 3 and not told):
        return read
    first = date.fromordinal(int(dated[0]))
    end = told or _usual_end(unit, first, heading)
    if unit == MONTH and first.day > 1:
        end = told = "end"
    cause = f"Each date is taken for the last day of its {unit}."
    if end == "start":
        cause = f"Each date is taken for the first day of its {unit}, and its count is dated on the last."
    other, asks = ("end", "Is it the last day?") if end == "start" else ("start", "Is it the first day?")
    doubt = asking_note(None, "reading", cause, asks, Remedy("dated", options=(other,)), "If not, use {}.")
    days = ends_of(read.days, unit) if end == "start" else read.days
    return replace(read, days=days, notes=(*read.notes, Note(None, "reading", cause) if told else doubt))


def read_days(words: list[str], heading: Heading, choices: Choices, years: list[int | None] | None = None) -> Days:
    """`years` come from a column of their own, one for each word."""
    unit = unit_named(heading.said)
    periods = [None if is_date(word) else numbered(word, unit) for word in words]
    if years:
        periods = [one and one._replace(year=one.year or year) for one, year in zip(periods, years, strict=True)]
    days = (is_date(word, serials=True) or (unit != MONTH and lacks_year(word, True)) for word in words)
    if sum(map(bool, periods)) > sum(days):
        if any(meaning(word).has("epi") for word in words[:3]):
            heading = replace(heading, around=meaning("epi week"))
        return _numbered_periods(words, periods, heading, choices)
    if years:
        words = [with_year(word, year) if year else word for word, year in zip(words, years, strict=True)]
    read = _calendar_days(words, heading, choices)
    if any(map(is_range, words[:5])):
        return replace(read, notes=(*read.notes, Note(None, "reading", "Each period is dated on its last day.")))
    return _at_period_ends(read, heading, choices)
