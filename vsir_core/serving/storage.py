"""The two places where the cache and the job board can keep their entries: a private folder, or Redis."""

import logging
import os
from pathlib import Path
from typing import Any

from vsir_core.errors import InputError

_OWNER_ONLY = 0o700
_CONNECT_SECONDS = 0.5
_log = logging.getLogger("vsir")


def make_private_folder(folder: Path) -> bool:
    """Create a folder that only this user can write to, or restrict the one that is there.

    Entries are pickles, and loading a pickle can run code, so nobody else may be able to write them.

    Parameters
    ----------
    folder
        The folder. Missing parents are created too.

    Returns
    -------
    bool
        Whether the folder can be used. If not, the reason has been logged.
    """
    try:
        folder.mkdir(mode=_OWNER_ONLY, parents=True, exist_ok=True)
        # Windows has no user ids.
        if hasattr(os, "getuid") and folder.stat().st_uid != os.getuid():
            raise PermissionError(0, "it belongs to another user")
        folder.chmod(_OWNER_ONLY)
    except OSError as error:
        _log.warning("%s cannot be used (%s), so nothing is kept there.", folder, error.strerror)
        return False
    return True


def redis_client(url: str, variable: str, reply_seconds: float) -> Any:
    """Make a Redis client that gives up quickly. It connects on first use.

    Parameters
    ----------
    url
        The server's address, such as ``redis://cache:6379/0``.
    variable
        The environment variable that gave the address, for the error message.
    reply_seconds
        How long to wait for each reply.

    Returns
    -------
    redis.Redis
        The client.

    Raises
    ------
    InputError
        If the optional redis package is not installed.
    """
    try:
        from redis import Redis
    except ImportError:
        raise InputError(f'{variable} needs the redis extra: pip install ".[redis]"') from None
    return Redis.from_url(url, socket_timeout=reply_seconds, socket_connect_timeout=_CONNECT_SECONDS, retry=None)
