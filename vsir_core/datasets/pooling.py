"""Keep the sums of withheld counts true, as far as that pins none of them down.

Only sums that nest are kept: a place, its parent, and so on up to the whole. Two that overlapped could be subtracted.
From the bottom up, each is given a range that holds the truth, and that is a single number where it safely can be.
From the top down, the stand-ins are then moved to fit. They depend on the ranges alone, so they tell no more.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from vsir_core.arrays import Array, Index, Mask, divide


class NestedSum(NamedTuple):
    """A sum of the cells of some series, and of narrower sums. All are rows of the arrays in `pooled`.

    Attributes
    ----------
    series
        The series whose value it is. That of the whole is one past the last.
    terms
        The rows that it adds up. Those of the cells come first in the arrays, and then one for each sum in turn.
    """

    series: int
    terms: Index


class Pooled(NamedTuple):
    """The withheld part of the counts.

    Attributes
    ----------
    stand_ins
        For each series' own cell, shaped (series, periods).
    low, high
        The range of each nested sum, shaped (sums, periods).
    """

    stand_ins: Array
    low: Array
    high: Array


def nested_sums(parts: sparse.csr_array, is_everyone: Mask) -> list[NestedSum]:
    """Choose the sums to keep.

    Parameters
    ----------
    parts
        Shaped (series, series), with a 1 where the row's series holds the cases of the column's.
    is_everyone
        Which series are of no one group. The groups of a parent cut across its places, so they are not kept.

    Returns
    -------
    list of NestedSum
        Each after its terms, and the whole last. A total that overlaps a narrower one is left out.
    """
    series_count = len(is_everyone)
    part_counts = np.diff(parts.indptr)
    widest_holder = np.arange(series_count)
    cells_in = np.ones(2 * series_count, dtype=int)
    sums: list[NestedSum] = []
    for series in np.argsort(part_counts, kind="stable").tolist():
        if not part_counts[series] or not is_everyone[series]:
            continue
        cells = np.append(parts.indices[parts.indptr[series] : parts.indptr[series + 1]], series)
        terms = np.unique(widest_holder[cells])
        if cells_in[terms].sum() == len(cells):
            row = series_count + len(sums)
            widest_holder[cells] = row
            cells_in[row] = len(cells)
            sums.append(NestedSum(series, terms))
    # What an overlapping total has beyond its parts may be counted in another too.
    is_counted_once = (widest_holder >= series_count) | (part_counts == 0)
    return [*sums, NestedSum(series_count, np.unique(widest_holder[is_counted_once]))]


def _range_to_tell(true: Array, lows: Array, highs: Array, limit: int) -> tuple[Array, Array]:
    """The range of a sum, from those of its terms, which are shaped (terms, periods)."""
    is_open = lows < highs
    least, most = lows.sum(axis=0), highs.sum(axis=0)
    # The least sum would pin every term down, so it shares a range with the next, and so does the most.
    # What is left once the exact terms are subtracted is a count like any other, and is not told if it is small.
    top_of_lowest = np.maximum(least + 1, np.where(is_open, 0, lows).sum(axis=0) + limit - 1)
    foot_of_highest = most - 1
    cases = [(is_open.sum(axis=0) < 2) | (top_of_lowest >= foot_of_highest), true <= top_of_lowest]
    cases.append(true >= foot_of_highest)
    return np.select(cases, [least, least, foot_of_highest], true), np.select(cases, [most, top_of_lowest, most], true)


def _moved_to(total: Array, guesses: Array, lows: Array, highs: Array) -> Array:
    """Move the terms so that they add up to a total, each by the same share of the room that its range leaves."""
    lacking = total - guesses.sum(axis=0)
    room = np.where(lacking > 0, highs - guesses, guesses - lows)
    return np.asarray(guesses + lacking * np.nan_to_num(divide(room, room.sum(axis=0))))


def pooled(small_counts: Array, first_guesses: Array, sums: list[NestedSum], limit: int) -> Pooled:
    """Fit the stand-ins to the sums.

    Parameters
    ----------
    small_counts
        The true counts that are withheld, and 0 elsewhere, shaped (series, periods).
    first_guesses
        Stand-ins for them that do not depend on them, and 0 elsewhere.
    sums
        From `nested_sums`.
    limit
        The counts are whole numbers under this.

    Returns
    -------
    Pooled
        Stand-ins whose every nested sum lies in its range.
    """
    series_count = len(small_counts)
    room_for_sums = [(0, len(sums)), (0, 0)]
    true = np.pad(small_counts, room_for_sums)
    guess = np.pad(first_guesses, room_for_sums)
    low = 1.0 * (true > 0)
    high = low * (limit - 1)

    rows_and_terms = [(series_count + number, one.terms) for number, one in enumerate(sums)]
    for row, terms in rows_and_terms:
        true[row] = true[terms].sum(axis=0)
        low[row], high[row] = _range_to_tell(true[row], low[terms], high[terms], limit)
        guessed = guess[terms].sum(axis=0)
        guess[row] = np.where((low[row] < guessed) & (guessed < high[row]), guessed, (low[row] + high[row]) / 2)
    for row, terms in reversed(rows_and_terms):
        guess[terms] = _moved_to(guess[row], guess[terms], low[terms], high[terms])
    return Pooled(guess[:series_count], low[series_count:], high[series_count:])
