"""Solving the SIR equations forward, for many draws at once."""

import numpy as np

from vsir_core.arrays import Array

# Without a population nothing ends growth, so it is stopped short of overflow.
CEILING = 1e13


def solve(
    beta: Array, gamma: Array | float, active: Array | float, confirmed: Array | float, population: float
) -> tuple[Array, Array]:
    """Active and confirmed cases at the start and after each day, shaped (days + 1, draws).

    `beta` is shaped (days, draws) and holds each day's mean; `gamma` may be too. A step is
    exponential, with s taken at midday: Euler steps would end an epidemic days early.
    """
    days, draws = beta.shape
    removal = np.broadcast_to(gamma, beta.shape)
    inverse = 1 / population if population > np.max(confirmed) else 0.0
    infectious, cases = np.empty((2, days + 1, draws))
    infectious[0], cases[0] = active, confirmed
    for day in range(days):
        now = infectious[day]
        share = 1 - cases[day] * inverse
        force = beta[day] * share * np.exp(beta[day] * now * (-0.5 * inverse))
        rate = force - removal[day] + 1e-150  # never exactly 0, where the mean below is 0/0
        rise = np.expm1(rate) * now
        np.minimum(now + rise, CEILING, out=infectious[day + 1])
        np.add(cases[day], force * rise / rate, out=cases[day + 1])
    return infectious, np.minimum(cases, population, out=cases) if inverse else cases
