"""Running a method over a dataset.

`estimate` takes these steps, whatever the method:

1. Complete the last days, prepare the counts, and decide who counts as infectious on each day.
2. Choose each region's window.
3. Fit the method to the reported recoveries. If it reads "recoveries", fit it to the pool of the infectious too,
   widen that fit's interval for what its model leaves out, and blend the two.
4. If it reads "imports", scale R to local transmission.
5. Widen the interval for what the method takes as known: the nowcast, D and the serial interval's mean.
"""

from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index, window_nansum
from vsir_core.counts.infectious_basis import Basis, choose_basis
from vsir_core.counts.infectious_pool import pool_by_duration
from vsir_core.counts.late.completion import VARIANT_SCORES, complete_last_days, nowcast_variants
from vsir_core.counts.prepare import Counts, counts_as_reported, with_inferred_recoveries
from vsir_core.counts.suitability import lacks_setting
from vsir_core.datasets.dataset import Dataset
from vsir_core.estimators.change_over import blend, without_false_zeros
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.estimators.imports import local_only
from vsir_core.estimators.method import FEW_CASES, Z95, Fit, undefined_series
from vsir_core.estimators.model_error import with_model_error
from vsir_core.estimators.registry import get_method, why_no_r
from vsir_core.estimators.windows import best_windows
from vsir_core.settings import DEFAULTS, SETTING_RANGES, Settings

# Regions times days. A large dataset is fitted in batches of this size, whose arrays stay in the processor's cache.
_CELLS_AT_ONCE = 100_000
# numpy lets go of the interpreter while it works, so the batches can share this many cores.
_THREADS = 2
# The settings that can matter whatever the method's options are. D shapes inferred recoveries.
_ALWAYS_READ = ("method", "duration", "duration_range", "si_mean_sd", "disease", "incomplete", "given")
_SERIES_OF_EVERY_METHOD = ("beta", "gamma", "r", "r_low", "r_high")


def estimate(dataset: Dataset, settings: Settings = DEFAULTS, **options: Any) -> DailyEstimates:
    """Estimate R for every region and day.

    Parameters
    ----------
    dataset
        The reported counts.
    settings
        The method, and how to run it.
    **options
        Fields of `Settings` to change first, such as `window=7`.

    Returns
    -------
    DailyEstimates
        The daily series. A region that cannot be estimated is NaN, and has a reason.

    Raises
    ------
    InputError
        If the method or an option is unknown, or a value is out of range.
    """
    settings = settings.but(**options)
    dataset = complete_last_days(dataset, settings.incomplete)
    if why_no_r(dataset, settings):
        return _without_estimates(dataset, settings)
    estimates = _fit_dataset(dataset, settings)

    # These change `r_low` and `r_high` in place.
    _widen_for_nowcast(estimates, dataset)
    _widen_for_uncertain_settings(estimates, dataset)
    if settings.interval == "calibrated":
        _widen_for_few_cases(estimates)
    return estimates


def settings_that_matter(settings: Settings) -> dict[str, object]:
    """The settings on which an estimate depends, for use as its key in a cache.

    Parameters
    ----------
    settings
        All the settings.

    Returns
    -------
    dict
        The values of the method's options, and of those that every method depends on, by name.
    """
    names = (*_ALWAYS_READ, *get_method(settings.method).options)
    return {name: getattr(settings, name) for name in names}


def join_regions(dataset: Dataset, settings: Settings, parts: Sequence[DailyEstimates]) -> DailyEstimates:
    """Make one result of estimates that were made a region at a time.

    Parameters
    ----------
    dataset
        All the regions, with their last days already completed.
    settings
        The settings under which the parts were estimated.
    parts
        One for each of the dataset's regions, in its order.

    Returns
    -------
    DailyEstimates
        The parts' series, reasons and notes together.
    """
    if why_no_r(dataset, settings):
        return _without_estimates(dataset, settings)
    counts, basis = _prepare_counts(dataset, settings)
    rows = [np.array([row]) for row in range(len(parts))]
    fit = _combine_fits(counts, rows, [part.fit for part in parts])
    windows = np.concatenate([part.windows for part in parts])
    return DailyEstimates(counts, settings, fit, windows, basis)


def _without_estimates(dataset: Dataset, settings: Settings) -> DailyEstimates:
    """The counts alone. `DailyEstimates.why_not` gives the reason."""
    # With no fit there is no pool of the infectious for the basis to point to.
    counts, basis = _prepare_counts(dataset, settings.but(recoveries="reported"))
    series = undefined_series(_SERIES_OF_EVERY_METHOD, counts.confirmed.shape)
    fit = Fit(series)
    windows = np.full(len(dataset.regions), DEFAULTS.window if settings.window == "auto" else settings.window)
    return DailyEstimates(counts, settings, fit, windows, basis)


def _fit_dataset(dataset: Dataset, settings: Settings) -> DailyEstimates:
    """Steps 1 to 4, on a dataset whose last days are already complete."""
    counts, basis = _prepare_counts(dataset, settings)
    windows = _choose_windows(counts, settings)
    batch_size = max(_CELLS_AT_ONCE // dataset.days, 1)
    batches = _batches_by_window(windows, batch_size)

    def fit_rows(rows: Index) -> Fit:
        batch_settings = settings.but(window=int(windows[rows[0]]))
        return _fit_batch(counts.take(rows), basis.paper[rows], basis.on_books[rows], batch_settings)

    if len(counts.regions) > batch_size:
        with ThreadPoolExecutor(_THREADS) as threads:
            fit = _combine_fits(counts, batches, threads.map(fit_rows, batches))
    else:
        fit = _combine_fits(counts, batches, map(fit_rows, batches))
    return DailyEstimates(counts, settings, fit, windows, basis)


def _prepare_counts(dataset: Dataset, settings: Settings) -> tuple[Counts, Basis]:
    """The counts, with recoveries inferred where they cannot be believed, and who is infectious on each day."""
    lacks_duration = lacks_setting(dataset, settings, "duration")
    if lacks_duration or "recoveries" not in get_method(settings.method).options:
        settings = settings.but(recoveries="reported")
    counts = counts_as_reported(dataset)
    basis = choose_basis(counts, settings)
    if lacks_duration:
        # Active cases are unknown wherever they would have to be inferred from D.
        unbelievable = with_inferred_recoveries(counts, settings.duration).inferred
        return replace(counts, removed=np.where(unbelievable, np.nan, counts.removed)), basis
    if settings.recoveries != "auto":
        return with_inferred_recoveries(counts, settings.duration), basis
    # Each day is decided by what was known then, so a later fault does not undo recoveries that R has rested on.
    believed = basis.paper > 0
    return with_inferred_recoveries(counts, settings.duration, believed), basis


def _choose_windows(counts: Counts, settings: Settings) -> Index:
    if settings.window == "auto":
        return best_windows(counts)
    return np.full(len(counts.regions), settings.window)


def _batches_by_window(windows: Index, batch_size: int) -> list[Index]:
    """The rows, in batches of at most `batch_size` that share a window."""
    batches = []
    for window in np.unique(windows):
        rows = np.flatnonzero(windows == window)
        for start in range(0, len(rows), batch_size):
            batches.append(rows[start : start + batch_size])
    return batches


def _fit_batch(counts: Counts, paper_share: Array, active_share: Array, settings: Settings) -> Fit:
    """Steps 3 and 4.

    `paper_share` is the share of R that comes from the fit on the reported recoveries. `active_share` is the share
    of the pool that comes from the reported active cases, and not from the cases of the last D days.
    """
    method = get_method(settings.method)
    fit = method.fit(counts, settings)

    if "recoveries" in method.options and settings.recoveries != "reported":
        if settings.method == "vsir" and settings.interval == "calibrated":
            fit = without_false_zeros(fit, counts, settings.duration)
        pool = pool_by_duration(counts, settings.duration, active_share)
        # The pool's weekly mean has done the smoothing, and its residuals would mislead the published interval.
        pool_fit = method.fit(pool, settings.but(smoothing=1, interval="calibrated"))
        if settings.interval == "calibrated":
            pool_fit = with_model_error(pool_fit, settings.duration)
        fit = blend(fit, pool_fit, paper_share)
        fit.series["cases_within_duration"] = pool.recent

    if "imports" in method.options and settings.imports == "apart":
        fit = local_only(fit, counts, int(settings.window))
    return fit


def _combine_fits(counts: Counts, batches: Iterable[Index], fits: Iterable[Fit]) -> Fit:
    """One fit for all the regions of `counts`, from a fit for each batch of its rows."""
    regions = len(counts.regions)
    combined = Fit({})
    for rows, fit in zip(batches, fits, strict=True):
        _copy_into_rows(combined.series, fit.series, rows, regions)
        _copy_into_rows(combined.ahead, fit.ahead, rows, regions)
        combined.reasons.update(fit.reasons)
        combined.notes.extend(fit.notes)

    # Monthly counts are too coarse for any method.
    for values in (*combined.series.values(), *combined.ahead.values()):
        values[counts.monthly] = np.nan
    return combined


def _copy_into_rows(target: dict[str, Array], source: dict[str, Array], rows: Index, regions: int) -> None:
    for name, values in source.items():
        if name not in target:
            target[name] = np.full((regions, values.shape[1]), np.nan)
        target[name][rows] = values


def _widen_for_nowcast(estimates: DailyEstimates, dataset: Dataset) -> None:
    """Add the nowcast's error, which is independent of the method's own, to each side of the interval."""
    nowcast_ends = nowcast_variants(dataset)
    if not nowcast_ends:
        return
    fewer_cases, more_cases = nowcast_ends
    r_with_fewer = _fit_dataset(fewer_cases, estimates.settings)["r"]
    r_with_more = _fit_dataset(more_cases, estimates.settings)["r"]

    r = estimates["r"]
    low = estimates["r_low"]
    high = estimates["r_high"]
    # The nowcast's ends stand at a normal score of their own, and not at 1.96.
    to_95_percent = Z95 / VARIANT_SCORES[-1]
    margin_below = to_95_percent * np.fmax(r - np.fmin(r_with_fewer, r_with_more), 0)
    margin_above = to_95_percent * np.fmax(np.fmax(r_with_fewer, r_with_more) - r, 0)
    np.maximum(r - np.hypot(r - low, margin_below), 0, out=low, where=margin_below > 0)
    np.add(r, np.hypot(high - r, margin_above), out=high, where=margin_above > 0)


def _widen_for_uncertain_settings(estimates: DailyEstimates, dataset: Dataset) -> None:
    """Make the interval hold those at both ends of the range of D, or of the serial interval's mean."""
    low = estimates["r_low"]
    high = estimates["r_high"]
    for extreme in _extreme_settings(estimates.settings):
        alternative = _fit_dataset(dataset, extreme)
        np.fmin(low, alternative["r_low"], out=low, where=np.isfinite(low))
        np.fmax(high, alternative["r_high"], out=high, where=np.isfinite(high))


def _extreme_settings(settings: Settings) -> list[Settings]:
    """The settings at both ends of each range that the user gave, if the method reads that setting."""
    options = get_method(settings.method).options
    extremes = []
    if "duration" in options and settings.duration_range:
        for duration in settings.duration_range:
            extremes.append(settings.but(duration=duration))
    if "si_mean" in options and settings.si_mean_sd:
        margin = Z95 * settings.si_mean_sd
        valid = SETTING_RANGES["si_mean"]
        for mean in (settings.si_mean - margin, settings.si_mean + margin):
            extremes.append(settings.but(si_mean=np.clip(mean, valid.low, valid.high)))
    return extremes


def _widen_for_few_cases(estimates: DailyEstimates) -> None:
    """A handful of cases may well be unlinked to the few before them, so they never prove that R is above 1."""
    weekly_cases = window_nansum(estimates.counts.new, DAYS_PER_WEEK - 1)
    low = estimates["r_low"]
    np.minimum(low, 1, out=low, where=weekly_cases < FEW_CASES)
