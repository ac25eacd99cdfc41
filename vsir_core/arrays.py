"""Small operations on arrays that have time on the last axis.

A "day" is a position on that axis, counted from 0, and NaN is a missing value. Unless it says otherwise, each
function takes any leading axes, such as regions or draws, and returns an array of the shape that it was given.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]
Index = NDArray[np.intp]

DAYS_PER_WEEK = 7


def lag(values: Array, days: int = 1, fill: float = np.nan) -> Array:
    """Shift a series in time.

    Parameters
    ----------
    values
        The series.
    days
        How far to look back. A negative number looks ahead.
    fill
        The value of days that would look beyond the series.

    Returns
    -------
    Array
        On each day, the value `days` earlier. With 0 days this is `values` itself, not a copy.
    """
    if days == 0:
        return values
    shifted = np.full(values.shape, fill, dtype=float)
    if days > 0:
        shifted[..., days:] = values[..., :-days]
    else:
        shifted[..., :days] = values[..., -days:]
    return shifted


def change(cumulative: Array, days: int = 1) -> Array:
    """Turn running totals into new counts.

    Parameters
    ----------
    cumulative
        The running totals.
    days
        The length of the period to count over.

    Returns
    -------
    Array
        The rise over the period that ends on each day, and NaN on the first `days` days.
    """
    return cumulative - lag(cumulative, days)


def window_dot(values: Array, weights: Sequence[float] | Array) -> Array:
    """Take a weighted sum over the window that ends on each day.

    Parameters
    ----------
    values
        The series.
    weights
        One for each day of the window, the oldest first.

    Returns
    -------
    Array
        The sums. They are NaN where the window has a missing day, or begins before the series.
    """
    width = len(weights)
    total = np.full(values.shape, np.nan)
    if values.shape[-1] >= width:
        windows = np.lib.stride_tricks.sliding_window_view(values, width, axis=-1)
        total[..., width - 1 :] = np.einsum("...k,k->...", windows, np.asarray(weights, dtype=float))
    return total


def window_sum(values: Array, days: int) -> Array:
    """Sum over the window that ends on each day.

    Parameters
    ----------
    values
        The series.
    days
        The length of the window.

    Returns
    -------
    Array
        The sums. They are NaN where the window has a missing day, or begins before the series.
    """
    return window_dot(values, np.ones(days))


def window_nansum(values: Array, before: int, after: int = 0) -> Array:
    """Sum over a window around each day, skipping missing days as `np.nansum` does.

    Parameters
    ----------
    values
        The series.
    before
        The days of the window before the day itself. The week that ends on each day has 6.
    after
        The days of the window after it.

    Returns
    -------
    Array
        The sums, which are 0 where the window has no value.
    """
    days = values.shape[-1]
    padded = np.zeros((*values.shape[:-1], before + days + after))
    np.copyto(padded[..., before : before + days], values, where=~np.isnan(values))
    return window_sum(padded, before + after + 1)[..., before + after :]


def window_nanmean(values: Array, days: int, fill: float = np.nan) -> Array:
    """Average over the window that ends on each day, skipping missing days.

    Parameters
    ----------
    values
        The series.
    days
        The length of the window, with the day itself.
    fill
        The result where the window has no value.

    Returns
    -------
    Array
        The means.
    """
    total = window_nansum(values, before=days - 1)
    days_with_a_value = window_nansum(np.isfinite(values).astype(float), before=days - 1)
    return divide(total, days_with_a_value, fill)


def divide(numerator: Array | float, denominator: Array, fill: float = np.nan) -> Array:
    """Divide where the denominator is positive, with no warning about the rest.

    Parameters
    ----------
    numerator, denominator
        They are broadcast against each other.
    fill
        The result where the denominator is zero, negative or NaN.

    Returns
    -------
    Array
        The quotients.
    """
    quotient = np.full(np.broadcast(numerator, denominator).shape, fill, dtype=float)
    return np.divide(numerator, denominator, out=quotient, where=denominator > 0)


def weighted_mix(first: Array, second: Array, share: Array) -> Array:
    """Take a weighted mean of two series, of which one without weight may be missing.

    Parameters
    ----------
    first, second
        The series.
    share
        The weight of the first, from 0 to 1.

    Returns
    -------
    Array
        `share * first + (1 - share) * second`, but exactly `first` at a share of 1 and `second` at 0.
    """
    mix = share * first + (1 - share) * second
    mix = np.where(share == 0, second, mix)
    return np.where(share == 1, first, mix)


def log(values: Array) -> Array:
    """Take the natural logarithm, with no warning about values that have none.

    Parameters
    ----------
    values
        Any numbers.

    Returns
    -------
    Array
        The logarithm of positive values, and NaN for the others.
    """
    return np.log(values, out=np.full(values.shape, np.nan), where=values > 0)


def last_true_day(mask: Mask) -> Index:
    """Find the last day so far on which a condition held.

    Parameters
    ----------
    mask
        Whether the condition holds on each day.

    Returns
    -------
    Index
        For each day, the last such day up to and including it, or -1 if there is none.
    """
    true_days = np.where(mask, np.arange(mask.shape[-1]), -1)
    return np.maximum.accumulate(true_days, axis=-1)


def previous_true_day(mask: Mask) -> Index:
    """Find the last earlier day on which a condition held.

    Parameters
    ----------
    mask
        Whether the condition holds on each day.

    Returns
    -------
    Index
        For each day, the last such day before it, or -1 if there is none.
    """
    previous = np.full(mask.shape, -1, dtype=np.intp)
    previous[..., 1:] = last_true_day(mask)[..., :-1]
    return previous


def next_true_day(mask: Mask) -> Index:
    """Find the next day on which a condition holds.

    Parameters
    ----------
    mask
        Whether the condition holds on each day.

    Returns
    -------
    Index
        For each day, the first such day from that day on, or the number of days if there is none.
    """
    counted_from_the_end = last_true_day(mask[..., ::-1])[..., ::-1]
    return mask.shape[-1] - 1 - counted_from_the_end


def ever_true(mask: Mask) -> Mask:
    """Tell whether a condition has held on any day so far.

    Parameters
    ----------
    mask
        Whether the condition holds on each day.

    Returns
    -------
    Mask
        True from the first day on which it holds.
    """
    return np.logical_or.accumulate(mask, axis=-1)


def run_length(mask: Mask) -> Index:
    """Count for how many days in a row a condition has held.

    Parameters
    ----------
    mask
        Whether the condition holds on each day.

    Returns
    -------
    Index
        The length of the run that ends on each day, which is 0 where the condition fails.
    """
    return np.arange(mask.shape[-1]) - last_true_day(~mask)


def days_with_any_value(values: Array) -> Index:
    """List the days on which at least one row has a value.

    Parameters
    ----------
    values
        Shaped (rows, days).

    Returns
    -------
    Index
        Those days, in order.
    """
    return np.flatnonzero(np.isfinite(values).any(axis=0))


def on_day(values: NDArray[Any], days: Index) -> Array:
    """Pick one value from each row.

    Parameters
    ----------
    values
        Shaped (rows, days).
    days
        The day to pick in each row, shaped (rows,).

    Returns
    -------
    Array
        Shaped (rows,), and NaN where the day lies outside the series.
    """
    in_range = (days >= 0) & (days < values.shape[-1])
    picked = values[np.arange(len(days)), np.where(in_range, days, 0)]
    return np.where(in_range, picked, np.nan)


def carry_forward(values: Array) -> Array:
    """Fill each missing day with the last value before it.

    Parameters
    ----------
    values
        The series.

    Returns
    -------
    Array
        The filled series. Days before the first value stay NaN.
    """
    source_day = np.maximum(last_true_day(~np.isnan(values)), 0)
    return np.take_along_axis(values, source_day, axis=-1)


def interpolate(values: Array) -> Array:
    """Fill the missing days between two values along a straight line, which keeps a rising series rising.

    Parameters
    ----------
    values
        The series.

    Returns
    -------
    Array
        The filled series, which may be `values` itself. Days before the first value and after the last stay NaN.
    """
    known = ~np.isnan(values)
    if known.all() or not known.any():
        return values
    days = values.shape[-1]
    day_before = np.maximum(last_true_day(known), 0)
    day_after = np.minimum(next_true_day(known), days - 1)
    value_before = np.take_along_axis(values, day_before, axis=-1)
    value_after = np.take_along_axis(values, day_after, axis=-1)
    days_into_gap = np.arange(days) - day_before
    gap_days = np.maximum(day_after - day_before, 1)
    return value_before + (value_after - value_before) * days_into_gap / gap_days
