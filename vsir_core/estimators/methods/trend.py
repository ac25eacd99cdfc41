"""R from the growth of new cases and the serial interval.

1. `shared.trend_filter` gives g, the daily growth of log new cases, with its standard deviation.
2. With generation times that follow a gamma distribution, the Euler-Lotka equation gives
   R = (1 + g sd^2 / mean)^(mean^2 / sd^2). The serial interval stands in for the generation time.
"""

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, window_nansum
from vsir_core.counts.prepare import Counts, corrected_cases
from vsir_core.counts.reporting_pattern import split_into_reports
from vsir_core.estimators.method import Z95, Fit, Method, undefined_series
from vsir_core.estimators.shared.trend_filter import filter_trend
from vsir_core.settings import Settings

# Counted from a region's first case.
_FEWEST_DAYS = 8
# With fewer cases than this in two weeks, their logarithm has no slope to find.
_FEWEST_CASES = 5


def fit(counts: Counts, settings: Settings) -> Fit:
    """Estimate the growth of new cases, and the R that it implies.

    Parameters
    ----------
    counts
        The counts. Recoveries play no part.
    settings
        `si_mean` and `si_sd` are read.

    Returns
    -------
    Fit
        `r` with its interval, and g, per day, as `growth_of_cases`.
    """
    reports = split_into_reports(corrected_cases(counts.dataset), counts.reported)
    trend = filter_trend(reports)

    day_of_outbreak = np.arange(counts.dataset.days) - counts.first[:, None] + 1
    two_weeks_cases = window_nansum(counts.new, 2 * DAYS_PER_WEEK - 1)
    estimable = (day_of_outbreak >= _FEWEST_DAYS) & (two_weeks_cases >= _FEWEST_CASES) & np.isfinite(counts.confirmed)
    growth = np.where(estimable, trend.growth, np.nan)
    margin = Z95 * trend.growth_sd

    series = {
        "r": _r_from_growth(growth, settings.si_mean, settings.si_sd),
        "r_low": _r_from_growth(growth - margin, settings.si_mean, settings.si_sd),
        "r_high": _r_from_growth(growth + margin, settings.si_mean, settings.si_sd),
    }
    series |= undefined_series(("beta", "gamma"), growth.shape)
    series["growth_of_cases"] = growth
    return Fit(series)


def _r_from_growth(growth: Array, mean: float, sd: float) -> Array:
    """Step 2, for a generation time with this mean and sd in days. A fall too steep for any R gives 0."""
    shape = (mean / sd) ** 2
    return np.asarray(np.maximum(1 + growth * sd**2 / mean, 0) ** shape)


METHOD = Method(
    label="Trend of new cases",
    note="The R that the growth of new cases implies. Needs no recoveries, and allows for weekdays and data dumps.",
    options=("si_mean", "si_sd", "imports"),
    fit=fit,
    shortfall=f"This method needs {_FEWEST_DAYS} days from the first case, and {_FEWEST_CASES} cases in two weeks.",
)
