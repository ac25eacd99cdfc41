"""How well each method finds R: in two simulations, against an agency, and on real trends."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import vsir_core as vsir
from benchmarks import outbreaks
from benchmarks.harness import REFERENCE
from vsir_core.datasets.dataset import Dataset

# Infections are reported this many days later on average, in the simulation.
DELAY = 8
FIRST_SCORED_DAY = 35


def coverage(
    beta: float, size: float | None, method: str = "vsir", interval: str = "calibrated", every: int = 1
) -> float:
    """The share of days on which the 95% interval holds the true beta, in the paper's own model."""
    dataset = outbreaks.sir(beta, size=size, every=every, regions=400)
    estimates = vsir.estimate(dataset, method=method, interval=interval, recoveries="reported")
    held = (estimates["beta_low"] <= beta) & (beta <= estimates["beta_high"])
    return float(held[~np.isnan(estimates["beta"])].mean())


@dataclass(frozen=True)
class Fidelity:
    error: float
    coverage: float


def in_real_time(step: int = 3, seed: int = 5, **options: Any) -> Fidelity:
    """Each day's R from the data cut there, against the R behind its reports, in a renewal simulation."""
    errors, held = [], []
    for shape in ("steps", "wave"):
        for start in (20, 500):
            dataset, truth = outbreaks.reported_late(shape, start, seed=seed)
            for day in range(FIRST_SCORED_DAY, dataset.days, step):
                estimates = vsir.estimate(dataset.until(dataset.date_of(day)), **options)
                r, low, high = (estimates[name][:, -1] for name in ("r", "r_low", "r_high"))
                errors += np.abs(r - truth[day - DELAY]).tolist()
                held += ((low <= truth[day - DELAY]) & (truth[day - DELAY] <= high)).tolist()
    return Fidelity(float(np.nanmean(errors)), float(np.mean(held)))


def against_the_agency(**options: Any) -> float:
    """The mean distance from the Robert Koch-Institut's published R."""
    table = pd.read_csv(REFERENCE / "rki-r.csv")
    dataset = Dataset.from_arrays(["Germany"], table["date"][0], table["new_cases"].cumsum().to_numpy())
    return float(np.nanmean(np.abs(vsir.estimate(dataset, **options)["r"][0] - table["published_r"].to_numpy())))


def wrong_side(dataset: Dataset, start: str, step: int = 1, **options: Any) -> tuple[int, float]:
    """The days on which last week and next week both moved clearly one way, and R's share on the other side of 1."""
    totals = pd.DataFrame(dataset.confirmed).interpolate(axis=1, limit_area="inside").to_numpy()
    wrong = []
    for day in range(max(dataset.index_of(start), 14), dataset.days - 7, step):
        before, last, following = np.diff(totals[:, [day - 14, day - 7, day, day + 7]]).T
        large = (before >= 50) & (last >= 50) & (following >= 50)
        rising = large & (last > 1.2 * before) & (following > 1.2 * last)
        falling = large & (1.2 * last < before) & (1.2 * following < last)
        r = vsir.estimate(dataset.until(dataset.date_of(day)), **options)["r"][:, -1]
        wrong += [*(r[rising] < 1), *(r[falling] > 1)]
    return len(wrong), float(np.mean(wrong))
