"""The outlook of shares, levels and monthly counts, which cannot be spread over days as new cases.

Values are put on a scale without limits: the logit of a share, or the logarithm of anything else. On it, the change
over each horizon is regressed on the latest changes and on what earlier years did, in all regions together. Changes
are measured in each region's own recent volatility, so a region's size and unit do not matter. The ranges come from
the regression's errors. With little history the forecast is a random walk, with wide ranges. A region that has
moved far beyond its own noise is expected to carry on: see `period_trend`.
"""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, Index, carry_forward, divide, interpolate, lag, last_true_day, window_nanmean
from vsir_core.counts.period_values import PERCENT, PeriodValues, period_values, step_of, value_range
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit
from vsir_core.forecasts.outlook.evening import with_months_evened
from vsir_core.forecasts.outlook.period_trend import PeriodTrend, period_trend
from vsir_core.forecasts.weekly_quantiles import HORIZONS, LEVELS, WeeklyForecast

# A region needs this many changes from one period to the next, and a value within so many periods of the last.
_FEWEST_CHANGES = 3
_MOST_PERIODS_BEHIND = 2
_MOST_YEARS = 10

# Values far below this share of a region's mean are not told apart.
_OFFSET_SHARE = 0.1
# Beyond a region's record, values grow as this power and not exponentially, or the upper ends of wide ranges would
# be absurd. Tuned on German influenza by month, 2012 to 2018.
_POWER_BEYOND_RECORD = 2
# Volatility mixes that of the last periods with that of the whole past, and is never taken for less than a floor.
_RECENT_PERIODS = 8
_RECENT_WEIGHT = 0.6
_LEAST_VOLATILITY = 0.01
# The slopes shrink to 0 as if this many more changes had shown no effect. Features are capped, in volatilities.
_RIDGE_PENALTY = 20
_LARGEST_FEATURE = 8
# Before any error is seen, it is expected to grow as this power of the horizon: between noise and a lasting trend.
_PRIOR_HORIZON_POWER = 0.75
_PRIOR_ERRORS = 8
# A forecast that is moved towards its own trend is in doubt by this share of the move.
_DOUBT_IN_OWN_TREND = 0.3
# Errors follow Student's t with this many degrees of freedom, whose mean absolute value is 1.
_TAIL_FREEDOM = 4
# The normal distribution's mean absolute value, in standard deviations.
_MEAN_ABSOLUTE_NORMAL = np.sqrt(2 / np.pi)


@dataclass(frozen=True)
class _Scale:
    """The scale on which a dataset's changes are alike at any height. Regions are on the first axis of all arrays."""

    offset: Array
    highest_seen: Array
    low: float
    high: float

    def forward(self, values: Array) -> Array:
        offset = self._offset_for(values)
        if np.isinf(self.low):
            return values / offset
        values = np.clip(values, self.low, self.high)
        if np.isinf(self.high):
            return np.log(values + offset)
        return np.log((values + offset) / (self.high - values + offset))

    def back(self, scaled: Array) -> Array:
        offset = self._offset_for(scaled)
        if np.isinf(self.low):
            return scaled * offset
        if np.isinf(self.high):
            log_record = np.log(self.highest_seen.reshape(offset.shape) + offset)
            excess = np.maximum(scaled - log_record, 0)
            values = np.exp(scaled - excess) * (1 + excess / _POWER_BEYOND_RECORD) ** _POWER_BEYOND_RECORD - offset
        else:
            values = (self.high + 2 * offset) / (1 + np.exp(-scaled)) - offset
        return np.clip(values, self.low, self.high)

    def _offset_for(self, values: Array) -> Array:
        return self.offset.reshape(-1, *[1] * (values.ndim - 1))


def why_no_period_outlook(dataset: Dataset, periods: PeriodValues) -> dict[str, str]:
    """Find the regions that cannot be forecast.

    Parameters
    ----------
    dataset
        Shares, levels or monthly counts.
    periods
        Their values by period.

    Returns
    -------
    dict
        For each such region, a sentence that says why.
    """
    step = step_of(dataset)
    is_count = dataset.subject.measure is Measure.COUNT
    reasons = {}
    for region, values in zip(dataset.regions, periods.values, strict=True):
        known = np.flatnonzero(~np.isnan(values))
        if len(known) and len(values) - 1 - known[-1] > _MOST_PERIODS_BEHIND:
            reasons[region] = f"Nothing has been reported since {dataset.date_of(periods.ends[known[-1]])}."
        elif (np.diff(known) == 1).sum() < _FEWEST_CHANGES:
            reasons[region] = f"Too little data: the outlook needs values for {_FEWEST_CHANGES + 1} {step}s in a row."
        elif not values[known].any():
            reasons[region] = "No cases have been reported." if is_count else "Every value so far is 0."
    return reasons


def period_outlook(dataset: Dataset) -> WeeklyForecast:
    """Forecast shares, levels or monthly counts one to four periods ahead, on their own scale.

    Parameters
    ----------
    dataset
        The whole past. Regions learn from each other, so pass them all.

    Returns
    -------
    WeeklyForecast
        In months for monthly data, and otherwise in weeks.
    """
    # The outlook of counts does without scipy, which is slow to load.
    from scipy.special import stdtr, stdtrit

    periods = period_values(dataset)
    origin = dataset.date_of(periods.ends[-1])
    reasons = why_no_period_outlook(dataset, periods)
    quantiles = np.full((len(dataset.regions), len(HORIZONS), len(LEVELS)), np.nan)
    chances = np.full(quantiles.shape[:2], np.nan)
    rows = [row for row, region in enumerate(dataset.regions) if region not in reasons]
    if not rows:
        return WeeklyForecast("outlook", dataset, quantiles, reasons, chances, origin)

    step = step_of(dataset)
    recent = np.s_[rows, -round(_MOST_YEARS * step.per_year) :]
    reported = periods.values[recent]
    values = with_months_evened(reported) if dataset.subject.measure is Measure.COUNT else reported
    scale = _scale_of(dataset, values)
    scaled = scale.forward(values)
    sampling_sd = _sampling_sd(dataset, values, periods.out_of[recent])
    sampling_noise = (scale.forward(values + sampling_sd) - scale.forward(values - sampling_sd)) / 2
    centre, spread = _predict(scaled, _volatility(scaled, sampling_noise), period_trend(scaled, sampling_noise), step)

    # A volatility that rests on few changes is itself in doubt, which fattens the tails.
    changes_seen = np.isfinite(np.diff(scaled)).sum(axis=-1)
    freedom = np.minimum(changes_seen, _TAIL_FREEDOM)[:, None]
    quantiles[rows] = scale.back(centre[..., None] + spread[..., None] * stdtrit(freedom, LEVELS)[:, None])
    threshold = scale.forward(_least_rise(dataset, reported))[:, None]
    chances[rows] = np.clip(stdtr(freedom, (centre - threshold) / spread), LEVELS[0], LEVELS[-1])
    chances[periods.latest >= scale.high] = LEVELS[0]
    chances[np.isnan(quantiles[..., 0])] = np.nan
    return WeeklyForecast("outlook", dataset, quantiles, reasons, chances, origin)


def _smallest_positive(values: Array) -> Array:
    return np.fmin.reduce(np.where(values > 0, values, np.nan), axis=-1)


def _scale_of(dataset: Dataset, values: Array) -> _Scale:
    low, high = value_range(dataset)
    # A share near 100% is as near its limit as one near 0.
    distance_from_limit = np.minimum(np.abs(values), np.abs(high - values))
    offset = _OFFSET_SHARE * np.nanmean(distance_from_limit, axis=-1)
    # Where there are zeros, the smallest other value shows how finely values are told apart.
    has_zeros = (values == 0).any(axis=-1)
    offset = np.where(has_zeros, np.fmax(offset, _smallest_positive(distance_from_limit)), offset)
    return _Scale(np.where(offset > 0, offset, 1.0), np.nanmax(values, axis=-1), low, high)


def _least_rise(dataset: Dataset, values: Array) -> Array:
    """The value that a forecast must exceed to be a rise. A tie of counts, or of zeros, is none."""
    latest = carry_forward(values)[:, -1]
    if dataset.subject.measure is Measure.COUNT:
        return latest + 0.5
    return np.where(latest == 0, np.nan_to_num(_smallest_positive(values)) / 2, latest)


def _sampling_sd(dataset: Dataset, values: Array, out_of: Array) -> Array:
    """The sd that chance alone gives a count, or a share of a known denominator. It is NaN where unknown."""
    if dataset.subject.measure is Measure.COUNT:
        return np.sqrt(values)
    if dataset.subject.measure is Measure.LEVEL:
        return np.full(values.shape, np.nan)
    proportion = np.clip(values / PERCENT, 0, 1)
    return PERCENT * np.sqrt(divide(proportion * (1 - proportion), out_of))


def _running_mean(values: Array) -> Array:
    return divide(np.nancumsum(values, axis=-1), np.isfinite(values).cumsum(axis=-1).astype(float))


def _volatility(scaled: Array, sampling_noise: Array) -> Array:
    """The usual size of a change from one period to the next, as known in each period."""
    change_size = np.abs(scaled - lag(scaled))
    overall = _running_mean(change_size)
    recent = window_nanmean(change_size, _RECENT_PERIODS)
    volatility = np.where(np.isnan(recent), overall, _RECENT_WEIGHT * recent + (1 - _RECENT_WEIGHT) * overall)
    # A change holds the noise of two values.
    by_chance = _MEAN_ABSOLUTE_NORMAL * np.sqrt(2) * sampling_noise
    volatility = np.fmax(np.fmax(volatility, by_chance), _LEAST_VOLATILITY)
    return np.where(np.isfinite(change_size).cumsum(axis=-1) >= _FEWEST_CHANGES, volatility, np.nan)


def _usual_course(scaled: Array, step: Unit, ahead: int) -> Array:
    """For each period, the mean in earlier years of the period that lies so far ahead of it."""
    total = np.zeros(scaled.shape)
    years_known = np.zeros(scaled.shape)
    for years_back in range(1, int(scaled.shape[1] / step.per_year) + 1):
        periods_back = round(years_back * step.per_year)
        then = lag(scaled, periods_back - ahead)
        # Every horizon uses the same years, so that their difference is a change within one year.
        is_known = np.isfinite(then) & np.isfinite(lag(scaled, periods_back))
        total += np.where(is_known, then, 0)
        years_known += is_known
    return divide(total, years_known)


def _recent_features(scaled: Array, step: Unit) -> list[Array]:
    """How each region, and all together, have lately moved, and how far each is from its own mean."""
    filled = interpolate(scaled)
    change = filled - lag(filled)
    common_change = divide(np.nansum(change, axis=0), np.isfinite(change).sum(axis=0).astype(float))
    return [
        change,
        lag(change),
        lag(change, 2),
        np.broadcast_to(common_change, change.shape),
        scaled - window_nanmean(scaled, round(step.per_year)),
    ]


def _predict(scaled: Array, volatility: Array, trend: PeriodTrend, step: Unit) -> tuple[Array, Array]:
    """The centre and the spread of each region's forecast on the open scale, each shaped (regions, HORIZONS)."""
    regions, periods = scaled.shape
    rows = np.arange(regions)
    last_known: Index = last_true_day(np.isfinite(scaled))[:, -1]
    # A region whose last periods are missing is forecast further ahead.
    periods_ahead = HORIZONS + (periods - 1 - last_known)[:, None]
    recent_features = _recent_features(scaled, step)
    usual_now = _usual_course(scaled, step, ahead=0)
    # A region is forecast only if it has enough changes, though not all need lie in the years that are kept.
    volatility_now = np.fmax(volatility[rows, last_known], _LEAST_VOLATILITY)

    centre = np.empty(periods_ahead.shape)
    spread = np.empty(periods_ahead.shape)
    for ahead in np.unique(periods_ahead).tolist():
        seasonal_features = [_usual_course(scaled, step, ahead) - usual_now, scaled - usual_now]
        features = np.stack([*recent_features, *seasonal_features], axis=-1) / volatility[..., None]
        features = np.clip(np.nan_to_num(features), -_LARGEST_FEATURE, _LARGEST_FEATURE)
        outcomes = (lag(scaled, -ahead) - scaled) / volatility
        is_known = np.isfinite(outcomes)
        slopes, error_size = _regress(features[is_known], outcomes[is_known], ahead)
        correction = trend.correction(volatility * (features @ slopes), volatility * outcomes, ahead)[rows, last_known]

        expected = scaled[rows, last_known] + volatility_now * (features[rows, last_known] @ slopes) + correction
        expected_error = np.hypot(error_size * volatility_now, _DOUBT_IN_OWN_TREND * correction)
        centre = np.where(periods_ahead == ahead, expected[:, None], centre)
        spread = np.where(periods_ahead == ahead, expected_error[:, None], spread)
    return centre, spread


def _regress(features: Array, outcomes: Array, ahead: int) -> tuple[Array, float]:
    """Ridge slopes, and the mean absolute error to expect of a new forecast."""
    # Outcomes that overlap in time tell less, so longer horizons are shrunk more.
    penalty = _RIDGE_PENALTY * ahead * np.eye(features.shape[1])
    inverse_gram = np.linalg.inv(features.T @ features + penalty)
    slopes = inverse_gram @ (features.T @ outcomes)
    # Each error is what it would have been without that outcome, and without those that overlap it.
    leverage = ((features @ inverse_gram) * features).sum(axis=-1)
    errors = np.abs(outcomes - features @ slopes) * (1 + ahead * leverage / (1 - leverage))
    prior_weight = _PRIOR_ERRORS * ahead
    prior_error = ahead**_PRIOR_HORIZON_POWER
    return slopes, float((errors.sum() + prior_weight * prior_error) / (len(errors) + prior_weight))
