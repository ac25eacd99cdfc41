"""`load` is one view of `load_periods`."""

import pytest

import vsir_core as vsir
from vsir_core.datasets.builtin import BUILT_IN_TITLES, load_built_in


@pytest.mark.parametrize("name", BUILT_IN_TITLES)
def test_a_built_in_dataset_loses_nothing_on_its_way_through_the_periods(name):
    assert vsir.view(vsir.load_periods(name)) is load_built_in(name)


def test_built_in_periods_can_be_cut(china):
    cut = vsir.view(vsir.load_periods("china").until("2020-02-19"))
    assert cut.fingerprint == china.until("2020-02-19").fingerprint
    assert cut.tiles == china.tiles


def test_a_preset_that_is_asked_for_is_used():
    hubei = vsir.load("china", disease="measles")["Hubei"]
    assert vsir.estimate(hubei).settings.duration == vsir.Settings(disease="measles").duration
