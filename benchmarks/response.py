"""The time from moving a control to the painted plot, in Chromium at 1366x768, with no setting used twice.

The first curves and the D, w and gamma sliders are set against those of `benchmarks.baseline`. For other measurements,
give the beginnings of their names as arguments, such as `As-of` or `Start`, or give `all`.
"""

import subprocess
import sys
import time
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.harness import (
    BASELINE,
    CHROMIUM,
    CHROMIUM_FLAGS,
    VSIR,
    median_seconds,
    print_result,
    serving,
    wait_until_settled,
)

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
  for (const [name, selector] of [["words", "#counts li"], ["plot", ":is(#r-curves, #chart) .scatterlayer .trace"]]) {
    if (!(name in first) && document.querySelector(selector)) {
      first[name] = 0;
      requestAnimationFrame(() => setTimeout(() => (first[name] = performance.now())));
    }
  }
}).observe(document, { childList: true, subtree: true });
"""
# Opening a fresh profile keeps both cores busy for a moment, which is no part of the page.
_PROFILE_START_MS = 700
_VISITS = 4
_SLIDER_STEPS = 12
# The dashboard may take this many times as long as the baseline.
_TARGET_RATIO = 1.5


class _SliderTest(NamedTuple):
    name: str
    path: str
    slider_label: str
    chart_id: str
    has_target: bool = False


_PROVINCES = "region=Mainland%2C+30+provinces"
_BASELINE_SLIDER = _SliderTest("Baseline's slider", "/", "", "chart")
_SLIDER_TESTS = (
    _SliderTest("D, the opening view", "/overview?D=3", "Infectious days", "r-curves", True),
    _SliderTest("w, the opening view", "/overview?w=3", "Window in days", "r-curves", True),
    _SliderTest("D, 30 provinces", f"/overview?{_PROVINCES}&D=3", "Infectious days", "r-curves", True),
    _SliderTest("w, 30 provinces", f"/overview?{_PROVINCES}&w=3", "Window in days", "r-curves", True),
    _SliderTest("As-of date, 30 provinces", f"/overview?{_PROVINCES}&as_of=2020-02-01", "As of", "r-curves"),
    _SliderTest("D, 26 years of dengue", "/overview?data=dengue&D=30", "Infectious days", "r-curves"),
    _SliderTest("As-of date, 26 years of dengue", "/overview?data=dengue", "As of", "r-curves"),
    _SliderTest("Gamma on the outlook", "/forecast?gamma=0.11", "Removal", "outlook-active", True),
    _SliderTest("D on Region", "/region?D=3", "Infectious days", "reproduction"),
    _SliderTest("Gamma scenario, 1,000 draws", "/forecast?gamma=0.11&tab=decline", "Removal", "fans"),
    _SliderTest("D on Compare, 30 provinces", f"/compare?{_PROVINCES}&D=3", "Infectious days", "intervals"),
    _SliderTest("D on Compare, 215 countries", "/compare?data=world&D=3", "Infectious days", "intervals"),
)


def _new_page(browser: Browser) -> Page:
    return browser.new_page(viewport={"width": 1366, "height": 768})


def _show_times(name: str, milliseconds: Sequence[float]) -> None:
    median = np.median(milliseconds)
    percentile_95 = np.percentile(milliseconds, 95)
    print_result(f"{name} (n = {len(milliseconds)})", f"{median:.0f} / {percentile_95:.0f} ms")


def _show_ratio(measure: str, ratio: float, has_target: bool = True) -> None:
    print_result(f"  against the baseline's {measure}", f"{ratio:.2f} times", f"{_TARGET_RATIO}" if has_target else "")


def _time_start_up() -> None:
    run_help = partial(subprocess.run, [*VSIR, "--help"], capture_output=True, check=True)
    print_result("vsir --help", f"{median_seconds(run_help):.2f} s", "0.3 s")
    start = time.perf_counter()
    with serving():
        print_result("Server ready", f"{time.perf_counter() - start:.2f} s", "3 s")


def _time_slider(browser: Browser, server_url: str, test: _SliderTest) -> float:
    """Print the slider's times, and return their 95th percentile."""
    page = _new_page(browser)
    page.goto(server_url + test.path)
    page.wait_for_selector(f"#{test.chart_id} .scatterlayer .trace", state="attached")
    page.locator(f"#{test.chart_id}").scroll_into_view_if_needed()
    wait_until_settled(page, jobs=True)
    page.get_by_role("slider", name=test.slider_label or None).focus()

    milliseconds = []
    for _ in range(_SLIDER_STEPS):
        page.evaluate(_TIME_THE_NEXT_KEY, test.chart_id)
        page.keyboard.press("ArrowRight")
        milliseconds.append(page.evaluate("window.took"))
        wait_until_settled(page)
    page.close()
    _show_times(test.name, milliseconds)
    return float(np.percentile(milliseconds, 95))


def _visit(browser: Browser, url: str) -> dict[str, float]:
    """Open a page with an empty cache, and return when its "plot" and any "words" were painted."""
    page = _new_page(browser)
    page.add_init_script(_WATCH_THE_FIRST_SCREEN)
    page.wait_for_timeout(_PROFILE_START_MS)
    page.goto(url)
    page.wait_for_function("() => first.plot && (first.words || document.getElementById('chart'))")
    painted_at = dict(page.evaluate("window.first"))
    page.close()
    return painted_at


def _time_first_screen(browser: Browser, server_url: str, baseline_url: str) -> None:
    until_baseline = []
    until_words = []
    until_plot = []
    # In turns, so that other work on the machine slows both alike.
    for _ in range(_VISITS):
        until_baseline.append(_visit(browser, baseline_url)["plot"])
        painted_at = _visit(browser, server_url)
        until_words.append(painted_at["words"])
        until_plot.append(painted_at["plot"])
    _show_times("Baseline's first chart", until_baseline)
    _show_times("First screen: headline and counts", until_words)
    _show_times("First screen: with the R curves", until_plot)
    _show_ratio("median", float(np.median(until_plot) / np.median(until_baseline)))


def _time_sliders(browser: Browser, server_url: str, baseline_url: str, tests: Sequence[_SliderTest]) -> None:
    baseline_ms = _time_slider(browser, baseline_url, _BASELINE_SLIDER)
    for test in tests:
        slider_ms = _time_slider(browser, server_url, test)
        _show_ratio("95th percentile", slider_ms / baseline_ms, test.has_target)


def _is_wanted(name: str, has_target: bool) -> bool:
    prefixes = tuple(sys.argv[1:])
    if not prefixes:
        return has_target
    return "all" in prefixes or name.startswith(prefixes)


def main() -> None:
    """Time the first screen and the sliders, and print them beside the baseline's and their targets."""
    if not CHROMIUM:
        sys.exit("Skipped: there is no Chromium on PATH.")
    if _is_wanted("Start-up", has_target=False):
        _time_start_up()
    slider_tests = [test for test in _SLIDER_TESTS if _is_wanted(test.name, test.has_target)]
    with sync_playwright() as playwright, serving() as server, serving(command=BASELINE) as baseline:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=CHROMIUM_FLAGS)
        print_result("", "median / 95th", "target")
        if _is_wanted("First screen", has_target=True):
            _time_first_screen(browser, server.url, baseline.url)
        if slider_tests:
            _time_sliders(browser, server.url, baseline.url, slider_tests)


if __name__ == "__main__":
    main()
