"""An R that the data cannot support is marked, and keeps its value."""

from dataclasses import replace

import numpy as np
import pytest

import vsir_core as vsir
from benchmarks.known_trends import as_dataset
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit


def estimates_of(daily_cases):
    return vsir.estimate(vsir.Dataset.from_arrays(["Town"], "2024-01-01", np.cumsum([daily_cases], axis=-1)))


@pytest.mark.parametrize(
    "daily_cases",
    [[1] + [0] * 50 + [1, 0, 0, 1, 0, 2, 3], [2] * 50 + [0] * 10, [1] + [0] * 50 + [1, 0, 0, 0, 0, 0, 40, 0]],
    ids=["a handful", "none", "one batch"],
)
def test_an_unsupported_r_is_withheld_with_a_reason(daily_cases):
    estimates = estimates_of(daily_cases)
    assert np.isfinite(estimates["r"][0, -1])
    assert estimates.r_withheld[0, -1]
    assert "too few" in estimates.status()["r_withheld"][0].lower()


def test_a_supported_r_is_shown():
    estimates = estimates_of([20] * 60)
    assert not estimates.r_withheld[0, 21:].any()
    assert estimates.status()["r_withheld"][0] == ""


def test_a_wide_interval_above_1_is_shown_for_thousands_of_cases(china):
    hubei = vsir.estimate(china["Hubei"].until("2020-02-19"))
    first_day = (np.datetime64("2020-01-24") - np.datetime64(china.start)).astype(int)
    assert (hubei["r_high"] / hubei["r_low"])[0, first_day:].max() > 10
    assert not hubei.r_withheld[0, first_day:].any()


def test_what_is_shown_of_china_is_never_zero_or_boundless(china):
    estimates = vsir.estimate(china)
    assert not (estimates.r_withheld & np.isnan(estimates["r"])).any()
    shown = np.isfinite(estimates["r"]) & ~estimates.r_withheld
    assert estimates["r"][shown].round(2).min() > 0
    assert estimates["r_high"][shown & (estimates["r_low"] <= 1)].max() <= 5
    # The tail of a large outbreak has few cases, and an R that is surely below 1.
    status = estimates.status("2020-02-19")
    assert ((status["new_cases_7d"] < 10) & (status["r_withheld"] == "") & (status["r_high"] < 1)).any()


def counts_by(unit, cases):
    return as_dataset(np.array([cases], dtype=float), unit, Measure.COUNT)


@pytest.mark.parametrize(
    ("method", "unit", "cases"),
    [
        ("vsir", Unit.WEEK, [50, 200, 800]),
        ("renewal", Unit.WEEK, [50, 200, 800]),
        ("vsir", Unit.DAY, 100 * 4 ** (np.arange(12) / 7)),
    ],
)
def test_r_is_withheld_until_the_series_shows_its_own_growth(method, unit, cases):
    too_short = vsir.estimate(counts_by(unit, cases[:-1]), method=method).status().iloc[0]
    assert "too short" in too_short["r_withheld"]
    long_enough = vsir.estimate(counts_by(unit, cases), method=method).status().iloc[0]
    assert long_enough["r_withheld"] == ""
    assert long_enough["r"] > 1.5


def test_an_r_that_cannot_account_for_the_new_cases_is_withheld():
    new = np.r_[np.full(20, 60), np.full(10, 4)]
    # Recoveries surge at the end, and the two slopes that make beta cancel.
    recovered = np.r_[np.zeros(8), np.full(18, 25), 30, 36, 42, 50]
    dataset = vsir.Dataset.from_arrays(["Town"], "2024-01-01", [new.cumsum()], recovered=[recovered.cumsum()])
    estimates = vsir.estimate(dataset, recoveries="reported", duration=10)
    true_r = 10 * new / estimates.active[0]
    shown = ~estimates.r_withheld[0] & np.isfinite(estimates["r"][0])
    assert (estimates["r"][0, shown] > true_r[shown] / 2).all()
    assert "too low" in estimates.status()["r_withheld"][0]


def with_rising_tests():
    tests = np.r_[np.full(20, 1000), 1400, 2000, 2800, 3900]
    dataset = counts_by(Unit.WEEK, tests / 10)
    out_of = np.full(dataset.confirmed.shape, np.nan)
    out_of[np.isfinite(dataset.confirmed)] = tests
    return replace(dataset, out_of=out_of)


@pytest.mark.parametrize(
    ("dataset", "cause", "days_touched"),
    [
        (counts_by(Unit.WEEK, [80] * 20 + [0, 0, 0, 330]), "a backlog", 28),
        (counts_by(Unit.DAY, [100] * 60 + [40] * 10 + [700, 100]), "a backlog", 12),
        (counts_by(Unit.WEEK, ([400] * 51 + [220]) * 3), "a holiday dip", 7),
        (with_rising_tests(), "a rise in testing", 21),
    ],
    ids=["weekly backlog", "daily backlog", "holiday", "testing"],
)
def test_r_is_withheld_from_the_start_of_an_artefact(dataset, cause, days_touched):
    estimates = vsir.estimate(dataset, incomplete=0)
    status = estimates.status().iloc[0]
    assert cause in status["r_withheld"]
    assert status["r"] == estimates["r"][0, -1]
    assert not (np.isfinite(estimates["r"]) & ~estimates.r_withheld)[0, -days_touched:].any()
    assert not estimates.r_withheld[0, -days_touched - 1]


def test_a_past_day_has_its_own_artefacts():
    dataset = counts_by(Unit.WEEK, [80] * 20 + [0, 0, 0, 330] + [80] * 10)
    estimates = vsir.estimate(dataset)
    assert "a backlog" not in estimates.status()["r_withheld"][0]
    assert "a backlog" in estimates.status(dataset.date_of(dataset.days - 71))["r_withheld"][0]
