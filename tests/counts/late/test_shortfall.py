"""Incomplete last days, where the data has no dates of report."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir

SAMPLE = Path(__file__).parents[2] / "reading" / "samples" / "onset-incomplete-tail.csv"


def status(read, new, step=1, **options):
    days = pd.date_range("2024-01-06", periods=len(new), freq=f"{step}D")
    text = pd.DataFrame({"date": days, "new cases": np.round(new).astype(int)}).to_csv(index=False)
    return vsir.estimate(read(text), **options).status().iloc[0]


def test_counts_by_onset_lose_their_last_days_unless_the_user_says_otherwise():
    dataset = vsir.load(SAMPLE)
    usual, none, ten = (vsir.estimate(dataset, incomplete=days).status().iloc[0] for days in ("auto", 0, 10))
    assert (usual.state, "incomplete" in usual.warning) == ("growing", True)
    assert usual.growth_per_week_pct == pytest.approx(100 * (1.06**7 - 1), abs=5)
    assert none.state != "growing" and "incomplete" not in none.warning
    assert (dataset.end - ten.date.date()).days == 10


@pytest.mark.parametrize(("step", "tail"), [(1, [0.4, 0.15]), (7, [0.3])])
def test_a_last_period_far_below_its_trend(read, step, tail):
    new = np.random.default_rng(0).poisson(300 * 1.02 ** np.arange(40)).astype(float)
    new[-len(tail) :] *= tail
    found = status(read, new, step)
    assert "incomplete" in found.warning and found.r == pytest.approx(status(read, new[: -len(tail)], step).r)


@pytest.mark.parametrize("step", [1, 7])
def test_a_real_fall_is_not_incomplete(read, step):
    growth = np.where(np.arange(40) < 30, 0.02, np.log(0.55) / (7 // step))
    new = np.random.default_rng(0).poisson(20_000 * np.exp(growth.cumsum()))
    assert not any("incomplete" in status(read, new[:last], step).warning for last in range(30, 41))
