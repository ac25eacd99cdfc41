"""The cases of the last D days as the infectious, with the days of the week evened out."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, change, on_day, window_dot, window_nanmean, window_sum
from vsir_core.counts.beginnings import describe_beginning, extend_backwards
from vsir_core.counts.prepare import Counts, corrected_cases, never_falling
from vsir_core.counts.reporting_pattern import without_revisions


@dataclass(frozen=True, eq=False)
class Pool(Counts):
    """Counts whose `active` are the cases of the last D days, so that any estimator can take them for the infectious.

    Each day has the mean of the week that ends on it, which cancels any weekday pattern.

    Attributes
    ----------
    source
        The counts that the pool was made from.
    recent
        The cases of the last D days without that weekly mean, shaped (regions, days).
    """

    source: Counts
    recent: Array


def duration_weights(duration: float) -> Array:
    """Say how infectious the cases of each of the last days are.

    Parameters
    ----------
    duration
        The infectious duration D, in days.

    Returns
    -------
    Array
        One weight a day, the oldest first. Each is 1, but a fractional D takes only that part of the oldest day.
    """
    days_ago = np.arange(ceil(duration))[::-1]
    return np.minimum(duration - days_ago, 1.0)


def pool_by_duration(counts: Counts, duration: float, on_books: Array) -> Pool:
    """Count as infectious the cases of the last D days.

    Parameters
    ----------
    counts
        The prepared series.
    duration
        The infectious duration D, in days.
    on_books
        The share of the infectious to take from the reported active cases instead, shaped (regions, days).

    Returns
    -------
    Pool
        The same regions and days, with `removed` set so that `active` is the infectious.
    """
    in_series = np.isfinite(counts.confirmed)
    weights = duration_weights(duration)

    # The first day's values need the cases of the D days and the week before it.
    margin_days = len(weights) + DAYS_PER_WEEK
    totals = corrected_cases(counts.dataset)
    start = describe_beginning(counts.dataset, never_falling(totals))
    incidence = extend_backwards(without_revisions(change(totals)), start, margin_days)
    recent_cases = window_dot(incidence, weights)

    mean_incidence = window_sum(incidence, DAYS_PER_WEEK)[:, margin_days:] / DAYS_PER_WEEK
    infectious = window_sum(recent_cases, DAYS_PER_WEEK)[:, margin_days:] / DAYS_PER_WEEK
    if on_books.any():
        mean_active = window_nanmean(counts.active, DAYS_PER_WEEK)
        infectious += on_books * np.nan_to_num(mean_active - infectious)
    mean_imports = window_nanmean(counts.new - counts.local, DAYS_PER_WEEK)

    after_first_day = np.arange(counts.dataset.days) > counts.first[:, None]

    def accumulate(original_totals: Array, daily: Array) -> Array:
        first_total = on_day(original_totals, counts.first)[:, None]
        added_since = np.cumsum(np.where(after_first_day, daily, 0), axis=-1)
        return np.where(in_series, first_total + added_since, np.nan)

    confirmed = accumulate(counts.confirmed, mean_incidence)
    return Pool(
        dataset=counts.dataset,
        confirmed=confirmed,
        recovered=counts.recovered,
        removed=confirmed - infectious,
        deaths=counts.deaths,
        imported=accumulate(counts.imported, mean_imports),
        reported=counts.reported,
        inferred=in_series,
        initial_active=np.zeros(len(counts.regions)),
        recovery_fault=counts.recovery_fault,
        source=counts,
        recent=np.where(in_series, recent_cases[:, margin_days:], np.nan),
    )
