"""Write tables as CSV, JSON or a workbook. Text stays text, and numbers keep their full precision."""

import io
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np
import orjson
import pandas as pd

from vsir_core.errors import InputError
from vsir_core.files import replace_patiently

FORMATS = (".csv", ".json", ".xlsx")
SHEET_ROWS = 1_048_575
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


def records(table: pd.DataFrame) -> list[dict[str, object]]:
    """Rows of plain values: ISO dates, and None for what is undefined."""
    columns = [
        (column.dt.strftime("%Y-%m-%d") if column.dtype.kind == "M" else column).tolist() for _, column in table.items()
    ]
    names = list(map(str, table.columns))
    return [
        {name: value if value == value else None for name, value in zip(names, row, strict=True)}
        for row in zip(*columns, strict=True)
    ]


def workbook(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """An xlsx file with one sheet for each table."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold, day = book.add_format({"bold": True}), book.add_format({"num_format": "yyyy-mm-dd"})
        for title, table in tables.items():
            if len(table) > SHEET_ROWS:
                raise InputError(f"{len(table):,} rows are more than a sheet holds. Write a .csv file instead.")
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for place, (name, column) in enumerate(table.items()):
                sheet.write_string(0, place, str(name), bold)
                longest = max((len(value) for value in column.head(200) if isinstance(value, str)), default=0)
                sheet.set_column(place, place, min(max(len(str(name)), longest, 10) + 2, 90))
                for row, value in enumerate(column.tolist(), start=1):
                    if isinstance(value, str):
                        sheet.write_string(row, place, value)
                    elif isinstance(value, pd.Timestamp):
                        sheet.write_datetime(row, place, value.to_pydatetime(), day)
                    elif not pd.isna(value) and np.isfinite(value):
                        sheet.write(row, place, value)
    return content.getvalue()


def save(path: Path, chunks: Iterable[bytes]) -> None:
    """Write a file whole or not at all, so that a failure leaves any older one as it was."""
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
    match path.suffix.lower():
        case ".xlsx":
            save(path, [workbook({"vsir": table})])
        case ".json":
            save(path, [orjson.dumps(records(table), option=orjson.OPT_APPEND_NEWLINE)])
        case _:
            save(path, csv_chunks(table))
