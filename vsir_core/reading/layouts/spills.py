"""Rows that an unquoted delimiter has shifted to the right, as 1,234 does in a comma-separated file."""

import re
from dataclasses import replace

import numpy as np

from vsir_core.arrays import Mask
from vsir_core.errors import InputError
from vsir_core.reading.cells.numbers import is_number
from vsir_core.reading.layouts.table import Table

_MAX_ROWS_EXAMINED = 1000
# A count that falls this far from this height has lost its last three digits.
_MIN_COUNT_BEFORE_A_SPILL = 500
_MIN_FALL = 20


def mend_spills(table: Table) -> tuple[Table, list[str]]:
    """Join a number again that a comma has pushed into a last column that is otherwise empty.

    Parameters
    ----------
    table
        Any table.

    Returns
    -------
    tuple[Table, list[str]]
        The table, mended if need be, and a note if it was.

    Raises
    ------
    InputError
        If a number lies past the last header, or it is not clear which one was split.
    """
    _refuse_numbers_past_the_header(table)
    width = table.width
    if table.grid.delimiter != "," or not 1 < width <= table.cells.shape[1] or table.cells[:, width - 1].all():
        return table, []
    is_suspect = _matches(table, width - 1, r"\d+")
    if not is_suspect.any():
        return table, []

    suspects = table.keep(is_suspect)
    could_be_split = np.array([_could_be_split(suspects, column) for column in range(width - 1)])
    split_throughout = np.flatnonzero(could_be_split.all(axis=1)).tolist()
    only_they_are_longer = _are_the_longer_lines(table, is_suspect)
    columns = [column for column in split_throughout if _falls_from_near_1000(table, column, is_suspect)]
    if not columns and only_they_are_longer:
        columns = split_throughout
    if len(columns) == 1:
        where = f'"{table.headers[columns[0]]}", from row {suspects.lines[0]}'
        return _joined(table, columns[0], is_suspect), [f"Numbers split by a comma are joined again in {where}."]
    if columns or (only_they_are_longer and could_be_split.any(axis=0).all()):
        raise _shifted_row_error(suspects, 0)
    return table, []


def _refuse_numbers_past_the_header(table: Table) -> None:
    for row in np.flatnonzero(table.cells[:, table.width :].any(axis=1))[:_MAX_ROWS_EXAMINED]:
        words = table.grid.words[table.cells[row]]
        if any(map(is_number, words[table.width :])) and any(map(is_number, words[: table.width])):
            raise _shifted_row_error(table, row)


def _shifted_row_error(table: Table, row: int | np.integer) -> InputError:
    return InputError(
        f"row {table.lines[row]} has more cells than the header. Put names and numbers that "
        f'contain "{table.grid.delimiter}" in quotation marks, or give every column a header.'
    )


def _matches(table: Table, column: int, pattern: str) -> Mask:
    codes, words = table.distinct(column)
    return np.array([bool(re.fullmatch(pattern, word)) for word in words])[codes]


def _could_be_split(table: Table, column: int) -> Mask:
    """The rows that have up to three digits in a column, and exactly three in the next."""
    return _matches(table, column, r"[1-9]\d{0,2}") & _matches(table, column + 1, r"\d{3}")


def _are_the_longer_lines(table: Table, is_suspect: Mask) -> bool:
    widths = np.array(table.grid.widths)
    all_are_measured = table.lines[-1] <= len(widths)
    return bool(all_are_measured and ((widths[table.lines - 1] > table.width) == is_suspect).all())


def _falls_from_near_1000(table: Table, column: int, is_suspect: Mask) -> bool:
    """Whether the suspects' values are far below the others', and only make sense as thousands."""

    def last_counts(rows: Mask) -> list[int]:
        words = table.grid.words[table.cells[rows, column][-_MAX_ROWS_EXAMINED:]]
        return [int(word) for word in words if word.isdecimal()]

    others = last_counts(~is_suspect)
    return bool(others) and max(others) >= max(_MIN_COUNT_BEFORE_A_SPILL, _MIN_FALL * max(last_counts(is_suspect)))


def _joined(table: Table, column: int, rows: Mask) -> Table:
    words = table.grid.words
    cells = table.cells.copy()
    numbers = words[cells[rows, column]] + words[cells[rows, column + 1]]
    cells[rows, column] = len(words) + np.arange(len(numbers))
    cells[rows, column + 1 : table.width - 1] = cells[rows, column + 2 : table.width]
    cells[rows, table.width - 1] = 0
    return replace(table, grid=replace(table.grid, words=np.concatenate([words, numbers])), cells=cells)
