"""The moving average of Sun et al. (2020), section 5."""

import numpy as np

from vsir_core.arrays import Array, lag

WEIGHTS = {3: (0.3, 0.4, 0.3), 5: (0.15, 0.2, 0.3, 0.2, 0.15)}


def smooth(values: Array, days: int = 3) -> Array:
    """A centred average over 3 or 5 days; 1 leaves the series as it is.

    A day keeps the weight of any neighbour it lacks, which gives the paper's 0.7 and 0.3 at the ends.
    """
    if days == 1:
        return values
    smoothed = values.astype(float)
    for offset, weight in enumerate(WEIGHTS[days], start=-(days // 2)):
        if offset:
            difference = lag(values, offset) - values
            smoothed += weight * np.where(np.isnan(difference), 0.0, difference)
    return smoothed
