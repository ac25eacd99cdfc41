"""A line list to records: its cases, deaths and recoveries, counted by region and day.

Its cells are personal data, so no note quotes one.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vsir_core.arrays import Array, Mask
from vsir_core.datasets.arrivals import PLACED
from vsir_core.datasets.choices import NO_COLUMN, Choices
from vsir_core.datasets.questions import Remedy
from vsir_core.datasets.subjects import UNNAMED
from vsir_core.reading.asking import ask, asking_note, offer
from vsir_core.reading.cells.meanings import LEVELS, fold, meaning
from vsir_core.reading.cells.names import region_of_name, spelling, tidy_name
from vsir_core.reading.cells.numbers import parse_numbers
from vsir_core.reading.codes import combine_codes, count_distinct
from vsir_core.reading.layouts.table import Table
from vsir_core.reading.roles.evidence import SAMPLED_ROWS
from vsir_core.reading.roles.line_list_signs import count_column, identifies
from vsir_core.reading.sheets import CASES, LINE_LIST, Records, Sheet
from vsir_core.reading.values.case_dates import CaseDates, outcome_days, read_case_dates
from vsir_core.reading.values.report_days import placed_by_report

_YES = {"1", "1.0", "y", "yes", "true", "si", "s", "sim", "oui", "ja", "да", "是", "有", "はい", "예"}
_NO_PLACE = ("", "none", "null", "n/a")
_FEW_LABELS = 12
_OUTCOMES = {"deaths": "deaths", "recovered": "recoveries"}


def _groupings(table: Table) -> list[int]:
    """The columns that could stand as the region without naming a person."""
    columns = (c for c, holds in enumerate(table.holds[:200]) if holds in ("text", "number"))
    small = len(table.lines) < 10
    return [c for c in columns if not table.meanings[c].has("personal") and (small or not identifies(table, c))]


def _region_column(table: Table, choices: Choices) -> int | None:
    """Of the levels of place that most cases have, the widest with more than one."""
    usable, said = _groupings(table), table.meanings
    if name := choices.columns.get("region"):
        column = None if name == NO_COLUMN else table.column(name, "region")
        if column is not None and column not in usable:
            remedy = offer("columns", "region", [*(table.headers[one] for one in usable), NO_COLUMN])
            raise ask(f'"{table.headers[column]}" would give each person a region.', "Which holds the regions?", remedy)
        return column
    places = [
        c for c in usable if said[c].has(*LEVELS) and not said[c].has("code", "part") and table.holds[c] == "text"
    ]
    # The place of infection or of travel is not where the case is counted.
    places = [column for column in places if not said[column].role] or places
    known = {column: _rows_with(table, column, lambda word: word.lower() not in _NO_PLACE).mean() for column in places}
    sizes = {
        c: count_distinct(table.cells[:SAMPLED_ROWS, c])
        for c in places
        if known[c] >= max(0.9 * max(known.values()), 0.5)
    }
    return min(sizes, key=lambda column: (sizes[column] == 1, sizes[column]), default=None)


def _regions(table: Table, column: int | None, counted: Mask, name: str) -> tuple[np.ndarray, list[str]]:
    """Of the rows that are counted. People type one place in several ways, which become the commonest."""
    if column is None:
        return np.zeros(len(table.lines), dtype=np.int64), [name]
    codes, words = table.distinct(column)
    names = [UNNAMED if word.lower() in _NO_PLACE else tidy_name(word) for word in words]
    sizes, usual = np.bincount(codes[counted], minlength=len(names)), dict[str, str]()
    for code in np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]:
        usual.setdefault(spelling(names[code]), names[code])
    rows = {key: row for row, key in enumerate(usual)}
    return np.array([rows.get(spelling(name), 0) for name in names])[codes], list(usual.values())


def _rows_with(table: Table, column: int, holds: Callable[[str], bool]) -> Mask:
    codes, words = table.distinct(column)
    return np.array([holds(word) for word in words])[codes]


def _numbers(table: Table, column: int, choices: Choices) -> Array:
    codes, words = table.distinct(column)
    return parse_numbers(np.array(words, dtype=object), choices.decimal, table.grid.delimiter)[0][codes]


def _few_labels(table: Table, column: int) -> list[str]:
    few = table.holds[column] == "text" and count_distinct(table.cells[:SAMPLED_ROWS, column]) <= _FEW_LABELS
    return [word for word in table.distinct(column)[1] if word] if few else []


def _marked(table: Table, choices: Choices, role: str, cases: Array) -> tuple[Array, str]:
    """How many of each row's cases died, recovered or were imported, by a word such as "died" or by a yes."""
    name = choices.columns.get(role)
    columns = [] if name == NO_COLUMN else [table.column(name, role)] if name else range(min(len(table.headers), 200))
    for column in columns:
        said, labels = table.meanings[column], _few_labels(table, column)
        if any(meaning(label).role == role for label in labels) and not said.has("personal", *LEVELS):
            return cases * _rows_with(table, column, lambda word: meaning(word).role == role), table.headers[column]
        if name or (said.role == role and not said.has("date", *LEVELS)):
            if table.holds[column] == "number":
                numbers = np.nan_to_num(_numbers(table, column, choices))
                # In a list of single cases, 2 or 9 is a code for "no" or "unknown".
                return 1.0 * (numbers == 1) if (cases == 1).all() else numbers, table.headers[column]
            if any(fold(label) in _YES for label in labels):
                return cases * _rows_with(table, column, lambda word: fold(word) in _YES), table.headers[column]
    return np.zeros(len(cases)), ""


def _tally(names: list[str], region: np.ndarray, day: Array, known: Array | None, cases: Array) -> Records:
    counted = np.isfinite(day) & (cases != 0)
    region, days = region[counted], day[counted].astype(np.int64)
    # An outcome is known no sooner than its case.
    reports = days if known is None else np.maximum(known[counted].astype(np.int64), days)
    key = combine_codes(region, days, reports)
    first, counts = np.unique(key, return_index=True)[1], np.bincount(key, cases[counted]).astype(float)
    tally = Records("", names, region[first], np.zeros_like(first), days[first], counts, CASES)
    return tally if known is None else replace(tally, known=reports[first])


def _add_outcomes(
    table: Table, choices: Choices, dates: CaseDates, region: np.ndarray, cases: Array, sheet: Sheet
) -> None:
    names = sheet.records["confirmed"].names
    marked = {role: _marked(table, choices, role, cases) for role in _OUTCOMES}
    for role, (counts, header) in marked.items():
        days, dated_by, is_its_own = outcome_days(table, choices, dates, role)
        if is_its_own:
            # A date of death is an outcome in itself, while a patient may be discharged dead.
            died = marked["deaths"][0] > 0 if role == "recovered" else False
            counts, header = (
                np.where(np.isfinite(days) & ~np.asarray(died) & (counts == 0), cases, counts),
                header or dated_by,
            )
        if not (counts * np.isfinite(dates.days)).any():
            continue
        undated = (counts != 0) & np.isnan(days) & np.isfinite(dates.days)
        stays = (days - dates.days)[(counts != 0) & np.isfinite(days - dates.days)]
        if not len(stays) and role == "recovered":
            sheet.note("reading", "The recoveries have no date, so active cases are inferred from D instead.")
            continue
        if undated.any():
            stay = int(np.median(stays)) if len(stays) else 0
            days = np.where(undated, np.minimum(dates.days + stay, dates.last), days)
            when = f"the usual {stay} days after the case" if stay else "on the day of the case"
            sheet.note(
                "reading", f"Of the {_OUTCOMES[role]}, {counts[undated].sum():,.0f} have no date, and are dated {when}."
            )
        sheet.records[role] = _tally(
            names, region, np.where(np.isfinite(dates.days), days, np.nan), dates.known, counts
        )
        sheet.columns[role] = header


def _doubts(table: Table, choices: Choices, region: int | None, sheet: Sheet) -> None:
    if (
        region is None
        and "region" not in choices.columns
        and (texts := [c for c in _groupings(table) if table.holds[c] == "text"])
    ):
        cause, remedy = (
            "No header names a place, so all cases form one region.",
            offer("columns", "region", (table.headers[c] for c in texts)),
        )
        sheet.notes.append(
            asking_note(None, "reading", cause, "Does a column hold regions?", remedy, "To split them, use {}.")
        )
    for column, header in enumerate(table.headers[:200]):
        labels = _few_labels(table, column)
        said = [meaning(label) for label in labels]
        other = any(one.has("unconfirmed") for one in said) or (
            table.meanings[column].has("disease") and len(labels) > 1
        )
        if other and header not in choices.where:
            cause = f'Every row is counted, whatever its "{header}".'
            asks, advice = "Should only one kind be kept?", "To keep one kind, use {}."
            sheet.notes.append(asking_note(None, "reading", cause, asks, offer("where", header, labels), advice))


def read_line_list(table: Table, choices: Choices, name: str, stem: str, among_others: bool) -> Sheet:
    sheet, dates = Sheet(name, layout=LINE_LIST), read_case_dates(table, choices)
    counted_by, placed_by = count_column(table, choices), _region_column(table, choices)
    cases = (
        np.ones(len(table.lines)) if counted_by is None else np.nan_to_num(_numbers(table, counted_by, choices), nan=1)
    )
    if counted_by is not None and (table.holds[counted_by] != "number" or identifies(table, counted_by)):
        remedy = Remedy("columns", "confirmed", (NO_COLUMN,))
        advice = f"If each row is one case, use --column confirmed={NO_COLUMN}."
        raise ask(
            f'"{table.headers[counted_by]}" does not count cases.', "Is each row one case?", remedy, advice=advice
        )
    placed = np.full(len(cases), np.nan) if dates.known is None else placed_by_report(dates.days, dates.known)
    region, names = _regions(
        table, placed_by, np.isfinite(np.fmax(dates.days, placed)), region_of_name(stem) if among_others else stem
    )

    sheet.records["confirmed"] = _tally(names, region, dates.days, dates.known, cases)
    roles = {"date": dates.column, "reported": dates.reported, "region": placed_by, "confirmed": counted_by}
    sheet.columns = {role: table.headers[column] for role, column in roles.items() if column is not None}
    sheet.date_order, sheet.notes = dates.order, list(dates.notes)
    if undated := cases[np.isnan(dates.days)].sum():
        text = (
            f'Left out, with no usable date in "{sheet.columns["date"]}": {undated:,.0f} of {cases.sum():,.0f} cases.'
        )
        if by_report := cases[np.isfinite(placed)].sum():
            sheet.records[PLACED] = _tally(names, region, placed, dates.known, cases)
            text += f" The nowcast adds {by_report:,.0f} of them, placed by their date of report."
        sheet.note("reading", text)
    _add_outcomes(table, choices, dates, region, cases, sheet)
    imported, header = _marked(table, choices, "imported", cases)
    if (imported * np.isfinite(dates.days)).any():
        sheet.records["imported"] = _tally(names, region, dates.days, dates.known, imported)
        sheet.columns["imported"] = header
    _doubts(table, choices, placed_by, sheet)
    return sheet
