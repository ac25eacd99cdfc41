"""Series that begin mid-outbreak, and the cases that came before them.

The first count of an extract is a day's cases, or all there ever were. Taken for the whole past, it would show
weeks of false growth or decline. The incidence of the first two weeks is a better guide to what came before.
"""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index, Mask, next_true_day, on_day
from vsir_core.datasets.dataset import Dataset

# Shorter halves of the opening period say too little about incidence and growth.
_MIN_HALF_DAYS = 3

# The active cases at the start are estimated from this incidence on, in cases a day.
_MIN_INCIDENCE_TO_CORRECT = 10
# That estimate replaces the first total only if they differ by this factor.
_MISMATCH_FACTOR = 3
# The estimate has no bound as the decline nears the removal rate 1/D, so it is held to this share of that rate.
_MAX_DECLINE_OVER_REMOVAL_RATE = 0.7

# A series is extended backwards from a first total of this size, or from this incidence in cases a day.
_MIN_FIRST_TOTAL_TO_EXTEND = 50
_MIN_INCIDENCE_TO_EXTEND = 5
# Going back, an early decline is followed only to this growth rate per day, or it would imply a huge past.
_MIN_GROWTH_TO_EXTEND = -0.05


@dataclass(frozen=True)
class Beginning:
    """How each region's series opens. The opening period is the two weeks after its first case, in two halves.

    Every attribute is shaped (regions,).

    Attributes
    ----------
    first_day
        The first day with a case, or the number of days if there is none.
    first_total
        The cumulative cases on that day, or NaN.
    half_days
        The days in each half: 7, or fewer in a short series.
    incidence
        The cases a day in the first half.
    growth
        The growth rate per day from the first half to the second.
    days_without_cases
        The days from the first report to the first case.
    """

    first_day: Index
    first_total: Array
    half_days: Index
    incidence: Array
    growth: Array
    days_without_cases: Index


def describe_beginning(dataset: Dataset, confirmed: Array) -> Beginning:
    """Measure the incidence and growth with which each series opens.

    Parameters
    ----------
    dataset
        The counts as reported, which show when reporting began.
    confirmed
        Its cumulative cases, shaped (regions, days). They never fall, and are NaN before the first case.

    Returns
    -------
    Beginning
        One value of each kind for each region.
    """
    first_day = next_true_day(~np.isnan(confirmed))[:, 0]
    first_report_day = next_true_day(~np.isnan(dataset.confirmed))[:, 0]
    days_after_first = np.isfinite(confirmed).sum(axis=-1) - 1
    half_days = np.clip(days_after_first // 2, 1, DAYS_PER_WEEK)

    first_total = on_day(confirmed, first_day)
    middle_total = on_day(confirmed, first_day + half_days)
    last_total = on_day(confirmed, first_day + 2 * half_days)
    first_half_cases = middle_total - first_total
    second_half_cases = last_total - middle_total
    return Beginning(
        first_day=first_day,
        first_total=first_total,
        half_days=half_days,
        incidence=first_half_cases / half_days,
        growth=np.log((second_half_cases + 1) / (first_half_cases + 1)) / half_days,
        days_without_cases=first_day - first_report_day,
    )


def initial_active_correction(dataset: Dataset, confirmed: Array, duration: float) -> Array:
    """Estimate how far the first total is from the cases then active, in a series that starts mid-outbreak.

    Under I(t+1) = (1 - 1/D) I(t) + new cases, steady growth at the rate g gives I = incidence / (e^g - 1 + 1/D).

    Parameters
    ----------
    dataset
        The counts as reported.
    confirmed
        Its cumulative cases, shaped (regions, days). They never fall, and are NaN before the first case.
    duration
        The infectious duration D, in days.

    Returns
    -------
    Array
        The active cases less the first total, shaped (regions,). It is positive where cases from before the series
        were active, negative where the first total holds closed cases, and 0 where that total can stand.
    """
    start = describe_beginning(dataset, confirmed)
    growth = np.maximum(start.growth, -_MAX_DECLINE_OVER_REMOVAL_RATE / duration)
    # The mean incidence of the first half belongs to its middle.
    initial_incidence = start.incidence * np.exp(-growth * (start.half_days - 1) / 2)
    active = initial_incidence / (np.expm1(growth) + 1 / duration)

    mid_outbreak = (
        (start.incidence >= _MIN_INCIDENCE_TO_CORRECT)
        & (start.half_days >= _MIN_HALF_DAYS)
        & (start.days_without_cases == 0)
    )
    # The first of a file's new counts holds no earlier cases, so any shortfall is believed.
    shortfall_factor = 1 if dataset.from_new_counts else _MISMATCH_FACTOR
    total_too_small = active > shortfall_factor * start.first_total
    total_too_large = _MISMATCH_FACTOR * active < start.first_total
    return np.where(mid_outbreak & (total_too_small | total_too_large), active - start.first_total, 0)


def extend_backwards(new: Array, start: Beginning, days: int) -> Array:
    """Add the days before a series.

    An outbreak seen from its start has its first total on its first day, and nothing before. Any other has
    its first week repeated backwards at its early growth, which keeps the weekday pattern.

    Parameters
    ----------
    new
        Daily cases, shaped (regions, days of the dataset). They are NaN up to and including the day of the first case.
    start
        How those series open.
    days
        How many days to add.

    Returns
    -------
    Array
        Daily cases from `days` before the dataset to its end. They are never NaN.
    """
    extended = np.pad(np.nan_to_num(new), [(0, 0), (days, 0)])
    with_cases = np.flatnonzero(np.isfinite(start.first_total))
    extended[with_cases, days + start.first_day[with_cases]] = start.first_total[with_cases]

    rows = np.flatnonzero(may_have_earlier_cases(start))
    days_back = np.arange(days + 1)
    earlier_days = days + start.first_day[rows, None] - days_back
    weeks_back = days_back // DAYS_PER_WEEK + 1

    # Each earlier day copies its weekday in the first week, or the mean incidence if that week is not whole.
    same_weekday = np.minimum(earlier_days + DAYS_PER_WEEK * weeks_back, extended.shape[1] - 1)
    weekday_cases = np.maximum(extended[rows[:, None], same_weekday], 0)
    has_whole_week = np.isfinite(on_day(new, start.first_day + DAYS_PER_WEEK))
    copied_cases = np.where(has_whole_week[rows, None], weekday_cases, start.incidence[rows, None])

    # Halves shorter than a week differ by their weekdays, so their growth counts only in part.
    growth = np.maximum(start.growth * start.half_days / DAYS_PER_WEEK, _MIN_GROWTH_TO_EXTEND)
    extended[rows[:, None], earlier_days] = copied_cases * np.exp(-DAYS_PER_WEEK * weeks_back * growth[rows, None])
    return extended


def may_have_earlier_cases(start: Beginning) -> Mask:
    """Tell the series that `extend_backwards` takes to begin mid-outbreak."""
    # A few zeros at first may be days on which the office was closed.
    opens_with_cases = start.days_without_cases < DAYS_PER_WEEK
    is_large = (start.incidence >= _MIN_INCIDENCE_TO_EXTEND) | (start.first_total >= _MIN_FIRST_TOTAL_TO_EXTEND)
    return opens_with_cases & is_large & (start.half_days >= _MIN_HALF_DAYS)
