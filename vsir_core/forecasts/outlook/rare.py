"""The upper range of a rare disease that has kept to a few cases a week.

The ensemble works on the logarithm, where chance among 1, 3 and 6 cases looks like violent growth and decline. Carried
forward, that would allow thousands of cases in a month.
"""

from dataclasses import replace

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, on_day
from vsir_core.counts.prepare import Counts
from vsir_core.forecasts.weekly_quantiles import HORIZONS, LEVELS, WeeklyForecast, level_index

_WEEKS_OF_EVIDENCE = 12
_MAX_WEEKLY_CASES = 20
# The range still allows for this growth a week, and for clusters. Both are set by judgement.
_ALLOWED_GROWTH = 1.25
_RELATIVE_VARIANCE_A_WEEK = 0.3


def with_rare_diseases_bounded(forecast: WeeklyForecast, counts: Counts) -> WeeklyForecast:
    """Hold the upper quantiles of each such region to those of an overdispersed count around its recent mean.

    Parameters
    ----------
    forecast
        The ensemble's forecast.
    counts
        The counts that it was made from.

    Returns
    -------
    WeeklyForecast
        With the same medians and chances of a rise. A region whose last week is its highest is left as it is.
    """
    from scipy.special import gammaincinv

    week_ends = counts.last[:, None] - DAYS_PER_WEEK * np.arange(_WEEKS_OF_EVIDENCE + 1)
    totals = np.column_stack([on_day(counts.confirmed, days) for days in week_ends.T])
    weekly_cases = totals[:, :-1] - totals[:, 1:]  # the latest first
    highest_before = weekly_cases[:, 1:].max(axis=-1)
    is_rare = (highest_before < _MAX_WEEKLY_CASES) & (weekly_cases[:, 0] <= highest_before)
    if not is_rare.any():
        return forecast

    quantiles = forecast.quantiles[is_rare]
    median = quantiles[..., [level_index(0.5)]]
    recent = np.maximum(weekly_cases[is_rare].mean(axis=-1), weekly_cases[is_rare, :2].max(axis=-1))
    horizon = np.array(HORIZONS)[:, None]
    mean = (np.maximum(recent, 0)[:, None, None] + 1) * _ALLOWED_GROWTH**horizon
    # A gamma distribution with the variance of a negative binomial count.
    shape = 1 / (1 / mean + _RELATIVE_VARIANCE_A_WEEK * horizon)
    ceiling = mean / shape * gammaincinv(shape, LEVELS)

    bounded = forecast.quantiles.copy()
    bounded[is_rare] = np.minimum(quantiles, np.maximum(ceiling, median))
    return replace(forecast, quantiles=bounded, chances=forecast.chance_of_rise())
