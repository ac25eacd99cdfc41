"""R from the trend of new cases."""

import numpy as np
import pytest

import vsir_core as vsir
from benchmarks.reproduction import distance_from_rki, real_time_accuracy
from vsir_core.estimators.methods.renewal import serial_interval


def test_against_the_robert_koch_instituts_r(reference):
    assert distance_from_rki(method="trend") <= 0.04


def test_in_a_simulation_of_another_model():
    fidelity = real_time_accuracy(seed=11, method="trend")
    assert fidelity.error <= 0.10
    assert 0.92 <= fidelity.coverage <= 0.98


@pytest.mark.parametrize("growth", [-0.04, 0, 0.05])
@pytest.mark.parametrize("reporting", ["daily", "weekdays", "closed weekends", "weekly batch", "weekly"])
def test_steady_growth_gives_the_r_of_euler_and_lotka(reported, growth, reporting):
    incidence = 5000 * np.exp(growth * np.arange(85))
    estimates = vsir.estimate(reported(incidence, reporting), method="trend")

    discount = np.exp(-growth * np.arange(60))
    expected = 1 / (serial_interval(4.7, 2.9, days=60) @ discount)
    assert estimates.status().r.item() == pytest.approx(expected, abs=0.04)


def test_a_data_dump_moves_little_and_no_later_day_is_used(reported):
    incidence = np.full(70, 200.0)
    incidence[60] = 5000
    dataset = reported(incidence)
    r = vsir.estimate(dataset, method="trend")["r"][0]
    assert np.abs(r[55:] - 1).max() < 0.05

    r_before_the_dump = vsir.estimate(dataset.until("2020-02-20"), method="trend")["r"][0]
    np.testing.assert_array_equal(r_before_the_dump, r[:51])
