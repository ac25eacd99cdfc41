"""Makes tables of periods for the tests beside this file."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from benchmarks.alerts_baselines import as_periods
from vsir_core.datasets.units import Unit


@pytest.fixture
def table():
    """A function from values shaped (series, periods) to a table. Keywords set the fields of its one disease."""

    def make(values, unit=Unit.WEEK, **fields):
        periods = as_periods(np.atleast_2d(np.asarray(values, dtype=float)))
        (series,) = periods.diseases
        first = date(2015, 1, 31).toordinal()
        ends = unit.ends_through(np.array([first, first + round(unit.days * (len(series.ends) + 2))]))
        return replace(periods, diseases=(replace(series, unit=unit, ends=ends[: len(series.ends)], **fields),))

    return make


@pytest.fixture
def random():
    return np.random.default_rng(7)
