"""What the outlook looks at: each region's last weeks, as they stood today and on past days."""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, Index, Mask, change
from vsir_core.counts.beginnings import beginning, with_earlier_days
from vsir_core.counts.prepare import TOO_COARSE, Counts, never_falling
from vsir_core.forecasts.vsir.bootstrap import STALE_DAYS

FEWEST_DAYS = 8
PAST_DAYS = 42
# The origins, in days before the last report: that day, and three days of each past week.
_BACK = np.array([0, *(day for day in range(7, 71) if day % 7 in (0, 2, 5))])
# This many regions teach enough with one origin a week, in a third of the time.
_MANY_REGIONS = 500
SCORED_WEEKS = 2
_HALF_LIFE = 18
# A forecast teaches something once it had this many days behind it, and this many cases in the last week.
_TEACHING_DAYS, _TEACHING_CASES = 12, 20


@dataclass(frozen=True)
class History:
    """Arrays are shaped (origins, regions, ...). Origin 0 is the one to forecast from."""

    daily: Array  # (..., PAST_DAYS): new cases up to the origin
    age: Index  # days since the first case
    informative: Mask
    followed: Array  # (..., SCORED_WEEKS): the cases in the weeks after the origin
    weight: Array  # (..., SCORED_WEEKS): how much each of those counts in the record; 0 if not yet known


def why_no_outlook(counts: Counts) -> dict[str, str]:
    dataset, reasons = counts.dataset, {}
    for region, length, last, monthly in zip(dataset.regions, counts.length, counts.last, counts.monthly, strict=True):
        if not length:
            reasons[region] = "No cases have been reported."
        elif monthly:
            reasons[region] = TOO_COARSE
        elif dataset.days - 1 - last > STALE_DAYS:
            reasons[region] = f"Nothing has been reported since {dataset.date_of(last)}."
        elif length < FEWEST_DAYS:
            reasons[region] = (
                f"Too little data: the outlook needs {FEWEST_DAYS} days from the first case, not {length}."
            )
    return reasons


def past_origins(counts: Counts, reasons: dict[str, str]) -> History:
    dataset, rows = counts.dataset, np.arange(len(counts.regions))[:, None]
    once_a_week = counts.sparse | (len(rows) >= _MANY_REGIONS)
    back = _BACK[_BACK % 7 == 0] if once_a_week.all() else _BACK
    margin = back[-1] + PAST_DAYS + 1
    daily = with_earlier_days(change(counts.confirmed), beginning(dataset, never_falling(counts.confirmed)), margin)
    origin = counts.last - back[:, None]
    windows = daily[rows, margin + origin[..., None] + np.arange(1 - PAST_DAYS, 1)]

    age = origin - counts.first + 1
    on_a_report = counts.reported[rows.T, np.maximum(origin, 0)] | ~counts.sparse
    part = np.array([region not in dataset.totals and region not in reasons for region in dataset.regions])
    informative = (age >= _TEACHING_DAYS) & (windows[..., -7:].sum(axis=-1) >= _TEACHING_CASES) & on_a_report & part

    ahead = 7 * np.arange(1, SCORED_WEEKS + 1)
    totals, ends = np.cumsum(daily, axis=-1), margin + np.minimum(origin[..., None] + ahead, counts.last[:, None])
    followed = np.maximum(totals[rows, ends] - totals[rows, ends - 7], 0)
    days_known = (back[:, None] - ahead)[:, None]
    origins_a_week = np.where(once_a_week, 1, 3)[:, None]
    weight = (informative[..., None] & (days_known >= 0)) * 0.5 ** (days_known / _HALF_LIFE) / origins_a_week
    return History(windows, age, informative, followed, weight)
