"""Changed samples end in a table or a refusal. `python -m benchmarks.fuzz` tries many more."""

import pytest

from benchmarks.fuzz import fuzz
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.views import view
from vsir_core.reading.formats.files import File
from vsir_core.reading.reader import read_periods


def periods_of(**texts):
    return read_periods([File(f"{stem}.csv", text.encode()) for stem, text in texts.items()], Choices())


def weekly(header, *rows):
    return "\n".join([header, *(f"2024-03-{day:02},{row}" for day in (3, 10, 17) for row in rows)])


def test_changed_samples_are_read_or_refused():
    outcomes = fuzz(range(60))
    assert [outcome for outcome in outcomes if outcome.problem] == []
    assert {outcome.ending for outcome in outcomes} == {"read", "refused"}


def test_a_disease_typed_in_two_cases_is_one():
    text = weekly("date,disease,district,new cases", "Cholera,Hills,2", "CHOLERA,Lakes,3", "Measles,Hills,1")
    periods = periods_of(cases=text)
    assert periods.disease_names == ["Cholera", "Measles"]
    assert view(periods, "Cholera").confirmed[:, -1].tolist() == [6, 9]


def test_a_file_that_names_no_disease_can_be_picked_beside_others():
    periods = periods_of(
        north=weekly("date,disease,new cases", "Cholera,2", "Measles,1"), south=weekly("date,new cases", "5")
    )
    assert view(periods, "(no disease)").confirmed[:, -1].tolist() == [15]


def test_what_rounding_left_of_zero_is_no_count(read):
    dataset = read("date,new cases\n2024-03-01,1e-300\n2024-03-02,31\n2024-03-03,12")
    assert dataset.confirmed.tolist() == [[0, 31, 43]]


@pytest.mark.parametrize("age", ["76", "7.6E+01"])
def test_an_age_with_an_exponent(age):
    rows = [f"{case},2024-03-0{1 + case % 3},{age}" for case in range(12)]
    periods = periods_of(cases="\n".join(["id,date of report,age", *rows]))
    assert [group.name for group in periods.groups] == ["", "65+"]
