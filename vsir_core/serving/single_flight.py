"""Letting one thread do a piece of work while those that want the same wait for it."""

import threading
from collections.abc import Hashable
from weakref import WeakValueDictionary


class SingleFlight:
    """Hands out a lock for each key, which lasts for as long as any thread has it."""

    def __init__(self) -> None:
        self._locks: WeakValueDictionary[Hashable, threading.Semaphore] = WeakValueDictionary()
        self._locks_lock = threading.Lock()

    def lock(self, key: Hashable) -> threading.Semaphore:
        """Return the lock of a piece of work.

        Parameters
        ----------
        key
            All that the work depends on.

        Returns
        -------
        threading.Semaphore
            What to hold, in a `with` block, while looking for the result and making it.
        """
        with self._locks_lock:
            return self._locks.setdefault(key, threading.Semaphore())
