"""Regions that have been going their own way, for which what all regions did says little.

The members are weighed by their record in all regions, so where most are level, "no growth" wins. A region whose last
three weeks stand clear of its own noise and of the other regions is expected to carry on instead.
"""

from typing import NamedTuple

import numpy as np

from vsir_core.arrays import Array, divide
from vsir_core.forecasts.outlook.history import History
from vsir_core.forecasts.outlook.members import MEMBERS, MemberForecasts

# A trend goes from counting for nothing to counting fully between these z-scores.
# Tuned on benchmarks/known_trends.py, with an eye on 2020's countries and on influenza.
_CLEAR_Z_SCORES = (2, 3.5)
# Young outbreaks peak too sharply for a trend to be carried on, so it gains its weight between these ages.
TREND_AGE_DAYS = (21, 42)
# A region's own noise counts as much as that of all regions once it has this many weeks of record.
_POOLED_NOISE_PRIOR_WEEKS = 4
_TREND_WEEKS = 3
# The sd of a week's log cases for each unit of mean absolute second difference, if the noise is normal.
_SD_PER_SECOND_DIFFERENCE = np.sqrt(np.pi / 2 / 6)


class OwnTrend(NamedTuple):
    """Each region's own trend. Both arrays are shaped (regions,).

    Attributes
    ----------
    growth
        Next week's growth if the trend goes on.
    weight
        From 0 to 1: how far that should replace a forecast that was learnt from all regions.
    """

    growth: Array
    weight: Array

    def in_place_of(self, pooled_growth: Array) -> Array:
        """Move a pooled forecast of next week's growth towards the trend, unless it already goes further."""
        shortfall = self.growth - pooled_growth
        return pooled_growth + self.weight * np.where(shortfall * self.growth > 0, shortfall, 0)


def own_trend(members: MemberForecasts, history: History) -> OwnTrend:
    """Find how far each region's last three weeks are a trend of its own.

    Parameters
    ----------
    members
        The members' forecasts, and the growth rates that they saw.
    history
        The origins from which the noise is measured.

    Returns
    -------
    OwnTrend
        Its weight is 0 for a region that moves with the others, or whose last days have turned.
    """
    rate = members.three_week_rate[0]
    informative = history.informative[0]
    shared_rate = np.median(rate[informative]) if informative.any() else 0.0
    own_rate = np.minimum(np.abs(rate), np.abs(rate - shared_rate))
    z_score = _TREND_WEEKS * own_rate / (np.sqrt(2) * _weekly_noise_sd(members, history))

    damped = members.growth[0, :, 0, MEMBERS.index("damped growth")]
    latest = members.growth[0, :, 0, MEMBERS.index("latest growth")]
    goes_on = (damped * rate > 0) & (latest * rate > 0)
    clearness = np.interp(z_score, _CLEAR_Z_SCORES, (0, 1))
    maturity = np.interp(history.outbreak_days[0], TREND_AGE_DAYS, (0, 1))
    return OwnTrend(growth=(damped + latest) / 2, weight=goes_on * clearness * maturity)


def _weekly_noise_sd(members: MemberForecasts, history: History) -> Array:
    """The sd of a week's log cases about a smooth course: shrunk towards all regions', and at least Poisson's."""
    # An origin counts for its share of a week.
    weeks = history.informative / history.origins_a_week
    changes = weeks * np.abs(members.rate_change)
    pooled_change = changes.sum() / weeks.sum() if weeks.any() else 0.0
    mean_change = divide(
        changes.sum(axis=0) + _POOLED_NOISE_PRIOR_WEEKS * pooled_change,
        weeks.sum(axis=0) + _POOLED_NOISE_PRIOR_WEEKS,
    )
    poisson_sd = 1 / np.sqrt(members.last_week[0] + 1)
    return np.maximum(_SD_PER_SECOND_DIFFERENCE * mean_change, poisson_sd)
