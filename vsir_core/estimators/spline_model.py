"""Hong and Li's (2020) likelihood, its exact derivatives, and its maximum by Gauss-Newton."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg.lapack import dposv, dtbtrs

from vsir_core.arrays import Array, divide, lag, loose_sum

MAX_STEPS = 300
# Where nothing happens the likelihood sends a log rate to minus infinity. A faint penalty on
# the coefficients' differences keeps it finite, and is negligible wherever there are counts.
_PENALTY = 0.02


@lru_cache(maxsize=256)
def basis(days: int, size: int) -> Array:
    """Cubic B-splines on evenly spaced knots, shaped (days, size)."""
    knots = np.r_[[0.0] * 3, np.linspace(0, days - 1, size - 2), [days - 1.0] * 3]
    return np.asarray(BSpline.design_matrix(np.arange(days, dtype=float), knots, 3).toarray())


@dataclass(frozen=True)
class Model:
    """`observed` holds I and R, shaped (days, 2). Coefficients are log beta's, then log gamma's."""

    observed: Array
    weights: Array  # 0 on days that are filled in or held out
    population: float
    bases: tuple[Array, Array]
    start: tuple[float, float]

    def rates(self, coefficients: Array) -> tuple[Array, Array]:
        size = self.bases[0].shape[1]
        beta, gamma = self.bases[0] @ coefficients[:size], self.bases[1] @ coefficients[size:]
        return np.exp(np.clip(beta, -40, 5)), np.exp(np.clip(gamma, -40, 5))

    def states(self, coefficients: Array) -> Array:
        """Recursion 7. Plain floats are quicker here than arrays."""
        (active, removed), inverse = self.start, 1 / self.population
        path = [active, removed]
        for beta, gamma in zip(*(rate[:-1].tolist() for rate in self.rates(coefficients)), strict=True):
            leaving = gamma * active
            active += beta * active * (1 - (active + removed) * inverse) - leaving
            removed += leaving
            path += (active, removed)
        return np.array(path).reshape(-1, 2)

    def penalty(self) -> Array:
        first, total = self.bases[0].shape[1], sum(part.shape[1] for part in self.bases)
        steps = np.delete(np.diff(np.eye(total), axis=0), first - 1, axis=0)
        return _PENALTY * steps.T @ steps

    def loss(self, states: Array) -> float:
        """Half the Poisson deviance, which is the negative of likelihood 10 plus a constant."""
        if not (states.min() > 1e-200 and states.max() < 1e50):
            return np.inf
        surprise = self.observed * np.log(np.maximum(self.observed, 1e-9) / states)
        return float(self.weights @ (states - self.observed + surprise).sum(axis=1))

    def flows(self, coefficients: Array, states: Array) -> tuple[Array, Array, Array]:
        """Each day's infections and removals, and the linearised recursion as a banded triangular system."""
        beta, gamma = (rate[:-1] for rate in self.rates(coefficients))
        active, share = states[:-1, 0], 1 - states[:-1].sum(axis=1) / self.population
        crowding = beta * active / self.population
        band = np.zeros((4, states.size), order="F")
        band[2, :-2:2], band[3, :-2:2] = gamma - 1 - beta * share + crowding, -gamma
        band[1, 1:-2:2], band[2, 1:-2:2] = crowding, -1
        return beta * share * active, gamma * active, band

    def jacobian(self, coefficients: Array, states: Array) -> Array:
        """The derivatives of states.ravel() by the coefficients."""
        infections, removals, band = self.flows(coefficients, states)
        size = self.bases[0].shape[1]
        pushes = np.zeros((states.size, len(coefficients)), order="F")
        pushes[2::2, :size] = infections[:, None] * self.bases[0][:-1]
        pushes[3::2, size:] = removals[:, None] * self.bases[1][:-1]
        pushes[2::2, size:] = -pushes[3::2, size:]
        return np.asarray(dtbtrs(band, pushes, uplo="L", diag="U")[0])

    def derivatives(self, coefficients: Array, states: Array) -> tuple[Array, Array]:
        """The gradient of the loss, and the Fisher information."""
        jacobian = self.jacobian(coefficients, states)
        weighted = jacobian * (self.weights[:, None] / states).reshape(-1, 1)
        return (states - self.observed).ravel() @ weighted, weighted.T @ jacobian

    def first_guess(self) -> Array:
        """Splines through the rates of each week."""
        exposure = loose_sum(np.maximum(self.observed[:, 0], 1), 3, 3)
        guess = []
        for total, design in zip((self.observed.sum(axis=1), self.observed[:, 1]), self.bases, strict=True):
            events = np.maximum(loose_sum(lag(total, -1) - total, 3, 3), 0.3)
            logs, size = np.log(np.minimum(divide(events, exposure), 0.5)), design.shape[1]
            guess.append(
                np.linalg.solve(design.T @ design + 0.01 * np.eye(size), design.T @ (logs - logs.mean())) + logs.mean()
            )
        return np.concatenate(guess)


def maximise(model: Model, coefficients: Array, steps: int = MAX_STEPS) -> tuple[Array, bool]:
    """The coefficients, and whether they converged. Steps are damped as Levenberg and Marquardt's."""
    penalty = model.penalty()

    def evaluate(at: Array) -> tuple[Array, float]:
        states = model.states(at)
        return states, model.loss(states) + float(at @ penalty @ at) / 2

    states, loss = evaluate(coefficients)
    if not np.isfinite(loss):
        # Equal small rates hold I level, which is always a valid start.
        states, loss = evaluate(coefficients := np.full(len(coefficients), -3.0))
    damping, identity = 1e-3, np.eye(len(coefficients))
    for _ in range(steps if np.isfinite(loss) else 0):
        gradient, information = model.derivatives(coefficients, states)
        gradient, information = gradient + penalty @ coefficients, information + penalty
        # Converged when a full step could gain next to nothing.
        _, full, failed = dposv(information + 1e-9 * identity, gradient)
        if not failed and gradient @ full < 2e-3 + 1e-6 * loss:
            return coefficients, True
        for _ in range(40):
            _, step, failed = dposv(information + damping * identity, gradient)
            trial_states, trial_loss = (states, np.inf) if failed else evaluate(coefficients - step)
            if trial_loss < loss:
                break
            damping *= 5
        else:
            break
        coefficients, states, loss, damping = (coefficients - step, trial_states, trial_loss, max(damping / 6, 1e-9))
    return coefficients, False
