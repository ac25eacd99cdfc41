"""Scores of quantile forecasts."""

import numpy as np

from vsir_core.arrays import Array, Mask
from vsir_core.forecasts.weekly_quantiles import LEVELS, level


def wis(quantiles: Array, observed: Array) -> Array:
    """The weighted interval score: twice the mean pinball loss over the last axis."""
    miss = observed[..., None] - quantiles
    return np.asarray(2 * np.maximum(LEVELS * miss, (LEVELS - 1) * miss).mean(axis=-1))


def covered(quantiles: Array, observed: Array, share: float) -> Mask:
    """Whether the central interval of this probability holds the observation."""
    low, high = (quantiles[..., level(0.5 + side * share / 2)] for side in (-1, 1))
    return (low <= observed) & (observed <= high)
