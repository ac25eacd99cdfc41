import numpy as np
import pytest
from scipy.optimize import approx_fprime

import vsir_core as vsir
from benchmarks.outbreaks import sir
from vsir_core.estimators import spline_model
from vsir_core.estimators.spline_model import Model, basis, maximise


def recursion(beta, gamma, start, population, days):
    """Hong and Li's equation 7, in shares of the population."""
    path = [np.array(start) / population]
    for _ in range(days - 1):
        i, r = path[-1]
        path.append([(1 + beta - gamma) * i - beta * i * (i + r), r + gamma * i])
    return population * np.array(path)


def test_the_gradient_numerically():
    observed = recursion(0.3, 0.1, (50, 5), 20_000, 40).round()
    model = Model(observed, 1.0 * (np.arange(40) % 5 > 0), 20_000, (basis(40, 6), basis(40, 4)), (50, 5))
    at = model.first_guess() + np.random.default_rng(0).normal(0, 0.1, 10)
    numeric = approx_fprime(at, lambda x: model.loss(model.states(x)), 1e-7)
    np.testing.assert_allclose(model.derivatives(at, model.states(at))[0], numeric, rtol=1e-4)


def test_figure_1_wrong_starting_values_are_forgotten():
    truth = recursion(np.exp(-1), np.exp(-1.95), (330, 330), 3.3e8, 41)
    observed = 1.0 * np.random.default_rng(0).poisson(truth)
    model = Model(observed, np.ones(41), 3.3e8, (basis(41, 6), basis(41, 6)), (5 * 330, 5 * 330))
    coefficients, converged = maximise(model, model.first_guess())
    assert converged
    np.testing.assert_allclose(model.states(coefficients)[20:], truth[20:], rtol=0.05)


def test_the_papers_countries(ulklc):
    dataset = ulklc.until("2020-06-30")[["China", "Italy", "United States", "Brazil"]]
    r = vsir.estimate(dataset, method="spline").to_df().pivot(index="date", columns="region", values="r")
    assert "2020-02-12" <= str((r["China"] < 1).idxmax().date()) <= "2020-02-24"
    assert "2020-04-10" <= str((r["Italy"] < 1).idxmax().date()) <= "2020-05-01"
    assert (r.loc["2020-06-15", ["United States", "Brazil"]] > 1).all()


def test_a_falling_beta_is_found_and_calibrated_bands_hold_it():
    beta = 0.25 * np.exp(-np.arange(60) / 40)
    dataset = sir(beta, regions=25, active=2000)

    def held(interval):
        estimates = vsir.estimate(dataset, method="spline", knots=6, interval=interval)
        truth = beta[1:] / 0.1
        assert np.nanmedian(np.abs(estimates["r"][:, :-1] / truth - 1)) < 0.03
        return ((estimates["r_low"][:, :-1] <= truth) & (truth <= estimates["r_high"][:, :-1]))[:, 1:].mean()

    assert held("calibrated") > max(0.9, held("published"))


def test_the_projection_continues_constant_rates():
    truth = recursion(0.15, 0.1, (5000, 100), 1e7, 68)
    dataset = vsir.Dataset.from_arrays(["A"], "2020-01-01", truth[:40].sum(axis=1), truth[:40, 1], population=[1e7])
    ahead = vsir.estimate(dataset, method="spline").projection()
    np.testing.assert_allclose(ahead[["fitted_active", "fitted_removed"]], truth[40:], rtol=0.01)
    assert (np.diff(ahead.fitted_active_high / ahead.fitted_active) > 0).all()


def test_a_fit_that_does_not_converge_says_so(monkeypatch, china):
    monkeypatch.setattr(spline_model, "maximise", lambda model, start: maximise(model, start, steps=1))
    estimates = vsir.estimate(china["Hubei"], method="spline", knots=8)
    assert "did not converge" in estimates.reasons["Hubei"]
    with pytest.raises(vsir.InputError, match="no projection"):
        estimates.projection()
