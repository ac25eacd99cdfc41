"""How often the verdict sees a trend that is known, and how often it sees one that is not there.

Run it with `python -m benchmarks.known_trends`.
"""

import time
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.subjects import Measure, Subject
from vsir_core.datasets.units import Unit, as_ordinals
from vsir_core.verdict.judge import Judge
from vsir_core.verdict.words import FALLING, RISING

_LAST_PERIOD_MEANS = (40, 150, 600)
_FIRST_END = date(2023, 1, 31)
_WEEKDAY_PATTERN = np.array([1.25, 1.2, 1.15, 1.1, 1.05, 0.7, 0.55])
_SERIES_TIMED = 10_000


@dataclass(frozen=True)
class Design:
    """A simulated file. Every region is level until some begin to rise or fall.

    Attributes
    ----------
    unit, periods
        The length of a period, and their number.
    size
        That of the negative binomial counts. The smaller it is, the noisier they are.
    rise, fall
        The factors by which the moving regions change in a week, or in monthly data in a month.
    onset
        For how many last weeks or months they do.
    regions
        How many are level, rise and fall.
    weekdays
        Whether daily counts follow a weekly rhythm.
    measure
        Shares and levels are the counts divided by 100.
    """

    unit: Unit = Unit.WEEK
    periods: int = 70
    size: float = 60
    rise: float = 1.4
    fall: float = 0.7
    onset: int = 4
    regions: tuple[int, int, int] = (60, 12, 12)
    weekdays: bool = False
    measure: Measure = Measure.COUNT


WEEKLY = Design()
DAILY = Design(Unit.DAY, periods=100, size=25)
DESIGNS = {
    "weekly": WEEKLY,
    "daily": DAILY,
    "monthly": Design(Unit.MONTH, periods=36),
    "daily, with a weekly rhythm": replace(DAILY, weekdays=True),
    "weekly shares": replace(WEEKLY, measure=Measure.SHARE),
    "weekly, every region moves": replace(WEEKLY, regions=(0, 42, 42)),
    "weekly, 1.2 and 0.83 for 8 weeks": replace(WEEKLY, rise=1.2, fall=0.83, onset=8),
    "weekly, 1.08 and 0.93 for 15 weeks": replace(WEEKLY, rise=1.08, fall=0.93, onset=15),
    "weekly, 2 and 0.5 for 2 weeks": replace(WEEKLY, rise=2, fall=0.5, onset=2),
    "daily, for 2 weeks": replace(DAILY, onset=2),
    "weekly, size 15": replace(WEEKLY, size=15),
    "daily, size 5": replace(DAILY, size=5),
    "weekly, 8 weeks of data": replace(WEEKLY, periods=8),
}


def simulate(design: Design, last_mean: float, seed: int) -> tuple[Dataset, np.ndarray]:
    """Draw one file.

    Parameters
    ----------
    design
        Its kind.
    last_mean
        The expected cases of every region's last week or month.
    seed
        The same seed gives the same counts.

    Returns
    -------
    dataset
        The counts.
    factors
        Each region's true change in a week or month.
    """
    factors = np.repeat([1, design.rise, design.fall], design.regions)
    step = 7 if design.unit is Unit.DAY else 1
    units_before_end = np.arange(design.periods)[::-1] / step
    means = factors[:, None] ** -np.minimum(units_before_end, design.onset)
    if design.weekdays:
        means *= np.resize(_WEEKDAY_PATTERN, design.periods)
    means *= last_mean / means[:, -step:].sum(axis=-1, keepdims=True)
    counts = np.random.default_rng(seed).negative_binomial(design.size, design.size / (design.size + means))
    if design.measure is Measure.COUNT:
        return as_dataset(counts, design.unit), factors
    return as_dataset(counts / 100, design.unit, design.measure), factors


def as_dataset(values: np.ndarray, unit: Unit = Unit.WEEK, measure: Measure = Measure.COUNT) -> Dataset:
    """Make a dataset from each period's new cases, share or level, shaped (regions, periods). NaN is no report."""
    values = np.atleast_2d(np.asarray(values, dtype=float))
    periods = np.arange(values.shape[-1])
    days = periods * int(unit.days)
    if unit is Unit.MONTH:
        days = as_ordinals(np.datetime64(_FIRST_END, "M") + 1 + periods) - 1 - _FIRST_END.toordinal()

    by_day = np.full((len(values), days[-1] + 1), np.nan)
    by_day[:, days] = values
    totals = np.where(np.isnan(by_day) | (measure is not Measure.COUNT), np.nan, np.nancumsum(by_day, axis=-1))
    dataset = Dataset.from_arrays([f"Region {row}" for row in range(len(values))], _FIRST_END, totals)
    own_values = None if measure is Measure.COUNT else by_day
    return replace(dataset, from_new_counts=True, subject=Subject(measure=measure, unit=unit), values=own_values)


def score(design: Design, files: int = 5) -> dict[str, float]:
    """Score the verdict on so many files for each size of the last period. "Likely" verdicts count as calls.

    Returns
    -------
    dict
        The shares of real trends `seen` and called the `opposite`, and that of level series `called moving`.
    """
    calls, truths = [], []
    for seed, last_mean in enumerate(_LAST_PERIOD_MEANS * files):
        dataset, factors = simulate(design, last_mean, seed)
        for verdict in Judge(dataset).verdicts_on(dataset.end).values():
            calls.append((verdict in RISING) - (verdict in FALLING))
        truths.extend(np.sign(factors - 1))
    call, truth = pd.Series(calls), pd.Series(truths)
    return {
        "seen": (call == truth)[truth != 0].mean(),
        "opposite": (call == -truth)[truth != 0].mean(),
        "called moving": (call != 0)[truth == 0].mean(),
    }


def seconds_for_many(design: Design) -> float:
    """Time the verdicts of 10,000 series, in seconds of CPU time."""
    dataset, _ = simulate(replace(design, regions=(_SERIES_TIMED, 0, 0)), last_mean=150, seed=0)
    started = time.process_time()
    Judge(dataset).verdicts_on(dataset.end)
    return time.process_time() - started


def main() -> None:
    """Print the scores of every design in percent, and the time that many series take."""
    scores = pd.DataFrame({name: score(design, files=20) for name, design in DESIGNS.items()})
    print((100 * scores.T).round(1).to_string())
    for name in ("weekly", "daily"):
        print(f"{_SERIES_TIMED:,} {name} series: {seconds_for_many(DESIGNS[name]):.1f} s")


if __name__ == "__main__":
    main()
