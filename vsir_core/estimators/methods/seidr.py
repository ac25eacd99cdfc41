"""SEIdR (Chen 2020), in which the exposed infect at the rate beta, and the diagnosed at beta / r.

There dE/dt = beta s (E + I / r) - alpha E. Divided by E, that gives beta s = (theta + alpha) r k / (r k + 1), where
theta is the growth rate of the exposed and k = E / I. `shared.exposed` estimates both. While I is still small the
exposed cause nearly every infection, and beta s = g + alpha.
"""

import numpy as np

from vsir_core.arrays import Array
from vsir_core.counts.prepare import Counts
from vsir_core.estimators.method import Fit, Method
from vsir_core.estimators.methods import seir
from vsir_core.estimators.shared.exposed import Compartments, fit_exposed
from vsir_core.settings import Settings

# Below this many active cases, I counts as small.
_FEW_ACTIVE_CASES = 25


def fit(counts: Counts, settings: Settings) -> Fit:
    """Estimate beta and R = beta s (1 / alpha + D / r).

    Parameters
    ----------
    counts
        The counts.
    settings
        `ratio` is r. `duration` is read too, and all that `fit_exposed` reads.

    Returns
    -------
    Fit
        `beta` and `r` with bootstrap intervals, `gamma`, `exposed` and `force`.
    """
    # A case infects at the full rate until its diagnosis, and then for D days at the lower one.
    infectious_days = 1 / settings.alpha + settings.duration / settings.ratio
    return fit_exposed(counts, settings, _transmission_rate, infectious_days)


def _transmission_rate(compartments: Compartments, settings: Settings) -> Array:
    exposed_per_active = compartments.exposed_per_active
    infections_per_exposed = compartments.exposed_growth + settings.alpha
    established = (
        infections_per_exposed * settings.ratio * exposed_per_active / (settings.ratio * exposed_per_active + 1)
    )
    early = compartments.active_growth + settings.alpha
    # I is also small as an outbreak ends, but the exposed do not outnumber the active cases then.
    is_early = (compartments.active < _FEW_ACTIVE_CASES) & (exposed_per_active > 1)
    return np.where(is_early, early, established)


METHOD = Method(
    label="SEIdR (Chen)",
    note="Most infection happens before diagnosis. Prefer it when the diagnosed are isolated.",
    options=(*seir.METHOD.options, "ratio"),
    fit=fit,
    slow=True,
    shortfall=seir.METHOD.shortfall,
)
