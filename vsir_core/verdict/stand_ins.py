"""What is left of a finding in a hand-out whose small counts are withheld."""

import math
from dataclasses import replace

from vsir_core.datasets.count_ranges import CountRange
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.subjects import Measure
from vsir_core.verdict.finding import Finding, PeriodValue, Reason
from vsir_core.verdict.words import Verdict

# There is no verdict if the ranges of the last two periods leave more than this share of their cases open.
_MOST_LEFT_OPEN = 0.25


def _with_range(period: PeriodValue, counted: CountRange, limit: int) -> PeriodValue:
    is_missing = math.isnan(period.value) and counted.value >= limit
    if not counted.width or is_missing:
        return period
    # A report after a gap is spread over it, which moves cases between periods.
    moved = 0 if math.isnan(period.value) else period.value - round(counted.value)
    return replace(period, between=(round(counted.low + moved), round(counted.high + moved)))


def as_far_as_told(finding: Finding, known: Dataset) -> Finding:
    """Give the ranges of a finding's counts, and take back a verdict that rests on stand-ins.

    Parameters
    ----------
    finding
        That of one of the dataset's regions.
    known
        The data. Unless its small counts are withheld, the finding is returned as it is.

    Returns
    -------
    Finding
        One that claims no more than the ranges allow.
    """
    if known.ranges is None:
        return finding
    periods = (finding.last, finding.previous)
    last, previous = (known.ranges.over(period.start, period.end, finding.region) for period in periods)
    if finding.measure is Measure.COUNT:
        limit = known.subject.suppressed
        finding = replace(finding, last=_with_range(finding.last, last, limit))
        finding = replace(finding, previous=_with_range(finding.previous, previous, limit))
    is_left_open = last.width + previous.width > _MOST_LEFT_OPEN * (abs(last.value) + abs(previous.value))
    if is_left_open and finding.verdict is not Verdict.NO_ESTIMATE:
        return replace(finding, verdict=Verdict.NO_ESTIMATE, trend=None, artefact=None, reason=Reason.WITHHELD)
    return finding
