"""The outlook on seasonal influenza: against the FluSight hub's ensemble, and against itself without analogues."""

from collections.abc import Sequence
from datetime import date
from unittest.mock import patch

import numpy as np
import pandas as pd

import vsir_core as vsir
from benchmarks.harness import REFERENCE
from vsir_core.arrays import Array
from vsir_core.datasets.dataset import Dataset
from vsir_core.forecasts.scoring import covered, relative_wis
from vsir_core.forecasts.weekly_quantiles import HORIZONS, LEVELS, reported_totals, weekly_cases

_SUMMER_MONTHS = (6, 7, 8, 9)


def flusight(first_year: int, every: int = 1) -> dict[str, float]:
    """Score the outlook against the hub's ensemble, on every so many weeks of the season from August of `first_year`.

    Each week's forecast is made from the version of the counts that the hub then had.
    """
    folder = REFERENCE / "flusight"
    versions = vsir.load(folder / "versions.csv")
    final = vsir.load(folder / "final.csv").select(versions.regions)
    ensemble = pd.read_csv(folder / "ensemble.csv.gz", keep_default_na=False)

    season_start = f"{first_year}-08"
    season_end = f"{first_year + 1}-08"
    days = sorted(day for day in set(ensemble["as_of"]) if season_start < day < season_end)[::every]

    by_level = ensemble.pivot_table("value", ["as_of", "region", "horizon"], "quantile")
    every_forecast = pd.MultiIndex.from_product([days, versions.regions, HORIZONS])
    hub_quantiles = by_level.reindex(every_forecast).to_numpy().reshape(len(days), -1, len(HORIZONS), len(LEVELS))
    return _scores(_past_outlooks(versions, days), hub_quantiles, final, days)


def germany(every: int = 1) -> dict[str, float]:
    """Score the outlook against itself without analogues, from October to May of the seasons from 2014 to 2018."""
    dataset = vsir.load(REFERENCE / "germany-flu-2001-2019.csv")
    sundays = pd.date_range("2014-10-05", "2019-05-26", freq="7D").date
    days = [day for day in sundays if day.month not in _SUMMER_MONTHS][::every]

    with_analogues = _past_outlooks(dataset, days)
    with patch("vsir_core.forecasts.outlook.ensemble.ANALOGUE_WEIGHT", 0):
        without_analogues = _past_outlooks(dataset, days)
    return _scores(with_analogues, without_analogues, dataset, days)


def _past_outlooks(dataset: Dataset, days: Sequence[date]) -> Array:
    return np.array([vsir.outlook(dataset.until(day)).quantiles for day in days])


def _scores(quantiles: Array, reference: Array, final: Dataset, days: Sequence[date]) -> dict[str, float]:
    """Relative WIS and 95% coverage, where the reference has a forecast. Both are (days, regions, HORIZONS, LEVELS)."""
    week_ends = np.array([final.index_of(day) for day in days])[:, None] + 7 * HORIZONS
    observed = np.moveaxis(weekly_cases(reported_totals(final), week_ends), 0, 1)
    scored = np.isfinite(observed) & np.isfinite(reference[..., 0])

    scores = {
        "n": float(scored.sum()),
        "wis": relative_wis(quantiles[scored], reference[scored], observed[scored]),
        "log_wis": relative_wis(np.log1p(quantiles[scored]), np.log1p(reference[scored]), np.log1p(observed[scored])),
    }
    within_range = covered(quantiles, observed, 0.95)
    for index, horizon in enumerate(HORIZONS):
        scores[f"coverage_{horizon}"] = within_range[..., index][scored[..., index]].mean()
    return scores
