"""Weeks and months. Expected days are from the CDC's MMWR calendars and Python's ISO calendar."""

from datetime import date

import numpy as np
import pytest

import vsir_core as vsir

COUNTS = [5, 7, 9]


def column(header, *words):
    return "\n".join([f"{header},new cases", *(f"{word},{count}" for word, count in zip(words, COUNTS, strict=True))])


def reports(dataset):
    return [str(dataset.date_of(day)) for day in np.flatnonzero(np.isfinite(dataset.confirmed[0]))]


def notes(dataset):
    return " ".join(map(str, dataset.notes))


SATURDAYS = ["2024-01-13", "2024-01-20", "2024-01-27"]
SUNDAYS = ["2024-01-14", "2024-01-21", "2024-01-28"]
MONTH_ENDS = ["2024-01-31", "2024-02-29", "2024-03-31"]
FORMS = [
    (column("week", "202402", "202403", "202404"), {}, SUNDAYS),
    (column("week", "202402", "202403", "202404"), {"weeks": "mmwr"}, SATURDAYS),
    (column("SE", "202402", "202403", "202404"), {}, SATURDAYS),
    (column("MMWR week", "2024-02", "2024-03", "2024-04"), {}, SATURDAYS),
    (column("ISO epi week", "2024-W02", "2024-W03", "2024-W04"), {}, SUNDAYS),
    (column("ano,semana", "2024,SE 02", "2024,SE 03", "2024,SE 04"), {}, SATURDAYS),
    (column("week", "2", "3", "4"), {"year": 2024}, SUNDAYS),
    ("Measles 2024\n" + column("KW", "2", "3", "4"), {}, SUNDAYS),
    (column("week", "52", "1", "2"), {"year": 2023}, ["2023-12-31", "2024-01-07", "2024-01-14"]),
    (column("year,week", "2014,52", "2014,53", "2015,1"), {}, ["2014-12-27", "2015-01-03", "2015-01-10"]),
    (column("week", "2024-01-08", "2024-01-15", "2024-01-22"), {}, SUNDAYS),
    (column("epi week", "2024-01-07", "2024-01-14", "2024-01-21"), {}, SATURDAYS),
    (column("date", "2024-01-07", "2024-01-14", "2024-01-21"), {"dated": "start"}, SATURDAYS),
    (column("week", *SUNDAYS), {}, SUNDAYS),
    (column("van,t/m", "2024-01-08,2024-01-14", "2024-01-15,2024-01-21", "2024-01-22,2024-01-28"), {}, SUNDAYS),
    (column("period", "7-13 Jan 2024", "14-20 Jan 2024", "21-27 Jan 2024"), {}, SATURDAYS),
    (column("period", '"Jan 7 - 13, 2024"', '"Jan 14 - 20, 2024"', '"Jan 21 - 27, 2024"'), {}, SATURDAYS),
    (column("week", "08.01.-14.01.2024", "15.01.-21.01.2024", "22.01.-28.01.2024"), {}, SUNDAYS),
    (column("week", "2024-01-08/2024-01-14", "2024-01-15/2024-01-21", "2024-01-22/2024-01-28"), {}, SUNDAYS),
    (column("month", "2024-01", "2024-02", "2024-03"), {}, MONTH_ENDS),
    (column("month", "202401", "202402", "202403"), {}, MONTH_ENDS),
    (column("month", "Jan-24", "Feb-24", "Mar-24"), {}, MONTH_ENDS),
    (column("when", "January 2024", "February 2024", "March 2024"), {}, MONTH_ENDS),
    (column("year,month", "2024,enero", "2024,febrero", "2024,marzo"), {}, MONTH_ENDS),
    (column("year,month", "2024,1", "2024,2", "2024,3"), {}, MONTH_ENDS),
    (column("date", "2024-01-01", "2024-02-01", "2024-03-01"), {}, MONTH_ENDS),
    ("region,SE 02,SE 03,SE 04,Total\nA,5,7,9,21", {"year": 2024, "counts": "new"}, SATURDAYS),
]


@pytest.mark.parametrize(("text", "choices", "days"), FORMS, ids=[text.replace("\n", " ")[:40] for text, *_ in FORMS])
def test_a_period_is_dated_on_its_last_day_and_says_so(read, text, choices, days):
    dataset = read(text, **choices)
    assert (reports(dataset), dataset.confirmed[0, -1]) == (days, 21)
    assert "last" in notes(dataset)


@pytest.mark.parametrize(
    "words", [("30 Dec", "31 Dec", "1 Jan"), ("12月30日", "12月31日", "1月1日"), ("30.12.", "31.12.", "1.1.")]
)
def test_days_without_a_year(read, words):
    with pytest.raises(vsir.InputError, match=r"lack a year.*--year YEAR"):
        read(column("date", *words))
    dataset = read(column("date", *words), year=2023)
    assert (dataset.start, dataset.end) == (date(2023, 12, 30), date(2024, 1, 1))


def test_only_an_unnamed_week_system_is_in_doubt(read):
    assert "--weeks mmwr" in notes(read(column("week", "2024-02", "2024-03", "2024-04")))
    assert "--weeks" not in notes(read(column("ISO week", "2024-02", "2024-03", "2024-04")))


@pytest.mark.parametrize("method", ["vsir", "renewal", "trend", "spline"])
def test_monthly_counts_get_a_reason_instead_of_r(read, method):
    dataset = read("month,new cases\n" + "\n".join(f"2023-{month:02},{100 * month}" for month in range(1, 13)))
    status = vsir.estimate(dataset, method=method).status().iloc[0]
    assert np.isnan(status.r) and status.verdict == "growing"
    assert "monthly" in status.reason and "monthly" in vsir.forecast(dataset).reasons["cases"]
