"""Alerts on series whose truth is known."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import vsir_core as vsir
from benchmarks.alerts import run_vsir, score
from benchmarks.alerts_baselines import simulate
from vsir_core.alerting import tails
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit


def last_rows(periods, **choices):
    return vsir.alerts(periods, **choices).to_df()


def seasons(periods, per_year=52.18, mean=50):
    return mean * np.exp(np.cos(2 * np.pi * np.arange(periods) / per_year))


@pytest.mark.parametrize(
    ("unit", "periods", "measure"),
    [(Unit.WEEK, 118, Measure.COUNT), (Unit.DAY, 60, Measure.LEVEL), (Unit.MONTH, 34, Measure.SHARE)],
)
def test_no_row_uses_later_data(table, random, unit, periods, measure):
    values = random.poisson(seasons(periods, unit.per_year, mean=8), (4, periods)).astype(float)
    values[0, -9:-6] += 40
    values[1, :12] = values[2, -7] = np.nan
    out_of = random.integers(50, 150, values.shape).astype(float) if measure is Measure.SHARE else None
    whole = table(values, unit, measure=measure, out_of=out_of)
    days = sorted(set(whole.to_df()["end"]))[-20:]
    at_once = last_rows(whole, since=days[0])
    assert at_once["alert"].any()
    for day in days[::3]:
        expected = at_once[at_once["date"] == day].reset_index(drop=True)
        pd.testing.assert_frame_equal(last_rows(whole.until(day)), expected)


@pytest.mark.parametrize("kind", ["regular", "rare"])
@pytest.mark.parametrize("rate", [0.01, 0.05])
def test_the_stated_rate_holds_for_rare_and_common_series(kind, rate):
    counts = simulate(kind, seed=31, copies=4, with_outbreaks=False).counts
    assert 0.5 * rate < run_vsir(counts, false_alarms=rate).mean() < 1.7 * rate


@pytest.mark.parametrize(("unit", "periods", "judged"), [(Unit.WEEK, 20, 14), (Unit.MONTH, 72, 12)])
def test_short_and_monthly_series_have_few_false_alarms(table, random, unit, periods, judged):
    data = table(random.negative_binomial(20, 0.5, (200, periods)), unit)
    since = sorted(set(data.to_df()["end"]))[-judged]
    assert 0.002 < last_rows(data, since=since)["alert"].mean() < 0.025


def test_most_outbreaks_are_found_at_once():
    trial = simulate("regular", seed=32, copies=2)
    alerts = run_vsir(trial.counts)
    scores = score(alerts, trial.outbreak, alerts)
    assert scores["found %"] > 55
    assert scores["delay, weeks"] < 0.4


def test_a_season_is_expected_and_its_peak_in_summer_is_not(table, random):
    mean = seasons(288)
    counts = random.poisson(mean, (2, 288)).astype(float)
    counts[1, -1] = mean.max()
    rows = last_rows(table(counts))
    assert rows["alert"].tolist() == [False, True]
    assert rows["expected"][0] == pytest.approx(mean[-1], rel=0.15)
    assert (rows["basis"][1], rows["level"][1], rows["is_new"][1]) == ("seasonal", "far above", True)


def test_last_years_outbreak_hides_no_new_one(table, random):
    counts = random.poisson(20, 290).astype(float)
    counts[-58:-48] += 300
    counts[-1] = 50
    row = last_rows(table(counts)).iloc[0]
    assert row["alert"]
    assert row["usual_high"] < 40


def test_a_long_epidemic_stays_an_alert(table, random):
    counts = random.poisson(20, 290).astype(float)
    counts[-20:] = 400
    data = table(counts)
    rows = last_rows(data, since=data.end - timedelta(weeks=19))
    assert rows["alert"].all()
    assert rows["is_new"].tolist() == [True] + 19 * [False]


def test_an_outbreak_does_not_become_the_new_normal_while_it_stays_far_above(table, random):
    counts = random.poisson(12, (20, 290)).astype(float)
    counts[:, -16:] = 55
    data = table(counts)
    assert last_rows(data, since=data.end - timedelta(weeks=15))["alert"].mean() > 0.95


@pytest.mark.parametrize(("usual", "raised", "weeks"), [(1, 8, 300), (50, 100, 300), (50, 150, 60)])
def test_an_outbreak_continues_until_it_is_over(table, random, usual, raised, weeks):
    counts = random.poisson(usual, (40, weeks)).astype(float)
    counts[:, -20:-6] = random.poisson(raised, (40, 14))
    counts[:, -10] = np.nan
    data = table(counts)
    rows = last_rows(data, since=data.end - timedelta(weeks=8))
    alert, is_new = (rows[name].to_numpy().reshape(40, 9) for name in ("alert", "is_new"))
    assert alert[:, :3].mean() > 0.85
    assert is_new[:, :3].mean() < 0.03
    assert alert[:, 3:].mean() < 0.03
    assert rows["usual"][rows["alert"]].median() < 1.2 * usual

    # A row is the same however many periods are asked for.
    day = data.end - timedelta(weeks=6)
    expected = rows[rows["date"] == pd.Timestamp(day)].reset_index(drop=True)
    pd.testing.assert_frame_equal(last_rows(data.until(day)), expected)


def test_a_series_without_any_case_alerts_on_its_first_ones_only(table):
    counts = np.zeros((2, 290))
    counts[1, -1] = 2
    assert last_rows(table(counts))["alert"].tolist() == [False, True]


def test_more_tests_raise_no_alert_but_a_higher_share_does(table, random):
    tests = np.full((2, 150), 500.0)
    positives = random.binomial(500, 0.1, tests.shape).astype(float)
    tests[0, -1], positives[:, -1] = 1500, 150
    assert last_rows(table(positives, out_of=tests))["alert"].tolist() == [False, True]
    shares = last_rows(table(100 * positives / tests, out_of=tests, measure=Measure.SHARE))
    assert shares["alert"].tolist() == [False, True]
    assert shares["expected"].tolist() == pytest.approx([10, 10], abs=1.5)


def test_a_share_of_few_tests_is_no_surprise(table, random):
    tests = np.full(150, 500.0)
    shares = random.binomial(500, 0.3, 150) / 5
    tests[-1], shares[-1] = 2, 100
    assert not last_rows(table(shares, out_of=tests[None], measure=Measure.SHARE))["alert"].item()


def test_the_unit_of_a_level_does_not_matter(table, random):
    levels = random.lognormal(0, 0.2, 150)
    levels[-1] = 3
    rows = last_rows(table([levels * 1e-4, levels * 1e7], measure=Measure.LEVEL))
    assert rows["alert"].all()
    assert rows["threshold"][1] == pytest.approx(1e11 * rows["threshold"][0])


def test_a_day_is_judged_with_the_six_before_so_that_mondays_raise_nothing(table, random):
    weekdays = np.tile([60, 20, 20, 20, 20, np.nan, np.nan], 30)
    counts = np.where(np.isnan(weekdays), np.nan, random.poisson(np.nan_to_num(weekdays)))[:-6]
    row = last_rows(table(counts, Unit.DAY)).iloc[0]
    assert (row["observed"], row["alert"]) == (np.nansum(counts[-7:]), False)
    assert (row["date"] - row["start"]).days == 6
    assert row["expected"] == pytest.approx(140, rel=0.1)


def test_a_running_total_after_a_gap_is_no_outbreak(table):
    counts = np.full(40, 50.0)
    counts[-4:] = [np.nan, np.nan, np.nan, 200]
    assert not last_rows(table(counts, from_totals=True))["alert"].item()


def test_short_data_says_what_it_falls_back_on(table):
    result = vsir.alerts(table([[10] * 20 + [60], [np.nan] * 19 + [5, 90]]))
    assert result.to_df()["alert"].tolist() == [True, False]
    assert result.to_df()["basis"][0] == "recent weeks"
    assert {note.kind for note in result.notes[""]} == {"recent weeks", "too short"}
    assert result.checked == 1


def test_a_collapse_is_pointed_out_and_can_be_left_out(table, random):
    mean = np.full(400, 100.0)
    mean[290:394] = 3
    data = table(random.poisson(mean))
    result = vsir.alerts(data)
    (note,) = result.notes[""]
    assert (note.kind, note.dates[1]) == ("collapse", data.end - timedelta(weeks=6))
    assert (note.dates[1] - note.dates[0]).days + 1 == 104 * 7
    assert "--exclude" in note.text and "--" not in note.plain

    without = vsir.alerts(data, exclude=[note.dates])
    row = without.to_df().iloc[0]
    assert result.to_df()["usual_low"].item() < 10 < 75 < row["usual_low"]
    assert (row["expected"], without.notes[""]) == (pytest.approx(100, rel=0.1), [])


def test_the_tail_is_that_of_a_negative_binomial():
    mean, variance, is_counted = np.array([40.0]), np.array([100.0]), np.array([True])
    peer = stats.nbinom(40**2 / 60, 0.4)
    mid_p = peer.sf(65) + peer.pmf(65) / 2
    assert tails.chance_of_reaching(np.array([65.0]), mean, variance, is_counted) == pytest.approx(mid_p, rel=0.02)
    assert tails.cases_at_chance(mid_p, mean, variance, is_counted) == pytest.approx(65, abs=0.1)


@pytest.mark.parametrize(
    ("day", "places"),
    [
        ("2014-11-09", ["Kaohsiung City"]),
        ("2015-10-11", ["Tainan City", "Kaohsiung City"]),
        ("2023-11-12", ["Tainan City", "Kaohsiung City"]),
    ],
)
def test_taiwans_dengue_epidemics_lead_the_list(day, places):
    result = vsir.alerts(vsir.load_periods("dengue").until(day))
    leading = result.events().head(len(places))
    assert leading["region"].tolist() == places
    assert (leading["level"] == "far above").all()
    assert (leading["observed"] > leading["reported"]).all()
    assert "nowcast" in [note.kind for note in result.notes[""]]
