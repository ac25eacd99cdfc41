"""The sidebar and the link pick one disease, one group and one level of places."""

from datetime import date, timedelta
from itertools import product
from urllib.parse import parse_qs

import pytest

DISEASE_CASES = {"Measles": 100, "Mumps": 10}
AGE_FACTORS = {"0-14": 1, "15+": 2}
DISTRICTS = {"Ash": "North", "Birch": "North", "Cedar": "South", "Elm": "South"}
SIDEBAR = {"side-shown"}


def nested_csv():
    """Steady weekly counts. Only measles is reported in Elm."""
    lines = ["week ending,disease,province,district,age group,cases"]
    for week, disease, district, age in product(range(12), DISEASE_CASES, DISTRICTS, AGE_FACTORS):
        if (disease, district) != ("Mumps", "Elm"):
            day = date(2025, 1, 5) + timedelta(weeks=week)
            cases = DISEASE_CASES[disease] * AGE_FACTORS[age] + week % 2
            lines.append(f"{day},{disease},{DISTRICTS[district]},{district},{age},{cases}")
    return "\n".join(lines).encode()


def plain_csv():
    return "\n".join(["date,new cases", *(f"2025-01-{day:02},{40 + day % 3}" for day in range(1, 29))]).encode()


@pytest.fixture
def nested(dashboard):
    search = dashboard.upload(("nested.csv", nested_csv()))
    dashboard.answer("absent", "missing")
    return search


def test_the_controls_show_only_where_there_is_a_choice(dashboard, nested):
    shown = dashboard.open("overview", nested, SIDEBAR)
    assert shown.options("side-disease") == ["Measles", "Mumps"]
    assert shown.options("side-group") == ["Everyone", "0-14", "15+"]
    assert shown.options("side-places") == ["Province", "District"]
    assert shown.options("side-within") == ["All places", "North", "South"]

    for search in ("", dashboard.upload(("plain.csv", plain_csv()))):
        shown = dashboard.open("overview", search, SIDEBAR)
        assert "Cholera" in shown.options("side-disease")
        assert [shown.options(f"side-{name}") for name in ("group", "places", "within")] == [None] * 3


@pytest.mark.parametrize(
    ("parameters", "last_week"),
    [
        ("", dict.fromkeys(DISTRICTS, 302)),
        ("&disease=mumps&within=North", {"Ash": 32, "Birch": 32}),
        ("&group=15%2B&places=province", {"North": 402, "South": 402}),
    ],
)
def test_a_download_holds_what_the_link_picks(dashboard, nested, parameters, last_week):
    status = dashboard.visitor.table("status", nested + parameters)
    assert dict(zip(status.region, status.new_cases_7d, strict=True)) == pytest.approx(last_week)


def test_a_download_is_named_after_its_disease(dashboard, nested):
    response = dashboard.visitor.client.get(f"/download/status.csv?{nested}&disease=Mumps&within=North")
    assert "vsir-status-mumps-within-north-2025-03-23.csv" in response.headers["Content-Disposition"]


def test_a_wrong_name_leaves_the_others_in_place_and_refuses_a_download(dashboard, nested):
    search = f"{nested}&disease=Mumps&group=infants&within=North"
    shown = dashboard.open("overview", search, SIDEBAR)
    assert shown.text("subject") == "within North · weekly cases · 30 Dec 2024 to 23 Mar 2025"
    assert dashboard.open("forecast", search, SIDEBAR).text("subject") == f"Mumps · {shown.text('subject')}"
    assert "damaged (group)" in shown.text("notices")
    assert "damaged (group)" in dashboard.visitor.client.get(f"/download/status.csv?{search}").json["error"]


@pytest.mark.parametrize(
    ("before", "parameter", "value", "after"),
    [
        (
            "group=0-14&region=Ash&region=Elm&focus=Elm&D=9&w=7&as_of=2025-03-02",
            "disease",
            "Mumps",
            "disease=Mumps&group=0-14&region=Ash&w=7&as_of=2025-03-02",
        ),
        ("region=Elm&focus=Elm&D=9", "group", "15+", "region=Elm&focus=Elm&D=9&group=15%2B"),
        ("region=Ash&within=North&D=9", "places", "province", "places=province&D=9"),
        ("places=province&focus=North", "within", "South", "within=South"),
        ("within=South&focus=Elm", "within", "", "focus=Elm"),
    ],
)
def test_a_change_drops_only_what_no_longer_applies(dashboard, nested, before, parameter, value, after):
    assert parse_qs(dashboard.choose(f"{nested}&{before}", parameter, value)) == parse_qs(f"{nested}&{after}")


def test_an_owners_preset_is_stored_and_a_viewers_goes_in_the_link(dashboard):
    search = dashboard.upload(("plain.csv", plain_csv()))
    assert dashboard.choose(f"{search}&D=9", "disease", "cholera") == search
    dashboard.uploads.clear()
    assert dashboard.choose(search, "disease", "measles") == f"{search}&disease=measles"
    assert dashboard.visitor.results(search).view.settings.disease == "cholera"


def test_a_disease_with_no_preset_has_no_r_until_it_is_given_a_duration(dashboard, nested):
    parts = {"side-shown", "r-curves"}
    shown = dashboard.open("overview", f"{nested}&disease=Mumps", parts)
    assert shown.text("curves-says").startswith("Mumps has no preset, so it has no R until you move the slider D")
    assert shown.text("side-D-says") == "not set"
    assert not shown.text("notices")
    assert "r-curves" not in shown

    for duration in ("D=14", "method=renewal&si_mean=7&si_sd=3"):
        shown = dashboard.open("overview", f"{nested}&disease=Mumps&{duration}", parts)
        latest_r = [trace["y"][-1] for trace in shown["r-curves"]["figure"]["data"] if trace["name"] == "Ash"]
        assert latest_r == pytest.approx([1], abs=0.1)


def test_a_job_that_reads_few_parameters_still_follows_the_counts(visit):
    results = visit().results("disease=flu&spike=Hubei:2020-02-12&w=9")
    query = results.inputs_with_only(("scale",)).query
    assert query == {"disease": ["flu"], "spike": ["Hubei:2020-02-12"], "as_of": ["2020-02-19"]}


def test_the_data_page_says_what_was_understood_and_gives_the_whole_table(dashboard, nested):
    shown = dashboard.open("data", f"{nested}&disease=Mumps", {"data-headline"})
    assert shown.text("data-headline") == (
        "nested.csv: Weekly counts of Measles and Mumps in 4 districts within North and South, "
        "30 Dec 2024 to 23 Mar 2025, by age group, from “cases”."
    )
    table = dashboard.visitor.table("periods", f"{nested}&disease=Mumps")
    everyone_in_ash = table[(table.region == "Ash") & table.group.isna()]
    assert everyone_in_ash.groupby("disease").value.sum().to_dict() == {"Measles": 3612, "Mumps": 372}


def test_rows_set_aside_are_counted_and_listed(dashboard):
    rows = [f"{number},Person {number},2024-03-{4 + number % 20:02}" for number in range(100)]
    search = dashboard.upload(("list.csv", "\n".join(["case id,name,onset date", *rows, *rows[:2]]).encode()))
    assert "2 rows were set aside" in dashboard.open("data", search, {"data-headline"}).text("data-lead")
    assert dashboard.visitor.table("set-aside", search).row.tolist() == [2, 3]
