"""Writing files so that a crash leaves them whole or absent, and saying plainly why a write failed."""

import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import Timeout

from vsir_core.errors import InputError
from vsir_core.files import replace_patiently

# Windows' codes for a file that is open elsewhere: access denied, and sharing violation.
_WINDOWS_FILE_IN_USE = (5, 32)
_DRAFT_NAME = re.compile(r"\.[0-9a-f]{16}")


def write_new_file(path: Path, content: bytes) -> None:
    """Create a file, and wait until its content is on the disk.

    Parameters
    ----------
    path
        A file that does not exist yet.
    content
        What it is to hold.
    """
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def write_atomically(path: Path, content: bytes) -> None:
    """Write a draft and rename it, so that a reader finds the old content or the new, and never a part.

    Parameters
    ----------
    path
        The file to create or replace.
    content
        What it is to hold.
    """
    draft = path.with_name(f".{secrets.token_hex(8)}")
    try:
        write_new_file(draft, content)
        replace_patiently(draft, path)
    finally:
        draft.unlink(missing_ok=True)
    # The next step may delete what this file replaces, and must not reach the disk first.
    sync_folder(path.parent)


def is_draft(path: Path) -> bool:
    """Say whether a file is one that `write_atomically` has not renamed."""
    return _DRAFT_NAME.fullmatch(path.name) is not None


def sync_folder(folder: Path) -> None:
    """Wait until the names in a folder are on the disk. Windows and some network drives offer no way to."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def explaining_write_errors() -> Iterator[None]:
    """Turn an `OSError` in the block into an `InputError` that tells the user what to do."""
    try:
        yield
    except OSError as error:
        lock_is_held = isinstance(error, Timeout)
        file_is_open = getattr(error, "winerror", None) in _WINDOWS_FILE_IN_USE
        if lock_is_held or file_is_open:
            raise InputError("That upload is in use by another program, so nothing was changed. Try again.") from None
        raise InputError(
            f"The server cannot write to its data folder ({error.strerror}), so nothing was changed. "
            "Ask its administrator to check VSIR_DATA_DIR."
        ) from None
