"""Rows that an unquoted delimiter has shifted to the right, as 1,234 does in a comma-separated file."""

import re
from dataclasses import replace

import numpy as np

from vsir_core.arrays import Mask
from vsir_core.errors import InputError
from vsir_core.reading.cells.numbers import is_number
from vsir_core.reading.layouts.table import Table


def _shifted(table: Table, row: int | np.integer) -> InputError:
    return InputError(
        f"row {table.lines[row]} has more cells than the header. Put names and numbers that "
        f'contain "{table.grid.delimiter}" in quotation marks, or give every column a header.'
    )


def _matches(table: Table, column: int, pattern: str) -> Mask:
    codes, words = table.distinct(column)
    return np.array([bool(re.fullmatch(pattern, word)) for word in words])[codes]


def _falls_from_near_1000(table: Table, column: int, suspects: Mask) -> bool:
    """Whether the suspects' values are far below the others', and only make sense as thousands."""
    others, own = (
        [int(word) for word in table.grid.words[table.cells[rows, column][-1000:]] if word.isdecimal()]
        for rows in (~suspects, suspects)
    )
    return bool(others) and max(others) >= max(500, 20 * max(own))


def _joined(table: Table, column: int, rows: Mask, width: int) -> Table:
    words, cells = table.grid.words, table.cells.copy()
    numbers = words[cells[rows, column]] + words[cells[rows, column + 1]]
    cells[rows, column] = len(words) + np.arange(len(numbers))
    cells[rows, column + 1 : width - 1] = cells[rows, column + 2 : width]
    cells[rows, width - 1] = 0
    return replace(table, grid=replace(table.grid, words=np.r_[words, numbers]), cells=cells)


def mend_spills(table: Table) -> tuple[Table, list[str]]:
    """A number pushed into a last column that is otherwise empty is joined again. Past the header, it is refused."""
    width, widths = table.width, np.array(table.grid.widths)
    for row in np.flatnonzero(table.cells[:, width:].any(axis=1))[:1000]:
        words = table.grid.words[table.cells[row]]
        if any(map(is_number, words[width:])) and any(map(is_number, words[:width])):
            raise _shifted(table, row)
    if table.grid.delimiter != "," or not 1 < width <= table.cells.shape[1] or table.cells[:, width - 1].all():
        return table, []
    if not (suspects := _matches(table, width - 1, r"\d+")).any():
        return table, []
    own = table.keep(suspects)
    splits = np.array([_matches(own, c, r"[1-9]\d{0,2}") & _matches(own, c + 1, r"\d{3}") for c in range(width - 1)])
    measured = table.lines[-1] <= len(widths)
    longer = measured and ((widths[table.lines - 1] > width) == suspects).all()
    columns = [int(column) for column in np.flatnonzero(splits.all(axis=1))]
    likely = [column for column in columns if _falls_from_near_1000(table, column, suspects)]
    if len(found := likely or (columns if longer else [])) == 1:
        where = f'"{table.headers[found[0]]}", from row {own.lines[0]}'
        return _joined(table, found[0], suspects, width), [f"Numbers split by a comma are joined again in {where}."]
    if found or (longer and splits.any(axis=0).all()):
        raise _shifted(own, 0)
    return table, []
