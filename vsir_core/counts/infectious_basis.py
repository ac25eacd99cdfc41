"""Who counts as infectious on each day: the cases still on the books, or those of the last D days.

R = beta D has its threshold at 1 only if the infectious stay so for D days. Cases on the books do where the
stay is near D, and nearly do in a young outbreak, which is the setting of Sun et al. (2020).
"""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, Mask, change, divide, lag, latest, loose_sum, on_day, upcoming
from vsir_core.counts.prepare import Counts
from vsir_core.counts.recoveries import symptoms
from vsir_core.settings import Settings

# The paper's longest series has 41 days. A faster disease grows old sooner.
YOUNG_DAYS, YOUNG_DURATIONS = 42, 3
# No outbreak is first reported with this many cases in a day, or with this many already closed.
_FIRST_DAY_CASES, _FIRST_DAY_CLOSED = 500, 100
# An outbreak has settled once four weeks, each with this many cases, lie within this ratio.
_SETTLED_CASES, _SETTLED_RATIO = 50, 1.25
_BATCH = 30  # cases on a day after two with none
CHANGE_OVER_DAYS = 14
# A stay is near D within the first share, and not at all beyond the second. R then errs by at most the first.
NEAR, FAR = 0.04, 0.10
_STAY_DAYS = 28


@dataclass(frozen=True)
class Basis:
    """Shares from 0 to 1, shaped (regions, days). Under "auto" each day's follow from the days up to it."""

    paper: Array  # of the paper's own estimate, from reported recoveries, in R
    on_books: Array  # in the rest of R: of the reported active cases, as against those of the last D days
    stay: Array  # the days that a case has lately stayed on the books; NaN where that is unknown

    @property
    def reported(self) -> Array:
        """The share of R that rests on reported recoveries."""
        return self.paper + (1 - self.paper) * self.on_books


def _so_far(days: Mask) -> Mask:
    return np.logical_or.accumulate(days, axis=-1)


def _gradually(suits: Array, inside: Mask) -> Array:
    """The mean of the last two weeks, so that a change of basis makes no step in R."""
    return divide(loose_sum(suits * inside, CHANGE_OVER_DAYS - 1), loose_sum(1.0 * inside, CHANGE_OVER_DAYS - 1), 0)


def _young(counts: Counts, settings: Settings) -> Mask:
    age = np.arange(counts.dataset.days) - counts.first[:, None]
    weeks = np.array([lag(change(counts.confirmed, 7), back) for back in (0, 7, 14, 21)])
    settled = (weeks.min(axis=0) >= _SETTLED_CASES) & (weeks.max(axis=0) <= _SETTLED_RATIO * weeks.min(axis=0))
    young_days = min(YOUNG_DAYS, YOUNG_DURATIONS * settings.preset.duration)
    return (age < young_days) & ~_so_far(settled)


def _began_earlier(counts: Counts) -> Mask:
    """Whether the file is by now known to be an extract from an older outbreak."""
    total, closed = (on_day(values, counts.first)[:, None] for values in (counts.confirmed, counts.removed))
    first_week = np.arange(counts.dataset.days) <= counts.first[:, None] + 7
    # A first total that the next days match several times over was one day's cases.
    one_days = first_week & (total >= _FIRST_DAY_CASES) & (counts.confirmed >= 4 * total)
    return _so_far(one_days | (closed >= _FIRST_DAY_CLOSED))


def _daily(counts: Counts) -> Mask:
    """Whether reports have so far come every day, and not by the week or in batches after closed days."""
    weekly = upcoming(counts.reported) - latest(counts.reported) >= 7
    batch = (counts.new >= _BATCH) & (lag(counts.new) == 0) & (lag(counts.new, 2) == 0)
    return ~_so_far(np.isfinite(counts.confirmed) & (weekly | (batch.cumsum(axis=-1) > 1)))


def _stay(counts: Counts) -> Array:
    """Active cases over daily removals (Little's law), over whole weeks."""
    return divide(loose_sum(lag(counts.active), _STAY_DAYS - 1), loose_sum(change(counts.removed), _STAY_DAYS - 1))


def _nearness(stay: Array, duration: float) -> Array:
    """On the worst day of the last two weeks, since a stay may just be passing through D."""
    worst = today = np.nan_to_num(np.clip((FAR - np.abs(stay / duration - 1)) / (FAR - NEAR), 0, 1))
    for back in range(1, CHANGE_OVER_DAYS) if today.any() else ():
        worst = np.minimum(worst, lag(today, back, 0))
    return worst


def choose_basis(counts: Counts, settings: Settings) -> Basis:
    """`counts` has the recoveries as they were reported."""
    inside, has_recoveries = np.isfinite(counts.confirmed), _so_far(np.isfinite(counts.dataset.recovered))
    stay = np.where(has_recoveries, _stay(counts), np.nan)
    if settings.recoveries != "auto":
        return Basis(np.full(inside.shape, 1.0 * (settings.recoveries == "reported")), np.zeros(inside.shape), stay)

    faults = symptoms(counts.confirmed, counts.recovered, counts.closed)
    believable = has_recoveries & ~_so_far(faults["reset"] | faults["excess"])
    young = _gradually(1.0 * (_young(counts, settings) & ~_so_far(faults["frozen"])), inside)
    paper = young * (believable & _daily(counts) & ~_began_earlier(counts))
    return Basis(paper, _gradually(_nearness(stay, settings.duration), inside) * believable, stay)
