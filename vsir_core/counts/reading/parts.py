"""Several rows for one region and date: parts to add, parts with their own total, or repeats."""

import re
from itertools import pairwise

import numpy as np

from vsir_core.arrays import Array, Mask
from vsir_core.counts.choices import Choices
from vsir_core.counts.reading.places import combine, is_sum
from vsir_core.counts.reading.synonyms import LEVELS, fold, meaning
from vsir_core.counts.reading.table import Table
from vsir_core.errors import InputError

_MOST_LABELS = 200


def _ages(label: str) -> tuple[float, float] | None:
    numbers = [float(number) for number in re.findall(r"\d+", label)]
    if len(numbers) == 1 and re.search(r"[+>≥]|over|plus|mas|以上", fold(label)):
        return numbers[0], np.inf
    return (numbers[0], numbers[1]) if len(numbers) == 2 else None


def _total_labels(codes: np.ndarray, labels: list[str], key: np.ndarray, values: Array) -> Mask:
    """The labels that are called a total, or the one whose rows equal the sum of the rest."""
    total = np.array([meaning(label).is_total or _ages(label) == (0, np.inf) for label in labels])
    if not total.any() and len(labels) > 2:
        largest = int(np.bincount(codes, values).argmax())
        total[largest] = is_sum(
            *(1.0 * np.bincount(key, values * ((codes == largest) == own)) for own in (True, False))
        )
    return total


def _overlap(labels: list[str]) -> bool:
    ranges = sorted(filter(None, map(_ages, labels)))
    return any(later[0] < earlier[1] for earlier, later in pairwise(ranges))


def split_parts(
    table: Table, choices: Choices, free: list[int], rows: np.ndarray, key: np.ndarray, values: Array
) -> tuple[Mask, np.ndarray, list[str]]:
    """Which records to keep, the part of each, and notes. Records of one region and day share a `key`."""
    keep, part = np.ones(len(rows), dtype=bool), np.zeros(len(rows), dtype=np.int64)
    keys = int(key.max()) + 1
    if keys == len(rows) or choices.duplicates == "last":
        return keep, part, []
    notes: list[str] = []
    known = [c for c in free if table.meanings[c].has("part", *LEVELS) or "hospital" in fold(table.headers[c])]
    known = [
        c
        for c in known
        if not table.meanings[c].role and (table.holds[c] == "text" or not table.meanings[c].has("never"))
    ]
    others = [c for c in free if c not in known and table.holds[c] == "text" and not table.meanings[c].has("date")]
    for column in known + others:
        all_codes, labels = table.distinct(column)
        codes, header = all_codes[rows], table.headers[column]
        before = combine(key[keep], part[keep])
        gained = int(combine(before, codes[keep]).max()) - int(before.max())
        # Free text differs between a few repeated rows too; parts differ all through the file.
        if gained <= (0 if column in known else 0.5 * before.max()) or (
            column in others and len(labels) > _MOST_LABELS
        ):
            continue
        total = _total_labels(codes[keep], labels, key[keep], np.nan_to_num(values[keep]))
        has_total = np.bincount(key[keep], total[codes[keep]], keys) > 0
        keep &= total[codes] | ~has_total[key]
        if total.any():
            notes.append(f'Rows with "{labels[total.argmax()]}" in "{header}" are the total, and only they are used.')
        if has_total.all():
            continue
        rest = [label for label, whole in zip(labels, total, strict=True) if not whole]
        if choices.duplicates != "sum" and (column in others or _overlap(rest)):
            raise InputError(
                f'rows of one region and date differ in "{header}" ({", ".join(rest[:4])}). Keep one kind with '
                f'--where "{header}=VALUE", or add them up with --duplicates sum.'
            )
        part = combine(part, codes)
        notes.append(f'Rows that differ in "{header}" are added up.')
    return keep, part, notes
