"""The time from moving a control to the painted plot, in Chromium at 1366x768, with no setting used twice.

To run only some measurements, give the beginnings of their names as arguments, such as `Gamma` or `First`.
"""

import subprocess
import sys
import time
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.harness import CHROMIUM, CHROMIUM_FLAGS, VSIR, median_seconds, print_result, serving, wait_until_settled

# Sets `window.took` to a promise of the milliseconds from the next key press until the chart is redrawn.
# It resolves in the first task after the frame that shows the new plot.
_TIME_THE_NEXT_KEY = """(chart) => {
  window.took = new Promise((resolve) => document.addEventListener("keydown", (key) => {
    document.querySelector(`#${chart} .js-plotly-plot`).once("plotly_afterplot", () =>
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - key.timeStamp))));
  }, { once: true, capture: true }));
}"""
# Notes in `window.first` when the first words and the first plot were painted, in milliseconds.
_WATCH_THE_FIRST_SCREEN = """
window.first = {};
new MutationObserver(() => {
  for (const [name, selector] of [["words", "#counts li"], ["plot", "#r-curves .scatterlayer .trace"]]) {
    if (!(name in first) && document.querySelector(selector)) {
      first[name] = 0;
      requestAnimationFrame(() => setTimeout(() => (first[name] = performance.now())));
    }
  }
}).observe(document, { childList: true, subtree: true });
"""
# Opening a fresh profile keeps both cores busy for a moment, which is no part of the page.
_PROFILE_START_MS = 1500


class _SliderTest(NamedTuple):
    name: str
    path: str
    slider_label: str
    chart_id: str
    steps: int
    target: str = "200 ms"


_PROVINCES = "region=Mainland%2C+30+provinces"
_SLIDER_TESTS = (
    _SliderTest("D, 30 provinces", f"/overview?{_PROVINCES}&D=3", "Infectious days", "r-curves", 36),
    _SliderTest("w, 30 provinces", f"/overview?{_PROVINCES}&w=3", "Window in days", "r-curves", 18),
    _SliderTest("As-of date, 30 provinces", f"/overview?{_PROVINCES}&as_of=2020-02-01", "As of", "r-curves", 30),
    _SliderTest("D, 26 years of dengue", "/overview?data=dengue&D=30", "Infectious days", "r-curves", 20),
    _SliderTest("As-of date, 26 years of dengue", "/overview?data=dengue", "As of", "r-curves", 20),
    _SliderTest("Gamma on the outlook", "/forecast?gamma=0.11", "Removal", "outlook-active", 30),
    _SliderTest("D on Region", "/region?D=3", "Infectious days", "reproduction", 30),
    _SliderTest("Gamma scenario, 1,000 draws", "/forecast?gamma=0.11&tab=decline", "Removal", "fans", 30),
    _SliderTest("D on Compare, 30 provinces", f"/compare?{_PROVINCES}&D=3", "Infectious days", "intervals", 20),
    _SliderTest("D on Compare, 215 countries", "/compare?data=world&D=3", "Infectious days", "intervals", 20, ""),
)


def _new_page(browser: Browser) -> Page:
    return browser.new_page(viewport={"width": 1366, "height": 768})


def _show_times(name: str, milliseconds: Sequence[float], target: str) -> None:
    median = np.median(milliseconds)
    percentile_95 = np.percentile(milliseconds, 95)
    print_result(f"{name} (n = {len(milliseconds)})", f"{median:.0f} / {percentile_95:.0f} ms", target)


def _time_start_up() -> None:
    run_help = partial(subprocess.run, [*VSIR, "--help"], capture_output=True, check=True)
    print_result("vsir --help", f"{median_seconds(run_help):.2f} s", "0.3 s")
    start = time.perf_counter()
    with serving():
        print_result("Server ready", f"{time.perf_counter() - start:.2f} s", "3 s")


def _time_slider(browser: Browser, server_url: str, test: _SliderTest) -> None:
    page = _new_page(browser)
    page.goto(server_url + test.path)
    page.wait_for_selector(f"#{test.chart_id} .scatterlayer .trace", state="attached")
    page.locator(f"#{test.chart_id}").scroll_into_view_if_needed()
    wait_until_settled(page, jobs=True)
    page.get_by_role("slider", name=test.slider_label).focus()

    milliseconds = []
    for _ in range(test.steps):
        page.evaluate(_TIME_THE_NEXT_KEY, test.chart_id)
        page.keyboard.press("ArrowRight")
        milliseconds.append(page.evaluate("window.took"))
        wait_until_settled(page)
    page.close()
    _show_times(test.name, milliseconds, test.target)


def _time_first_screen(browser: Browser, server_url: str, visits: int = 12) -> None:
    until_words = []
    until_plot = []
    for _ in range(visits):
        page = _new_page(browser)
        page.add_init_script(_WATCH_THE_FIRST_SCREEN)
        page.wait_for_timeout(_PROFILE_START_MS)
        page.goto(server_url)
        page.wait_for_function("() => first.plot && first.words")
        painted_at = page.evaluate("window.first")
        until_words.append(painted_at["words"])
        until_plot.append(painted_at["plot"])
        page.close()
    _show_times("First screen: headline and counts", until_words, "")
    _show_times("First screen: with the R curves", until_plot, "2,500 ms")


def main() -> None:
    """Time the start-up, each slider and the first screen, and print them beside their targets."""
    if not CHROMIUM:
        sys.exit("Skipped: there is no Chromium on PATH.")
    prefixes = tuple(sys.argv[1:])
    _time_start_up()
    with sync_playwright() as playwright, serving() as server:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=CHROMIUM_FLAGS)
        print_result("", "median / 95th", "target")
        for test in _SLIDER_TESTS:
            if not prefixes or test.name.startswith(prefixes):
                _time_slider(browser, server.url, test)
        if not prefixes or "First" in prefixes:
            _time_first_screen(browser, server.url)


if __name__ == "__main__":
    main()
