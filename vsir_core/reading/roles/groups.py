"""Several rows for one place and period: groups such as ages and sexes, with or without their totals."""

from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from vsir_core.arrays import Array, Index, Mask
from vsir_core.datasets.choices import IN_HEADERS, NO_COLUMN, Choices
from vsir_core.datasets.subjects import EVERYONE, Group
from vsir_core.reading.asking import ask, offer
from vsir_core.reading.cells.meanings import LEVELS, fold, meaning
from vsir_core.reading.cells.names import tidy_name
from vsir_core.reading.cells.strata import age_range, sex_named
from vsir_core.reading.codes import combine_codes, first_rows
from vsir_core.reading.layouts.table import Table
from vsir_core.reading.roles.evidence import cell_values, is_sum, numbers_the_rows

# A column of unknown meaning with more labels than this is free text.
_MAX_LABELS = 200
# Beyond this many, as with single years of age or with laboratories, the groups are only added up.
_MAX_GROUPS_KEPT = 40
_WORDS_FOR_EVERYONE = {"", "t", "persons", "people"}
_BLANK_LABEL = "(blank)"
# A total exceeds its parts by the cases of unknown age or sex, and falls short of them only by rounding.
_MIN_TOTAL_OVER_PARTS = 0.98
_MAX_TOTAL_OVER_PARTS = 1.5


@dataclass
class Groups:
    """The groups of a table's rows.

    Attributes
    ----------
    codes
        For each row, an index into `groups`.
    groups
        The groups. A total such as "all ages" is no trait.
    columns
        The columns that name them.
    added_up
        The headers of those whose groups are not worth keeping.
    is_copy
        The rows that only repeat another's value, if there are any.
    notes
        What was done with each column.
    """

    codes: Index
    groups: list[Group] = field(default_factory=lambda: [EVERYONE])
    columns: list[int] = field(default_factory=list)
    added_up: set[str] = field(default_factory=set)
    is_copy: Mask | None = None
    notes: list[str] = field(default_factory=list)


def is_known_breakdown(table: Table, column: int) -> bool:
    """Tell whether a column splits the cases, by its header or by labels that are ages or sexes.

    Parameters
    ----------
    table
        The table.
    column
        The index of a column.

    Returns
    -------
    bool
        The answer.
    """
    header = table.meanings[column]
    if header.has("part") and not header.role and not header.has("reporters"):
        return table.holds[column] == "text" or not header.has("never", "care")
    if table.holds[column] != "text" or header.has(*LEVELS):
        return False
    labels = table.distinct(column)[1]
    strata = [label for label in labels[:_MAX_LABELS] if age_range(label) or sex_named(label)]
    return len(strata) > 1 and 2 * len(strata) > len(labels)


def names_before_codes(table: Table, columns: list[int]) -> list[int]:
    """Order some columns so that a name is tried before a code that says the same.

    Parameters
    ----------
    table
        The table.
    columns
        The indices of some columns.

    Returns
    -------
    list[int]
        The same, with the codes last and otherwise in their order.
    """

    def is_a_code(column: int) -> bool:
        return table.meanings[column].has("code") or table.headers[column].lower().endswith("code")

    return sorted(columns, key=is_a_code)


def find_groups(
    table: Table, choices: Choices, free: list[int], key: Index, cases: Array, can_add: bool, diseases: Collection[str]
) -> Groups:
    """Find the columns that tell apart the rows of one place and period.

    Parameters
    ----------
    table
        The table.
    choices
        The user's answers.
    free
        The columns that have no role yet.
    key
        A code that is equal on rows of the same place, period, disease and indicator, counting from 0.
    cases
        Each row's value, or 0 if it has none. It shows which label is the sum of the others.
    can_add
        Whether the values are counts. Other values are never added up, so their groups may overlap.
    diseases
        Those of the table. In a column of types, a disease's own name stands for all its types.

    Returns
    -------
    Groups
        Everyone, for a table with no such column.

    Raises
    ------
    QuestionError
        If a column of unknown meaning tells rows apart, or its labels overlap, and no label is their total.
    """
    found = Groups(np.zeros(len(key), dtype=np.intp))
    header = choices.columns.get("group", NO_COLUMN)
    is_column = header != NO_COLUMN and (header != IN_HEADERS or table.lookup(header) is not None)
    chosen = [table.column(header, "group")] if is_column else []
    is_unique = key.max() + 1 == len(key)
    if not chosen and (is_unique or choices.duplicates == "last"):
        return found

    known, unknown = _candidates(table, [column for column in free if column not in chosen])
    traits: list[list[tuple[str, str] | None]] = []
    trait_codes: list[Index] = []
    for column in chosen + known + unknown:
        if column not in chosen and key.max() + 1 == len(key):
            break
        codes, labels = table.distinct(column)
        finer_key = combine_codes(key, codes)
        gain = int(finer_key.max() - key.max())
        # Free text differs between a few repeated rows too, while groups differ all through the file.
        varies_throughout = gain > 0.5 * key.max() and (len(labels) <= _MAX_LABELS or table.holds[column] == "date")
        if column not in chosen and not (gain and (column in known or varies_throughout)):
            continue
        if table.meanings[column].has(*LEVELS) and _repeats_one_value(key, cases):
            found.is_copy = np.ones(len(key), dtype=bool)
            found.is_copy[first_rows(key)] = False
            found.notes.append(f'Each "{table.headers[column]}" repeats the same count, which is used once.')
            break
        is_total, total_in_doubt = _total_labels(codes, labels, key, cases, can_add)
        is_total |= np.isin(labels, list(diseases))
        parts = [label for label, total in zip(labels, is_total, strict=True) if not total]
        always_has_a_total = np.bincount(key, is_total[codes]).all()
        is_vouched_for = column in chosen or choices.duplicates == "sum"
        blank_may_be_a_margin = "" in parts and len(known) > 1 and table.meanings[column].has("part")
        may_not_add_up = column in unknown or total_in_doubt or blank_may_be_a_margin or _overlap(parts)
        if can_add and may_not_add_up and not (always_has_a_total or is_vouched_for):
            raise _how_do_the_rows_differ(table.headers[column], parts, can_add)
        if not can_add and column in unknown and not is_total.any():
            raise _how_do_the_rows_differ(table.headers[column], parts, can_add)

        _describe(found, table, column, labels, is_total, can_add, is_chosen=column in chosen)
        traits.append([_trait(table, column, label, total) for label, total in zip(labels, is_total, strict=True)])
        trait_codes.append(codes)
        key = finer_key

    if traits:
        found.codes = combine_codes(*trait_codes)
        found.groups = [_group_at(row, traits, trait_codes) for row in first_rows(found.codes)]
    return found


def _candidates(table: Table, free: list[int]) -> tuple[list[int], list[int]]:
    """The columns that are known to split a count, and those that may tell different things apart."""
    known, unknown = [], []
    for column in names_before_codes(table, free):
        header, is_text = table.meanings[column], table.holds[column] == "text"
        is_quantity = not is_text and (header.role or header.has("never", "care", "reporters", "weather"))
        is_serial = table.holds[column] == "number" and numbers_the_rows(cell_values(table, [column]))
        if is_quantity or header.has("stamp") or (is_serial and not header.has("part", *LEVELS)):
            continue
        if is_known_breakdown(table, column) or (header.has("care", *LEVELS) and not header.role):
            known.append(column)
        elif table.holds[column] == "date" or not header.has("date"):
            unknown.append(column)
    return known, unknown


def _repeats_one_value(key: Index, cases: Array) -> bool:
    return bool(cases.any() and (cases == cases[first_rows(key)][key]).all())


def _total_labels(codes: Index, labels: list[str], key: Index, cases: Array, can_add: bool) -> tuple[Mask, bool]:
    """The labels that are a total, by name or by their sums, and whether one more could be."""
    is_total = np.array([meaning(label).is_total or age_range(label) == (0, np.inf) for label in labels])
    if is_total.any():
        return is_total, False
    if not can_add:
        return np.array([fold(label) in _WORDS_FOR_EVERYONE for label in labels]), False
    if len(labels) < 3:
        return is_total, False
    largest = int(np.bincount(codes, cases).argmax())
    if age_range(labels[largest]) or sex_named(labels[largest]):
        return is_total, False
    in_largest = np.bincount(key, np.where(codes == largest, cases, 0.0)).astype(float)
    in_the_others = np.bincount(key, np.where(codes == largest, 0.0, cases)).astype(float)
    never_below = (in_largest >= _MIN_TOTAL_OVER_PARTS * in_the_others).all()
    holds_the_others = bool(never_below and in_largest.sum() < _MAX_TOTAL_OVER_PARTS * in_the_others.sum())
    is_called_everyone = fold(labels[largest]) in _WORDS_FOR_EVERYONE
    is_total[largest] = is_sum(in_largest, in_the_others) or (holds_the_others and is_called_everyone)
    return is_total, holds_the_others and not is_total[largest]


def _overlap(labels: list[str]) -> bool:
    """Whether age bands share years, or ages and sexes stand in one column."""
    ages = sorted(filter(None, map(age_range, labels)))
    if ages and any(map(sex_named, labels)):
        return True
    return any(later[0] < earlier[1] for earlier, later in pairwise(ages))


def _how_do_the_rows_differ(header: str, labels: list[str], can_add: bool) -> Exception:
    cause = f'rows of one region and date differ in "{header}" ({", ".join(labels[:4])}).'
    keep_one = offer("where", header, labels)
    roles = [offer("columns", role, [header]) for role in ("region", "disease", "group")]
    if not can_add:
        asks = "Should one kind be kept, or are these regions, diseases or groups?"
        return ask(cause, asks, keep_one, *roles, advice="Keep one kind with {}, or see {}, {} and {}.")
    return ask(
        cause,
        "Should one kind be kept, or should they be added up? Or are these regions, diseases or groups, "
        "or is each row one case?",
        keep_one,
        offer("duplicates", options=["sum"]),
        *roles,
        offer("rows", options=["cases"]),
        advice="Keep one kind with {}, add them up with {}, or see {}, {}, {} and {}.",
    )


def _describe(
    found: Groups, table: Table, column: int, labels: list[str], is_total: Mask, can_add: bool, is_chosen: bool
) -> None:
    header = table.headers[column]
    found.columns.append(column)
    are_people = table.holds[column] != "date" and not table.meanings[column].has(*LEVELS)
    if can_add and not is_chosen and (len(labels) > _MAX_GROUPS_KEPT or not are_people):
        found.added_up.add(header)
    if is_total.any():
        found.notes.append(f'Rows with "{labels[is_total.argmax()]}" in "{header}" are the total of the others.')
    elif can_add:
        found.notes.append(f'Rows that differ in "{header}" are added up for the total.')
    else:
        found.notes.append(f'Rows that differ in "{header}" are groups. They cannot be added up, so there is no total.')


def _trait(table: Table, column: int, label: str, is_total: bool) -> tuple[str, str] | None:
    return None if is_total else (table.headers[column], tidy_name(label) or _BLANK_LABEL)


def _group_at(row: int, traits: list[list[tuple[str, str] | None]], codes: list[Index]) -> Group:
    its_traits = (of_column[codes_of_column[row]] for of_column, codes_of_column in zip(traits, codes, strict=True))
    return Group(tuple(trait for trait in its_traits if trait))
