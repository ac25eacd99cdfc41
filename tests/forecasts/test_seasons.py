"""Learning from a dataset's own past: the outlook's analogues, and the season."""

from datetime import timedelta

import numpy as np
import pytest

import vsir_core as vsir
from benchmarks import seasons
from benchmarks.outbreaks import winters
from vsir_core.forecasts.seasonality import as_weeks
from vsir_core.forecasts.weekly_quantiles import level_index
from vsir_core.reports.words.about_the_season import season_sentence
from vsir_core.verdict.judge import Judge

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


@pytest.mark.parametrize("step", [1, 7])
def test_the_season_the_status_and_the_alerts_have_one_usual_range(step):
    days = np.arange(0, 1500, step)
    counts = np.random.default_rng(3).poisson(step * 4 * np.exp(np.cos(2 * np.pi * days / 365.25)), (2, len(days)))
    totals = np.full((2, days[-1] + 1), np.nan)
    totals[:, days] = counts.cumsum(axis=-1)
    known = vsir.Dataset.from_arrays(["North", "South"], "2015-01-04", totals)

    ends = ["usual_low", "usual_high"]
    ranges = vsir.season(known).summary()[ends].to_numpy()
    assert (ranges[:, 0] < 28 * np.exp(np.cos(2 * np.pi * 1496 / 365.25))).all()
    assert ranges.tolist() == vsir.estimate(known).status()[ends].to_numpy().tolist()
    assert ranges.tolist() == vsir.alerts(known).to_df()[ends].to_numpy().tolist()

    # The chart's band for weeks to come is what they will be held against.
    earlier = vsir.season(known.until(known.end - timedelta(weeks=10)))
    assert earlier.channel(np.array([10]))[..., 0].T.tolist() == ranges.tolist()


@pytest.mark.parametrize(("day", "wording"), [("2016-04-02", "{} is usual"), (None, "the {} of a year before")])
def test_the_sentence_gives_the_range_exactly_and_calls_one_year_nothing_usual(day, wording):
    known = WINTERS.until(day or WINTERS.start + timedelta(weeks=70))
    season = vsir.season(known)
    row = season.summary().iloc[0]
    sentence = season_sentence(season, Judge(known).on(known.end)[row["region"]])
    assert wording.format(f"{row['usual_low']:,.0f} to {row['usual_high']:,.0f}") in sentence
    assert ("usual" in sentence) == bool(day)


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
