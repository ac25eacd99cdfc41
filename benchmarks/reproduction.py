"""How well each method finds R: in two simulations, against an agency's estimate, and on real trends.

`options` are fields of `Settings`, such as `method="trend"`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import vsir_core as vsir
from benchmarks import outbreaks
from benchmarks.harness import REFERENCE
from vsir_core.datasets.dataset import Dataset

# The mean time from infection to report in `outbreaks.reported_late`.
_REPORTING_DELAY_DAYS = 8
_FIRST_SCORED_DAY = 35
# A trend is clear when each of three weeks has this many cases, and each differs from the last by over this ratio.
_FEWEST_WEEKLY_CASES = 50
_CLEAR_RATIO = 1.2


@dataclass(frozen=True)
class Accuracy:
    """The mean absolute error of R, and the share of days on which its 95% interval holds the truth."""

    error: float
    coverage: float


def beta_coverage(
    beta: float,
    size: float | None,
    method: str = "vsir",
    interval: str = "calibrated",
    every: int = 1,
) -> float:
    """The share of days on which the 95% interval holds the true beta, in the paper's own model.

    `beta`, `size` and `every` are those of `outbreaks.sir`.
    """
    dataset = outbreaks.sir(beta, size=size, every=every, regions=400)
    estimates = vsir.estimate(dataset, method=method, interval=interval, recoveries="reported")
    covered = (estimates["beta_low"] <= beta) & (beta <= estimates["beta_high"])
    estimated = ~np.isnan(estimates["beta"])
    return float(covered[estimated].mean())


def real_time_accuracy(step: int = 3, seed: int = 5, **options: Any) -> Accuracy:
    """Compare R, from the data cut every `step` days, with the true R behind those reports in a renewal simulation."""
    errors: list[float] = []
    covered: list[bool] = []
    for shape in ("steps", "wave"):
        for first_incidence in (20, 500):
            dataset, true_r_by_day = outbreaks.reported_late(shape, first_incidence, seed=seed)
            for day in range(_FIRST_SCORED_DAY, dataset.days, step):
                estimates = vsir.estimate(dataset.until(dataset.date_of(day)), **options)
                r = estimates["r"][:, -1]
                r_low = estimates["r_low"][:, -1]
                r_high = estimates["r_high"][:, -1]
                true_r = true_r_by_day[day - _REPORTING_DELAY_DAYS]
                errors.extend(np.abs(r - true_r))
                covered.extend((r_low <= true_r) & (true_r <= r_high))
    return Accuracy(float(np.nanmean(errors)), float(np.mean(covered)))


def distance_from_rki(**options: Any) -> float:
    """The mean absolute difference from the R that the Robert Koch-Institut published for Germany."""
    table = pd.read_csv(REFERENCE / "rki-r.csv")
    confirmed = table["new_cases"].cumsum().to_numpy()
    dataset = Dataset.from_arrays(["Germany"], table["date"][0], confirmed)
    r = vsir.estimate(dataset, **options)["r"][0]
    return float(np.nanmean(np.abs(r - table["published_r"].to_numpy())))


def wrong_side_of_one(dataset: Dataset, start: str, step: int = 1, **options: Any) -> tuple[int, float]:
    """How often R in real time contradicts a trend that was clear in the last week and went on in the next.

    Returns
    -------
    tuple
        The number of such days over all regions, taking every `step` days from `start`, and the share of them on
        which R was below 1 in a rise or above 1 in a fall.
    """
    confirmed = pd.DataFrame(dataset.confirmed).interpolate(axis=1, limit_area="inside").to_numpy()
    first_day = max(dataset.index_of(start), 14)
    contradicted: list[bool] = []
    for day in range(first_day, dataset.days - 7, step):
        week_before = confirmed[:, day - 7] - confirmed[:, day - 14]
        last_week = confirmed[:, day] - confirmed[:, day - 7]
        next_week = confirmed[:, day + 7] - confirmed[:, day]
        enough_cases = np.min([week_before, last_week, next_week], axis=0) >= _FEWEST_WEEKLY_CASES
        rising = (last_week > _CLEAR_RATIO * week_before) & (next_week > _CLEAR_RATIO * last_week)
        falling = (_CLEAR_RATIO * last_week < week_before) & (_CLEAR_RATIO * next_week < last_week)

        r = vsir.estimate(dataset.until(dataset.date_of(day)), **options)["r"][:, -1]
        contradicted.extend(r[enough_cases & rising] < 1)
        contradicted.extend(r[enough_cases & falling] > 1)
    return len(contradicted), float(np.mean(contradicted))
