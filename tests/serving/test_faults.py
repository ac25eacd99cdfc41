"""Things that go wrong on a server. Each ends in a right answer or a clear message."""

import json
import os
import signal
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from pathlib import Path

import psutil
import pytest

from benchmarks.harness import VSIR, serving
from benchmarks.outbreaks import waves
from vsir_core import InputError
from vsir_core.serving import upload_reader, watched_source
from vsir_core.serving.config import from_environment
from vsir_core.serving.run import exposure_warning

COUNTS = "region,date,confirmed\n" + "".join(f"North,2021-03-{day:02},{day**2}\n" for day in range(1, 21))
FILE_HEADER = 'Content-Disposition: form-data; name="files"; filename="north.csv"'
FORM = f"--cut\r\n{FILE_HEADER}\r\n\r\n{COUNTS}\r\n--cut--\r\n".encode()
FORM_HEADERS = {"Content-Type": "multipart/form-data; boundary=cut", "X-Requested-With": "vsir"}
DIE_WHILE_STORING = """
import os, pathlib, signal, sys
from vsir_core.reading.formats.files import File
from vsir_core.uploads.store import Store

os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL)
Store(pathlib.Path(sys.argv[1]), 10**6).add([File("a", b"x")])
"""


def upload_counts(server):
    """Upload COUNTS, and return the query that opens them as their owner."""
    return "data=" + server.upload(COUNTS.encode())["id"]


def fans(visitor, search=""):
    """The text of fans.csv, which is a result that the cache keeps."""
    return visitor.table("fans", search).to_csv()


def kill_the_worker(server):
    """Kill the web worker of a server that has only one."""
    (worker,) = psutil.Process(server.process.pid).children()
    worker.kill()


def check_many_open_connections(server):
    """Browsers keep their connections open. None of these may be refused, or left waiting for another to close."""
    with ExitStack() as stack:
        for _ in range(300):
            connection = stack.enter_context(closing(HTTPConnection("127.0.0.1", server.port, timeout=8)))
            connection.request("GET", "/health")
            assert b"ok" in connection.getresponse().read()


@pytest.mark.parametrize("name", ["gunicorn", "waitress"])
def test_serving_logging_and_a_clean_shutdown(name):
    with serving("world", VSIR_SERVER=name) as server:
        check_many_open_connections(server)
        assert b"Brazil" in server.download("r-curves.csv")
        assert b"North" in server.download("r-curves.csv", upload_counts(server))
        server.process.send_signal(signal.SIGTERM)
        assert server.process.wait(20) == 0
        log = server.log.read_text()
    assert "running at http://127.0.0.1:" in log
    assert "POST /uploads 200" in log
    assert "Traceback" not in log
    assert "Warning" not in log


def test_only_an_exposed_server_without_a_password_warns():
    assert "Set VSIR_PASSWORD" in exposure_warning("0.0.0.0", "")
    assert exposure_warning("0.0.0.0", "secret") == ""
    assert exposure_warning("::1", "") == ""


def test_a_bad_variable_is_named():
    with pytest.raises(InputError, match=r"VSIR_READ_ONLY: Use 1 or 0"):
        from_environment({"VSIR_READ_ONLY": "maybe"})


def test_a_port_in_use():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = subprocess.run([*VSIR, "serve", "--port", str(port)], capture_output=True, text=True, timeout=60)
    assert result.returncode == 2
    assert result.stderr == f"Port {port} is already in use. Stop what uses it, or choose another with --port.\n"


def test_a_worker_killed_during_a_request(tmp_path, eventually):
    with serving("--workers", "1", VSIR_DATA_DIR=tmp_path) as server, ThreadPoolExecutor() as pool:
        search = upload_counts(server)
        before = server.download("status.csv", search)
        entries = len(list((tmp_path / "cache").iterdir()))
        running = pool.submit(server.download, "record.csv", "data=world")
        eventually(lambda: len(list((tmp_path / "cache").iterdir())) > entries)
        kill_the_worker(server)
        assert isinstance(running.exception(), ConnectionError)
        assert server.download("status.csv", search) == before
        assert b"What happened" in server.download("record.csv")


def test_a_worker_killed_during_an_upload(tmp_path):
    with serving("--workers", "1", VSIR_DATA_DIR=tmp_path) as server:
        search = upload_counts(server)
        with socket.create_connection(("127.0.0.1", server.port)) as connection:
            headers = "".join(f"{name}: {value}\r\n" for name, value in FORM_HEADERS.items())
            head = f"POST /uploads HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(FORM)}\r\n{headers}\r\n"
            connection.sendall(head.encode() + FORM[:200])
            time.sleep(0.3)
            kill_the_worker(server)
        assert b"North" in server.download("r-curves.csv", search)
        assert [folder.name for folder in (tmp_path / "uploads").iterdir()] == [search.removeprefix("data=")]
        assert upload_counts(server) != search


def test_a_process_killed_while_storing_leaves_no_half_upload(visit, tmp_path):
    search = f"data={visit().upload(COUNTS.encode()).json['id']}"
    uploads = tmp_path / "data" / "uploads"
    assert subprocess.run([VSIR[0], "-c", DIE_WHILE_STORING, uploads]).returncode == -signal.SIGKILL
    assert [folder.name for folder in uploads.glob("[!.]*")] == [search.removeprefix("data=")]
    assert not visit().notices(search + "&D=14")


def test_two_servers_share_redis_and_outlive_it(redis_server, tmp_path):
    redis_process, client, url = redis_server
    with (
        serving("--workers", "1", VSIR_REDIS_URL=url, VSIR_DATA_DIR=tmp_path) as first,
        serving("--workers", "1", VSIR_REDIS_URL=url, VSIR_DATA_DIR=tmp_path) as second,
    ):
        search = upload_counts(first)
        answer = first.download("fans.csv", search)
        misses = client.info()["keyspace_misses"]
        assert second.download("fans.csv", search) == answer
        assert client.info()["keyspace_misses"] == misses
        assert 0 < client.dbsize() <= misses
        assert not list(tmp_path.rglob("*.db*")), "SQLite is not safe in a folder that machines share"

        redis_process.terminate()
        redis_process.wait(20)
        assert second.download("fans.csv", search) == answer
        assert "computing without it" in second.log.read_text()


@pytest.mark.parametrize(
    "damage",
    [
        lambda _: b"",
        lambda old: old[:60],
        lambda old: old[:-99] + bytes(64) + old[-35:],
        lambda old: os.urandom(len(old)),
    ],
    ids=["emptied", "cut short", "partly zeroed", "overwritten"],
)
def test_a_damaged_cache_entry(visit, tmp_path, damage):
    before = fans(visit())
    entries = list((tmp_path / "data" / "cache").iterdir())
    assert entries
    for entry in entries:
        entry.write_bytes(damage(entry.read_bytes()))
    assert fans(visit()) == before


def test_the_cache_is_private_and_keeps_to_its_size(visit, tmp_path):
    visitor = visit(max_cache_mb=0.4)
    for seed in range(25):
        fans(visitor, f"seed={seed}")
    folder = tmp_path / "data" / "cache"
    assert folder.stat().st_mode & 0o777 == 0o700
    assert 200_000 < sum(entry.stat().st_size for entry in folder.iterdir()) <= 400_000


def test_a_data_folder_that_cannot_be_written(visit, tmp_path):
    # Under a file, since permissions do not stop root.
    (tmp_path / "file").touch()
    visitor = visit(data_dir=tmp_path / "file" / "data")
    assert "cannot write to its data folder" in visitor.upload(COUNTS.encode()).json["error"]
    assert fans(visitor) == fans(visit())


def test_simultaneous_edits_from_two_servers_all_last(tmp_path):
    with (
        serving("--workers", "1", VSIR_DATA_DIR=tmp_path) as first,
        serving("--workers", "1", VSIR_DATA_DIR=tmp_path) as second,
        ThreadPoolExecutor(8) as pool,
    ):
        search = upload_counts(first)
        headers = {"Content-Type": "application/json", "X-Requested-With": "vsir"}

        def spread_spike(day):
            server = second if day % 2 else first
            body = json.dumps({"spike": f"North:2021-03-{day:02}", "spread": True}).encode()
            return server.request("PATCH", f"/uploads?{search}", body, headers)[0]

        assert set(pool.map(spread_spike, range(2, 21))) == {200}
    record = tmp_path / "uploads" / search.removeprefix("data=") / "upload.json"
    assert len(json.loads(record.read_text())["spikes"]) == 19


@pytest.mark.parametrize(("refusals", "status"), [(3, 200), (10**6, 400)])
def test_a_record_that_windows_holds_open(visit, monkeypatch, refusals, status):
    visitor = visit()
    search = f"data={visitor.upload(COUNTS.encode()).json['id']}"
    real_replace = Path.replace
    refusals_left = refusals

    def replace(path, target):
        nonlocal refusals_left
        if refusals_left == 0:
            return real_replace(path, target)
        refusals_left -= 1
        error = PermissionError(13, "Access is denied")
        error.winerror = 5
        raise error

    monkeypatch.setattr(Path, "replace", replace)
    response = visitor.send("PATCH", search, json={"choice": "counts", "value": "new"})
    assert response.status_code == status
    assert ("in use by another program" in response.text) == (status == 400)


@pytest.mark.parametrize(("limit", "value"), [("_MAX_READING_BYTES", 1), ("_MAX_READING_SECONDS", 0)])
def test_an_upload_that_exhausts_its_reader_is_refused_and_can_be_deleted(visit, monkeypatch, limit, value):
    monkeypatch.setattr(upload_reader, limit, value)
    visitor = visit()
    large_file = waves(200, 1000).to_df().to_csv(index=False).encode()
    search = f"data={visitor.upload(large_file).json['id']}"
    assert "more memory or time" in visitor.client.get(f"/download/status.csv?{search}").json["error"]
    assert visitor.send("DELETE", search).status_code == 200


def test_a_source_that_changes_and_then_breaks(visit, tmp_path):
    path = tmp_path / "north.csv"
    path.write_text(COUNTS)
    visitor = visit(sources=(str(path),))
    idle = visit(sources=(str(path),))
    before = fans(visitor)

    # The change keeps the file's size and its time of modification.
    status = path.stat()
    path.write_text(COUNTS.replace(",400", ",500"))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    changed = fans(visitor)
    assert changed != before

    for spoil in (lambda: path.write_text("region,date\n"), path.unlink):
        spoil()
        for worker in (visitor, idle):
            assert fans(worker) == changed
            assert "last good data is shown" in worker.notices()
            assert tmp_path.name not in worker.notices()
    path.write_text(COUNTS)
    assert fans(visitor) == before
    assert visitor.notices("D=14") == ""


@pytest.mark.parametrize(
    ("cut", "loss"),
    [
        (len(COUNTS), "no longer has South"),
        (-21, "now ends earlier for South"),
        (-2, "stops in the middle of a line"),
    ],
)
def test_a_half_written_source_is_not_taken_for_good(visit, tmp_path, monkeypatch, cut, loss):
    whole = COUNTS + COUNTS.partition("\n")[2].replace("North", "South")
    path = tmp_path / "counts.csv"
    path.write_text(whole)
    visitor = visit(sources=(str(path),))
    good = visitor.results().view.whole.fingerprint
    path.write_text(whole[:cut])
    assert visitor.results().view.whole.fingerprint == good
    assert f"{loss}. It may be half written" in visitor.notices()

    # Once it has stood for a while it is meant, and viewers are still told what went.
    monkeypatch.setattr(watched_source, "_SETTLED_SECONDS", -1)
    assert visitor.results().view.whole.fingerprint != good
    assert f"Since its last update, the source {loss}." in visitor.notices()
