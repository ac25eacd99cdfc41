"""Choose: give each role its best block, for each disease, and ask where the evidence is thin."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from vsir_core.arrays import Array
from vsir_core.datasets.choices import COUNT_ROLES, IN_HEADERS, NO_COLUMN, Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import QuestionError, Remedy
from vsir_core.reading.asking import ask, ask_unknown, asking_note, offer, quoted, which_column
from vsir_core.reading.cells.meanings import TIMES, meaning, same_text
from vsir_core.reading.codes import count_distinct
from vsir_core.reading.layouts.table import NoTableError, Table
from vsir_core.reading.roles.proposals import Block, Settled, propose
from vsir_core.reading.roles.weighing import Support, Weight, weigh

# Of two headers for one thing, the running total is taken.
_KINDS_BY_PREFERENCE = ["cumulative", None, "new"]
# These stand beside a share or a level without being a rival to it.
_BYSTANDER_TAGS = ("bound", "weather", "reporters", "code", "version", "coordinate", "population", *TIMES)
_SHARED_ROLES = ("population", "out_of")
# A denominator holds the cases on nearly every row. Late reports may upset a few.
_MIN_SHARE_WITHIN_DENOMINATOR = 0.9


@dataclass
class Chosen:
    """The blocks that a table's values are taken from.

    Attributes
    ----------
    by_disease
        For each disease that headers or row labels name, or else for "", the block of each role.
    doubts
        What to tell the user about them.
    candidates
        The names that could be given for the value, the likeliest first.
    """

    by_disease: dict[str, dict[str, Block]] = field(default_factory=dict)
    doubts: list[Note] = field(default_factory=list)
    candidates: list[str] = field(default_factory=list)


def choose_blocks(table: Table, choices: Choices, settled: Settled, stem: str) -> Chosen:
    """Decide which cells hold the value, and which the deaths, the denominator and the other counts.

    Parameters
    ----------
    table, choices, settled
        As for `propose`.
    stem
        The name of the file or sheet, which says what a table counts if its headers do not.

    Returns
    -------
    Chosen
        It has at least one block that is no population.

    Raises
    ------
    QuestionError
        If no block or several could hold the value.
    """
    blocks = propose(table, choices, settled)
    chosen = Chosen(candidates=_candidates(blocks))
    named = _named_by_the_user(table, choices, blocks)
    by_disease = _by_disease(blocks)
    shared = by_disease.pop("", []) if len(by_disease) > 1 else []
    if "confirmed" in named and by_disease.keys() != {""}:
        its_disease = named["confirmed"].disease
        by_disease = {its_disease: by_disease.get(its_disease, shared)}

    for disease, its_blocks in by_disease.items():
        roles = {role: block for role, block in named.items() if block in its_blocks or role in _SHARED_ROLES}
        _choose_counts(table, choices, settled, its_blocks, _default_role(stem), roles, chosen.doubts)
        if "confirmed" not in roles or choices.measure in ("share", "level"):
            _choose_share_or_level(choices, its_blocks, roles, is_among_diseases=bool(disease))
        if disease and "confirmed" not in roles and roles:
            # "Maternal deaths" stands in a list of diseases as a series of its own.
            block = next(iter(roles.values()))
            disease, roles = block.name, {"confirmed": replace(block, wording="cases")}
        _choose_beside(table, choices, [*its_blocks, *shared], roles)
        if roles.keys() - set(_SHARED_ROLES):
            chosen.by_disease[disease] = roles

    if not chosen.by_disease:
        raise no_cases(chosen.candidates, *_other_readings(choices, settled, blocks))
    chosen.doubts += _left_out_beside_diseases(shared, chosen)
    return chosen


def _default_role(stem: str) -> str:
    """What a file or sheet counts whose table does not say."""
    roles = [role for role in ("deaths", "recovered", "imported") if meaning(stem).has(role)]
    names_several = re.search(r"(?i)\b(and|y|e|et|und)\b|&", stem.replace("_", " "))
    return roles[0] if len(roles) == 1 and not names_several else "confirmed"


def _candidates(blocks: Sequence[Block]) -> list[str]:
    named = [block for block in blocks if block.name and not meaning(block.wording).has("code", "year", "week")]
    named.sort(key=lambda block: not meaning(block.wording).may_be_cases)
    return list(dict.fromkeys(block.name for block in named))


def _by_disease(blocks: list[Block]) -> dict[str, list[Block]]:
    """A label such as "Malaria deaths" goes with "Malaria confirmed" if no label is plain "Malaria"."""
    with_cases: dict[str, list[str]] = defaultdict(list)
    for block in blocks:
        if block.disease and meaning(block.wording).role == "confirmed":
            with_cases[block.disease_key].append(block.disease)
    by_disease = defaultdict(list)
    for block in blocks:
        relatives = with_cases[block.disease_key]
        is_companion = block.disease not in relatives and not meaning(block.wording).measure
        if relatives and is_companion:
            confirmed = [name for name in relatives if meaning(name).has("confirmed")]
            by_disease[(confirmed or relatives)[0]].append(block)
        else:
            by_disease[block.disease].append(block)
    return dict(by_disease)


def _named_by_the_user(table: Table, choices: Choices, blocks: list[Block]) -> dict[str, Block]:
    named = {}
    for role, name in choices.columns.items():
        if role not in COUNT_ROLES or name == NO_COLUMN:
            continue
        exact = [block for block in blocks if block.name == name]
        alike = [block for block in blocks if same_text(block.name) == same_text(name)]
        names_the_column_of_values = any(block.value_header for block in blocks) and table.lookup(name) is not None
        if exact or alike:
            named[role] = (exact or alike)[0]
        elif not names_the_column_of_values:
            raise ask_unknown("column", name, (block.name for block in blocks), "columns", role)
    return named


def _choose_counts(
    table: Table,
    choices: Choices,
    settled: Settled,
    blocks: list[Block],
    default_role: str,
    roles: dict[str, Block],
    doubts: list[Note],
) -> None:
    """Add the cases, recoveries, deaths and imports to `roles`."""
    for role in ("confirmed", "recovered", "deaths", "imported"):
        if role in roles or choices.columns.get(role) == NO_COLUMN:
            continue
        unused = [block for block in blocks if block not in roles.values()]
        weights = weigh(table, choices, settled, unused, role, is_default_role=role == default_role)
        if any(meaning(block.wording).has("concentration") for block in unused):
            # Wastewater has no count behind it, so a bare "n" or "count" is no rival.
            weights = [weight for weight in weights if weight.support is not Support.GENERIC]
        # A header that names the cases is the sum of the regions beside it, if those were proposed at all.
        weights = [weight for weight in weights if weight.support is Support.LAYOUT] or weights
        if not weights:
            continue
        best = _plainest(table, [weight for weight in weights if not weight.objection] or weights, role)
        if best.objection:
            raise _objection(best, blocks, role, _other_readings(choices, settled, blocks))
        roles[role] = best.block
        if best.doubt:
            doubts.append(_doubt(best, blocks, role))


def _plainest(table: Table, weights: list[Weight], role: str) -> Weight:
    """Of two headers for one thing, the running total. Headers with other unknown words may be other things."""
    best_rank = min((weight.support, weight.flaws) for weight in weights)
    tied = [weight for weight in weights if (weight.support, weight.flaws) == best_rank]
    tied.sort(key=lambda weight: _KINDS_BY_PREFERENCE.index(meaning(weight.block.wording).stated_kind))
    first = meaning(tied[0].block.wording)

    def is_rival(weight: Weight) -> bool:
        words = meaning(weight.block.wording)
        return words.stated_kind == first.stated_kind or words.unknown_words != first.unknown_words

    tied = list(filter(is_rival, tied))
    if first.unknown_words and role == "confirmed":
        # Whole numbers do not make "ILI_School" the cases, beside the rates of "ILI_GP".
        others = [weight for weight in weights if weight not in tied and weight.support is Support.HEADER]
        tied += [
            weight for weight in others if meaning(weight.block.wording).unknown_words not in ((), first.unknown_words)
        ]
    if len(tied) == 1:
        return tied[0]
    values = [weight.block.values(table) for weight in tied]
    largest = int(np.argmax([np.nansum(of_block) for of_block in values]))
    differing = [
        weight
        for position, weight in enumerate(tied)
        if position == largest or not _says_the_same(values[largest], values[position])
    ]
    if len(differing) > 1:
        error = which_column([weight.block.name for weight in differing], f"could be the {role} count", role)
        raise error.assuming(Remedy("columns", role, (tied[0].block.name,)))
    return tied[largest]


def _says_the_same(largest: Array, other: Array) -> bool:
    """An empty column is no choice, nor is a copy, and nor are the daily steps of a running total."""
    if not np.nansum(other):
        return True
    if other.shape != largest.shape:
        return False
    is_its_step = np.diff(largest, axis=0) == other[1:]
    return bool(np.array_equal(other, largest, equal_nan=True) or (is_its_step.size > 2 and is_its_step.mean() > 0.8))


def _choose_share_or_level(
    choices: Choices, blocks: list[Block], roles: dict[str, Block], is_among_diseases: bool
) -> None:
    """Take the one share or level as the value, unless another column could be what the user is after."""
    if "confirmed" in choices.columns and "confirmed" in roles:
        return
    named = [block for block in blocks if block.name and block not in roles.values()]
    measured = [block for block in named if meaning(block.wording).measure]
    if choices.measure in ("share", "level"):
        measured = [block for block in measured if meaning(block.wording).measure == choices.measure]
    elif not is_among_diseases and any(_is_rival(block) for block in named if block not in measured):
        return
    plainest = [block for block in measured if not meaning(block.wording).has("cumulative")] or measured
    if len(plainest) == 1 or (plainest and is_among_diseases):
        roles["confirmed"] = min(plainest, key=lambda block: meaning(block.wording).unknown_count)


def _is_rival(block: Block) -> bool:
    words = meaning(block.wording)
    is_bare_number = words.is_generic and len(block.name) == 1
    return not (words.has(*_BYSTANDER_TAGS) or words.is_denominator or is_bare_number)


def _choose_beside(table: Table, choices: Choices, blocks: list[Block], roles: dict[str, Block]) -> None:
    """Add the population and the denominator to `roles`. Neither is worth a question."""
    unused = [block for block in blocks if block not in roles.values()]
    unused.sort(key=lambda block: meaning(block.wording).unknown_count)
    people = [block for block in unused if meaning(block.wording).role == "population"]
    if people and "population" not in choices.columns:
        roles["population"] = people[0]
    if "confirmed" not in roles or "out_of" in choices.columns:
        return
    value = roles["confirmed"]
    denominators = [block for block in unused if _is_denominator_of(table, block, value)]
    its_own = [block for block in denominators if block.disease] or denominators
    same_kind = [block for block in its_own if meaning(block.wording).kind == meaning(value.wording).kind] or its_own
    fewest_unknown = min((meaning(block.wording).unknown_count for block in same_kind), default=0)
    plainest = [block for block in same_kind if meaning(block.wording).unknown_count == fewest_unknown]
    if len(plainest) == 1:
        roles["out_of"] = plainest[0]


def _is_denominator_of(table: Table, block: Block, value: Block) -> bool:
    if not meaning(block.wording).is_denominator or bool(block.regions) != bool(value.regions):
        return False
    if meaning(value.wording).measure or meaning(block.wording).kind != meaning(value.wording).kind:
        return True
    denominators, cases = block.values(table)[:, 0], value.values(table)[:, 0]
    if block.rows is not None:
        return bool(np.nansum(denominators) > 0)
    compared = np.isfinite(denominators + cases) if value.rows is None else np.zeros(0, dtype=bool)
    return bool(compared.any() and (denominators >= cases)[compared].mean() >= _MIN_SHARE_WITHIN_DENOMINATOR)


def _other_readings(choices: Choices, settled: Settled, blocks: list[Block]) -> list[Remedy]:
    """The answers that do not name one column: each row is a case, or each column a disease."""
    remedies = []
    rows_repeat = count_distinct(settled.subject) * max(settled.regions, 1) < len(settled.subject)
    if rows_repeat and not choices.rows:
        remedies.append(Remedy("rows", options=("cases",)))
    unknown = [block for block in blocks if block.name and meaning(block.wording).unknown_words]
    if len(unknown) > 1 and settled.indicator is None and "disease" not in choices.columns:
        remedies.append(Remedy("columns", "disease", (IN_HEADERS,)))
    return remedies


def _advice_on(other_readings: Sequence[Remedy]) -> tuple[str, str]:
    """The end of the question on a page, and the advice on the command line."""
    asks, advice = "", ""
    for remedy in other_readings:
        if remedy.choice == "rows":
            asks += ", or is each row one case"
            advice += " If each row is one case, use --rows cases."
        else:
            asks += ", or is each column a disease"
            advice += f" If each column is a disease, use --column disease={IN_HEADERS}."
    return asks + "?", advice


def no_cases(names: Sequence[str], *other_readings: Remedy) -> QuestionError:
    """Ask which column holds the value.

    Parameters
    ----------
    names
        The columns to choose from.
    *other_readings
        Further answers that could be right.

    Returns
    -------
    QuestionError
        To be raised.
    """
    if not names:
        return NoTableError("no column holds numbers of cases. Add one, or use --rows cases if each row is one case.")
    cause = f"none of {quoted(names)} is known to be the one to follow: cases, a share or a level."
    asks, advice = _advice_on(other_readings)
    remedy = offer("columns", "confirmed", names)
    return ask(
        cause, f"Which is it{asks}", remedy, *other_readings, advice="Name it with {}." + advice, kind=NoTableError
    )


def _objection(weight: Weight, blocks: list[Block], role: str, other_readings: list[Remedy]) -> QuestionError:
    block, names = weight.block, _candidates(blocks)
    asks, advice = _advice_on(other_readings)
    if block.regions and not block.name:
        cause = f"{quoted(block.regions)} could be measures or regions: {weight.objection}."
        as_regions = Remedy("columns", "region", (IN_HEADERS,))
        advice = (
            f"Name the cases' column with {{}}. If each column is a region, use --column region={IN_HEADERS}.{advice}"
        )
        remedies = offer("columns", role, names), as_regions, *other_readings
        error = ask(cause, f"Which holds the cases, or is each a region{asks}", *remedies, advice=advice)
        return error.assuming(as_regions)
    others = [*(name for name in names if name != block.name and not meaning(name).role), block.name]
    cause = f'"{block.name}" {weight.objection}. The numbers are in {quoted(others)}.'
    remedies = offer("columns", role, others), *other_readings
    error = ask(cause, f"Which holds the cases{asks}", *remedies, advice="Name the cases' column with {}." + advice)
    return error.assuming(Remedy("columns", role, (block.name,)))


def _doubt(weight: Weight, blocks: list[Block], role: str) -> Note:
    cause = (
        f"{quoted(weight.block.regions or [])}: each such column is read as a region's cases, though {weight.doubt}."
    )
    asks = "If they are measures, which holds the cases?"
    advice = f"If they are diseases, use --column disease={IN_HEADERS}. If they are measures, name the cases with {{}}."
    return asking_note(None, "reading", cause, asks, offer("columns", role, _candidates(blocks)), advice)


def _left_out_beside_diseases(shared: list[Block], chosen: Chosen) -> list[Note]:
    used = [block for roles in chosen.by_disease.values() for block in roles.values()]
    unknown = [block.name for block in shared if block not in used and _is_rival(block)]
    if not unknown or any(block.rows is not None for block in shared):
        return []
    cause = f"Left out, not being known as diseases: {quoted(unknown)}."
    remedy = Remedy("columns", "disease", (IN_HEADERS,))
    advice = f"If they are diseases, use --column disease={IN_HEADERS}."
    return [asking_note(None, "reading", cause, "Are they diseases too?", remedy, advice)]
