"""The short data warnings beside each region's verdict."""

from collections.abc import Sequence
from enum import StrEnum

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Index, Mask, on_day, window_nansum
from vsir_core.counts.quality import NOTE_LABELS
from vsir_core.datasets.subjects import Measure
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.estimators.method import FEW_CASES
from vsir_core.verdict.finding import LEAST_RATE, Artefact, Finding

# The kinds of note that matter only where there is an R.
_NOTES_ABOUT_R = ("inferred", "sparse")
# A dated note concerns today's estimate for about this long.
RECENT_DAYS = 14
# New cases are rising if the last week exceeds the one before by this factor, and by twice its counting noise.
_RISE_FACTOR = 1.1


class Conflict(StrEnum):
    """A way in which the counts contradict R. Its text is the warning. The gravest stand first."""

    NEW_RISING = "R is below 1 but new cases are rising"
    ACTIVE_RISING = "R is below 1 but active cases are rising"
    ACTIVE_FALLING = "R is above 1 but active cases are falling"

    @property
    def counts_say(self) -> str:
        """What the counts are doing, as a clause."""
        return {
            Conflict.NEW_RISING: "new cases are rising",
            Conflict.ACTIVE_RISING: "active cases are rising",
            Conflict.ACTIVE_FALLING: "active cases are falling",
        }[self]


def conflicts_on(estimates: DailyEstimates, days: Index) -> list[str]:
    """Give the text of each region's gravest `Conflict` on its day, or "" where the counts agree with R."""
    doubts = _doubts_about_r(estimates, days)
    found = np.select([doubts[conflict] for conflict in Conflict], [conflict.value for conflict in Conflict], "")
    return [str(text) for text in found]


def warnings_on(estimates: DailyEstimates, findings: Sequence[Finding], days: Index, asked: int) -> list[str]:
    """Gather what a reader should know before quoting each region.

    Parameters
    ----------
    estimates
        The regions' R and their notes.
    findings
        Their findings, in the same order.
    days
        The day of each region's R, which is its last report up to the day asked about.
    asked
        That day.

    Returns
    -------
    list of str
        Each region's warnings, with any reporting artefact first.
    """
    dataset = estimates.dataset
    found = [[finding.artefact.value] if finding.artefact else [] for finding in findings]
    for text, flagged in _doubts_about_r(estimates, days).items():
        for row in np.flatnonzero(flagged).tolist():
            found[row].append(text)

    if dataset.subject.measure is Measure.COUNT:
        left_out = {note.region for note in dataset.notes if note.kind == "incomplete"}
        for row in np.flatnonzero(days < asked).tolist():
            if dataset.regions[row] not in left_out:
                found[row].append(f"last report {dataset.date_of(days[row])}")
            elif findings[row].artefact is not Artefact.HOLIDAY:
                found[row].append(NOTE_LABELS["incomplete"])

    for note in estimates.notes:
        if note.region is None or (note.kind in _NOTES_ABOUT_R and note.region in estimates.reasons):
            continue
        row = dataset.rows[note.region]
        today = dataset.date_of(days[row])
        if not note.dates or any(0 <= (today - day).days < RECENT_DAYS for day in note.dates):
            found[row].append(NOTE_LABELS.get(note.kind, note.kind))
    return ["; ".join(dict.fromkeys(texts)) for texts in found]


def _doubts_about_r(estimates: DailyEstimates, days: Index) -> dict[str, Mask]:
    r, low, high, growth = (on_day(estimates[name], days) for name in ("r", "r_low", "r_high", "growth_rate"))
    weekly_cases = window_nansum(estimates.counts.new, before=DAYS_PER_WEEK - 1)
    last_week = on_day(weekly_cases, days)
    week_before = on_day(weekly_cases, days - DAYS_PER_WEEK)
    cases_rose = last_week > _RISE_FACTOR * week_before + 2 * np.sqrt(last_week + week_before)
    # Cases on the books say nothing about an R that does not count them.
    on_books = on_day(estimates.basis.reported, days) > 0.5
    return {
        "few cases": (last_week < FEW_CASES) & (r > 0) & ~(high < 1),
        Conflict.NEW_RISING: (high < 1) & cases_rose,
        Conflict.ACTIVE_RISING: on_books & (high < 1) & (growth > LEAST_RATE),
        Conflict.ACTIVE_FALLING: on_books & (low > 1) & (growth < -LEAST_RATE),
    }
