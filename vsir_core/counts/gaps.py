"""Gaps in files of new counts, whose cases never reached the file."""

from typing import NamedTuple

import numpy as np

from vsir_core.arrays import (
    DAYS_PER_WEEK,
    Array,
    Index,
    Mask,
    carry_forward,
    interpolate,
    lag,
    next_true_day,
    previous_true_day,
)
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.units import Unit

# Below this, a report that catches up cannot be told from one that does not.
_MIN_CASES_PER_REPORT = 5


class RestoredCases(NamedTuple):
    """Cases with those that gaps lost put back. Both attributes are shaped (regions, days).

    Attributes
    ----------
    confirmed
        The cumulative cases. They are NaN on days without a report, except at the end of a missing week or month.
    ends_lossy_gap
        True on each report that ends a gap whose cases were lost.
    """

    confirmed: Array
    ends_lossy_gap: Mask


def counts_each_period_alone(dataset: Dataset) -> bool:
    """Tell whether a report can never hold the cases of a gap before it.

    Parameters
    ----------
    dataset
        The counts as reported.

    Returns
    -------
    bool
        True of weekly and monthly new counts.
    """
    return dataset.from_new_counts and dataset.unit is not Unit.DAY


def restore_lost_cases(dataset: Dataset) -> RestoredCases:
    """Estimate the cases that gaps in new counts have lost, from the incidence on either side.

    A daily report after a gap either catches up, or counts its own day alone. Left at that, the second would turn the
    blank days into zeros. It is taken not to catch up if it is nearer one period's cases than the whole gap's.
    The count of a week or a month is always that period's own.

    Parameters
    ----------
    dataset
        The counts as reported. Running totals lose nothing in a gap, and are returned as they are.

    Returns
    -------
    RestoredCases
        The cumulative cases, and the reports to which some were added.
    """
    confirmed = dataset.confirmed
    reported = ~np.isnan(confirmed)
    ends_lossy_gap = np.zeros(confirmed.shape, dtype=bool)
    if not dataset.from_new_counts or reported.all():
        return RestoredCases(confirmed, ends_lossy_gap)
    if counts_each_period_alone(dataset):
        return _with_missing_periods(dataset)

    previous_report = previous_true_day(reported)
    follows_a_report = reported & (previous_report >= 0)
    spacing = np.where(follows_a_report, np.arange(dataset.days) - previous_report, dataset.days)
    # The usual period of a report is the shortest so far: a day, or in weekly data a week.
    usual_spacing = np.minimum.accumulate(spacing, axis=-1)

    # From here on, arrays have one value for each gap.
    rows, gap_end = np.nonzero(follows_a_report & (spacing >= 2 * usual_spacing))
    gap_start = previous_report[rows, gap_end]
    gap_days = spacing[rows, gap_end]
    period_days = usual_spacing[rows, gap_end]

    lookback_day = np.maximum(gap_start - np.maximum(period_days, DAYS_PER_WEEK), 0)
    lookback_report = next_true_day(reported)[rows, lookback_day]
    cases_before = confirmed[rows, gap_start] - confirmed[rows, lookback_report]
    incidence_before = cases_before / np.maximum(gap_start - lookback_report, 1)
    cases_after = confirmed[rows, gap_end] - confirmed[rows, gap_start]

    can_be_told = incidence_before * period_days >= _MIN_CASES_PER_REPORT
    halfway_to_catching_up = incidence_before * (period_days + gap_days) / 2
    is_lossy = can_be_told & (cases_after >= 0) & (cases_after < halfway_to_catching_up)
    ends_lossy_gap[rows, gap_end] = is_lossy

    incidence_in_gap = (incidence_before + cases_after / period_days) / 2
    lost_cases = np.zeros(confirmed.shape)
    lost_cases[rows, gap_end] = np.where(is_lossy, incidence_in_gap * (gap_days - period_days), 0)
    return RestoredCases(confirmed + lost_cases.cumsum(axis=-1), ends_lossy_gap)


def _with_missing_periods(dataset: Dataset) -> RestoredCases:
    """Give each missing week or month a count between those on either side, and leave the others their own."""
    ends_lossy_gap = np.zeros(dataset.confirmed.shape, dtype=bool)
    ends = dataset.period_ends
    totals = dataset.confirmed[:, ends]
    is_reported = ~np.isnan(totals)
    if is_reported.all():
        return RestoredCases(dataset.confirmed, ends_lossy_gap)

    latest_totals = carry_forward(totals)
    new_cases = totals - np.nan_to_num(lag(latest_totals))
    # The first total of a dataset that was cut holds all earlier cases, so it is no yardstick.
    new_cases[:, 0] = np.nan
    estimated = interpolate(np.maximum(new_cases, 0))
    first_known = np.take_along_axis(estimated, _first_known_period(estimated), axis=-1)
    in_gap = ~is_reported & ~np.isnan(interpolate(totals))
    lost_cases = np.where(in_gap, np.where(np.isnan(estimated), first_known, estimated), 0)

    confirmed = dataset.confirmed.copy()
    confirmed[:, ends] = np.where(is_reported | in_gap, latest_totals + lost_cases.cumsum(axis=-1), np.nan)
    ends_lossy_gap[:, ends[1:]] = is_reported[:, 1:] & in_gap[:, :-1]
    return RestoredCases(confirmed, ends_lossy_gap)


def _first_known_period(values: Array) -> Index:
    return np.argmax(~np.isnan(values), axis=-1, keepdims=True)
