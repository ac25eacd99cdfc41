"""The built-in `routine`: six years of weekly notifications in an invented country. All of it is simulated.

Each district's cases are negative binomial around a seasonal curve whose timing and height change from year to year.
A few outbreaks are added, three of them in the last weeks. The rates are made up, and are no estimates.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array
from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.notes import Note
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.subjects import EVERYONE, Group, Measure, Place, PlaceKind
from vsir_core.datasets.units import Unit
from vsir_core.diseases import preset_named

NAME = "routine (simulated)"
_SOURCE = "Simulated by vsir. The places and the counts are invented"
_SEED = 2025
_LAST_DAY = date(2025, 11, 30)
_WEEKS = 313
_PEOPLE_A_RATE = 100_000
# A count's variance is mean + mean² / size.
_NEGATIVE_BINOMIAL_SIZE = 40
_SEASON_SHIFT_SD_WEEKS = 2.0
_SEASON_HEIGHT_LOG_SD = 0.2
_DISTRICT_RATE_LOG_SD = 0.2

# The thousands of people in each district of each province.
_PROVINCES = {
    "Northland": {"Ashby": 310, "Birchwood": 140, "Coldharbour": 220, "Dunmere": 90},
    "Midvale": {"Elmstead": 620, "Fenwick": 260, "Greyford": 180, "Hollin": 120},
    "Southshore": {"Ivybay": 450, "Juniper": 200, "Kestrel": 150, "Larkhaven": 110},
}
_SHARE_OF_PEOPLE_BY_AGE = {"0-4": 0.06, "5-14": 0.12, "15-64": 0.64, "65+": 0.18}


@dataclass(frozen=True)
class _Disease:
    name: str
    lowest_rate: float  # cases a week for each 100,000 people, out of season
    seasonal_rate: float  # what the season adds at its peak
    peak_week: int  # of the year
    season_sd_weeks: float
    cases_by_age: tuple[float, ...]  # shares


@dataclass(frozen=True)
class Outbreak:
    """Cases that are added to the usual ones.

    Attributes
    ----------
    disease, districts
        Where it happens.
    last_day
        That of its last week.
    weekly_cases
        The mean number that it adds to each of those districts, week by week.
    """

    disease: str
    districts: tuple[str, ...]
    last_day: date
    weekly_cases: tuple[int, ...]


_DISEASES = (
    _Disease("Influenza", 0.6, 55, 5, 4.5, (0.15, 0.25, 0.42, 0.18)),
    _Disease("RSV", 0.3, 16, 1, 5.0, (0.62, 0.08, 0.10, 0.20)),
    _Disease("Norovirus", 2.5, 7, 8, 7.0, (0.25, 0.10, 0.30, 0.35)),
    _Disease("Salmonellosis", 0.8, 1.6, 33, 7.0, (0.20, 0.17, 0.50, 0.13)),
    _Disease("Pertussis", 0.9, 0.3, 36, 9.0, (0.25, 0.35, 0.34, 0.06)),
    _Disease("Hepatitis A", 0.08, 0.0, 1, 1.0, (0.08, 0.27, 0.57, 0.08)),
    _Disease("Measles", 0.002, 0.0, 1, 1.0, (0.45, 0.35, 0.19, 0.01)),
)
OUTBREAKS = (
    Outbreak("Salmonellosis", ("Elmstead",), date(2021, 5, 23), (14, 42, 25, 8)),
    Outbreak("Hepatitis A", ("Ivybay",), date(2023, 3, 12), (3, 6, 9, 11, 8, 6, 4, 2)),
    Outbreak("Measles", ("Greyford",), date(2023, 6, 11), (2, 4, 7, 9, 5, 2)),
    Outbreak("Norovirus", ("Kestrel",), date(2024, 7, 21), (35, 48, 12)),
    Outbreak("Pertussis", tuple(_PROVINCES["Southshore"]), _LAST_DAY, (2, 3, 5, 7, 9, 10, 11, 11, 12, 12)),
    Outbreak("Measles", ("Ashby",), _LAST_DAY, (2, 5, 11, 22)),
    Outbreak("Salmonellosis", ("Fenwick",), _LAST_DAY, (24,)),
)


def simulate_routine() -> Periods:
    """Simulate the table. The same numbers come out every time.

    Returns
    -------
    Periods
        Weekly counts of seven diseases in twelve districts and their three provinces, for everyone and by age.
    """
    generator = np.random.default_rng(_SEED)
    ends = _LAST_DAY.toordinal() - DAYS_PER_WEEK * np.arange(_WEEKS)[::-1]
    places = _places()
    districts = [place.name for place in places if place.kind is PlaceKind.REPORTED]
    people = 1000.0 * np.array([thousands for province in _PROVINCES.values() for thousands in province.values()])
    groups = (EVERYONE, *(Group((("age", band),)) for band in _SHARE_OF_PEOPLE_BY_AGE))

    diseases = []
    for disease in _DISEASES:
        mean_cases = _usual_cases(disease, people, ends, generator) + _outbreak_cases(disease, districts, ends)
        size = _NEGATIVE_BINOMIAL_SIZE
        cases = generator.negative_binomial(size, size / (size + mean_cases))
        by_age = generator.multinomial(cases, disease.cases_by_age).transpose(0, 2, 1)
        values = _with_sums(by_age, places)
        place, group = np.indices(values.shape[:2]).reshape(2, -1)
        diseases.append(
            DiseaseSeries(
                name=disease.name,
                measure=Measure.COUNT,
                unit=Unit.WEEK,
                ends=ends,
                place=place,
                group=group,
                values=values.reshape(-1, _WEEKS),
                preset=preset_named(disease.name),
                header="cases",
            )
        )
    return Periods(
        name=NAME,
        diseases=tuple(diseases),
        places=places,
        levels=("province", "district"),
        groups=groups,
        population=_with_sums(np.outer(people, list(_SHARE_OF_PEOPLE_BY_AGE.values())), places),
        notes=(Note(None, "reading", "These counts are simulated, and the places are invented."),),
        source=_SOURCE,
    )


def _places() -> tuple[Place, ...]:
    """The districts, and then the provinces."""
    first_province = sum(len(districts) for districts in _PROVINCES.values())
    places = []
    for parent, districts in enumerate(_PROVINCES.values(), start=first_province):
        places += [Place(district, district, parent, level=1) for district in districts]
    places += [Place(province, province, kind=PlaceKind.SUMMED) for province in _PROVINCES]
    return tuple(places)


def _usual_cases(disease: _Disease, people: Array, ends: np.ndarray, generator: np.random.Generator) -> Array:
    """The mean without outbreaks, shaped (districts, weeks)."""
    rate = np.full(_WEEKS, disease.lowest_rate)
    for year in range(date.fromordinal(ends[0]).year, _LAST_DAY.year + 2):
        usual_peak = date.fromisocalendar(year, disease.peak_week, DAYS_PER_WEEK).toordinal()
        weeks_from_peak = (ends - usual_peak) / DAYS_PER_WEEK - generator.normal(0, _SEASON_SHIFT_SD_WEEKS)
        height = disease.seasonal_rate * generator.lognormal(0, _SEASON_HEIGHT_LOG_SD)
        rate += height * np.exp(-0.5 * (weeks_from_peak / disease.season_sd_weeks) ** 2)
    district_factor = generator.lognormal(0, _DISTRICT_RATE_LOG_SD, len(people))
    return np.outer(district_factor * people / _PEOPLE_A_RATE, rate)


def _outbreak_cases(disease: _Disease, districts: list[str], ends: np.ndarray) -> Array:
    added = np.zeros((len(districts), _WEEKS))
    for outbreak in OUTBREAKS:
        if outbreak.disease == disease.name:
            stop = int(np.searchsorted(ends, outbreak.last_day.toordinal())) + 1
            rows = [districts.index(district) for district in outbreak.districts]
            added[rows, stop - len(outbreak.weekly_cases) : stop] += outbreak.weekly_cases
    return added


def _with_sums(by_district_and_age: np.ndarray, places: tuple[Place, ...]) -> Array:
    """Put everyone before the ages, and the provinces after the districts."""
    everyone = by_district_and_age.sum(axis=1, keepdims=True)
    districts = np.concatenate([everyone, by_district_and_age], axis=1).astype(float)
    parent = np.array([place.parent for place in places[: len(districts)]])
    provinces = [districts[parent == index].sum(axis=0) for index in range(len(districts), len(places))]
    return np.concatenate([districts, provinces])
