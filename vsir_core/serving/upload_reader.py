"""Reading uploads safely: each in a process of its own, and once for all the requests that need it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from vsir_core.datasets.questions import Question
from vsir_core.errors import InputError
from vsir_core.serving.memory import Memory
from vsir_core.serving.processes import LostProcessError, run_in_child_process
from vsir_core.uploads.readings import Reading, read_upload
from vsir_core.uploads.record import Upload
from vsir_core.uploads.store import Store

T = TypeVar("T")

_MAX_READING_SECONDS = 90
_MAX_READING_BYTES = 3_000_000_000
_REMEMBERED_BYTES = 400_000_000
_TOO_DEMANDING = (
    "The file needs more memory or time to read than an upload may. Save only the table that you need, as CSV."
)


def in_child_process(work: Callable[[], T]) -> T:
    """Parse a user's files outside the web worker, since a file can make a parser exhaust the memory or abort.

    Parameters
    ----------
    work
        Does the parsing. It and its result must pickle.

    Returns
    -------
    object
        What `work` returned.

    Raises
    ------
    InputError
        If `work` raised it, or its process was lost.
    """
    try:
        result = run_in_child_process(partial(_result_or_error, work), _MAX_READING_SECONDS, _MAX_READING_BYTES)
    except LostProcessError:
        raise InputError(_TOO_DEMANDING) from None
    if isinstance(result, InputError):
        raise result
    return result


def _result_or_error(work: Callable[[], T]) -> T | InputError:
    try:
        return work()
    except InputError as error:
        return error


def read_in_child_process(read: Callable[[], Reading]) -> Reading:
    """Read a user's files outside the web worker.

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
        return in_child_process(read)
    except InputError as error:
        return Reading(question=Question(str(error)))


def reading_key(upload: Upload) -> tuple[str, int, bytes]:
    """Gather what an upload's table depends on.

    Parameters
    ----------
    upload
        Its record.

    Returns
    -------
    tuple
        A key that changes with its versions and its choices of reading, and with nothing that is added to a view.
    """
    bare = replace(upload, spikes=(), spikes_by_disease={}, disease=None, unconfirmed_since=None, attached={}, pairs={})
    return upload.id, upload.format, bare.to_record()


class UploadReader:
    """Reads stored uploads, and remembers the last readings in this process.

    Parameters
    ----------
    store
        Where the uploads are.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._readings = Memory[Reading](_REMEMBERED_BYTES)
        # Of each upload that was read, its id and whether only its counts were kept by then.
        self._read_as: set[tuple[str, bool]] = set()

    def read(self, upload: Upload) -> Reading:
        """Read an upload, unless it has been read with the same files and choices.

        Parameters
        ----------
        upload
            Its record.

        Returns
        -------
        Reading
            Its table of periods, or the question that stands in the way.
        """
        self._read_as.add((upload.id, upload.tallied))
        read = partial(read_upload, self._store, upload)
        return self._readings.get(reading_key(upload), lambda: read_in_child_process(read))

    def remembers_rows_not_in(self, uploads: list[Upload]) -> bool:
        """Say whether an upload has been deleted or confirmed since it was read.

        Parameters
        ----------
        uploads
            The records of all that are stored now.

        Returns
        -------
        bool
            True if the readings should be forgotten.
        """
        return not self._read_as <= {(upload.id, upload.tallied) for upload in uploads}

    def forget_readings(self) -> None:
        """Drop every remembered reading, so that no rows of a removed file stay in memory."""
        self._read_as.clear()
        self._readings.clear()
