"""Regions that are the sum of others, found by their values as well as their names."""

import numpy as np

from vsir_core.arrays import Array, carry_forward
from vsir_core.reading.cells.meanings import fold, meaning
from vsir_core.reading.roles.evidence import is_sum

# Only so many of the largest regions, and those with such a name, are tried as the sum of some others.
_LARGEST = 12
_GROUPINGS = ("africa", "america", "asia", "europ", "oceania", "pacific", "mediterranean", "income", "union")
_MOST_MEMBERS, _MOST_DAYS, _FEWEST_DAYS = 400, 300, 10


def _members(total: Array, others: Array) -> np.ndarray:
    """The rows whose new cases add up to the total's, within half a percent. Empty if there is no such set."""
    from scipy.optimize import nnls

    rows = np.flatnonzero(((others > np.maximum(total, 0) + 0.5).mean(axis=-1) <= 0.05) & others.any(axis=-1))
    if not 1 < len(rows) <= _MOST_MEMBERS or others[rows].sum() < 0.99 * total.sum():
        return rows[:0]
    try:
        rows = rows[nnls(others[rows].T, total)[0] > 0.5]
    except RuntimeError:
        return rows[:0]
    miss, sizes = np.abs(total - others[rows].sum(axis=0)).sum(), np.sort(others[rows].sum(axis=-1))
    # Regions whose curves are multiples of each other can add up by chance.
    shapes = np.linalg.svd(others[rows], compute_uv=False) if len(rows) > 1 else np.zeros(2)
    return rows if shapes[1] > 1 and miss <= min(0.005 * total.sum(), sizes[-2] / 4) else rows[:0]


def _sums_of_some(regions: list[str], confirmed: Array) -> dict[str, list[str]]:
    """Continents beside their countries, the smallest first."""
    new = np.diff(np.nan_to_num(carry_forward(confirmed)), axis=-1)
    new = new[:, np.flatnonzero(new.any(axis=0))[-_MOST_DAYS:]]
    order, free, found = np.argsort(new.sum(axis=-1)), np.ones(len(regions), dtype=bool), {}
    for place, row in enumerate(order if 3 < len(regions) <= 10 * _MOST_MEMBERS else ()):
        likely = place >= len(order) - _LARGEST or any(word in fold(regions[row]) for word in _GROUPINGS)
        if likely and np.count_nonzero(new[row]) >= _FEWEST_DAYS:
            smaller = order[:place][free[order[:place]]]
            if len(members := smaller[_members(new[row], new[smaller])]):
                free[row], found[regions[row]] = False, [regions[member] for member in np.sort(members)]
    return found


def find_totals(regions: tuple[str, ...], confirmed: Array, groups: dict[str, list[str]]) -> dict[str, list[str]]:
    """Each total, with its members where only its values show them."""
    rows = {region: row for row, region in enumerate(regions)}
    named = (name for name in regions if meaning(name).is_total or fold(name).startswith("total"))
    totals: dict[str, list[str]] = {name: [] for name in named if len(regions) > 1}
    for parent, members in groups.items():
        if parent in rows:
            own, parts = confirmed[rows[parent]], np.nansum(confirmed[[rows[member] for member in members]], axis=0)
            # A parent exceeds its members by the cases of unknown place.
            holds_all = len(members) > 1 and not (own < 0.98 * parts).any() and np.nansum(own) < 1.5 * parts.sum()
            totals |= {parent: []} if holds_all or is_sum(own, parts) else {}
    rest = [region for region in regions if region not in totals]
    values = confirmed[[rows[region] for region in rest]]
    if len(rest) > 2:
        largest = values[np.nansum(values, axis=-1).argmax()]
        copies = (
            np.array([is_sum(largest, own) for own in values])
            if len(rest) < _MOST_MEMBERS
            else (values == largest).all(axis=-1)
        )
        if (~copies).sum() > 1 and is_sum(largest, np.nansum(values[~copies], axis=0)):
            totals |= {region: [] for region, copy in zip(rest, copies, strict=True) if copy}
        else:
            totals |= _sums_of_some(rest, values)
    return {region: totals[region] for region in regions if region in totals}
