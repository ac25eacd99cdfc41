"""Wide text that is mostly empty cells, read at a cost that follows its bytes, not its rows times its columns."""

import csv
import io
from array import array
from collections import defaultdict
from collections.abc import Iterator
from itertools import compress, count, islice

import numpy as np

from vsir_core.errors import InputError
from vsir_core.reading.formats.grid import Grid
from vsir_core.reading.limits import MAX_TEXT_CELLS, check_cells

_WIDE_COLUMNS = 200
_MOST_DELIMITERS = 1_000_000  # in one line, which is split as a whole


def never_closed(row: int) -> InputError:
    """The error for a quoted cell that runs to the end of the file. Rows count from 1."""
    return InputError(f"a quotation mark in row {row} is never closed.")


def is_sparse(lines: list[str], delimiter: str, width: int) -> bool:
    """Whether the first lines leave most cells of a wide grid empty."""
    if width <= _WIDE_COLUMNS:
        return False
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    filled = sum(len(row) - row.count("") for row in rows)
    return 2 * filled < width * len(lines)


def _lines(content: bytes, delimiter: str) -> Iterator[str]:
    for line in io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="\n"):
        delimiters = line.count(delimiter) if len(line) > _MOST_DELIMITERS else 0
        if delimiters > _MOST_DELIMITERS:
            check_cells(1, delimiters + 1, MAX_TEXT_CELLS)
        yield line
    yield "\n"  # an empty last row, unless an open quotation mark swallows it


class _FilledCells:
    """The cells that are not empty, in the order of reading."""

    def __init__(self) -> None:
        self.code_of: dict[str, int] = defaultdict(count().__next__)  # a new word takes the next number
        self.codes = array("i")
        self.columns = array("i")
        self.in_each_row = array("i")

    def add(self, row: list[str]) -> None:
        # These iterators skip thousands of empty cells without a step in Python for each.
        words = list(filter(None, row))
        filled_columns = compress(count(), row)
        self.columns.extend(islice(filled_columns, len(words)))  # stops short of trailing empty cells
        self.codes.extend(self.code_of[word] for word in words)
        self.in_each_row.append(len(words))


def _filled_cells(content: bytes, delimiter: str) -> _FilledCells:
    filled = _FilledCells()
    row: list[str] = []
    most_in_a_row = 0
    for row in csv.reader(_lines(content, delimiter), delimiter=delimiter, skipinitialspace=True):
        filled.add(row)
        most_in_a_row = max(most_in_a_row, filled.in_each_row[-1])
        check_cells(len(filled.in_each_row) - 1, most_in_a_row, MAX_TEXT_CELLS)
    if row:
        raise never_closed(len(filled.in_each_row))
    filled.in_each_row.pop()  # the empty row that was added
    return filled


def sparse_grid(content: bytes, delimiter: str, widths: list[int]) -> Grid:
    """The grid without the columns that are empty throughout. `widths` are those of the first lines."""
    filled = _filled_cells(content, delimiter)
    height = len(filled.in_each_row)
    used_columns = np.flatnonzero(np.bincount(filled.columns))
    check_cells(height, len(used_columns), MAX_TEXT_CELLS)

    # A grid of the distinct words strips and merges them as in any other file.
    vocabulary = Grid.of([[np.array(list(filled.code_of), dtype=object)]])
    rows = np.repeat(np.arange(height, dtype=np.int32), filled.in_each_row)
    columns = np.searchsorted(used_columns, filled.columns)
    cells = np.zeros((height, len(used_columns)), dtype=np.int32, order="F")
    cells[rows, columns] = vocabulary.cells[np.asarray(filled.codes), 0]
    used_widths = np.searchsorted(used_columns, widths)
    return Grid(cells, vocabulary.words, widths=tuple(used_widths.tolist()))
