"""SEIdR (Chen 2020): the exposed infect at rate beta, and the diagnosed at beta / r."""

import numpy as np

from vsir_core.arrays import Array
from vsir_core.counts.prepare import Counts
from vsir_core.estimators import seir
from vsir_core.estimators.exposed import fit_exposed
from vsir_core.estimators.method import Fit, Method
from vsir_core.settings import Settings

SMALL = 25


def fit(counts: Counts, settings: Settings) -> Fit:
    alpha, ratio = settings.alpha, settings.ratio

    def force(k: Array, theta: Array, growth: Array, active: Array) -> Array:
        # I is also small as an outbreak ends, but E does not dominate then.
        early = (active < SMALL) & (k > 1)
        return np.where(early, growth + alpha, (theta + alpha) * ratio * k / (ratio * k + 1))

    return fit_exposed(counts, settings, force, 1 / alpha + settings.duration / ratio)


METHOD = Method(
    label="SEIdR (Chen)",
    note="Most infection happens before diagnosis. Prefer it when the diagnosed are isolated.",
    options=(*seir.METHOD.options, "ratio"),
    fit=fit,
    slow=True,
    shortfall=seir.METHOD.shortfall,
)
