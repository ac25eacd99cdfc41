"""Scores of quantile forecasts."""

import numpy as np

from vsir_core.arrays import Array, Mask
from vsir_core.forecasts.weekly_quantiles import LEVELS, level_index


def wis(quantiles: Array, observed: Array) -> Array:
    """The weighted interval score, as twice the mean pinball loss. Lower is better.

    Parameters
    ----------
    quantiles
        The forecasts, shaped (..., LEVELS).
    observed
        The outcomes, shaped (...).

    Returns
    -------
    Array
        Each forecast's score, in the unit of the outcomes, shaped (...).
    """
    error = observed[..., None] - quantiles
    pinball_loss = np.maximum(LEVELS * error, (LEVELS - 1) * error)
    return np.asarray(2 * pinball_loss.mean(axis=-1))


def relative_wis(quantiles: Array, reference: Array, observed: Array) -> float:
    """The mean WIS of some forecasts over that of others for the same outcomes. Under 1 is better.

    Parameters
    ----------
    quantiles
        The forecasts to score, shaped (outcomes, LEVELS).
    reference
        The forecasts to compare them with, in the same shape.
    observed
        The outcomes, of which there must be at least one.

    Returns
    -------
    float
        The ratio, or NaN if the reference was exactly right every time.
    """
    reference_score = wis(reference, observed).mean()
    if not reference_score:
        return np.nan
    return float(wis(quantiles, observed).mean() / reference_score)


def covered(quantiles: Array, observed: Array, share: float) -> Mask:
    """Whether each forecast's central interval holds its outcome.

    Parameters
    ----------
    quantiles
        The forecasts, shaped (..., LEVELS).
    observed
        The outcomes, shaped (...).
    share
        The interval's nominal coverage, such as 0.95.

    Returns
    -------
    Mask
        Shaped (...). False where the forecast or the outcome is NaN.
    """
    low = quantiles[..., level_index(0.5 - share / 2)]
    high = quantiles[..., level_index(0.5 + share / 2)]
    return (low <= observed) & (observed <= high)
