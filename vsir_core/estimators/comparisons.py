"""Comparing R between regions, dates and settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import hypot
from typing import NamedTuple

import numpy as np
import pandas as pd

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index, divide, next_true_day, on_day, weighted_mix
from vsir_core.datasets.dataset import Dataset
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.estimators.fitting import estimate
from vsir_core.estimators.registry import get_method, why_no_r
from vsir_core.estimators.shared.gains import end_shrinkage
from vsir_core.settings import PAPER_DURATIONS, SMOOTHINGS, Day, Settings, as_day

# The settings that a sensitivity analysis can vary, and the values in days that it tries.
SENSITIVITY_VALUES = {
    "duration": PAPER_DURATIONS,
    "window": (3, 5, 7, 14),
    "smoothing": SMOOTHINGS,
}
# Sun et al. (2020) measure the first decline of R from its mean over this many days at the start.
_STARTING_DAYS = 3


@dataclass(frozen=True)
class ROnDay:
    """One region's R on one day.

    Attributes
    ----------
    region
        The region's name.
    day
        The date.
    r
        The estimate, or NaN if there is none.
    low, high
        The ends of its 95% interval.
    """

    region: str
    day: date
    r: float
    low: float
    high: float


class Difference(NamedTuple):
    """One value of R less another.

    Attributes
    ----------
    estimate
        The difference of the two estimates.
    low, high
        The ends of its 95% interval. The two values differ if that excludes 0.
    """

    estimate: float
    low: float
    high: float


def r_on_day(estimates: DailyEstimates, region: str, day: date) -> ROnDay:
    """Read one region's R and its interval on one day.

    Parameters
    ----------
    estimates
        The estimates.
    region
        One of their regions.
    day
        The date, which may be outside the data.

    Returns
    -------
    ROnDay
        Its numbers are NaN if there is no estimate on that day.
    """
    dataset = estimates.dataset
    row = dataset.rows[region]
    column = dataset.index_of(day)
    if not 0 <= column < dataset.days:
        return ROnDay(region, day, r=np.nan, low=np.nan, high=np.nan)
    return ROnDay(
        region,
        day,
        r=float(estimates["r"][row, column]),
        low=float(estimates["r_low"][row, column]),
        high=float(estimates["r_high"][row, column]),
    )


def r_difference(first: ROnDay, second: ROnDay) -> Difference:
    """The difference of two values of R, with an interval from their own lopsided ones (the MOVER method).

    The two are taken as independent, which errs towards "no difference" for overlapping windows.

    Parameters
    ----------
    first, second
        The values to compare.

    Returns
    -------
    Difference
        The first less the second.
    """
    gap = first.r - second.r
    margin_below = hypot(first.r - first.low, second.high - second.r)
    margin_above = hypot(first.high - first.r, second.r - second.low)
    return Difference(gap, gap - margin_below, gap + margin_above)


def weekly_change(estimates: DailyEstimates, days: Index) -> Array:
    """R's change over a week, with both values on the later day's basis, so that a change-over shows as no change.

    Parameters
    ----------
    estimates
        The estimates.
    days
        The day on which each region's week ends, shaped (regions,).

    Returns
    -------
    Array
        In percent, shaped (regions,). It is NaN where either value is missing, or the earlier one is 0.
    """
    series = estimates.fit.series
    r_reported = series.get("r_reported", series["r"])
    r_duration = series.get("r_duration", series["r"])
    paper_share = on_day(estimates.basis.paper, days)

    latest_reported = on_day(r_reported, days) / _last_day_shrinkage(estimates, days)
    latest = weighted_mix(latest_reported, on_day(r_duration, days), paper_share)
    week_before = weighted_mix(
        on_day(r_reported, days - DAYS_PER_WEEK), on_day(r_duration, days - DAYS_PER_WEEK), paper_share
    )
    return 100 * (divide(latest, week_before) - 1)


def _last_day_shrinkage(estimates: DailyEstimates, days: Index) -> Array:
    """Smoothing pulls vSIR's last day down by this factor, which would show as a fall against any earlier day."""
    settings = estimates.settings
    if settings.method != "vsir":
        return np.ones(len(days))
    shrinkage = [end_shrinkage(window, settings.smoothing) for window in estimates.windows.tolist()]
    return np.where(days == estimates.counts.last, shrinkage, 1)


def group_means(estimates: DailyEstimates, groups: Mapping[str, Sequence[str]], dates: Sequence[date]) -> pd.DataFrame:
    """The mean and sd of R over each group's regions, as Sun et al. (2020) give them for provinces and cities.

    Parameters
    ----------
    estimates
        The estimates.
    groups
        Each group's regions, by its name. Regions that were not estimated, and totals of other members, are
        left out.
    dates
        The dates on which to average.

    Returns
    -------
    pandas.DataFrame
        One row for each `group` and `date`, with the number of `regions` that have an estimate, and its unweighted
        `mean` and `sd`.
    """
    dataset = estimates.dataset
    records = []
    for group, members in groups.items():
        group_r = estimates["r"][_rows_without_totals(dataset, members)]
        for day in dates:
            days = np.full(len(group_r), dataset.index_of(day))
            r = pd.Series(on_day(group_r, days), dtype=float)
            records.append((group, day, r.count(), r.mean(), r.std()))
    return pd.DataFrame(records, columns=["group", "date", "regions", "mean", "sd"])


def _rows_without_totals(dataset: Dataset, regions: Sequence[str]) -> list[int]:
    present = [region for region in regions if region in dataset.rows]
    if present and dataset.totals:
        totals = dataset.select(present).totals
        present = [region for region in present if region not in totals]
    return [dataset.rows[region] for region in present]


def sensitivity(dataset: Dataset, settings: Settings, name: str) -> dict[float, DailyEstimates]:
    """Estimate R again with one setting varied.

    Parameters
    ----------
    dataset
        The reported counts.
    settings
        The settings to start from. vSIR stands in if their method is slow, or does not read the one to vary.
    name
        The setting to vary, which is a key of `SENSITIVITY_VALUES`.

    Returns
    -------
    dict
        The estimates under each value of that setting.
    """
    method = get_method(settings.method)
    if method.slow or name not in method.options:
        settings = settings.but(method="vsir")
    if why_no_r(dataset, settings):
        # The durations that are tried are COVID-19's, and must not pass for the user's.
        return dict.fromkeys(SENSITIVITY_VALUES[name], estimate(dataset, settings))
    return {value: estimate(dataset, settings.but(**{name: value})) for value in SENSITIVITY_VALUES[name]}


def decline_table(estimates: DailyEstimates, dates: Sequence[Day]) -> pd.DataFrame:
    """The fall of R up to each date from the one before (Sun et al. 2020, Table 1).

    As in the paper, the first date is compared with the mean of the region's first three days of estimates.

    Parameters
    ----------
    estimates
        The estimates.
    dates
        The dates, earliest first.

    Returns
    -------
    pandas.DataFrame
        One row a `region`, and a column of percentages for each date. A rise is negative.

    Raises
    ------
    InputError
        If a date is outside the data.
    """
    r = estimates["r"]
    first_estimate = next_true_day(~np.isnan(r))[:, 0]
    starting_values = [on_day(r, first_estimate + offset) for offset in range(_STARTING_DAYS)]
    previous = np.mean(starting_values, axis=0)

    declines = {}
    for day in dates:
        current = on_day(r, estimates.days_on(day))
        declines[str(as_day(day))] = 100 * (1 - divide(current, previous))
        previous = current
    return pd.DataFrame({"region": estimates.regions, **declines})
