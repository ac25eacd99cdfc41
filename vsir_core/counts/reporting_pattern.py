"""Daily counts as the reports that they came in, and the weekday pattern of those."""

from dataclasses import dataclass, replace

import numpy as np

from vsir_core.arrays import (
    DAYS_PER_WEEK,
    Array,
    Mask,
    carry_forward,
    change,
    divide,
    lag,
    previous_true_day,
    run_length,
    window_nanmean,
    window_nansum,
    window_sum,
)
from vsir_core.counts.prepare import Counts, counts_as_reported

# With this many cases a day, a zero is a closed office and not chance.
BUSY_DAILY_CASES = 5
_USUAL_INCIDENCE_DAYS = 14
# No office stays closed for longer, so a longer run of zeros is believed.
_LONGEST_SILENCE_DAYS = 7

# The weekday pattern is learnt from this many weeks.
_PATTERN_WEEKS = 6
_MIN_WEEKDAY_FACTOR = 0.02
# A variance needs more than one week's worth of data. The margin keeps rounding error from passing for more.
_ONE_WEEK_WITH_MARGIN = 1.001

# A rhythm is worth a warning if it shows over enough weeks, at an F ratio that is rare by chance, and if
# weekdays differ from their week's mean by this share.
_RHYTHM_MIN_WEEKS = 3
_RHYTHM_MIN_F_RATIO = 4
_RHYTHM_MIN_SWING = 0.1

# Weekly batches are looked for in the last weeks, and must have come this often if the series is long enough.
_BATCH_WINDOW_WEEKS = 4
_MIN_BATCHES = 3


@dataclass(frozen=True)
class Reports:
    """What each report added. Each attribute is shaped (regions, days), and NaN on days without a report.

    No value uses a later day.

    Attributes
    ----------
    cases
        The cases since the report before, or NaN if the total fell.
    days
        How many days that covers.
    exposure
        The same days, with each counted by its weekday's factor.
    """

    cases: Array
    days: Array
    exposure: Array


def after_a_busy_report(new: Array) -> Mask:
    """Tell zeros that may be late reports from the end of an outbreak, whose counts dwindle first.

    Parameters
    ----------
    new
        Daily cases, with time on the last axis.

    Returns
    -------
    Mask
        Whether the last day with any cases, up to and including each day, had `BUSY_DAILY_CASES` or more.
    """
    last_positive_count = carry_forward(np.where(new > 0, new, np.nan))
    return last_positive_count >= BUSY_DAILY_CASES


def silent_days(new: Array) -> Mask:
    """Find the zeros that stand for "no report".

    Parameters
    ----------
    new
        Daily cases, with time on the last axis.

    Returns
    -------
    Mask
        True for up to a week of zeros in a row, where the last two weeks had too many cases for that to be chance.
    """
    is_zero = new == 0
    usual_incidence = window_nanmean(np.maximum(new, 0), _USUAL_INCIDENCE_DAYS)
    cases_expected = (usual_incidence >= BUSY_DAILY_CASES) & after_a_busy_report(new)
    return is_zero & cases_expected & (run_length(is_zero) <= _LONGEST_SILENCE_DAYS)


def without_revisions(new: Array) -> Array:
    """Replace each negative count by the cases of a week before, as a revision says nothing about its own day.

    Taking a revision from the days before would erase them, so that is done only where the day before can bear it all.

    Parameters
    ----------
    new
        Daily cases, with time on the last axis. A downward revision is negative.

    Returns
    -------
    Array
        Daily cases that are never negative.
    """
    next_day = lag(new, -1)
    two_day_cases = new + next_day
    corrected_next_day = (next_day < 0) & (two_day_cases >= 0)
    # Of the two days' cases, the second will get those of a week before it.
    next_days_replacement = np.fmax(lag(new, DAYS_PER_WEEK - 1), 0)
    corrected = np.where(corrected_next_day, np.maximum(two_day_cases - next_days_replacement, 0), new)

    week_before = np.fmax(lag(corrected, DAYS_PER_WEEK), 0)
    return np.where(corrected < 0, week_before, corrected)


def weekday_factors(new: Array) -> Array:
    """Estimate each day's reporting factor from the same weekday in the six weeks before.

    The factors shrink towards 1 as far as the variance between those weeks could explain them.

    Parameters
    ----------
    new
        Daily cases, with time on the last axis.

    Returns
    -------
    Array
        Each day's expected cases over its week's mean. It is never NaN, and is 1 where no pattern is known.
    """
    new = np.maximum(new, 0)
    week_mean = _centred_week_mean(new)
    deviation = np.nan_to_num(divide(new, week_mean) - 1)
    # A week with few cases says little about the pattern.
    weight = np.nan_to_num(week_mean / (week_mean + BUSY_DAILY_CASES))

    total_weight = _sum_over_earlier_weeks(weight)
    effect = divide(_sum_over_earlier_weeks(weight * deviation), total_weight, fill=0)
    mean_square = divide(_sum_over_earlier_weeks(weight * deviation**2), total_weight, fill=0)
    variance_between_weeks = mean_square - effect**2
    effective_weeks = divide(total_weight**2, _sum_over_earlier_weeks(weight**2), fill=0)

    sampling_variance = divide(variance_between_weeks, effective_weeks - _ONE_WEEK_WITH_MARGIN)
    # One week gives no variance, so half of its squared effect is put down to chance.
    sampling_variance = np.where(np.isnan(sampling_variance), effect**2 / 2, sampling_variance)

    # The seven weekdays up to each day are shrunk together.
    noise = window_nansum(sampling_variance, before=DAYS_PER_WEEK - 1)
    signal_and_noise = window_nansum(effect**2, before=DAYS_PER_WEEK - 1)
    signal_share = np.clip(1 - divide(noise, signal_and_noise, fill=1), 0, 1)
    return np.maximum(1 + signal_share * effect, _MIN_WEEKDAY_FACTOR)


def _centred_week_mean(new: Array) -> Array:
    return lag(window_sum(new, DAYS_PER_WEEK), -(DAYS_PER_WEEK // 2)) / DAYS_PER_WEEK


def _sum_over_earlier_weeks(values: Array) -> Array:
    total = np.zeros(values.shape)
    for weeks_back in range(1, _PATTERN_WEEKS + 1):
        total += lag(values, DAYS_PER_WEEK * weeks_back, fill=0)
    return total


def has_weekly_rhythm(new: Array) -> Mask:
    """Test whether the weekday explains the recent variation around the weekly mean, by an analysis of variance.

    Parameters
    ----------
    new
        Daily cases, shaped (regions, days).

    Returns
    -------
    Mask
        Whether each region has a rhythm that is worth a warning, shaped (regions,).
    """
    regions = len(new)
    week_mean = _centred_week_mean(new)
    ratio = divide(new, np.where(week_mean >= BUSY_DAILY_CASES, week_mean, np.nan))
    # The last three days have no centred mean.
    ratio = ratio[:, : -(DAYS_PER_WEEK // 2)]
    weeks = min(_PATTERN_WEEKS, ratio.shape[-1] // DAYS_PER_WEEK)
    if weeks < _RHYTHM_MIN_WEEKS:
        return np.zeros(regions, dtype=bool)

    ratio = ratio[:, -DAYS_PER_WEEK * weeks :].reshape(regions, weeks, DAYS_PER_WEEK)
    is_whole_week = ~np.isnan(ratio).any(axis=-1, keepdims=True)
    whole_weeks = is_whole_week.sum(axis=(1, 2)).astype(float)
    deviation = np.where(is_whole_week, ratio - 1, 0)

    weekday_effect = divide(deviation.sum(axis=1), whole_weeks[:, None], fill=0)
    variance_between_weekdays = (weekday_effect**2).mean(axis=-1)
    total_variance = divide((deviation**2).sum(axis=1).mean(axis=-1), whole_weeks, fill=0)
    variance_within_weekdays = total_variance - variance_between_weekdays

    is_significant = variance_between_weekdays * (whole_weeks - 1) > _RHYTHM_MIN_F_RATIO * variance_within_weekdays
    is_large = variance_between_weekdays > _RHYTHM_MIN_SWING**2
    return np.asarray((whole_weeks >= _RHYTHM_MIN_WEEKS) & is_significant & is_large)


def split_into_reports(totals: Array, reported: Mask) -> Reports:
    """Find what each report added, merging every missing or silent day into the next report.

    Parameters
    ----------
    totals
        Cumulative cases with their gaps filled, shaped (regions, days).
    reported
        False on the days that were filled.

    Returns
    -------
    Reports
        One value of each kind on the day of every report but the first.
    """
    new = change(totals)
    is_report = reported & ~silent_days(new)
    previous_report = previous_true_day(is_report)
    follows_a_report = is_report & (previous_report >= 0)

    def since_previous_report(cumulative: Array) -> Array:
        at_previous_report = np.take_along_axis(cumulative, np.maximum(previous_report, 0), axis=-1)
        return np.where(follows_a_report, cumulative - at_previous_report, np.nan)

    cases = since_previous_report(totals)
    return Reports(
        cases=np.where(cases < 0, np.nan, cases),
        days=np.where(follows_a_report, np.arange(totals.shape[-1]) - previous_report, np.nan),
        exposure=since_previous_report(np.cumsum(weekday_factors(new), axis=-1)),
    )


def batches_as_weeks(counts: Counts) -> Counts:
    """Where cases have lately come on one weekday only, take the zeros between for days without a report.

    Parameters
    ----------
    counts
        The series with their recoveries as reported.

    Returns
    -------
    Counts
        The same, but those regions are prepared as weekly data.
    """
    # Each region's last weeks, the latest day first.
    days = counts.last[:, None] - np.arange(_BATCH_WINDOW_WEEKS * DAYS_PER_WEEK)
    recent_cases = np.take_along_axis(np.nan_to_num(counts.new), np.maximum(days, 0), axis=-1)
    recent_cases = np.where(days >= 0, recent_cases, 0)

    cases_by_weekday = recent_cases.reshape(-1, _BATCH_WINDOW_WEEKS, DAYS_PER_WEEK).sum(axis=1)
    on_one_weekday = (cases_by_weekday > 0).sum(axis=-1) == 1
    batches_needed = np.minimum(counts.length // DAYS_PER_WEEK - 1, _MIN_BATCHES)
    is_repeated = (recent_cases > 0).sum(axis=-1) >= batches_needed
    is_busy = recent_cases[:, :DAYS_PER_WEEK].sum(axis=-1) >= DAYS_PER_WEEK * BUSY_DAILY_CASES
    batched = on_one_weekday & is_repeated & is_busy
    if not batched.any():
        return counts

    between_batches = batched[:, None] & (counts.new == 0)
    confirmed = np.where(between_batches, np.nan, counts.dataset.confirmed)
    # A batch does catch up on the days before it, as the count of a week does not.
    subject = replace(counts.dataset.subject, unit=counts.dataset.unit)
    return counts_as_reported(replace(counts.dataset, confirmed=confirmed, subject=subject))
