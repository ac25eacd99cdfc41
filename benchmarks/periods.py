"""The outlook of shares, levels and monthly counts, against the baseline.

The shares are made up from counts of influenza, since the reference data has no real ones.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

import vsir_core as vsir
from benchmarks.harness import REFERENCE
from benchmarks.known_trends import as_dataset
from vsir_core.arrays import Array
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit
from vsir_core.forecasts.scoring import covered, relative_wis
from vsir_core.forecasts.weekly_quantiles import HORIZONS

# The other visits, among which influenza has its share, as a multiple of its mean count.
_OTHER_VISITS = 6
_SHORT_SERIES = 150
_SIMULATED_FILES = 60


@dataclass(frozen=True)
class Replay:
    """Values shaped (regions, periods), of which the first `known` periods are given and the next four foretold."""

    values: Array
    known: int
    unit: Unit = Unit.WEEK
    measure: Measure = Measure.SHARE


def scores(replays: Iterable[Replay]) -> pd.DataFrame:
    """Give the outlook's WIS over the baseline's, and its coverage, at each horizon."""
    outlooks = []
    baselines = []
    outcomes = []
    for replay in replays:
        dataset = as_dataset(replay.values[:, : replay.known], replay.unit, replay.measure)
        outlooks.append(vsir.outlook(dataset).quantiles)
        baselines.append(vsir.weekly_forecast(dataset, "baseline", draws=200).quantiles)
        outcomes.append(replay.values[:, replay.known : replay.known + len(HORIZONS)])
    outlook, baseline, observed = map(np.concatenate, (outlooks, baselines, outcomes))
    scored = np.isfinite(outlook[:, 0, 0]) & np.isfinite(observed).all(axis=-1)

    rows = []
    for index, horizon in enumerate(HORIZONS):
        quantiles = outlook[scored, index]
        outcome = observed[scored, index]
        rows.append(
            {
                "horizon": horizon,
                "n": len(outcome),
                "wis": relative_wis(quantiles, baseline[scored, index], outcome),
                "coverage_50": covered(quantiles, outcome, 0.5).mean(),
                "coverage_95": covered(quantiles, outcome, 0.95).mean(),
            }
        )
    return pd.DataFrame(rows)


def of_influenza() -> dict[str, list[Replay]]:
    """Make the replays that need the reference data, by name."""
    states = _as_shares(_weekly_cases("flusight/final.csv"))
    germany = _weekly_cases("germany-flu-2001-2019.csv")
    # A week counts in the month in which it ends. The first and the last month are not whole.
    months = germany.T.groupby(pd.to_datetime(germany.columns).to_period("M")).sum().T.to_numpy(float)[:, 1:-1]
    return {
        "Shares of US influenza": _every(5, states, first=20),
        "Shares of German influenza": _every(7, _as_shares(germany), first=680),
        "One US series of 4 to 11 weeks": _short_series(states),
        "German influenza by month": _every(2, months, first=140, unit=Unit.MONTH, measure=Measure.COUNT),
    }


def simulated_shares(weeks: int = 6) -> list[Replay]:
    """Simulate files of two regions with 200 tests a week, whose log odds of a positive wander around -2."""
    generator = np.random.default_rng(0)
    burn_in = 50
    log_odds = np.zeros((_SIMULATED_FILES, 2, burn_in + weeks + len(HORIZONS)))
    for week in range(1, log_odds.shape[-1]):
        log_odds[..., week] = 0.95 * log_odds[..., week - 1] + generator.normal(0, 0.15, log_odds.shape[:2])
    chance = 1 / (1 + np.exp(2 - log_odds[..., burn_in:]))
    percent = 100 * generator.binomial(200, chance) / 200
    return [Replay(values, weeks) for values in percent]


def _weekly_cases(name: str) -> pd.DataFrame:
    return pd.read_csv(REFERENCE / name).pivot(index="region", columns="date", values="new_cases")


def _as_shares(table: pd.DataFrame) -> Array:
    cases = table.to_numpy(float)
    other_visits = _OTHER_VISITS * np.nanmean(cases, axis=-1, keepdims=True)
    return np.asarray(100 * cases / (cases + other_visits))


def _every(
    step: int, values: Array, first: int, unit: Unit = Unit.WEEK, measure: Measure = Measure.SHARE
) -> list[Replay]:
    return [Replay(values, known, unit, measure) for known in range(first, values.shape[1] - len(HORIZONS), step)]


def _short_series(values: Array) -> list[Replay]:
    generator = np.random.default_rng(0)
    replays = []
    for _ in range(_SHORT_SERIES):
        row = generator.integers(len(values))
        start = generator.integers(values.shape[1] - 16)
        replays.append(Replay(values[[row], start:], known=int(generator.integers(4, 12))))
    return replays
