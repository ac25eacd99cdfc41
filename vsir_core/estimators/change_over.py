"""One fit from two: that on the reported recoveries, as in Sun et al. (2020), and that on a `Pool`.

The paper's estimate suits a young outbreak. After that R changes over, day by day, to the estimate on the pool of
those who count as infectious. `counts.infectious_basis` decides each day's shares.
"""

from dataclasses import replace

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, divide, lag, weighted_mix, window_nansum
from vsir_core.counts.prepare import Counts
from vsir_core.estimators.method import FEW_CASES, SUFFIXES, VANISHING_R, Z95, Fit


def without_false_zeros(fit: Fit, counts: Counts, duration: float) -> Fit:
    """Replace an R of 0 in a week that had 10 cases or more by D times that week's crude rate.

    In a steep fall, vSIR's g + gamma can drop to 0 while cases still come.

    Parameters
    ----------
    fit
        vSIR's fit on the reported recoveries.
    counts
        The counts that were fitted.
    duration
        D, in days.

    Returns
    -------
    Fit
        A copy in which beta, R and the upper ends of their intervals are changed on those days.
    """
    weekly_cases = window_nansum(counts.new, DAYS_PER_WEEK - 1)
    person_days = window_nansum(lag(counts.active), DAYS_PER_WEEK - 1)
    crude_beta = divide(weekly_cases, person_days)
    relative_margin = divide(Z95, np.sqrt(weekly_cases))
    crude_beta_high = np.maximum(fit.series["beta_high"], crude_beta * (1 + relative_margin))
    replacements = {
        "beta": crude_beta,
        "beta_high": crude_beta_high,
        "r": crude_beta * duration,
        "r_high": crude_beta_high * duration,
    }

    false_zero = (fit.series["r"] < VANISHING_R) & (weekly_cases >= FEW_CASES)
    series = dict(fit.series)
    for name, replacement in replacements.items():
        series[name] = np.where(false_zero, replacement, series[name])
    return replace(fit, series=series)


def blend(reported_fit: Fit, pool_fit: Fit, paper_share: Array) -> Fit:
    """Mix the two fits' beta and R, and their intervals. All else is that of the fit on the reported recoveries.

    Parameters
    ----------
    reported_fit
        The fit on the reported recoveries.
    pool_fit
        The same method's fit on the pool.
    paper_share
        The share to take from `reported_fit`, from 0 to 1 and shaped (regions, days).

    Returns
    -------
    Fit
        The mixture, which also keeps what went into it as `beta_reported`, `r_reported` and `r_duration`.
    """
    series = dict(reported_fit.series)
    for suffix in SUFFIXES:
        for name in (f"beta{suffix}", f"r{suffix}"):
            series[name] = weighted_mix(reported_fit.series[name], pool_fit.series[name], paper_share)
    series["beta_reported"] = reported_fit.series["beta"]
    series["r_reported"] = reported_fit.series["r"]
    series["r_duration"] = pool_fit.series["r"]
    return replace(reported_fit, series=series)
