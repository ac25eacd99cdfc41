"""The server's settings, from VSIR_* environment variables. docs/deployment.md lists them."""

import ipaddress
import os
import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from platformdirs import user_data_path

from vsir_core.datasets.choices import Choices
from vsir_core.errors import InputError, unknown_name_error
from vsir_core.settings import Range

BYTES_PER_MB = 1_000_000

PORT = Range("The port", 0, 65535, whole=True)
WORKERS = Range("The number of workers", 1, 64, whole=True)
_PROXIES = Range("The number of proxies", 0, 9, whole=True)
_MEGABYTES = Range("A size in MB", 0.001, 1e9)

_SERVERS = ("gunicorn", "waitress")
# gunicorn does not run on Windows.
_DEFAULT_SERVER = "waitress" if sys.platform == "win32" else "gunicorn"

_WORDS_FOR_ON = ("1", "true", "yes", "on")
_WORDS_FOR_OFF = ("0", "false", "no", "off")
_REDIS_SCHEMES = ("redis://", "rediss://", "unix://")
# Plain names with slashes between them. No name starts with a dot, which rules out "..".
_BASE_PATH_PATTERN = re.compile(r"/?([\w~-][\w.~-]*(/|$))*", re.ASCII)


@dataclass(frozen=True)
class Config:
    """The settings of one server.

    Attributes
    ----------
    host
        The address to listen on.
    port
        The port to listen on; 0 takes any free one.
    workers
        The number of web worker processes. waitress has one process, with the threads of this many.
    server
        "gunicorn" or "waitress".
    sources
        What to open first: the name of a built-in dataset, or files and folders.
    choices
        How to read those files.
    disease
        The disease to open first: one that those files name, or a preset.
    opening_link
        The `group`, `within` and `places` of the link that is printed at start-up, where they are chosen.
    attached
        Files to attach to the dataset that opens first, by their kind: "map" or "flows".
    pairs
        For a region of that dataset, the name of its shape on the attached map.
    data_dir
        The folder that holds the uploads, the cache and the jobs.
    redis_url
        The address of a Redis to use as the cache, or "" for the data folder.
    password
        The password that protects the dashboard, or "" for none.
    read_only
        Whether adding, changing and deleting uploads is turned off.
    max_store_mb
        The room for uploads, in MB.
    max_cache_mb
        The room for cached results, in MB.
    base_path
        What every route starts with. It begins and ends with a slash.
    trusted_hosts
        The names to answer under. A leading dot stands for all names below the domain.
    proxies
        The number of proxies in front of the server, or None to infer it from `base_path`.
    queue_url
        The address of a Redis that carries jobs to Celery workers, or "" to run jobs on this machine.
    job_processes
        How many jobs each web worker or Celery worker runs at a time.
    template
        A .pptx or .potx file on whose master the slides are built.
    """

    host: str = "127.0.0.1"
    port: int = 8050
    workers: int = 2
    server: str = _DEFAULT_SERVER
    sources: tuple[str, ...] = ()
    choices: Choices = field(default_factory=Choices)
    attached: Mapping[str, Path] = field(default_factory=dict)
    pairs: Mapping[str, str] = field(default_factory=dict)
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
    disease: str | None = None
    opening_link: Mapping[str, str] = field(default_factory=dict)
    template: Path | None = None

    @property
    def checks_hosts(self) -> bool:
        """Whether a request under an unknown host name is refused."""
        if self.trusted_hosts:
            return True
        # Otherwise any name will do: a password keeps strangers out, and a public address is meant for all.
        return is_loopback(self.host) and not self.password

    @property
    def proxy_count(self) -> int:
        """How many proxies' forwarded headers to believe."""
        if self.proxies is not None:
            return self.proxies
        # A base path implies a proxy.
        return 0 if self.base_path == "/" else 1


def is_loopback(host: str) -> bool:
    """Say whether an address can be reached from this machine only.

    Parameters
    ----------
    host
        An IP address or a host's name, without a port or brackets.

    Returns
    -------
    bool
        True for "localhost" and for addresses such as 127.0.0.1 and ::1.
    """
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _parse_server(text: str) -> str:
    if text not in _SERVERS:
        raise unknown_name_error("server", text, _SERVERS)
    return text


def _parse_sources(text: str) -> tuple[str, ...]:
    return tuple(text.split(os.pathsep))


def _parse_folder(text: str) -> Path:
    return Path(text).expanduser().absolute()


def _parse_template(text: str) -> Path:
    path = Path(text).expanduser().absolute()
    if path.suffix.lower() not in (".pptx", ".potx") or not path.is_file():
        raise InputError(f"{path} is no .pptx or .potx file.")
    return path


def _parse_redis_url(text: str) -> str:
    if not text.startswith(_REDIS_SCHEMES):
        raise InputError("Write it as redis://HOST:6379/0.")
    return text


def _parse_switch(text: str) -> bool:
    if text.lower() in _WORDS_FOR_ON:
        return True
    if text.lower() in _WORDS_FOR_OFF:
        return False
    raise InputError(f'Use 1 or 0, not "{text}".')


def _parse_base_path(text: str) -> str:
    if not _BASE_PATH_PATTERN.fullmatch(text):
        raise InputError(f'Write it as /epi/, not "{text}".')
    path = text.strip("/")
    return f"/{path}/" if path else "/"


def _parse_hosts(text: str) -> tuple[str, ...]:
    names = tuple(text.lower().replace(",", " ").split())
    if any("/" in name or "*" in name for name in names):
        raise InputError("Give names such as epi.example.org, or .example.org for all below it, with commas between.")
    return names


# Each variable with its parser. VSIR_NAME sets the field `name` of Config.
VARIABLES: dict[str, Callable[[str], Any]] = {
    "VSIR_HOST": str,
    "VSIR_PORT": PORT.check,
    "VSIR_WORKERS": WORKERS.check,
    "VSIR_SERVER": _parse_server,
    "VSIR_SOURCES": _parse_sources,
    "VSIR_DATA_DIR": _parse_folder,
    "VSIR_REDIS_URL": _parse_redis_url,
    "VSIR_PASSWORD": str,
    "VSIR_READ_ONLY": _parse_switch,
    "VSIR_MAX_STORE_MB": _MEGABYTES.check,
    "VSIR_MAX_CACHE_MB": _MEGABYTES.check,
    "VSIR_BASE_PATH": _parse_base_path,
    "VSIR_TRUSTED_HOSTS": _parse_hosts,
    "VSIR_PROXIES": _PROXIES.check,
    "VSIR_QUEUE_URL": _parse_redis_url,
    "VSIR_JOB_PROCESSES": WORKERS.check,
    "VSIR_TEMPLATE": _parse_template,
}


def from_environment(environment: Mapping[str, str] = os.environ) -> Config:
    """Read the server's settings from environment variables.

    Parameters
    ----------
    environment
        The variables. One that is absent or empty leaves its default.

    Returns
    -------
    Config
        The checked settings.

    Raises
    ------
    InputError
        If a variable holds something that cannot be used. The message names the variable.
    """
    values = {}
    for variable, parse in VARIABLES.items():
        text = environment.get(variable)
        if not text:
            continue
        field_name = variable.removeprefix("VSIR_").lower()
        try:
            values[field_name] = parse(text)
        except InputError as error:
            raise InputError(f"{variable}: {error}") from None
    return Config(**values)
