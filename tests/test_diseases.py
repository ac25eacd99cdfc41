"""The disease presets, and uncertainty about D and the serial interval."""

import numpy as np
import pytest

import vsir_core as vsir
from vsir_core.diseases import DISEASES


def test_a_disease_sets_only_what_is_not_given():
    measles = vsir.Settings(disease="Measles")
    assert (measles.duration, measles.si_mean, measles.si_sd) == (23, 11.9, 2.6)
    assert vsir.Settings(disease="measles", duration=14).duration == 14
    assert vsir.Settings().but(disease="measles") == measles
    assert measles.but(disease="flu", si_sd=1) == vsir.Settings(duration=3.5, si_mean=2.2, si_sd=1, disease="influenza")
    assert vsir.Settings(disease="covid").but(disease=None) == vsir.Settings(duration=14, si_mean=4.7, si_sd=2.9)


def test_each_preset_names_a_source():
    assert {"covid-19", "influenza", "rsv", "measles", "mpox", "ebola", "cholera", "dengue"} <= set(DISEASES)
    assert all("(20" in disease.source for disease in DISEASES.values())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"disease": "lurgy"}, "Choose from covid-19, influenza"),
        ({"duration_range": "7"}, "such as 7:14"),
        ({"duration_range": (7, 99)}, "from 1 to 60"),
        ({"si_mean_sd": -1}, "from 0 to 20"),
    ],
)
def test_bad_values(options, message):
    with pytest.raises(vsir.InputError, match=message):
        vsir.Settings(**options)


def test_uncertainty_about_d_widens_the_interval_to_both_ends(china):
    hubei = china["Hubei"].until("2020-02-10")
    uncertain = vsir.estimate(hubei, duration_range="7:14")
    short = vsir.estimate(hubei, duration=7)
    usual = vsir.estimate(hubei)
    np.testing.assert_array_equal(uncertain["r"], usual["r"])
    np.testing.assert_array_equal(uncertain["r_low"], short["r_low"])
    np.testing.assert_array_equal(uncertain["r_high"], usual["r_high"])


@pytest.mark.parametrize("method", ["renewal", "trend"])
def test_uncertainty_about_the_serial_interval_matters_only_away_from_1(reported, method):
    def widening(growth):
        dataset = reported(5000 * np.exp(growth * np.arange(60)))
        certain = vsir.estimate(dataset, method=method, si_mean_sd=0)
        uncertain = vsir.estimate(dataset, method=method, si_mean_sd=1)
        assert certain["r"][0, -1] == uncertain["r"][0, -1]
        return (uncertain["r_high"] - certain["r_high"])[0, -1]

    assert widening(growth=0.08) > 0.15
    assert widening(growth=0) < 0.05
