"""Propose: every set of cells in a table that could hold a count."""

import re
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from vsir_core.arrays import Array, Mask
from vsir_core.datasets.choices import COUNT_ROLES, IN_HEADERS, NO_COLUMN, Choices
from vsir_core.reading.asking import which_column
from vsir_core.reading.cells.meanings import LEVELS, meaning, same_text
from vsir_core.reading.layouts.table import NoTableError, Table
from vsir_core.reading.roles.evidence import cell_values, is_sum


@dataclass(frozen=True, eq=False)
class Block:
    """The cells of one measure: these columns, on these rows or on all."""

    name: str  # the header or row label that names it; '' when only the file's name can
    columns: list[int]
    rows: Mask | None = None
    regions: list[str] | None = None  # one for each column, when regions are in columns
    of_values: str = ""  # the header over a row label's values

    @property
    def label(self) -> str:
        return f"{self.name} {self.of_values}".strip()

    def values(self, table: Table) -> Array:
        return cell_values(table, self.columns, self.rows)


@dataclass(frozen=True)
class ColumnShape:
    """What is settled about a table before its counts are."""

    dates: list[int]  # the columns whose headers are dates
    naming: int | None  # the column that names each row's measure
    free: list[int]
    regions: int  # how many a column of regions holds; 0 without one
    days: np.ndarray  # of each row; with report dates, a code for both


def measure_column(table: Table, free: list[int], choices: Choices) -> int | None:
    """The column that names each row's measure, if there is one."""
    wanted = {same_text(name) for role, name in choices.columns.items() if role in COUNT_ROLES}
    for column in (column for column in free if table.holds[column] == "text"):
        words = [word for word in table.distinct(column)[1] if word]
        if len(words) > 100 or table.lookup(choices.columns.get("region", "\0")) == column:
            continue
        said = [meaning(word) for word in words if len(word) < 60]
        measures = sum(bool(s.role and s.unknown_count < 2) for s in said)
        mostly = measures and 2 * (measures + sum(s.has("never", "care") for s in said)) >= len(words)
        if (mostly and table.cells[:, column].astype(bool).mean() > 0.9) or wanted & set(map(same_text, words)):
            return column
    return None


def _shared(lists: list[list[str]]) -> list[str]:
    """The words that all start with. "Case" and "Cases" are one word."""

    def alike(words: tuple[str, ...]) -> bool:
        return len({word.removesuffix("s") for word in words}) == 1

    return [same[0] for same in takewhile(alike, zip(*lists, strict=False))]


def _prefixed(table: Table, numeric: list[int]) -> list[Block]:
    """Headers such as Cases_Guinea, Cases_Mali, Deaths_Guinea: a measure, then or after a region."""
    blocks = {}
    for role in COUNT_ROLES:
        columns = [column for column in numeric if table.meanings[column].role == role]
        pieces = [re.split(r"([\s_:./()-]+)", table.headers[column]) for column in columns]
        if len(columns) > 1:
            head, tail = _shared(pieces), _shared([piece[::-1] for piece in pieces])[::-1]
            names = ["".join(piece[len(head) : len(piece) - len(tail)]).strip(" _:-()") for piece in pieces]
            said = [meaning(name) for name in names]
            places = (
                all(names)
                and any(s.unknown_count or s.has(*LEVELS) for s in said)
                and not any(s.kind and not s.unknown_count for s in said)
            )
            if meaning(label := "".join(head + tail)).role == role and places:
                blocks[role] = Block(label, columns, regions=names)
    return list(blocks.values()) if "confirmed" in blocks else []


def _named_by_no_measure(table: Table, numeric: list[int]) -> list[int]:
    """The columns that would be regions, if regions are in columns."""
    said = table.meanings
    unnamed = [c for c in numeric if table.headers[c] and not said[c].role]
    plain = [c for c in unnamed if said[c].unknown_count or not said[c].tags or said[c].has(*LEVELS)]
    clean = [c for c in plain if not said[c].has("never", "care", "code", "week")]
    # Among several regions, "Long Island" is one more and no longitude.
    plain = plain if len(clean) > 1 else clean
    measured = [c for c in numeric if said[c].role]
    if len(measured) == 1 and len(plain) > 1:
        summed = is_sum(cell_values(table, measured)[:, 0], np.nansum(cell_values(table, plain), axis=-1))
        return sorted(measured + plain) if summed else []
    if measured or not plain:
        return []
    # Short codes such as MA, DE or ID are words in the table too, but here they are regions.
    codes = [c for c in numeric if 0 < len(table.headers[c]) <= 3 and table.headers[c].isupper() and len(plain) > 1]
    return sorted({*plain, *codes, *(c for c in numeric if said[c].is_total)})


def _of_row_labels(
    table: Table, choices: Choices, shape: ColumnShape, numeric: list[int], spread: list[int]
) -> list[Block]:
    assert shape.naming is not None
    columns, header = shape.dates or spread, ""
    if not columns:
        named = {table.lookup(header) for header in choices.columns.values()}
        rest = [c for c in numeric if table.meanings[c].role != "population"]
        columns = [c for c in rest if c in named] or [c for c in rest if table.meanings[c].is_generic] or rest
        if not columns:
            raise NoTableError(f'no column holds numbers for the measures in "{table.headers[shape.naming]}".')
        if len(columns) > 1:
            raise which_column([table.headers[column] for column in columns], "could hold the counts", "confirmed")
        header = table.headers[columns[0]]
    regions = [table.headers[column] for column in spread] or None
    codes, labels = table.distinct(shape.naming)
    # The same measure may be spelled in two cases.
    spellings = [same_text(label) for label in labels]
    codes = np.array([spellings.index(spelling) for spelling in spellings])[codes]
    return [Block(labels[code], columns, codes == code, regions, header) for code in np.unique(codes) if labels[code]]


def propose(table: Table, choices: Choices, shape: ColumnShape) -> list[Block]:
    named = {table.lookup(header) for role, header in choices.columns.items() if role in COUNT_ROLES}
    numeric = [column for column in shape.free if table.holds[column] == "number"]
    singles = [Block(table.headers[column], [column]) for column in shape.free if column in numeric or column in named]
    people = [
        one
        for one in singles
        if meaning(one.name).role == "population" or one.name == choices.columns.get("population")
    ]
    given = shape.naming is None and any(choices.columns.get(role, NO_COLUMN) != NO_COLUMN for role in COUNT_ROLES[:4])
    placed = shape.regions > 1 or (shape.regions and any(said.role for said in table.meanings))
    spread = [] if shape.dates or placed or given else _named_by_no_measure(table, numeric)
    if choices.columns.get("region") == IN_HEADERS and not shape.dates:
        spread = spread or [column for column in numeric if table.headers[column] and not table.meanings[column].role]

    if shape.naming is not None:
        return [*people, *_of_row_labels(table, choices, shape, numeric, spread)]
    if shape.dates:
        return [*people, Block("", shape.dates)]
    if spread:
        return [*singles, Block("", spread, regions=[table.headers[column] for column in spread])]
    return ([] if placed or given else _prefixed(table, numeric)) or singles
