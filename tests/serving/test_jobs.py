"""Slow work: once, bounded, with progress, stoppable, and never in the way of quick requests."""

import operator
import os
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial

import psutil
import pytest

from benchmarks import chores
from benchmarks.harness import ROOT, VSIR, serving
from vsir_core import InputError
from vsir_core.serving.cache import ResultCache
from vsir_core.serving.celery_queue import CeleryQueue
from vsir_core.serving.config import Config
from vsir_core.serving.jobs import Job, PendingError
from vsir_core.serving.keys import storage_key
from vsir_core.serving.local_queue import LocalQueue

SLOW_QUERY = "data=world&method=spline&as_of=2020-05-{}"


@pytest.fixture
def queues(tmp_path):
    """Two web workers' queues, of one process each."""
    return [LocalQueue(Config(data_dir=tmp_path, job_processes=1)) for _ in range(2)]


def poll(job):
    """Ask for a job's result once, and return it or the PendingError."""
    try:
        return job.result()
    except PendingError as pending:
        return pending


def is_done(job):
    """Ask for a job's result once, and say whether it is there."""
    return not isinstance(poll(job), PendingError)


def all_are_done(jobs):
    """Ask for every job's result, even after one that is pending, since a job that nobody asks for stops."""
    done = [is_done(job) for job in jobs]
    return all(done)


def test_identical_jobs_run_once_in_another_process(queues, tmp_path, eventually):
    jobs = [Job(queue, "same", partial(chores.slowly, tmp_path / "log", 10)) for queue in queues * 3]
    eventually(lambda: all_are_done(jobs))
    assert (tmp_path / "log").read_text().split() == ["start", "end"]
    process_ids = {job.result() for job in jobs}
    assert len(process_ids - {os.getpid()}) == 1


def test_jobs_take_turns(queues, tmp_path, eventually):
    jobs = [Job(queues[0], number, partial(chores.slowly, tmp_path / "log", 4)) for number in range(3)]
    eventually(lambda: all_are_done(jobs))
    assert (tmp_path / "log").read_text().split() == ["start", "end"] * 3


def test_progress_and_cancelling(queues, tmp_path, eventually):
    def slow_job(name, steps):
        return Job(queues[0], name, partial(chores.slowly, tmp_path / name, steps))

    long = slow_job("long", 2000)
    waiting = slow_job("waiting", 2000)
    short = slow_job("short", 1)
    eventually(lambda: poll(long).done)
    assert poll(waiting).done is None
    waiting.cancel()
    long.cancel()
    eventually(lambda: is_done(short))
    assert (tmp_path / "long").read_text().split() == ["start"]
    assert not (tmp_path / "waiting").exists()


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (chores.refuse, "Not like that"),
        (operator.add, "could not be computed"),
        (chores.die, "ran out of memory"),
    ],
)
def test_a_failure_is_reported_and_the_queue_goes_on(queues, tmp_path, eventually, work, message):
    with pytest.raises(InputError, match=message):
        eventually(partial(is_done, Job(queues[0], "bad", work)))
    eventually(partial(is_done, Job(queues[0], "good", partial(chores.slowly, tmp_path / "log", 1))))


def job_processes(server):
    """The server's processes that run at low priority, which are those of its jobs."""
    found = []
    for process in psutil.Process(server.process.pid).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            if process.nice() > psutil.Process().nice():
                found.append(process)
    return found


@pytest.mark.parametrize("name", ["gunicorn", "waitress"])
def test_slow_downloads_block_nothing_and_stop_when_abandoned(name, eventually):
    with serving("--workers", "1", VSIR_SERVER=name, VSIR_JOB_PROCESSES=1) as server:
        waiting = [socket.create_connection(("127.0.0.1", server.port)) for _ in range(6)]
        for day, connection in enumerate(waiting, 20):
            request = f"GET /download/briefing.html?{SLOW_QUERY.format(day)} HTTP/1.1\r\nHost: localhost\r\n\r\n"
            connection.sendall(request.encode())
        eventually(lambda: job_processes(server))
        assert server.request("GET", "/health")[0] == 200
        assert b"Hubei" in server.download("status.csv")
        assert len(job_processes(server)) == 1
        for connection in waiting:
            connection.close()
        eventually(lambda: server.log.read_text().count("briefing.html 503") == 6)
        eventually(lambda: not job_processes(server))


@contextmanager
def celery_worker(url, folder):
    """Run `vsir worker` with one process, and yield it with the file that it logs to."""
    environment = os.environ | {"VSIR_QUEUE_URL": url, "VSIR_REDIS_URL": url, "VSIR_DATA_DIR": str(folder / "worker")}
    log = folder / "worker.log"
    with log.open("w") as file:
        command = [*VSIR, "worker", "--processes", "1"]
        process = subprocess.Popen(command, cwd=ROOT, env=environment, stdout=file, stderr=file)
    try:
        yield process, log
    finally:
        process.terminate()
        process.wait(30)


def test_two_servers_and_a_worker_as_on_three_machines(tls_redis_server, tmp_path, eventually):
    redis_process, client, url = tls_redis_server
    counts = "region,date,confirmed\n" + "".join(f"North,2021-03-{day:02},{day**3}\n" for day in range(1, 31))
    shared = tmp_path / "shared"
    recipe = {"VSIR_QUEUE_URL": url, "VSIR_REDIS_URL": url, "VSIR_DATA_DIR": shared}
    with (
        serving("--workers", "1", **recipe) as first,
        serving("--workers", "1", **recipe) as second,
        ThreadPoolExecutor() as pool,
    ):
        search = f"data={first.upload(counts.encode())['view_id']}&draws=50"
        # A briefing holds the dashboard's address, which behind a proxy is the same for both.
        request = ("GET", f"/download/briefing.html?{search}", None, {"Host": "localhost"})
        downloads = [pool.submit(server.request, *request) for server in (first, second, second)]
        eventually(lambda: client.llen("vsir"))
        # Or else a worker that is slow to start would find the job sent again, and skip that second message.
        client.persist(*client.keys("vsir-job:queued:*"))
        assert not any(download.done() for download in downloads)
        with celery_worker(url, tmp_path) as (worker, log):
            assert all(b"in North" in download.result()[1] for download in downloads)
            priorities = {process.nice() for process in psutil.Process(worker.pid).children()}
            assert min(priorities) > psutil.Process(first.process.pid).nice()
        assert log.read_text().count("succeeded") == 1
        assert {path.name for path in shared.iterdir()} <= {"uploads", "uploads.lock"}

        redis_process.terminate()
        redis_process.wait(20)
        with pytest.raises(RuntimeError, match="queue cannot be reached"):
            second.download("workbook.xlsx", search)
        assert b"North" in second.download("status.csv", search)


def is_done_without_delay(job, client, entries):
    """As `is_done`, but the board's entries of these kinds expire first, as they would after some seconds."""
    for entry in entries:
        client.delete(f"vsir-job:{entry}:{storage_key(job.name)}")
    return is_done(job)


def test_a_job_whose_celery_worker_dies_fails_after_three_tries(redis_server, tmp_path, eventually):
    _, client, url = redis_server
    queue = CeleryQueue(Config(queue_url=url))
    with celery_worker(url, tmp_path) as (worker, log):
        fatal = Job(queue, "fatal", chores.die)
        with pytest.raises(InputError, match="stopped before it had finished"):
            eventually(partial(is_done_without_delay, fatal, client, ["running"]))
        assert log.read_text().count("] received") == 3

        # The worker still takes jobs. This time it dies as a whole, and no other takes its place.
        orphan = Job(queue, "orphan", partial(chores.slowly, tmp_path / "steps", 2000))
        eventually(lambda: poll(orphan).done)
        for process in [worker, *psutil.Process(worker.pid).children()]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        with pytest.raises(InputError, match="stopped before it had finished"):
            eventually(partial(is_done_without_delay, orphan, client, ["running", "queued"]))


def test_every_connection_to_redis_verifies_its_certificate(tls_redis_server):
    _, client, trusting_url = tls_redis_server
    unknown_authority = trusting_url.partition("?")[0]
    another_name = trusting_url.replace("127.0.0.1", "localhost")
    for url in (unknown_authority, another_name):
        queue = CeleryQueue(Config(queue_url=url))
        with pytest.raises(queue.faults, match="certificate verify failed"):
            queue.board.get("anything")
        # Celery has connections of its own.
        with pytest.raises(queue.faults, match="certificate verify failed"):
            queue._celery.connection_for_write().ensure_connection(max_retries=0)
        ResultCache(Config(redis_url=url)).put("name", "result")
    assert client.dbsize() == 0
