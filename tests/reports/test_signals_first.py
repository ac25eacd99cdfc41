"""With several diseases, the signals lead every hand-out."""

import io
from datetime import date, timedelta

import openpyxl
import pytest
from pptx import Presentation

import vsir_core as vsir
from vsir_core.cli import app

MARKUP = "=<b>Mumps"
HEADLINE = f"One new signal in the week to 18 May 2025: {MARKUP} in South, with 90 cases"


@pytest.fixture(scope="module")
def bulletin(tmp_path_factory):
    """The second disease leaps in the last week, in the smaller place."""
    lines = ["disease,region,date,new cases"]
    for disease in ("Cholera", MARKUP):
        for region, usual in (("North", 200), ("South", 20)):
            for week in range(20):
                cases = 90 if (disease, region, week) == (MARKUP, "South", 19) else usual + week % 3
                lines.append(f"{disease},{region},{date(2025, 1, 5) + timedelta(weeks=week)},{cases}")
    path = tmp_path_factory.mktemp("signals") / "bulletin.csv"
    path.write_text("\n".join(lines))
    return path


def titles_of(slides):
    return [slide.shapes.title.text for slide in Presentation(io.BytesIO(slides)).slides]


def test_the_library_leads_all_three_with_the_signal_and_goes_on_to_its_disease_and_place(bulletin):
    briefing = vsir.report(vsir.load_periods(bulletin), remarks="Ring the school.")
    assert briefing.forecast_regions[0] == "South"

    titles = titles_of(briefing.slides())
    assert titles[0].startswith(HEADLINE)
    assert titles[2] == f"{MARKUP}, all regions, the week to 18 May 2025: steady"

    page = briefing.html().decode().partition("<script>")[0]
    assert page.partition("<h1>")[2].startswith(HEADLINE.replace("<b>", "&lt;b&gt;"))
    assert MARKUP not in page
    assert page.count("Ring the school.") == 1

    book = openpyxl.load_workbook(io.BytesIO(briefing.workbook()))
    assert book.sheetnames[:3] == ["Summary", "Signals", "Series checked"]
    assert book["Summary"]["A2"].value.startswith(HEADLINE)
    signal = dict(zip(*book["Signals"].values, strict=True))
    assert [signal[header] for header in ("Disease", "Place", "Alert", "Reported")] == [MARKUP, "South", "new", 90]
    assert book["Signals"]["A2"].data_type == "s"
    assert book["Series checked"].max_row == 1 + 4


def test_the_command_asks_for_no_disease_and_takes_the_day_and_the_rules(bulletin, tmp_path):
    def titles(*options):
        app(["report", str(bulletin), "-o", str(tmp_path / "x.pptx"), *options], standalone_mode=False)
        return titles_of((tmp_path / "x.pptx").read_bytes())

    assert titles("--as-of", "2025-05-11")[:2] == [
        "No alert in the week to 11 May 2025, in 4 series checked.",
        "Cholera, all regions, the week to 11 May 2025: steady",
    ]
    with_rule = titles("--threshold", "cholera=100", "--disease", "mumps")
    assert "led by Cholera in North" in with_rule[0]
    assert with_rule[3].startswith(f"{MARKUP}, all regions")


def test_the_dashboards_hand_out_has_the_same_headline(bulletin, visit):
    visitor = visit()
    upload = visitor.send("POST", data={"files": [(io.BytesIO(bulletin.read_bytes()), "bulletin.csv")]}).json
    slides = visitor.client.get(f"/download/slides.pptx?data={upload['view_id']}").data
    assert titles_of(slides)[0].startswith(HEADLINE)
