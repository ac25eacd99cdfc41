"""Shares, levels and monthly counts as one value for each week or month, on their own scale."""

from dataclasses import dataclass, replace

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index, carry_forward, divide, lag, window_nansum
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit, as_datetimes, as_ordinals

PERCENT = 100.0


@dataclass(frozen=True, eq=False)
class PeriodValues:
    """The values of consecutive weeks or months, up to the dataset's last report.

    Attributes
    ----------
    values
        Shaped (regions, periods), and NaN where there is none. Daily shares and levels give each week's mean.
    ends
        Each period's last day, as a column of the dataset.
    out_of
        The denominators, in the shape of `values`, and NaN where unknown.
    """

    values: Array
    ends: Index
    out_of: Array

    @property
    def latest(self) -> Array:
        """Each region's last value, or NaN if it has none."""
        return carry_forward(self.values)[:, -1]


def is_modelled_by_period(dataset: Dataset) -> bool:
    """Tell the data that cannot be spread over days as new cases.

    Parameters
    ----------
    dataset
        Any data.

    Returns
    -------
    bool
        True of shares, levels and monthly counts.
    """
    return dataset.subject.measure is not Measure.COUNT or dataset.unit is Unit.MONTH


def step_of(dataset: Dataset) -> Unit:
    """Give the period in which a dataset is forecast.

    Parameters
    ----------
    dataset
        Any data.

    Returns
    -------
    Unit
        Months for monthly data, and otherwise weeks.
    """
    return Unit.MONTH if dataset.unit is Unit.MONTH else Unit.WEEK


def with_unit_of(whole: Dataset, part: Dataset) -> Dataset:
    """Let a part of a dataset keep the unit of the whole, which its own few reports might not show.

    Parameters
    ----------
    whole
        The dataset.
    part
        Some of its regions or days.

    Returns
    -------
    Dataset
        The part, with that unit in its subject.
    """
    return replace(part, subject=replace(part.subject, unit=whole.unit))


def ends_after(dataset: Dataset, last_day: int, steps: Index) -> Index:
    """Find the last days of later weeks or months.

    Parameters
    ----------
    dataset
        The data, whose `step_of` is the period.
    last_day
        The column on which a period ends.
    steps
        How many periods later.

    Returns
    -------
    Index
        Columns of the dataset, which may lie beyond it, in the shape of `steps`.
    """
    if step_of(dataset) is Unit.WEEK:
        return last_day + DAYS_PER_WEEK * steps
    first_day = dataset.start.toordinal()
    month = as_datetimes(np.array(first_day + last_day)).astype("datetime64[M]")
    return as_ordinals(month + steps + 1) - 1 - first_day


def values_by_day(dataset: Dataset) -> tuple[Array, Array]:
    """Give, for each day, the value of the week or month that ends on it.

    Parameters
    ----------
    dataset
        Data that `is_modelled_by_period`.

    Returns
    -------
    values, out_of
        Each shaped (regions, days), and NaN where no such period ends or is known.
    """
    out_of = np.full(dataset.confirmed.shape, np.nan) if dataset.out_of is None else dataset.out_of
    if dataset.values is None:
        return _new_counts(dataset), out_of
    if dataset.unit is Unit.DAY:
        return _weekly_means(dataset.values, out_of)
    return dataset.values, out_of


def period_values(dataset: Dataset) -> PeriodValues:
    """Take the value of each week or month.

    Parameters
    ----------
    dataset
        Data that `is_modelled_by_period`.

    Returns
    -------
    PeriodValues
        At least one period. The weeks of daily values are counted back from the last report.
    """
    ends = dataset.period_ends
    if not len(ends):
        ends = np.array([dataset.days - 1])
    if dataset.unit is Unit.DAY:
        ends = ends[::-DAYS_PER_WEEK][::-1]
    values, out_of = values_by_day(dataset)
    return PeriodValues(values[:, ends], ends, out_of[:, ends])


def value_range(dataset: Dataset) -> tuple[float, float]:
    """Give the lowest and the highest value that is possible.

    Parameters
    ----------
    dataset
        Any data.

    Returns
    -------
    tuple of float
        0 to 100 for shares. Anything else has no upper limit, and a level that has been negative has no lower one.
    """
    if dataset.subject.measure is Measure.SHARE:
        return 0.0, PERCENT
    if dataset.values is not None and (dataset.values < 0).any():
        return -np.inf, np.inf
    return 0.0, np.inf


def _new_counts(dataset: Dataset) -> Array:
    ends = dataset.period_ends
    totals = dataset.confirmed[:, ends]
    # A running total after a gap holds the cases of several periods, and the first may be of any age.
    total_before = lag(totals)
    if dataset.from_new_counts:
        total_before = np.nan_to_num(lag(carry_forward(totals)))
    by_day = np.full(dataset.confirmed.shape, np.nan)
    by_day[:, ends] = np.maximum(totals - total_before, 0)
    return by_day


def _weekly_means(values: Array, out_of: Array) -> tuple[Array, Array]:
    """Days are weighed by their denominators in the regions that have one for every value."""
    is_known = ~np.isnan(values)
    has_denominators = (~is_known | ~np.isnan(out_of)).all(axis=-1, keepdims=True)
    weights = np.where(is_known, np.where(has_denominators, out_of, 1.0), 0.0)
    total_weight = window_nansum(weights, before=DAYS_PER_WEEK - 1)
    means = divide(window_nansum(weights * values, before=DAYS_PER_WEEK - 1), total_weight)
    return means, np.where(has_denominators, total_weight, np.nan)
