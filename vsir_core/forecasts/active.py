"""The active cases that follow from a forecast of weekly new cases."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from vsir_core.arrays import Array
from vsir_core.estimators.estimates import Estimates
from vsir_core.forecasts.projection import ESTIMATED, FAN_COLUMNS, Gamma, parse_gamma, scenario_name
from vsir_core.forecasts.weekly import HORIZONS, WeeklyForecast, level


def daily_cases(weekly: Array, last_week: float) -> Array:
    """A smooth daily path for each level, shaped (days, LEVELS), whose weeks add up to the forecast."""
    middles, days = 7 * np.r_[0, HORIZONS] - 3, np.arange(1, 7 * len(HORIZONS) + 1)
    shape = np.exp([np.interp(days, middles, np.log1p(np.r_[last_week, path])) for path in weekly.T]).T
    shape = shape.reshape(len(HORIZONS), 7, -1)
    return (shape * (weekly / shape.sum(axis=1))[:, None]).reshape(len(days), -1)


def active_cases(
    forecast: WeeklyForecast, estimates: Estimates, region: str, gamma: Gamma = ESTIMATED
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
    path = [np.full(forecast.quantiles.shape[-1], now)]
    for new in daily_cases(forecast.quantiles[place], last_week):
        path.append((1 - rate) * path[-1] + new)
    return np.sort(path, axis=-1), rate


def active_table(forecast: WeeklyForecast, estimates: Estimates, gammas: Iterable[Gamma]) -> pd.DataFrame:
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
