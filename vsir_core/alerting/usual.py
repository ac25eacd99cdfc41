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
# The same time of year reaches this many periods to either side, and a season can be this many early or late.
_HALF_WINDOW = {Unit.WEEK: 3, Unit.MONTH: 1}
_SEASON_SHIFT = {Unit.WEEK: 8, Unit.MONTH: 2}
# Without past years, these periods back stand in. The latest is skipped, since an outbreak may have begun in it.
RECENT_PERIODS = 13
_RECENT_LAGS = np.arange(2, RECENT_PERIODS + 1)
_MIN_VALUES = 3
# With this many past years, the worst of them is taken for an outbreak.
_YEARS_TO_SPARE_ONE = 4

# The usual range is meant to hold nine periods in ten.
_RANGE_SCORE = float(ndtri(0.95))
_QUARTILE_SCORE = float(ndtri(0.75))
_QUANTILES = np.array([0.025, 0.25, 0.5, 0.75, 0.975])

# Added before anything is multiplied, so that three cases are not far above one.
_FEW_CASES = 2.0
_FAR_ABOVE_TIMES = 2.0
# At one false alarm in 100, this many times the ordinary top is always an alert. Set on German influenza, where it
# keeps the false alarms under Farrington's, and on Taiwan's dengue, where it holds the alert through each epidemic.
_LIMIT_TIMES = 3.5
_LOG_TIMES_PER_SCORE = float(np.log(_LIMIT_TIMES) / ndtri(0.99))
# The same for a height that has lasted. It is as far as a level must be to be called far above.
_LOG_TIMES_PER_SCORE_IF_LASTING = float(np.log(_FAR_ABOVE_TIMES) / ndtri(0.99))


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
    top
        The most that an ordinary year has had, even if its season came early or late.
    is_seasonal
        Whether they come from the same time of past years, and not from the recent periods.
    """

    middle: Array
    low: Array
    high: Array
    top: Array
    is_seasonal: Mask

    @property
    def ceiling(self) -> Array:
        """The most cases that are either usual or within an ordinary year's."""
        return np.maximum(self.high, self.top)

    def limit(self, false_alarms: float, least_lately: Array) -> Array:
        """Give the cases that raise an alert however slowly they were reached.

        Parameters
        ----------
        false_alarms
            The rate of false alarms.
        least_lately
            The fewest cases in any of the last periods before each. A lower limit applies if they all reached it.

        Returns
        -------
        Array
            Shaped (series, periods).
        """
        score = -ndtri(false_alarms)
        at_once = (self.top + _FEW_CASES) * np.exp(score * _LOG_TIMES_PER_SCORE)
        if_lasting = (self.top + _FEW_CASES) * np.exp(score * _LOG_TIMES_PER_SCORE_IF_LASTING)
        return np.where(least_lately >= if_lasting, if_lasting, at_once)

    def chance_of(self, cases: Array) -> Array:
        """Give the rate of false alarms at which `limit` would equal these cases, or NaN if they are ordinary."""
        times = cases / (self.top + _FEW_CASES)
        return ndtr(-np.log(np.where(times > 1, times, np.nan)) / _LOG_TIMES_PER_SCORE)

    def level_of(self, cases: Array) -> np.ndarray:
        """Give the `Level` of these cases as text, which is empty where they or the usual are unknown."""
        is_far_above = cases >= _FAR_ABOVE_TIMES * (self.high + _FEW_CASES)
        conditions = [is_far_above, cases > self.high, cases >= self.low, cases < self.low]
        words = np.array([*(level.value for level in reversed(Level)), ""], dtype=object)
        return words[np.select(conditions, range(len(Level)), default=len(Level))]


def usual_for(observations: Observations, periods: Index, min_years: int = MIN_YEARS) -> Usual:
    """Find what is usual in some periods, from the same time of the last five years, or else from the recent periods.

    Parameters
    ----------
    observations
        Consecutive weeks or months.
    periods
        The periods wanted, as positions in those.
    min_years
        With fewer past years than this, the recent periods stand in.

    Returns
    -------
    Usual
        In cases, at each period's own exposure.
    """
    unit = observations.unit
    rates = observations.baseline_cases / observations.exposure
    # Position -1 stands for a period that is not there.
    rates = np.pad(rates, ((0, 0), (0, 1)), constant_values=np.nan)
    same_time = rates[:, _in_past_years(observations, periods, _HALF_WINDOW[unit])]
    years_known = (~np.isnan(same_time)).any(axis=-1).sum(axis=-1)
    history = periods - np.argmax(~np.isnan(rates), axis=-1, keepdims=True)
    seasonal = _quantiles(same_time.reshape(*years_known.shape, -1))
    is_seasonal = (years_known >= min_years) & (history >= int(min_years * unit.per_year)) & ~np.isnan(seasonal[0])

    exposure = observations.exposure[:, periods]
    recent = _quantiles(rates[:, np.maximum(periods[:, None] - _RECENT_LAGS, -1)])
    quantiles = np.where(is_seasonal, seasonal, recent) * exposure
    low, high = _usual_range(quantiles, observations.is_counted[:, periods])
    top = _ordinary_top(rates[:, _in_past_years(observations, periods, _SEASON_SHIFT[unit])]) * exposure
    return Usual(quantiles[2], low, high, np.where(is_seasonal, np.maximum(top, quantiles[3]), high), is_seasonal)


def _usual_range(quantiles: Array, is_counted: Mask) -> tuple[Array, Array]:
    """Its width comes from the quartiles, so that one year with an outbreak does not stretch it."""
    lowest, _, middle, _, highest = quantiles
    _, log_lower, log_middle, log_upper, _ = np.log1p(quantiles)
    spread = (log_upper - log_lower) / (2 * _QUARTILE_SCORE)
    # The quartiles of a rare disease are both 0, though a case or two is nothing new.
    high = np.minimum(highest, np.maximum(np.expm1(log_middle + _RANGE_SCORE * spread), middle + _FEW_CASES))
    low = np.maximum(lowest, np.expm1(log_middle - _RANGE_SCORE * spread))
    # A count is never steadier than a Poisson, whatever a few values show.
    count_noise = np.where(is_counted, _RANGE_SCORE * np.sqrt(middle), 0.0)
    high = np.maximum(high, middle + count_noise)
    low = np.clip(middle - count_noise, 0, low)
    return np.where(is_counted, np.round(low), low), np.where(is_counted, np.round(high), high)


def _ordinary_top(past_years: Array) -> Array:
    """From (series, periods, years, window) to the highest value of any year but the worst."""
    highest_first = -np.sort(-np.fmax.reduce(past_years, axis=-1), axis=-1)
    can_spare_one = (~np.isnan(highest_first)).sum(axis=-1) >= _YEARS_TO_SPARE_ONE
    return np.where(can_spare_one, highest_first[..., 1], highest_first[..., 0])


def _in_past_years(observations: Observations, periods: Index, half_window: int) -> Index:
    """Positions shaped (periods, years, window), around the same time of the latest years that are not excluded."""
    lags = np.round(np.arange(1, MAX_YEARS_BACK + 1) * observations.unit.per_year).astype(np.intp)
    centres = periods[:, None] - lags
    is_excluded = observations.is_excluded[np.maximum(centres, 0)]
    chosen = np.argsort(is_excluded, axis=-1, kind="stable")[:, :BASELINE_YEARS]
    offsets = np.arange(-half_window, half_window + 1)
    return np.maximum(np.take_along_axis(centres, chosen, axis=-1)[..., None] + offsets, -1)


def _quantiles(values: Array) -> Array:
    """The `_QUANTILES` over the last axis, stacked in front. np.nanquantile would loop over the series."""
    ordered = np.sort(values, axis=-1)
    known = (~np.isnan(values)).sum(axis=-1, keepdims=True)
    position = np.maximum(known - 1, 0) * _QUANTILES
    below = np.take_along_axis(ordered, np.floor(position).astype(np.intp), axis=-1)
    above = np.take_along_axis(ordered, np.ceil(position).astype(np.intp), axis=-1)
    quantiles = np.where(known >= _MIN_VALUES, below + (above - below) * (position % 1), np.nan)
    return np.moveaxis(quantiles, -1, 0)
