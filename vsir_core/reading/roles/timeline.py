"""Which columns of a table date its rows, and the day of each row."""

import re
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from vsir_core.arrays import Array, Index, Mask
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import QuestionError
from vsir_core.reading.asking import which_column
from vsir_core.reading.cells.date_columns import Days, Heading, read_days
from vsir_core.reading.cells.dates import DateOrderError, is_date
from vsir_core.reading.cells.meanings import meaning
from vsir_core.reading.cells.numbered_periods import MONTH, WEEK, is_longer_than_a_month, numbered, unit_named
from vsir_core.reading.codes import combine_codes, first_rows
from vsir_core.reading.layouts.header_periods import is_year
from vsir_core.reading.layouts.table import NoTableError, Table, fill_down

EXAMPLES = "Write dates as 2020-03-14 or 14/03/2020, weeks as 2020-W11 and months as 2020-03."

_MIN_DATED_SHARE = 0.9
_MIN_ADJOINING_SHARE = 0.8


@dataclass(frozen=True)
class Timeline:
    """The day of each row.

    Attributes
    ----------
    columns
        The column of dates, and then any of months, years or seasons that go with it.
    read
        The days of the distinct dates.
    codes
        Each row's index into those.
    days
        Each row's ordinal day, or NaN.
    """

    columns: list[int]
    read: Days
    codes: Index
    days: Array

    @property
    def as_written(self) -> Array:
        """Each row's day, with weeks taken for ISO's and no date moved to its period's end."""
        return self.read.as_written[self.codes]

    @property
    def adds(self) -> Mask | None:
        """The rows of a week 53 that is dated with week 52, if there are any."""
        return None if self.read.adds is None else self.read.adds[self.codes]

    def moved(self) -> dict[date, date]:
        """List the days whose counts belong to another day than the one written."""
        is_moved = np.abs(self.read.as_written - self.read.days) >= 1
        pairs = zip(self.read.as_written[is_moved], self.read.days[is_moved], strict=True)
        return {date.fromordinal(int(written)): date.fromordinal(int(day)) for written, day in pairs}


def find_timeline(table: Table, choices: Choices, reported: int | None = None) -> Timeline:
    """Date the rows of a table of counts.

    Parameters
    ----------
    table
        With one period a row.
    choices
        The user's answers.
    reported
        The column of the dates of report, which is not to be taken.

    Returns
    -------
    Timeline
        The days.

    Raises
    ------
    QuestionError
        If no column holds dates, or several disagree.
    """
    if "date" in choices.columns:
        return from_column(table, table.column(choices.columns["date"], "date"), choices)
    columns = [column for column in date_columns(table) if column != reported]
    if not columns:
        raise NoTableError(_why_undated(table))
    return _among_columns(table, columns, choices)


def date_columns(table: Table) -> list[int]:
    """List the columns that hold dates, or else the finest of those that number a day, a week or a month."""
    if whole_dates := [column for column, holds in enumerate(table.holds) if holds == "date"]:
        return whole_dates
    pieces = [_numbers_of(table, tag) for tag in ("date", "month", "year")]
    if pieces[0] is not None and None not in pieces:
        return [pieces[0]]
    for unit in (WEEK, MONTH):
        for column, header in enumerate(table.meanings):
            words = table.sample(column) if unit_named(header) == unit else []
            if 2 * sum(numbered(word, unit) is not None for word in words) > len(words):
                return [column]
    return []


def from_column(table: Table, column: int, choices: Choices, pivot: bool = True) -> Timeline:
    """Date the rows by one column, with the month and the year from their own columns where it lacks them.

    Parameters
    ----------
    table, choices
        As for `find_timeline`.
    column
        One of `date_columns`.
    pivot
        Whether a blank may repeat the cell above it.

    Returns
    -------
    Timeline
        The days.
    """
    year, month = _year_column(table), _numbers_of(table, "month")
    columns = [column] if year is None or year == column else [column, year]
    numbers_the_day = table.meanings[column].has("date") and table.holds[column] == "number"
    if numbers_the_day and len(columns) == 2 and month is not None and month != column:
        columns.insert(1, month)

    cells = [fill_down(table.cells[:, piece]) if pivot else table.cells[:, piece] for piece in columns]
    codes = combine_codes(*cells)
    rows = first_rows(codes)
    words, *beside = (list(table.grid.words[piece[rows]]) for piece in cells)
    if len(beside) == 2:
        words = [
            "-".join(re.sub(r"\.0$", "", piece) for piece in row) for row in zip(*beside[::-1], words, strict=True)
        ]
    read = read_days(words, _heading(table, column), choices, beside[-1] if beside else ())
    return Timeline(columns, read, codes, read.days[codes])


def report_days(table: Table, column: int, choices: Choices, cases: Timeline) -> Array:
    """Read a column of dates of report as whole days. They move to their week's end if the `cases`' dates did."""
    were_moved = (cases.read.days > cases.read.as_written).any()
    alike = replace(choices, date_order=cases.read.order or choices.date_order, dated="start" if were_moved else "end")
    reports = from_column(table, column, alike, pivot=False)
    return np.floor(reports.as_written if table.meanings[column].has("version") else reports.days)


def _numbers_of(table: Table, tag: str) -> int | None:
    """The column that numbers the day, the month or the year."""
    for column, header in enumerate(table.meanings):
        is_of_time = header.has(tag) and not header.role and not header.has("part", "personal")
        if is_of_time and table.holds[column] == "number":
            return column
    return None


def _year_column(table: Table) -> int | None:
    """That of years, or else that of seasons."""
    named = [
        column
        for column, header in enumerate(table.meanings)
        if header.has("year") and table.holds[column] == "number" and not header.has("part", "personal")
    ]
    named = [column for column in named if not table.meanings[column].role]
    # "Week of year" holds no years.
    in_full = [column for column in named if any(map(is_year, table.sample(column)))]
    in_two_digits = [column for column in named if not unit_named(table.meanings[column])]
    seasons = [column for column, holds in enumerate(table.holds) if holds == "text" and table.holds_seasons(column)]
    return next(iter(in_full or seasons or in_two_digits), None)


def _heading(table: Table, column: int) -> Heading:
    pairs = zip(table.headers, table.meanings, strict=True)
    of_time = [header for header, words in pairs if unit_named(words) == WEEK or words.has("year")]
    label = "the header" if table.is_from_header(column) else f'"{table.headers[column]}"'
    around = meaning(" ".join([*of_time, table.title]))
    return Heading(label, table.meanings[column], around, f"{table.title} {table.name}")


def _why_undated(table: Table) -> str:
    of_time = [
        c for c, header in enumerate(table.meanings) if table.holds[c] and (unit_named(header) or header.has("year"))
    ]
    first_words = [table.word(0, column) for column in range(len(table.headers))]
    long_periods = [word for word in (*first_words, *table.headers) if is_longer_than_a_month(word)]
    years = [word for row in table.header_rows or [table.headers] for word in row if is_year(word)]
    if of_time and all(is_year(first_words[column]) for column in of_time):
        years = [first_words[column] for column in of_time]
    if examples := long_periods or years:
        return (
            f'its periods, such as "{examples[0]}", are longer than a month, which is too long to follow an outbreak. '
            "Export the counts by day, week or month."
        )
    for column in of_time:
        if unit_named(table.meanings[column]):
            return f'{table.cell_name(0, column)} holds "{first_words[column]}", not a date. {EXAMPLES}'
    return f'no column holds dates. {EXAMPLES} For a single period, name it in a title, such as "Week 11 of 2020".'


def _among_columns(table: Table, columns: list[int], choices: Choices) -> Timeline:
    """Several columns of dates are harmless when they agree, bound a period, or when only one of them moves."""
    columns = [column for column in columns if not table.meanings[column].has("stamp")] or columns
    if len(columns) == 1:
        return from_column(table, columns[0], choices)
    found = _that_could_date_the_rows(table, columns, choices)
    if len(found) == 2:
        for start, end in (found, found[::-1]):
            if _bound_periods(start.as_written, end.as_written):
                return _from_start_to_end(table, start, end)

    first_days = np.floor(found[0].as_written)
    drift_apart = any(_span(np.floor(other.as_written) - first_days) > 0 for other in found[1:])
    if drift_apart and not _name_the_same_periods(found):
        headers = [table.headers[timeline.columns[0]] for timeline in found]
        raise which_column(headers, "could be the date", "date", shown=None)
    return next((timeline for timeline in found if table.meanings[timeline.columns[0]].has("end")), found[0])


def _name_the_same_periods(timelines: list[Timeline]) -> bool:
    """As 2024-03 and 2024-03-01 do, though months differ in length."""
    return all(np.array_equal(timelines[0].days, other.days, equal_nan=True) for other in timelines[1:])


def _that_could_date_the_rows(table: Table, columns: list[int], choices: Choices) -> list[Timeline]:
    found, doubts = [], []
    for column in columns:
        try:
            found.append(from_column(table, column, choices))
        except QuestionError as doubt:
            doubts.append(doubt)
    dated = [np.isfinite(timeline.days).sum() for timeline in found]
    full = [timeline for timeline, rows in zip(found, dated, strict=True) if rows >= _MIN_DATED_SHARE * max(dated)]
    moving = [timeline for timeline in full if _span(timeline.read.days) >= 1]
    if doubts and not moving:
        raise next((doubt for doubt in doubts if isinstance(doubt, DateOrderError)), doubts[0])
    exact = [timeline for timeline in moving if is_date(table.word(0, timeline.columns[0]), serials=True)]
    return exact or moving or full


def _span(days: Array) -> float:
    return float(np.fmax.reduce(days) - np.fmin.reduce(days))


def _bound_periods(starts: Array, ends: Array) -> bool:
    """Whether they are the first and last days of periods that follow each other."""
    is_known = np.isfinite(starts) & np.isfinite(ends)
    first, rows = np.unique(np.floor(starts[is_known]), return_index=True)
    last = np.floor(ends[is_known])[rows]
    if len(first) < 2 or not (last > first + 1).all():
        return False
    # Some agencies end a period on the day that starts the next.
    return bool(np.isin(first[1:] - last[:-1], (0, 1)).mean() >= _MIN_ADJOINING_SHARE)


def _from_start_to_end(table: Table, start: Timeline, end: Timeline) -> Timeline:
    first, last = table.headers[start.columns[0]], table.headers[end.columns[0]]
    note = Note(None, "reading", f'Each period runs from "{first}" to "{last}", and is dated on its last day.')
    read = Days(end.read.as_written, start.as_written[first_rows(end.codes)], end.read.order, (note,))
    return Timeline(end.columns, read, end.codes, end.as_written)
