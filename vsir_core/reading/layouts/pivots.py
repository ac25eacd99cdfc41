"""Tables whose periods run along the header, rearranged to one period a row."""

from dataclasses import replace

import numpy as np

from vsir_core.datasets.choices import Choices
from vsir_core.errors import InputError
from vsir_core.reading.cells.date_columns import is_time
from vsir_core.reading.cells.numbered_periods import EITHER
from vsir_core.reading.layouts.table import Table, fill_down


def with_one_period_a_row(table: Table, choices: Choices) -> Table:
    """Turn the dates in a table's header into a column.

    Parameters
    ----------
    table
        Any table.
    choices
        A table whose column of dates the user has named stays as it is.

    Returns
    -------
    Table
        With a row for each cell under a date, or else the table itself.
    """
    unit = "" if "date" in table.holds else EITHER
    dated = [column for column, header in enumerate(table.headers) if is_time(header, unit)]
    if len(dated) < 2 or "date" in choices.columns:
        return table
    for column in range(dated[0], dated[-1]):
        if column not in dated and any(map(str.isdigit, table.headers[column])):
            raise InputError(f'the header "{table.headers[column]}" is not a date.')
    table = table.keep(table.cells[:, dated].any(axis=1))
    side = [column for column in range(len(table.headers)) if column not in dated and table.holds[column] != "date"]
    words = np.concatenate([table.grid.words, np.array([table.headers[column] for column in dated], dtype=object)])
    columns = [np.repeat(fill_down(table.cells[:, column]), len(dated)) for column in side]
    columns.append(np.tile(len(table.grid.words) + np.arange(len(dated), dtype=np.int32), len(table.lines)))
    columns.append(table.cells[:, dated].ravel())
    return replace(
        table,
        grid=replace(table.grid, words=words),
        headers=(*(table.headers[column] for column in side), "date", ""),
        cells=np.array(columns).T,
        lines=np.repeat(table.lines, len(dated)),
        unpivoted=(len(side) + 1,),
        layout="dates in columns",
    )
