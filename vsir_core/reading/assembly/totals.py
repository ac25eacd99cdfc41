"""Places that are the sum of others, found by their values as well as by their names."""

from collections.abc import Mapping, Sequence

import numpy as np

from vsir_core.arrays import Array, Index, carry_forward
from vsir_core.reading.cells.meanings import fold, meaning
from vsir_core.reading.roles.evidence import is_sum

# Only so many of the largest places, and those with such a name, are tried as the sum of some others.
_LARGEST_TRIED = 12
_NAMES_OF_GROUPINGS = ("africa", "america", "asia", "europ", "oceania", "pacific", "mediterranean", "income", "union")
_MAX_MEMBERS = 400
_MAX_PLACES_SEARCHED = 4000
_MAX_PERIODS_COMPARED = 300
_MIN_PERIODS_WITH_CASES = 10
# A parent's total exceeds its parts by the cases of unknown place, and falls short of them only by rounding.
_MIN_TOTAL_OVER_PARTS = 0.98
_MAX_TOTAL_OVER_PARTS = 1.5
_MAX_MISMATCH = 0.005


def named_totals(labels: Sequence[str]) -> list[int]:
    """Find the places that are called a total.

    Parameters
    ----------
    labels
        The places. A lone place is no total, whatever its name.

    Returns
    -------
    list[int]
        Indices into them.
    """
    if len(labels) < 2:
        return []
    return [row for row, label in enumerate(labels) if meaning(label).is_total or fold(label).startswith("total")]


def find_totals(labels: Sequence[str], cumulative: Array, parts: Mapping[int, list[int]]) -> dict[int, list[int]]:
    """Find the places whose counts hold those of others.

    Parameters
    ----------
    labels
        The places.
    cumulative
        Their running totals, shaped (places, periods), with NaN where there is no report.
    parts
        For each place that the file lists others within, the widest of those others that have rows.

    Returns
    -------
    dict[int, list[int]]
        For each total, its members where only the values show which they are. Otherwise the list is empty.
    """
    totals: dict[int, list[int]] = {row: [] for row in named_totals(labels)}
    for parent, its_parts in parts.items():
        if _holds_its_parts(cumulative[parent], cumulative[its_parts]):
            totals[parent] = []

    others = np.array([row for row in range(len(labels)) if row not in totals], dtype=np.intp)
    if len(others) <= 2:
        return totals
    grand_totals = _sums_of_all(cumulative[others])
    if len(grand_totals):
        return totals | {int(row): [] for row in others[grand_totals]}
    for total, members in _sums_of_some([labels[row] for row in others], cumulative[others]).items():
        totals[int(others[total])] = others[members].tolist()
    return totals


def _holds_its_parts(parent: Array, parts: Array) -> bool:
    sum_of_parts = np.nansum(parts, axis=0)
    never_below = not (parent < _MIN_TOTAL_OVER_PARTS * sum_of_parts).any()
    not_far_above = np.nansum(parent) < _MAX_TOTAL_OVER_PARTS * sum_of_parts.sum()
    return (len(parts) > 1 and never_below and not_far_above) or is_sum(parent, sum_of_parts)


def _sums_of_all(cumulative: Array) -> Index:
    """The largest row and its copies, if it is the sum of all the others."""
    largest = cumulative[np.nansum(cumulative, axis=-1).argmax()]
    if len(cumulative) < _MAX_MEMBERS:
        is_copy = np.array([is_sum(largest, row) for row in cumulative])
    else:
        is_copy = (cumulative == largest).all(axis=-1)
    sums_the_others = (~is_copy).sum() > 1 and is_sum(largest, np.nansum(cumulative[~is_copy], axis=0))
    return np.flatnonzero(is_copy & sums_the_others)


def _sums_of_some(labels: list[str], cumulative: Array) -> dict[int, Index]:
    """Continents beside their countries, the smallest first."""
    if not 3 < len(labels) <= _MAX_PLACES_SEARCHED:
        return {}
    new_cases = np.diff(np.nan_to_num(carry_forward(cumulative)), axis=-1)
    new_cases = new_cases[:, np.flatnonzero(new_cases.any(axis=0))[-_MAX_PERIODS_COMPARED:]]
    by_size = np.argsort(new_cases.sum(axis=-1))
    is_total = np.zeros(len(labels), dtype=bool)
    found = {}
    for rank, row in enumerate(by_size):
        is_large = rank >= len(by_size) - _LARGEST_TRIED
        is_named_so = any(word in fold(labels[row]) for word in _NAMES_OF_GROUPINGS)
        if not (is_large or is_named_so) or np.count_nonzero(new_cases[row]) < _MIN_PERIODS_WITH_CASES:
            continue
        smaller = by_size[:rank][~is_total[by_size[:rank]]]
        members = smaller[_members(new_cases[row], new_cases[smaller])]
        if len(members):
            is_total[row] = True
            found[int(row)] = np.sort(members)
    return found


def _members(total: Array, others: Array) -> Index:
    """The rows whose new cases add up to the total's, by non-negative least squares. Empty if there is no such set."""
    none = np.zeros(0, dtype=np.intp)
    rarely_exceeds_the_total = (others > np.maximum(total, 0) + 0.5).mean(axis=-1) <= 0.05
    candidates = np.flatnonzero(rarely_exceeds_the_total & others.any(axis=-1))
    if not 1 < len(candidates) <= _MAX_MEMBERS or others[candidates].sum() < 0.99 * total.sum():
        return none
    from scipy.optimize import nnls

    try:
        weights, _ = nnls(others[candidates].T, total)
    except RuntimeError:
        return none
    members = candidates[weights > 0.5]
    if len(members) < 2:
        return none
    # Places whose curves are multiples of each other can add up by chance.
    have_different_shapes = np.linalg.svd(others[members], compute_uv=False)[1] > 1
    mismatch = np.abs(total - others[members].sum(axis=0)).sum()
    second_largest = np.sort(others[members].sum(axis=-1))[-2]
    adds_up = mismatch <= min(_MAX_MISMATCH * total.sum(), second_largest / 4)
    return members if have_different_shapes and adds_up else none
