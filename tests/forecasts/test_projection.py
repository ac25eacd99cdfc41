"""The vSIR scenario against the paper, and its solver and curve fit against general ones."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

import vsir_core as vsir
from benchmarks.outbreaks import sir
from vsir_core.forecasts.sir import RUNS_AWAY, solve_sir
from vsir_core.forecasts.vsir.beta_trend import ETAS, fit_trend
from vsir_core.forecasts.vsir.bootstrap import bootstrap, simulate_histories


def test_table_3(sun, published):
    paper = published(3).set_index("region")
    forecast = vsir.forecast(sun.until("2020-02-19")[paper.index], gamma=0.1).summary().set_index("region")

    # The paper gives ranges, whose middles stand for its medians.
    end_low = pd.to_datetime(paper.end_low)
    end_high = pd.to_datetime(paper.end_high)
    paper_end = end_low + (end_high - end_low) / 2
    paper_size = (paper.final_low + paper.final_high) / 2
    near_end = (forecast.end - paper_end).abs() <= pd.Timedelta(days=7)
    near_size = (forecast.final / paper_size - 1).abs() <= 0.1
    assert (near_end & near_size).sum() >= 28


@pytest.mark.parametrize("beta", [lambda t: 4 / (t + 20), lambda t: 0.25 + 0 * t], ids=["falling", "constant"])
def test_the_step_against_solve_ivp(beta):
    gamma = 0.1
    population = 1e6

    def derivatives(t, state):
        active, confirmed = state
        incidence = beta(t) * (1 - confirmed / population) * active
        return [incidence - gamma * active, incidence]

    exact = solve_ivp(derivatives, (0, 250), [500, 800], t_eval=np.arange(251), rtol=1e-10, atol=1e-10)
    exact_active, exact_confirmed = exact.y
    middays = np.arange(250.0) + 0.5
    active, confirmed = solve_sir(beta(middays)[:, None], gamma, 500, 800, population)
    np.testing.assert_allclose(active[:, 0], exact_active, rtol=0.005)
    np.testing.assert_allclose(confirmed[:, 0], exact_confirmed, rtol=0.005)
    assert np.argmax(active < 1) == np.argmax(exact_active < 1) > 0


def least_squared_error(t, beta, eta):
    """Of b / (t^eta - a), with t in units of its first value so that a < 1 keeps the pole before it."""
    powers = (t / t[0]) ** eta

    def residuals(parameters):
        b, a = parameters
        return b / (powers - a) - beta

    return 2 * least_squares(residuals, [0.2, 0], bounds=([0, -np.inf], [np.inf, 0.999])).cost


def test_the_trend_against_a_general_optimiser():
    t = np.arange(12, 26.0)
    noisy_series = 30 / (t**2 + 40) + np.random.default_rng(0).normal(0, 0.006, (5, 14))
    fitted_series = fit_trend(noisy_series, last_day=25).beta(t).T
    for beta, fitted in zip(noisy_series, fitted_series, strict=True):
        best_error = min(least_squared_error(t, beta, eta) for eta in ETAS)
        assert ((fitted - beta) ** 2).sum() == pytest.approx(best_error, rel=0.005)


def test_a_rising_beta_gets_a_level_curve_and_a_warning():
    trend = fit_trend(np.linspace(0.1, 0.2, 14)[None], last_day=20)
    assert np.ptp(trend.beta(np.arange(7, 99.0))) == 0

    outbreak = sir(np.linspace(0.1, 0.2, 40), regions=1, days=40)
    row = vsir.forecast(replace(outbreak, population=np.array([1e30])), draws=50).summary().iloc[0]
    assert "rising" in row.note
    assert "The end is not within 730 days" in row.note
    assert row[["peak", "end", "final"]].isna().all()


def test_growth_is_bounded_by_the_population_or_not_projected():
    outbreak = sir(0.2, regions=2, days=40)
    unbounded = vsir.forecast(outbreak, draws=50, total=True)
    assert not unbounded.fans
    assert set(unbounded.summary()["note"]) == {RUNS_AWAY}
    assert set(vsir.scenario(outbreak, vsir.WhatIf(factor=2, ahead=90), draws=50).reasons.values()) == {RUNS_AWAY}

    peopled = replace(outbreak, population=np.array([1e6, 1e6]))
    assert 1e5 < vsir.forecast(peopled, draws=50).to_df()["active_high"].max() <= 1e6
    doubled = vsir.scenario(peopled, vsir.WhatIf(factor=2, ahead=90), regions="Region 0", draws=50)
    assert 1e5 < doubled.to_df()["cases_high"].max() <= 1e6


def test_only_the_gamma_that_runs_away_is_left_out():
    forecast = vsir.forecast(sir(0.1, regions=1, days=40), gamma=[0.02, 0.5], draws=50)
    assert [fan.gamma for fan in forecast.fans] == [0.5]
    assert not forecast.reasons
    assert any(RUNS_AWAY in note.text for note in forecast.notes)


def test_failed_assumptions_are_named(china):
    def failed(dataset):
        return vsir.forecast(dataset, gamma=0.1, draws=50, total=True).failed_assumptions

    falling = china.until("2020-02-19")[["Hunan", "Henan"]]
    assert not failed(falling)
    assert "rising" in failed(china.until("2020-02-01")["Hunan"])["Hunan"]
    without_recoveries = vsir.Dataset.from_arrays(falling.regions, falling.start, falling.confirmed)
    assert ["inferred" in sentence for sentence in failed(without_recoveries).values()] == [True] * 3


def test_simulated_histories_have_the_models_mean():
    generator = np.random.default_rng(0)
    active, removed = simulate_histories(1000, 0, np.full(10, 0.2), np.full(10, 0.1), 4000, generator)
    assert active[:, -1].mean() == pytest.approx(1000 * 1.1**10, rel=0.06)
    # The first day's removals are Poisson with a mean of 100.
    assert removed[:, 1].var() == pytest.approx(100, rel=0.06)


def test_simulated_histories_remove_no_more_than_are_active():
    active, _ = simulate_histories(3, 0, np.zeros(5), np.full(5, 2.0), 100, np.random.default_rng(0))
    assert active.min() == 0


def test_draws_are_centred_on_the_estimate(china):
    estimates = vsir.estimate(china.until("2020-02-19")["Hubei"], interval="published")
    assert bootstrap(estimates, "Hubei").gamma.mean() == pytest.approx(estimates["gamma"][0, -1])


def test_the_seed_alone_decides_a_regions_draws(china):
    def hubei(regions, seed):
        return vsir.forecast(china.until("2020-02-19")[regions], seed=seed).summary().set_index("region").loc["Hubei"]

    alone = hubei(["Hubei"], seed=0)
    assert hubei(["Hunan", "Hubei"], seed=0).equals(alone)
    assert hubei(["Hubei"], seed=1).final != alone.final


def test_a_sum_of_regions_and_a_region_without_a_forecast(china):
    dataset = china.until("2020-02-19")[["Hunan", "Henan", "Tibet"]]
    table = vsir.forecast(dataset, gamma="1/14", total=True, interval="published").summary()
    hunan, henan, tibet, total = table.itertuples()
    assert "no active cases" in tibet.note
    # Tibet adds its one case.
    assert total.final == pytest.approx(hunan.final + henan.final + 1, rel=0.002)
    assert total.end > max(hunan.end, henan.end)


def test_the_published_fan_keeps_its_numbers_and_the_calibrated_one_is_wider(china):
    hubei = china.until("2020-02-19")["Hubei"]
    published = vsir.forecast(hubei, gamma=0.1, interval="published").summary().iloc[0]
    final_sizes = [published.final_low, published.final, published.final_high]
    assert final_sizes == pytest.approx([71_552, 71_773, 72_010], abs=1)

    calibrated = vsir.forecast(hubei, gamma=0.1, interval="calibrated").summary().iloc[0]
    # Hubei ended at 68,135.
    assert calibrated.final_low < 68_135 < calibrated.final_high
