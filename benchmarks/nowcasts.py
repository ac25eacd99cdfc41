"""The nowcast against what the counts came to, each day replayed with the reports known by then."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

import vsir_core as vsir
from benchmarks.harness import REFERENCE
from vsir_core.arrays import carry_forward
from vsir_core.datasets.dataset import Dataset
from vsir_core.forecasts.weekly_quantiles import level

# Those of the German nowcast hub (Wolffram et al. 2023).
HUB_LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])


class Score(NamedTuple):
    n: int
    wis: float
    error: float  # of the median
    uncorrected: float
    coverage_50: float
    coverage_95: float


def score(dataset: Dataset, days: Iterable[date], periods: int, least: int = 0) -> Score:
    """Of the weekly sums that end on each of the last periods, where they came to `least` or more."""
    totals, rows = np.nan_to_num(carry_forward(dataset.confirmed)), []
    for day in days:
        made = vsir.nowcast(dataset.until(day), sum=7)
        ends = made.ends[-periods:]
        rows.append((made.quantiles[:, -periods:], made.reported[:, -periods:], totals[:, ends] - totals[:, ends - 7]))
    quantiles, reported, final = map(np.array, zip(*rows, strict=True))
    scored = final >= least
    miss = final[scored, None] - quantiles[scored][:, [level(probability) for probability in HUB_LEVELS]]
    wis = 2 * np.maximum(HUB_LEVELS * miss, (HUB_LEVELS - 1) * miss).mean()
    held = (((miss[:, low] >= 0) & (miss[:, -1 - low] <= 0)).mean() for low in (2, 0))
    return Score(len(miss), wis, np.abs(miss[:, 3]).mean(), np.abs(final - reported)[scored].mean(), *held)


def _days(first: str, last: str, every: int) -> Sequence[date]:
    return list(pd.date_range(first, last, freq=f"{every}D").date)


def germany(every: int = 1) -> Score:
    dataset = vsir.load(REFERENCE / "late-reports" / "germany-hospitalisations.csv")
    return score(dataset, _days("2021-11-22", "2022-04-29", every), 29)


def puerto_rico(every: int = 7) -> Score:
    dataset = vsir.load(REFERENCE / "late-reports" / "puerto-rico-dengue.csv")
    return score(dataset, _days("1992-01-06", "2010-08-02", every), 3)


def taiwan(every: int = 8) -> Score:
    return score(vsir.load("dengue"), _days("2000-01-01", "2024-06-01", every), 4, least=10)
