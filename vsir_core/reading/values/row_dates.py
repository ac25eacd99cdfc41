"""The period of each row in a table of counts, and the rows that have none."""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, Index, Mask
from vsir_core.datasets.choices import Choices
from vsir_core.reading.codes import combine_codes
from vsir_core.reading.layouts.table import NoTableError, Table
from vsir_core.reading.roles.timeline import Timeline, check_dates, find_timeline, report_days
from vsir_core.reading.values.records import Sheet
from vsir_core.reading.values.report_days import report_column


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
    if left_out := check_dates(table, timeline, numeric):
        sheet.note(f"In {sheet.name}, the rows without a date are left out: {len(left_out):,}, from row {left_out[0]}.")
    is_dated = np.isfinite(timeline.days)
    if not is_dated.any():
        raise NoTableError("there are no counts under the dates.")

    days = timeline.days[is_dated]
    moments = days.astype(np.intp) - int(days.min())
    known = None
    sheet.take(table.headers[timeline.columns[0]], "date")
    if reported is not None:
        known = _days_known(table, reported, choices, timeline, sheet)[is_dated]
        moments = combine_codes(moments, known)
        sheet.take(table.headers[reported], "reported")
    sheet.date_order, sheet.moved = timeline.order, timeline.moved()
    sheet.notes += timeline.notes
    return DatedRows(
        table=table.keep(is_dated),
        days=days,
        known=known,
        adds=None,
        moments=moments,
        report_header="" if reported is None else table.headers[reported],
        other_columns=[column for column in others if table.holds[column] != "date"],
        other_date_columns=[column for column in others if table.holds[column] == "date"],
        rows_in_the_file=len(table.lines),
    )


def _days_known(table: Table, column: int, choices: Choices, timeline: Timeline, sheet: Sheet) -> Index:
    days = np.floor(timeline.days)
    known = report_days(table, column, choices, timeline)
    if odd := int((np.isfinite(days) & ~(known >= days)).sum()):
        sheet.note(f"Rows whose report has no date, or an earlier one, are taken as known on their own day: {odd:,}.")
    return np.nan_to_num(np.fmax(known, days)).astype(np.intp)
