"""Holiday dips: weeks that are low now, and were low at the same time in earlier years."""

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Mask
from vsir_core.counts.series import Series
from vsir_core.datasets.units import DAYS_PER_YEAR, Unit
from vsir_core.verdict.recent import Recent

_WEEKS_SEARCHED = 6
_YEARS_BACK = 3
# A week is set against those two and three weeks away, since a holiday may take two.
_NEIGHBOURS = np.array([2, 3])
# In the trough between two waves, counts go on rising as steeply to the weeks this far away.
_FAR_WEEKS = np.array([5, 6])
# In an earlier year, a dip lies under this share of its neighbours, and this many standard errors below them.
_DIP_SHARE = 0.75
_DIP_ERRORS = 3
# This year's week need only be under this share of the higher of the two before it.
_LOW_SHARE = 0.9


def find_holidays(recent: Recent, weeks: Series) -> Mask:
    """Find the recent weeks that a yearly holiday has lowered.

    Parameters
    ----------
    recent
        Counts. Months have no holidays to find.
    weeks
        The same by week, completed.

    Returns
    -------
    Mask
        True on the periods of such weeks, shaped (regions, periods).
    """
    holidays = np.zeros(recent.reported.shape, dtype=bool)
    history = recent.history
    if recent.unit is Unit.MONTH or history.ends[-1] - history.ends[0] < DAYS_PER_YEAR:
        return holidays

    step = recent.step
    scatter = weeks.scatter[:, 0]
    # A week that was left out as incomplete may be the holiday itself.
    lately = np.where(np.isnan(weeks.values), recent.by_unit(recent.reported), weeks.values)[:, ::-1]
    was_reported = recent.by_unit(1.0 * ~np.isnan(recent.reported))[:, ::-1] > 0
    for weeks_ago in range(_WEEKS_SEARCHED):
        column = len(history.ends) - 1 - weeks_ago * step
        cases, week_before, two_before = lately[:, weeks_ago : weeks_ago + 3].T
        is_low = was_reported[:, weeks_ago] & (cases < _LOW_SHARE * np.fmax(week_before, two_before))
        stop = len(recent.ends) - weeks_ago * step
        holidays[:, stop - step : stop] = (is_low & _dipped_in_earlier_years(recent, column, scatter))[:, None]
    return holidays


def _dipped_in_earlier_years(recent: Recent, column: int, scatter: Array) -> Mask:
    """Whether most earlier years had a dip then: in the region, or in all regions together, which shows it better."""
    step = recent.step
    scatter = np.append(scatter, scatter.min())
    years_known = np.zeros(len(scatter))
    years_dipped = np.zeros(len(scatter))
    for years in range(1, _YEARS_BACK + 1):
        then = column - years * DAYS_PER_YEAR * step / DAYS_PER_WEEK
        dipped = np.zeros(len(scatter), dtype=bool)
        # The same dates lie across two weeks of an earlier year.
        for week in {int(np.floor(then)), int(np.ceil(then))}:
            weeks = _weeks_ending(recent, week + step * np.r_[0, -_NEIGHBOURS, _NEIGHBOURS, -_FAR_WEEKS, _FAR_WEEKS])
            weeks = np.vstack([weeks, weeks[np.isfinite(weeks[:, :5]).all(axis=-1)].sum(axis=0)])
            cases = weeks[:, 0]
            before, after, long_before, long_after = np.maximum(weeks[:, 1:], 0).reshape(-1, 4, 2).mean(axis=-1).T
            usual = np.sqrt(before * after)
            is_trough = np.sqrt(long_before * long_after) * cases > usual**2
            sd = np.sqrt(usual + scatter * usual**2)
            dipped |= (cases < _DIP_SHARE * usual) & (cases < usual - _DIP_ERRORS * sd) & ~is_trough
        years_known += usual > 0
        years_dipped += dipped
    is_yearly = 2 * years_dipped > years_known
    return np.asarray(is_yearly[:-1] | is_yearly[-1])


def _weeks_ending(recent: Recent, columns: np.ndarray) -> Array:
    """The cases of the weeks that end on these columns of the whole history, shaped (regions, weeks)."""
    periods = columns[:, None] - np.arange(recent.step)
    values = recent.history.values[:, np.maximum(periods, 0)]
    unknown = np.isnan(values).all(axis=-1) | (periods < 0).any(axis=-1)
    return np.where(unknown, np.nan, np.nansum(values, axis=-1))
