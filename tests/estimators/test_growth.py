"""R from the growth since the onset, against Li et al. (2021), and its AR projection."""

import numpy as np
import pytest
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.stattools import pacf

import vsir_core as vsir
from vsir_core.estimators.shared import autoregression

_LAST_DAY_OF_PAPER = "2020-02-16"


@pytest.fixture(scope="module")
def national():
    """The estimates for China as a whole, from the days that the paper had."""
    return vsir.estimate(vsir.load("world")["China"].until(_LAST_DAY_OF_PAPER), method="growth")


def test_the_national_r_of_li_reproduces():
    estimates = vsir.estimate(vsir.load("world")["China"], method="growth")
    r = estimates.to_df().set_index("date").r
    assert round(r.max(), 2) == 3.5
    assert round(r[_LAST_DAY_OF_PAPER], 2) == 2.83


def test_the_regional_r_of_li_reproduces(china):
    r = vsir.estimate(china, method="growth").status(_LAST_DAY_OF_PAPER).set_index("region").r
    assert round(r.mean(), 2) == 2.56
    assert r["Tibet"] == 1
    elsewhere = r.drop("Tibet")
    assert round(elsewhere.min(), 2) == 1.6
    assert round(elsewhere.max(), 2) == 3.22


def test_growth_of_an_exact_exponential():
    dataset = vsir.Dataset.from_arrays(["A"], "2020-01-02", np.exp(0.2 * np.arange(1, 31)))
    estimates = vsir.estimate(dataset, method="growth")
    # A generation of 6 days at 0.2 a day is a growth of 1.2.
    np.testing.assert_allclose(estimates["r"], 1 + 1.2 + 1.2**2 / 4)
    assert "cannot fall below 1" in str(estimates.notes[-1])

    # An onset twice as long ago halves the growth.
    earlier_onset = vsir.estimate(dataset, method="growth", onset="2019-12-02")
    assert earlier_onset["r"][0, -1] == pytest.approx(1 + 0.6 + 0.6**2 / 4)


@pytest.mark.parametrize("order", [1, 2, 4])
def test_the_ar_projection_against_statsmodels(national, order):
    r = national.to_df().r.to_numpy()
    expected = AutoReg(r, order).fit().get_prediction(len(r), len(r) + 27)
    mean, standard_error = autoregression.project(r, order, days=28)
    np.testing.assert_allclose(mean, expected.predicted_mean, rtol=1e-6)
    np.testing.assert_allclose(standard_error, expected.se_mean, rtol=1e-6)


def test_the_partial_autocorrelation_against_statsmodels(national):
    r = national.to_df().r.to_numpy()
    np.testing.assert_allclose(autoregression.partial_autocorrelation(r, lags=6), pacf(r, 6, "ywm")[1:], atol=1e-9)


def test_lis_crossing_on_19_april_does_not_reproduce(national):
    first_day_below_1 = national.projection().query("r < 1").date.min()
    assert str(first_day_below_1.date()) == "2020-03-15"

    r = national.to_df().r.to_numpy()
    for order in (2, 3, 4):
        mean, _ = autoregression.project(r, order, days=365)
        assert mean.min() > 1


def test_the_order_of_an_ar2_series():
    series = [0.0, 0.0]
    for innovation in np.random.default_rng(0).normal(size=400):
        series.append(0.4 * series[-1] + 0.4 * series[-2] + innovation)
    assert autoregression.choose_order(np.array(series)) == 2
