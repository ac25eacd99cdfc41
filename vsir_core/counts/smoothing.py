"""The moving average of Sun et al. (2020), section 5."""

import numpy as np

from vsir_core.arrays import Array, lag

# By the days in the average.
_WEIGHTS = {
    3: (0.3, 0.4, 0.3),
    5: (0.15, 0.2, 0.3, 0.2, 0.15),
}


def smooth(values: Array, days: int = 3) -> Array:
    """Take a centred, weighted moving average.

    A day keeps the weight of any neighbour that it lacks, which gives the paper's 0.7 and 0.3 at the ends.

    Parameters
    ----------
    values
        The series, with time on the last axis.
    days
        The days in the average: 3 or 5, or 1 to leave the series as it is.

    Returns
    -------
    Array
        The smoothed series, of the same shape and with the same missing days.
    """
    if days == 1:
        return values
    smoothed = values.astype(float)
    for offset, weight in enumerate(_WEIGHTS[days], start=-(days // 2)):
        if offset == 0:
            continue
        # Each neighbour pulls the day towards itself, so a missing one just has no pull.
        difference = lag(values, offset) - values
        smoothed += weight * np.where(np.isnan(difference), 0.0, difference)
    return smoothed
