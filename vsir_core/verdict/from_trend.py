"""The verdict from each region's own trend, on its own periods and measure."""

from dataclasses import replace
from datetime import date

import numpy as np

from vsir_core.arrays import Array, Mask
from vsir_core.datasets.dataset import Dataset
from vsir_core.estimators.method import FEW_CASES
from vsir_core.verdict.artefacts.places import is_unplaced
from vsir_core.verdict.artefacts.screening import Screened, screen
from vsir_core.verdict.finding import Artefact, Finding, PeriodValue, Reason, Trend
from vsir_core.verdict.recent import Recent
from vsir_core.verdict.stand_ins import as_far_as_told
from vsir_core.verdict.trend import CONTRARY_FACTOR, Trends, find_trends
from vsir_core.verdict.words import Verdict, first_that_holds

# A trend that ends more weeks or months ago than this says nothing about the present.
_MOST_PERIODS_BEHIND = 2
# One or two cases show no growth, whatever came before them.
_FEWEST_CASES_GROWING = 3
# A handful of cases is an outbreak if the last periods have this many, and this many times the mean of those before.
_OUTBREAK_PERIODS = 3
_QUIET_PERIODS = 8
_OUTBREAK_CASES = 5
_OUTBREAK_FACTOR = 4
# A share or a level is steady at zero after so many periods there.
_STEADY_ZEROS = 5
# A last period that went the other way by this factor is more than a slowing.
_REVERSAL_FACTOR = 1.4
_WITHOUT_TREND = (Verdict.FEW, Verdict.ENDED, Verdict.NO_ESTIMATE)


def find(known: Dataset, completed: Dataset) -> list[Finding]:
    """Judge every region by its own last periods.

    Parameters
    ----------
    known
        The data as it was known on the day.
    completed
        The same, or its last years, with the incomplete days nowcast or left out.

    Returns
    -------
    list of Finding
        One for each region, without the outlook's `p_growing`.
    """
    recent = Recent(known, completed)
    screened = screen(recent)
    trends = find_trends(screened.periods, screened.days, recent.unit.days)
    reasons = _reasons(recent, screened)
    # The pile of cases that await a place grows for reasons of its own.
    awaits_a_place = screened.has(Artefact.UNPLACED) & np.array([is_unplaced(region) for region in known.regions])
    belied = awaits_a_place | trends.clear & _is_belied(recent, screened, trends)
    verdicts = _verdicts(recent, screened, replace(trends, clear=trends.clear & ~belied), reasons)

    # A level that goes below zero has no growth in percent.
    has_growth = np.isfinite(trends.slope.rate) & ~belied & (recent.is_count | ~(recent.reported < 0).any(axis=-1))
    # Nor has a step from nothing, or a run of zeros.
    has_growth &= ~_came_from_nothing(screened.periods.values)
    has_growth &= ~_is_at_zero(screened.periods.values, _OUTBREAK_PERIODS)
    slopes = np.column_stack(trends.slope).tolist()
    artefacts = screened.gravest()
    findings = []
    for row, (previous, last) in enumerate(_last_two_periods(recent)):
        rate, rate_sd, days = slopes[row]
        verdict = verdicts[row]
        has_trend = has_growth[row] and verdict not in _WITHOUT_TREND
        reason = next((reason for reason, applies in reasons.items() if applies[row]), None)
        finding = Finding(
            region=known.regions[row],
            disease=known.subject.disease,
            measure=recent.history.measure,
            unit=recent.unit,
            verdict=verdict,
            last=last,
            previous=previous,
            trend=Trend(rate, rate_sd, round(days)) if has_trend else None,
            artefact=artefacts[row],
            reason=reason if verdict is Verdict.NO_ESTIMATE else None,
        )
        findings.append(as_far_as_told(finding, known))
    return findings


def _reasons(recent: Recent, screened: Screened) -> dict[Reason, Mask]:
    """The regions to which each reason for giving no verdict applies."""
    too_short = (~np.isnan(screened.periods.values[:, -5:])).sum(axis=-1) < 2
    if screened.days is not None:
        too_short &= (~np.isnan(screened.days.values)).sum(axis=-1) < recent.step
    periods_unreported = (len(recent.ends) - 1 - recent.last_report) / recent.step
    return {
        Reason.STOPPED: screened.has(Artefact.FROZEN),
        Reason.NO_REPORTS: periods_unreported > _MOST_PERIODS_BEHIND,
        Reason.TOO_SHORT: too_short,
    }


def _verdicts(recent: Recent, screened: Screened, trends: Trends, reasons: dict[Reason, Mask]) -> list[Verdict]:
    values = screened.periods.values
    rising = trends.clear & (trends.slope.rate > 0)
    falling = trends.clear & (trends.slope.rate < 0)
    level = trends.level | _is_at_zero(values, _STEADY_ZEROS)
    ended = few = np.zeros(len(values), dtype=bool)
    if recent.is_count:
        cases = values / screened.periods.grain
        last_cases = np.fmax(cases[:, -1], 0)
        is_handful = np.fmax(values[:, -1], last_cases) < FEW_CASES
        is_outbreak = _is_small_outbreak(cases)
        rising &= ~is_handful | (is_outbreak | trends.sure) & (last_cases >= _FEWEST_CASES_GROWING)
        # One period gives no sure slope, but such a first one is how an outbreak starts.
        rising |= is_outbreak & _came_from_nothing(cases)
        falling &= np.nansum(cases[:, -2:], axis=-1) >= FEW_CASES

        # These artefacts may hide real cases, so nothing reassuring is said beside them.
        unplaced = screened.has(Artefact.UNPLACED)
        in_doubt = unplaced | screened.has(Artefact.BATCH) | screened.has(Artefact.SHORT)
        ended = (cases[:, -2:] == 0).all(axis=-1) & ~in_doubt
        few = is_handful & ~is_outbreak & ~in_doubt
        level &= ~is_outbreak & ~in_doubt
        falling &= ~unplaced

    rules = {
        Verdict.NO_ESTIMATE: np.any(list(reasons.values()), axis=0),
        Verdict.ENDED: ended,
        Verdict.RISE_SLOWING: rising & trends.turning,
        Verdict.GROWING: rising & trends.sure,
        Verdict.LIKELY_GROWING: rising,
        Verdict.FALL_SLOWING: falling & trends.turning & ~few,
        Verdict.DECLINING: falling & trends.sure & ~trends.turning,
        Verdict.LIKELY_DECLINING: falling & ~trends.turning,
        Verdict.FEW: few,
        Verdict.STEADY: level,
    }
    return first_that_holds(rules)


def _is_belied(recent: Recent, screened: Screened, trends: Trends) -> Mask:
    """Whether the two periods as reported, which stand beside the verdict, go against it with nothing to say why."""
    previous, last = recent.last_two.T
    factor = np.where(trends.turning, _REVERSAL_FACTOR, CONTRARY_FACTOR)
    goes_against = np.where(trends.slope.rate > 0, previous > factor * last, last > factor * previous)
    explained = np.any(
        [screened.has(artefact) for artefact in Artefact if artefact is not Artefact.LATE_REPORT], axis=0
    )
    return np.asarray(goes_against & ~explained & (np.fmin(previous, last) >= 0))


def _is_small_outbreak(cases: Array) -> Mask:
    """Whether the last periods have far more cases than the region had before, however few they are."""
    lately = np.nansum(cases[:, -_OUTBREAK_PERIODS:], axis=-1)
    earlier = cases[:, -_OUTBREAK_PERIODS - _QUIET_PERIODS : -_OUTBREAK_PERIODS]
    periods_known = (~np.isnan(earlier)).sum(axis=-1)
    usual = _OUTBREAK_PERIODS * np.nansum(earlier, axis=-1) / np.maximum(periods_known, 1)
    stands_out = lately >= np.maximum(_OUTBREAK_FACTOR * usual, _OUTBREAK_CASES)
    return np.asarray(stands_out & (periods_known >= _OUTBREAK_PERIODS))


def _came_from_nothing(values: Array) -> Mask:
    """Whether the last period is the first above zero after a quiet spell."""
    earlier = values[:, -1 - _QUIET_PERIODS : -1]
    was_quiet = ((earlier == 0).sum(axis=-1) >= _OUTBREAK_PERIODS) & ~(earlier > 0).any(axis=-1)
    return np.asarray(was_quiet & (values[:, -1] > 0))


def _is_at_zero(values: Array, periods: int) -> Mask:
    return np.asarray((values[:, -periods:] == 0).all(axis=-1))


def _last_two_periods(recent: Recent) -> list[tuple[PeriodValue, PeriodValue]]:
    ends = [date.fromordinal(end) for end in recent.ends]
    next_days = [date.fromordinal(end + 1) for end in recent.ends]
    step = recent.step
    periods = []
    for column, (previous, last) in zip(recent.last_shown.tolist(), recent.last_two.tolist(), strict=True):
        previous_period = PeriodValue(next_days[column - 2 * step], ends[column - step], previous)
        last_period = PeriodValue(next_days[column - step], ends[column], last)
        periods.append((previous_period, last_period))
    return periods
