"""Weeks and months in words that the reader knows only in part."""

import pytest

import vsir_core as vsir

SWAHILI = "Januari,Februari,Machi,Aprili,Mei,Juni,Julai,Agosti,Septemba,Oktoba,Novemba,Desemba"


@pytest.fixture
def read(tmp_path):
    def periods_of(text):
        (tmp_path / "cases.csv").write_text(text, encoding="utf-8")
        return vsir.load_periods(tmp_path / "cases.csv")

    return periods_of


def test_unknown_months_are_read_by_their_place_among_known_ones(read):
    counts = [9, 4, 7, 3, 8, 5, 6, 2, 9, 1, 4, 3]
    row = ",".join(map(str, counts))
    periods = read(f"Cases in 2024\ndistrict,{SWAHILI}\nAshby,{row}\nBrill,{row}\n")
    ashby = periods.to_df().query("region == 'Ashby'")
    assert dict(zip(ashby.start.dt.month, ashby.value, strict=True)) == dict(enumerate(counts, start=1))
    assert '"Machi" as March' in " ".join(map(str, periods.notes))


def test_a_word_after_the_last_month_is_no_month(read):
    periods = read("Cases in 2024\ndistrict,Jan,Feb,Mar,Target\nAshby,9,4,7,50\nBrill,3,8,5,50\n")
    assert str(periods.end) == "2024-03-31"


@pytest.mark.parametrize(
    ("text", "end"),
    [
        ("area,time,cases\nAshby,Vuosi 2024 Viikko 40,9\nAshby,Vuosi 2024 Viikko 41,4\n", "2024-10-13"),
        ("2025年02週(01月06日～01月12日)\ndistrict,new cases\nAshby,9\nBrill,4\n", "2025-01-12"),
        ("From FluView\nREGION,YEAR,WEEK,cases\nAshby,2024,40,9\nAshby,2024,41,4\n", "2024-10-12"),
    ],
)
def test_the_last_week_ends_on_the_right_day(read, text, end):
    assert str(read(text).end) == end


def test_years_over_a_second_header_row_are_refused_as_too_long(read):
    with pytest.raises(vsir.InputError, match="longer than a month"):
        read("State,2022,,2023,\n,Cases,Deaths,Cases,Deaths\nAshby,90,1,40,0\nBrill,30,0,80,2\n")


def test_years_across_and_weeks_down_need_no_known_word(read):
    rows = "".join(f"{week},{week % 7 + 10},{week % 5 + 20},{week % 3 + 30}\n" for week in range(1, 53))
    table = read("Tuần,2022,2023,2024\n" + rows).to_df()
    assert table.set_index("end").value["2023-01-15"] == 22


def test_years_under_an_unknown_header_date_the_weeks_beside_them(read):
    rows = "".join(f"2021,{week},{week % 3 + 10}\n" for week in range(1, 9))
    assert str(read("År,Vecka,new cases\n" + rows).end) == "2021-02-28"


def test_a_total_before_the_periods_is_known_by_its_values(read):
    periods = read("disease,계,2025-W01,2025-W02,2025-W03\nMumps,20,9,4,7\nMeasles,16,3,8,5\n")
    assert periods.to_df().query("disease == 'Mumps'").value.tolist() == [9, 4, 7]


def test_a_header_that_could_be_a_month_does_not_hide_the_header_row(read):
    assert read("DT_X,Febre,casos novos\n2024-03-01,sim,9\n2024-03-02,sim,4\n").to_df().value.tolist() == [9, 4]
