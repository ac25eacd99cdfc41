"""Columns as integer codes, on which the reader does its counting and grouping."""

import numpy as np
import pandas as pd

# Codes are multiplied together only while the product fits in 64 bits.
_LARGEST_CODE = 2**62
_MAX_QUICKLY_HASHED = 100_000


def combine_codes(*columns: np.ndarray) -> np.ndarray:
    """Give each distinct combination of values a code.

    Parameters
    ----------
    *columns
        Integers that are not negative, each shaped (rows,).

    Returns
    -------
    np.ndarray
        One code for each row. They count from 0, in order of first appearance.
    """
    combined = columns[0].astype(np.int64)
    if not len(combined):
        return combined
    size = int(combined.max()) + 1
    for column in columns[1:]:
        column_size = int(column.max()) + 1
        if size * column_size > _LARGEST_CODE:
            combined, distinct = pd.factorize(combined)
            size = len(distinct)
        combined *= column_size
        combined += column
        size *= column_size
    if _MAX_QUICKLY_HASHED < size <= 4 * len(combined):
        return _numbered_by_first_row(combined, size)
    return pd.factorize(combined)[0]


def _numbered_by_first_row(values: np.ndarray, size: int) -> np.ndarray:
    """As `pd.factorize` for values below `size`, and several times quicker when millions of them are distinct."""
    rows = np.arange(len(values))
    first_row_of_value = np.full(size, len(values))
    np.minimum.at(first_row_of_value, values, rows)
    first_row = first_row_of_value[values]
    return (np.cumsum(first_row == rows) - 1)[first_row]


def count_distinct(*columns: np.ndarray) -> int:
    """Count the distinct combinations of values.

    Parameters
    ----------
    *columns
        Integers that are not negative, each shaped (rows,).

    Returns
    -------
    int
        How many rows differ from each other.
    """
    return int(combine_codes(*columns).max(initial=-1)) + 1


def first_rows(codes: np.ndarray) -> np.ndarray:
    """Find where each code first appears.

    Parameters
    ----------
    codes
        As `combine_codes` gives them: from 0, in order of first appearance.

    Returns
    -------
    np.ndarray
        One row for each code.
    """
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
