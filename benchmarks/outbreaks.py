"""Simulated outbreaks whose true rates are known. Written apart from the engine, to check it."""

import numpy as np

from vsir_core.arrays import Array
from vsir_core.counts.dataset import Dataset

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
