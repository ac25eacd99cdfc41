"""Hamiltonian Monte Carlo with many chains at once, and the diagnostics of its draws."""

from typing import Protocol

import numpy as np

from vsir_core.arrays import Array
from vsir_core.counts.hooks import Track

CHAINS = 16
# Iterations in each stage of warm-up, after which the chains' spread becomes the scale of the next.
_WARM_UP, _KEPT = (40, 60, 100, 100), 400
_LEAPS, _ACCEPTANCE = (8, 24), 0.8
_A_REPORT = 20


class Target(Protocol):
    """Positions are shaped (chains, dimensions). The gradient may be approximate: the density decides each move."""

    def log_density(self, position: Array) -> Array: ...

    def gradient(self, position: Array) -> Array: ...


def _move(
    target: Target, position: Array, scale: Array, step: float, generator: np.random.Generator
) -> tuple[Array, float]:
    """One trajectory for each chain. Their steps differ, so that none stays caught where the density is steep."""
    steps = step * generator.uniform(0.3, 1.3, (len(position), 1))
    momentum, moved = generator.standard_normal(position.shape), position
    energy = (momentum**2).sum(axis=-1) / 2 - target.log_density(position)
    push = target.gradient(moved) @ scale
    for _ in range(generator.integers(*_LEAPS)):
        momentum = momentum + steps / 2 * push
        moved = moved + steps * (momentum @ scale.T)
        push = target.gradient(moved) @ scale
        momentum = momentum + steps / 2 * push
    gain = energy - (momentum**2).sum(axis=-1) / 2 + target.log_density(moved)
    chance = np.where(np.isfinite(gain), np.exp(np.minimum(gain, 0)), 0)
    return np.where((generator.random(len(chance)) < chance)[:, None], moved, position), float(chance.mean())


def _scale_of(draws: Array) -> Array:
    """A root of their covariance, drawn towards its diagonal as far as they are too few for it."""
    flat = draws.reshape(-1, draws.shape[-1])
    covariance, doubt = np.cov(flat.T), flat.shape[1] / (flat.shape[1] + len(flat) / 2)
    return np.linalg.cholesky((1 - doubt) * covariance + np.diag(doubt * np.diag(covariance) + 1e-12))


def sample(target: Target, start: Array, spread: Array, generator: np.random.Generator, track: Track) -> Array:
    """Shaped (draws, chains, dimensions). `spread` is a first guess at each dimension's sd."""
    position: Array = start + spread * generator.standard_normal((CHAINS, len(start))) / 2
    scale, step = np.diag(spread), 0.1
    stages, draws = np.cumsum(_WARM_UP), []
    settled = stages[-1] + _A_REPORT
    with np.errstate(all="ignore"):
        for first in track(range(0, settled + _KEPT, _A_REPORT)):
            for _ in range(_A_REPORT):
                position, accepted = _move(target, position, scale, step, generator)
                step *= np.exp((accepted - _ACCEPTANCE) / 2) if first < settled else 1
                draws.append(position)
            if len(draws) in stages:
                scale = _scale_of(np.array(draws[len(draws) // 2 :]))
    return np.array(draws[settled:])


def r_hat_and_ess(draws: Array) -> tuple[Array, Array]:
    """Split R-hat and the effective sample size, by Geyer's initial positive sequence, for each dimension."""
    half = len(draws) // 2
    chains = np.concatenate([draws[:half], draws[half : 2 * half]], axis=1)
    within = chains.var(axis=0, ddof=1).mean(axis=0) + 1e-300
    total = within * (half - 1) / half + chains.mean(axis=0).var(axis=0, ddof=1)
    power = np.abs(np.fft.rfft(chains - chains.mean(axis=0), 2 * half, axis=0)) ** 2
    correlation = 1 - (within - np.fft.irfft(power, axis=0)[:half].mean(axis=1) / half) / total
    pairs = correlation[: half - half % 2].reshape(-1, 2, draws.shape[-1]).sum(axis=1)
    time = 2 * (pairs * np.logical_and.accumulate(pairs > 0)).sum(axis=0) - 1
    return np.sqrt(total / within), chains[..., 0].size / np.maximum(time, 1)
