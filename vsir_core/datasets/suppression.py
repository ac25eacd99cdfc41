"""Withhold small counts from the data itself, before anything is computed from it.

Each small count gives way to a stand-in, and every total is added up again. The stand-ins depend only on the ranges
that `pooling` allows to be told, so no rate, running total or difference can tell more than those do.
"""

from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.ndimage import convolve1d
from scipy.special import gammaln, softmax

from vsir_core.arrays import Array, Index, Mask, divide
from vsir_core.datasets.arrivals import ARRIVAL_KINDS, Arrivals
from vsir_core.datasets.count_ranges import WHOLE, CountRanges
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.pooling import NestedSum, nested_sums, pooled
from vsir_core.datasets.selection import descendants
from vsir_core.datasets.subjects import Measure, PlaceKind
from vsir_core.datasets.views import periods_of
from vsir_core.errors import InputError
from vsir_core.settings import Range

_LIMIT = Range("suppress", 0, 100, whole=True)
# Under this limit, a count that is withheld could only be 1.
_LOWEST_LIMIT = 3
# A stand-in follows the two periods on each side. Its own would raise the rate of a sparse series.
_NEIGHBOUR_WEIGHTS = np.array([1.0, 2.0, 0.0, 2.0, 1.0])
_ROUNDS = 5
_LOWEST_RATE = 0.01
# Sums of floats differ by less than this from the sums of the same counts in another order.
_DECIMALS = 6


def checked_limit(limit: int | str | None) -> int:
    """Check the number under which counts are withheld.

    Parameters
    ----------
    limit
        A whole number, or its text. None and 0 withhold nothing.

    Returns
    -------
    int
        The limit, or 0.

    Raises
    ------
    InputError
        If it is no whole number from 3 to 100.
    """
    number = int(_LIMIT.check(limit or 0))
    if 0 < number < _LOWEST_LIMIT:
        raise InputError(f"suppress must be at least {_LOWEST_LIMIT}. With 5, counts from 1 to 4 are withheld.")
    return number


def is_small(counts: Array, limit: int) -> np.ndarray:
    """Mark the counts that lie above 0 and under a limit. NaN is not small."""
    rounded = np.round(counts, _DECIMALS)
    return np.asarray((rounded > 0) & (rounded < limit))


def _with_stand_ins(counts: Array, limit: int) -> Array:
    """Give each small count its Poisson expectation, knowing only which of its neighbours are zero, small or large."""
    sizes = np.abs(counts)
    small = is_small(sizes, limit)
    filled = np.where(small, 1.0, np.nan_to_num(sizes))
    weights = convolve1d(1.0 * ~np.isnan(counts), _NEIGHBOUR_WEIGHTS, mode="constant")[small]
    candidates = np.arange(1, limit)
    for _ in range(_ROUNDS):
        rate = convolve1d(filled, _NEIGHBOUR_WEIGHTS, mode="constant")[small] / np.maximum(weights, 1)
        # Few rates are distinct once rounded, which keeps a large table quick.
        rates, which = np.unique(np.round(rate, 2).clip(min=_LOWEST_RATE), return_inverse=True)
        chances = softmax(np.log(rates)[:, None] * candidates - gammaln(candidates + 1), axis=-1)
        filled[small] = (chances @ candidates)[which]
    return np.where(small, np.sign(counts) * filled, counts)


def _places_held(periods: Periods) -> list[set[int]]:
    """For each place, the places whose cases it holds, itself among them."""
    held = [{index, *descendants(periods, index)} for index in range(len(periods.places))]
    totals = [index for index, place in enumerate(periods.places) if place.kind is PlaceKind.TOTAL]
    for total in totals:
        held[total] = held[total].union(*(held[member] for member in periods.places[total].members))
    of_unknown_parts = {total for total in totals if len(held[total]) == 1}
    for total in of_unknown_parts:
        held[total] |= set(range(len(held))) - of_unknown_parts
    return held


def _one_breakdown(periods: Periods, series: DiseaseSeries) -> DiseaseSeries:
    """Keep the series that are sums of the same finest cells.

    Ages beside sexes that are not crossed with them, or ages of a country beside its districts, would each give the
    true total, from which the small counts of the other could be subtracted.
    """
    headers = [frozenset(periods.groups[group].headers) for group in series.group]
    present = set(series.place.tolist())
    finest_places = {place for place in present if present.isdisjoint(descendants(periods, place))}
    candidates = [names for names, place in zip(headers, series.place, strict=True) if place in finest_places]
    finest = max(dict.fromkeys(candidates), key=len)
    return series.take(np.flatnonzero([names <= finest for names in headers]))


def _parts(periods: Periods, series: DiseaseSeries, places_held: list[set[int]]) -> sparse.csr_array:
    """A matrix shaped (series, series), with a 1 where the row's series holds the cases of the column's."""
    holders: list[list[int]] = [[] for _ in places_held]
    for place, held in enumerate(places_held):
        for part in held:
            holders[part].append(place)
    traits = [tuple(sorted(group.traits)) for group in periods.groups]
    keys = [(place, traits[group]) for place, group in zip(series.place.tolist(), series.group, strict=True)]
    row_of = {key: row for row, key in enumerate(keys)}

    rows, columns = [], []
    for column, (place, own_traits) in enumerate(keys):
        wider_groups = [wider for size in range(len(own_traits) + 1) for wider in combinations(own_traits, size)]
        for holder in holders[place]:
            for group in wider_groups:
                row = row_of.get((holder, group), column)
                if row != column:
                    rows.append(row)
                    columns.append(column)
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(keys), len(keys)))


class _Structure(NamedTuple):
    """How the series of a disease add up, and the label of each one's place with the name of its group."""

    parts: sparse.csr_array
    sums: list[NestedSum]
    names: list[tuple[str, str]]


class _Suppressed(NamedTuple):
    """Counts with stand-ins. The ends of their ranges have one more row, for the whole, as has `with_whole`."""

    counts: Array
    with_whole: Array
    low: Array
    high: Array


def _structure(periods: Periods, series: DiseaseSeries, places_held: list[set[int]]) -> _Structure:
    parts = _parts(periods, series, places_held)
    groups = [periods.groups[group] for group in series.group]
    names = [(periods.places[place].label, group.name) for place, group in zip(series.place, groups, strict=True)]
    return _Structure(parts, nested_sums(parts, np.array([not group.traits for group in groups])), names)


def _own_counts(counts: Array, parts: sparse.csr_array) -> Array:
    """What a total has beyond its parts is a count like any other, and is withheld if it is small."""
    missing = np.isnan(counts)
    own = np.nan_to_num(counts)
    # A total has more parts than any of its parts has, so in this order they are settled before it.
    part_counts = np.diff(parts.indptr)
    for part_count in np.unique(part_counts[part_counts > 0]):
        rows = np.flatnonzero(part_counts == part_count)
        own[rows] = np.where(missing[rows], 0, np.round(own[rows] - parts[rows] @ own, _DECIMALS))
    return own


def _suppressed(counts: Array, structure: _Structure, limit: int, unknown: Mask | None = None) -> _Suppressed:
    """`unknown` marks the counts that were withheld already. Like corrections, they are in no sum that is kept."""
    parts, sums, _ = structure
    missing = np.isnan(counts)
    own = _own_counts(counts, parts)
    guesses = np.nan_to_num(_with_stand_ins(np.where(missing, np.nan, own), limit))
    is_unknown = (own > 0) & (False if unknown is None else unknown)
    is_withheld = is_small(np.abs(own), limit) | is_unknown
    is_pooled = is_withheld & (own > 0) & ~is_unknown
    small_counts = np.where(is_pooled, np.round(own).clip(1, limit - 1), 0)
    pool = pooled(small_counts, np.where(is_pooled, guesses, 0), sums, limit)

    terms = np.concatenate([one.terms for one in sums])
    cells_of_whole = terms[terms < len(own)]

    def added_up(cells: Array) -> Array:
        return np.vstack([cells + parts @ cells, cells[cells_of_whole].sum(axis=0)])

    def end_of_range(if_positive: Array | int, if_negative: int, of_pools: Array) -> Array:
        cells = np.where(is_withheld, np.where(own > 0, if_positive, if_negative), own)
        ends = added_up(cells)
        rows = [one.series for one in sums]
        ends[rows] = added_up(np.where(is_pooled, 0, cells))[rows] + of_pools
        return ends

    values = added_up(np.where(is_pooled, pool.stand_ins, guesses))
    low = end_of_range(1, 1 - limit, pool.low)
    # A count that the file withholds stands at the middle of its range.
    high = end_of_range(np.maximum(limit - 1, 2 * own * is_unknown), -1, pool.high)
    # Without this, a true total of 5 could come out as 4.999...
    values = np.where(low == high, low, values)
    for sums_of_cells in (values, low, high):
        sums_of_cells[:-1][missing] = 0
    return _Suppressed(np.where(missing, np.nan, values[:-1]), values, low, high)


def _counts_by_kind(series: DiseaseSeries) -> dict[str, Array]:
    return {"confirmed": series.values, **series.companions}


def _rescaled(arrivals: Arrivals, day_of_end: Index, true: DiseaseSeries, safe: DiseaseSeries) -> Arrivals:
    """The reports of each period add up to its stand-in. Their delays stay, since the nowcast needs them."""
    period = np.minimum(np.searchsorted(day_of_end, arrivals.day), len(day_of_end) - 1)
    count = arrivals.count.copy()
    for kind, true_counts in _counts_by_kind(true).items():
        factors = np.nan_to_num(divide(_counts_by_kind(safe)[kind], true_counts), nan=1)
        entries = arrivals.kind == ARRIVAL_KINDS.index(kind)
        count[entries] *= factors[arrivals.region[entries], period[entries]]
    return replace(arrivals, count=count)


def _suppressed_series(series: DiseaseSeries, structure: _Structure, limit: int) -> DiseaseSeries:
    tests = None if series.out_of is None else _suppressed(series.out_of, structure, limit)
    out_of = tests.counts if tests else None
    if series.measure is Measure.COUNT:
        safe = _suppressed(series.values, structure, limit, series.withheld)
        values = safe.counts
    elif series.measure is Measure.SHARE and tests and series.out_of is not None:
        # A share and its denominator give the count.
        safe = _suppressed(np.round(series.values * series.out_of / 100), structure, limit, series.withheld)
        # A stand-in can equal the truth, so the shares to work out again are not found by comparing.
        is_open = ((safe.low < safe.high) | (tests.low < tests.high))[:-1]
        safe_shares = np.minimum(100 * divide(safe.counts, tests.counts), 100)
        values = np.where(is_open & (series.out_of > 0), safe_shares, series.values)
    else:
        return replace(series, out_of=out_of, notes=())

    withheld, ranges = series.withheld, None
    if (safe.low < safe.high).any():
        withheld = is_small(safe.counts, limit) | (False if withheld is None else withheld)
        rows = {name: row for row, name in enumerate([*structure.names, WHOLE])}
        ranges = CountRanges(rows, series.ends, safe.with_whole, safe.low, safe.high)
    companions = {role: _suppressed(new, structure, limit).counts for role, new in series.companions.items()}
    safe_series = replace(series, values=values, companions=companions, out_of=out_of)
    return replace(safe_series, withheld=withheld, ranges=ranges, notes=())


def suppress_periods(periods: Periods, limit: int) -> Periods:
    """Withhold the small counts of every disease, place and group.

    Parameters
    ----------
    periods
        What was known on the as-of date. Cut later, it could hold small counts again.
    limit
        Counts above 0 and under this are withheld. With 0 none is.

    Returns
    -------
    Periods
        With stand-ins, which `withheld` marks, and totals that hold them, whose `ranges` say how true they are.
        Notes can quote counts, and are left out.
    """
    if limit <= periods.suppressed:
        return periods
    places_held = _places_held(periods)
    diseases = []
    for every_series in periods.diseases:
        series = _one_breakdown(periods, every_series)
        safe = _suppressed_series(series, _structure(periods, series, places_held), limit)
        if series.arrivals:
            safe = replace(safe, arrivals=_rescaled(series.arrivals, series.ends - series.ends[0], series, safe))
        diseases.append(safe)
    return replace(periods, diseases=tuple(diseases), notes=(), set_aside=(), suppressed=limit)


def suppress_dataset(dataset: Dataset, limit: int) -> Dataset:
    """Withhold the small counts of one view. Its regions keep their true counts wherever those are not small.

    Parameters
    ----------
    dataset, limit
        As for `suppress_periods`.

    Returns
    -------
    Dataset
        The same regions and days, with stand-ins.
    """
    if limit <= dataset.subject.suppressed:
        return dataset
    periods = periods_of(dataset)
    (true,) = periods.diseases
    safe = _suppressed_series(true, _structure(periods, true, _places_held(periods)), limit)
    day = true.ends - dataset.start.toordinal()

    def by_day(by_period: Array) -> Array:
        spread = np.full(dataset.confirmed.shape, np.nan)
        spread[:, day] = by_period
        return spread

    totals = {}
    for kind, new in _counts_by_kind(safe).items():
        if kind != "confirmed" or dataset.values is None:
            totals[kind] = by_day(np.where(np.isnan(new), np.nan, np.nancumsum(new, axis=-1)))
    return replace(
        dataset,
        **totals,  # type: ignore[arg-type]
        values=None if dataset.values is None else by_day(safe.values),
        out_of=None if safe.out_of is None else by_day(safe.out_of),
        withheld=None if safe.withheld is None else by_day(1.0 * safe.withheld) == 1,
        ranges=safe.ranges,
        arrivals=_rescaled(dataset.arrivals, day, true, safe) if dataset.arrivals else None,
        completion=None,
        notes=tuple(note for note in dataset.notes if note.kind == "map"),
        subject=replace(dataset.subject, suppressed=limit),
    )
