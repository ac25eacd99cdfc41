"""Learning from a dataset's own past: the outlook's analogues, and the season."""

import numpy as np
import pytest

import vsir_core as vsir
from benchmarks import seasons
from benchmarks.outbreaks import winters
from vsir_core.forecasts.seasonality import as_weeks
from vsir_core.forecasts.weekly_quantiles import level_index

WINTERS = winters(8, 6)


def seasonality(dataset):
    return as_weeks(dataset, dataset).seasonality


def test_the_past_has_weight_only_with_a_year_and_a_season():
    assert seasonality(WINTERS) == 1

    first_55_weeks = WINTERS.until(WINTERS.date_of(7 * 55))
    assert seasonality(first_55_weeks) == 0

    steady_rise = vsir.Dataset.from_arrays(["A"], "2010-01-01", np.cumsum(np.exp(np.arange(1500) / 200)))
    assert seasonality(steady_rise) == 0

    by_chance = [seasonality(winters(2, 10, seasonal=False, seed=seed)) for seed in range(20)]
    assert np.mean(by_chance) < 0.25


def test_the_outlook_turns_at_the_peak_and_keeps_the_verdicts_chance():
    last_year = as_weeks(WINTERS, WINTERS).total_cases[-52:]
    peak_week = 52 * 5 + int(last_year.argmax())
    known = WINTERS.until(WINTERS.date_of(7 * (peak_week - 2)))
    forecast = vsir.outlook(known)

    as_of = known.days - 1
    observed_fourth_week = WINTERS.confirmed[:, as_of + 28] - WINTERS.confirmed[:, as_of + 21]
    median_fourth_week = forecast.quantiles[:, 3, level_index(0.5)]
    assert (np.abs(np.log(median_fourth_week / observed_fourth_week)) < np.log(2)).all()
    np.testing.assert_array_equal(forecast.chance_of_rise()[:, 0], vsir.estimate(known).status().p_growing)
    assert (np.diff(forecast.quantiles, axis=-1) >= 0).all()


def test_against_the_flusight_ensemble(reference):
    scores = seasons.flusight(2023, every=2)
    assert scores["wis"] <= 0.97
    assert scores["log_wis"] <= 0.97


def test_the_peak_has_passed_in_spring_and_not_in_autumn():
    autumn = vsir.season(WINTERS.until("2015-10-31")).summary()
    spring = vsir.season(WINTERS.until("2016-04-02")).summary()
    assert (autumn.p_peak_passed < 0.1).all()
    assert (spring.p_peak_passed > 0.9).all()


@pytest.mark.parametrize("day", ["2015-11-28", "2015-12-26", "2016-01-09", "2016-01-16"])
def test_the_peak_has_not_passed_if_the_highest_week_is_topped(day):
    known = WINTERS.until(day)
    summary = vsir.season(known).summary()
    no_rise = 1 - vsir.outlook(known).chance_of_rise()[:, 0]
    at_highest = summary.cases == summary.highest_so_far
    assert (summary.p_peak_passed <= no_rise + 1e-9)[at_highest].all()


def test_a_middling_chance_of_the_peak_comes_true_as_often(reference):
    record = vsir.season(vsir.load(reference / "germany-flu-2001-2019.csv")).record()
    middling = record[record.chance.between(0.25, 0.75)]
    assert len(middling) > 30
    assert middling.passed.mean() == pytest.approx(middling.chance.mean(), abs=0.2)


def test_the_usual_range_is_the_quartiles_of_earlier_years():
    known = WINTERS.until("2016-04-02")
    weekly_cases = np.diff(known.confirmed[0, ::7])
    earlier_weeks = []
    for weeks_back in (52, 104, 157, 209, 261):
        earlier_weeks += [weekly_cases[-1 - weeks_back + beside] for beside in (-1, 0, 1)]

    summary = vsir.season(known).summary()
    assert [summary.usual_low[0], summary.usual_high[0]] == np.percentile(earlier_weeks, [25, 75]).tolist()


def test_a_surge_out_of_season_is_high():
    known = WINTERS.until("2015-09-05")
    totals = known.confirmed.copy()
    totals[:, -1] += 1000
    surge = vsir.Dataset.from_arrays(known.regions, known.start, totals)
    assert set(vsir.season(surge).summary().level) == {"high"}


def test_past_chances_of_the_peak_were_borne_out():
    record = vsir.season(WINTERS).record()
    assert record.passed[record.chance > 0.75].mean() > 0.75
    assert record.passed[record.chance < 0.25].mean() < 0.25


def test_a_season_needs_more_than_a_year(china):
    with pytest.raises(vsir.InputError, match="more than a year"):
        vsir.season(china)
