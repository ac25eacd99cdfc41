"""Daily counts as the reports that they came in, and the weekday pattern of those."""

from dataclasses import dataclass, replace

import numpy as np

from vsir_core.arrays import Array, Mask, carry_forward, change, divide, lag, latest, loose_sum, run_length, window_sum
from vsir_core.counts.prepare import Counts, as_reported

# With this many cases a day, a zero is a closed office and not chance.
BUSY = 5
# No office stays closed for longer, so a longer silence is believed.
LONGEST_SILENCE = 7
PATTERN_WEEKS = 6
_BATCH_DAYS = 28


@dataclass(frozen=True)
class Reports:
    """Shaped (regions, days), and NaN on days without a report. No value uses a later day."""

    cases: Array  # since the report before
    days: Array  # how many days that covers
    exposure: Array  # the same, with each day counted by its weekday's usual share


def after_a_busy_report(new: Array) -> Mask:
    """Counts that dwindle to zero have ended, while those that drop to it are late."""
    return carry_forward(np.where(new > 0, new, np.nan)) >= BUSY


def silent_days(new: Array) -> Mask:
    """Zeros that stand for "no report"."""
    usual = divide(loose_sum(np.maximum(new, 0), 13), loose_sum(1.0 * np.isfinite(new), 13))
    return (new == 0) & (usual >= BUSY) & after_a_busy_report(new) & (run_length(new == 0) <= LONGEST_SILENCE)


def without_revisions(new: Array) -> Array:
    """A downward revision says nothing about its day, which gets the cases of a week before.

    Taking it from the days before would erase them, so that is done only where it undoes the day before.
    """
    following, its_share = lag(new, -1), np.fmax(lag(new, 6), 0)
    new = np.where((following < 0) & (new + following >= 0), np.maximum(new + following - its_share, 0), new)
    return np.where(new < 0, np.fmax(lag(new, 7), 0), new)


def weekday_factors(new: Array) -> Array:
    """Each day's expected cases over its week's mean, from the same weekday in earlier weeks.

    Factors shrink towards 1 as far as the scatter between those weeks could explain them.
    """
    new = np.maximum(new, 0)
    mean = lag(window_sum(new, 7), -3) / 7
    offset = np.nan_to_num(divide(new, mean) - 1)
    weight = np.nan_to_num(mean / (mean + BUSY))

    def past(values: Array) -> Array:
        return np.asarray(sum(lag(values, 7 * week, 0) for week in range(1, PATTERN_WEEKS + 1)))

    total = past(weight)
    pattern = divide(past(weight * offset), total, 0)
    scatter = divide(past(weight * offset**2), total, 0) - pattern**2
    weeks = divide(total**2, past(weight**2), 0)
    chance = divide(scatter, weeks - 1.001, np.nan)
    chance = np.where(np.isnan(chance), pattern**2 / 2, chance)
    signal = np.clip(1 - divide(loose_sum(chance, 6), loose_sum(pattern**2, 6), 1), 0, 1)
    return np.maximum(1 + signal * pattern, 0.02)


def as_reports(totals: Array, reported: Mask) -> Reports:
    """A missing or silent day is merged into the next report. A downward revision is no report of cases."""
    new = change(totals)
    made = reported & ~silent_days(new)
    before = lag(latest(made).astype(float), fill=-1).astype(np.intp)
    counted = made & (before >= 0)

    def since(cumulative: Array) -> Array:
        return np.where(counted, cumulative - np.take_along_axis(cumulative, np.maximum(before, 0), axis=-1), np.nan)

    cases = since(totals)
    days = np.where(counted, np.arange(totals.shape[-1]) - before, np.nan)
    exposure = since(np.cumsum(weekday_factors(new), axis=-1))
    return Reports(np.where(cases < 0, np.nan, cases), days, exposure)


def batches_as_weeks(counts: Counts) -> Counts:
    """Where cases have lately come on one weekday only, take the zeros between for days without a report."""
    days = counts.last[:, None] - np.arange(_BATCH_DAYS)
    new = np.where(days >= 0, np.take_along_axis(np.nan_to_num(counts.new), np.maximum(days, 0), axis=-1), 0)
    by_weekday = new.reshape(len(new), -1, 7).sum(axis=1)
    batched = (
        ((by_weekday > 0).sum(axis=-1) == 1)
        & ((new > 0).sum(axis=-1) >= np.minimum(counts.length // 7 - 1, 3))
        & (new[:, :7].sum(axis=-1) >= 7 * BUSY)
    )
    if not batched.any():
        return counts
    blank = batched[:, None] & (counts.new == 0)
    return as_reported(replace(counts.dataset, confirmed=np.where(blank, np.nan, counts.dataset.confirmed)))
