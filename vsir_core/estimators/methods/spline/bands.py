"""The curves of a fitted spline model with their 95% bands, and its projection.

The bands come from the covariance of the coefficients by the delta method, on the log scale. The published
covariance is the inverse of the information (Hong and Li 2020, section 2.3). That takes each day's running totals
for independent evidence, so the calibrated one is wider.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg.lapack import dtbtrs

from vsir_core.arrays import Array
from vsir_core.estimators.method import PROJECTION_DAYS, Z95
from vsir_core.estimators.methods.spline.likelihood import LATER_ACTIVE, LATER_REMOVED, SplineModel

# The residuals' autocorrelation is held below 1, at which a band would be infinitely wide.
_HIGHEST_AUTOCORRELATION = 0.98
# A band reaches no further than this to either side, on the log scale.
_WIDEST_LOG_MARGIN = 10


def curves_and_projection(
    model: SplineModel,
    coefficients: Array,
    calibrated: bool,
) -> tuple[dict[str, Array], dict[str, Array]]:
    """The fitted series with their bands, and I and R on the days ahead.

    Parameters
    ----------
    model
        The counts and the bases.
    coefficients
        Those that maximise its likelihood.
    calibrated
        Whether the bands allow for overdispersion, and for the dependence of running totals.

    Returns
    -------
    series
        `fitted_active` and `fitted_removed` in cases, `beta` and `gamma` per day, and `r`. Each comes with `_low`
        and `_high`, and is shaped (days,).
    ahead
        `fitted_active` and `fitted_removed` with their bands, shaped (`PROJECTION_DAYS`,). It is empty if either
        rate ends at 1 a day or more, where the daily recursion breaks down.
    """
    states = model.states(coefficients)
    _, information = model.derivatives(coefficients, states)
    covariance = np.linalg.pinv(information + model.penalty(), hermitian=True)
    if calibrated:
        covariance_for_counts, covariance_for_rates = _calibrate(model, coefficients, states, covariance)
    else:
        covariance_for_counts = covariance_for_rates = covariance

    log_variance = _log_state_variance(model, coefficients, states, covariance_for_counts)
    series = _count_curves(states, log_variance) | _rate_curves(model, coefficients, covariance_for_rates)
    if max(series["beta"][-1], series["gamma"][-1]) >= 1:
        return series, {}

    future = _with_rates_held(model, last_states=np.maximum(states[-1], 0))
    future_states = future.states(coefficients)
    # The uncertainty about the rates adds to that about the states from which the projection starts.
    future_log_variance = _log_state_variance(future, coefficients, future_states, covariance_for_rates)
    future_log_variance += log_variance[-1]
    return series, _count_curves(future_states[1:], future_log_variance[1:])


def _with_rates_held(model: SplineModel, last_states: Array) -> SplineModel:
    """A model that runs on from the last day at the last rates, since a spline extrapolates badly."""
    beta_basis, gamma_basis = model.bases
    # The last day's own rates move no observed count, so those that led to it are held.
    repeats = (PROJECTION_DAYS + 1, 1)
    held_bases = (np.tile(beta_basis[-2], repeats), np.tile(gamma_basis[-2], repeats))
    active, removed = last_states.tolist()
    return replace(model, bases=held_bases, start=(active, removed))


def _calibrate(model: SplineModel, coefficients: Array, states: Array, covariance: Array) -> tuple[Array, Array]:
    """The covariance of the coefficients, widened for the bands of the counts and for those of the rates."""
    reported = model.weights > 0
    pearson_residuals = ((model.observed - states) / np.sqrt(np.maximum(states, 1)))[reported]
    sum_of_squares = max((pearson_residuals**2).sum(), 1e-12)
    freedom = max(pearson_residuals.size - len(coefficients), 1)
    dispersion = max(sum_of_squares / freedom, 1)
    overdispersed = covariance * dispersion

    # Residuals that follow one another, as in an AR(1) series, are worth fewer independent ones.
    lagged_products = (pearson_residuals[1:] * pearson_residuals[:-1]).sum()
    autocorrelation = np.clip(lagged_products / sum_of_squares, 0, _HIGHEST_AUTOCORRELATION)
    for_counts = overdispersed * (1 + autocorrelation) / (1 - autocorrelation)

    from_infections, from_removals = _covariances_from_flows(model, coefficients, states, covariance)
    return for_counts, overdispersed + from_infections + from_removals


def _covariances_from_flows(
    model: SplineModel,
    coefficients: Array,
    states: Array,
    covariance: Array,
) -> tuple[Array, Array]:
    """The covariance of the coefficients that comes from chance in the daily infections, and in the daily removals.

    The likelihood takes each day's total as new evidence, but chance in one day's flows stays in every later total.
    This carries that chance through the recursion into the coefficients.
    """
    infections, removals, system = model.linearise(coefficients, states)
    weighted_jacobian = model.jacobian(coefficients, states) * model.poisson_precision(states)
    effect_on_score, _ = dtbtrs(system, weighted_jacobian, uplo="L", trans="T", diag="U")
    # How far the coefficients move when one case is added to a state, and so to the path that follows from it.
    influence = effect_on_score @ covariance
    infection_influence = influence[LATER_ACTIVE]
    removal_influence = influence[LATER_REMOVED] - influence[LATER_ACTIVE]

    fitted = states[model.weights > 0]
    observed = model.observed[model.weights > 0]
    coefficients_per_rate = len(coefficients) / 2
    infection_dispersion = _flow_dispersion(fitted.sum(axis=1), observed.sum(axis=1), coefficients_per_rate)
    removal_dispersion = _flow_dispersion(fitted[:, 1], observed[:, 1], coefficients_per_rate)

    # A day's flow has its mean times the dispersion as its variance.
    from_infections = infection_dispersion * (infection_influence * infections[:, None]).T @ infection_influence
    from_removals = removal_dispersion * (removal_influence * removals[:, None]).T @ removal_influence
    return from_infections, from_removals


def _flow_dispersion(fitted_totals: Array, observed_totals: Array, parameters: float) -> float:
    """The quasi-Poisson dispersion of the changes between reports, at least 1."""
    expected = np.diff(fitted_totals)
    observed = np.diff(observed_totals)
    pearson = ((observed - expected) ** 2 / np.maximum(expected, 1)).sum()
    freedom = max(len(observed) - parameters, 1)
    return float(max(pearson / freedom, 1))


def _rate_curves(model: SplineModel, coefficients: Array, covariance: Array) -> dict[str, Array]:
    beta, gamma = model.rates(coefficients)
    beta_basis, gamma_basis = model.bases
    # The log rates are linear in the coefficients, so their gradients are the bases themselves.
    log_beta_gradient = np.hstack([beta_basis, np.zeros_like(gamma_basis)])
    log_gamma_gradient = np.hstack([np.zeros_like(beta_basis), gamma_basis])
    log_r_gradient = log_beta_gradient - log_gamma_gradient

    series = _with_band("beta", beta, _delta_variance(log_beta_gradient, covariance))
    series |= _with_band("gamma", gamma, _delta_variance(log_gamma_gradient, covariance))
    series |= _with_band("r", beta / gamma, _delta_variance(log_r_gradient, covariance))
    return series


def _count_curves(states: Array, log_variance: Array) -> dict[str, Array]:
    active, removed = np.maximum(states, 0).T
    series = _with_band("fitted_active", active, log_variance[:, 0])
    series |= _with_band("fitted_removed", removed, log_variance[:, 1])
    return series


def _log_state_variance(model: SplineModel, coefficients: Array, states: Array, covariance: Array) -> Array:
    """The variance of log I and of log R, shaped (days, 2)."""
    positive_states = np.maximum(states, 1e-100).reshape(-1, 1)
    log_gradient = model.jacobian(coefficients, states) / positive_states
    return _delta_variance(log_gradient, covariance).reshape(-1, 2)


def _delta_variance(gradients: Array, covariance: Array) -> Array:
    """The variance of each quantity whose gradient by the coefficients is a row of `gradients`."""
    return np.maximum(((gradients @ covariance) * gradients).sum(axis=-1), 0)


def _with_band(name: str, values: Array, log_variance: Array) -> dict[str, Array]:
    factor = np.exp(np.minimum(Z95 * np.sqrt(log_variance), _WIDEST_LOG_MARGIN))
    return {name: values, f"{name}_low": values / factor, f"{name}_high": values * factor}
