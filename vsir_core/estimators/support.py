"""Whether the data can support showing an R. The estimates keep their values either way."""

import numpy as np

from vsir_core.arrays import Array, Index, Mask, lag, on_day, window_nansum
from vsir_core.counts.beginnings import describe_beginning, may_have_earlier_cases
from vsir_core.counts.infectious_basis import Basis
from vsir_core.counts.prepare import Counts, never_falling
from vsir_core.estimators.method import FEW_CASES, VANISHING_R

# An interval says nothing once its upper end is this multiple of its lower end, or of 1 if that is more.
_WIDEST_RATIO = 5
# A wider one still shows that a large outbreak is growing, as in Hubei in late January 2020.
_WIDEST_RATIO_IF_GROWING = 15
_LARGE_OUTBREAK_WEEKLY_CASES = 100
# An infection rate must account for this share of the new cases in its own window.
_LEAST_SHARE_OF_CASES = 0.5
# From this many days on, in simulated steady growth, R's interval holds the R that the whole past would give.
_FEWEST_DAYS_MID_OUTBREAK = 12

TOO_SHORT = "The series is too short for an R: it would rest on cases assumed, not reported."
TOO_LOW = "The estimate of R is too low to account for the new cases of the last days."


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


def rests_on_the_start(counts: Counts, basis: Basis) -> Mask:
    """Find the series that are too short to show how fast they grew, so that R is drawn towards 1.

    The infectious of a series that begins mid-outbreak are the cases assumed before it, and those follow from the
    growth of its first two weeks.

    Parameters
    ----------
    counts
        The counts.
    basis
        What R rests on. Reported recoveries need no such assumption.

    Returns
    -------
    Mask
        One value a region.
    """
    start = describe_beginning(counts.dataset, never_falling(counts.confirmed))
    by_duration = on_day(basis.paper, counts.last) < 0.5
    days = counts.last - start.first_day + 1
    is_too_short = may_have_earlier_cases(start) & (days < _FEWEST_DAYS_MID_OUTBREAK)
    return np.asarray(counts.hides_growth | by_duration & is_too_short)


def falls_short_of_the_cases(beta: Array, counts: Counts, windows: Index) -> Mask:
    """Find the infection rates that would have given far fewer cases than were reported.

    The paper's beta is the sum of two slopes, g and gamma. Where recoveries far outnumber new cases they all but
    cancel, and what is left is mostly their error.

    Parameters
    ----------
    beta
        The infection rate per day, shaped (regions, days).
    counts
        The counts that it was fitted to.
    windows
        Each region's window, in days.

    Returns
    -------
    Mask
        In the shape of `beta`.
    """
    falls_short = np.zeros(beta.shape, dtype=bool)
    for window in np.unique(windows):
        rows = windows == window
        reported = window_nansum(counts.local[rows], window - 1)
        expected = beta[rows] * window_nansum(lag(counts.active[rows]), window - 1)
        falls_short[rows] = expected < _LEAST_SHARE_OF_CASES * reported
    return falls_short
