"""The Poisson likelihood of Sun et al. (2020), maximised over a window.

A day's new cases are Poisson with mean beta s I, and its removals with mean gamma I. Summed over the window, the
score equations 3 and 4 make each rate its events over their exposure. The counts are not smoothed.
"""

import numpy as np

from vsir_core.arrays import Array, change, divide, lag, window_sum
from vsir_core.counts.prepare import Counts
from vsir_core.estimators.method import Fit, Method
from vsir_core.estimators.shared.intervals import r_from_beta, rate_with_interval
from vsir_core.settings import Settings


def fit(counts: Counts, settings: Settings) -> Fit:
    """Estimate beta from the local cases, gamma from the removals, and R = beta s D.

    Parameters
    ----------
    counts
        The counts.
    settings
        `window`, `duration` and `interval` are read.

    Returns
    -------
    Fit
        `beta`, `gamma` and `r`, each with its interval, and beta s as `force`.
    """
    # A window of w days holds w - 1 daily changes.
    changes_in_window = int(settings.window) - 1
    has_active = counts.active > 0
    active_day_before = lag(np.where(has_active, counts.active, np.nan))

    def estimate_rate(name: str, events: Array, cumulative: Array, exposure: Array) -> dict[str, Array]:
        person_days = window_sum(exposure, changes_in_window)
        rate = divide(window_sum(events, changes_in_window), person_days)
        rate = np.where(has_active, rate, np.nan)
        variance_per_rate = divide(1.0, person_days)
        return rate_with_interval(name, rate, variance_per_rate, cumulative, counts, settings)

    series = estimate_rate(
        "beta",
        events=counts.local,
        cumulative=counts.confirmed - counts.imported,
        exposure=lag(counts.susceptible) * active_day_before,
    )
    series |= estimate_rate(
        "gamma",
        events=change(counts.removed),
        cumulative=counts.removed,
        exposure=active_day_before,
    )
    series |= r_from_beta(series, counts.susceptible * settings.duration)
    series["force"] = series["beta"] * counts.susceptible
    return Fit(series)


METHOD = Method(
    label="Poisson window",
    note="New cases over active cases in the window, times D, unsmoothed. Prefer it when many cases are imported.",
    options=("duration", "recoveries", "window", "interval"),
    fit=fit,
)
