"""The outlook from start to end: the combined members, the season's analogues, and the error of a nowcast.

Nothing after the dataset's last day is used. Until the last step, quantiles are of log(cases + 1), and their weeks
are counted from each region's last report.
"""

from dataclasses import replace
from math import ceil
from typing import Any

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array
from vsir_core.counts.late.completion import VARIANT_SCORES, VARIANT_WEIGHTS, complete_last_days, nowcast_variants
from vsir_core.counts.period_values import is_modelled_by_period
from vsir_core.counts.prepare import Counts, counts_as_reported
from vsir_core.counts.reporting_pattern import batches_as_weeks
from vsir_core.datasets.dataset import Dataset
from vsir_core.estimators.shared.trend_filter import FilteredTrend, recent_trend
from vsir_core.forecasts.outlook.analogues import analogue_quantiles
from vsir_core.forecasts.outlook.by_period import period_outlook
from vsir_core.forecasts.outlook.combination import combine_members
from vsir_core.forecasts.outlook.distribution import GrowthDistribution
from vsir_core.forecasts.outlook.evening import cases_held_back
from vsir_core.forecasts.outlook.history import history_at_origins, why_no_outlook
from vsir_core.forecasts.outlook.members import WEEKS_AHEAD, run_members
from vsir_core.forecasts.outlook.own_trend import own_trend
from vsir_core.forecasts.outlook.rare import with_rare_diseases_bounded
from vsir_core.forecasts.outlook.rise import quantiles_with_chance_of_rise
from vsir_core.forecasts.seasonality import Weeks, as_weeks
from vsir_core.forecasts.stale_reports import STALE_DAYS
from vsir_core.forecasts.weekly_quantiles import (
    HORIZONS,
    LEVEL_Z_SCORES,
    LEVELS,
    WeeklyForecast,
    last_week_by_day,
    last_week_cases,
    level_index,
    rise_threshold,
)
from vsir_core.settings import Incomplete, Settings

# The analogues' share in the quantiles of a fully seasonal dataset.
# Tuned on US influenza in 2023-24 and German influenza from 2014 to 2019.
ANALOGUE_WEIGHT = 0.65

# With no season to foretell a turn, the spread grows by a further power of the horizon. Weekly counts show a turn
# late, so theirs grows faster, and only theirs grows upwards. Tuned on 2020's countries and on influenza.
_DAILY_TURN_POWER = 0.15
_WEEKLY_TURN_POWER = 0.4
_MOST_ADDED_UPPER_SPREAD = 0.1  # on the log scale


def outlook(dataset: Dataset, *, incomplete: Incomplete = "auto") -> WeeklyForecast:
    """Forecast new cases one to four weeks ahead, from cases alone.

    Six simple models of growth are weighed by their record over the last ten weeks, and the spread comes from their
    past errors. Where the counts have a yearly season, what followed similar weeks in the past is blended in.

    Shares and levels are forecast on their own scale, and monthly data one to four months ahead, by a regression on
    the latest changes and on earlier years.

    Parameters
    ----------
    dataset
        Counts, shares or levels. Regions learn from each other, so pass them all and `select` from the result.
    incomplete
        How many of the last days to leave out. With "auto", incomplete days are nowcast where the dataset has dates
        of report, and are otherwise left out where they seem incomplete.

    Returns
    -------
    WeeklyForecast
        The quantiles of each region, or the reason why it has none.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> forecast = vsir.outlook(vsir.load("china").until("2020-02-19"))
    >>> forecast.quantiles.shape  # regions, weeks ahead, levels
    (34, 4, 23)
    >>> next_week = forecast.select("Hunan").summary().iloc[0]
    >>> bool(next_week["median"] < next_week["last_week"])
    True
    """
    settings = Settings(incomplete=incomplete)
    known = dataset if is_modelled_by_period(dataset) else dataset.recent()
    completed = complete_last_days(known, settings.incomplete)
    forecast, _ = outlook_and_trend(completed, dataset)
    return forecast


def outlook_and_trend(completed: Dataset, whole: Dataset | None = None) -> tuple[WeeklyForecast, FilteredTrend]:
    """Make the outlook, and the filtered trend that goes into it.

    Where the last days are a nowcast, both are made again at either end of its range, and widened by the difference.

    Parameters
    ----------
    completed
        The recent counts, with their incomplete days nowcast or left out.
    whole
        The whole past, to learn a season from. Next week's chance of a rise is the same without it.
        Shares, levels and monthly counts get an outlook only if it is given.

    Returns
    -------
    forecast
        The outlook of every region.
    trend
        Each region's daily growth rate, up to its last report.
    """
    forecast, trend = _pooled_outlook(completed, whole)
    total = _grand_total(completed)
    if total is None:
        return forecast, trend
    # The whole is forecast from itself alone, so that it is the same whichever of its parts are beside it.
    alone, _ = _pooled_outlook(completed.select([total]), None if whole is None else whole.select([total]))
    return _with_region_replaced(forecast, alone), trend


def _grand_total(dataset: Dataset) -> str | None:
    """The total that holds all the regions which are not totals, if there is one."""
    parts = set(dataset.regions) - set(dataset.totals)
    for total in dataset.totals:
        if parts and parts.issubset(dataset.groups.get(f"Within {total}") or parts):
            return total
    return None


def _with_region_replaced(forecast: WeeklyForecast, alone: WeeklyForecast) -> WeeklyForecast:
    if alone.reasons or alone.target_ends != forecast.target_ends:
        return forecast
    row = forecast.dataset.rows[alone.dataset.regions[0]]
    quantiles = forecast.quantiles.copy()
    quantiles[row] = alone.quantiles[0]
    if forecast.chances is None and alone.chances is None:
        return replace(forecast, quantiles=quantiles)
    chances = forecast.chance_of_rise().copy()
    chances[row] = alone.chance_of_rise()[0]
    return replace(forecast, quantiles=quantiles, chances=chances)


def _pooled_outlook(completed: Dataset, whole: Dataset | None) -> tuple[WeeklyForecast, FilteredTrend]:
    """As `outlook_and_trend`, with every region learning from the others."""
    if whole is not None and is_modelled_by_period(whole):
        forecast = period_outlook(_with_earlier_years(completed, whole))
        return forecast, recent_trend(counts_as_reported(completed))

    forecast, trend = _outlook_of_fixed_counts(completed, whole)
    nowcast_ends = nowcast_variants(completed)
    if not nowcast_ends:
        return forecast, trend

    lower_counts, upper_counts = nowcast_ends
    lower_forecast, lower_trend = _outlook_of_fixed_counts(lower_counts, whole)
    upper_forecast, upper_trend = _outlook_of_fixed_counts(upper_counts, whole)
    nowcast_sd = _sd_from_nowcast(lower_trend.growth, upper_trend.growth)
    widened_trend = replace(trend, growth_sd=np.hypot(trend.growth_sd, nowcast_sd))
    return _with_nowcast_error(forecast, lower_forecast, upper_forecast), widened_trend


def _with_earlier_years(completed: Dataset, whole: Dataset) -> Dataset:
    """The whole past, with its last years as they were completed."""
    if completed.days == whole.days:
        return completed
    name = "confirmed" if whole.values is None else "values"
    earlier = getattr(whole, name)[:, : -completed.days]
    joined: dict[str, Any] = {name: np.hstack([earlier, getattr(completed, name)])}
    return replace(whole, **joined)


def _outlook_of_fixed_counts(dataset: Dataset, whole: Dataset | None) -> tuple[WeeklyForecast, FilteredTrend]:
    """The outlook and the trend if the counts are taken as final."""
    counts = counts_as_reported(dataset)
    reasons = why_no_outlook(counts)
    unbatched = batches_as_weeks(counts)
    held_back = cases_held_back(unbatched)
    unbatched = replace(unbatched, confirmed=unbatched.confirmed + held_back)
    history = history_at_origins(unbatched, reasons)
    trend = recent_trend(unbatched)
    members = run_members(history)
    growth = combine_members(members, history)
    own = own_trend(members, history)

    def combined_quantiles(seasonality: float) -> Array:
        widened = _widened_for_turns(growth, unbatched, seasonality)
        return quantiles_with_chance_of_rise(widened, members, own, trend, unbatched)

    without_season = _as_forecast(combined_quantiles(seasonality=0), counts, reasons)
    if whole is None:
        return without_season, trend
    weeks = as_weeks(whole, replace(dataset, confirmed=dataset.confirmed + held_back))
    if not weeks.seasonality:
        # Where there is a season, a few cases may be its start.
        return with_rare_diseases_bounded(without_season, counts), trend

    blended = _blend_with_analogues(combined_quantiles(weeks.seasonality), weeks, counts)
    with_season = _as_forecast(blended, counts, reasons)
    # The verdict is made without the season, and next week's chance must be exactly the verdict's.
    chances = np.hstack([without_season.chance_of_rise()[:, :1], with_season.chance_of_rise()[:, 1:]])
    return replace(with_season, chances=chances), trend


def _widened_for_turns(growth: GrowthDistribution, counts: Counts, seasonality: float) -> GrowthDistribution:
    is_weekly = counts.sparse[:, None]
    power = np.where(is_weekly, _WEEKLY_TURN_POWER, _DAILY_TURN_POWER) * (1 - seasonality)
    most_added_above = np.where(is_weekly, _MOST_ADDED_UPPER_SPREAD, 0.0)
    return growth.widened(WEEKS_AHEAD**power, most_added_above)


def _blend_with_analogues(log_quantiles: Array, weeks: Weeks, counts: Counts) -> Array:
    """Average the quantiles with those of the analogues, as far as the dataset has a season."""
    dataset = counts.dataset
    days_behind = min(dataset.end.toordinal() - weeks.ends[-1], STALE_DAYS)
    weeks_ahead = HORIZONS[-1] + ceil(days_behind / DAYS_PER_WEEK)
    analogues = analogue_quantiles(weeks, weeks_ahead)

    # The analogues forecast other weeks than the members do in a region whose last report is on another day.
    same_weeks = dataset.start.toordinal() + counts.last == weeks.ends[-1]
    weight = np.where(same_weeks, ANALOGUE_WEIGHT * weeks.seasonality, 0.0)[:, None, None]
    blended = log_quantiles.copy()
    blended[:, :weeks_ahead] += np.nan_to_num(weight * (analogues - log_quantiles[:, :weeks_ahead]))

    # Next week keeps its chance of a rise, so that the forecast agrees with the verdict.
    thresholds = rise_threshold(last_week_cases(dataset))
    changed = (blended[:, 0] != log_quantiles[:, 0]).any(axis=-1)
    for row in np.flatnonzero(changed):
        share_below = np.interp(thresholds[row], log_quantiles[row, 0], LEVELS)
        blended[row, 0] = _with_share_below(blended[row, 0], thresholds[row], share_below)
    return blended


def _with_share_below(log_quantiles: Array, threshold: float, share_below: float) -> Array:
    """Reweigh one week's distribution on either side of the threshold, so that this share lies below it."""
    old_share_below = np.interp(threshold, log_quantiles, LEVELS)
    shifted_levels = np.interp(LEVELS, np.array([0, share_below, 1]), np.array([0, old_share_below, 1]))
    # Levels 0 and 1 are put one more step beyond the outermost quantiles.
    lowest = max(2 * log_quantiles[0] - log_quantiles[1], 0)
    highest = 2 * log_quantiles[-1] - log_quantiles[-2]
    return np.asarray(np.interp(shifted_levels, np.r_[0, LEVELS, 1], np.r_[lowest, log_quantiles, highest]))


def _as_forecast(log_quantiles: Array, counts: Counts, reasons: dict[str, str]) -> WeeklyForecast:
    dataset = counts.dataset
    cases = np.expm1(_at_horizons(log_quantiles, counts))
    # A population that is unknown, or that one week's cases already reach, sets no limit.
    has_population = dataset.population > last_week_by_day(dataset).sum(axis=-1)
    most_cases = np.where(has_population, dataset.population, np.inf)
    quantiles = np.clip(cases, 0, most_cases[:, None, None])
    quantiles[[dataset.rows[region] for region in reasons]] = np.nan
    return WeeklyForecast("outlook", dataset, quantiles, reasons)


def _at_horizons(log_quantiles: Array, counts: Counts) -> Array:
    """Interpolate from the weeks after each region's last report to the weeks after the dataset's last day."""
    days_behind = np.clip(counts.dataset.days - 1 - counts.last[:, None], 0, STALE_DAYS)
    week_index = HORIZONS - 1 + days_behind / DAYS_PER_WEEK
    rows = np.arange(len(log_quantiles))[:, None]
    earlier = log_quantiles[rows, np.floor(week_index).astype(int)]
    later = log_quantiles[rows, np.ceil(week_index).astype(int)]
    later_share = (week_index % 1)[..., None]
    return (1 - later_share) * earlier + later_share * later


def _sd_from_nowcast(at_lower_end: Array, at_upper_end: Array) -> Array:
    """The sd that the nowcast's error gives a quantity, from its values at either end of the nowcast's range."""
    return np.nan_to_num(at_upper_end - at_lower_end) / np.ptp(VARIANT_SCORES)


def _with_nowcast_error(forecast: WeeklyForecast, lower: WeeklyForecast, upper: WeeklyForecast) -> WeeklyForecast:
    """Widen the quantiles, and average the chance of a rise over the nowcast by Gauss-Hermite quadrature."""
    at_median = [level_index(0.5)]
    log_quantiles = np.log1p(forecast.quantiles)
    log_median = log_quantiles[..., at_median]
    nowcast_sd = _sd_from_nowcast(np.log1p(lower.quantiles[..., at_median]), np.log1p(upper.quantiles[..., at_median]))
    distance_from_median = np.hypot(log_quantiles - log_median, nowcast_sd * LEVEL_Z_SCORES)
    widened = log_median + np.sign(LEVEL_Z_SCORES) * distance_from_median

    middle_chance = forecast.chance_of_rise()
    chances = np.array([lower.chance_of_rise(), middle_chance, upper.chance_of_rise()])
    chances = np.where(np.isnan(chances), middle_chance, chances)
    return replace(
        forecast,
        quantiles=np.maximum(np.expm1(widened), 0),
        chances=np.tensordot(VARIANT_WEIGHTS, chances, axes=1),
    )
