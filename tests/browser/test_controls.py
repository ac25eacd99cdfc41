"""The controls, the link that they change, and what the pages then show."""

import re
from datetime import date, timedelta

import numpy as np
from playwright.sync_api import expect

import vsir_core as vsir
from benchmarks.harness import wait_until_settled
from vsir_core.figures.shown_r import shown_series


def test_each_control_plots_the_engines_numbers(screen, china):
    def check(as_of, regions, **settings):
        estimates = vsir.estimate(china.until(as_of)[regions], **settings)
        plotted = screen.plotted("r-curves")
        assert [name for name in plotted if "interval" not in name] == list(estimates.regions)
        for region, r in zip(estimates.regions, shown_series(estimates, "r"), strict=True):
            np.testing.assert_allclose(plotted[region], r)
        band = plotted.get("Hubei, 95% interval", [])
        if len(band) > 0:
            # For each run of days, a band's outline goes out along its upper edge and back along its lower one.
            outlines = [outline[~np.isnan(outline)] for outline in np.split(band, np.flatnonzero(np.isnan(band)))]
            upper_edge = np.concatenate([outline[: len(outline) // 2] for outline in outlines])
            r_high = shown_series(estimates, "r_high")[0]
            np.testing.assert_allclose(upper_edge, r_high[~np.isnan(r_high)])

    page = screen.open("/")
    regions = ["Hubei", "Guangdong", "Zhejiang", "Beijing", "Heilongjiang"]
    check("2020-02-19", regions)
    for graph in ("#r-curves", "#map"):
        expect(page.locator(graph)).to_be_in_viewport(ratio=1)
    assert page.locator("#r-curves").bounding_box()["height"] >= 400
    expect(screen.slider("Removal scenario")).to_be_hidden()
    screen.slide("Infectious days", -7)
    screen.slide("Window in days", 2)
    check("2020-02-19", regions, duration=10.5, window=7)
    screen.slide("As of", -9)
    # The opening regions were picked for a later day, so the largest of this one take their place.
    regions = ["Hubei", "Guangdong", "Zhejiang", "Henan", "Hunan"]
    check("2020-02-10", regions, duration=10.5, window=7)

    page.locator("#side-region").click()
    page.get_by_placeholder("Search").fill("安徽")
    page.get_by_role("option", name="Anhui").click()
    page.keyboard.press("Escape")
    expect(page).to_have_url(re.compile("region=Anhui"))
    screen.type_day("As of", "15 Feb 2020")
    page.get_by_text("More", exact=True).click()
    screen.choose("Interval", "As published")
    screen.choose("Smoothing", "5 days")
    check("2020-02-15", [*regions, "Anhui"], duration=10.5, window=7, interval="published", smoothing=5)

    expect(page.get_by_role("slider", name="Serial interval, mean")).to_be_hidden()
    screen.choose("Method", "Renewal (Cori et al.)")
    expect(page.get_by_role("slider", name="Window in days")).to_be_hidden()
    screen.slide("Serial interval, mean", 3)
    check("2020-02-15", [*regions, "Anhui"], method="renewal", si_mean=5, interval="published")

    screen.press("As in the paper")
    check("2020-02-19", "Mainland, 30 provinces", interval="published", recoveries="reported")
    screen.press("Log scale", "switch")
    assert page.locator("#r-curves .js-plotly-plot").evaluate("(plot) => plot.layout.yaxis.type") == "log"


def test_the_gamma_slider_draws_its_fan_beside_the_estimated_one(screen, china):
    page = screen.open("/forecast")
    with screen.slow_server():
        screen.drag("Removal scenario", -60, 80, -30, 40)
    gamma = screen.slider("Removal scenario").get_attribute("aria-valuenow")
    assert float(gamma) > 0.11
    expect(page).to_have_url(f"{screen.url}/forecast?gamma={gamma}")
    expect(page.locator("#side-gamma-says")).to_have_text(gamma)
    expect(page.locator("#outlook-active")).to_contain_text(f"γ = {gamma}")
    page.go_back()
    screen.settle()

    screen.press("If the decline continues", "tab")
    screen.slide("Removal scenario", 5)
    plotted = screen.plotted("fans")
    known = china.until("2020-02-19")
    for fan in vsir.forecast(known["Hubei"], gamma=["estimated", 0.105]).fans:
        name = "γ = 0.105" if fan.gamma == 0.105 else f"γ estimated ({fan.rate:.3f})"
        line = plotted[name]
        np.testing.assert_allclose(line, fan.active[1, : len(line)])
    expect(page.locator("#outlook-active")).to_contain_text("γ = 0.105")
    assert plotted["What later happened"][0] == 62662 - 11788 - 2144  # confirmed less recovered and dead
    outlook = vsir.outlook(known).select("Hubei").summary()
    np.testing.assert_allclose(screen.plotted("outlook")["Outlook"], outlook["median"])
    wait_until_settled(page, jobs=True)
    expect(page.locator("#vsir-right")).to_contain_text(re.compile(r"held \d+% of \d+ past outcomes"))
    expect(page.locator("#scores")).to_contain_text("Same as last week")


def test_esir_runs_as_a_job_and_takes_a_modifier(screen):
    page = screen.open("/forecast?tab=esir&modifier=exp:0.1")
    expect(page.locator("#esir-mixing")).to_contain_text("R-hat", timeout=60_000)
    np.testing.assert_allclose(screen.plotted("esir-modifier")["π"][:3], np.exp([0, -0.1, -0.2]))
    page.get_by_label("Contact", exact=True).fill("exp:0.2")
    page.keyboard.press("Enter")
    expect(page.locator("#esir-job").get_by_role("progressbar")).to_be_visible()
    expect(page).to_have_url(re.compile("exp%3A0.2"))


def test_a_copied_link_restores_everything_and_back_works(screen):
    page = screen.open("/compare")
    screen.slide("Infectious days", -3)
    screen.type_day("Date 3", "3 Feb 2020")
    screen.press("Is the difference real?", "tab")
    screen.choose("Compared with", "Hunan")
    screen.choose("Show", "Chosen regions")

    def state():
        days = page.get_by_role("textbox").evaluate_all("(boxes) => boxes.map((box) => box.value)")
        return days, page.locator(".field").all_inner_texts(), page.locator("#difference").inner_text()

    before = state()
    screen.press("Copy link")
    link = page.evaluate("navigator.clipboard.readText()")
    screen.press("Methods", "link")
    page.go_back()
    screen.settle()
    assert state() == before
    page.go_back()
    screen.settle()
    expect(screen.field("Show")).to_contain_text("All regions")
    screen.open(link.removeprefix(screen.url))
    assert state() == before


def test_a_damaged_link(screen):
    page = screen.open("/nowhere?D=banana&w=7&region=Atlantis")
    expect(page.locator("#notices")).to_contain_text("damaged (region, D)")
    expect(page.get_by_role("slider", name="Infectious days")).to_have_attribute("aria-valuenow", "14")
    expect(page.get_by_role("slider", name="Window in days")).to_have_attribute("aria-valuenow", "7")
    expect(page.locator("#notices")).to_contain_text("no such page")
    expect(page.locator("#overview-headline")).to_be_visible()


def test_the_table_sorts_filters_and_opens_a_region_by_keyboard(screen):
    page = screen.open("/")
    first = page.locator(".ag-row[row-index='0'] [col-id=region]")
    page.locator(".ag-header-cell[col-id=region] .ag-header-cell-text").click()
    expect(first).to_have_text("Anhui")
    page.locator(".ag-header-cell[col-id=region] .ag-header-cell-filter-button").click()
    page.locator(".ag-filter input[type=text]").first.fill("yunn")
    expect(first).to_have_text("Yunnan")
    page.keyboard.press("Escape")
    first.focus()
    page.keyboard.press("Enter")
    expect(page.locator("#region-headline")).to_contain_text("Yunnan")


def test_a_tile_opens_its_region(screen):
    page = screen.open("/compare?tab=map")
    box = page.locator("#tiles text", has_text="Gansu").bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=50)
    expect(page.locator("#region-headline")).to_contain_text("Gansu")


def test_a_province_opens_its_districts_by_keyboard(screen):
    page = screen.open("/overview?data=routine&places=province&tab=table")
    page.get_by_role("gridcell", name="Northland").press("Enter")
    expect(page.get_by_role("gridcell", name="Ashby")).to_be_attached()
    page.keyboard.press("Tab")
    expect(page.locator("#breadcrumb").get_by_role("button", name="All places")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_role("gridcell", name="Midvale")).to_be_attached()
    expect(page.locator("#breadcrumb")).to_be_hidden()


def test_presenting(screen, china):
    page = screen.open("/overview?as_of=2020-01-29")
    screen.press("Present")
    expect(page.locator(".sidebar")).to_be_hidden()
    page.keyboard.press("ArrowRight")
    expect(page.locator("#slide-title")).to_contain_text("Where?")
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#slide-title")).to_contain_text("Is it growing?")
    screen.press("Replay day by day")
    screen.press("Pause")
    day = re.search("as_of=([\\d-]+)", page.url)[1]
    assert day < "2020-01-29"
    estimates = vsir.estimate(china.until(day)["Hubei"])
    np.testing.assert_allclose(screen.plotted("slide")["Hubei"], shown_series(estimates, "r")[0])
    screen.press("Replay day by day")
    expect(page.locator("#slide-title")).to_contain_text("29 Jan 2020")
    page.keyboard.press("Escape")
    expect(page.locator("#overview-headline")).to_contain_text("29 Jan 2020")


def test_a_lost_server_is_announced_and_asked_ever_more_seldom(screen):
    page = screen.open("/")
    wait_until_settled(page, jobs=True)
    before = screen.plotted("r-curves")["Hubei"]
    request_times_ms = []

    def fail(route):
        if '"r-curves"' in (route.request.post_data or ""):
            request_times_ms.append(page.evaluate("performance.now()"))
        route.fulfill(status=502, body="Bad gateway")

    page.route("**/*", fail)
    screen.slider("Infectious days").press("Home")
    while len(request_times_ms) < 3:
        page.wait_for_timeout(100)
    expect(page.locator("#message")).to_contain_text("did not answer")
    np.testing.assert_array_equal(screen.plotted("r-curves")["Hubei"], before)
    page.unroute("**/*")
    expect(page.locator("#message")).to_be_empty()
    screen.settle()
    was_shown = ~np.isnan(before)
    np.testing.assert_allclose(screen.plotted("r-curves")["Hubei"][was_shown], before[was_shown] * 3 / 14)
    assert request_times_ms[2] - request_times_ms[1] > 1900
    screen.errors.clear()


def test_the_page_is_busy_until_its_answers_come_and_fetch_is_the_browsers_own(screen):
    page = screen.open("/methods")
    assert "[native code]" in page.evaluate("String(window.fetch)")
    busy = page.locator("html[data-busy]")
    expect(busy).to_have_count(0)

    held = []
    page.route("**/*", lambda route: held.append(route))
    page.get_by_role("button", name="As in the paper").click()
    page.wait_for_timeout(1000)
    expect(busy).to_have_count(1)
    for route in held:
        route.continue_()
    page.unroute("**/*")
    expect(busy).to_have_count(0)


def test_a_dropped_connection_is_announced_and_the_page_recovers(screen):
    page = screen.open("/region")
    page.route("**/*", lambda route: route.abort())
    screen.slider("Infectious days").press("Home")
    expect(page.locator("#message")).to_contain_text("did not answer")
    expect(page.locator("html[data-busy]")).to_have_count(0)
    before = screen.plotted("reproduction")

    page.unroute("**/*")
    expect(page.locator("#message")).to_be_empty()
    screen.settle()
    expect(page.locator("#message")).to_be_empty()
    assert str(screen.plotted("reproduction")) != str(before)
    screen.errors.clear()


def test_controls_work_after_a_link_to_a_deleted_upload(screen):
    page = screen.open("/overview?data=gone&region=Nowhere")
    expect(page.locator("#notices")).to_contain_text("does not exist")
    screen.type_day("As of", "1 Feb 2020")
    expect(page.locator("#overview-headline")).to_contain_text("1 Feb 2020")


def test_changes_made_while_an_answer_is_on_its_way(screen):
    page = screen.open("/overview")
    held = []

    def hold_callbacks(route):
        if route.request.method == "POST":
            held.append(route)
        else:
            route.continue_()

    page.route("**/*", hold_callbacks)
    screen.slider("Infectious days").press("Home")
    page.wait_for_timeout(500)
    page.get_by_role("link", name="Forecast").click()
    page.wait_for_timeout(500)
    screen.slider("Infectious days").press("End")
    page.wait_for_timeout(200)
    for route in reversed(held):
        route.continue_()
    page.unroute("**/*")
    expect(page.locator("#forecast-headline")).to_contain_text("Hubei")
    screen.settle()
    expect(page).to_have_url(f"{screen.url}/forecast?D=21")
    expect(screen.slider("Infectious days")).to_have_attribute("aria-valuenow", "21")


def test_one_drag_is_one_step_back_and_the_last_position_wins(screen, china):
    page = screen.open("/overview?w=4")
    box = screen.slider("Infectious days").bounding_box()
    page.mouse.move(box["x"] + 8, box["y"] + 8)
    page.mouse.down()
    page.mouse.move(box["x"] - 300, box["y"] + 8, steps=25)
    page.mouse.up()
    screen.settle()
    expect(page).to_have_url(f"{screen.url}/overview?w=4&D=3")
    page.go_back()
    expect(screen.slider("Infectious days")).to_have_attribute("aria-valuenow", "14")
    expect(page).to_have_url(f"{screen.url}/overview?w=4")

    with screen.slow_server():
        screen.drag("Infectious days", 60, -90, -40)
        screen.drag("Window in days", 150, 20, 70)
        screen.drag("As of", 90, -15)
        for _ in range(3):
            page.get_by_role("switch", name="Log scale").click()
    duration, window, days_since_1970 = (
        float(screen.slider(label).get_attribute("aria-valuenow"))
        for label in ("Infectious days", "Window in days", "As of")
    )
    as_of = date(1970, 1, 1) + timedelta(days_since_1970)
    assert duration < 14 and window > 4 and as_of < date(2020, 2, 19)
    estimates = vsir.estimate(china.until(as_of)["Hubei"], duration=duration, window=int(window))
    np.testing.assert_allclose(screen.plotted("r-curves")["Hubei"], shown_series(estimates, "r")[0])

    with screen.slow_server():
        page.get_by_role("switch", name="Log scale").click()
        page.get_by_role("switch", name="Log scale").click()
    expect(page.get_by_role("switch", name="Log scale")).to_be_checked()


def test_a_disease_sets_d_and_its_range(screen, china):
    page = screen.open("/?D=7")
    # The server makes this change to the link, and must not undo one that was made in the meantime.
    with screen.slow_server():
        screen.field("Disease").get_by_role("button").first.click()
        page.get_by_role("option", name="Dengue", exact=True).click()
        screen.slider("Window in days").press("ArrowRight")
    expect(page).to_have_url(f"{screen.url}/?disease=dengue&w=6")
    for name, value in (("min", "11"), ("now", "45"), ("max", "60")):
        expect(screen.slider("Infectious days")).to_have_attribute(f"aria-value{name}", value)
    estimates = vsir.estimate(china.until("2020-02-19")["Hubei"], duration=45, window=6)
    np.testing.assert_allclose(screen.plotted("r-curves")["Hubei"], shown_series(estimates, "r")[0])


def test_slow_work_shows_its_progress_and_can_be_stopped(screen):
    page = screen.open("/overview")
    page.get_by_text("More", exact=True).click()
    screen.field("Method").get_by_role("button").first.click()
    page.get_by_role("option", name="Spline (Hong and Li)").click()
    box = page.locator("#summary-job")
    expect(box.get_by_role("progressbar")).to_be_visible()
    box.get_by_role("button", name="Cancel").click()
    expect(box).to_contain_text("Stopped")
    box.get_by_role("button", name="Start again").click()
    expect(box).to_be_hidden(timeout=60_000)
    expect(page.locator("#status [role=grid]")).to_have_attribute("aria-rowcount", "35")


def test_switching_datasets_redraws_the_page(screen):
    page = screen.open("/")
    screen.choose("Dataset", "The world, 2020")
    estimates = vsir.estimate(vsir.load("world")["Brazil"])
    np.testing.assert_allclose(screen.plotted("r-curves")["Brazil"], shown_series(estimates, "r")[0, -84:])
    expect(page.locator("#status [role=grid]")).to_have_attribute("aria-rowcount", "216")


def test_the_epidemic_curve_stands_in_for_r_only_while_there_is_none(screen):
    page = screen.open("/?region=Tibet&region=Hainan&as_of=2020-01-22&span=0")
    expect(page.locator("#r-curves-instead")).to_contain_text("No R is drawn for Tibet and Hainan")
    expect(page.locator("#r-curves")).to_be_hidden()
    expect(page.locator("#all-new-cases")).to_be_in_viewport(ratio=1)
    with screen.slow_server():
        screen.slider("As of").press("ArrowRight")
        screen.slider("As of").press("End")
    expect(page.locator("#r-curves")).to_be_visible()
