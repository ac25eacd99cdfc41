import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.harness import CHROMIUM, CHROMIUM_FLAGS, serving

expect.set_options(timeout=20_000)


@pytest.fixture(scope="session")
def browser(need):
    need(CHROMIUM, "there is no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=CHROMIUM_FLAGS)


@pytest.fixture(scope="session")
def server(browser):
    with serving() as running:
        yield running


class Screen:
    def __init__(self, page, url):
        self.page, self.url, self.errors = page, url, []
        page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on(
            "request",
            lambda request: request.url.startswith((url, "blob:", "data:", "file:")) or self.errors.append(request.url),
        )

    def open(self, path):
        self.page.goto(self.url + path)
        return self.settle()

    def settle(self):
        self.page.wait_for_timeout(50)
        self.page.wait_for_selector(".bar[data-state=ready]", state="attached", timeout=60_000)
        return self.page

    def press(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).click()
        self.settle()

    def choose(self, label, value):
        self.page.get_by_label(label, exact=True).select_option(value)
        self.settle()

    def slide(self, label, value):
        self.page.get_by_role("slider", name=label).fill(str(value))
        self.settle()

    def plotted(self, chart):
        traces = self.page.locator(f"#{chart} .js-plotly-plot").evaluate(
            "(plot) => plot.data.map(({ name, y }) => [name, y])"
        )
        return {name: np.array(y, dtype=float) for name, y in traces}

    def download(self, name):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=name, exact=True).click()
        return started.value.path()

    def upload(self, content, name="cases.csv"):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("button", name="Choose files").click()
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": content})
        expect(self.page.locator("#data-headline")).to_contain_text(name)
        self.settle()


@pytest.fixture
def screen(browser, server):
    """A page that must log no error and ask no other host for anything."""
    context = browser.new_context(
        viewport={"width": 1366, "height": 768}, permissions=["clipboard-read", "clipboard-write"]
    )
    watched = Screen(context.new_page(), server.url)
    yield watched
    context.close()
    assert watched.errors == []
