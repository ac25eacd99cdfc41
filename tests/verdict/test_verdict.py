import numpy as np
import pytest

import vsir_core as vsir
from benchmarks import verdicts
from vsir_core.verdict.record import VerdictRecord

REPORTING = ["daily", "weekdays", "closed weekends", "weekly batch", "weekly"]


def status(dataset, **options):
    return vsir.estimate(dataset, **options).status().iloc[0]


def test_france_in_october(ulklc):
    known = ulklc.until("2020-10-24")
    france = status(known, regions="France")
    assert (france.state, france.verdict, france.sign) == ("growing", "growing", "above")
    released = status(known, regions="France", verdict="r", recoveries="reported")
    assert (released.state, round(released.r, 2), released.days_below) == ("past the turning point", 0.59, 123)
    briefing = vsir.report(known, regions="France", draws=50).html().decode()
    assert "<h1>France, the week to 24 Oct 2020: growing</h1>" in briefing


@pytest.mark.parametrize(
    ("replay", "right", "wrong"),
    [
        (lambda: verdicts.countries(every=3), 0.41, 0.08),
        (verdicts.provinces, 0.37, 0.08),
        (verdicts.influenza, 0.64, 0.08),
    ],
    ids=["countries", "china", "influenza"],
)
def test_the_record_on_real_data(reference, replay, right, wrong):
    record = replay()
    score = record.scores().iloc[0]
    assert score.right >= right
    assert score.wrong <= wrong
    if score.n > 1000:
        assert record.calibration().set_index("chance_from").share_rose[0.75] == pytest.approx(0.8, abs=0.05)


def test_a_record_worked_by_hand():
    weeks = np.array([[100, 100, 150], [100, 100, 70], [100, 100, 50], [100, 100, 110], [10, 10, 40], [100, 100, 200]])
    dataset = vsir.Dataset.from_arrays("ABCDEF", "2020-01-01", np.repeat(weeks / 7, 7, axis=1).cumsum(axis=1).round())
    words = np.array([["likely growing", "growing", "past the turning point", "growing", "growing", "steady"]])
    record = VerdictRecord(dataset, [dataset.date_of(13)], words, np.array([[0.8, 0.92, 0.1, 0.82, 0.9, 0.5]]))
    assert record.scores().iloc[0].tolist() == [4, 0.5, 0.25, 0.25]
    assert record.calibration().set_index("chance_from").loc[0.75].tolist() == pytest.approx([0.85, 2, 0.81, 1])


@pytest.mark.parametrize("weekly_fall", [0.25, 0.5])
def test_a_resurgence_is_growing_within_ten_days(weekly_fall):
    assert verdicts.days_to_see_a_resurgence(weekly_fall, word="verdict") <= 10


@pytest.mark.parametrize("days", [17, 22, 85])
@pytest.mark.parametrize("reporting", REPORTING)
def test_level_counts_are_steady(reported, reporting, days):
    row = status(reported(np.full(days, 100), reporting))
    assert (row.verdict, row.state) == ("steady", "uncertain")
    assert row.growth_per_week_pct_low < 0 < row.growth_per_week_pct_high


@pytest.mark.parametrize("weeks", [2, 3])
def test_a_short_level_series_has_a_level_outlook(reported, weeks):
    median = vsir.outlook(reported(np.full(7 * weeks - 6, 100), "weekly")).summary()["median"]
    np.testing.assert_allclose(median, 700, rtol=0.1)


def test_chance_alone_makes_hardly_a_call():
    new = np.random.default_rng(1).poisson(np.resize([5, 50, 2000], (150, 1)), (150, 90))
    table = vsir.estimate(vsir.Dataset.from_arrays(map(str, range(150)), "2020-01-01", new.cumsum(axis=1))).status()
    assert (table.verdict == "steady").mean() > 0.95


@pytest.mark.parametrize("reporting", REPORTING)
@pytest.mark.parametrize(("ratio", "state", "pace"), [(1.3, "growing", "doubling"), (0.7, "declining", "halving")])
def test_the_weekly_growth_and_its_doubling_time(reported, reporting, ratio, state, pace):
    row = status(reported(20_000 * ratio ** (np.arange(71) / 7), reporting))
    assert row.state == state
    assert row.growth_per_week_pct == pytest.approx(100 * (ratio - 1), abs=5)
    assert row.growth_per_week_pct_low < 100 * (ratio - 1) < row.growth_per_week_pct_high
    assert row[f"cases_{pace}_days"] == pytest.approx(7 * np.log(2) / abs(np.log(ratio)), rel=0.2)


def test_a_new_outbreak_is_growing_in_its_second_week(reported):
    assert status(reported(5 * np.exp(0.2 * np.arange(10)))).state == "growing"


def test_the_words_follow_the_trend_and_the_chance_of_a_rise_is_the_outlooks():
    world = vsir.load("world").until("2020-05-20")
    table = vsir.estimate(world).status()
    np.testing.assert_array_equal(table.p_growing, vsir.outlook(world).summary().query("horizon == 1").chance_of_rise)
    called = table[table.state.isin(["growing", "declining"])]
    rising = called.state == "growing"
    assert (called.p_rising_trend[rising] > 0.85).all()
    assert (called.p_rising_trend[~rising] < 0.15).all()
    assert ((called.growth_per_week_pct > 0) == rising).all()


def test_a_verdict_does_not_depend_on_the_regions_asked_for_or_on_later_days(china):
    columns = ["state", "state_week_ago", "verdict", "p_growing", "growth_per_week_pct"]
    known = vsir.estimate(china.until("2020-02-10")).status().query("region == 'Hunan'")
    asked = vsir.estimate(china, regions="Hunan", duration=7).status("2020-02-10")
    assert asked[columns].to_numpy().tolist() == known[columns].to_numpy().tolist()


@pytest.mark.parametrize("recoveries", ["auto", "reported"])
def test_an_ended_outbreak(reported, recoveries):
    row = status(reported(np.r_[np.full(30, 5), np.zeros(300)]), recoveries=recoveries)
    assert row.state == "no recent cases"
    assert row[["r", "r_low", "r_high", "halving_days", "cases_halving_days", "growth_per_week_pct"]].isna().all()


def test_the_last_cases_of_an_outbreak_are_not_a_closed_office(china):
    assert status(china.until("2020-03-20"), regions="Hubei").state != "growing"


def test_a_sharp_fall_is_not_steady(china):
    table = vsir.estimate(china.until("2020-02-19")).status().set_index("region")
    assert table.state["Jiangxi"] == "declining"
    assert table.growth_per_week_pct["Jiangxi"] < -50


def test_level_cases_in_the_united_states():
    assert status(vsir.load("world"), regions="United States").r == pytest.approx(1, abs=0.05)
