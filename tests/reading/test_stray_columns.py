"""Columns that only look like a disease, a place or a group, and ones that are such without saying so."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import vsir_core as vsir

WEEKS = pd.date_range("2024-01-07", periods=12, freq="7D")


@pytest.fixture
def read(tmp_path):
    def periods_of(table, **choices):
        table.to_csv(tmp_path / "cases.csv", index=False)
        return vsir.load_periods(tmp_path / "cases.csv", **choices).to_df()

    return periods_of


def weekly(headers, labels, **values):
    table = pd.DataFrame([(week, *label) for week, label in product(WEEKS, labels)], columns=["date", *headers])
    random = np.random.default_rng(1)
    return table.assign(**{header: random.poisson(mean, len(table)) for header, mean in values.items()})


def test_a_label_that_mentions_a_disease_does_not_add_up_those_in_the_headers(read):
    table = weekly(["belt", "country"], [("FLU_NORTH", "Norland"), ("FLU_SOUTH", "Sudland")], Influenza=80, RSV=20)
    sums = read(table).groupby("disease").value.sum()
    assert sums.to_dict() == {"Influenza": table.Influenza.sum(), "RSV": table.RSV.sum()}


def test_partial_copies_of_the_place_are_no_levels(read):
    places = [("Ashby", "Ashby", ""), ("Brill", "Brill", ""), ("Coast", "", "Coast")]
    periods = read(weekly(["area", "location1", "location2"], places, cases=30))
    assert len(periods) == 3 * len(WEEKS)
    assert set(periods.within) == {""}


def test_an_unnamed_level_is_found_below_two_named_ones_and_beside_row_numbers(read):
    places = [("Norland", "East", "Ashby"), ("Norland", "East", "Brill"), ("Norland", "West", "Coast")]
    table = weekly(["PAYS", "PROV", "ZS"], places, TOTALCAS=30, TOTALDECES=1)
    table.insert(0, "NUM", range(1, len(table) + 1))
    brill = read(table).query("region == 'Brill'")
    assert set(brill.within) == {"East"}
    assert brill.value.tolist() == table.TOTALCAS[table.ZS == "Brill"].tolist()


def test_row_numbers_are_not_offered_as_what_tells_rows_apart(read):
    table = weekly(["district", "kind"], [("Ashby", "x"), ("Ashby", "y")], cases=30)
    table.insert(0, "NUM", range(1, len(table) + 1))
    with pytest.raises(vsir.QuestionError, match='differ in "kind"'):
        read(table)


def test_names_are_preferred_to_the_codes_beside_them(read):
    labels = [(*board, *age) for board, age in product([("S1", "Ashby"), ("S2", "Brill")], [(1, "0-4"), (2, "5+")])]
    periods = read(weekly(["HBcode", "HBName", "age_id", "age_text"], labels, cases=30))
    assert set(periods.region) == {"Ashby", "Brill"}
    assert set(periods.group) == {"", "0-4", "5+"}


def test_sites_that_share_only_a_few_dates_stay_apart(read):
    days = pd.date_range("2024-01-01", periods=60)
    sampled = {"Ashby": days[::2], "Brill": days[1::2].union(days[:8])}
    table = pd.DataFrame([(2, day, name) for name in sampled for day in sampled[name]])
    table.columns = ["version", "date", "rwzi"]
    table["viral load"] = np.random.default_rng(1).lognormal(9, 0.3, len(table)).round(1)
    periods = read(table).dropna(subset="value")
    assert periods.groupby("region").size().to_dict() == {name: len(dates) for name, dates in sampled.items()}


def test_the_rate_of_the_week_is_taken_before_the_cumulative_one(read):
    table = weekly(["type"], [("Crude rate",)], **{"Weekly rate": 5})
    table["Cumulative rate"] = table["Weekly rate"].cumsum()
    assert read(table).value.tolist() == table["Weekly rate"].tolist()


@pytest.mark.parametrize(("header", "is_a_level"), [("District sanitaire", True), ("District of treatment", False)])
def test_a_line_list_keeps_a_finer_level_that_nests(read, header, is_a_level):
    random = np.random.default_rng(1)
    district = random.integers(0, 4, 120)
    region = district // 2 if is_a_level else random.integers(0, 2, 120)
    cases = {
        "case id": [f"CH-{number:04}" for number in range(120)],
        "Région": np.array(["East", "West"])[region],
        header: np.array(["Ashby", "Brill", "Coast", "Dale"])[district],
        "sex": random.choice(["F", "M"], 120),
        "onset": random.choice(pd.date_range("2024-01-01", periods=30), 120),
    }
    ashby = read(pd.DataFrame(cases)).query("region == 'Ashby' and group == ''")
    assert ashby.value.sum() == ((district == 0).sum() if is_a_level else 0)


def test_hospitals_that_report_a_disease_are_no_disease(read):
    values = {"Influenza admissions": 90, "RSV admissions": 40, "Hospitals reporting influenza admissions": 80}
    periods = read(weekly(["state"], [("Ashby",)], **values))
    assert set(periods.disease) == {"Influenza admissions", "RSV admissions"}


def test_the_total_of_all_diseases_is_no_disease(read):
    table = weekly(["disease"], [("Total_Influenza",), ("Mumps",), ("Total",)], **{"new cases": 30})
    assert set(read(table).disease) == {"Total_Influenza", "Mumps"}


def test_a_level_that_is_missing_throughout_is_none(read):
    periods = read(weekly(["state", "city"], [("Ashby", "NA"), ("Brill", "NA")], cases=30))
    assert set(periods.region) == {"Ashby", "Brill"}


@pytest.mark.parametrize("has_total", [True, False])
def test_subtypes_in_headers_are_groups_and_no_places(read, has_total):
    parts = {"A(H1N1)pdm09": 20, "A(H3N2)": 30, "B": 10}
    table = weekly([], [()], **parts)
    total = table[list(parts)].sum(axis=1)
    periods = read(table.assign(**{"Total influenza positive": total}) if has_total else table)
    assert set(periods.group) == {"", *parts}
    assert periods.query("group == ''").value.tolist() == total.tolist()


def test_unlike_indicators_with_one_prefix_are_asked_about(read):
    table = weekly([], [()], ILI_School=20, ILI_Homes=8)
    with pytest.raises(vsir.QuestionError, match="ILI_School"):
        read(table.assign(ILI_GP=table.ILI_School / 7 + 0.01))
