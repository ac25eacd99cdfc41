"""A table of origin, destination, travellers and perhaps date, checked against a dataset."""

from dataclasses import replace

import numpy as np

from vsir_core.datasets.choices import Choices
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.flows import Flows
from vsir_core.errors import InputError
from vsir_core.reading.cells.numbers import parse_numbers
from vsir_core.reading.codes import combine_codes
from vsir_core.reading.formats.files import File
from vsir_core.reading.formats.text import text_grids
from vsir_core.reading.formats.workbooks import is_workbook, workbook_grids
from vsir_core.reading.layouts.table import Table, find_table
from vsir_core.reading.roles.timeline import from_column

_ORIGIN = ("orig", "from", "source", "von", "departure")
_DESTINATION = ("dest", "to", "target", "nach", "arrival")
_FORM = 'it needs the columns "origin", "destination" and "travellers", and may have "date".'


def _columns(table: Table) -> tuple[int, int, int]:
    """By their headers, or else in that order."""
    free = [column for column, holds in enumerate(table.holds) if holds in ("text", "number")]
    ends = [
        next(
            (c for c in free if table.headers[c].lower().startswith(words) and not table.meanings[c].has("total")), None
        )
        for words in (_ORIGIN, _DESTINATION)
    ]
    places = [column for column in ends if column is not None] if None not in ends else free[:2]
    counts = [column for column in free if column not in places and table.holds[column] == "number"]
    if len(places) < 2 or len(counts) != 1:
        raise InputError(_FORM)
    return places[0], places[1], counts[0]


def _rows(table: Table, column: int, dataset: Dataset) -> np.ndarray:
    codes, names = table.distinct(column)
    found = []
    for code, name in enumerate(names):
        try:
            (region,) = dataset.find(name)
        except ValueError as error:
            why = str(error) if isinstance(error, InputError) else f'"{name}" is a group, not one region.'
            raise InputError(f"{table.cell_name(int(np.argmax(codes == code)), column)}: {why}") from None
        found.append(dataset.rows[region])
    return np.array(found)[codes]


def _read(table: Table, dataset: Dataset) -> Flows:
    *ends, count = _columns(table)
    origin, destination = (_rows(table, column, dataset) for column in ends)
    travellers = parse_numbers(table.grid.words[table.cells[:, count]], None, table.grid.delimiter)[0]
    since = np.zeros(len(origin))
    if "date" in table.holds:
        line = from_column(table, table.holds.index("date"), Choices(dated="end"))
        since = np.floor(line.days)
    leaving = combine_codes(origin, np.nan_to_num(since).astype(np.int64))
    travellers = np.where((origin == destination) & (travellers >= 0), 0, travellers)
    people, out = dataset.population[origin], np.bincount(leaving, np.nan_to_num(travellers))[leaving]
    faults = {
        "its date cannot be read": np.isnan(since),
        "the travellers must be a number, and not negative": ~(travellers >= 0),
        "the population of {0} is not known, and is needed for its share of infected": np.isnan(people)
        & (travellers > 0),
        "more travellers leave {0} in a day than live there": out > people,
        "more travellers reach {1} in a day than live there": travellers > dataset.population[destination],
    }
    for text, rows in faults.items():
        if rows.any():
            row = int(rows.argmax())
            route = dataset.regions[origin[row]], dataset.regions[destination[row]]
            raise InputError(f"row {table.lines[row]}: {text.format(*route)}.")
    used, places = np.unique([origin, destination], return_inverse=True)
    return Flows(tuple(dataset.regions[row] for row in used), places[0], places[1], since.astype(np.intp), travellers)


def with_flows(dataset: Dataset, file: File) -> Dataset:
    """The dataset with the travellers of this file."""
    try:
        grids = workbook_grids(file.content) if is_workbook(file.content) else text_grids(file.content, None)
        if not grids:
            raise InputError(_FORM)
        flows = _read(find_table(max(grids, key=lambda grid: grid.cells.size), file.stem), dataset)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    return replace(dataset, flows=flows)
