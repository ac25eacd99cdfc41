"""Hong and Li's (2020) likelihood, its exact derivatives, and its maximum by Gauss-Newton.

Two arrays recur. `coefficients` holds those of log beta's spline and then those of log gamma's. `states` holds I(t)
and R(t) in cases, shaped (days, 2). Where it is flattened, I and R alternate day by day.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg.lapack import dposv, dtbtrs

from vsir_core.arrays import Array, divide, lag, window_nansum

# In flattened states, the places of I and of R on every day after the first.
LATER_ACTIVE = slice(2, None, 2)
LATER_REMOVED = slice(3, None, 2)

_DEGREE = 3
# Where nothing happens the likelihood sends a log rate to minus infinity. A faint penalty on
# the coefficients' differences keeps it finite, and is negligible wherever there are counts.
_PENALTY_WEIGHT = 0.02
# These bounds keep a wild trial step from overflowing.
_LOG_RATE_RANGE = (-40, 5)
_SMALLEST_STATE = 1e-200  # cases
_LARGEST_STATE = 1e50  # cases

# The first guess sees at least this many events a week, and no rate above this one a day.
_GUESS_FEWEST_EVENTS = 0.3
_GUESS_HIGHEST_RATE = 0.5
_GUESS_RIDGE = 0.01
# Equal small rates hold I level, which makes this log rate a safe start.
_SAFE_LOG_RATE = -3.0

_MOST_STEPS = 300
# The fit has converged when a full step promises less than the first of these plus the second's share of the loss.
_ABSOLUTE_TOLERANCE = 2e-3
_RELATIVE_TOLERANCE = 1e-6
# Levenberg and Marquardt's damping rises by one factor after a trial that fails, and falls by another after a success.
_FIRST_DAMPING = 1e-3
_LEAST_DAMPING = 1e-9
_DAMPING_RISE = 5
_DAMPING_FALL = 6
_MOST_TRIALS_PER_STEP = 40


@lru_cache(maxsize=256)
def spline_basis(days: int, size: int) -> Array:
    """Cubic B-splines on evenly spaced knots.

    Parameters
    ----------
    days
        The length of the series.
    size
        The number of basis functions, at least 4.

    Returns
    -------
    Array
        Each function's value on each day, shaped (days, size). It is cached, so it must not be changed.
    """
    distinct_knots = np.linspace(0, days - 1, size - _DEGREE + 1)
    knots = np.pad(distinct_knots, _DEGREE, mode="edge")
    return np.asarray(BSpline.design_matrix(np.arange(days, dtype=float), knots, _DEGREE).toarray())


class Linearisation(NamedTuple):
    """The recursion near one path of states.

    Attributes
    ----------
    infections, removals
        The cases that move from each day to the next, shaped (days - 1,).
    system
        A lower triangular matrix L in LAPACK's banded form, shaped (4, 2 * days). If small amounts b are added to
        the flattened states as the recursion runs, the whole path changes by the x that solves L x = b.
    """

    infections: Array
    removals: Array
    system: Array


@dataclass(frozen=True)
class SplineModel:
    """One region's counts, and the splines that are to be fitted to them.

    Attributes
    ----------
    observed
        The reported I and R, shaped (days, 2).
    weights
        Each day's weight in the likelihood: 1, or 0 on days that are filled in or held out.
    population
        The number of people, or infinity if that is unknown.
    bases
        The bases of log beta and of log gamma, from `spline_basis`.
    start
        I and R on the first day.
    """

    observed: Array
    weights: Array
    population: float
    bases: tuple[Array, Array]
    start: tuple[float, float]

    @property
    def beta_size(self) -> int:
        """How many of the coefficients belong to log beta."""
        return self.bases[0].shape[1]

    def rates(self, coefficients: Array) -> tuple[Array, Array]:
        """The rates that the splines describe (equation 8).

        Parameters
        ----------
        coefficients
            Those of both splines.

        Returns
        -------
        beta, gamma
            Per day, each shaped (days,).
        """
        beta_basis, gamma_basis = self.bases
        log_beta = beta_basis @ coefficients[: self.beta_size]
        log_gamma = gamma_basis @ coefficients[self.beta_size :]
        return np.exp(np.clip(log_beta, *_LOG_RATE_RANGE)), np.exp(np.clip(log_gamma, *_LOG_RATE_RANGE))

    def states(self, coefficients: Array) -> Array:
        """Run the SIR recursion from the first day (equation 7, in cases and not in shares of the population).

        Parameters
        ----------
        coefficients
            Those of both splines.

        Returns
        -------
        Array
            I and R, shaped (days, 2).
        """
        betas, gammas = self.rates(coefficients)
        active, removed = self.start
        per_person = 1 / self.population
        path = [active, removed]
        # Plain floats are quicker here than arrays.
        for beta, gamma in zip(betas[:-1].tolist(), gammas[:-1].tolist(), strict=True):
            infections = beta * active * (1 - (active + removed) * per_person)
            removals = gamma * active
            active += infections - removals
            removed += removals
            path += (active, removed)
        return np.array(path).reshape(-1, 2)

    def penalty(self) -> Array:
        """The matrix P for which c P c / 2 penalises the steps between neighbouring coefficients c of a spline."""
        beta_basis, gamma_basis = self.bases
        size = beta_basis.shape[1] + gamma_basis.shape[1]
        differences = np.diff(np.eye(size), axis=0)
        # The last coefficient of log beta is no neighbour of the first of log gamma.
        differences = np.delete(differences, self.beta_size - 1, axis=0)
        return _PENALTY_WEIGHT * differences.T @ differences

    def loss(self, states: Array) -> float:
        """Half the Poisson deviance, which is the negative of the log likelihood in equation 10 plus a constant.

        Parameters
        ----------
        states
            The fitted I and R.

        Returns
        -------
        float
            The loss without the penalty. It is infinite if a state is not positive, or has run away.
        """
        in_range = states.min() > _SMALLEST_STATE and states.max() < _LARGEST_STATE
        if not in_range:
            return np.inf
        # The floor lets an observed 0 contribute 0, and not 0 times minus infinity.
        log_ratio = np.log(np.maximum(self.observed, 1e-9) / states)
        half_deviance = states - self.observed + self.observed * log_ratio
        return float(self.weights @ half_deviance.sum(axis=1))

    def linearise(self, coefficients: Array, states: Array) -> Linearisation:
        """Each day's flows, and how a change in one day's states carries over to the next day's.

        Parameters
        ----------
        coefficients
            Those of both splines.
        states
            The I and R that they give.

        Returns
        -------
        Linearisation
            The flows and the banded system.
        """
        betas, gammas = self.rates(coefficients)
        beta = betas[:-1]
        gamma = gammas[:-1]
        active = states[:-1, 0]
        susceptible = 1 - states[:-1].sum(axis=1) / self.population
        # The infections a day that are lost when one more person is no longer susceptible.
        depletion = beta * active / self.population

        # system[k, j] is minus the derivative of flattened state j + k by state j. The unit diagonal is implied.
        system = np.zeros((4, states.size), order="F")
        by_active = system[:, :-2:2]
        by_removed = system[:, 1:-2:2]
        by_active[2] = gamma - 1 - beta * susceptible + depletion  # the next day's I
        by_active[3] = -gamma  # the next day's R
        by_removed[1] = depletion  # the next day's I
        by_removed[2] = -1  # the next day's R
        return Linearisation(infections=beta * susceptible * active, removals=gamma * active, system=system)

    def jacobian(self, coefficients: Array, states: Array) -> Array:
        """The derivatives of the flattened states by the coefficients.

        Parameters
        ----------
        coefficients
            Those of both splines.
        states
            The I and R that they give.

        Returns
        -------
        Array
            Shaped (2 * days, coefficients).
        """
        infections, removals, system = self.linearise(coefficients, states)
        beta_basis, gamma_basis = self.bases
        size = self.beta_size
        # What each coefficient does to a day's states through the flows of the day before alone.
        direct_effects = np.zeros((states.size, len(coefficients)), order="F")
        direct_effects[LATER_ACTIVE, :size] = infections[:, None] * beta_basis[:-1]
        direct_effects[LATER_REMOVED, size:] = removals[:, None] * gamma_basis[:-1]
        direct_effects[LATER_ACTIVE, size:] = -direct_effects[LATER_REMOVED, size:]
        total_effects, _ = dtbtrs(system, direct_effects, uplo="L", diag="U")
        return np.asarray(total_effects)

    def poisson_precision(self, states: Array) -> Array:
        """Each observation's weight over its Poisson variance.

        Parameters
        ----------
        states
            The fitted I and R.

        Returns
        -------
        Array
            A column shaped (2 * days, 1), in the order of the flattened states.
        """
        return (self.weights[:, None] / states).reshape(-1, 1)

    def derivatives(self, coefficients: Array, states: Array) -> tuple[Array, Array]:
        """The first and the expected second derivatives of the loss, without the penalty.

        Parameters
        ----------
        coefficients
            Those of both splines.
        states
            The I and R that they give.

        Returns
        -------
        gradient, information
            The gradient, shaped (coefficients,), and the Fisher information, shaped (coefficients, coefficients).
        """
        jacobian = self.jacobian(coefficients, states)
        weighted_jacobian = jacobian * self.poisson_precision(states)
        gradient = (states - self.observed).ravel() @ weighted_jacobian
        return gradient, weighted_jacobian.T @ jacobian

    def first_guess(self) -> Array:
        """The coefficients of splines that run through the crude rates of the week around each day."""
        beta_basis, gamma_basis = self.bases
        active, removed = self.observed.T
        person_days = window_nansum(np.maximum(active, 1), 3, 3)
        of_log_beta = _guess_coefficients(active + removed, person_days, beta_basis)
        of_log_gamma = _guess_coefficients(removed, person_days, gamma_basis)
        return np.concatenate([of_log_beta, of_log_gamma])


def _guess_coefficients(cumulative: Array, person_days: Array, basis: Array) -> Array:
    """A ridge regression of the crude log rate on the basis, which shrinks towards a constant rate."""
    events_to_next_day = lag(cumulative, -1) - cumulative
    week_of_events = np.maximum(window_nansum(events_to_next_day, 3, 3), _GUESS_FEWEST_EVENTS)
    log_rate = np.log(np.minimum(divide(week_of_events, person_days), _GUESS_HIGHEST_RATE))
    mean = log_rate.mean()
    normal_matrix = basis.T @ basis + _GUESS_RIDGE * np.eye(basis.shape[1])
    # B-splines sum to 1 on every day, so a constant that is added to the coefficients is added to the curve.
    return np.linalg.solve(normal_matrix, basis.T @ (log_rate - mean)) + mean


class _Point(NamedTuple):
    """A set of coefficients, with the states and the penalised loss that they give."""

    coefficients: Array
    states: Array
    loss: float


def maximise_likelihood(model: SplineModel, coefficients: Array, steps: int = _MOST_STEPS) -> tuple[Array, bool]:
    """Minimise the penalised loss by Gauss-Newton steps, which are damped as Levenberg and Marquardt's.

    Parameters
    ----------
    model
        The counts and the bases.
    coefficients
        Where to start. If the recursion breaks down there, constant rates are the start instead.
    steps
        The most steps to take.

    Returns
    -------
    coefficients, converged
        The best coefficients that were found, and whether a further step could gain next to nothing.
    """
    penalty = model.penalty()
    identity = np.eye(len(coefficients))

    def evaluate(candidate: Array) -> _Point:
        states = model.states(candidate)
        return _Point(candidate, states, model.loss(states) + float(candidate @ penalty @ candidate) / 2)

    best = evaluate(coefficients)
    if not np.isfinite(best.loss):
        best = evaluate(np.full(len(coefficients), _SAFE_LOG_RATE))
    if not np.isfinite(best.loss):
        return best.coefficients, False

    damping = _FIRST_DAMPING
    for _ in range(steps):
        gradient, information = model.derivatives(best.coefficients, best.states)
        gradient = gradient + penalty @ best.coefficients
        information = information + penalty

        full_step = _solve_positive_definite(information + _LEAST_DAMPING * identity, gradient)
        tolerance = _ABSOLUTE_TOLERANCE + _RELATIVE_TOLERANCE * best.loss
        if full_step is not None and gradient @ full_step < tolerance:
            return best.coefficients, True

        for _ in range(_MOST_TRIALS_PER_STEP):
            step = _solve_positive_definite(information + damping * identity, gradient)
            if step is not None:
                trial = evaluate(best.coefficients - step)
                if trial.loss < best.loss:
                    break
            damping *= _DAMPING_RISE
        else:
            # However short the step, the loss does not fall.
            return best.coefficients, False
        best = trial
        damping = max(damping / _DAMPING_FALL, _LEAST_DAMPING)
    return best.coefficients, False


def _solve_positive_definite(matrix: Array, right_side: Array) -> Array | None:
    """The solution by Cholesky's method, or None if the matrix is not positive definite."""
    _, solution, failed = dposv(matrix, right_side)
    return None if failed else solution
