"""Results shared between workers and servers. The cache can fail in any way and cost only time.

Flask-Caching stores the entries, in a folder or in Redis. This module adds what it lacks: keys made from the data's
content, a checksum on every entry, and a bound on the total size in bytes.
"""

import hashlib
import logging
import pickle
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

from flask import Flask
from flask_caching import Cache

from vsir_core.datasets.dataset import Dataset
from vsir_core.serving.config import BYTES_PER_MB, Config
from vsir_core.serving.keys import engine_version, storage_key
from vsir_core.serving.single_flight import SingleFlight
from vsir_core.serving.storage import make_private_folder, redis_client

T = TypeVar("T")

_LIFETIME_SECONDS = 24 * 3600
_CHECKSUM_BYTES = 32
# A worker claims a result that it is computing. Others wait no longer than this, since it may have died.
_CLAIM_SECONDS = 3
_CLAIM_POLL_SECONDS = 0.01

# Shares of the cache's size limit.
_LARGEST_ENTRY_SHARE = 0.1
_SHARE_WRITTEN_BETWEEN_TRIMS = 0.02
_SHARE_KEPT_BY_TRIM = 0.8

_REDIS_PREFIX = "vsir:"
_REDIS_REPLY_SECONDS = 1
_REDIS_KEYS_PER_SCAN = 1000
# Waiting for a dead Redis on every request would be worse than having none, so it is left alone for this long.
_REDIS_RETRY_SECONDS = 10

_log = logging.getLogger("vsir")


class _Entry(NamedTuple):
    """What trimming needs to know of a stored result. Entries sort from the oldest to the newest."""

    seconds_left: float
    size_bytes: int
    location: Any  # a key in Redis, or a file's path


class _KeyAsFileName(NamedTuple):
    """Takes the place of the hash that names an entry's file. Keys are hashes already, and must show their upload."""

    key: bytes

    def hexdigest(self) -> str:
        return self.key.decode()


class ResultCache:
    """A store of computed results, shared by every process with the same settings.

    It needs no Dash app and no request, so job processes and Celery workers use it as the web workers do.

    Parameters
    ----------
    config
        The server's settings. The entries go to `redis_url` if that is set, and otherwise to ``cache/`` in `data_dir`.
        If that folder cannot be used, nothing is kept.
    """

    def __init__(self, config: Config) -> None:
        self._max_bytes = config.max_cache_mb * BYTES_PER_MB
        self._bytes_since_trim = 0
        self._suspended_until = 0.0
        self._flights = SingleFlight()

        self._redis: Any = None
        self._folder: Path | None = None
        if config.redis_url:
            self._redis = redis_client(config.redis_url, "VSIR_REDIS_URL", _REDIS_REPLY_SECONDS)
        elif make_private_folder(config.data_dir / "cache"):
            self._folder = config.data_dir / "cache"

        # Flask-Caching finds its backend through the current Flask app. A job has none, so the cache brings its own.
        self._app = Flask(__name__, static_folder=None)
        self._cache = Cache(self._app, with_jinja2_ext=False, config=self._backend_config())

        # The source is hashed at start-up, while the files are still those that were imported.
        engine_version()

    def keep(self, name: object, dataset: Dataset, compute: Callable[[], T], dataset_id: str = "") -> T:
        """Return a stored result, or else compute it and store it.

        Parameters
        ----------
        name
            Anything whose `repr` shows all that the result depends on beside the dataset: settings, never data frames.
        dataset
            The counts that the result is computed from. Their content hash becomes part of the key.
        compute
            Computes the result, which must pickle.
        dataset_id
            As for `storage_key`.

        Returns
        -------
        object
            What `compute` returns, or returned earlier.
        """
        description = (name, dataset.fingerprint)
        result = self.get(description, dataset_id)
        if result is None:
            result = compute()
            self.put(description, result, dataset_id)
        return result

    def keep_once(self, name: object, dataset: Dataset, compute: Callable[[], T], dataset_id: str = "") -> T:
        """As `keep`, but threads and workers that ask at the same time wait for the first one's result.

        The caller must hold no lock that `compute` may need. Before Python 3.12, every `cached_property` holds one.

        Parameters
        ----------
        name, dataset, compute, dataset_id
            As for `keep`.

        Returns
        -------
        object
            What `compute` returns, or returned earlier. Each caller gets a copy of its own.
        """
        description = (name, dataset.fingerprint)
        claim = storage_key(("claim", description), dataset_id)
        with self._flights.lock(claim):
            result = self.get(description, dataset_id)
            if result is None and not self._attempt(lambda: self._cache.add(claim, True, _CLAIM_SECONDS)):
                self._wait_for_release(claim)
                result = self.get(description, dataset_id)
            if result is None:
                try:
                    result = compute()
                    self.put(description, result, dataset_id)
                finally:
                    self._attempt(lambda: self._cache.delete(claim))
            return cast(T, result)

    def get(self, description: object, dataset_id: str = "") -> Any:
        """Look up a result.

        Parameters
        ----------
        description, dataset_id
            What the result was stored under.

        Returns
        -------
        object
            The result, or None if it is absent or damaged, or the cache has failed.
        """
        key = storage_key(description, dataset_id)
        entry = self._attempt(lambda: self._cache.get(key))
        if not isinstance(entry, bytes):
            return None
        checksum = entry[:_CHECKSUM_BYTES]
        content = entry[_CHECKSUM_BYTES:]
        if checksum != _checksum(key, content):
            return None
        return pickle.loads(content)

    def put(self, description: object, result: object, dataset_id: str = "") -> None:
        """Store a result for a day, unless it would take over a tenth of the cache.

        Parameters
        ----------
        description
            Anything whose `repr` shows all that the result depends on.
        result
            The result, which must pickle.
        dataset_id
            As for `storage_key`.
        """
        key = storage_key(description, dataset_id)
        content = pickle.dumps(result, pickle.HIGHEST_PROTOCOL)
        if len(content) > _LARGEST_ENTRY_SHARE * self._max_bytes:
            return
        self._attempt(lambda: self._cache.set(key, _checksum(key, content) + content))

        self._bytes_since_trim += len(content)
        if self._bytes_since_trim > _SHARE_WRITTEN_BETWEEN_TRIMS * self._max_bytes:
            self._bytes_since_trim = 0
            self.trim()

    def trim(self) -> None:
        """Drop expired entries, and then the oldest until a fifth of the room is free."""
        self._attempt(self._drop_old_entries)

    def drop(self, is_unwanted: Callable[[str], bool]) -> None:
        """Remove entries by their keys.

        Parameters
        ----------
        is_unwanted
            Says of a key whether its entry is to go.
        """
        self._attempt(lambda: self._drop_unwanted_entries(is_unwanted))

    def _wait_for_release(self, claim: str) -> None:
        deadline = time.monotonic() + _CLAIM_SECONDS
        while time.monotonic() < deadline and self._attempt(lambda: self._cache.has(claim)):
            time.sleep(_CLAIM_POLL_SECONDS)

    def _drop_unwanted_entries(self, is_unwanted: Callable[[str], bool]) -> None:
        if self._redis:
            for key in self._redis.scan_iter(f"{_REDIS_PREFIX}*", count=_REDIS_KEYS_PER_SCAN):
                if is_unwanted(key.decode()):
                    self._redis.delete(key)
        elif self._folder:
            for path in self._folder.iterdir():
                if is_unwanted(path.name):
                    path.unlink(missing_ok=True)

    def _backend_config(self) -> dict[str, Any]:
        if self._redis:
            return {
                "CACHE_TYPE": "RedisCache",
                "CACHE_REDIS_HOST": self._redis,  # a client in place of a host's name keeps its short timeouts
                "CACHE_KEY_PREFIX": _REDIS_PREFIX,
                "CACHE_DEFAULT_TIMEOUT": _LIFETIME_SECONDS,
            }
        if self._folder:
            return {
                "CACHE_TYPE": "FileSystemCache",
                "CACHE_DIR": str(self._folder),
                "CACHE_FILE_HASH_METHOD": _KeyAsFileName,
                "CACHE_THRESHOLD": 0,  # no limit on the number of files, since `trim` limits their size
                "CACHE_DEFAULT_TIMEOUT": _LIFETIME_SECONDS,
            }
        return {"CACHE_TYPE": "NullCache", "CACHE_NO_NULL_WARNING": True}

    def _attempt(self, action: Callable[[], T]) -> T | None:
        """Run an action on the backend. Any failure is logged and gives None."""
        if time.monotonic() < self._suspended_until:
            return None
        try:
            with self._app.app_context():
                return action()
        except Exception as error:
            _log.warning("The cache failed (%s); computing without it.", type(error).__name__)
            # By the module's name, because the redis package may not be installed.
            if type(error).__module__.startswith("redis"):
                self._suspended_until = time.monotonic() + _REDIS_RETRY_SECONDS
            return None

    def _drop_old_entries(self) -> None:
        if self._redis:
            for entry in _surplus_entries(_redis_entries(self._redis), self._max_bytes):
                self._redis.delete(entry.location)
        elif self._folder:
            for entry in _surplus_entries(_folder_entries(self._folder), self._max_bytes):
                entry.location.unlink(missing_ok=True)


def _checksum(key: str, content: bytes) -> bytes:
    """Hash the key with the content, so that an entry under the wrong key counts as damaged too."""
    return hashlib.sha256(key.encode() + content).digest()


def _redis_entries(redis: Any) -> list[_Entry]:
    keys = list(redis.scan_iter(f"{_REDIS_PREFIX}*", count=_REDIS_KEYS_PER_SCAN))
    pipeline = redis.pipeline(transaction=False)
    for key in keys:
        pipeline.ttl(key)
        pipeline.strlen(key)
    replies = pipeline.execute()
    seconds_left = replies[::2]
    sizes = replies[1::2]
    return [_Entry(*fields) for fields in zip(seconds_left, sizes, keys, strict=True)]


def _folder_entries(folder: Path) -> list[_Entry]:
    entries = []
    for path in folder.iterdir():
        # Another worker may be trimming too.
        with suppress(FileNotFoundError):
            status = path.stat()
            seconds_left = status.st_mtime + _LIFETIME_SECONDS - time.time()
            entries.append(_Entry(seconds_left, status.st_size, path))
    return entries


def _surplus_entries(entries: list[_Entry], max_bytes: float) -> list[_Entry]:
    """Pick the entries that have expired, and those for which the newer ones leave no room."""
    surplus = []
    total_bytes = 0
    for entry in sorted(entries, reverse=True):
        total_bytes += entry.size_bytes
        if total_bytes > _SHARE_KEPT_BY_TRIM * max_bytes or entry.seconds_left < 0:
            surplus.append(entry)
    return surplus
