"""The track record that a page or a briefing shows: a backtest of bounded size."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array
from vsir_core.counts.hooks import Keep, Track, keep_nothing, track_nothing
from vsir_core.counts.late.completion import complete_last_days
from vsir_core.counts.prepare import prepare_counts
from vsir_core.datasets.dataset import Dataset
from vsir_core.estimators.fitting import estimate
from vsir_core.forecasts.active import active_cases, why_no_active_cases
from vsir_core.forecasts.backtest import Backtest, past_dates, replay_forecasts
from vsir_core.forecasts.scoring import covered
from vsir_core.forecasts.vsir.projection import projection_settings
from vsir_core.forecasts.weekly_quantiles import WeeklyForecast
from vsir_core.settings import DEFAULTS, FORECAST_MODELS

# This many of the regions with most cases are scored, beside those on show.
RECORD_REGIONS = 20

_MOST_DATES = 12
# A dataset of up to this many days is replayed every third day, and a longer one every week.
_SHORT_DATASET_DAYS = 60
# The outlook learns from all regions, and past this many they add time but no skill.
_MOST_TRAINING_REGIONS = 300
_SETTINGS = projection_settings(DEFAULTS.but(draws=200))
_ACTIVE_DAYS_AHEAD = (DAYS_PER_WEEK, 2 * DAYS_PER_WEEK)


def record_dates(dataset: Dataset) -> list[date]:
    """Choose the as-of dates of the track record.

    They are counted from the dataset's start, so that cached results serve again as its last day moves.

    Parameters
    ----------
    dataset
        The counts.

    Returns
    -------
    list of date
        The last 12 at most, in order.
    """
    days_apart = 3 if dataset.days <= _SHORT_DATASET_DAYS else DAYS_PER_WEEK
    return past_dates(dataset, every=days_apart)[-_MOST_DATES:]


def track_record(
    dataset: Dataset,
    regions: Sequence[str],
    scored: Sequence[str] = (),
    keep: Keep = keep_nothing,
    track: Track = track_nothing,
) -> Backtest | None:
    """Replay recent forecasts, with the default settings and 200 draws.

    Parameters
    ----------
    dataset
        The counts of all regions.
    regions
        The regions on show.
    scored
        The regions that are scored whichever are on show. By default they are the RECORD_REGIONS largest.
    keep
        A cache for each date's forecasts.
    track
        It is given the dates, to follow the progress.

    Returns
    -------
    Backtest or None
        Of `scored`, and then the other `regions`. None if no forecast could be made.
    """
    dates = record_dates(dataset)
    if not dates:
        return None

    always_scored = list(scored or dataset.largest(RECORD_REGIONS))
    also_scored = [region for region in regions if region not in always_scored]
    # Each further region is cached on its own, so that showing another one replays only that one.
    batches = [always_scored] + [[region] for region in also_scored]
    training_data = dataset
    if len(dataset.regions) > _MOST_TRAINING_REGIONS:
        training_data = dataset.select([*dataset.largest(_MOST_TRAINING_REGIONS), *always_scored, *regions])

    by_date = []
    for day in track(dates):
        by_batch = [_cached_replay(training_data, batch, day, keep) for batch in batches]
        by_date.append(np.concatenate(by_batch, axis=1))
    quantiles = np.array(by_date)
    if np.isnan(quantiles).all():
        return None
    return Backtest(dataset.select(always_scored + also_scored), dates, quantiles)


def _cached_replay(dataset: Dataset, regions: Sequence[str], day: date, keep: Keep) -> Array:
    known = dataset.until(day)
    return keep(("replay", regions), known, lambda: replay_forecasts(known, regions, _SETTINGS, day))


def active_coverage(record: Backtest) -> tuple[int, float]:
    """Score the outlook's 95% range of active cases, one and two weeks ahead, under the estimated gamma.

    Parameters
    ----------
    record
        Past forecasts of weekly new cases.

    Returns
    -------
    outcomes
        How many outcomes are known.
    coverage
        The share of them that lay within the range; 0 if there are none.
    """
    dataset = record.dataset
    observed_active = prepare_counts(complete_last_days(dataset), _SETTINGS.duration).active
    outlooks = record.quantiles[:, FORECAST_MODELS.index("outlook")]

    within_range = []
    for day, quantiles in zip(record.dates, outlooks, strict=True):
        as_of = dataset.index_of(day)
        days_ahead = np.array([ahead for ahead in _ACTIVE_DAYS_AHEAD if as_of + ahead < dataset.days])
        estimates = estimate(dataset.until(day), _SETTINGS)
        if why_no_active_cases(estimates):
            continue
        forecast = WeeklyForecast("outlook", estimates.dataset, quantiles)
        has_forecast = np.isfinite(quantiles[:, 0, 0])
        for row in np.flatnonzero(has_forecast):
            projected, _ = active_cases(forecast, estimates, dataset.regions[row])
            observed = observed_active[row, as_of + days_ahead]
            is_covered = covered(projected[days_ahead], observed, 0.95)
            within_range += is_covered[~np.isnan(observed)].tolist()

    outcomes = len(within_range)
    return outcomes, sum(within_range) / max(outcomes, 1)
