"""Chromium on a real server, and the steps that a user takes in it."""

import re
import shutil
from contextlib import contextmanager

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.harness import CHROMIUM, CHROMIUM_FLAGS, serving, wait_until_settled

CALLBACK_ADDRESS = re.compile("_dash-update-component")

expect.set_options(timeout=20_000)


@pytest.fixture(scope="session")
def browser(need):
    # The shell has no window to build, which saves a quarter of the time.
    chromium = shutil.which("chromium-headless-shell") or CHROMIUM
    need(chromium, "there is no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)


@pytest.fixture(scope="session")
def server(browser):
    with serving() as running:
        yield running


class Screen:
    """One user's browser tab. A step that changes the page waits until the page has settled.

    `errors` collects what the page logs as an error, and every address outside the dashboard that it requests.
    """

    def __init__(self, page, url):
        self.page = page
        self.url = url
        self.errors = []
        page.on("console", self._record_console_error)
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", self._record_foreign_request)

    def _record_console_error(self, message):
        if message.type == "error":
            self.errors.append(message.text)

    def _record_foreign_request(self, request):
        if not request.url.startswith((self.url, "blob:", "data:", "file:")):
            self.errors.append(request.url)

    def open(self, path):
        """Go to a path of the dashboard, and return Playwright's page."""
        self.page.goto(self.url + path)
        self.settle()
        return self.page

    def settle(self):
        """Wait for the server's answers, but not for jobs."""
        wait_until_settled(self.page)

    def press(self, name, role="button"):
        """Click the button, or the link, tab or switch, that has this name."""
        self.page.get_by_role(role, name=name, exact=True).click()
        self.settle()

    def field(self, label):
        """The group around the control that has this label."""
        return self.page.get_by_role("group", name=label, exact=True)

    def choose(self, label, option):
        """Pick an option of a dropdown."""
        self.field(label).get_by_role("button").first.click()
        self.page.get_by_role("option", name=option, exact=True).click()
        self.settle()

    def type_day(self, label, text):
        """Type a date into a date picker, and close its calendar."""
        box = self.field(label).get_by_role("textbox")
        box.fill(text)
        box.press("Enter")
        self.page.keyboard.press("Escape")
        self.settle()

    def slider(self, label):
        """The thumb of the slider whose label holds these words."""
        return self.page.get_by_role("slider", name=label)

    def slide(self, label, steps):
        """Move a slider with the arrow keys, to the left for negative `steps`."""
        key = "ArrowRight" if steps > 0 else "ArrowLeft"
        for _ in range(abs(steps)):
            self.slider(label).press(key)
        self.settle()

    def drag(self, label, *offsets_px):
        """Drag a slider's thumb through these distances from where it was, as fast as the mouse can."""
        box = self.slider(label).bounding_box()
        x = box["x"] + box["width"] / 2
        y = box["y"] + box["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        for offset in offsets_px:
            self.page.mouse.move(x + offset, y, steps=3)
        self.page.mouse.up()

    @contextmanager
    def slow_server(self):
        """Hold back the requests of the block until its sliders have come to rest, and send the last ones first."""
        held = []
        self.page.route(CALLBACK_ADDRESS, lambda route: held.append(route))
        yield
        self.page.wait_for_timeout(500)
        assert held
        while held:
            held.pop().continue_()
        self.page.unroute(CALLBACK_ADDRESS)
        self.settle()

    def plotted(self, graph_id):
        """The y values of each trace in a graph, by the trace's name."""
        plot = self.page.locator(f"#{graph_id} .js-plotly-plot")
        traces = plot.evaluate("(plot) => plot.data.map(({ name, y }) => [name, y])")
        return {name: np.array(y, dtype=float) for name, y in traces}

    def download(self, button):
        """Press a download button, and return the path of the saved file."""
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=button, exact=True).click()
        return download.value.path()

    def upload(self, content, name="cases.csv", button="Choose files"):
        """Upload a file on the Data page."""
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("button", name=button).click()
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": content})
        expect(self.page.locator("#data-headline")).to_contain_text(name)
        self.settle()


@pytest.fixture
def new_screen(browser, server):
    """Opens screens in browsers of their own. Each must log no error, and ask no other address for anything."""
    screens = []

    def open_screen(url=server.url, **options):
        context = browser.new_context(
            viewport={"width": 1366, "height": 768},
            permissions=["clipboard-read", "clipboard-write"],
            **options,
        )
        screen = Screen(context.new_page(), url)
        screens.append(screen)
        return screen

    yield open_screen

    errors = []
    for screen in screens:
        screen.page.context.close()
        errors.extend(screen.errors)
    assert errors == []


@pytest.fixture
def screen(new_screen):
    return new_screen()
