"""What single headers, labels and cells say."""

from math import inf, nan

import numpy as np
import pytest

from vsir_core.reading.cells.meanings import meaning
from vsir_core.reading.cells.numbers import read_numbers, scale_in_header
from vsir_core.reading.cells.strata import age_range, find_stratum, sex_named


def read(*words, whole=True):
    return read_numbers(np.array(words, dtype=object), None, ",", whole)


@pytest.mark.parametrize(
    ("measure", "headers"),
    [
        ("share", ["positivity rate", "rate (%)", "pct_visits", "阳性率"]),
        ("level", ["cases per 100k", "positives per 100,000", "Inzidenz", "viral load", "gc/L"]),
        (None, ["cases", "rate_lower", "rate_se", "reporting rate", "% change", "death rate", "vaccination rate"]),
        (None, ["rate 7-day average", "tests per 1000", "humidity (%)"]),
    ],
)
def test_measures(measure, headers):
    assert [meaning(header).measure for header in headers] == [measure] * len(headers)


@pytest.mark.parametrize("header", ["Number of reporting sites", "n_sites", "Unnamed: 0", "S/N", "#", "expected cases"])
def test_columns_that_are_never_cases(header):
    said = meaning(header)
    assert not (said.role or said.is_generic or said.may_be_cases)


@pytest.mark.parametrize(
    "header", ["cases reported", "tested positive", "index cases", "Lower Saxony cases", "cases at sites", "casos_SE"]
)
def test_cases_stay_cases(header):
    assert meaning(header).role == "confirmed"


def test_a_population_may_name_its_unit():
    assert meaning("population (million)").role == "population"


def test_denominators():
    assert all(meaning(header).is_denominator for header in ["Total specimens", "patients seen", "out_of", "tests"])
    assert not any(meaning(header).is_denominator for header in ["positive tests", "negative tests", "% of visits"])


@pytest.mark.parametrize(
    ("years", "labels"),
    [
        ((0, 5), ["0-4", "00..04", "A00-A04", "<5", "under 5", "0_4", "0-59 months", "0～4歳", "de 0 a 4 años"]),
        ((65, inf), ["65+", "≥65", "65 years and over", "65_plus"]),
        ((5, 15), ["5 to 14 years"]),
        ((0, 1), ["0-11 months", "<1 year"]),
        ((5, 10), ["05-Sep", "9-May"]),
        ((0, inf), ["00+"]),
        (None, ["12", "2020-21", "9-5", "23-Mar", "North", ""]),
    ],
)
def test_age_bands(years, labels):
    assert [age_range(label) for label in labels] == [years] * len(labels)


def test_sexes():
    assert [sex_named(label) for label in ["F", "W", "hombres", "男", "Malawi"]] == ["F", "F", "M", "M", None]


@pytest.mark.parametrize(
    ("header", "stratum"),
    [
        ("cases_0_4", "0_4"),
        ("Malaria <5 cases", "<5"),
        ("Male cases", "Male"),
        ("AGE 25-49", "AGE 25-49"),
        ("Cases female, 65+", "female, 65+"),
        ("covid_19_20_29", "20_29"),
    ],
)
def test_strata_within_headers(header, stratum):
    assert header[slice(*find_stratum(header))] == stratum


@pytest.mark.parametrize(
    "header",
    ["COVID-19", "COVID-19 7-day", "per 100 000", "2019-20", "2020-03-04", "1/2/20", "weeks 1-4", "Isle of Man"],
)
def test_other_numbers_are_no_strata(header):
    assert find_stratum(header) is None


def test_cells_without_a_value():
    numbers = read("3", "", "-", "*", "-99", "#N/A", "=SUM(A1:A3)")
    np.testing.assert_array_equal(numbers.values, [3, nan, nan, nan, nan, nan, nan])
    assert np.flatnonzero(numbers.is_mark).tolist() == [2, 3, 4]
    assert np.flatnonzero(numbers.is_text).tolist() == [5, 6]


def test_withheld_values_take_the_middle_of_their_range():
    numbers = read("<5", "≤4", "1-4", "< 10", "7")
    assert numbers.values.tolist() == [2, 2, 2, 5, 7]
    assert numbers.withheld.tolist() == [True, True, True, True, False]
    assert read("<0.1", whole=False).values.tolist() == [0.05]


def test_corrections_are_no_codes():
    np.testing.assert_array_equal(read("-99", "-3", "-999").values, [-99, -3, nan])
    assert read("-1", "4").values.tolist() == [-1, 4]
    assert read("-1", "4.5", whole=False).is_mark.tolist() == [True, False]


def test_shares_and_levels_have_decimals():
    assert read("1.234", "7").values.tolist() == [1234, 7]
    assert read("1.234", "7", whole=False).values.tolist() == [1.234, 7]
    percent = read("12.5%", "3")
    assert (percent.values.tolist(), percent.is_percent.tolist()) == ([12.5, 3], [True, False])


@pytest.mark.parametrize(
    ("scale", "headers"),
    [
        (1e3, ["population (thousands)", "pop_000", "in 1,000s", "población (miles)"]),
        (1e4, ["pop_in_10k", "人口(万)"]),
        (1e6, ["Population, millions"]),
        (1, ["population", "pop_2000", "cases per 1,000"]),
    ],
)
def test_scales(scale, headers):
    assert [scale_in_header(header) for header in headers] == [scale] * len(headers)
