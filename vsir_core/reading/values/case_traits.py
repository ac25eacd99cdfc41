"""The place, the disease and the group of each case in a line list. No label here is a person's own."""

import re
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from vsir_core.arrays import Array, Index, Mask
from vsir_core.datasets.subjects import EVERYONE, UNNAMED, UNNAMED_DISEASE, Group
from vsir_core.reading.cells.meanings import fold
from vsir_core.reading.cells.names import spelling, tidy_name
from vsir_core.reading.cells.strata import age_range, sex_named
from vsir_core.reading.codes import combine_codes, first_rows
from vsir_core.reading.layouts.table import Table
from vsir_core.reading.roles.line_lists import NO_PLACE, ListRoles
from vsir_core.reading.roles.places import Places
from vsir_core.reading.roles.subject_columns import labels_in

# The first year of each age band, as ECDC's reports and many national ones have them.
_BAND_STARTS = (0, 5, 15, 25, 45, 65)
_AGE_BANDS = (*(f"{start}-{end - 1}" for start, end in pairwise(_BAND_STARTS)), f"{_BAND_STARTS[-1]}+")
_OLDEST_AGE = 120
_UNKNOWN_AGE = "age unknown"
_UNKNOWN_SEX = "sex unknown"
_AGE = re.compile(r"(\d{1,3}(?:[.,]\d+)?(?:e[+-]\d\d?)?)\s*([^\W\d]*)")
# By the first letter of its word: months, weeks and days.
_YEARS_PER_UNIT = {"m": 1 / 12, "w": 1 / 52, "d": 1 / 365}


def commonest_spellings(table: Table, column: int, is_counted: Mask, blank: str) -> tuple[Index, list[str]]:
    """Read a column of names, which people type in several ways.

    Parameters
    ----------
    table
        A line list.
    column
        The index of a column.
    is_counted
        The rows that are cases.
    blank
        The name for a row that has none.

    Returns
    -------
    tuple[Index, list[str]]
        Each row's index into the names, and those in their commonest spelling, from the one with most cases.
    """
    codes, words = table.distinct(column)
    typed = [blank if word.lower() in NO_PLACE else tidy_name(word) for word in words]
    cases = np.bincount(codes[is_counted], minlength=len(typed))
    commonest: dict[str, str] = {}
    for code in np.argsort(-cases, kind="stable")[: np.count_nonzero(cases)]:
        commonest.setdefault(spelling(typed[code]), typed[code])
    index_of = {key: index for index, key in enumerate(commonest)}
    return np.array([index_of.get(spelling(name), 0) for name in typed])[codes], list(commonest.values())


def places_of_cases(table: Table, columns: list[int], is_counted: Mask, lone_name: str) -> Places:
    """Find each case's place.

    Parameters
    ----------
    table, is_counted
        As for `commonest_spellings`.
    columns
        The levels of places, the widest first.
    lone_name
        The place's name if there are no such columns.

    Returns
    -------
    Places
        Namesakes are always kept apart. A case with no finer place belongs to the wider one.
    """
    if not columns:
        return Places([], np.zeros(len(table.lines), dtype=np.intp), [lone_name])
    levels = [commonest_spellings(table, columns[0], is_counted, UNNAMED)]
    levels += [commonest_spellings(table, column, is_counted, "") for column in columns[1:]]
    combined = combine_codes(*(codes for codes, _ in levels))
    examples = first_rows(combined)
    used = np.unique(combined[is_counted])
    used = used[np.argsort(levels[0][0][examples[used]], kind="stable")]
    paths = [tuple(names[codes[row]] for codes, names in levels) for row in examples[used]]

    lineages = [[name for name in path if name] for path in paths]
    last_names = [spelling(lineage[-1]) for lineage in lineages]
    names, name_counts = np.unique(last_names, return_counts=True)
    namesakes = set(names[name_counts > 1])
    labels = [
        ", ".join(lineage[::-1]) if last_name in namesakes else lineage[-1]
        for lineage, last_name in zip(lineages, last_names, strict=True)
    ]
    index_of_combined = np.zeros(len(examples), dtype=np.intp)
    index_of_combined[used] = np.arange(len(used))
    return Places(columns, index_of_combined[combined], labels, dict(zip(labels, paths, strict=True)))


def diseases_of_cases(table: Table, column: int | None, is_counted: Mask, lone_name: str) -> tuple[Index, list[str]]:
    """Find each case's disease.

    Parameters
    ----------
    table, is_counted
        As for `commonest_spellings`.
    column
        The column of diseases, if there is one.
    lone_name
        The disease if there is none.

    Returns
    -------
    tuple[Index, list[str]]
        As `commonest_spellings`.
    """
    if column is None:
        return np.zeros(len(table.lines), dtype=np.intp), [lone_name]
    return commonest_spellings(table, column, is_counted, UNNAMED_DISEASE)


def groups_of_cases(table: Table, roles: ListRoles, is_counted: Mask) -> tuple[Index, list[Group]]:
    """Find each case's age band, sex and any other group.

    Parameters
    ----------
    table, is_counted
        As for `commonest_spellings`.
    roles
        The columns.

    Returns
    -------
    tuple[Index, list[Group]]
        Each row's index into the groups, and those, from the youngest.
    """
    breakdowns = []
    if roles.age is not None:
        breakdowns.append((table.headers[roles.age], *_age_bands(table, roles.age)))
    if roles.sex is not None:
        sexes = _labelled(table, roles.sex, lambda word: sex_named(word) or _UNKNOWN_SEX)
        breakdowns.append((table.headers[roles.sex], *sexes))
    if roles.group is not None:
        breakdowns.append((table.headers[roles.group], *commonest_spellings(table, roles.group, is_counted, "(blank)")))
    if not breakdowns:
        return np.zeros(len(table.lines), dtype=np.intp), [EVERYONE]

    sizes = [len(labels) for _, _, labels in breakdowns]
    cells, group = np.unique(np.ravel_multi_index([codes for _, codes, _ in breakdowns], sizes), return_inverse=True)
    groups = []
    for indices in zip(*np.unravel_index(cells, sizes), strict=True):
        traits = [(header, labels[index]) for (header, _, labels), index in zip(breakdowns, indices, strict=True)]
        groups.append(Group(tuple(traits)))
    return group, groups


def _labelled(table: Table, column: int, label_of: Callable[[str], str]) -> tuple[Index, list[str]]:
    codes, words = table.distinct(column)
    labels = [label_of(word) for word in words]
    distinct = sorted(set(labels), key=lambda label: (age_range(label) or (np.inf, np.inf), label))
    return np.array([distinct.index(label) for label in labels])[codes], distinct


def _age_bands(table: Table, column: int) -> tuple[Index, list[str]]:
    labels = labels_in(table, column)
    if 2 * sum(bool(age_range(label)) for label in labels) > len(labels):
        return _labelled(table, column, lambda word: tidy_name(word) if age_range(word) else _UNKNOWN_AGE)
    codes, words = table.distinct(column)
    years = np.array([_years(word) for word in words])[codes] * _years_per_unit(table)
    band = np.searchsorted(_BAND_STARTS, years, side="right") - 1
    return np.where(years <= _OLDEST_AGE, band, len(_AGE_BANDS)), [*_AGE_BANDS, _UNKNOWN_AGE]


def _years(word: str) -> float:
    """From "34", "2.5", "3.4E+01", "8 months" or "<1"."""
    age = _AGE.match(fold(word).lstrip("<"))
    if not age:
        return np.nan
    return float(age[1].replace(",", ".")) * _YEARS_PER_UNIT.get(age[2][:1], 1)


def _years_per_unit(table: Table) -> Array | float:
    """From a column such as "age unit", if the list has one."""
    for column, header in enumerate(table.meanings):
        if header.has("age") and header.has("indicator") and table.holds[column] == "text":
            codes, words = table.distinct(column)
            return np.array([_YEARS_PER_UNIT.get(fold(word)[:1], 1.0) for word in words])[codes]
    return 1.0
