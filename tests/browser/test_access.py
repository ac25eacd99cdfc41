"""The dashboard for screen readers, for the keyboard and on small screens."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from benchmarks.harness import wait_until_settled
from layouts import PAGES

# The controls on show that Tab passes over. The grid has keys of its own, and hidden inputs only hold a value.
OUT_OF_THE_KEYBOARDS_REACH = """() => [...document.querySelectorAll("button, a[href], summary, input, [role=slider]")]
  .filter((control) => control.checkVisibility() && control.tabIndex < 0 && !control.closest(".grid, [aria-hidden]"))
  .map((control) => control.outerHTML)"""


def check_with_axe_and_at_each_size(page):
    wait_until_settled(page, jobs=True)
    violations = Axe().run(page).response["violations"]
    serious = [violation for violation in violations if violation["impact"] in ("serious", "critical")]
    assert [(violation["id"], violation["nodes"][0]["html"]) for violation in serious] == []
    assert page.evaluate(OUT_OF_THE_KEYBOARDS_REACH) == []
    for width, height in ((1920, 1080), (375, 700), (1366, 768)):
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth", timeout=10_000)


def test_axe_finds_nothing_serious_and_nothing_overflows(screen, subtests):
    page = screen.open("/present")
    check_with_axe_and_at_each_size(page)
    page.keyboard.press("Escape")
    for name in PAGES:
        # The opening data has no link to the signals, which have a test of their own.
        if name in ("present", "signals"):
            continue
        with subtests.test(name):
            screen.press(name.capitalize(), "link")
            expect(page).to_have_title(f"{name.capitalize()} · vsir")
            check_with_axe_and_at_each_size(page)


def test_axe_also_passes_another_methods_controls_and_an_uploads_questions(screen):
    page = screen.open("/region?method=renewal")
    check_with_axe_and_at_each_size(page)
    screen.press("Data", "link")
    screen.upload(b"region,date,confirmed\nA,2020-03-01,1\nA,2020-03-02,3\n")
    check_with_axe_and_at_each_size(page)


def test_the_keyboard_reaches_pages_and_sliders(screen):
    page = screen.open("/")

    def tab_to(name):
        for _ in range(40):
            page.keyboard.press("Tab")
            focused = page.evaluate("document.activeElement.ariaLabel || document.activeElement.textContent")
            if focused == name:
                return
        pytest.fail(f"Tab never reached {name}.")

    tab_to("Compare")
    page.keyboard.press("Enter")
    expect(page.locator("#compare-headline")).to_be_visible()
    screen.settle()
    screen.field("Regions").get_by_role("button").first.focus()
    page.keyboard.press("Enter")
    expect(page.get_by_placeholder("Search")).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.locator("#side-region")).to_be_focused()
    tab_to("Infectious days, D")
    page.keyboard.press("ArrowLeft")
    expect(page).to_have_url(f"{screen.url}/compare?D=13.5")
    tab_to("R with its interval")
    page.keyboard.press("ArrowRight")
    expect(page.locator("[role=tab]:focus")).to_have_attribute("aria-selected", "true")
    expect(page.get_by_role("tab", name="R with its interval")).to_have_attribute("aria-selected", "false")


def test_a_phone_folds_the_settings_away(screen):
    screen.page.set_viewport_size({"width": 375, "height": 700})
    page = screen.open("/")
    expect(page.locator(".ag-row").first).to_be_visible()
    expect(page.locator("#overview-headline")).to_be_in_viewport(ratio=1)
    assert page.locator("#r-curves").bounding_box()["width"] > 300
    expect(screen.field("Dataset")).to_be_hidden()
    screen.press("Settings")
    expect(screen.field("Dataset")).to_be_visible()


def test_signals_and_comparisons_pass_axe_and_a_row_is_chosen_by_the_keyboard(screen):
    page = screen.open("/?data=routine")
    expect(page).to_have_title("Signals · vsir")
    second_row = page.locator("#signals-table button").nth(1)
    second_row.press("Enter")
    expect(page.locator("#signal-chart-caption")).to_have_text(" in ".join(second_row.inner_text().splitlines()))
    screen.settle()
    expect(second_row).to_have_attribute("aria-pressed", "true")
    expect(second_row).to_be_focused()
    check_with_axe_and_at_each_size(page)

    # Only this data has diseases and groups to compare.
    screen.press("Compare", "link")
    for tab in ("Side by side", "In whom"):
        screen.press(tab, "tab")
        check_with_axe_and_at_each_size(page)
