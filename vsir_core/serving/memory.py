"""Tables and views that a worker keeps in memory, up to a number of bytes."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import is_dataclass
from typing import Generic, TypeVar

import numpy as np

T = TypeVar("T")

_MAX_SIMULTANEOUS_MAKERS = 4
# What an object other than an array is taken to need, such as a place, a note or a name.
_BYTES_PER_OBJECT = 64


class Memory(Generic[T]):
    """Remembers the values that were last used. The very last is kept whatever its size.

    Parameters
    ----------
    max_bytes
        The room for all of them.
    """

    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        self._entries: OrderedDict[Hashable, tuple[T, int]] = OrderedDict()
        self._entries_lock = threading.Lock()
        # A page asks several times at once, and one value must serve them all. Few locks also mean few processes.
        self._making_locks = [threading.Lock() for _ in range(_MAX_SIMULTANEOUS_MAKERS)]

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        """Return a value, making it first unless it is remembered.

        Parameters
        ----------
        key
            All that the value depends on.
        make
            Makes the value, which is never None. It must not use this memory.

        Returns
        -------
        object
            The value, which is shared, and so must not be changed.
        """
        value = self._recall(key)
        if value is not None:
            return value
        with self._making_locks[hash(key) % len(self._making_locks)]:
            value = self._recall(key)
            if value is None:
                value = make()
                self._keep(key, value)
            return value

    def clear(self) -> None:
        """Forget every value."""
        with self._entries_lock:
            self._entries.clear()

    def _recall(self, key: Hashable) -> T | None:
        with self._entries_lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            value, _ = self._entries[key]
            return value

    def _keep(self, key: Hashable, value: T) -> None:
        value_bytes = _bytes_of(value)
        with self._entries_lock:
            self._entries[key] = (value, value_bytes)
            total_bytes = sum(size for _, size in self._entries.values())
            while total_bytes > self._max_bytes and len(self._entries) > 1:
                _, (_, freed_bytes) = self._entries.popitem(last=False)
                total_bytes -= freed_bytes


def _bytes_of(value: object) -> int:
    if isinstance(value, np.ndarray):
        return value.nbytes
    if is_dataclass(value):
        value = vars(value)
    if isinstance(value, Mapping):
        # Copied, since another thread may add a cached property meanwhile.
        value = tuple(value.values())
    if isinstance(value, tuple | list):
        return _BYTES_PER_OBJECT + sum(_bytes_of(item) for item in value)
    return _BYTES_PER_OBJECT
