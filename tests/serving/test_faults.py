"""Things that go wrong on a server. Each ends in a right answer or a clear message."""

import json
import os
import shutil
import signal
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import psutil
import pytest
import redis

from benchmarks.harness import VSIR, serving
from vsir_core import InputError
from vsir_core.serving.config import from_environment
from vsir_core.serving.run import exposure_warning

COUNTS = "region,date,confirmed\n" + "".join(f"North,2021-03-{day:02},{day**2}\n" for day in range(1, 21))
PART = 'Content-Disposition: form-data; name="files"; filename="north.csv"'
FORM = f"--cut\r\n{PART}\r\n\r\n{COUNTS}\r\n--cut--\r\n".encode()
FORM_HEADERS = {"Content-Type": "multipart/form-data; boundary=cut", "X-Requested-With": "vsir"}


def upload(server):
    return "data=" + json.loads(server.request("POST", "/uploads", FORM, FORM_HEADERS)[1])["id"]


def eventually(condition):
    for _ in range(400):
        with suppress(OSError, redis.ConnectionError):
            if condition():
                return
        time.sleep(0.05)
    pytest.fail("It did not happen within 20 s.")


def kill_the_worker(server):
    (worker,) = psutil.Process(server.process.pid).children()
    worker.kill()


@pytest.mark.parametrize("name", ["gunicorn", "waitress"])
def test_serving_logging_and_a_clean_shutdown(name):
    with serving("world", VSIR_SERVER=name) as server:
        assert server.ask("overview")["values"]["data"] == "world"
        assert "North" in server.ask("overview", upload(server))["props"]["r-curves"]
        server.process.send_signal(signal.SIGTERM)
        assert server.process.wait(20) == 0
        log = server.log.read_text()
    assert "running at http://127.0.0.1:" in log
    assert "POST /uploads 200" in log
    assert "Traceback" not in log
    assert "Warning" not in log


def test_only_an_exposed_server_without_a_password_warns():
    assert "Set VSIR_PASSWORD" in exposure_warning("0.0.0.0", "")
    assert exposure_warning("0.0.0.0", "secret") == exposure_warning("::1", "") == ""


def test_a_bad_variable_is_named():
    with pytest.raises(InputError, match=r"VSIR_READ_ONLY: Use 1 or 0"):
        from_environment({"VSIR_READ_ONLY": "maybe"})


def test_a_port_in_use():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = subprocess.run([*VSIR, "serve", "--port", str(port)], capture_output=True, text=True, timeout=60)
    assert (result.returncode, result.stderr) == (
        2,
        f"Port {port} is already in use. Stop what uses it, or choose another with --port.\n",
    )


def test_a_worker_killed_during_a_request(tmp_path):
    with serving("--workers", "1", VSIR_DATA_DIR=tmp_path) as server, ThreadPoolExecutor() as pool:
        search = upload(server)
        before = server.ask("overview", search)["props"]
        running = pool.submit(server.ask, "forecast", "data=world", "slow")
        eventually(lambda: any((tmp_path / "cache").iterdir()))
        kill_the_worker(server)
        assert isinstance(running.exception(), ConnectionError)
        assert server.ask("overview", search)["props"] == before
        assert "95% range" in server.ask("forecast", "data=world", "slow")["props"]["outlook-right"]


def test_a_worker_killed_during_an_upload(tmp_path):
    with serving("--workers", "1", VSIR_DATA_DIR=tmp_path) as server:
        search = upload(server)
        with socket.create_connection(("127.0.0.1", server.port)) as connection:
            headers = "".join(f"{name}: {value}\r\n" for name, value in FORM_HEADERS.items())
            connection.sendall(
                f"POST /uploads HTTP/1.1\r\nHost: x\r\nContent-Length: {len(FORM)}\r\n{headers}\r\n".encode()
                + FORM[:200]
            )
            time.sleep(0.3)
            kill_the_worker(server)
        assert "North" in server.ask("overview", search)["props"]["r-curves"]
        assert [home.name for home in (tmp_path / "uploads").iterdir()] == [search[5:]]
        assert upload(server) != search


def test_a_process_killed_while_storing_leaves_no_half_upload(visit, tmp_path):
    search = f"data={visit().upload(COUNTS.encode()).json['id']}"
    script = (
        "import os, pathlib, sys; from vsir_core.counts.store import *; os.fsync = lambda _: os.kill(os.getpid(), 9);"
        "Store(pathlib.Path(sys.argv[1]), 10**6).add([File('a', b'x')])"
    )
    assert subprocess.run([VSIR[0], "-c", script, tmp_path / "data" / "uploads"]).returncode == -9
    assert [home.name for home in (tmp_path / "data" / "uploads").glob("[!.]*")] == [search[5:]]
    assert not visit().notices("overview", search)


@contextmanager
def redis_server(folder):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    process = subprocess.Popen(
        ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""],
        cwd=folder,
        stdout=subprocess.DEVNULL,
    )
    try:
        client = redis.Redis("127.0.0.1", port)
        eventually(client.ping)
        yield process, client, f"redis://127.0.0.1:{port}/0"
    finally:
        process.terminate()
        process.wait(20)


def test_two_servers_share_redis_and_outlive_it(need, tmp_path):
    need(shutil.which("redis-server"), "redis-server is not on PATH")
    with (
        redis_server(tmp_path) as (process, client, url),
        serving("--workers", "1", VSIR_REDIS_URL=url, VSIR_DATA_DIR=tmp_path) as first,
        serving("--workers", "1", VSIR_REDIS_URL=url, VSIR_DATA_DIR=tmp_path) as second,
    ):
        search = upload(first)
        answer = first.ask("forecast", search)["props"]
        missed = client.info()["keyspace_misses"]
        assert second.ask("forecast", search)["props"] == answer
        assert client.info()["keyspace_misses"] == missed >= client.dbsize() > 0

        process.terminate()
        process.wait(20)
        assert second.ask("forecast", search)["props"] == answer
        assert "computing without it" in second.log.read_text()


@pytest.mark.parametrize(
    "damage",
    [
        lambda _: b"",
        lambda old: old[:60],
        lambda old: old[:-99] + bytes(64) + old[-35:],
        lambda old: os.urandom(len(old)),
    ],
)
def test_a_damaged_cache_entry(visit, tmp_path, damage):
    before = visit().ask("forecast")["props"]
    entries = list((tmp_path / "data" / "cache").iterdir())
    assert entries
    for entry in entries:
        entry.write_bytes(damage(entry.read_bytes()))
    assert visit().ask("forecast")["props"] == before


def test_the_cache_is_private_and_keeps_to_its_size(visit, tmp_path):
    visitor = visit(max_cache_mb=0.4)
    for seed in range(25):
        visitor.ask("forecast", f"seed={seed}")
    folder = tmp_path / "data" / "cache"
    assert folder.stat().st_mode & 0o777 == 0o700
    assert 200_000 < sum(entry.stat().st_size for entry in folder.iterdir()) <= 400_000


def test_a_data_folder_that_cannot_be_written(visit, tmp_path):
    # Under a file, since permissions do not stop root.
    (tmp_path / "file").touch()
    visitor = visit(data_dir=tmp_path / "file" / "data")
    assert "cannot write to its data folder" in visitor.upload(COUNTS.encode()).json["error"]
    assert visitor.ask("forecast")["props"] == visit().ask("forecast")["props"]


def test_a_source_that_changes_and_then_breaks(visit, tmp_path):
    (path := tmp_path / "north.csv").write_text(COUNTS)
    visitor, idle = visit(sources=(str(path),)), visit(sources=(str(path),))
    before = visitor.ask("forecast")["props"]["fans"]
    stamp = path.stat()
    path.write_text(COUNTS.replace(",400", ",500"))
    os.utime(path, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    changed = visitor.ask("forecast")["props"]["fans"]
    assert changed != before

    path.write_text("region,date\n")
    for worker in (visitor, idle):
        assert worker.ask("forecast")["props"]["fans"] == changed
        assert "last good data is shown" in worker.notices("forecast")
    path.write_text(COUNTS)
    assert (visitor.ask("forecast")["props"]["fans"], visitor.notices("forecast")) == (before, "")
