"""Reading uploads safely: each in a process of its own, and once for all the requests that need it."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

from vsir_core.datasets.questions import Question
from vsir_core.serving.processes import LostProcessError, run_in_child_process
from vsir_core.uploads.readings import Reading, read_upload
from vsir_core.uploads.record import Upload
from vsir_core.uploads.store import Store

_MAX_READING_SECONDS = 90
_MAX_READING_BYTES = 3_000_000_000
_MAX_SIMULTANEOUS_READINGS = 4
_REMEMBERED_READINGS = 8
_TOO_DEMANDING = (
    "The file needs more memory or time to read than an upload may. Save only the table that you need, as CSV."
)


def read_in_child_process(read: Callable[[], Reading]) -> Reading:
    """Read a user's files outside the web worker, since a file can make a parser exhaust the memory or abort.

    Parameters
    ----------
    read
        Does the reading. It must pickle.

    Returns
    -------
    Reading
        What `read` returned. If its process was lost, a reading whose question says so.
    """
    try:
        return run_in_child_process(read, _MAX_READING_SECONDS, _MAX_READING_BYTES)
    except LostProcessError:
        return Reading(question=Question(_TOO_DEMANDING))


class UploadReader:
    """Reads stored uploads, and remembers the last few readings in this process.

    Parameters
    ----------
    store
        Where the uploads are.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._read_once = lru_cache(maxsize=_REMEMBERED_READINGS)(self._read_afresh)
        # A page asks several times at once, and one reading must serve them all. Few locks also mean few processes.
        self._locks = [threading.Lock() for _ in range(_MAX_SIMULTANEOUS_READINGS)]

    def read(self, upload: Upload) -> Reading:
        """Read an upload, unless it has been read with the same files and choices.

        Parameters
        ----------
        upload
            Its record.

        Returns
        -------
        Reading
            Its dataset, without its disease and with no spike spread, or the question that stands in the way.
        """
        # These fields play no part in reading, so a change to them must not cause another.
        relevant_fields = replace(upload, spikes=(), disease=None, unconfirmed_since=None)
        lock = self._locks[int(upload.id, 16) % len(self._locks)]
        with lock:
            return self._read_once(upload.id, relevant_fields.to_record())

    def forget_readings(self) -> None:
        """Drop every remembered reading, so that no rows of a removed file stay in memory."""
        self._read_once.cache_clear()

    def _read_afresh(self, upload_id: str, _record: bytes) -> Reading:
        """Read the upload as it is stored. The record only serves as part of the key for `lru_cache`."""
        upload = self._store.get(upload_id)
        return read_in_child_process(partial(read_upload, self._store, upload))
