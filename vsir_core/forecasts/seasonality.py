"""A dataset's whole past as weeks, and whether it has a season."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index, Mask, interpolate
from vsir_core.counts.gaps import counts_each_period_alone, restore_lost_cases
from vsir_core.counts.period_values import period_values
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.units import Unit

DAYS_A_YEAR = 365.25
WEEKS_A_YEAR = 52
FEWEST_WEEKS_FOR_A_SEASON = 60
# Between these correlations of one year with the next, a dataset goes from having no season to having one.
_NO_SEASON_CORRELATION = 0.1
_FULL_SEASON_CORRELATION = 0.3
# Reports that are usually further apart than this say nothing about single weeks.
_LONGEST_REPORT_GAP_DAYS = 21

# Weeks are compared by rules that were tuned on counts. Shares and levels are scaled to have this mean.
_MEAN_AS_CASES = 100


@dataclass(frozen=True, eq=False)
class Weeks:
    """New cases in consecutive weeks.

    Attributes
    ----------
    cases
        Shaped (regions, weeks), and NaN where unknown.
    ends
        Each week's last day, as `date.toordinal` numbers it.
    parts
        Which regions are not totals of others. If every region is a total, all count as parts.
    cases_per_unit
        For shares and levels, which `cases` then holds, the factor that gives them the size of weekly counts.
    """

    cases: Array
    ends: Index
    parts: Mask
    cases_per_unit: float = 1.0

    def until(self, week: int) -> "Weeks":
        """Cut off the later weeks.

        Parameters
        ----------
        week
            The index of the last week to keep.

        Returns
        -------
        Weeks
            The weeks up to and including that one.
        """
        return Weeks(self.cases[:, : week + 1], self.ends[: week + 1], self.parts, self.cases_per_unit)

    def end_of(self, week: int | np.integer) -> date:
        """Give a week's date.

        Parameters
        ----------
        week
            The week's index. -1 is the latest.

        Returns
        -------
        date
            Its last day.
        """
        return date.fromordinal(int(self.ends[week]))

    @cached_property
    def as_cases(self) -> Array:
        """The values at the size of counts, on which weeks are compared. Counts stay as they are."""
        return np.maximum(self.cases * self.cases_per_unit, 0)

    @cached_property
    def total_cases(self) -> Array:
        """Each week's cases in all regions together."""
        return np.nansum(self.as_cases[self.parts], axis=0)

    @cached_property
    def seasonality(self) -> float:
        """From 0 to 1: how far all regions together repeat their course of a year before, beyond any trend."""
        if len(self.ends) < FEWEST_WEEKS_FOR_A_SEASON:
            return 0.0
        log_cases = np.log1p(self.total_cases)
        if np.ptp(log_cases[WEEKS_A_YEAR:]) == 0 or np.ptp(log_cases[:-WEEKS_A_YEAR]) == 0:
            return 0.0

        yearly = _autocorrelation(log_cases, WEEKS_A_YEAR)
        standard_error = 1 / np.sqrt(len(log_cases) - WEEKS_A_YEAR)
        beyond_chance = yearly - standard_error
        # A steady rise resembles itself after half a year too, and a season does not.
        beyond_trend = yearly - _autocorrelation(log_cases, WEEKS_A_YEAR // 2)
        correlation = min(beyond_chance, beyond_trend)
        return float(np.interp(correlation, (_NO_SEASON_CORRELATION, _FULL_SEASON_CORRELATION), (0, 1)))


def _autocorrelation(series: Array, lag: int) -> float:
    return float(np.corrcoef(series[lag:], series[:-lag])[0, 1])


def as_weeks(dataset: Dataset, completed: Dataset) -> Weeks:
    """Sum a dataset's cases into weeks, counted back from its last report. Shares and levels keep their scale.

    Parameters
    ----------
    dataset
        The whole past, as reported.
    completed
        The same regions with their incomplete days nowcast or left out. It may hold only the last years, and its
        counts replace the dataset's as far as it goes.

    Returns
    -------
    Weeks
        Every whole week. There are none if the counts are too coarse, as monthly ones are.
    """
    if dataset.values is not None:
        return _weeks_of_values(dataset, completed)
    report_days = np.flatnonzero(np.isfinite(completed.confirmed).any(axis=0))
    last_report = int(report_days[-1]) if len(report_days) else 0
    # A week lies between two boundaries, so the first boundary ends no week.
    boundaries = np.arange(completed.start.toordinal() + last_report, dataset.start.toordinal() - 1, -DAYS_PER_WEEK)[
        ::-1
    ]
    week_count = max(len(boundaries) - 1, 0)

    cases = np.full((len(dataset.regions), week_count), np.nan)
    sources = [dataset, completed] if completed.days < dataset.days else [completed]
    for source in sources:
        days = boundaries - source.start.toordinal()
        totals = restore_lost_cases(source).confirmed if counts_each_period_alone(source) else source.confirmed
        weekly = np.diff(interpolate(totals)[:, days[days >= 0]])
        cases[:, week_count - weekly.shape[1] :] = np.maximum(weekly, 0)

    parts = _parts(dataset)
    too_coarse = dataset.subject.unit is Unit.MONTH
    if dataset.subject.unit is not Unit.WEEK:
        too_coarse |= len(report_days) > 1 and bool(np.median(np.diff(report_days)) > _LONGEST_REPORT_GAP_DAYS)
    if too_coarse:
        return Weeks(cases[:, :0], boundaries[:0], parts)
    return Weeks(cases, boundaries[1:], parts)


def _parts(dataset: Dataset) -> Mask:
    parts = np.array([region not in dataset.totals for region in dataset.regions])
    return parts if parts.any() else ~parts


def _weeks_of_values(dataset: Dataset, completed: Dataset) -> Weeks:
    periods = period_values(dataset)
    ends = dataset.start.toordinal() + periods.ends
    if dataset.unit is Unit.MONTH or not len(completed.report_days):
        return Weeks(periods.values[:, :0], ends[:0], _parts(dataset))
    is_complete = ends <= completed.start.toordinal() + completed.report_days[-1]
    mean_size = np.nanmean(np.abs(periods.values))
    cases_per_unit = _MEAN_AS_CASES / mean_size if mean_size else 1.0
    return Weeks(periods.values[:, is_complete], ends[is_complete], _parts(dataset), float(cases_per_unit))
