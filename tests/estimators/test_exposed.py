"""SEIR and SEIdR, the models with an exposed compartment."""

import numpy as np
import pytest

import vsir_core as vsir
from benchmarks import outbreaks


@pytest.mark.parametrize("beta", [0.12, 0.3])
@pytest.mark.parametrize("method", ["seir", "seidr"])
def test_beta_and_the_exposed_are_found(method, beta):
    # The simulation takes the infection rate of the exposed, and then that of the diagnosed.
    if method == "seir":
        dataset, true_exposed = outbreaks.seir(0, beta)
        infectious_days = 14
    else:
        dataset, true_exposed = outbreaks.seir(beta, beta / 5)
        infectious_days = 5 + 14 / 5
    estimates = vsir.estimate(dataset, method=method, draws=300, recoveries="reported")

    settled = np.s_[:, 20:-1]
    assert np.median(estimates["beta"][settled]) == pytest.approx(beta, rel=0.1)
    assert np.median((estimates["exposed"] / true_exposed)[settled]) == pytest.approx(1, rel=0.1)
    assert np.median((estimates["r"] / estimates["beta"])[settled]) == pytest.approx(infectious_days)
    if beta == 0.12:
        covered = (estimates["beta_low"] <= beta) & (beta <= estimates["beta_high"])
        assert covered[settled].mean() > 0.88


def test_bootstrap_intervals_do_not_depend_on_the_other_regions(china):
    with_hunan = vsir.estimate(china[["Hunan", "Hubei"]], method="seidr")
    alone = vsir.estimate(china["Hubei"], method="seidr")
    np.testing.assert_array_equal(with_hunan["r_high"][1], alone["r_high"][0])
