"""The result of fitting a method to a dataset."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index, Mask, divide, next_true_day, on_day, window_nansum
from vsir_core.counts.infectious_basis import Basis
from vsir_core.counts.prepare import MONTHLY_COUNTS_REASON, Counts
from vsir_core.counts.quality import quality_notes
from vsir_core.counts.smoothing import smooth
from vsir_core.counts.suitability import why_no_cases
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.notes import Note
from vsir_core.errors import InputError
from vsir_core.estimators.method import PROJECTION_DAYS, Fit
from vsir_core.estimators.registry import get_method, why_no_r
from vsir_core.estimators.shared import regression
from vsir_core.estimators.support import TOO_LOW, TOO_SHORT, falls_short_of_the_cases, objections_to, rests_on_the_start
from vsir_core.settings import Day, Settings

_MAIN_COLUMNS = ("beta", "gamma", "r", "r_low", "r_high")
# These come last in the detailed table, so that the other columns keep their released places.
_BASIS_COLUMNS = ("beta_reported", "r_reported", "r_duration", "cases_within_duration")
# A removal rate a day that is no higher than this is rounding error, and nothing is divided by it.
_NEGLIGIBLE_GAMMA = 1e-12


@dataclass(frozen=True, eq=False, repr=False)
class DailyEstimates:
    """R and the rates behind it, for every region and day.

    `estimates[name]` gives a series, shaped (regions, days) and NaN where it is undefined. Rates are per day.
    Every method has these, though one that estimates no beta or gamma leaves them and what follows from them NaN:

    - `r`, `r_low`, `r_high`: the reproduction number and its 95% interval.
    - `beta`, `gamma`: the infection rate and the removal rate.
    - `growth_rate`: the slope of the log of the active cases over the window.
    - `recovery_rate`, `death_rate`: the two parts of gamma, where deaths are reported.
    - `r_effective`: beta s / gamma on the reported recoveries, with s the susceptible share.
    - `contact_modifier`: beta as a share of the region's first positive beta.

    `to_df(details=True)` has a column for each of these, and for each series that the method adds.

    Attributes
    ----------
    counts
        The counts that were fitted, with gaps filled and any recoveries inferred.
    settings
        The settings that were used.
    fit
        The method's own series, with its reasons, notes and projection.
    windows
        Each region's window w in days, shaped (regions,). They differ only under `window="auto"`.
    basis
        How far each day's R rests on reported recoveries, and how far on the cases of the last D days.
    """

    counts: Counts
    settings: Settings
    fit: Fit
    windows: Index
    basis: Basis

    def __repr__(self) -> str:
        return f"<Estimates by {self.settings.method} of {self.dataset!r}>"

    def __getitem__(self, name: str) -> Array:
        """A daily series by its name.

        Parameters
        ----------
        name
            Such as "r" or "beta".

        Returns
        -------
        Array
            Shaped (regions, days), with the rows in the order of `regions`.

        Raises
        ------
        KeyError
            If the method has no such series.
        """
        if name in self.fit.series:
            return self.fit.series[name]
        return self._derived_series[name]

    @property
    def dataset(self) -> Dataset:
        """The data that was fitted, in which incomplete last days are nowcast or left out."""
        return self.counts.dataset

    @property
    def regions(self) -> tuple[str, ...]:
        """The regions' names, in the order of every series' rows."""
        return self.dataset.regions

    @cached_property
    def active(self) -> Array:
        """The active cases, shaped (regions, days). Under `recoveries="duration"`, the cases of the last D days."""
        if self.settings.recoveries == "duration" and "cases_within_duration" in self.fit.series:
            return self["cases_within_duration"]
        return self.counts.active

    @cached_property
    def inferred(self) -> Mask:
        """The days on which R does not rest mainly on reported recoveries, shaped (regions, days)."""
        has_count = np.isfinite(self.counts.confirmed)
        mainly_by_duration = has_count & (self.basis.reported < 0.5)
        return self.counts.inferred | mainly_by_duration

    @cached_property
    def r_withheld(self) -> Mask:
        """The days with an R that the data cannot support, shaped (regions, days). Pages and reports leave it out."""
        return np.asarray(np.logical_or.reduce(list(self._objections.values())))

    @cached_property
    def reasons(self) -> dict[str, str]:
        """For each region that has no estimate on any day, a sentence that says why."""
        reasons = {}
        for row in np.flatnonzero(np.isnan(self["r"]).all(axis=-1)):
            region = self.regions[row]
            reasons[region] = self.fit.reasons.get(region) or self.why_not(row)
        return reasons

    @cached_property
    def notes(self) -> list[Note]:
        """What to know about the data and then about the fit, with each note given once."""
        return list(dict.fromkeys([*quality_notes(self.counts), *self.fit.notes]))

    def days_on(self, on: Day | None) -> Index:
        """The day on which to read each region's series for a date.

        Parameters
        ----------
        on
            A date, or None for the last day of the data.

        Returns
        -------
        Index
            Columns of the series, shaped (regions,): the date's own, or that of the region's last report if that
            is earlier.

        Raises
        ------
        InputError
            If the date is outside the data.
        """
        dataset = self.dataset
        day = dataset.days - 1 if on is None else dataset.index_of(on)
        if not 0 <= day < dataset.days:
            raise InputError(f"{on} is outside the data. Choose a day from {dataset.start} to {dataset.end}.")
        last_report = self.counts.last
        has_cases = last_report >= 0
        return np.where(has_cases, np.minimum(day, last_report), day)

    def why_not(self, row: int | np.integer, day: int | np.integer | None = None) -> str:
        """Why a region has no estimate on a day. It is for the caller to see that it has none.

        Parameters
        ----------
        row
            The region's place in `regions`.
        day
            The day's column in the series. By default it is that of the region's last report.

        Returns
        -------
        str
            A sentence for the reader.
        """
        counts = self.counts
        region = self.regions[row]
        if day is None:
            day = counts.last[row]

        if counts.monthly[row]:
            return MONTHLY_COUNTS_REASON
        if reason := why_no_r(self.dataset, self.settings):
            return reason
        days_of_data = day - counts.first[row] + 1
        if days_of_data <= 0:
            return self._why_no_cases(region)

        by_duration = self.basis.paper[row, day] < 1
        if by_duration and self["cases_within_duration"][row, day] < 1:
            duration = self.settings.duration
            return f"There has been no case in the last {duration:g} days, so there is nothing to estimate."
        if not by_duration and counts.active[row, day] == 0:
            return "There are no active cases, so there is nothing to estimate."

        if region in self.fit.reasons:
            return self.fit.reasons[region]
        shortfall = get_method(self.settings.method).shortfall
        if shortfall:
            return shortfall
        if days_of_data < self.windows[row]:
            days = "1 day" if days_of_data == 1 else f"{days_of_data} days"
            return f"Too little data: {days} since the first case, and the window needs {self.windows[row]}."
        return "Too few days in a row with active cases for an estimate."

    def why_withheld(self, row: int | np.integer, day: int | np.integer) -> str:
        """Why a region's R on a day should not be shown.

        Parameters
        ----------
        row
            The region's place in `regions`.
        day
            The day's column in the series.

        Returns
        -------
        str
            A sentence for the reader, or "" if the data supports that R or there is none.
        """
        return next((reason for reason, holds in self._objections.items() if holds[row, day]), "")

    def to_df(self, details: bool = False) -> pd.DataFrame:
        """The estimates as a long table.

        Parameters
        ----------
        details
            Whether to add a column for every other series.

        Returns
        -------
        pandas.DataFrame
            One row for each region and day, from its first case to its last report. The columns are `region`,
            `date`, `beta`, `gamma`, `r`, `r_low`, `r_high` and `recoveries_inferred`, which holds `inferred`.
        """
        names = list(_MAIN_COLUMNS)
        if details:
            names += [*self.fit.series, *self._derived_series]
        columns: dict[str, np.ndarray] = {name: self[name] for name in names if name not in _BASIS_COLUMNS}
        columns["recoveries_inferred"] = self.inferred
        columns |= {name: self[name] for name in names if name in _BASIS_COLUMNS}
        return self.dataset.tidy(~np.isnan(self.counts.confirmed), columns)

    def projection(self) -> pd.DataFrame:
        """The method's own projection for the four weeks after each region's last report.

        Returns
        -------
        pandas.DataFrame
            One row for each `region` that has a projection and each `date`. The `growth` method gives `r`, and
            `spline` gives `fitted_active` and `fitted_removed`. Each comes with `_low` and `_high`.

        Raises
        ------
        InputError
            If the method makes no projection.
        """
        if reason := why_no_r(self.dataset, self.settings):
            raise InputError(reason)
        if not self.fit.ahead:
            raise InputError("There is no projection. Only the growth and spline methods make one, given enough data.")
        last_dates = np.datetime64(self.dataset.start, "D") + self.counts.last
        dates = last_dates[:, None] + np.arange(1, PROJECTION_DAYS + 1)
        columns = {
            "region": np.repeat(np.array(self.regions, dtype=object), PROJECTION_DAYS),
            "date": dates.ravel(),
        }
        for name, values in self.fit.ahead.items():
            columns[name] = values.ravel()
        return pd.DataFrame(columns).dropna(ignore_index=True)

    def _why_no_cases(self, region: str) -> str:
        # A region whose file gave rates and not counts has a note that says so.
        for note in self.dataset.notes:
            if note.region == region and note.kind == "rates":
                return note.text
        return why_no_cases(self.dataset, self.dataset.rows[region])

    @cached_property
    def _objections(self) -> dict[str, Mask]:
        weekly_cases = window_nansum(self.counts.new, DAYS_PER_WEEK - 1)
        has_r = np.isfinite(self["r"])
        objections = objections_to(self["r"], self["r_low"], self["r_high"], weekly_cases)
        objections[TOO_SHORT] = has_r & rests_on_the_start(self.counts, self.basis)[:, None]
        if self.settings.method == "vsir":
            by_regression = self.basis.paper > 0
            beta = self["r"] / self.settings.duration
            objections[TOO_LOW] = by_regression & falls_short_of_the_cases(beta, self.counts, self.windows)
        return objections

    @cached_property
    def _derived_series(self) -> dict[str, Array]:
        """The series that follow from the counts, beta and gamma, whatever the method."""
        beta = self["beta"]
        gamma = self["gamma"]
        growth_rate, death_rate = self._growth_and_death_rates()
        death_rate = np.clip(death_rate, 0, np.maximum(gamma, 0))
        first_positive_beta = on_day(beta, next_true_day(beta > 0)[:, 0])
        return {
            "growth_rate": growth_rate,
            "recovery_rate": gamma - death_rate,
            "death_rate": death_rate,
            "r_effective": divide(self._incidence_rate(), np.where(gamma > _NEGLIGIBLE_GAMMA, gamma, 0)),
            "contact_modifier": divide(beta, first_positive_beta[:, None]),
        }

    def _growth_and_death_rates(self) -> tuple[Array, Array]:
        """By the regressions of Sun et al. (2020), over each region's own window."""
        active = smooth(self.counts.active, self.settings.smoothing)
        deaths = smooth(self.counts.deaths, self.settings.smoothing)
        growth_rate = np.full(active.shape, np.nan)
        death_rate = np.full(active.shape, np.nan)
        for window in np.unique(self.windows):
            rows = self.windows == window
            growth_rate[rows] = regression.growth_rate(active[rows], window)
            death_rate[rows] = regression.removal_rate(active[rows], deaths[rows], window)
        return growth_rate, death_rate

    def _incidence_rate(self) -> Array:
        """The new cases a day for each active case."""
        series = self.fit.series
        if "force" in series:
            return series["force"]
        # vSIR's regression sees beta s and not beta, so s is in its beta already.
        return series.get("beta_reported", series["beta"])
