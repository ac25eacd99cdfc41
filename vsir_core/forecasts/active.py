"""The active cases that follow from a forecast of weekly new cases."""

from collections.abc import Iterable
from statistics import NormalDist

import numpy as np
import pandas as pd

from vsir_core.arrays import Array
from vsir_core.estimators.estimates import DailyEstimates
from vsir_core.forecasts.vsir.projection import ESTIMATED, FAN_COLUMNS, Gamma, parse_gamma, scenario_name
from vsir_core.forecasts.weekly_quantiles import HORIZONS, LEVEL_SCORES, LEVELS, WeeklyForecast, level

# The sd of log gamma a week ahead, tuned on China's provinces; and where gamma is only assumed from D.
_GAMMA_SD, _ASSUMED_SD, _LEAST_RATE, _GAMMAS = 0.7, 0.2, 0.01, 41


def daily_cases(weekly: Array, last_week: float) -> Array:
    """A smooth daily path for each level, shaped (days, LEVELS), whose weeks add up to the forecast."""
    middles, days = 7 * np.r_[0, HORIZONS] - 3, np.arange(1, 7 * len(HORIZONS) + 1)
    shape = np.exp([np.interp(days, middles, np.log1p(np.r_[last_week, path])) for path in weekly.T]).T
    shape = shape.reshape(len(HORIZONS), 7, -1)
    return (shape * (weekly / shape.sum(axis=1))[:, None]).reshape(len(days), -1)


def _paths(now: float, new: Array, rates: Array | float) -> Array:
    path = [np.full(np.broadcast_shapes(new.shape, np.shape(rates))[1:], now)]
    for cases, rate in zip(new, np.broadcast_to(rates, (len(new), *path[0].shape)), strict=True):
        path.append((1 - rate) * path[-1] + cases)
    return np.array(path)


def _with_doubt_about_gamma(now: float, new: Array, rate: float, assumed: bool) -> Array:
    """Every level of new cases under every level of gamma, with the chance in who is closed when."""
    days = np.arange(1, len(new) + 1)[:, None, None]
    scores = np.array([NormalDist().inv_cdf((place + 0.5) / _GAMMAS) for place in range(_GAMMAS)])[:, None]
    sd = _ASSUMED_SD if assumed else _GAMMA_SD * np.sqrt(days / 7)
    # An estimate near 0 rests on few removals, and is no ground to expect none.
    rates = np.clip((rate + _LEAST_RATE) * np.exp(sd * scores) - _LEAST_RATE, 0, 1)
    paths = _paths(now, new[:, None], rates).reshape(len(new) + 1, -1)
    weights = np.tile(np.diff(np.r_[0, (LEVELS[1:] + LEVELS[:-1]) / 2, 1]), _GAMMAS)
    quantiles = np.quantile(paths, LEVELS, axis=-1, method="inverted_cdf", weights=weights).T
    median = quantiles[:, [level(0.5)]]
    closed = np.minimum(now - now * (1 - rate) ** np.arange(len(paths))[:, None], median)
    return np.maximum(median + np.sign(LEVEL_SCORES) * np.sqrt((quantiles - median) ** 2 + closed * LEVEL_SCORES**2), 0)


def active_cases(
    forecast: WeeklyForecast, estimates: DailyEstimates, region: str, gamma: Gamma = ESTIMATED
) -> tuple[Array, float]:
    """I(t+1) = (1 - gamma) I(t) + new cases from the as-of date, shaped (days + 1, LEVELS), and that gamma.

    Each level follows its own quantile in every week, since a forecast that errs high tends to stay high.
    """
    counts, row, place = estimates.counts, estimates.dataset.rows[region], forecast.dataset.rows[region]
    last, chosen = counts.last[row], parse_gamma(gamma)
    rate = float(estimates["gamma"][row, last]) if isinstance(chosen, str) else chosen
    rate = 1 / estimates.settings.duration if np.isnan(rate) else min(max(rate, 0), 1)
    last_week = forecast.select([region]).last_week()[0]
    now = counts.active[row, last]
    for _ in range(last, estimates.dataset.days - 1):
        now = (1 - rate) * now + last_week / 7
    new = daily_cases(forecast.quantiles[place], last_week)
    if not isinstance(chosen, str):
        return np.sort(_paths(now, new, rate), axis=-1), rate
    return _with_doubt_about_gamma(now, new, rate, counts.inferred[row, last]), rate


def active_table(forecast: WeeklyForecast, estimates: DailyEstimates, gammas: Iterable[Gamma]) -> pd.DataFrame:
    """The median and the 95% range of active cases, for each region, gamma and day."""
    rows = [
        (
            region,
            scenario_name(parse_gamma(gamma)),
            pd.Timestamp(forecast.dataset.end) + pd.Timedelta(days=day),
            *triple,
        )
        for region in estimates.regions
        if region not in forecast.reasons
        for gamma in gammas
        for day, triple in enumerate(
            active_cases(forecast, estimates, region, gamma)[0][:, [level(p) for p in (0.025, 0.5, 0.975)]]
        )
    ]
    return pd.DataFrame(rows, columns=FAN_COLUMNS)
