"""Levels, and a season's start and intensity."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir
from vsir_core.alerting.intensity import season_standing
from vsir_core.alerting.observations import observe
from vsir_core.api.analysis import Analysis
from vsir_core.reports.words import headlines
from vsir_core.verdict.judge import Judge

# Each season's epidemic, on a floor of 10 cases a week. Each of its weeks holds over 2.8% of the season.
WAVE = np.array([150, 300, 600, 900, 700, 400, 200])


def winters(heights, weeks_of_last):
    """Seasons of 52 weeks, whose epidemics begin in their 24th week."""
    years = np.full((len(heights), 52), 10.0)
    years[:, 23:30] = np.outer(heights, WAVE)
    return years.ravel()[: 52 * (len(heights) - 1) + weeks_of_last]


def test_each_level_has_its_word_and_agrees_with_alerts(table, random):
    counts = random.poisson(100, (4, 270)).astype(float)
    counts[:, -4:] = np.array([[65], [100], [150], [400]])
    periods = table(counts)
    status = vsir.status(periods)
    assert status["level"].tolist() == ["below usual", "usual", "above usual", "far above"]
    assert status["times_usual"][3] == pytest.approx(4, rel=0.1)
    assert status["usual_high"].tolist() == pytest.approx(4 * [117], abs=8)
    assert status["season_start"].isna().all()
    columns = ["level", "usual_low", "usual_high", "times_usual"]
    pd.testing.assert_frame_equal(status[columns], vsir.alerts(periods).to_df()[columns], check_dtype=False)


def test_the_usual_range_holds_about_nine_weeks_in_ten(table, random):
    levels = vsir.alerts(table(random.negative_binomial(20, 0.4, (600, 270)))).to_df()["level"]
    assert 0.82 < (levels == "usual").mean() < 0.95


def test_under_two_years_have_no_level(china):
    status = vsir.status(china["Hubei"])
    assert (status["level"].item(), status["usual_high"].isna().item()) == ("", True)


def test_the_thresholds_are_those_worked_out_by_hand(table):
    heights = [1, 1.5, 0.8, 1.2, 1]
    (series,) = table(winters([*heights, 1], 20)).diseases
    # Thirty values in all are the six highest of each of five seasons.
    highest = np.log1p(np.outer(heights, np.sort(WAVE)[1:]))
    intensities = np.expm1(highest.mean() + np.array([-0.2533, 1.2816, 1.96]) * highest.std(ddof=1))
    assert season_standing(observe(series)).thresholds[0] == pytest.approx([10, *intensities], rel=1e-3)


@pytest.mark.parametrize(
    ("height", "weeks", "intensity"),
    [(0.3, 27, "low"), (0.8, 27, "moderate"), (1.3, 27, "high"), (3, 27, "very high"), (1, 36, "")],
)
def test_a_season_has_its_start_and_intensity(table, height, weeks, intensity):
    periods = table(winters([1, 1.5, 0.8, 1.2, 1, height], weeks))
    row = vsir.status(periods).iloc[0]
    assert row["intensity"] == intensity
    assert row["season_start"].date() == date.fromordinal(periods.diseases[0].ends[5 * 52 + 23])


def test_two_past_seasons_are_too_few(table):
    assert vsir.status(table(winters([1, 1, 1], 27)))["intensity"].item() == ""


def test_taiwans_dengue_of_2014_is_far_above_usual_as_a_whole():
    dengue = vsir.load("dengue").until("2014-11-09")
    standing = Judge(dengue).whole(dengue.end).standing
    assert (standing.level, standing.intensity) == ("far above", "very high")
    assert standing.times_usual > 4


@pytest.mark.parametrize(
    ("cases", "clause"),
    [(400, "at four times the usual level"), (150, "above the usual level"), (100, "within the usual range")],
)
def test_the_headline_gives_the_trend_and_the_level(table, cases, clause):
    counts = 100.0 + np.resize([-4, 0, 4], 270)
    counts[-15:] = cases
    analysis = Analysis(vsir.view(table(counts)), vsir.Settings())
    situation = analysis.situation(analysis.estimate(None).status())
    assert headlines.headline(situation).endswith(f"The trend is steady, {clause}.")
    assert ("84 to 116 is usual" in " ".join(headlines.lead(situation))) == (cases > 100)
