"""Where a table keeps its dates: down a column, or along the header."""

import re
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from vsir_core.arrays import Array
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import QuestionError
from vsir_core.errors import InputError
from vsir_core.reading.asking import which_column
from vsir_core.reading.cells.date_columns import Days, Heading, is_time, read_days
from vsir_core.reading.cells.dates import DateOrderError, is_date, stray_day, swapped_day
from vsir_core.reading.cells.meanings import meaning
from vsir_core.reading.cells.numbered_periods import EITHER, MONTH, WEEK, numbered, unit_named
from vsir_core.reading.cells.numbers import is_number
from vsir_core.reading.codes import combine_codes
from vsir_core.reading.layouts.table import NoTableError, Table, fill_down

EXAMPLES = "Write dates as 2020-03-14 or 14/03/2020, weeks as 2020-W11 and months as 2020-03."


@dataclass(frozen=True)
class Timeline:
    columns: list[int]  # the columns that hold dates, or whose headers are dates
    days: Array  # one for each row, or for each of the columns; NaN for a row without a date
    across: bool = False
    order: str | None = None
    notes: tuple[Note, ...] = ()
    as_written: Array | None = None  # as `Days` has them

    @classmethod
    def of(cls, columns: list[int], read: Days, codes: np.ndarray) -> "Timeline":
        return cls(columns, read.days[codes], False, read.order, read.notes, read.as_written[codes])

    def moved(self) -> dict[date, date]:
        """The days whose counts belong to another day than the one written."""
        if self.as_written is None:
            return {}
        rows = np.abs(self.as_written - self.days) >= 1
        written, first = np.unique(self.as_written[rows].astype(int), return_index=True)
        pairs = zip(written.tolist(), self.days[rows][first].astype(int).tolist(), strict=True)
        return {date.fromordinal(old): date.fromordinal(new) for old, new in pairs}


def _heading(table: Table, header: str, label: str) -> Heading:
    of_time = [
        name
        for name, said in zip(table.headers, table.meanings, strict=True)
        if unit_named(said) == WEEK or said.has("year")
    ]
    return Heading(label, meaning(header), meaning(" ".join([*of_time, table.title])), f"{table.title} {table.name}")


def _piece(table: Table, tag: str) -> int | None:
    """The column of years, or of months or days as numbers."""
    for column, said in enumerate(table.meanings):
        if said.has(tag) and not said.role and not said.has("part", "personal") and table.holds[column] == "number":
            return column
    return None


def _whole(word: str) -> int | None:
    return int(word.removesuffix(".0")) if re.fullmatch(r"\d{1,4}(\.0)?", word) else None


def from_column(table: Table, column: int, choices: Choices, pivot: bool = True) -> Timeline:
    """With the year, and the month, from their own columns where it lacks them. In a `pivot` table a blank repeats."""
    said, year, month = table.meanings[column], _piece(table, "year"), _piece(table, "month")
    columns = [column, *([] if year in (None, column) else [year])]
    if of_month := said.has("date") and table.holds[column] == "number" and month not in (None, column) and columns[1:]:
        columns.insert(1, month)
    cells = np.array([fill_down(table.cells[:, one]) if pivot else table.cells[:, one] for one in columns])
    codes = combine_codes(*cells)
    pieces = table.grid.words[cells[:, np.unique(codes, return_index=True)[1]]]
    years = [_whole(word) for word in pieces[-1]] if columns[1:] else None
    words = ["-".join(str(_whole(word)) for word in row[::-1]) for row in pieces.T] if of_month else list(pieces[0])
    heading = _heading(table, table.headers[column], f'"{table.headers[column]}"')
    return Timeline.of(columns, read_days(words, heading, choices, years), codes)


def date_columns(table: Table) -> list[int]:
    """Those that hold dates; or else the finest of the day, week and month that go with a year."""
    full = [column for column, holds in enumerate(table.holds) if holds == "date"]
    if (
        _piece(table, "year") is not None
        and _piece(table, "month") is not None
        and (day := _piece(table, "date")) is not None
    ):
        return full or [day]
    for unit in (WEEK, MONTH):
        for column, said in enumerate(table.meanings):
            if unit_named(said) == unit and table.holds[column] and numbered(table.word(0, column), unit):
                return full or [column]
    return full


def report_days(table: Table, column: int, choices: Choices, cases: Timeline) -> Array:
    """Whole days. Reports by the week are moved to its end if the cases' weeks were."""
    moved = cases.as_written is not None and (cases.days > cases.as_written).any()
    alike = replace(choices, date_order=cases.order or choices.date_order, dated="start" if moved else "end")
    line = from_column(table, column, alike, pivot=False)
    return np.floor(
        line.as_written if table.meanings[column].has("version") and line.as_written is not None else line.days
    )


def _tile(starts: Array, ends: Array) -> bool:
    """Whether they are the first and last days of periods that follow each other."""
    known = np.isfinite(starts) & np.isfinite(ends)
    first, places = np.unique(np.floor(starts[known]), return_index=True)
    last = np.floor(ends[known])[places]
    # Some agencies end a period on the day that starts the next.
    return len(first) > 1 and bool((last > first + 1).all() and np.isin(first[1:] - last[:-1], (0, 1)).mean() >= 0.8)


def _among_columns(table: Table, columns: list[int], choices: Choices) -> Timeline:
    """Several date columns are harmless when they agree, bound a period, or when only one of them moves."""
    found, doubts = [], []
    for column in columns:
        try:
            found.append(from_column(table, column, choices))
        except QuestionError as doubt:
            doubts.append(doubt)
    complete = max((np.isfinite(line.days).sum() for line in found), default=0)
    found = [line for line in found if np.isfinite(line.days).sum() >= 0.9 * complete]
    moving = [line for line in found if np.fmax.reduce(line.days) - np.fmin.reduce(line.days) >= 1]
    if doubts and not moving:
        raise next((doubt for doubt in doubts if isinstance(doubt, DateOrderError)), doubts[0])
    found = [line for line in moving if is_date(table.word(0, line.columns[0]), serials=True)] or moving or found
    written = [line.days if line.as_written is None else line.as_written for line in found]
    for start, end in ((0, 1), (1, 0)) if len(found) == 2 else ():
        if _tile(written[start], written[end]):
            first, last = (table.headers[found[place].columns[0]] for place in (start, end))
            note = Note(None, "reading", f'Each period runs from "{first}" to "{last}", and is dated on its last day.')
            return replace(found[end], days=written[end], notes=(note,), as_written=written[start])
    offsets = [np.floor(days) - np.floor(written[0]) for days in written]
    if any(np.fmax.reduce(offset) > np.fmin.reduce(offset) for offset in offsets):
        headers = [table.headers[line.columns[0]] for line in found]
        raise which_column(headers, "could be the date", "date", shown=None)
    return next((line for line in found if table.meanings[line.columns[0]].has("end")), found[0])


def dates_in_header(table: Table) -> list[int]:
    unit = "" if "date" in table.holds else EITHER
    columns = [column for column, header in enumerate(table.headers) if is_time(header, unit)]
    return columns if len(columns) > 1 else []


def find_timeline(table: Table, choices: Choices, reported: int | None = None) -> Timeline:
    if "date" in choices.columns:
        return from_column(table, table.column(choices.columns["date"], "date"), choices)
    if down := [column for column in date_columns(table) if column != reported]:
        return _among_columns(table, down, choices)
    for column, said in enumerate(table.meanings):
        if unit_named(said) and table.holds[column]:
            raise NoTableError(f'{table.cell_name(0, column)} holds "{table.word(0, column)}", not a date. {EXAMPLES}')
    raise NoTableError(f"no column holds dates. {EXAMPLES}")


def check_dates(table: Table, timeline: Timeline, counted: list[int]) -> list[int]:
    """Refuse a count whose date is mistyped. Returns the rows of totals and undated counts left out."""
    dated = np.isfinite(timeline.days)
    if (stray := stray_day(np.floor(timeline.days[dated]))) is not None:
        at = int(np.argmax(np.floor(timeline.days) == stray))
        place = (
            f'the header "{table.headers[timeline.columns[at]]}"'
            if timeline.across
            else table.cell_name(at, timeline.columns[0])
        )
        raise InputError(f"{place} has the date {date.fromordinal(stray)}, far from all the others. Check its year.")
    if swapped := swapped_day(np.floor(timeline.days[dated])):
        raise InputError(
            f"some dates seem to have day and month swapped, such as {date.fromordinal(swapped)}, as when a "
            "spreadsheet reads day-first dates month-first. Save them as text in the form 2020-03-14."
        )
    if timeline.across:
        return []
    left_out, column = [], timeline.columns[0]
    for row in np.flatnonzero(~dated & table.cells[:, counted].any(axis=1)):
        words = table.grid.words[table.cells[row]]
        if not any(map(is_number, words[counted])):
            continue  # a footnote
        labelled = any(meaning(word).has("total", "unknown") for word in words[: column + 2] if word)
        closing = not any(map(str.isdigit, words[column])) and not dated[row:].any()
        if not dated.any() or not (labelled or closing):
            raise InputError(
                f'{table.cell_name(row, column)} holds "{table.word(row, column)}", which is not a date'
                f"{' in the order of the others' if is_date(words[column]) else ''}. {EXAMPLES}"
            )
        left_out.append(int(table.lines[row]))
    if not dated.any():
        raise NoTableError(f'"{table.headers[column]}" holds no dates. {EXAMPLES}')
    return left_out
