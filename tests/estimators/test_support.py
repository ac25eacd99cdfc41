"""An R that the data cannot support is marked, and keeps its value."""

import numpy as np
import pytest

import vsir_core as vsir


def estimates_of(daily_cases):
    return vsir.estimate(vsir.Dataset.from_arrays(["Town"], "2024-01-01", np.cumsum([daily_cases], axis=-1)))


@pytest.mark.parametrize(
    "daily_cases",
    [[1] + [0] * 50 + [1, 0, 0, 1, 0, 2, 3], [20] * 50 + [0] * 10, [1] + [0] * 50 + [1, 0, 0, 0, 0, 0, 40, 0]],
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
