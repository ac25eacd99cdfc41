"""One region's eSIR fit, and its projection."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from vsir_core.arrays import Array
from vsir_core.counts.hooks import Track, track_nothing
from vsir_core.errors import InputError
from vsir_core.estimators.estimates import DailyEstimates
from vsir_core.estimators.method import region_generator
from vsir_core.forecasts.esir.modifier import Modifier
from vsir_core.forecasts.esir.sampler import r_hat_and_ess, sample
from vsir_core.forecasts.vsir.bootstrap import STALE_DAYS
from vsir_core.forecasts.weekly_quantiles import HORIZONS, LEVELS

FEWEST_DAYS, MOST_DAYS, AHEAD = 8, 60, 120
HIGHEST_R_HAT, LEAST_ESS = 1.05, 400
NO_POPULATION = "eSIR works with shares of the population, which is not known. Add a column of populations."
_RANGE = (0.025, 0.5, 0.975)


@dataclass(frozen=True, eq=False)
class EsirFit:
    """Each triple is the 2.5% point, the median and the 97.5% point. Series run from `start`, and are in cases."""

    start: date
    observed: Array  # (2, days fitted): active and removed
    modifier: Array
    active: Array  # (3, days): of the true cases while fitted, and of their counts ahead
    removed: Array
    parameters: dict[str, Array]
    turning_points: dict[str, list[date | None]]  # None: not within the projection
    weekly: Array  # (HORIZONS, LEVELS): new cases
    r_hat: float  # the worst of all parameters and states
    ess: float

    @property
    def end(self) -> date:
        return self.start + timedelta(days=self.observed.shape[1] - 1)

    @property
    def converged(self) -> bool:
        return self.r_hat <= HIGHEST_R_HAT and self.ess >= LEAST_ESS


def _days_to_fit(estimates: DailyEstimates, row: int) -> np.ndarray:
    counts, dataset = estimates.counts, estimates.dataset
    first, last = counts.first[row], counts.last[row]
    if not dataset.population[row] > np.fmax.reduce(counts.confirmed[row] + counts.earlier[row], initial=0):
        raise InputError(NO_POPULATION)
    if counts.monthly[row] or not counts.length[row]:
        raise InputError(estimates.why_not(row))
    if counts.length[row] < FEWEST_DAYS:
        raise InputError(f"Too little data: eSIR needs {FEWEST_DAYS} days from the first case.")
    if dataset.days - 1 - last > STALE_DAYS:
        raise InputError(f"Nothing has been reported since {dataset.date_of(last)}.")
    days = np.arange(max(first, last + 1 - MOST_DAYS), last + 1)
    if not (counts.active[row, days] >= 1).any():
        raise InputError("There are no active cases, so there is nothing to fit.")
    return days[np.argmax(counts.active[row, days] >= 1) :]


def _draw_shares(shapes: Array, generator: np.random.Generator) -> Array:
    """Dirichlet along the first axis."""
    drawn = generator.gamma(np.maximum(shapes, 0))
    return np.asarray(drawn / drawn.sum(axis=0))


def _turning_days(series: Array, start: date) -> list[date | None]:
    highest = np.quantile(series.argmax(axis=-1), _RANGE, method="nearest")
    return [start + timedelta(days=int(day)) if day < series.shape[-1] - 1 else None for day in highest]


def fit_region(estimates: DailyEstimates, region: str, modifier: Modifier, track: Track = track_nothing) -> EsirFit:
    """Raises InputError with the reason when the region cannot be fitted."""
    # This loads scipy, which the other commands do without.
    from vsir_core.forecasts.esir import model

    dataset, counts, row = estimates.dataset, estimates.counts, estimates.dataset.rows[region]
    days, people = _days_to_fit(estimates, row), dataset.population[row]
    contact = modifier.values(estimates, row, np.arange(days[0], days[-1] + 1 + AHEAD))
    observed, generator = (
        np.array([counts.active[row, days], counts.removed[row, days]]),
        region_generator(estimates.settings.seed, region),
    )
    posterior = model.Posterior(np.maximum(observed / people, model.LEAST_SHARE), contact[: len(days)])
    draws = sample(posterior, *posterior.start(), generator, track)
    r_hat, ess = r_hat_and_ess(draws)

    positions = draws.reshape(-1, draws.shape[-1])
    beta, gamma, kappa, lambdas = (values[..., 0] for values in model.parameters(positions))
    path = list(np.moveaxis(np.exp(model.log_shares(positions))[..., 1:], -1, 0))
    for share in contact[len(days) :]:
        path.append(_draw_shares(kappa * model.step(path[-1], beta * share, gamma), generator))
    shares = np.moveaxis(np.array(path), 0, -1)

    ahead, bands = shares[1:, :, len(days) :], np.quantile(shares[1:], _RANGE, axis=1)
    counted = _draw_shares(lambdas[..., None] * np.array([ahead, 1 - ahead]), generator)[0]
    bands[::2, :, len(days) :] = np.quantile(counted, _RANGE[::2], axis=1)
    growth = shares[1] * (beta[:, None] * contact * shares[0] - gamma[:, None])
    cases = people * (1 - shares[0][:, dataset.days - 1 - days[0] + 7 * np.r_[0, HORIZONS]])
    start, named = dataset.date_of(days[0]), {"beta": beta, "gamma": gamma, "r0": beta / gamma}
    return EsirFit(
        start,
        observed,
        contact,
        people * bands[:, 0],
        people * bands[:, 1],
        {name: np.quantile(values, _RANGE) for name, values in named.items()},
        {"first": _turning_days(growth, start), "second": _turning_days(shares[1], start)},
        np.quantile(np.maximum(np.diff(cases), 0), LEVELS, axis=0).T,
        float(r_hat.max()),
        float(ess.min()),
    )
