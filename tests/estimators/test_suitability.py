"""Models of transmission say why they do not apply to shares, levels and diseases with no preset."""

from dataclasses import replace

import numpy as np
import pytest

import vsir_core as vsir
from vsir_core.datasets.subjects import Measure, Subject
from vsir_core.estimators.fitting import estimate, settings_that_matter
from vsir_core.forecasts.active import active_table
from vsir_core.settings import METHODS

UNNAMED = vsir.Dataset.from_arrays(
    ["North"], "2024-01-01", np.round(20 * 1.03 ** np.arange(50)).cumsum(), population=np.array([1e6])
)
SCABIES = replace(UNNAMED, subject=Subject(disease="Scabies"))


def measured_as(measure):
    values = np.linspace(5, 20, UNNAMED.days)[None]
    return replace(UNNAMED, confirmed=np.nan * values, values=values, subject=Subject(measure=measure))


UNSUITED = [
    (measured_as(Measure.SHARE), "are shares, not counts"),
    (measured_as(Measure.LEVEL), "are levels, not counts"),
    (SCABIES, "Scabies has no preset"),
]


@pytest.mark.parametrize(("dataset", "reason"), UNSUITED)
@pytest.mark.parametrize("method", METHODS)
def test_every_method_says_why_it_gives_no_r(dataset, reason, method):
    estimates = vsir.estimate(dataset, method=method, window="auto")
    assert reason in estimates.reasons["North"]
    assert estimates.to_df(details=True)["r"].isna().all()
    assert np.isnan(estimates.active).all()
    assert (estimates.basis.reported == 1).all()


@pytest.mark.parametrize(("dataset", "reason"), UNSUITED)
def test_every_projection_says_why_it_does_not_apply(dataset, reason):
    results = [
        vsir.forecast(dataset),
        vsir.esir(dataset),
        vsir.scenario(dataset),
        vsir.weekly_forecast(dataset, "vsir"),
    ]
    for result in results:
        assert reason in result.reasons["North"]
        assert reason in result.summary().to_csv()
    assert active_table(vsir.outlook(dataset), estimate(dataset), [0.1]).empty


def test_shares_have_no_nowcast():
    with pytest.raises(vsir.InputError, match="a nowcast needs counts"):
        vsir.nowcast(measured_as(Measure.SHARE))


@pytest.mark.parametrize(
    "options",
    [
        {"duration": 14},
        {"disease": "whooping cough"},
        {"method": "trend", "si_mean": 4.7, "si_sd": 2.9},
        {"method": "renewal", "si_mean": 9, "si_sd": 3},
    ],
)
def test_r_comes_once_the_user_gives_what_the_method_reads(options):
    r = estimate(SCABIES, **options)["r"]
    assert r[0, -1] > 1
    np.testing.assert_array_equal(r, estimate(UNNAMED, **options)["r"])


@pytest.mark.parametrize(
    ("options", "asked_for"),
    [
        ({"si_mean": 5, "si_sd": 2}, "--duration"),
        ({"method": "trend", "duration": 9}, "--si-mean"),
        ({"method": "renewal", "si_mean": 20}, "--si-sd"),
    ],
)
def test_the_reason_names_what_is_still_missing(options, asked_for):
    assert asked_for in estimate(SCABIES, **options).reasons["North"]


def test_the_outlook_needs_no_duration():
    np.testing.assert_array_equal(vsir.outlook(SCABIES).quantiles, vsir.outlook(UNNAMED).quantiles)


def test_settings_remember_what_was_given():
    given = vsir.Settings(duration=14)
    assert given == vsir.Settings()
    assert settings_that_matter(given) != settings_that_matter(vsir.Settings())
    assert given.but(window=7).is_chosen("duration")
    assert not given.is_chosen("si_mean")
    assert not given.but(duration=None).is_chosen("duration")
    assert not vsir.Settings().but(window=7).is_chosen("duration")
    assert replace(vsir.Settings(), duration=5).is_chosen("duration")
