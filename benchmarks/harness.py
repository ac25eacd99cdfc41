"""What benchmarks and tests share: the reference data, a timer, a real server, and Chromium."""

import http.client
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
REFERENCE = Path(os.environ.get("VSIR_REFERENCE_DATA", ROOT.parent / "shared" / "reference"))
CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
VSIR = (sys.executable, "-m", "vsir_core")


def seconds(work: Callable[[], object], repeats: int = 9) -> float:
    """The median time, after one run to warm up."""
    times = []
    for _ in range(repeats + 1):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times[1:])


def show(name: str, value: str, target: str = "") -> None:
    print(f"{name:<66}{value:>22}   {target}".rstrip(), flush=True)


def callback_body(page: str, search: str = "", lane: str = "quick", **more: Any) -> dict[str, Any]:
    """What the browser posts when the link changes."""
    request = {"page": page, "search": search, "mounted": "", "shown": {}, "narrow": False, **more}
    return {
        "output": f"{lane}-reply.data",
        "outputs": {"id": f"{lane}-reply", "property": "data"},
        "inputs": [{"id": f"{lane}-request", "property": "data", "value": request}],
        "changedPropIds": [f"{lane}-request.data"],
    }


@dataclass(frozen=True)
class Server:
    process: subprocess.Popen[bytes]
    port: int
    log: Path

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    def request(
        self, method: str, path: str, body: bytes | None = None, headers: Mapping[str, str] | None = None
    ) -> tuple[int, bytes]:
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(method, path, body, dict(headers or {}))
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def ask(self, page: str, search: str = "", lane: str = "quick", **more: Any) -> dict[str, Any]:
        body = json.dumps(callback_body(page, search, lane, **more)).encode()
        status, answer = self.request("POST", "/_dash-update-component", body, {"Content-Type": "application/json"})
        if status != 200:
            raise RuntimeError(f"The server answered {status}.")
        return dict(json.loads(answer)["response"][f"{lane}-reply"]["data"])


@contextmanager
def serving(
    *arguments: str, command: Sequence[str] = VSIR, folder: Path = ROOT, **variables: object
) -> Iterator[Server]:
    """`vsir serve` on a free loopback port, with a data folder of its own unless one is given."""
    with tempfile.TemporaryDirectory() as scratch:
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("VSIR_")}
        environment = {**inherited, "VSIR_DATA_DIR": scratch, **{name: str(value) for name, value in variables.items()}}
        log = Path(scratch, "server.log")
        with log.open("wb") as file:
            process = subprocess.Popen(
                [*command, "serve", "--port", "0", *arguments], cwd=folder, env=environment, stderr=file
            )
        try:
            deadline = time.monotonic() + 90
            while not (found := re.search(r"running at http://\S+:(\d+)/", log.read_text())):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"The server did not start:\n{log.read_text()}")
                time.sleep(0.02)
            server = Server(process, int(found[1]), log)
            server.request("GET", "/health")
            yield server
        finally:
            process.terminate()
            try:
                process.wait(20)
            except subprocess.TimeoutExpired:
                process.kill()
