"""The outlook follows a region's own trend, and does not follow its reporting."""

import numpy as np
import pytest

import vsir_core as vsir
from benchmarks.known_trends import as_dataset
from vsir_core.api.analysis import Analysis
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit
from vsir_core.reports.words.about_forecasts import next_period

SCALES = {
    "weekly levels": (Unit.WEEK, Measure.LEVEL, 2e5),
    "weekly shares": (Unit.WEEK, Measure.SHARE, 2),
    "monthly shares": (Unit.MONTH, Measure.SHARE, 2),
    "monthly counts": (Unit.MONTH, Measure.COUNT, 300),
}


def next_period_of_the_first(dataset):
    return vsir.outlook(dataset).summary().iloc[0]


def level_but_for_the_first(usual, regions, periods, last_factors):
    values = usual * np.exp(np.random.default_rng(3).normal(0, 0.2, (regions, periods)))
    values[0, -len(last_factors) :] = usual * np.array(last_factors)
    return values


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize(("regions", "periods"), [(1, 30), (5, 30), (40, 150)])
def test_a_lone_riser_is_expected_to_rise(scale, regions, periods):
    unit, measure, usual = SCALES[scale]
    values = level_but_for_the_first(usual, regions, periods, 1.8 ** np.arange(1, 5))
    ahead = next_period_of_the_first(as_dataset(values, unit, measure))
    assert ahead["median"] > values[0, -1]
    assert ahead["low_80"] < 1.8 * values[0, -1] < ahead["high_95"]
    assert ahead["chance_of_rise"] > 0.5


def test_a_lone_faller_is_not_expected_to_bounce_back():
    values = level_but_for_the_first(2e5, 5, 30, 0.5 ** np.arange(1, 5))
    assert next_period_of_the_first(as_dataset(values, Unit.WEEK, Measure.LEVEL))["chance_of_rise"] < 0.5


def test_one_high_value_within_the_noise_is_still_expected_to_pass():
    values = level_but_for_the_first(2e5, 5, 30, [1, 1, 1, 1.5])
    assert next_period_of_the_first(as_dataset(values, Unit.WEEK, Measure.LEVEL))["median"] < 2.6e5


@pytest.mark.parametrize(
    ("unit", "usual", "last", "next_total"),
    [
        (Unit.WEEK, 80, [0, 0, 0, 330], 80),
        (Unit.WEEK, 80, [30, 30, 180], 80),
        (Unit.WEEK, 80, [0, 0, 240, 80], 80),
        (Unit.MONTH, 300, [0, 0, 900], 300),
        (Unit.DAY, 100, [40] * 10 + [700, 100], 700),
    ],
)
def test_a_backlog_is_not_taken_for_growth(unit, usual, last, next_total):
    cases = np.r_[np.random.default_rng(0).poisson(usual, 40), last].astype(float)
    analysis = Analysis(as_dataset(cases[None], unit, Measure.COUNT), vsir.Settings())
    ahead = analysis.outlook.summary()
    assert ahead["median"].to_numpy() == pytest.approx(next_total, rel=0.25)
    (finding,) = analysis.judge.on(analysis.dataset.end).values()
    assert ahead["last_week"][0] == finding.last.value
    assert next_period(analysis.outlook, finding).endswith("The outlook allows for a backlog of reports.")


def test_an_outlook_that_rests_on_an_artefact_says_so():
    cases = np.full((1, 160), 400.0)
    cases[0, [-105, -53, -1]] = 220
    analysis = Analysis(as_dataset(cases, Unit.WEEK, Measure.COUNT), vsir.Settings(incomplete=0))
    (finding,) = analysis.judge.on(analysis.dataset.end).values()
    assert next_period(analysis.outlook, finding).endswith("may be distorted by a holiday dip in reports.")


def test_two_weekly_reports_that_differ_give_no_outlook():
    forecast = vsir.outlook(as_dataset(np.array([[50.0, 200]]), Unit.WEEK, Measure.COUNT))
    assert np.isnan(forecast.quantiles).all()
    assert "3 reports" in next(iter(forecast.reasons.values()))
