"""Text to grids: delimited, or JSON."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from vsir_core.errors import InputError
from vsir_core.reading.formats.encodings import detect_encoding, to_utf8
from vsir_core.reading.formats.grid import Grid, Progress
from vsir_core.reading.formats.json_tables import is_json, json_grids
from vsir_core.reading.formats.sparse import is_sparse, never_closed, sparse_grid
from vsir_core.reading.limits import MAX_TEXT_CELLS, check_cells

DELIMITERS = ",;\t|"
_NOT_A_TABLE = "this is not a table. Save it as CSV, TSV, JSON, xlsx, xls or ods."
_HEAD_LINES = 200
_BLOCK_CELLS = 500_000


def _widths(lines: Iterable[str], delimiter: str) -> list[int]:
    try:
        return [len(row) for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True)]
    except csv.Error:
        return []


def _delimiter(lines: list[str]) -> str:
    """The one that splits most lines alike; of equals the rarer in text, as commas may be decimal. Or spaces."""

    def agreement(delimiter: str) -> tuple[int, bool]:
        counts = Counter(width for width in _widths(lines, delimiter) if width > 1)
        return sum(counts.values()) + max(counts.values(), default=0), delimiter in ";\t"

    best = max(DELIMITERS, key=agreement)
    return best if agreement(best)[0] else " "


class _NotIntegersError(Exception):
    """A column that began with plain integers went on with numbers whose spelling matters."""


def _integer_columns(lines: list[str], delimiter: str) -> set[int]:
    """In a long file, the columns that seem to hold plain integers. They are read several times faster."""
    try:
        columns = zip(*csv.reader(lines[_HEAD_LINES // 2 : -1], delimiter=delimiter), strict=False)
        return {k for k, words in enumerate(columns) if all(re.fullmatch("0|[1-9][0-9]*", word) for word in words)}
    except csv.Error:
        return set()


def _blocks(
    content: bytes, delimiter: str, width: int, integers: set[int], progress: Progress | None
) -> Iterator[list[np.ndarray]]:
    stream = io.BytesIO(content)
    with pd.read_csv(
        stream,
        sep=delimiter,
        header=None,
        names=range(width),
        dtype={column: object for column in range(width) if column not in integers},
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        low_memory=False,
        chunksize=max(_BLOCK_CELLS // width, 300),
    ) as chunks:
        for chunk in chunks:
            columns = [np.asarray(column) for _, column in chunk.items()]
            if not all(columns[k].dtype == np.int64 or infer_dtype(columns[k]) == "string" for k in integers):
                raise _NotIntegersError
            if progress:
                progress(stream.tell() / len(content))
            yield columns


def text_grids(content: bytes, encoding: str | None, progress: Progress | None = None) -> list[Grid]:
    if content.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b")):
        raise InputError(_NOT_A_TABLE)
    encoding = encoding or detect_encoding(content)
    content = to_utf8(content, encoding).rstrip(b"\0")
    if b"\0" in content or re.match(rb"\s*(<[!?]|<html|<table)", content[:100], re.I):
        raise InputError(_NOT_A_TABLE)
    if not content or content.isspace():
        raise InputError("the file is empty.")
    grids = json_grids(content) if is_json(content) else [_delimited(content, progress)]
    return [replace(grid, encoding=encoding) for grid in grids]


def _delimited(content: bytes, progress: Progress | None) -> Grid:
    lines = content[:2_000_000].decode(errors="ignore").split("\n", _HEAD_LINES)[:_HEAD_LINES]
    delimiter = _delimiter([line for line in lines if not line.startswith("sep=")])
    widths = _widths(lines, delimiter)
    width, rows = max([*widths, 1]), content.count(b"\n") + 1
    integers = _integer_columns(lines, delimiter)
    for _ in range(10):
        # What the csv module cannot split, such as a huge cell, is left to pandas.
        with suppress(csv.Error):
            if is_sparse(lines, delimiter, width):
                return replace(sparse_grid(content, delimiter, widths), delimiter=delimiter)
        check_cells(rows, width, MAX_TEXT_CELLS)
        try:
            grid = Grid.of(_blocks(content, delimiter, width, integers, progress))
            if width > min(widths[len(widths) // 2 : -1], default=width):
                # Lines of uneven width may have been shifted, so all are measured.
                widths = _widths(io.StringIO(content.decode()), delimiter)
            return replace(grid, delimiter=delimiter, widths=tuple(widths))
        except _NotIntegersError:
            integers = set()
        except ValueError as error:
            if opened := re.search(r"inside string starting at row (\d+)", str(error)):
                raise never_closed(int(opened[1]) + 1) from None
            if not (wider := re.search(r"saw (\d+)", str(error))):
                break
            width = int(wider[1]) + 2
    raise InputError(_NOT_A_TABLE)
