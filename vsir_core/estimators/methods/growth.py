"""R from the mean growth since the onset (Li et al. 2021).

1. The growth rate is lambda = ln N(t) / t, with t the days since the onset (equation 2).
2. R = 1 + lambda GT + rho (1 - rho) (lambda GT)^2, with GT the generation time (equation 1).
3. An AR(n) model projects R.
"""

import numpy as np

from vsir_core.arrays import Array, Index, divide, log
from vsir_core.counts.prepare import Counts
from vsir_core.datasets.notes import Note
from vsir_core.estimators.method import PROJECTION_DAYS, Z95, Fit, Method, undefined_series
from vsir_core.estimators.shared import autoregression
from vsir_core.settings import Settings

# GT, and rho, the incubation period as a share of GT. Both are the paper's values for COVID-19 (equation 3).
_GENERATION_DAYS = 6
_INCUBATION_SHARE = 0.5
# R is projected once it has been estimated on this many days.
_FEWEST_DAYS_TO_PROJECT = 10
_LIMITATION = (
    "This R cannot fall below 1, so it has no interval, and a projected crossing of 1 is an artefact of the AR model."
)


def fit(counts: Counts, settings: Settings) -> Fit:
    """Estimate R from the cumulative cases, and project it.

    Parameters
    ----------
    counts
        The counts.
    settings
        `onset` is read. Without it, a region's onset is the one in the dataset, or else the day before its first case.

    Returns
    -------
    Fit
        `r` without an interval, and its projection with one.
    """
    days_since_onset = np.arange(counts.dataset.days, dtype=float) - _onset_days(counts, settings)[:, None]
    growth_rate = divide(log(np.maximum(counts.confirmed, 1)), days_since_onset)
    growth_per_generation = _GENERATION_DAYS * growth_rate
    r = 1 + growth_per_generation + _INCUBATION_SHARE * (1 - _INCUBATION_SHARE) * growth_per_generation**2

    series = {"r": r} | undefined_series(("beta", "gamma", "r_low", "r_high"), r.shape)
    return Fit(series, notes=[Note(None, "method", _LIMITATION)], ahead=_project(r))


def _onset_days(counts: Counts, settings: Settings) -> Index:
    """Each region's onset as a day of the dataset, which is negative if it lies before the start."""
    dataset = counts.dataset
    onset_days = counts.first - 1
    for row, region in enumerate(counts.regions):
        onset = settings.onset or dataset.onsets.get(region)
        if onset:
            onset_days[row] = dataset.index_of(onset)
    return onset_days


def _project(r: Array) -> dict[str, Array]:
    """Each region's R on the days ahead, with its 95% prediction interval."""
    mean = np.full((len(r), PROJECTION_DAYS), np.nan)
    standard_error = np.full((len(r), PROJECTION_DAYS), np.nan)
    for row, daily_r in enumerate(r):
        history = daily_r[~np.isnan(daily_r)]
        if len(history) >= _FEWEST_DAYS_TO_PROJECT:
            order = autoregression.choose_order(history)
            mean[row], standard_error[row] = autoregression.project(history, order, PROJECTION_DAYS)
    margin = Z95 * standard_error
    return {"r": mean, "r_low": mean - margin, "r_high": mean + margin}


METHOD = Method(
    label="Growth since onset (Li et al.)",
    note="Averages all growth since the first case, so it never falls below 1. Only for ranking early outbreaks.",
    options=("onset",),
    fit=fit,
    shortfall="This method starts on the day after the onset.",
)
