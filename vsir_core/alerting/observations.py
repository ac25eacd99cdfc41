"""A disease's values in the one form that alerts are judged in: cases and exposure, by week or by month."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from vsir_core.arrays import (
    DAYS_PER_WEEK,
    Array,
    Index,
    Mask,
    carry_forward,
    divide,
    ever_true,
    lag,
    window_nansum,
)
from vsir_core.counts.period_values import PERCENT
from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit

# A level has no natural unit, so its first value above zero counts as this many cases.
_CASES_IN_FIRST_LEVEL = 100.0
# A week of daily values is whole if it has as many days as any of this many weeks before it.
_WEEKS_TO_COMPARE_DAYS = 4
# Running totals that are further apart than this say too little about the last seven days.
_LONGEST_SPAN_DAYS = 14


@dataclass(frozen=True, eq=False)
class Observations:
    """What is judged. The arrays are shaped (series, periods), and no period's entry depends on a later one.

    Attributes
    ----------
    unit
        Weeks or months. Daily data has a week that ends on each day, until `every` picks consecutive ones.
    highest
        The highest value that is possible.
    starts, ends
        The first and last day of each period, as ordinals.
    values
        On the file's own scale, and NaN where there is none.
    cases_per_value
        Turns a value into cases: 1 for a count, and a hundredth of the denominator for a share.
    exposure
        What the cases are expected to be in proportion to, such as tests, or the days of a month.
    is_counted
        Whether the cases are real ones, which have at least the noise of a count. Shaped (series, periods).
    is_whole
        Where the value covers its whole period.
    is_excluded
        The periods that the user left out of the baseline, shaped (periods,).
    """

    unit: Unit
    highest: float
    starts: Index
    ends: Index
    values: Array
    cases_per_value: Array
    exposure: Array
    is_counted: Mask
    is_whole: Mask
    is_excluded: Mask

    @property
    def cases(self) -> Array:
        """The values as cases. A correction that takes a period below zero leaves it with none."""
        return np.maximum(self.values, 0) * self.cases_per_value

    @property
    def is_of_cases(self) -> Mask:
        """Where the values are cases themselves, and neither shares nor levels."""
        return self.is_counted & (self.highest == np.inf)

    @property
    def baseline_cases(self) -> Array:
        """The cases that later periods may learn from, and NaN elsewhere."""
        return np.where(self.is_whole & ~self.is_excluded, self.cases, np.nan)

    def as_values(self, cases: Array, periods: Index) -> Array:
        """Turn the cases of some periods back into values on the file's own scale."""
        return np.minimum(cases / self.cases_per_value[:, periods], self.highest)

    def every(self, stride: int, through: int) -> "Observations":
        """Keep the periods that follow each other without overlap, up to a certain one.

        Parameters
        ----------
        stride
            7 for daily data, and otherwise 1.
        through
            The last period to keep.

        Returns
        -------
        Observations
            Those periods. Period `through` becomes period `through // stride`.
        """
        kept = slice(through % stride, through + 1, stride)
        arrays: dict[str, Any] = {name: part[..., kept] for name, part in vars(self).items() if np.ndim(part)}
        return replace(self, **arrays)

    def extended(self, weeks: int) -> "Observations":
        """Add weeks that have no value yet, and the exposure of the last."""
        known = len(self.ends)
        positions = np.arange(known + weeks)
        kept = np.minimum(positions, known - 1)
        arrays: dict[str, Any] = {name: part[..., kept] for name, part in vars(self).items() if np.ndim(part)}
        arrays["values"][:, known:] = np.nan
        for name in ("starts", "ends"):
            arrays[name] += DAYS_PER_WEEK * (positions - kept)
        return replace(self, **arrays)


def stride_of(disease: DiseaseSeries) -> int:
    """Say how many of a disease's periods make one that is judged: 7 for days, and otherwise 1."""
    return DAYS_PER_WEEK if disease.unit is Unit.DAY else 1


def observe(disease: DiseaseSeries, exclude: Sequence[tuple[date, date]] = ()) -> Observations:
    """Bring a disease's series into the form that is judged.

    Parameters
    ----------
    disease
        Counts, shares or levels, by day, week or month.
    exclude
        The first and last day of each span to leave out of the baseline.

    Returns
    -------
    Observations
        A period for each of the disease's. A day stands for the seven days that end on it, which evens out weekdays.
    """
    out_of = np.full(disease.values.shape, np.nan) if disease.out_of is None else disease.out_of
    out_of = np.where(out_of > 0, out_of, np.nan)
    ends = disease.ends
    if disease.unit is Unit.DAY:
        unit = Unit.WEEK
        starts = ends - DAYS_PER_WEEK + 1
        values, out_of, is_whole = _seven_days(disease, out_of)
    else:
        unit = disease.unit
        starts = unit.starts(ends)
        values = np.where(_periods_covered(disease) == 1, disease.values, np.nan)
        is_whole = ~np.isnan(values)

    # A period that lacks its denominator is taken to have had the one before.
    has_denominator = ever_true(~np.isnan(out_of))
    out_of = carry_forward(out_of) if has_denominator.any() else out_of
    exposure = np.where(has_denominator, out_of / _first_positive(out_of), 1.0)
    cases_per_value = np.ones(values.shape)
    is_counted = np.ones(values.shape, dtype=bool)
    if disease.measure is not Measure.COUNT:
        is_counted = has_denominator & (disease.measure is Measure.SHARE)
        cases_per_value = np.where(is_counted, out_of / PERCENT, _CASES_IN_FIRST_LEVEL / _first_positive(values))
        # Only a count of cases grows with its denominator, so the rate of cases is always the value itself.
        exposure = cases_per_value / cases_per_value[:, :1]
    elif unit is Unit.MONTH:
        exposure = np.where(has_denominator, exposure, (ends - starts + 1) / unit.days)

    is_excluded = np.zeros(len(ends), dtype=bool)
    for first, last in exclude:
        is_excluded |= (ends >= first.toordinal()) & (starts <= last.toordinal())
    highest = PERCENT if disease.measure is Measure.SHARE else np.inf
    return Observations(
        unit, highest, starts, ends, values, cases_per_value, exposure, is_counted, is_whole, is_excluded
    )


def _first_positive(values: Array) -> Array:
    """Shaped (series, 1), and 1 for a series that has none."""
    is_positive = values > 0
    first = np.take_along_axis(values, is_positive.argmax(axis=-1, keepdims=True), axis=-1)
    return np.where(is_positive.any(axis=-1, keepdims=True), first, 1.0)


def _periods_covered(disease: DiseaseSeries) -> Array:
    """How many periods each value holds. A running total reaches back over a gap, and the first is of any age."""
    is_reported = ~np.isnan(disease.values)
    if not disease.from_totals:
        return 1.0 * is_reported
    position = np.where(is_reported, np.arange(len(disease.ends)), np.nan)
    return np.nan_to_num(position - lag(carry_forward(position)))


def _seven_days(disease: DiseaseSeries, out_of: Array) -> tuple[Array, Array, Mask]:
    """The value and the denominator of the seven days up to each day, and whether none of those days is missing."""

    def weekly_sum(daily: Array) -> Array:
        return window_nansum(daily, before=DAYS_PER_WEEK - 1)

    covered = _periods_covered(disease)
    days = weekly_sum(covered)
    daily = np.where(covered > 0, disease.values, np.nan)
    weekly_out_of = np.full(daily.shape, np.nan)
    if disease.out_of is not None:
        all_have_one = weekly_sum(1.0 * ((covered > 0) & np.isnan(out_of))) == 0
        weekly_out_of = np.where(all_have_one & (days > 0), weekly_sum(covered * out_of), np.nan)

    if disease.measure is Measure.COUNT:
        values = weekly_sum(daily) * DAYS_PER_WEEK / np.maximum(days, DAYS_PER_WEEK)
        # Offices that never report at weekends have whole weeks of five days.
        days_before = [lag(days, weeks * DAYS_PER_WEEK, fill=0) for weeks in range(_WEEKS_TO_COMPARE_DAYS + 1)]
        is_whole = days >= np.minimum(np.maximum.reduce(days_before), DAYS_PER_WEEK)
    else:
        weighted_mean = divide(weekly_sum(daily * out_of), weekly_out_of)
        values = np.where(np.isnan(weighted_mean), divide(weekly_sum(daily), days), weighted_mean)
        is_whole = days > 0

    has_begun = lag(1.0 * ever_true(covered > 0), DAYS_PER_WEEK - 1, fill=0) > 0
    is_known = has_begun & (days > 0) & (days <= _LONGEST_SPAN_DAYS)
    return np.where(is_known, values, np.nan), weekly_out_of, is_whole & is_known
