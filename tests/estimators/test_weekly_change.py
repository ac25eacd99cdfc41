"""The change of R over a week."""

import numpy as np
import pytest

import vsir_core as vsir
from vsir_core.estimators.comparisons import weekly_change
from vsir_core.estimators.fitting import estimate


def test_the_weekly_change_follows_local_transmission():
    days = np.arange(90)
    imported = np.where(days >= 83, 50, 0).cumsum()
    dataset = vsir.Dataset.from_arrays(["Port"], "2024-01-01", 100.0 * (days + 1), imported=imported)
    change = weekly_change(estimate(dataset), days[-1:])
    assert change[0] == pytest.approx(-50, abs=1)
