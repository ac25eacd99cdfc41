"""Uploads and downloads, as their owners and viewers meet them."""

import json
import shutil

import numpy as np
import pandas as pd
from playwright.sync_api import expect

import vsir_core as vsir
from vsir_core.figures.shown_r import shown_series

PX_PER_MM = 96 / 25.4
# A4 less the briefing's margins.
PRINTED_WIDTH_MM = 210 - 28
PRINTED_HEIGHT_MM = 297 - 30


def csv_bytes(header, rows, encoding="utf-8"):
    return "\n".join([header, *rows]).encode(encoding)


def test_an_upload_reaches_its_r_curve(screen, read):
    new_cases = [40, 44, 39, 47, 52, 48, 55, 58, 400, 60, 66, 63]
    rows = [f"León;{day:02}/03/2021;{cases}" for day, cases in enumerate(new_cases, start=1)]
    content = csv_bytes("Región;Fecha;Casos nuevos", rows, encoding="cp1252")
    dataset = read(content, date_order="dmy")
    page = screen.open("/data")
    screen.upload(content)
    expect(page.get_by_role("alert")).to_contain_text("could be day/month or month/day")
    screen.choose("Date order", "Day first")
    screen.choose("Disease", "Cholera")
    assert "disease" not in page.url
    expect(page.locator("#side-D-says")).to_have_text("6.5")
    expect(page.locator("#quality")).to_contain_text("Unusually many cases on 9 Mar 2021")

    for button, expected in (("Spread", dataset.spread("León", "2021-03-09")), ("Undo", dataset)):
        screen.press(button)
        expect(page.get_by_role("button", name=button, exact=True)).to_be_hidden()
        screen.press("Use this data →", "link")
        estimates = vsir.estimate(expected, disease="cholera")
        np.testing.assert_allclose(screen.plotted("r-curves")["León"], shown_series(estimates, "r")[0])
        screen.press("Data", "link")

    page.on("dialog", lambda dialog: dialog.accept())
    screen.press("Delete this upload")
    expect(page.locator("#data-headline")).to_contain_text("China")
    expect(screen.field("Dataset")).not_to_contain_text("cases.csv")
    assert page.evaluate("localStorage['vsir-uploads']") == "{}"


def test_viewers_owners_and_a_deleted_upload(screen, new_screen, hostile_csv):
    page = screen.open("/data")
    screen.upload(hostile_csv)
    (owner_id,) = json.loads(page.evaluate("localStorage['vsir-uploads']"))
    screen.press("Copy link")
    viewers_link = page.evaluate("navigator.clipboard.readText()")
    page.get_by_text("Copy the owner's link").click()
    expect(page.get_by_text("Copied", exact=True)).to_be_visible()
    owners_link = page.evaluate("navigator.clipboard.readText()")
    assert owner_id in owners_link
    assert owner_id not in viewers_link
    assert owner_id not in page.url

    viewer = new_screen()
    viewer.open(viewers_link.removeprefix(screen.url))
    expect(viewer.page.locator("#questions")).to_contain_text("can only show the upload")
    expect(viewer.field("Counts are")).to_have_count(0)
    assert owner_id not in viewer.page.content()
    viewer.press("Overview", "link")

    colleague = new_screen()
    colleague.open(owners_link.removeprefix(screen.url))
    expect(colleague.page).to_have_url(viewers_link)
    colleague.page.on("dialog", lambda dialog: dialog.accept())
    colleague.press("Delete this upload")
    viewer.press("CSV download of Reproduction number R")
    expect(viewer.page.locator("#download-job")).to_contain_text("does not exist")


def test_a_line_list_is_confirmed_and_no_viewer_sees_a_row(screen, new_screen):
    rows = (f"{n},Person {n},2024-03-{4 + n % 20:02},2024-03-{6 + n % 20:02},North" for n in range(200))
    page = screen.open("/data")
    screen.upload(csv_bytes("id,name,sample date,admission date,province", rows))
    expect(page.locator("#data-headline")).to_contain_text("Daily counts in North, 4 Mar 2024 to 23 Mar 2024")
    expect(page.locator("#data-lead")).to_contain_text("200 cases in all.")
    expect(page.locator("#questions")).to_contain_text("Should another date be used?")
    expect(page.locator("main")).not_to_contain_text("--")
    assert screen.plotted("epidemic-curve")["New cases"].tolist() == [10] * 20
    screen.choose("Date", "admission date")
    expect(page.locator("#data-headline")).to_contain_text("6 Mar 2024 to 25 Mar 2024")

    viewer = new_screen()
    answers = []

    def record_callback_answer(response):
        if response.request.post_data:
            answers.append(response)

    viewer.page.on("response", record_callback_answer)
    viewer.open(page.url.removeprefix(screen.url))
    assert not any("Person" in answer.text() for answer in answers if answer.status == 200)
    screen.press("Confirm, and keep only the counts")
    expect(page.locator("#overview-headline")).to_contain_text("25 Mar 2024")
    screen.press("Data", "link")
    expect(page.locator("#questions")).to_contain_text("kept only its counts")


def test_newer_data_is_added_and_an_earlier_version_restored(screen):
    def export(days, daily_cases):
        rows = [f"2024-03-{day:02},{daily_cases}" for day in range(1, days + 1)]
        return csv_bytes("date,new cases", rows)

    page = screen.open("/data")
    screen.upload(export(days=20, daily_cases=50), "week 12.csv")
    link = page.url
    screen.upload(export(days=27, daily_cases=51), "week 13.csv", "Add newer data")
    assert page.url == link
    screen.press("Overview", "link")
    expect(page.locator("#changes")).to_contain_text("357 cases on later days, and 20 more on earlier ones")
    screen.press("Data", "link")
    screen.press("Restore")
    expect(page.locator("#data-headline")).to_contain_text("week 12.csv")
    expect(page.locator("#data-lead")).to_contain_text("1,000 cases in all.")


def test_dengue_opens_on_tainans_growth_and_shows_why(screen):
    page = screen.open("/overview?data=dengue")
    expect(page.locator("#overview-headline")).to_contain_text("New cases are growing in 2 of 23 regions (Tainan")
    expect(page.locator("#overview-headline")).to_contain_text("1,178 cases so far")
    expect(page.locator("#changes .caveat")).to_contain_text("The latest counts are incomplete")
    assert np.nansum(screen.plotted("all-new-cases")["Expected, not yet reported"]) > 500


def test_a_browser_from_the_first_release_still_finds_its_uploads(screen, server):
    upload = server.upload(b"date,confirmed\n2020-01-01,1\n2020-01-02,3\n")
    stored_uploads = json.dumps({upload["id"]: "old.csv"})
    screen.page.add_init_script(f"localStorage['vsir-uploads'] ??= '{stored_uploads}'")
    page = screen.open("/data")
    screen.choose("Dataset", "old.csv")
    expect(page).to_have_url(f"{screen.url}/data?data={upload['view_id']}")
    expect(page.get_by_role("button", name="Delete this upload")).to_be_visible()


def test_an_unread_upload_leads_to_its_question(screen, server):
    upload = server.upload(b"Day,confirmed\n01/02/2020,1\n02/02/2020,3\n")
    screen.page.goto(f"{screen.url}/overview?data={upload['id']}")
    expect(screen.field("Date order")).to_have_class("field asked")
    expect(screen.page.locator("#questions")).not_to_contain_text("--")


def test_a_spike_of_built_in_data_is_set_in_the_link(screen):
    page = screen.open("/data")
    screen.press("Undo")
    expect(page).to_have_url(f"{screen.url}/data?spike=Hubei%3A2020-02-12")
    page.get_by_role("listitem").filter(has_text="Hubei, 12 Feb").get_by_role("button", name="Spread").click()
    expect(page).to_have_url(f"{screen.url}/data")


def test_a_file_over_the_limit_is_refused_in_the_browser(screen):
    page = screen.open("/data")
    page.evaluate(
        """() => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([new Uint8Array(50_000_001)], "big.csv"));
          document.querySelector(".drop").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }"""
    )
    expect(page.locator("#message")).to_contain_text("limit of 50 MB")


def test_downloads_equal_the_screen(screen):
    page = screen.open("/overview?D=9&as_of=2020-02-14")
    curve = screen.plotted("r-curves")["Hubei"]
    numbers = pd.read_csv(screen.download("CSV download of Reproduction number R")).query("series == 'Hubei'")
    np.testing.assert_allclose(numbers.value, curve[~np.isnan(curve)])
    assert numbers.date.iloc[-1] == "2020-02-14"
    assert screen.download("PNG download of Reproduction number R").read_bytes().startswith(b"\x89PNG")
    assert "Hubei" in screen.download("SVG download of Reproduction number R").read_text()

    shown = page.locator(".ag-row[row-index='0'] [col-id=r]").inner_text()
    csv_table = pd.read_csv(screen.download("CSV download of Every region"))
    workbook_table = pd.read_excel(screen.download("Workbook"), "Status", engine="openpyxl")
    for table in (csv_table, workbook_table):
        assert shown == "{r:.2f} ({r_low:.2f}–{r_high:.2f})".format(**table.iloc[0])
        np.testing.assert_allclose(table.set_index("region").r["Hubei"], curve[-1])


def open_briefing(screen, tmp_path):
    path = shutil.copy(screen.download("Briefing"), tmp_path / "briefing.html")
    screen.page.context.set_offline(True)
    screen.page.goto(path.as_uri())
    screen.page.wait_for_selector("#chart-0 .main-svg")


def test_the_briefing_opens_offline_and_fits_a4(screen, tmp_path):
    page = screen.open(f"/overview?D=9&region=Hubei&region=Hunan&remarks={'Many words. ' * 41}")
    page.get_by_text("Events and hand-outs").click()
    screen.type_day("Day of an event", "30 Jan 2020")
    page.get_by_label("Its name").fill("Lockdown")
    screen.press("Mark it on the charts")
    expect(page.locator("#r-curves")).to_contain_text("Lockdown")
    curve = screen.plotted("r-curves")["Hubei"]
    headline = page.locator("#overview-headline").inner_text()
    open_briefing(screen, tmp_path)
    assert headline.endswith(page.locator("h1 + p").inner_text())
    first_chart = page.locator(".chart").first
    briefing_curve = first_chart.evaluate("(plot) => plot.data.find((trace) => trace.name == 'Hubei').y")
    np.testing.assert_array_equal(briefing_curve[-9:], curve[-9:])
    for part in (
        "Every region",
        "Lockdown",
        "Many words.",
        "Next week in Hunan",
        "Track record",
        "Data warnings",
        "DXY",
        f"vsir {vsir.__version__}",
    ):
        expect(page.locator("main")).to_contain_text(part)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": round(PRINTED_WIDTH_MM * PX_PER_MM), "height": 1000})
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.locator(".front").bounding_box()["height"] < PRINTED_HEIGHT_MM * PX_PER_MM


def test_names_stay_text_on_every_page(screen, hostile_csv, tmp_path):
    page = screen.open("/data")
    screen.upload(hostile_csv, "<i>.csv")
    planted = "img, main b:text-is('x'), tspan[style*=bold]:text-is('x'), main i:not([class])"
    for name in ("Overview", "Compare", "Region", "Forecast", "Scenarios", "Methods"):
        screen.press(name, "link")
        if name == "Region":
            screen.choose("Region", "<b>x</b>")
        expect(page.locator(planted)).to_have_count(0)
        expect(page.locator("main")).to_contain_text("<i>.csv" if name == "Methods" else "<b>x</b>")
    open_briefing(screen, tmp_path)
    expect(page.locator(planted)).to_have_count(0)
    expect(page.locator(".annotation-text", has_text="<b>x</b>").first).to_be_visible()


def test_a_map_is_added_paired_and_drawn(screen, geojson):
    rows = []
    for name in ("North", "South"):
        rows.extend(f"{name},2024-03-{day:02},{day**2 * 9}" for day in range(1, 26))
    page = screen.open("/data")
    screen.upload(csv_bytes("region,date,confirmed", rows))
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Add a map").click()
    content = geojson({"name": "North"}, {"name": "Sud"})
    chooser.value.set_files({"name": "map.geojson", "mimeType": "application/json", "buffer": content})
    expect(page.locator("#choices")).to_contain_text("Regions with no shape: South. Shapes with no region: Sud.")
    screen.choose("Shape of South", "Sud")
    expect(page.locator("#choices")).not_to_contain_text("no shape: South")
    screen.press("Overview", "link")
    assert page.locator("#map .js-plotly-plot").evaluate("(plot) => plot.data.at(-1).customdata") == ["North", "South"]
    expect(page.locator("#map path.js-fill").first).to_be_visible()


def test_a_role_is_changed_above_its_column(screen):
    rows = [f"2024-03-{day:02},{20 + day % 2},{50 + day % 2}" for day in range(1, 21)]
    page = screen.open("/data")
    screen.upload(csv_bytes("date,new cases,admitted", rows))
    expect(screen.field("Role of new cases")).to_contain_text("Cases or value")
    screen.choose("Role of admitted", "Cases or value")
    expect(page.locator("#data-headline")).to_contain_text("from “admitted”")
    expect(screen.field("Role of new cases")).to_contain_text("Not used")
    screen.press("Detect the roles again")
    expect(page.locator("#data-lead")).to_contain_text("410 cases in all")


def test_the_disease_of_a_file_is_picked_in_the_sidebar_and_outlasts_newer_data(screen):
    def export(days):
        rows = []
        for disease, cases in (("Measles", 90), ("Mumps", 30)):
            rows.extend(f"2024-03-{day:02},{disease},{cases}" for day in range(1, days + 1))
        return csv_bytes("date,disease,new cases", rows)

    page = screen.open("/data")
    screen.upload(export(days=20), "week 12.csv")
    screen.choose("Disease", "Mumps")
    screen.upload(export(days=27), "week 13.csv", "Add newer data")
    screen.press("Overview", "link")
    assert screen.plotted("all-new-cases")["New cases"].tolist() == [30] * 27
    expect(page.locator("#curves-job")).to_contain_text("Mumps has no preset")
    expect(page.locator("#all-new-cases")).to_be_in_viewport(ratio=1)
    expect(page.locator("#r-curves")).to_be_hidden()
    screen.slide("Infectious days", -1)
    expect(page.locator("#r-curves")).to_be_visible()
    page.go_back()
    expect(page.locator("#side-D-says")).to_have_text("not set")


def test_a_slow_reading_is_shown(screen):
    page = screen.open("/data")
    notice = page.get_by_text("Reading the data…")
    expect(notice).to_be_hidden()
    # These requests get no answer until the route is taken away.
    page.route("**/_dash-update-component*", lambda route: None)
    page.evaluate("vsir.redraw()")
    expect(notice).to_be_visible()
    page.unroute_all(behavior="ignoreErrors")
    page.evaluate("vsir.redraw()")
    expect(notice).to_be_hidden()


def test_a_visitor_adds_a_map_to_a_built_in_dataset(screen, geojson):
    page = screen.open("/data?data=china")
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Add a map").click()
    content = geojson({"name": "Hunan"}, {"name": "Hupeh"})
    chooser.value.set_files({"name": "map.geojson", "mimeType": "application/json", "buffer": content})
    expect(page.locator("#choices")).to_contain_text("Shapes with no region: Hupeh.")
    screen.choose("Shape of Hubei", "Hupeh")
    expect(page.locator("#choices")).not_to_contain_text("Shapes with no region")
    assert "pair=Hubei%3DHupeh" in page.url
    link_with_map = page.url
    screen.press("Delete map.geojson from the server")
    expect(page.locator("#choices")).not_to_contain_text("The map is matched")
    page.goto(link_with_map)
    expect(page.get_by_text("The map in this link has been deleted.")).to_be_visible()
