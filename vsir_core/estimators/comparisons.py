"""Comparing regions, dates and settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import hypot

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, Index, divide, mixed, on_day, upcoming
from vsir_core.datasets.dataset import Dataset
from vsir_core.estimators.estimates import DailyEstimates, estimate
from vsir_core.estimators.registry import get_method
from vsir_core.estimators.vsir import end_shrinkage
from vsir_core.settings import PAPER_DURATIONS, SMOOTHINGS, Day, Settings, as_day

ALTERNATIVES = {"duration": PAPER_DURATIONS, "window": (3, 5, 7, 14), "smoothing": SMOOTHINGS}


@dataclass(frozen=True)
class ROnDay:
    """One region's R on one day."""

    region: str
    day: date
    r: float
    low: float
    high: float


def reading(estimates: DailyEstimates, region: str, day: date) -> ROnDay:
    days = np.full(len(estimates.regions), estimates.dataset.index_of(day))
    row = estimates.dataset.rows[region]
    return ROnDay(region, day, *(float(on_day(estimates[name], days)[row]) for name in ("r", "r_low", "r_high")))


def difference(first: ROnDay, second: ROnDay) -> tuple[float, float, float]:
    """first - second with its 95% interval, from the two lopsided intervals (the MOVER method).

    The two are taken as independent, which errs towards "no difference" for overlapping windows.
    """
    gap = first.r - second.r
    low = gap - hypot(first.r - first.low, second.high - second.r)
    return gap, low, gap + hypot(first.high - first.r, second.r - second.low)


def weekly_change(estimates: DailyEstimates, days: Index) -> Array:
    """R's change in percent over the week to each region's day, with both values on that day's basis."""
    series, settings = estimates.fit.series, estimates.settings
    books, pool = (series.get(name, series["r"]) for name in ("r_reported", "r_duration"))
    paper = on_day(estimates.basis.paper, days)
    # Smoothing pulls the paper's last day down, which would show as a fall against any earlier day.
    provisional = (days == estimates.counts.last) & (settings.method == "vsir")
    shrinkage = np.where(provisional, [end_shrinkage(w, settings.smoothing) for w in estimates.windows.tolist()], 1)
    now = mixed(on_day(books, days) / shrinkage, on_day(pool, days), paper)
    return 100 * (divide(now, mixed(on_day(books, days - 7), on_day(pool, days - 7), paper)) - 1)


def group_means(estimates: DailyEstimates, groups: Mapping[str, Sequence[str]], dates: Sequence[date]) -> pd.DataFrame:
    """The mean and sd of R over each group's regions that have an estimate. Totals are left out."""
    dataset, rows = estimates.dataset, []
    for name, members in groups.items():
        present = [region for region in members if region in dataset.rows]
        totals = dataset.select(present).totals if present and dataset.totals else ()
        chosen = [dataset.rows[region] for region in present if region not in totals]
        for day in dates:
            r = pd.Series(on_day(estimates["r"][chosen], np.full(len(chosen), dataset.index_of(day))), dtype=float)
            rows.append((name, day, r.count(), r.mean(), r.std()))
    return pd.DataFrame(rows, columns=["group", "date", "regions", "mean", "sd"])


def sensitivity(dataset: Dataset, settings: Settings, name: str) -> dict[float, DailyEstimates]:
    """Estimates with one of ALTERNATIVES varied; by vSIR if the method is slow or does not read it."""
    method = get_method(settings.method)
    if method.slow or name not in method.options:
        settings = settings.but(method="vsir")
    return {value: estimate(dataset, settings.but(**{name: value})) for value in ALTERNATIVES[name]}


def decline_table(estimates: DailyEstimates, dates: Sequence[Day]) -> pd.DataFrame:
    """The first date is compared with the mean of the first three estimates, as in the paper."""
    r = estimates["r"]
    first = upcoming(~np.isnan(r))[:, 0]
    levels: list[Array] = [np.mean([on_day(r, first + offset) for offset in range(3)], axis=0)]
    levels += [on_day(r, estimates.days_on(day)) for day in dates]
    falls = {str(as_day(day)): 100 * (1 - divide(levels[k + 1], levels[k])) for k, day in enumerate(dates)}
    return pd.DataFrame({"region": estimates.regions, **falls})
