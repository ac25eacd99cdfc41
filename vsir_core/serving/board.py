"""Where every worker sees the state of every job: a database on this machine, or the queue's Redis."""

import atexit
import os
import pickle
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Protocol

import diskcache

from vsir_core.serving.config import BYTES_PER_MB, Config
from vsir_core.serving.storage import make_private_folder, redis_client

# The board holds the jobs' results, so it gets this much room however small the cache is set to be.
_MIN_BOARD_BYTES = 100_000_000
# A larger value, as every result is, gets a file of its own. A database would keep traces of it once it is deleted.
_MAX_BYTES_IN_DATABASE = 32
_REDIS_KEYS_PER_SCAN = 1000
_REDIS_PREFIX = "vsir-job:"
_REDIS_REPLY_SECONDS = 5


class Board(Protocol):
    """A store of entries that expire, shared between processes: the part of diskcache's interface that jobs use."""

    def get(self, key: str) -> Any:
        """Look up an entry.

        Parameters
        ----------
        key
            The entry's name.

        Returns
        -------
        object
            Its value, or None if it is absent or has expired.
        """

    def set(self, key: str, value: Any, expire: float) -> object:
        """Write an entry, in place of any with the same name.

        Parameters
        ----------
        key
            The entry's name.
        value
            Anything that pickles.
        expire
            The entry's lifetime in seconds.
        """

    def add(self, key: str, value: Any, expire: float) -> bool:
        """Write an entry unless it exists, as one step, so that only one of several processes succeeds.

        Parameters
        ----------
        key
            The entry's name.
        value
            Anything that pickles.
        expire
            The entry's lifetime in seconds.

        Returns
        -------
        bool
            Whether this call wrote it.
        """

    def delete(self, key: str) -> object:
        """Remove an entry, if it exists.

        Parameters
        ----------
        key
            The entry's name.
        """

    def __iter__(self) -> Iterator[str]:
        """Yield the name of every entry."""


class _RedisBoard:
    """A `Board` in Redis. The protocol describes its methods."""

    def __init__(self, url: str) -> None:
        self._redis = redis_client(url, "VSIR_QUEUE_URL", _REDIS_REPLY_SECONDS)

    def get(self, key: str) -> Any:
        content = self._redis.get(_REDIS_PREFIX + key)
        if not content:
            return None
        return pickle.loads(content)

    def set(self, key: str, value: Any, expire: float) -> None:
        self._write(key, value, expire, only_if_absent=False)

    def add(self, key: str, value: Any, expire: float) -> bool:
        return self._write(key, value, expire, only_if_absent=True)

    def delete(self, key: str) -> None:
        self._redis.delete(_REDIS_PREFIX + key)

    def __iter__(self) -> Iterator[str]:
        for key in self._redis.scan_iter(f"{_REDIS_PREFIX}*", count=_REDIS_KEYS_PER_SCAN):
            yield key.decode().removeprefix(_REDIS_PREFIX)

    def _write(self, key: str, value: Any, seconds: float, only_if_absent: bool) -> bool:
        milliseconds = round(1000 * seconds)
        written = self._redis.set(_REDIS_PREFIX + key, pickle.dumps(value), px=milliseconds, nx=only_if_absent)
        return bool(written)


def redis_board(url: str) -> Board:
    """Open the board that servers and Celery workers on any machine share.

    Parameters
    ----------
    url
        The address of the queue's Redis.

    Returns
    -------
    Board
        A board that connects on first use.
    """
    return _RedisBoard(url)


def local_board(config: Config) -> Board:
    """Open the board that the processes of one machine share.

    Parameters
    ----------
    config
        The server's settings. The board lies in ``jobs/`` in `data_dir`. It lies in a temporary folder if that cannot
        be used, or if `redis_url` is set.

    Returns
    -------
    Board
        A board that pickles as its folder's name, so that a job's process can be handed it.
    """
    folder = config.data_dir / "jobs"
    # Servers that share a Redis may share their data folder over a network, where SQLite's write-ahead log fails.
    if config.redis_url or not make_private_folder(folder):
        folder = _temporary_folder()
    max_bytes = max(config.max_cache_mb * BYTES_PER_MB, _MIN_BOARD_BYTES)
    board = diskcache.Cache(folder, size_limit=max_bytes, disk_min_file_size=_MAX_BYTES_IN_DATABASE)
    # A connection must not be carried into forked workers. Each opens its own on first use.
    board.close()
    return board


def _temporary_folder() -> Path:
    """A private folder that lasts as long as this process."""
    folder = Path(tempfile.mkdtemp(prefix="vsir-jobs-"))
    owner = os.getpid()

    @atexit.register
    def remove_folder() -> None:
        # A forked web worker runs this too when it ends, while the others still use the folder.
        if os.getpid() == owner:
            shutil.rmtree(folder, ignore_errors=True)

    return folder
