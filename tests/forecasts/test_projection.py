import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

import vsir_core as vsir
from benchmarks.outbreaks import sir
from vsir_core.forecasts.sir import solve
from vsir_core.forecasts.vsir.beta_trend import ETAS, fit_trend
from vsir_core.forecasts.vsir.bootstrap import bootstrap, simulate


def test_table_3(sun, published):
    table = published(3).set_index("region")
    ours = vsir.forecast(sun.until("2020-02-19")[table.index], gamma=0.1).summary().set_index("region")
    low, high = pd.to_datetime(table.end_low), pd.to_datetime(table.end_high)
    near_end = (ours.end - (low + (high - low) / 2)).abs() <= pd.Timedelta(days=7)
    near_size = (2 * ours.final / (table.final_low + table.final_high) - 1).abs() <= 0.1
    assert (near_end & near_size).sum() >= 28


@pytest.mark.parametrize("beta", [lambda t: 4 / (t + 20), lambda t: 0.25 + 0 * t])
def test_the_step_against_solve_ivp(beta):
    def equations(t, state):
        new = beta(t) * (1 - state[1] / 1e6) * state[0]
        return [new - 0.1 * state[0], new]

    exact = solve_ivp(equations, (0, 250), [500, 800], t_eval=np.arange(251), rtol=1e-10, atol=1e-10).y
    active, confirmed = solve(beta(np.arange(250.0) + 0.5)[:, None], 0.1, 500, 800, 1e6)
    np.testing.assert_allclose([active[:, 0], confirmed[:, 0]], exact, rtol=0.005)
    assert np.argmax(active < 1) == np.argmax(exact[0] < 1) > 0


def test_the_trend_against_a_general_optimiser():
    t = np.arange(12, 26.0)
    noisy = 30 / (t**2 + 40) + np.random.default_rng(0).normal(0, 0.006, (5, 14))
    for beta, fitted in zip(noisy, fit_trend(noisy, 25).beta(t).T, strict=True):

        def cost(eta, beta=beta):
            scaled = (t / 12) ** eta
            return (
                2
                * least_squares(
                    lambda p: p[0] / (scaled - p[1]) - beta, [0.2, 0], bounds=([0, -np.inf], [np.inf, 0.999])
                ).cost
            )

        assert ((fitted - beta) ** 2).sum() == pytest.approx(min(map(cost, ETAS)), rel=0.005)


def test_a_rising_beta_gets_a_level_curve_and_a_warning():
    assert np.ptp(fit_trend(np.linspace(0.1, 0.2, 14)[None], 20).beta(np.arange(7, 99.0))) == 0
    row = vsir.forecast(sir(np.linspace(0.1, 0.2, 40), regions=1, days=40), draws=50).summary().iloc[0]
    assert "rising" in row.note
    assert "The end is not within 730 days" in row.note
    assert row[["peak", "end", "final"]].isna().all()


def test_simulated_histories_have_the_models_mean():
    active, removed = simulate(1000, 0, np.full(10, 0.2), np.full(10, 0.1), 4000, np.random.default_rng(0))
    assert (active[:, -1].mean(), removed[:, 1].var()) == pytest.approx((1000 * 1.1**10, 100), rel=0.06)
    assert simulate(3, 0, np.zeros(5), np.full(5, 2.0), 100, np.random.default_rng(0))[0].min() == 0


def test_draws_are_centred_on_the_estimate(china):
    estimates = vsir.estimate(china.until("2020-02-19")["Hubei"], interval="published")
    assert bootstrap(estimates, "Hubei").gamma.mean() == pytest.approx(estimates["gamma"][0, -1])


def test_the_seed_alone_decides_a_regions_draws(china):
    def hubei(regions, seed):
        return vsir.forecast(china.until("2020-02-19")[regions], seed=seed).summary().set_index("region").loc["Hubei"]

    assert hubei(["Hunan", "Hubei"], 0).equals(hubei(["Hubei"], 0))
    assert hubei(["Hubei"], 1).final != hubei(["Hubei"], 0).final


def test_a_sum_of_regions_and_a_region_without_a_forecast(china):
    table = vsir.forecast(
        china.until("2020-02-19")[["Hunan", "Henan", "Tibet"]], gamma="1/14", total=True, interval="published"
    ).summary()
    assert "no active cases" in table.note[2]
    assert table.final[3] == pytest.approx(table.final[:2].sum() + 1, rel=0.002)
    assert table.end[3] > table.end[:2].max()
