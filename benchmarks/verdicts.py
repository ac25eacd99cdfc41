"""How often the verdict is right on real data, and how soon it sees a resurgence.

`options` are those of `vsir.verdict_record`.
"""

from typing import Any

import numpy as np

import vsir_core as vsir
from benchmarks.harness import REFERENCE
from benchmarks.outbreaks import START, WEEKDAY_PATTERN
from vsir_core.datasets.dataset import Dataset
from vsir_core.verdict.record import VerdictRecord

# The simulated resurgence: four level weeks, six of decline, and then a rise.
_SIMULATED_DAYS = 100
_DECLINE_START_DAY = 28
_RISE_START_DAY = 70
_TROUGH_CASES_A_DAY = 3000
_WEEKLY_RISE_RATIO = 1.3


def countries(start: str = "2020-09-01", end: str | None = None, every: int = 1, **options: Any) -> VerdictRecord:
    """Replay COVID-19 in every country of ulklc/covid19-timeseries."""
    dataset = vsir.load(REFERENCE / "ulklc")
    return vsir.verdict_record(dataset, start=start, end=end, every=every, **options)


def provinces(**options: Any) -> VerdictRecord:
    """Replay every day of the built-in `china`."""
    return vsir.verdict_record(vsir.load("china"), every=1, **options)


def influenza(**options: Any) -> VerdictRecord:
    """Replay the Robert Koch-Institut's weekly influenza counts for four German states."""
    dataset = vsir.load(REFERENCE / "agencies" / "germany-rki-flu-weekly.tsv")
    return vsir.verdict_record(dataset, **options)


def days_to_see_a_resurgence(weekly_fall: float = 0.4, seed: int = 0, word: str = "state") -> int:
    """Count the days until a simulated rise of 30% a week, after six weeks of decline, is called growing.

    Parameters
    ----------
    weekly_fall
        The share by which cases fall each week before the rise.
    seed
        The same seed gives the same counts.
    word
        The column of the status table to read: "verdict", or "state", in which likely growing counts as growing.

    Returns
    -------
    int
        1 for the first day of the rise, and so on; 100 if it is not seen in the 30 days simulated.
    """
    dataset = _simulate_resurgence(weekly_fall, seed)
    estimates = vsir.estimate(dataset)
    for day in range(_RISE_START_DAY, _SIMULATED_DAYS):
        status = estimates.status(dataset.date_of(day))
        if status[word].item() == "growing":
            return day - _RISE_START_DAY + 1
    return _SIMULATED_DAYS


def _simulate_resurgence(weekly_fall: float, seed: int) -> Dataset:
    daily_growth_rate = np.zeros(_SIMULATED_DAYS)
    daily_growth_rate[_DECLINE_START_DAY:_RISE_START_DAY] = np.log(1 - weekly_fall) / 7
    daily_growth_rate[_RISE_START_DAY:] = np.log(_WEEKLY_RISE_RATIO) / 7
    trend = np.exp(np.cumsum(daily_growth_rate))
    scale = _TROUGH_CASES_A_DAY / trend[_RISE_START_DAY - 1]
    expected = trend * (scale * np.resize(WEEKDAY_PATTERN, _SIMULATED_DAYS))
    incidence = np.random.default_rng(seed).poisson(expected).astype(float)
    return Dataset.from_arrays(["A"], START, incidence.cumsum())
