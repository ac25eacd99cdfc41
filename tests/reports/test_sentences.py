from datetime import date

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir
from benchmarks.outbreaks import sir
from vsir_core.estimators.comparisons import ROnDay
from vsir_core.reports.words import about_forecasts, headlines, phrases
from vsir_core.reports.words.about_the_infectious import who_is_infectious


@pytest.mark.parametrize(
    ("beta", "active", "expected"),
    [
        (0.15, 5000, "Transmission is growing in 3 of 3 regions"),
        (0.03, 50_000, "Transmission is declining in all 3 regions."),
        (0.08, 30, "The data cannot tell"),
    ],
)
def test_the_papers_headline_follows_the_intervals(beta, active, expected):
    status = vsir.estimate(sir(beta, 0.05, regions=3, days=20, active=active), verdict="r").status()
    assert headlines.headline(status).startswith(expected)


@pytest.mark.parametrize(
    ("verdicts", "expected"),
    [
        (
            ["growing", "likely growing", "steady"],
            "New cases are growing in 1 of 3 regions (A), and likely growing in 1 more.",
        ),
        (["declining", "likely growing", "steady"], "New cases are likely growing in 1 of 3 regions: B."),
        (["steady"] * 3, "New cases are steady in all 3 regions."),
        (
            ["likely declining", "uncertain", "few cases"],
            "New cases are likely declining in 1 of 3 regions, uncertain in 1 and clearly growing in none.",
        ),
        (["no recent cases"] * 3, "There has been no case for 14 days in all 3 regions."),
    ],
)
def test_the_headline_never_says_more_than_the_verdicts(verdicts, expected):
    status = pd.DataFrame({"region": list("ABC"), "verdict": verdicts, "verdict_from": "cases", "new_cases_7d": 1})
    assert headlines.headline(status) == expected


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
    (sentence,) = who_is_infectious(vsir.estimate(reported(50 * np.exp(growth * np.arange(days)), stay=stay)), ["A"])
    assert expected in sentence


def test_changes_since_last_week():
    turning = sir(np.r_[np.full(25, 0.03), np.full(5, 0.2)], regions=1, days=30, active=50_000)
    assert (
        headlines.weekly_changes(vsir.estimate(turning, verdict="r").status())
        == "Since last week: Region 0 is now growing."
    )
    assert "No region has clearly changed" in headlines.weekly_changes(
        vsir.estimate(turning, verdict="r").status("2020-01-22")
    )


def one(r, width=0.1, region="A"):
    return ROnDay(region, date(2020, 1, 1), r, r - width, r + width)


def test_comparisons():
    assert phrases.comparison(one(1.2), one(1.0, region="B")).startswith("The first is clearly higher")
    assert phrases.comparison(one(1.2, 0.3), one(1.0, region="B")).startswith("No clear difference")
    assert phrases.comparison(one(np.nan), one(1.0, region="B")).startswith("There is no estimate for A")


def test_agreement_of_methods():
    assert "agree that R is above 1" in phrases.agreement({"x": one(1.5), "y": one(2), "z": one(0.5, np.nan)})
    assert "disagree" in phrases.agreement({"x": one(1.5), "y": one(0.5)})
    assert "1 of 2 find R below 1" in phrases.agreement({"x": one(1.05), "y": one(0.5)})


def test_next_week_is_rounded(china):
    quantiles = np.broadcast_to(np.interp(np.arange(23), [3, 11, 19], [263, 418, 704]), (1, 4, 23))
    forecast = vsir.WeeklyForecast("outlook", china["Hubei"], quantiles)
    assert about_forecasts.next_week(forecast, "Hubei") == "Next week in Hubei: about 420 new cases, likely 260 to 700."


def test_a_rise_that_may_be_late_reports_is_called_so():
    status = vsir.estimate(vsir.load("world"), regions=["Mayotte", "Iraq"]).status()
    assert headlines.caveat(status) == "In Mayotte the last day has no cases, so part of the rise may be late reports."
