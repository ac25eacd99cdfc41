"""The renewal method, against EpiEstim and in simulation."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import vsir_core as vsir
from benchmarks import outbreaks
from vsir_core.estimators.methods.renewal import serial_interval


@pytest.mark.parametrize("name", ["Flu2009", "SARS2003"])
def test_renewal_against_epiestim(reference, name):
    epiestim = pd.read_csv(reference / "epiestim-2.2.4.csv").query("series == @name")
    dataset = vsir.Dataset.from_arrays([name], "2020-01-01", epiestim.new_cases.cumsum())
    estimates = vsir.estimate(
        dataset,
        method="renewal",
        interval="published",
        si_mean=epiestim.si_mean.iloc[0],
        si_sd=epiestim.si_sd.iloc[0],
    )
    found = estimates.to_df()[["r", "r_low", "r_high"]]
    np.testing.assert_allclose(found, epiestim[["r_mean", "r_low", "r_high"]], rtol=0, atol=1e-6)


def test_the_serial_interval_against_sampling():
    # One day plus this gamma variable has a mean of 4.7 days and an sd of 2.9.
    beyond_first_day = stats.gamma((3.7 / 2.9) ** 2, scale=2.9**2 / 3.7)
    intervals = 1 + beyond_first_day.rvs(400_000, random_state=0)
    shares = [np.maximum(1 - np.abs(intervals - day), 0).mean() for day in range(15)]
    np.testing.assert_allclose(serial_interval(4.7, 2.9, days=15), shares, atol=2e-3)


@pytest.mark.parametrize("true_r", [0.9, 1.3])
def test_renewal_finds_a_known_r(true_r):
    dataset = outbreaks.renewal(true_r, serial_interval(4.7, 2.9, days=50))
    estimates = vsir.estimate(dataset, method="renewal")
    assert np.nanmedian(estimates["r"]) == pytest.approx(true_r, rel=0.02)
    covered = (estimates["r_low"] <= true_r) & (true_r <= estimates["r_high"])
    assert 0.92 < covered[:, 7:].mean() < 0.99


def test_renewal_warns_when_the_prior_decides(china):
    estimates = vsir.estimate(china["Macau"].until("2020-02-05"), method="renewal")
    assert "prior decides R" in estimates.status().warning.item()


def test_renewal_ignores_recoveries(china):
    hunan = china["Hunan"]
    without_recoveries = replace(hunan, recovered=np.full((1, china.days), np.nan))
    np.testing.assert_array_equal(
        vsir.estimate(hunan, method="renewal")["r"],
        vsir.estimate(without_recoveries, method="renewal")["r"],
    )
