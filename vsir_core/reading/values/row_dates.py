"""The period of each row in a table of counts, and the rows that have none."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from vsir_core.arrays import Array, Index, Mask
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.periods import SetAside
from vsir_core.datasets.questions import Question, QuestionError
from vsir_core.errors import InputError
from vsir_core.reading.asking import ask, offer
from vsir_core.reading.cells.dates import ORDERS, is_date, readings
from vsir_core.reading.cells.meanings import meaning
from vsir_core.reading.cells.numbers import is_number
from vsir_core.reading.cells.odd_days import has_wrong_year, swapped_day
from vsir_core.reading.codes import combine_codes
from vsir_core.reading.layouts.table import NoTableError, Table
from vsir_core.reading.roles.timeline import EXAMPLES, Timeline, find_timeline, report_days
from vsir_core.reading.values.records import Sheet
from vsir_core.reading.values.report_days import report_column

# Beyond these, the fault is more likely in how the column is read than in its rows.
_MIN_ROWS_TO_SET_ASIDE = 20
_MAX_SHARE_SET_ASIDE = 0.02
_MAX_ROWS_NAMED = 10


@dataclass(frozen=True)
class DatedRows:
    """The rows of a table that have a period. The arrays are shaped (rows,).

    Attributes
    ----------
    table
        The table, without its other rows.
    days, known, adds
        As those of `Records`.
    moments
        A code that is equal on rows of the same date and date of report.
    report_header
        The header of the dates of report, if there are any.
    other_columns
        The columns that hold no dates.
    other_date_columns
        The columns of dates that were not used.
    rows_in_the_file
        How many rows the table had as it was read.
    """

    table: Table
    days: Array
    known: Index | None
    adds: Mask | None
    moments: Index
    report_header: str
    other_columns: list[int]
    other_date_columns: list[int]
    rows_in_the_file: int


def dated_rows(table: Table, choices: Choices, sheet: Sheet) -> DatedRows:
    """Date the rows of a table of counts.

    Parameters
    ----------
    table
        The table.
    choices
        The user's answers.
    sheet
        Gains the roles of the columns of dates, the notes on them, and the rows that are set aside.

    Returns
    -------
    DatedRows
        At least one row.

    Raises
    ------
    InputError
        If there are no dates, or too many cannot be read.
    """
    reported = report_column(table, choices)
    timeline = find_timeline(table, choices, reported)
    others = [column for column in range(len(table.headers)) if column not in (*timeline.columns, reported)]
    numeric = [column for column in others if table.holds[column] == "number"]
    is_dated = _usable_rows(table, timeline, numeric, choices, sheet)

    days = timeline.days[is_dated]
    moments = days.astype(np.intp) - int(days.min())
    adds = None if timeline.adds is None else timeline.adds[is_dated]
    if adds is not None:
        moments = 2 * moments + adds
    known = None
    sheet.take(table.headers[timeline.columns[0]], "date")
    if reported is not None:
        known = _days_known(table, reported, choices, timeline, sheet)[is_dated]
        moments = combine_codes(moments, known)
        sheet.take(table.headers[reported], "reported")
    sheet.date_order, sheet.moved = timeline.read.order, timeline.moved()
    for remark in table.remarks:
        sheet.note(remark)
    sheet.notes += timeline.read.notes
    _note_an_unfinished_period(table, others, days, sheet)
    return DatedRows(
        table=table.keep(is_dated),
        days=days,
        known=known,
        adds=adds,
        moments=moments,
        report_header="" if reported is None else table.headers[reported],
        other_columns=[column for column in others if table.holds[column] != "date"],
        other_date_columns=[column for column in others if table.holds[column] == "date"],
        rows_in_the_file=len(table.lines),
    )


def _note_an_unfinished_period(table: Table, columns: list[int], days: Array, sheet: Sheet) -> None:
    """A column with one date throughout is the day of the export, which may lie inside the last week or month."""
    for column in columns:
        words = set(table.sample(column)) if table.holds[column] == "date" else set()
        if len(words) != 1:
            continue
        last_end = days.max()
        end_before = days[days < last_end].max(initial=days.min())
        for day in readings(words.pop(), True):
            if end_before + 1 <= day < last_end:
                sheet.exported = date.fromordinal(int(day))
                taken = f'"{table.headers[column]}" says that the file was taken on {sheet.exported}'
                sheet.note(f"{taken}, before its last period had ended. That period is left out of the trend.")
                return


def _usable_rows(table: Table, timeline: Timeline, numeric: list[int], choices: Choices, sheet: Sheet) -> Mask:
    """The rows with a sound date. A few counts without one are set aside, and more refuse the file."""
    column = timeline.columns[0]
    is_far_off = has_wrong_year(timeline.read.days)
    sound_days = np.where(is_far_off, np.nan, timeline.read.days)
    is_dated: Mask = np.isfinite(sound_days)[timeline.codes]
    most = max(1, int(_MAX_SHARE_SET_ASIDE * len(is_dated))) if len(is_dated) >= _MIN_ROWS_TO_SET_ASIDE else 0
    if table.is_from_header(column) or not is_dated.any():
        most = 0

    totals, faulty = [], []
    last_dated = len(is_dated) - 1 - int(is_dated[::-1].argmax())
    for row in np.flatnonzero(~is_dated):
        words = table.grid.words[table.cells[row]]
        if not any(map(is_number, words[numeric])):
            continue  # a footnote
        is_labelled = any(meaning(word).has("total", "unknown") for word in words[: column + 2] if word)
        closes_the_table = row > last_dated and not any(map(str.isdigit, words[column]))
        if is_dated.any() and np.isnan(timeline.days[row]) and (is_labelled or closes_the_table):
            totals.append(int(table.lines[row]))
            continue
        faulty.append(int(row))
        if len(faulty) > most:
            raise _refusal(table, timeline, faulty[0], choices)
    if not is_dated.any():
        raise NoTableError(f'"{table.headers[column]}" holds no dates. {EXAMPLES}')
    if swapped := swapped_day(sound_days):
        raise InputError(
            f"some dates seem to have day and month swapped, such as {swapped}, as when a "
            "spreadsheet reads day-first dates month-first. Save them as text in the form 2020-03-14."
        )

    if totals := list(dict.fromkeys(totals)):
        sheet.note(f"In {sheet.name}, the rows without a date are left out: {len(totals):,}, from row {totals[0]}.")
    if faulty:
        _set_aside(table, timeline, faulty, sheet)
    return is_dated


def _refusal(table: Table, timeline: Timeline, row: int, choices: Choices) -> InputError:
    column = timeline.columns[0]
    cell, word = table.cell_name(row, column), table.word(row, column)
    if np.isfinite(timeline.days[row]):
        day = date.fromordinal(int(timeline.days[row]))
        return InputError(f"{cell} has the date {day}, far from all the others. Check its year.")
    subject = cell if table.is_from_header(column) else f'{cell} holds "{word}", which'
    if not is_date(word):
        return InputError(f"{subject} is not a date. {EXAMPLES}")
    if choices.date_order:
        cause = f"{subject} is not a date in the chosen order."
        others = [order for order in ORDERS if order != choices.date_order]
        return ask(cause, "In which order are day, month and year?", offer("date_order", options=others))
    cause = f"{subject} is not a date in the order of the others. {EXAMPLES}"
    return QuestionError(cause, Question(cause, ()))


def _set_aside(table: Table, timeline: Timeline, rows: list[int], sheet: Sheet) -> None:
    header = table.headers[timeline.columns[0]]
    faults = {}
    for row in rows:
        written = " ".join(table.word(row, column) for column in timeline.columns).strip()
        fault = "is far from the other dates" if np.isfinite(timeline.days[row]) else "is not a date"
        faults[int(table.lines[row])] = f'"{written}" {fault}' if written else "blank"
    named = [f"row {line} ({fault})" for line, fault in list(faults.items())[:_MAX_ROWS_NAMED]]
    if len(faults) > len(named):
        named.append(f"and {len(faults) - len(named):,} more")
    sheet.set_aside.append(SetAside(sheet.name, f'it has no usable date in "{header}"', tuple(faults)))
    sheet.note(f'Set aside in {sheet.name}, with no usable date in "{header}": {", ".join(named)}.')


def _days_known(table: Table, column: int, choices: Choices, timeline: Timeline, sheet: Sheet) -> Index:
    days = np.floor(timeline.days)
    known = report_days(table, column, choices, timeline)
    if odd := int((np.isfinite(days) & ~(known >= days)).sum()):
        sheet.note(f"Rows whose report has no date, or an earlier one, are taken as known on their own day: {odd:,}.")
    return np.nan_to_num(np.fmax(known, days)).astype(np.intp)
