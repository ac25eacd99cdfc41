"""Margins over groups, and parents over their places. The file's own total always stands, so nothing counts twice."""

from collections.abc import Collection, Sequence

import numpy as np
from scipy import sparse

from vsir_core.arrays import Index, carry_forward
from vsir_core.datasets.subjects import Group, Place, PlaceKind
from vsir_core.reading.assembly.joining import GroupList
from vsir_core.reading.assembly.panels import Panel
from vsir_core.reading.codes import combine_codes, first_rows

# Age by sex is worth looking at. Finer cells only serve to make the margins.
_MAX_TRAITS_KEPT = 2


def with_margins(panel: Panel, groups: GroupList, added_up: Collection[str]) -> Panel:
    """Add the sums over each breakdown in turn, which ends with the sum for everyone.

    Parameters
    ----------
    panel
        Counts.
    groups
        The groups that its series point into. It gains the margins.
    added_up
        The headers whose groups are dropped once they are summed.

    Returns
    -------
    Panel
        The series and their margins. Where the file's own total lacks a period, the sum fills it.
    """
    its_groups = [groups.groups[index] for index in np.unique(panel.group)]
    headers = dict.fromkeys(header for group in its_groups for header in group.headers)
    for header in sorted(headers, key=lambda header: header not in added_up):
        margin_of = np.array([groups.index(_without(group, header)) for group in list(groups.groups)])
        is_part = margin_of[panel.group] != panel.group
        parts = np.flatnonzero(is_part)
        panel = _with_sums(panel, parts, panel.place[parts], margin_of[panel.group[parts]], fill_gaps=True)
        if header in added_up:
            panel = panel.take(np.delete(np.arange(len(panel.place)), parts))
    is_kept = np.array([len(group.traits) <= _MAX_TRAITS_KEPT for group in groups.groups])
    if is_kept.all():
        return panel
    return panel.take(np.flatnonzero(is_kept[panel.group]))


def _without(group: Group, header: str) -> Group:
    return Group(tuple(trait for trait in group.traits if trait[0] != header))


def with_parents(panel: Panel, places: Sequence[Place]) -> Panel:
    """Add the sum of each parent that has no series of its own, from the finest level up.

    Parameters
    ----------
    panel
        Counts.
    places
        The places that its series point into.

    Returns
    -------
    Panel
        The series and those of their parents.
    """
    parents = {place.parent for place in places}
    parent_of = np.full(len(places), -1)
    depth = np.zeros(len(places), dtype=int)
    for index, place in enumerate(places):
        # A total that has no children overlaps the places beside it.
        overlaps = place.kind is PlaceKind.TOTAL and index not in parents
        if place.parent is not None and not overlaps:
            parent_of[index] = place.parent
            depth[index] = _depth(places, index)
    for children_depth in range(depth.max(), 0, -1):
        parts = np.flatnonzero(depth[panel.place] == children_depth)
        panel = _with_sums(panel, parts, parent_of[panel.place[parts]], panel.group[parts], fill_gaps=False)
    return panel


def _depth(places: Sequence[Place], index: int) -> int:
    parent = places[index].parent
    return 0 if parent is None else 1 + _depth(places, parent)


def _with_sums(panel: Panel, parts: Index, to_place: Index, to_group: Index, fill_gaps: bool) -> Panel:
    """Add each of the series in `parts` to the series of `to_place` and `to_group`, unless the file has that one."""
    if not len(parts):
        return panel
    sum_of_part = combine_codes(to_place, to_group)
    first = first_rows(sum_of_part)
    place, group = to_place[first], to_group[first]
    adding = sparse.csr_array((np.ones(len(parts)), (sum_of_part, parts)), shape=(len(first), len(panel.place)))

    # A part without a report still has the running total that it last reported.
    summands = carry_forward(panel.values) if panel.is_running else panel.values
    any_part_reported = adding @ (~np.isnan(panel.values)).astype(float) > 0
    sums = np.where(any_part_reported, adding @ np.nan_to_num(summands), np.nan)

    existing = panel.rows_of(place, group)
    is_new = existing < 0
    values = np.vstack([panel.values, sums[is_new]])
    if fill_gaps:
        totals = values[existing[~is_new]]
        values[existing[~is_new]] = np.where(np.isnan(totals), sums[~is_new], totals)
    return Panel(
        place=np.concatenate([panel.place, place[is_new]]),
        group=np.concatenate([panel.group, group[is_new]]),
        values=values,
        is_running=panel.is_running,
        sources=sparse.vstack([panel.sources, adding[np.flatnonzero(is_new)] @ panel.sources], format="csr"),
    )
