"""The lengths of reporting periods. Days are ordinals, as `date.toordinal` gives them."""

from datetime import date
from enum import StrEnum

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Index

DAYS_PER_YEAR = 365.25
_EPOCH = date(1970, 1, 1).toordinal()
# Reports are weekly if this share of them come a week apart. A holiday may move the others.
_WEEKLY_SHARE = 0.8
_SHORTEST_MOVED_WEEK_DAYS = 4


class Unit(StrEnum):
    """How long one reporting period is."""

    DAY = "day"
    WEEK = "week"
    MONTH = "month"

    @property
    def days(self) -> float:
        """The mean length of a period, in days."""
        return {Unit.DAY: 1.0, Unit.WEEK: float(DAYS_PER_WEEK), Unit.MONTH: DAYS_PER_YEAR / 12}[self]

    @property
    def per_year(self) -> float:
        """The mean number of periods in a year."""
        return DAYS_PER_YEAR / self.days

    @property
    def adjective(self) -> str:
        """The word for a series of such periods: "daily", "weekly" or "monthly"."""
        return {Unit.DAY: "daily", Unit.WEEK: "weekly", Unit.MONTH: "monthly"}[self]

    def starts(self, ends: Index) -> Index:
        """Find the first day of each period.

        Parameters
        ----------
        ends
            The last days of consecutive periods.

        Returns
        -------
        Index
            Their first days, in the same shape.
        """
        if self is Unit.MONTH:
            first = as_ordinals(as_datetimes(ends[:1]).astype("datetime64[M]"))
        else:
            first = ends[:1] - int(self.days) + 1
        return np.concatenate([first, ends[:-1] + 1])

    def ends_through(self, report_days: Index) -> Index:
        """List every period from the first report to the last, whether it has a report or not.

        Parameters
        ----------
        report_days
            The last days of the periods that have a report, sorted and distinct.

        Returns
        -------
        Index
            The last day of every period.
        """
        if self is Unit.DAY:
            return np.arange(report_days[0], report_days[-1] + 1)
        if self is Unit.MONTH:
            first, last = as_datetimes(report_days[[0, -1]]).astype("datetime64[M]")
            return as_ordinals(np.arange(first, last + 1) + 1) - 1
        ends = [report_days]
        for gap in np.flatnonzero(np.diff(report_days) > DAYS_PER_WEEK):
            last_possible = report_days[gap + 1] - _SHORTEST_MOVED_WEEK_DAYS
            ends.append(np.arange(report_days[gap], last_possible + 1, DAYS_PER_WEEK))
        return np.unique(np.concatenate(ends))


def unit_of(report_days: Index) -> Unit:
    """Tell from the days of the reports how long the periods are.

    Parameters
    ----------
    report_days
        The last days of the periods that have a report, sorted and distinct.

    Returns
    -------
    Unit
        Weeks or months if the reports come at such steps, and otherwise days.
    """
    if len(report_days) < 2:
        return Unit.DAY
    next_days = as_datetimes(report_days + 1)
    if (next_days == next_days.astype("datetime64[M]")).all():
        return Unit.MONTH
    steps = np.diff(report_days)
    if not (steps % DAYS_PER_WEEK).any():
        return Unit.WEEK
    mostly_weekly = (steps == DAYS_PER_WEEK).mean() >= _WEEKLY_SHARE
    if mostly_weekly and steps.min() >= _SHORTEST_MOVED_WEEK_DAYS:
        return Unit.WEEK
    return Unit.DAY


def as_datetimes(ordinals: Index) -> np.ndarray:
    """Convert ordinal days to numpy's dates.

    Parameters
    ----------
    ordinals
        Whole days, in any shape.

    Returns
    -------
    np.ndarray
        The same days as `datetime64[D]`.
    """
    return (np.asarray(ordinals, dtype=np.int64) - _EPOCH).astype("datetime64[D]")


def as_ordinals(datetimes: np.ndarray) -> Index:
    """Convert numpy's dates to ordinal days.

    Parameters
    ----------
    datetimes
        Dates of any resolution, in any shape. A month stands for its first day.

    Returns
    -------
    Index
        The same days as ordinals.
    """
    return datetimes.astype("datetime64[D]").astype(np.intp) + _EPOCH
