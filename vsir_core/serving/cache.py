"""Results shared between workers and servers. The cache can fail in any way and cost only time."""

import hashlib
import logging
import os
import pickle
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from flask import Flask
from flask_caching import Cache

from vsir_core.datasets.dataset import Dataset
from vsir_core.errors import InputError
from vsir_core.paths import APP_FOLDER
from vsir_core.serving.config import Config

T = TypeVar("T")
LIFETIME = 24 * 3600
_REST_SECONDS = 10
_log = logging.getLogger("vsir")


@cache
def engine_version() -> str:
    """A hash of the source, so that no upgrade or edit can meet an old result."""
    hashed = hashlib.sha256(f"{np.__version__} {pd.__version__}".encode())
    folders = [Path(__file__).parent.parent, APP_FOLDER / "callbacks", APP_FOLDER / "layouts", APP_FOLDER / "hosting"]
    paths = [APP_FOLDER / "app.py", *(path for folder in folders for path in folder.rglob("*.py"))]
    # By content alone, so that a wheel and a checkout agree.
    for content in sorted({path.read_bytes() for path in paths}):
        hashed.update(content)
    return hashed.hexdigest()


def digest(key: object) -> str:
    return hashlib.sha256(repr((engine_version(), key)).encode()).hexdigest()


def private_folder(folder: Path) -> bool:
    """Entries are pickles, so nobody else may be able to write them."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if hasattr(os, "getuid") and folder.stat().st_uid != os.getuid():
            raise PermissionError(0, "it belongs to another user")
        folder.chmod(0o700)
    except OSError as error:
        _log.warning("%s cannot be used (%s), so nothing is kept there.", folder, error.strerror)
        return False
    return True


def redis_client(url: str, variable: str, seconds: float = 1) -> Any:
    try:
        from redis import Redis
    except ImportError:
        raise InputError(f'{variable} needs the redis extra: pip install ".[redis]"') from None
    return Redis.from_url(url, socket_timeout=seconds, socket_connect_timeout=0.5, retry=None)


class ResultCache:
    def __init__(self, config: Config) -> None:
        self._max_bytes = config.max_cache_mb * 1e6
        self._redis = redis_client(config.redis_url, "VSIR_REDIS_URL") if config.redis_url else None
        folder = config.data_dir / "cache"
        self._folder = folder if not self._redis and private_folder(folder) else None
        self._resting_until = self._unmeasured = 0.0
        backend: dict[str, Any] = {"CACHE_TYPE": "NullCache", "CACHE_NO_NULL_WARNING": True}
        if self._redis:
            backend = {"CACHE_TYPE": "RedisCache", "CACHE_REDIS_HOST": self._redis, "CACHE_KEY_PREFIX": "vsir:"}
        elif self._folder:
            backend = {"CACHE_TYPE": "FileSystemCache", "CACHE_DIR": str(self._folder), "CACHE_THRESHOLD": 0}
        # Flask-Caching finds its backend through the current Flask app. Jobs have none, so the cache has its own.
        self._app = Flask(__name__, static_folder=None)
        self._backend = Cache(self._app, with_jinja2_ext=False, config={**backend, "CACHE_DEFAULT_TIMEOUT": LIFETIME})
        engine_version()

    def _try(self, action: Callable[[], T]) -> T | None:
        if time.monotonic() < self._resting_until:
            return None
        try:
            with self._app.app_context():
                return action()
        except Exception as error:
            _log.warning("The cache failed (%s); computing without it.", type(error).__name__)
            # Waiting for a dead Redis on every request would be worse than having none.
            if type(error).__module__.startswith("redis"):
                self._resting_until = time.monotonic() + _REST_SECONDS
            return None

    def get(self, key: object) -> Any:
        name = digest(key)
        entry = self._try(lambda: self._backend.get(name))
        if isinstance(entry, bytes) and entry[:32] == hashlib.sha256(name.encode() + entry[32:]).digest():
            return pickle.loads(entry[32:])
        return None

    def put(self, key: object, value: object) -> None:
        name, content = digest(key), pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        if len(content) > self._max_bytes / 10:
            return
        self._try(lambda: self._backend.set(name, hashlib.sha256(name.encode() + content).digest() + content))
        self._unmeasured += len(content)
        if self._unmeasured > self._max_bytes / 50:
            self._unmeasured = 0
            self.trim()

    def keep(self, name: object, dataset: Dataset, compute: Callable[[], T]) -> T:
        """`name` must print everything else that the result depends on: settings, never frames."""
        key = (name, dataset.fingerprint)
        if (value := self.get(key)) is None:
            self.put(key, value := compute())
        return value

    def trim(self) -> None:
        self._try(self._trim)

    def _trim(self) -> None:
        """Drop expired entries, then the oldest until a fifth of the room is free."""
        entries = []
        if self._redis:
            names = list(self._redis.scan_iter("vsir:*", count=1000))
            pipeline = self._redis.pipeline(transaction=False)
            for name in names:
                pipeline.ttl(name).strlen(name)
            replies = pipeline.execute()
            entries = list(zip(replies[::2], replies[1::2], names, strict=True))
        for path in self._folder.iterdir() if self._folder else ():
            with suppress(FileNotFoundError):
                found = path.stat()
                entries.append((found.st_mtime + LIFETIME - time.time(), found.st_size, path))
        size = 0
        for life, length, entry in sorted(entries, reverse=True):
            if (size := size + length) > 0.8 * self._max_bytes or life < 0:
                self._redis.delete(entry) if self._redis else entry.unlink(missing_ok=True)
