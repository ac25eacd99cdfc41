"""The role of the columns in a line list, apart from its dates: places, disease, age, sex and the case's id."""

import re
from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Mask
from vsir_core.datasets.choices import NO_COLUMN, Choices
from vsir_core.reading.asking import ask, offer
from vsir_core.reading.cells.meanings import LEVELS
from vsir_core.reading.cells.strata import age_range, sex_named
from vsir_core.reading.codes import combine_codes, count_distinct
from vsir_core.reading.layouts.table import Table
from vsir_core.reading.roles.evidence import SAMPLED_ROWS
from vsir_core.reading.roles.line_list_signs import identifies
from vsir_core.reading.roles.places import nests
from vsir_core.reading.roles.subject_columns import disease_column, labels_in

NO_PLACE = ("", "none", "null", "n/a")
MAX_COLUMNS_SEARCHED = 200
# In a list this short, every column has a value of its own on each row.
_SHORT_LIST_ROWS = 10
_MAX_LEVELS = 3
_MAX_AGE_BANDS = 30
# A finer place with fewer cases than this on average would come close to naming them.
_MIN_CASES_A_PLACE = 3
# An id may be repeated, when rows were pasted in twice.
_MIN_DISTINCT_SHARE_OF_IDS = 0.4
# Such as CH-0012 or ETH/ORO/24/0012.
_ID = re.compile(r"[A-Za-z]{1,8}[-/_][\w/-]*\d{3,}|[A-Za-z]{1,4}\d{3,}")


@dataclass(frozen=True)
class ListRoles:
    """The columns that describe a case. Each is None, or empty, where the list has none.

    Attributes
    ----------
    places
        The levels of places, the widest first.
    disease, age, sex, group, case_id
        The others. `group` is one that the user named.
    """

    places: list[int]
    disease: int | None
    age: int | None
    sex: int | None
    group: int | None
    case_id: int | None


def find_list_roles(table: Table, choices: Choices) -> ListRoles:
    """Decide which columns of a line list its cases are counted by.

    Parameters
    ----------
    table
        The list.
    choices
        The user's answers.

    Returns
    -------
    ListRoles
        None of them but `case_id` tells one person from all others.

    Raises
    ------
    QuestionError
        If the user named a column that would.
    """
    usable = impersonal_columns(table)
    named = {role: _named_column(table, choices, role, usable) for role in ("region", "within", "group")}
    if "disease" in choices.columns:
        disease = _named_column(table, choices, "disease", usable)
    else:
        # A column for a test's result or a strain names no disease for most cases.
        disease = disease_column(table, [c for c in usable if _is_mostly_filled(table, c)], choices)
    if "region" in choices.columns:
        places = [column for column in (named["within"], named["region"]) if column is not None]
    else:
        places = _levels_of_places(table, [column for column in usable if column not in (disease, named["group"])])
    is_grouped = choices.columns.get("group") != NO_COLUMN
    free = [c for c in range(min(len(table.headers), MAX_COLUMNS_SEARCHED)) if c not in (*places, named["group"])]
    return ListRoles(
        places=places,
        disease=disease,
        age=_age_column(table, free) if is_grouped else None,
        sex=_sex_column(table, free) if is_grouped else None,
        group=named["group"],
        case_id=_id_column(table, free),
    )


def impersonal_columns(table: Table) -> list[int]:
    """List the columns by which cases can be counted without naming a person.

    Parameters
    ----------
    table
        A line list.

    Returns
    -------
    list[int]
        Those of text or numbers that are no id, name or address.
    """
    is_short = len(table.lines) < _SHORT_LIST_ROWS
    return [
        column
        for column, holds in enumerate(table.holds[:MAX_COLUMNS_SEARCHED])
        if holds in ("text", "number")
        and not table.meanings[column].has("personal")
        and (is_short or not identifies(table, column))
    ]


def has_a_place(table: Table, column: int) -> Mask:
    """Tell which rows name a place in a column.

    Parameters
    ----------
    table
        A line list.
    column
        A column of places.

    Returns
    -------
    Mask
        Shaped (rows,).
    """
    codes, words = table.distinct(column)
    return np.array([word.lower() not in NO_PLACE for word in words])[codes]


def _is_mostly_filled(table: Table, column: int) -> bool:
    return 2 * int(np.count_nonzero(table.cells[:, column])) > len(table.lines)


def _named_column(table: Table, choices: Choices, role: str, usable: list[int]) -> int | None:
    header = choices.columns.get(role, NO_COLUMN)
    if header == NO_COLUMN:
        return None
    column = table.column(header, role)
    if column not in usable:
        remedy = offer("columns", role, [*(table.headers[other] for other in usable), NO_COLUMN])
        kind = "region" if role == "within" else role
        raise ask(f'"{table.headers[column]}" would give each person a {kind}.', f"Which holds the {kind}s?", remedy)
    return column


def _levels_of_places(table: Table, usable: list[int]) -> list[int]:
    """The widest level that varies and that most cases have, and the finer ones below it."""
    headers = table.meanings
    called = [c for c in usable if headers[c].has(*LEVELS) and not headers[c].has("code", "part")]
    called = [column for column in called if table.holds[column] == "text"]
    # The place of infection or of travel is not where the case is counted.
    called = [column for column in called if not headers[column].role] or called
    known = {column: has_a_place(table, column).mean() for column in called}
    sizes = {column: count_distinct(table.cells[:SAMPLED_ROWS, column]) for column in called}
    well_known = [column for column in called if known[column] >= max(0.9 * max(known.values()), 0.5)]
    if not well_known:
        return []
    levels = [min(well_known, key=lambda column: (sizes[column] == 1, sizes[column]))]
    for column in sorted(called, key=lambda column: sizes[column]):
        wider = combine_codes(*table.cells[:, levels].T)
        cells = table.cells[:, column]
        # The district of a patient's home need not lie in the province of the hospital.
        is_worded_alike = headers[column].unknown_words == headers[levels[-1]].unknown_words
        places = count_distinct(wider, cells)
        is_finer = sizes[column] >= sizes[levels[-1]] and places > count_distinct(wider)
        is_another_level = is_finer and (is_worded_alike or nests(wider, cells))
        if is_another_level and known[column] >= 0.5 and _MIN_CASES_A_PLACE * places <= len(table.lines):
            levels.append(column)
    return levels[:_MAX_LEVELS]


def _age_column(table: Table, free: list[int]) -> int | None:
    """The list's own bands if it has any, and otherwise its ages."""
    called = [c for c in free if table.meanings[c].has("age") and table.holds[c] in ("text", "number")]
    for column in called:
        labels = labels_in(table, column)
        if len(labels) <= _MAX_AGE_BANDS and 2 * sum(bool(age_range(label)) for label in labels) > len(labels):
            return column
    # "Age unit" and "age in months" only go with the age itself.
    ages = [column for column in called if not table.meanings[column].has("indicator", "month", "date", "week")]
    return min(ages, key=lambda column: table.meanings[column].unknown_count, default=None)


def _sex_column(table: Table, free: list[int]) -> int | None:
    for column in free:
        if table.meanings[column].has("sex") and any(map(sex_named, labels_in(table, column))):
            return column
    return None


def _id_column(table: Table, free: list[int]) -> int | None:
    for column in free:
        header = table.meanings[column]
        is_called_an_id = header.has("code") or (header.has("cases") and header.has("value", "row_number"))
        looks_like_one = table.holds[column] == "text" and bool(_ID.fullmatch(table.word(0, column)))
        if (
            not (is_called_an_id or looks_like_one)
            or header.has("part", "disease", "date", "personal", *LEVELS)
            or table.holds[column] == "date"
        ):
            continue
        ids = table.cells[:, column][table.cells[:, column] > 0]
        if count_distinct(ids) >= max(_MIN_DISTINCT_SHARE_OF_IDS * len(table.lines), 3):
            return column
    return None
