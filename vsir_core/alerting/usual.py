"""What is usual for the time of year, and a word for how a value compares with it."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from scipy.special import ndtr, ndtri

from vsir_core.alerting.observations import Observations
from vsir_core.arrays import Array, Index, Mask
from vsir_core.datasets.units import Unit

BASELINE_YEARS = 5
MIN_YEARS = 2
# Excluded years are made up for by earlier ones, as far back as this.
MAX_YEARS_BACK = 10
# The same time of year reaches this many periods to either side.
_HALF_WINDOW = {Unit.WEEK: 3, Unit.MONTH: 1}
# Without past years, these periods back stand in. The latest is skipped, since an outbreak may have begun in it.
_RECENT_LAGS = np.arange(2, 14)
_MIN_VALUES = 3

# The usual range is meant to hold nine periods in ten.
_RANGE_SCORE = float(ndtri(0.95))
_QUARTILE_SCORE = float(ndtri(0.75))
# Five years show less than the spread between all years, so a limit lies this much further out than its score says.
_LIMIT_STRETCH = 1.5
_LEAST_TIMES_HIGH = 2.0
_FAR_ABOVE_CHANCE = 0.01


class Level(StrEnum):
    """How a value compares with the usual range."""

    BELOW = "below usual"
    USUAL = "usual"
    ABOVE = "above usual"
    FAR_ABOVE = "far above"


@dataclass(frozen=True, eq=False)
class Usual:
    """The usual cases of some periods, each shaped (series, periods), and NaN where too little came before.

    Attributes
    ----------
    middle
        The median.
    low, high
        The usual range.
    spread
        The standard deviation of log(1 + cases) above the median.
    is_seasonal
        Whether they come from the same time of past years, and not from the recent periods.
    """

    middle: Array
    low: Array
    high: Array
    spread: Array
    is_seasonal: Mask

    def limit(self, chance: float) -> Array:
        """Give the cases that are far above usual, however slowly they were reached, at a rate of false alarms."""
        by_spread = np.expm1(np.log1p(self.middle) - ndtri(chance) * _LIMIT_STRETCH * self.spread)
        times_high = _LEAST_TIMES_HIGH ** (ndtri(chance) / ndtri(_FAR_ABOVE_CHANCE))
        return np.maximum(by_spread, times_high * self.high)

    def chance_of(self, cases: Array) -> Array:
        """Give the rate of false alarms at which `limit` would equal these cases."""
        by_spread = (np.log1p(cases) - np.log1p(self.middle)) / (_LIMIT_STRETCH * self.spread)
        doublings = np.log((cases + 1e-9) / (self.high + 1e-9)) / np.log(_LEAST_TIMES_HIGH)
        return ndtr(-np.minimum(by_spread, -doublings * ndtri(_FAR_ABOVE_CHANCE)))

    def level_of(self, cases: Array) -> np.ndarray:
        """Give the `Level` of these cases as text, which is empty where they or the usual are unknown."""
        conditions = [cases >= self.limit(_FAR_ABOVE_CHANCE), cases > self.high, cases >= self.low, cases < self.low]
        words = np.array([*(level.value for level in reversed(Level)), ""], dtype=object)
        return words[np.select(conditions, range(len(Level)), default=len(Level))]


def usual_for(observations: Observations, periods: Index) -> Usual:
    """Find what is usual in some periods, from the same time of the last five years, or else from the recent periods.

    The range comes from quartiles, so one year with an outbreak does not stretch it.

    Parameters
    ----------
    observations
        Consecutive weeks or months.
    periods
        The periods wanted, as positions in those.

    Returns
    -------
    Usual
        In cases, at each period's own exposure.
    """
    rates = observations.baseline_cases / observations.exposure
    # Position -1 stands for a period that is not there.
    rates = np.pad(rates, ((0, 0), (0, 1)), constant_values=np.nan)
    past_years = rates[:, _same_time_of_past_years(observations, periods)]
    years_known = (~np.isnan(past_years)).any(axis=-1).sum(axis=-1)
    first_known = np.argmax(~np.isnan(rates), axis=-1, keepdims=True)
    is_seasonal = (years_known >= MIN_YEARS) & (periods - first_known >= int(MIN_YEARS * observations.unit.per_year))

    seasonal = _quantiles(past_years.reshape(*is_seasonal.shape, -1))
    recent = _quantiles(rates[:, np.maximum(periods[:, None] - _RECENT_LAGS, -1)])
    quantiles = np.where(is_seasonal, seasonal, recent) * observations.exposure[:, periods]
    lowest, lower, middle, upper, highest = quantiles

    is_counted = observations.is_counted[:, periods]
    count_noise = np.where(is_counted, np.sqrt(middle), 0.0)
    spread_above = (np.log1p(upper) - np.log1p(middle)) / _QUARTILE_SCORE
    spread_below = (np.log1p(middle) - np.log1p(lower)) / _QUARTILE_SCORE
    spread = np.maximum(spread_above, (spread_above + spread_below) / 2)
    spread = np.maximum(spread, np.where(is_counted, 1 / np.sqrt(middle + 1), 0.01))

    high = np.minimum(highest, np.expm1(np.log1p(middle) + _RANGE_SCORE * spread))
    low = np.maximum(lowest, np.expm1(np.log1p(middle) - _RANGE_SCORE * np.maximum(spread_below, spread)))
    high = np.maximum(high, middle + _RANGE_SCORE * count_noise)
    low = np.clip(middle - _RANGE_SCORE * count_noise, 0, low)
    return Usual(
        middle,
        np.where(is_counted, np.round(low), low),
        np.where(is_counted, np.round(high), high),
        spread,
        is_seasonal,
    )


def _same_time_of_past_years(observations: Observations, periods: Index) -> Index:
    """Positions shaped (periods, years, window), of the latest years that are not excluded."""
    unit = observations.unit
    lags = np.round(np.arange(1, MAX_YEARS_BACK + 1) * unit.per_year).astype(np.intp)
    centres = periods[:, None] - lags
    is_excluded = observations.is_excluded[np.maximum(centres, 0)]
    chosen = np.argsort(is_excluded, axis=-1, kind="stable")[:, :BASELINE_YEARS]
    offsets = np.arange(-_HALF_WINDOW[unit], _HALF_WINDOW[unit] + 1)
    return np.maximum(np.take_along_axis(centres, chosen, axis=-1)[..., None] + offsets, -1)


def _quantiles(values: Array) -> Array:
    """The 2.5, 25, 50, 75 and 97.5% points over the last axis, stacked in front. np.nanquantile is far slower."""
    ordered = np.sort(values, axis=-1)
    known = (~np.isnan(values)).sum(axis=-1, keepdims=True)
    position = np.maximum(known - 1, 0) * np.array([0.025, 0.25, 0.5, 0.75, 0.975])
    below = np.take_along_axis(ordered, np.floor(position).astype(np.intp), axis=-1)
    above = np.take_along_axis(ordered, np.ceil(position).astype(np.intp), axis=-1)
    quantiles = np.where(known >= _MIN_VALUES, below + (above - below) * (position % 1), np.nan)
    return np.moveaxis(quantiles, -1, 0)
