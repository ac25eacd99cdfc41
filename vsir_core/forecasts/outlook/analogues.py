"""What followed the past weeks that were most like this one, in any region of the same dataset.

The constants were tuned on US influenza in 2023-24 and German influenza from 2014 to 2019.
"""

import numpy as np

from vsir_core.arrays import Array, Index, lag
from vsir_core.forecasts.seasonality import Weeks
from vsir_core.forecasts.weekly_quantiles import LEVELS

NEIGHBOURS = 300
OFFSET = 4  # cases, added before taking logarithms
# A region's own growth is half chance at this many cases a week.
_NOISY = 20
# What is left of the analogues' differences from this week is removed by regression: partly by that over all past
# weeks, and then by their own, with this penalty for each of them.
_OF_ALL_WEEKS, _RIDGE = 0.7, 0.1
# Analogues come from few seasons, so they agree too well. This widens them, for each week ahead.
_WIDER = (1.05, 1.15, 1.25, 1.3, 1.3, 1.3)
_MOST_PAST, _AT_ONCE = 60_000, 200


def traits(weeks: Weeks) -> tuple[Array, Array]:
    """Shaped (regions, weeks, traits), and the weight of each trait in likeness."""
    own, shared = np.log(weeks.cases + OFFSET), np.log(weeks.together + 4 * OFFSET)
    peak = np.array([np.percentile(row[np.isfinite(row)], 95) if np.isfinite(row).any() else np.nan for row in own])
    sure, angle = np.sqrt((weeks.cases + 1) / (weeks.cases + 1 + _NOISY)), 2 * np.pi * weeks.ends / 365.25
    growth, before, earlier = own - lag(own), lag(own) - lag(own, 2), (lag(own, 2) - lag(own, 4)) / 2
    weighted = [
        (own, 1),
        (own - peak[:, None], 2),
        (growth * sure, 1.5),
        (before * sure, 1),
        (earlier * sure, 1),
        (growth * (1 - sure), 0),
        (before * (1 - sure), 0),
        (shared - lag(shared), 1.5),
        (lag(shared) - lag(shared, 2), 1),
        (shared - np.percentile(shared, 95), 0.5),
        (np.cos(angle), 1.4),
        (np.sin(angle), 1.4),
    ]
    values, weights = zip(*weighted, strict=True)
    return np.stack(np.broadcast_arrays(*values), axis=-1), np.array(weights)


def nearest(now: Array, past: Array) -> Index:
    """For each row of `now`, its analogues among the rows of `past`. Both are weighted."""
    count = max(min(NEIGHBOURS, len(past) // 3), 1)
    sizes = (past**2).sum(axis=-1)
    parts = (sizes - 2 * part @ past.T for part in np.array_split(now, -(-len(now) // _AT_ONCE)))
    return np.concatenate([np.argpartition(distance, count - 1, axis=-1)[:, :count] for distance in parts])


def _slopes(traits: Array, outcomes: Array, ridge: float) -> Array:
    centred = traits - traits.mean(axis=-2, keepdims=True)
    return np.linalg.solve(centred.mT @ centred + ridge * np.eye(traits.shape[-1]), centred.mT @ outcomes)


def analogue_quantiles(weeks: Weeks, ahead: int) -> Array:
    """Of log(cases + 1), shaped (regions, ahead, LEVELS). NaN for a region whose last weeks are not known."""
    (described, weights), logs = traits(weeks), np.log(weeks.cases + OFFSET)
    followed = np.stack([lag(logs, -week) - logs for week in range(1, ahead + 1)], axis=-1)
    usable = np.isfinite(described).all(axis=-1) & np.isfinite(followed).all(axis=-1) & weeks.parts[:, None]
    every = max(-(-int(usable.sum()) // _MOST_PAST), 1)
    past, outcomes, now = described[usable][::every], followed[usable][::every], np.nan_to_num(described[:, -1])
    if len(past) < 3 * len(weights):
        return np.full((len(now), ahead, len(LEVELS)), np.nan)

    alike = nearest(now * weights, past * weights)
    differences = past[alike] - now[:, None]
    growth = outcomes[alike] - differences @ (_OF_ALL_WEEKS * _slopes(past, outcomes, 1))
    growth -= differences @ _slopes(differences, growth, _RIDGE * NEIGHBOURS)
    quantiles = np.moveaxis(np.quantile(growth, LEVELS, axis=1), 0, -1)
    median = np.median(growth, axis=1)[..., None]
    widened = median + np.array(_WIDER[:ahead])[:, None] * (quantiles - median)
    known = np.isfinite(described[:, -1]).all(axis=-1)
    return np.log1p(np.maximum(np.exp(np.where(known, logs[:, -1], np.nan)[:, None, None] + widened) - OFFSET, 0))
