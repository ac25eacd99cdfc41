"""The dates of a line list: which one dates the case, and which its outcome."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from vsir_core.arrays import Array
from vsir_core.datasets.choices import NO_COLUMN, Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import QuestionError
from vsir_core.reading.asking import ask, asking_note, offer, which_column
from vsir_core.reading.cells.dates import DateOrderError, stray_day
from vsir_core.reading.cells.meanings import Meaning
from vsir_core.reading.layouts.table import NoTableError, Table
from vsir_core.reading.roles.timeline import EXAMPLES, Timeline, date_columns, from_column, report_days

# The events that can date a case, from the nearest to infection.
_EVENTS = ("onset", "sample", "report", "diagnosis", "date")
_REPORTS = ("report", "diagnosis")
_MOST_STRAYS, _LONGEST_STAY = 50, 365


@dataclass(frozen=True)
class CaseDates:
    column: int
    days: Array  # whole; NaN where a case has no usable date
    last: float  # the latest day of any case
    order: str | None
    notes: tuple[Note, ...]
    reported: int | None = None  # the column of the days on which the cases became known
    known: Array | None = None


def event_of(said: Meaning) -> str:
    if said.has("deaths", "recovered", "outcome", "personal"):
        return said.role if said.role in ("deaths", "recovered") else "personal" if said.has("personal") else "outcome"
    if event := next((tag for tag in _EVENTS[:3] if said.has(tag)), None):
        return event
    return "diagnosis" if said.role == "confirmed" else "" if said.unknown_count or said.has("care") else "date"


def _without_strays(days: Array) -> Array:
    """A mistyped year, or a filler such as 1900-01-01, is no usable date."""
    days = np.floor(days)
    distinct = np.unique(days[np.isfinite(days)])
    for _ in range(_MOST_STRAYS):
        if (stray := stray_day(distinct)) is None:
            break
        distinct = distinct[distinct != stray]
    return np.where(np.isin(days, distinct), days, np.nan)


def _read(table: Table, column: int, choices: Choices) -> Timeline:
    """A column whose days are all 12 or less follows the order that the others show."""
    try:
        line = from_column(table, column, choices, pivot=False)
    except DateOrderError:
        for other in date_columns(table):
            with suppress(QuestionError):
                if order := from_column(table, other, choices, pivot=False).order:
                    return _read(table, column, replace(choices, date_order=order))
        raise
    return replace(line, days=_without_strays(line.days))


def _dating_column(table: Table, choices: Choices, columns: list[int]) -> int:
    """The earliest event that enough cases have a date for."""
    if len(columns) == 1:
        return columns[0]
    dated = {column: np.count_nonzero(table.cells[:, column]) for column in columns}
    for column in columns:
        with suppress(QuestionError):
            dated[column] = np.isfinite(_read(table, column, choices).days).sum()
    # With a date of report, the cases that lack an earlier one can be placed by it.
    reports = [dated[column] for column in columns if event_of(table.meanings[column]) in _REPORTS]
    least = 0.5 if max(reports, default=0) >= 0.9 * max(dated.values()) else 0.9
    full = [column for column in dated if dated[column] >= least * max(dated.values())] or columns
    known = [column for column in full if event_of(table.meanings[column]) in _EVENTS]
    if not known and len(full) > 1:
        raise which_column([table.headers[column] for column in full], "could date the cases", "date", shown=None)
    return min(known, key=lambda column: _EVENTS.index(event_of(table.meanings[column])), default=full[0])


def _report_column(table: Table, choices: Choices, dating: int, columns: list[int]) -> int | None:
    if name := choices.columns.get("reported"):
        return None if name == NO_COLUMN else table.column(name, "reported")
    events = {column: event_of(table.meanings[column]) for column in (dating, *columns)}
    full = [
        c for c in columns if events[c] in _REPORTS and np.count_nonzero(table.cells[:, c]) >= 0.9 * len(table.lines)
    ]
    return None if events[dating] in _REPORTS else min(full, key=lambda c: _REPORTS.index(events[c]), default=None)


def _with_reports(dates: CaseDates, column: int, known: Array) -> CaseDates:
    known = _without_strays(known)
    if not np.isfinite(known + dates.days).any():
        return dates
    last, notes = float(np.nanmax(known)), list(dates.notes)
    days = np.where(dates.days > last, np.nan, dates.days)
    usual = np.nanmedian(np.maximum(known - dates.days, 0))
    faults = {
        "Cases reported before their own date are taken as known on that date": known < days,
        f"Cases with no date of report are taken as known after the usual {usual:.0f} days": np.isnan(known)
        & (days > 0),
    }
    notes += [Note(None, "reading", f"{text}: {rows.sum():,}.") for text, rows in faults.items() if rows.any()]
    known = np.fmax(np.where(np.isnan(known), np.minimum(days + np.round(usual), last), known), days)
    return replace(dates, days=days, last=last, notes=tuple(notes), reported=column, known=known)


def read_case_dates(table: Table, choices: Choices) -> CaseDates:
    every = [column for column in date_columns(table) if event_of(table.meanings[column]) != "personal"]
    columns = [column for column in every if event_of(table.meanings[column]) in (*_EVENTS, "")] or every
    named = choices.columns.get("date")
    if not (named or columns):
        raise NoTableError(f"no column holds the cases' dates. {EXAMPLES}")
    column = table.column(named, "date") if named else _dating_column(table, choices, columns)
    line = _read(table, column, choices)
    if np.isnan(line.days).all():
        others = [table.headers[other] for other in columns if other != column]
        cause = f'"{table.headers[column]}" holds no dates. {EXAMPLES}'
        raise ask(cause, "Which column does?", offer("columns", "date", others)) if others else NoTableError(cause)
    notes = list(line.notes)
    if not named and (others := [table.headers[other] for other in columns if other != column]):
        cause, remedy = f'Cases are dated by "{table.headers[column]}".', offer("columns", "date", others)
        notes.append(
            asking_note(None, "reading", cause, "Should another date be used?", remedy, "For another, use {}.")
        )
    dates = CaseDates(column, line.days, float(np.nanmax(line.days)), line.order, tuple(notes))
    reported = _report_column(table, choices, column, columns)
    return dates if reported is None else _with_reports(dates, reported, report_days(table, reported, choices, line))


def outcome_days(table: Table, choices: Choices, dates: CaseDates, role: str) -> tuple[Array, str, bool]:
    """The days of the deaths or the recoveries, their header, and whether that column is for this outcome alone."""
    events = {column: event_of(table.meanings[column]) for column in date_columns(table) if column != dates.column}
    own = [column for column, event in events.items() if event == role]
    if name := choices.columns.get(role):
        own = [] if name == NO_COLUMN else [column for column in events if column == table.lookup(name)] or own
    for column in (*own, *(column for column, event in events.items() if event == "outcome")):
        with suppress(QuestionError):
            days = np.floor(
                from_column(
                    table, column, replace(choices, date_order=dates.order or choices.date_order), pivot=False
                ).days
            )
            # A case may be reported only after its death.
            days = np.where(np.abs(days - dates.days) <= _LONGEST_STAY, np.maximum(days, dates.days), np.nan)
            return days, table.headers[column], column in own
    return np.full(len(table.lines), np.nan), "", False
