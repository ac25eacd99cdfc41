"""Hamiltonian Monte Carlo with many chains at once, and the diagnostics of its draws."""

from typing import Protocol

import numpy as np

from vsir_core.arrays import Array
from vsir_core.counts.hooks import Track

_CHAINS = 16
# Progress is reported after each batch of iterations. The lengths below are multiples of it.
_BATCH_ITERATIONS = 20
# After each stage of warm-up, the covariance of the draws sets the scale of the next.
_WARM_UP_STAGE_ITERATIONS = (40, 60, 100, 100)
_KEPT_ITERATIONS = 400

_FIRST_STEP_SIZE = 0.1  # in units of the scale
# Warm-up tunes the step size until this share of trajectories is accepted.
_TARGET_ACCEPTANCE = 0.8
# Each chain's step size is multiplied by a uniform draw from this range, so that none stays caught where the
# density is steep.
_STEP_JITTER_RANGE = (0.3, 1.3)
# A trajectory has a random number of steps in this range, the upper end excluded.
_LEAPFROG_STEPS_RANGE = (8, 24)

# Added to variances that may be 0: to keep a covariance matrix positive definite, and to avoid 0/0.
_COVARIANCE_JITTER = 1e-12
_SMALLEST_VARIANCE = 1e-300


class Target(Protocol):
    """A density to sample from."""

    def log_density(self, position: Array) -> Array:
        """Evaluate the log density, up to a constant.

        Parameters
        ----------
        position
            Shaped (chains, dimensions).

        Returns
        -------
        Array
            Shaped (chains,). A position whose value is not finite is never moved to.
        """

    def gradient(self, position: Array) -> Array:
        """Evaluate the gradient of the log density. It may be approximate, since the density decides each move.

        Parameters
        ----------
        position
            Shaped (chains, dimensions).

        Returns
        -------
        Array
            In the same shape.
        """


def sample(target: Target, start: Array, sd: Array, generator: np.random.Generator, track: Track) -> Array:
    """Draw from a density by Hamiltonian Monte Carlo, after a warm-up that tunes the step size and the scale.

    Parameters
    ----------
    target
        The density.
    start
        The position around which the chains start, shaped (dimensions,).
    sd
        A first guess at each dimension's sd.
    generator
        The source of random numbers.
    track
        It is given the batches of iterations, to follow the progress.

    Returns
    -------
    Array
        The draws after warm-up, shaped (draws, chains, dimensions).
    """
    position: Array = start + sd * generator.standard_normal((_CHAINS, len(start))) / 2
    scale = np.diag(sd)
    step_size = _FIRST_STEP_SIZE
    stage_ends = np.cumsum(_WARM_UP_STAGE_ITERATIONS)
    # One more batch tunes the step size to the last scale.
    warm_up_iterations = stage_ends[-1] + _BATCH_ITERATIONS

    draws = []
    # A trajectory that diverges overflows, and is then rejected.
    with np.errstate(all="ignore"):
        for batch_start in track(range(0, warm_up_iterations + _KEPT_ITERATIONS, _BATCH_ITERATIONS)):
            for _ in range(_BATCH_ITERATIONS):
                position, acceptance = _hamiltonian_move(target, position, scale, step_size, generator)
                draws.append(position)
                if batch_start < warm_up_iterations:
                    step_size *= np.exp((acceptance - _TARGET_ACCEPTANCE) / 2)
            if len(draws) in stage_ends:
                later_half = np.array(draws[len(draws) // 2 :])
                scale = _covariance_root(later_half)
    return np.array(draws[warm_up_iterations:])


def _hamiltonian_move(
    target: Target, position: Array, scale: Array, step_size: float, generator: np.random.Generator
) -> tuple[Array, float]:
    """Each chain's position after one leapfrog trajectory and a Metropolis test, and the mean acceptance rate."""
    chains = len(position)
    step_sizes = step_size * generator.uniform(*_STEP_JITTER_RANGE, (chains, 1))
    momentum = generator.standard_normal(position.shape)
    first_energy = _kinetic_energy(momentum) - target.log_density(position)

    proposal = position
    force = target.gradient(proposal) @ scale
    for _ in range(generator.integers(*_LEAPFROG_STEPS_RANGE)):
        momentum = momentum + step_sizes / 2 * force
        proposal = proposal + step_sizes * (momentum @ scale.T)
        force = target.gradient(proposal) @ scale
        momentum = momentum + step_sizes / 2 * force

    log_ratio = first_energy - _kinetic_energy(momentum) + target.log_density(proposal)
    acceptance = np.where(np.isfinite(log_ratio), np.exp(np.minimum(log_ratio, 0)), 0)
    accepted = generator.random(chains) < acceptance
    return np.where(accepted[:, None], proposal, position), float(acceptance.mean())


def _kinetic_energy(momentum: Array) -> Array:
    return np.asarray((momentum**2).sum(axis=-1) / 2)


def _covariance_root(draws: Array) -> Array:
    """The Cholesky factor of the draws' covariance, shrunk towards its diagonal as far as they are too few for it."""
    dimensions = draws.shape[-1]
    pooled = draws.reshape(-1, dimensions)
    covariance = np.cov(pooled.T)
    shrinkage = dimensions / (dimensions + len(pooled) / 2)
    diagonal = np.diag(shrinkage * np.diag(covariance) + _COVARIANCE_JITTER)
    return np.linalg.cholesky((1 - shrinkage) * covariance + diagonal)


def r_hat_and_ess(draws: Array) -> tuple[Array, Array]:
    """Diagnose how well the chains have mixed, with each split into its two halves.

    Parameters
    ----------
    draws
        Shaped (draws, chains, dimensions).

    Returns
    -------
    r_hat
        Each dimension's split R-hat, which is near 1 if the chains agree.
    ess
        Each dimension's effective sample size, by Geyer's initial positive sequence.
    """
    length = len(draws) // 2
    chains = np.concatenate([draws[:length], draws[length : 2 * length]], axis=1)
    chain_means = chains.mean(axis=0)
    within_variance = chains.var(axis=0, ddof=1).mean(axis=0) + _SMALLEST_VARIANCE
    between_variance = chain_means.var(axis=0, ddof=1)
    total_variance = within_variance * (length - 1) / length + between_variance
    r_hat = np.sqrt(total_variance / within_variance)

    # Padded to twice its length, a chain's power spectrum gives its autocovariance at every lag.
    power = np.abs(np.fft.rfft(chains - chain_means, 2 * length, axis=0)) ** 2
    autocovariance = np.fft.irfft(power, axis=0)[:length].mean(axis=1) / length
    autocorrelation = 1 - (within_variance - autocovariance) / total_variance

    # Lags are summed in pairs, up to the first pair that is not positive.
    even_length = length - length % 2
    pair_sums = autocorrelation[:even_length].reshape(-1, 2, draws.shape[-1]).sum(axis=1)
    cut_off = np.logical_or.accumulate(pair_sums <= 0)
    autocorrelation_time = 2 * np.where(cut_off, 0, pair_sums).sum(axis=0) - 1
    draw_count = length * chains.shape[1]
    return r_hat, draw_count / np.maximum(autocorrelation_time, 1)
