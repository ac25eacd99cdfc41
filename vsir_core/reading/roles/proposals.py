"""Propose: every set of cells in a table that could hold one quantity."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from vsir_core.arrays import Array, Index, Mask
from vsir_core.datasets.choices import COUNT_ROLES, IN_HEADERS, NO_COLUMN, Choices
from vsir_core.datasets.subjects import Measure
from vsir_core.reading.asking import which_column
from vsir_core.reading.cells.labels import (
    CASES,
    Label,
    count_known_diseases,
    disease_named_in,
    split_diseases,
    split_stratum,
)
from vsir_core.reading.cells.meanings import LEVELS, meaning, same_text
from vsir_core.reading.cells.strata import sex_named
from vsir_core.reading.layouts.table import NoTableError, Table
from vsir_core.reading.roles.evidence import cell_values, is_fractional, is_sum, numbers_the_rows
from vsir_core.reading.roles.subject_columns import columns_named_by_the_user

_CASE_ROLES = ("confirmed", "recovered", "deaths", "imported")
_HEADER_PIECES = re.compile(r"([\s_:./()-]+)")
_SUBTYPE = re.compile(r"h\d\d?n\d|\ba ?[(/]h\d|subtyp|serotyp|untyped|\bdenv[ -]?[1-4]\b", re.IGNORECASE)
_LONGEST_REGION_CODE = 3
# Groups fall short of their total by the cases of unknown age or sex.
_MIN_PARTS_OVER_TOTAL = 0.6
_MAX_PARTS_OVER_TOTAL = 1.02


class _Quantity(NamedTuple):
    """What a column counts."""

    role: str | None
    measure: Measure | None
    kind: str | None
    is_denominator: bool


@dataclass(frozen=True, eq=False)
class Block:
    """The cells of one quantity: some columns, on some rows or on all.

    Attributes
    ----------
    name
        The header or the row label that names it, as it is written. Empty if only the file's name can.
    columns
        The indices of its columns.
    wording
        The words that say what is counted, without those for a disease or a group.
    rows
        Which rows it lies on, if not on all.
    disease, disease_key
        As those of `Label`, where headers or row labels name the disease.
    regions, groups
        What each of the columns stands for, if they are regions or groups. The group of a total is empty.
    value_header
        For a row label, the header above its values.
    """

    name: str
    columns: list[int]
    wording: str = ""
    rows: Mask | None = None
    disease: str = ""
    disease_key: str = ""
    regions: list[str] | None = None
    groups: list[str] | None = None
    value_header: str = ""

    @property
    def header(self) -> str:
        """What to call it in a note."""
        return f"{self.name} {self.value_header}".strip()

    def values(self, table: Table) -> Array:
        """Read its first rows.

        Parameters
        ----------
        table
            The table that it lies in.

        Returns
        -------
        Array
            Shaped (rows, columns).
        """
        return cell_values(table, self.columns, self.rows)


@dataclass(frozen=True)
class Settled:
    """What is known about a table's columns before its values are chosen.

    Attributes
    ----------
    free
        The columns that have no role yet.
    indicator
        The column that says what each row's value is, if there is one.
    indicator_names_diseases
        Whether its labels name the diseases too.
    regions
        How many places the column of places holds, or 0 without one.
    subject
        A code for each row, equal on rows of the same date and disease.
    """

    free: list[int]
    indicator: int | None
    indicator_names_diseases: bool
    regions: int
    subject: Index


def propose(table: Table, choices: Choices, settled: Settled) -> list[Block]:
    """List the blocks that could hold the cases, or anything that goes with them.

    Parameters
    ----------
    table
        The table.
    choices
        A column that the user names is always proposed.
    settled
        The columns that have roles already.

    Returns
    -------
    list[Block]
        They may overlap, as single columns do with a block of regions.
    """
    named = columns_named_by_the_user(table, choices, *COUNT_ROLES)
    numeric = [column for column in settled.free if table.holds[column] == "number" or column in table.unpivoted]
    numeric = _without_row_numbers(table, numeric)
    columns = [column for column in settled.free if column in numeric or column in named]
    labels = _header_labels(table, columns, choices)
    if settled.indicator is not None:
        return _of_row_labels(table, choices, settled, labels)

    by_disease: dict[str, dict[int, Label]] = defaultdict(dict)
    for column, label in labels.items():
        by_disease[label.disease][column] = label
    blocks = []
    for disease, its_labels in by_disease.items():
        is_beside_diseases = not disease and len(by_disease) > 1
        its_blocks = _singles(its_labels) if is_beside_diseases else _of_headers(table, choices, settled, its_labels)
        blocks += _with_disease(its_blocks, next(iter(its_labels.values())))
    return blocks


def _without_row_numbers(table: Table, numeric: list[int]) -> list[int]:
    """Drop the column that pandas, R or a typist numbers the rows in."""
    kept = []
    for column in numeric:
        header = table.meanings[column]
        if column in table.unpivoted or header.role or header.measure:
            kept.append(column)
            continue
        is_called_so = header.has("row_number") or not table.headers[column]
        could_be = is_called_so or (len(numeric) > 1 and column == 0)
        values = cell_values(table, [column])[:, 0] if could_be else np.zeros(0)
        rises_throughout = len(values) > 1 and bool((np.diff(values) > 0).all())
        if not (numbers_the_rows(values) or (is_called_so and (rises_throughout or len(numeric) > 1))):
            kept.append(column)
    return kept


def _header_labels(table: Table, columns: list[int], choices: Choices) -> dict[int, Label]:
    headers = [table.headers[column] for column in columns]
    choice = choices.columns.get("disease")
    if choice == IN_HEADERS or (not choice and count_known_diseases(headers) > 1):
        return dict(zip(columns, split_diseases(headers, all_are_diseases=choice == IN_HEADERS), strict=True))
    return {column: Label(header, _wording_of(header)) for column, header in zip(columns, headers, strict=True)}


def _wording_of(text: str) -> str:
    """A header that names a disease and nothing to count, such as "Dengue", counts its cases. So do positive tests."""
    words = meaning(text)
    if words.has("positive") and words.has("tests") and not words.measure:
        return f"{words.kind or ''} positive".strip()
    disease = disease_named_in(text)
    if not disease or words.role:
        return text
    (label,) = split_diseases([text], all_are_diseases=True)
    qualifiers = label.disease.replace(disease, "")
    return f"{label.wording} {qualifiers}".strip()


def _with_disease(blocks: list[Block], label: Label) -> list[Block]:
    return [replace(block, disease=label.disease, disease_key=label.disease_key) for block in blocks]


def _singles(labels: dict[int, Label]) -> list[Block]:
    return [Block(label.text, [column], label.wording) for column, label in labels.items()]


def _of_headers(table: Table, choices: Choices, settled: Settled, labels: dict[int, Label]) -> list[Block]:
    """The blocks of one disease, whose columns may be groups, regions, or a quantity each."""
    singles = _singles(labels)
    user_names_a_column = any(choices.columns.get(role, NO_COLUMN) != NO_COLUMN for role in _CASE_ROLES)
    if user_names_a_column and not _asks_for_headers(choices, "region"):
        return singles
    if grouped := _groups_in_headers(table, labels, choices):
        in_groups = {column for block in grouped for column in block.columns}
        return [*grouped, *(block for block in singles if block.columns[0] not in in_groups)]
    spread = _regions_in_headers(table, choices, settled, labels)
    names_subtypes = any(_SUBTYPE.search(labels[column].text) for column in spread)
    if names_subtypes and not _asks_for_headers(choices, "region"):
        beside = [block for block in singles if block.columns[0] not in spread]
        return [_of_subtypes({column: labels[column] for column in spread}), *beside]
    if spread:
        names = [labels[column].wording.removesuffix(CASES).strip() for column in spread]
        is_of_one_disease = any(label.disease for label in labels.values())
        regions = names if is_of_one_disease else [labels[column].text for column in spread]
        return [*singles, Block("", spread, regions=regions)]
    if _has_places(table, settled):
        return singles
    return _prefixed_regions(table, labels) or singles


def _of_subtypes(labels: dict[int, Label]) -> Block:
    """Columns such as "A(H3N2)", "B" and "Total positive" are the parts of one count, and its total."""
    words = {column: meaning(label.wording) for column, label in labels.items()}
    totals = [column for column, label in labels.items() if words[column].has("total") or words[column].role]
    totals = [column for column in totals if not _SUBTYPE.search(labels[column].text)][:1]
    parts = [column for column in labels if column not in totals]
    groups = [labels[column].text for column in parts]
    if totals:
        return Block(labels[totals[0]].text, [*totals, *parts], CASES, groups=["", *groups])
    return Block(", ".join(groups), parts, CASES, groups=groups)


def _asks_for_headers(choices: Choices, role: str) -> bool:
    return choices.columns.get(role) == IN_HEADERS


def _has_places(table: Table, settled: Settled) -> bool:
    """A column with one place, such as the country, may still have regions in the headers beside it."""
    return settled.regions > 1 or bool(settled.regions and any(header.role for header in table.meanings))


def _groups_in_headers(table: Table, labels: dict[int, Label], choices: Choices) -> list[Block]:
    """Headers such as "cases 0-4", "cases 5+" and "total cases", or "Male", "Female" and "Total"."""
    if choices.columns.get("group") == NO_COLUMN:
        return []
    by_quantity: dict[_Quantity, dict[int, str]] = defaultdict(dict)
    wordings: dict[_Quantity, str] = {}
    ungrouped: dict[_Quantity, list[int]] = defaultdict(list)
    has_tests = any(meaning(label.wording).has("tests") for label in labels.values())
    for column, label in labels.items():
        rest, group = split_stratum(label.wording)
        words = meaning(rest)
        is_of_a_laboratory = label.disease or words.has("positive") or (words.is_total and has_tests)
        if group in ("A", "B") and not is_of_a_laboratory:
            continue  # "Zone A" is a place
        if _asks_for_headers(choices, "group") and not group and words.unknown_words and not words.role:
            rest, group, words = "", label.text, meaning("")
        counts_cases = words.role == "confirmed" or not (words.role or words.has("never", "care", "reporters"))
        quantity = _Quantity(
            "confirmed" if counts_cases else words.role, words.measure, words.kind, words.is_denominator
        )
        if group or (words.has("unknown") and words.has("part")):
            by_quantity[quantity][column] = group or label.text
            wordings.setdefault(quantity, CASES if counts_cases and not words.role and not words.kind else rest)
        elif (words.has("total") or words.role or words.measure) and not words.unknown_words:
            ungrouped[quantity].append(column)

    blocks = []
    for quantity, groups in by_quantity.items():
        if not len(set(groups.values())) == len(groups) > 1:
            continue
        measure = quantity.measure
        of_any_kind = [quantity._replace(kind=kind) for kind in (None, "new", "cumulative")]
        alike = [column for other in of_any_kind for column in ungrouped[other]]
        totals = ungrouped[quantity] if measure else [column for column in alike if _holds(table, column, groups)]
        if totals:
            total = labels[totals[0]]
            wording = total.wording if meaning(total.wording).kind else wordings[quantity]
            blocks.append(Block(total.text, [totals[0], *groups], wording, groups=["", *groups.values()]))
        elif not alike:
            name = ", ".join(labels[column].text for column in groups)
            blocks.append(Block(name, list(groups), wordings[quantity], groups=list(groups.values())))
    return blocks


def _holds(table: Table, total: int, groups: dict[int, str]) -> bool:
    """Whether a column could be the total of some groups. "Male" and "Female" may also be percentages beside it."""
    sexes = [column for column, group in groups.items() if sex_named(group)]
    others = [column for column in groups if column not in sexes]
    totals = cell_values(table, [total])[:, 0]
    for breakdown in filter(None, (sexes, others)):
        parts = np.nansum(cell_values(table, breakdown), axis=-1)
        rarely_exceed_it = (parts > _MAX_PARTS_OVER_TOTAL * totals).mean() < 0.1
        if not (rarely_exceed_it and parts.sum() >= _MIN_PARTS_OVER_TOTAL * np.nansum(totals)):
            return False
    return True


def _regions_in_headers(table: Table, choices: Choices, settled: Settled, labels: dict[int, Label]) -> list[int]:
    """The columns that would be regions, if regions are in columns."""
    if all(label.disease for label in labels.values()):
        labels = {c: replace(label, wording=label.wording.removesuffix(CASES)) for c, label in labels.items()}
    words = {column: meaning(label.wording) for column, label in labels.items()}
    no_role = [column for column, label in labels.items() if label.wording.strip() and not words[column].role]
    if _has_places(table, settled):
        return no_role if _asks_for_headers(choices, "region") else []

    unknown = [c for c in no_role if words[c].unknown_words or not words[c].tags or words[c].has(*LEVELS)]
    clean = [c for c in unknown if not words[c].has("never", "care", "code", "week", "weather", "reporters", "version")]
    clean = [column for column in clean if not words[column].measure]
    # Among several regions, "Long Island" is one more and no longitude.
    regions = unknown if len(clean) > 1 else clean
    with_a_role = [column for column in labels if words[column].role]
    could_be_their_sum = len(with_a_role) == 1 and len(regions) > 1
    if could_be_their_sum and is_sum(cell_values(table, with_a_role)[:, 0], np.nansum(cell_values(table, regions), -1)):
        return sorted(with_a_role + regions)
    if with_a_role or not regions:
        return no_role if _asks_for_headers(choices, "region") else []
    # Short codes such as MA, DE or ID are header words too, but here they are regions.
    codes = [c for c, label in labels.items() if len(label.text) <= _LONGEST_REGION_CODE and label.text.isupper()]
    totals = [column for column in labels if words[column].is_total]
    return sorted({*regions, *totals, *(codes if len(regions) > 1 else ())})


def _shared_start(pieces: list[list[str]]) -> list[str]:
    """The words that all start with. "Case" and "Cases" are one word."""

    def are_alike(words: tuple[str, ...]) -> bool:
        return len({word.removesuffix("s") for word in words}) == 1

    return [words[0] for words in takewhile(are_alike, zip(*pieces, strict=False))]


def _prefixed_regions(table: Table, labels: dict[int, Label]) -> list[Block]:
    """Headers such as Cases_Guinea, Cases_Mali and Deaths_Guinea: a quantity, before or after a region."""
    blocks = {}
    for role in (*_CASE_ROLES, "population"):
        columns = [column for column, label in labels.items() if meaning(label.wording).role == role]
        if len(columns) < 2:
            continue
        # Whole numbers beside fractions are different indicators, and not one count in several places.
        if len({is_fractional(values) for values in cell_values(table, columns).T}) > 1:
            continue
        pieces = [_HEADER_PIECES.split(labels[column].wording) for column in columns]
        head = _shared_start(pieces)
        tail = _shared_start([piece[::-1] for piece in pieces])[::-1]
        names = ["".join(piece[len(head) : len(piece) - len(tail)]).strip(" _:-()") for piece in pieces]
        words = [meaning(name) for name in names]
        could_be_places = all(names) and any(name.unknown_words or name.has(*LEVELS) for name in words)
        name_kinds_of_count = any(name.kind and not name.unknown_words for name in words)
        quantity = "".join(head + tail)
        if meaning(quantity).role == role and could_be_places and not name_kinds_of_count:
            blocks[role] = Block(quantity, columns, quantity, regions=names)
    return list(blocks.values()) if "confirmed" in blocks else []


def _of_row_labels(table: Table, choices: Choices, settled: Settled, headers: dict[int, Label]) -> list[Block]:
    """One block for each label of the indicator column, over the columns that hold its values."""
    assert settled.indicator is not None
    people_header = choices.columns.get("population")
    beside = {c: h for c, h in headers.items() if meaning(h.text).role == "population" or h.text == people_header}
    value_blocks = _value_columns(table, choices, settled, {c: h for c, h in headers.items() if c not in beside})
    used = {column for block in value_blocks for column in block.columns}
    beside |= {c: h for c, h in headers.items() if meaning(h.text).is_denominator and c not in used}

    codes, texts = table.distinct(settled.indicator, filled_down=True)
    # The same indicator may be spelled in two cases.
    spellings = [same_text(text) for text in texts]
    first_spelling = np.array([spellings.index(spelling) for spelling in spellings])
    codes = first_spelling[codes]
    distinct = [code for code in np.unique(first_spelling) if texts[code]]
    if settled.indicator_names_diseases:
        labels = split_diseases([texts[code] for code in distinct], all_are_diseases=True)
    else:
        labels = [Label(texts[code], _wording_of(texts[code])) for code in distinct]

    blocks = _singles(beside)
    for code, label in zip(distinct, labels, strict=True):
        rows = codes == code
        for values in value_blocks:
            block = replace(values, name=label.text, wording=label.wording, rows=rows)
            blocks += _with_disease([block], label) if label.disease else [block]
    return blocks


def _value_columns(table: Table, choices: Choices, settled: Settled, headers: dict[int, Label]) -> list[Block]:
    """Where the values of row labels stand: in one column, or in one for each disease, group or region."""
    diseases = [
        _with_disease(_singles({column: label}), label)[0] for column, label in headers.items() if label.disease
    ]
    if diseases:
        return diseases
    if grouped := _groups_in_headers(table, headers, choices):
        return grouped[:1]
    if spread := _regions_in_headers(table, choices, settled, headers):
        return [Block("", spread, regions=[table.headers[column] for column in spread])]

    named = columns_named_by_the_user(table, choices, "confirmed")
    generic = [column for column in headers if table.meanings[column].is_generic or column in table.unpivoted]
    of_cases = [column for column in headers if table.meanings[column].role == "confirmed"]
    measured = [column for column in headers if table.meanings[column].measure]
    of_the_period = [column for column in measured if not table.meanings[column].has("cumulative")]
    columns = [column for column in headers if column in named] or generic or of_cases or of_the_period or list(headers)
    if not columns:
        assert settled.indicator is not None
        raise NoTableError(f'no column holds numbers for the measures in "{table.headers[settled.indicator]}".')
    if len(columns) > 1:
        raise which_column([table.headers[column] for column in columns], "could hold the counts", "confirmed")
    return [Block("", columns, value_header=table.headers[columns[0]])]
