"""Each region's own trend: the window of last periods that shows it, and whether the last days point to a turn.

The thresholds were tuned on benchmarks/known_trends.py and on the three replays of benchmarks/verdicts.py.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Mask
from vsir_core.counts.series import Series, mean_of_known
from vsir_core.verdict.slopes import Slope, fit_slope
from vsir_core.verdict.weekdays import without_weekly_rhythm

# The windows in weeks or months. The long ones find slow trends, and the usual one is quoted where none is clear.
_SHORT_WINDOWS = (3, 4)
_USUAL_WINDOW = 5
_LONG_WINDOWS = (8, 12)
# The windows in days: the latest pace, and the pace that it is set against.
_LATEST_DAYS = 10
_EARLIER_DAYS = 21

# A slope is clear from this many standard errors, if it adds up to this factor over its window.
_CLEAR_ERRORS = 2.7
_LEAST_CHANGE = 1.15
_SURE_ERRORS = 3.0
# In a wave, change is to be expected, so the latest pace needs less evidence.
_CLEAR_ERRORS_IN_A_WAVE = 1.5
# A region is in a wave if its periods before the last few vary this many times more than noise would make them.
_WAVE_VARIANCE_RATIO = 2
_FRESH_PERIODS = 4
# A slope under this growth a period is a drift and no wave, while the last periods keep this near to it.
_GENTLE_GROWTH = 0.25
_DRIFT_ERRORS = 2.0

# No direction is called beside a last period that went the other way by this factor.
CONTRARY_FACTOR = 1.1
# The last 7 days point to a turn if they go the other way by this many standard errors.
_TURN_ERRORS = 1.5
# They count only while the nowcast adds less than this relative variance to the last of them.
_MOST_DOUBT_OF_A_REPORT = 0.1
# In a wave they must keep its pace or carry it on by this many, unless it has gone one way for so many periods.
_ONWARD_ERRORS = 0.5
_UNBROKEN_PERIODS = 4
# A wave is slowing if its latest pace is under this share of the trend's, and a rise is cresting if its latest days
# have under this share of their earlier pace. Either must have lost a standard error, and this much growth a period.
_SLOWING_SHARE = 0.5
_CRESTING_SHARE = 0.8
_LOST_GROWTH = 0.15
# So many periods without any progress are a plateau.
_PLATEAU_PERIODS = 4
# Outside a wave, only a rise of this factor a week is watched for a crest.
_STEEP_FACTOR = 1.5

# A level series changes by less than this factor a period, even a standard error away from its slope.
_LEVEL_FACTOR = 1.2
# Nor is it level beside a last period that leapt by this factor, and by this many standard errors.
_LEAP_FACTOR = 1.5
_LEAP_ERRORS = 2.0
# However noisy a series is, no reader would call it level beside a change by this factor.
_PLAIN_CHANGE_FACTOR = 2
# The window is chosen by the data, which makes a slope less certain than its own fit says.
_CHOICE_WIDENING = 1.25


@dataclass(frozen=True, eq=False)
class Trends:
    """What the last periods show. Each attribute has one value a region.

    Attributes
    ----------
    slope
        The growth over the window that shows it best.
    clear, sure
        Whether it is likely to be real, and whether it is beyond doubt.
    turning
        Whether it is clear, but the last days or the last period point to a turn.
    level
        Whether there is evidence that the series hardly changes.
    """

    slope: Slope
    clear: Mask
    sure: Mask
    turning: Mask
    level: Mask


def find_trends(periods: Series, days: Series | None, period_days: float) -> Trends:
    """Fit windows of several lengths to each region. The shortest with a clear slope sets the direction.

    Parameters
    ----------
    periods
        Weeks or months, ending at each region's last usable one.
    days
        The same by day, for daily counts.
    period_days
        The days in one of `periods`.

    Returns
    -------
    Trends
        Each region's trend. None depends on another region.
    """
    days = None if days is None else without_weekly_rhythm(days)
    windows = _Windows(periods, days, period_days)
    in_a_wave = _in_a_wave(periods, days)
    if days is None:
        # Days can show the turn of a gentle trend. One week or month cannot.
        in_a_wave &= ~_is_drifting(windows)
    slope, clear = _first_clear(_candidates(windows, in_a_wave), otherwise=windows.usual)
    direction = np.sign(slope.z)
    last_errors = direction * windows.last_change.z

    turning = windows.contradict(slope) | in_a_wave & _has_slowed(slope, windows.latest, _SLOWING_SHARE, period_days)
    turning |= _has_stalled(slope, windows)
    if days is not None:
        # Days that are mostly the nowcast's own guess cannot show a turn.
        are_reported = days.doubt[:, -1] < _MOST_DOUBT_OF_A_REPORT
        turning |= are_reported & _days_point_to_a_turn(days, periods, direction, windows.latest, in_a_wave)
    sure = (np.abs(slope.z) >= _SURE_ERRORS) & (last_errors >= 0)
    level = ~clear & _is_level(windows)

    # A trend that has plainly gone the other way since is over, and the next one is not yet known.
    latest_is_against = (direction * windows.latest.z < -_CLEAR_ERRORS_IN_A_WAVE) & (last_errors < 0)
    has_reversed = clear & (windows.contradict(slope) & (last_errors <= -_SURE_ERRORS) | latest_is_against)
    clear &= ~has_reversed

    quoted = windows.last_change.where(has_reversed, slope if days is None else _steadied(slope, days))
    quoted = quoted._replace(sd=_CHOICE_WIDENING * quoted.sd)
    return Trends(quoted, clear, clear & sure, clear & turning, level)


@dataclass(frozen=True, eq=False)
class _Windows:
    """The slopes of the windows that several rules look at."""

    periods: Series
    days: Series | None
    period_days: float

    def of(self, length: int) -> Slope:
        return fit_slope(self.periods, self.periods.scatter, length, self.period_days)

    @cached_property
    def last_change(self) -> Slope:
        return self.of(2)

    @cached_property
    def latest(self) -> Slope:
        """The pace of the last days where they tell anything, and otherwise the last change."""
        if self.days is None:
            return self.last_change
        by_day = fit_slope(self.days, self.days.scatter, _LATEST_DAYS, period_days=1)
        return by_day.where(np.isfinite(by_day.rate), self.last_change)

    @cached_property
    def usual(self) -> Slope:
        fit = self.of(_USUAL_WINDOW)
        return fit.where(np.isfinite(fit.rate), self.latest)

    @cached_property
    def long(self) -> list[Slope]:
        return [self.of(length) for length in _LONG_WINDOWS]

    def contradict(self, fit: Slope) -> Mask:
        """Whether the last period went the other way."""
        return np.asarray(-np.sign(fit.rate) * self.last_change.rate * self.period_days > np.log(CONTRARY_FACTOR))

    def is_clear(self, fit: Slope, errors: float | Array = _CLEAR_ERRORS) -> Mask:
        change = np.abs(fit.rate) * np.maximum(fit.days - self.period_days, self.period_days)
        return np.asarray((np.abs(fit.z) >= errors) & (change >= np.log(_LEAST_CHANGE)))


def _candidates(windows: _Windows, in_a_wave: Mask) -> list[tuple[Slope, Mask]]:
    """The slopes in the order in which they are tried, each with where it is clear."""
    latest = windows.latest
    # One odd period is no trend in a region that has been level.
    latest_counts = (in_a_wave | (latest.days <= _LATEST_DAYS)) & ~windows.contradict(latest)
    candidates = [(latest, latest_counts & windows.is_clear(latest))]
    for fit in (*map(windows.of, _SHORT_WINDOWS), windows.usual):
        candidates.append((fit, windows.is_clear(fit)))
    for fit in windows.long:
        present_pace = np.sign(fit.rate) * windows.usual.rate
        goes_on = (present_pace > _SLOWING_SHARE * np.abs(fit.rate)) | (present_pace > 0) & _may_go_on(fit, windows)
        candidates.append((fit, goes_on & windows.is_clear(fit)))
    candidates.append((latest, latest_counts & in_a_wave & windows.is_clear(latest, _CLEAR_ERRORS_IN_A_WAVE)))
    return candidates


def _is_drifting(windows: _Windows) -> Mask:
    """Whether one gentle slope accounts for a long window, its last periods included."""
    drifting = np.zeros(len(windows.usual.rate), dtype=bool)
    for fit in windows.long:
        is_gentle = np.abs(fit.rate) * windows.period_days < _GENTLE_GROWTH
        departures = [np.abs(part.rate - fit.rate) / part.sd for part in (windows.usual, windows.last_change)]
        drifting |= windows.is_clear(fit) & is_gentle & (np.maximum(*departures) < _DRIFT_ERRORS)
    return drifting


def _is_level(windows: _Windows) -> Mask:
    usual = windows.usual
    level = (np.abs(usual.rate) + usual.sd) * windows.period_days < np.log(_LEVEL_FACTOR)
    last_change = windows.last_change
    has_leapt = np.abs(last_change.rate) * windows.period_days > np.log(_LEAP_FACTOR)
    level &= ~windows.is_clear(last_change, np.where(has_leapt, _LEAP_ERRORS, _SURE_ERRORS))
    level &= ~(np.abs(last_change.rate) * windows.period_days > np.log(_PLAIN_CHANGE_FACTOR))
    for fit in windows.long:
        level &= ~(windows.is_clear(fit) & _may_go_on(fit, windows))
    return np.asarray(level)


def _may_go_on(fit: Slope, windows: _Windows) -> Mask:
    """Whether the usual window leaves room for a long window's slope."""
    usual = windows.usual
    return np.asarray(np.sign(fit.rate) * usual.rate + _CLEAR_ERRORS_IN_A_WAVE * usual.sd > np.abs(fit.rate))


def _first_clear(candidates: list[tuple[Slope, Mask]], otherwise: Slope) -> tuple[Slope, Mask]:
    """The first clear slope. A later one takes its place if it tells the same with more certainty."""
    slope = otherwise
    found = np.zeros(len(slope.rate), dtype=bool)
    for fit, is_clear in candidates:
        tells_the_same = np.abs(fit.rate - slope.rate) < slope.sd
        is_better = tells_the_same & (np.abs(fit.z) > np.abs(slope.z))
        slope = fit.where(is_clear & (~found | is_better), slope)
        found |= is_clear
    return slope, found


def _steadied(slope: Slope, days: Series) -> Slope:
    """The latest days tell a direction sooner than a pace. Where two whole weeks bear it out, their pace is quoted."""
    fortnight = fit_slope(days, days.scatter, 2 * DAYS_PER_WEEK, period_days=1)
    bears_it_out = np.sign(slope.z) * fortnight.z >= np.minimum(np.abs(slope.z), _SURE_ERRORS)
    return fortnight.where((slope.days <= _LATEST_DAYS) & bears_it_out, slope)


def _in_a_wave(periods: Series, days: Series | None) -> Mask:
    """Whether each region was moving before its last few periods. One without such a past is judged by all it has."""
    is_fresh = np.arange(periods.values.shape[-1])[::-1] < _FRESH_PERIODS
    earlier = periods.without(is_fresh)
    has_a_past = (earlier.values > 0).sum(axis=-1) >= _FRESH_PERIODS
    overall = _variance_ratio(periods, periods.scatter)
    if days is not None:
        overall = np.fmax(overall, _variance_ratio(days, days.scatter))
    return np.where(has_a_past, _variance_ratio(earlier, periods.scatter), overall) > _WAVE_VARIANCE_RATIO


def _variance_ratio(series: Series, scatter: Array) -> Array:
    """The variance of each region's logarithms, over what it would be if the series were level."""
    padded = series.values + series.grain / 2
    logs = np.log(padded)
    variance = mean_of_known((logs - mean_of_known(logs)) ** 2)
    noise = scatter + mean_of_known(series.grain) / mean_of_known(padded)
    return np.asarray(variance / noise)[:, 0]


def _has_slowed(before: Slope, latest: Slope, share: float, period_days: float) -> Mask:
    """Whether the latest pace has clearly fallen under a share of the one before."""
    pace_before = np.abs(before.rate)
    latest_pace = np.sign(before.rate) * latest.rate
    lost_much = pace_before - latest_pace > np.maximum(latest.sd, _LOST_GROWTH / period_days)
    return np.asarray(lost_much & (latest_pace < share * pace_before))


def _has_stalled(slope: Slope, windows: _Windows) -> Mask:
    """Whether the last few periods are a plateau, which a long window takes for a slope because of the step to it."""
    lately = windows.of(_PLATEAU_PERIODS)
    pace_lately = np.sign(slope.rate) * lately.rate
    lost_its_pace = (pace_lately <= 0) & (np.abs(slope.rate) - pace_lately > _DRIFT_ERRORS * lately.sd)
    return np.asarray(lost_its_pace & (slope.days > lately.days))


def _days_point_to_a_turn(days: Series, periods: Series, direction: Array, latest: Slope, in_a_wave: Mask) -> Mask:
    changes = np.diff(periods.values[:, -_UNBROKEN_PERIODS - 1 :])
    is_unbroken = (direction[:, None] * changes > 0).all(axis=-1)
    least_errors = np.where(in_a_wave & ~is_unbroken, _ONWARD_ERRORS, -_TURN_ERRORS)
    last_week = fit_slope(days, days.scatter, DAYS_PER_WEEK, period_days=1)
    falters = direction * last_week.rate < least_errors * last_week.sd
    falters &= direction * last_week.rate < _CRESTING_SHARE * np.abs(latest.rate)

    earlier = fit_slope(days, days.scatter, _EARLIER_DAYS, period_days=1)
    may_crest = (direction > 0) & (earlier.rate * DAYS_PER_WEEK > np.where(in_a_wave, 0, np.log(_STEEP_FACTOR)))
    is_cresting = may_crest & _has_slowed(earlier, latest, _CRESTING_SHARE, DAYS_PER_WEEK)
    return np.asarray(falters | is_cresting)
