"""100 viewers on loopback, each moving a slider every 3 s; then one viewer behind six slow downloads.

Chromium records what each page sends after a move, and the viewers send that again with their own links.
The same crowd first moves the slider of `benchmarks.baseline`. The arguments, if any, are the number of viewers and
the seconds for which they stay.
"""

import json
import random
import socket
import sys
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit

import numpy as np
import psutil
from playwright.sync_api import Page, Request, sync_playwright

import vsir_core as vsir
from benchmarks.harness import BASELINE, CHROMIUM, CHROMIUM_FLAGS, Server, print_result, serving, wait_until_settled
from vsir_core.figures.shown_r import shown_series

_DEFAULT_VIEWERS = 100
_SECONDS_BETWEEN_MOVES = 3.0
_DEFAULT_CROWD_SECONDS = 27
_BASELINE_SECONDS = 3
_TARGET_SECONDS = 1.0
_MEMORY_SAMPLES = 4
_SLOW_DOWNLOADS = 6
_SECONDS_BEHIND_DOWNLOADS = 9
_CONNECTIONS_A_VIEWER = 6
# The page that each of ten viewers has open.
_PAGE_OF_VIEWER = (
    "overview",
    "overview",
    "overview",
    "overview",
    "compare",
    "compare",
    "region",
    "forecast",
    "forecast",
    "scenarios",
)
# Viewers look at one each of this many provinces, those with most cases.
_VIEWED_REGIONS = 25
# The query string under which requests are recorded. A viewer puts its own in that place.
_RECORDED_QUERY = "?D=21"
# All requests for one callback begin with this many characters in common.
_CALLBACK_PREFIX_LENGTH = 80

# The parameters of a link, by name.
_Link = dict[str, Any]


class _Post(NamedTuple):
    path: str
    body: str


@dataclass
class _Recording:
    """What a page sends after a move: each callback's first request, and the second of each that waits for a job."""

    first_requests: list[_Post] = field(default_factory=list)
    polls: list[_Post] = field(default_factory=list)


@dataclass
class _Tally:
    """What the viewers saw. `curves` holds each response that has R curves, with the link that asked for it."""

    response_seconds: list[float] = field(default_factory=list)
    memory_mb: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    curves: list[tuple[_Link, bytes]] = field(default_factory=list)


def _record_a_move(page: Page, server: Server, page_name: str) -> _Recording:
    posts: list[_Post] = []

    def note_post(request: Request) -> None:
        if request.post_data:
            posts.append(_Post(urlsplit(request.url).path, request.post_data))

    page.goto(f"{server.url}/{page_name}?as_of=2020-02-07")
    wait_until_settled(page, jobs=True)
    page.on("request", note_post)
    page.evaluate("(search) => vsir.go({ search })", _RECORDED_QUERY)
    wait_until_settled(page, jobs=True)
    page.remove_listener("request", note_post)

    recording = _Recording()
    requests_of_callback: Counter[str] = Counter()
    for post in posts:
        callback = post.body[:_CALLBACK_PREFIX_LENGTH]
        requests_of_callback[callback] += 1
        if requests_of_callback[callback] == 1:
            recording.first_requests.append(post)
        elif requests_of_callback[callback] == 2:
            recording.polls.append(post)
    return recording


def _record_the_baselines_move(page: Page, baseline: Server) -> _Recording:
    page.goto(baseline.url)
    page.wait_for_selector("#chart .scatterlayer .trace", state="attached")
    with page.expect_request(lambda request: request.method == "POST") as sent:
        page.get_by_role("slider").press("ArrowRight")
    return _Recording([_Post(urlsplit(sent.value.url).path, sent.value.post_data or "")])


def _links_of_viewer(viewer: int) -> Iterator[_Link]:
    """Endless links, each with one slider moved at random since the last."""
    generator = random.Random(viewer)
    region = vsir.load("china").largest(_VIEWED_REGIONS)[viewer % _VIEWED_REGIONS]
    link = {"region": region, "D": 14, "w": 5, "as_of": "2020-02-19", "gamma": 0.1}
    while True:
        moves = [
            ("D", generator.randint(6, 42) / 2),
            ("w", generator.randint(3, 10)),
            ("as_of", str(date(2020, 2, 8) + timedelta(days=generator.randint(0, 16)))),
            ("gamma", generator.randint(75, 200) / 1000),
        ]
        slider, value = generator.choice(moves)
        link = link | {slider: value}
        yield link


def _send(server: Server, tally: _Tally, link: _Link, post: _Post) -> None:
    body = post.body.replace(_RECORDED_QUERY, f"?{urlencode(link)}").encode()
    try:
        status, response = server.request("POST", post.path, body, {"Content-Type": "application/json"})
    except OSError as error:
        status = 0
        response = str(error).encode()
    if status not in (200, 204):
        tally.errors.append(f"{status} {response[:100]!r}")
    elif b'"r-curves"' in response:
        tally.curves.append((link, response))


def _act_as_viewer(
    server: Server,
    recording: _Recording,
    tally: _Tally,
    viewer: int,
    start: float,
    duration: float,
) -> None:
    first_move = start + random.Random(viewer).uniform(0, _SECONDS_BETWEEN_MOVES)
    move_times = np.arange(first_move, start + duration, _SECONDS_BETWEEN_MOVES)
    with ThreadPoolExecutor(_CONNECTIONS_A_VIEWER) as connections:
        for move_time, link in zip(move_times, _links_of_viewer(viewer), strict=False):
            time.sleep(max(move_time - time.perf_counter(), 0))
            send = partial(_send, server, tally, link)
            list(connections.map(send, recording.first_requests))
            # From when the slider was to be moved until the page's last response, so that a backlog counts too.
            tally.response_seconds.append(time.perf_counter() - move_time)
            for post in recording.polls:
                send(post)


def _run_crowd(server: Server, recordings: dict[str, _Recording], viewers: int, seconds: float) -> _Tally:
    tally = _Tally()
    start = time.perf_counter()
    with ThreadPoolExecutor(viewers) as pool:
        futures = []
        for viewer in range(viewers):
            page_name = _PAGE_OF_VIEWER[viewer % len(_PAGE_OF_VIEWER)]
            recording = recordings[page_name]
            futures.append(pool.submit(_act_as_viewer, server, recording, tally, viewer, start, seconds))
        for _ in range(_MEMORY_SAMPLES):
            time.sleep(seconds / _MEMORY_SAMPLES)
            tally.memory_mb.append(_workers_memory_mb(server))
        for future in futures:
            future.result()
    return tally


def _show_crowds(crowd: _Tally, baseline_crowd: _Tally, viewers: int) -> None:
    _show_times(f"The baseline's slider, {viewers} viewers", baseline_crowd.response_seconds)
    _show_times(f"A slider, {viewers} viewers", crowd.response_seconds, f"{1000 * _TARGET_SECONDS:,.0f} ms")
    slowest = np.percentile(crowd.response_seconds, 95)
    baseline_slowest = np.percentile(baseline_crowd.response_seconds, 95)
    print_result("  95th percentile against its target", f"{slowest / _TARGET_SECONDS:.2f} times", "1")
    print_result("  95th percentile against the baseline's", f"{slowest / baseline_slowest:.1f} times")
    print_result("Web workers' memory as time passes, MB", " ".join(f"{size:.0f}" for size in crowd.memory_mb), "flat")


def _run_behind_slow_downloads(server: Server, recording: _Recording) -> _Tally:
    connections = [socket.create_connection(("127.0.0.1", server.port)) for _ in range(_SLOW_DOWNLOADS)]
    # Each asks for another date, so that none can be served another's result.
    for day, connection in enumerate(connections, start=20):
        path = f"/download/briefing.html?data=world&method=spline&as_of=2020-05-{day}"
        connection.sendall(f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())

    tally = _Tally()
    _act_as_viewer(server, recording, tally, viewer=0, start=time.perf_counter(), duration=_SECONDS_BEHIND_DOWNLOADS)
    download_seconds = []
    for infectious_days in range(5, 20):
        start = time.perf_counter()
        server.download("status.csv", f"D={infectious_days}")
        download_seconds.append(time.perf_counter() - start)
    for connection in connections:
        connection.close()

    _show_times(f"A slider, behind {_SLOW_DOWNLOADS} slow downloads", tally.response_seconds)
    _show_times(f"status.csv, behind {_SLOW_DOWNLOADS} slow downloads", download_seconds)
    return tally


def _is_the_engines_curve(link: _Link, response: bytes) -> bool:
    dataset = vsir.load("china").until(link["as_of"])[link["region"]]
    expected = shown_series(vsir.estimate(dataset, duration=link["D"], window=link["w"]), "r")[0]
    plotted = next(_find_traces(link["region"], json.loads(response)), None)
    if plotted is None:
        return bool(np.isnan(expected).all())
    return np.allclose(np.array(plotted, dtype=float), expected, equal_nan=True)


def _find_traces(name: str, content: object) -> Iterator[list[float]]:
    """The y values of each trace of this name, however deep it lies in decoded JSON."""
    if isinstance(content, dict):
        if content.get("name") == name:
            yield content["y"]
        for value in content.values():
            yield from _find_traces(name, value)
    elif isinstance(content, list):
        for item in content:
            yield from _find_traces(name, item)


def _workers_memory_mb(server: Server) -> float:
    total_bytes = 0
    for process in psutil.Process(server.process.pid).children():
        with suppress(psutil.NoSuchProcess):
            total_bytes += process.memory_info().rss
    return total_bytes / 1e6


def _show_times(name: str, seconds: list[float], target: str = "") -> None:
    milliseconds = 1000 * np.array(seconds)
    median = np.median(milliseconds)
    percentile_95 = np.percentile(milliseconds, 95)
    print_result(f"{name} (n = {len(milliseconds)}), median / 95th", f"{median:.0f} / {percentile_95:.0f} ms", target)


def main() -> None:
    """Run both loads, and exit with 1 if any request failed or any curve differs from the engine's."""
    if not CHROMIUM:
        sys.exit("Skipped: there is no Chromium on PATH.")
    viewers = int(sys.argv[1]) if len(sys.argv) > 1 else _DEFAULT_VIEWERS
    seconds = int(sys.argv[2]) if len(sys.argv) > 2 else _DEFAULT_CROWD_SECONDS
    with serving(command=BASELINE) as baseline, serving() as server:
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=CHROMIUM, args=CHROMIUM_FLAGS)
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            baseline_recordings = dict.fromkeys(_PAGE_OF_VIEWER, _record_the_baselines_move(page, baseline))
            recordings = {name: _record_a_move(page, server, name) for name in set(_PAGE_OF_VIEWER)}
        baseline_crowd = _run_crowd(baseline, baseline_recordings, viewers, _BASELINE_SECONDS)
        crowd = _run_crowd(server, recordings, viewers, seconds)
        _show_crowds(crowd, baseline_crowd, viewers)
        behind_downloads = _run_behind_slow_downloads(server, recordings["overview"])
        logged_errors = [line for line in server.log.read_text().splitlines() if " ERROR " in line]

    errors = logged_errors + baseline_crowd.errors + crowd.errors + behind_downloads.errors
    curves = crowd.curves + behind_downloads.curves
    wrong_links = [link for link, response in curves if not _is_the_engines_curve(link, response)]
    print_result(
        f"Errors / curves unlike the engine's (of {len(curves)})", f"{len(errors)} / {len(wrong_links)}", "0 / 0"
    )
    sys.exit(1 if errors or wrong_links else 0)


if __name__ == "__main__":
    main()
