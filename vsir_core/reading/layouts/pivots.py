"""Every layout rearranged to one period a row, so that the later stages know only that one."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, Index
from vsir_core.datasets.choices import Choices
from vsir_core.errors import InputError
from vsir_core.reading.cells.meanings import meaning
from vsir_core.reading.cells.numbered_periods import (
    MONTHS_PER_YEAR,
    is_longer_than_a_month,
    is_month_name,
    unit_named,
    year_in,
)
from vsir_core.reading.cells.numbers import read_numbers
from vsir_core.reading.layouts.header_periods import HeaderPeriods, is_year, periods_in_header, time_columns
from vsir_core.reading.layouts.headers import counts_periods
from vsir_core.reading.layouts.month_headers import with_every_month_named
from vsir_core.reading.layouts.table import Origin, Table, fill_down
from vsir_core.reading.layouts.titles import period_named_in

_NO_COLUMN = -1

_MAX_COLUMNS_BEFORE_THE_WEEK = 12
_MONTHS_A_YEAR = 12


def with_one_period_a_row(table: Table, choices: Choices) -> Table:
    """Give a table a column of periods, wherever it keeps them.

    Parameters
    ----------
    table
        Any table. Its periods may run along its header, be split between its header and its side, or be one
        that its title names.
    choices
        A table whose column of dates the user has named stays as it is.

    Returns
    -------
    Table
        The table itself, if it has such a column or no periods at all.

    Raises
    ------
    InputError
        If the periods in its header cannot be read.
    """
    if "date" in choices.columns and table.lookup(choices.columns["date"]) is not None:
        return table
    table = _with_a_named_side(with_every_month_named(table))
    if across := periods_in_header(table):
        return _unpivoted(table, across)
    return _with_the_period_of_its_title(_with_years_named(_with_years_and_weeks_named(table)))


def _with_years_and_weeks_named(table: Table) -> Table:
    """Under headers in an unknown language, a column of years beside one that counts through the weeks or months."""
    if "date" in table.holds or any(header.has("date", "week", "month", "year") for header in table.meanings):
        return table
    values = {}
    for column in range(min(len(table.headers), _MAX_COLUMNS_BEFORE_THE_WEEK)):
        if table.holds[column] == "number" and not table.meanings[column].tags:
            values[column] = table.distinct(column)[1]
    years = [column for column, words in values.items() if all(map(year_in, words))]
    periods = [column for column, words in values.items() if counts_periods(words)]
    if len(years) != 1 or len(periods) != 1 or abs(years[0] - periods[0]) != 1:
        return table
    numbers = [int(word) for word in values[periods[0]]]
    # Numbers up to 12 could be the first weeks of one year, unless they start again.
    are_months = max(numbers) == _MONTHS_A_YEAR and len(values[years[0]]) > 1
    if max(numbers) <= _MONTHS_A_YEAR and not are_months:
        return table
    headers = list(table.headers)
    headers[years[0]] += " (year)"
    headers[periods[0]] += " (month)" if are_months else " (week)"
    return replace(table, headers=tuple(headers))


def _with_years_named(table: Table) -> Table:
    """A column of years under an unknown header, just before that of the weeks or months."""
    if "date" in table.holds or any(header.has("year") for header in table.meanings):
        return table
    for column, (header, next_header) in enumerate(pairwise(table.meanings)):
        if header.tags or table.holds[column] != "number" or not next_header.has("week", "month"):
            continue
        words = table.distinct(column)[1]
        if all(map(year_in, words)) and len(words) < len(table.lines) / 2:
            headers = list(table.headers)
            headers[column] += " (year)"
            return replace(table, headers=tuple(headers))
    return table


def _with_a_named_side(table: Table) -> Table:
    """Months are known by their names, and a pivot's corner is often blank."""
    headers = list(table.headers)
    for column, header in enumerate(headers[:2]):
        words = [word for word in table.sample(column) if not _names_a_total(word)]
        if not words or unit_named(table.meanings[column]) or "date" in table.holds:
            continue
        if all(map(is_month_name, words)) and len(set(words)) > 2:
            headers[column] = "month"
        elif not table.meanings[column].tags and counts_periods(words) and sum(map(is_year, headers)) > 1:
            headers[column] = "week" if max(map(int, words)) > MONTHS_PER_YEAR else header
    return table if tuple(headers) == table.headers else replace(table, headers=tuple(headers))


def _names_a_total(word: str) -> bool:
    words = meaning(word.lower().replace("grand", "").replace("ergebnis", ""))
    return words.is_total and words.role != "population"


def _unpivoted(table: Table, across: HeaderPeriods) -> Table:
    side = _side_columns(table, across)
    cells = np.array(table.cells, order="F")
    for column in side:
        cells[:, column] = fill_down(cells[:, column])
    has_values = np.count_nonzero(cells[:, across.columns], axis=1) > 0
    is_total = _total_rows(table, side, across.columns)
    table = replace(table, cells=cells).keep(has_values & ~is_total if has_values.any() else ~has_values)
    headers = [table.headers[column] for column in side]
    if any(across.periods) and (position := _years_down_the_side(table, side)) is not None:
        headers[position] = "year"
        codes, words = table.distinct(side[position])
        table = table.keep(np.array([is_year(word) or any(map(str.isdigit, word)) for word in words])[codes])

    periods, labels, sources = _value_sources(table, across)
    from_header = {"year": [year for year, _ in periods], across.header: [period for _, period in periods]}
    from_header = {header: words for header, words in from_header.items() if any(words)}
    grid_words = table.grid.words
    rows = len(table.lines)
    columns = [np.repeat(table.cells[:, column], len(periods)) for column in side]
    for words in from_header.values():
        codes, distinct = pd.factorize(np.array(words, dtype=object))
        columns.append(np.tile((len(grid_words) + codes).astype(np.int32), rows))
        grid_words = np.concatenate([grid_words, distinct])
    for source in sources.T:
        columns.append(np.where(source == _NO_COLUMN, 0, table.cells[:, source]).ravel())

    first_value = len(side) + len(from_header)
    first_sources = sources[np.arange(len(periods)), (sources != _NO_COLUMN).argmax(axis=1)]
    origin = Origin(
        headers=table.headers,
        columns=np.column_stack(
            [*(np.full(len(periods), c) for c in side), *[first_sources] * len(from_header), sources]
        ),
        in_header=tuple(len(side) <= column < first_value for column in range(len(columns))),
        period=np.tile(np.arange(len(periods), dtype=np.int16), rows),
    )
    long = replace(
        table,
        grid=replace(table.grid, words=grid_words),
        headers=(*headers, *from_header, *labels),
        header_rows=(),
        cells=np.array(columns).T,
        lines=np.repeat(table.lines, len(periods)),
        unpivoted=tuple(range(first_value, len(columns))),
        origin=origin,
        layout="dates in columns" if any(across.periods) else "years in columns",
    )
    if "year" not in long.headers:
        return long
    # Every year has a cell for week 53, and the newest has cells for the weeks to come.
    has_values = np.count_nonzero(long.cells[:, first_value:], axis=1) > 0
    return long.keep(has_values) if has_values.any() else long


def _side_columns(table: Table, across: HeaderPeriods) -> list[int]:
    """The columns that describe the rows. Totals do not, and nor do dates beside periods that run across."""
    under_periods = set(across.columns)
    side = []
    for column, holds in enumerate(table.holds):
        if column in under_periods or (holds == "date" and any(across.periods)):
            continue
        written = [table.headers[column], *(row[column] for row in table.header_rows)]
        is_among_the_periods = across.columns[0] < column and len(table.header_rows) > 1
        is_summary = any(map(_names_a_total, written)) or (
            is_among_the_periods and table.headers[column] not in written[1:]
        )
        if not (holds == "number" and (is_summary or _adds_up_the_periods(table, column, across))):
            side.append(column)
    return side


def _adds_up_the_periods(table: Table, column: int, across: HeaderPeriods) -> bool:
    """A total is known by its values too, whatever its header."""
    sums = np.nansum(_numbers_in(table, across.columns), axis=-1)
    return bool(sums.any() and np.allclose(np.nan_to_num(_numbers_in(table, [column])[:, 0]), sums))


def _numbers_in(table: Table, columns: list[int]) -> Array:
    codes, words = pd.factorize(table.cells[:, columns].ravel())
    return read_numbers(table.grid.words[words], "point", "").values[codes].reshape(-1, len(columns))


def _total_rows(table: Table, side: list[int], values: list[int]) -> np.ndarray:
    """The row that only adds up the others. One that says more, as with cases of no known place, is kept."""
    is_total = np.zeros(len(table.lines), dtype=bool)
    for row in (len(table.lines) - 1, 0):
        labels = [table.word(row, column) for column in side if table.holds[column] != "number" or column == side[0]]
        labels = list(filter(None, labels))
        if len(table.lines) < 3 or not labels or not all(map(_names_a_total, labels)):
            continue
        numbers = _numbers_in(table, values)
        is_beside_periods = bool(set(side) & set(time_columns(table)))
        if is_beside_periods or np.allclose(2 * np.nan_to_num(numbers[row]), np.nansum(numbers, axis=0)):
            is_total[row] = True
    return is_total


def _years_down_the_side(table: Table, side: list[int]) -> int | None:
    """The position in `side` of the column of years, whatever its header."""
    for position, column in enumerate(side):
        words = set(table.sample(column))
        header = table.meanings[column]
        is_corner = column == 0 and not header.role and not header.has("code")
        if (is_corner or header.has("year")) and 2 * sum(map(is_year, words)) > len(words):
            return position
    return None


def _value_sources(table: Table, across: HeaderPeriods) -> tuple[list[tuple[str, str]], list[str], Index]:
    """The years with their periods, the labels, and the written column of each pair, shaped (periods, labels)."""
    labels = list(dict.fromkeys(across.labels))
    label_positions = {label: position for position, label in enumerate(labels)}
    # A period that is written twice stays two periods, for the later stages to judge.
    seen: Counter[tuple[str, str, str]] = Counter()
    sources: dict[tuple[str, str, int], list[int]] = {}
    for column, year, period, label in zip(across.columns, across.years, across.periods, across.labels, strict=True):
        of_period = sources.setdefault((year, period, seen[year, period, label]), [_NO_COLUMN] * len(labels))
        of_period[label_positions[label]] = column
        seen[year, period, label] += 1
    if len(sources) * len(labels) > 10 * len(across.columns):
        raise InputError(
            f'the headers such as "{table.headers[across.columns[0]]}" do not repeat under each period. '
            "Give every period the same columns."
        )
    return [(year, period) for year, period, _ in sources], labels, np.array(list(sources.values()))


def _with_the_period_of_its_title(table: Table) -> Table:
    if not _could_be_a_bulletin(table):
        return table
    texts = {"title": table.title, "sheet's name": table.grid.sheet, "file's name": table.name}
    for source, text in texts.items():
        if period := period_named_in(text, context=f"{table.title} {table.name}"):
            dates = np.full(len(table.lines), len(table.grid.words), dtype=table.cells.dtype)
            return replace(
                table,
                grid=replace(table.grid, words=np.append(table.grid.words, np.array([period], dtype=object))),
                headers=(*table.headers, "period"),
                header_rows=(),
                cells=np.vstack([table.cells.T, dates]).T,
                layout="one period, named in a title",
                remarks=(f"A table without dates is dated by its {source}.",),
            )
    return table


def _could_be_a_bulletin(table: Table) -> bool:
    """Whether it counts something other than people, and nothing in it speaks of time."""
    if "date" in table.holds or "number" not in table.holds:
        return False
    if {header.role for header in table.meanings} - {None} == {"population"}:
        return False
    if any(is_year(header) or is_longer_than_a_month(header) for header in table.headers):
        return False
    for column, header in enumerate(table.meanings):
        words = set(table.sample(column))
        if words and unit_named(header):
            return False
        if len(words) > 1 and (all(map(is_year, words)) or any(map(is_longer_than_a_month, words))):
            return False
    return True
