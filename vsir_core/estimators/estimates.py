"""Run a method over a dataset, and hold the result."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, Index, Mask, divide, loose_sum, on_day, upcoming
from vsir_core.counts.infectious_basis import Basis, choose_basis
from vsir_core.counts.infectious_pool import pool_by_duration
from vsir_core.counts.late.completion import SCORES, complete, variants
from vsir_core.counts.prepare import TOO_COARSE, Counts, as_reported, with_inferred
from vsir_core.counts.quality import quality_notes
from vsir_core.counts.smoothing import smooth
from vsir_core.datasets.dataset import Dataset, Note
from vsir_core.errors import InputError
from vsir_core.estimators import regression
from vsir_core.estimators.change_over import blend, without_false_zeros
from vsir_core.estimators.imports import local_only
from vsir_core.estimators.method import AHEAD, FEW_CASES, Z95, Fit
from vsir_core.estimators.registry import get_method
from vsir_core.estimators.windows import best_windows
from vsir_core.settings import DEFAULTS, RANGES, Day, Settings

COLUMNS = ("beta", "gamma", "r", "r_low", "r_high")
# These follow the released columns.
_OF_THE_BASIS = ("beta_reported", "r_reported", "r_duration", "cases_within_duration")
# Large datasets are fitted a few regions at a time, which keeps the arrays in the processor's cache.
_CELLS_AT_ONCE = 100_000


@dataclass(frozen=True, eq=False, repr=False)
class DailyEstimates:
    """Daily estimates. `estimates["r"]` and the other series are shaped (regions, days)."""

    counts: Counts
    settings: Settings
    fit: Fit
    windows: Index
    basis: Basis

    def __repr__(self) -> str:
        return f"<Estimates by {self.settings.method} of {self.dataset!r}>"

    def __getitem__(self, name: str) -> Array:
        return self.fit.series[name] if name in self.fit.series else self._derived[name]

    @property
    def dataset(self) -> Dataset:
        return self.counts.dataset

    @property
    def regions(self) -> tuple[str, ...]:
        return self.dataset.regions

    @cached_property
    def active(self) -> Array:
        """The cases on the books; under `recoveries="duration"`, those of the last D days."""
        by_duration = self.settings.recoveries == "duration" and "cases_within_duration" in self.fit.series
        return self["cases_within_duration"] if by_duration else self.counts.active

    @cached_property
    def inferred(self) -> Mask:
        """The days on which R does not rest mainly on reported recoveries."""
        return self.counts.inferred | ((self.basis.reported < 0.5) & np.isfinite(self.counts.confirmed))

    @cached_property
    def reasons(self) -> dict[str, str]:
        """Why a region has no estimate on any day."""
        return {
            self.regions[row]: self.fit.reasons.get(self.regions[row]) or self.why_not(row)
            for row in np.flatnonzero(np.isnan(self["r"]).all(axis=-1))
        }

    @cached_property
    def notes(self) -> list[Note]:
        """What to know about the data and the fit."""
        return list(dict.fromkeys([*quality_notes(self.counts), *self.fit.notes]))

    def days_on(self, on: Day | None) -> Index:
        """The day asked for, by default the last, or each region's last report if that is earlier."""
        dataset, last = self.dataset, self.counts.last
        day = dataset.days - 1 if on is None else dataset.index_of(on)
        if not 0 <= day < dataset.days:
            raise InputError(f"{on} is outside the data. Choose a day from {dataset.start} to {dataset.end}.")
        return np.minimum(day, np.where(last < 0, day, last))

    def why_not(self, row: int | np.integer, day: int | np.integer | None = None) -> str:
        """Why a region has no estimate on a day, by default its last."""
        counts = self.counts
        day = counts.last[row] if day is None else day
        so_far = day - counts.first[row] + 1
        if so_far <= 0:
            rates = [n.text for n in self.dataset.notes if n.region == self.regions[row] and n.kind == "rates"]
            return rates[0] if rates else "No cases have been reported."
        if counts.monthly[row]:
            return TOO_COARSE
        by_duration = self.basis.paper[row, day] < 1
        if by_duration and self["cases_within_duration"][row, day] < 1:
            return (
                f"There has been no case in the last {self.settings.duration:g} days, so there is nothing to estimate."
            )
        if counts.active[row, day] == 0 and not by_duration:
            return "There are no active cases, so there is nothing to estimate."
        if self.regions[row] in self.fit.reasons:
            return self.fit.reasons[self.regions[row]]
        if shortfall := get_method(self.settings.method).shortfall:
            return shortfall
        if so_far < self.windows[row]:
            days = "1 day" if so_far == 1 else f"{so_far} days"
            return f"Too little data: {days} since the first case, and the window needs {self.windows[row]}."
        return "Too few days in a row with active cases for an estimate."

    @cached_property
    def _derived(self) -> dict[str, Array]:
        counts, beta, gamma = self.counts, self["beta"], self["gamma"]
        active, deaths = (smooth(values, self.settings.smoothing) for values in (counts.active, counts.deaths))
        growth, death_rate = np.full((2, *active.shape), np.nan)
        for window in np.unique(self.windows):
            rows = self.windows == window
            growth[rows] = regression.growth_rate(active[rows], window)
            death_rate[rows] = regression.removal_rate(active[rows], deaths[rows], window)
        death_rate = np.clip(death_rate, 0, np.maximum(gamma, 0))
        first_beta = on_day(beta, upcoming(beta > 0)[:, 0])
        force = self.fit.series.get("force", self.fit.series.get("beta_reported", beta))
        return {
            "growth_rate": growth,
            "recovery_rate": gamma - death_rate,
            "death_rate": death_rate,
            # vSIR's regression sees beta s, not beta, so s is in its beta already.
            "r_effective": divide(force, np.where(gamma > 1e-12, gamma, 0)),
            "contact_modifier": divide(beta, first_beta[:, None]),
        }

    def to_df(self, details: bool = False) -> pd.DataFrame:
        """One row for each region and day from its first case; with `details`, every series."""
        names = [*COLUMNS, *self.fit.series, *self._derived] if details else COLUMNS
        columns = {name: self[name] for name in names if name not in _OF_THE_BASIS}
        later = {name: self[name] for name in names if name in _OF_THE_BASIS}
        return self.dataset.tidy(
            ~np.isnan(self.counts.confirmed), {**columns, "recoveries_inferred": self.inferred, **later}
        )

    def projection(self) -> pd.DataFrame:
        """The method's own four-week projection: R for `growth`, and I and R for `spline`."""
        if not self.fit.ahead:
            raise InputError("There is no projection. Only the growth and spline methods make one, given enough data.")
        days = np.datetime64(self.dataset.start, "D") + self.counts.last[:, None] + np.arange(1, AHEAD + 1)
        index = {"region": np.repeat(np.array(self.regions, dtype=object), AHEAD), "date": days.ravel()}
        table = pd.DataFrame(index | {name: values.ravel() for name, values in self.fit.ahead.items()})
        return table.dropna(ignore_index=True)


def _gather(counts: Counts, parts: Iterable[tuple[Index, Fit]]) -> Fit:
    whole = Fit({})
    for rows, part in parts:
        for gathered, own in ((whole.series, part.series), (whole.ahead, part.ahead)):
            for name, values in own.items():
                if name not in gathered:
                    gathered[name] = np.full((len(counts.regions), values.shape[1]), np.nan)
                gathered[name][rows] = values
        whole.reasons.update(part.reasons)
        whole.notes.extend(part.notes)
    for values in (*whole.series.values(), *whole.ahead.values()):
        values[counts.monthly] = np.nan
    return whole


def _prepare(dataset: Dataset, settings: Settings) -> tuple[Counts, Basis]:
    reported = as_reported(dataset)
    reads_recoveries = "recoveries" in get_method(settings.method).options
    basis = choose_basis(reported, settings if reads_recoveries else settings.but(recoveries="reported"))
    believed = (basis.paper > 0) & (reads_recoveries and settings.recoveries == "auto")
    return with_inferred(reported, settings.duration, believed), basis


def _fit_batch(counts: Counts, paper: Array, on_books: Array, settings: Settings) -> Fit:
    method = get_method(settings.method)
    books = method.fit(counts, settings)
    if "recoveries" not in method.options or settings.recoveries == "reported":
        return books
    if settings.method == "vsir" and settings.interval == "calibrated":
        books = without_false_zeros(books, counts, settings.duration)
    pool = pool_by_duration(counts, settings.duration, on_books)
    # The weekly mean has done the smoothing, and its residuals would mislead the published interval.
    fit = blend(books, method.fit(pool, settings.but(smoothing=1, interval="calibrated")), paper)
    fit.series["cases_within_duration"] = pool.recent
    return fit


def _fit(dataset: Dataset, settings: Settings) -> DailyEstimates:
    counts, basis = _prepare(dataset, settings)
    windows = best_windows(counts) if settings.window == "auto" else np.full(len(counts.regions), settings.window)
    size = max(_CELLS_AT_ONCE // dataset.days, 1)
    alike = [np.flatnonzero(windows == window) for window in np.unique(windows)]
    batches = [rows[start : start + size] for rows in alike for start in range(0, len(rows), size)]

    def fit(rows: Index) -> Fit:
        own, window = counts.take(rows), int(windows[rows[0]])
        found = _fit_batch(own, basis.paper[rows], basis.on_books[rows], settings.but(window=window))
        apart = settings.imports == "apart" and "imports" in get_method(settings.method).options
        return local_only(found, own, window) if apart else found

    # numpy lets go of the interpreter while it works, so the batches of a large dataset can share two cores.
    with ThreadPoolExecutor(2) as threads:
        fits = threads.map(fit, batches) if len(counts.regions) > size else map(fit, batches)
        return DailyEstimates(counts, settings, _gather(counts, zip(batches, fits, strict=True)), windows, basis)


def _doubts(settings: Settings) -> list[Settings]:
    """The settings at either end of the doubt about D, or about the serial interval's mean."""
    reads, ends = get_method(settings.method).options, []
    if "duration" in reads and settings.duration_range:
        ends += [settings.but(duration=days) for days in settings.duration_range]
    if "si_mean" in reads and settings.si_mean_sd:
        means = settings.si_mean + Z95 * settings.si_mean_sd * np.array([-1, 1])
        ends += [settings.but(si_mean=mean) for mean in means.clip(RANGES["si_mean"].low, RANGES["si_mean"].high)]
    return ends


def _add_nowcast_error(r: Array, low: Array, high: Array, ends: list[Array]) -> None:
    """In place. `ends` are R at either end of the nowcast, whose error is independent of the method's own."""
    below, above = (Z95 / SCORES[-1] * np.fmax(gap, 0) for gap in (r - np.fmin(*ends), np.fmax(*ends) - r))
    np.maximum(r - np.hypot(r - low, below), 0, out=low, where=below > 0)
    np.add(r, np.hypot(high - r, above), out=high, where=above > 0)


def estimate(dataset: Dataset, settings: Settings = DEFAULTS, **options: Any) -> DailyEstimates:
    """Estimate R for every region and day. Options are the fields of `Settings`."""
    settings = settings.but(**options)
    dataset = complete(dataset, settings.incomplete)
    estimates = _fit(dataset, settings)
    low, high = estimates["r_low"], estimates["r_high"]
    if ends := [_fit(variant, settings)["r"] for variant in variants(dataset)]:
        _add_nowcast_error(estimates["r"], low, high, ends)
    for end in _doubts(settings):
        other = _fit(dataset, end)
        np.fmin(low, other["r_low"], out=low, where=np.isfinite(low))
        np.fmax(high, other["r_high"], out=high, where=np.isfinite(high))
    if settings.interval == "calibrated":
        # A handful of cases may well be unlinked to the few before them, so they never prove growth.
        np.minimum(low, 1, out=low, where=loose_sum(estimates.counts.new, 6) < FEW_CASES)
    return estimates


def read_by_method(settings: Settings) -> dict[str, object]:
    """The settings on which an estimate depends. D shapes inferred recoveries, whatever the method."""
    names = (
        "method",
        "duration",
        "duration_range",
        "si_mean_sd",
        "disease",
        "incomplete",
        *get_method(settings.method).options,
    )
    return {name: getattr(settings, name) for name in names}


def join(dataset: Dataset, settings: Settings, parts: Sequence[DailyEstimates]) -> DailyEstimates:
    """Estimates made for the dataset's regions one at a time, in its order, as one result."""
    counts, basis = _prepare(dataset, settings)
    fit = _gather(counts, ((np.array([row]), part.fit) for row, part in enumerate(parts)))
    return DailyEstimates(counts, settings, fit, np.concatenate([part.windows for part in parts]), basis)
