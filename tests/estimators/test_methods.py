"""What must hold for every method, or for several alike."""

import numpy as np
import pytest

import vsir_core as vsir
from vsir_core.estimators.registry import REGISTRY
from vsir_core.settings import METHODS


def test_every_method_is_offered_on_the_command_line():
    assert tuple(REGISTRY) == METHODS


@pytest.mark.parametrize(("source", "knots"), [("china", "auto"), ("world", 8)])
@pytest.mark.parametrize("method", REGISTRY)
def test_every_region_gets_finite_numbers_or_a_reason(method, source, knots):
    estimates = vsir.estimate(vsir.load(source), method=method, draws=100, knots=knots)

    numbers = estimates.to_df(details=True).select_dtypes("number")
    assert not np.isinf(numbers).any(axis=None)

    status = estimates.status()
    has_reason = status.reason != ""
    assert (status.r.isna() == has_reason).all()
    assert len(estimates.reasons) < 0.2 * len(status)

    # The growth method has no interval.
    if method != "growth":
        estimated = ~np.isnan(estimates["r"])
        r = estimates["r"][estimated]
        low = estimates["r_low"][estimated]
        high = estimates["r_high"][estimated]
        assert (low >= 0).all()
        assert (low <= r).all()
        assert (r <= high).all()


@pytest.mark.parametrize("method", ["vsir", "seir", "seidr"])
def test_the_provisional_last_day_shows_no_false_decline(method):
    level_incidence = vsir.Dataset.from_arrays(["A"], "2020-01-01", 10_000 * np.arange(1, 91))
    status = vsir.estimate(level_incidence, method=method, duration=14).status().iloc[0]
    assert status.r_low <= 1 <= status.r_high
    if method == "vsir":
        assert abs(status.weekly_change_pct) < 2


def test_an_unknown_option_lists_the_valid_ones(china):
    with pytest.raises(vsir.InputError, match=r"no option .*windw.*window"):
        vsir.estimate(china, windw=5)
