"""The recent values of every region, with how noisy each is."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index, Mask, divide, last_true_day

# The weeks or months from which the trend and a region's scatter are taken.
RECENT_PERIODS = 26
# Until a region has shown its own scatter, it is taken to be this much, with the weight of so many periods.
_USUAL_SCATTER = 0.1**2
_USUAL_SCATTER_PERIODS = 2
# No period adds more than this multiple of its expected variance, so that a turn or a batch is not taken for noise.
_MOST_VARIANCE_RATIO = 5
_SCATTER_STEPS = 6
# The median of a squared standard normal.
_MEDIAN_SQUARE = 0.455
# A week's count is scaled up from this many of its days, or more.
_FEWEST_DAYS_IN_A_WEEK = 4


@dataclass(frozen=True, eq=False)
class Series:
    """Values over consecutive periods. All arrays are shaped (regions, periods).

    A value with mean m has the variance `grain * m + (scatter + doubt) * m**2`, as a negative binomial count has.

    Attributes
    ----------
    values
        Counts, shares or levels, with NaN where one is missing or left out.
    grain
        What one case adds to the value: 1 for a plain count.
    doubt
        The relative variance that a nowcast adds.
    """

    values: Array
    grain: Array
    doubt: Array

    @cached_property
    def last_known(self) -> Index:
        """Each region's last period with a value, or -1."""
        return last_true_day(~np.isnan(self.values))[:, -1]

    @cached_property
    def scatter(self) -> Array:
        """Each region's relative variance beyond counting noise, shaped (regions, 1).

        It comes from the second differences of the logarithms, to which steady growth adds nothing.
        """
        padded = self.values + self.grain / 2
        logs = np.log(padded)
        squares = np.diff(logs, n=2) ** 2 / 6
        local_mean = (padded[:, :-2] + padded[:, 1:-1] + padded[:, 2:]) / 3
        counting_noise = self.grain[:, 1:-1] / local_mean
        # Periods with hardly a case say nothing about scatter.
        usable = np.isfinite(squares) & (counting_noise < 1)
        squares = np.where(usable, squares, np.nan)

        scatter = np.fmax(median_of_known(squares / _MEDIAN_SQUARE - counting_noise), _USUAL_SCATTER)
        for _ in range(_SCATTER_STEPS):
            expected = scatter + counting_noise
            excess = np.minimum(squares, _MOST_VARIANCE_RATIO * expected) - counting_noise
            weights = np.where(usable, expected**-2.0, 0)
            total = np.nansum(weights * excess, axis=-1, keepdims=True)
            scatter = np.maximum(divide(total, weights.sum(axis=-1, keepdims=True), fill=0), 0)

        periods = usable.sum(axis=-1, keepdims=True)
        blended = periods * scatter + _USUAL_SCATTER_PERIODS * _USUAL_SCATTER
        return np.asarray(blended / (periods + _USUAL_SCATTER_PERIODS))

    def without(self, left_out: Mask) -> Series:
        """Blank the values where the mask is true."""
        return replace(self, values=np.where(left_out, np.nan, self.values))

    def per(self, exposure: Array) -> Series:
        """Divide by an exposure, such as the tests or a weekday's usual share. Without one a value is blank."""
        return replace(self, values=divide(self.values, exposure), grain=divide(self.grain, exposure, fill=1))

    def up_to_last_known(self) -> Series:
        """Shift each region so that its last known value stands in the last column."""
        return Series(
            values=ending_at(self.values, self.last_known),
            grain=ending_at(self.grain, self.last_known, fill=1),
            doubt=ending_at(self.doubt, self.last_known, fill=0),
        )

    def by_week(self, add_up: bool) -> Series:
        """Turn days into weeks that end on the last column: the sums of counts, or else the means."""
        days_known = as_weeks(~np.isnan(self.values)).sum(axis=-1)
        enough = days_known >= (_FEWEST_DAYS_IN_A_WEEK if add_up else 1)
        scale = divide(DAYS_PER_WEEK if add_up else 1, np.where(enough, days_known, 0.0))
        values = scale * np.nansum(as_weeks(self.values), axis=-1)
        if add_up:
            # Scaling up suits a hole in a week. The days before a series starts may have been quite unlike it.
            has_begun = np.cumsum(~np.isnan(self.values), axis=-1) > 0
            values = np.where(as_weeks(has_begun)[..., 0], values, np.nan)
        grain = np.nan_to_num(scale, nan=1) * as_weeks(self.grain).mean(axis=-1)
        return Series(values, grain, as_weeks(np.sqrt(self.doubt)).mean(axis=-1) ** 2)


def as_weeks(by_day: np.ndarray) -> np.ndarray:
    """Reshape (regions, days) to (regions, weeks, 7). The days must be whole weeks."""
    return by_day.reshape(len(by_day), -1, DAYS_PER_WEEK)


def ending_at(values: Array, last: Index, fill: float = np.nan) -> Array:
    """Shift each row of (regions, periods) so that its column `last` becomes the last one."""
    columns = last[:, None] + np.arange(1 - values.shape[-1], 1)
    return np.where(columns >= 0, np.take_along_axis(values, np.maximum(columns, 0), axis=-1), fill)


def median_of_known(values: Array) -> Array:
    """Take the median over the last axis, which is kept. It skips NaN, and is far quicker than `np.nanmedian`."""
    ordered = np.sort(values, axis=-1)
    known = (~np.isnan(values)).sum(axis=-1, keepdims=True)
    lower = np.take_along_axis(ordered, np.maximum(known - 1, 0) // 2, axis=-1)
    upper = np.take_along_axis(ordered, known // 2, axis=-1)
    return np.asarray((lower + upper) / 2)


def mean_of_known(values: Array) -> Array:
    """Take the mean over the last axis, which is kept. It is NaN where no value is known."""
    known = (~np.isnan(values)).sum(axis=-1, keepdims=True)
    return divide(np.nansum(values, axis=-1, keepdims=True), known.astype(float))
