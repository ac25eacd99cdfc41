"""How noisy the counts are, and the interval that follows for a rate."""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, Mask, change, divide, lag, log, loose_sum, upcoming
from vsir_core.counts.infectious_pool import Pool
from vsir_core.counts.prepare import Counts, never_falling
from vsir_core.counts.reporting_pattern import silent_days
from vsir_core.estimators.method import Z95
from vsir_core.settings import Settings

PAST_REPORTS = 21
FEWEST_PAIRS = 3


@dataclass(frozen=True)
class Noise:
    dispersion: Array  # a count's variance over its mean, at least 1
    quantile: Array  # Student's 97.5% point for the reports behind that estimate
    filling: Array  # variance of the rate that comes from spreading one report over several days


def _pooled(pearson: Array, freedom: Array, expected: Array) -> tuple[Array, Array, Array]:
    """The dispersion, Student's quantile and the degrees of freedom, from the last reports' residuals."""
    total = loose_sum(freedom, PAST_REPORTS - 1)
    excess = np.maximum(divide(loose_sum(pearson, PAST_REPORTS - 1), total, 1) - 1, 0)
    # Extra-Poisson noise grows with the count, so a rising series is noisier now than in its past.
    level = divide(loose_sum(expected * freedom, PAST_REPORTS - 1), total)
    dispersion = 1 + excess * np.fmax(divide(expected, level), 1)
    # Only the estimated part of the dispersion costs degrees of freedom (Satterthwaite).
    quantile = student_quantile(np.maximum(total, 2) * divide(dispersion, dispersion - 1, np.inf) ** 2)
    return dispersion, quantile, total


def count_noise(cumulative: Array, active: Array, reported: Mask, sparse: Mask) -> Noise:
    """The noise of events that occur in proportion to `active`, from the last 21 reports.

    Each report is compared with the rate around it: over a week, so that a weekday rhythm
    counts as noise, or over its two neighbours where reports are `sparse`. Filled days add nothing.
    """
    exposure = np.cumsum(np.nan_to_num(lag(active)), axis=-1)
    days = np.broadcast_to(np.arange(active.shape[-1], dtype=float), active.shape)
    # Pack each row's reports to the left, so that a step along the axis is one report.
    order = np.argsort(~reported, axis=-1, kind="stable")
    events, exposure, period, growth = (
        change(np.take_along_axis(np.where(reported, values, np.nan), order, axis=-1))
        for values in (cumulative, exposure, days, log(active))
    )

    def around(values: Array) -> Array:
        weekly = loose_sum(values, 3, 3)
        return np.where(sparse[:, None], loose_sum(values, 1, 1), weekly) if sparse.any() else weekly

    leverage = divide(exposure, around(exposure))
    expected = leverage * around(np.abs(events))
    usable = (expected > 0) & (leverage < 1)
    # Half a case in the divisor keeps a lone case among zeros from dominating.
    pearson = np.where(usable, divide((events - leverage * around(events)) ** 2, np.maximum(expected, 0.5)), 0)
    dispersion, quantile, _ = _pooled(pearson, np.where(usable, 1 - leverage, 0), expected)
    # Within one report's days the true rate may still be that of the report before, and events
    # spread evenly do not follow the rise or fall of the active cases.
    rate = divide(events, exposure)
    filling = (np.nan_to_num(change(rate) / 2) ** 2 + np.nan_to_num(rate * growth / 4) ** 2) * (period > 1)

    report = np.maximum(np.cumsum(reported, axis=-1) - 1, 0)
    covering = np.take_along_axis(report, np.minimum(upcoming(reported), active.shape[-1] - 1), axis=-1)
    return Noise(*(np.take_along_axis(values, covering, axis=-1) for values in (dispersion, quantile, filling)))


def weekly_noise(cumulative: Array, active: Array, reported: Mask, sparse: Mask) -> Noise:
    """The noise that is left in sums over whole weeks, in which a weekday pattern cancels.

    Each day is set against the same weekday a week before, allowing for that week's growth. Where there are
    too few such pairs, as with one report a week, reports are compared with their neighbours instead.
    """
    new = change(never_falling(cumulative))
    single = reported & (lag(1.0 * reported) == 1) & ~sparse[:, None]
    pair = np.where(single & (lag(1.0 * single, 7) == 1), new + lag(new, 7), np.nan)
    week = loose_sum(pair, 6)
    share = divide(loose_sum(new + 0 * pair, 6) + 0.5, week + 1)
    # Given their sum, the two days split binomially.
    pearson = divide((new - share * pair) ** 2, np.maximum(pair * share * (1 - share), 0.25), 0)
    freedom = np.where(pair > 0, 1 - divide(pair, week), 0)
    dispersion, quantile, total = _pooled(pearson, freedom, loose_sum(new, 6))

    noise = Noise(dispersion, quantile, np.zeros(new.shape))
    lacking = (total < FEWEST_PAIRS) & np.isfinite(new)
    if len(rows := np.flatnonzero(lacking.any(axis=-1))):
        days = np.s_[rows, : np.flatnonzero(lacking.any(axis=0))[-1] + 7]
        made = reported[days] & ~silent_days(new[days])
        seldom = sparse[rows] | (2 * made.sum(axis=-1) < reported[days].sum(axis=-1))
        coarse = count_noise(cumulative[days], active[days], made, seldom)
        for name, values in vars(noise).items():
            values[days] = np.where(lacking[days], getattr(coarse, name), values[days])
    return noise


def noise_of(cumulative: Array, counts: Counts) -> Noise:
    """The noise of one of the counts' series. Evening hides it, so a pool has that of its source's cases."""
    if isinstance(counts, Pool):
        return weekly_noise(counts.source.confirmed, counts.active, counts.reported, counts.sparse)
    return count_noise(cumulative, counts.active, counts.reported, counts.sparse)


def student_quantile(freedom: Array) -> Array:
    """Student's 97.5% point by its series in 1/freedom; within 1% from 3 degrees of freedom."""
    inverse = 1 / freedom
    return Z95 + inverse * (2.3724 + inverse * (2.8227 + inverse * (2.5561 + inverse * 1.5897)))


def rate_interval(rate: Array, unit: Array, other: Array | float, quantile: Array) -> tuple[Array, Array]:
    """The score interval of a rate whose estimate has variance `unit` * rate + `other`.

    Unlike estimate +/- error it keeps a width when no event was seen.
    """
    shift = quantile**2 * unit / 2
    half = np.sqrt(shift * (2 * rate + shift) + quantile**2 * other)
    return np.maximum(rate + shift - half, 0), rate + shift + half


def rate_series(
    name: str, rate: Array, unit: Array, cumulative: Array, counts: Counts, settings: Settings
) -> dict[str, Array]:
    """A rate of the events in `cumulative`, with its bounds. Its Poisson variance is `unit` * rate."""
    rate = np.maximum(rate, 0)
    noise = noise_of(cumulative, counts)
    low, high = rate_interval(rate, noise.dispersion * unit, noise.filling, noise.quantile)
    if settings.interval == "published":
        error, daily = Z95 * np.sqrt(unit * rate), ~counts.sparse[:, None]
        low, high = np.where(daily, np.maximum(rate - error, 0), low), np.where(daily, rate + error, high)
    return {name: rate, f"{name}_low": low, f"{name}_high": high}


def with_r(series: dict[str, Array], factor: Array | float) -> dict[str, Array]:
    """Add R and its bounds, as beta and its bounds times a factor."""
    return series | {f"r{end}": series[f"beta{end}"] * factor for end in ("", "_low", "_high")}
