import numpy as np
import pytest

import vsir_core as vsir
from vsir_core.forecasts.active import active_cases
from vsir_core.forecasts.outlook.ensemble import stack
from vsir_core.forecasts.weekly_quantiles import level

MEDIAN, LOW, HIGH = level(0.5), level(0.025), level(0.975)


def outlook(new, every=1):
    totals = np.cumsum(new).round().astype(float)
    totals[np.arange(len(totals))[::-1] % every > 0] = np.nan
    return vsir.outlook(vsir.Dataset.from_arrays(["A"], "2020-01-01", totals))


@pytest.mark.parametrize(
    ("new", "every"),
    [
        (np.full(84, 100), 1),
        (np.resize([130, 130, 130, 130, 130, 30, 20], 87), 1),
        (np.resize([0, 0, 0, 0, 700, 0, 0], 87), 1),
        (np.resize([0, 0, 300], 85), 1),
        (np.full(85, 100), 7),
    ],
    ids=["steady", "weekday rhythm", "weekly batches", "three-day batches", "weekly data"],
)
def test_a_steady_700_a_week_however_it_is_reported(new, every):
    quantiles = outlook(new, every).quantiles[0]
    np.testing.assert_allclose(quantiles[:2, MEDIAN], 700, rtol=0.06)
    assert ((quantiles[:, LOW] < 700) & (quantiles[:, HIGH] > 700)).all()


def test_little_history_gives_a_wide_fan():
    short, long = (outlook(np.full(days, 100)).quantiles[0, 0] for days in (16, 120))
    assert short[HIGH] / short[LOW] > max(5, 2 * long[HIGH] / long[LOW])


@pytest.mark.parametrize("days", [25, 50, 120])
def test_a_fading_outbreak_does_not_explode(days):
    forecast = outlook(400 * np.exp(-0.08 * np.arange(days)))
    assert (forecast.quantiles[0, :, MEDIAN] <= forecast.last_week()[0] + 1e-9).all()
    assert forecast.quantiles[0, :, HIGH].max() < 10 * (forecast.last_week()[0] + 6)


def test_the_chance_of_a_rise_follows_the_trend():
    rising, falling = (outlook(5000 * np.exp(rate * np.arange(70))).chance_of_rise()[0, 0] for rate in (0.04, -0.04))
    assert falling < 0.25 < 0.75 < rising


def test_quantiles_are_ordered_and_widen():
    forecast = vsir.outlook(vsir.load("world").until("2020-05-20"))
    quantiles = forecast.quantiles[~np.isnan(forecast.quantiles[:, 0, 0])]
    assert len(quantiles) + len(forecast.reasons) == 215
    assert (quantiles >= 0).all()
    assert (np.diff(quantiles, axis=-1) >= 0).all()
    busy = np.log1p(quantiles[quantiles[:, -1, LOW] > 0])
    assert len(busy) > 50
    assert (np.diff(busy[..., HIGH] - busy[..., LOW]) > 0).all()


def test_stacking_favours_the_member_that_was_right():
    forecasts = np.random.default_rng(0).normal(size=(2000, 3))
    assert stack(forecasts, forecasts[:, 1], np.ones(2000))[1] > 0.95
    np.testing.assert_allclose(stack(forecasts[:0], forecasts[:0, 1], np.ones(0)), 1 / 3)


@pytest.mark.parametrize("gamma", [0.05, 0.2])
def test_active_cases_agree_with_the_weekly_cases(china, gamma):
    known = china.until("2020-02-19")
    forecast = vsir.outlook(known)
    active, _ = active_cases(forecast, vsir.estimate(known), "Hubei", gamma)
    assert active[0, MEDIAN] == 62031 - 10337 - 2029
    new = (active[1:] - (1 - gamma) * active[:-1]).reshape(4, 7, -1).sum(axis=1)
    np.testing.assert_allclose(new, forecast.select("Hubei").quantiles[0], atol=1e-6)
