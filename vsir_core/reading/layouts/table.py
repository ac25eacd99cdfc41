"""Find the table in a grid: its header, its rows, and what each column holds."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from vsir_core.arrays import Index, Mask
from vsir_core.datasets.questions import Question, QuestionError, Remedy
from vsir_core.errors import unknown_name_error
from vsir_core.reading.asking import ask_unknown
from vsir_core.reading.cells.date_columns import is_time
from vsir_core.reading.cells.meanings import LEVELS, Meaning, meaning, same_text
from vsir_core.reading.cells.numbered_periods import EITHER, season_in, unit_named
from vsir_core.reading.cells.numbers import is_blank, is_number
from vsir_core.reading.formats.grid import Grid
from vsir_core.reading.layouts.headers import header_rows, joined_headers, words_of_row

_MAX_TITLE_ROWS = 50
_MAX_TITLE_CELLS = 20
_LONGEST_TITLE = 600
_LONGEST_QUOTED = 60
_SAMPLED_CELLS = 60
_PLAIN_NUMBER = re.compile(r"\d+([.,]\d+)?")


class NoTableError(QuestionError):
    """Nothing here looks like counts by date."""


class OtherSubjectError(NoTableError):
    """One of several files or sheets counts something else, such as tests."""


@dataclass(frozen=True)
class Origin:
    """Where the cells of a rearranged table stand in the file.

    Attributes
    ----------
    headers
        Those of the table as it is written.
    columns
        The written column of each cell, shaped (periods, columns).
    in_header
        For each column, whether its words were taken from the header.
    period
        Each row's index into `columns`.
    """

    headers: tuple[str, ...]
    columns: Index
    in_header: tuple[bool, ...]
    period: Index


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of cells under headers.

    Attributes
    ----------
    grid
        The sheet that it lies in, which has the words.
    headers
        One for each column.
    cells
        Indices into the grid's words, shaped (rows, columns). A blank is 0.
    lines
        Each row's number in the file, from 1.
    title
        The text above the header.
    width
        The number of cells in the header's line.
    name
        That of its file and its sheet.
    header_rows
        The rows that the headers were joined from, the topmost first.
    unpivoted
        The columns of values that stood under periods.
    origin
        Where its cells stand in the file, if they were moved.
    layout
        Its shape in a few words, if it was rearranged.
    remarks
        What the user should know of the rearranging.
    """

    grid: Grid
    headers: tuple[str, ...]
    cells: np.ndarray
    lines: np.ndarray
    title: str
    width: int
    name: str
    header_rows: tuple[tuple[str, ...], ...] = ()
    unpivoted: tuple[int, ...] = ()
    origin: Origin | None = None
    layout: str = ""
    remarks: tuple[str, ...] = ()

    @cached_property
    def meanings(self) -> list[Meaning]:
        """What each header says."""
        return [meaning(header) for header in self.headers]

    @cached_property
    def holds(self) -> list[str]:
        """For each column "date", "number", "text" or "", from cells spread over its length."""
        return [self._holds(column) for column in range(len(self.headers))]

    def _holds(self, column: int) -> str:
        sample = self.sample(column)
        words = [word for word in sample if not is_blank(word)]
        header = self.meanings[column]
        if not words:
            return "text" if sample and header.has(*LEVELS) else ""
        if self.holds_seasons(column):
            return "text"

        unit = EITHER if header.role and header.has("date") else unit_named(header)
        # A count may look like 20200301, so under a header that names one only dates with marks are believed.
        is_value = header.role or column in self.unpivoted
        dates = sum(is_time(word, unit) for word in words if not (is_value and _PLAIN_NUMBER.fullmatch(word)))
        if 2 * dates > len(words):
            return "date"
        numbers = sum(word.isdecimal() or is_number(word) for word in words)
        expects_numbers = is_value or header.is_generic
        return "number" if 2 * numbers >= len(words) or (numbers and expects_numbers) else "text"

    def holds_seasons(self, column: int) -> bool:
        """Tell whether a column holds seasons such as "2023/24", which look like weeks or months."""
        words = set(self.sample(column))
        if len(words) == 1 and unit_named(self.meanings[column]):
            return False
        return 3 * sum(season_in(word) is not None for word in words) > 2 * len(words)

    def sample(self, column: int) -> list[str]:
        """Give the words of some filled cells, spread over a column's length."""
        if column not in self._samples:
            codes = self.cells[:, column]
            codes = codes[codes > 0]
            step = max(len(codes) // _SAMPLED_CELLS, 1)
            self._samples[column] = list(self.grid.words[codes[::step]])
        return self._samples[column]

    @cached_property
    def _samples(self) -> dict[int, list[str]]:
        return {}

    def distinct(self, column: int, filled_down: bool = False) -> tuple[np.ndarray, list[str]]:
        """Give a code for each row of a column, and the word of each code."""
        cells = self.cells[:, column]
        codes, words = pd.factorize(fill_down(cells) if filled_down else cells)
        return codes, list(self.grid.words[words])

    def word(self, row: int | np.integer, column: int | np.integer) -> str:
        """Give a cell's text, cut short for a message."""
        return str(self.grid.words[self.cells[row, column]])[:_LONGEST_QUOTED]

    def is_from_header(self, column: int | np.integer) -> bool:
        """Tell whether a column's words stand in the file's header."""
        return self.origin is not None and self.origin.in_header[column]

    def cell_name(self, row: int | np.integer, column: int | np.integer) -> str:
        """Say where a cell stands in the file, with its address if that is a workbook."""
        written_column = self.origin.columns[self.origin.period[row], column] if self.origin else column
        header = (self.origin or self).headers[written_column]
        if self.is_from_header(column):
            return f'the header "{header}"'
        name = f'row {self.lines[row]}, column "{header}"'
        is_in_the_grid = written_column < self.grid.cells.shape[1]
        address = self.grid.address(self.lines[row] - 1, int(written_column)) if is_in_the_grid else ""
        return f"{name} ({address})" if address else name

    def lookup(self, header: str) -> int | None:
        """Find a column by its header, if need be in another case or spacing."""
        if header in self.headers:
            return self.headers.index(header)
        alike = (column for column, name in enumerate(self.headers) if same_text(name) == same_text(header))
        return next(alike, None)

    def column(self, header: str, role: str) -> int:
        """Find the column that the user named for a role, or ask again."""
        column = self.lookup(header)
        if column is None:
            raise ask_unknown("column", header, self.headers, "columns", role)
        return column

    def keep(self, rows: Mask) -> Table:
        """Select rows."""
        if rows.all():
            return self
        kept = np.flatnonzero(rows)
        are_adjacent = len(kept) and kept[-1] - kept[0] + 1 == len(kept)
        # Either way each column lies together in memory, and a slice needs no copy.
        cells = self.cells[kept[0] : kept[-1] + 1] if are_adjacent else self.cells.T.take(kept, axis=1).T
        origin = replace(self.origin, period=self.origin.period[kept]) if self.origin else None
        return replace(self, cells=cells, lines=self.lines[kept], origin=origin)

    def where(self, header: str, value: str) -> Table:
        """Select the rows that have a value under a header, or ask again."""
        column = self.lookup(header)
        if column is None:
            # No value can mend this, so the question offers none.
            message = str(unknown_name_error("column", header, filter(None, self.headers)))
            text = f'There is no column "{header[:100]}". Undo the choice that keeps rows by it.'
            raise QuestionError(message, Question(text, (Remedy("where", header),)))
        codes, words = self.distinct(column)
        is_wanted = np.array([same_text(word) == same_text(value) for word in words])
        if not is_wanted.any():
            raise ask_unknown(f'"{header}" of', value, words, "where", header)
        return self.keep(is_wanted[codes])


def fill_down(cells: np.ndarray) -> np.ndarray:
    """Fill a column's blanks, if it is like a pivot's side, where each word is written once, on its first row."""
    is_written = cells > 0
    written = np.count_nonzero(is_written)
    if not 1 < written <= len(cells) / 2 or not is_written[0] or len(pd.unique(cells[is_written])) < written:
        return cells
    last_written = np.maximum.accumulate(np.where(is_written, np.arange(len(cells)), 0))
    return np.asarray(cells[last_written])


def find_table(grid: Grid, stem: str) -> Table:
    """Find a grid's table.

    Parameters
    ----------
    grid
        The cells of a file or a sheet.
    stem
        The file's name, without its ending.

    Returns
    -------
    Table
        Without empty rows, and without repeats of the header.

    Raises
    ------
    NoTableError
        If there is no header, or nothing under it.
    """
    filled = np.count_nonzero(grid.cells, axis=1)
    candidates = np.flatnonzero(filled > 1)[:-1][:_MAX_TITLE_ROWS]
    if not len(candidates):
        raise NoTableError("there is no table: it needs a header row, then rows with a date and a count.")
    found = header_rows(grid, candidates)
    if found is None:
        raise NoTableError('there is no header row. Add one, such as "region,date,confirmed".')
    rows, main = found
    last = rows[-1]

    above = grid.cells[:main]
    title = " ".join(grid.words[above[above > 0][:_MAX_TITLE_CELLS]])[:_LONGEST_TITLE]
    written_rows = tuple(words_of_row(grid, row) for row in rows)
    is_data = (filled > 0) & (grid.cells != grid.cells[last]).any(axis=1)
    is_data[: last + 1] = False
    if not is_data.any():
        raise NoTableError("there are no rows under the header.")
    table = Table(
        grid=grid,
        headers=joined_headers(written_rows),
        cells=grid.cells,
        lines=np.arange(1, len(filled) + 1),
        title=title,
        width=max(grid.widths[rows[0] : last + 1]) if last < len(grid.widths) else grid.cells.shape[1],
        name=f"{stem} {grid.sheet}".strip(),
        header_rows=written_rows,
    )
    return table.keep(is_data)
