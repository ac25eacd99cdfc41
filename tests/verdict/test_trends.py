from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy import optimize, stats

import vsir_core as vsir
from benchmarks import known_trends
from benchmarks.known_trends import DESIGNS, as_dataset
from vsir_core.counts.series import Series
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit
from vsir_core.figures.theme import VERDICT_STYLES
from vsir_core.verdict.finding import Artefact, Reason
from vsir_core.verdict.from_trend import find
from vsir_core.verdict.judge import Judge
from vsir_core.verdict.slopes import fit_slope
from vsir_core.verdict.words import FALLING, RISING, Verdict

RISE = [150] * 20 + [210, 294, 412, 576]


def findings(dataset):
    return find(dataset, Judge(dataset).completed(dataset))


def finding(*args):
    return findings(as_dataset(*args))[0]


@pytest.mark.parametrize(
    "design",
    ["weekly", "daily", "monthly", "weekly shares", "daily, with a weekly rhythm", "weekly, every region moves"],
)
def test_known_trends(design):
    score = known_trends.score(DESIGNS[design], files=2)
    assert score["seen"] >= 0.85
    assert score["opposite"] <= 0.01
    assert not score["called moving"] > 0.1


def test_the_slope_is_the_negative_binomial_one():
    counts, size, weeks = np.array([[90.0, 160, 150, 310, 380]]), 40, np.arange(5)

    def minus_log_likelihood(line):
        return -stats.nbinom.logpmf(counts[0], size, size / (size + np.exp(line[0] + line[1] * weeks))).sum()

    best = optimize.minimize(minus_log_likelihood, [4.5, 0.3], method="Nelder-Mead")
    slope = fit_slope(Series(counts, np.ones((1, 5)), np.zeros((1, 5))), np.array([[1 / size]]), 5)
    assert 7 * slope.rate[0] == pytest.approx(best.x[1], abs=0.002)


def test_the_range_of_a_trend_holds_the_truth():
    dataset, factors = known_trends.simulate(replace(DESIGNS["weekly"], regions=(200, 100, 100)), 150, seed=1)
    _, low, high = np.array([found.growth_per_week for found in findings(dataset)]).T
    truth = 100 * (factors - 1)
    assert ((low < truth) & (truth < high)).mean() > 0.9


def test_other_regions_change_nothing():
    crowd = np.linspace(3000, 100, len(RISE)).round()
    assert findings(as_dataset([RISE, crowd, crowd]))[0] == finding(RISE)


@pytest.mark.parametrize(
    ("weeks", "verdict"),
    [
        ([0] * 30 + [1, 4, 9], "growing"),
        ([0] * 30 + [2, 3, 7], "growing"),
        ([0] * 30 + [1], "few cases"),
        ([1, 0, 2, 0, 1] * 6 + [2], "few cases"),
        ([0] * 30 + [4, 3, 2], "uncertain"),
        ([10, 10, 20, 40, 80, 160, 320, 640, 620], "rising, but slowing"),
        ([0, 0, 0, 4, 9, 40, 30], "rising, but slowing"),
        ([3000, 3000, 2000, 1400, 1000, 700, 490, 340, 240, 245], "falling, but slowing"),
        ((1000 * 1.03 ** np.arange(20)).round(), "growing"),
        ([400, 410, 395, 405, 398, 402], "steady"),
        ([20, 90, 15, 70, 25, 100, 20, 60], "uncertain"),
        ([30, 28, 33, 31, 29, 32, 30, 26, 46], "uncertain"),
        ([5, 20, 9, 3, 0, 0], "no recent cases"),
        ([40], "no estimate"),
    ],
)
def test_weeks_that_anyone_can_judge(weeks, verdict):
    assert finding(weeks).verdict == verdict


def test_no_call_goes_against_the_two_counts_beside_it():
    steps = np.random.default_rng(0).normal(0, 0.06, (500, 90)).cumsum(axis=1)
    counts = np.random.default_rng(1).poisson(60 * np.exp(steps + 0.03 * steps.cumsum(axis=1)).clip(0.3, 1e4))
    calls = [found for found in findings(as_dataset(counts, Unit.DAY)) if found.verdict in RISING + FALLING]
    assert len(calls) > 100
    for found in calls:
        direction = 1 if found.verdict in RISING else -1
        assert direction * found.trend.rate > 0
        assert direction * (found.p_rising_trend - 0.5) > 0.35
        assert found.artefact or (found.last.value / found.previous.value) ** direction > 0.89


def test_months_are_shown_as_months():
    row = vsir.estimate(as_dataset(RISE, Unit.MONTH)).status().iloc[0]
    assert (row.verdict, row.period, row.last_period, row.previous_period) == ("growing", "month", 576, 412)
    assert (row.period_start.date(), row.period_end.date()) == (date(2024, 12, 1), date(2024, 12, 31))
    assert row.growth_per_period_pct == pytest.approx(40, abs=3)
    assert row[["new_cases_7d", "new_per_100k_7d", "weekly_change_pct"]].isna().all()


@pytest.mark.parametrize("measure", [Measure.SHARE, Measure.LEVEL])
@pytest.mark.parametrize("scale", [1e-4, 0.01, 0.1])
def test_shares_and_levels_are_never_few_cases(measure, scale):
    dataset = as_dataset(scale * np.array([RISE, RISE[:1] * 24]), Unit.WEEK, measure)
    status = vsir.estimate(dataset).status()
    assert status.verdict.tolist() == ["growing", "steady"]
    assert status.last_period[0] == pytest.approx(576 * scale)
    assert status.new_cases_7d.isna().all()
    assert Judge(dataset).whole(dataset.end) is None


def test_a_level_sampled_twice_a_week():
    days = np.arange(100)
    load = np.where(np.isin(days % 7, [0, 3]), 1000 * 1.4 ** (np.maximum(days - 70, 0) / 7), np.nan)
    found = finding(load, Unit.DAY, Measure.LEVEL)
    assert (found.verdict, found.artefact) == ("growing", None)
    assert found.last.value == pytest.approx(np.nanmean(load[-8:-1]))


def test_a_level_below_zero_has_a_direction_but_no_percent():
    found = finding([-2.0] * 12 + [-1, 0, 1, 2], Unit.WEEK, Measure.LEVEL)
    assert (found.verdict, found.trend) == ("growing", None)


def test_a_withheld_count_is_not_shown():
    dataset = as_dataset([12, 9, 11, 10, 8, 2.5])
    withheld = np.arange(dataset.days)[None] == dataset.days - 1
    found = findings(replace(dataset, withheld=withheld))[0]
    assert np.isnan(found.last.value)
    assert found.previous.value == 8


def test_every_word_has_what_goes_with_it():
    assert list(VERDICT_STYLES) == list(Verdict)
    assert Verdict.RISE_SLOWING.state is Verdict.FALL_SLOWING.state is Verdict.UNCERTAIN
    assert all(text.endswith(".") for text in [*Reason, *(artefact.sentence for artefact in Artefact)])


def test_the_whole_sums_the_regions_that_reported_in_both_periods():
    dataset = as_dataset([RISE, RISE, [900] * 23 + [np.nan]])
    whole = Judge(dataset).whole(dataset.end)
    assert (whole.verdict, whole.last.value, whole.previous.value) == ("growing", 1152, 824)
    assert (whole.regions_summed, whole.regions_missing, whole.artefact) == (2, 1, Artefact.PARTS_MISSING)
    assert whole.growth_per_week[0] == pytest.approx(40, abs=2)


def test_the_whole_is_the_files_own_total():
    dataset = replace(as_dataset([RISE, RISE, 2 * np.array(RISE) + 7]), totals=("Region 2",))
    whole = Judge(dataset).whole(dataset.end)
    assert (whole.region, whole.last.value) == ("Region 2", 1159)


def test_the_whole_uses_no_later_day(china):
    day = date(2020, 2, 1)
    whole = Judge(china).whole(day)
    totals = np.nansum(china.confirmed[:, china.index_of(day) - np.array([0, 7])], axis=0)
    assert (whole.verdict, whole.last.end) == ("growing", day)
    assert whole.last.value == totals[0] - totals[1]
    assert repr(whole) == repr(Judge(china.until(day)).whole(day))


@pytest.mark.parametrize(("cases", "verdict"), [(25, "likely growing"), (5, "likely growing"), (2, "few cases")])
def test_a_first_week_of_cases_has_no_growth_in_percent(cases, verdict):
    found = finding([0] * 20 + [cases])
    assert (found.verdict, found.trend) == (verdict, None)


def test_a_plateau_after_a_step_is_not_called_growing():
    assert finding([0] * 20 + [8, 9, 7, 8]).verdict is Verdict.RISE_SLOWING


def test_a_level_that_fell_to_zero_is_steady_only_once_it_has_stayed_there():
    lately, for_long = (finding([250.0] * 20 + [0] * zeros, Unit.WEEK, Measure.LEVEL) for zeros in (3, 5))
    assert (lately.verdict, lately.trend) == ("uncertain", None)
    assert (for_long.verdict, for_long.trend) == ("steady", None)


def test_nothing_is_steady_beside_a_halving(china):
    found = Judge(china).on(date(2020, 2, 20))["Xinjiang"]
    assert (found.previous.value, found.last.value, found.verdict) == (26, 11, "uncertain")


def test_days_that_are_mostly_nowcast_show_no_turn():
    # The weeks ran 7, 35, 76 and, with the nowcast, 133.
    assert Judge(vsir.load("dengue")).whole(date(2023, 7, 2)).verdict is Verdict.GROWING
