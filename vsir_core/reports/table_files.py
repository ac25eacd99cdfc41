"""Write tables as CSV, JSON or a workbook. Text stays text, and numbers keep their full precision."""

import io
import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import orjson
import pandas as pd

from vsir_core.errors import InputError
from vsir_core.files import replace_patiently

if TYPE_CHECKING:
    from xlsxwriter.format import Format
    from xlsxwriter.worksheet import Worksheet

# Excel's limit, less one row for the header.
_MAX_SHEET_ROWS = 1_048_575
_MIN_COLUMN_LETTERS = 10
_MAX_COLUMN_LETTERS = 90
_HEADER_LINE_LETTERS = 18
_COLUMN_PADDING_LETTERS = 2
_ROWS_SAMPLED_FOR_WIDTH = 200

_ROWS_PER_CHUNK = 20_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# Some spreadsheets split cells at a semicolon or a tab, and would run what follows, so text with these must be quoted.
# pandas has no option for that, but it quotes text with any character of the line ending. So it writes this ending,
# which is then replaced by a newline. Valid text cannot hold the last character, a lone surrogate.
_QUOTING_LINE_END = ";\t\r\n\ud800"


def _cell_text(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat()
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        # A spreadsheet would run this as a formula. The apostrophe marks it as text.
        return "'" + value
    return str(value)


def _text_cells(column: pd.Series) -> np.ndarray:
    """Format each distinct value once, since regions and dates repeat."""
    codes, distinct_values = pd.factorize(column)
    texts = [_cell_text(value) for value in distinct_values]
    # A missing value has the code -1, which picks this last text.
    texts.append("")
    return np.array(texts, dtype=object)[codes]


def _number_cells(column: pd.Series) -> list[str]:
    """Format numbers in full, whole ones without ".0", and leave NaN and infinities empty."""
    numbers = np.ascontiguousarray(column.to_numpy(dtype=float))
    # orjson finds the shortest exact digits many times faster than Python does.
    json_list = orjson.dumps(numbers, option=orjson.OPT_SERIALIZE_NUMPY).decode()
    cells = json_list.strip("[]").replace("null", "").replace(".0,", ",").removesuffix(".0")
    return cells.split(",")


def _formatted_cells(table: pd.DataFrame) -> pd.DataFrame:
    cells = np.empty(table.shape, dtype=object)
    for position, (_, column) in enumerate(table.items()):
        is_numeric = column.dtype.kind in "iuf"
        cells[:, position] = _number_cells(column) if is_numeric else _text_cells(column)
    return pd.DataFrame(cells, dtype=object, copy=False)


def _to_csv(cells: pd.DataFrame, header: bool) -> bytes:
    text = cells.to_csv(index=False, header=header, lineterminator=_QUOTING_LINE_END)
    return text.replace(_QUOTING_LINE_END, "\n").encode()


def csv_chunks(table: pd.DataFrame) -> Iterator[bytes]:
    """Write a table as CSV in pieces, so that a long one is never held whole as text.

    Text that a spreadsheet would run as a formula gets a leading apostrophe, in the header too.

    Parameters
    ----------
    table
        Any table. Its index is left out.

    Yields
    ------
    bytes
        The header, and then runs of whole rows, in UTF-8. Dates are ISO dates, and undefined values are empty.
    """
    names = [_cell_text(name) for name in table.columns]
    yield _to_csv(pd.DataFrame(columns=names), header=True)
    for start in range(0, len(table), _ROWS_PER_CHUNK):
        chunk = table.iloc[start : start + _ROWS_PER_CHUNK]
        yield _to_csv(_formatted_cells(chunk), header=False)


def _json_values(column: pd.Series) -> list[object]:
    """Convert a column to plain values: ISO dates, and None for what is undefined."""
    if column.dtype.kind == "M":
        column = column.dt.strftime("%Y-%m-%d")
    # Only NaN differs from itself, and this test is safe for text too.
    return [value if value == value else None for value in column.tolist()]


def _json_records(table: pd.DataFrame) -> bytes:
    names = [str(name) for name in table.columns]
    columns = [_json_values(column) for _, column in table.items()]
    records = [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
    return orjson.dumps(records, option=orjson.OPT_APPEND_NEWLINE)


def _column_width(name: str, column: pd.Series) -> int:
    lengths = [len(value) for value in column.head(_ROWS_SAMPLED_FOR_WIDTH) if isinstance(value, str)]
    longest = max(_MIN_COLUMN_LETTERS, len(name), *lengths)
    return min(longest + _COLUMN_PADDING_LETTERS, _MAX_COLUMN_LETTERS)


def _write_cells(sheet: "Worksheet", position: int, column: pd.Series, date_format: "Format") -> None:
    """Write a column's values under its header, and leave undefined ones empty."""
    for row, value in enumerate(column.tolist(), start=1):
        if isinstance(value, str):
            # The general `write` would store text that starts with = as a formula.
            sheet.write_string(row, position, value)
        elif isinstance(value, pd.Timestamp):
            sheet.write_datetime(row, position, value.to_pydatetime(), date_format)
        elif not pd.isna(value) and np.isfinite(value):
            sheet.write(row, position, value)


def _reading_format(column: pd.Series) -> dict[str, object]:
    """Text wraps, and numbers show few digits, though their cells hold them all."""
    if column.dtype.kind != "f":
        return {"text_wrap": True, "valign": "top"}
    known = column.dropna()
    is_whole = (known % 1 == 0).all()
    digits = "#,##0" if is_whole else "0.000" if (known.abs() < 1).all() else "#,##0.00"
    return {"num_format": digits, "valign": "top"}


def workbook(tables: Mapping[str, pd.DataFrame], for_reading: bool = False, hidden: Collection[str] = ()) -> bytes:
    """Make an xlsx file in which no cell is a formula.

    Parameters
    ----------
    tables
        The table for each sheet, by the sheet's title. Their indexes are left out.
    for_reading
        Whether long headers and text wrap, and numbers show few digits.
    hidden
        The titles of the sheets to hide. The first sheet must not be among them.

    Returns
    -------
    bytes
        The file.

    Raises
    ------
    InputError
        If a table has more rows than a sheet holds.
    """
    # Imported here, so that writing CSV does not wait for it.
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        header_format = book.add_format({"bold": True, "text_wrap": for_reading, "valign": "top"})
        date_format = book.add_format({"num_format": "yyyy-mm-dd", "valign": "top"})
        for title, table in tables.items():
            if len(table) > _MAX_SHEET_ROWS:
                raise InputError(f"{len(table):,} rows are more than a sheet holds. Write a .csv file instead.")
            sheet = book.add_worksheet(title)
            if title in hidden:
                sheet.hide()
            sheet.freeze_panes(1, 0)
            for position, (name, column) in enumerate(table.items()):
                sheet.write_string(0, position, str(name), header_format)
                if for_reading:
                    width = _column_width(str(name)[:_HEADER_LINE_LETTERS], column)
                    sheet.set_column(position, position, width, book.add_format(_reading_format(column)))
                else:
                    sheet.set_column(position, position, _column_width(str(name), column))
                _write_cells(sheet, position, column, date_format)
    return content.getvalue()


def write_atomically(path: Path, chunks: Iterable[bytes]) -> None:
    """Write a file whole or not at all, so that a failure leaves any older one as it was.

    Parameters
    ----------
    path
        The file to create or replace.
    chunks
        Its content, in pieces.

    Raises
    ------
    InputError
        If the file cannot be written.
    """
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        try:
            with partial.open("wb") as file:
                file.writelines(chunks)
            replace_patiently(partial, path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another place with -o.") from None


def save_table(table: pd.DataFrame, path: Path) -> None:
    """Write a table to a file, in the format that the file's name asks for.

    Parameters
    ----------
    table
        Any table. Its index is left out.
    path
        An ending of .xlsx gives a workbook, .json a list of records, and any other CSV.

    Raises
    ------
    InputError
        If the file cannot be written, or the table is too long for a workbook.
    """
    match path.suffix.lower():
        case ".xlsx":
            write_atomically(path, [workbook({"vsir": table})])
        case ".json":
            write_atomically(path, [_json_records(table)])
        case _:
            write_atomically(path, csv_chunks(table))
