"""The briefing's page and slides, and what a user adds to them."""

import io

import numpy as np
import openpyxl
import pytest
from pptx import Presentation

import vsir_core as vsir
from vsir_core.figures.annotate import mark_events
from vsir_core.figures.multiples import r_multiples
from vsir_core.figures.output import last_days_only
from vsir_core.figures.r_curves import r_curves
from vsir_core.figures.region_panels import reproduction_panel
from vsir_core.reports.remarks import parse_event


def shapes_of(deck):
    for slide in deck.slides:
        yield from slide.shapes


def charts_of(deck):
    return [shape.chart for shape in shapes_of(deck) if shape.has_chart]


def values_by_series(chart):
    return {series.name: series.values for series in chart.plots[0].series}


def table_rows_of(deck):
    for shape in shapes_of(deck):
        if shape.has_table:
            for row in shape.table.rows:
                yield [cell.text for cell in row.cells]


def words_of(slide):
    texts = [shape.text for shape in slide.shapes if shape.has_text_frame]
    for shape in slide.shapes:
        if shape.has_table:
            texts += [cell.text for cell in shape.table.iter_cells()]
    return " ".join(texts)


def test_the_deck_has_the_briefings_words_and_numbers(tmp_path, geojson):
    path = tmp_path / "map.geojson"
    path.write_bytes(geojson({"name": "Hubei"}, {"name": "Hunan"}))
    china = vsir.load("china", map=path).until("2020-02-19")
    briefing = vsir.report(
        china, title="Week 8", organisation="Health office", remarks="Tests changed.", events=["2020-01-23:Lockdown"]
    )
    briefing.save(tmp_path / "deck.pptx")
    deck = Presentation(tmp_path / "deck.pptx")
    assert deck.slide_width / deck.slide_height == pytest.approx(16 / 9)
    first, map_slide, *others, last = map(words_of, deck.slides)
    assert all(part in first for part in ("Week 8", "Health office", "Tests changed.", briefing.lead[0]))
    assert "Not on the map: Guangdong" in map_slide
    assert {"Hubei", "Hunan"} <= {shape.name for shape in deck.slides[1].shapes}
    assert all(region in " ".join(others) for region in china.regions)
    assert any("Next week in Hubei" in text and "past outcomes" in text for text in others)
    assert "never found" in last

    cases, r, outlook, *_ = map(values_by_series, charts_of(deck))
    assert cases["New cases"][-1] == np.nansum(np.diff(china.confirmed)[:, -1])
    np.testing.assert_allclose(r["Hubei"][-9:], vsir.estimate(china["Hubei"])["r"][0, -9:])
    is_marked = [value is not None for value in r["Lockdown, 23 Jan"]]
    assert is_marked.index(True) == china.index_of("2020-01-23")
    np.testing.assert_allclose(outlook["Outlook"][-4:], vsir.outlook(china).select("Hubei").summary()["median"])
    assert all(shape.top + shape.height <= deck.slide_height for shape in shapes_of(deck))


def test_names_stay_text_in_the_charts_workbooks(read, hostile_csv):
    briefing = vsir.report(read(hostile_csv), events=["2021-03-20:=2+2"])
    deck = Presentation(io.BytesIO(briefing.slides()))
    cell_types = {}
    for chart in charts_of(deck):
        workbook = openpyxl.load_workbook(io.BytesIO(chart.part.chart_workbook.xlsx_part.blob))
        for row in workbook.active:
            cell_types |= {cell.value: cell.data_type for cell in row}
    # openpyxl calls a string "s" and a formula "f".
    for name in ("=1+1", "=2+2, 20 Mar", "<b>x</b>"):
        assert cell_types[name] == "s"
    assert "f" not in cell_types.values()


def test_remarks_stay_text_on_the_first_page(china):
    briefing = vsir.report(china.until("2020-01-30"), regions="Hubei", title="<i>A</i>", remarks="<b>B</b>")
    page = briefing.html().decode()
    front = page[page.index('<article class="front">') : page.index("</article>")]
    assert "&lt;i&gt;A&lt;/i&gt;" in front
    assert "&lt;b&gt;B&lt;/b&gt;" in front


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"events": ["Lockdown"]}, "DATE:LABEL"),
        ({"events": ["2020-13-01:Lockdown"]}, "2020-13-01"),
        ({"events": ["2020-01-23:A"] * 13}, "At most 12"),
        ({"remarks": "x" * 501}, "500 letters"),
        ({"map_of": "deaths"}, "deaths"),
    ],
)
def test_bad_additions_are_refused(china, given, message):
    with pytest.raises(vsir.InputError, match=message):
        vsir.report(china, **given)


def test_only_events_within_a_chart_are_marked(china):
    figure = r_curves(vsir.estimate(china.until("2020-02-19")), ["Hubei"]).figure()
    events = [parse_event("2020-01-23:<b>Shut</b>"), parse_event("2020-04-08:Open")]
    labels = mark_events(figure, events)["layout"]["annotations"]
    assert [(label["x"], label["text"]) for label in labels] == [("2020-01-23", "&lt;b&gt;Shut&lt;/b&gt;")]


def test_the_whole_r_curve_is_shown_on_one_axis_with_one_band_and_names(china):
    regions = ["Hubei", "Beijing", "Zhejiang"]
    estimates = vsir.estimate(china.until("2020-02-19")[regions])
    chart = r_curves(estimates, regions, focus="Beijing")
    assert [name for name in chart.layout if name.startswith("yaxis")] == ["yaxis"]
    assert chart.layout["yaxis"]["range"][1] > np.nanmax(estimates["r"][~estimates.r_withheld]) > 4
    assert {trace["name"].split(",")[0] for trace in chart.data if "fill" in trace} == {"Beijing"}
    assert {label["text"] for label in chart.layout["annotations"]} == set(regions)


def test_the_axis_of_r_says_where_it_is_cut_and_fits_the_days_that_are_left(china):
    estimates = vsir.estimate(china.until("2020-02-19")["Hubei"], duration=21)
    chart = reproduction_panel(estimates, "Hubei", log=False)
    assert chart.layout["yaxis"]["title"]["text"].endswith("cut at 6")
    assert r_multiples({"D = 21": estimates}, ["Hubei"]).layout["yaxis"]["title"]["text"].endswith("cut at 4")
    last_days_only(chart, estimates.dataset.end, days=4)
    assert chart.layout["yaxis"]["range"][1] < 2.5
    assert "cut" not in chart.layout["yaxis"]["title"]["text"]


def test_a_long_series_is_briefed_by_its_recent_cases():
    briefing = vsir.report(vsir.load("dengue").until("2015-09-01"), draws=200, map_of="rate")
    assert list(briefing.regions) == list(briefing.projection.estimates.regions)
    assert briefing.regions[:2] == ["Tainan City", "Kaohsiung City"]
    assert set(briefing.regions[2:]) <= set(vsir.alerts(briefing.situation.known).events()["label"])

    deck = Presentation(io.BytesIO(briefing.slides()))
    assert "needs a column of populations" in words_of(deck.slides[1])
    cases_and_trends_after_the_end = {tuple(row[2:5]) for row in table_rows_of(deck) if "no recent cases" in row[1]}
    assert cases_and_trends_after_the_end == {("0", "0", " ")}


def test_both_hand_outs_say_what_the_tiles_show(china):
    briefing = vsir.report(china.until("2020-02-19"), draws=200)
    front = briefing.html().decode().partition("</article>")[0]
    slide = words_of(Presentation(io.BytesIO(briefing.slides())).slides[1])
    assert all("s change a week." in text for text in (front, slide))
