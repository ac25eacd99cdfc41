"""The verdict of Sun et al. (2020), from R's interval."""

import math

import numpy as np

from vsir_core.arrays import Array, Index, on_day, run_length
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.settings import Settings
from vsir_core.verdict.words import DECLINING, GROWING, NO_ESTIMATE, PAST, UNCERTAIN


def days_to_confirm(settings: Settings) -> int:
    return math.ceil(settings.duration / 2)


def days_below(estimates: DailyEstimates, days: Index) -> Array:
    return on_day(run_length(estimates["r_high"] < 1), days)


def words_on(estimates: DailyEstimates, days: Index) -> np.ndarray:
    """Each region's word on its day. It follows the interval, never the point estimate."""
    below = days_below(estimates, days)
    rules = {
        NO_ESTIMATE: np.isnan(on_day(estimates["r"], days)),
        GROWING: on_day(estimates["r_low"], days) > 1,
        PAST: below >= days_to_confirm(estimates.settings),
        DECLINING: below > 0,
    }
    return np.select(list(rules.values()), list(rules), default=UNCERTAIN)
