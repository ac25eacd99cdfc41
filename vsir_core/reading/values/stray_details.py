"""A person's details that were typed or pushed into the place, disease or group of their row in a line list.

The labels of those columns are kept and shown, so such a cell is read as blank. A label that several cases share is
never touched. Nor is one that is merely rare, since the first case of a district or a disease matters most.
"""

import re
from dataclasses import replace

import numpy as np

from vsir_core.arrays import Mask
from vsir_core.disease_names import find_disease_name
from vsir_core.reading.cells.meanings import LEVELS, fold
from vsir_core.reading.cells.names import spelling
from vsir_core.reading.layouts.table import Table
from vsir_core.reading.roles.line_lists import MAX_COLUMNS_SEARCHED, NO_PLACE, impersonal_columns

# One person's row may be there twice.
_MAX_ROWS_OF_A_PERSON = 2
# Labels are out of place in a column where at most one cell in this many has one.
_RARELY = 10
_NAME_HEADER = re.compile(r"name|nombre|\bnome?\b|prenom|apellido")
_STREETS = "st|street|rd|road|ave|avenue|lane|drive|flat|apt|house|plot|rue|calle|avenida|rua|via|weg|ul"
_LOOKS_PERSONAL = re.compile(
    r"(?:\d[-./ ()]{0,2}){6}"  # a telephone number, a date of birth or a long id
    r"|[a-z][-/_]?\d{4}"  # an id such as CH-0012
    r"|\w@\w"
    rf"|^(?=.*\d).*(?:\b(?:{_STREETS})\b|strasse|straße|straat|[路街号])"
    r"|^(?:mr|mrs|ms|miss|mme|sra)\.? \w"
)


def without_stray_details(table: Table, columns: list[int]) -> tuple[Table, dict[int, Mask]]:
    """Blank the cells of some columns that describe a person.

    Parameters
    ----------
    table
        A line list.
    columns
        Those whose labels are kept.

    Returns
    -------
    tuple[Table, dict[int, Mask]]
        The table, and for each column that had such cells their rows.
    """
    strays = {column: _stray_rows(table, column, columns) for column in columns}
    strays = {column: rows for column, rows in strays.items() if rows.any()}
    if not strays:
        return table, {}
    cells = table.cells.copy(order="K")
    for column, rows in strays.items():
        cells[rows, column] = 0
    return replace(table, cells=cells), strays


def _stray_rows(table: Table, column: int, labelled: list[int]) -> Mask:
    codes, words = table.distinct(column)
    keys, key_of_word = np.unique([spelling(word) for word in words], return_inverse=True)
    is_named = np.array([word.lower() not in NO_PLACE for word in words])
    is_common = np.bincount(key_of_word[codes], minlength=len(keys))[key_of_word] > _MAX_ROWS_OF_A_PERSON
    is_rare = (is_named & ~is_common)[codes]
    if not is_rare.any():
        return is_rare

    looks_personal = np.array([_looks_personal(word) for word in words])
    # Postcodes and the codes of districts look so too, but then most of the column does.
    is_of_codes = 2 * looks_personal[codes].sum() > is_named[codes].sum()
    is_stray = looks_personal[codes] & (not is_of_codes)
    is_stray |= _repeats_a_detail(table, column, is_rare)
    usual_cells = np.unique(table.cells[(is_named & is_common)[codes], column])
    is_stray |= _is_displaced(table, usual_cells, labelled)
    return is_rare & is_stray


def _looks_personal(word: str) -> bool:
    return bool(_LOOKS_PERSONAL.search(fold(word))) and not find_disease_name(word)


def _other_columns(table: Table) -> list[int]:
    """Not those of places, since a district often shares its name with a town or a province."""
    return [column for column, header in enumerate(table.meanings[:MAX_COLUMNS_SEARCHED]) if not header.has(*LEVELS)]


def _repeats_a_detail(table: Table, column: int, is_rare: Mask) -> Mask:
    """The rare cells that say what a column of names or ids says, or are made of the words of its names.

    A single word must do so in its own row, since people and places share many.
    """
    impersonal = impersonal_columns(table)
    rows = np.flatnonzero(is_rare)
    labels = table.grid.words[table.cells[rows, column]]
    repeats = np.zeros(len(is_rare), dtype=bool)
    for other in _other_columns(table):
        # An address may be no more than the name of a district.
        is_an_address = table.meanings[other].has("personal") and _mostly_shared(table, other)
        if other in impersonal or other == column or is_an_address:
            continue
        details = {word.casefold() for word in table.distinct(other)[1]}
        own_details = table.grid.words[table.cells[rows, other]]
        holds_names = _NAME_HEADER.search(fold(table.headers[other]))
        name_words = {word for name in details for word in name.split()} if holds_names else set()
        for row, label, own in zip(rows, labels, own_details, strict=True):
            words = label.casefold().split()
            is_anothers = len(words) > 1 and (label.casefold() in details or name_words.issuperset(words))
            repeats[row] |= is_anothers or label.casefold() == own.casefold()
    return repeats


def _mostly_shared(table: Table, column: int) -> bool:
    cells = table.cells[:, column]
    return 2 * len(np.unique(cells)) < int(np.count_nonzero(cells))


def _is_displaced(table: Table, usual_cells: np.ndarray, labelled: list[int]) -> Mask:
    """The rows in which a usual label stands under another header, as when cells were swapped or shifted."""
    is_displaced = np.zeros(len(table.lines), dtype=bool)
    for other in _other_columns(table):
        if other in labelled:
            continue
        cells = table.cells[:, other]
        has_label = np.isin(cells, usual_cells)
        # A column such as "travelled to" or "hospital" names places as a rule.
        holds_other_things = table.holds[other] != "text" or not _mostly_shared(table, other)
        is_exception = _RARELY * has_label.sum() <= np.count_nonzero(cells)
        if is_exception and (holds_other_things or table.meanings[other].has("part", "outcome")):
            is_displaced |= has_label
    return is_displaced
