"""The words of a column of dates, to the days that their counts belong to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from vsir_core.arrays import Array, Index, Mask
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import Remedy
from vsir_core.reading.asking import ask, asking_note
from vsir_core.reading.cells.dates import full_year, is_date, is_range, lacks_year, parse_dates, with_year
from vsir_core.reading.cells.meanings import Meaning, meaning
from vsir_core.reading.cells.numbered_periods import (
    MAX_WEEK,
    MONDAY,
    MONTH,
    MONTHS_PER_YEAR,
    SUNDAY,
    WEEK,
    WEEKDAYS,
    Numbered,
    ends_of,
    last_days,
    numbered,
    season_in,
    shared_unit,
    spacing,
    turns_of_the_year,
    unit_named,
)
from vsir_core.reading.cells.odd_days import distinct_days

YEAR_IN_TEXT = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")

_SYSTEMS = {"iso": "ISO weeks, which end on Sunday", "mmwr": "MMWR weeks, which end on Saturday"}
_FIRST_WEEKDAYS = {"iso": MONDAY, "mmwr": SUNDAY}
_LEAP_YEAR, _DAYS_IN_A_LEAP_YEAR = 2000, 366
# Where the rows do not show when a season starts, it is taken to run as influenza's does, from week 40 to week 20.
_SEASON_START = {WEEK: 40, MONTH: 7}
_SEASON_END = {WEEK: 20, MONTH: 5}

_Periods = list[Numbered | None]


@dataclass(frozen=True)
class Heading:
    """What stands above some dates.

    Attributes
    ----------
    label
        What to call them in a message.
    header
        What their own header says.
    around
        What the title and the other headers of weeks and years say.
    title
        The title, with the file's name.
    """

    label: str
    header: Meaning
    around: Meaning
    title: str

    def has(self, *tags: str) -> bool:
        """Whether the header or what is around it has any of the tags."""
        return self.header.has(*tags) or self.around.has(*tags)


@dataclass(frozen=True)
class Days:
    """The ordinal days of some words.

    Attributes
    ----------
    days
        The last day of each word's period, or NaN for a word that is no date.
    as_written
        With weeks taken for ISO's, and no date moved to its period's end.
    order
        That of day, month and year, if it mattered.
    notes
        How they were read.
    adds
        Where a word is a week 53 that its year lacks, and so is dated with week 52.
    """

    days: Array
    as_written: Array
    order: str | None = None
    notes: tuple[Note, ...] = ()
    adds: Mask | None = None


def is_time(word: str, unit: str = "") -> bool:
    """Tell whether a word names a day, a week or a month, under a header that names this unit."""
    if is_date(word, serials=bool(unit)) or lacks_year(word, expected=bool(unit)):
        return True
    is_bare_number = re.fullmatch(r"\d\d?(\.0)?", word)
    return not is_bare_number and numbered(word, unit) is not None


def read_days(words: list[str], heading: Heading, choices: Choices, years: Sequence[str] = ()) -> Days:
    """Date the words of a column.

    Parameters
    ----------
    words
        Its distinct words, in order of appearance.
    heading
        What stands above them.
    choices
        The user's answers.
    years
        The year or the season beside each word, if a column holds them. A word's own year comes first.

    Returns
    -------
    Days
        One for each word.

    Raises
    ------
    QuestionError
        If the year, or the order of day and month, is in doubt.
    """
    unit = unit_named(heading.header)
    notes = []
    if unit != MONTH and not choices.year and (example := _month_with_a_short_year(words, years)):
        unit = MONTH
        cause = f'"{example}" and the like are read as a month and a year.'
        advice = "If they are days, give the first one's year with {}."
        notes.append(asking_note(None, "reading", cause, "If they are days, give the year.", Remedy("year"), advice))

    periods = [None if is_date(word) else numbered(word, unit) for word in words]
    days = sum(is_date(word, serials=True) or (unit != MONTH and lacks_year(word, expected=True)) for word in words)
    if sum(map(bool, periods)) > days:
        read = _numbered_periods(words, periods, years, heading, choices)
    else:
        read = _calendar_days(words, years, heading, choices)
        read = _at_period_ends(read, words, heading, choices)
    return replace(read, notes=(*notes, *read.notes))


def _month_with_a_short_year(words: list[str], years: Sequence[str]) -> str:
    """An example, if words such as Jan-15 are months: as such they follow each other, where days would not."""
    months = {word: period for word in words if (period := numbered(word, MONTH)) and lacks_year(word)}
    if 2 * len(months) <= len(set(filter(None, words))):
        return ""
    if years and any(
        word in months and months[word].year != _year_of(year) for word, year in zip(words, years, strict=True)
    ):
        return ""
    steps = np.diff(np.unique([MONTHS_PER_YEAR * (period.year or 0) + period.number for period in months.values()]))
    return next(iter(months)) if len(steps) and (steps == 1).mean() > 0.5 else ""


def _year_of(word: str) -> int | None:
    match = re.fullmatch(r"(\d{4}|\d\d)(?:\.0)?\*?", word)
    return full_year(match[1]) if match else None


def _first_year(heading: Heading, example: str, choices: Choices, notes: list[Note]) -> int:
    if choices.year:
        return int(choices.year)
    named = set(YEAR_IN_TEXT.findall(heading.title))
    if len(named) != 1:
        cause = f'the dates in {heading.label} lack a year ("{example}").'
        raise ask(cause, "In which year do they start?", Remedy("year"), advice="Give the first one's with {}.")
    year = int(named.pop())
    cause = f"The dates lack a year, so they start in {year}, as the title or the file's name says."
    notes.append(asking_note(None, "reading", cause, "Is that right?", Remedy("year"), "If not, give {}."))
    return year


def _numbered_periods(
    words: list[str], periods: _Periods, years: Sequence[str], heading: Heading, choices: Choices
) -> Days:
    unit = shared_unit(periods)
    notes: list[Note] = []
    if years:
        periods = _in_years(periods, [_year_of(year) for year in years])
        periods = _in_seasons(periods, [season_in(year) for year in years], unit, notes)
    if not any(period.year for period in periods if period):
        example = next(word for word, period in zip(words, periods, strict=True) if period)
        first_year = _first_year(heading, example, choices, notes)
        turns = turns_of_the_year(_numbers_of(periods) / _periods_per_year(unit))
        periods = _in_years(periods, (first_year + turns).tolist())
    if unit == MONTH:
        days = last_days(periods, MONTH)
        return Days(days, days, notes=(*notes, Note(None, "reading", "Each month is dated on its last day.")))

    if any(meaning(word).has("epi") for word in words[:3]):
        heading = replace(heading, around=meaning("epi week"))
    read = _weeks(periods, heading, choices)
    return replace(read, notes=(*notes, *read.notes))


def _periods_per_year(unit: str) -> int:
    return MAX_WEEK if unit == WEEK else MONTHS_PER_YEAR


def _numbers_of(periods: _Periods) -> Array:
    return np.array([period.number if period else np.nan for period in periods])


def _in_years(periods: _Periods, years: Sequence[int | None]) -> _Periods:
    pairs = zip(periods, years, strict=True)
    return [period._replace(year=period.year or year) if period else None for period, year in pairs]


def _in_seasons(periods: _Periods, seasons: list[int | None], unit: str, notes: list[Note]) -> _Periods:
    """Put each period that still lacks a year in the first or the second year of its season."""
    first_years = np.array([season or 0 for season in seasons])
    first_years[[not period or period.year is not None for period in periods]] = 0
    if not first_years.any():
        return periods
    numbers = _numbers_of(periods)
    turns = np.zeros(len(periods), dtype=np.intp)
    for season in np.unique(first_years[first_years > 0]):
        turns[first_years == season] = _turns_in_a_season(numbers[first_years == season], unit)

    early = numbers[(first_years > 0) & (turns == 0)]
    which = f"from {unit} {early.min():.0f} on are in its first year, and the others" if len(early) else "are all"
    notes.append(Note(None, "reading", f"A season's {unit}s {which} in its second year."))
    return _in_years(periods, [int(year) or None for year in first_years + turns])


def _turns_in_a_season(numbers: Array, unit: str) -> Index:
    turns = turns_of_the_year(numbers / _periods_per_year(unit))
    if turns.any():
        return turns
    if numbers.min() > _SEASON_END[unit]:
        return turns
    # The rows are sorted by their numbers, so only a break between two seasons can show where one starts.
    ordered = np.unique(numbers)
    gaps = np.diff(ordered, prepend=ordered[0])
    has_a_break = gaps.max() > _periods_per_year(unit) / 6
    start = ordered[gaps.argmax()] if has_a_break else _SEASON_START[unit]
    return np.asarray(numbers < start, dtype=np.intp)


def _weeks(periods: _Periods, heading: Heading, choices: Choices) -> Days:
    first_weekday, note = _week_system(periods, heading, choices)
    days = last_days(periods, WEEK, first_weekday)
    read = Days(days, last_days(periods, WEEK), notes=(note,))

    capped = [
        period._replace(number=MAX_WEEK - 1) if period and period.number == MAX_WEEK else None for period in periods
    ]
    week_52 = last_days(capped, WEEK, first_weekday)
    adds = np.isnan(days) & np.isfinite(week_52)
    if not adds.any():
        return read
    years = sorted({str(period.year) for period, is_added in zip(periods, adds, strict=True) if period and is_added})
    text = f"These weeks have no week 53 in {', '.join(years)}, so its counts are added to those of week 52."
    return replace(read, days=np.where(adds, week_52, days), notes=(note, Note(None, "reading", text)), adds=adds)


def _week_system(periods: _Periods, heading: Heading, choices: Choices) -> tuple[int, Note]:
    """The day on which the weeks start, and the note that says so."""
    stated = {period.first_weekday for period in periods if period}
    if len(stated) == 1 and (first_weekday := stated.pop()) is not None:
        span = f"{WEEKDAYS[first_weekday]} to {WEEKDAYS[first_weekday - 1]}"
        return first_weekday, Note(None, "reading", f"Weeks run from {span}. Each is dated on its last day.")

    words = heading.header if heading.header.has("mmwr", "iso", "epi") else heading.around
    named = choices.weeks or next((system for system in ("mmwr", "iso") if words.has(system)), "")
    # A week 53 often exists in one system only.
    misses = {system: np.isnan(last_days(periods, WEEK, start)).sum() for system, start in _FIRST_WEEKDAYS.items()}
    likeliest = named or ("mmwr" if words.has("epi") else "iso")
    other = "iso" if likeliest == "mmwr" else "mmwr"
    system = other if misses[other] < misses[likeliest] and not choices.weeks else likeliest

    cause = f"Weeks are read as {_SYSTEMS[system]}. Each is dated on its last day."
    if system == named:
        note = Note(None, "reading", cause)
    elif misses[other] != misses[likeliest]:
        note = Note(None, "reading", f"{cause} Only they have this week 53.")
    else:
        asks, advice = f"Are they {_SYSTEMS[other]}?", f"If they are {_SYSTEMS[other]}, use {{}}."
        note = asking_note(None, "reading", cause, asks, Remedy("weeks", options=(other,)), advice)
    return _FIRST_WEEKDAYS[system], note


def _calendar_days(words: list[str], years: Sequence[str], heading: Heading, choices: Choices) -> Days:
    if years:
        pairs = zip(words, map(_year_of, years), strict=True)
        words = [with_year(word, year) if year else word for word, year in pairs]
    notes: list[Note] = []
    order = choices.date_order
    yearless = [word for word in words if lacks_year(word, expected=True)]
    if 2 * len(yearless) > sum(map(bool, words)):
        first_year = _first_year(heading, yearless[0], choices, notes)
        days, order = parse_dates([with_year(word, _LEAP_YEAR) for word in words], heading.label, order)
        turns = turns_of_the_year(days / _DAYS_IN_A_LEAP_YEAR)
        words = [with_year(word, first_year + int(turn)) for word, turn in zip(words, turns, strict=True)]
    days, order = parse_dates(words, heading.label, order)
    return Days(days, days, order, tuple(notes))


def _at_period_ends(read: Days, words: list[str], heading: Heading, choices: Choices) -> Days:
    """Dates that come once a week or once a month stand for the whole period."""
    if any(map(is_range, words[:5])):
        return replace(read, notes=(*read.notes, Note(None, "reading", "Each period is dated on its last day.")))
    distinct = distinct_days(read.days)
    unit = spacing(distinct)
    stated = choices.dated or next((end for end in ("end", "start") if heading.header.has(end)), "")
    if not unit or (len(distinct) < 3 and not stated):
        return read
    first = date.fromordinal(int(distinct[0]))
    if unit == MONTH and first.day > 1:
        stated = "end"

    are_starts = stated == "start" if stated else _usually_starts(unit, first, heading)
    if are_starts:
        cause = f"Each date is taken for the first day of its {unit}, and its count is dated on the last."
        asks, other = "Is it the last day?", "end"
    else:
        cause = f"Each date is taken for the last day of its {unit}."
        asks, other = "Is it the first day?", "start"
    doubt = asking_note(None, "reading", cause, asks, Remedy("dated", options=(other,)), "If not, use {}.")
    note = Note(None, "reading", cause) if stated else doubt
    return replace(read, days=ends_of(read.days, unit) if are_starts else read.days, notes=(*read.notes, note))


def _usually_starts(unit: str, day: date, heading: Heading) -> bool:
    """Whether such a date names the start of its period, when no header says so."""
    if unit == MONTH:
        return day.day == 1
    if heading.has("epi", "mmwr"):
        return day.weekday() in (MONDAY, SUNDAY)
    return heading.has("week") and day.weekday() == MONDAY
