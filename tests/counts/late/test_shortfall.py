"""Incomplete last days, where the data has no dates of report."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir

ONSET_SAMPLE = Path(__file__).parents[2] / "reading" / "samples" / "onset-incomplete-tail.csv"


def status_of(read, new, days_per_period):
    dates = pd.date_range("2024-01-06", periods=len(new), freq=f"{days_per_period}D")
    table = pd.DataFrame({"date": dates, "new cases": np.round(new).astype(int)})
    return vsir.estimate(read(table.to_csv(index=False))).status().iloc[0]


def test_counts_by_onset_lose_their_last_days_unless_the_user_says_otherwise():
    dataset = vsir.load(ONSET_SAMPLE)

    automatic = vsir.estimate(dataset, incomplete="auto").status().iloc[0]
    assert automatic.state == "growing"
    assert "incomplete" in automatic.warning
    assert automatic.growth_per_week_pct == pytest.approx(100 * (1.06**7 - 1), abs=5)

    as_reported = vsir.estimate(dataset, incomplete=0).status().iloc[0]
    assert as_reported.state != "growing"
    assert "incomplete" not in as_reported.warning

    without_ten_days = vsir.estimate(dataset, incomplete=10).status().iloc[0]
    assert (dataset.end - without_ten_days.date.date()).days == 10


@pytest.mark.parametrize(("days_per_period", "reported_shares"), [(1, [0.4, 0.15]), (7, [0.3])])
def test_a_last_period_far_below_its_trend(read, days_per_period, reported_shares):
    short_periods = len(reported_shares)
    new = np.random.default_rng(0).poisson(300 * 1.02 ** np.arange(40)).astype(float)
    new[-short_periods:] *= reported_shares
    status = status_of(read, new, days_per_period)
    status_without_them = status_of(read, new[:-short_periods], days_per_period)
    assert "incomplete" in status.warning
    assert status.r == pytest.approx(status_without_them.r)


@pytest.mark.parametrize("days_per_period", [1, 7])
def test_a_real_fall_is_not_incomplete(read, days_per_period):
    periods_per_week = 7 // days_per_period
    growth = np.where(np.arange(40) < 30, 0.02, np.log(0.55) / periods_per_week)
    new = np.random.default_rng(0).poisson(20_000 * np.exp(growth.cumsum()))
    for periods in range(30, 41):
        assert "incomplete" not in status_of(read, new[:periods], days_per_period).warning
