"""The outlook on series whose future is plain, and the active cases that follow from it."""

from dataclasses import replace

import numpy as np
import pytest

import vsir_core as vsir
from benchmarks import known_trends
from vsir_core.forecasts.active import active_cases
from vsir_core.forecasts.outlook.combination import stacking_weights
from vsir_core.forecasts.weekly_quantiles import level_index

LOW = level_index(0.025)
MEDIAN = level_index(0.5)
HIGH = level_index(0.975)


def outlook_of(daily_cases, days_between_reports=1):
    totals = np.cumsum(daily_cases).round().astype(float)
    days_before_the_last = np.arange(len(totals))[::-1]
    totals[days_before_the_last % days_between_reports > 0] = np.nan
    return vsir.outlook(vsir.Dataset.from_arrays(["A"], "2020-01-01", totals))


@pytest.mark.parametrize(
    ("daily_cases", "days_between_reports"),
    [
        pytest.param(np.full(84, 100), 1, id="steady"),
        pytest.param(np.resize([130, 130, 130, 130, 130, 30, 20], 87), 1, id="weekday rhythm"),
        pytest.param(np.resize([0, 0, 0, 0, 700, 0, 0], 87), 1, id="weekly batches"),
        pytest.param(np.resize([0, 0, 300], 85), 1, id="three-day batches"),
        pytest.param(np.full(85, 100), 7, id="weekly data"),
    ],
)
def test_a_steady_700_a_week_however_it_is_reported(daily_cases, days_between_reports):
    quantiles = outlook_of(daily_cases, days_between_reports).quantiles[0]
    np.testing.assert_allclose(quantiles[:2, MEDIAN], 700, rtol=0.06)
    assert (quantiles[:, LOW] < 700).all()
    assert (quantiles[:, HIGH] > 700).all()


@pytest.mark.parametrize("reporting", ["daily", "weekly"])
@pytest.mark.parametrize("weeks", [2, 3])
def test_a_short_level_series_gets_a_level_forecast(reported, weeks, reporting):
    dataset = reported(np.full(7 * weeks + 1, 100), reporting)
    np.testing.assert_allclose(vsir.outlook(dataset).quantiles[0, :, MEDIAN], 700, rtol=0.05)


def test_little_history_gives_a_wide_fan():
    def width_next_week(days):
        quantiles = outlook_of(np.full(days, 100)).quantiles[0, 0]
        return quantiles[HIGH] / quantiles[LOW]

    assert width_next_week(days=16) > max(5, 2 * width_next_week(days=120))


@pytest.mark.parametrize("days", [25, 50, 120])
def test_a_fading_outbreak_does_not_explode(days):
    forecast = outlook_of(400 * np.exp(-0.08 * np.arange(days)))
    last_week = forecast.last_week()[0]
    assert (forecast.quantiles[0, :, MEDIAN] <= last_week + 1e-9).all()
    assert forecast.quantiles[0, :, HIGH].max() < 10 * (last_week + 6)


def test_the_chance_of_a_rise_follows_the_trend():
    def chance_next_week(daily_growth):
        return outlook_of(5000 * np.exp(daily_growth * np.arange(70))).chance_of_rise()[0, 0]

    assert chance_next_week(daily_growth=-0.04) < 0.25
    assert chance_next_week(daily_growth=0.04) > 0.75


@pytest.mark.parametrize("design", [known_trends.WEEKLY, known_trends.DAILY], ids=["weekly", "daily"])
def test_a_trend_of_its_own_is_not_pooled_away(design):
    dataset, factors = known_trends.simulate(design, last_mean=600, seed=1)
    chances = vsir.outlook(dataset).chance_of_rise()[:, 0]
    assert chances[factors > 1].mean() > 0.75
    assert chances[factors < 1].mean() < 0.2
    assert 0.35 < chances[factors == 1].mean() < 0.6


def test_a_lone_riser_among_level_regions():
    cases = np.random.default_rng(0).negative_binomial(60, 60 / 216, (11, 40))
    cases[0, -5:] = [156, 218, 306, 428, 600]
    assert vsir.outlook(known_trends.as_dataset(cases)).chance_of_rise()[0, 0] > 0.8


def test_no_rise_is_expected_long_after_the_last_case():
    chances = outlook_of(np.r_[np.full(30, 5), np.zeros(115)]).chance_of_rise()[0]
    assert chances[0] < 0.05
    assert chances.max() < 0.1


def test_the_whole_has_one_chance_with_or_without_its_parts():
    cases = np.random.default_rng(0).poisson(np.outer([1, 2, 5], 100 * 1.02 ** np.arange(40)))
    parts = known_trends.as_dataset(cases)
    with_total = known_trends.as_dataset(np.vstack([cases, cases.sum(axis=0)]))
    total = with_total.regions[-1]
    with_total = replace(with_total, totals=(total,))

    alone = vsir.outlook(with_total.select([total]))
    np.testing.assert_array_equal(vsir.outlook(with_total).quantiles[-1], alone.quantiles[0])
    chance = pytest.approx(alone.chance_of_rise()[0, 0])
    assert vsir.estimate(with_total).status()["p_growing"].iloc[-1] == chance
    assert vsir.estimate(parts).judge.whole(parts.end).p_growing == chance


def test_quantiles_are_ordered_and_widen():
    forecast = vsir.outlook(vsir.load("world").until("2020-05-20"))
    has_forecast = ~np.isnan(forecast.quantiles[:, 0, 0])
    quantiles = forecast.quantiles[has_forecast]
    assert len(quantiles) + len(forecast.reasons) == 215
    assert (quantiles >= 0).all()
    assert (np.diff(quantiles, axis=-1) >= 0).all()

    # A range that is cut off at 0 need not widen.
    log_quantiles = np.log1p(quantiles[quantiles[:, -1, LOW] > 0])
    assert len(log_quantiles) > 50
    widths = log_quantiles[..., HIGH] - log_quantiles[..., LOW]
    assert (np.diff(widths) > 0).all()


def test_stacking_favours_the_member_that_was_right():
    forecasts = np.random.default_rng(0).normal(size=(2000, 3))
    weights = stacking_weights(forecasts, outcomes=forecasts[:, 1], outcome_weights=np.ones(2000))
    assert weights[1] > 0.95


def test_stacking_without_a_record_weighs_the_members_equally():
    weights = stacking_weights(np.zeros((0, 3)), outcomes=np.zeros(0), outcome_weights=np.ones(0))
    np.testing.assert_allclose(weights, 1 / 3)


@pytest.mark.parametrize("gamma", [0.05, 0.2])
def test_active_cases_agree_with_the_weekly_cases(china, gamma):
    known = china.until("2020-02-19")
    forecast = vsir.outlook(known)
    active, _ = active_cases(forecast, vsir.estimate(known), "Hubei", gamma)
    # Hubei's cases on that day, less its recoveries and deaths.
    assert active[0, MEDIAN] == 62031 - 10337 - 2029

    daily_cases = active[1:] - (1 - gamma) * active[:-1]
    weekly_cases = daily_cases.reshape(4, 7, -1).sum(axis=1)
    np.testing.assert_allclose(weekly_cases, forecast.select("Hubei").quantiles[0], atol=1e-6)


def test_a_rare_disease_gets_a_range_that_holds_and_is_of_its_own_size():
    weekly = np.random.default_rng(0).poisson(3, (100, 24))
    totals = np.full((100, 7 * 19 + 1), np.nan)
    totals[:, ::7] = weekly[:, :20].cumsum(axis=-1)
    forecast = vsir.outlook(vsir.Dataset.from_arrays([f"R{row}" for row in range(100)], "2024-01-07", totals))
    high = forecast.summary().high_95.to_numpy().reshape(100, 4)
    assert (weekly[:, 20:] <= high).mean() > 0.97
    assert np.median(high[:, 0]) < 20
    assert np.median(high[:, 3]) < 60
