"""Whether a table is a line list: one row a case."""

import re

import numpy as np

from vsir_core.datasets.choices import NO_COLUMN, Choices
from vsir_core.datasets.questions import Remedy
from vsir_core.disease_names import find_disease_name
from vsir_core.reading.asking import ask, offer, quoted
from vsir_core.reading.cells.meanings import LEVELS, fold
from vsir_core.reading.cells.strata import find_stratum
from vsir_core.reading.codes import combine_codes, count_distinct, first_rows
from vsir_core.reading.layouts.table import Table
from vsir_core.reading.roles.evidence import SAMPLED_ROWS, cell_values, is_fractional, numbers_the_rows
from vsir_core.reading.roles.timeline import date_columns

_DESCRIBES_A_CASE = (
    "code",
    "part",
    "personal",
    "coordinate",
    "outcome",
    "date",
    "week",
    "month",
    "year",
    "epi",
    "vaccination",
)
# With so many signs of persons, an unknown column of numbers describes them too, as a generation or a class does.
_SIGNS_BEYOND_DOUBT = 3
_EVENTS = ("onset", "sample", "report", "deaths", "recovered")
_LAB_VALUE = re.compile(r"\b(ct|cq|tit(er|re)|ig[agm]|od|cd4|result\w*|weight|peso|poids)\b")
_PERSON = re.compile(r"\b(patient|paciente|person|client|epid)")
_MAX_COLUMNS_SEARCHED = 200
_NEARLY_ALL = 0.9


def lists_cases(table: Table, choices: Choices) -> bool:
    """Tell whether each row of a table is one case.

    Parameters
    ----------
    table
        With one period a row.
    choices
        The user's answers.

    Returns
    -------
    bool
        False for a table of counts, shares or levels.

    Raises
    ------
    QuestionError
        If the rows look like persons, but a column might count them.
    """
    if choices.rows:
        return choices.rows == "cases"
    if table.unpivoted:
        return False
    dates = [table.column(choices.columns["date"], "date")] if "date" in choices.columns else date_columns(table)
    if not dates:
        return False

    years = _headed(table, "year", "month")
    dates_repeat = any(_repeat(table, [column, *years]) for column in dates)
    # A table has one row for each of these.
    is_crowded = _repeat(table, [*dates, *years, *_headed(table, "disease", "indicator", *LEVELS)])
    signs = _signs_of_persons(table, dates_repeat)
    quantities = _quantities(table, may_have_ids=dates_repeat or len(dates) > 1)
    if signs > 1 and _describes_persons(table):
        quantities = [column for column in quantities if not _is_measured_on_a_person(table, column)]

    user_names_the_cases = choices.columns.get("confirmed", NO_COLUMN) != NO_COLUMN
    if user_names_the_cases or any(_names_cases(table, column) for column in quantities):
        column = count_column(table, choices, _NEARLY_ALL)
        are_ones = column is not None and _share_of_ones(table, column) >= _NEARLY_ALL
        return are_ones and (is_crowded or signs > 1)

    # A column of 0 and 1 says yes or no.
    counting = [column for column in quantities if (cell_values(table, [column]) > 1).any()]
    if not quantities or (signs > 1 and not counting):
        has_empty_cases = any(
            table.meanings[c].role == "confirmed" and not holds for c, holds in enumerate(table.holds)
        )
        return bool(signs or is_crowded or (dates_repeat and not has_empty_cases))
    if any(_is_a_tables_value(table, column) for column in counting):
        return False
    if (signs >= _SIGNS_BEYOND_DOUBT and _describes_persons(table)) or (signs > 1 and _has_ids_of_people(table)):
        return True
    if signs > 1 or (signs and is_crowded and _has_exact_ages(table)):
        names = [table.headers[column] for column in counting]
        raise ask(
            f"the rows look like single cases, but {quoted(names)} could count several.",
            "Is each row one case, or which column holds the number of cases?",
            Remedy("rows", options=("cases",)),
            offer("columns", "confirmed", names),
            advice="If each row is one case, use {}. Otherwise name the count with {}.",
        )
    return False


def identifies(table: Table, column: int) -> bool:
    """Tell whether each row has its own value in a column, as with ids and names. Whole rows may be pasted twice."""
    if table.holds[column] == "date":
        return False
    cells = table.cells[:SAMPLED_ROWS]
    has_codes = table.meanings[column].has("code")
    if table.holds[column] == "text" and not has_codes:
        return count_distinct(cells[:, column]) >= max(_NEARLY_ALL * len(cells), 3)
    distinct_rows = first_rows(combine_codes(*cells[:, :_MAX_COLUMNS_SEARCHED].T))
    if has_codes:
        return count_distinct(cells[:, column]) >= max(_NEARLY_ALL * len(distinct_rows), 3)
    return numbers_the_rows(cell_values(table, [column])[distinct_rows])


def count_column(table: Table, choices: Choices, least_ones: float = 0.5) -> int | None:
    """Find the column that says how many cases a row stands for. Unless the user names it, it is mostly ones."""
    if name := choices.columns.get("confirmed"):
        return None if name == NO_COLUMN else table.column(name, "confirmed")
    for column, holds in enumerate(table.holds):
        if holds == "number" and _names_cases(table, column) and _share_of_ones(table, column) >= least_ones:
            return column
    return None


def _headed(table: Table, *tags: str) -> list[int]:
    return [column for column, header in enumerate(table.meanings) if header.has(*tags) and not header.role]


def _repeat(table: Table, columns: list[int]) -> bool:
    cells = table.cells[:SAMPLED_ROWS, columns]
    return count_distinct(*cells.T) < len(cells)


def _names_cases(table: Table, column: int) -> bool:
    header = table.meanings[column]
    return header.role == "confirmed" or (header.is_generic and not header.role)


def _share_of_ones(table: Table, column: int) -> float:
    return float((cell_values(table, [column]) == 1).mean())


def _quantities(table: Table, may_have_ids: bool) -> list[int]:
    """The columns of numbers that could count or measure something."""
    quantities = []
    for column, header in enumerate(table.meanings[:_MAX_COLUMNS_SEARCHED]):
        if table.holds[column] != "number":
            continue
        describes_a_case = header.has(*_DESCRIBES_A_CASE, *LEVELS) and not header.role
        if describes_a_case and not _is_a_tables_value(table, column):
            continue
        if not (may_have_ids and identifies(table, column)):
            quantities.append(column)
    return quantities


def _is_a_tables_value(table: Table, column: int) -> bool:
    """Whether its header names a share, a level, a disease or one group of people."""
    header = table.headers[column]
    if table.meanings[column].has("code"):
        return False
    return bool(table.meanings[column].measure or find_disease_name(header) or find_stratum(header))


def _is_measured_on_a_person(table: Table, column: int) -> bool:
    header = table.meanings[column]
    if header.role:
        return False
    is_called_so = header.has("concentration", "weather") or _LAB_VALUE.search(_plain_header(table, column))
    return bool(is_called_so) or (not header.measure and is_fractional(cell_values(table, [column])))


def _plain_header(table: Table, column: int) -> str:
    return fold(table.headers[column]).replace("_", " ")


def _has_exact_ages(table: Table) -> bool:
    numeric = [column for column in _headed(table, "part") if table.holds[column] == "number"]
    return any(not _is_a_tables_value(table, column) for column in numeric)


def _has_ids_of_people(table: Table) -> bool:
    return any(
        table.meanings[column].has("cases") or _PERSON.search(_plain_header(table, column))
        for column in _headed(table, "code")
    )


def _describes_persons(table: Table) -> bool:
    """Whether the rows are people, and not samples of water or rows of a database, which have ids and dates too."""
    has_ages = any(table.holds[c] == "number" and not _is_a_tables_value(table, c) for c in _headed(table, "age"))
    return _has_ids_of_people(table) or has_ages or bool(_headed(table, "personal", "onset"))


def _signs_of_persons(table: Table, dates_repeat: bool) -> int:
    """An id, an age or a sex, dates of several events, an outcome and an address each count once."""
    has_ids = False
    for column, header in enumerate(table.meanings[:_MAX_COLUMNS_SEARCHED]):
        # Any table may number its rows, and a bulletin has each place or disease once.
        is_of_any_table = not table.headers[column] or header.has("row_number", "disease", *LEVELS)
        could_be_an_id = table.holds[column] and not is_of_any_table and (dates_repeat or header.has("code"))
        has_ids = has_ids or bool(could_be_an_id and identifies(table, column))
    events = {event for column in date_columns(table) for event in _EVENTS if table.meanings[column].has(event)}
    traits = [any(header.has(tag) for header in table.meanings) for tag in ("part", "outcome", "personal")]
    return int(np.sum([has_ids, len(events) > 1, *traits]))
