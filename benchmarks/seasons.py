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
from vsir_core.forecasts.scoring import covered, wis
from vsir_core.forecasts.weekly_quantiles import HORIZONS, LEVELS, reported_totals, weekly_cases


def _against(ours: Array, theirs: Array, final: Dataset, days: Sequence[date]) -> dict[str, float]:
    """Forecasts are shaped (days, regions, HORIZONS, LEVELS)."""
    ends = np.array([final.index_of(day) for day in days])[:, None] + 7 * HORIZONS
    truth = np.moveaxis(weekly_cases(reported_totals(final), ends), 0, 1)
    scored = np.isfinite(truth + theirs[..., 0])
    scores = {"n": float(scored.sum())}
    for name, scale in (("wis", np.asarray), ("log_wis", np.log1p)):
        own, peer = (wis(scale(quantiles[scored]), scale(truth[scored])).mean() for quantiles in (ours, theirs))
        scores[name] = own / peer
    held = covered(ours, truth, 0.95)
    return scores | {f"coverage_{h}": held[..., h - 1][scored[..., h - 1]].mean() for h in HORIZONS}


def flusight(first_year: int, every: int = 1) -> dict[str, float]:
    """Each week's forecast is made from the version of the counts that the hub then had."""
    folder = REFERENCE / "flusight"
    versions, ensemble = (
        vsir.load(folder / "versions.csv"),
        pd.read_csv(folder / "ensemble.csv.gz", keep_default_na=False),
    )
    days = sorted(day for day in set(ensemble["as_of"]) if f"{first_year}-08" < day < f"{first_year + 1}-08")[::every]
    index = pd.MultiIndex.from_product([days, versions.regions, HORIZONS])
    theirs = ensemble.pivot_table("value", ["as_of", "region", "horizon"], "quantile").reindex(index).to_numpy()
    ours = np.array([vsir.outlook(versions.until(day)).quantiles for day in days])
    final = vsir.load(folder / "final.csv").select(versions.regions)
    return _against(ours, theirs.reshape(len(days), -1, len(HORIZONS), len(LEVELS)), final, days)


def germany(every: int = 1) -> dict[str, float]:
    """October to May of the seasons that began in 2014 to 2018."""
    dataset = vsir.load(REFERENCE / "germany-flu-2001-2019.csv")
    days = [day for day in pd.date_range("2014-10-05", "2019-05-26", freq="7D").date if not 5 < day.month < 10][::every]
    ours = np.array([vsir.outlook(dataset.until(day)).quantiles for day in days])
    with patch("vsir_core.forecasts.outlook.ensemble._OF_ANALOGUES", 0):
        plain = np.array([vsir.outlook(dataset.until(day)).quantiles for day in days])
    return _against(ours, plain, dataset, days)
