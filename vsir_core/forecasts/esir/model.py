"""The equations of eSIR, and how its unknowns are laid out in a position of the sampler.

A position holds the logarithms of gamma, R0, kappa and both lambdas. Then come log(I/S) for each day from the eve
of the first count, and log(R/S) for the same days. On that scale, shares near 0 are no edge.
"""

from typing import NamedTuple

import numpy as np

from vsir_core.arrays import Array

# Where in a position each kind of unknown lies.
RATES = slice(0, 2)  # gamma and R0
PRECISIONS = slice(2, 5)  # kappa and the lambdas
PARAMETER_COUNT = 5

# For each stage of a Runge-Kutta step: its weight, and how far into the day the next stage is evaluated.
_RUNGE_KUTTA_STAGES = ((1 / 6, 0.5), (1 / 3, 0.5), (1 / 3, 1.0), (1 / 6, 0.0))


class Parameters(NamedTuple):
    """The parameters at several positions. Each has a last axis of length 1, to broadcast over days.

    Attributes
    ----------
    beta
        The infection rate per day where the modifier is 1, shaped (positions, 1).
    gamma
        The removal rate per day, shaped (positions, 1).
    kappa
        The precision of the Dirichlet distribution of a day's true shares, shaped (positions, 1).
    lambdas
        The precisions of the Beta distributions of the observed shares active and removed, shaped (2, positions, 1).
    """

    beta: Array
    gamma: Array
    kappa: Array
    lambdas: Array


def parameters_at(position: Array) -> Parameters:
    """Read the parameters from positions.

    Parameters
    ----------
    position
        Shaped (positions, dimensions).

    Returns
    -------
    Parameters
        On their natural scale.
    """
    values = np.exp(position[:, :PARAMETER_COUNT].T[..., None])
    gamma = values[0]
    r0 = values[1]
    return Parameters(beta=gamma * r0, gamma=gamma, kappa=values[2], lambdas=values[3:])


def log_shares_at(position: Array) -> Array:
    """Read the true shares of the population in S, I and R from positions.

    Parameters
    ----------
    position
        Shaped (positions, dimensions).

    Returns
    -------
    Array
        Their logarithms, shaped (3, positions, days + 1). Day 0 is the eve of the first count.
    """
    log_ratios = position[:, PARAMETER_COUNT:].reshape(len(position), 2, -1).swapaxes(0, 1)
    log_susceptible = -np.log1p(np.exp(log_ratios).sum(axis=0))
    return np.concatenate([log_susceptible[None], log_ratios + log_susceptible])


def sir_step(shares: Array, beta: Array | float, gamma: Array | float) -> Array:
    """Advance the SIR equations by one day, with a fourth-order Runge-Kutta step.

    Parameters
    ----------
    shares
        The shares of the population in S, I and R, shaped (3, ...).
    beta
        The day's infection rate, with the modifier applied. It broadcasts to (...).
    gamma
        The removal rate per day. It broadcasts likewise.

    Returns
    -------
    Array
        The shares a day later, shaped (3, ...).
    """
    susceptible, infectious, removed = shares
    stage_susceptible = susceptible
    stage_infectious = infectious
    infections = 0.0
    removals = 0.0
    for weight, next_stage_time in _RUNGE_KUTTA_STAGES:
        infection_flow = beta * stage_susceptible * stage_infectious
        removal_flow = gamma * stage_infectious
        infections = infections + weight * infection_flow
        removals = removals + weight * removal_flow
        stage_susceptible = susceptible - next_stage_time * infection_flow
        stage_infectious = infectious + next_stage_time * (infection_flow - removal_flow)
    return np.array([susceptible - infections, infectious + infections - removals, removed + removals])
