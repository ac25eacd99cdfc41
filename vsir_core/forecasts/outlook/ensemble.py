"""The outlook: simple models combined by their recent record, with a spread from their past errors.

Everything is on the scale log(cases + 1), and uses nothing after the dataset's last day.
"""

from dataclasses import dataclass, replace
from functools import cache
from math import ceil

import numpy as np

from vsir_core.arrays import Array, Index
from vsir_core.counts.late.completion import SCORES, WEIGHTS, complete, variants
from vsir_core.counts.prepare import Counts, as_reported
from vsir_core.counts.reporting_pattern import batches_as_weeks
from vsir_core.datasets.dataset import Dataset
from vsir_core.estimators.method import FEW_CASES
from vsir_core.estimators.trend_filter import FilteredTrend, recent_trend
from vsir_core.forecasts.outlook.analogues import analogue_quantiles
from vsir_core.forecasts.outlook.history import SCORED_WEEKS, History, past_origins, why_no_outlook
from vsir_core.forecasts.outlook.members import Members, run_members
from vsir_core.forecasts.outlook.rise import chance_of_more
from vsir_core.forecasts.seasonality import Weeks, as_weeks
from vsir_core.forecasts.vsir.bootstrap import STALE_DAYS
from vsir_core.forecasts.weekly_quantiles import HORIZONS, LEVEL_SCORES, LEVELS, WeeklyForecast, last_days, level
from vsir_core.settings import Incomplete, Settings

# The constants of this module were tuned on 2020's countries to August, and on China's provinces.
# How many weeks of record it takes to move halfway from equal weights, from a wide spread
# (twice the nominal), and from the spread of all regions to a region's own.
_TO_WEIGHTS, _TO_POOLED, _TO_OWN = 40, 2, 4
_WIDE = 2.0
_LARGEST_ERROR = 6  # in nominal spreads
# The nominal spread: drift in a week, and its shares of the latest growth and of the members' disagreement;
# the doubt of a short history, over its days; the weights of uneven reporting and of chance in the counts.
_DRIFT, _OF_PACE, _OF_DISAGREEMENT, _OF_YOUTH, _OF_ROUGHNESS, _OF_CHANCE = 0.25, 0.15, 0.3, 3.5, 2, 12
# A region whose reports lag needs weeks beyond the last horizon.
_WEEKS = np.arange(1.0, HORIZONS[-1] + STALE_DAYS // 7 + 1)
_OF_ANALOGUES = 0.65  # tuned as in analogues.py
# With no season to foretell a turn, the spread grows by this further power of the horizon, for daily counts and for
# weekly ones, which show a turn late. Upwards only weekly counts get more, and this much at most.
# Tuned on the countries and on influenza.
_OF_UNSEEN_TURNS, _MOST_ADDED = (0.03, 0.4), 0.2
_FINE_LEVELS = np.linspace(0, 1, 2001)[1:-1]


@dataclass(frozen=True)
class Distribution:
    """Of growth over last week's evened count. Each array is shaped (regions, weeks)."""

    centre: Array
    downward: Array  # the spread below the centre
    upward: Array

    def quantiles(self, levels: Array) -> Array:
        unit = np.interp(levels, _FINE_LEVELS, _unit_quantiles())
        return self.centre[..., None] + np.where(unit > 0, self.upward[..., None], self.downward[..., None]) * unit

    def widened(self, factor: Array, most_added: Array) -> "Distribution":
        return Distribution(
            self.centre, factor * self.downward, np.minimum(factor * self.upward, self.upward + most_added)
        )

    def share_below(self, growth: Array) -> Array:
        """In the first week."""
        gap = growth - self.centre[:, 0]
        return np.interp(
            gap / np.where(gap > 0, self.upward[:, 0], self.downward[:, 0]), _unit_quantiles(), _FINE_LEVELS
        )


@cache
def _unit_quantiles() -> Array:
    """Student's t with a mean absolute value of 1. Cases collapse more abruptly than they soar."""
    from scipy.special import beta, stdtrit

    freedom = np.where(_FINE_LEVELS > 0.5, 12, 4)
    mean_size = 2 * np.sqrt(freedom) / ((freedom - 1) * beta(freedom / 2, 0.5))
    return np.asarray(stdtrit(freedom, _FINE_LEVELS) / mean_size)


def _nominal_spread(members: Members, age: Index) -> Array:
    """Larger with the horizon, fast change, disagreement, a short history, rough reporting and few cases."""
    cases, pace = members.last_week[..., None], members.pace[..., None]
    expected = (cases + 1) * np.exp(members.growth.mean(axis=-1))
    drift = (_DRIFT**2 + (_OF_PACE * pace) ** 2) * _WEEKS**1.5
    youth = (_OF_YOUTH / np.maximum(age, 7)[..., None] * _WEEKS) ** 2
    disagreement = _OF_DISAGREEMENT**2 * members.growth.var(axis=-1)
    noise = _OF_ROUGHNESS * members.roughness[..., None] + _OF_CHANCE * (1 / (cases + 2) + 1 / (expected + 1))
    return np.maximum.accumulate(np.sqrt(drift + youth + disagreement + noise), axis=-1)


def stack(forecasts: Array, outcomes: Array, weights: Array) -> Array:
    """Member weights, none negative and summing to 1, with the least absolute error; shrunk to equal."""
    from scipy.optimize import nnls

    count = forecasts.shape[-1]
    shares = equal = np.full(count, 1 / count)
    for _ in range(3):
        root = np.sqrt(weights / np.maximum(np.abs(outcomes - forecasts @ shares), 0.5))
        rows = np.vstack([forecasts * root[:, None], _TO_WEIGHTS**0.5 * np.eye(count), np.full(count, 1e3)])
        shares = nnls(rows, np.r_[outcomes * root, _TO_WEIGHTS**0.5 * equal, 1e3])[0]
    return np.asarray(shares / shares.sum())


def _widening(errors: Array, history: History) -> Array:
    """Each region's past errors over the nominal spread, drawn towards those of all regions."""
    weight = history.weight
    errors = weight * np.minimum(np.abs(errors), _LARGEST_ERROR)
    # Regions err together, so n of them count as the square root of n.
    together = np.sqrt(np.maximum(history.informative.sum(axis=-1), 1))[:, None, None]
    pooled = ((errors / together).sum() + _TO_POOLED * _WIDE) / ((weight / together).sum() + _TO_POOLED)
    return np.asarray((errors.sum(axis=(0, 2)) + _TO_OWN * pooled) / (weight.sum(axis=(0, 2)) + _TO_OWN))


def _bounded(centre: Array, spread: Array, members: Members) -> Distribution:
    """A fading outbreak's median does not rise, and no upper tail runs away."""
    fading, cases = members.fading[0, :, None], members.last_week[0, :, None]
    centre = np.where(fading, np.minimum(centre, 0), centre)
    ceiling = np.where(fading, 0.9 + 0.3 * _WEEKS, 1.5 + 1.0 * _WEEKS) + np.log((cases + 6) / (cases + 1))
    reach = np.interp(0.975, _FINE_LEVELS, _unit_quantiles())
    return Distribution(centre, spread, np.minimum(spread, np.maximum(ceiling - centre, 1) / reach))


def _combine(members: Members, history: History) -> Distribution:
    """Weigh the members by their record, and scale the spread by the combination's past errors."""
    spread = _nominal_spread(members, history.age)
    scale, scored = spread[..., :SCORED_WEEKS], history.weight > 0
    outcomes = (np.log1p(history.followed) - np.log1p(members.last_week)[..., None]) / scale
    forecasts = members.growth[:, :, :SCORED_WEEKS] / scale[..., None]
    shares = stack(forecasts[scored], outcomes[scored], history.weight[scored])
    widening = _widening(outcomes - forecasts @ shares, history)
    return _bounded(members.growth[0] @ shares, widening[:, None] * spread[0], members)


def _with_chance_of_rise(growth: Distribution, members: Members, trend: FilteredTrend, counts: Counts) -> Array:
    """Quantiles of log(cases + 1), with the weight on either side of last week's count set by `chance_of_more`."""
    base, last_week = np.log1p(members.last_week[0]), np.maximum(last_days(counts.dataset).sum(axis=-1), 0)
    bar = np.log1p(last_week + 0.5)
    low, median, high = growth.quantiles(np.array([0.16, 0.5, 0.84]))[:, 0].T
    own = growth.share_below(bar - base)[:, None]
    chance = chance_of_more(bar, base + median, (high - low) / 2, members, trend, counts)
    # With a handful of cases the signs of a turn are chance, and the combination's own view stands.
    below = np.where(last_week[:, None] >= FEW_CASES, 1 - chance[:, None], own)
    levels = np.where(below > LEVELS, LEVELS * own / below, 1 - (1 - LEVELS) * (1 - own) / (1 - below))
    return base[:, None, None] + growth.quantiles(levels[:, None, :])


def _at_horizons(logs: Array, counts: Counts) -> Array:
    """Cases in the weeks after the dataset's last day, which may be later than a region's last report."""
    dataset, rows = counts.dataset, np.arange(len(logs))[:, None]
    week = HORIZONS - 1 + np.clip(dataset.days - 1 - counts.last[:, None], 0, STALE_DAYS) / 7
    early, late, share = np.floor(week).astype(int), np.ceil(week).astype(int), (week % 1)[..., None]
    cases = np.expm1((1 - share) * logs[rows, early] + share * logs[rows, late])
    room = np.where(dataset.population > last_days(dataset).sum(axis=-1), dataset.population, np.inf)
    return np.clip(cases, 0, room[:, None, None])


def _with_share_below(quantiles: Array, bar: float, share: float) -> Array:
    """Reweighed on either side of the bar, so that the verdict's chance of a rise is also this forecast's."""
    own = np.interp(bar, quantiles, LEVELS)
    levels = np.interp(LEVELS, np.array([0, share, 1]), np.array([0, own, 1]))
    return np.asarray(np.interp(levels, np.r_[0, LEVELS, 1], _with_ends(quantiles)))


def _with_ends(quantiles: Array) -> Array:
    return np.r_[max(2 * quantiles[0] - quantiles[1], 0), quantiles, 2 * quantiles[-1] - quantiles[-2]]


def _with_analogues(logs: Array, past: Weeks, counts: Counts) -> Array:
    """Quantiles averaged with those of the dataset's own past, as far as that has a season."""
    behind = min(counts.dataset.end.toordinal() - past.ends[-1], STALE_DAYS)
    ahead = HORIZONS[-1] + ceil(behind / 7)
    analogues, blended = analogue_quantiles(past, ahead), logs.copy()
    same_week = counts.dataset.start.toordinal() + counts.last == past.ends[-1]
    weight = _OF_ANALOGUES * past.season_share * same_week[:, None, None]
    blended[:, :ahead] += np.nan_to_num(weight * (analogues - logs[:, :ahead]))
    bars = np.log1p(np.maximum(last_days(counts.dataset).sum(axis=-1), 0) + 0.5)
    for row in np.flatnonzero((blended[:, 0] != logs[:, 0]).any(axis=-1)):
        blended[row, 0] = _with_share_below(blended[row, 0], bars[row], np.interp(bars[row], logs[row, 0], LEVELS))
    return blended


def _allowing_for_turns(growth: Distribution, weekly: Counts, season_share: float) -> Distribution:
    sparse = weekly.sparse[:, None]
    power = np.take(_OF_UNSEEN_TURNS, sparse) * (1 - season_share)
    return growth.widened(_WEEKS**power, _MOST_ADDED * sparse)


def _as_forecast(logs: Array, counts: Counts, reasons: dict[str, str]) -> WeeklyForecast:
    quantiles = _at_horizons(logs, counts)
    quantiles[[counts.dataset.rows[region] for region in reasons]] = np.nan
    return WeeklyForecast("outlook", counts.dataset, quantiles, reasons)


def _of_known_counts(dataset: Dataset, whole: Dataset | None) -> tuple[WeeklyForecast, FilteredTrend]:
    counts = as_reported(dataset)
    reasons, weekly = why_no_outlook(counts), batches_as_weeks(counts)
    history, trend = past_origins(weekly, reasons), recent_trend(weekly)
    members = run_members(history, _WEEKS)
    growth = _combine(members, history)
    logs = _with_chance_of_rise(_allowing_for_turns(growth, weekly, 0), members, trend, weekly)
    plain = _as_forecast(logs, counts, reasons)

    past = as_weeks(whole, dataset) if whole else None
    if not (past and past.season_share):
        return plain, trend
    logs = _with_chance_of_rise(_allowing_for_turns(growth, weekly, past.season_share), members, trend, weekly)
    seasonal = _as_forecast(_with_analogues(logs, past, counts), counts, reasons)
    return replace(seasonal, chances=np.c_[plain.chance_of_rise()[:, :1], seasonal.chance_of_rise()[:, 1:]]), trend


def _with_error_of_nowcast(forecast: WeeklyForecast, lower: WeeklyForecast, upper: WeeklyForecast) -> WeeklyForecast:
    logs, middle = np.log1p(forecast.quantiles), [level(0.5)]
    shift = np.nan_to_num(np.log1p(upper.quantiles) - np.log1p(lower.quantiles))[..., middle] / np.ptp(SCORES)
    widened = logs[..., middle] + np.sign(LEVEL_SCORES) * np.hypot(logs - logs[..., middle], shift * LEVEL_SCORES)
    own = forecast.chance_of_rise()
    chances = [
        np.where(np.isnan(chance), own, chance) for chance in (lower.chance_of_rise(), own, upper.chance_of_rise())
    ]
    return replace(forecast, quantiles=np.maximum(np.expm1(widened), 0), chances=np.tensordot(WEIGHTS, chances, 1))


def outlook_and_trend(completed: Dataset, whole: Dataset | None = None) -> tuple[WeeklyForecast, FilteredTrend]:
    """Made again at either end of a nowcast, whose error then widens both.

    With the `whole` dataset, a season is learnt from. Next week's chance of a rise is the same without it.
    """
    forecast, trend = _of_known_counts(completed, whole)
    if not (ends := [_of_known_counts(variant, whole) for variant in variants(completed)]):
        return forecast, trend
    (lower, slower), (upper, faster) = ends
    growth_error = np.nan_to_num(faster.growth - slower.growth) / np.ptp(SCORES)
    widened_trend = replace(trend, growth_sd=np.hypot(trend.growth_sd, growth_error))
    return _with_error_of_nowcast(forecast, lower, upper), widened_trend


def outlook(dataset: Dataset, *, incomplete: Incomplete = "auto") -> WeeklyForecast:
    """New cases one to four weeks ahead. Regions learn from each other, so pass them all and select after."""
    return outlook_and_trend(complete(dataset.recent(), Settings(incomplete=incomplete).incomplete), dataset)[0]
