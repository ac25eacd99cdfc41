"""The facts about one region, or about the whole, from which every table and sentence is made."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum

from vsir_core.alerting.standing import Standing
from vsir_core.arrays import DAYS_PER_WEEK
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit
from vsir_core.estimators.method import Z95
from vsir_core.verdict.words import Verdict

# A daily growth rate under this is rounding error.
LEAST_RATE = 1e-9


class Artefact(StrEnum):
    """A way in which reporting moved the numbers. Its text is the warning. The gravest stand first."""

    FROZEN = "reports seem to have stopped"
    HOLIDAY = "holiday dip, as in earlier years"
    NOT_REPORTED = "not reported yet"
    PARTS_MISSING = "some places have not reported yet"
    UNPLACED = "more cases have no place yet"
    INCOMPLETE = "incomplete: last days left out"
    NOWCAST = "incomplete: nowcast"
    SHORT = "last period far short: not complete yet?"
    BACKLOG = "a backlog, reported at once"
    BATCH = "many cases at once: a backlog?"
    MORE_TESTS = "more tests, not a higher positive share"
    FEWER_TESTS = "fewer tests, not a lower positive share"
    REVISED = "revised down"
    LATE_REPORT = "no cases on the last day: a late report?"

    @property
    def sentence(self) -> str:
        """What was seen, and what the trend does about it."""
        return _ARTEFACT_SENTENCES[self]


_ARTEFACT_SENTENCES = {
    Artefact.FROZEN: "Cases went from many to none at once, so reporting seems to have stopped.",
    Artefact.HOLIDAY: "Reports dipped at this time in earlier years too, so the trend leaves the dip out.",
    Artefact.NOT_REPORTED: "The latest report is missing, so the trend ends at the one before.",
    Artefact.PARTS_MISSING: "Some places have not reported yet, so their absence is kept out of the trend.",
    Artefact.INCOMPLETE: "The latest counts seem incomplete, so the trend leaves them out.",
    Artefact.NOWCAST: "The latest counts are incomplete, so the trend includes the cases still to come.",
    Artefact.SHORT: "The last period fell far short without warning, so the trend waits for the next to confirm it.",
    Artefact.BACKLOG: "Reports fell behind and then caught up at once, so the trend spreads them evenly.",
    Artefact.BATCH: "One report held far more cases than those around it, so the trend leaves it out.",
    Artefact.MORE_TESTS: "Cases rose with the number of tests, so the trend is that of the positive share.",
    Artefact.FEWER_TESTS: "Cases fell with the number of tests, so the trend is that of the positive share.",
    Artefact.UNPLACED: "A rising share of cases has no place yet, so the counts of places are too low.",
    Artefact.REVISED: "The total was revised down, so the trend leaves that report out.",
    Artefact.LATE_REPORT: "The last day has no cases, which looks like a late report, so the trend ends before it.",
}


class Reason(StrEnum):
    """Why there is no verdict. Its text is the sentence to show."""

    NO_REPORTS = "Nothing has been reported lately."
    STOPPED = "Cases went from many to none at once, so reporting seems to have stopped."
    TOO_SHORT = "There are too few reports to show a trend."
    WITHHELD = "The counts that would show a trend are withheld."


@dataclass(frozen=True)
class PeriodValue:
    """What was reported for a week or a month. In daily data it is 7 days.

    Attributes
    ----------
    start, end
        The first and the last day.
    value
        The cases, the share in percent, or the level. NaN if it is withheld or missing.
    between
        If withheld counts leave the cases open, the least and the most that they can be. `value` is then a guess.
    """

    start: date
    end: date
    value: float
    between: tuple[int, int] | None = None

    def exceeds(self, other: PeriodValue) -> bool:
        """Whether it is certainly higher than another."""
        return min(self.between or [self.value]) > max(other.between or [other.value])


@dataclass(frozen=True)
class Trend:
    """The steady growth that fits a region's last periods.

    Attributes
    ----------
    rate, rate_sd
        The exponential growth rate per day, and its standard error.
    days
        How many days it was fitted to.
    """

    rate: float
    rate_sd: float
    days: int

    @property
    def p_rising(self) -> float:
        """The chance that the trend is upward."""
        return math.erfc(-self.rate / self.rate_sd / math.sqrt(2)) / 2

    @property
    def doubling_days(self) -> float:
        """The days in which it doubles, or NaN unless it rises."""
        return math.log(2) / self.rate if self.rate > LEAST_RATE else math.nan

    @property
    def halving_days(self) -> float:
        """The days in which it halves, or NaN unless it falls."""
        return math.log(2) / -self.rate if self.rate < -LEAST_RATE else math.nan

    def percent(self, days: float = DAYS_PER_WEEK) -> tuple[float, float, float]:
        """Give the change over a span of time.

        Parameters
        ----------
        days
            The span, by default a week.

        Returns
        -------
        tuple of float
            The change in percent, and the low and the high end of its 95% range.
        """
        error = Z95 * self.rate_sd
        change, low, high = (100 * math.expm1(days * (self.rate + offset)) for offset in (0, -error, error))
        return change, low, high


@dataclass(frozen=True)
class Finding:
    """Where one region, or the whole, stood on a day, from what was known then.

    Attributes
    ----------
    region
        Its name. That of a sum of regions is empty.
    disease
        As the file names it, or empty.
    measure
        What kind of number the values are.
    unit
        How long `last` and `previous` are: a week, also in daily data, or a month.
    verdict
        The word for its trend.
    last, previous
        The last period and the one before, as reported.
    trend
        The trend that the verdict words, with reporting artefacts kept out. None where the counts support none.
    p_growing
        The outlook's chance that the next period is higher than the last. NaN where there is none.
    artefact
        The gravest way in which reporting has lately moved the numbers, if any.
    reason
        Why the verdict is "no estimate", if it is.
    regions_summed, regions_missing
        For a sum, how many regions are in it, and how many are left out since they lack one of the two periods.
    standing
        How `last`, with any nowcast, compares with past years: its level, and the season's start and intensity.
    distorted_by
        The gravest artefact that stays in the counts from which R and the outlook are made, if any.
    """

    region: str
    disease: str
    measure: Measure
    unit: Unit
    verdict: Verdict
    last: PeriodValue
    previous: PeriodValue
    trend: Trend | None = None
    p_growing: float = math.nan
    artefact: Artefact | None = None
    reason: Reason | None = None
    regions_summed: int = 0
    regions_missing: int = 0
    standing: Standing = field(default_factory=Standing)
    distorted_by: Artefact | None = None

    @property
    def is_withheld(self) -> bool:
        """Whether there is no verdict because it would rest on the stand-ins for withheld counts."""
        return self.reason is Reason.WITHHELD

    @property
    def p_rising_trend(self) -> float:
        """The chance that the present trend is upward, or NaN without a trend."""
        return self.trend.p_rising if self.trend else math.nan

    @property
    def growth_per_week(self) -> tuple[float, float, float]:
        """The trend's change in percent over 7 days, and its 95% range. NaN without a trend."""
        return self.trend.percent() if self.trend else (math.nan, math.nan, math.nan)

    @property
    def growth_per_period(self) -> tuple[float, float, float]:
        """The trend's change in percent from one `unit` to the next, and its 95% range. NaN without a trend."""
        return self.trend.percent(self.unit.days) if self.trend else (math.nan, math.nan, math.nan)
