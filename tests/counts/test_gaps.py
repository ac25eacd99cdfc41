"""A missing week or month is neither zero, nor made up of the period after it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir
from vsir_core.counts.prepare import counts_as_reported
from vsir_core.datasets.subjects import Subject
from vsir_core.datasets.units import Unit
from vsir_core.forecasts.weekly_quantiles import last_week_cases, observed_weeks


def new_counts(counts, frequency, unit=None):
    ends = pd.date_range("2024-01-01", periods=len(counts), freq=frequency)
    days = (ends - ends[0]).days.to_numpy()
    totals = np.full(days[-1] + 1, np.nan)
    totals[days] = np.where(np.isnan(counts), np.nan, np.nancumsum(counts))
    dataset = vsir.Dataset.from_arrays(["North"], ends[0], totals)
    return replace(dataset, from_new_counts=True, subject=Subject(unit=unit)), days


@pytest.mark.parametrize("frequency", ["W", "ME"])
@pytest.mark.parametrize(
    ("reported", "expected"),
    [
        ([100, 100, 100, np.nan, 200], [100, 100, 150, 200]),
        ([2, 2, 1, np.nan, np.nan, 4], [2, 1, 2, 3, 4]),
        ([900, np.nan, 10, 12], [10, 10, 12]),
    ],
)
def test_the_report_after_a_gap_keeps_its_own_count(frequency, reported, expected):
    dataset, days = new_counts(reported, frequency)
    np.testing.assert_allclose(np.diff(counts_as_reported(dataset).confirmed[0, days]), expected)


def test_a_missing_week_is_no_outcome_and_leaves_the_last_week_whole():
    dataset, days = new_counts([100, 100, 100, np.nan, 200], "W")
    assert last_week_cases(dataset) == pytest.approx([200])
    np.testing.assert_allclose(observed_weeks(dataset, days[2:]), [[100, np.nan, 200]])


def test_running_totals_still_cover_their_gap():
    dataset, days = new_counts([100, 100, 100, np.nan, 200], "W")
    counts = counts_as_reported(replace(dataset, from_new_counts=False))
    np.testing.assert_allclose(np.diff(counts.confirmed[0, days]), 100)


def test_weeks_that_are_seldom_reported_are_not_taken_for_months():
    dataset, _ = new_counts([5, *[np.nan] * 4, 6, *[np.nan] * 4, 7], "W", Unit.WEEK)
    assert not counts_as_reported(dataset).monthly.any()
