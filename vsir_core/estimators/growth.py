"""R from the mean growth since the onset (Li et al. 2021)."""

import numpy as np

from vsir_core.arrays import divide, log
from vsir_core.counts.prepare import Counts
from vsir_core.datasets.dataset import Note
from vsir_core.estimators import autoregression
from vsir_core.estimators.method import AHEAD, Z95, Fit, Method
from vsir_core.settings import Settings

GENERATION_DAYS = 6
LATENT_SHARE = 0.5  # rho
FEWEST_TO_PROJECT = 10
LIMIT = (
    "This R cannot fall below 1, so it has no interval, and a projected crossing of 1 is an artefact of the AR model."
)


def fit(counts: Counts, settings: Settings) -> Fit:
    dataset = counts.dataset
    given = [settings.onset or dataset.onsets.get(region) for region in counts.regions]
    onset = np.array(
        [dataset.index_of(day) if day else first - 1 for day, first in zip(given, counts.first, strict=True)]
    )
    spread = GENERATION_DAYS * divide(
        log(np.maximum(counts.confirmed, 1)), 1.0 * np.arange(dataset.days) - onset[:, None]
    )
    r = 1 + spread + LATENT_SHARE * (1 - LATENT_SHARE) * spread**2
    mean, error = np.full((2, len(r), AHEAD), np.nan)
    for row, series in enumerate(r):
        if len(known := series[~np.isnan(series)]) >= FEWEST_TO_PROJECT:
            mean[row], error[row] = autoregression.project(known, autoregression.choose_order(known), AHEAD)
    undefined = {name: np.full(r.shape, np.nan) for name in ("beta", "gamma", "r_low", "r_high")}
    ahead = {"r": mean, "r_low": mean - Z95 * error, "r_high": mean + Z95 * error}
    return Fit({"r": r, **undefined}, notes=[Note(None, "method", LIMIT)], ahead=ahead)


METHOD = Method(
    label="Growth since onset (Li et al.)",
    note="Averages all growth since the first case, so it never falls below 1. Only for ranking early outbreaks.",
    options=("onset",),
    fit=fit,
    shortfall="This method starts on the day after the onset.",
)
