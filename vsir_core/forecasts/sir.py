"""Solving the SIR equations forward, for many draws at once."""

import numpy as np

from vsir_core.arrays import Array

# In cases. Without a population nothing ends growth, so it is stopped short of overflow.
MOST_CASES = 1e13
# Added to the growth rate, since a day's new cases are 0/0 where that is exactly 0.
_NUDGE = 1e-150
# With no population, a projection is believed up to this multiple of the cases so far, and always up to so many cases.
_LARGEST_MULTIPLE = 100
_ALWAYS_BELIEVED_CASES = 10_000

RUNS_AWAY = "This projection does not apply: its cases may run away, and no population is known to bound them."


def runs_away(highest_cases: float, cases_so_far: float, population: float) -> bool:
    """Say whether a projection outgrows belief for want of a population.

    Parameters
    ----------
    highest_cases
        The upper end of the range of cumulative cases, on the last day projected.
    cases_so_far
        The cumulative cases that were reported.
    population
        The number of people. One that is not finite, or no larger than the cases so far, bounds nothing.

    Returns
    -------
    bool
        True if `RUNS_AWAY` should be shown in the projection's place.
    """
    if cases_so_far < population < np.inf:
        return False
    return bool(highest_cases > max(_LARGEST_MULTIPLE * cases_so_far, _ALWAYS_BELIEVED_CASES))


def solve_sir(
    beta: Array,
    gamma: Array | float,
    first_active: Array | float,
    first_confirmed: Array | float,
    population: float,
) -> tuple[Array, Array]:
    """Solve dI/dt = (beta s - gamma) I and dN/dt = beta s I, where s = 1 - N / population.

    Each day is one exponential step, with s taken at midday. Euler steps would end an epidemic days early.

    Parameters
    ----------
    beta
        Each day's mean infection rate, per day, shaped (days, draws).
    gamma
        The removal rate, per day, in any shape that broadcasts to that of `beta`.
    first_active
        I at the start: one number, or one for each draw.
    first_confirmed
        N, the cumulative cases, at the start: one number, or one for each draw.
    population
        The number of people. If it is NaN, or no larger than N at the start, s stays 1.

    Returns
    -------
    active, confirmed
        I and N at the start and after each day, each shaped (days + 1, draws).
    """
    days, draws = beta.shape
    daily_gamma = np.broadcast_to(gamma, beta.shape)
    has_population = population > np.max(first_confirmed)
    share_per_case = 1 / population if has_population else 0.0

    active, confirmed = np.empty((2, days + 1, draws))
    active[0] = first_active
    confirmed[0] = first_confirmed
    for day in range(days):
        infectious = active[day]
        susceptible_share = 1 - confirmed[day] * share_per_case
        left_by_midday = np.exp(beta[day] * infectious * (-0.5 * share_per_case))
        transmission_rate = beta[day] * susceptible_share * left_by_midday
        growth_rate = transmission_rate - daily_gamma[day] + _NUDGE
        active_change = np.expm1(growth_rate) * infectious
        # The day's mean of I is its change over its growth rate.
        incidence = transmission_rate * active_change / growth_rate
        np.minimum(infectious + active_change, MOST_CASES, out=active[day + 1])
        np.add(confirmed[day], incidence, out=confirmed[day + 1])

    if has_population:
        np.minimum(confirmed, population, out=confirmed)
        np.minimum(active, population, out=active)
    return active, confirmed
