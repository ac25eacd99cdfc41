"""Whether a table is a line list: one row a case."""

import numpy as np

from vsir_core.datasets.choices import NO_COLUMN, Choices
from vsir_core.datasets.questions import Remedy
from vsir_core.reading.asking import ask, offer, quoted
from vsir_core.reading.cells.meanings import LEVELS
from vsir_core.reading.codes import count_distinct
from vsir_core.reading.layouts.table import Table
from vsir_core.reading.roles.evidence import SAMPLED_ROWS, cell_values, numbers_the_rows
from vsir_core.reading.roles.timeline import date_columns, dates_in_header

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
    *LEVELS,
)


def identifies(table: Table, column: int) -> bool:
    """Whether each row has its own value, as with ids and names."""
    cells, said = table.cells[:SAMPLED_ROWS, column], table.meanings[column]
    if table.holds[column] == "number" and not said.has("code"):
        return numbers_the_rows(cell_values(table, [column]))
    return table.holds[column] != "date" and count_distinct(cells) >= max(0.9 * len(cells), 3)


def _quantities(table: Table, repeated: bool) -> list[int]:
    """The columns of numbers that could count something."""
    numeric = (column for column, holds in enumerate(table.holds) if holds == "number")
    named = [c for c in numeric if table.meanings[c].role or not table.meanings[c].has(*_DESCRIBES_A_CASE)]
    return [column for column in named if not (repeated and identifies(table, column))]


def _share_of_ones(table: Table, column: int) -> float:
    return float((cell_values(table, [column]) == 1).mean())


def count_column(table: Table, choices: Choices, least_ones: float = 0.5) -> int | None:
    """The column that says how many cases a row stands for."""
    if name := choices.columns.get("confirmed"):
        return None if name == NO_COLUMN else table.column(name, "confirmed")
    named = (
        c for c, said in enumerate(table.meanings) if said.role == "confirmed" or (said.is_generic and not said.role)
    )
    return next((c for c in named if table.holds[c] == "number" and _share_of_ones(table, c) >= least_ones), None)


def _signs_of_persons(table: Table, dates: list[int], repeated: bool) -> int:
    """An id, an age or a sex, dates of several events, an outcome and an address each count once."""
    said, columns = table.meanings, range(min(len(table.headers), 200))
    events = {tag for c in dates for tag in ("onset", "sample", "report", "deaths", "recovered") if said[c].has(tag)}
    ids = any(identifies(table, c) for c in columns if table.holds[c] and (repeated or said[c].has("code")))
    return sum([ids, len(events) > 1, *(any(one.has(tag) for one in said) for tag in ("part", "outcome", "personal"))])


def lists_cases(table: Table, choices: Choices) -> bool:
    """Asks when the rows look like persons, but a column might count them."""
    if choices.rows:
        return choices.rows == "cases"
    dates = [table.column(choices.columns["date"], "date")] if "date" in choices.columns else date_columns(table)
    if not dates or dates_in_header(table):
        return False
    cells, said = table.cells[:SAMPLED_ROWS], table.meanings
    years = [column for column, one in enumerate(said) if one.has("year", "month") and not one.role]
    places = [column for column, one in enumerate(said) if one.has(*LEVELS) and not one.role]
    repeated = any(count_distinct(*cells[:, [column, *years]].T) < len(cells) for column in dates)
    crowded = count_distinct(*cells[:, [*dates, *years, *places]].T) < len(cells)
    quantities = _quantities(table, repeated or len(dates) > 1)
    counts = [c for c in quantities if said[c].role == "confirmed" or (said[c].is_generic and not said[c].role)]
    if counts or choices.columns.get("confirmed", NO_COLUMN) != NO_COLUMN:
        column = count_column(table, choices, 0.9)
        ones = column is not None and _share_of_ones(table, column) >= 0.9
        return ones and (crowded or _signs_of_persons(table, date_columns(table), repeated) > 1)

    signs = _signs_of_persons(table, date_columns(table), repeated)
    flags = [column for column in quantities if not (cell_values(table, [column]) > 1).any()]
    if not quantities or (signs > 1 and flags == quantities):
        unread = any(one.role == "confirmed" and not holds for one, holds in zip(said, table.holds, strict=True))
        return bool(signs or crowded or (repeated and not unread))
    if signs > 1 or (
        signs and crowded and np.any([table.holds[c] == "number" and one.has("part") for c, one in enumerate(said)])
    ):
        names = [table.headers[column] for column in quantities if column not in flags]
        raise ask(
            f"the rows look like single cases, but {quoted(names)} could count several.",
            "Is each row one case, or which column holds the number of cases?",
            Remedy("rows", options=("cases",)),
            offer("columns", "confirmed", names),
            advice="If each row is one case, use {}. Otherwise name the count with {}.",
        )
    return False
