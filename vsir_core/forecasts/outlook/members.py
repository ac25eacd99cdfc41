"""The simple models that the outlook combines. Each turns six weeks of daily cases into growth ahead.

Growth is a difference of logarithms of weekly cases, and a growth rate is such growth per week.
"""

from dataclasses import dataclass
from math import ceil

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index, Mask, divide, interpolate, lag, window_sum
from vsir_core.counts.reporting_pattern import BUSY_DAILY_CASES, after_a_busy_report, without_revisions
from vsir_core.forecasts.outlook.history import WINDOW_DAYS, History
from vsir_core.forecasts.sir import solve_sir
from vsir_core.forecasts.stale_reports import STALE_DAYS
from vsir_core.forecasts.vsir.beta_trend import FITTED_DAYS, fit_trend
from vsir_core.forecasts.weekly_quantiles import HORIZONS
from vsir_core.settings import DEFAULTS

MEMBERS = ("level", "damped growth", "latest growth", "slowing growth", "shared growth", "vSIR")
# Counted from a region's last report. One whose reports lag needs weeks beyond the last horizon.
WEEKS_AHEAD = np.arange(1.0, HORIZONS[-1] + STALE_DAYS // DAYS_PER_WEEK + 1)

# The share of a damped growth rate that is left a week later.
_DAMPING = 0.8
# The growth that a damped rate of 1 has brought by each week ahead.
_DAMPED_WEEKS = np.cumsum(_DAMPING**WEEKS_AHEAD)
# Growth rates beyond these are taken for artefacts of reporting.
_FASTEST_FALL = -2.0
_FASTEST_RISE = 1.2
# Cases added to a week before its logarithm is taken for a growth rate.
_LOG_OFFSET = 2
# The weights of a week's days, oldest first.
_EQUAL_DAY_WEIGHTS = np.ones(DAYS_PER_WEEK)
_RECENT_DAY_WEIGHTS = 0.6 ** np.arange(DAYS_PER_WEEK)[::-1]
# The last days' growth rate is brought up to today by this multiple of its lead over the whole week's.
_EXTRAPOLATION = 1.5
# Up to this many cases in two weeks are too few to be a trend.
_STRAY_CASES = 5

# A day is cut down to this multiple of the second highest day within a week of it, plus this many cases.
_SPIKE_FACTOR = 1.5
_SPIKE_MARGIN_CASES = 10

# The vSIR member takes no outbreak for older than this, in days, when it fits the trend of beta.
_LATEST_TREND_DAY = 56
_HIGHEST_BETA = 1  # per day
_TREND_FITS_PER_BATCH = 1000


@dataclass(frozen=True)
class MemberForecasts:
    """What the members forecast, and what they saw. Arrays are shaped (origins, regions), except for `growth`.

    Attributes
    ----------
    last_week
        The cases of the week up to the origin, evened out.
    growth
        log(cases + 1) less log(last_week + 1), shaped (origins, regions, WEEKS_AHEAD, MEMBERS).
    recent_rate
        The growth rate of the last days, each against the same weekday a week before.
    two_week_rate
        The mean growth rate of the last two weeks.
    three_week_rate
        That of the last three.
    rate_change
        The last week's growth rate less that of the week before.
    roughness
        How unlike the last two weeks are: the sum of squared differences in their weekdays' shares of cases.
    fading
        Whether cases have been falling for two weeks, or are only a few strays.
    """

    last_week: Array
    growth: Array
    recent_rate: Array
    two_week_rate: Array
    three_week_rate: Array
    rate_change: Array
    roughness: Array
    fading: Mask


def run_members(history: History) -> MemberForecasts:
    """Run every member on every region, from every origin.

    Parameters
    ----------
    history
        The daily cases up to each origin. Only its informative regions shape the shared growth.

    Returns
    -------
    MemberForecasts
        The growth that each member expects in each of WEEKS_AHEAD.
    """
    incidence = _even_out(history.incidence)
    last_week = incidence[..., -DAYS_PER_WEEK:]
    week_before = incidence[..., -2 * DAYS_PER_WEEK : -DAYS_PER_WEEK]
    two_weeks_before = incidence[..., -21:-14]
    last_week_cases = last_week.sum(axis=-1)

    last_week_rate = _growth_rate(last_week, week_before, _EQUAL_DAY_WEIGHTS)
    week_before_rate = _growth_rate(week_before, two_weeks_before, _EQUAL_DAY_WEIGHTS)
    two_week_rate = (last_week_rate + week_before_rate) / 2
    recent_rate = _growth_rate(last_week, week_before, _RECENT_DAY_WEIGHTS)
    todays_rate = recent_rate + _EXTRAPOLATION * (recent_rate - last_week_rate)
    shared_rate = _median_over_regions(todays_rate, history.informative)

    vsir_growth = _vsir_log_cases(incidence, history.outbreak_days) - np.log1p(last_week_cases)[..., None]
    growth_by_member: dict[str, Array] = {
        "level": np.zeros(len(WEEKS_AHEAD)),
        "damped growth": _plausible(two_week_rate)[..., None] * _DAMPED_WEEKS,
        "latest growth": _growth_with_rises_damped(todays_rate),
        "slowing growth": _slowing_growth(todays_rate, two_week_rate),
        "shared growth": _growth_with_rises_damped(shared_rate),
        "vSIR": np.clip(vsir_growth, _FASTEST_FALL * WEEKS_AHEAD, _FASTEST_RISE * _DAMPED_WEEKS),
    }
    growth = np.broadcast_arrays(*(growth_by_member[name] for name in MEMBERS))

    falling = (week_before_rate < 0) & (last_week_rate <= 0) & (todays_rate <= 0)
    only_strays = incidence[..., -14:].sum(axis=-1) <= _STRAY_CASES
    return MemberForecasts(
        last_week=last_week_cases,
        growth=np.stack(growth, axis=-1),
        recent_rate=recent_rate,
        two_week_rate=_plausible(two_week_rate),
        three_week_rate=_growth_rate(last_week, incidence[..., -28:-21], _EQUAL_DAY_WEIGHTS) / 3,
        rate_change=last_week_rate - week_before_rate,
        roughness=((_weekday_shares(last_week) - _weekday_shares(week_before)) ** 2).sum(axis=-1),
        fading=falling | only_strays,
    )


def _even_out(incidence: Array) -> Array:
    """Daily cases without downward revisions, batches or lone spikes."""
    return _cap_spikes(_spread_batches(without_revisions(incidence)))


def _spread_batches(incidence: Array) -> Array:
    """Share each report among the days without one before it."""
    busy_for_two_weeks = incidence[..., -14:].mean(axis=-1, keepdims=True) >= BUSY_DAILY_CASES
    no_report = (incidence == 0) & busy_for_two_weeks & after_a_busy_report(incidence)
    totals = np.where(no_report, np.nan, np.cumsum(incidence, axis=-1))
    totals_from_zero = np.concatenate([np.zeros_like(totals[..., :1]), totals], axis=-1)
    spread = np.diff(interpolate(totals_from_zero), axis=-1)

    # The days after the last report wait for a batch like last week's. After a silent or quiet week none is expected.
    still_busy = incidence[..., -DAYS_PER_WEEK:].mean(axis=-1, keepdims=True) >= BUSY_DAILY_CASES
    awaited = np.where(still_busy, np.nan_to_num(lag(spread, DAYS_PER_WEEK)), 0.0)
    return np.where(np.isnan(spread), awaited, spread)


def _cap_spikes(incidence: Array) -> Array:
    highest = np.zeros(incidence.shape)
    second_highest = np.zeros(incidence.shape)
    for offset in range(-DAYS_PER_WEEK, DAYS_PER_WEEK + 1):
        neighbour = lag(incidence, offset, fill=0)
        second_highest = np.maximum(second_highest, np.minimum(highest, neighbour))
        highest = np.maximum(highest, neighbour)
    return np.minimum(incidence, _SPIKE_FACTOR * second_highest + _SPIKE_MARGIN_CASES)


def _growth_rate(week: Array, week_before: Array, day_weights: Array) -> Array:
    """Both weeks weigh their days alike, which cancels the pattern of weekdays."""
    weights = DAYS_PER_WEEK * day_weights / day_weights.sum()
    return np.log(week @ weights + _LOG_OFFSET) - np.log(week_before @ weights + _LOG_OFFSET)


def _median_over_regions(rates: Array, informative: Mask) -> Array:
    """Shaped (origins, 1), and 0 at an origin without an informative region."""
    medians = np.zeros((len(rates), 1))
    for origin, counted in enumerate(informative):
        if counted.any():
            medians[origin] = np.median(rates[origin, counted])
    return medians


def _plausible(rate: Array) -> Array:
    return np.clip(rate, _FASTEST_FALL, _FASTEST_RISE)


def _growth_with_rises_damped(rate: Array) -> Array:
    """A fall goes on as it is, and a rise fades."""
    rate = _plausible(rate)[..., None]
    return rate * np.where(rate < 0, WEEKS_AHEAD, _DAMPED_WEEKS)


def _slowing_growth(todays_rate: Array, two_week_rate: Array) -> Array:
    """A growth rate that has been dropping drops further, and a rise fades at least as it does when damped."""
    weekly_drop = np.minimum(todays_rate - two_week_rate, 0)[..., None] / 2
    rate = _plausible(todays_rate)[..., None]
    rates_ahead = np.maximum(rate + weekly_drop * WEEKS_AHEAD, _FASTEST_FALL)
    return np.minimum(np.cumsum(rates_ahead, axis=-1), np.maximum(rate, 0) * _DAMPED_WEEKS)


def _weekday_shares(week: Array) -> Array:
    return divide(week, week.sum(axis=-1, keepdims=True) + 1)


def _vsir_log_cases(incidence: Array, outbreak_days: Index) -> Array:
    """log(cases + 1) in each of WEEKS_AHEAD, by the projection of Sun et al. (2020).

    It has a weekly window and inferred recoveries, so that it runs on cases alone.
    """
    series = incidence.reshape(-1, WINDOW_DAYS)
    gamma = 1 / DEFAULTS.duration
    active = _inferred_active(series, gamma)
    beta = window_sum(series, DAYS_PER_WEEK) / np.maximum(window_sum(lag(active), DAYS_PER_WEEK), 1)
    beta = beta[:, -FITTED_DAYS:]

    # The trend's t on the last day, in whole weeks so that many series can be fitted at once.
    last_days = np.clip(
        outbreak_days.ravel() // DAYS_PER_WEEK * DAYS_PER_WEEK - DAYS_PER_WEEK, FITTED_DAYS, _LATEST_TREND_DAY
    )
    weekly_cases = np.empty((len(series), len(WEEKS_AHEAD)))
    for last_day in np.unique(last_days):
        same_age = np.flatnonzero(last_days == last_day)
        # A weekly beta describes the middle of its week, three days back, so the next midday is 3.5 days on.
        middays = last_day + DAYS_PER_WEEK / 2 + np.arange(DAYS_PER_WEEK * len(WEEKS_AHEAD))
        for rows in np.array_split(same_age, ceil(len(same_age) / _TREND_FITS_PER_BATCH)):
            beta_ahead = np.minimum(fit_trend(beta[rows], last_day).beta(middays), _HIGHEST_BETA)
            _, confirmed = solve_sir(beta_ahead, gamma, active[rows, -1], first_confirmed=0.0, population=np.nan)
            weekly_cases[rows] = np.diff(confirmed[::DAYS_PER_WEEK], axis=0).T
    return np.log1p(weekly_cases).reshape(*outbreak_days.shape, -1)


def _inferred_active(incidence: Array, gamma: float) -> Array:
    """Active cases on each day, if a share gamma is removed daily and the window starts with a week's cases."""
    days = np.arange(WINDOW_DAYS)
    # Row i holds the share of day i's cases that is still active on each day.
    still_active = np.triu((1 - gamma) ** (days - days[:, None]))
    active_at_start = incidence[:, :DAYS_PER_WEEK].sum(axis=-1, keepdims=True)
    return incidence @ still_active + active_at_start * (1 - gamma) ** (days + 1)
