"""The scores, the replay of past dates, and the accuracy that the outlook must keep."""

from dataclasses import replace

import numpy as np
import pytest
import scoringrules

import vsir_core as vsir
from benchmarks import accuracy
from vsir_core.forecasts.scoring import wis
from vsir_core.forecasts.track_record import active_coverage, track_record
from vsir_core.forecasts.weekly_quantiles import LEVELS, level_index
from vsir_core.settings import FORECAST_MODELS


def test_the_score_against_scoringrules():
    generator = np.random.default_rng(0)
    quantiles = np.sort(generator.gamma(2, 50, (40, 23)))
    observed = generator.gamma(2, 80, 40)
    scores = wis(quantiles, observed)
    np.testing.assert_allclose(scores, scoringrules.crps_quantile(observed, quantiles, LEVELS, backend="numpy"))

    # The same score from its definition: 11 central intervals and the median.
    lower_ends = quantiles[:, :11]
    upper_ends = quantiles[:, :11:-1]
    half_alphas = LEVELS[:11]
    interval_scores = scoringrules.interval_score(observed, lower_ends, upper_ends, 2 * half_alphas, backend="numpy")
    median_error = np.abs(observed - quantiles[:, 11])
    np.testing.assert_allclose(scores, (interval_scores @ half_alphas + median_error / 2) / 11.5)


@pytest.mark.parametrize(
    ("source", "day", "regions"),
    [
        ("china", "2020-02-10", ["Hubei", "Hunan"]),
        ("china", "2020-02-12", ["Hubei"]),
        ("world", "2020-04-20", ["United Kingdom", "Sweden", "Italy"]),
    ],
)
def test_nothing_after_the_as_of_date_is_used(source, day, regions):
    dataset = vsir.load(source)
    next_day = dataset.index_of(day) + 1
    # A gap across the as-of date would otherwise be filled from the future.
    with_gaps = dataset.confirmed.copy()
    with_gaps[::3, next_day - 1 : next_day + 1] = np.nan
    with_gaps[[dataset.rows[region] for region in regions]] = dataset[regions].confirmed
    dataset = replace(dataset, confirmed=with_gaps)

    random_future = {name: getattr(dataset, name).copy() for name in ("confirmed", "recovered", "deaths")}
    for values in random_future.values():
        values[:, next_day:] = np.random.default_rng(0).integers(0, 10**6, values[:, next_day:].shape)

    real = vsir.backtest(dataset, regions=regions, start=day, end=day, draws=100)
    altered = vsir.backtest(replace(dataset, **random_future), regions=regions, start=day, end=day, draws=100)
    assert np.isfinite(real.quantiles).all()
    np.testing.assert_array_equal(real.quantiles, altered.quantiles)
    assert not np.array_equal(real.observed(), altered.observed())


def test_the_baseline():
    daily = np.repeat([10, 20, 10, 20], 7)
    dataset = vsir.Dataset.from_arrays(["A"], "2020-01-01", np.r_[0, daily.cumsum()])
    quantiles = vsir.weekly_forecast(dataset, "baseline").quantiles[0]
    np.testing.assert_allclose(quantiles[:, level_index(0.5)], 140)
    assert quantiles[:3, 0].tolist() == [70, 0, 0]
    assert quantiles[:3, -1].tolist() == [210, 280, 350]


def test_only_forecasts_with_enough_data_are_scored():
    totals = np.outer([10, 2], np.arange(1, 29))
    dataset = vsir.Dataset.from_arrays(["Busy", "Quiet"], "2020-01-01", totals)
    result = vsir.backtest(dataset, start="2020-01-10", every=1, draws=20)
    assert result.scores().query("model == 'outlook'").n.tolist() == [7, 0, 0, 0]
    busy_outcomes = result.observed()[:, 0]
    assert np.nanmax(busy_outcomes) == np.nanmin(busy_outcomes) == 70


def test_processes_change_nothing(china):
    serial = vsir.backtest(china, regions="Hubei", end="2020-02-20", draws=50, workers=1)
    parallel = vsir.backtest(china, regions="Hubei", end="2020-02-20", draws=50, workers=2)
    np.testing.assert_array_equal(serial.quantiles, parallel.quantiles)


def test_the_outlooks_targets_on_china():
    scores = accuracy.provinces().scores(pool=2).set_index("model")
    assert list(scores.index) == list(FORECAST_MODELS)
    assert scores.relative_log_wis["outlook"] <= 0.75
    assert scores.coverage_95["outlook"] >= 0.8
    assert scores.coverage_95["vsir"] >= 0.8


def test_the_outlooks_targets_on_50_countries(reference):
    # Only the vSIR scenario, which is not scored here, uses the draws.
    score = accuracy.countries(draws=50).scores(pool=2).set_index("model").loc["outlook"]
    assert score.relative_log_wis <= 0.62
    assert score.relative_wis <= 0.78
    assert 0.9 <= score.coverage_95 <= 0.98
    assert 0.42 <= score.coverage_50 <= 0.6


def test_the_fan_of_active_cases_on_the_opening_view(china):
    _, coverage = active_coverage(track_record(china.until("2020-02-19"), []))
    assert coverage >= 0.9
