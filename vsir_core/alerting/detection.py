"""From a disease's series to what was expected of each period, its threshold, and whether that was reached."""

from dataclasses import dataclass, fields

import numpy as np
from scipy.special import ndtri

from vsir_core.alerting.catching_up import is_catching_up
from vsir_core.alerting.episodes import Episodes
from vsir_core.alerting.expectation import Expectation, expect
from vsir_core.alerting.late_reports import Completed
from vsir_core.alerting.observations import Observations, observe, stride_of
from vsir_core.alerting.rules import AlertRules
from vsir_core.alerting.tails import cases_at_chance, chance_of_reaching
from vsir_core.alerting.usual import usual_for
from vsir_core.arrays import Array, Index, Mask, ever_true, lag

# So many values are worked on at once, which keeps them in the processor's cache and bounds the memory.
_VALUES_AT_ONCE = 150_000

# The test of one period and that of two together are each made at this multiple of the rate of false alarms. Many
# of their alerts are the same, and small outbreaks in a baseline make both stricter. They were tuned to give the rate
# on simulated regular seasons with such outbreaks.
_SINGLE_TIMES_RATE = 1.1
_PAIR_TIMES_RATE = 0.8
# For two periods to raise an alert together, the later must be raised too: to two cases, and to a count that is
# reached at this many times the rate.
_RAISED_TIMES_RATE = 10.0
_MOST_RAISED_CHANCE = 0.3
_LEAST_RAISED = 1.5
# A height has lasted if these periods back all had it.
_LASTING_LAGS = (1, 2, 3, 4)
# No alert without a case.
_LEAST_THRESHOLD = 0.5
_SMALLEST_CHANCE = 1e-99


@dataclass(frozen=True, eq=False)
class Findings:
    """What was found in some periods of some series. Each is shaped (series, periods), on the file's own scale.

    Attributes
    ----------
    observed
        The value that was judged, which is a nowcast where reports are still to come.
    reported
        The value as it stands in the data.
    expected, threshold
        NaN where too little came before.
    alert
        Whether `observed` reached `threshold`.
    is_new
        Whether it did so when the period before did not, and no outbreak was going on.
    backlog
        Whether it did so only by making good the low or missing reports before it.
    usual, usual_low, usual_high
        The median and the range of what is usual.
    level
        A `Level` as text, or empty.
    surprise
        Minus the decimal logarithm of the chance of so high a value: 2 is one in 100, and 3 one in 1,000.
    excess_cases
        The cases above those expected, or NaN for a measure that has no cases.
    chance_of_alert
        The chance that a usual period would have raised one.
    is_seasonal
        Whether the baseline comes from past years.
    has_begun
        Whether the series had had a report.
    """

    observed: Array
    reported: Array
    expected: Array
    threshold: Array
    alert: Mask
    is_new: Mask
    backlog: Mask
    usual: Array
    usual_low: Array
    usual_high: Array
    level: np.ndarray
    surprise: Array
    excess_cases: Array
    chance_of_alert: Array
    is_seasonal: Mask
    has_begun: Mask


def detect(completed: Completed, rows: Index, first: int, rules: AlertRules, fixed: float | None = None) -> Findings:
    """Judge some series of a disease in each period from a certain one on.

    Parameters
    ----------
    completed
        The disease, with its nowcast.
    rows
        The series to judge. Each is judged by itself.
    first
        The first period to judge, as a position in the disease's periods.
    rules
        The rate of false alarms and the excluded spans.
    fixed
        A threshold that replaces the computed ones.

    Returns
    -------
    Findings
        Shaped (rows, periods from `first`).
    """
    disease = completed.reported
    stride = stride_of(disease)
    periods = len(disease.ends)
    rows_at_once = max(_VALUES_AT_ONCE * stride // periods, 1)
    arrays: dict[str, np.ndarray] = {}
    for start in range(0, len(rows), rows_at_once):
        chunk = slice(start, start + rows_at_once)
        part = completed.take(rows[chunk])
        reported = observe(part.reported, rules.exclude)
        # A fixed threshold is about cases that are known, not about those that may be on their way.
        judged = reported if part.nowcast is None or fixed else observe(part.nowcast, rules.exclude)
        for last in range(max(periods - stride, first), periods):
            columns = np.arange(last, first - 1, -stride)[::-1]
            found = _judge(
                judged.every(stride, last),
                reported.values[:, last % stride : last + 1 : stride],
                part.nowcast_error[:, last % stride : last + 1 : stride],
                len(columns),
                rules.false_alarms,
                fixed,
            )
            for name, values in vars(found).items():
                if name not in arrays:
                    arrays[name] = np.empty((len(rows), periods - first), dtype=values.dtype)
                arrays[name][chunk, columns - first] = values
    return Findings(**arrays)


def _judge(
    observations: Observations,
    reported: Array,
    nowcast_error: Array,
    wanted: int,
    false_alarms: float,
    fixed: float | None,
) -> Findings:
    """The findings of the last `wanted` periods. Earlier ones are judged as far as they bear on those."""
    total = len(observations.ends)
    year = round(observations.unit.per_year)
    periods = np.arange(max(total - wanted - year - 1, 0), total)
    cases = observations.cases[:, periods]
    observed = observations.values[:, periods]
    is_counted = observations.is_counted[:, periods]

    usual = usual_for(observations, periods)
    episodes = Episodes(cases, observations.exposure[:, periods], usual, year)
    first = len(periods) - wanted
    is_needed = episodes.could_open(first - 1)
    # The period before tells which alerts are new.
    is_needed[:, max(first - 1, 0) :] = True
    expectation = expect(observations, periods, usual.is_seasonal, is_needed)
    backlog = observations.is_of_cases[:, periods] & is_catching_up(cases, usual.ceiling)
    previous_cases = lag(np.where(backlog, np.nan, cases))
    threshold = _threshold(expectation, previous_cases, is_counted, false_alarms)
    expected = expectation.mean

    # The recent level follows a long epidemic up. What is far above past years stays an alert all the same.
    least_lately = np.min([lag(observations.cases, back)[:, periods] for back in _LASTING_LAGS], axis=0)
    limit = usual.limit(false_alarms, least_lately)
    # And an outbreak that was found stays one while it is above what an ordinary year can have.
    in_episode, usual = episodes.opened_by(cases >= np.minimum(threshold, limit))
    above_ordinary = np.where(is_counted, np.floor(usual.ceiling) + _LEAST_THRESHOLD, usual.ceiling)
    limit = np.where(in_episode, np.minimum(limit, above_ordinary), limit)
    is_limited = limit < threshold
    threshold = np.where(is_limited, limit, threshold)
    expected = np.where(is_limited, np.minimum(expected, usual.high), expected)
    # In a quiet year, a step back up to the usual is no alert.
    threshold = np.maximum(threshold, np.fmax(usual.middle, 0) + _LEAST_THRESHOLD)
    # The dip before a backlog drags the recent level down, and an ordinary count would stand out against that.
    follows_backlog = np.any([lag(1.0 * backlog, back) > 0 for back in _LASTING_LAGS], axis=0)
    threshold = np.where(follows_backlog, np.maximum(threshold, above_ordinary), threshold)

    to_come = np.maximum(observed - reported[:, periods], 0)
    threshold = _allow_for_nowcast(threshold, expected, to_come, nowcast_error[:, periods], false_alarms)
    chance = chance_of_reaching(cases, expectation.mean, expectation.variance, is_counted)
    chance = np.fmin(chance, usual.chance_of(cases))
    # Two raised periods can be a surprise where neither is alone.
    chance = np.where(cases >= threshold, np.minimum(chance, false_alarms), chance)
    # A series that next to never has a case cannot have as many false alarms as the others.
    chance_of_alert = np.minimum(false_alarms, expectation.mean)

    # A share's threshold may pass 100%: with so few tests, no result would be a surprise.
    threshold = threshold / observations.cases_per_value[:, periods]
    if fixed:
        threshold = np.full(cases.shape, fixed)
        in_episode[:] = backlog[:] = False
    alert = observed >= threshold
    findings = Findings(
        observed=observed,
        reported=reported[:, periods],
        expected=observations.as_values(expected, periods),
        threshold=threshold,
        alert=alert,
        is_new=alert & ~in_episode & (lag(1.0 * alert, fill=0) == 0),
        backlog=alert & backlog,
        usual=observations.as_values(usual.middle, periods),
        usual_low=observations.as_values(usual.low, periods),
        usual_high=observations.as_values(usual.high, periods),
        level=usual.level_of(cases),
        surprise=np.abs(np.log10(np.maximum(chance, _SMALLEST_CHANCE))),
        excess_cases=np.where(is_counted, cases - expected, np.nan),
        chance_of_alert=chance_of_alert,
        is_seasonal=usual.is_seasonal,
        has_begun=ever_true(~np.isnan(observations.values))[:, periods],
    )
    return Findings(*(getattr(findings, field.name)[:, -wanted:] for field in fields(Findings)))


def _threshold(expectation: Expectation, previous_cases: Array, is_counted: Mask, false_alarms: float) -> Array:
    """The cases that are too many by themselves, or together with those of the period before."""
    mean, variance = expectation.mean, expectation.variance
    alone = cases_at_chance(_SINGLE_TIMES_RATE * false_alarms, mean, variance, is_counted)
    pair_mean = mean + expectation.previous_mean
    pair_variance = variance + expectation.previous_variance
    together = cases_at_chance(_PAIR_TIMES_RATE * false_alarms, pair_mean, pair_variance, is_counted) - previous_cases
    raised = cases_at_chance(min(_RAISED_TIMES_RATE * false_alarms, _MOST_RAISED_CHANCE), mean, variance, is_counted)
    return np.fmin(alone, np.maximum(together, np.maximum(raised, _LEAST_RAISED)))


def _allow_for_nowcast(threshold: Array, expected: Array, to_come: Array, error: Array, false_alarms: float) -> Array:
    """Raise the threshold by the nowcast's own error, but not so far that the reported cases alone would miss it."""
    widened = expected + np.hypot(threshold - expected, ndtri(false_alarms) * error)
    return np.where(to_come > 0, np.clip(widened, threshold, threshold + to_come), threshold)
