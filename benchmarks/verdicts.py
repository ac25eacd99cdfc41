"""How often the verdict is right on real data, and how soon it sees a resurgence."""

from typing import Any

import numpy as np

import vsir_core as vsir
from benchmarks.harness import REFERENCE
from vsir_core.datasets.dataset import Dataset
from vsir_core.verdict.record import VerdictRecord


def countries(start: str = "2020-09-01", end: str | None = None, every: int = 1, **options: Any) -> VerdictRecord:
    return vsir.verdict_record(vsir.load(REFERENCE / "ulklc"), start=start, end=end, every=every, **options)


def provinces(**options: Any) -> VerdictRecord:
    return vsir.verdict_record(vsir.load("china"), every=1, **options)


def influenza(**options: Any) -> VerdictRecord:
    return vsir.verdict_record(vsir.load(REFERENCE / "agencies" / "germany-rki-flu-weekly.tsv"), **options)


def days_to_see_a_resurgence(weekly_fall: float = 0.4, seed: int = 0, word: str = "state") -> int:
    """Six weeks of steep decline to 3,000 cases a day, then 30% more each week, with weekdays and chance."""
    turn, days = 70, np.arange(100)
    growth = np.select([days < 28, days < turn], [0, np.log(1 - weekly_fall) / 7], np.log(1.3) / 7)
    mean = np.exp(np.cumsum(growth))
    mean *= 3000 / mean[turn - 1] * np.resize([1.1, 1.25, 1.2, 1.1, 1.0, 0.75, 0.6], len(days))
    dataset = Dataset.from_arrays(["A"], "2020-01-01", 1.0 * np.random.default_rng(seed).poisson(mean).cumsum())
    estimates = vsir.estimate(dataset)
    growing = (estimates.status(dataset.date_of(day))[word].item() == "growing" for day in days[turn:])
    return next((after for after, seen in enumerate(growing, start=1) if seen), len(days))
