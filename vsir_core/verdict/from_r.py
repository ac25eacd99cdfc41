"""The verdict of Sun et al. (2020), from R's interval."""

import math

import numpy as np

from vsir_core.arrays import Array, Index, on_day, run_length
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.settings import Settings
from vsir_core.verdict.words import Verdict, first_that_holds


def days_to_confirm(settings: Settings) -> int:
    """Give the days for which R must stay below 1 to confirm a turning point: half the infectious duration."""
    return math.ceil(settings.duration / 2)


def days_below(estimates: DailyEstimates, days: Index) -> Array:
    """Count the days in a row, up to each region's day, on which R's whole interval lay below 1."""
    return on_day(run_length(estimates["r_high"] < 1), days)


def verdicts_on(estimates: DailyEstimates, days: Index) -> list[Verdict]:
    """Judge each region on its day. The verdict follows R's interval, never the point estimate."""
    below = days_below(estimates, days)
    rules = {
        Verdict.NO_ESTIMATE: np.isnan(on_day(estimates["r"], days)),
        Verdict.GROWING: on_day(estimates["r_low"], days) > 1,
        Verdict.PAST: below >= days_to_confirm(estimates.settings),
        Verdict.DECLINING: below > 0,
    }
    return first_that_holds(rules)
