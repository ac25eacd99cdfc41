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

import vsir_core
from vsir_core.errors import InputError
from vsir_core.serving.config import Config

T = TypeVar("T")
LIFETIME = 24 * 3600
_REST_SECONDS = 10
_log = logging.getLogger("vsir")


@cache
def engine_version() -> str:
    """A hash of the engine's source, so that no upgrade or edit can meet an old result."""
    digest = hashlib.sha256(f"{np.__version__} {pd.__version__}".encode())
    for path in sorted(Path(vsir_core.__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def _private_folder(folder: Path) -> bool:
    """Entries are pickles, so nobody else may be able to write them."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if hasattr(os, "getuid") and folder.stat().st_uid != os.getuid():
            raise PermissionError(0, "it belongs to another user")
        folder.chmod(0o700)
    except OSError as error:
        _log.warning("Running without a cache: %s cannot be used (%s).", folder, error.strerror)
        return False
    return True


def _redis(url: str) -> Any:
    try:
        from redis import Redis
    except ImportError:
        raise InputError('VSIR_REDIS_URL needs the redis extra: pip install ".[redis]"') from None
    return Redis.from_url(url, socket_timeout=1, socket_connect_timeout=0.5, retry=None)


class ResultCache:
    def __init__(self, server: Flask, config: Config) -> None:
        self._max_bytes = config.max_cache_mb * 1e6
        self._folder = None if config.redis_url else config.data_dir / "cache"
        self._redis = _redis(config.redis_url) if config.redis_url else None
        self._resting_until = self._unmeasured = 0.0
        backend: dict[str, Any] = {"CACHE_TYPE": "NullCache", "CACHE_NO_NULL_WARNING": True}
        if self._redis:
            backend = {"CACHE_TYPE": "RedisCache", "CACHE_REDIS_HOST": self._redis, "CACHE_KEY_PREFIX": "vsir:"}
        elif self._folder and _private_folder(self._folder):
            backend = {"CACHE_TYPE": "FileSystemCache", "CACHE_DIR": str(self._folder), "CACHE_THRESHOLD": 0}
        else:
            self._folder = None
        holder = Cache(server, config={**backend, "CACHE_DEFAULT_TIMEOUT": LIFETIME}, with_jinja2_ext=False)
        self._backend = server.extensions["cache"][holder]
        self._try(self._trim)
        engine_version()

    def _try(self, action: Callable[[], T]) -> T | None:
        if time.monotonic() < self._resting_until:
            return None
        try:
            return action()
        except Exception as error:
            _log.warning("The cache failed (%s); computing without it.", type(error).__name__)
            # Waiting for a dead Redis on every request would be worse than having none.
            if type(error).__module__.startswith("redis"):
                self._resting_until = time.monotonic() + _REST_SECONDS
            return None

    def _name(self, key: object) -> str:
        return hashlib.sha256(repr((engine_version(), key)).encode()).hexdigest()

    def get(self, key: object) -> Any:
        name = self._name(key)
        entry = self._try(lambda: self._backend.get(name))
        if isinstance(entry, bytes) and entry[:32] == hashlib.sha256(name.encode() + entry[32:]).digest():
            return pickle.loads(entry[32:])
        return None

    def put(self, key: object, value: object) -> None:
        name, content = self._name(key), pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        if len(content) > self._max_bytes / 10:
            return
        self._try(lambda: self._backend.set(name, hashlib.sha256(name.encode() + content).digest() + content))
        self._unmeasured += len(content)
        if self._unmeasured > self._max_bytes / 50:
            self._unmeasured = 0
            self._try(self._trim)

    def remember(self, key: object, compute: Callable[[], T]) -> T:
        """`key` must print everything that the result depends on: fingerprints and settings, never frames."""
        if (value := self.get(key)) is None:
            self.put(key, value := compute())
        return value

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
