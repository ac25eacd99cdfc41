"""Replay past as-of dates, and score the forecasts against what then happened."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index, Mask, last_true_day
from vsir_core.counts.late.completion import complete_last_days
from vsir_core.counts.period_values import ends_after, is_modelled_by_period, values_by_day, with_unit_of
from vsir_core.datasets.dataset import Dataset
from vsir_core.errors import InputError
from vsir_core.forecasts.models import weekly_forecast
from vsir_core.forecasts.scoring import covered, relative_wis
from vsir_core.forecasts.weekly_quantiles import HORIZONS, LEVELS, observed_weeks, reported_totals, weekly_cases
from vsir_core.settings import DEFAULTS, FORECAST_MODELS, Day, Range, Settings

# What a region needs on an as-of date for its forecasts to be made and scored.
_FEWEST_DAYS = 15  # from its first case
_FEWEST_CASES = 20  # in its last week
NOTHING_TO_SCORE = (
    f"There is no forecast to score. That takes {_FEWEST_DAYS} days of data, {_FEWEST_CASES} cases in the "
    "last week, and a week of later counts."
)

# Dates times regions. Fewer forecasts than this take less time than starting processes does.
_LONG_RUN_FORECASTS = 150
_DAYS_BETWEEN_DATES = Range("The number of days between dates", 1, 366, whole=True)
_WORKERS = Range("Workers", 1, 61, whole=True)


class _Scores(NamedTuple):
    """The fields are the columns of `Backtest.scores`."""

    n: int
    relative_wis: float = np.nan
    relative_log_wis: float = np.nan
    coverage_50: float = np.nan
    coverage_95: float = np.nan


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """The forecasts that each model would have made on past dates.

    Attributes
    ----------
    dataset
        The regions that were forecast, with all their counts, the later ones included.
    dates
        The as-of dates that were replayed.
    quantiles
        Cases a week, shaped (dates, models, regions, 4 horizons, 23 levels), and NaN where no forecast was made.
        The models are "vsir", "outlook" and "baseline", in that order.
    """

    dataset: Dataset
    dates: Sequence[date]
    quantiles: Array

    def __repr__(self) -> str:
        return f"<Backtest on {len(self.dates)} dates of {self.dataset!r}>"

    def observed(self) -> Array:
        """The outcomes that the forecasts are scored against.

        Returns
        -------
        Array
            Cases a week, as reported or nowcast, shaped (dates, regions, 4 horizons). NaN where not yet known.
            For shares, levels and monthly counts it is each period's value.
        """
        as_of_days = np.array([self.dataset.index_of(day) for day in self.dates])
        if is_modelled_by_period(self.dataset):
            return _observed_periods(self.dataset, as_of_days)
        week_ends = as_of_days[:, None] + DAYS_PER_WEEK * HORIZONS
        by_region = observed_weeks(complete_last_days(self.dataset), week_ends)
        return np.moveaxis(by_region, 0, 1)

    def scores(self, pool: int | None = None) -> pd.DataFrame:
        """Score each model against the baseline, on the outcomes that both forecast.

        Parameters
        ----------
        pool
            Score the horizons from 1 to this one together. By default each is scored apart.

        Returns
        -------
        DataFrame
            One row for each `model` and `horizon`. `n` is the number of forecasts scored. `relative_wis` is their
            mean weighted interval score over the baseline's, so under 1 is better, and `relative_log_wis` is the
            same on log(1 + cases). `coverage_50` and `coverage_95` are the shares of outcomes within those ranges.
        """
        observed = self.observed()
        baseline = self.quantiles[:, FORECAST_MODELS.index("baseline")]
        rows = []
        for model_index, model in enumerate(FORECAST_MODELS):
            forecasts = self.quantiles[:, model_index]
            comparable = np.isfinite(forecasts[..., 0]) & np.isfinite(baseline[..., 0]) & np.isfinite(observed)
            for label, in_group in _horizon_groups(pool).items():
                scored = comparable & in_group
                rows.append((model, label, *_score(forecasts[scored], baseline[scored], observed[scored])))
        return pd.DataFrame(rows, columns=["model", "horizon", *_Scores._fields])


def _observed_periods(dataset: Dataset, as_of_days: Index) -> Array:
    values, _ = values_by_day(dataset)
    ends = np.array([ends_after(dataset, day, HORIZONS) for day in as_of_days])
    by_region = np.where(ends < dataset.days, values[:, np.minimum(ends, dataset.days - 1)], np.nan)
    return np.moveaxis(by_region, 0, 1)


def _horizon_groups(pool: int | None) -> dict[int | str, Mask]:
    """The label of each group of horizons that is scored together, and which of HORIZONS it holds."""
    if pool:
        return {f"1-{pool}": pool >= HORIZONS}
    return {int(horizon): horizon == HORIZONS for horizon in HORIZONS}


def _score(forecasts: Array, baseline: Array, observed: Array) -> _Scores:
    if not len(observed):
        return _Scores(n=0)
    # A level can be negative, and then has no logarithm.
    relative_log_wis = np.nan
    if min(forecasts.min(), baseline.min(), observed.min()) >= 0:
        relative_log_wis = relative_wis(np.log1p(forecasts), np.log1p(baseline), np.log1p(observed))
    return _Scores(
        n=len(observed),
        relative_wis=relative_wis(forecasts, baseline, observed),
        relative_log_wis=relative_log_wis,
        coverage_50=covered(forecasts, observed, 0.5).mean(),
        coverage_95=covered(forecasts, observed, 0.95).mean(),
    )


def _has_enough_data(dataset: Dataset) -> Mask:
    if is_modelled_by_period(dataset):
        # The models themselves refuse too short a series.
        return np.ones(len(dataset.regions), dtype=bool)
    days_from_first_case = np.logical_or.accumulate(dataset.confirmed > 0, axis=-1).sum(axis=-1)
    last_week = weekly_cases(reported_totals(dataset), np.array([dataset.days - 1]))[:, 0]
    return np.asarray((days_from_first_case >= _FEWEST_DAYS) & (last_week >= _FEWEST_CASES))


def replay_forecasts(dataset: Dataset, regions: Sequence[str], settings: Settings, day: date) -> Array:
    """Make every model's forecast from what was known on a past day.

    Parameters
    ----------
    dataset
        All the regions that the outlook may learn from.
    regions
        The regions to forecast.
    settings
        The settings of the models.
    day
        The as-of date.

    Returns
    -------
    Array
        Cases a week, shaped (MODELS, regions, HORIZONS, LEVELS). NaN for a region with too little data to score.
    """
    known = dataset.until(day)
    if is_modelled_by_period(dataset):
        known = with_unit_of(dataset, known)
    quantiles = np.full((len(FORECAST_MODELS), len(regions), len(HORIZONS), len(LEVELS)), np.nan)
    rows = np.flatnonzero(_has_enough_data(known.select(regions))).tolist()
    if not rows:
        return quantiles

    scored_regions = [regions[row] for row in rows]
    for model_index, model in enumerate(FORECAST_MODELS):
        quantiles[model_index, rows] = weekly_forecast(known, model, settings, regions=scored_regions).quantiles
    return quantiles


def past_dates(
    dataset: Dataset, start: Day | None = None, end: Day | None = None, every: int = DAYS_PER_WEEK
) -> list[date]:
    """Choose the as-of dates to replay.

    Each moves back to the latest report, so that weekly data is replayed on its own days.

    Parameters
    ----------
    dataset
        The counts.
    start
        The first date. By default it is the first with enough days of data.
    end
        No date is later than this, or than the last that has a week of counts after it.
    every
        The days between dates.

    Returns
    -------
    list of date
        In order, and empty if the dataset is too short.
    """
    step = _DAYS_BETWEEN_DATES.check(every)
    first = _FEWEST_DAYS - 1 if start is None else dataset.index_of(start)
    last = dataset.days - 1 - DAYS_PER_WEEK
    if end is not None:
        last = min(dataset.index_of(end), last)
    days = np.arange(first, last + 1, step)

    has_report = np.isin(np.arange(dataset.days), dataset.report_days)
    report_days = last_true_day(has_report)[days[days >= 0]]
    return [dataset.date_of(day) for day in np.unique(report_days[report_days >= 0])]


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _map_in_processes(replay: Callable[[date], Array], dates: list[date], workers: int) -> Iterator[Array]:
    if workers == 1:
        yield from map(replay, dates)
    else:
        with ProcessPoolExecutor(workers) as pool:
            yield from pool.map(replay, dates)


def _with_progress_bar(results: Iterable[Array], total: int) -> Iterable[Array]:
    from rich.console import Console
    from rich.progress import track

    # No refreshing thread, since the workers are forked from this process.
    return track(results, "Replaying", total, auto_refresh=False, console=Console(stderr=True))


def backtest(
    dataset: Dataset,
    settings: Settings = DEFAULTS,
    *,
    regions: str | Iterable[str] | None = None,
    start: Day | None = None,
    end: Day | None = None,
    every: int = DAYS_PER_WEEK,
    workers: int | None = None,
    progress: bool = False,
    **options: Any,
) -> Backtest:
    """Replay the models "vsir", "outlook" and "baseline" on past dates, each time with the data cut there.

    A region is forecast on a date if it then had 15 days of data and 20 cases in the last week. Shares, levels and
    monthly counts are forecast whenever they have an outlook, and are scored on their own scale.

    Parameters
    ----------
    dataset
        The counts. The outlook learns from all its regions, whichever are scored.
    settings
        The settings of the models.
    regions
        The regions to score; by default all.
    start
        The first as-of date. By default it is the dataset's 15th day.
    end
        The latest as-of date. By default it is the last that has a week of counts after it.
    every
        The days between as-of dates.
    workers
        The number of processes. By default a long run uses every core, and a short one only this process.
    progress
        Whether a long run shows a progress bar on standard error.
    **options
        Fields of `Settings` to change, such as `draws=200`.

    Returns
    -------
    Backtest
        The forecasts. Its `scores` method compares them with what happened.

    Raises
    ------
    InputError
        If there is no date to replay, or a region or an option is not valid.
    """
    scored = dataset.select(regions) if regions else dataset
    dates = past_dates(dataset, start, end, every)
    if not dates:
        raise InputError(NOTHING_TO_SCORE)

    is_long_run = len(dates) * len(scored.regions) >= _LONG_RUN_FORECASTS
    if workers is not None:
        processes = _WORKERS.check(workers)
    elif is_long_run:
        processes = min(_usable_cores(), len(dates))
    else:
        processes = 1

    replay = partial(replay_forecasts, dataset, scored.regions, settings.but(**options))
    results: Iterable[Array] = _map_in_processes(replay, dates, processes)
    if progress and is_long_run:
        results = _with_progress_bar(results, len(dates))
    return Backtest(scored, dates, np.array(list(results)))
