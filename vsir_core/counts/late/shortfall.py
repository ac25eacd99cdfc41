"""Without dates of report: how many of the last days look incomplete."""

import numpy as np

from vsir_core.arrays import Array, Index, interpolate
from vsir_core.datasets.dataset import Dataset

# Days that are always left out of counts by these dates. They are a convention, which the user can replace.
USUAL_DAYS = {"onset": 7, "sample": 4}
# A period falls far short at this share of its trend, and this many of the trend's usual errors below it.
_SHORT, _ERRORS, _FEWEST_EXPECTED = 0.5, 4, 30
_LONGEST_SAG, _PAST_PERIODS = 3, 14


def _by_period(dataset: Dataset, reports: Index, step: int) -> Array:
    """New cases, the latest period first."""
    ends = np.arange(reports[-1], reports[0] - 1, -step)[:45]
    return -np.diff(interpolate(dataset.confirmed[:, ends]), axis=-1)


def _short_periods(new: Array, step: int, skipped: int, longest: int) -> Index:
    """The longest run after the `skipped` periods that lies far below the trend before it.

    Each day is set against its weekday a week before, and each week against the week before.
    """
    week, runs = 7 // step, np.zeros(len(new), dtype=np.intp)
    logs = np.log(np.where(new >= 0, new, np.nan) + 1)
    growth = logs[:, :-week] - logs[:, week:]
    for run in range(1, longest + 1):
        tail, past = slice(skipped, skipped + run), growth[:, skipped + run :][:, :_PAST_PERIODS]
        if past.shape[-1] >= 3:
            trend = np.median(past[:, : max(week, 2)], axis=-1, keepdims=True)
            error = np.median(np.abs(np.diff(past)), axis=-1, keepdims=True)
            # A rise that merely stops is no shortfall.
            bar = np.minimum(trend, 0) + np.minimum(np.log(_SHORT), -_ERRORS * error)
            expected = new[:, week:][:, tail] * np.exp(trend)
            runs[((growth[:, tail] < bar) & (expected >= _FEWEST_EXPECTED)).all(axis=-1)] = run
    return runs


def incomplete_days(dataset: Dataset) -> Index:
    """For each region, up to the dataset's last report."""
    reports, none = (
        np.flatnonzero(np.isfinite(dataset.confirmed).any(axis=0)),
        np.zeros(len(dataset.regions), dtype=np.intp),
    )
    step = int(np.median(np.diff(reports[-15:]))) if len(reports) > 3 else 0
    # Running totals with recoveries come from bulletins, which count by the day of report.
    bulletins = not (dataset.from_new_counts or dataset.dated_by) and np.isfinite(dataset.recovered).any()
    if step not in (1, 7) or bulletins:
        return none
    usual = -(-USUAL_DAYS.get(dataset.dated_by, 0) // step)
    new = _by_period(dataset, reports, step)
    short = _short_periods(new, step, usual, max(usual, _LONGEST_SAG if step == 1 else 1))
    # A day with no case at all is a closed office, which the next report makes good.
    return step * (usual + np.where((new[:, 0] == 0) & (step == 1) & (usual == 0), 0, short))
