"""Choosing each region's window by one-step-ahead cross-validation."""

import numpy as np

from vsir_core.arrays import Index, lag
from vsir_core.counts.prepare import Counts
from vsir_core.estimators.vsir import rates
from vsir_core.settings import DEFAULTS

CANDIDATES = range(3, 22)


def best_windows(counts: Counts) -> Index:
    """The window whose beta best predicts the next day's cases, by squared error of the square roots.

    Unsmoothed counts are used, since smoothing would show a window the day it predicts.
    All windows are scored on the same days, and none may be longer than half the series.
    """
    longest = np.clip(counts.length // 2, CANDIDATES[0], CANDIDATES[-1])
    predictable = np.zeros(counts.active.shape, dtype=bool)
    losses = np.full((len(CANDIDATES), len(longest)), np.inf)
    for window in reversed(CANDIDATES):
        beta, _ = rates(counts.active, counts.removed, window)
        errors = (np.sqrt(lag(np.maximum(beta, 0) * counts.active)) - np.sqrt(counts.new)) ** 2
        predictable[longest == window] = ~np.isnan(errors[longest == window])
        loss = np.where(predictable, errors, 0).sum(axis=-1)
        losses[window - CANDIDATES[0]] = np.where(window <= longest, loss, np.inf)
    # A report spread over its days predicts itself, so sparse data gets a window of one week.
    best = np.where(counts.sparse, 8, losses.argmin(axis=0) + CANDIDATES[0])
    return np.where(predictable.sum(axis=-1) >= 5, best, int(DEFAULTS.window))
