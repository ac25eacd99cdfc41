"""The server's settings, from VSIR_* environment variables."""

import ipaddress
import os
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from platformdirs import user_data_path

from vsir_core.datasets.choices import Choices
from vsir_core.errors import InputError, unknown
from vsir_core.settings import Range

SERVERS = ("gunicorn", "waitress")
PORT = Range("The port", 0, 65535, whole=True)
WORKERS = Range("The number of workers", 1, 64, whole=True)
_MEGABYTES = Range("A size in MB", 0.001, 1e9)
_SWITCH = {"1": True, "true": True, "yes": True, "on": True, "0": False, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Config:
    host: str = "127.0.0.1"
    port: int = 8050
    workers: int = 2
    server: str = "waitress" if sys.platform == "win32" else "gunicorn"
    sources: tuple[str, ...] = ()
    choices: Choices = field(default_factory=Choices)
    attached: Mapping[str, Path] = field(default_factory=dict)  # to the dataset that opens first, by kind
    pairs: Mapping[str, str] = field(default_factory=dict)  # region -> its shape on that map
    data_dir: Path = field(default_factory=lambda: user_data_path("vsir", appauthor=False))
    redis_url: str = field(default="", repr=False)
    password: str = field(default="", repr=False)
    read_only: bool = False
    max_store_mb: float = 2000
    max_cache_mb: float = 500
    base_path: str = "/"
    trusted_hosts: tuple[str, ...] = ()
    proxies: int | None = None
    queue_url: str = field(default="", repr=False)
    job_processes: int = 2

    @property
    def checks_hosts(self) -> bool:
        """Otherwise any name will do: a password keeps strangers out, and a public address is meant for all."""
        return bool(self.trusted_hosts) or (is_loopback(self.host) and not self.password)

    @property
    def proxy_count(self) -> int:
        """How many proxies' forwarded headers to believe. A base path implies one."""
        return int(self.base_path != "/") if self.proxies is None else self.proxies


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _base_path(text: str) -> str:
    if not re.fullmatch(r"/?([\w~-][\w.~-]*(/|$))*", text, re.ASCII):
        raise InputError(f'Write it as /epi/, not "{text}".')
    return f"/{text.strip('/')}/".replace("//", "/")


def _hosts(text: str) -> tuple[str, ...]:
    names = tuple(text.lower().replace(",", " ").split())
    if any("/" in name or "*" in name for name in names):
        raise InputError("Give names such as epi.example.org, or .example.org for all below it, with commas between.")
    return names


def _switch(text: str) -> bool:
    if text.lower() not in _SWITCH:
        raise InputError(f'Use 1 or 0, not "{text}".')
    return _SWITCH[text.lower()]


def _server(text: str) -> str:
    if text not in SERVERS:
        raise unknown("server", text, SERVERS)
    return text


def _redis_url(text: str) -> str:
    if not text.startswith(("redis://", "rediss://", "unix://")):
        raise InputError("Write it as redis://HOST:6379/0.")
    return text


VARIABLES = {
    "VSIR_HOST": str,
    "VSIR_PORT": PORT.check,
    "VSIR_WORKERS": WORKERS.check,
    "VSIR_SERVER": _server,
    "VSIR_SOURCES": lambda text: tuple(text.split(os.pathsep)),
    "VSIR_DATA_DIR": lambda text: Path(text).expanduser().absolute(),
    "VSIR_REDIS_URL": _redis_url,
    "VSIR_PASSWORD": str,
    "VSIR_READ_ONLY": _switch,
    "VSIR_MAX_STORE_MB": _MEGABYTES.check,
    "VSIR_MAX_CACHE_MB": _MEGABYTES.check,
    "VSIR_BASE_PATH": _base_path,
    "VSIR_TRUSTED_HOSTS": _hosts,
    "VSIR_PROXIES": Range("The number of proxies", 0, 9, whole=True).check,
    "VSIR_QUEUE_URL": _redis_url,
    "VSIR_JOB_PROCESSES": WORKERS.check,
}


def from_environment(environment: Mapping[str, str] = os.environ) -> Config:
    values = {}
    for name, parse in VARIABLES.items():
        if text := environment.get(name):
            try:
                values[name.removeprefix("VSIR_").lower()] = parse(text)  # type: ignore[operator]
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
    return Config(**values)
