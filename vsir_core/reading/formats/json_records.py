"""JSON records and JSON Lines to a grid: one row a record, one column a key."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import orjson

from vsir_core.errors import InputError
from vsir_core.reading.formats.grid import Grid, cell_text
from vsir_core.reading.limits import MAX_TEXT_CELLS, check_cells

Record = dict[str, Any]
_DEEPEST = 4


def is_json(content: bytes) -> bool:
    return bool(re.match(rb"\s*(\{\s*\"|\[\s*[\[{])", content[:1000]))


def _parse(content: bytes) -> Any:
    try:
        return orjson.loads(content)
    except orjson.JSONDecodeError as error:
        if not re.match(rb"\s*\{.*\}\s*\n\s*\{", content):
            raise InputError(f"line {error.lineno} is not valid JSON.") from None
    records = []
    for number, line in enumerate(content.split(b"\n"), 1):
        try:
            records += [orjson.loads(line)] if line.strip() else []
        except orjson.JSONDecodeError:
            raise InputError(f"line {number} is not valid JSON.") from None
    return records


def _lists(value: Any, key: str = "", depth: int = 0) -> Iterator[tuple[str, list[Record]]]:
    """Each list of records and its key. A service usually wraps its answer, as in {"data": [...]}."""
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        yield key, value
    elif isinstance(value, dict) and depth < _DEEPEST:
        for name, part in value.items():
            yield from _lists(part, name, depth + 1)


def _flat(record: Record, prefix: str = "", depth: int = 0) -> Record:
    cells: Record = {}
    for key, value in record.items():
        if isinstance(value, dict) and depth < _DEEPEST:
            # ArcGIS and GeoJSON wrap every record in a key that says nothing.
            cells |= _flat(value, prefix if key in ("attributes", "properties") else f"{prefix}{key} ", depth + 1)
        elif value is not None and not isinstance(value, dict | list):
            cells[prefix + key] = cell_text(value)
    return cells


def _grid(records: list[Record], sheet: str) -> Grid:
    rows = list(map(_flat, records))
    keys = list(dict.fromkeys(key for row in rows for key in row))
    check_cells(len(rows), len(keys), MAX_TEXT_CELLS)
    columns = (np.array([key, *(row.get(key, "") for row in rows)], dtype=object) for key in keys)
    grid = Grid.of([columns] if keys else [])
    return Grid(grid.cells, grid.words, sheet)


def json_grids(content: bytes) -> list[Grid]:
    """One for each list of records. Their keys serve as the names of sheets."""
    lists = list(_lists(_parse(content)))
    if not lists:
        raise InputError('the JSON holds no list of records, such as [{"date": "2020-03-01", "cases": 5}].')
    if len(lists) > 2 and len({tuple(records[0]) for _, records in lists}) == 1:
        # Lists alike under many keys, as in {"North": [...], "South": [...]}.
        return [_grid([{"key": key, **record} for key, records in lists for record in records], "")]
    return [_grid(records, key) for key, records in lists]
