"""Daily counts without their weekly rhythm, so that the days within a week can be compared."""

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, divide, lag, window_sum
from vsir_core.counts.series import Series, as_weeks, mean_of_known

_WEEKS_USED = 6


def without_weekly_rhythm(days: Series) -> Series:
    """Divide each of the last weeks' counts by the usual ratio of its weekday to the week around it.

    Parameters
    ----------
    days
        Daily counts over whole weeks.

    Returns
    -------
    Series
        The last six weeks. A region's rhythm is removed only as far as it stands out from the noise.
    """
    used = np.s_[:, -_WEEKS_USED * DAYS_PER_WEEK :]
    week_around = lag(window_sum(days.values, DAYS_PER_WEEK), -(DAYS_PER_WEEK // 2)) / DAYS_PER_WEEK
    ratios = divide(days.values, np.where(week_around >= 1, week_around, 0))[used]
    rhythm = _shrunken_rhythm(as_weeks(ratios).swapaxes(1, 2))
    return Series(days.values[used], days.grain[used], days.doubt[used]).per(np.tile(rhythm, _WEEKS_USED))


def _shrunken_rhythm(ratios: Array) -> Array:
    """From (regions, weekdays, weeks) to each weekday's mean ratio, pulled towards 1 as in a random-effects model."""
    means = mean_of_known(ratios)
    weeks = (~np.isnan(ratios)).sum(axis=-1).mean(axis=-1, keepdims=True)
    within_weekdays = mean_of_known(mean_of_known((ratios - means) ** 2)[..., 0])
    variance_of_a_mean = divide(within_weekdays, weeks - 1)
    departures = means[..., 0] - 1
    trust = np.fmax(1 - divide(variance_of_a_mean, mean_of_known(departures**2)), 0)
    return np.asarray(1 + trust * np.nan_to_num(departures))
