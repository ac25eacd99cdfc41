"""The dates of a line list: which one dates the case, which its report, and which its outcome."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from vsir_core.arrays import Array, Mask
from vsir_core.datasets.choices import NO_COLUMN, Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import QuestionError
from vsir_core.reading.asking import ask, asking_note, offer, which_column
from vsir_core.reading.cells.dates import DateOrderError
from vsir_core.reading.cells.meanings import Meaning
from vsir_core.reading.cells.odd_days import has_wrong_year, is_isolated
from vsir_core.reading.layouts.table import NoTableError, Table
from vsir_core.reading.roles.timeline import EXAMPLES, Timeline, date_columns, from_column, report_days

# The events that can date a case, from the nearest to infection.
_EVENTS = ("onset", "sample", "report", "diagnosis", "date")
_REPORTS = ("report", "diagnosis")
_NEARLY_ALL = 0.9
_LONGEST_STAY_DAYS = 365
# An isolated date is believed if another date of the same case is this near.
_CORROBORATING_DAYS = 30
_MAX_ROWS_NAMED = 10


@dataclass(frozen=True)
class CaseDates:
    """When each case happened and became known. The arrays are shaped (rows,), and hold whole ordinal days.

    Attributes
    ----------
    column
        The column that dates the cases.
    days
        NaN where a case has no usable date.
    as_read
        With the dates that were too far off to be used.
    last
        The latest day of any case or report.
    order
        That of day, month and year, if it mattered.
    notes
        How the dates were read.
    reported, known
        The column of the days on which the cases became known, and those days, if the list has them.
    """

    column: int
    days: Array
    as_read: Array
    last: float
    order: str | None
    notes: tuple[Note, ...]
    reported: int | None = None
    known: Array | None = None


def event_of(header: Meaning) -> str:
    """Tell what happened on the dates under a header: an event that can date a case, an outcome, "personal" or ""."""
    if header.has("deaths", "recovered", "outcome", "personal"):
        if header.role in ("deaths", "recovered"):
            return header.role
        return "personal" if header.has("personal") else "outcome"
    for event in ("onset", "sample", "report"):
        if header.has(event):
            return event
    if header.role == "confirmed":
        return "diagnosis"
    return "" if header.unknown_count or header.has("care") else "date"


def read_case_dates(table: Table, choices: Choices) -> CaseDates:
    """Date the cases of a line list.

    Parameters
    ----------
    table
        The list.
    choices
        The user's answers.

    Returns
    -------
    CaseDates
        With at least one usable date.

    Raises
    ------
    QuestionError
        If there is none, or the column or the order of day and month is in doubt.
    """
    events = {column: event_of(table.meanings[column]) for column in date_columns(table)}
    impersonal = [column for column, event in events.items() if event != "personal"]
    columns = [column for column in impersonal if events[column] in (*_EVENTS, "")] or impersonal
    named = choices.columns.get("date")
    if not (named or columns):
        raise NoTableError(f"no column holds the cases' dates. {EXAMPLES}")
    column = table.column(named, "date") if named else _dating_column(table, choices, columns)
    header = table.headers[column]
    another = offer("columns", "date", [table.headers[other] for other in columns if other != column])

    timeline = _timeline(table, column, choices)
    days = _usable(timeline.days, table, column, choices)
    if np.isnan(days).all():
        cause = f'"{header}" holds no dates. {EXAMPLES}'
        raise ask(cause, "Which column does?", another) if another.options else NoTableError(cause)
    notes = [*(Note(None, "reading", remark) for remark in table.remarks), *timeline.read.notes]
    if another.options and not named:
        cause, asks = f'Cases are dated by "{header}".', "Should another date be used?"
        notes.append(asking_note(None, "reading", cause, asks, another, "For another, use {}."))
    dates = CaseDates(column, days, np.floor(timeline.days), float(np.nanmax(days)), timeline.read.order, tuple(notes))

    reported = _report_column(table, choices, column, columns)
    if reported is None:
        return dates
    known = _usable(report_days(table, reported, choices, timeline), table, reported, choices)
    return _with_reports(dates, reported, known)


def name_faulty_dates(table: Table, dates: CaseDates, is_undated: Mask) -> str:
    """Name the rows whose date is filled in but cannot be used. Only a date is quoted, never a cell's text.

    Parameters
    ----------
    table
        The list.
    dates
        Its dates.
    is_undated
        The rows that are left out.

    Returns
    -------
    str
        Sentences to add to a note, each after a space.
    """
    far_off = np.flatnonzero(is_undated & np.isfinite(dates.as_read))
    unreadable = np.flatnonzero(is_undated & np.isnan(dates.as_read) & (table.cells[:, dates.column] > 0))
    text = ""
    for fault, rows in (("Far from the other dates", far_off), ("Not a date", unreadable)):
        named = []
        for row in rows[:_MAX_ROWS_NAMED]:
            day = dates.as_read[row]
            named.append(f"row {table.lines[row]}" + (f" ({date.fromordinal(int(day))})" if np.isfinite(day) else ""))
        if len(rows) > len(named):
            named.append(f"and {len(rows) - len(named):,} more")
        if named:
            text += f" {fault}: {', '.join(named)}."
    return text


def outcome_days(table: Table, choices: Choices, dates: CaseDates, role: str) -> tuple[Array, str, bool]:
    """Date the deaths or the recoveries.

    Parameters
    ----------
    table, choices
        As for `read_case_dates`.
    dates
        Those of the cases.
    role
        "deaths" or "recovered".

    Returns
    -------
    tuple[Array, str, bool]
        Each row's day or NaN, the header of their column, and whether that column is for this outcome alone.
    """
    events = {column: event_of(table.meanings[column]) for column in date_columns(table) if column != dates.column}
    own = [column for column, event in events.items() if event == role]
    if name := choices.columns.get(role):
        if name == NO_COLUMN:
            own = []
        elif (named := table.lookup(name)) is not None and named in events:
            own = [named]
    of_any_outcome = [column for column, event in events.items() if event == "outcome"]

    in_the_same_order = replace(choices, date_order=dates.order or choices.date_order)
    for column in (*own, *of_any_outcome):
        with suppress(QuestionError):
            days = np.floor(from_column(table, column, in_the_same_order, pivot=False).days)
            is_plausible = np.abs(days - dates.days) <= _LONGEST_STAY_DAYS
            # A case may be reported only after its death.
            days = np.where(is_plausible, np.maximum(days, dates.days), np.nan)
            return days, table.headers[column], column in own
    return np.full(len(table.lines), np.nan), "", False


def _timeline(table: Table, column: int, choices: Choices) -> Timeline:
    """A column whose days are all 12 or less follows the order that the others show."""
    try:
        return from_column(table, column, choices, pivot=False)
    except DateOrderError:
        for other in date_columns(table):
            with suppress(QuestionError):
                if order := from_column(table, other, choices, pivot=False).read.order:
                    return from_column(table, column, replace(choices, date_order=order), pivot=False)
        raise


def _usable(days: Array, table: Table, column: int, choices: Choices) -> Array:
    """Whole days, without those whose year is wrong, or that are isolated and have no other date to vouch for them."""
    days = np.where(has_wrong_year(days), np.nan, np.floor(days))
    is_doubtful = is_isolated(days)
    for other in date_columns(table):
        if other != column and is_doubtful.any():
            with suppress(QuestionError):
                is_doubtful &= ~(np.abs(_timeline(table, other, choices).days - days) <= _CORROBORATING_DAYS)
    return np.where(is_doubtful, np.nan, days)


def _dating_column(table: Table, choices: Choices, columns: list[int]) -> int:
    """The earliest event that enough cases have a date for."""
    if len(columns) == 1:
        return columns[0]
    events = {column: event_of(table.meanings[column]) for column in columns}
    dated = {column: _count_dated(table, column, choices) for column in columns}
    most = max(dated.values())
    # With a date of report, the cases that lack an earlier one can be placed by it.
    has_reports = any(events[column] in _REPORTS and dated[column] >= _NEARLY_ALL * most for column in columns)
    enough = most * (0.5 if has_reports else _NEARLY_ALL)
    full = [column for column in columns if dated[column] >= enough]
    if known := [column for column in full if events[column] in _EVENTS]:
        return min(known, key=lambda column: _EVENTS.index(events[column]))
    if len(full) > 1:
        raise which_column([table.headers[column] for column in full], "could date the cases", "date", shown=None)
    return full[0]


def _count_dated(table: Table, column: int, choices: Choices) -> int:
    try:
        days = _timeline(table, column, choices).days
    except QuestionError:
        return int(np.count_nonzero(table.cells[:, column]))
    return int((np.isfinite(days) & ~has_wrong_year(days)).sum())


def _report_column(table: Table, choices: Choices, dating: int, columns: list[int]) -> int | None:
    if name := choices.columns.get("reported"):
        return None if name == NO_COLUMN else table.column(name, "reported")
    if event_of(table.meanings[dating]) in _REPORTS:
        return None
    for event in _REPORTS:
        for column in columns:
            is_full = np.count_nonzero(table.cells[:, column]) >= _NEARLY_ALL * len(table.lines)
            if is_full and event_of(table.meanings[column]) == event:
                return column
    return None


def _with_reports(dates: CaseDates, column: int, known: Array) -> CaseDates:
    if not np.isfinite(known + dates.days).any():
        return dates
    last = float(np.nanmax(known))
    days = np.where(dates.days > last, np.nan, dates.days)
    usual_delay = np.nanmedian(np.maximum(known - dates.days, 0))

    notes = list(dates.notes)
    if early := (known < days).sum():
        text = f"Cases reported before their own date are taken as known on that date: {early:,}."
        notes.append(Note(None, "reading", text))
    if unreported := (np.isnan(known) & np.isfinite(days)).sum():
        text = (
            f"Cases with no date of report are taken as known after the usual {usual_delay:.0f} days: {unreported:,}."
        )
        notes.append(Note(None, "reading", text))
    usually_known = np.minimum(days + np.round(usual_delay), last)
    known = np.fmax(np.where(np.isnan(known), usually_known, known), days)
    return replace(dates, days=days, last=last, notes=tuple(notes), reported=column, known=known)
