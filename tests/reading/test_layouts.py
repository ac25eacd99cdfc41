"""Periods in headers, sides and titles, and dates that are wrong. Expected days are from calendars."""

import io
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from epiweeks import Week

from vsir_core.datasets.choices import Choices
from vsir_core.errors import InputError
from vsir_core.reading.cells.numbered_periods import MONDAY, SUNDAY, WEEK, Numbered, last_days
from vsir_core.reading.detected import Detected
from vsir_core.reading.formats.files import File
from vsir_core.reading.formats.grids import grids_in
from vsir_core.reading.layouts.titles import period_named_in
from vsir_core.reading.tables import read_tables


def sheet_of(content, name="cases.csv", **choices):
    file = File(name, content.encode() if isinstance(content, str) else content)
    (sheet,) = read_tables(file, grids_in(file, None), Choices(**choices), Detected(), among_others=False)
    return sheet


def values(sheet, role="confirmed"):
    """Each value by its day, added over places, groups and diseases."""
    sums = {}
    for records in sheet.of_role(role):
        for day, value in zip(records.day, records.value, strict=True):
            key = str(date.fromordinal(int(day)))
            sums[key] = sums.get(key, 0) + value
    return sums


def notes(sheet):
    return " ".join(note.text for note in sheet.notes)


@pytest.mark.parametrize(("system", "first_weekday"), [("iso", MONDAY), ("cdc", SUNDAY)])
def test_weeks_agree_with_epiweeks(system, first_weekday):
    weeks = [Week.fromdate(date(1999, 1, 1) + timedelta(days), system) for days in range(0, 11_000, 7)]
    days = last_days([Numbered(WEEK, week.year, week.week) for week in weeks], WEEK, first_weekday)
    assert days.tolist() == [week.enddate().toordinal() for week in weeks]


@pytest.mark.parametrize(
    ("header", "words", "days"),
    [
        ("Period", "2025W3|2025W4", "2025-01-19 2025-01-26"),
        ("Period", "2025SunW3|2025SunW4", "2025-01-18 2025-01-25"),
        ("Period", "2025WedW1|2025WedW2", "2025-01-07 2025-01-14"),
        ("pe", "202402|202403", "2024-02-29 2024-03-31"),
        ("Period", "202412|202413", "2024-03-24 2024-03-31"),
        ("pe", "20240315|20240316", "2024-03-15 2024-03-16"),
        ("Period", "W3 2025|W4 2025", "2025-01-19 2025-01-26"),
        ("Period", "Week 3 2025-01-13 - 2025-01-19|Week 4 2025-01-20 - 2025-01-26", "2025-01-19 2025-01-26"),
        ("Date", "Dec-98|Jan-99", "1998-12-31 1999-01-31"),
        ("year,date", "2020,Jan-15|2020,Jan-16", "2020-01-15 2020-01-16"),
        ("year,week", "2024,2024-W52|2024,2025-W01", "2024-12-29 2025-01-05"),
        ("year,month", "2015,Jan-15|2015,Feb-15", "2015-01-31 2015-02-28"),
        ("season,week", "2023/24,52|2023/24,1|2024/25,36", "2023-12-31 2024-01-07 2024-09-08"),
        ("season,week", "2023-2024,1|2023-2024,40", "2024-01-07 2023-10-08"),
        ("year,week of year", "2024,1|2024,2", "2024-01-07 2024-01-14"),
    ],
)
def test_periods_down_a_column(header, words, days):
    text = "\n".join([f"{header},cases", *(f"{word},5" for word in words.split("|"))])
    assert list(values(sheet_of(text))) == days.split()


@pytest.mark.parametrize(
    "text", ["Period,Value\n2024Q1,5\n2024Q2,7", "Year,Cases\n2023,5\n2024,7", "District,2023,2024\nA,5,7\nB,1,9"]
)
def test_quarters_and_years_are_refused_with_advice(text):
    with pytest.raises(InputError, match="by day, week or month"):
        sheet_of(text)


def test_a_week_53_that_no_standard_has_adds_to_week_52(read):
    dataset = read("year,week,new cases\n2021,51,5\n2021,52,7\n2021,53,3\n2022,1,9")
    assert dataset.confirmed[0, ::7].tolist() == [5, 15, 24]
    assert "week 53" in " ".join(map(str, dataset.notes))


WEEKS = {"2023-12-24": 11, "2023-12-31": 22, "2024-01-07": 33, "2024-01-14": 44}
MONTHS = {"2023-01-31": 5, "2023-02-28": 7, "2023-03-31": 2, "2024-01-31": 9, "2024-02-29": 4}
PIVOTS = {
    "years over weeks": (
        ",2023,,2024,,Total\nDistrict,51,52,1,2,\nA,1,2,3,4,10\nB,10,20,30,40,100\nTotal,11,22,33,44,110",
        WEEKS,
    ),
    "side in the top row": ("District,2023,2023,2024,2024\n,W51,W52,W1,W2\nA,1,2,3,4\nB,10,20,30,40", WEEKS),
    "three rows": (
        "District,2023,,,,2024,,,,Total,\n,W51,,W52,,W1,,W2,,,\n,"
        + ",".join(["Cases,Deaths"] * 5)
        + "\nA,1,0,2,0,3,1,4,0,10,1\nB,10,0,20,1,30,0,40,0,100,1",
        WEEKS,
    ),
    "over ages": (
        ",2023-W51,,2023-W52,,2024-W01,,2024-W02,\nDistrict,"
        + ",".join(["<5,5+"] * 4)
        + "\nA,1,10,2,20,3,30,4,40\nB"
        + ",0" * 8,
        WEEKS,
    ),
    "a caption": ("Disease,Year and week\n,202351,202352,202401,202402\nMeasles,1,2,3,4\nMumps,10,20,30,40", WEEKS),
    "within headers": (
        "District,Malaria W51 2023,Malaria W52 2023,Malaria W1 2024,Malaria W2 2024\nA,1,2,3,4\nB,10,20,30,40",
        WEEKS,
    ),
    "weeks down": ("Week,2023,2024\n1,,33\n2,,44\n51,11,\n52,22,\n53,,\nTotal,33,77", WEEKS),
    "seasons across": ("Week,2022/23,2023/24\n51,,11\n52,,22\n1,,33\n2,,44", WEEKS),
    "months down": (",2023,2024,Total\nJan,5,9,14\nFeb,7,4,11\nMar,2,,2", MONTHS),
    "years down": ("Year,Jan,Feb,Mar,Total\n2023,5,7,2,14\n2024,9,4,,13\nTotal,14,11,2,27", MONTHS),
    "years down, numbers across": ("Year/Month,1,2,3\n2023,5,7,2\n2024,9,4,", MONTHS),
    "diseases over cases": (
        ",Malaria,,Cholera,\nWeek,Cases,Deaths,Cases,Deaths\n2023-W51,1,0,10,0\n2023-W52,2,0,20,1"
        "\n2024-W01,3,0,30,0\n2024-W02,4,1,40,0",
        WEEKS,
    ),
    "a bulletin": (
        "Ministry of Health,,\nWeekly cases by district,Issued by the district office,"
        "\nWeek 52 of 2023,,\n,,\nName,Dengue,Cholera\nA,2,5\nB,9,6",
        {"2023-12-31": 22},
    ),
}


@pytest.mark.parametrize(("text", "expected"), PIVOTS.values(), ids=PIVOTS)
def test_every_layout_gives_the_same_periods(text, expected):
    assert values(sheet_of(text)) == expected


@pytest.mark.parametrize(
    ("text", "period"),
    [
        ("Bulletin 12, epidemiological week 31, 2025. Published 5 August 2025", "week 31 of 2025"),
        ("idsr_2025W07", "week 7 of 2025"),
        ("Semana epidemiológica N° 9 - 2024", "week 9 of 2024"),
        ("Cases, 28 July to 3 August 2025", "28 july to 3 august 2025"),
        ("report-march-2024", "march 2024"),
        ("sitrep-2025-08-03", "2025-08-03"),
        ("Cases in weeks 1-31 of 2025", ""),
        ("Week 31 compared with week 30, 2025", ""),
        ("January to March 2024", ""),
        ("Table S1, 2024", ""),
    ],
)
def test_the_period_of_a_title(text, period):
    assert period_named_in(text, text) == period


def test_a_cell_of_a_pivot_is_named_as_it_stands():
    content = io.BytesIO()
    rows = [["District", "2024-W01", "2024-W02", "2024-W03"], ["A", 1, 2, 3], ["B", 4, "see note", 6]]
    pd.DataFrame(rows).to_excel(content, header=False, index=False)
    assert 'row 3, column "2024-W02" (C3) holds "see note"' in notes(sheet_of(content.getvalue(), "cases.xlsx"))


@pytest.mark.parametrize("word", ["2024-02-30", "2042-03-11", "next day"])
def test_one_odd_date_in_a_table_is_set_aside_and_several_are_refused(word):
    rows = [f"2024-03-{day:02},5" for day in range(1, 31)]
    rows[10] = f"{word},5"
    sheet = sheet_of("\n".join(["date,new cases", *rows]))
    assert len(values(sheet)) == 29
    assert [aside.rows for aside in sheet.set_aside] == [(12,)]
    assert f'row 12 ("{word}"' in notes(sheet)
    rows[12] = rows[10]
    with pytest.raises(InputError, match="row 12"):
        sheet_of("\n".join(["date,new cases", *rows]))


def listed(*odd_dates):
    onsets = [*(f"2025-03-{1 + case % 28:02}" for case in range(60)), *odd_dates]
    return "\n".join(["case_id,onset date,age", *(f"C{row},{onset},{row % 50}" for row, onset in enumerate(onsets))])


def test_a_list_loses_only_its_wrong_dates():
    sheet = sheet_of(listed("2025-10-16", "ask Ann", "2024-12-01", "45730", "13/03/2025", "5 March 2025"))
    days = values(sheet)
    assert (min(days), max(days), sum(days.values())) == ("2024-12-01", "2025-03-28", 64)
    assert "row 62 (2025-10-16)" in notes(sheet) and "row 63" in notes(sheet) and "Ann" not in notes(sheet)


def test_a_late_case_is_kept_if_its_report_agrees():
    rows = [f"{row},{row.split(',')[1]}" for row in listed("2025-08-16").split("\n")[1:]]
    assert max(values(sheet_of("\n".join(["case_id,onset date,age,report date", *rows])))) == "2025-08-16"


ROWS = np.arange(60)
DAYS = [f"2025-03-{1 + row // 3:02}" for row in ROWS]


@pytest.mark.parametrize(
    ("columns", "is_list"),
    [
        ({"case_id": ROWS + 100, "age": ROWS * 7 % 80, "Ct value": 20 + ROWS % 9, "result": ROWS % 7 * 1.5}, True),
        ({"patient id": ROWS // 2, "sex": ["F", "M"] * 30, "disease": ["Measles", "Mumps", "Mumps"] * 20}, True),
        ({"": ROWS, "age group": ["0-4", "5-14", "15+"] * 20, "Dengue": ROWS * 7 % 11}, False),
        ({"id": ROWS, "age group": ["0-4", "5-14", "15+"] * 20, "percent positive": ROWS % 7 * 1.5}, False),
        ({"disease": ["Measles", "Mumps", "Rabies"] * 20, "Value": 1}, False),
        ({"district": ["A", "B", "C"] * 20, "age 0-4": ROWS % 7, "age 5+": ROWS % 11}, False),
    ],
    ids=range(6),
)
def test_lists_are_told_from_tables(columns, is_list):
    assert sheet_of(pd.DataFrame({"date": DAYS, **columns}).to_csv(index=False)).is_line_list == is_list
