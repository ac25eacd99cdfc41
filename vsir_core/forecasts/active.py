"""The active cases that follow from a forecast of weekly new cases."""

from collections.abc import Iterable
from statistics import NormalDist

import numpy as np
import pandas as pd

from vsir_core.arrays import DAYS_PER_WEEK, Array
from vsir_core.counts.prepare import MONTHLY_COUNTS_REASON
from vsir_core.counts.suitability import why_unsuited
from vsir_core.datasets.units import Unit
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.forecasts.intervals import LOW_MEDIAN_HIGH
from vsir_core.forecasts.vsir.projection import ESTIMATED, FAN_COLUMNS, Gamma, parse_gamma, scenario_name
from vsir_core.forecasts.weekly_quantiles import HORIZONS, LEVEL_Z_SCORES, LEVELS, WeeklyForecast, level_index

# The sd of log gamma a week ahead, where gamma is estimated from reported removals. Tuned on China's provinces.
_ESTIMATED_GAMMA_LOG_SD = 0.7
# The sd of log gamma on any day, where removals are only inferred from the infectious duration D.
_INFERRED_GAMMA_LOG_SD = 0.2
# Per day, added to gamma before it is scaled. An estimate near 0 rests on few removals, and is no ground to
# expect none.
_GAMMA_OFFSET = 0.01
# Gamma's distribution is stood in for by this many equally likely values.
_GAMMA_GRID_SIZE = 41


def why_no_active_cases(estimates: DailyEstimates) -> str:
    """Say why no region's active cases can be projected.

    Parameters
    ----------
    estimates
        The estimates that the projection would start from.

    Returns
    -------
    str
        A reason to show, or "" if they can.
    """
    if estimates.dataset.unit is Unit.MONTH and estimates.dataset.values is None:
        return MONTHLY_COUNTS_REASON
    return why_unsuited(estimates.dataset, estimates.settings, "a projection of active cases")


def active_cases(
    forecast: WeeklyForecast, estimates: DailyEstimates, region: str, gamma: Gamma = ESTIMATED
) -> tuple[Array, float]:
    """Project one region's active cases by I(t + 1) = (1 - gamma) I(t) + new cases.

    A path keeps to one quantile of new cases in every week, since a forecast that errs high tends to stay high.

    Parameters
    ----------
    forecast
        The weekly new cases.
    estimates
        They give the active cases at the last report, and the estimated gamma.
    region
        A region that has a forecast.
    gamma
        The removal rate per day, which is taken as certain, or "estimated", whose uncertainty widens the range.

    Returns
    -------
    quantiles
        Active cases on the as-of date and each of the 28 days after it, shaped (29, LEVELS).
    rate
        The removal rate that was used, per day. Both are NaN if `why_no_active_cases` has a reason.
    """
    if why_no_active_cases(estimates):
        return np.full((DAYS_PER_WEEK * len(HORIZONS) + 1, len(LEVELS)), np.nan), np.nan
    counts = estimates.counts
    row = estimates.dataset.rows[region]
    last_report = counts.last[row]
    gamma = parse_gamma(gamma)
    rate = _removal_rate(estimates, row, gamma)
    last_week = forecast.select([region]).last_week()[0]

    # A region whose reports lag is carried to the as-of date at its last week's incidence.
    active_today = counts.active[row, last_report]
    for _ in range(last_report, estimates.dataset.days - 1):
        active_today = (1 - rate) * active_today + last_week / DAYS_PER_WEEK

    incidence = _daily_incidence(forecast.quantiles[forecast.dataset.rows[region]], last_week)
    if isinstance(gamma, str):
        is_inferred = counts.inferred[row, last_report]
        return _quantiles_with_uncertain_gamma(active_today, incidence, rate, is_inferred), rate
    return np.sort(_active_paths(active_today, incidence, rate), axis=-1), rate


def active_table(forecast: WeeklyForecast, estimates: DailyEstimates, gammas: Iterable[Gamma]) -> pd.DataFrame:
    """Tabulate the median and the 95% range of active cases.

    Parameters
    ----------
    forecast
        The weekly new cases. Regions without a forecast are left out.
    estimates
        The estimates of the regions to tabulate.
    gammas
        The removal rates, each as `active_cases` takes it.

    Returns
    -------
    DataFrame
        One row for each region, gamma and day from the as-of date, with the columns FAN_COLUMNS.
    """
    if why_no_active_cases(estimates):
        return pd.DataFrame(columns=FAN_COLUMNS)
    as_of = pd.Timestamp(forecast.dataset.end)
    shown_levels = [level_index(probability) for probability in LOW_MEDIAN_HIGH]
    rates = [parse_gamma(gamma) for gamma in gammas]
    rows = []
    for region in estimates.regions:
        if region in forecast.reasons:
            continue
        for gamma in rates:
            quantiles, _ = active_cases(forecast, estimates, region, gamma)
            scenario = scenario_name(gamma)
            for day, (low, median, high) in enumerate(quantiles[:, shown_levels]):
                rows.append((region, scenario, as_of + pd.Timedelta(days=day), low, median, high))
    return pd.DataFrame(rows, columns=FAN_COLUMNS)


def _removal_rate(estimates: DailyEstimates, row: int, gamma: Gamma) -> float:
    """Gamma as a number from 0 to 1. Without an estimate it is 1 / D."""
    rate = float(estimates["gamma"][row, estimates.counts.last[row]]) if isinstance(gamma, str) else gamma
    if np.isnan(rate):
        return 1 / estimates.settings.duration
    return min(max(rate, 0), 1)


def _daily_incidence(weekly: Array, last_week: float) -> Array:
    """Spread (HORIZONS, LEVELS) weekly cases over (days, LEVELS), smoothly, and so that each week keeps its sum."""
    days = np.arange(1, DAYS_PER_WEEK * len(HORIZONS) + 1)
    week_middles = DAYS_PER_WEEK * np.r_[0, HORIZONS] - DAYS_PER_WEEK // 2
    log_profiles = [np.interp(days, week_middles, np.log1p(np.r_[last_week, path])) for path in weekly.T]
    profile = np.exp(log_profiles).T.reshape(len(HORIZONS), DAYS_PER_WEEK, -1)
    scale = weekly / profile.sum(axis=1)
    return (profile * scale[:, None]).reshape(len(days), -1)


def _active_paths(active_today: float, incidence: Array, gamma: Array | float) -> Array:
    """Active cases today and after each day. Days are on the first axis, and the other axes broadcast."""
    shape = np.broadcast_shapes(incidence.shape, np.shape(gamma))
    path = [np.full(shape[1:], active_today)]
    for new_cases, rate in zip(incidence, np.broadcast_to(gamma, shape), strict=True):
        path.append((1 - rate) * path[-1] + new_cases)
    return np.array(path)


def _gamma_grid(rate: float, days: int, is_inferred: bool) -> Array:
    """Equally likely courses of gamma around `rate`, which broadcast to (days, grid, LEVELS)."""
    probabilities = (np.arange(_GAMMA_GRID_SIZE) + 0.5) / _GAMMA_GRID_SIZE
    z_scores = np.array([NormalDist().inv_cdf(probability) for probability in probabilities])[:, None]
    days_ahead = np.arange(1, days + 1)[:, None, None]
    log_sd = _INFERRED_GAMMA_LOG_SD if is_inferred else _ESTIMATED_GAMMA_LOG_SD * np.sqrt(days_ahead / DAYS_PER_WEEK)
    return np.clip((rate + _GAMMA_OFFSET) * np.exp(log_sd * z_scores) - _GAMMA_OFFSET, 0, 1)


def _quantiles_with_uncertain_gamma(active_today: float, incidence: Array, rate: float, is_inferred: bool) -> Array:
    """Pool the paths of every quantile of incidence under every gamma, and add Poisson noise in the removals."""
    days = len(incidence)
    paths = _active_paths(active_today, incidence[:, None], _gamma_grid(rate, days, is_inferred))
    paths = paths.reshape(days + 1, -1)

    # A quantile stands for the probability that is nearer to its level than to any other.
    level_edges = np.r_[0, (LEVELS[1:] + LEVELS[:-1]) / 2, 1]
    path_weights = np.tile(np.diff(level_edges), _GAMMA_GRID_SIZE)
    quantiles = np.quantile(paths, LEVELS, axis=-1, method="inverted_cdf", weights=path_weights).T
    median = quantiles[:, [level_index(0.5)]]

    expected_removals = active_today - active_today * (1 - rate) ** np.arange(days + 1)[:, None]
    removal_variance = np.minimum(expected_removals, median)
    distance_from_median = np.sqrt((quantiles - median) ** 2 + removal_variance * LEVEL_Z_SCORES**2)
    return np.maximum(median + np.sign(LEVEL_Z_SCORES) * distance_from_median, 0)
