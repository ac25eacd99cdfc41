"""The cases of the last D days as the infectious, with the days of the week evened out."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from vsir_core.arrays import Array, change, divide, loose_sum, on_day, window_dot, window_sum
from vsir_core.counts.beginnings import beginning, with_earlier_days
from vsir_core.counts.prepare import Counts, corrected_cases, never_falling
from vsir_core.counts.reporting_pattern import without_revisions


@dataclass(frozen=True, eq=False)
class Pool(Counts):
    """Counts in which each day has the mean of the week that ends on it. That cancels any weekly pattern."""

    source: Counts  # as they were before
    recent: Array  # the cases of the last D days, not evened


def duration_weights(duration: float) -> Array:
    """How infectious each of the last days' cases are, oldest first. A fractional D takes part of a day."""
    return np.minimum(duration - np.arange(ceil(duration))[::-1], 1.0)


def _week_mean(values: Array) -> Array:
    return divide(loose_sum(values, 6), loose_sum(1.0 * np.isfinite(values), 6))


def pool_by_duration(counts: Counts, duration: float, on_books: Array) -> Pool:
    """`on_books` is the share of the infectious to take from the reported active cases instead."""
    weights, inside = duration_weights(duration), np.isfinite(counts.confirmed)
    earlier = len(weights) + 7
    totals = corrected_cases(counts.dataset)
    daily = with_earlier_days(
        without_revisions(change(totals)), beginning(counts.dataset, never_falling(totals)), earlier
    )
    recent = window_dot(daily, weights)
    infectious = window_sum(recent, 7)[:, earlier:] / 7
    if on_books.any():
        infectious += on_books * np.nan_to_num(_week_mean(counts.active) - infectious)

    def running(first: Array, later: Array) -> Array:
        after_first = np.arange(inside.shape[-1]) > counts.first[:, None]
        return np.where(inside, first[:, None] + np.cumsum(np.where(after_first, later, 0), axis=-1), np.nan)

    confirmed = running(on_day(counts.confirmed, counts.first), window_sum(daily, 7)[:, earlier:] / 7)
    imported = running(on_day(counts.imported, counts.first), _week_mean(counts.new - counts.local))
    return Pool(
        dataset=counts.dataset,
        confirmed=confirmed,
        recovered=counts.recovered,
        removed=confirmed - infectious,
        deaths=counts.deaths,
        imported=imported,
        reported=counts.reported,
        inferred=inside,
        earlier=np.zeros(len(inside)),
        recovery_fault=counts.recovery_fault,
        source=counts,
        recent=np.where(inside, recent[:, earlier:], np.nan),
    )
