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
from vsir_core.reading.formats.grids import grids_in
from vsir_core.reading.layouts.table import Table, find_table
from vsir_core.reading.roles.timeline import from_column

_ORIGIN_PREFIXES = ("orig", "from", "source", "von", "departure")
_DESTINATION_PREFIXES = ("dest", "to", "target", "nach", "arrival")
_FORM = 'it needs the columns "origin", "destination" and "travellers", and may have "date".'


def _headed(table: Table, columns: list[int], prefixes: tuple[str, ...]) -> int | None:
    for column in columns:
        is_total = table.meanings[column].has("total")  # which begins with "to" as well
        if table.headers[column].lower().startswith(prefixes) and not is_total:
            return column
    return None


def _columns(table: Table) -> tuple[int, int, int]:
    """The columns of origin, destination and travellers: by their headers, or else in that order."""
    candidates = [column for column, holds in enumerate(table.holds) if holds in ("text", "number")]
    if len(candidates) < 3:
        raise InputError(_FORM)
    origin = _headed(table, candidates, _ORIGIN_PREFIXES)
    destination = _headed(table, candidates, _DESTINATION_PREFIXES)
    if origin is None or destination is None:
        origin, destination = candidates[:2]
    others = [column for column in candidates if column not in (origin, destination)]
    counts = [column for column in others if table.holds[column] == "number"]
    if len(counts) != 1:
        raise InputError(_FORM)
    return origin, destination, counts[0]


def _dataset_row(name: str, dataset: Dataset) -> int:
    regions = dataset.find(name)
    if len(regions) != 1:
        raise InputError(f'"{name}" is a group, not one region.')
    return dataset.rows[regions[0]]


def _dataset_rows(table: Table, column: int, dataset: Dataset) -> np.ndarray:
    """For each cell of a column, the dataset's row for the region that it names."""
    codes, names = table.distinct(column)
    rows = []
    for code, name in enumerate(names):
        try:
            rows.append(_dataset_row(name, dataset))
        except InputError as error:
            first_use = int(np.argmax(codes == code))
            raise InputError(f"{table.cell_name(first_use, column)}: {error}") from None
    return np.array(rows)[codes]


def _first_days(table: Table) -> np.ndarray:
    """The day from which each row holds: NaN if its date cannot be read, and 0 in a table with no dates."""
    if "date" not in table.holds:
        return np.zeros(len(table.cells))
    timeline = from_column(table, table.holds.index("date"), Choices(dated="end"))
    return np.asarray(np.floor(timeline.days))


def _faults(
    origins: np.ndarray,
    destinations: np.ndarray,
    first_days: np.ndarray,
    travellers: np.ndarray,
    population: np.ndarray,
) -> dict[str, np.ndarray]:
    """What can be wrong with a row, and the rows that it is wrong with."""
    origin_and_day = combine_codes(origins, np.nan_to_num(first_days).astype(np.int64))
    all_leaving = np.bincount(origin_and_day, np.nan_to_num(travellers))[origin_and_day]
    lacks_population = np.isnan(population[origins]) & (travellers > 0)
    return {
        "its date cannot be read": np.isnan(first_days),
        "the travellers must be a number, and not negative": ~(travellers >= 0),
        "the population of {origin} is not known, and is needed for its share of infected": lacks_population,
        "more travellers leave {origin} in a day than live there": all_leaving > population[origins],
        "more travellers reach {destination} in a day than live there": travellers > population[destinations],
    }


def _read(table: Table, dataset: Dataset) -> Flows:
    origin_column, destination_column, count_column = _columns(table)
    origins = _dataset_rows(table, origin_column, dataset)
    destinations = _dataset_rows(table, destination_column, dataset)
    written_counts = table.grid.words[table.cells[:, count_column]]
    travellers = parse_numbers(written_counts, None, table.grid.delimiter)[0]
    first_days = _first_days(table)
    # Travel within a region carries nothing to another.
    travellers = np.where((origins == destinations) & (travellers >= 0), 0, travellers)

    for fault, is_faulty in _faults(origins, destinations, first_days, travellers, dataset.population).items():
        if is_faulty.any():
            row = int(is_faulty.argmax())
            text = fault.format(origin=dataset.regions[origins[row]], destination=dataset.regions[destinations[row]])
            raise InputError(f"row {table.lines[row]}: {text}.")

    used_rows, ends = np.unique([origins, destinations], return_inverse=True)
    regions = tuple(dataset.regions[row] for row in used_rows)
    return Flows(regions, ends[0], ends[1], first_days.astype(np.intp), travellers)


def with_flows(dataset: Dataset, file: File) -> Dataset:
    """The dataset with the travellers of this file, or of its largest sheet."""
    try:
        grids = grids_in(file, None)
        if not grids:
            raise InputError(_FORM)
        largest = max(grids, key=lambda grid: grid.cells.size)
        flows = _read(find_table(largest, file.stem), dataset)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    return replace(dataset, flows=flows)
