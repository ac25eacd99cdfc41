"""The outlook's predictive distribution: Student's t, with a scale of its own on either side."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from vsir_core.arrays import Array

# Tuned on 2020's countries, China's provinces and influenza.
_DEGREES_OF_FREEDOM = 4
# The standard distribution is tabulated at these probabilities, and interpolated between them.
_TABLE_LEVELS = np.linspace(0, 1, 2001)[1:-1]


@cache
def _table_quantiles() -> Array:
    # Loading scipy is slow, so it waits until a forecast is made.
    from scipy.special import beta, stdtrit

    freedom = _DEGREES_OF_FREEDOM
    mean_absolute_value = 2 * np.sqrt(freedom) / ((freedom - 1) * beta(freedom / 2, 0.5))
    return np.asarray(stdtrit(freedom, _TABLE_LEVELS) / mean_absolute_value)


def standard_quantiles(levels: Array | float) -> Array:
    """Quantiles of the distribution whose median is 0, and whose mean absolute value is 1.

    Parameters
    ----------
    levels
        Probabilities, in any shape.

    Returns
    -------
    Array
        Their quantiles, in the same shape.
    """
    return np.asarray(np.interp(levels, _TABLE_LEVELS, _table_quantiles()))


@dataclass(frozen=True)
class GrowthDistribution:
    """The distribution of growth: log(cases + 1) in a week ahead, less that of the evened last week.

    Attributes
    ----------
    median
        Shaped (regions, weeks), as the others are.
    lower_spread
        The mean distance from the median of the outcomes below it.
    upper_spread
        The same of the outcomes above it.
    """

    median: Array
    lower_spread: Array
    upper_spread: Array

    def quantiles(self, levels: Array) -> Array:
        """Give the growth at some probabilities.

        Parameters
        ----------
        levels
            The probabilities, shaped (levels,), or (regions, 1, levels) for each region to have its own.

        Returns
        -------
        Array
            Shaped (regions, weeks, levels).
        """
        standard = standard_quantiles(levels)
        spread = np.where(standard > 0, self.upper_spread[..., None], self.lower_spread[..., None])
        return self.median[..., None] + spread * standard

    def next_week_cdf(self, growth: Array) -> Array:
        """Give the probability that the first week's growth stays below a value.

        Parameters
        ----------
        growth
            One value for each region.

        Returns
        -------
        Array
            Shaped (regions,), and never quite 0 or 1.
        """
        deviation = growth - self.median[:, 0]
        spread = np.where(deviation > 0, self.upper_spread[:, 0], self.lower_spread[:, 0])
        return np.interp(deviation / spread, _table_quantiles(), _TABLE_LEVELS)

    def widened(self, factor: Array, most_added_above: Array) -> "GrowthDistribution":
        """Scale both spreads, the upper one only up to a limit.

        Parameters
        ----------
        factor
            What the spreads are multiplied by. It broadcasts to (regions, weeks).
        most_added_above
            The most that the upper spread may gain. It broadcasts likewise.

        Returns
        -------
        GrowthDistribution
            With the same median.
        """
        upper_spread = np.minimum(factor * self.upper_spread, self.upper_spread + most_added_above)
        return GrowthDistribution(self.median, factor * self.lower_spread, upper_spread)
