"""The outlook, the baseline, the backtest and the season of shares, levels and monthly counts."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir
from vsir_core.api.analysis import Analysis
from vsir_core.datasets.subjects import Measure, Subject
from vsir_core.forecasts.scoring import covered, relative_wis
from vsir_core.forecasts.weekly_quantiles import level_index

MEDIAN = level_index(0.5)


def dataset_of(values, measure, frequency="W"):
    values = np.atleast_2d(np.asarray(values, dtype=float))
    ends = pd.date_range("2020-01-01", periods=values.shape[1], freq=frequency)
    days = (ends - ends[0]).days.to_numpy()
    by_day = np.full((len(values), days[-1] + 1), np.nan)
    regions = [f"Place {row}" for row in range(len(values))]
    if measure == "count":
        by_day[:, days] = np.where(np.isnan(values), np.nan, np.nancumsum(values, axis=-1))
        return replace(vsir.Dataset.from_arrays(regions, ends[0], by_day), from_new_counts=True)
    by_day[:, days] = values
    empty = vsir.Dataset.from_arrays(regions, ends[0], np.nan * by_day)
    return replace(empty, values=by_day, subject=Subject(measure=Measure(measure)))


def simulate(measure, regions, periods, per_year=52.18):
    """A yearly wave, a wandering level and the noise of sampling."""
    generator = np.random.default_rng(1)
    wandering = np.zeros((regions, periods))
    for period in range(1, periods):
        wandering[:, period] = 0.9 * wandering[:, period - 1] + generator.normal(0, 0.12, regions)
    log_level = np.sin(2 * np.pi * np.arange(periods) / per_year) + wandering
    if measure == "share":
        return generator.binomial(400, 1 / (1 + np.exp(2 - log_level))) / 4
    if measure == "level":
        return 1e5 * np.exp(log_level + generator.normal(0, 0.2, log_level.shape))
    return generator.poisson(60 * np.exp(log_level)).astype(float)


@pytest.mark.parametrize(
    ("measure", "frequency", "per_year"),
    [("share", "W", 52.18), ("level", "W", 52.18), ("count", "ME", 12), ("share", "ME", 12)],
)
def test_ranges_hold_the_truth_and_beat_the_baseline(measure, frequency, per_year):
    values = simulate(measure, regions=40, periods=160, per_year=per_year)
    # One origin in each quarter of the year, since ranges should hold over the whole of it.
    origins = [110 + round(quarter * per_year / 4) for quarter in range(4)]
    known = [dataset_of(values[:, :origin], measure, frequency) for origin in origins]
    observed = np.concatenate([values[:, origin : origin + 4] for origin in origins])
    outlook = np.concatenate([vsir.outlook(dataset).quantiles for dataset in known])
    baseline = np.concatenate([vsir.weekly_forecast(dataset, "baseline", draws=100).quantiles for dataset in known])
    assert 0.91 < covered(outlook, observed, 0.95).mean() < 0.995
    assert 0.4 < covered(outlook, observed, 0.5).mean() < 0.62
    assert relative_wis(outlook, baseline, observed) < 0.95


@pytest.mark.parametrize("model", ["outlook", "baseline"])
def test_shares_stay_within_0_and_100(model):
    shares = [[40, 60, 80, 95, 100, 100], [30, 12, 5, 1, 0, 0], [100] * 6, [0, 100, 0, 100, 0, 100]]
    forecast = vsir.weekly_forecast(dataset_of(shares, "share"), model)
    assert forecast.quantiles.min() >= 0
    assert forecast.quantiles.max() <= 100
    assert (np.diff(forecast.quantiles) >= 0).all()
    assert forecast.chance_of_rise()[0] == pytest.approx(0.01)


def test_the_unit_of_a_level_does_not_matter():
    levels = simulate("level", regions=3, periods=70)
    in_millions = vsir.outlook(dataset_of(levels / 1e6, "level"))
    np.testing.assert_allclose(1e6 * in_millions.quantiles, vsir.outlook(dataset_of(levels, "level")).quantiles)


def test_a_level_that_has_been_negative_may_be_so_again():
    forecast = vsir.outlook(dataset_of([-1.2, -0.8, -1.1, -0.9, -1.0, -1.1], "level"))
    assert forecast.quantiles[0, 0, MEDIAN] == pytest.approx(-1.1, abs=0.2)


def test_months_are_forecast_as_months():
    forecast = vsir.outlook(dataset_of([30, 34, 29, np.nan, 31, 36, 33, 30, 35, 31, 33, 32], "count", "ME"))
    assert (forecast.unit, forecast.measure, forecast.origin) == ("month", "count", date(2020, 12, 31))
    assert forecast.target_ends == [date(2021, 1, 31), date(2021, 2, 28), date(2021, 3, 31), date(2021, 4, 30)]
    summary = forecast.summary()
    assert summary["target_end_date"].dt.date.tolist() == forecast.target_ends
    assert summary.loc[0, ["last_week", "unit", "measure"]].tolist() == [32, "month", "count"]
    assert summary["median"].between(28, 37).all()
    assert set(forecast.to_hub()["target"]) == {"month inc cases"}


def test_a_day_within_a_week_forecasts_from_the_last_whole_week():
    forecast = vsir.outlook(dataset_of(np.arange(10, 20), "share").until("2020-02-26"))
    assert forecast.target_ends[0] == date(2020, 3, 1)


def test_daily_shares_are_weighed_by_their_denominators():
    dataset = dataset_of(np.tile([10, 10, 10, 10, 10, 50, 50], 6), "share", "D")
    out_of = np.tile([100.0, 100, 100, 100, 100, 10, 10], 6)[None]
    assert vsir.outlook(replace(dataset, out_of=out_of)).last_week() == pytest.approx([100 * 60 / 520])


def test_each_region_without_an_outlook_has_its_reason():
    gap = np.nan
    shares = [[5, 6, 7, 6, 8, 7, 8], [5, 6, 7, 6, 8, 7, gap], [5, 6, 7, 6, gap, gap, gap], [*[gap] * 5, 4, 5], [0] * 7]
    forecast = vsir.outlook(dataset_of(shares, "share"))
    assert forecast.reasons == {
        "Place 2": "Nothing has been reported since 2020-01-26.",
        "Place 3": "Too little data: the outlook needs values for 4 weeks in a row.",
        "Place 4": "Every value so far is 0.",
    }
    assert np.isfinite(forecast.quantiles[:2]).all()
    assert forecast.select("Place 1").target_ends == forecast.target_ends


def test_the_pages_get_the_outlook_of_the_library():
    dataset = dataset_of(simulate("share", regions=2, periods=560), "share")
    shown = Analysis(dataset, vsir.Settings(incomplete=7)).outlook
    np.testing.assert_array_equal(shown.quantiles, vsir.outlook(dataset, incomplete=7).quantiles)
    assert (dataset.end - shown.origin).days == 7


@pytest.mark.parametrize(("measure", "frequency"), [("share", "W"), ("count", "ME")])
def test_a_backtest_scores_each_period_on_its_own_scale(measure, frequency):
    values = simulate(measure, regions=2, periods=12)
    dataset = dataset_of(values, measure, frequency)
    record = vsir.backtest(dataset, draws=50, workers=1)
    last_as_of = dataset.period_ends.tolist().index(dataset.index_of(record.dates[-4]))
    np.testing.assert_array_equal(record.observed()[-4], values[:, last_as_of + 1 : last_as_of + 5])
    scored = record.scores(pool=4).set_index("model")["n"]
    assert scored["vsir"] == 0
    assert scored["outlook"] == scored["baseline"] > 0


@pytest.mark.parametrize(("weeks", "has_passed"), [(213, False), (238, True)])
def test_the_season_of_small_shares(weeks, has_passed):
    shares = simulate("share", regions=4, periods=weeks) / 20
    summary = vsir.season(dataset_of(shares, "share")).summary()
    np.testing.assert_array_equal(summary["cases"], shares[:, -1])
    assert summary["usual_high"].between(0.1, 2).all()
    assert ((summary["p_peak_passed"] > 0.5) == has_passed).all()


@pytest.mark.parametrize("disease", ["", "Scabies"])
def test_monthly_counts_get_no_daily_model_and_no_request_for_a_duration(disease):
    dataset = replace(dataset_of([30, 34, 29, 31, 36], "count", "ME"), subject=Subject(disease=disease))
    for result in (vsir.estimate(dataset), vsir.forecast(dataset), vsir.scenario(dataset)):
        assert "monthly" in result.reasons["Place 0"]
