"""eSIR against the authors' R package, and its sampler against a known distribution."""

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir
from vsir_core.counts.hooks import track_nothing
from vsir_core.forecasts.esir import sampler
from vsir_core.forecasts.esir.modifier import Modifier

MODIFIERS = {"step": "steps:2020-01-24=0.9,2020-02-05=0.5,2020-02-09=0.1", "exp": "exp:0.05"}


@pytest.mark.parametrize("name", MODIFIERS)
def test_against_the_package(reference, china, name):
    hubei = china.until("2020-02-18")["Hubei"].unspread("Hubei", "2020-02-12")
    result = vsir.esir(hubei, modifier=MODIFIERS[name])
    parameters, days = result.parameters().set_index("quantity"), result.to_df().set_index("date")
    for row in pd.read_csv(reference / "esir-0.4.1.csv").query("modifier == @name").itertuples():
        ours = (
            days.loc[row.date, ["active_low", "active", "active_high"]]
            if row.quantity == "active"
            else parameters.loc[row.quantity, "low":]
        )
        low, median, high = ours
        assert median == pytest.approx(row.median, rel=0.1) and high == pytest.approx(row.high, rel=0.25)
        assert low == (
            pytest.approx(row.low, abs=1000) if row.date == "2020-03-17" else pytest.approx(row.low, rel=0.25)
        )
    assert result.fits["Hubei"].converged


def test_a_small_province_converges(china):
    row = vsir.esir(china.until("2020-02-18"), regions="Qinghai").summary().iloc[0]
    assert row.r_hat < 1.05 and row.ess > 400 and not row.note
    assert row.first_turning_point <= row.second_turning_point <= row.second_turning_point_high


def test_a_short_run_is_repeatable_and_admits_that_it_has_not_converged(china, monkeypatch):
    monkeypatch.setattr(sampler, "_WARM_UP", (20,))
    monkeypatch.setattr(sampler, "_KEPT", 20)
    first, again, other = (vsir.esir(china.until("2020-02-18")["Hunan"], seed=seed) for seed in (1, 1, 2))
    assert first.parameters().equals(again.parameters()) and not first.parameters().equals(other.parameters())
    assert "has not converged" in first.summary().note[0]


def test_the_sampler_and_its_diagnostics():
    class LogGamma:
        shapes = np.array([0.5, 3, 400])

        def log_density(self, x):
            return (self.shapes * x - np.exp(x)).sum(axis=-1)

        def gradient(self, x):
            return self.shapes - np.exp(x)

    generator = np.random.default_rng(0)
    draws = np.exp(sampler.sample(LogGamma(), np.log(LogGamma.shapes), np.full(3, 0.1), generator, track_nothing))
    np.testing.assert_allclose([draws.mean(axis=(0, 1)), draws.var(axis=(0, 1))], [LogGamma.shapes] * 2, rtol=0.15)
    # An AR(1) chain with a correlation of 0.5 is worth a third of its length.
    noise = generator.standard_normal((2000, 8, 1))
    for step in range(1, len(noise)):
        noise[step] += 0.5 * noise[step - 1]
    assert sampler.r_hat_and_ess(noise)[1] == pytest.approx(16_000 / 3, rel=0.15)
    assert sampler.r_hat_and_ess(noise + np.arange(8)[:, None])[0] > 1.5


def test_reasons_and_bad_modifiers(reported):
    assert "population" in vsir.esir(reported(np.full(30, 100))).reasons["A"]
    for text in ("exp", "exp:-1", "steps:", "steps:soon=1", "steps:2020-01-01=1,2020-01-01=2", "other"):
        with pytest.raises(vsir.InputError):
            Modifier.of(text)
