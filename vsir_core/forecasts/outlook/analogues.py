"""What followed the past weeks that were most like this one, in any region of the same dataset.

The constants were tuned on US influenza in 2023-24 and German influenza from 2014 to 2019.
"""

from math import ceil

import numpy as np

from vsir_core.arrays import Array, Index, lag
from vsir_core.forecasts.seasonality import DAYS_A_YEAR, Weeks
from vsir_core.forecasts.weekly_quantiles import LEVELS

_MOST_ANALOGUES = 300
# Cases added before taking logarithms: to a region's week, and to that of all regions together.
_LOG_OFFSET = 4
_TOTAL_LOG_OFFSET = 4 * _LOG_OFFSET
# A region's own growth is half noise at this many cases a week.
_HALF_NOISE_CASES = 20
# This percentile of a series' weeks stands for its usual peak.
_PEAK_PERCENTILE = 95

# Analogues still differ from this week, and two ridge regressions of growth on the features correct for that.
# The first is fitted to all past weeks, and only this share of it is applied.
_GLOBAL_CORRECTION_SHARE = 0.7
_GLOBAL_RIDGE_PENALTY = 1
# The second is fitted to the analogues alone.
_LOCAL_RIDGE_PENALTY = 0.1 * _MOST_ANALOGUES
_FEWEST_WEEKS_PER_FEATURE = 3
# Analogues come from few seasons, so they agree too well. These factors widen them, one for each week ahead.
_WIDENING = (1.05, 1.15, 1.25, 1.3, 1.3, 1.3)

# Limits on time and memory: more past weeks than this are thinned, and distances are computed in batches.
_MOST_CANDIDATE_WEEKS = 60_000
_REGIONS_PER_BATCH = 200


def log_with_offset(cases: Array) -> Array:
    """Put weekly cases on the scale on which analogues are compared.

    Parameters
    ----------
    cases
        Cases a week.

    Returns
    -------
    Array
        log(cases + 4), in the same shape.
    """
    return np.log(cases + _LOG_OFFSET)


def week_features(weeks: Weeks) -> tuple[Array, Array]:
    """Describe every week by its level, its recent growth, the course of all regions and the time of year.

    Parameters
    ----------
    weeks
        The weekly cases.

    Returns
    -------
    features
        Shaped (regions, weeks, features). Some are NaN unless the week and the four before it are known.
    weights
        What each feature is multiplied by before distances are taken, shaped (features,).
    """
    log_cases = log_with_offset(weeks.as_cases)
    usual_peak = np.array([_usual_peak(series) for series in log_cases])
    growth = log_cases - lag(log_cases)
    previous_growth = lag(log_cases) - lag(log_cases, 2)
    earlier_growth = (lag(log_cases, 2) - lag(log_cases, 4)) / 2
    reliability = np.sqrt((weeks.as_cases + 1) / (weeks.as_cases + 1 + _HALF_NOISE_CASES))
    log_total = np.log(weeks.total_cases + _TOTAL_LOG_OFFSET)
    year_angle = 2 * np.pi * weeks.ends / DAYS_A_YEAR

    features_and_weights = [
        # The region's level.
        (log_cases, 1),
        (log_cases - usual_peak[:, None], 2),
        # Its growth, as far as it has the cases to show one.
        (growth * reliability, 1.5),
        (previous_growth * reliability, 1),
        (earlier_growth * reliability, 1),
        # The noisy part of its growth plays no part in distance, but serves the regressions.
        (growth * (1 - reliability), 0),
        (previous_growth * (1 - reliability), 0),
        # The growth and level of all regions together.
        (log_total - lag(log_total), 1.5),
        (lag(log_total) - lag(log_total, 2), 1),
        (log_total - np.percentile(log_total, _PEAK_PERCENTILE), 0.5),
        # The time of year.
        (np.cos(year_angle), 1.4),
        (np.sin(year_angle), 1.4),
    ]
    features, weights = zip(*features_and_weights, strict=True)
    return np.stack(np.broadcast_arrays(*features), axis=-1), np.array(weights)


def _usual_peak(series: Array) -> float:
    known = series[np.isfinite(series)]
    if not len(known):
        return np.nan
    return float(np.percentile(known, _PEAK_PERCENTILE))


def nearest_analogues(current: Array, candidates: Array) -> Index:
    """Find each region's nearest neighbours among past weeks, by Euclidean distance.

    Parameters
    ----------
    current
        The weighted features of each region's last week, shaped (regions, features).
    candidates
        The weighted features of past weeks, shaped (candidates, features).

    Returns
    -------
    Index
        Rows of `candidates` in no order, shaped (regions, analogues). There are 300, or a third of the candidates
        if that is fewer.
    """
    count = max(min(_MOST_ANALOGUES, len(candidates) // 3), 1)
    squared_norms = (candidates**2).sum(axis=-1)
    nearest = []
    for batch in np.array_split(current, ceil(len(current) / _REGIONS_PER_BATCH)):
        # The squared distance, less a term that is the same for all of a region's candidates.
        distance = squared_norms - 2 * batch @ candidates.T
        nearest.append(np.argpartition(distance, count - 1, axis=-1)[:, :count])
    return np.concatenate(nearest)


def analogue_quantiles(weeks: Weeks, weeks_ahead: int) -> Array:
    """Forecast each region by the growth that followed the analogues of its last week.

    Parameters
    ----------
    weeks
        The weekly cases of all regions.
    weeks_ahead
        How many weeks to forecast, up to 6.

    Returns
    -------
    Array
        Quantiles of log(cases + 1), shaped (regions, weeks_ahead, LEVELS). NaN for a region whose last weeks are
        not known, and for all if there are too few past weeks.
    """
    features, weights = week_features(weeks)
    log_cases = log_with_offset(weeks.cases)
    later_growth = np.stack([lag(log_cases, -horizon) - log_cases for horizon in range(1, weeks_ahead + 1)], axis=-1)
    has_features = np.asarray(np.isfinite(features).all(axis=-1))

    candidates = has_features & np.isfinite(later_growth).all(axis=-1) & weeks.parts[:, None]
    thinning = max(ceil(candidates.sum() / _MOST_CANDIDATE_WEEKS), 1)
    past_features = features[candidates][::thinning]
    past_growth = later_growth[candidates][::thinning]
    if len(past_features) < _FEWEST_WEEKS_PER_FEATURE * len(weights):
        return np.full((len(log_cases), weeks_ahead, len(LEVELS)), np.nan)

    growth = _growth_after_analogues(np.nan_to_num(features[:, -1]), past_features, past_growth, weights)
    quantiles = np.moveaxis(np.quantile(growth, LEVELS, axis=1), 0, -1)
    median = np.median(growth, axis=1)[..., None]
    widening = np.array(_WIDENING[:weeks_ahead])[:, None]
    widened = median + widening * (quantiles - median)

    log_last_week = np.where(has_features[:, -1], log_cases[:, -1], np.nan)
    cases = np.exp(log_last_week[:, None, None] + widened) - _LOG_OFFSET
    return np.log1p(np.maximum(cases, 0))


def _growth_after_analogues(current: Array, past_features: Array, past_growth: Array, weights: Array) -> Array:
    """Shaped (regions, analogues, weeks ahead), and corrected for how each analogue differs from the last week."""
    analogues = nearest_analogues(current * weights, past_features * weights)
    differences = past_features[analogues] - current[:, None]

    global_slopes = _ridge_slopes(past_features, past_growth, _GLOBAL_RIDGE_PENALTY)
    growth = past_growth[analogues] - differences @ (_GLOBAL_CORRECTION_SHARE * global_slopes)
    local_slopes = _ridge_slopes(differences, growth, _LOCAL_RIDGE_PENALTY)
    return growth - differences @ local_slopes


def _ridge_slopes(features: Array, outcomes: Array, penalty: float) -> Array:
    """Regress (..., rows, outcomes) on (..., rows, features), with an intercept that is not penalised."""
    centred = features - features.mean(axis=-2, keepdims=True)
    penalised_gram = centred.mT @ centred + penalty * np.eye(features.shape[-1])
    return np.linalg.solve(penalised_gram, centred.mT @ outcomes)
