"""What the counts' noise leaves out of the interval of an R that rests on the cases of the last D days.

That R takes transmission as constant over those days, and the generation time as (D + 1) / 2. Neither is so.
"""

from dataclasses import replace

import numpy as np

from vsir_core.arrays import Array
from vsir_core.estimators.method import Z95, Fit

# The sd of log R today about its mean over the window. Tuned on the renewal simulation of benchmarks/outbreaks.py.
_DRIFT_LOG_SD = 0.1
# The same change in growth moves R less when generations are short, so below this many days the sd is in proportion.
_FULL_DRIFT_GENERATION_DAYS = 7.5
# Cases infect most early on, so the generation time may be as little as this share of (D + 1) / 2.
# COVID-19's serial interval of 4.7 days is about that share of the 7.5 days which a D of 14 stands for.
_SHORTEST_GENERATION_SHARE = 0.6


def with_model_error(fit: Fit, duration: float) -> Fit:
    """Widen R's interval for a change of R within the window, and for a shorter generation time.

    Parameters
    ----------
    fit
        A method's fit on the pool of the infectious.
    duration
        D, in days.

    Returns
    -------
    Fit
        A copy in which only `r_low` and `r_high` differ.
    """
    r = fit.series["r"]
    generation_days = (duration + 1) / 2
    log_margin = Z95 * _DRIFT_LOG_SD * min(generation_days / _FULL_DRIFT_GENERATION_DAYS, 1)

    # The drift is independent of the noise, so their margins add as squares.
    margin_below = np.hypot(r - fit.series["r_low"], r * np.expm1(-log_margin))
    margin_above = np.hypot(fit.series["r_high"] - r, r * np.expm1(log_margin))
    low = np.maximum(r - margin_below, 0)
    high = r + margin_above

    bounds = {
        "r_low": np.minimum(low, _at_shortest_generation(low)),
        "r_high": np.maximum(high, _at_shortest_generation(high)),
    }
    return replace(fit, series=fit.series | bounds)


def _at_shortest_generation(r: Array) -> Array:
    """The R that gives the same growth in shorter generations. It is nearer to 1, and on the same side of it."""
    return np.asarray(r**_SHORTEST_GENERATION_SHARE)
