"""The simple models that the outlook combines. Each turns six weeks of daily cases into growth ahead."""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, Index, Mask, divide, interpolate, lag, window_sum
from vsir_core.counts.reporting_pattern import BUSY, after_a_busy_report, without_revisions
from vsir_core.forecasts.outlook.history import PAST_DAYS, History
from vsir_core.forecasts.sir import solve
from vsir_core.forecasts.vsir.beta_trend import FITTED_DAYS, fit_trend
from vsir_core.settings import DEFAULTS

MEMBERS = ("level", "damped growth", "latest growth", "slowing growth", "shared growth", "vSIR")
DAMPING = 0.8
# Weekly log growth beyond these is taken for an artefact of reporting.
FASTEST_FALL, FASTEST_RISE = -2.0, 1.2
_RECENCY = 0.6 ** np.arange(7)[::-1]
_STRAY_CASES = 5  # in two weeks: too few to be a trend
_FITS_AT_ONCE = 1000


def even_out(new: Array) -> Array:
    """Daily cases with batches spread over the silent days before them, and without revisions or lone spikes."""
    new = without_revisions(new)
    silent = (new == 0) & (new[..., -14:].mean(axis=-1, keepdims=True) >= BUSY) & after_a_busy_report(new)
    totals = np.where(silent, np.nan, np.cumsum(new, axis=-1))
    even = np.diff(interpolate(np.concatenate([np.zeros_like(totals[..., :1]), totals], axis=-1)), axis=-1)
    # A batch that is still due is expected to match last week's; after a silent or quiet week, none is.
    still_busy = new[..., -7:].mean(axis=-1, keepdims=True) >= BUSY
    even = np.where(np.isnan(even), np.nan_to_num(lag(even, 7)) * still_busy, even)
    highest, second = np.zeros((2, *even.shape))
    for offset in range(-7, 8):
        neighbour = lag(even, offset, 0)
        second = np.maximum(second, np.minimum(highest, neighbour))
        highest = np.maximum(highest, neighbour)
    return np.minimum(even, 1.5 * second + 10)


def _vsir(new: Array, age: Index, weeks: Array) -> Array:
    """The paper's projection with a weekly window and inferred recoveries, so that it runs on cases alone."""
    gamma = 1 / DEFAULTS.duration
    since = np.arange(PAST_DAYS) - np.arange(PAST_DAYS)[:, None]
    active = new @ np.triu((1 - gamma) ** since) + new[:, :7].sum(axis=-1, keepdims=True) * (1 - gamma) ** (
        since[0] + 1
    )
    beta = (window_sum(new, 7) / np.maximum(window_sum(lag(active), 7), 1))[:, -FITTED_DAYS:]
    t = np.clip(age // 7 * 7 - 7, FITTED_DAYS, 56)
    ahead = np.empty((len(new), len(weeks)))
    for last in np.unique(t):
        same = np.flatnonzero(t == last)
        for rows in np.array_split(same, -(-len(same) // _FITS_AT_ONCE)):
            # A weekly rate describes the middle of its week, three days back.
            rates = fit_trend(beta[rows], last).beta(last + 3.5 + np.arange(7.0 * len(weeks)))
            ahead[rows] = np.diff(solve(np.minimum(rates, 1), gamma, active[rows, -1], 0.0, np.nan)[1][::7], axis=0).T
    return np.log1p(ahead)


@dataclass(frozen=True)
class Members:
    """Every array is shaped (origins, regions, ...)."""

    last_week: Array  # evened out
    growth: Array  # (..., weeks, MEMBERS): log of (cases + 1) over (last week's + 1)
    pace: Array  # the latest weekly log growth
    steady: Array  # that of the last two weeks
    roughness: Array  # how unlike the last two weeks are in their spread over weekdays
    fading: Mask


def run_members(history: History, weeks: Array) -> Members:
    """Only informative regions shape the shared growth."""
    new, age, informative = even_out(history.daily), history.age, history.informative
    this, last, before = new[..., -7:], new[..., -14:-7], new[..., -21:-14]

    def growth(later: Array, earlier: Array, weights: Array) -> Array:
        weights = 7 * weights / weights.sum()
        return np.log(later @ weights + 2) - np.log(earlier @ weights + 2)

    # Each day is set against the same weekday a week before, which cancels the weekly rhythm.
    weekly, previous = growth(this, last, np.ones(7)), growth(last, before, np.ones(7))
    pace = growth(this, last, _RECENCY)
    now = pace + 1.5 * (pace - weekly)
    shared = np.array([np.median(row[kept]) if kept.any() else 0 for row, kept in zip(now, informative, strict=True)])
    slowing = np.minimum(now - (weekly + previous) / 2, 0)[..., None]
    steady, now, shared = (
        np.clip(g, FASTEST_FALL, FASTEST_RISE)[..., None] for g in ((weekly + previous) / 2, now, shared[:, None])
    )
    damped = np.cumsum(DAMPING**weeks)

    def carried(rate: Array) -> Array:
        """A fall goes on as it is, and a rise fades."""
        return rate * np.where(rate < 0, weeks, damped)

    cases = this.sum(axis=-1)
    projected = (
        _vsir(new.reshape(-1, PAST_DAYS), age.ravel(), weeks).reshape(*cases.shape, -1) - np.log1p(cases)[..., None]
    )
    turning = np.cumsum(np.maximum(now + slowing * weeks / 2, FASTEST_FALL), axis=-1)
    members = np.broadcast_arrays(
        0.0,
        steady * damped,
        carried(now),
        np.minimum(turning, np.maximum(now, 0) * damped),
        carried(shared),
        np.clip(projected, FASTEST_FALL * weeks, FASTEST_RISE * damped),
    )
    shares = [divide(week, week.sum(axis=-1, keepdims=True) + 1) for week in (this, last)]
    falling = (weekly <= 0) & (now[..., 0] <= 0) & (previous < 0)
    fading = falling | (new[..., -14:].sum(axis=-1) <= _STRAY_CASES)
    roughness = ((shares[0] - shares[1]) ** 2).sum(axis=-1)
    return Members(cases, np.stack(members, axis=-1), pace, steady[..., 0], roughness, fading)
