"""The three models of weekly new cases."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from vsir_core.counts.late.completion import complete
from vsir_core.datasets.dataset import Dataset
from vsir_core.errors import InputError, unknown
from vsir_core.estimators.estimates import estimate
from vsir_core.estimators.method import region_generator
from vsir_core.forecasts.outlook.ensemble import outlook
from vsir_core.forecasts.sir import CEILING
from vsir_core.forecasts.vsir.bootstrap import STALE_DAYS, bootstrap
from vsir_core.forecasts.vsir.projection import ESTIMATED, Gamma, on_the_books, parse_gamma, paths
from vsir_core.forecasts.weekly_quantiles import HORIZONS, LEVELS, WeeklyForecast, reported_totals, weekly_cases
from vsir_core.settings import DEFAULTS, MODELS, Settings


def _blank(model: str, dataset: Dataset) -> WeeklyForecast:
    return WeeklyForecast(model, dataset, np.full((len(dataset.regions), len(HORIZONS), len(LEVELS)), np.nan))


def _baseline(dataset: Dataset, settings: Settings) -> WeeklyForecast:
    """Last week's count, plus the sum of h past week-on-week changes with either sign."""
    result = _blank("baseline", dataset)
    for row, (region, totals) in enumerate(zip(dataset.regions, reported_totals(dataset), strict=True)):
        known = totals[~np.isnan(totals)]
        weeks = weekly_cases(known, np.arange(len(known) - 1, 6, -7))
        weeks = weeks[known[len(known) - 1 : 6 : -7] > 0]
        if len(weeks) < 2 or dataset.days - len(known) > STALE_DAYS:
            result.reasons[region] = "Too little data: the baseline needs two whole weeks, with a recent report."
            continue
        steps = region_generator(settings.seed, region).choice(np.diff(weeks), (len(HORIZONS), settings.draws))
        signs = region_generator(settings.seed + 1, region).choice([-1, 1], steps.shape)
        sums = np.cumsum(steps * signs, axis=0)
        # Each draw has its mirror image, so the median is exactly last week's count.
        result.quantiles[row] = np.maximum(weeks[0] + np.quantile(np.hstack([sums, -sums]), LEVELS, axis=1).T, 0)
    return result


def _vsir(dataset: Dataset, settings: Settings, gamma: Gamma) -> WeeklyForecast:
    result, estimates = _blank("vsir", dataset), estimate(dataset, on_the_books(settings))
    for row, region in enumerate(dataset.regions):
        try:
            _, confirmed = paths(estimates, region, bootstrap(estimates, region), gamma, 7 * HORIZONS[-1])
        except InputError as reason:
            result.reasons[region] = str(reason)
            continue
        weekly = np.maximum(np.diff(confirmed[::7], axis=0), 0)
        if settings.interval == "calibrated":
            weekly = 1.0 * region_generator(settings.seed, region).poisson(np.minimum(weekly, CEILING))
        result.quantiles[row] = np.quantile(weekly, LEVELS, axis=1).T
    return result


def weekly_forecast(
    dataset: Dataset,
    model: str = "outlook",
    settings: Settings = DEFAULTS,
    *,
    regions: str | Iterable[str] | None = None,
    gamma: Gamma = ESTIMATED,
    **options: Any,
) -> WeeklyForecast:
    """New cases one to four weeks ahead. The result for `regions` does not depend on which are asked for."""
    settings, gamma = settings.but(**options), parse_gamma(gamma)
    completed = complete(dataset, settings.incomplete) if model != "outlook" else dataset
    chosen = completed.select(regions) if regions else completed
    match model:
        case "outlook":
            return outlook(dataset, incomplete=settings.incomplete).select(chosen.regions)
        case "baseline":
            return _baseline(chosen, settings)
        case "vsir":
            return _vsir(chosen, settings, gamma)
    raise unknown("model", model, MODELS)
