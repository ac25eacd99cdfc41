"""R from the growth of new cases and the serial interval."""

import numpy as np

from vsir_core.arrays import Array, loose_sum
from vsir_core.counts.prepare import Counts, corrected_cases
from vsir_core.counts.reporting_pattern import as_reports
from vsir_core.estimators.method import Z95, Fit, Method
from vsir_core.estimators.trend_filter import filter_trend
from vsir_core.settings import Settings

FEWEST_DAYS = 8
# With fewer cases than this in two weeks, their logarithm has no slope to find.
FEWEST_CASES = 5


def r_of_growth(growth: Array, mean: float, sd: float) -> Array:
    """The R that gives this daily growth when generation times follow a gamma distribution."""
    return np.asarray(np.maximum(1 + growth * sd**2 / mean, 0) ** (mean / sd) ** 2)


def fit(counts: Counts, settings: Settings) -> Fit:
    trend = filter_trend(as_reports(corrected_cases(counts.dataset), counts.reported))
    age = np.arange(counts.dataset.days) - counts.first[:, None] + 1
    usable = (age >= FEWEST_DAYS) & (loose_sum(counts.new, 13) >= FEWEST_CASES) & np.isfinite(counts.confirmed)
    growth, error = np.where(usable, trend.growth, np.nan), Z95 * trend.growth_sd
    rates = {"r": growth, "r_low": growth - error, "r_high": growth + error}
    series = {name: r_of_growth(rate, settings.si_mean, settings.si_sd) for name, rate in rates.items()}
    undefined = {name: np.full(growth.shape, np.nan) for name in ("beta", "gamma")}
    return Fit(series | undefined | {"growth_of_cases": growth})


METHOD = Method(
    label="Trend of new cases",
    note="The R that the growth of new cases implies. Needs no recoveries, and allows for weekdays and data dumps.",
    options=("si_mean", "si_sd", "imports"),
    fit=fit,
    shortfall=f"This method needs {FEWEST_DAYS} days from the first case, and {FEWEST_CASES} cases in two weeks.",
)
