"""What a column's values say about it, whatever its header."""

from functools import cache

import numpy as np
import pandas as pd

from vsir_core.arrays import DAYS_PER_WEEK, Array, Mask, lag, window_sum
from vsir_core.datasets.questions import QuestionError, Remedy
from vsir_core.paths import DATA_FOLDER
from vsir_core.reading.asking import ask, either
from vsir_core.reading.cells.meanings import LEVELS, fold, meaning
from vsir_core.reading.cells.numbers import read_numbers
from vsir_core.reading.layouts.table import Table

# Columns are compared on their first rows only.
SAMPLED_ROWS = 50_000
_SUM_TOLERANCE = 0.02
# Bounds on the correlations of a moving sum's jumps. Tuned on simulated waves, and on 2020's countries.
_MIN_PAIRS_A_WEEK_APART = 30
_MIN_NEXT_DAY_CORRELATION = -0.35
_MAX_NEXT_WEEK_CORRELATION = -0.33
_STANDARD_ERRORS = 3
# Smaller jumps in a week may come from rounding alone.
_MIN_WEEKLY_JUMPS = 10


def cell_values(table: Table, columns: list[int], rows: Mask | None = None) -> Array:
    """Read the first rows of some columns as numbers, without asking anything.

    Parameters
    ----------
    table
        The table.
    columns
        Indices of its columns.
    rows
        Which rows to consider, by default all.

    Returns
    -------
    Array
        Shaped (rows, columns), with NaN where a cell holds no number.
    """
    sampled = np.arange(min(len(table.lines), SAMPLED_ROWS)) if rows is None else np.flatnonzero(rows)[:SAMPLED_ROWS]
    codes, distinct = pd.factorize(table.cells[sampled[:, None], columns].ravel())
    words = table.grid.words[distinct]
    has_decimal_commas = table.grid.delimiter == ";" and not any("." in word for word in words)
    numbers = read_numbers(words, "comma" if has_decimal_commas else "point", "")
    return numbers.values[codes].reshape(-1, len(columns))


def is_sum(total: Array, sum_of_parts: Array) -> bool:
    """Tell whether two series agree, within 2%, on nearly all rows where both have cases.

    Parameters
    ----------
    total, sum_of_parts
        Series of one shape.

    Returns
    -------
    bool
        False if they have fewer than two such rows.
    """
    compared = (total > 0) & (sum_of_parts > 0)
    agrees = np.abs(total - sum_of_parts)[compared] <= _SUM_TOLERANCE * total[compared]
    return bool(compared.sum() > 1 and agrees.mean() >= 0.9)


def holds_its_own_sum(values: Array) -> bool:
    """Tell whether the largest column is the sum of all the others that are not copies of it.

    Parameters
    ----------
    values
        Shaped (rows, columns).

    Returns
    -------
    bool
        True only with at least two such parts.
    """
    largest = values[:, np.nansum(values, axis=0).argmax()]
    parts = values[:, [not is_sum(largest, column) for column in values.T]]
    return parts.shape[1] > 1 and is_sum(largest, np.nansum(parts, axis=1))


def is_fractional(values: Array) -> bool:
    """Tell whether most of the values that are not zero have decimals, as no count does.

    Parameters
    ----------
    values
        In any shape.

    Returns
    -------
    bool
        The answer.
    """
    return bool(2 * (values > np.floor(values)).sum() > (np.abs(values) > 0).sum())


def numbers_the_rows(values: Array) -> bool:
    """Tell whether a column holds serial numbers.

    Parameters
    ----------
    values
        In any order and shape.

    Returns
    -------
    bool
        True if there are five or more, nearly all distinct, and most one apart.
    """
    steps = np.diff(np.sort(values[np.isfinite(values)]))
    return len(steps) >= 4 and bool((steps > 0).mean() > 0.97 and (steps == 1).mean() > 0.8)


def kind_of_steps(steps: Array, starts: Array) -> str | None:
    """Tell running totals, which hardly ever fall, from new counts, which fall about as often as they rise.

    Parameters
    ----------
    steps
        The changes from one report to the next, without those of zero.
    starts
        The value from which each started.

    Returns
    -------
    str or None
        "new" or "cumulative", or None if the steps do not show which.
    """
    falls = steps < 0
    if falls.sum() >= 3 and falls.mean() >= 0.25:
        return "new"
    # In a rising wave new counts fall less often, but far further than any revision of a total.
    steep_falls = -steps > 0.1 * starts
    if steep_falls.sum() >= max(10, 0.08 * len(steps)):
        return "new"
    falls_are_small = -steps[falls].sum() <= 0.06 * steps[~falls].sum()
    look_like_revisions = falls_are_small and (-steps[falls] < 0.05 * starts[falls]).any()
    allowed_share_of_falls = 0.12 if look_like_revisions else 0.05
    return "cumulative" if len(steps) >= 8 and falls.mean() <= allowed_share_of_falls else None


def kind_of_series(values: Array) -> str | None:
    """Apply `kind_of_steps` to one series.

    Parameters
    ----------
    values
        In order of time, with NaN for a gap.

    Returns
    -------
    str or None
        As `kind_of_steps`.
    """
    reports = values[np.isfinite(values)]
    moved = np.diff(reports) != 0
    return kind_of_steps(np.diff(reports)[moved], reports[:-1][moved])


def _autocorrelation(values: Array, days: int) -> tuple[float, int]:
    """At this lag, with the number of pairs that it rests on."""
    is_pair = np.isfinite(values * lag(values, days))
    later, earlier = values[is_pair], lag(values, days)[is_pair]
    scale = float(np.linalg.norm(later) * np.linalg.norm(earlier))
    return float(np.dot(later, earlier)) / max(scale, 1e-12), int(is_pair.sum())


def is_moving_sum(daily: Array) -> bool:
    """Tell whether daily values are sums over 7 days.

    A chance jump in a day's count is undone the next day. In a moving sum it stays, and is undone after a week.

    Parameters
    ----------
    daily
        Shaped (series, days).

    Returns
    -------
    bool
        True only on clear evidence.
    """
    steps = daily - lag(daily)
    centred_mean_step = lag(window_sum(steps, DAYS_PER_WEEK), -(DAYS_PER_WEEK // 2)) / DAYS_PER_WEEK
    jumps = steps - centred_mean_step
    # The arcsinh keeps a single backlog from deciding.
    scaled_jumps = np.arcsinh(jumps / np.sqrt(np.abs(daily) + 1))
    scaled_jumps = np.where(window_sum(np.abs(jumps), DAYS_PER_WEEK) > _MIN_WEEKLY_JUMPS, scaled_jumps, np.nan)
    next_day, _ = _autocorrelation(scaled_jumps, 1)
    next_week, pairs = _autocorrelation(scaled_jumps, DAYS_PER_WEEK)
    if pairs < _MIN_PAIRS_A_WEEK_APART:
        return False
    beyond_chance = -_STANDARD_ERRORS / np.sqrt(pairs)
    return bool(next_day > _MIN_NEXT_DAY_CORRELATION and next_week < min(_MAX_NEXT_WEEK_CORRELATION, beyond_chance))


def moving_sums_question(evidence: str) -> QuestionError:
    """Ask about values that seem to be moving sums.

    Parameters
    ----------
    evidence
        The start of the sentence, such as "the values move like".

    Returns
    -------
    QuestionError
        To be raised.
    """
    cause = f"{evidence} moving sums over 7 days or more, which will not do: added up, they count each case many times."
    asks = "Does another column hold the cases, are these new cases or running totals after all, or a level?"
    advice = "Give the counts of single days. If these are no moving sums, say what they are with {}, or see {} and {}."
    remedies = either("counts"), Remedy("columns", "confirmed"), Remedy("measure", options=("level",))
    return ask(cause, asks, *remedies, advice=advice).assuming(Remedy("counts", options=("new",)))


@cache
def _known_places() -> frozenset[str]:
    tables = pd.concat(pd.read_csv(DATA_FOLDER / f"{name}-regions.csv") for name in ("world", "china"))
    other_names = "|".join(tables["other_names"]).split("|")
    return frozenset(fold(name) for name in [*tables["region"], *other_names])


def is_place(name: str) -> bool:
    """Tell whether a name is surely that of a place.

    Parameters
    ----------
    name
        A header or a label.

    Returns
    -------
    bool
        True for a country, a Chinese province, or a name with a word such as "district" or "north".
    """
    return meaning(name).has(*LEVELS, "compass") or fold(name).replace("_", " ") in _known_places()
