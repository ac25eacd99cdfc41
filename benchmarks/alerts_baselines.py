"""Weekly series with outbreaks at known times, simulated or planted in real counts, to score alerts on."""

from dataclasses import dataclass
from datetime import date
from itertools import product

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d
from scipy.signal import lfilter

import vsir_core as vsir
from benchmarks.harness import REFERENCE
from vsir_core.arrays import Array, Index
from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.subjects import Measure, Place
from vsir_core.datasets.units import Unit

WEEKS = 325
WATCHED_WEEKS = 52
_WEEKS_PER_YEAR = 52.18
_FIRST_END = date(2015, 1, 4)

_MEANS = (0.3, 1.5, 8, 40, 200)
_RARE_MEANS = (0.02, 0.05, 0.1, 0.3, 0.6)
_DISPERSIONS = (1.05, 2.5)
# An outbreak has this many standard deviations of cases, on average.
_PAST_SIZES = (3, 3, 3, 3)
_WATCHED_SIZES = np.arange(2, 11)


@dataclass(frozen=True)
class Trial:
    """Counts shaped (series, weeks), with the outbreaks of the watched weeks at their end.

    `outbreak` is shaped (series, watched weeks). It numbers the outbreaks of each series from 1, and is 0 elsewhere.
    """

    counts: Array
    outbreak: Index


def as_periods(counts: Array) -> Periods:
    """Make a table of one disease from weekly counts."""
    rows = np.arange(len(counts))
    ends = _FIRST_END.toordinal() + 7 * np.arange(counts.shape[-1])
    series = DiseaseSeries("", Measure.COUNT, Unit.WEEK, ends, rows, np.zeros_like(rows), counts.astype(float))
    return Periods("trial", (series,), tuple(Place(str(row), str(row)) for row in rows))


def simulate(kind: str, seed: int, copies: int = 3, with_outbreaks: bool = True) -> Trial:
    """Simulate 40 series for each copy, with every mean, dispersion, season and trend.

    The kinds are "regular", after Noufaily et al. (2013); "rare", the same with far fewer cases; "irregular", whose
    seasons move by weeks and change in height; and "drifting", whose level also wanders.
    """
    random = np.random.default_rng(seed)
    means = _RARE_MEANS if kind == "rare" else _MEANS
    designs = np.array([*product(means, _DISPERSIONS, (0, 0.6), (0, 0.002))] * copies)
    mean, dispersion, amplitude, trend = designs.T[..., None]
    weeks = np.arange(WEEKS)
    years = weeks / _WEEKS_PER_YEAR + random.uniform(size=mean.shape)

    season = amplitude * np.cos(2 * np.pi * years)
    if kind == "irregular":
        season = _irregular_seasons(years, random)
    log_mean = np.log(mean) + season + trend * (weeks - WEEKS / 2)
    if kind == "drifting":
        log_mean += lfilter([1], [1, -0.99], random.normal(0, 0.04, log_mean.shape))

    expected = np.exp(log_mean)
    counts = random.negative_binomial(expected / (dispersion - 1), 1 / dispersion).astype(float)
    if not with_outbreaks:
        return Trial(counts, np.zeros((len(counts), WATCHED_WEEKS), dtype=np.intp))
    return _with_outbreaks(counts, np.sqrt(dispersion * expected), random)


def influenza(last_years: tuple[int, ...], seed: int) -> Trial:
    """Plant outbreaks in the influenza of 12 German regions, watched in the year up to July of each of these."""
    table = pd.read_csv(REFERENCE / "germany-flu-2001-2019.csv").pivot(index="region", columns="date")["new_cases"]
    spans = [table.loc[:, : f"{year}-07"].to_numpy(dtype=float)[:, -WEEKS:] for year in last_years]
    return _planted(np.concatenate(spans), seed)


def dengue(seed: int) -> Trial:
    """Plant outbreaks in the dengue of Puerto Rico, and of Taiwan's eight counties with the most cases."""
    reports = pd.read_csv(REFERENCE / "late-reports" / "puerto-rico-dengue.csv", parse_dates=["date"])
    puerto_rico = reports.resample("7D", on="date")["new_cases"].sum().to_numpy(dtype=float)[:-8]
    daily = np.nan_to_num(vsir.load_periods("dengue").diseases[0].values)
    largest = daily[np.argsort(-daily.sum(axis=-1))[:8], : daily.shape[-1] // 7 * 7]
    taiwan = largest.reshape(len(largest), -1, 7).sum(axis=-1)

    spans = [puerto_rico[end - WEEKS : end] for end in range(WEEKS, len(puerto_rico), WATCHED_WEEKS)]
    for end in range(WEEKS, taiwan.shape[-1], 4 * WATCHED_WEEKS):
        spans.extend(taiwan[:, end - WEEKS : end])
    return _planted(np.array(spans), seed)


def _irregular_seasons(years: Array, random: np.random.Generator) -> Array:
    """On the log scale. Each year's peak moves by 3 weeks and changes its height by 35%, as standard deviations."""
    peaks = np.arange(-1, years.max() + 2)
    shape = (len(years), len(peaks), 1)
    timing = peaks[:, None] + random.normal(0, 3 / _WEEKS_PER_YEAR, shape)
    height = 4 * random.lognormal(0, 0.35, shape)
    width = random.uniform(4, 8, (len(years), 1, 1)) / _WEEKS_PER_YEAR
    waves = height * np.exp(-0.5 * ((years[:, None] - timing) / width) ** 2)
    return np.log(0.5 + 0.5 * waves.sum(axis=1))


def _planted(counts: Array, seed: int) -> Trial:
    """A real series' standard deviation is taken from its steps between the nine weeks around, and is at least 1."""
    counts = np.nan_to_num(counts)
    steps = np.diff(counts, prepend=counts[:, :1])
    deviation = np.sqrt(np.maximum(uniform_filter1d(steps**2 / 2, 9), 1))
    return _with_outbreaks(counts, deviation, np.random.default_rng(seed))


def _with_outbreaks(counts: Array, deviation: Array, random: np.random.Generator) -> Trial:
    """Add four outbreaks to the past, and one to each half of the watched year."""
    first_watched = WEEKS - WATCHED_WEEKS
    counts = counts.copy()
    outbreak = np.zeros(counts.shape, dtype=np.intp)
    for row in range(len(counts)):
        past_starts = random.integers(0, first_watched - 10, len(_PAST_SIZES))
        watched_starts = first_watched + np.array([0, WATCHED_WEEKS // 2]) + random.integers(0, 20, 2)
        sizes = [*random.choice(_WATCHED_SIZES, 2), *_PAST_SIZES]
        for number, (start, size) in enumerate(zip([*watched_starts, *past_starts], sizes, strict=True), start=1):
            delays = random.lognormal(0, 0.5, random.poisson(size * deviation[row, start])).astype(np.intp)
            weeks = start + np.minimum(delays, 5)
            np.add.at(counts[row], weeks, 1)
            if len(weeks):
                outbreak[row, weeks.min() : weeks.max() + 1] = number
    return Trial(counts, outbreak[:, first_watched:])
