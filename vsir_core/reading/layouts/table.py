"""Find the table in a grid: its header, its rows, and what each column holds."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from vsir_core.arrays import Mask
from vsir_core.datasets.questions import Question, QuestionError, Remedy
from vsir_core.errors import unknown_name_error
from vsir_core.reading.asking import ask_unknown
from vsir_core.reading.cells.date_columns import is_time
from vsir_core.reading.cells.dates import is_date
from vsir_core.reading.cells.meanings import LEVELS, MEASURE_TAGS, Meaning, meaning, same_text
from vsir_core.reading.cells.numbered_periods import EITHER, unit_named
from vsir_core.reading.cells.numbers import is_blank, is_number
from vsir_core.reading.formats.grid import Grid

_TITLE_ROWS = 50
_SAMPLE = 60


class NoTableError(QuestionError):
    """Nothing here looks like counts by date."""


class OtherSubjectError(NoTableError):
    """One of several files or sheets counts something else, such as tests."""


@dataclass(frozen=True, eq=False)
class Table:
    grid: Grid
    headers: tuple[str, ...]
    cells: np.ndarray
    lines: np.ndarray  # each row's number in the file
    title: str  # the text above the header
    width: int  # cells in the header's line
    name: str  # of its file and its sheet
    unpivoted: tuple[int, ...] = ()  # the columns of values that stood under dates
    layout: str = ""  # its shape in a few words, if it was rearranged

    @cached_property
    def meanings(self) -> list[Meaning]:
        return [meaning(header) for header in self.headers]

    @cached_property
    def holds(self) -> list[str]:
        """For each column "date", "number", "text" or "", from cells spread over its length."""
        return [self._holds(column) for column in range(len(self.headers))]

    def _holds(self, column: int) -> str:
        codes = self.cells[:, column]
        codes = codes[codes > 0]
        sample = self.grid.words[codes[:: max(len(codes) // _SAMPLE, 1)]]
        if not len(sample):
            return ""
        words = [word for word in sample if not is_blank(word)]
        said = self.meanings[column]
        # A count may look like 20200301, so under a header that names one only dates with marks are believed.
        unit = EITHER if said.role and said.has("date") else unit_named(said)
        dates = (is_time(word, unit) for word in words if not (said.role and re.fullmatch(r"\d+([.,]\d+)?", word)))
        if 2 * sum(dates) > len(words):
            return "date"
        if not words:
            return "text" if said.has(*LEVELS) else ""
        numbers = sum(word.isdecimal() or is_number(word) for word in words)
        return "number" if 2 * numbers >= len(words) or (numbers and said.role) else "text"

    def distinct(self, column: int, filled_down: bool = False) -> tuple[np.ndarray, list[str]]:
        """A code for each row, and the word of each code."""
        codes, words = pd.factorize(fill_down(self.cells[:, column]) if filled_down else self.cells[:, column])
        return codes, list(self.grid.words[words])

    def word(self, row: int | np.integer, column: int | np.integer) -> str:
        return str(self.grid.words[self.cells[row, column]])[:60]

    def cell_name(self, row: int | np.integer, column: int | np.integer) -> str:
        return f'row {self.lines[row]}, column "{self.headers[column]}"'

    def lookup(self, header: str) -> int | None:
        if header in self.headers:
            return self.headers.index(header)
        return next((place for place, name in enumerate(self.headers) if same_text(name) == same_text(header)), None)

    def column(self, header: str, role: str) -> int:
        if (place := self.lookup(header)) is None:
            raise ask_unknown("column", header, self.headers, "columns", role)
        return place

    def keep(self, rows: Mask) -> Table:
        if rows.all():
            return self
        return replace(self, cells=np.asfortranarray(self.cells[rows]), lines=self.lines[rows])

    def where(self, header: str, value: str) -> Table:
        if (place := self.lookup(header)) is None:
            # No value can mend this, so the question offers none.
            message = str(unknown_name_error("column", header, filter(None, self.headers)))
            text = f'There is no column "{header[:100]}". Undo the choice that keeps rows by it.'
            raise QuestionError(message, Question(text, (Remedy("where", header),)))
        codes, words = self.distinct(place)
        wanted = np.array([same_text(word) == same_text(value) for word in words])
        if not wanted.any():
            raise ask_unknown(f'"{header}" of', value, words, "where", header)
        return self.keep(wanted[codes])


def _header_score(words: list[str]) -> tuple[bool, int, int]:
    """Headers have few numbers and many known words, or a run of dates."""
    dates = sum(map(is_time, words))
    numbers = [word for word in words if is_number(word) and not is_date(word)]
    serials = [float(word) for word in numbers if word.isdecimal() and is_date(word, serials=True)]
    texts = [word for word in words if not is_number(word) and not is_time(word)]
    known = [meaning(word) for word in texts[:100] if len(word) < 80]
    if len(serials) == len(numbers) > 2 and set(np.abs(np.diff(serials))) <= {1, 7}:
        dates, numbers = len(serials), []
    names_dates = any(said.has("date", "week") and not said.unknown_count for said in known)
    score = sum(said.has("date", "week", "value", *LEVELS, *MEASURE_TAGS) for said in known)
    is_data = bool(numbers or 0 < dates < 2) and not (names_dates and not dates)
    return not is_data, score + 3 * (dates > 2), len(texts)


def fill_down(cells: np.ndarray) -> np.ndarray:
    """As in a pivot table, where each value is written once, on the first of its rows."""
    written = cells > 0
    if not written[0] or written.mean() > 0.5 or not 1 < len(np.unique(cells[written])) == written.sum():
        return cells
    return np.asarray(cells[np.maximum.accumulate(np.where(written, np.arange(len(cells)), 0))])


def _two_rows(above: list[str], headers: list[str]) -> list[str]:
    """Join "Cases, Deaths, Cases, Deaths" to the regions written over them."""
    named = [header for header in headers if header]
    if len(set(named)) == len(named) or sum(map(bool, above)) < 2:
        return headers
    joined, over = [], ""
    for upper, header in zip(above, headers, strict=True):
        over = upper or over
        joined.append(f"{over} {header}".strip() if named.count(header) > 1 else header or upper)
    return joined


def find_table(grid: Grid, stem: str) -> Table:
    filled = np.count_nonzero(grid.cells, axis=1)
    candidates = np.flatnonzero(filled > 1)[:-1][:_TITLE_ROWS]
    if not len(candidates):
        raise NoTableError("there is no table: it needs a header row, then rows with a date and a count.")
    scores = [_header_score(list(grid.words[row[row > 0][:300]])) for row in grid.cells[candidates]]
    top = int(candidates[scores.index(max(scores))])
    if not max(scores)[0]:
        raise NoTableError('there is no header row. Add one, such as "region,date,confirmed".')
    title = " ".join(grid.words[grid.cells[:top][grid.cells[:top] > 0][:20]])[:300]
    below = [word for word in grid.words[grid.cells[top + 1]] if word]
    # Under headers that are complete and distinct, a row of repeated words gives units.
    spans = len(np.unique(grid.cells[top][grid.cells[top] > 0])) < len(below)
    if spans and len(set(below)) < len(below) and not any(is_number(word) or is_time(word) for word in below):
        top += 1
    headers = [" ".join(word.split())[:300] for word in grid.words[grid.cells[top]]]
    if top:
        headers = _two_rows(list(grid.words[grid.cells[top - 1]]), headers)
    rows = (filled > 0) & (np.arange(len(filled)) > top) & (grid.cells != grid.cells[top]).any(axis=1)
    width = grid.widths[top] if top < len(grid.widths) else len(headers)
    table = Table(
        grid, tuple(headers), grid.cells, np.arange(1, len(filled) + 1), title, width, f"{stem} {grid.sheet}".strip()
    ).keep(rows)
    if not len(table.lines):
        raise NoTableError("there are no rows under the header.")
    return table
