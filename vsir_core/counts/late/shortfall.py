"""How many of the last days look incomplete, in data without dates of report."""

from math import ceil

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index, days_with_any_value, interpolate
from vsir_core.counts.gaps import restore_lost_cases
from vsir_core.datasets.dataset import Dataset

# The days that are always left out of counts by these dates. They are a convention, which the user can replace.
_CONVENTIONAL_DAYS = {"onset": 7, "sample": 4}

# A period falls far short if it is under this share of its trend, and this many of the trend's usual errors below it,
# with enough cases expected.
_SHORTFALL_SHARE = 0.5
_SHORTFALL_ERRORS = 4
_MIN_EXPECTED_CASES = 30
# A week must also be under this share of the week before last.
_RETURN_SHARE = 0.7
# Without a convention, up to this many days can be found short, or one week.
_MAX_SHORT_DAYS = 3

# The trend's usual error comes from the periods before the shortfall.
_MAX_BASELINE_PERIODS = 14
_MIN_BASELINE_PERIODS = 3
# The trend itself is the median growth over the last week of those, but over no fewer periods than this.
_MIN_TREND_PERIODS = 2
# So many of the last totals cover the longest shortfall, its baseline and the week before that.
_TOTALS_USED = 45

# Whether counts are daily or weekly is judged by the last reports.
_MAX_REPORTS_FOR_SPACING = 15
_MIN_REPORTS_FOR_SPACING = 4


def incomplete_days(dataset: Dataset) -> Index:
    """Judge how many of the last days are still missing cases.

    Counts by onset or by sample always lose some days. Beyond those, periods are incomplete if they fall far short of
    the trend before them.

    Parameters
    ----------
    dataset
        The counts as reported. Only daily and weekly ones are judged.

    Returns
    -------
    Index
        The days to leave out, counted back from the dataset's last report, shaped (regions,).
    """
    report_days = days_with_any_value(dataset.confirmed)
    if dataset.is_unfinished and len(report_days) > 1:
        return np.full(len(dataset.regions), report_days[-1] - report_days[-2])
    step = _recent_spacing(report_days)
    if step not in (1, DAYS_PER_WEEK) or _comes_from_bulletins(dataset):
        return np.zeros(len(dataset.regions), dtype=np.intp)

    conventional_periods = ceil(_CONVENTIONAL_DAYS.get(dataset.dated_by, 0) / step)
    max_short_periods = max(conventional_periods, _MAX_SHORT_DAYS if step == 1 else 1)
    incidence = _incidence_latest_first(dataset, report_days, step)
    short_periods = _count_short_periods(incidence, step, conventional_periods, max_short_periods)
    if step == 1 and conventional_periods == 0:
        # A last day with no case at all is a closed office, which the next report makes good.
        short_periods = np.where(incidence[:, 0] == 0, 0, short_periods)
    return step * (conventional_periods + short_periods)


def _recent_spacing(report_days: Index) -> int:
    """The usual days between the last reports, or 0 if there are too few to tell."""
    if len(report_days) < _MIN_REPORTS_FOR_SPACING:
        return 0
    return int(np.median(np.diff(report_days[-_MAX_REPORTS_FOR_SPACING:])))


def _comes_from_bulletins(dataset: Dataset) -> bool:
    """Running totals with recoveries come from bulletins, which count by the day of report and so are complete."""
    if dataset.from_new_counts or dataset.dated_by:
        return False
    return bool(np.isfinite(dataset.recovered).any())


def _incidence_latest_first(dataset: Dataset, report_days: Index, step: int) -> Array:
    period_ends = np.arange(report_days[-1], report_days[0] - 1, -step)[:_TOTALS_USED]
    totals = interpolate(restore_lost_cases(dataset).confirmed[:, period_ends])
    return totals[:, :-1] - totals[:, 1:]


def _count_short_periods(incidence: Array, step: int, skipped: int, max_run: int) -> Index:
    """Each region's longest run of periods that lies far below the trend before it.

    `incidence` has the latest period first, and runs start after the `skipped` periods. Each day is set against its
    weekday a week before, and each week against the week before.
    """
    periods_per_week = DAYS_PER_WEEK // step
    log_incidence = np.log(np.where(incidence >= 0, incidence, np.nan) + 1)
    weekly_growth = log_incidence[:, :-periods_per_week] - log_incidence[:, periods_per_week:]
    week_before = incidence[:, periods_per_week:]

    longest_run = np.zeros(len(incidence), dtype=np.intp)
    for run in range(1, max_run + 1):
        tested = slice(skipped, skipped + run)
        baseline = weekly_growth[:, tested.stop : tested.stop + _MAX_BASELINE_PERIODS]
        if baseline.shape[-1] < _MIN_BASELINE_PERIODS:
            break
        trend = np.median(baseline[:, : max(periods_per_week, _MIN_TREND_PERIODS)], axis=-1, keepdims=True)
        usual_error = np.median(np.abs(np.diff(baseline)), axis=-1, keepdims=True)
        allowed_drop = np.minimum(np.log(_SHORTFALL_SHARE), -_SHORTFALL_ERRORS * usual_error)
        # A rise that merely stops is no shortfall.
        threshold = np.minimum(trend, 0) + allowed_drop
        expected = week_before[:, tested] * np.exp(trend)
        falls_short = (weekly_growth[:, tested] < threshold) & (expected >= _MIN_EXPECTED_CASES)
        if periods_per_week == 1:
            # Nor is the return from one high week.
            falls_short &= incidence[:, tested] < _RETURN_SHARE * incidence[:, tested.start + 2 : tested.stop + 2]
        longest_run[falls_short.all(axis=-1)] = run
    return longest_run
