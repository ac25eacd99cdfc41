"""What a column's values say about it, whatever its header. Arrays are shaped (rows, columns)."""

from functools import cache

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, Mask, lag, window_sum
from vsir_core.paths import DATA_FOLDER
from vsir_core.reading.cells.meanings import LEVELS, fold, meaning
from vsir_core.reading.cells.numbers import parse_numbers
from vsir_core.reading.layouts.table import Table

SAMPLED_ROWS = 50_000
# Bounds on the correlations of a moving sum's jumps. Tuned on simulated waves, and on 2020's countries.
_FEWEST_STEPS, _NEXT_DAY, _NEXT_WEEK, _SIGMAS = 30, -0.35, -0.33, 3


def cell_values(table: Table, columns: list[int], rows: Mask | None = None) -> Array:
    """A quick reading of the first rows, for comparing columns."""
    cells = table.cells[:SAMPLED_ROWS, columns] if rows is None else table.cells[rows][:SAMPLED_ROWS, columns]
    distinct, codes = np.unique(cells, return_inverse=True)
    decimal = "comma" if table.grid.delimiter == ";" else "point"
    return parse_numbers(table.grid.words[distinct], decimal, "")[0][codes].reshape(-1, len(columns))


def is_sum(total: Array, others: Array) -> bool:
    """Whether a series is, within 2%, the sum of others on nearly all days with counts."""
    compared = (total > 0) & (others > 0)
    return bool(compared.sum() > 1 and (np.abs(total - others)[compared] <= 0.02 * total[compared]).mean() >= 0.9)


def holds_its_own_sum(values: Array) -> bool:
    """Whether the largest column is the sum of all the others that are not copies of it."""
    largest = values[:, np.nansum(values, axis=0).argmax()]
    parts = values[:, [not is_sum(largest, column) for column in values.T]]
    return parts.shape[1] > 1 and is_sum(largest, np.nansum(parts, axis=1))


def is_fractional(values: Array) -> bool:
    return bool(2 * (values > np.floor(values)).sum() > (np.abs(values) > 0).sum())


def numbers_the_rows(values: Array) -> bool:
    known = np.sort(values[np.isfinite(values)])
    return len(known) >= 5 and bool((np.diff(known) > 0).mean() > 0.97 and (np.diff(known) == 1).mean() > 0.8)


def kind_of_steps(steps: Array, levels: Array) -> str | None:
    """Running totals hardly ever fall, and then only a little. New counts fall about as often as they rise."""
    falls = steps < 0
    if falls.sum() >= 3 and falls.mean() >= 0.25:
        return "new"
    # In a rising wave new counts fall less often, but far further than any revision of a total.
    if (-steps > 0.1 * levels).sum() >= max(10, 0.08 * len(steps)):
        return "new"
    slight = -steps[falls].sum() <= 0.06 * steps[~falls].sum() and (-steps[falls] < 0.05 * levels[falls]).any()
    return "cumulative" if len(steps) >= 8 and falls.mean() <= (0.12 if slight else 0.05) else None


def kind_of_series(values: Array) -> str | None:
    known = values[np.isfinite(values)]
    moved = np.diff(known) != 0
    return kind_of_steps(np.diff(known)[moved], known[:-1][moved])


def _correlation(values: Array, days: int) -> tuple[float, int]:
    pairs = np.isfinite(values * lag(values, days))
    later, earlier = values[pairs], lag(values, days)[pairs]
    size = float(np.linalg.norm(later) * np.linalg.norm(earlier))
    return float(np.dot(later, earlier)) / max(size, 1e-12), int(pairs.sum())


def is_moving_sum(daily: Array) -> bool:
    """Whether series shaped (regions, days) are sums over 7 days.

    A chance jump in a day's count is undone the next day. In a moving sum it stays, and is undone after a week.
    """
    steps = daily - lag(daily)
    jumps = steps - lag(window_sum(steps, 7), -3) / 7
    # Small counts move by rounding alone, and no single backlog may decide.
    jumps = np.where(window_sum(np.abs(jumps), 7) > 10, np.arcsinh(jumps / np.sqrt(np.abs(daily) + 1)), np.nan)
    (next_day, _), (next_week, pairs) = _correlation(jumps, 1), _correlation(jumps, 7)
    return pairs >= _FEWEST_STEPS and next_day > _NEXT_DAY and next_week < min(_NEXT_WEEK, -_SIGMAS / np.sqrt(pairs))


@cache
def _known_places() -> frozenset[str]:
    tables = pd.concat(pd.read_csv(DATA_FOLDER / f"{name}-regions.csv") for name in ("world", "china"))
    return frozenset(fold(name) for name in [*tables["region"], *"|".join(tables["other_names"]).split("|")])


def is_place(name: str) -> bool:
    return meaning(name).has(*LEVELS, "compass") or fold(name).replace("_", " ") in _known_places()
