"""Delimited text to a grid, a block of rows at a time."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from vsir_core.errors import InputError
from vsir_core.reading.formats.grid import Column, Grid, Progress
from vsir_core.reading.formats.sparse import is_sparse, never_closed, sparse_grid
from vsir_core.reading.limits import MAX_TEXT_CELLS, check_cells

DELIMITERS = ",;\t|"
NOT_A_TABLE = "this is not a table. Save it as CSV, TSV, JSON, xlsx, xls or ods."

_HEAD_LINES = 200
_HEAD_BYTES = 2_000_000
_BLOCK_CELLS = 500_000
_FEWEST_BLOCK_ROWS = 300
# Categories spare making a string of every cell, but have a fixed cost for each column of each block.
_FEWEST_ROWS_FOR_CATEGORIES = 10_000
_MOST_ATTEMPTS = 12
_PLAIN_INTEGER = re.compile("0|[1-9][0-9]*")
_NUMBER_OR_TRUTH = re.compile("[-+]?[0-9.]+|true|false", re.IGNORECASE)

# The ways to parse a column. The first two are several times faster, but suit only some columns.
_INTEGERS, _CATEGORIES, _TEXT = "integers", "category", "object"


class _SpellingLostError(Exception):
    """A fast way of parsing turned cells into values whose spelling matters, such as 1.200."""

    def __init__(self, way: str) -> None:
        self.way = way


class _RisingProgress:
    """Reports only new highs, since parsing may have to start again."""

    def __init__(self, progress: Progress | None) -> None:
        self._progress = progress
        self._highest = 0.0

    def __call__(self, share_done: float) -> None:
        if self._progress and share_done > self._highest:
            self._highest = share_done
            self._progress(share_done)


def _widths(lines: Iterable[str], delimiter: str) -> list[int]:
    """The number of cells in each row, or nothing if the lines cannot be split."""
    try:
        return [len(row) for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True)]
    except csv.Error:
        return []


def _agreement(lines: list[str], delimiter: str) -> int:
    """The lines that a delimiter splits, with those of the commonest width counted twice."""
    lines_by_width = Counter(width for width in _widths(lines, delimiter) if width > 1)
    return lines_by_width.total() + max(lines_by_width.values(), default=0)


def _delimiter(head: list[str]) -> str:
    """The one that splits most lines alike, or a space if none splits any."""
    lines = [line for line in head if not line.startswith("sep=")]
    agreement = {delimiter: _agreement(lines, delimiter) for delimiter in DELIMITERS}
    # A tie goes to the one that is rarer in text, since commas may be decimal.
    best = max(DELIMITERS, key=lambda delimiter: (agreement[delimiter], delimiter in ";\t"))
    return best if agreement[best] else " "


def _block_rows(width: int) -> int:
    return max(_BLOCK_CELLS // width, _FEWEST_BLOCK_ROWS)


def _fast_ways(head: list[str], delimiter: str, block_rows: int) -> dict[int, str]:
    """In a long file, the columns that seem to hold plain integers, or no numbers at all."""
    below_the_header = head[_HEAD_LINES // 2 : -1]
    try:
        rows = list(csv.reader(below_the_header, delimiter=delimiter))
    except csv.Error:
        return {}
    ways = {}
    for column, words in enumerate(zip(*rows, strict=False)):
        if all(map(_PLAIN_INTEGER.fullmatch, words)):
            ways[column] = _INTEGERS
        elif block_rows >= _FEWEST_ROWS_FOR_CATEGORIES and not any(map(_NUMBER_OR_TRUTH.fullmatch, words)):
            ways[column] = _CATEGORIES
    return ways


def _column(parsed: pd.Series, way: str) -> Column:
    if isinstance(parsed.array, pd.Categorical):
        # If all of a block's categories look like numbers, pandas converts them.
        if infer_dtype(parsed.array.categories) != "string":
            raise _SpellingLostError(way)
        return parsed.array
    cells = np.asarray(parsed)
    if way == _INTEGERS and cells.dtype != np.int64 and infer_dtype(cells) != "string":
        raise _SpellingLostError(way)
    return cells


def _blocks(content: bytes, delimiter: str, ways: list[str], progress: Progress) -> Iterator[list[Column]]:
    # Integers are left to be inferred, so that a block with a word among them comes as text.
    types = {column: way for column, way in enumerate(ways) if way != _INTEGERS}
    stream = io.BytesIO(content)
    with pd.read_csv(
        stream,
        sep=delimiter,
        header=None,
        names=range(len(ways)),
        dtype=types,
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        low_memory=False,
        chunksize=_block_rows(len(ways)),
    ) as blocks:
        for block in blocks:
            yield [_column(block[column], way) for column, way in enumerate(ways)]
            progress(stream.tell() / len(content))


def _width_needed(error: ValueError) -> int:
    """The width to try after pandas met a longer line. Its other complaints are the user's to mend."""
    if opened := re.search(r"inside string starting at row (\d+)", str(error)):
        raise never_closed(int(opened[1]) + 1) from None
    if longer := re.search(r"saw (\d+)", str(error)):
        return int(longer[1]) + 2  # room to spare, for lines that are longer still
    raise InputError(NOT_A_TABLE) from None


def _line_widths(content: bytes, delimiter: str, head_widths: list[int], width: int) -> tuple[int, ...]:
    """Lines of uneven width may have been shifted, so then all are measured."""
    below_the_header = head_widths[len(head_widths) // 2 : -1]
    if min(below_the_header, default=width) >= width:
        return tuple(head_widths)
    lines = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="\n")
    return tuple(_widths(lines, delimiter))


def delimited_grid(content: bytes, progress: Progress | None = None) -> Grid:
    """The grid of UTF-8 text whose lines end in a line feed. Its first lines show the delimiter."""
    head = content[:_HEAD_BYTES].decode(errors="ignore").split("\n", _HEAD_LINES)[:_HEAD_LINES]
    delimiter = _delimiter(head)
    head_widths = _widths(head, delimiter)
    width = max([*head_widths, 1])
    rows = content.count(b"\n") + 1
    fast_ways = _fast_ways(head, delimiter, min(rows, _block_rows(width)))
    progress = _RisingProgress(progress)

    # Later lines may prove the first ones wrong about the width, or about what a column holds.
    for _ in range(_MOST_ATTEMPTS):
        # What the csv module cannot split, such as a huge cell, is left to pandas.
        with suppress(csv.Error):
            if is_sparse(head, delimiter, width):
                return replace(sparse_grid(content, delimiter, head_widths), delimiter=delimiter)
        check_cells(rows, width, MAX_TEXT_CELLS)
        ways = [fast_ways.get(column, _TEXT) for column in range(width)]
        try:
            grid = Grid.of(_blocks(content, delimiter, ways, progress))
        except _SpellingLostError as error:
            fast_ways = {column: way for column, way in fast_ways.items() if way != error.way}
        except ValueError as error:
            width = _width_needed(error)
        else:
            return replace(grid, delimiter=delimiter, widths=_line_widths(content, delimiter, head_widths, width))
    raise InputError(NOT_A_TABLE)
