"""What the Overview keeps in view, and the controls that it leaves out."""

from pathlib import Path

import pandas as pd

from callbacks.downloads import FILES
from callbacks.pages import present

ROUTINE = Path(__file__).parent.parent / "reading" / "routine"
SUMMARY = {"overview-headline"}
CONTROLS = {"side-shown", "overview-shown", "region-shown"}


def upload(dashboard, name, called=None):
    return dashboard.upload((called or name, (ROUTINE / name).read_bytes()))


def test_only_verdicts_that_occur_are_counted(dashboard):
    status = dashboard.visitor.table("status", "as_of=2020-02-01")
    items = dashboard.open("overview", "as_of=2020-02-01", SUMMARY)["counts"]["children"]
    counted = [item["props"]["children"].split(" ", 2)[1:] for item in items]
    assert {verdict: int(count) for count, verdict in counted} == status["verdict"].value_counts().to_dict()


def test_one_caveat_stays_in_view_and_the_rest_are_folded(dashboard):
    rows = ["region,date,new cases"]
    for day in range(1, 29):
        rows += [f"{region},2024-02-{day:02},40" for region in ("Ash", "Elm", "Oak") if region != "Oak" or day < 12]
    search = dashboard.upload(("cases.csv", "\n".join(rows).encode()))
    caveat, folded = dashboard.open("overview", search, SUMMARY)["changes"]["children"]["props"]["children"]
    assert caveat["props"]["children"].startswith("Some places have not reported yet")
    assert folded["type"] == "Details"
    assert "R counts as infectious" in str(folded)
    assert "The sum leaves out 1 region" in str(folded)
    assert "have not reported yet" not in str(folded)


def test_a_files_name_is_no_place_unless_it_reads_as_one(dashboard):
    for called, opening in (("export_2.csv", "Mumps: "), ("Northland.csv", "Mumps, Northland: ")):
        search = upload(dashboard, "diseases-in-a-column.csv", called) + "&disease=Mumps"
        assert dashboard.open("overview", search, SUMMARY).text("overview-headline").startswith(opening)


def test_controls_and_tabs_without_effect_are_hidden(dashboard):
    search = upload(dashboard, "diseases-in-a-column.csv") + "&disease=Mumps"
    shown = dashboard.open("overview", search, CONTROLS)
    for name in ("side-region", "side-w", "side-gamma", "overview-focus", "overview-map", "region-focus"):
        assert shown[f"{name}-field"]["hidden"], name
    assert shown["overview-active-tab"]["hidden"]
    assert shown["region-tab"]["hidden"]
    assert shown["overview-charts"]["className"] == "first-charts without-r without-map"

    shown = dashboard.open("overview", f"{search}&D=14", CONTROLS)
    for name in ("side-w-field", "side-gamma-field", "overview-active-tab", "region-tab"):
        assert not shown[name]["hidden"], name


def test_equal_shares_are_no_range(dashboard):
    shown = dashboard.open("overview", upload(dashboard, "share-of-visits.csv"), SUMMARY | CONTROLS)
    assert "0.69% in both regions" in shown.text("overview-headline")
    assert shown["at-scenarios"]["hidden"]


def small_outbreak(dashboard):
    """Two districts with too few cases for an R on any day."""
    weeks = pd.date_range("2025-07-20", periods=20, freq="7D")
    rows = [
        pd.DataFrame({"disease": "Measles", "district": name, "date": weeks, "new cases": [0] * 17 + last_weeks})
        for name, last_weeks in {"Ash": [1, 4, 9], "Elm": [2, 5, 8]}.items()
    ]
    return dashboard.upload(("measles.csv", pd.concat(rows).to_csv(index=False).encode()))


def test_an_empty_chart_of_r_gives_way_to_one_line(dashboard):
    search = small_outbreak(dashboard)
    shown = dashboard.open("overview", search, SUMMARY | {"r-curves"})
    assert shown.text("r-curves-instead").startswith("No R is drawn for Elm and Ash. Too few cases")
    assert "drawn" not in shown.text("changes")
    assert "Too few cases" in dashboard.open("region", search, {"reproduction"}).text("reproduction-instead")
    assert not dashboard.open("overview", "", {"r-curves"}).text("r-curves-instead")


def test_no_slide_or_briefing_of_a_small_outbreak_has_an_empty_chart(dashboard):
    search = small_outbreak(dashboard)
    growth, certainty = (present.slide_chart(dashboard.visitor.results(f"{search}&slide={n}")) for n in (0, 2))
    assert growth.table()["value"].tolist()[-3:] == [3, 9, 17]
    results = dashboard.visitor.results(search)
    trends = results.status.set_index("region")["growth_per_period_pct"].to_dict()
    assert certainty.table().set_index("series")["value"].to_dict() == trends

    page = FILES["briefing.html"].make(results).decode()
    assert "<h3>Reproduction number R</h3>" not in page
    assert "No R is drawn for" in page
