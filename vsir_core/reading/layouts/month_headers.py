"""Months along a header, of which only some are spelt in a known way."""

from dataclasses import replace

from vsir_core.reading.cells.dates import MONTH_OF, MONTHS
from vsir_core.reading.cells.meanings import fold, meaning
from vsir_core.reading.cells.numbered_periods import MONTHS_PER_YEAR, is_month_name
from vsir_core.reading.layouts.table import Table

_MIN_KNOWN_MONTHS = 3


def with_every_month_named(table: Table) -> Table:
    """Name the unknown headers in a run of months by their place in it, so that none is lost.

    Parameters
    ----------
    table
        Any table. In "Januari, Februari, Machi, Aprili, Mei", the third and fourth can only be March and April.

    Returns
    -------
    Table
        With a remark on the headers that were taken for months, or the table itself if there are none.
    """
    rows = table.header_rows or (table.headers,)
    for position, row in enumerate(rows):
        if names := _months_by_position(table, row):
            renamed = tuple(names.get(word, word) for word in row)
            pairs = ", ".join(f'"{word}" as {name}' for word, name in names.items())
            table = replace(
                table, remarks=(*table.remarks, f"Headers among the months are read in their order: {pairs}.")
            )
            if not table.header_rows:
                return replace(table, headers=renamed)
            return replace(table, header_rows=(*rows[:position], renamed, *rows[position + 1 :]))
    return table


def _months_by_position(table: Table, row: tuple[str, ...]) -> dict[str, str]:
    """The month that each unknown word stands for. There is none unless every known month is in its place."""
    words = [word for column, word in enumerate(row) if word and table.holds[column] != "text"]
    known = [position for position, word in enumerate(words) if is_month_name(word)]
    januaries = {(position - MONTH_OF[fold(words[position]).rstrip(".")] + 1) % MONTHS_PER_YEAR for position in known}
    if len(known) < _MIN_KNOWN_MONTHS or len(januaries) != 1:
        return {}
    unknown = [position for position, word in enumerate(words) if position not in known and _could_be_a_month(word)]
    # Only a gap within the run shows that the language is a foreign one. "Target" after "May" is no June.
    if not any(known[0] < position < known[-1] for position in unknown):
        return {}

    january = januaries.pop()
    start_of_first_year = known[0] - (known[0] - january) % MONTHS_PER_YEAR
    end_of_last_year = known[-1] - (known[-1] - january) % MONTHS_PER_YEAR + MONTHS_PER_YEAR
    names = {}
    for position in unknown:
        if start_of_first_year <= position < end_of_last_year:
            english = MONTHS[(position - january) % MONTHS_PER_YEAR].split()[0]
            names[words[position]] = english.capitalize()
    return names


def _could_be_a_month(word: str) -> bool:
    return word.rstrip(".").isalpha() and not meaning(word).tags
