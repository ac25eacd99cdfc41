"""Things that go wrong on a server. Each ends in a right answer or a clear message."""

import json
import os
import signal
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from benchmarks.harness import VSIR, serving
from benchmarks.outbreaks import waves
from vsir_core import InputError
from vsir_core.serving import catalogue, watched_source
from vsir_core.serving.config import from_environment
from vsir_core.serving.run import exposure_warning

COUNTS = "region,date,confirmed\n" + "".join(f"North,2021-03-{day:02},{day**2}\n" for day in range(1, 21))
PART = 'Content-Disposition: form-data; name="files"; filename="north.csv"'
FORM = f"--cut\r\n{PART}\r\n\r\n{COUNTS}\r\n--cut--\r\n".encode()
FORM_HEADERS = {"Content-Type": "multipart/form-data; boundary=cut", "X-Requested-With": "vsir"}


def upload(server):
    return "data=" + server.upload(COUNTS.encode())["id"]


def fans(visitor, search=""):
    return visitor.table("fans", search).to_csv()


def kill_the_worker(server):
    (worker,) = psutil.Process(server.process.pid).children()
    worker.kill()


@pytest.mark.parametrize("name", ["gunicorn", "waitress"])
def test_serving_logging_and_a_clean_shutdown(name):
    with serving("world", VSIR_SERVER=name) as server:
        assert b"Brazil" in server.download("r-curves.csv")
        assert b"North" in server.download("r-curves.csv", upload(server))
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


def test_a_worker_killed_during_a_request(tmp_path, eventually):
    with serving("--workers", "1", VSIR_DATA_DIR=tmp_path) as server, ThreadPoolExecutor() as pool:
        search = upload(server)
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
        search = upload(server)
        with socket.create_connection(("127.0.0.1", server.port)) as connection:
            headers = "".join(f"{name}: {value}\r\n" for name, value in FORM_HEADERS.items())
            connection.sendall(
                f"POST /uploads HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(FORM)}\r\n{headers}\r\n".encode()
                + FORM[:200]
            )
            time.sleep(0.3)
            kill_the_worker(server)
        assert b"North" in server.download("r-curves.csv", search)
        assert [home.name for home in (tmp_path / "uploads").iterdir()] == [search[5:]]
        assert upload(server) != search


def test_a_process_killed_while_storing_leaves_no_half_upload(visit, tmp_path):
    search = f"data={visit().upload(COUNTS.encode()).json['id']}"
    script = (
        "import os, pathlib, sys; from vsir_core.uploads.store import *; os.fsync = lambda _: os.kill(os.getpid(), 9);"
        "Store(pathlib.Path(sys.argv[1]), 10**6).add([File('a', b'x')])"
    )
    assert subprocess.run([VSIR[0], "-c", script, tmp_path / "data" / "uploads"]).returncode == -9
    assert [home.name for home in (tmp_path / "data" / "uploads").glob("[!.]*")] == [search[5:]]
    assert not visit().notices(search + "&D=14")


def test_two_servers_share_redis_and_outlive_it(redis_server, tmp_path):
    process, client, url = redis_server
    with (
        serving("--workers", "1", VSIR_REDIS_URL=url, VSIR_DATA_DIR=tmp_path) as first,
        serving("--workers", "1", VSIR_REDIS_URL=url, VSIR_DATA_DIR=tmp_path) as second,
    ):
        search = upload(first)
        answer = first.download("fans.csv", search)
        missed = client.info()["keyspace_misses"]
        assert second.download("fans.csv", search) == answer
        assert client.info()["keyspace_misses"] == missed >= client.dbsize() > 0

        process.terminate()
        process.wait(20)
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
        search, headers = upload(first), {"Content-Type": "application/json", "X-Requested-With": "vsir"}

        def spread(day):
            body = json.dumps({"spike": f"North:2021-03-{day:02}", "spread": True}).encode()
            return (first, second)[day % 2].request("PATCH", f"/uploads?{search}", body, headers)[0]

        assert set(pool.map(spread, range(2, 21))) == {200}
    assert len(json.loads((tmp_path / "uploads" / search[5:] / "upload.json").read_text())["spikes"]) == 19


@pytest.mark.parametrize(("refusals", "status"), [(3, 200), (10**6, 400)])
def test_a_record_that_windows_holds_open(visit, monkeypatch, refusals, status):
    visitor = visit()
    search, left, real = f"data={visitor.upload(COUNTS.encode()).json['id']}", iter(range(refusals)), Path.replace

    def replace(path, target):
        if next(left, None) is None:
            return real(path, target)
        error = PermissionError(13, "Access is denied")
        error.winerror = 5
        raise error

    monkeypatch.setattr(Path, "replace", replace)
    response = visitor.send("PATCH", search, json={"choice": "counts", "value": "new"})
    assert (response.status_code, "in use by another program" in response.text) == (status, status == 400)


@pytest.mark.parametrize("limit", [{"READING_BYTES": 1}, {"READING_SECONDS": 0}])
def test_an_upload_that_exhausts_its_reader_is_refused_and_can_be_deleted(visit, monkeypatch, limit):
    monkeypatch.setattr(catalogue, *next(iter(limit.items())))
    visitor = visit()
    search = f"data={visitor.upload(waves(200, 1000).to_df().to_csv(index=False).encode()).json['id']}"
    assert "more memory or time" in visitor.client.get(f"/download/status.csv?{search}").json["error"]
    assert visitor.send("DELETE", search).status_code == 200


def test_a_source_that_changes_and_then_breaks(visit, tmp_path):
    (path := tmp_path / "north.csv").write_text(COUNTS)
    visitor, idle = visit(sources=(str(path),)), visit(sources=(str(path),))
    before, stamp = fans(visitor), path.stat()
    path.write_text(COUNTS.replace(",400", ",500"))
    os.utime(path, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    changed = fans(visitor)
    assert changed != before

    for spoil in (lambda: path.write_text("region,date\n"), path.unlink):
        spoil()
        for worker in (visitor, idle):
            assert fans(worker) == changed
            assert "last good data is shown" in worker.notices()
            assert tmp_path.name not in worker.notices()
    path.write_text(COUNTS)
    assert (fans(visitor), visitor.notices("D=14")) == (before, "")


@pytest.mark.parametrize(
    ("cut", "lack"),
    [(len(COUNTS), "no longer has South"), (-21, "now ends earlier for South"), (-2, "stops in the middle of a line")],
)
def test_a_half_written_source_is_not_taken_for_good(visit, tmp_path, monkeypatch, cut, lack):
    whole = COUNTS + COUNTS.partition("\n")[2].replace("North", "South")
    (path := tmp_path / "counts.csv").write_text(whole)
    visitor = visit(sources=(str(path),))
    good = visitor.results().view.whole.fingerprint
    path.write_text(whole[:cut])
    assert visitor.results().view.whole.fingerprint == good
    assert f"{lack}. It may be half written" in visitor.notices()

    # Once it has stood for a while it is meant, and viewers are still told what went.
    monkeypatch.setattr(watched_source, "SETTLED_SECONDS", -1)
    assert visitor.results().view.whole.fingerprint != good
    assert f"Since its last update, the source {lack}." in visitor.notices()
