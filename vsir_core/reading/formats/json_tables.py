"""JSON and JSON Lines to grids, whether the tables are given by records, by rows or by columns."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import orjson

from vsir_core.errors import InputError
from vsir_core.reading.formats.dhis2 import analytics_columns, is_analytics
from vsir_core.reading.formats.grid import Grid, cell_text
from vsir_core.reading.limits import MAX_TEXT_CELLS, check_cells

Record = dict[str, Any]
Columns = list[list[Any]]  # each begins with its header

_DEEPEST = 4
_JSON_START = re.compile(rb"\s*(\{\s*\"|\[\s*[\[{])")
_JSON_LINES_START = re.compile(rb"\s*\{.*\}\s*\n\s*\{")
_WRAPPER_KEYS = ("attributes", "properties")  # ArcGIS and GeoJSON wrap every record in a key that says nothing
_HEADER_KEYS = ("columns", "headers", "header", "fields", "cols", "column_names")
_ROW_KEYS = ("data", "rows", "values", "records")
_NAME_KEYS = ("column", "label", "name", "title", "text", "id")


def is_json(content: bytes) -> bool:
    """Whether UTF-8 text begins as a table in JSON does."""
    return bool(_JSON_START.match(content[:1000]))


def _parse_lines(content: bytes) -> list[Any]:
    records = []
    for number, line in enumerate(content.split(b"\n"), start=1):
        if not line.strip():
            continue
        try:
            records.append(orjson.loads(line))
        except orjson.JSONDecodeError:
            raise InputError(f"line {number} is not valid JSON.") from None
    return records


def _parse(content: bytes) -> Any:
    try:
        return orjson.loads(content)
    except orjson.JSONDecodeError as error:
        if not _JSON_LINES_START.match(content):
            raise InputError(f"line {error.lineno} is not valid JSON.") from None
    return _parse_lines(content)


def _parts(value: Any, key: str = "", depth: int = 0) -> Iterator[tuple[str, Any]]:
    """The value and all within it, with their keys. A service usually wraps its answer, as in {"data": [...]}."""
    yield key, value
    if isinstance(value, dict) and depth < _DEEPEST:
        for inner_key, part in value.items():
            yield from _parts(part, inner_key, depth + 1)


def _is_list_of(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, kind) for item in value)


def _is_cell(value: Any) -> bool:
    return value is not None and not isinstance(value, dict | list)


def _flattened(record: Record, prefix: str = "", depth: int = 0) -> Record:
    cells: Record = {}
    for key, value in record.items():
        if isinstance(value, dict) and depth < _DEEPEST:
            inner_prefix = prefix if key in _WRAPPER_KEYS else f"{prefix}{key} "
            cells |= _flattened(value, inner_prefix, depth + 1)
        elif _is_cell(value):
            cells[prefix + key] = value
    return cells


def _from_records(records: list[Record]) -> Columns:
    """One row a record, one column a key."""
    rows = [_flattened(record) for record in records]
    keys = dict.fromkeys(key for row in rows for key in row)
    check_cells(len(rows), len(keys), MAX_TEXT_CELLS)
    return [[key, *(row.get(key) for row in rows)] for key in keys]


def _from_rows(rows: list[list[Any]]) -> Columns:
    width = max(len(row) for row in rows)
    check_cells(len(rows), width, MAX_TEXT_CELLS)
    return [[row[column] if column < len(row) else None for row in rows] for column in range(width)]


def _header_name(header: Any) -> Any:
    if not isinstance(header, dict):
        return header
    return next((header[key] for key in _NAME_KEYS if header.get(key)), "")


def _are_row_numbers(labels: list[Any]) -> bool:
    return all(str(label) == str(row) for row, label in enumerate(labels))


def _headed_rows(part: Any) -> Columns:
    """{"columns": [...], "data": [[...], ...]}, and perhaps the "index" that pandas adds."""
    if not isinstance(part, dict):
        return []
    headers = next((part[key] for key in _HEADER_KEYS if isinstance(part.get(key), list)), None)
    rows = next((part[key] for key in _ROW_KEYS if _is_list_of(part.get(key), list)), None)
    if not headers or not rows:
        return []
    columns = _from_rows([[_header_name(header) for header in headers], *rows])
    index = part.get("index")
    if isinstance(index, list) and len(index) == len(rows) and not _are_row_numbers(index):
        columns.insert(0, ["index", *index])
    return columns


def _bare_rows(part: Any) -> Columns:
    """[["date", "cases"], ["2020-03-01", 5], ...]"""
    if _is_list_of(part, list) and any(map(_is_cell, part[0])):
        return _from_rows(part)
    return []


def _listed_columns(part: Any) -> Columns:
    """{"date": [...], "cases": [...]}"""
    if not isinstance(part, dict):
        return []
    lists = {key: cells for key, cells in part.items() if isinstance(cells, list) and any(map(_is_cell, cells))}
    if len(lists) < 2:
        return []
    if len({len(cells) for cells in lists.values()}) > 1:
        # Cells could be matched with the wrong rows, or a column left out unnoticed.
        return []
    return [[key, *cells] for key, cells in lists.items()]


def _labelled_cells(part: Any) -> Columns:
    """{"cases": {"2020-03-01": 5, ...}, ...} or the other way round, as pandas writes by default."""
    if not isinstance(part, dict) or not _is_list_of(list(part.values()), dict):
        return []
    if not all(any(map(_is_cell, inner.values())) for inner in part.values()):
        return []
    inner_labels = list(dict.fromkeys(label for inner in part.values() for label in inner))
    shorter, longer = sorted([len(part), len(inner_labels)])
    check_cells(longer, shorter, MAX_TEXT_CELLS)

    # The rows are labelled by numbers or dates, and the columns by words.
    if all(label[:1].isdigit() for label in part):
        row_labels = list(part)
        columns = _from_records(list(part.values()))
    else:
        row_labels = inner_labels
        columns = [[key, *(inner.get(label) for label in row_labels)] for key, inner in part.items()]
    if not _are_row_numbers(row_labels):
        columns.insert(0, ["index", *row_labels])
    return columns


def _record_tables(parts: list[tuple[str, Any]]) -> list[tuple[str, Columns]]:
    lists = [(key, part) for key, part in parts if _is_list_of(part, dict)]
    forms = {tuple(records[0]) for _, records in lists}
    if len(lists) > 2 and len(forms) == 1:
        # Lists alike under many keys, as in {"North": [...], "South": [...]}.
        joined = [{"key": key, **record} for key, records in lists for record in records]
        return [("", _from_records(joined))]
    return [(key, _from_records(records)) for key, records in lists]


def _tables(document: Any) -> list[tuple[str, Columns]]:
    """Each table with its key, in the surest form that is found. Lesser forms beside it are metadata."""
    if is_analytics(document):
        return [("", analytics_columns(document))]
    parts = list(_parts(document))
    if headed := [(key, columns) for key, part in parts if (columns := _headed_rows(part))]:
        return headed
    if of_records := _record_tables(parts):
        return of_records
    for form in (_bare_rows, _listed_columns, _labelled_cells):
        if tables := [(key, columns) for key, part in parts if (columns := form(part))]:
            return tables
    raise InputError(
        'the JSON holds no list of records, such as [{"date": "2020-03-01", "cases": 5}], '
        "and no columns of equal length."
    )


def _texts(column: list[Any]) -> np.ndarray:
    return np.array([cell_text(cell) if _is_cell(cell) else "" for cell in column], dtype=object)


def _grid(columns: Columns, key: str) -> Grid:
    if columns:
        check_cells(len(columns[0]) - 1, len(columns), MAX_TEXT_CELLS)
    blocks = [map(_texts, columns)] if columns else []
    return replace(Grid.of(blocks), sheet=key)


def json_grids(content: bytes) -> list[Grid]:
    """One grid for each table in UTF-8 text. Their keys serve as the names of sheets."""
    return [_grid(columns, key) for key, columns in _tables(_parse(content))]
