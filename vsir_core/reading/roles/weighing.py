"""Weigh: what speaks for a proposed block in some role, by its name, and what against it, by its values."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from vsir_core.datasets.choices import IN_HEADERS, Choices
from vsir_core.reading.cells.meanings import meaning
from vsir_core.reading.codes import count_distinct
from vsir_core.reading.layouts.table import Table
from vsir_core.reading.roles import evidence
from vsir_core.reading.roles.proposals import Block, Settled

# No table of measures has this many columns that are all unknown and all alike.
_MANY_COLUMNS = 8
_ALMOST_EMPTY_SHARE = 0.02


class Support(IntEnum):
    """What speaks for a block, the strongest first."""

    HEADER = 0  # its header or row label names the role
    LAYOUT = 1  # it is the table's only block of regions or dates
    GENERIC = 2  # its header is a word such as "value"


@dataclass(frozen=True)
class Weight:
    """The case for one block in one role.

    Attributes
    ----------
    block
        The block.
    support
        What speaks for it.
    flaws
        Among blocks of equal support, that with the lowest is the plainest.
    objection
        Why it must not be taken without asking.
    doubt
        What to tell the user if it is taken.
    """

    block: Block
    support: Support
    flaws: tuple[bool, ...] = ()
    objection: str = ""
    doubt: str = ""


def weigh(
    table: Table, choices: Choices, settled: Settled, blocks: list[Block], role: str, is_default_role: bool
) -> list[Weight]:
    """Weigh each block that could have a role.

    Parameters
    ----------
    table, choices, settled
        As for `propose`.
    blocks
        The blocks of one disease that have no role yet.
    role
        The role, such as "confirmed" or "deaths".
    is_default_role
        Whether a block with no telling name has this role, because the file's name says so or says nothing.

    Returns
    -------
    list[Weight]
        One for each block that anything speaks for.
    """
    weights = []
    for block in blocks:
        words = meaning(block.wording)
        rivals = [other for other in blocks if other is not block]
        if not block.name:
            if is_default_role:
                is_beyond_doubt = not block.regions or choices.columns.get("region") == IN_HEADERS
                objection, doubt = ("", "") if is_beyond_doubt else _against_places(table, block, rivals, settled)
                weights.append(Weight(block, Support.LAYOUT, objection=objection, doubt=doubt))
            continue
        if words.role == role:
            support = Support.HEADER
        elif is_default_role and not words.role and words.is_generic:
            support = Support.GENERIC
        else:
            continue
        is_the_wrong_kind = bool(choices.counts and words.stated_kind and words.stated_kind != choices.counts)
        is_only_a_part = bool(words.unknown_words) or (words.has("part", "unknown", "date") and not block.groups)
        is_fractional = evidence.is_fractional(block.values(table))
        flaws = (is_the_wrong_kind, is_fractional, is_only_a_part, not words.has("confirmed", "cases"))
        objection = _against_a_count(table, block, rivals, settled) if role == "confirmed" else ""
        weights.append(Weight(block, support, flaws, objection))
    return weights


def _against_a_count(table: Table, block: Block, rivals: list[Block], settled: Settled) -> str:
    values = block.values(table)
    if settled.regions < 2 and evidence.numbers_the_rows(values):
        dates_repeat = count_distinct(settled.subject) < len(settled.subject)
        if dates_repeat:
            return "numbers the rows, as in a list of single cases"
    if block.name.lower() == "n" and any(meaning(rival.wording).measure for rival in rivals):
        return "could count the cases, or the sites or samples behind another column"

    filled = np.count_nonzero(np.nan_to_num(values))
    is_mostly_blank = not filled or np.isfinite(values).mean() < 0.5
    if filled <= max(1, _ALMOST_EMPTY_SHARE * len(values)) and is_mostly_blank:
        for rival in rivals:
            is_fuller = np.count_nonzero(np.nan_to_num(rival.values(table))) > 3 * (filled + 1)
            if meaning(rival.wording).may_be_cases and is_fuller:
                return "is almost empty"
    return ""


def _against_places(table: Table, block: Block, rivals: list[Block], settled: Settled) -> tuple[str, str]:
    """An objection to reading the columns as regions, or failing that a doubt."""
    names = block.regions or []
    values = block.values(table)
    if block.rows is None:
        values = values[np.argsort(settled.subject[: evidence.SAMPLED_ROWS], kind="stable")]
    if 2 * sum(map(evidence.is_place, names)) >= len(names) or evidence.holds_its_own_sum(values):
        return "", ""

    named_rivals = [rival for rival in rivals if rival.name]
    measures = 0
    for rival in named_rivals:
        words = meaning(rival.wording)
        # "Long Island" and "MA" are no longitude and no moving average.
        measures += words.has("care", "value", "part") + (words.has("never") and rival.name not in names)
    if 3 * measures >= len(named_rivals):
        return "other headers name measures", ""

    kinds = {evidence.kind_of_series(column) for column in values.T} - {None}
    are_alike = len(kinds) < 2 and len({evidence.is_fractional(column) for column in values.T}) < 2
    if len(names) >= _MANY_COLUMNS and are_alike:
        return "", ""
    if settled.regions:
        return "a column names the region already", ""
    if not are_alike and len(names) < _MANY_COLUMNS:
        return "their values are of different kinds", ""
    if all(name.islower() for name in names):
        return "their names are not written like places", ""
    if all(table.headers) and not any(header.tags for header in table.meanings):
        return "the language of the headers is not known", ""
    return "", "nothing shows that it is a place"
