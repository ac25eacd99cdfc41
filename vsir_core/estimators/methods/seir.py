"""SEIR with varying coefficients (Sun et al. 2020, equation 2), in which the exposed do not infect.

There dE/dt = beta s I - alpha E. Divided by E, that gives beta s = (theta + alpha) k, where theta is the growth rate
of the exposed and k = E / I. `shared.exposed` estimates both.
"""

from vsir_core.arrays import Array
from vsir_core.counts.prepare import Counts
from vsir_core.estimators.method import Fit, Method
from vsir_core.estimators.shared.exposed import Compartments, fit_exposed
from vsir_core.settings import Settings


def fit(counts: Counts, settings: Settings) -> Fit:
    """Estimate beta and R = beta s D.

    Parameters
    ----------
    counts
        The counts.
    settings
        `duration` is read, and all that `fit_exposed` reads.

    Returns
    -------
    Fit
        `beta` and `r` with bootstrap intervals, `gamma`, `exposed` and `force`.
    """
    return fit_exposed(counts, settings, _transmission_rate, infectious_days=settings.duration)


def _transmission_rate(compartments: Compartments, settings: Settings) -> Array:
    infections_per_exposed = compartments.exposed_growth + settings.alpha
    return infections_per_exposed * compartments.exposed_per_active


METHOD = Method(
    label="SEIR",
    note="Adds a wait between infection and diagnosis, in which nobody infects. Turns earlier, and is noisier.",
    options=("duration", "recoveries", "window", "smoothing", "interval", "alpha", "draws", "seed"),
    fit=fit,
    slow=True,
    shortfall="This method needs 2w - 1 days in a row with active cases.",
)
