"""What the outlook looks at: each region's last weeks, as they stood today and on past days.

An origin is a day from which a forecast is made. The past origins give the record that the members are weighed by.
"""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index, Mask, change
from vsir_core.counts.beginnings import describe_beginning, extend_backwards
from vsir_core.counts.prepare import MONTHLY_COUNTS_REASON, Counts, never_falling
from vsir_core.counts.suitability import why_no_cases, why_not_counts
from vsir_core.forecasts.stale_reports import why_stale

# The members see this many days up to an origin.
WINDOW_DAYS = 42
# Past forecasts are scored up to this many weeks ahead.
SCORED_WEEKS = 2

_FEWEST_DAYS = 8  # from a region's first case

# Origins are counted in days before a region's last report. They are that day, and these days of each past week.
_ORIGIN_DAYS_OF_WEEK = (0, 2, 5)
_OLDEST_ORIGIN_DAYS = 70
# With this many regions, one origin a week is record enough, and takes a third of the time.
_MANY_REGIONS = 500
# An outcome's weight in the record halves with every so many days since it became known.
_RECORD_HALF_LIFE_DAYS = 18
# What a region needs at an origin for its forecast to count in the record.
_INFORMATIVE_DAYS = 12  # from its first case
_INFORMATIVE_CASES = 20  # in its last week


@dataclass(frozen=True)
class History:
    """Each region at each origin. Origin 0 is the last report, from which the outlook is made.

    Attributes
    ----------
    incidence
        Daily new cases up to the origin, shaped (origins, regions, WINDOW_DAYS).
    outbreak_days
        The days from the first case to the origin, both included, shaped (origins, regions).
    informative
        Whether others may learn from the region at that origin, shaped (origins, regions).
    outcomes
        The cases in the weeks after the origin, shaped (origins, regions, SCORED_WEEKS).
    outcome_weights
        How much each of those counts in the record. It is 0 for one that is not informative or not yet known.
    origins_a_week
        How many of a region's origins fall in one week, shaped (regions,).
    """

    incidence: Array
    outbreak_days: Index
    informative: Mask
    outcomes: Array
    outcome_weights: Array
    origins_a_week: Index


def why_no_outlook(counts: Counts) -> dict[str, str]:
    """Find the regions that cannot be forecast.

    Parameters
    ----------
    counts
        The counts of all regions.

    Returns
    -------
    dict
        For each such region, a sentence that says why.
    """
    reasons = {}
    for row, region in enumerate(counts.regions):
        reason = _why_not(counts, row)
        if reason:
            reasons[region] = reason
    return reasons


def _why_not(counts: Counts, row: int) -> str:
    if reason := why_not_counts(counts.dataset, "this model"):
        return reason
    days = counts.length[row]
    if not days:
        return why_no_cases(counts.dataset, row)
    if counts.monthly[row]:
        return MONTHLY_COUNTS_REASON
    if stale := why_stale(counts.dataset, counts.last[row]):
        return stale
    if days < _FEWEST_DAYS:
        return f"Too little data: the outlook needs {_FEWEST_DAYS} days from the first case, not {days}."
    if counts.hides_growth[row]:
        return "Too little data: the outlook needs 3 reports from the first case, not 2."
    return ""


def history_at_origins(counts: Counts, reasons: dict[str, str]) -> History:
    """Cut each region's counts at its last report, and at origins in the ten weeks before.

    Parameters
    ----------
    counts
        The counts of all regions.
    reasons
        The regions that have no outlook. Nothing is learnt from them, nor from totals of other regions.

    Returns
    -------
    History
        What was known at each origin, and what followed.
    """
    dataset = counts.dataset
    rows = np.arange(len(counts.regions))[:, None]
    one_origin_a_week = counts.sparse | (len(rows) >= _MANY_REGIONS)
    days_back = _origin_days_back(only_weekly=bool(one_origin_a_week.all()))
    origin_days = counts.last - days_back[:, None]

    # The oldest windows reach back before the dataset, so day d of the dataset is day `padding + d` here.
    padding = days_back[-1] + WINDOW_DAYS + 1
    start = describe_beginning(dataset, never_falling(counts.confirmed))
    daily = extend_backwards(change(counts.confirmed), start, padding)
    incidence = daily[rows, padding + origin_days[..., None] + np.arange(1 - WINDOW_DAYS, 1)]

    outbreak_days = origin_days - counts.first + 1
    old_enough = outbreak_days >= _INFORMATIVE_DAYS
    large_enough = incidence[..., -DAYS_PER_WEEK:].sum(axis=-1) >= _INFORMATIVE_CASES
    # Between weekly reports, a day's count is interpolated from the report after it.
    known_at_origin = counts.reported[rows.T, np.maximum(origin_days, 0)] | ~counts.sparse
    eligible = np.array([region not in dataset.totals and region not in reasons for region in dataset.regions])
    informative = old_enough & large_enough & known_at_origin & eligible

    days_ahead = DAYS_PER_WEEK * np.arange(1, SCORED_WEEKS + 1)
    totals = np.cumsum(daily, axis=-1)
    week_ends = padding + np.minimum(origin_days[..., None] + days_ahead, counts.last[:, None])
    outcomes = np.maximum(totals[rows, week_ends] - totals[rows, week_ends - DAYS_PER_WEEK], 0)

    days_since_outcome = (days_back[:, None] - days_ahead)[:, None]
    is_scored = informative[..., None] & (days_since_outcome >= 0)
    recency = 0.5 ** (days_since_outcome / _RECORD_HALF_LIFE_DAYS)
    origins_a_week = np.where(one_origin_a_week, 1, len(_ORIGIN_DAYS_OF_WEEK))
    outcome_weights = np.where(is_scored, recency / origins_a_week[:, None], 0.0)
    return History(incidence, outbreak_days, informative, outcomes, outcome_weights, origins_a_week)


def _origin_days_back(only_weekly: bool) -> Index:
    days_of_week = (0,) if only_weekly else _ORIGIN_DAYS_OF_WEEK
    past_origins = [day for day in range(DAYS_PER_WEEK, _OLDEST_ORIGIN_DAYS + 1) if day % DAYS_PER_WEEK in days_of_week]
    return np.array([0, *past_origins])
