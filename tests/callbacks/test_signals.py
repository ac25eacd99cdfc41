"""The Signals page, against the outbreaks that the simulated data is known to hold."""

import io
from datetime import date, timedelta
from urllib.parse import parse_qs

import pandas as pd
import pytest

import vsir_core as vsir
from vsir_core.datasets.routine import OUTBREAKS

PAGE = {"signals-headline"}
NORTH = "data=routine&within=Northland"


def weekly_file(**cases_of_disease):
    lines = ["disease,region,date,new cases"]
    for disease, cases in cases_of_disease.items():
        lines += [f"{disease},North,{date(2025, 1, 5) + timedelta(weeks=week)},{n}" for week, n in enumerate(cases)]
    return "cases.csv", "\n".join(lines).encode()


def test_the_present_outbreaks_lead_the_table(dashboard):
    shown = dashboard.open("signals", "data=routine", PAGE)
    assert "simulated" in shown.text("signals-subject")
    assert "in the week to 30 Nov 2025" in shown.text("signals-headline")
    assert "of 525 series raised an alert, where chance alone" in shown.text("signals-lead")
    table = " ".join(shown.text("signals-table").split())
    for row in ("Salmonellosis Fenwick ◆ New 32", "Measles Ashby ◇ Continuing 35", "Pertussis Southshore ◇"):
        assert row in table


def test_a_place_far_above_usual_is_named_even_under_its_threshold(dashboard):
    lead = dashboard.open("signals", "data=routine&fixed=Salmonellosis=500", PAGE).text("signals-lead")
    assert "under the threshold: Salmonellosis in Fenwick (32 cases, where 0 to 8 is usual)" in lead


def test_a_provinces_signal_names_its_districts_and_leads_to_its_forecast(dashboard):
    shown = dashboard.open("signals", "data=routine&as_of=2025-11-02&signal=Pertussis/Southshore", PAGE)
    assert shown.text("signal-chart-caption") == "Pertussis in Southshore"
    (outbreak,) = [outbreak for outbreak in OUTBREAKS if outbreak.disease == "Pertussis"]
    assert sum(district in shown.text("signal-carriers") for district in outbreak.districts) >= 3
    traces = {trace["name"]: trace for trace in shown["signal-chart"]["figure"]["data"]}
    assert {"Usual range", "Past years", "Threshold"} <= set(traces)
    assert traces["Alert"]["x"][-1] == traces["Reported"]["x"][-1] == "2025-11-02"

    search = shown["signal-search"]["data"]
    assert parse_qs(search[1:])["focus"] == ["Southshore"]
    frame = dashboard.open("forecast", search, {"side-shown"})
    assert "damaged" not in frame.text("notices")
    assert "Pertussis · simulated data" in frame.text("subject")
    assert frame["side-disease"]["value"] == "Pertussis"


def test_an_earlier_day_shows_the_outbreak_of_then_and_nothing_later(dashboard):
    shown = dashboard.open("signals", "data=routine&within=Southshore&as_of=2024-07-10", PAGE)
    assert "in the week to 7 Jul 2024" in shown.text("signals-headline")
    assert "Norovirus in Kestrel" in shown.text("signals-headline")
    dates = [day for trace in shown["signal-chart"]["figure"]["data"] for day in trace["x"] if day]
    assert max(dates) == "2024-07-07"


def test_with_no_alert_it_says_how_many_series_were_checked_and_offers_a_fixed_threshold(dashboard):
    search = dashboard.upload(weekly_file(Measles=[2, 3, 1, 2] * 5, Mumps=[20, 22, 19, 21] * 5))
    shown = dashboard.open("signals", search, PAGE)
    assert shown.text("signals-headline") == "No alert in the week to 18 May 2025, in 2 series checked."
    assert shown["signals-found"]["hidden"]
    assert "under two years" in shown.text("signals-notes")
    (button,) = shown["signals-suggestions"]["children"]
    assert (button["props"]["name"], button["props"]["value"]) == ("fixed", "Measles=1")

    shown = dashboard.open("signals", f"{search}&fixed=Measles=1, mumps=500", PAGE)
    assert shown.text("signals-headline").startswith("One continuing signal in the week to 18 May 2025: Measles in")
    assert "The fixed threshold was 1." in shown.text("signal-sentence")


def test_a_disease_that_ends_early_does_not_cut_the_others_short(dashboard):
    search = dashboard.upload(weekly_file(Cholera=[5] * 15, Mumps=[20] * 19 + [90]))
    assert "Mumps in North, with 90 cases" in dashboard.open("signals", search, PAGE).text("signals-headline")


@pytest.mark.parametrize(
    ("rule", "message"),
    [("exclude=2020", "is no span to exclude"), ("fixed=measles", "is no threshold"), ("fixed=plague=1", "plague")],
)
def test_a_mistyped_rule_is_explained(dashboard, rule, message):
    assert message in dashboard.open("signals", f"{NORTH}&{rule}", PAGE).text("signals-says")


@pytest.mark.parametrize(
    ("data", "links"), [("china", []), ("dengue", ["at-signals-later"]), ("routine", ["at-signals"])]
)
def test_the_page_is_first_only_with_several_diseases(dashboard, data, links):
    shown = dashboard.open("", f"data={data}", {"side-shown"})
    assert [link for link in ("at-signals", "at-signals-later") if not shown[link]["hidden"]] == links
    assert shown["side-shown"]["data"].get("correct", {}).get("page") == ("signals" if data == "routine" else None)


def test_the_download_has_the_librarys_columns_and_follows_the_links_rules(dashboard):
    search = dashboard.upload(weekly_file(Measles=[2, 3, 1, 2] * 5, Mumps=[20, 60, 19, 21] * 5))
    rules = "as_of=2025-05-11&false_alarms=0.05&exclude=2025-03-01:2025-03-09;2025-04-01:2025-04-09&fixed=measles=1"
    response = dashboard.visitor.client.get(f"/download/alerts.csv?{search}&{rules}")
    table = pd.read_csv(io.BytesIO(response.data), encoding="utf-8-sig")
    assert table["date"].tolist() == ["2025-05-11"] * 2
    assert table["threshold"][0] == 1
    assert table["alert"].tolist() == [True, False]
    assert list(table) == list(vsir.alerts(vsir.load("china")["Hubei"]).to_df())
