"""Whether the data can support showing an R. The estimates keep their values either way."""

import numpy as np

from vsir_core.arrays import Array, Mask
from vsir_core.estimators.method import FEW_CASES, VANISHING_R

# An interval says nothing once its upper end is this multiple of its lower end, or of 1 if that is more.
_WIDEST_RATIO = 5
# A wider one still shows that a large outbreak is growing, as in Hubei in late January 2020.
_WIDEST_RATIO_IF_GROWING = 15
_LARGE_OUTBREAK_WEEKLY_CASES = 100


def objections_to(r: Array, low: Array, high: Array, weekly_cases: Array) -> dict[str, Mask]:
    """Find the estimates that should not be shown.

    A few cases support an R only if it is surely below 1, as at the end of a large outbreak.

    Parameters
    ----------
    r, low, high
        R and its 95% interval, which is NaN for a method that has none.
    weekly_cases
        The new cases of the week up to each estimate, in the same shape.

    Returns
    -------
    dict
        For each reason, as a sentence for the reader, where it holds. The first that holds is the one to give.
    """
    is_zero = r < VANISHING_R
    too_few = (weekly_cases < FEW_CASES) & (is_zero | (high >= 1))
    is_large_and_growing = (weekly_cases >= _LARGE_OUTBREAK_WEEKLY_CASES) & (low > 1)
    widest_ratio = np.where(is_large_and_growing, _WIDEST_RATIO_IF_GROWING, _WIDEST_RATIO)
    too_wide = high > widest_ratio * np.maximum(low, 1)
    return {
        f"Too few cases for an R: under {FEW_CASES} in the last week.": too_few,
        "The counts are too few or too uneven for an R: its interval is too wide to be of use.": too_wide,
        "The last days have too few new cases for an R.": is_zero,
    }
