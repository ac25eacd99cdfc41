"""One table, written in many layouts, reads back as the same periods. The right sums are made with pandas."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vsir_core as vsir
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.questions import QuestionError
from vsir_core.datasets.views import view
from vsir_core.reading.formats.files import File
from vsir_core.reading.reader import read_periods

DISEASES = ["Measles", "Cholera", "Dengue"]
DISTRICTS = [("Norland", "Central"), ("Norland", "Ashby"), ("Sudland", "Central"), ("Sudland", "Brill")]
AGES = ["0-4", "5-14", "15+"]
PLACE = ["province", "district"]


def periods_in(content, name="cases.csv", **choices):
    content = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
    return read_periods([File(name, content.encode() if isinstance(content, str) else content)], Choices(**choices))


def notes(periods):
    return " ".join(map(str, periods.notes))


def truth(seed=0, monthly=False):
    ends = pd.date_range("2024-01-28", periods=9, freq="ME" if monthly else "W-SUN")
    rows = [(disease, *place, age, end) for disease in DISEASES for place in DISTRICTS for age in AGES for end in ends]
    table = pd.DataFrame(rows, columns=["disease", *PLACE, "age", "end"])
    return table.assign(cases=np.random.default_rng(seed).poisson(4, len(table)))


def with_age_totals(table):
    totals = table.groupby([column for column in table if column not in ("age", "cases")], as_index=False).cases.sum()
    return pd.concat([table, totals.assign(age="All ages")])


def with_province_totals(table):
    keys = [column for column in table if column not in ("district", "cases")]
    return pd.concat([table, table.groupby(keys, as_index=False).cases.sum().assign(district="Total")])


def across(table, *columns, header="{}"):
    side = [column for column in table if column not in (*columns, "cases")]
    wide = table.pivot(index=side, columns=list(columns), values="cases")
    wide.columns = [header.format(*np.atleast_1d(labels)) for labels in wide.columns]
    return wide.reset_index()


def one_sheet_a_disease(table):
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="xlsxwriter") as workbook:
        for disease, rows in table.groupby("disease"):
            rows.drop(columns="disease").to_excel(workbook, sheet_name=disease, index=False)
    return content.getvalue()


def one_file_a_disease(table):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for disease, rows in table.groupby("disease"):
            archive.writestr(f"{disease}.csv", rows.drop(columns="disease").to_csv(index=False))
    return content.getvalue()


LAYOUTS = {
    "long": lambda table, period: table,
    "zeros left out": lambda table, period: table[table.cases > 0],
    "diseases in headers": lambda table, period: across(table, "disease", header="{} cases"),
    "ages in headers": lambda table, period: across(table, "age", header="cases {}"),
    "both in headers": lambda table, period: across(table, "disease", "age", header="{} {}"),
    "periods in headers": lambda table, period: across(table, period),
    "indicators in rows": lambda table, period: pd.concat(
        [table.assign(indicator="cases"), table.assign(indicator="deaths", cases=table.cases // 4)]
    ).rename(columns={"cases": "value"}),
    "sheets": lambda table, period: one_sheet_a_disease(table),
    "zip": lambda table, period: one_file_a_disease(table),
}
PERIOD_FORMS = [("week", "%G-W%V"), ("Period", "%GW%V"), ("week ending", "%F"), ("month", "%Y-%m"), ("Period", "%Y%m")]


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(st.integers(0, 99), st.sampled_from(list(LAYOUTS)), st.sampled_from(PERIOD_FORMS), st.booleans(), st.booleans())
def test_any_layout_reads_back_as_the_same_periods(seed, layout, period_form, has_age_totals, has_province_totals):
    period, date_format = period_form
    expected = truth(seed, monthly="%m" in date_format)
    table = expected.assign(**{period: expected.end.dt.strftime(date_format)}).drop(columns="end")
    table = with_age_totals(table) if has_age_totals and "in headers" not in layout else table
    table = with_province_totals(table) if has_province_totals else table
    content = LAYOUTS[layout](table.sample(frac=1, random_state=seed), period)

    read = periods_in(content, "counts.zip" if layout == "zip" else "counts").to_df()
    values = read.set_index(["disease", "within", "region", "group", "end"]).value.to_dict()
    everyone = expected.assign(age="")
    provinces = [table.assign(district=table.province, province="") for table in (expected, everyone)]
    sums = pd.concat([expected, everyone, *provinces]).groupby(["disease", *PLACE, "age", "end"]).cases.sum()
    assert values == sums.to_dict()


@pytest.fixture(scope="module")
def periods():
    return periods_in(truth().rename(columns={"end": "week ending"}))


@pytest.mark.parametrize(
    ("choices", "regions", "rows"),
    [
        ({}, ("Central, Norland", "Ashby", "Central, Sudland", "Brill"), "cases >= 0"),
        ({"places": "province"}, ("Norland", "Sudland"), "cases >= 0"),
        (
            {"within": "sudland", "group": "5-14"},
            ("Central, Sudland", "Brill"),
            "province == 'Sudland' & age == '5-14'",
        ),
    ],
)
def test_a_view_is_one_disease_one_group_and_one_level(periods, choices, regions, rows):
    dataset = view(periods, "cholera", **choices)
    assert (dataset.regions, dataset.disease) == (regions, "cholera")
    assert dataset.confirmed[:, -1].sum() == truth().query("disease == 'Cholera'").query(rows).cases.sum()


def test_naming_the_groups_column_keeps_the_levels_of_places():
    table = truth().rename(columns={"end": "week ending"})
    assert periods_in(table, columns={"group": "age"}).levels == ("province", "district")


def test_the_table_that_vsir_writes_reads_back(periods):
    table = periods.to_df()
    pd.testing.assert_frame_equal(periods_in(table).to_df(), table)


def weekly(**columns):
    return pd.DataFrame({"week": [f"2024-W{week:02}" for week in range(1, 7)], **columns})


COUNTS = np.array([12, 9, 15, 11, 20, 14])


@pytest.mark.parametrize(
    ("columns", "measure", "values"),
    [
        ({"positivity": COUNTS / 4, "tests": 400}, "share", COUNTS / 4),
        ({"ILI": [f"{count / 4}%" for count in COUNTS]}, "share", COUNTS / 4),
        ({"proportion positive": COUNTS / 100}, "share", COUNTS),
        ({"rate per 100,000": COUNTS / 8, "lower": 0.1, "upper": 9}, "level", COUNTS / 8),
        ({"Unnamed: 0": range(6), "reporting sites": 30, "cases": COUNTS}, "count", COUNTS),
    ],
)
def test_the_measure_and_its_column(columns, measure, values):
    table = periods_in(weekly(**columns)).to_df()
    assert (set(table.measure), table.value.tolist()) == ({measure}, pytest.approx(values))


def test_a_caption_over_the_regions_and_blanks_for_zero():
    text = "Week\tState\n\tNorth\tSouth\n" + "".join(f"2024-W0{n}\t{n % 3 or ''}\t{9 - n % 4}\n" for n in range(1, 9))
    assert periods_in(text).to_df().query("region == 'North'").value.tolist() == [1, 2, 0, 1, 2, 0, 1, 2]


def test_subtotals_of_a_pivot_are_their_parents_rows():
    text = (
        "Region,District,2024-01,2024-02\nNorth,A,5,3\n,B,2,1\n,Subtotal,7,4\nSouth,C,9,4\n,D,1,6\nSouth Total,,10,10"
    )
    table = periods_in(text).to_df().groupby(["within", "region"]).value.sum()
    assert table[""].to_dict() == {"North": 11, "South": 20}


def test_years_weeks_and_places_in_an_unknown_language():
    rows = [(2025, week, *place, 5 + week % 3) for week in range(11, 20) for place in DISTRICTS]
    table = pd.DataFrame(rows, columns=["Năm", "Tuần", "Tỉnh", "Huyện", "Số ca mắc"])
    periods = periods_in(table, columns={"confirmed": "Số ca mắc"})
    assert (periods.levels, str(periods.start)) == (("Tỉnh", "Huyện"), "2025-03-16")


def test_types_of_influenza_are_parts_of_it():
    table = periods_in(weekly(INF_A=COUNTS, INF_B=2, INF_ALL=COUNTS + 3, specimens=90)).to_df()
    assert table.groupby(["disease", "group"]).value.sum()["Influenza"].to_dict() == {"": 99, "A": 81, "B": 12}


def test_percentages_by_sex_are_no_groups_of_the_cases():
    periods = periods_in(weekly(new_cases=COUNTS, total_cases=COUNTS.cumsum(), male=55, female=45))
    assert periods.to_df().value.tolist() == COUNTS.tolist()


def test_types_within_a_pathogen_are_not_added_to_it():
    rows = [
        ("Influenza", "total", 10),
        ("Influenza A", "total", 7),
        ("Influenza A", "A(H3)", 4),
        ("Influenza B", "total", 3),
    ]
    parts = [weekly(pathogen="Influenza", pathogentype=t, pathogensubtype=s, detections=n * COUNTS) for t, s, n in rows]
    assert periods_in(pd.concat(parts)).to_df().query("group == ''").value.tolist() == (10 * COUNTS).tolist()


@pytest.mark.parametrize(("extracted", "is_unfinished"), [("2024-02-09", True), ("2024-02-12", False)])
def test_a_week_that_had_not_ended_is_left_out_however_little_it_lacks(extracted, is_unfinished):
    periods = periods_in(weekly(new_cases=[100, 104, 98, 101, 103, 90], extracted_on=extracted))
    status = vsir.status(periods).iloc[0]
    assert ("had ended" in notes(periods)) == ("incomplete" in status.warning) == is_unfinished


def test_shares_are_never_added_up():
    parts = [weekly(province="N", district=district, percent_positive=COUNTS / 4) for district in "AB"]
    assert set(periods_in(pd.concat(parts)).to_df().region) == {"A", "B"}


def test_a_bare_n_beside_a_share_is_asked_about():
    with pytest.raises(QuestionError, match="sites or samples") as raised:
        periods_in(weekly(n=COUNTS, percent=COUNTS / 4))
    assert set(raised.value.question.remedies[0].options) == {"n", "percent"}


def test_a_withheld_count_is_empty_in_the_table_and_no_zero_in_its_parents_sum():
    parts = [weekly(province="N", district="A", cases=COUNTS), weekly(province="N", district="B", cases="<5")]
    table = periods_in(pd.concat(parts)).to_df().set_index("region").value
    assert table["B"].isna().all()
    assert table["N"].tolist() == (COUNTS + 2).tolist()


@pytest.mark.parametrize(("header", "written"), [("population (thousands)", 850), ("population", 0.85 * 50)])
def test_a_population_in_thousands_is_noticed(header, written):
    periods = periods_in(weekly(district="A", cases=COUNTS, **{header: written}))
    assert view(periods).population.tolist() == [1000 * written]
    assert "populations" in notes(periods)


@pytest.mark.parametrize(("districts", "is_noted"), [(30, True), (25, False)])
def test_a_download_that_stops_at_1000_rows(districts, is_noted):
    weeks = pd.date_range("2024-01-07", periods=50, freq="7D")
    table = pd.MultiIndex.from_product([weeks, [f"D{n}" for n in range(districts)]], names=["week", "district"])
    table = table.to_frame().assign(cases=np.random.default_rng(0).poisson(9, len(table)))
    assert ("cut short" in notes(periods_in(table[:1000]))) == is_noted


def test_a_district_with_no_row_at_all_in_the_last_week_has_not_reported():
    table = truth().groupby(["disease", *PLACE, "end"], as_index=False).cases.min().query("cases > 0")
    table = table[(table.district != "Ashby") | (table.end < table.end.max())].rename(columns={"end": "week ending"})
    read = periods_in(table).to_df()
    assert read.query("region == 'Ashby'").end.max() < read.end.max()


def test_a_line_list_is_counted_by_disease_place_age_and_sex():
    generator, size = np.random.default_rng(2), 400
    people = pd.DataFrame(
        {
            "case id": [f"C-{number:04}" for number in range(size)],
            "disease": generator.choice(DISEASES, size),
            "onset": pd.Timestamp("2024-03-01") + pd.to_timedelta(generator.integers(0, 30, size), "D"),
            "age": generator.integers(0, 90, size),
            "sex": generator.choice(["male", "F", "Female"], size),
        }
    )
    people[PLACE] = np.array(DISTRICTS)[generator.integers(0, 4, size)]
    periods = periods_in(pd.concat([people, people[:40]]))
    cases = periods.to_df().groupby(["disease", "within", "region", "group"]).value.sum()
    measles = people.query("disease == 'Measles' & province == 'Sudland'")
    assert cases["Measles", "", "Sudland", ""] == len(measles)
    assert cases["Measles", "Sudland", "Central", "65+"] == len(measles.query("district == 'Central' & age >= 65"))
    assert cases["Measles", "", "Sudland", "5-14, F"] == len(measles.query("5 <= age < 15 & sex != 'male'"))
    assert periods.set_aside_df().row.tolist() == list(range(2, 42))
    assert set(view(periods, "measles").regions) == {"Norland", "Sudland"}
