"""Fixtures for tests that wait on other processes."""

import shutil
import socket
import subprocess
import time
from contextlib import suppress

import pytest
import redis

WAIT_SECONDS = 40
POLL_SECONDS = 0.05


@pytest.fixture
def eventually():
    """A function that waits until a condition holds, and fails the test if it never does."""

    def wait_for(condition):
        for _ in range(round(WAIT_SECONDS / POLL_SECONDS)):
            with suppress(OSError, redis.ConnectionError):
                if condition():
                    return
            time.sleep(POLL_SECONDS)
        pytest.fail(f"It did not happen within {WAIT_SECONDS} s.")

    return wait_for


@pytest.fixture
def redis_server(need, eventually, tmp_path):
    """A Redis of the test's own on a free loopback port, as its process, a client and its URL."""
    need(shutil.which("redis-server"), "redis-server is not on PATH")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    process = subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL)
    try:
        client = redis.Redis("127.0.0.1", port)
        eventually(client.ping)
        yield process, client, f"redis://127.0.0.1:{port}/0"
    finally:
        process.terminate()
        process.wait(20)
