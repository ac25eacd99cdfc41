"""R as it may be shown. Where the data cannot support it, nothing is drawn or written as a number."""

import numpy as np
import pandas as pd

from vsir_core.arrays import Array
from vsir_core.estimators.daily_estimates import DailyEstimates

_R_NAMES = ["r", "r_low", "r_high"]


def shown_series(estimates: DailyEstimates, name: str) -> Array:
    """Take one of the estimates' series for a chart.

    Parameters
    ----------
    estimates
        The estimates.
    name
        Any of their series.

    Returns
    -------
    Array
        Shaped (regions, days). R and its interval are NaN on the days on which R is withheld.
    """
    if name not in _R_NAMES:
        return estimates[name]
    return np.where(estimates.r_withheld, np.nan, estimates[name])


def why_no_curve(estimates: DailyEstimates, region: str) -> str:
    """Say why a region has no R to draw on any day.

    Parameters
    ----------
    estimates
        Estimates that include the region.
    region
        The region.

    Returns
    -------
    str
        A sentence, or "" if it has a curve.
    """
    if region in estimates.reasons:
        return estimates.reasons[region]
    row = estimates.dataset.rows[region]
    estimated_days = np.flatnonzero(~np.isnan(estimates["r"][row]))
    if not len(estimated_days) or not estimates.r_withheld[row, estimated_days].all():
        return ""
    return estimates.why_withheld(row, estimated_days[-1])


def shown_status(status: pd.DataFrame) -> pd.DataFrame:
    """Blank the withheld R in a status table.

    Parameters
    ----------
    status
        A table from `Estimates.status`, which is not changed.

    Returns
    -------
    DataFrame
        A copy. Its `r_withheld` still says why, and a verdict that follows R keeps the `sign` that it rests on.
    """
    is_withheld = status["r_withheld"].to_numpy() != ""
    rests_on_r = status["verdict_from"].to_numpy() == "r"
    # Whole columns are replaced, since pandas is slow to set cells.
    blanked = {name: np.where(is_withheld, np.nan, status[name]) for name in _R_NAMES}
    sign = np.where(is_withheld & ~rests_on_r, "", status["sign"].to_numpy())
    return status.assign(**blanked, sign=sign)
