"""Choose: take each count's best block, and ask where the evidence is thin."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vsir_core.arrays import Array
from vsir_core.datasets.choices import COUNT_ROLES, IN_HEADERS, NO_COLUMN, Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import QuestionError, Remedy
from vsir_core.reading.asking import ask, ask_unknown, asking_note, offer, quoted, which_column
from vsir_core.reading.cells.meanings import meaning, same_text
from vsir_core.reading.layouts.table import NoTableError, Table
from vsir_core.reading.roles.proposals import Block, ColumnShape, propose
from vsir_core.reading.roles.weighing import Support, Weight, weigh

_KINDS = ["cumulative", None, "new"]


def role_of_name(name: str) -> str:
    """The measure of a file or sheet whose table does not say."""
    roles = [role for role in ("deaths", "recovered", "imported") if meaning(name).has(role)]
    several = re.search(r"(?i)\b(and|y|e|et|und)\b|&", name.replace("_", " "))
    return roles[0] if len(roles) == 1 and not several else "confirmed"


def candidates(blocks: Sequence[Block]) -> list[str]:
    """The names to offer for the cases, the likeliest first."""
    names = [block.name for block in blocks if block.name and not meaning(block.name).has("code", "year", "week")]
    return sorted(names, key=lambda name: not meaning(name).may_be_cases)


def no_cases(names: Sequence[str], *more: Remedy) -> NoTableError | QuestionError:
    if not names:
        return NoTableError("no column holds numbers of cases.")
    cause = f"none of {quoted(names)} is known to hold numbers of confirmed cases; rates and active cases will not do."
    asks = "Which holds the cases" + (", or is each row one case?" if more else "?")
    advice = "Name it with {}" + (". If each row is one case, use {}." if more else ".")
    return ask(cause, asks, offer("columns", "confirmed", names), *more, advice=advice, kind=NoTableError)


def _named_by_the_user(table: Table, choices: Choices, blocks: list[Block]) -> dict[str, Block]:
    chosen = {}
    for role, name in choices.columns.items():
        if role in COUNT_ROLES and name != NO_COLUMN:
            same = sorted(
                (one for one in blocks if same_text(one.name) == same_text(name)), key=lambda one: one.name != name
            )
            if same:
                chosen[role] = same[0]
            elif not any(one.of_values for one in blocks) or table.lookup(name) is None:
                raise ask_unknown("column", name, (one.name for one in blocks), "columns", role)
    return chosen


def _repeats(top: Array, other: Array) -> bool:
    """Copies of one column are no choice, and neither are a running total and its daily steps."""
    if other.shape != top.shape or not np.nansum(other):
        return not np.nansum(other)
    steps = np.diff(top, axis=0) == other[1:]
    return bool(np.array_equal(other, top, equal_nan=True) or (steps.size > 2 and steps.mean() > 0.8))


def _plainest(table: Table, weights: list[Weight], role: str) -> Weight:
    """Of two headers for one thing, the running total. Headers with other unknown words may be other things."""
    best = min((weight.support, weight.rank) for weight in weights)
    tied = [weight for weight in weights if (weight.support, weight.rank) == best]
    tied.sort(key=lambda weight: _KINDS.index(meaning(weight.block.name).stated_kind))
    first = meaning(tied[0].block.name)
    said = [meaning(weight.block.name) for weight in tied]
    tied = [
        w
        for w, s in zip(tied, said, strict=True)
        if s.stated_kind == first.stated_kind or s.unknown_words != first.unknown_words
    ]
    if len(tied) == 1 or role == "population":
        return tied[0]
    values = [weight.block.values(table) for weight in tied]
    top = int(np.argmax([np.nansum(one) for one in values]))
    rest = [tied[place] for place, one in enumerate(values) if place != top and not _repeats(values[top], one)]
    if rest:
        error = which_column(
            [one.block.name for one in tied if one in (tied[top], *rest)], f"could be the {role} count", role
        )
        raise error.assuming(Remedy("columns", role, (tied[0].block.name,)))
    return tied[top]


def _objection(weight: Weight, blocks: list[Block], role: str, or_a_list: tuple[Remedy, ...]) -> QuestionError:
    block, names = weight.block, candidates(blocks)
    if block.regions and not block.name:
        cause = f"{quoted(block.regions)} could be measures or regions: {weight.objection}."
        as_regions = Remedy("columns", "region", (IN_HEADERS,))
        advice = f"Name the cases' column with {{}}. If each column is a region, use --column region={IN_HEADERS}."
        asks = "Which holds the cases, or is each a region?"
        return ask(cause, asks, offer("columns", role, names), as_regions, *or_a_list, advice=advice).assuming(
            as_regions
        )
    others = [*(name for name in names if name != block.name and not meaning(name).role), block.name]
    cause = f'"{block.name}" {weight.objection}. The numbers are in {quoted(others)}.'
    asks, advice = "Which holds the cases?", "Name the cases' column with {}."
    error = ask(cause, asks, offer("columns", role, others), *or_a_list, advice=advice)
    return error.assuming(Remedy("columns", role, (block.name,)))


def _doubt(weight: Weight, blocks: list[Block], role: str) -> Note:
    cause = (
        f"{quoted(weight.block.regions or [])}: each such column is read as a region's cases, though {weight.doubt}."
    )
    asks, advice = "If they are measures, which holds the cases?", "If they are measures, name the cases with {}."
    return asking_note(None, "reading", cause, asks, offer("columns", role, candidates(blocks)), advice)


def choose_counts(
    table: Table, choices: Choices, shape: ColumnShape, stem: str
) -> tuple[dict[str, Block], list[Note], list[str]]:
    """Each role's cells, the doubts about them, and the names that could be given for the cases."""
    blocks, subject, notes = propose(table, choices, shape), role_of_name(stem), []
    chosen = _named_by_the_user(table, choices, blocks)
    open_roles = [role for role in COUNT_ROLES if role not in chosen and choices.columns.get(role) != NO_COLUMN]
    repeated = not shape.dates and len(np.unique(shape.days)) * max(shape.regions, 1) < len(shape.days)
    or_a_list = (Remedy("rows", options=("cases",)),) if repeated and not choices.rows else ()
    for role in open_roles:
        weights = weigh(table, choices, shape, [one for one in blocks if one not in chosen.values()], role, subject)
        supported = [weight for weight in weights if weight.support != Support.NONE]
        # A header that names the cases is the sum of regions beside it, if those were proposed at all.
        supported = [replace(w, rank=()) for w in supported if w.support == Support.LAYOUT] or supported
        if supported:
            best = _plainest(table, [weight for weight in supported if not weight.objection] or supported, role)
            if best.objection:
                raise _objection(best, blocks, role, or_a_list)
            chosen[role] = best.block
            notes += [_doubt(best, blocks, role)] if best.doubt else []
    if not chosen.keys() - {"population"}:
        raise no_cases(candidates(blocks), *or_a_list)
    return chosen, notes, candidates(blocks)
