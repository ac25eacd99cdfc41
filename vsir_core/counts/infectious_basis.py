"""Who counts as infectious on each day: the reported active cases, or the cases of the last D days.

R = beta D has its threshold at 1 only if the infectious stay so for D days. The active cases, which are those "on the
books", do where their mean stay is near D. They nearly do in a young outbreak, the setting of Sun et al. (2020).
"""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import (
    DAYS_PER_WEEK,
    Array,
    Mask,
    change,
    divide,
    ever_true,
    lag,
    last_true_day,
    next_true_day,
    on_day,
    window_nanmean,
    window_nansum,
)
from vsir_core.counts.prepare import Counts
from vsir_core.counts.recoveries import recovery_symptoms
from vsir_core.settings import Settings

_CHANGE_OVER_DAYS = 14

# An outbreak is young for the shorter of these. The paper's longest series has 41 days, and a faster disease grows
# old sooner.
_YOUNG_DAYS = 42
_YOUNG_DURATIONS = 3
# It has settled, and is young no more, once so many weeks in a row have enough cases and lie within this ratio.
_SETTLED_WEEKS = 4
_SETTLED_MIN_WEEKLY_CASES = 50
_SETTLED_MAX_RATIO = 1.25

# No outbreak is first reported with this many cases in a day, or with this many already closed.
_MID_OUTBREAK_DAILY_CASES = 500
_MID_OUTBREAK_CLOSED_CASES = 100
# A first total that grows by this factor within a week was one day's cases.
_ONE_DAY_TOTAL_FACTOR = 4

# This many cases on a day, after two days with none, are a batch.
_MIN_BATCH_CASES = 30

_STAY_WINDOW_DAYS = 28
# The active cases have full weight while their stay is within the first share of D, and none beyond the second.
# At full weight R errs by at most the first share.
_STAY_ERROR_AT_FULL_WEIGHT = 0.04
_STAY_ERROR_AT_NO_WEIGHT = 0.10


@dataclass(frozen=True)
class Basis:
    """What R rests on. Each attribute is shaped (regions, days).

    Under `recoveries="auto"`, each day's values follow from the days up to it.

    Attributes
    ----------
    paper
        The weight in R of the paper's own estimate, which uses the reported recoveries, from 0 to 1.
    on_books
        In the remainder of R, the weight of the reported active cases against the cases of the last D days,
        from 0 to 1.
    stay
        The days for which a case has lately stayed active, or NaN where that is unknown.
    """

    paper: Array
    on_books: Array
    stay: Array

    @property
    def reported(self) -> Array:
        """The share of R that rests on reported recoveries."""
        return self.paper + (1 - self.paper) * self.on_books


def choose_basis(counts: Counts, settings: Settings) -> Basis:
    """Decide for each region and day how far R rests on the reported recoveries.

    Parameters
    ----------
    counts
        The series with their recoveries as reported, before any are inferred.
    settings
        `recoveries` fixes the basis or leaves it to the data. D and the disease matter in the second case.

    Returns
    -------
    Basis
        The weights, and the stay that they were judged by.
    """
    shape = counts.confirmed.shape
    has_recoveries = ever_true(np.isfinite(counts.dataset.recovered))
    stay = np.where(has_recoveries, _mean_stay(counts), np.nan)
    if settings.recoveries == "reported":
        return Basis(paper=np.ones(shape), on_books=np.zeros(shape), stay=stay)
    if settings.recoveries == "duration":
        return Basis(paper=np.zeros(shape), on_books=np.zeros(shape), stay=stay)

    in_series = np.isfinite(counts.confirmed)
    symptoms = recovery_symptoms(counts.confirmed, counts.recovered, counts.closed)
    believable = has_recoveries & ~ever_true(symptoms.reset | symptoms.excess)

    # The paper's estimate fades as an outbreak ages, but ends at once where the data rules it out.
    young = _is_young(counts, settings) & ~ever_true(symptoms.frozen)
    suits_the_paper = believable & _is_reported_daily(counts) & ~_began_mid_outbreak(counts)
    paper = np.where(suits_the_paper, _change_over(young.astype(float), in_series), 0.0)

    stay_weight = _weight_of_stay(stay, settings.duration)
    on_books = np.where(believable, _change_over(stay_weight, in_series), 0.0)
    return Basis(paper=paper, on_books=on_books, stay=stay)


def _change_over(weight: Array, in_series: Mask) -> Array:
    """The mean weight of the last two weeks, so that a change of basis makes no step in R."""
    return window_nanmean(np.where(in_series, weight, np.nan), _CHANGE_OVER_DAYS, fill=0)


def _is_young(counts: Counts, settings: Settings) -> Mask:
    age_days = np.arange(counts.dataset.days) - counts.first[:, None]
    young_days = min(_YOUNG_DAYS, _YOUNG_DURATIONS * settings.preset.duration)

    weekly_cases = change(counts.confirmed, DAYS_PER_WEEK)
    last_weeks = np.array([lag(weekly_cases, DAYS_PER_WEEK * weeks_back) for weeks_back in range(_SETTLED_WEEKS)])
    lowest_week = last_weeks.min(axis=0)
    highest_week = last_weeks.max(axis=0)
    settled = (lowest_week >= _SETTLED_MIN_WEEKLY_CASES) & (highest_week <= _SETTLED_MAX_RATIO * lowest_week)
    return (age_days < young_days) & ~ever_true(settled)


def _began_mid_outbreak(counts: Counts) -> Mask:
    """Whether the file is known, by each day, to be an extract from an older outbreak."""
    first_total = on_day(counts.confirmed, counts.first)[:, None]
    first_removed = on_day(counts.removed, counts.first)[:, None]
    in_first_week = np.arange(counts.dataset.days) <= counts.first[:, None] + DAYS_PER_WEEK
    was_one_days_cases = in_first_week & (counts.confirmed >= _ONE_DAY_TOTAL_FACTOR * first_total)
    opened_with_many_cases = was_one_days_cases & (first_total >= _MID_OUTBREAK_DAILY_CASES)
    opened_with_many_closed = first_removed >= _MID_OUTBREAK_CLOSED_CASES
    return ever_true(opened_with_many_cases | opened_with_many_closed)


def _is_reported_daily(counts: Counts) -> Mask:
    """Whether reports have so far come every day, and not by the week or in batches after closed days."""
    days_between_reports = next_true_day(counts.reported) - last_true_day(counts.reported)
    weekly = days_between_reports >= DAYS_PER_WEEK
    batch = (counts.new >= _MIN_BATCH_CASES) & (lag(counts.new, 1) == 0) & (lag(counts.new, 2) == 0)
    repeated_batches = batch.cumsum(axis=-1) > 1
    return ~ever_true(np.isfinite(counts.confirmed) & (weekly | repeated_batches))


def _mean_stay(counts: Counts) -> Array:
    """The days for which a case stays active: active cases over daily removals (Little's law), over whole weeks."""
    case_days = window_nansum(lag(counts.active), before=_STAY_WINDOW_DAYS - 1)
    removals = window_nansum(change(counts.removed), before=_STAY_WINDOW_DAYS - 1)
    return divide(case_days, removals)


def _weight_of_stay(stay: Array, duration: float) -> Array:
    """How near the stay is to D, from 0 to 1."""
    relative_error = np.abs(stay / duration - 1)
    nearness = (_STAY_ERROR_AT_NO_WEIGHT - relative_error) / (_STAY_ERROR_AT_NO_WEIGHT - _STAY_ERROR_AT_FULL_WEIGHT)
    nearness = np.nan_to_num(np.clip(nearness, 0, 1))
    if not nearness.any():
        return nearness
    # The worst day of the last two weeks counts, since a stay may just be passing through D.
    worst = nearness
    for days_back in range(1, _CHANGE_OVER_DAYS):
        worst = np.minimum(worst, lag(nearness, days_back, fill=0))
    return worst
