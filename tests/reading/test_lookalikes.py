"""Headers, titles and labels that look like one thing and are another."""

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir

NEW = np.random.default_rng(0).poisson(50, 20)
TOTAL = NEW.cumsum()
DAYS = pd.date_range("2020-03-01", periods=20)


def table(columns, title=""):
    return title + pd.DataFrame({"date": DAYS, **columns}).to_csv(index=False)


def stacked(header, values, **more):
    parts = (pd.DataFrame({"date": DAYS, header: label, "new cases": new, **more}) for label, new in values.items())
    return pd.concat(parts).to_csv(index=False)


@pytest.mark.parametrize(
    "columns",
    [
        {"Total tested positive": TOTAL},
        {"Cases in last 24 hours": NEW},
        {"Nouveau coronavirus, cas confirmés": TOTAL},
        {"Nombre de cas pour la région": TOTAL},
        {"totale_positivi": TOTAL // 2, "nuovi_positivi": NEW},
        {"confirmados": TOTAL, "confirmados_norte": TOTAL // 2, "confirmados_novos": NEW},
        {"New local cases": NEW - 3, "New imported cases": 3},
    ],
    ids=lambda columns: next(iter(columns)),
)
def test_the_confirmed_cases_are_found(read, columns):
    assert read(table(columns)).confirmed.tolist() == [TOTAL.tolist()]


@pytest.mark.parametrize("header", ["cumDeaths28DaysByDeathDate", "Fatal cases", "Deaths in hospital", "deaths"])
def test_the_deaths_are_found(read, header):
    dataset = read(table({"new cases": NEW, header: TOTAL // 300, "not recovered": TOTAL}))
    assert dataset.deaths[0].tolist() == (TOTAL // 300).tolist()
    assert np.isnan(dataset.recovered).all()


def test_regions_named_like_header_words(read):
    names = ["Long Island", "New Town", "Mittelfranken", "Delta State", "MA", "Bronx"]
    assert read(table({name: TOTAL + place for place, name in enumerate(names)})).regions == tuple(names)


def test_a_country_is_not_named_after_its_who_region(read):
    assert read(table({"Country": "France", "WHO_region": "EURO", "Cumulative_cases": TOTAL})).regions == ("France",)


@pytest.mark.parametrize("label", ["Both sexes", "Todas las edades", "全年龄", "T", ""])
def test_a_total_that_includes_the_unknown(read, label):
    assert (
        read(stacked("sex", {"Male": NEW, "Female": NEW + 1, label: 2 * NEW + 9})).confirmed[0, -1]
        == 2 * TOTAL[-1] + 180
    )


def test_a_province_count_on_each_citys_row_is_used_once(read):
    text = stacked("city", {"X": NEW, "Y": NEW}, province="A")
    assert read(text, columns={"region": "province"}).confirmed[0, -1] == TOTAL[-1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table({"New South Wales cases": TOTAL}), "--counts"),
        (table({"North": TOTAL, "South": TOTAL}, "Daily new cases by region\n"), "--counts"),
        (table({"North": TOTAL, "South": TOTAL}, "Active cases by region\n"), "active cases or rates"),
        (stacked("sexe", {0: 2 * NEW + 9, 1: NEW, 2: NEW}), "--where"),
        (stacked("age", {"0-17": NEW, "18-64": NEW, "<65": 2 * NEW, "65+": NEW}), "--where"),
        (stacked("age or sex", {"0-49": NEW, "50+": NEW, "Male": NEW, "Female": NEW}), "--where"),
        (
            table({"confirmed": TOTAL, "date": [f"{day:%Y-%d-%m}" if day.day < 13 else f"{day:%F}" for day in DAYS]}),
            "swapped",
        ),
    ],
    ids=range(7),
)
def test_doubts_are_raised(read, text, message):
    with pytest.raises(vsir.InputError, match=message):
        read(text)


def test_a_pivot_table_and_two_header_rows(read):
    pivot = "date,region,confirmed\n2020-03-01,A,1\n,B,2\n2020-03-02,A,3\n,B,4\n"
    for text in (pivot, "Date,Confirmed,Confirmed,Deaths,Deaths\n,A,B,A,B\n2020-03-01,1,2,0,0\n2020-03-02,3,4,0,1\n"):
        assert read(text).confirmed.tolist() == [[1, 3], [2, 4]]


def test_files_named_for_their_measure(tmp_path):
    for name, values in {"cases": TOTAL, "deaths": TOTAL // 10, "tests": 9 * TOTAL}.items():
        (tmp_path / f"north_{name}.csv").write_text(table({"total": values}))
    (tmp_path / "people.csv").write_text("region,population\nNorth,5000\nSouth,1\n")
    dataset = vsir.load(tmp_path)
    assert (dataset.regions, dataset.population[0]) == (("north",), 5000)
    assert (dataset.confirmed[0, -1], dataset.deaths[0, -1]) == (TOTAL[-1], TOTAL[-1] // 10)
    assert "Left out north_tests.csv" in " ".join(map(str, dataset.notes))


def test_a_row_of_units_is_no_second_header(read):
    header, rows = table({"North": TOTAL, "South": TOTAL}).split("\n", 1)
    assert read(f"{header}\nday,people,people\n{rows}").regions == ("North", "South")
