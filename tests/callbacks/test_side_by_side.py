"""The Compare page's values as reported, against sums taken straight from the files."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from plotly.graph_objects import Figure

from callbacks import side_by_side
from vsir_core.datasets.builtin import built_in_periods

ROUTINE = Path(__file__).parent.parent / "reading" / "routine"
CONTROLS = {"compare-shown", "compare-headline"}


def line_list():
    generator = np.random.default_rng(1)
    size = 300
    days = pd.Timestamp("2025-03-01") + pd.to_timedelta(generator.integers(0, 30, size), "D")
    return pd.DataFrame(
        {
            "case_id": [f"C{number}" for number in range(size)],
            "date_of_onset": days.strftime("%F"),
            "district": generator.choice(["Ash", "<b>Elm</b>"], size),
            "age": generator.choice(["0-4", "5-14", "45-64", "65+"], size),
            "sex": generator.choice(["F", "M", ""], size, p=[0.5, 0.4, 0.1]),
        }
    )


def upload(dashboard, text):
    return dashboard.upload(("cases.csv", text.encode()))


def totals(dashboard, chart, search):
    return dashboard.visitor.table(chart, search).groupby("series").value.sum().to_dict()


def test_a_confirmed_line_list_is_stacked_and_has_its_pyramid(dashboard):
    cases = line_list()
    search = upload(dashboard, cases.to_csv(index=False)) + "&as_of=2025-03-20"
    dashboard.visitor.services.datasets.confirm(next(iter(dashboard.uploads)))
    known = cases[cases.date_of_onset <= "2025-03-20"]

    stack = dashboard.visitor.table("stacked-curve", search)
    assert list(stack.series.unique()) == ["0-4", "5-14", "45-64", "65+"]
    drawn = stack[stack.value > 0].set_index(["series", "date"]).value.to_dict()
    assert drawn == known.groupby(["age", "date_of_onset"]).size().to_dict()
    assert sum(totals(dashboard, "stacked-curve", search + "&by=sex").values()) == len(known)
    women_in_ash = known.query("sex == 'F' and district == 'Ash'").age.value_counts().to_dict()
    assert totals(dashboard, "stacked-curve", search + "&group=F&scope=selected&region=Ash") == women_in_ash

    pyramid = dashboard.visitor.table("pyramid", search)
    by_age_and_sex = known[known.sex != ""].groupby(["sex", "age"]).size().to_dict()
    assert {(row.series[0], row.age): row.value for row in pyramid.itertuples()} == by_age_and_sex
    shown = dashboard.open("compare", search + "&tab=groups")
    assert f"without {(known.sex == '').sum()} cases" in shown.text("pyramid-of")
    assert shown["pyramid"]["figure"]["data"][0]["y"] == ["0-4", "5-14", "15-44", "45-64", "65+"]
    assert shown.options("compare-by") == ["Age", "Sex"]
    assert shown["compare-per-field"]["hidden"]

    results = dashboard.visitor.results(search)
    for source in side_by_side.CHARTS.values():
        figure = Figure(source.draw(results).figure())
        assert figure.data
        assert not any("<b>" in trace.name for trace in figure.data)


def test_totals_in_a_file_are_not_counted_twice(dashboard):
    text = (ROUTINE / "age-and-sex-with-totals.csv").read_text()
    search = upload(dashboard, text) + "&span=0"
    rows = pd.read_csv(io.StringIO(text))
    cells = rows[rows.sex.isin(["F", "M"]) & rows.age_group.str.contains(r"\d")]
    assert totals(dashboard, "stacked-curve", search) == cells.groupby("age_group").cases.sum().to_dict()
    assert list(totals(dashboard, "pyramid", search).values()) == cells.groupby("sex").cases.sum().tolist()


@pytest.mark.parametrize(
    ("parameters", "name", "rows", "people"),
    [
        ("region=Ashby", "Ashby", "disease == 'RSV' and region == 'Ashby' and group == ''", 310_000),
        ("compare=diseases", "Measles", "disease == 'Measles' and within != '' and group == ''", 2_850_000),
        (
            "compare=groups&within=Northland",
            "0-4",
            "disease == 'RSV' and within == 'Northland' and group == '0-4'",
            0.06 * 760_000,
        ),
    ],
)
def test_counts_and_rates_as_of_a_date(dashboard, parameters, name, rows, people):
    table = built_in_periods("routine").to_df().query(rows)
    cases = table[table.end.between("2023-04-03", "2023-06-25")].value.sum()
    search = f"data=routine&disease=RSV&as_of=2023-06-25&{parameters}"
    assert totals(dashboard, "side-by-side", search)[name] == cases > 0
    rate = totals(dashboard, "side-by-side", search + "&per=100k")[name]
    assert rate == pytest.approx(100_000 * cases / people, rel=1e-4)


def test_only_the_choices_that_the_data_has_are_offered(dashboard):
    china = dashboard.open("compare", "", CONTROLS)
    assert not china["compare-intervals-panel"]["hidden"]
    assert china["compare-groups-tab"]["hidden"]
    assert dashboard.open("compare", "tab=side", CONTROLS).options("compare-compare") is None

    no_preset = dashboard.open("compare", "data=routine&disease=Salmonellosis", CONTROLS)
    assert not no_preset["compare-side-panel"]["hidden"]
    assert no_preset.options("compare-compare") == ["Places", "Diseases", "Groups"]
    assert no_preset.options("compare-per") == ["Counts", "Per 100,000"]


def test_a_breakdown_that_the_data_lacks_is_named_as_damage(visit):
    visitor = visit()
    assert not visitor.notices("data=routine&by=age")
    assert "damaged (by)" in str(visitor.notices("data=routine&by=sex"))
    assert visitor.results("data=routine&by=sex").view.options["by"] == ""


def test_the_headline_does_not_hide_last_weeks_outbreak_in_a_sum(dashboard):
    shown = dashboard.open("compare", "data=routine&disease=Salmonellosis&within=Midvale", CONTROLS)
    assert "Elmstead had the highest count" in shown.text("compare-headline")
    assert "In the week to 30 Nov 2025, Fenwick was highest" in shown.text("compare-headline")


def test_running_totals_with_a_gap_are_explained(dashboard):
    rows = [f"2025-03-{day:02},{100 + 5 * day}" for day in range(1, 21) if day != 10]
    search = upload(dashboard, "\n".join(["date,cumulative cases", *rows])) + "&tab=side"
    assert list(totals(dashboard, "side-by-side", search).values()) == [5 * 19]
    assert "after a gap" in dashboard.open("compare", search, CONTROLS).text("compare-notes")


def weekly(header, *rows):
    return "\n".join([header, *(f"2025-W{week:02},{row}" for week in range(1, 7) for row in rows)])


def test_shares_never_share_an_axis_with_counts(dashboard):
    search = upload(dashboard, weekly("week,Measles new cases,Mumps new cases,Influenza % positive", "7,3,12.5"))
    shown = dashboard.open("compare", search + "&disease=Measles&tab=side")
    axis_of = {trace["name"].split()[0]: trace["yaxis"] for trace in shown["side-by-side"]["figure"]["data"]}
    assert axis_of == {"Measles": "y", "Mumps": "y", "Influenza": "y2"}
    assert "Measles had the highest count (42 cases), and Mumps the lowest (18 cases)" in shown.text("compare-headline")


def test_shares_of_diseases_are_those_of_one_chosen_place(dashboard):
    rows = weekly("week,region,Influenza % positive,RSV % positive", "East,12.5,3.5", "West,2.5,8.5")
    shown = dashboard.open("compare", upload(dashboard, rows) + "&compare=diseases&focus=West", CONTROLS)
    assert "in West, RSV had the highest share (8.5%), and Influenza the lowest (2.5%)" in shown.all_text()
    assert shown["compare-focus-lone"]["value"] == "West"
    assert shown["compare-scope-field"]["hidden"]
    assert shown["compare-per-field"]["hidden"]


def test_a_stack_reaches_the_total_and_overlapping_groups_make_none(dashboard):
    header = "week,age_group,new cases"
    short = upload(dashboard, weekly(header, "0-17,5", "18+,6", "Total,13"))
    assert totals(dashboard, "stacked-curve", short) == {"0-17": 30, "18+": 36, "Not stated": 12}
    overlapping = upload(dashboard, weekly(header, "0-4,4", "0-17,5", "18+,6", "Total,11"))
    assert totals(dashboard, "stacked-curve", overlapping) == {}


def test_a_withheld_count_is_neither_drawn_nor_given_away(dashboard):
    search = upload(dashboard, weekly("week,age_group,new cases", "0-17,<5", "18+,6", "Total,10"))
    assert totals(dashboard, "stacked-curve", search) == {"18+": 36}
    assert totals(dashboard, "side-by-side", search) == {"18+": 36}
