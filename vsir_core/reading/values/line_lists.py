"""A line list to records: its cases and their outcomes, counted by disease, place, group and day.

Its cells are personal data, so no note quotes one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, Index, Mask
from vsir_core.datasets.arrivals import PLACED
from vsir_core.datasets.choices import NO_COLUMN, Choices
from vsir_core.datasets.periods import SetAside
from vsir_core.datasets.questions import Remedy
from vsir_core.datasets.subjects import UNNAMED, Group
from vsir_core.errors import InputError
from vsir_core.reading.asking import ask, asking_note, offer
from vsir_core.reading.cells.labels import disease_named_in
from vsir_core.reading.cells.meanings import meaning
from vsir_core.reading.cells.names import region_of_name
from vsir_core.reading.codes import combine_codes, count_distinct, first_rows
from vsir_core.reading.layouts.table import Table
from vsir_core.reading.roles.line_list_signs import count_column, identifies
from vsir_core.reading.roles.line_lists import MAX_COLUMNS_SEARCHED, ListRoles, find_list_roles, impersonal_columns
from vsir_core.reading.roles.places import Places
from vsir_core.reading.values.case_dates import CaseDates, name_faulty_dates, read_case_dates
from vsir_core.reading.values.case_outcomes import Events, categories_in, events_of_cases, numbers_in_column
from vsir_core.reading.values.case_traits import diseases_of_cases, groups_of_cases, places_of_cases
from vsir_core.reading.values.records import Records, Sheet
from vsir_core.reading.values.report_days import placed_by_report
from vsir_core.reading.values.stray_details import without_stray_details

# Each series has a value for every day. Beyond this many, the finest places and then the groups are given up.
_MAX_SERIES_DAYS = 2_000_000
# A few repeated ids are believed as they are. More must mostly agree in their dates.
_FEW_REPEATS_SHARE = 0.05
_MAX_ROWS_NAMED = 5


@dataclass(frozen=True)
class _Cases:
    """What each row is counted under."""

    diseases: list[str]
    disease: Index
    places: Places
    groups: list[Group]
    group: Index

    @property
    def series(self) -> int:
        return count_distinct(self.disease, self.places.codes, self.group)


def read_line_list(table: Table, choices: Choices, name: str, stem: str, among_others: bool) -> Sheet:
    """Count the cases of a line list.

    Parameters
    ----------
    table, choices, name, stem, among_others
        As for `read_count_table`.

    Returns
    -------
    Sheet
        Records that hold counts only.

    Raises
    ------
    InputError
        If no row has a date, or a question is open.
    """
    sheet = Sheet(name, layout="a line list", is_line_list=True)
    roles = find_list_roles(table, choices)
    table = _with_impersonal_labels(table, roles, sheet)
    dates = read_case_dates(table, choices)
    if np.isnan(dates.days).all():
        raise InputError(f'no case has a possible date in "{table.headers[dates.column]}". Check the columns of dates.')
    sheet.date_order = dates.order
    sheet.notes += dates.notes
    sheet.take(table.headers[dates.column], "date")
    if dates.reported is not None:
        sheet.take(table.headers[dates.reported], "reported")

    cases = _cases_of_each_row(table, choices, sheet)
    cases = np.where(_is_repeat(table, roles, dates, choices, sheet), 0.0, cases)
    placed = np.full(len(cases), np.nan) if dates.known is None else placed_by_report(dates.days, dates.known)
    is_counted = np.isfinite(np.fmax(dates.days, placed)) & (cases != 0)
    _set_undated_aside(table, cases, dates, placed, sheet)

    lone_place = region_of_name(stem) if among_others else stem
    lone_disease = disease_named_in(table.title) or disease_named_in(stem if among_others else table.grid.sheet)
    roles, counted = _counted_by(table, roles, is_counted, dates, lone_place, lone_disease, sheet)
    events = {"confirmed": Events(cases, dates.days, ""), PLACED: Events(cases, placed, "")}
    events |= events_of_cases(table, choices, dates, cases, sheet)
    for role, of_role in events.items():
        sheet.records += _tallies(
            role, replace(of_role, counts=np.where(cases != 0, of_role.counts, 0)), counted, dates
        )
        if of_role.header:
            sheet.take(of_role.header, role)
    _describe(table, roles, counted.places, sheet)
    _add_doubts(table, choices, roles, sheet)
    return sheet


def _with_impersonal_labels(table: Table, roles: ListRoles, sheet: Sheet) -> Table:
    labelled = [column for column in (*roles.places, roles.disease, roles.group) if column is not None]
    table, strays = without_stray_details(table, labelled)
    for column, rows in strays.items():
        lines = table.lines[rows]
        named = ", ".join(f"row {line}" for line in lines[:_MAX_ROWS_NAMED])
        if len(lines) > _MAX_ROWS_NAMED:
            named += f", and {len(lines) - _MAX_ROWS_NAMED:,} more"
        sheet.note(f'"{table.headers[column]}" is read as blank where it seems to hold a person\'s details: {named}.')
    return table


def _cases_of_each_row(table: Table, choices: Choices, sheet: Sheet) -> Array:
    column = count_column(table, choices)
    if column is None:
        return np.ones(len(table.lines))
    if table.holds[column] != "number" or identifies(table, column):
        remedy = Remedy("columns", "confirmed", (NO_COLUMN,))
        advice = f"If each row is one case, use --column confirmed={NO_COLUMN}."
        raise ask(f'"{table.headers[column]}" does not count cases.', "Is each row one case?", remedy, advice=advice)
    sheet.take(table.headers[column], "confirmed")
    return np.nan_to_num(numbers_in_column(table, column, choices), nan=1)


def _is_repeat(table: Table, roles: ListRoles, dates: CaseDates, choices: Choices, sheet: Sheet) -> Mask:
    """The rows whose id comes again with the same disease. The last dated row stands, being the latest word."""
    no_repeats = np.zeros(len(table.lines), dtype=bool)
    if roles.case_id is None or choices.duplicates == "sum":
        return no_repeats
    ids = table.cells[:, roles.case_id]
    case = ids if roles.disease is None else combine_codes(ids, table.cells[:, roles.disease])
    rows = pd.DataFrame({"case": case, "day": np.nan_to_num(dates.days)})
    rows = rows[ids > 0].sort_values("day", key=lambda day: day > 0, kind="stable")
    is_repeat = rows.duplicated("case", keep="last")
    if not is_repeat.any():
        return no_repeats

    header = table.headers[roles.case_id]
    same_day = rows.duplicated(["case", "day"], keep="last")
    if is_repeat.mean() > _FEW_REPEATS_SHARE and same_day.sum() < is_repeat.sum() / 2:
        # Serial numbers that start again in each district or year are no ids.
        sheet.note(f'"{header}" repeats on {is_repeat.sum():,} rows, mostly with other dates, so every row is counted.')
        return no_repeats
    repeats = np.sort(rows.index[is_repeat].to_numpy())
    sheet.set_aside.append(SetAside(sheet.name, f'its "{header}" comes again', tuple(table.lines[repeats].tolist())))
    cause = f'A repeated "{header}" counts once, so {len(repeats):,} of {len(ids):,} rows are set aside.'
    remedy = Remedy("duplicates", options=("sum",))
    sheet.notes.append(asking_note(None, "reading", cause, "Should every row count?", remedy, "To count all, use {}."))
    return np.isin(np.arange(len(ids)), repeats)


def _set_undated_aside(table: Table, cases: Array, dates: CaseDates, placed: Array, sheet: Sheet) -> None:
    is_undated = np.isnan(dates.days) & (cases != 0)
    if not is_undated.any():
        return
    header = table.headers[dates.column]
    rows = tuple(table.lines[is_undated].tolist())
    sheet.set_aside.append(SetAside(sheet.name, f'it has no usable date in "{header}"', rows))
    text = f'Left out, with no usable date in "{header}": {cases[is_undated].sum():,.0f} of {cases.sum():,.0f} cases.'
    text += name_faulty_dates(table, dates, is_undated)
    if by_report := cases[np.isfinite(placed)].sum():
        text += f" The nowcast adds {by_report:,.0f} of them, placed by their date of report."
    sheet.note(text)


def _counted_by(
    table: Table, roles: ListRoles, is_counted: Mask, dates: CaseDates, place: str, disease: str, sheet: Sheet
) -> tuple[ListRoles, _Cases]:
    """As finely as there is room for, with the roles that are left."""
    days = dates.last - np.nanmin(dates.days) + 1
    disease_codes, diseases = diseases_of_cases(table, roles.disease, is_counted, disease)
    while True:
        group, groups = groups_of_cases(table, roles, is_counted)
        cases = _Cases(diseases, disease_codes, places_of_cases(table, roles.places, is_counted, place), groups, group)
        if cases.series * days <= _MAX_SERIES_DAYS:
            return roles, cases
        if len(roles.places) > 1:
            dropped, roles = roles.places[-1], replace(roles, places=roles.places[:-1])
        elif roles.sex is not None:
            dropped, roles = roles.sex, replace(roles, sex=None)
        elif roles.age is not None:
            dropped, roles = roles.age, replace(roles, age=None)
        else:
            return roles, cases
        sheet.note(f'The cases are not split by "{table.headers[dropped]}", which would make too many series.')


def _tallies(role: str, events: Events, cases: _Cases, dates: CaseDates) -> Iterator[Records]:
    """One record for each series, day and day of report that has any events."""
    rows = np.flatnonzero(np.isfinite(events.days) & (events.counts != 0))
    if not len(rows):
        return
    day = events.days[rows].astype(np.intp)
    # An outcome is known no sooner than it happens.
    known = day if dates.known is None else np.maximum(dates.known[rows].astype(np.intp), day)
    record = combine_codes(cases.disease[rows], cases.places.codes[rows], cases.group[rows], day, known)
    first = first_rows(record)
    tally = Records(
        role=role,
        disease="",
        places=cases.places.labels,
        place=cases.places.codes[rows[first]],
        groups=cases.groups,
        group=cases.group[rows[first]],
        day=1.0 * day[first],
        value=np.bincount(record, events.counts[rows]).astype(float),
        is_tally=True,
        known=None if dates.known is None else known[first],
    )
    for index, disease in enumerate(cases.diseases):
        if (is_of_it := cases.disease[rows[first]] == index).any():
            yield replace(tally.take(is_of_it), disease=disease)


def _describe(table: Table, roles: ListRoles, places: Places, sheet: Sheet) -> None:
    sheet.levels = tuple(table.headers[column] for column in roles.places)
    sheet.paths = places.paths
    for header in sheet.levels[-1:]:
        sheet.take(header, "region")
    for header in reversed(sheet.levels[:-1]):
        sheet.take(header, "within")
    for role, column in (
        ("disease", roles.disease),
        ("group", roles.group),
        ("group", roles.age),
        ("group", roles.sex),
    ):
        if column is not None:
            sheet.take(table.headers[column], role)
    if UNNAMED in places.labels:
        sheet.note("These are the cases that have no place yet. They count in the total.", region=UNNAMED)


def _add_doubts(table: Table, choices: Choices, roles: ListRoles, sheet: Sheet) -> None:
    if not roles.places and "region" not in choices.columns:
        texts = [table.headers[column] for column in impersonal_columns(table) if table.holds[column] == "text"]
        if texts:
            cause = "No header names a place, so all cases form one region."
            asks, remedy = "Does a column hold regions?", offer("columns", "region", texts)
            sheet.notes.append(asking_note(None, "reading", cause, asks, remedy, "To split them, use {}."))
    for column, header in enumerate(table.headers[:MAX_COLUMNS_SEARCHED]):
        labels = categories_in(table, column)
        is_used = header in choices.where or column == roles.disease
        if not is_used and any(meaning(label).has("unconfirmed") for label in labels):
            cause = f'Every row is counted, whatever its "{header}".'
            asks, remedy = "Should only one kind be kept?", offer("where", header, labels)
            sheet.notes.append(asking_note(None, "reading", cause, asks, remedy, "To keep one kind, use {}."))
