"""The short data warnings beside each region's verdict."""

import numpy as np

from vsir_core.arrays import Index, Mask, on_day, window_nansum
from vsir_core.counts.quality import NOTE_LABELS
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.estimators.method import FEW_CASES

NEW_RISING = "R is below 1 but new cases are rising"
ACTIVE_RISING = "R is below 1 but active cases are rising"
ACTIVE_FALLING = "R is above 1 but active cases are falling"
LATE_REPORT = "no cases on the last day: a late report?"
CONFLICTS = (NEW_RISING, ACTIVE_RISING, ACTIVE_FALLING)
# A dated note concerns today's estimate for about this long.
RECENT_DAYS = 14


def _flags(estimates: DailyEstimates, days: Index) -> dict[str, Mask]:
    counts = estimates.counts
    r, low, high, growth = (on_day(estimates[name], days) for name in ("r", "r_low", "r_high", "growth_rate"))
    weekly = window_nansum(counts.new, 6)
    new, before = on_day(weekly, days), on_day(weekly, days - 7)
    unusual_zero = (on_day(counts.new, days) == 0) & (on_day(counts.new, days - 7) > 0)
    # Cases on the books say nothing about an R that does not count them.
    on_books = on_day(estimates.basis.reported, days) > 0.5
    return {
        "few cases": (new < FEW_CASES) & (r > 0) & ~(high < 1),
        LATE_REPORT: unusual_zero & (before >= 7 * FEW_CASES),
        NEW_RISING: (high < 1) & (new > 1.1 * before + 2 * np.sqrt(new + before)),
        ACTIVE_RISING: on_books & (high < 1) & (growth > 1e-9),
        ACTIVE_FALLING: on_books & (low > 1) & (growth < -1e-9),
    }


def warnings_on(estimates: DailyEstimates, days: Index, asked: int) -> list[str]:
    dataset = estimates.dataset
    found: list[list[str]] = [[] for _ in dataset.regions]
    for text, rows in _flags(estimates, days).items():
        for row in np.flatnonzero(rows):
            found[row].append(text)
    left_out = {note.region for note in dataset.notes if note.kind == "incomplete"}
    for row in np.flatnonzero(days < asked):
        cut = dataset.regions[row] in left_out
        found[row].append(NOTE_LABELS["incomplete"] if cut else f"last report {dataset.date_of(days[row])}")
    for note in estimates.notes:
        if note.region is not None:
            place = dataset.rows[note.region]
            today = dataset.date_of(days[place])
            if not note.dates or any(0 <= (today - day).days < RECENT_DAYS for day in note.dates):
                found[place].append(NOTE_LABELS.get(note.kind, note.kind))
    return ["; ".join(dict.fromkeys(texts)) for texts in found]
