"""The posterior density of eSIR (Wang et al. 2020), and its gradient.

Each day's true shares in S, I and R are Dirichlet around one SIR step from the day before, with precision kappa.
The observed shares active and removed are Beta around the true ones, each with its precision lambda.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import digamma, gammaln

from vsir_core.arrays import Array
from vsir_core.forecasts.esir.model import (
    PARAMETER_COUNT,
    PRECISIONS,
    RATES,
    Parameters,
    log_shares_at,
    parameters_at,
    sir_step,
)

# The priors were chosen for COVID-19. Those of gamma (per day) and R0 are lognormal, with these means and sds.
_RATE_PRIOR_MEANS = np.array([0.0821, 3.15])
_RATE_PRIOR_SDS = np.array([0.1, 1.0])
_RATE_PRIOR_LOG_VARIANCES = np.log1p((_RATE_PRIOR_SDS / _RATE_PRIOR_MEANS) ** 2)
_RATE_PRIOR_LOG_MEANS = np.log(_RATE_PRIOR_MEANS) - _RATE_PRIOR_LOG_VARIANCES / 2
# The prior of each of the three precisions is a gamma distribution.
_PRECISION_PRIOR_SHAPE = 2
_PRECISION_PRIOR_RATE = 1e-4
# The prior of the first removed share is flat in its logarithm without end. It is cut off softly at this multiple
# of the first active share, below which it no longer matters.
_NEGLIGIBLE_REMOVED_RATIO = 1e-4

# Where the chains start, and a first guess at how far they spread. Warm-up corrects both.
_START_PRECISION = 1e5
_SMALLEST_START_SHARE = 0.05 / _START_PRECISION
_START_PARAMETER_SD = 0.2  # on the log scale
_START_STATE_SD_FACTOR = 0.7  # of a log share's sd under the starting precision


class _TransitionGradient(NamedTuple):
    """Derivatives of each day's Dirichlet term, by the logarithms of what the fields name. Days are the last axis."""

    shares_before: list[Array]  # S, I and R on the day before
    shares_after: Array  # (3, positions, days)
    gamma: Array  # with R0 held, so that beta moves too
    r0: Array
    kappa: Array


@dataclass(frozen=True, eq=False)
class Posterior:
    """The posterior of one region, as a target for the sampler.

    Attributes
    ----------
    observed
        The observed shares of the population that are active and removed, all above 0, shaped (2, days).
    modifier
        pi(t) on the same days, shaped (days,).
    """

    observed: Array
    modifier: Array

    def starting_point(self) -> tuple[Array, Array]:
        """Guess where the posterior lies.

        Returns
        -------
        position
            The priors' medians of gamma and R0, and true shares near the observed ones. Shaped (dimensions,).
        sd
            A guess at the posterior sd of each dimension.
        """
        shares = np.maximum(self.observed, _SMALLEST_START_SHARE)
        # The eve of the first count starts like that day.
        shares = np.pad(shares, [(0, 0), (1, 0)], "edge")
        log_ratios = np.log(shares / (1 - shares.sum(axis=0)))
        position = np.r_[_RATE_PRIOR_LOG_MEANS, np.full(3, np.log(_START_PRECISION)), log_ratios.ravel()]

        state_sd = _START_STATE_SD_FACTOR / np.sqrt(1 + _START_PRECISION * shares.ravel())
        return position, np.r_[np.full(PARAMETER_COUNT, _START_PARAMETER_SD), state_sd]

    def log_density(self, position: Array) -> Array:
        """Evaluate the log posterior density, up to a constant.

        It is the density of a position, whose Jacobian cancels the "- 1" in the exponents of the Dirichlet and gamma
        densities.

        Parameters
        ----------
        position
            Shaped (positions, dimensions).

        Returns
        -------
        Array
            Shaped (positions,). NaN where an SIR step would empty a compartment.
        """
        parameters = parameters_at(position)
        log_shares = log_shares_at(position)
        shares = np.exp(log_shares)

        transitions = self._log_density_of_transitions(parameters, shares, log_shares)
        observations = self._log_likelihood(parameters.lambdas, shares[1:, :, 1:])
        first_state = self._log_prior_of_first_state(shares[..., 0], log_shares[..., 0])
        return np.asarray(transitions + observations + first_state + _log_prior_of_parameters(position))

    def gradient(self, position: Array) -> Array:
        """Approximate the gradient of `log_density`.

        The SIR step is differentiated as if S stayed the same through the day.

        Parameters
        ----------
        position
            Shaped (positions, dimensions).

        Returns
        -------
        Array
            In the same shape.
        """
        parameters = parameters_at(position)
        log_shares = log_shares_at(position)
        shares = np.exp(log_shares)
        transitions = self._transition_gradient(parameters, shares, log_shares)
        likelihood_by_log_shares, by_log_lambdas = self._likelihood_gradient(parameters.lambdas, shares[1:, :, 1:])

        # First as if the three log shares of a day were free, and then by the two log ratios that set them.
        by_log_shares = np.zeros(log_shares.shape)
        by_log_shares[..., 1:] = transitions.shares_after
        by_log_shares[1:, :, 1:] += likelihood_by_log_shares
        by_log_shares[..., :-1] += transitions.shares_before
        by_log_shares[..., 0] += self._first_observed_shares
        by_log_shares[2, :, 0] += 1 / (1 + shares[2, :, 0] / self._negligible_removed_share)
        by_log_ratios = by_log_shares[1:] - shares[1:] * by_log_shares.sum(axis=0)

        daily_terms = np.array([transitions.gamma, transitions.r0, transitions.kappa, *by_log_lambdas])
        by_parameters = daily_terms.sum(axis=-1).T
        by_parameters[:, RATES] -= (position[:, RATES] - _RATE_PRIOR_LOG_MEANS) / _RATE_PRIOR_LOG_VARIANCES
        by_parameters[:, PRECISIONS] += _PRECISION_PRIOR_SHAPE - _PRECISION_PRIOR_RATE * np.exp(position[:, PRECISIONS])
        return np.concatenate([by_parameters, by_log_ratios[0], by_log_ratios[1]], axis=-1)

    @cached_property
    def _log_observed(self) -> Array:
        return np.log(self.observed)[:, None]

    @cached_property
    def _log_observed_complement(self) -> Array:
        return np.log1p(-self.observed)[:, None]

    @cached_property
    def _first_observed_shares(self) -> Array:
        """S, I and R on the first day, shaped (3, 1). They are the shapes of the first state's Dirichlet prior."""
        active_and_removed = self.observed[:, 0]
        return np.r_[1 - active_and_removed.sum(), active_and_removed][:, None]

    @cached_property
    def _negligible_removed_share(self) -> float:
        return float(_NEGLIGIBLE_REMOVED_RATIO * self.observed[0, 0])

    def _log_density_of_transitions(self, parameters: Parameters, shares: Array, log_shares: Array) -> Array:
        expected = sir_step(shares[..., :-1], parameters.beta * self.modifier, parameters.gamma)
        shapes = parameters.kappa * expected
        valid_shapes = np.where(shapes > 0, shapes, np.nan)
        by_compartment = shapes * log_shares[..., 1:] - gammaln(valid_shapes)
        by_day = gammaln(parameters.kappa) + by_compartment.sum(axis=0)
        return np.asarray(by_day.sum(axis=-1))

    def _log_likelihood(self, lambdas: Array, true_shares: Array) -> Array:
        """`true_shares` are those active and removed on the observed days, shaped (2, positions, days)."""
        shape_a = lambdas * true_shares
        shape_b = lambdas * (1 - true_shares)
        log_normaliser = gammaln(lambdas) - gammaln(shape_a) - gammaln(shape_b)
        by_count = log_normaliser + shape_a * self._log_observed + shape_b * self._log_observed_complement
        return np.asarray(by_count.sum(axis=(0, 2)))

    def _log_prior_of_first_state(self, shares: Array, log_shares: Array) -> Array:
        dirichlet = (self._first_observed_shares * log_shares).sum(axis=0)
        cut_off = np.log1p(self._negligible_removed_share / shares[2])
        return np.asarray(dirichlet - cut_off)

    def _transition_gradient(self, parameters: Parameters, shares: Array, log_shares: Array) -> _TransitionGradient:
        gamma = parameters.gamma
        kappa = parameters.kappa
        beta = parameters.beta * self.modifier
        shares_before = shares[..., :-1]
        susceptible, _, removed = shares_before
        expected = sir_step(shares_before, beta, gamma)
        shapes = kappa * expected
        expected_infectious = expected[1]
        removals = expected[2] - removed
        transmission_rate = beta * susceptible

        # The expected shares sum to 1, so what I or R gains, S loses.
        by_expected = kappa * (log_shares[..., 1:] - digamma(shapes))
        by_expected_infectious = by_expected[1] - by_expected[0]
        by_expected_removed = by_expected[2] - by_expected[0]
        by_log_expected_infectious = by_expected_infectious * expected_infectious
        by_log_removals = by_expected_removed * removals

        # At a growth rate r, I grows by exp(r) in a day, and the removals are gamma I (exp(r) - 1) / r.
        # The logarithm of that last factor has a slope near 1/2 + r/12.
        growth_rate = transmission_rate - gamma
        by_growth_rate = by_log_expected_infectious + by_log_removals * (0.5 + growth_rate / 12)
        # The transmission rate is proportional to S, to R0 and to gamma.
        by_log_transmission = by_growth_rate * transmission_rate
        return _TransitionGradient(
            shares_before=[
                by_log_transmission,
                by_log_expected_infectious + by_log_removals,
                by_expected_removed * removed,
            ],
            shares_after=shapes,
            gamma=by_log_transmission - by_growth_rate * gamma + by_log_removals,
            r0=by_log_transmission,
            kappa=kappa * digamma(kappa) + (expected * by_expected).sum(axis=0),
        )

    def _likelihood_gradient(self, lambdas: Array, true_shares: Array) -> tuple[Array, Array]:
        """Each count's derivatives by its log true share and by its log lambda, both shaped (2, positions, days)."""
        complement = 1 - true_shares
        by_share = lambdas * (self._log_observed - digamma(lambdas * true_shares))
        by_complement = lambdas * (self._log_observed_complement - digamma(lambdas * complement))
        by_log_shares = true_shares * (by_share - by_complement)
        by_log_lambdas = lambdas * digamma(lambdas) + true_shares * by_share + complement * by_complement
        return by_log_shares, by_log_lambdas


def _log_prior_of_parameters(position: Array) -> Array:
    log_precisions = position[:, PRECISIONS]
    gamma_terms = _PRECISION_PRIOR_SHAPE * log_precisions - _PRECISION_PRIOR_RATE * np.exp(log_precisions)
    normal_terms = (position[:, RATES] - _RATE_PRIOR_LOG_MEANS) ** 2 / (2 * _RATE_PRIOR_LOG_VARIANCES)
    return np.asarray(gamma_terms.sum(axis=-1) - normal_terms.sum(axis=-1))
