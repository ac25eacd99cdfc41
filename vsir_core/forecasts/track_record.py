"""The track record that a page or a briefing shows: a backtest of bounded size."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from vsir_core.arrays import Array
from vsir_core.counts.hooks import Keep, Track, keep_nothing, track_nothing
from vsir_core.counts.late.completion import complete
from vsir_core.counts.prepare import prepare
from vsir_core.datasets.dataset import Dataset
from vsir_core.estimators.estimates import estimate
from vsir_core.forecasts.active import active_cases
from vsir_core.forecasts.backtest import Backtest, past_dates, replay
from vsir_core.forecasts.scoring import covered
from vsir_core.forecasts.vsir.projection import on_the_books
from vsir_core.forecasts.weekly_quantiles import WeeklyForecast
from vsir_core.settings import DEFAULTS, MODELS

RECORD_REGIONS, MOST_DATES = 20, 12
# The outlook learns from all regions, and past this many they add time but no skill.
_MOST_LEARNED_FROM = 300
SETTINGS = on_the_books(DEFAULTS.but(draws=200))


def record_dates(dataset: Dataset) -> list[date]:
    """They lie on a fixed lattice, so that kept results serve again as the as-of date moves."""
    return past_dates(dataset, every=3 if dataset.days <= 60 else 7)[-MOST_DATES:]


def _replayed(dataset: Dataset, regions: Sequence[str], day: date, keep: Keep) -> Array:
    known = dataset.until(day)
    return keep(("replay", regions), known, lambda: replay(known, regions, SETTINGS, day))


def track_record(
    dataset: Dataset,
    regions: Sequence[str],
    scored: Sequence[str] = (),
    keep: Keep = keep_nothing,
    track: Track = track_nothing,
) -> Backtest | None:
    """Recent forecasts for these regions and the largest (or `scored`), with the default settings."""
    if not (dates := record_dates(dataset)):
        return None
    usual = list(scored or dataset.largest(RECORD_REGIONS))
    batches = [usual, *([region] for region in regions if region not in usual)]
    pool = (
        dataset.select([*dataset.largest(_MOST_LEARNED_FROM), *usual, *regions])
        if len(dataset.regions) > _MOST_LEARNED_FROM
        else dataset
    )
    quantiles = np.array(
        [np.concatenate([_replayed(pool, batch, day, keep) for batch in batches], axis=1) for day in track(dates)]
    )
    record = Backtest(dataset.select([region for batch in batches for region in batch]), dates, quantiles)
    return None if np.isnan(quantiles).all() else record


def active_coverage(record: Backtest) -> tuple[int, float]:
    """How many past fans of active cases there are, one and two weeks ahead, and the share that held."""
    dataset, held = record.dataset, []
    actual = prepare(complete(dataset), SETTINGS.duration).active
    for day, quantiles in zip(record.dates, record.quantiles[:, MODELS.index("outlook")], strict=True):
        estimates = estimate(dataset.until(day), SETTINGS)
        made = WeeklyForecast("outlook", estimates.dataset, quantiles)
        days = np.array([ahead for ahead in (7, 14) if dataset.index_of(day) + ahead < dataset.days])
        for row in np.flatnonzero(np.isfinite(quantiles[:, 0, 0])):
            path, truth = (
                active_cases(made, estimates, dataset.regions[row])[0][days],
                actual[row, dataset.index_of(day) + days],
            )
            held += covered(path, truth, 0.95)[~np.isnan(truth)].tolist()
    return len(held), sum(held) / max(len(held), 1)
