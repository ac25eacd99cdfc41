"""Simulated outbreaks whose true rates are known. They are written apart from the engine, to check it."""

import numpy as np
import pandas as pd
from scipy import stats

from vsir_core.arrays import Array
from vsir_core.datasets.dataset import Dataset

START = "2020-01-01"
# The reports on each day of a week, relative to an even spread.
WEEKDAY_PATTERN = (1.1, 1.25, 1.2, 1.1, 1.0, 0.75, 0.6)

_WEEKS_A_YEAR = 52.18
# Ten steps a day keep the SEIR simulation close to continuous time.
_SEIR_STEPS_A_DAY = 10
_SEIR_REMOVAL_RATE = 0.1  # per day
_LONGEST_DELAY_DAYS = 40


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
    """Simulate the Poisson model of Sun et al. (2020), in a population without limit.

    Parameters
    ----------
    beta
        The infection rate per day: one number, or one for each day.
    gamma
        The removal rate per day. Every removal counts as a recovery.
    regions, days
        The shape of the result. Regions are independent runs.
    active
        The active cases on the first day.
    size
        If given, daily counts are negative binomial with this size. A smaller one is more overdispersed.
    every
        Counts are reported once in this many days, and are missing on the others.
    seed
        The same seed gives the same counts.
    """
    generator = np.random.default_rng(seed)

    def draw_counts(mean: Array) -> Array:
        if size:
            mean = mean * generator.gamma(size, 1 / size, mean.shape)
        return generator.poisson(mean).astype(float)

    daily_beta = np.broadcast_to(beta, days)
    confirmed = np.zeros((regions, days))
    removed = np.zeros((regions, days))
    confirmed[:, 0] = active
    for day in range(1, days):
        infectious = confirmed[:, day - 1] - removed[:, day - 1]
        infections = draw_counts(daily_beta[day] * infectious)
        removals = np.minimum(draw_counts(gamma * infectious), infectious)
        confirmed[:, day] = confirmed[:, day - 1] + infections
        removed[:, day] = removed[:, day - 1] + removals

    unreported = np.arange(days) % every != 0
    confirmed[:, unreported] = np.nan
    removed[:, unreported] = np.nan
    return _as_dataset(confirmed, removed)


def seir(
    by_exposed: float,
    by_diagnosed: float,
    alpha: float = 0.2,
    regions: int = 8,
    days: int = 60,
) -> tuple[Dataset, Array]:
    """Simulate an epidemic in which the infected are exposed, and not counted, until they are diagnosed.

    Parameters
    ----------
    by_exposed, by_diagnosed
        The infections a day caused by each exposed person, and by each active case.
    alpha
        The rate of diagnosis per day.
    regions, days
        The shape of the result. Regions are independent runs.

    Returns
    -------
    tuple
        The counts, and the true number of exposed, E(t), shaped (regions, days).
    """
    generator = np.random.default_rng(2)
    exposed = np.full(regions, 1500)
    active = np.full(regions, 2000)
    removed = np.zeros(regions, dtype=int)

    daily_confirmed = np.zeros((regions, days))
    daily_removed = np.zeros((regions, days))
    daily_exposed = np.zeros((regions, days))
    for day in range(days):
        daily_confirmed[:, day] = active + removed
        daily_removed[:, day] = removed
        daily_exposed[:, day] = exposed
        for _ in range(_SEIR_STEPS_A_DAY):
            infections = generator.poisson((by_exposed * exposed + by_diagnosed * active) / _SEIR_STEPS_A_DAY)
            diagnoses = generator.binomial(exposed, alpha / _SEIR_STEPS_A_DAY)
            removals = generator.binomial(active, _SEIR_REMOVAL_RATE / _SEIR_STEPS_A_DAY)
            exposed = exposed + infections - diagnoses
            active = active + diagnoses - removals
            removed = removed + removals
    return _as_dataset(daily_confirmed, daily_removed), daily_exposed


def renewal(r: float, weights: Array, regions: int = 100, days: int = 50) -> Dataset:
    """Simulate Poisson incidence by the renewal equation, from 400 cases on the first day.

    Parameters
    ----------
    r
        The reproduction number, which is constant.
    weights
        The serial interval: `weights[k]` is the probability of k days. It needs at least `days` entries.
    regions, days
        The shape of the result. Regions are independent runs.
    """
    generator = np.random.default_rng(3)
    incidence = np.zeros((regions, days))
    incidence[:, 0] = 400
    for day in range(1, days):
        expected = r * incidence[:, :day] @ weights[day:0:-1]
        incidence[:, day] = generator.poisson(expected)
    return _as_dataset(incidence.cumsum(axis=-1), None)


def waves(regions: int, days: int) -> Dataset:
    """Simulate SIR epidemics that come and go about every three months, for a dataset of any size."""
    beta = 0.1 + 0.03 * np.sin(np.arange(days) / 15)
    return sir(beta, regions=regions, days=days, active=3000)


def reported_late(shape: str, start: float, regions: int = 25, seed: int = 5) -> tuple[Dataset, Array]:
    """Simulate 140 days of a renewal epidemic, seen through delays, a weekday pattern and overdispersion.

    No estimator in the engine assumes this model.

    Parameters
    ----------
    shape
        The course of R: "steps", which change every five weeks, or "wave", with a period of ten weeks.
    start
        The infections a day at first.
    regions
        The number of independent runs.
    seed
        The same seed gives the same counts.

    Returns
    -------
    tuple
        The counts by day of report, and the true R by day of infection, shaped (days,).
    """
    generator = np.random.default_rng(seed)
    days = 140
    if shape == "steps":
        r = np.repeat([1.3, 0.75, 1.2, 0.85], 35)
    else:
        r = np.exp(0.28 * np.sin(2 * np.pi * np.arange(days) / 70))

    # Nobody infects on the day of their own infection.
    generation_time = _daily_gamma(mean=4.7, sd=2.9)[1:]
    generation_time = generation_time / generation_time.sum()
    # Steady infections before the first day give it a past.
    lead_in = _LONGEST_DELAY_DAYS
    infections = np.full((regions, lead_in + days), float(start))
    for day in range(lead_in, lead_in + days):
        infectiousness = infections[:, day - len(generation_time) : day] @ generation_time[::-1]
        infections[:, day] = generator.poisson(r[day - lead_in] * infectiousness)

    infection_to_onset = _daily_gamma(mean=5.2, sd=2.8)
    onset_to_report = _daily_gamma(mean=2.8, sd=2)
    infection_to_report = np.convolve(infection_to_onset, onset_to_report)[:lead_in]
    delayed = np.array([np.convolve(series, infection_to_report) for series in infections])
    expected_reports = delayed[:, lead_in : lead_in + days] * np.resize(WEEKDAY_PATTERN, days)
    reports = _negative_binomial(generator, expected_reports, size=20)
    return _as_dataset(reports.cumsum(axis=-1), None), r


def line_list(rows: int) -> pd.DataFrame:
    """Make up two years of cases in 50 districts, one a row, each with an id, a name and an address of its own."""
    generator = np.random.default_rng(0)
    case_number = pd.Series(np.arange(rows)).astype(str)
    onset = np.datetime64("2023-01-01") + generator.integers(0, 730, rows)
    districts = [f"District {number}" for number in range(50)]
    return pd.DataFrame(
        {
            "case id": "C-" + case_number,
            "name": "Person " + case_number,
            "address": case_number + " High Street",
            "age": generator.integers(0, 95, rows),
            "sex": generator.choice(["F", "M"], rows),
            "district": generator.choice(districts, rows),
            "onset date": onset,
            "report date": onset + generator.poisson(4, rows),
            "outcome": generator.choice(["recovered", "died", ""], rows, p=[0.9, 0.01, 0.09]),
            "outcome date": onset + generator.poisson(12, rows),
        }
    )


def late_reports(regions: int, days: int = 120, seed: int = 0, slowing: float = 1.0) -> pd.DataFrame:
    """Simulate waves of cases that are reported after about four days, and never at weekends.

    Parameters
    ----------
    regions
        Their number. They range from about 200 cases a day down to 1.
    days
        The number of days of onset.
    seed
        The same seed gives the same counts.
    slowing
        Cases with onset from day 80 take this many times as long to be reported.

    Returns
    -------
    DataFrame
        `new_cases` by `region`, `date` of onset and `report_date`.
    """
    generator = np.random.default_rng(seed)
    typical_incidence = np.geomspace(200, 1, regions)[:, None]
    phase = generator.uniform(0, 6, (regions, 1))
    expected = typical_incidence * np.exp(np.sin(np.arange(days) / 20 + phase))
    incidence = generator.poisson(expected)

    # From here on, arrays have one entry a case.
    cell = np.repeat(np.arange(incidence.size), incidence.ravel())
    region_row, onset_day = np.divmod(cell, days)
    onset_date = np.datetime64("2024-01-01") + onset_day
    delay_factor = np.where(onset_day < 80, 1, slowing)
    delay_days = generator.gamma(shape=2, scale=2 * delay_factor).astype(int)
    cases = pd.DataFrame(
        {
            "region": [f"R{row}" for row in region_row],
            "date": onset_date,
            "report_date": np.busday_offset(onset_date + delay_days, 0, "forward"),
        }
    )
    return cases.value_counts().rename("new_cases").sort_index().reset_index()


def winters(regions: int, years: int, seasonal: bool = True, seed: int = 0) -> Dataset:
    """Simulate weekly counts with one wave a year, of changing height and timing, shared by all regions.

    Parameters
    ----------
    regions
        Their number. A typical peak ranges from 3,000 cases a week down to 200.
    years
        The length of the data, which starts in July.
    seasonal
        Whether the peaks fall within a few weeks of January, or at any time.
    seed
        The same seed gives the same counts.
    """
    generator = np.random.default_rng(seed)
    weeks = np.arange(52 * years)
    wave_count = years + 1
    timing_sd_weeks = 2 if seasonal else 30
    width_sd_weeks = 4

    januaries = _WEEKS_A_YEAR * np.arange(wave_count) + 26
    peak_weeks = januaries + generator.normal(0, timing_sd_weeks, wave_count)
    peak_heights = generator.uniform(0.5, 1.5, wave_count)
    bell_curves = np.exp(-0.5 * ((weeks[:, None] - peak_weeks) / width_sd_weeks) ** 2)
    off_season_level = 0.02
    relative_incidence = bell_curves @ peak_heights + off_season_level
    expected = np.geomspace(3000, 200, regions)[:, None] * relative_incidence

    confirmed = np.full((regions, 7 * len(weeks) - 6), np.nan)
    confirmed[:, ::7] = _negative_binomial(generator, expected, size=50).cumsum(axis=-1)
    return Dataset.from_arrays([f"R{row}" for row in range(regions)], "2010-07-10", confirmed)


def _as_dataset(confirmed: Array, recovered: Array | None) -> Dataset:
    names = [f"Region {row}" for row in range(len(confirmed))]
    return Dataset.from_arrays(names, START, confirmed, recovered)


def _daily_gamma(mean: float, sd: float) -> Array:
    """The probabilities of a delay of 0, 1, 2... days, from a gamma distribution rounded to whole days."""
    distribution = stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)
    cumulative = distribution.cdf(np.arange(_LONGEST_DELAY_DAYS + 1) - 0.5)
    return np.asarray(np.diff(cumulative) / cumulative[-1])


def _negative_binomial(generator: np.random.Generator, mean: Array, size: float) -> Array:
    return generator.negative_binomial(size, size / (size + mean)).astype(float)
