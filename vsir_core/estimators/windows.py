"""Choosing each region's window by one-step-ahead cross-validation, for `window="auto"`."""

import numpy as np

from vsir_core.arrays import Array, Index, lag
from vsir_core.counts.prepare import Counts
from vsir_core.estimators.shared.regression import infection_and_removal_rates
from vsir_core.settings import DEFAULTS

_SHORTEST_WINDOW = 3  # days
_LONGEST_WINDOW = 21  # days
# A report that is spread over its days predicts itself, so sparse data gets the window that holds a week's changes.
_SPARSE_WINDOW = 8  # days
# With fewer days to predict than this, a region gets the default window.
_FEWEST_SCORED_DAYS = 5


def best_windows(counts: Counts) -> Index:
    """The window whose vSIR beta best predicts the next day's cases.

    A region's windows are all scored on the same days, and none may be longer than half its series.

    Parameters
    ----------
    counts
        The counts. They are used unsmoothed, since smoothing would show a window the day that it predicts.

    Returns
    -------
    Index
        w in days, from 3 to 21, shaped (regions,).
    """
    longest_allowed = np.clip(counts.length // 2, _SHORTEST_WINDOW, _LONGEST_WINDOW)
    scored_days = np.zeros(counts.active.shape, dtype=bool)
    losses = np.full((_LONGEST_WINDOW + 1, len(counts.regions)), np.inf)  # by window and region

    # Long windows come first, since the days that a region's longest can predict are those on which all are scored.
    for window in range(_LONGEST_WINDOW, _SHORTEST_WINDOW - 1, -1):
        errors = _squared_prediction_errors(counts, window)
        is_longest = longest_allowed == window
        scored_days[is_longest] = ~np.isnan(errors[is_longest])
        loss = np.where(scored_days, errors, 0).sum(axis=-1)
        losses[window] = np.where(window <= longest_allowed, loss, np.inf)

    best = _SHORTEST_WINDOW + losses[_SHORTEST_WINDOW:].argmin(axis=0)
    best = np.where(counts.sparse, _SPARSE_WINDOW, best)
    enough_days = scored_days.sum(axis=-1) >= _FEWEST_SCORED_DAYS
    return np.where(enough_days, best, int(DEFAULTS.window))


def _squared_prediction_errors(counts: Counts, window: int) -> Array:
    """On the scale of square roots, on which Poisson counts of any size have about the same variance."""
    beta, _ = infection_and_removal_rates(counts.active, counts.removed, window)
    predicted_cases = lag(np.maximum(beta, 0) * counts.active)
    return (np.sqrt(predicted_cases) - np.sqrt(counts.new)) ** 2
