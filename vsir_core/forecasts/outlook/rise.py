"""The chance that next week has more cases than the last.

A combination that is chosen for its record is slow to believe a turn. So its own chance is joined, on the
log-odds scale, by three signs that react sooner. The weights were tuned on 2020's countries, China's
provinces, and German and US influenza; docs/accuracy.md says which parts.
"""

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, on_day, run_length
from vsir_core.counts.prepare import Counts
from vsir_core.estimators.method import FEW_CASES
from vsir_core.estimators.shared.trend_filter import FilteredTrend
from vsir_core.forecasts.outlook.distribution import GrowthDistribution
from vsir_core.forecasts.outlook.members import MEMBERS, MemberForecasts
from vsir_core.forecasts.outlook.own_trend import TREND_AGE_DAYS, OwnTrend
from vsir_core.forecasts.weekly_quantiles import LEVELS, last_week_cases, rise_threshold

# The log odds of a rise for each unit of evidence from:
_COMBINATION_WEIGHT = 2.1  # the combination's median, against last week
_SHARED_GROWTH_WEIGHT = 0.5  # the forecast at all regions' median growth, against last week
_TURN_WEIGHT = 0.5  # the trend filter's growth rate, against that of the last two weeks
_TREND_FORECAST_WEIGHT = 0.5  # the trend filter's forecast, against last week

# The other regions give no more evidence than this, either way.
_MOST_SHARED_EVIDENCE = 1
# On the log scale. However exact the counts, a change of this size is no sure sign of a direction.
_LEAST_SD = 0.1

# Fast growth carries on in an outbreak's first days, and burns out later. At these two ages, each unit of weekly
# log growth adds these log odds.
_FAST_GROWTH_AGE_DAYS = (8, 14)
_FAST_GROWTH_WEIGHTS = (1.0, -0.7)
_FASTEST_COUNTED_GROWTH = 1.5  # weekly log growth

# Each week without a case adds this to the odds against one. Fitted on the built-in china, world and dengue.
_ODDS_PER_SILENT_WEEK = 1.5

# The median, and the quantiles that lie one sd from it in a normal distribution.
_ONE_SD_LEVELS = np.array([0.16, 0.5, 0.84])


def quantiles_with_chance_of_rise(
    growth: GrowthDistribution, members: MemberForecasts, own: OwnTrend, trend: FilteredTrend, counts: Counts
) -> Array:
    """Turn the combination into quantiles, with the probability on either side of last week's count set anew.

    The first week decides how the levels shift, and the later weeks shift with it.

    Parameters
    ----------
    growth
        The combination's forecast.
    members
        The members' forecasts.
    own
        Each region's own trend, which overrules what was learnt from the other regions.
    trend
        The trend filter's growth rates and its forecast, up to each region's last report.
    counts
        The counts that all these were made from.

    Returns
    -------
    Array
        Quantiles of log(cases + 1), shaped (regions, WEEKS_AHEAD, LEVELS).
    """
    log_evened_week = np.log1p(members.last_week[0])
    last_week = last_week_cases(counts.dataset)
    threshold = rise_threshold(last_week)

    low, median, high = growth.quantiles(_ONE_SD_LEVELS)[:, 0].T
    log_median = log_evened_week + own.in_place_of(median)
    chance = _chance_of_rise(threshold, log_median, (high - low) / 2, members, own, trend, counts)
    old_share_below = growth.next_week_cdf(threshold - log_evened_week)
    # With a handful of cases the signs of a turn are noise, and the combination's own chance stands.
    new_share_below = np.where(last_week >= FEW_CASES, 1 - chance, old_share_below)
    new_share_below = np.maximum(new_share_below, 1 - _highest_chance_after_silence(counts))

    levels = _shifted_levels(old_share_below[:, None], new_share_below[:, None])
    return log_evened_week[:, None, None] + growth.quantiles(levels[:, None, :])


def _highest_chance_after_silence(counts: Counts) -> Array:
    """The longer a region has had no case, the less likely is any next week, as in Laplace's rule of succession."""
    silent_weeks = on_day(run_length(counts.new <= 0), counts.last) / DAYS_PER_WEEK
    return np.where(silent_weeks >= 1, 1 / (1 + _ODDS_PER_SILENT_WEEK * silent_weeks), 1.0)


def _shifted_levels(old_share_below: Array, new_share_below: Array) -> Array:
    """Where to read the old distribution for each of LEVELS, so that the new share lies below the threshold."""
    below_threshold = LEVELS * old_share_below / new_share_below
    above_threshold = 1 - (1 - LEVELS) * (1 - old_share_below) / (1 - new_share_below)
    return np.where(new_share_below > LEVELS, below_threshold, above_threshold)


def _chance_of_rise(
    threshold: Array,
    median: Array,
    sd: Array,
    members: MemberForecasts,
    own: OwnTrend,
    trend: FilteredTrend,
    counts: Counts,
) -> Array:
    """`median` and `sd` are the combination's for next week. They and `threshold` are of log(cases + 1)."""
    days_since_first_case = counts.length - 1
    filtered_rate = DAYS_PER_WEEK * trend.growth[:, -1]

    combination_evidence = _evidence(median - threshold, sd)

    shared_growth = members.growth[0, :, 0, MEMBERS.index("shared growth")]
    shared_forecast = np.log1p(members.last_week[0]) + own.in_place_of(shared_growth)
    shared_evidence = _evidence(shared_forecast - threshold, sd)
    shared_evidence = np.clip(shared_evidence, -_MOST_SHARED_EVIDENCE, _MOST_SHARED_EVIDENCE)

    turn_evidence = _evidence(filtered_rate - members.two_week_rate[0], sd)

    trend_evidence = _evidence(trend.next_week - threshold, trend.next_week_sd)
    trust_in_trend = np.interp(days_since_first_case, TREND_AGE_DAYS, (0, 1))
    # The filter's own forecast adds only what it sees within the last week, so weekly data gains nothing from it.
    trust_in_trend = np.where(counts.sparse, 0.0, trust_in_trend)

    fast_growth = np.clip(np.nan_to_num(filtered_rate), 0, _FASTEST_COUNTED_GROWTH)
    fast_growth_weight = np.interp(days_since_first_case, _FAST_GROWTH_AGE_DAYS, _FAST_GROWTH_WEIGHTS)

    log_odds = (
        _COMBINATION_WEIGHT * combination_evidence
        + _SHARED_GROWTH_WEIGHT * shared_evidence
        + _TURN_WEIGHT * turn_evidence
        + _TREND_FORECAST_WEIGHT * trend_evidence * trust_in_trend
        + fast_growth_weight * fast_growth
    )
    return np.asarray(1 / (1 + np.exp(-log_odds)))


def _evidence(difference: Array, sd: Array) -> Array:
    """A z-score with large values reined in, since surprises are common. It is 0 where unknown."""
    z_score = difference / np.hypot(sd, _LEAST_SD)
    return np.nan_to_num(np.arcsinh(z_score))
