"""Replay past as-of dates, and score the forecasts against what then happened."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, latest
from vsir_core.counts.late.completion import complete
from vsir_core.datasets.dataset import Dataset
from vsir_core.errors import InputError
from vsir_core.forecasts.models import weekly_forecast
from vsir_core.forecasts.scoring import covered, wis
from vsir_core.forecasts.weekly_quantiles import HORIZONS, LEVELS, reported_totals, weekly_cases
from vsir_core.settings import DEFAULTS, MODELS, Day, Range, Settings

FEWEST_DAYS, FEWEST_CASES = 15, 20
NOTHING_TO_SCORE = (
    f"There is no forecast to score. That takes {FEWEST_DAYS} days of data, {FEWEST_CASES} cases in the "
    "last week, and a week of later counts."
)
# Fewer forecasts than this take less time than starting processes does.
_LONG_RUN = 150


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    dataset: Dataset
    dates: Sequence[date]
    quantiles: Array  # (dates, MODELS, regions, HORIZONS, LEVELS); NaN where none was made

    def __repr__(self) -> str:
        return f"<Backtest on {len(self.dates)} dates of {self.dataset!r}>"

    def observed(self) -> Array:
        """Weekly cases as reported or nowcast, shaped (dates, regions, HORIZONS); NaN where not yet known."""
        ends = np.array([self.dataset.index_of(day) for day in self.dates])[:, None] + 7 * HORIZONS
        return np.moveaxis(weekly_cases(reported_totals(complete(self.dataset)), ends), 0, 1)

    def scores(self, pool: int | None = None) -> pd.DataFrame:
        """Each model against the baseline on the same forecasts; with `pool`, over horizons 1 to that."""
        observed, baseline = self.observed(), self.quantiles[:, MODELS.index("baseline")]
        groups = {f"1-{pool}": pool >= HORIZONS} if pool else {int(h): h == HORIZONS for h in HORIZONS}
        rows = []
        for place, model in enumerate(MODELS):
            for horizon, weeks in groups.items():
                kept = np.isfinite(self.quantiles[:, place, ..., 0] + baseline[..., 0] + observed) & weeks
                made, plain, truth = self.quantiles[:, place][kept], baseline[kept], observed[kept]
                row: list[object] = [model, horizon, len(truth)]
                if len(truth):
                    for scale in (np.asarray, np.log1p):
                        ours, theirs = (wis(scale(q), scale(truth)).mean() for q in (made, plain))
                        row.append(ours / theirs if theirs else np.nan)
                    row += [covered(made, truth, share).mean() for share in (0.5, 0.95)]
                rows.append(row + [np.nan] * (7 - len(row)))
        columns = ["model", "horizon", "n", "relative_wis", "relative_log_wis", "coverage_50", "coverage_95"]
        return pd.DataFrame(rows, columns=columns)


def scorable(dataset: Dataset) -> np.ndarray:
    """The regions with enough days of data, and enough cases in the last week."""
    days = np.logical_or.accumulate(dataset.confirmed > 0, axis=-1).sum(axis=-1)
    cases = weekly_cases(reported_totals(dataset), np.array([dataset.days - 1]))[:, 0]
    return np.asarray((days >= FEWEST_DAYS) & (cases >= FEWEST_CASES))


def replay(dataset: Dataset, regions: Sequence[str], settings: Settings, day: date) -> Array:
    """Every model's forecast from what was known on a day, shaped (MODELS, regions, HORIZONS, LEVELS)."""
    known = dataset.until(day)
    quantiles = np.full((len(MODELS), len(regions), len(HORIZONS), len(LEVELS)), np.nan)
    places = np.flatnonzero(scorable(known.select(regions))).tolist()
    for model, made in zip(MODELS, quantiles, strict=True) if len(places) else ():
        made[places] = weekly_forecast(known, model, settings, regions=[regions[k] for k in places]).quantiles
    return quantiles


def past_dates(dataset: Dataset, start: Day | None = None, end: Day | None = None, every: int = 7) -> list[date]:
    """Dates `every` days apart, by default from the first with enough data to the last with an outcome.

    Each moves back to the latest report, so that weekly data is replayed on its own days.
    """
    step = Range("The number of days between dates", 1, 366, whole=True).check(every)
    first = FEWEST_DAYS - 1 if start is None else dataset.index_of(start)
    last = dataset.days - 8 if end is None else min(dataset.index_of(end), dataset.days - 8)
    days = np.arange(first, last + 1, step)
    reports = latest(np.isfinite(dataset.confirmed).sum(axis=0) > 0)[days[days >= 0]]
    return [dataset.date_of(day) for day in np.unique(reports[reports >= 0])]


def _in_order(work: Callable[[date], Array], dates: list[date], workers: int) -> Iterator[Array]:
    if workers == 1:
        yield from map(work, dates)
    else:
        with ProcessPoolExecutor(workers) as pool:
            yield from pool.map(work, dates)


def backtest(
    dataset: Dataset,
    settings: Settings = DEFAULTS,
    *,
    regions: str | Iterable[str] | None = None,
    start: Day | None = None,
    end: Day | None = None,
    every: int = 7,
    workers: int | None = None,
    progress: bool = False,
    **options: Any,
) -> Backtest:
    """Score `vsir`, `outlook` and `baseline`. Long runs use every core unless `workers` says otherwise."""
    chosen = dataset.select(regions) if regions else dataset
    if not (dates := past_dates(dataset, start, end, every)):
        raise InputError(NOTHING_TO_SCORE)
    long = len(dates) * len(chosen.regions) >= _LONG_RUN
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    count = min(cores if long else 1, len(dates)) if workers is None else Range("Workers", 1, 61, True).check(workers)
    results: Iterable[Array] = _in_order(
        partial(replay, dataset, chosen.regions, settings.but(**options)), dates, count
    )
    if progress and long:
        from rich.console import Console
        from rich.progress import track

        # No refreshing thread, since the workers are forked from this process.
        results = track(results, "Replaying", len(dates), auto_refresh=False, console=Console(stderr=True))
    return Backtest(chosen, dates, np.array(list(results)))
