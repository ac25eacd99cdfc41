"""The outlook: simple models combined by their recent record, with a spread from their past errors.

Everything is on the scale log(cases + 1), and uses nothing after the dataset's last day.
"""

import numpy as np

from vsir_core.arrays import Array, Mask, change
from vsir_core.counts.dataset import Dataset
from vsir_core.counts.prepare import Counts, corrected_cases, prepare
from vsir_core.forecasts.bootstrap import STALE_DAYS
from vsir_core.forecasts.members import PAST_DAYS, Members, run_members
from vsir_core.forecasts.weekly import HORIZONS, LEVELS, WeeklyForecast, level
from vsir_core.settings import DEFAULTS

FEWEST_DAYS = 8
# The record: forecasts for one and two weeks ahead, made on three days of each past week.
_BACK = np.array([0, *(day for day in range(7, 71) if day % 7 in (0, 2, 5))])
_SCORED_WEEKS = 2
_HALF_LIFE = 18
# How many weeks of record it takes to move halfway from equal weights, from a wide spread
# (twice the nominal), and from the spread of all regions to a region's own.
_TO_WEIGHTS, _TO_POOLED, _TO_OWN = 40, 2, 4
_WIDE = 2.0
# A region whose reports lag needs weeks beyond the last horizon.
_WEEKS = np.arange(1.0, HORIZONS[-1] + STALE_DAYS // 7 + 1)


def _unit_quantiles() -> Array:
    """Student's t with a mean absolute value of 1. Cases collapse more abruptly than they soar."""
    from scipy.special import beta, stdtrit

    freedom = np.where(LEVELS > 0.5, 12, 4)
    return np.asarray(stdtrit(freedom, LEVELS) * (freedom - 1) * beta(freedom / 2, 0.5) / (2 * np.sqrt(freedom)))


def _nominal_spread(members: Members, age: np.ndarray) -> Array:
    """Larger with the horizon, fast change, disagreement, a short history, rough reporting and few cases."""
    cases, pace, young = (members.last_week[..., None], members.pace[..., None], 3.5 / np.maximum(age, 7)[..., None])
    expected = (cases + 1) * np.exp(members.growth.mean(axis=-1))
    drift = (0.25**2 + (0.15 * pace) ** 2) * _WEEKS**1.5 + (young * _WEEKS) ** 2 + 0.3**2 * members.growth.var(axis=-1)
    noise = 2 * members.roughness[..., None] + 12 * (1 / (cases + 2) + 1 / (expected + 1))
    return np.maximum.accumulate(np.sqrt(drift + noise), axis=-1)


def stack(forecasts: Array, outcomes: Array, weights: Array) -> Array:
    """Member weights, none negative and summing to 1, with the least absolute error; shrunk to equal."""
    from scipy.optimize import nnls

    count = forecasts.shape[-1]
    shares = equal = np.full(count, 1 / count)
    for _ in range(3):
        root = np.sqrt(weights / np.maximum(np.abs(outcomes - forecasts @ shares), 0.5))
        rows = np.vstack([forecasts * root[:, None], _TO_WEIGHTS**0.5 * np.eye(count), np.full(count, 1e3)])
        shares = nnls(rows, np.r_[outcomes * root, _TO_WEIGHTS**0.5 * equal, 1e3])[0]
    return np.asarray(shares / shares.sum())


def _bounded(centre: Array, spread: Array, cases: Array, fading: Mask) -> Array:
    """Growth at each level. A fading outbreak's median does not rise, and no upper tail runs away."""
    fading, cases = fading[:, None], cases[:, None]
    centre = np.where(fading, np.minimum(centre, 0), centre)
    ceiling = np.where(fading, 0.9 + 0.3 * _WEEKS, 1.5 + 1.0 * _WEEKS) + np.log((cases + 6) / (cases + 1))
    unit = _unit_quantiles()
    upward = np.minimum(spread, np.maximum(ceiling - centre, 1) / unit[level(0.975)])
    return centre[..., None] + np.where(unit > 0, upward[..., None], spread[..., None]) * unit


def _reasons(counts: Counts) -> dict[str, str]:
    dataset, reasons = counts.dataset, {}
    for region, length, last in zip(dataset.regions, counts.length, counts.last, strict=True):
        if not length:
            reasons[region] = "No cases have been reported."
        elif dataset.days - 1 - last > STALE_DAYS:
            reasons[region] = f"Nothing has been reported since {dataset.date_of(last)}."
        elif length < FEWEST_DAYS:
            reasons[region] = (
                f"Too little data: the outlook needs {FEWEST_DAYS} days from the first case, not {length}."
            )
    return reasons


def outlook(dataset: Dataset) -> WeeklyForecast:
    """New cases one to four weeks ahead. Regions learn from each other, so pass them all and select after."""
    counts = prepare(dataset, DEFAULTS.duration)
    reasons, rows = _reasons(counts), np.arange(len(dataset.regions))[:, None]
    margin = _BACK[-1] + PAST_DAYS + 1
    daily = np.pad(np.nan_to_num(change(corrected_cases(dataset))), [(0, 0), (margin, 0)])
    # A first total that the next week dwarfs is the start of an outbreak, not an old backlog.
    started = np.flatnonzero(counts.length > 0)
    first = counts.confirmed[started, counts.first[started]]
    following = daily[
        started[:, None], np.minimum(margin + counts.first[started, None] + np.arange(1, 8), daily.shape[1] - 1)
    ]
    daily[started, margin + counts.first[started]] = np.clip(following.mean(axis=-1), 0, first)

    origin = counts.last - _BACK[:, None]
    windows = daily[rows, margin + origin[..., None] + np.arange(1 - PAST_DAYS, 1)]
    age = origin - counts.first + 1
    reported = counts.reported[rows.T, np.maximum(origin, 0)] | ~counts.sparse
    part = np.array([region not in dataset.totals and region not in reasons for region in dataset.regions])
    informative = (age >= 12) & (windows[..., -7:].sum(axis=-1) >= 20) & reported & part
    members = run_members(windows, age, informative, _WEEKS)
    spread, base = _nominal_spread(members, age), np.log1p(members.last_week)

    scored = np.arange(1, _SCORED_WEEKS + 1)
    elapsed = (_BACK[:, None] - 7 * scored)[:, None]
    ends = np.minimum(origin[..., None] + 7 * scored, counts.last[:, None]) + margin
    totals = np.cumsum(daily, axis=-1)
    outcomes = (np.log1p(np.maximum(totals[rows, ends] - totals[rows, ends - 7], 0)) - base[..., None]) / spread[
        ..., :_SCORED_WEEKS
    ]
    forecasts = (members.growth / spread[..., None])[:, :, :_SCORED_WEEKS]
    weights = (
        (informative[..., None] & (elapsed >= 0))
        * 0.5 ** (elapsed / _HALF_LIFE)
        / np.where(counts.sparse, 1, 3)[:, None]
    )
    shares = stack(forecasts[weights > 0], outcomes[weights > 0], weights[weights > 0])

    errors = weights * np.minimum(np.abs(outcomes - forecasts @ shares), 6)
    # Regions err together, so n of them count as the square root of n.
    together = np.sqrt(np.maximum(informative.sum(axis=-1), 1))[:, None, None]
    pooled = ((errors / together).sum() + _TO_POOLED * _WIDE) / ((weights / together).sum() + _TO_POOLED)
    own = (errors.sum(axis=(0, 2)) + _TO_OWN * pooled) / (weights.sum(axis=(0, 2)) + _TO_OWN)
    growth = _bounded(members.growth[0] @ shares, own[:, None] * spread[0], members.last_week[0], members.fading[0])

    week = HORIZONS - 1 + np.clip(dataset.days - 1 - counts.last[:, None], 0, STALE_DAYS) / 7
    low, high, share = np.floor(week).astype(int), np.ceil(week).astype(int), (week % 1)[..., None]
    logs = base[0, :, None, None] + (1 - share) * growth[rows, low] + share * growth[rows, high]
    room = np.where(dataset.population > members.last_week[0], dataset.population, np.inf)[:, None, None]
    quantiles = np.clip(np.expm1(logs), 0, room)
    quantiles[[dataset.rows[region] for region in reasons]] = np.nan
    return WeeklyForecast("outlook", dataset, quantiles, reasons)
