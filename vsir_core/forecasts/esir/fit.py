"""One region's eSIR fit, and its projection."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index
from vsir_core.counts.hooks import Track, track_nothing
from vsir_core.counts.suitability import why_unsuited
from vsir_core.errors import InputError
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.estimators.method import region_generator
from vsir_core.forecasts.esir.model import log_shares_at, parameters_at, sir_step
from vsir_core.forecasts.esir.modifier import Modifier
from vsir_core.forecasts.esir.sampler import r_hat_and_ess, sample
from vsir_core.forecasts.intervals import LOW_MEDIAN_HIGH
from vsir_core.forecasts.stale_reports import why_stale
from vsir_core.forecasts.weekly_quantiles import HORIZONS, LEVELS

PROJECTED_DAYS = 120

_FEWEST_DAYS = 8  # from the first case
_MOST_FITTED_DAYS = 60
# A share of the population that stands for a count of 0, which a Beta distribution cannot give.
_SMALLEST_OBSERVED_SHARE = 1e-10
# A fit has converged if every parameter and state is within both limits.
_HIGHEST_R_HAT = 1.05
_LOWEST_ESS = 400
_NO_POPULATION = "eSIR works with shares of the population, which is not known. Add a column of populations."


@dataclass(frozen=True, eq=False)
class EsirFit:
    """One region's posterior, summarised. Every range is the 2.5% point, the median and the 97.5% point.

    Attributes
    ----------
    start
        The first day fitted, on which every series starts.
    observed
        The counts of active and of removed cases, shaped (2, days fitted).
    modifier
        pi(t) on the days fitted and projected.
    active
        The range of active cases on those days, shaped (3, days). It is of the true cases while fitted. Ahead, its
        ends are those of the counts, which scatter around the true cases.
    removed
        The same for removed cases.
    parameters
        The ranges of "beta" and "gamma", both per day, and of "r0".
    turning_points
        The ranges of the "first", the day on which active cases grow fastest, and the "second", on which they peak.
        None stands for a date beyond the projection.
    weekly
        New cases in the weeks after the as-of date, shaped (HORIZONS, LEVELS).
    r_hat
        The highest split R-hat of all parameters and states.
    ess
        Their lowest effective sample size.
    """

    start: date
    observed: Array
    modifier: Array
    active: Array
    removed: Array
    parameters: dict[str, Array]
    turning_points: dict[str, list[date | None]]
    weekly: Array
    r_hat: float
    ess: float

    @property
    def end(self) -> date:
        """The last day fitted."""
        return self.start + timedelta(days=self.observed.shape[1] - 1)

    @property
    def converged(self) -> bool:
        """Whether the chains have mixed well enough to rely on."""
        return self.r_hat <= _HIGHEST_R_HAT and self.ess >= _LOWEST_ESS


def fit_region(estimates: DailyEstimates, region: str, modifier: Modifier, track: Track = track_nothing) -> EsirFit:
    """Fit eSIR (Wang et al. 2020) to a region's last 60 days at most, and project it for PROJECTED_DAYS.

    Parameters
    ----------
    estimates
        vSIR estimates, made with `projection_settings`. They give the counts, the seed and the default modifier.
    region
        The region's name.
    modifier
        The course of contact.
    track
        It is given the sampler's batches, to follow the progress.

    Returns
    -------
    EsirFit
        The fit, whether or not it has converged.

    Raises
    ------
    InputError
        With the reason, if the region cannot be fitted.
    """
    # This loads scipy, which the other commands do without.
    from vsir_core.forecasts.esir.posterior import Posterior

    dataset = estimates.dataset
    row = dataset.rows[region]
    if reason := _why_no_fit(estimates, row):
        raise InputError(reason)
    days = _days_to_fit(estimates, row)
    fitted_days = len(days)
    population = dataset.population[row]
    contact = modifier.values(estimates, row, np.arange(days[0], days[-1] + 1 + PROJECTED_DAYS))
    observed = np.array([estimates.counts.active[row, days], estimates.counts.removed[row, days]])

    generator = region_generator(estimates.settings.seed, region)
    posterior = Posterior(np.maximum(observed / population, _SMALLEST_OBSERVED_SHARE), contact[:fitted_days])
    start_position, start_sd = posterior.starting_point()
    draws = sample(posterior, start_position, start_sd, generator, track)
    r_hat, ess = r_hat_and_ess(draws)

    positions = draws.reshape(-1, draws.shape[-1])
    beta, gamma, _, lambdas = parameters_at(positions)
    shares = _fitted_and_projected_shares(positions, contact[fitted_days:], generator)
    share_ranges = _share_ranges(shares[1:], lambdas, fitted_days, generator)
    susceptible, infectious, _ = shares
    infectious_change = infectious * (beta * contact * susceptible - gamma)

    start = dataset.date_of(days[0])
    return EsirFit(
        start=start,
        observed=observed,
        modifier=contact,
        active=population * share_ranges[:, 0],
        removed=population * share_ranges[:, 1],
        parameters={
            "beta": np.quantile(beta, LOW_MEDIAN_HIGH),
            "gamma": np.quantile(gamma, LOW_MEDIAN_HIGH),
            "r0": np.quantile(beta / gamma, LOW_MEDIAN_HIGH),
        },
        turning_points={
            "first": _dates_of_maximum(infectious_change, start),
            "second": _dates_of_maximum(infectious, start),
        },
        weekly=_weekly_quantiles(susceptible, population, as_of=dataset.days - 1 - days[0]),
        r_hat=float(r_hat.max()),
        ess=float(ess.min()),
    )


def _why_no_fit(estimates: DailyEstimates, row: int) -> str:
    if reason := why_unsuited(estimates.dataset, estimates.settings, "eSIR"):
        return reason
    counts = estimates.counts
    most_cases = np.fmax.reduce(counts.confirmed[row] + counts.initial_active[row], initial=0)
    # An unknown population is NaN, and fails this test too.
    if not estimates.dataset.population[row] > most_cases:
        return _NO_POPULATION
    if counts.monthly[row] or not counts.length[row]:
        return estimates.why_not(row)
    if counts.length[row] < _FEWEST_DAYS:
        return f"Too little data: eSIR needs {_FEWEST_DAYS} days from the first case."
    return why_stale(estimates.dataset, counts.last[row])


def _days_to_fit(estimates: DailyEstimates, row: int) -> Index:
    """The last days up to the region's last report, from the first of them with an active case."""
    counts = estimates.counts
    last_report = counts.last[row]
    days = np.arange(max(counts.first[row], last_report + 1 - _MOST_FITTED_DAYS), last_report + 1)
    has_active = counts.active[row, days] >= 1
    if not has_active.any():
        raise InputError("There are no active cases, so there is nothing to fit.")
    return days[np.argmax(has_active) :]


def _draw_dirichlet(shapes: Array, generator: np.random.Generator) -> Array:
    """The components are on the first axis. With two, the first is a Beta draw."""
    gamma_draws = generator.gamma(np.maximum(shapes, 0))
    return np.asarray(gamma_draws / gamma_draws.sum(axis=0))


def _fitted_and_projected_shares(positions: Array, contact_ahead: Array, generator: np.random.Generator) -> Array:
    """The true shares in S, I and R, shaped (3, draws, days). Each draw is simulated on from its last fitted day."""
    beta, gamma, kappa, _ = (values[..., 0] for values in parameters_at(positions))
    fitted = np.exp(log_shares_at(positions))[..., 1:]
    by_day = list(np.moveaxis(fitted, -1, 0))
    for contact in contact_ahead:
        expected = sir_step(by_day[-1], beta * contact, gamma)
        by_day.append(_draw_dirichlet(kappa * expected, generator))
    return np.moveaxis(np.array(by_day), 0, -1)


def _share_ranges(true_shares: Array, lambdas: Array, fitted_days: int, generator: np.random.Generator) -> Array:
    """From the shares active and removed, shaped (2, draws, days), their ranges, shaped (3, 2, days)."""
    ranges = np.quantile(true_shares, LOW_MEDIAN_HIGH, axis=1)

    # Ahead, the range is a prediction of the counts, so its ends include their noise.
    ahead = true_shares[..., fitted_days:]
    counted = _draw_dirichlet(lambdas * np.array([ahead, 1 - ahead]), generator)[0]
    low_level, _, high_level = LOW_MEDIAN_HIGH
    low, high = np.quantile(counted, (low_level, high_level), axis=1)
    ranges[0, :, fitted_days:] = low
    ranges[-1, :, fitted_days:] = high
    return ranges


def _dates_of_maximum(series: Array, start: date) -> list[date | None]:
    """The range, over draws, of the day on which a series is highest. On its last day it may still be rising."""
    last_day = series.shape[-1] - 1
    day_range = np.quantile(series.argmax(axis=-1), LOW_MEDIAN_HIGH, method="nearest")
    return [start + timedelta(days=int(day)) if day < last_day else None for day in day_range]


def _weekly_quantiles(susceptible: Array, population: float, as_of: int) -> Array:
    """New cases in the weeks after day `as_of` of the (draws, days) susceptible shares."""
    week_boundaries = as_of + DAYS_PER_WEEK * np.r_[0, HORIZONS]
    cumulative_cases = population * (1 - susceptible[:, week_boundaries])
    weekly_cases = np.maximum(np.diff(cumulative_cases), 0)
    return np.quantile(weekly_cases, LEVELS, axis=0).T
