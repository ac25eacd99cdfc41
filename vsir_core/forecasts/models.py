"""The three models of weekly new cases: the outlook, the vSIR scenario and the baseline."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array
from vsir_core.counts.late.completion import complete_last_days
from vsir_core.counts.period_values import is_modelled_by_period, period_values, value_range
from vsir_core.datasets.dataset import Dataset
from vsir_core.errors import InputError, unknown_name_error
from vsir_core.estimators.fitting import estimate
from vsir_core.estimators.method import region_generator
from vsir_core.forecasts.outlook.by_period import why_no_period_outlook
from vsir_core.forecasts.outlook.ensemble import outlook
from vsir_core.forecasts.sir import MOST_CASES
from vsir_core.forecasts.stale_reports import STALE_DAYS
from vsir_core.forecasts.vsir.bootstrap import bootstrap
from vsir_core.forecasts.vsir.projection import ESTIMATED, Gamma, parse_gamma, projected_paths, projection_settings
from vsir_core.forecasts.weekly_quantiles import HORIZONS, LEVELS, WeeklyForecast, reported_totals, weekly_cases
from vsir_core.settings import DEFAULTS, FORECAST_MODELS, Settings

_NO_BASELINE = "Too little data: the baseline needs two whole weeks, with a recent report."


def weekly_forecast(
    dataset: Dataset,
    model: str = "outlook",
    settings: Settings = DEFAULTS,
    *,
    regions: str | Iterable[str] | None = None,
    gamma: Gamma = ESTIMATED,
    **options: Any,
) -> WeeklyForecast:
    """Forecast new cases one to four weeks ahead.

    "outlook" and "baseline" also forecast shares and levels, on their own scale, and monthly data, in months.

    Parameters
    ----------
    dataset
        The counts. The forecast starts after their last day.
    model
        "outlook" is the ensemble of `outlook`. "vsir" is the scenario of Sun et al. (2020), in which the infection
        rate goes on falling. "baseline" has last week's count as its median, and is what the others are scored
        against.
    settings
        The settings of the model. The outlook reads only `incomplete`.
    regions
        The regions to forecast; by default all. A region's result does not depend on which others are asked for.
    gamma
        For "vsir", the removal rate per day, such as 0.1 or "1/14", or "estimated".
    **options
        Fields of `Settings` to change, such as `draws=200`.

    Returns
    -------
    WeeklyForecast
        The quantiles of each region, or the reason why it has none.

    Raises
    ------
    InputError
        If the model, a region, gamma or an option is not valid.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> china = vsir.load("china").until("2020-02-19")
    >>> forecast = vsir.weekly_forecast(china, "baseline", regions="Hunan")
    >>> forecast.summary()[["horizon", "median", "last_week"]]
       horizon  median  last_week
    0        1    42.0       42.0
    1        2    42.0       42.0
    2        3    42.0       42.0
    3        4    42.0       42.0
    """
    settings = settings.but(**options)
    gamma = parse_gamma(gamma)
    if model == "outlook":
        chosen = dataset.select(regions) if regions else dataset
        return outlook(dataset, incomplete=settings.incomplete).select(chosen.regions)

    completed = complete_last_days(dataset, settings.incomplete)
    chosen = completed.select(regions) if regions else completed
    if model == "baseline" and is_modelled_by_period(completed):
        return _period_baseline(completed, settings).select(chosen.regions)
    if model == "baseline":
        return _baseline_forecast(chosen, settings)
    if model == "vsir":
        return _vsir_forecast(chosen, settings, gamma)
    raise unknown_name_error("model", model, FORECAST_MODELS)


def _empty_forecast(model: str, dataset: Dataset) -> WeeklyForecast:
    quantiles = np.full((len(dataset.regions), len(HORIZONS), len(LEVELS)), np.nan)
    return WeeklyForecast(model, dataset, quantiles)


def _baseline_forecast(dataset: Dataset, settings: Settings) -> WeeklyForecast:
    forecast = _empty_forecast("baseline", dataset)
    for row, totals in enumerate(reported_totals(dataset)):
        region = dataset.regions[row]
        known_totals = totals[~np.isnan(totals)]
        weeks = _weeks_back_to_first_case(known_totals)
        days_behind = dataset.days - len(known_totals)
        if len(weeks) < 2 or days_behind > STALE_DAYS:
            forecast.reasons[region] = _NO_BASELINE
        else:
            forecast.quantiles[row] = np.maximum(weeks[0] + _random_walk_quantiles(np.diff(weeks), region, settings), 0)
    return forecast


def _period_baseline(dataset: Dataset, settings: Settings) -> WeeklyForecast:
    """The baseline of shares, levels and monthly counts, for the regions that have an outlook."""
    periods = period_values(dataset)
    forecast = _empty_forecast("baseline", dataset)
    forecast.reasons.update(why_no_period_outlook(dataset, periods))
    for row, region in enumerate(dataset.regions):
        if region in forecast.reasons:
            continue
        changes = np.diff(periods.values[row])
        walk = _random_walk_quantiles(changes[~np.isnan(changes)], region, settings)
        forecast.quantiles[row] = np.clip(periods.latest[row] + walk, *value_range(dataset))
    return replace(forecast, last_period_end=dataset.date_of(periods.ends[-1]))


def _weeks_back_to_first_case(totals: Array) -> Array:
    """The cases of each whole week, the latest first."""
    week_ends = np.arange(len(totals) - 1, DAYS_PER_WEEK - 1, -DAYS_PER_WEEK)
    return weekly_cases(totals, week_ends)[totals[week_ends] > 0]


def _random_walk_quantiles(changes: Array, region: str, settings: Settings) -> Array:
    """At horizon h, the sum of h past changes from one period to the next, each with either sign."""
    shape = (len(HORIZONS), settings.draws)
    steps = region_generator(settings.seed, region).choice(changes, shape)
    signs = region_generator(settings.seed + 1, region).choice([-1, 1], shape)
    walks = np.cumsum(steps * signs, axis=0)
    # Each draw has its mirror image, so the median is exactly last week's count.
    mirrored = np.hstack([walks, -walks])
    return np.quantile(mirrored, LEVELS, axis=1).T


def _vsir_forecast(dataset: Dataset, settings: Settings, gamma: Gamma) -> WeeklyForecast:
    forecast = _empty_forecast("vsir", dataset)
    estimates = estimate(dataset, projection_settings(settings))
    for row, region in enumerate(dataset.regions):
        try:
            draws = bootstrap(estimates, region)
        except InputError as reason:
            forecast.reasons[region] = str(reason)
            continue
        _, confirmed = projected_paths(estimates, region, draws, gamma, days=DAYS_PER_WEEK * HORIZONS[-1])
        weekly = np.maximum(np.diff(confirmed[::DAYS_PER_WEEK], axis=0), 0)
        if settings.interval == "calibrated":
            # The equations give a week's expected cases, and its count scatters around those.
            generator = region_generator(settings.seed, region)
            weekly = generator.poisson(np.minimum(weekly, MOST_CASES)).astype(float)
        forecast.quantiles[row] = np.quantile(weekly, LEVELS, axis=1).T
    return forecast
