"""`load` is one view of `load_periods`."""

from dataclasses import replace

import pytest

import vsir_core as vsir
from vsir_core.datasets.builtin import load_built_in
from vsir_core.datasets.subjects import Subject


@pytest.mark.parametrize("name", ["china", "world", "dengue"])
def test_a_built_in_dataset_loses_nothing_on_its_way_through_the_periods(name):
    assert vsir.view(vsir.load_periods(name)) is load_built_in(name)


def test_built_in_periods_can_be_cut(china):
    cut = vsir.view(vsir.load_periods("china").until("2020-02-19"))
    assert cut.fingerprint == china.until("2020-02-19").fingerprint
    assert cut.tiles == china.tiles


def test_a_preset_that_is_asked_for_is_used():
    hubei = vsir.load("china", disease="measles")["Hubei"]
    assert vsir.estimate(hubei).settings.duration == vsir.Settings(disease="measles").duration


def test_other_settings_do_not_take_the_preset_from_a_disease_that_the_file_names(china):
    measles = replace(china["Hubei"], disease="measles", subject=Subject(disease="Measles"))
    preset = vsir.Settings(disease="measles")
    settings = vsir.estimate(measles, vsir.Settings(window=7, si_mean=10)).settings
    assert (settings.duration, settings.si_mean, settings.window) == (preset.duration, 10, 7)
