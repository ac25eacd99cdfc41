"""The level and growth of new cases, by a bank of Kalman filters on their logarithm.

The state of each filter is a damped local linear trend: the level is the log of a day's cases, and the growth its
daily change. Each filter assumes one speed at which growth changes and one overdispersion. They are averaged by
their recent likelihood, and no value uses a later day. The constants were tuned on the simulation in
benchmarks/outbreaks.py and on the Robert Koch-Institut's series for Germany.
"""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Mask
from vsir_core.counts.prepare import Counts
from vsir_core.counts.reporting_pattern import Reports, split_into_reports

# The sd of a day's change in the daily growth rate.
_GROWTH_STEP_SDS = (0.005, 0.012, 0.035)
# Growth seldom turns as fast as the last of those, so its filters are held this far back in log likelihood.
_FASTEST_HANDICAP = 2.5
# The variance of a day's log cases, beyond Poisson chance.
_OVERDISPERSIONS = (0.001, 0.005, 0.02, 0.08, 0.3, 1.5)
# Beyond this overdispersion the scatter is not lognormal.
_MOST_LOGNORMAL_OVERDISPERSION = 0.3
# The variance of a day's jump in the level, as a multiple of that in the growth.
_LEVEL_STEP_RATIO = 10
# The share of the growth that is left a day later.
_DAMPING = 0.99
# The share of a filter's past log likelihood that is kept at each report.
_LIKELIHOOD_MEMORY = 0.96
# The errors follow Student's t with these degrees of freedom, so that a data dump moves the trend little.
_ERROR_FREEDOM = 5
# At a region's first report next to nothing is known of the level, and the growth is near 0.
_FIRST_LEVEL_VARIANCE = 100
_FIRST_GROWTH_SD = 0.1  # per day
# A report on a quiet weekday counts as no less than this share of a day when its overdispersion is scaled.
_LEAST_EXPOSURE_DAYS = 0.3
# Log cases are held within this range before their exponential is taken.
_LOG_CASES_RANGE = (-5, 30)
# The filters have forgotten anything older.
_RECENT_DAYS = 84
# The middle of next week is four days off, and damping shortens that.
_DAYS_TO_NEXT_WEEK = float(np.sum(_DAMPING ** np.arange(4)))

# There is a filter for every pair of a growth step and an overdispersion. These are shaped (filters, 1).
_GROWTH_STEP_VARIANCE = np.repeat(np.square(_GROWTH_STEP_SDS), len(_OVERDISPERSIONS))[:, None]
_LEVEL_STEP_VARIANCE = _LEVEL_STEP_RATIO * _GROWTH_STEP_VARIANCE
_OVERDISPERSION = np.tile(_OVERDISPERSIONS, len(_GROWTH_STEP_SDS))[:, None]
_HANDICAP = np.where(_GROWTH_STEP_VARIANCE.max() == _GROWTH_STEP_VARIANCE, _FASTEST_HANDICAP, 0.0)


@dataclass(frozen=True)
class FilteredTrend:
    """The trend of new cases, averaged over the filters.

    Attributes
    ----------
    growth
        The daily change in log new cases, shaped (regions, days). It is NaN before a region's second report.
    growth_sd
        Its standard deviation, in the same shape.
    next_week
        The log of the cases in the 7 days after the last if the trend goes on, shaped (regions,).
    next_week_sd
        Its standard deviation, in the same shape.
    """

    growth: Array
    growth_sd: Array
    next_week: Array
    next_week_sd: Array


def filter_trend(reports: Reports) -> FilteredTrend:
    """Run the filters through every day.

    Parameters
    ----------
    reports
        The cases of each report and the days that it covers, shaped (regions, days).

    Returns
    -------
    FilteredTrend
        The growth on each day, from the reports up to it, and the outlook from the last day.
    """
    reported = np.isfinite(reports.cases)
    # Half a case makes the logarithm of a Poisson count nearly unbiased.
    log_daily_cases = np.where(reported, np.log((reports.cases + 0.5) / reports.exposure), 0)
    # A report describes the middle of the days that it covers.
    days_back = np.where(reported, (reports.days - 1) / 2, 0)
    exposure = np.where(reported, reports.exposure, 1)
    reports_so_far = reported.cumsum(axis=-1)
    first_report = reported & (reports_so_far == 1)

    regions, days = reported.shape
    bank = _FilterBank(regions)
    growth = np.empty((regions, days))
    growth_sd = np.empty((regions, days))
    for day in range(days):
        bank.predict()
        if first_report[:, day].any():
            bank.start(first_report[:, day], log_daily_cases[:, day])
        bank.update(reported[:, day], log_daily_cases[:, day], days_back[:, day], exposure[:, day])
        growth[:, day], growth_sd[:, day] = bank.mixture(bank.growth, bank.growth_variance)
    growth[reports_so_far < 2] = np.nan

    next_week, next_week_sd = bank.log_cases_next_week()
    return FilteredTrend(growth, growth_sd, next_week, next_week_sd)


def recent_trend(counts: Counts) -> FilteredTrend:
    """The trend from each region's last 12 weeks alone, which is quicker on a long series.

    Parameters
    ----------
    counts
        The counts.

    Returns
    -------
    FilteredTrend
        Over at most 84 days, which are shifted so that each region's last report falls on the last of them.
    """
    width = min(_RECENT_DAYS, counts.dataset.days)
    days = counts.last[:, None] + np.arange(1 - width, 1)
    in_dataset = days >= 0
    columns = np.maximum(days, 0)
    confirmed = np.where(in_dataset, np.take_along_axis(counts.confirmed, columns, axis=-1), np.nan)
    reported = in_dataset & np.take_along_axis(counts.reported, columns, axis=-1)
    return filter_trend(split_into_reports(confirmed, reported))


class _FilterBank:
    """Every filter's state, its covariance and its recent log likelihood, each shaped (filters, regions)."""

    def __init__(self, regions: int) -> None:
        shape = (len(_GROWTH_STEP_VARIANCE), regions)
        self.level = np.zeros(shape)
        self.growth = np.zeros(shape)
        self.level_variance = np.zeros(shape)
        self.growth_variance = np.zeros(shape)
        self.covariance = np.zeros(shape)
        self.log_likelihood = np.zeros(shape)

    def start(self, regions: Mask, log_daily_cases: Array) -> None:
        """Set the prior of the regions that make their first report."""
        self.level[:, regions] = log_daily_cases[regions]
        self.level_variance[:, regions] = _FIRST_LEVEL_VARIANCE
        self.growth_variance[:, regions] = _FIRST_GROWTH_SD**2
        self.covariance[:, regions] = 0

    def predict(self) -> None:
        """Move every state on by one day."""
        self.level += self.growth
        self.growth *= _DAMPING
        self.level_variance += 2 * self.covariance + self.growth_variance + _LEVEL_STEP_VARIANCE
        self.covariance = _DAMPING * (self.covariance + self.growth_variance)
        self.growth_variance = _DAMPING**2 * self.growth_variance + _GROWTH_STEP_VARIANCE

    def update(self, reported: Mask, log_daily_cases: Array, days_back: Array, exposure: Array) -> None:
        """Take in one day's reports. Each observes the level as it was `days_back` days ago."""
        predicted = self.level - days_back * self.growth
        innovation = np.where(reported, log_daily_cases - predicted, 0.0)
        # The covariances of the prediction with the level and with the growth.
        level_covariance = self.level_variance - days_back * self.covariance
        growth_covariance = self.covariance - days_back * self.growth_variance
        predicted_variance = level_covariance - days_back * growth_covariance
        noise_variance = _noise_variance(predicted, exposure)

        innovation_variance = predicted_variance + noise_variance
        squared_score = innovation**2 / innovation_variance
        log_density = _student_t_log_density(squared_score, innovation_variance)
        discounted = _LIKELIHOOD_MEMORY * self.log_likelihood
        self.log_likelihood = np.where(reported, discounted + log_density, self.log_likelihood)

        # An outlier counts as a noisier report, so that a data dump moves the trend little.
        report_variance = noise_variance * _student_t_inflation(squared_score)
        precision = np.where(reported, 1 / (predicted_variance + report_variance), 0.0)
        self.level += level_covariance * precision * innovation
        self.growth += growth_covariance * precision * innovation
        self.level_variance -= level_covariance**2 * precision
        self.covariance -= level_covariance * growth_covariance * precision
        self.growth_variance -= growth_covariance**2 * precision

    def mixture(self, mean: Array, variance: Array) -> tuple[Array, Array]:
        """The mean and sd of a quantity over the filters, which are weighted by their recent likelihood."""
        log_weights = self.log_likelihood - _HANDICAP
        weights = np.exp(log_weights - log_weights.max(axis=0))
        weights /= weights.sum(axis=0)
        mixture_mean = (weights * mean).sum(axis=0)
        mixture_variance = (weights * (variance + (mean - mixture_mean) ** 2)).sum(axis=0)
        return mixture_mean, np.sqrt(mixture_variance)

    def log_cases_next_week(self) -> tuple[Array, Array]:
        """The mean and sd of the log of the next 7 days' cases."""
        horizon = _DAYS_TO_NEXT_WEEK
        # Half the variance turns the median day of a lognormal into its mean day.
        median_to_mean = np.minimum(_OVERDISPERSION, _MOST_LOGNORMAL_OVERDISPERSION) / 2
        mean = self.level + horizon * self.growth + np.log(DAYS_PER_WEEK) + median_to_mean

        state_variance = self.level_variance + 2 * horizon * self.covariance + horizon**2 * self.growth_variance
        poisson_variance = np.exp(-np.clip(mean, *_LOG_CASES_RANGE))
        future_variance = 2 * _LEVEL_STEP_VARIANCE + _OVERDISPERSION / DAYS_PER_WEEK + poisson_variance
        return self.mixture(mean, state_variance + future_variance)


def _noise_variance(log_daily_cases: Array, exposure: Array) -> Array:
    """The variance of a report's log cases: Poisson chance, and each filter's overdispersion."""
    expected_cases = np.exp(np.clip(log_daily_cases, *_LOG_CASES_RANGE)) * exposure
    poisson_variance = 1 / (expected_cases + 0.5)
    return poisson_variance + _OVERDISPERSION / np.sqrt(np.maximum(exposure, _LEAST_EXPOSURE_DAYS))


def _student_t_log_density(squared_score: Array, variance: Array) -> Array:
    """Of an innovation whose square is `squared_score` times `variance`, less a constant."""
    return -(np.log(variance) + (_ERROR_FREEDOM + 1) * np.log1p(squared_score / _ERROR_FREEDOM)) / 2


def _student_t_inflation(squared_score: Array) -> Array:
    """The factor by which Student's t raises the noise of a report. It is 1 within one sd of the prediction."""
    return np.maximum((_ERROR_FREEDOM + squared_score) / (_ERROR_FREEDOM + 1), 1)
