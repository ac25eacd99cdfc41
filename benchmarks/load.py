"""50 viewers on loopback, each changing a control every 3 s for a minute."""

import json
import random
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import date, timedelta
from urllib.parse import urlencode

import numpy as np
import psutil

import vsir_core as vsir
from benchmarks.harness import Server, serving, show

VIEWERS, PAUSE, DURATION = 50, 3.0, 60.0
PAGES = ("overview",) * 4 + ("compare",) * 2 + ("region", "forecast", "forecast", "scenarios")


@dataclass
class Tally:
    quick: list[float] = field(default_factory=list)
    slow: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    curves: list[tuple[dict[str, object], list[float]]] = field(default_factory=list)


def viewer(server: Server, background: ThreadPoolExecutor, tally: Tally, number: int, start: float) -> None:
    chance, page = random.Random(number), PAGES[number % len(PAGES)]
    state: dict[str, object] = {
        "region": vsir.load("china").largest(25)[number % 25],
        "D": 14,
        "w": 5,
        "as_of": "2020-02-19",
        "gamma": 0.1,
    }
    shown: dict[str, str] = {}

    def ask(lane: str, view: dict[str, object], due: float) -> None:
        try:
            reply = server.ask(page, urlencode(view), lane, mounted=page, shown=dict(shown))
        except (OSError, RuntimeError) as error:
            tally.errors.append(str(error))
            return
        # From when the control was moved, so that a backlog counts too.
        getattr(tally, lane).append(time.perf_counter() - due)
        shown.update(reply["shown"])
        if lane == "quick" and any(reply["values"][name] not in (value, [value]) for name, value in view.items()):
            tally.errors.append(f"Viewer {number} got another's answer.")
        if "r-curves" in reply["props"]:
            tally.curves.append((view, json.loads(reply["props"]["r-curves"])["figure"]["data"][-1]["y"]))
        if reply.get("slow") and not waiting:
            waiting.append(True)
            background.submit(ask, "slow", view, time.perf_counter()).add_done_callback(lambda _: waiting.clear())

    waiting: list[bool] = []
    for due in np.arange(start + chance.uniform(0, PAUSE), start + DURATION, PAUSE):
        time.sleep(max(due - time.perf_counter(), 0))
        moves = {
            "D": chance.randint(6, 42) / 2,
            "w": chance.randint(3, 10),
            "as_of": str(date(2020, 2, 8) + timedelta(days=chance.randint(0, 16))),
            "gamma": chance.randint(75, 200) / 1000,
        }
        state = state | dict([chance.choice(list(moves.items()))])
        ask("quick", state, due)


def wrong_curves(tally: Tally) -> int:
    wrong = 0
    for view, curve in tally.curves:
        dataset = vsir.load("china").until(str(view["as_of"]))[str(view["region"])]
        expected = vsir.estimate(dataset, duration=view["D"], window=view["w"])["r"][0]
        wrong += not np.allclose(np.array(curve, dtype=float), expected, equal_nan=True)
    return wrong


def main() -> None:
    tally, memory = Tally(), []
    with serving() as server, ThreadPoolExecutor(VIEWERS) as viewers, ThreadPoolExecutor(VIEWERS) as background:
        start = time.perf_counter()
        running = [viewers.submit(viewer, server, background, tally, number, start) for number in range(VIEWERS)]
        for _ in range(4):
            time.sleep(DURATION / 4)
            memory.append(
                sum(worker.memory_info().rss for worker in psutil.Process(server.process.pid).children()) / 1e6
            )
        for one in running:
            one.result()
        tally.errors += [line for line in server.log.read_text().splitlines() if " ERROR " in line]
    for lane, target in (("quick", "500 ms"), ("slow", "")):
        times = 1000 * np.array(getattr(tally, lane))
        show(
            f"{lane.capitalize()} panels (n = {len(times)}), median / 95th",
            f"{np.median(times):.0f} / {np.percentile(times, 95):.0f} ms",
            target,
        )
    wrong = wrong_curves(tally)
    show(f"Errors / curves unlike the engine's (of {len(tally.curves)})", f"{len(tally.errors)} / {wrong}", "0 / 0")
    show("Workers' memory every 15 s, MB", " ".join(f"{size:.0f}" for size in memory), "flat")
    sys.exit(bool(tally.errors or wrong))


if __name__ == "__main__":
    main()
