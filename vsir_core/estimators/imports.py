"""R from local transmission, for the methods that take every new case for a local infection."""

from dataclasses import replace

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, divide, window_nansum
from vsir_core.counts.prepare import Counts
from vsir_core.estimators.method import Fit


def local_only(fit: Fit, counts: Counts, window: int) -> Fit:
    """Scale beta and R to the local share of new cases.

    Imported cases infect others, but nobody in the region infected them.

    Parameters
    ----------
    fit
        A fit that counted imported cases as local.
    counts
        The counts that were fitted.
    window
        w, in days. The share is taken over this, or over a week if that is longer.

    Returns
    -------
    Fit
        A copy with beta, R and their intervals scaled, or `fit` itself if no case was imported.
    """
    if not np.nansum(counts.imported):
        return fit

    earlier_days = max(window, DAYS_PER_WEEK) - 1
    local_cases = window_nansum(counts.local, earlier_days)
    all_cases = window_nansum(counts.new, earlier_days)
    local_share = divide(local_cases, all_cases, fill=1)
    # The chance in the local count is already in the interval, unless that count is too small to show it.
    share_error = divide(np.sqrt(local_cases + 1) * (1 - local_share), all_cases, fill=0)
    local_share_high = np.minimum(local_share + 2 * share_error, 1)

    series = dict(fit.series)
    for name in ("beta", "beta_low", "r", "r_low", "r_reported", "r_duration"):
        if name in series:
            series[name] = series[name] * local_share
    for name in ("beta_high", "r_high"):
        if name in series:
            series[name] = series[name] * local_share_high
    # R's interval widens downwards by the same factor as it does upwards.
    series["r_low"] = series["r_low"] * divide(local_share, local_share_high, fill=1)
    return replace(fit, series=series)
