"""The default interval of R, in a model that the estimator does not assume and in the one that it does."""

import numpy as np

import vsir_core as vsir
from benchmarks.outbreaks import sir
from benchmarks.reproduction import real_time_accuracy


def test_coverage_in_a_simulation_of_another_model():
    assert 0.90 <= real_time_accuracy(step=13, seed=7).coverage <= 0.98


def test_growth_in_the_papers_model_is_still_told_from_none():
    estimates = vsir.estimate(sir(0.14, regions=50, days=80))
    assert (estimates["r_low"][:, -1] > 1).mean() > 0.9


def test_the_published_interval_is_not_widened():
    estimates = vsir.estimate(sir(0.1, regions=5, days=80), interval="published")
    np.testing.assert_allclose(estimates["r_low"], 14 * estimates["beta_low"])
    np.testing.assert_allclose(estimates["r_high"], 14 * estimates["beta_high"])
