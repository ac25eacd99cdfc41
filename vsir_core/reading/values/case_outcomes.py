"""Which cases of a line list died, recovered or were imported, and when."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, Mask
from vsir_core.datasets.choices import NO_COLUMN, Choices
from vsir_core.reading.cells.meanings import LEVELS, fold, meaning
from vsir_core.reading.cells.numbers import read_numbers
from vsir_core.reading.codes import count_distinct
from vsir_core.reading.layouts.table import Table
from vsir_core.reading.roles.evidence import SAMPLED_ROWS
from vsir_core.reading.roles.line_lists import MAX_COLUMNS_SEARCHED
from vsir_core.reading.roles.subject_columns import labels_in
from vsir_core.reading.values.case_dates import CaseDates, outcome_days
from vsir_core.reading.values.records import Sheet

_YES = {"1", "1.0", "y", "yes", "true", "si", "s", "sim", "oui", "ja", "да", "是", "有", "はい", "예"}
_MAX_CATEGORIES = 12
_OUTCOME_NAMES = {"deaths": "deaths", "recovered": "recoveries"}


@dataclass(frozen=True)
class Events:
    """One kind of event in a line list. The arrays are shaped (rows,).

    Attributes
    ----------
    counts
        How many of each row's cases had it.
    days
        The ordinal day, or NaN for a row that is not counted.
    header
        The column that says so.
    """

    counts: Array
    days: Array
    header: str


def events_of_cases(table: Table, choices: Choices, dates: CaseDates, cases: Array, sheet: Sheet) -> dict[str, Events]:
    """Find the deaths, the recoveries and the imported cases.

    Parameters
    ----------
    table
        A line list.
    choices
        The user's answers.
    dates
        The dates of its cases.
    cases
        How many cases each row stands for.
    sheet
        Gains a note on outcomes that have no date.

    Returns
    -------
    dict[str, Events]
        By role, for those that any dated case had.
    """
    is_dated = np.isfinite(dates.days)
    marked = {role: _marked(table, choices, role, cases) for role in _OUTCOME_NAMES}
    events = {}
    for role, (counts, header) in marked.items():
        days, date_header, is_for_this_outcome = outcome_days(table, choices, dates, role)
        if is_for_this_outcome:
            # A date of death is an outcome in itself, while a patient may be discharged dead.
            shows_the_outcome = np.isfinite(days) & (counts == 0)
            if role == "recovered":
                shows_the_outcome &= marked["deaths"][0] == 0
            counts = np.where(shows_the_outcome, cases, counts)
        completed_days = _with_usual_stays(role, counts, days, dates, sheet) if counts[is_dated].any() else None
        if completed_days is not None:
            events[role] = Events(counts, np.where(is_dated, completed_days, np.nan), header or date_header)
    imported, header = _marked(table, choices, "imported", cases)
    if imported[is_dated].any():
        events["imported"] = Events(imported, dates.days, header)
    return events


def _with_usual_stays(role: str, counts: Array, days: Array, dates: CaseDates, sheet: Sheet) -> Array | None:
    """An outcome with no date comes the median stay after its case. None if no recovery has a date."""
    stays = (days - dates.days)[(counts != 0) & np.isfinite(days - dates.days)]
    if not len(stays) and role == "recovered":
        sheet.note("The recoveries have no date, so active cases are inferred from D instead.")
        return None
    is_undated = (counts != 0) & np.isnan(days) & np.isfinite(dates.days)
    if not is_undated.any():
        return days
    stay = int(np.median(stays)) if len(stays) else 0
    when = f"the usual {stay} days after the case" if stay else "on the day of the case"
    sheet.note(f"Of the {_OUTCOME_NAMES[role]}, {counts[is_undated].sum():,.0f} have no date, and are dated {when}.")
    return np.where(is_undated, np.minimum(dates.days + stay, dates.last), days)


def categories_in(table: Table, column: int) -> list[str]:
    """List the labels of a column that has few, as one of outcomes does.

    Parameters
    ----------
    table
        A line list.
    column
        The index of a column.

    Returns
    -------
    list[str]
        Empty for any other column.
    """
    has_few = table.holds[column] == "text" and count_distinct(table.cells[:SAMPLED_ROWS, column]) <= _MAX_CATEGORIES
    return labels_in(table, column) if has_few else []


def numbers_in_column(table: Table, column: int, choices: Choices) -> Array:
    """Read a column as numbers.

    Parameters
    ----------
    table
        A line list.
    column
        The index of a column.
    choices
        They may name the decimal mark.

    Returns
    -------
    Array
        Shaped (rows,), with NaN for a cell that holds none.
    """
    codes, words = table.distinct(column)
    return read_numbers(np.array(words, dtype=object), choices.decimal, table.grid.delimiter).values[codes]


def _rows_where(table: Table, column: int, holds: Callable[[str], bool]) -> Mask:
    codes, words = table.distinct(column)
    return np.array([holds(word) for word in words])[codes]


def _marked(table: Table, choices: Choices, role: str, cases: Array) -> tuple[Array, str]:
    """How many of each row's cases have a role, by a word such as "died" or by a yes, and the header that says so."""
    named = choices.columns.get(role)
    if named == NO_COLUMN:
        return np.zeros(len(cases)), ""
    for column in [table.column(named, role)] if named else range(min(len(table.headers), MAX_COLUMNS_SEARCHED)):
        header, labels = table.meanings[column], categories_in(table, column)
        if any(meaning(label).role == role for label in labels) and not header.has("personal", "disease", *LEVELS):
            has_it = _rows_where(table, column, lambda word: meaning(word).role == role)
            return np.where(has_it, cases, 0.0), table.headers[column]
        if not named and (header.role != role or header.has("date", *LEVELS)):
            continue
        if table.holds[column] == "number":
            numbers = np.nan_to_num(numbers_in_column(table, column, choices))
            # In a list of single cases, 2 or 9 is a code for "no" or "unknown".
            return np.where(numbers == 1, 1.0, 0.0) if (cases == 1).all() else numbers, table.headers[column]
        if any(fold(label) in _YES for label in labels):
            says_yes = _rows_where(table, column, lambda word: fold(word) in _YES)
            return np.where(says_yes, cases, 0.0), table.headers[column]
    return np.zeros(len(cases)), ""
