from dataclasses import replace

import numpy as np
import pytest
import scoringrules

import vsir_core as vsir
from benchmarks import accuracy
from vsir_core.forecasts.scoring import wis
from vsir_core.forecasts.weekly_quantiles import LEVELS, level
from vsir_core.settings import MODELS


def test_the_score_against_scoringrules():
    generator = np.random.default_rng(0)
    quantiles, observed = np.sort(generator.gamma(2, 50, (40, 23))), generator.gamma(2, 80, 40)
    np.testing.assert_allclose(
        wis(quantiles, observed), scoringrules.crps_quantile(observed, quantiles, LEVELS, backend="numpy")
    )
    intervals = scoringrules.interval_score(
        observed, quantiles[:, :11], quantiles[:, :11:-1], 2 * LEVELS[:11], backend="numpy"
    )
    np.testing.assert_allclose(
        wis(quantiles, observed), (intervals @ LEVELS[:11] + np.abs(observed - quantiles[:, 11]) / 2) / 11.5
    )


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
    cut = dataset.index_of(day) + 1
    # A gap across the as-of date would otherwise be filled from the future.
    gappy = dataset.confirmed.copy()
    gappy[::3, cut - 1 : cut + 1] = np.nan
    gappy[[dataset.rows[region] for region in regions]] = dataset[regions].confirmed
    dataset = replace(dataset, confirmed=gappy)
    changed = {name: getattr(dataset, name).copy() for name in ("confirmed", "recovered", "deaths")}
    for values in changed.values():
        values[:, cut:] = np.random.default_rng(0).integers(0, 10**6, values[:, cut:].shape)
    runs = [
        vsir.backtest(one, regions=regions, start=day, end=day, draws=100)
        for one in (dataset, replace(dataset, **changed))
    ]
    assert np.isfinite(runs[0].quantiles).all()
    np.testing.assert_array_equal(runs[0].quantiles, runs[1].quantiles)
    assert not np.array_equal(runs[0].observed(), runs[1].observed())


def test_the_baseline():
    weeks = np.repeat([10, 20, 10, 20], 7)
    forecast = vsir.weekly_forecast(vsir.Dataset.from_arrays(["A"], "2020-01-01", np.r_[0, weeks.cumsum()]), "baseline")
    np.testing.assert_allclose(forecast.quantiles[0, :, level(0.5)], 140)
    assert forecast.quantiles[0, :3, [0, -1]].T.tolist() == [[70, 210], [0, 280], [0, 350]]


def test_only_forecasts_with_enough_data_are_scored():
    totals = np.outer([10, 2], np.arange(1, 29))
    result = vsir.backtest(
        vsir.Dataset.from_arrays(["Busy", "Quiet"], "2020-01-01", totals), start="2020-01-10", every=1, draws=20
    )
    assert result.scores().query("model == 'outlook'").n.tolist() == [7, 0, 0, 0]
    assert np.nanmax(result.observed()[:, 0]) == np.nanmin(result.observed()[:, 0]) == 70


def test_processes_change_nothing(china):
    one, two = (vsir.backtest(china, regions="Hubei", end="2020-02-20", draws=50, workers=count) for count in (1, 2))
    np.testing.assert_array_equal(one.quantiles, two.quantiles)


def test_the_outlooks_targets_on_china():
    scores = accuracy.provinces().scores(pool=2).set_index("model")
    assert list(scores.index) == list(MODELS)
    assert scores.relative_log_wis["outlook"] <= 0.75
    assert scores.coverage_95["outlook"] >= 0.8 and scores.coverage_95["vsir"] >= 0.8


def test_the_outlooks_targets_on_50_countries(reference):
    # Only the vSIR scenario, which is not scored here, uses the draws.
    score = accuracy.countries(draws=50).scores(pool=2).set_index("model").loc["outlook"]
    assert score.relative_log_wis <= 0.62
    assert score.relative_wis <= 0.78
    assert 0.9 <= score.coverage_95 <= 0.98
    assert 0.42 <= score.coverage_50 <= 0.6
