"""Whether the counts bear out what the vSIR scenario assumes: a fading outbreak, with recoveries on record."""

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, on_day, window_nansum
from vsir_core.counts.prepare import Counts

_CASES_RISING = "Cases are rising, and this scenario assumes that transmission is falling."
_RECOVERIES_INFERRED = "Recoveries are inferred from D, so the active cases and their removal rate are assumptions."


def failed_assumption(counts: Counts, region: str) -> str:
    """Say which of the scenario's assumptions fails at a region's last report.

    Parameters
    ----------
    counts
        The counts that were projected.
    region
        A region. Any other name stands for the sum of the regions that are not totals.

    Returns
    -------
    str
        A sentence for the reader, or "" if none fails.
    """
    dataset = counts.dataset
    names = [region] if region in dataset.rows else [name for name in counts.regions if name not in dataset.totals]
    rows = [dataset.rows[name] for name in names]
    last_report = counts.last[rows]

    weekly_cases = window_nansum(counts.new[rows], DAYS_PER_WEEK - 1)
    last_week = float(np.nansum(on_day(weekly_cases, last_report)))
    week_before = float(np.nansum(on_day(weekly_cases, last_report - DAYS_PER_WEEK)))
    poisson_sd = np.sqrt(max(last_week + week_before, 0))
    if last_week - week_before > poisson_sd:
        return _CASES_RISING
    if counts.inferred[rows, last_report].any():
        return _RECOVERIES_INFERRED
    return ""
