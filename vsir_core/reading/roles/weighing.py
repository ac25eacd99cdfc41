"""Weigh: what speaks for a proposed block as one count, by its name, and what against it, by its values."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from vsir_core.datasets.choices import IN_HEADERS, Choices
from vsir_core.reading.cells.meanings import meaning
from vsir_core.reading.codes import count_distinct
from vsir_core.reading.layouts.table import Table
from vsir_core.reading.roles import evidence
from vsir_core.reading.roles.proposals import Block, ColumnShape

# No table of measures has this many that are all unknown and all alike.
_MANY_COLUMNS = 8


class Support(IntEnum):
    """The strongest first."""

    HEADER = 0  # its header or row label names the count
    LAYOUT = 1  # it is the table's only block of regions by dates
    GENERIC = 2  # its header is a word such as "value"
    NONE = 3


@dataclass(frozen=True)
class Weight:
    block: Block
    support: Support
    rank: tuple[bool, ...] = ()  # among those of equal support, the lowest is the plainest
    objection: str = ""  # it is then not taken without asking
    doubt: str = ""  # it is taken, and the user is told


def _against_a_count(table: Table, block: Block, rivals: list[Block], shape: ColumnShape) -> str:
    values = block.values(table)
    if (
        count_distinct(shape.days.astype(np.int64)) < len(shape.days)
        and shape.regions < 2
        and evidence.numbers_the_rows(values)
    ):
        return "numbers the rows, as in a list of single cases"
    filled = np.count_nonzero(np.nan_to_num(values))
    if filled <= max(1, 0.02 * len(values)) and np.isfinite(values).mean() < 0.5 + (not filled):
        others = (rival for rival in rivals if meaning(rival.name).may_be_cases)
        if any(np.count_nonzero(np.nan_to_num(rival.values(table))) > 3 * (filled + 1) for rival in others):
            return "is almost empty"
    return ""


def _against_places(table: Table, block: Block, rivals: list[Block], shape: ColumnShape) -> tuple[str, str]:
    """An objection to reading the columns as regions, or failing that a doubt."""
    names, values = block.regions or [], block.values(table)[np.argsort(shape.days[: evidence.SAMPLED_ROWS])]
    if 2 * sum(map(evidence.is_place, names)) >= len(names) or evidence.holds_its_own_sum(values):
        return "", ""
    headers = [meaning(rival.name) for rival in rivals if rival.name]
    # "Long Island" and "MA" are no longitude and no moving average.
    measures = sum(said.has("care", "value", "part") for said in headers) + sum(
        meaning(rival.name).has("never") for rival in rivals if rival.name not in names
    )
    kinds = {evidence.kind_of_series(column) for column in values.T} - {None}
    alike = len(kinds) < 2 and len({evidence.is_fractional(column) for column in values.T}) < 2
    if 3 * measures >= len(headers):
        return "other headers name measures", ""
    if len(names) >= _MANY_COLUMNS and alike:
        return "", ""
    objections = {
        "a column names the region already": shape.regions,
        "their values are of different kinds": not alike and len(names) < _MANY_COLUMNS,
        "their names are not written like places": all(name.islower() for name in names),
        "the language of the headers is not known": not any(said.tags for said in table.meanings)
        and all(table.headers),
    }
    objection = next((text for text, holds in objections.items() if holds), "")
    return objection, "" if objection else "nothing shows that it is a place"


def weigh(
    table: Table, choices: Choices, shape: ColumnShape, blocks: list[Block], role: str, subject: str
) -> list[Weight]:
    """`subject` is the count that the file's name speaks of."""
    weights = []
    for block in blocks:
        said, rivals = meaning(block.name), [other for other in blocks if other is not block]
        if not block.name:
            settled = not block.regions or choices.columns.get("region") == IN_HEADERS
            if role == subject:
                against = ("", "") if settled else _against_places(table, block, rivals, shape)
                weights.append(Weight(block, Support.LAYOUT, (), *against))
            continue
        generic = role == subject and not said.role and said.is_generic
        support = Support.HEADER if said.role == role else Support.GENERIC if generic else Support.NONE
        if support == Support.NONE:
            weights.append(Weight(block, support))
            continue
        wrong_kind = bool(choices.counts and said.stated_kind and said.stated_kind != choices.counts)
        narrowed = bool(said.unknown_count) or said.has("part", "unknown", "date")
        rank = wrong_kind, evidence.is_fractional(block.values(table)), narrowed, not said.has("confirmed", "cases")
        objection = _against_a_count(table, block, rivals, shape) if role == "confirmed" else ""
        weights.append(Weight(block, support, rank, objection))
    return weights
