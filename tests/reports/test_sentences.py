"""The sentences say what the numbers show, and no more."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

import vsir_core as vsir
from benchmarks.known_trends import as_dataset
from benchmarks.outbreaks import sir
from vsir_core.api.analysis import Analysis
from vsir_core.datasets.subjects import Measure
from vsir_core.estimators.comparisons import ROnDay
from vsir_core.reports.words import about_changes, about_forecasts, headlines, phrases
from vsir_core.reports.words.about_the_infectious import who_is_infectious


def situation_of(dataset, regions=None, **options):
    analysis = Analysis(dataset, vsir.Settings(**options))
    return analysis.situation(analysis.estimate(regions).status())


@pytest.mark.parametrize(
    ("beta", "active", "expected"),
    [
        (0.15, 5000, "Transmission is growing in 3 of 3 regions"),
        (0.03, 50_000, "Transmission is declining in all 3 regions."),
        (0.08, 30, "The data cannot tell"),
    ],
)
def test_the_papers_headline_follows_the_intervals(beta, active, expected):
    situation = situation_of(sir(beta, 0.05, regions=3, days=20, active=active), verdict="r")
    assert headlines.regions_sentence(situation).startswith(expected)


@pytest.mark.parametrize(
    ("verdicts", "expected"),
    [
        (
            ["growing", "likely growing", "steady"],
            "New cases are growing in 1 of 3 regions (A), and likely growing in 1 more.",
        ),
        (["declining", "likely growing", "steady"], "New cases are likely growing in 1 of 3 regions (B)."),
        (["steady", "steady", "rising, but slowing"], "New cases are rising, but slowing, in 1 of 3 regions (C)."),
        (["steady"] * 3, "New cases are steady in all 3 regions."),
        (
            ["likely declining", "uncertain", "few cases"],
            "New cases are likely declining in 1 of 3 regions, uncertain in 1 and clearly growing in none.",
        ),
        (["no recent cases"] * 3, "There has been no case for two weeks in all 3 regions."),
    ],
)
def test_the_headline_never_says_more_than_the_verdicts(verdicts, expected):
    situation = situation_of(vsir.Dataset.from_arrays("ABC", "2024-01-01", np.ones((3, 30)).cumsum(axis=-1)))
    situation = replace(situation, status=situation.status.assign(verdict=verdicts))
    assert headlines.regions_sentence(situation) == expected


@pytest.mark.parametrize(
    ("days", "stay", "expected"),
    [
        (20, 21, "not yet reported as recovered or dead, as in the paper"),
        (48, 21, "no change in transmission"),
        (90, 21, "last 14 days, because the time to a reported recovery"),
        (90, 14, "stay so for about D days"),
        (20, None, "last 14 days, because no recoveries are reported"),
    ],
)
def test_who_was_counted_as_infectious_and_why(reported, days, stay, expected):
    growth = 0 if stay == 14 else 0.02
    incidence = 50 * np.exp(growth * np.arange(days))
    estimates = vsir.estimate(reported(incidence, stay=stay))
    (sentence,) = who_is_infectious(estimates, ["A"])
    assert expected in sentence


def test_changes_since_last_week():
    beta = np.concatenate([np.full(25, 0.03), np.full(5, 0.2)])
    outbreak = sir(beta, regions=1, days=30, active=50_000)
    changes = about_changes.verdict_changes(situation_of(outbreak, verdict="r"))
    assert changes == "Since last week: Region 0 is now growing."
    earlier = situation_of(outbreak.until("2020-01-22"), verdict="r")
    assert "No region has clearly changed" in about_changes.verdict_changes(earlier)


def test_the_end_of_all_growth_is_said_in_words():
    changes = about_changes.verdict_changes(situation_of(vsir.load("china").until("2020-02-13")))
    assert changes.startswith("Since last week: no region is growing or likely growing, down from 2;")


def r_on_day(r, half_width=0.1, region="A"):
    return ROnDay(region, date(2020, 1, 1), r, r - half_width, r + half_width)


@pytest.mark.parametrize(
    ("first", "expected"),
    [
        (r_on_day(1.2), "The first is clearly higher"),
        (r_on_day(1.2, half_width=0.3), "No clear difference"),
        (r_on_day(np.nan), "There is no estimate for A"),
    ],
)
def test_comparisons(first, expected):
    second = r_on_day(1.0, region="B")
    assert phrases.r_comparison(first, second).startswith(expected)


@pytest.mark.parametrize(
    ("r_by_method", "expected"),
    [
        ({"x": r_on_day(1.5), "y": r_on_day(2), "z": r_on_day(0.5, half_width=np.nan)}, "agree that R is above 1"),
        ({"x": r_on_day(1.5), "y": r_on_day(0.5)}, "disagree"),
        ({"x": r_on_day(1.05), "y": r_on_day(0.5)}, "1 of 2 find R below 1"),
    ],
)
def test_agreement_of_methods(r_by_method, expected):
    assert expected in phrases.method_agreement(r_by_method)


def test_next_week_is_rounded(china):
    # Of the 23 quantile levels, these three are 10%, 50% and 90%.
    one_week = np.interp(np.arange(23), [3, 11, 19], [263, 418, 704])
    quantiles = np.broadcast_to(one_week, (1, 4, 23))
    forecast = vsir.WeeklyForecast("outlook", china["Hubei"], quantiles)
    finding = situation_of(china["Hubei"].until("2020-02-19")).whole
    assert (
        about_forecasts.next_period(forecast, finding) == "Next week in Hubei: about 420 new cases, likely 260 to 700."
    )


def test_a_late_last_report_makes_no_rise():
    status = vsir.estimate(vsir.load("world"), regions=["Mayotte", "Iraq"]).status()
    assert status.state.tolist() == ["uncertain", "growing"]
    assert status.warning[0].startswith("no cases on the last day")


def test_a_region_that_has_never_reported_is_not_called_missing():
    dataset = as_dataset([[50] * 12, [60] * 12, [40] * 11 + [np.nan], [np.nan] * 12, [np.nan] * 12])
    assert headlines.left_out_of_sum(situation_of(dataset)) == (
        "The sum leaves out 2 regions with no report so far, and 1 region whose reports are missing or have stopped."
    )


def test_a_few_cases_that_are_far_above_usual_are_said_to_be():
    dataset = as_dataset([1, 0, 0, 1] * 50 + [7, 8, 6, 8] * 4)
    assert headlines.headline(situation_of(dataset)).endswith("but they are far above the usual level.")


def test_a_hand_out_on_levels_opens_with_the_growth_however_many_are_steady():
    level = [100.0] * 16
    dataset = as_dataset([level, level, [*level[:12], 150, 250, 400, 700]], measure=Measure.LEVEL)
    assert vsir.report(dataset).opening.endswith(": growing in 1 of 3 regions")
