"""The spline model of Hong and Li (2020): its derivatives, the paper's findings, its bands and its projection."""

from functools import partial

import numpy as np
import pytest
from scipy.optimize import approx_fprime

import vsir_core as vsir
from benchmarks.outbreaks import sir
from vsir_core.estimators.methods.spline import sizes
from vsir_core.estimators.methods.spline.likelihood import SplineModel, maximise_likelihood, spline_basis


def _recursion(beta, gamma, start, population, days):
    """I and R by equation 7, which is written in shares of the population."""
    path = [np.array(start) / population]
    for _ in range(days - 1):
        active, removed = path[-1]
        next_active = (1 + beta - gamma) * active - beta * active * (active + removed)
        next_removed = removed + gamma * active
        path.append([next_active, next_removed])
    return population * np.array(path)


def test_the_gradient_numerically():
    observed = _recursion(beta=0.3, gamma=0.1, start=(50, 5), population=20_000, days=40).round()
    weights = np.ones(40)
    weights[::5] = 0
    bases = (spline_basis(40, 6), spline_basis(40, 4))
    model = SplineModel(observed, weights, population=20_000, bases=bases, start=(50, 5))
    coefficients = model.first_guess() + np.random.default_rng(0).normal(0, 0.1, 10)

    gradient, _ = model.derivatives(coefficients, model.states(coefficients))
    numerical = approx_fprime(coefficients, lambda nearby: model.loss(model.states(nearby)), 1e-7)
    np.testing.assert_allclose(gradient, numerical, rtol=1e-4)


def test_figure_1_wrong_starting_values_are_forgotten():
    truth = _recursion(beta=np.exp(-1), gamma=np.exp(-1.95), start=(330, 330), population=3.3e8, days=41)
    observed = np.random.default_rng(0).poisson(truth).astype(float)
    bases = (spline_basis(41, 6), spline_basis(41, 6))
    model = SplineModel(observed, np.ones(41), population=3.3e8, bases=bases, start=(5 * 330, 5 * 330))

    coefficients, converged = maximise_likelihood(model, model.first_guess())
    assert converged
    np.testing.assert_allclose(model.states(coefficients)[20:], truth[20:], rtol=0.05)


def test_the_papers_countries(ulklc):
    dataset = ulklc.until("2020-06-30")[["China", "Italy", "United States", "Brazil"]]
    table = vsir.estimate(dataset, method="spline").to_df()
    r = table.pivot(index="date", columns="region", values="r")

    first_day_below_1 = (r < 1).idxmax()
    assert "2020-02-12" <= str(first_day_below_1["China"].date()) <= "2020-02-24"
    assert "2020-04-10" <= str(first_day_below_1["Italy"].date()) <= "2020-05-01"
    assert (r.loc["2020-06-15", ["United States", "Brazil"]] > 1).all()


def test_a_falling_beta_is_found_and_calibrated_bands_hold_it():
    beta = 0.25 * np.exp(-np.arange(60) / 40)
    dataset = sir(beta, regions=25, active=2000)
    # The simulation's rate leads to a day, and the spline's leads from it.
    true_r = beta[1:] / 0.1

    coverage = {}
    for interval in ("calibrated", "published"):
        estimates = vsir.estimate(dataset, method="spline", knots=6, interval=interval)
        relative_error = estimates["r"][:, :-1] / true_r - 1
        assert np.nanmedian(np.abs(relative_error)) < 0.03
        covered = (estimates["r_low"][:, :-1] <= true_r) & (true_r <= estimates["r_high"][:, :-1])
        coverage[interval] = covered[:, 1:].mean()

    assert coverage["calibrated"] > 0.9
    assert coverage["calibrated"] > coverage["published"]


def test_the_projection_continues_constant_rates():
    truth = _recursion(beta=0.15, gamma=0.1, start=(5000, 100), population=1e7, days=68)
    active, removed = truth[:40].T
    dataset = vsir.Dataset.from_arrays(["A"], "2020-01-01", active + removed, removed, population=[1e7])

    projection = vsir.estimate(dataset, method="spline").projection()
    np.testing.assert_allclose(projection[["fitted_active", "fitted_removed"]], truth[40:], rtol=0.01)
    relative_width = projection.fitted_active_high / projection.fitted_active
    assert (np.diff(relative_width) > 0).all()


def test_a_fit_that_does_not_converge_says_so(monkeypatch, china):
    monkeypatch.setattr(sizes, "maximise_likelihood", partial(maximise_likelihood, steps=1))
    estimates = vsir.estimate(china["Hubei"], method="spline", knots=8)
    assert "did not converge" in estimates.reasons["Hubei"]
    with pytest.raises(vsir.InputError, match="no projection"):
        estimates.projection()
