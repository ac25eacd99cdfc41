"""Write tables as CSV, JSON or a workbook. Text stays text, and numbers keep their full precision."""

import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from pathlib import Path

import numpy as np
import orjson
import pandas as pd

from vsir_core.errors import InputError
from vsir_core.files import replace_patiently

FORMATS = (".csv", ".json", ".xlsx")
SHEET_ROWS = 1_048_575
_CHUNK = 100_000


def _csv_text(value: object) -> bytes:
    if isinstance(value, bool | np.bool_):
        return b"true" if value else b"false"
    text = value.date().isoformat() if isinstance(value, pd.Timestamp) else str(value)
    # A spreadsheet would run these as formulas; the apostrophe marks them as text.
    if isinstance(value, str) and text.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")):
        text = "'" + text
    return ('"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text).encode()


def _csv_columns(chunk: pd.DataFrame) -> Iterator[Iterable[bytes]]:
    """Runs of numeric columns go through orjson, which prints floats many times faster than pandas."""
    for numeric, run in groupby(chunk.columns, key=lambda name: chunk[name].dtype.kind in "iuf"):
        if numeric:
            block = np.ascontiguousarray(chunk[list(run)].to_numpy(dtype=float))
            text = orjson.dumps(block, option=orjson.OPT_SERIALIZE_NUMPY)
            yield text.replace(b"null", b"").replace(b".0,", b",").replace(b".0]", b"]")[2:-2].split(b"],[")
        else:
            for name in run:
                codes, values = pd.factorize(chunk[name])
                yield np.array([*map(_csv_text, values), b""], dtype=object)[codes].tolist()


def csv_chunks(table: pd.DataFrame) -> Iterator[bytes]:
    yield b",".join(map(_csv_text, table.columns)) + b"\n"
    for start in range(0, len(table), _CHUNK):
        columns = _csv_columns(table.iloc[start : start + _CHUNK])
        yield b"\n".join(map(b",".join, zip(*columns, strict=True))) + b"\n"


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
