"""Simulated outbreaks whose true rates are known. Written apart from the engine, to check it."""

import numpy as np
import pandas as pd
from scipy import stats

from vsir_core.arrays import Array
from vsir_core.datasets.dataset import Dataset

START = "2020-01-01"


def _dataset(confirmed: Array, recovered: Array | None) -> Dataset:
    return Dataset.from_arrays([f"Region {row}" for row in range(len(confirmed))], START, confirmed, recovered)


def sir(
    beta: float | Array,
    gamma: float = 0.1,
    *,
    regions: int = 200,
    days: int = 60,
    active: int = 500,
    size: float | None = None,
    every: int = 1,
    seed: int = 1,
) -> Dataset:
    """The Poisson model of Sun et al.; negative binomial with `size`; reported once in `every` days."""
    generator = np.random.default_rng(seed)

    def draw(mean: Array) -> Array:
        return 1.0 * generator.poisson(mean * generator.gamma(size, 1 / size, mean.shape) if size else mean)

    confirmed, removed = np.zeros((2, regions, days))
    confirmed[:, 0] = active
    for day, rate in enumerate(np.broadcast_to(beta, days)[1:]):
        infectious = confirmed[:, day] - removed[:, day]
        confirmed[:, day + 1] = confirmed[:, day] + draw(rate * infectious)
        removed[:, day + 1] = removed[:, day] + np.minimum(draw(gamma * infectious), infectious)
    silent = np.arange(days) % every != 0
    confirmed[:, silent] = removed[:, silent] = np.nan
    return _dataset(confirmed, removed)


def seir(
    by_exposed: float, by_diagnosed: float, alpha: float = 0.2, regions: int = 8, days: int = 60
) -> tuple[Dataset, Array]:
    """Counts, and the true E(t). Ten steps a day keep it close to continuous time."""
    generator = np.random.default_rng(2)
    exposed, active, removed = np.full(regions, 1500), np.full(regions, 2000), np.zeros(regions, dtype=int)
    history = []
    for step in range(10 * days):
        if step % 10 == 0:
            history.append((active + removed, removed, exposed))
        infected = generator.poisson((by_exposed * exposed + by_diagnosed * active) / 10)
        diagnosed, closed = generator.binomial(exposed, alpha / 10), generator.binomial(active, 0.1 / 10)
        exposed, active, removed = exposed + infected - diagnosed, active + diagnosed - closed, removed + closed
    confirmed, recovered, truth = np.array(history, dtype=float).transpose(1, 2, 0)
    return _dataset(confirmed, recovered), truth


def renewal(r: float, weights: Array, regions: int = 100, days: int = 50) -> Dataset:
    generator = np.random.default_rng(3)
    new = np.zeros((regions, days))
    new[:, 0] = 400
    for day in range(1, days):
        new[:, day] = generator.poisson(r * new[:, :day] @ weights[day:0:-1])
    return _dataset(new.cumsum(axis=-1), None)


def waves(regions: int, days: int) -> Dataset:
    """Epidemics that come and go, of any size."""
    return sir(0.1 + 0.03 * np.sin(np.arange(days) / 15), regions=regions, days=days, active=3000)


def _delay(mean: float, sd: float, days: int = 40) -> Array:
    """A gamma distribution, rounded to whole days."""
    edges = stats.gamma((mean / sd) ** 2, scale=sd**2 / mean).cdf(np.arange(days + 1) - 0.5)
    return np.asarray(np.diff(edges) / edges[-1])


def reported_late(shape: str, start: float, regions: int = 25, seed: int = 5) -> tuple[Dataset, Array]:
    """A renewal epidemic seen through delays, a weekday pattern and overdispersion, with its true R.

    No estimator here assumes this model. `shape` is "steps" or "wave"; `start` is the cases a day at first.
    """
    generator, days, lead = np.random.default_rng(seed), 140, 40
    steps, wave = np.repeat([1.3, 0.75, 1.2, 0.85], 35), np.exp(0.28 * np.sin(2 * np.pi * np.arange(days) / 70))
    r = steps if shape == "steps" else wave
    generation = _delay(4.7, 2.9)[1:] / _delay(4.7, 2.9)[1:].sum()
    infections = np.full((regions, lead + days), float(start))
    for day in range(lead, lead + days):
        infectors = infections[:, day - len(generation) : day] @ generation[::-1]
        infections[:, day] = generator.poisson(r[day - lead] * infectors)
    delay = np.convolve(_delay(5.2, 2.8), _delay(2.8, 2))[:lead]
    due = np.array([np.convolve(row, delay)[lead : lead + days] for row in infections])
    mean = due * np.resize([1.1, 1.25, 1.2, 1.1, 1.0, 0.75, 0.6], days)
    return _dataset(1.0 * generator.negative_binomial(20, 20 / (20 + mean)).cumsum(axis=-1), None), r


def line_list(rows: int) -> pd.DataFrame:
    """Two years of cases in 50 districts, each with an id, a name and an address of its own."""
    generator, number = np.random.default_rng(0), pd.Series(np.arange(rows)).astype(str)
    onset = np.datetime64("2023-01-01") + generator.integers(0, 730, rows)
    return pd.DataFrame(
        {
            "case id": "C-" + number,
            "name": "Person " + number,
            "address": number + " High Street",
            "age": generator.integers(0, 95, rows),
            "sex": generator.choice(["F", "M"], rows),
            "district": generator.choice([f"District {place}" for place in range(50)], rows),
            "onset date": onset,
            "report date": onset + generator.poisson(4, rows),
            "outcome": generator.choice(["recovered", "died", ""], rows, p=[0.9, 0.01, 0.09]),
            "outcome date": onset + generator.poisson(12, rows),
        }
    )


def late_reports(regions: int, days: int = 120, seed: int = 0, slowing: float = 1.0) -> pd.DataFrame:
    """Waves reported after about four days, never at weekends. From day 80 the delays are `slowing` times as long."""
    generator, day = np.random.default_rng(seed), np.arange(days)
    means = np.geomspace(200, 1, regions)[:, None] * np.exp(np.sin(day / 20 + generator.uniform(0, 6, (regions, 1))))
    region, onset = np.divmod(np.repeat(np.arange(means.size), generator.poisson(means).ravel()), days)
    dates = np.datetime64("2024-01-01") + onset
    delays = generator.gamma(2, 2 * np.where(onset < 80, 1, slowing)).astype(int)
    cases = pd.DataFrame(
        {
            "region": [f"R{row}" for row in region],
            "date": dates,
            "report_date": np.busday_offset(dates + delays, 0, "forward"),
        }
    )
    return cases.value_counts().rename("new_cases").sort_index().reset_index()


def winters(regions: int, years: int, seasonal: bool = True, seed: int = 0) -> Dataset:
    """Weekly counts with a peak each January, of changing height and timing; or with peaks at any time."""
    generator, weeks = np.random.default_rng(seed), np.arange(52 * years)
    peaks = 52.18 * np.arange(years + 1) + 26 + generator.normal(0, 2 if seasonal else 30, years + 1)
    waves = np.exp(-0.5 * ((weeks[:, None] - peaks) / 4) ** 2) @ generator.uniform(0.5, 1.5, years + 1)
    means = np.geomspace(3000, 200, regions)[:, None] * (waves + 0.02)
    totals = np.full((regions, 7 * len(weeks) - 6), np.nan)
    totals[:, ::7] = generator.negative_binomial(50, 50 / (50 + means)).cumsum(axis=-1)
    return Dataset.from_arrays([f"R{row}" for row in range(regions)], "2010-07-10", totals)
