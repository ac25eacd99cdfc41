"""One region's outbreak as daily rates, which a scenario changes and runs again."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, change, divide, lag, window_nansum
from vsir_core.counts.prepare import Counts, never_falling
from vsir_core.estimators.shared.noise import count_noise
from vsir_core.forecasts.sir import MOST_CASES
from vsir_core.forecasts.vsir.beta_trend import FITTED_DAYS, fit_trend

# Cases and deaths are cumulative.
MEASURES = ("cases", "deaths", "active")

# With fewer active cases than this, a day's new cases count as arrivals.
_FEWEST_INFECTIOUS = 0.5
# Beta follows a trend ahead only if it has this many daily values of its weekly mean. Otherwise it stays level.
_FEWEST_TREND_DAYS = 7
_LARGEST_BETA_LOG_SD = 1


class _Noise(NamedTuple):
    """What is random in a run."""

    generator: np.random.Generator
    first_day: int  # of noise in new cases and deaths
    beta_factor: Array  # each draw's error in the level of beta
    beta_factor_first_day: int


@dataclass(frozen=True)
class Course:
    """One region's rates on each day, from the dataset's first to the last one projected.

    The rates of day t act on the active cases of day t - 1. After `last` they continue the last week's.

    Attributes
    ----------
    observed
        The counts, shaped (MEASURES, days). NaN outside `first` to `last`, and for deaths that are not reported.
    first
        The day of the first case.
    last
        The day of the last report.
    population
        The number of people; infinite if it is not known.
    beta
        The infection rate per day.
    recovery
        The recovery rate per day.
    death
        The death rate per day.
    arrivals
        Each day's new cases that no active case caused, such as imported ones.
    dispersion
        The variance of a day's new cases over their mean.
    beta_error
        The relative standard error of beta, on each of the dataset's days.
    """

    observed: Array
    first: int
    last: int
    population: float
    beta: Array
    recovery: Array
    death: Array
    arrivals: Array
    dispersion: float
    beta_error: Array

    def path(self) -> Array:
        """Run the outbreak without noise, and give its counts shaped (MEASURES, days)."""
        return self._run(draws=1, noise=None)[..., 0]

    def draws(self, since: int, beta_error: float, count: int, generator: np.random.Generator) -> Array:
        """Run the outbreak with gamma-distributed new cases and deaths, and an error in the level of beta.

        Parameters
        ----------
        since
            The first day that a scenario changes. Noise starts then, or after the last report if that is sooner.
        beta_error
            The relative standard error of beta from that day on. If it is 0, the error is that of the last week's
            beta, and applies only after the last report.
        count
            The number of draws.
        generator
            The source of random numbers.

        Returns
        -------
        Array
            The counts, shaped (MEASURES, days, count).
        """
        first_projected_day = self.last + 1
        if beta_error:
            beta_factor_first_day = since
        else:
            beta_factor_first_day = first_projected_day
            beta_error = self.beta_error[self.last]
        beta_factor = np.exp(generator.normal(0, min(beta_error, _LARGEST_BETA_LOG_SD), count))
        return self._run(count, _Noise(generator, min(since, first_projected_day), beta_factor, beta_factor_first_day))

    def _run(self, draws: int, noise: _Noise | None) -> Array:
        days = len(self.beta)
        most_cases = min(self.population, MOST_CASES)
        state = np.full((len(MEASURES), days, draws), np.nan)
        state[:, self.first] = self.observed[:, self.first, None]
        cases, deaths, active = state

        for day in range(self.first + 1, days):
            infectious = active[day - 1]
            susceptible_share = np.maximum(1 - cases[day - 1] / self.population, 0)
            infections = self.beta[day] * susceptible_share * infectious
            new_deaths = self.death[day] * infectious
            recoveries = self.recovery[day] * infectious
            if noise is not None and day >= noise.first_day:
                if day >= noise.beta_factor_first_day:
                    infections = infections * noise.beta_factor
                infections = noise.generator.gamma(infections / self.dispersion, self.dispersion)
                new_deaths = noise.generator.gamma(new_deaths)

            people_left = np.maximum(most_cases - cases[day - 1], 0)
            new_cases = np.minimum(infections + self.arrivals[day], people_left)
            cases[day] = cases[day - 1] + new_cases
            deaths[day] = deaths[day - 1] + new_deaths
            active[day] = np.maximum(infectious + new_cases - new_deaths - recoveries, 0)
        return state


class _Totals(NamedTuple):
    """Cumulative counts that never fall, from a region's first case to its last report."""

    confirmed: Array
    deaths: Array
    removed: Array
    imported: Array


class _Rates(NamedTuple):
    """As the attributes of `Course`, from a region's first case to its last report."""

    beta: Array
    recovery: Array
    death: Array
    arrivals: Array


def fitted_course(counts: Counts, ahead: int, imports_go_on: bool = False) -> Course:
    """Find the daily rates that reproduce the seven-day means of one region's counts exactly, and continue them.

    Ahead of the data the last week's removal rates are held, and its beta follows the trend of Sun et al. (2020).

    Parameters
    ----------
    counts
        The counts of a single region.
    ahead
        The days to project beyond the dataset's last.
    imports_go_on
        Whether cases keep arriving at the last week's rate. By default none arrive after the last report.

    Returns
    -------
    Course
        The rates, with the observed counts and their noise.
    """
    first = int(counts.first[0])
    last = int(counts.last[0])
    reported_days = slice(first, last + 1)
    projected_days = counts.dataset.days + ahead - last - 1
    population = counts.dataset.population[0] if counts.susceptible[0, last] < 1 else np.inf

    # Cases that were already active when a series began mid-outbreak.
    earlier = counts.initial_active[0]
    confirmed = never_falling(counts.confirmed[0, reported_days])
    removed = np.minimum(never_falling(counts.removed[0, reported_days]), confirmed + earlier)
    deaths = np.minimum(never_falling(counts.deaths[0, reported_days]), removed)
    observed = np.array([confirmed, deaths, confirmed + earlier - removed])

    totals = _Totals(confirmed, np.nan_to_num(deaths), removed, counts.imported[0, reported_days])
    smoothed_totals = _Totals(*(_seven_day_mean(total) for total in totals))
    daily = _rates(smoothed_totals, earlier, population, window_days=1)
    weekly = _rates(totals, earlier, population, window_days=DAYS_PER_WEEK)

    def on_every_day(fitted: Array, projected: Array | float) -> Array:
        return np.concatenate([np.zeros(first), fitted, np.broadcast_to(projected, projected_days)])

    beta_ahead = np.maximum(weekly.beta[-1], 0) * _relative_beta_trend(weekly.beta, projected_days)
    arrivals_ahead = daily.arrivals[-DAYS_PER_WEEK:].mean() if imports_go_on else 0.0
    dispersion = count_noise(counts.confirmed, counts.active, counts.reported, counts.sparse).dispersion[0]
    return Course(
        observed=np.pad(observed, [(0, 0), (first, projected_days)], constant_values=np.nan),
        first=first,
        last=last,
        population=float(population),
        beta=on_every_day(daily.beta, beta_ahead),
        recovery=on_every_day(daily.recovery, np.maximum(weekly.recovery[-1], 0)),
        death=on_every_day(daily.death, np.maximum(weekly.death[-1], 0)),
        arrivals=on_every_day(daily.arrivals, arrivals_ahead),
        dispersion=float(np.median(dispersion[reported_days])),
        beta_error=_relative_error(counts.new[0], dispersion),
    )


def _seven_day_mean(total: Array) -> Array:
    """Centred on each day, and narrowing at the ends so that the first and last totals stay exact."""
    days = np.arange(len(total))
    days_to_nearer_end = np.minimum(days, days[::-1])
    reach = np.minimum(3, days_to_nearer_end)
    running_sum = np.r_[0, np.cumsum(total)]
    return (running_sum[days + reach + 1] - running_sum[days - reach]) / (2 * reach + 1)


def _rates(totals: _Totals, earlier: float, population: float, window_days: int) -> _Rates:
    """Each rate is its events over the days at risk, in the window that ends on each day. Arrivals are daily."""
    new_cases = np.maximum(change(totals.confirmed), 0)
    new_deaths = np.maximum(change(totals.deaths), 0)
    removals = np.maximum(change(totals.removed), 0)
    imports = np.maximum(change(totals.imported), 0)

    active_day_before = lag(totals.confirmed + earlier - totals.removed)
    susceptible_share = 1 - lag(totals.confirmed) / population
    has_infectious = active_day_before >= _FEWEST_INFECTIOUS
    infectious = np.where(has_infectious, active_day_before, 0)
    local_cases = np.where(has_infectious, np.maximum(new_cases - imports, 0), 0)

    def rate(events: Array, at_risk: Array) -> Array:
        return divide(window_nansum(events, window_days - 1), window_nansum(at_risk, window_days - 1), 0)

    return _Rates(
        beta=rate(local_cases, infectious * susceptible_share),
        recovery=rate(removals - new_deaths, active_day_before),
        death=rate(new_deaths, active_day_before),
        arrivals=np.nan_to_num(new_cases - local_cases),
    )


def _relative_beta_trend(weekly_beta: Array, projected_days: int) -> Array:
    """Beta on each day after the last report, as a multiple of the last week's."""
    of_whole_weeks = weekly_beta[DAYS_PER_WEEK:]
    last_day = len(of_whole_weeks)
    if last_day < _FEWEST_TREND_DAYS:
        return np.ones(projected_days)

    trend = fit_trend(of_whole_weeks[None, -FITTED_DAYS:], last_day)
    # A weekly beta describes the middle of its week, three days back, so the next day is 4 days on.
    days_on = np.r_[0.0, 4 + np.arange(projected_days)]
    curve = trend.beta(last_day + days_on)[:, 0]
    return divide(curve[1:], curve[:1], 1)


def _relative_error(new_cases: Array, dispersion: Array) -> Array:
    """The relative standard error of a week's cases: the week around each day or the week up to it, the larger."""
    centred_week = window_nansum(new_cases, 3, 3)
    trailing_week = window_nansum(new_cases, 6)
    cases = np.maximum(np.fmax(centred_week, trailing_week), 1)
    return np.sqrt(dispersion / cases)
