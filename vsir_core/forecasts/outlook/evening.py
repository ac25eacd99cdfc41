"""Backlogs spread over the dips that they make good, as in the verdict, so that a release is not taken for growth."""

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array
from vsir_core.counts.backlogs import find_backlogs
from vsir_core.counts.prepare import Counts
from vsir_core.counts.series import RECENT_PERIODS, Series, as_weeks, ending_at
from vsir_core.counts.silences import find_silences


def cases_held_back(counts: Counts) -> Array:
    """Find how far a backlog kept each day's running total too low.

    Parameters
    ----------
    counts
        Daily or weekly counts.

    Returns
    -------
    Array
        The cases to add, shaped (regions, days). They are 0 before the backlog and from its release on.
    """
    days = counts.dataset.days
    recent_days = RECENT_PERIODS * DAYS_PER_WEEK
    padding = max(recent_days - days, 0)
    new = np.diff(np.pad(counts.confirmed, [(0, 0), (padding, 0)], constant_values=np.nan), prepend=np.nan)
    new = ending_at(new, padding + counts.last)[:, -recent_days:]

    moved = np.zeros(new.shape)
    weekly = counts.sparse
    if weekly.any():
        by_week = _cases_moved(as_weeks(new[weekly]).sum(axis=-1), step=1)
        moved[weekly] = np.repeat(by_week / DAYS_PER_WEEK, DAYS_PER_WEEK, axis=-1)
    if not weekly.all():
        moved[~weekly] = _cases_moved(new[~weekly], step=DAYS_PER_WEEK)

    held_back = np.zeros(counts.confirmed.shape)
    for row in np.flatnonzero(moved.any(axis=-1)):
        days_known = counts.last[row] + 1
        held_back[row, :days_known][-recent_days:] = np.cumsum(moved[row])[-days_known:]
    return held_back


def with_months_evened(cases: Array) -> Array:
    """Even out each region's recent backlog in monthly counts.

    Parameters
    ----------
    cases
        Shaped (regions, months), with NaN where unknown.

    Returns
    -------
    Array
        In the same shape, and with the same sum.
    """
    months = cases.shape[-1]
    recent = np.pad(cases, [(0, 0), (RECENT_PERIODS, 0)], constant_values=np.nan)[:, -RECENT_PERIODS:]
    moved = np.pad(_cases_moved(recent, step=1), [(0, 0), (months, 0)])
    return cases + moved[:, -months:]


def _cases_moved(new: Array, step: int) -> Array:
    """The cases to add to each period, which sum to 0. `step` is 7 if the periods are days, and otherwise 1."""
    series = Series(new, np.ones(new.shape), np.zeros(new.shape)).without(new < 0)
    backlogs = find_backlogs(find_silences(series, step).series, step)
    return np.where(backlogs.released[:, None], np.nan_to_num(backlogs.series.values - series.values), 0)
