"""From a dataset to its last periods: as they were reported, and as the trend takes them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index, Mask, divide, interpolate, last_true_day, next_true_day
from vsir_core.counts.gaps import restore_lost_cases
from vsir_core.counts.late.completion import VARIANT_SCORES
from vsir_core.counts.series import RECENT_PERIODS, Series, as_weeks, ending_at, mean_of_known
from vsir_core.counts.spikes import spread_spike
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.suppression import is_small
from vsir_core.datasets.units import Unit
from vsir_core.datasets.views import periods_of
from vsir_core.estimators.method import FEW_CASES

# A level that is never zero has no counting noise to speak of: its grain is this share of its lowest value.
_FINE_GRAIN = 0.001


@dataclass(frozen=True, eq=False)
class Recent:
    """The last half year of days or weeks, or the last two years of months. Arrays are shaped (regions, periods).

    Attributes
    ----------
    dataset
        What was known on the day.
    completed
        The same, with its incomplete last days nowcast or left out.
    """

    dataset: Dataset
    completed: Dataset

    @cached_property
    def history(self) -> DiseaseSeries:
        """Every period of the dataset, as reported."""
        return periods_of(self.dataset, with_companions=False).diseases[0]

    @property
    def is_daily(self) -> bool:
        """Whether the periods are days."""
        return self.history.unit is Unit.DAY

    @property
    def is_count(self) -> bool:
        """Whether the values are cases."""
        return self.history.measure is Measure.COUNT

    @property
    def unit(self) -> Unit:
        """The periods that are compared: weeks, also in daily data, or months."""
        return Unit.WEEK if self.is_daily else self.history.unit

    @property
    def step(self) -> int:
        """The number of columns in one `unit`."""
        return DAYS_PER_WEEK if self.is_daily else 1

    @cached_property
    def ends(self) -> Index:
        """The last day of each period, as an ordinal. Those from before the data are counted back evenly."""
        ends = self.history.ends[-RECENT_PERIODS * self.step :]
        periods_before = np.arange(RECENT_PERIODS * self.step - len(ends), 0, -1)
        if self.unit is Unit.MONTH:
            first_month = np.datetime64(date.fromordinal(ends[0]), "M")
            next_firsts = (first_month - periods_before + 1).astype("datetime64[D]").tolist()
            return np.array([*(day.toordinal() - 1 for day in next_firsts), *ends])
        return np.concatenate([ends[0] - periods_before * int(self.history.unit.days), ends])

    @cached_property
    def reported(self) -> Array:
        """Each period's value as reported, or NaN."""
        return self._last_periods(self.history.values)

    @cached_property
    def out_of(self) -> Array | None:
        """Each period's denominator, if the data has any."""
        return None if self.history.out_of is None else self._last_periods(self.history.out_of)

    @cached_property
    def last_report(self) -> Index:
        """Each region's last period with a report, or -1."""
        return last_true_day(~np.isnan(self.reported))[:, -1]

    @cached_property
    def has_value(self) -> Mask:
        """Where a period has a report of its own that was not left out as incomplete."""
        if not self.is_count:
            return ~np.isnan(self.reported)
        return ~np.isnan(self._on_ends(self.completed, self.completed.confirmed))

    @cached_property
    def last_shown(self) -> Index:
        """The column on which each region's last period ends. In daily data that may be a few days early."""
        last_column = len(self.ends) - 1
        return np.where(last_column - self.last_report < self.step, self.last_report, last_column)

    @cached_property
    def last_two(self) -> Array:
        """The previous and the last period as reported, shaped (regions, 2). NaN is withheld or missing."""
        values = self.reported
        if self.is_count and self.is_daily:
            values = self._days_as_reported()
        elif self.is_count and self.history.from_totals:
            # A total after a gap holds the cases of several periods.
            values = np.where(np.isnan(np.roll(values, 1, axis=-1)), np.nan, values)
        withheld: Array = np.zeros(values.shape)
        if self.history.withheld is not None:
            withheld = self._last_periods(1.0 * self.history.withheld)

        def last_two_of(by_period: Array) -> Array:
            return ending_at(by_period, self.last_shown)[:, -2 * self.step :].reshape(-1, 2, self.step)

        if self.is_count:
            shown = np.round(last_two_of(values).sum(axis=-1), 0 if self.is_daily else 6)
        elif self.is_daily and self.out_of is not None:
            weights = last_two_of(np.where(np.isnan(values), np.nan, self.out_of))
            shown = divide(np.nansum(last_two_of(values) * weights, axis=-1), np.nansum(weights, axis=-1))
        else:
            shown = mean_of_known(last_two_of(values))[..., 0]
        if self.is_count and (limit := self.completed.subject.suppressed):
            # A sum with stand-ins in it gives nothing away, so only a small one is kept back.
            return np.where(is_small(shown, limit), np.nan, np.round(shown))
        return np.where((last_two_of(withheld) == 1).any(axis=-1), np.nan, shown)

    def series(self) -> Series:
        """Give the values for the trend: completed, with gaps filled, and months all of one length."""
        if not self.is_count:
            return self._shares_or_levels()
        counts = self._new_cases(self._corrected_totals())
        series = Series(counts, np.ones(counts.shape), self._nowcast_doubt(counts))
        if self.unit is Unit.MONTH:
            return series.per(np.diff(self.ends, prepend=self.ends[0] - Unit.MONTH.days) / Unit.MONTH.days)
        return series

    def still_to_come(self) -> Array:
        """Give the cases that a nowcast adds to each region's last week or month."""
        completion = self.completed.completion
        if not completion:
            return np.zeros(len(self.reported))
        added = np.nan_to_num(self._on_ends(self.completed, self.completed.confirmed - completion.reported))
        return np.asarray(added[:, -1] - added[:, -1 - self.step])

    def by_unit(self, by_period: Array) -> Array:
        """Add up days to weeks that end on the last column. Weeks and months stay as they are."""
        return np.nansum(as_weeks(by_period), axis=-1) if self.is_daily else np.nan_to_num(by_period)

    def _last_periods(self, values: Array) -> Array:
        values = values[:, -len(self.ends) :]
        return np.pad(values, [(0, 0), (len(self.ends) - values.shape[-1], 0)], constant_values=np.nan)

    def _on_ends(self, dataset: Dataset, by_day: Array) -> Array:
        days = self.ends - dataset.start.toordinal()
        return np.where(days >= 0, by_day[:, np.maximum(days, 0)], np.nan)

    def _cut(self, dataset: Dataset) -> Dataset:
        """Only the recent days of `confirmed`, so that a long history costs nothing."""
        first_day = max(int(self.ends[0]) - dataset.start.toordinal(), 0)
        return replace(dataset, start=dataset.date_of(first_day), confirmed=dataset.confirmed[:, first_day:])

    def _corrected_totals(self) -> Array:
        dataset = self._cut(self.completed)
        totals = restore_lost_cases(dataset).confirmed
        if not self.is_daily:
            return self._on_ends(dataset, totals)
        totals = np.copy(interpolate(totals))
        for region, day in sorted(dataset.spikes):
            if day > dataset.start:
                row = dataset.rows[region]
                totals[row] = spread_spike(totals[row], dataset.index_of(day))
        return self._on_ends(dataset, totals)

    def _new_cases(self, totals: Array) -> Array:
        """The differences of running totals. A first total may be of any age, unless it was itself a new count."""
        new = np.diff(interpolate(totals), prepend=np.nan)
        if self.history.from_totals:
            return new
        is_first = ~np.isnan(totals) & np.isnan(new)
        return np.where(is_first, self.reported, new)

    def _days_as_reported(self) -> Array:
        """A report after a gap is spread over it. Days whose cases never reached the file are NaN."""
        dataset = self._cut(self.dataset)
        totals = self._on_ends(dataset, dataset.confirmed)
        new = self._new_cases(totals)
        ends_lossy_gap = self._on_ends(dataset, 1.0 * restore_lost_cases(dataset).ends_lossy_gap) == 1
        new = np.where(ends_lossy_gap, self.reported, new)
        next_report = next_true_day(~np.isnan(totals))
        in_lossy_gap = np.take_along_axis(ends_lossy_gap, np.minimum(next_report, len(self.ends) - 1), axis=-1)
        return self._with_small_starts(np.where(np.isnan(totals) & in_lossy_gap, np.nan, new))

    def _with_small_starts(self, new: Array) -> Array:
        """A region that enters the file with its first few cases had none before."""
        first_report = next_true_day(~np.isnan(self.reported))[:, :1]
        days_since = np.arange(len(self.ends)) - first_report
        first_cases = np.nansum(np.where(days_since == 0, self.reported, 0), axis=-1, keepdims=True)
        week_after = np.nansum(np.where((days_since > 0) & (days_since <= self.step), new, 0), axis=-1, keepdims=True)

        in_file = self.ends >= self.history.ends[0]
        is_new = np.isnan(self.history.values[:, : -len(self.ends)]).all(axis=-1, keepdims=True)
        has_reported = self.last_report[:, None] >= 0
        starts_small = is_new & has_reported & (first_cases <= np.maximum(week_after, FEW_CASES))
        return np.where(starts_small & in_file & (days_since <= 0), np.nan_to_num(self.reported), new)

    def _nowcast_doubt(self, counts: Array) -> Array:
        completion = self.completed.completion
        if not completion:
            return np.zeros(counts.shape)
        width = np.diff(self._on_ends(self.completed, completion.upper - completion.lower), prepend=0)
        sd = np.nan_to_num(width / np.ptp(VARIANT_SCORES) / (np.abs(counts) + 1))
        return np.asarray(sd**2)

    def _shares_or_levels(self) -> Series:
        values = self.reported
        lowest = np.fmin.reduce(values, axis=-1, keepdims=True)
        highest = np.fmax.reduce(values, axis=-1, keepdims=True)
        # A level that can be negative has a direction, though no growth in percent. It is lifted clear of zero.
        values = np.where(lowest < 0, values - lowest + (highest - lowest), values)

        least_positive = np.fmin.reduce(np.where(values > 0, values, np.nan), axis=-1, keepdims=True)
        grain = np.nan_to_num(least_positive, nan=1) * np.where(lowest == 0, 1, _FINE_GRAIN) * np.ones(values.shape)
        if self.history.measure is Measure.SHARE and self.out_of is not None:
            binomial_grain = divide(np.maximum(100 - values, 1), self.out_of)
            grain = np.where(np.isnan(binomial_grain), grain, binomial_grain)
        return Series(values, grain, np.zeros(values.shape))
