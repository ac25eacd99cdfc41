"""The two methods that set daily events against the active cases, without smoothing."""

import numpy as np
import pytest

import vsir_core as vsir
from benchmarks.outbreaks import sir
from benchmarks.reproduction import beta_coverage
from vsir_core.estimators.methods.kernel import kernel_rate


@pytest.mark.parametrize("method", ["poisson", "kernel"])
def test_the_true_rates_are_found(method):
    estimates = vsir.estimate(sir(0.14), method=method, recoveries="reported")
    assert np.nanmean(estimates["beta"]) == pytest.approx(0.14, rel=0.01)
    assert np.nanmean(estimates["gamma"]) == pytest.approx(0.1, rel=0.01)

    with_poisson_counts = beta_coverage(0.14, None, method)
    with_overdispersed_counts = beta_coverage(0.14, 10, method)
    assert 0.92 <= with_poisson_counts <= 0.98
    assert with_overdispersed_counts >= 0.88


def test_poisson_leaves_out_imported_cases_and_allows_for_the_susceptible_share():
    dataset = vsir.Dataset.from_arrays(
        ["A"],
        "2020-01-01",
        confirmed=[100, 130, 170],
        recovered=[0, 10, 20],
        imported=[0, 10, 10],
        population=[1000],
    )
    estimates = vsir.estimate(dataset, method="poisson", window=3)

    local_cases = 20 + 40
    susceptible_times_active = 0.9 * 100 + 0.87 * 120
    assert estimates["beta"][0, -1] == pytest.approx(local_cases / susceptible_times_active)
    assert estimates["gamma"][0, -1] == pytest.approx(20 / (100 + 120))


def test_the_kernel_follows_a_trend_to_the_ends():
    true_rate = np.linspace(0.3, 0.1, 30)
    active = np.full(30, 1000.0)
    rate, _ = kernel_rate(true_rate * active, active, bandwidth=5)
    np.testing.assert_allclose(rate, true_rate)
