"""Fixtures for tests that wait on other processes."""

import shutil
import socket
import subprocess
import time
from contextlib import contextmanager, suppress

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


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def running_redis(options, url, folder, eventually):
    command = ["redis-server", "--bind", "127.0.0.1", "--save", "", *options.split()]
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    try:
        client = redis.Redis.from_url(url)
        eventually(client.ping)
        yield process, client, url
    finally:
        process.terminate()
        process.wait(20)


@pytest.fixture
def redis_server(need, eventually, tmp_path):
    """A Redis of the test's own on a free loopback port, as its process, a client and its URL."""
    need(shutil.which("redis-server"), "redis-server is not on PATH")
    port = free_port()
    with running_redis(f"--port {port}", f"redis://127.0.0.1:{port}/0", tmp_path, eventually) as server:
        yield server


@pytest.fixture
def tls_redis_server(need, eventually, tmp_path):
    """The same over TLS, with a self-signed certificate for 127.0.0.1, which the URL's query trusts."""
    need(shutil.which("redis-server") and shutil.which("openssl"), "redis-server or openssl is not on PATH")
    make_certificate = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=test "
        "-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out certificate.pem"
    )
    subprocess.run(make_certificate.split(), cwd=tmp_path, check=True, capture_output=True)
    port = free_port()
    options = f"--port 0 --tls-port {port} --tls-cert-file certificate.pem --tls-key-file key.pem --tls-auth-clients no"
    url = f"rediss://127.0.0.1:{port}/0?ssl_ca_certs={tmp_path / 'certificate.pem'}"
    with running_redis(options, url, tmp_path, eventually) as server:
        yield server
