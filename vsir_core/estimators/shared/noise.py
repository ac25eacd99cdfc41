"""How much noisier than Poisson the counts are, which is what makes an interval "calibrated".

The dispersion is quasi-Poisson: the sum of the last reports' squared Pearson residuals over their degrees of freedom.
`count_noise` and `weekly_noise` differ in what each report is compared with.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index, Mask, change, divide, lag, log, next_true_day, window_nansum
from vsir_core.counts.infectious_pool import Pool
from vsir_core.counts.prepare import Counts, never_falling
from vsir_core.counts.reporting_pattern import silent_days
from vsir_core.estimators.method import Z95

# The dispersion is estimated from this many of the latest reports.
_POOLED_REPORTS = 21
# With fewer degrees of freedom than this, the pairs of days a week apart give no estimate of the dispersion.
_LEAST_PAIR_FREEDOM = 3
# Student's quantile is never taken for fewer degrees of freedom than this.
_LEAST_T_FREEDOM = 2
# These floors on a residual's variance, in cases, keep a lone case among zeros from dominating.
_LEAST_POISSON_VARIANCE = 0.5
_LEAST_BINOMIAL_VARIANCE = 0.25


@dataclass(frozen=True)
class Noise:
    """The noise of a series of daily counts. Each field is shaped (regions, days).

    Attributes
    ----------
    dispersion
        A count's variance over its mean, at least 1.
    t_quantile
        Student's 97.5% point for the reports behind that estimate. It takes the place of 1.96.
    filling_variance
        The variance of a daily rate that comes from spreading one report over several days.
    """

    dispersion: Array
    t_quantile: Array
    filling_variance: Array


class _PooledDispersion(NamedTuple):
    dispersion: Array
    t_quantile: Array
    freedom: Array  # the degrees of freedom of the residuals that were pooled


def noise_of(cumulative: Array, counts: Counts) -> Noise:
    """The noise of one of the counts' series.

    A `Pool` holds weekly means, which hide the noise, so each of its series has that of the cases it was made from.

    Parameters
    ----------
    cumulative
        The running total of cases or of removals, shaped (regions, days).
    counts
        The counts to which it belongs.

    Returns
    -------
    Noise
        For each region and day.
    """
    if isinstance(counts, Pool):
        return weekly_noise(counts.source.confirmed, counts.active, counts.reported, counts.sparse)
    return count_noise(cumulative, counts.active, counts.reported, counts.sparse)


def count_noise(cumulative: Array, active: Array, reported: Mask, sparse: Mask) -> Noise:
    """The noise of events that occur in proportion to the active cases, from the last 21 reports.

    Each report is compared with the rate around it: over seven reports, so that a weekday pattern counts as noise,
    or over itself and its two neighbours where reports are sparse. Filled days add no evidence.

    Parameters
    ----------
    cumulative
        The running total of the events, shaped (regions, days).
    active
        The active cases, in the same shape. A day's events come from those of the day before.
    reported
        False on days that were filled in, in the same shape.
    sparse
        Whether a region reports on fewer than half of its days, shaped (regions,).

    Returns
    -------
    Noise
        For each region and day. A filled day has the noise of the report that covers it.
    """
    # Pack each row's reports to the left, so that a step along the last axis is one report.
    reports_first = np.argsort(~reported, axis=-1, kind="stable")

    def change_between_reports(daily: Array) -> Array:
        on_reports = np.where(reported, daily, np.nan)
        return change(np.take_along_axis(on_reports, reports_first, axis=-1))

    events = change_between_reports(cumulative)
    person_days = change_between_reports(np.cumsum(np.nan_to_num(lag(active)), axis=-1))
    days_covered = change_between_reports(np.arange(active.shape[-1], dtype=float))
    log_growth = change_between_reports(log(active))

    pooled = _dispersion_among_neighbours(events, person_days, sparse)
    filling_variance = _filling_variance(divide(events, person_days), log_growth, days_covered)

    report_of_day = _covering_report(reported)
    return Noise(
        dispersion=np.take_along_axis(pooled.dispersion, report_of_day, axis=-1),
        t_quantile=np.take_along_axis(pooled.t_quantile, report_of_day, axis=-1),
        filling_variance=np.take_along_axis(filling_variance, report_of_day, axis=-1),
    )


def weekly_noise(cumulative: Array, active: Array, reported: Mask, sparse: Mask) -> Noise:
    """The noise that is left in sums over whole weeks, in which a weekday pattern cancels.

    Each day is set against the same weekday a week before, allowing for that week's growth. Where there are too few
    such pairs, as with one report a week, `count_noise` stands in.

    Parameters
    ----------
    cumulative
        The running total of cases, shaped (regions, days).
    active
        The infectious, in the same shape. Only `count_noise` reads them.
    reported
        False on days that were filled in, in the same shape.
    sparse
        Whether a region reports on fewer than half of its days, shaped (regions,).

    Returns
    -------
    Noise
        For each region and day.
    """
    incidence = change(never_falling(cumulative))
    pooled = _dispersion_between_weeks(incidence, reported, sparse)
    noise = Noise(pooled.dispersion, pooled.t_quantile, filling_variance=np.zeros(incidence.shape))

    too_few_pairs = (pooled.freedom < _LEAST_PAIR_FREEDOM) & np.isfinite(incidence)
    if not too_few_pairs.any():
        return noise

    # Most series lack pairs only at their start, so the stand-in is computed for no more than it is needed for.
    rows = np.flatnonzero(too_few_pairs.any(axis=-1))
    last_day = np.flatnonzero(too_few_pairs.any(axis=0))[-1]
    block = np.s_[rows, : last_day + DAYS_PER_WEEK]
    true_reports = reported[block] & ~silent_days(incidence[block])
    mostly_silent = 2 * true_reports.sum(axis=-1) < reported[block].sum(axis=-1)
    stand_in = count_noise(cumulative[block], active[block], true_reports, sparse[rows] | mostly_silent)

    needed = too_few_pairs[block]
    noise.dispersion[block] = np.where(needed, stand_in.dispersion, noise.dispersion[block])
    noise.t_quantile[block] = np.where(needed, stand_in.t_quantile, noise.t_quantile[block])
    noise.filling_variance[block] = np.where(needed, stand_in.filling_variance, 0)
    return noise


def _dispersion_among_neighbours(events: Array, person_days: Array, sparse: Mask) -> _PooledDispersion:
    """From each report's departure from the rate of the reports around it. The last axis counts reports."""

    def neighbourhood_sum(values: Array) -> Array:
        over_seven_reports = window_nansum(values, 3, 3)
        if not sparse.any():
            return over_seven_reports
        return np.where(sparse[:, None], window_nansum(values, 1, 1), over_seven_reports)

    # A report is part of its own neighbourhood, and gives up that share of a degree of freedom.
    leverage = divide(person_days, neighbourhood_sum(person_days))
    residual = events - leverage * neighbourhood_sum(events)
    # A downward revision is a negative count, which must not cancel the variance of its neighbours.
    expected = leverage * neighbourhood_sum(np.abs(events))
    squared_pearson = divide(residual**2, np.maximum(expected, _LEAST_POISSON_VARIANCE))

    usable = (expected > 0) & (leverage < 1)
    return _pool_residuals(np.where(usable, squared_pearson, 0), np.where(usable, 1 - leverage, 0), expected)


def _dispersion_between_weeks(incidence: Array, reported: Mask, sparse: Mask) -> _PooledDispersion:
    """From how the cases of each day and of the same weekday a week before divide between the two."""
    covers_one_day = reported & _was_true(reported, days_ago=1) & ~sparse[:, None]
    paired = covers_one_day & _was_true(covers_one_day, days_ago=DAYS_PER_WEEK)
    pair_cases = np.where(paired, incidence + lag(incidence, DAYS_PER_WEEK), np.nan)
    later_cases = np.where(np.isnan(pair_cases), np.nan, incidence)

    # Given their sum, the two days split binomially. The last week's pairs give the later day's share.
    week_of_pairs = window_nansum(pair_cases, DAYS_PER_WEEK - 1)
    later_share = divide(window_nansum(later_cases, DAYS_PER_WEEK - 1) + 0.5, week_of_pairs + 1)
    residual = incidence - later_share * pair_cases
    variance = pair_cases * later_share * (1 - later_share)
    squared_pearson = divide(residual**2, np.maximum(variance, _LEAST_BINOMIAL_VARIANCE), fill=0)

    freedom = np.where(pair_cases > 0, 1 - divide(pair_cases, week_of_pairs), 0)
    return _pool_residuals(squared_pearson, freedom, expected=window_nansum(incidence, DAYS_PER_WEEK - 1))


def _pool_residuals(squared_pearson: Array, freedom: Array, expected: Array) -> _PooledDispersion:
    """The dispersion at each report, from its residual and those before it. `expected` is the level of the counts."""
    earlier_reports = _POOLED_REPORTS - 1
    pooled_freedom = window_nansum(freedom, earlier_reports)
    past_dispersion = divide(window_nansum(squared_pearson, earlier_reports), pooled_freedom, fill=1)
    past_excess = np.maximum(past_dispersion - 1, 0)

    # Extra-Poisson noise grows with the count, so a rising series is noisier today than in its past.
    past_level = divide(window_nansum(expected * freedom, earlier_reports), pooled_freedom)
    rise = np.fmax(divide(expected, past_level), 1)
    dispersion = 1 + past_excess * rise

    # Only the estimated part of the dispersion costs degrees of freedom (Satterthwaite).
    whole_over_estimated = divide(dispersion, dispersion - 1, fill=np.inf)
    effective_freedom = np.maximum(pooled_freedom, _LEAST_T_FREEDOM) * whole_over_estimated**2
    return _PooledDispersion(dispersion, _student_quantile(effective_freedom), pooled_freedom)


def _filling_variance(rate: Array, log_growth: Array, days_covered: Array) -> Array:
    """The variance of a day's rate when its report is spread evenly over several days."""
    # Within one report's days the true rate may still be that of the report before.
    timing_error = np.nan_to_num(change(rate) / 2)
    # Events that are spread evenly do not follow the rise or fall of the active cases.
    shape_error = np.nan_to_num(rate * log_growth / 4)
    return np.where(days_covered > 1, timing_error**2 + shape_error**2, 0)


def _covering_report(reported: Mask) -> Index:
    """For each day, the number of the report that holds its events: the next one, or else the last."""
    latest_report = np.maximum(np.cumsum(reported, axis=-1) - 1, 0)
    next_report_day = np.minimum(next_true_day(reported), reported.shape[-1] - 1)
    return np.take_along_axis(latest_report, next_report_day, axis=-1)


def _was_true(mask: Mask, days_ago: int) -> Mask:
    return lag(mask.astype(float), days_ago) == 1


def _student_quantile(freedom: Array) -> Array:
    """Student's 97.5% point by its series in 1/freedom, which is within 1% from 3 degrees of freedom."""
    inverse = 1 / freedom
    return Z95 + inverse * (2.3724 + inverse * (2.8227 + inverse * (2.5561 + inverse * 1.5897)))
