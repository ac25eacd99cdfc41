"""One region's outbreak as daily rates, which a scenario changes and runs again."""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, change, divide, lag, loose_sum
from vsir_core.counts.prepare import Counts, never_falling
from vsir_core.estimators.noise import count_noise
from vsir_core.forecasts.sir import CEILING
from vsir_core.forecasts.vsir.beta_trend import FITTED_DAYS, fit_trend

MEASURES = ("cases", "deaths", "active")


@dataclass(frozen=True)
class Course:
    """The rates of day t act on the active cases of day t - 1. After `last` they continue the last week's."""

    observed: Array  # (MEASURES, days)
    first: int
    last: int
    population: float
    beta: Array
    recovery: Array
    death: Array
    arrivals: Array  # cases that no active case caused
    dispersion: float
    error: Array  # beta's relative standard error

    def _run(
        self, draws: int, since: int, level_from: int, factor: Array | float, generator: np.random.Generator | None
    ) -> Array:
        state = np.full((len(MEASURES), len(self.beta), draws), np.nan)
        cases, deaths, active = state
        state[:, self.first] = self.observed[:, self.first, None]
        for day in range(self.first + 1, len(self.beta)):
            now, room = active[day - 1], np.maximum(min(self.population, CEILING) - cases[day - 1], 0)
            new = self.beta[day] * np.maximum(1 - cases[day - 1] / self.population, 0) * now
            died, recovered = self.death[day] * now, self.recovery[day] * now
            if generator and day >= since:
                new = generator.gamma(new * (factor if day >= level_from else 1) / self.dispersion, self.dispersion)
                died = generator.gamma(died)
            new = np.minimum(new + self.arrivals[day], room)
            cases[day], deaths[day] = cases[day - 1] + new, deaths[day - 1] + died
            active[day] = np.maximum(now + new - died - recovered, 0)
        return state

    def path(self) -> Array:
        """Without chance, shaped (MEASURES, days)."""
        return self._run(1, 0, 0, 1.0, None)[..., 0]

    def draws(self, since: int, error: float, count: int, generator: np.random.Generator) -> Array:
        """With chance from a day on, and an error in beta's level: the given one, or that of the last week."""
        factor = np.exp(generator.normal(0, min(error or self.error[self.last], 1), count))
        return self._run(count, min(since, self.last + 1), since if error else self.last + 1, factor, generator)


def _weekly_mean(total: Array) -> Array:
    """Centred on each day, and narrowing at the ends so that the first and last totals stay exact."""
    days = np.arange(len(total))
    reach, sums = np.minimum(3, np.minimum(days, days[::-1])), np.r_[0, np.cumsum(total)]
    return (sums[days + reach + 1] - sums[days - reach]) / (2 * reach + 1)


def fitted_course(counts: Counts, ahead: int, imports_go_on: bool = False) -> Course:
    """The rates that reproduce the weekly means of one region's counts exactly."""
    first, last, days = int(counts.first[0]), int(counts.last[0]), counts.dataset.days + ahead
    inside = slice(first, last + 1)
    confirmed = never_falling(counts.confirmed[0, inside])
    earlier = counts.earlier[0]
    removed = np.minimum(never_falling(counts.removed[0, inside]), confirmed + earlier)
    deaths = np.minimum(never_falling(counts.deaths[0, inside]), removed)
    observed = np.array([confirmed, deaths, confirmed + earlier - removed])
    raw = np.array([confirmed, np.nan_to_num(deaths), removed, counts.imported[0, inside]])
    population = counts.dataset.population[0] if counts.susceptible[0, last] < 1 else np.inf

    def rates(totals: Array, window: int) -> Array:
        new, died, gone, imported = np.maximum(change(totals), 0)
        exposure, share = lag(totals[0] + earlier - totals[2]), 1 - lag(totals[0]) / population
        active = np.where(exposure >= 0.5, exposure, 0)
        local = np.where(active > 0, np.maximum(new - imported, 0), 0)
        flows = [(local, active * share), (gone - died, exposure), (died, exposure)]
        found = [divide(loose_sum(top, window - 1), loose_sum(bottom, window - 1), 0) for top, bottom in flows]
        return np.array([*found, np.nan_to_num(new - local) * (window == 1)])

    series = np.zeros((4, days))
    series[:, inside], series[:, last + 1 :] = (
        rates(np.array([_weekly_mean(total) for total in raw]), 1),
        np.maximum(rates(raw, 7)[:, -1:], 0),
    )
    if imports_go_on:
        series[3, last + 1 :] = series[3, inside][-7:].mean()
    if len(weekly := rates(raw, 7)[0, 7:]) >= 7:
        # beta goes on along the paper's curve, from the last week's rate, which describes three days back.
        trend = fit_trend(weekly[None, -FITTED_DAYS:], len(weekly))
        curve = trend.beta(len(weekly) + np.r_[0.0, 4 : days - last + 3])[:, 0]
        series[0, last + 1 :] *= divide(curve[1:], curve[:1], 1)
    dispersion = count_noise(counts.confirmed, counts.active, counts.reported, counts.sparse).dispersion[0]
    error = np.sqrt(dispersion / np.maximum(np.fmax(loose_sum(counts.new[0], 3, 3), loose_sum(counts.new[0], 6)), 1))
    padded = np.pad(observed, [(0, 0), (first, days - last - 1)], constant_values=np.nan)
    beta, recovery, death, arrivals = series
    return Course(
        padded,
        first,
        last,
        float(population),
        beta,
        recovery,
        death,
        arrivals,
        float(np.median(dispersion[inside])),
        error,
    )
