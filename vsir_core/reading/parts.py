"""Several rows for one region and date: parts to add, parts with their own total, or repeats."""

import re
from itertools import pairwise

import numpy as np

from vsir_core.arrays import Array, Mask
from vsir_core.datasets.choices import Choices
from vsir_core.reading.asking import ask, offer
from vsir_core.reading.cells.meanings import LEVELS, fold, meaning
from vsir_core.reading.codes import combine_codes
from vsir_core.reading.layouts.table import Table
from vsir_core.reading.roles.evidence import is_sum

_MOST_LABELS = 200
_EVERYONE = {"", "t", "persons", "people"}
_SEXES = re.compile(r"(fe)?males?|(wo)?men|hombres?|mujer(es)?|hommes?|femmes?|mannlich|weiblich|[男女]性?")


def _ages(label: str) -> tuple[float, float] | None:
    numbers = [float(number) for number in re.findall(r"\d+", label)]
    if len(numbers) == 1 and re.search(r"[+>≥]|over|plus|mas|以上", fold(label)):
        return numbers[0], np.inf
    if len(numbers) == 1 and re.search(r"[<≤]|under|unter|menor|moins|以下", fold(label)):
        return 0, numbers[0] - 1
    return (numbers[0], numbers[1]) if len(numbers) == 2 else None


def _overlap(labels: list[str]) -> bool:
    """Age ranges that share years, or ages and sexes in one column."""
    ranges = sorted(filter(None, map(_ages, labels)))
    mixed = bool(ranges) and any(_SEXES.fullmatch(fold(label)) for label in labels)
    return mixed or any(later[0] < earlier[1] for earlier, later in pairwise(ranges))


def _total_labels(codes: np.ndarray, labels: list[str], key: np.ndarray, values: Array) -> tuple[Mask, bool]:
    """The labels that are a total, by name or by their sums, and whether one more could be."""
    total = np.array([meaning(label).is_total or _ages(label) == (0, np.inf) for label in labels])
    if total.any() or len(labels) < 3:
        return total, False
    largest = int(np.bincount(codes, values).argmax())
    own, rest = (1.0 * np.bincount(key, values * ((codes == largest) == side)) for side in (True, False))
    # A total exceeds its parts by the cases of unknown age or sex.
    holds_all = bool((own >= 0.98 * rest).all() and own.sum() < 1.5 * rest.sum())
    nameless = not _ages(labels[largest]) and not _SEXES.fullmatch(fold(labels[largest]))
    total[largest] = nameless and (is_sum(own, rest) or (holds_all and fold(labels[largest]) in _EVERYONE))
    return total, nameless and holds_all and not total[largest]


def _candidates(table: Table, free: list[int]) -> tuple[list[int], list[int]]:
    """The columns known to split a count, and those that may tell different things apart."""
    said = table.meanings
    plain = [c for c in free if table.holds[c] == "text" or not (said[c].role or said[c].has("never", "care"))]
    known = [c for c in plain if said[c].has("part", "care", *LEVELS) and not said[c].role]
    return known, [c for c in plain if c not in known and not (said[c].has("date") and table.holds[c] != "date")]


def split_parts(
    table: Table, choices: Choices, free: list[int], rows: np.ndarray, key: np.ndarray, values: Array
) -> tuple[Mask, np.ndarray, list[str]]:
    """Which records to keep, the part of each, and notes. Records of one region and day share a `key`."""
    keep, part = np.ones(len(rows), dtype=bool), np.zeros(len(rows), dtype=np.int64)
    keys = int(key.max()) + 1
    if keys == len(rows) or choices.duplicates == "last":
        return keep, part, []
    notes: list[str] = []
    known, others = _candidates(table, free)
    values = np.nan_to_num(values)
    for column in known + others:
        all_codes, labels = table.distinct(column)
        codes, header = all_codes[rows], table.headers[column]
        before = combine_codes(key[keep], part[keep])
        gained = int(combine_codes(before, codes[keep]).max()) - int(before.max())
        # Free text differs between a few repeated rows too; parts differ all through the file.
        varied = gained > 0.5 * before.max() and (len(labels) <= _MOST_LABELS or table.holds[column] == "date")
        if not gained or not (column in known or varied):
            continue
        first = np.unique(before, return_index=True)[1]
        if table.meanings[column].has(*LEVELS) and values.any() and (values[keep] == values[keep][first][before]).all():
            keep[np.delete(np.flatnonzero(keep), first)] = False
            notes.append(f'Each "{header}" repeats the same count, which is used once.')
            continue
        total, doubt = _total_labels(codes[keep], labels, key[keep], values[keep])
        has_total = np.bincount(key[keep], total[codes[keep]], keys) > 0
        keep &= total[codes] | ~has_total[key]
        if total.any():
            notes.append(f'Rows with "{labels[total.argmax()]}" in "{header}" are the total, and only they are used.')
        if has_total.all():
            continue
        rest = [label for label, whole in zip(labels, total, strict=True) if not whole]
        margins = "" in rest and len(known) > 1 and table.meanings[column].has("part")
        if choices.duplicates != "sum" and (column in others or doubt or margins or _overlap(rest)):
            raise ask(
                f'rows of one region and date differ in "{header}" ({", ".join(rest[:4])}).',
                "Should one kind be kept, should they be added up, or are these the regions?",
                offer("where", header, rest),
                offer("duplicates", options=["sum"]),
                offer("columns", "region", [header]),
                advice="Keep one kind with {}, add them up with {}, or see {}.",
            )
        part = combine_codes(part, codes)
        notes.append(f'Rows that differ in "{header}" are added up.')
    return keep, part, notes
