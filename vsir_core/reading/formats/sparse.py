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

_WIDE = 200
_MOST_DELIMITERS = 1_000_000  # in one line, which is split as a whole


def never_closed(row: int) -> InputError:
    return InputError(f"a quotation mark in row {row} is never closed.")


def is_sparse(lines: list[str], delimiter: str, width: int) -> bool:
    """Whether the first lines leave most cells of a wide grid empty."""
    if width <= _WIDE:
        return False
    filled = sum(len(row) - row.count("") for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    return 2 * filled < width * len(lines)


def _lines(content: bytes, delimiter: str) -> Iterator[str]:
    for line in io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="\n"):
        if len(line) > _MOST_DELIMITERS and (delimiters := line.count(delimiter)) > _MOST_DELIMITERS:
            check_cells(1, delimiters + 1, MAX_TEXT_CELLS)
        yield line
    yield "\n"  # an empty last row, unless an open quotation mark swallows it


def sparse_grid(content: bytes, delimiter: str, widths: list[int]) -> Grid:
    """The grid without the columns that are empty throughout. `widths` are those of the first lines."""
    code_of: dict[str, int] = defaultdict(count().__next__)
    codes, columns, filled = array("i"), array("i"), array("i")
    row: list[str] = []
    widest = 0
    for row in csv.reader(_lines(content, delimiter), delimiter=delimiter, skipinitialspace=True):
        words = list(filter(None, row))
        codes.extend(map(code_of.__getitem__, words))
        places = compress(count(), row)
        columns.extend(islice(places, len(words)))  # stops short of trailing empty cells
        filled.append(len(words))
        widest = max(widest, len(words))
        check_cells(len(filled) - 1, widest, MAX_TEXT_CELLS)
    if row:
        raise never_closed(len(filled))
    filled.pop()

    used = np.flatnonzero(np.bincount(columns))
    check_cells(len(filled), len(used), MAX_TEXT_CELLS)
    vocabulary = Grid.of([[np.array(list(code_of), dtype=object)]])
    cells = np.zeros((len(filled), len(used)), dtype=np.int32, order="F")
    rows = np.repeat(np.arange(len(filled), dtype=np.int32), filled)
    cells[rows, np.searchsorted(used, columns)] = vocabulary.cells[np.asarray(codes), 0]
    return Grid(cells, vocabulary.words, widths=tuple(np.searchsorted(used, widths).tolist()))
