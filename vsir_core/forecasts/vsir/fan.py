"""A projection's draws, summarised: the range of active cases, the days of the peak and the end, the final size."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from vsir_core.arrays import Array, Mask
from vsir_core.datasets.dataset import Dataset
from vsir_core.forecasts.intervals import LOW_MEDIAN_HIGH
from vsir_core.forecasts.sir import MOST_CASES

# The event "no_new" is the start of this many days without a case.
QUIET_DAYS = 14


@dataclass(frozen=True)
class Fan:
    """One region's projection under one gamma. Every range is the 2.5% point, the median and the 97.5% point.

    Attributes
    ----------
    region
        The region's name.
    gamma
        The removal rate that was asked for: a number, or "estimated".
    rate
        That rate as a number per day. NaN for a sum of regions that each have their own.
    start
        The as-of date.
    active
        The range of active cases on each day from `start`, shaped (3, days).
    events
        The range of dates of the "peak" of active cases, of the "end", when less than one is active, and of
        "no_new", the first of 14 days without a case. None stands for a date beyond the projection.
    final
        The range of cumulative cases at the end. NaN where that is beyond the projection.
    """

    region: str
    gamma: float | str
    rate: float
    start: date
    active: Array
    events: dict[str, list[date | None]]
    final: Array


def summarise_draws(
    dataset: Dataset, region: str, gamma: float | str, rate: float, past_active: Array, active: Array, confirmed: Array
) -> Fan:
    """Summarise the projected paths of one region, or of a sum of regions.

    Parameters
    ----------
    dataset
        Its last day is the as-of date.
    region, gamma, rate
        The fan's attributes of those names.
    past_active
        The observed active cases on each of the dataset's days, among which the peak may lie.
    active, confirmed
        The projected active and cumulative cases from the as-of date, each shaped (days, draws).

    Returns
    -------
    Fan
        Its active cases run until 97.5% of the draws have ended, or else as far as the paths do.
    """
    # Days are counted from the as-of date, and are infinite for an event that never comes.
    peak_day = _peak_day(past_active, active)
    end_day = _first_day_when(active < 1)
    cases_in_quiet_days = confirmed[QUIET_DAYS:] - confirmed[:-QUIET_DAYS]
    first_quiet_day = _first_day_when(cases_in_quiet_days < 1) + 1

    last_shown_day = int(min(_low_median_high(end_day)[-1], len(active) - 1))
    return Fan(
        region=region,
        gamma=gamma,
        rate=rate,
        start=dataset.end,
        active=_low_median_high(active[: last_shown_day + 1]),
        events={
            "peak": _date_range(dataset, peak_day),
            "end": _date_range(dataset, end_day),
            "no_new": _date_range(dataset, first_quiet_day),
        },
        final=_final_size_range(confirmed, end_day),
    )


def _low_median_high(draws: Array) -> Array:
    """Order statistics of the last axis, moved to the first. They need no arithmetic, so a draw can be infinite."""
    ranks = np.rint(np.array(LOW_MEDIAN_HIGH) * (draws.shape[-1] - 1)).astype(int)
    return np.moveaxis(np.sort(draws, axis=-1)[..., ranks], -1, 0)


def _first_day_when(condition: Mask) -> Array:
    return np.where(condition.any(axis=0), condition.argmax(axis=0), np.inf)


def _peak_day(past_active: Array, active: Array) -> Array:
    """Each draw's day with most active cases, which is negative if that lies in the past."""
    highest = active.max(axis=0)
    future_peak_day = _first_day_when(active == highest)
    past_peak_day = np.nanargmax(past_active) - len(past_active) + 1
    peak_day = np.where(highest > np.nanmax(past_active), future_peak_day, past_peak_day)

    still_rising = active[-1] > np.maximum(active[-2], 1)
    return np.where(still_rising | (highest >= MOST_CASES), np.inf, peak_day)


def _final_size_range(confirmed: Array, end_day: Array) -> Array:
    ended_draws = np.flatnonzero(np.isfinite(end_day))
    final_size = np.full(len(end_day), np.inf)
    final_size[ended_draws] = confirmed[end_day[ended_draws].astype(int), ended_draws]
    size_range = _low_median_high(final_size)
    return np.where(np.isfinite(size_range), size_range, np.nan)


def _date_range(dataset: Dataset, days_ahead: Array) -> list[date | None]:
    as_of = dataset.days - 1
    return [dataset.date_of(as_of + int(day)) if np.isfinite(day) else None for day in _low_median_high(days_ahead)]
