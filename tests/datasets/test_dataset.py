"""A dataset keeps its parts in step."""

from dataclasses import replace

import numpy as np
import pytest

import vsir_core as vsir
from vsir_core.counts.late.completion import complete_last_days


@pytest.mark.parametrize("afresh", [False, True])
def test_the_recent_years_of_a_nowcast_keep_its_range(afresh):
    completed = complete_last_days(vsir.load("dengue")["Tainan"].until("2015-09-01"))
    recent = completed.recent(afresh)
    assert recent.days < completed.days
    still_to_come = (completed.completion.upper - completed.confirmed)[:, -recent.days :]
    np.testing.assert_array_equal(recent.completion.upper - recent.confirmed, still_to_come)
    assert np.isfinite(vsir.outlook(completed).quantiles).all()


def test_the_fingerprint_tells_presets_apart():
    dataset = vsir.Dataset.from_arrays(["North"], "2024-03-01", [1, 3, 8])
    assert replace(dataset, disease="measles").fingerprint != dataset.fingerprint
