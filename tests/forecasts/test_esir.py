"""eSIR against the authors' R package, and its sampler against a known distribution."""

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir
from vsir_core.counts.hooks import track_nothing
from vsir_core.forecasts.esir import sampler
from vsir_core.forecasts.esir.modifier import Modifier

MODIFIERS = {"step": "steps:2020-01-24=0.9,2020-02-05=0.5,2020-02-09=0.1", "exp": "exp:0.05"}


class LogGamma:
    """The logarithms of three independent gamma variables, whose means and variances equal their shapes."""

    shapes = np.array([0.5, 3, 400])

    def log_density(self, position):
        return (self.shapes * position - np.exp(position)).sum(axis=-1)

    def gradient(self, position):
        return self.shapes - np.exp(position)


@pytest.mark.parametrize("name", MODIFIERS)
def test_against_the_package(reference, china, name):
    hubei = china.until("2020-02-18")["Hubei"].unspread("Hubei", "2020-02-12")
    result = vsir.esir(hubei, modifier=MODIFIERS[name])
    parameters = result.parameters().set_index("quantity")
    daily = result.to_df().set_index("date")
    package_results = pd.read_csv(reference / "esir-0.4.1.csv").query("modifier == @name")

    for expected in package_results.itertuples():
        if expected.quantity == "active":
            low, median, high = daily.loc[expected.date, ["active_low", "active", "active_high"]]
        else:
            low, median, high = parameters.loc[expected.quantity, ["low", "median", "high"]]
        assert median == pytest.approx(expected.median, rel=0.1)
        assert high == pytest.approx(expected.high, rel=0.25)
        if expected.date == "2020-03-17":
            assert low == pytest.approx(expected.low, abs=1000)
        else:
            assert low == pytest.approx(expected.low, rel=0.25)
    assert result.fits["Hubei"].converged


def test_a_small_province_converges(china):
    row = vsir.esir(china.until("2020-02-18"), regions="Qinghai").summary().iloc[0]
    assert row.r_hat < 1.05
    assert row.ess > 400
    assert not row.note
    assert row.first_turning_point <= row.second_turning_point <= row.second_turning_point_high


def test_a_short_run_is_repeatable_and_admits_that_it_has_not_converged(china, monkeypatch):
    monkeypatch.setattr(sampler, "_WARM_UP_STAGE_ITERATIONS", (20,))
    monkeypatch.setattr(sampler, "_KEPT_ITERATIONS", 20)
    hunan = china.until("2020-02-18")["Hunan"]
    first = vsir.esir(hunan, seed=1)
    assert first.parameters().equals(vsir.esir(hunan, seed=1).parameters())
    assert not first.parameters().equals(vsir.esir(hunan, seed=2).parameters())
    assert "has not converged" in first.summary().note[0]


def test_the_sampler_and_its_diagnostics():
    generator = np.random.default_rng(0)
    draws = np.exp(sampler.sample(LogGamma(), np.log(LogGamma.shapes), np.full(3, 0.1), generator, track_nothing))
    np.testing.assert_allclose(draws.mean(axis=(0, 1)), LogGamma.shapes, rtol=0.15)
    np.testing.assert_allclose(draws.var(axis=(0, 1)), LogGamma.shapes, rtol=0.15)

    # An AR(1) chain with a correlation of 0.5 is worth a third of its length.
    chains = generator.standard_normal((2000, 8, 1))
    for step in range(1, len(chains)):
        chains[step] += 0.5 * chains[step - 1]
    _, ess = sampler.r_hat_and_ess(chains)
    assert ess == pytest.approx(16_000 / 3, rel=0.15)

    chains_apart = chains + np.arange(8)[:, None]
    r_hat, _ = sampler.r_hat_and_ess(chains_apart)
    assert r_hat > 1.5


def test_a_region_without_a_population_gets_a_reason(reported):
    assert "population" in vsir.esir(reported(np.full(30, 100))).reasons["A"]


@pytest.mark.parametrize(
    "text", ["exp", "exp:-1", "steps:", "steps:soon=1", "steps:2020-01-01=1,2020-01-01=2", "other"]
)
def test_a_bad_modifier_is_refused(text):
    with pytest.raises(vsir.InputError):
        Modifier.of(text)
