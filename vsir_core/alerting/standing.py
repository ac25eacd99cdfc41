"""How a region's last period compares with past years, to stand beside its trend."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from vsir_core.alerting.intensity import Intensity, season_standing
from vsir_core.alerting.observations import Observations, observe, stride_of
from vsir_core.alerting.usual import MIN_YEARS, Level, usual_for
from vsir_core.arrays import Array, Index, divide
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.views import periods_of

_DAYS_IN_52_WEEKS = 364


@dataclass(frozen=True)
class Standing:
    """One period against the same time of past years. Without two such years nothing is known.

    Attributes
    ----------
    level
        The word for it.
    usual_low, usual_high
        The usual range, on the scale of the values.
    times_usual
        The value over the usual median. NaN where that is 0.
    season_start
        The last day of the period in which this season's epidemic began, if it has.
    intensity
        That of the period, while the epidemic lasts.
    """

    level: Level | None = None
    usual_low: float = math.nan
    usual_high: float = math.nan
    times_usual: float = math.nan
    season_start: date | None = None
    intensity: Intensity | None = None


def standings(known: Dataset, completed: Dataset, last_days: Sequence[date]) -> list[Standing]:
    """Compare a period of each region with past years, as alerts do.

    Parameters
    ----------
    known
        The data as reported, with its whole past.
    completed
        Its last days or all of them, with any nowcast.
    last_days
        For each region, the last day of the period to compare.

    Returns
    -------
    list of Standing
        One for each region.
    """
    found = [Standing()] * len(known.regions)
    if known.days < MIN_YEARS * _DAYS_IN_52_WEEKS:
        return found

    (series,) = periods_of(replace(known, arrivals=None), with_companions=False).diseases
    series = replace(series, values=series.values + _still_to_come(known, completed, series.ends))
    periods = np.searchsorted(series.ends, [day.toordinal() for day in last_days], side="right") - 1
    for period in np.unique(periods[periods >= 0]):
        rows = np.flatnonzero(periods == period)
        observations = observe(series.take(rows)).every(stride_of(series), period)
        for row, standing in zip(rows, _of_last_period(observations), strict=True):
            found[row] = standing
    return found


def usual_ranges(known: Dataset, last_day: date, ahead: Index) -> Array:
    """Give the usual range of any weeks, also of those to come. It is that of `standings` and of the alerts.

    Parameters
    ----------
    known
        Daily or weekly data as reported, with its whole past. Here one earlier year is enough.
    last_day
        The last day of a week.
    ahead
        The weeks wanted, counted from that one: 0 is that week, and -1 the one before.

    Returns
    -------
    Array
        The low and the high end, shaped (2, regions, weeks). NaN where no earlier year is known.
    """
    (series,) = periods_of(replace(known, arrivals=None), with_companions=False).diseases
    last = int(np.searchsorted(series.ends, last_day.toordinal(), side="right")) - 1
    observations = observe(series).every(stride_of(series), last)
    weeks = np.maximum(len(observations.ends) - 1 + ahead, 0)
    observations = observations.extended(max(int(ahead.max()), 0))
    usual = usual_for(observations, weeks, min_years=1)
    ends = [observations.as_values(end, weeks) for end in (usual.low, usual.high)]
    return np.where(usual.is_seasonal, ends, np.nan)


def _still_to_come(known: Dataset, completed: Dataset, ends: Index) -> Array:
    """The cases that the nowcast adds to each period, shaped (regions, periods)."""
    total_to_come = np.zeros((len(known.regions), len(ends)))
    if completed.completion:
        days = ends - completed.start.toordinal()
        is_covered = (days >= 0) & (days < completed.days)
        late = (completed.confirmed - known.confirmed[:, known.index_of(completed.start) :])[:, days[is_covered]]
        total_to_come[:, is_covered] = late
    steps = np.diff(total_to_come, prepend=0)
    # What was placed before the completed days belongs to none of them.
    steps[:, ends <= completed.start.toordinal()] = 0
    return np.nan_to_num(steps)


def _of_last_period(observations: Observations) -> list[Standing]:
    last = np.array([len(observations.ends) - 1])
    usual = usual_for(observations, last)
    cases = observations.cases[:, -1:]
    levels = usual.level_of(cases)[:, 0]
    times_usual = divide(cases, usual.middle)[:, 0]
    low, high = (observations.as_values(end, last)[:, 0] for end in (usual.low, usual.high))
    season = season_standing(observations)

    found = []
    for row, is_seasonal in enumerate(usual.is_seasonal[:, 0]):
        start = season.start[row]
        standing = Standing(
            level=Level(levels[row]) if levels[row] else None,
            usual_low=float(low[row]),
            usual_high=float(high[row]),
            times_usual=float(times_usual[row]),
            season_start=date.fromordinal(observations.ends[start]) if start >= 0 else None,
            intensity=Intensity(season.intensity[row]) if season.intensity[row] else None,
        )
        found.append(standing if is_seasonal else Standing())
    return found
