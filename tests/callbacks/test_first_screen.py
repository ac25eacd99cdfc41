"""What the Overview keeps in view, and the controls that it leaves out."""

from pathlib import Path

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
