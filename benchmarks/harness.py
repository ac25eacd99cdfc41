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
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from playwright.sync_api import Page


def _find_chromium() -> str | None:
    for program in ("chromium", "chromium-browser", "google-chrome", "chromium-headless-shell"):
        path = shutil.which(program)
        if path:
            return path
    return None


ROOT = Path(__file__).resolve().parent.parent
REFERENCE = Path(os.environ.get("VSIR_REFERENCE_DATA", ROOT.parent / "shared" / "reference"))
VSIR = (sys.executable, "-m", "vsir_core")
BASELINE = (sys.executable, "-m", "benchmarks.baseline")
CHROMIUM = _find_chromium()
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

_REQUEST_TIMEOUT_SECONDS = 120
_START_TIMEOUT_SECONDS = 90
_START_POLL_SECONDS = 0.02
_STOP_TIMEOUT_SECONDS = 20
_SETTLE_TIMEOUT_MS = 90_000

# Calm is counted in frames, since a long task lets time pass while the page has had no chance to send a request.
_CALM_FRAMES = 24
_IS_SETTLED = """(watch) => {
  const isBusy = document.querySelector(watch.busySelector);
  const hasHeadline = document.querySelector("h1:not(:empty)");
  watch.calmFrames = hasHeadline && !isBusy ? watch.calmFrames + 1 : 0;
  return watch.calmFrames > watch.neededFrames;
}"""
# assets/watch.js sets this attribute while the page waits for the server.
_WAITING_FOR_SERVER = "html[data-busy]"
_JOB_IN_PROGRESS = ".job:not([hidden]) progress:not([hidden])"


def median_seconds(work: Callable[[], object], repeats: int = 9) -> float:
    """The median time that `work` takes, after one run to warm up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


def print_result(name: str, value: str, target: str = "") -> None:
    """Print one line of a benchmark's table."""
    print(f"{name:<66}{value:>22}   {target}".rstrip(), flush=True)


def wait_until_settled(page: "Page", jobs: bool = False) -> None:
    """Wait until the page has its headline and has sent no request for a moment. With `jobs`, until those end too."""
    busy_selector = f"{_WAITING_FOR_SERVER}, {_JOB_IN_PROGRESS}" if jobs else _WAITING_FOR_SERVER
    watch = {"busySelector": busy_selector, "calmFrames": 0, "neededFrames": _CALM_FRAMES}
    page.wait_for_function(_IS_SETTLED, arg=watch, timeout=_SETTLE_TIMEOUT_MS)


@dataclass(frozen=True)
class Server:
    """A running `vsir serve`, with the file that it logs to."""

    process: subprocess.Popen[bytes]
    port: int
    log: Path
    base_path: str = "/"

    @property
    def url(self) -> str:
        """The server's address, without its base path."""
        return f"http://127.0.0.1:{self.port}"

    def request(
        self,
        method: str,
        path: str,
        body: bytes | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> tuple[int, bytes]:
        """Send one request on a connection of its own, and return the answer's status and body."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=_REQUEST_TIMEOUT_SECONDS)
        try:
            connection.request(method, path, body, dict(headers or {}))
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def download(self, name: str, search: str = "") -> bytes:
        """The content of the file `name`, for a link with the parameters in `search`."""
        status, content = self.request("GET", f"{self.base_path}download/{name}?{search}")
        if status != 200:
            raise RuntimeError(f"The server answered {status}: {content[:200]!r}")
        return content

    def upload(self, content: bytes, name: str = "cases.csv") -> dict[str, str]:
        """Upload one file. The answer holds the owner's `id` and the viewer's `view_id`, or else an `error`."""
        opening = f'--cut\r\nContent-Disposition: form-data; name="files"; filename="{name}"\r\n\r\n'
        body = opening.encode() + content + b"\r\n--cut--\r\n"
        headers = {"Content-Type": "multipart/form-data; boundary=cut", "X-Requested-With": "vsir"}
        _, answer = self.request("POST", f"{self.base_path}uploads", body, headers)
        return dict(json.loads(answer))


def _server_environment(data_dir: str, variables: Mapping[str, object]) -> dict[str, str]:
    """This process's environment, with no VSIR_ variable but those that are given."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("VSIR_")}
    environment["VSIR_DATA_DIR"] = data_dir
    for name, value in variables.items():
        environment[name] = str(value)
    return environment


def _wait_until_running(process: subprocess.Popen[bytes], log: Path) -> Server:
    deadline = time.monotonic() + _START_TIMEOUT_SECONDS
    while True:
        address = re.search(r"running at http://\S+:(?P<port>\d+)(?P<base_path>/\S*)", log.read_text())
        if address:
            break
        if process.poll() is not None or time.monotonic() > deadline:
            raise RuntimeError(f"The server did not start:\n{log.read_text()}")
        time.sleep(_START_POLL_SECONDS)
    server = Server(process, int(address["port"]), log, address["base_path"])
    # This returns once a worker is ready to answer.
    server.request("GET", f"{server.base_path}health")
    return server


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.terminate()
    try:
        process.wait(_STOP_TIMEOUT_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()


@contextmanager
def serving(
    *arguments: str,
    command: Sequence[str] = VSIR,
    folder: Path = ROOT,
    **variables: object,
) -> Iterator[Server]:
    """Run `vsir serve` on a free loopback port for the length of a `with` block.

    Parameters
    ----------
    *arguments
        Further arguments for `vsir serve`.
    command
        How to start vsir.
    folder
        The server's working directory.
    **variables
        Its environment variables. Without VSIR_DATA_DIR it gets a temporary data folder.
    """
    with tempfile.TemporaryDirectory() as scratch:
        log = Path(scratch, "server.log")
        with log.open("wb") as log_file:
            process = subprocess.Popen(
                [*command, "serve", "--port", "0", *arguments],
                cwd=folder,
                env=_server_environment(scratch, variables),
                stderr=log_file,
            )
        try:
            yield _wait_until_running(process, log)
        finally:
            _stop(process)
