"""Uploads on disk. <folder>/<id>/ holds the record, and file k of its "files" unchanged as k.

Names from users never become paths.
"""

import os
import secrets
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from filelock import FileLock, Timeout

from vsir_core.datasets.choices import Choices
from vsir_core.errors import InputError
from vsir_core.files import replace_patiently
from vsir_core.reading.files import File
from vsir_core.uploads.record import Upload, Version, is_upload_id, now, view_id_of

MAX_UPLOAD_BYTES = 50_000_000
MAX_UPLOAD_FILES = 500
MAX_UPLOAD_REGION_DAYS = 4_000_000
TOO_LARGE = "That is over the limit of 50 MB for an upload. Keep only the rows and columns that you need."
MISSING = "That upload does not exist. It may have been deleted."
VIEWER = "This link can only show the upload. Changing or deleting it takes the owner's link."
_FULL = "The store for uploads is full. Delete one of yours, or ask for more room."
_LOCK, _LOCK_SECONDS = ".lock", 20
_RECORD, _TALLY = "upload.json", "counts.json"
_ABANDONED_SECONDS = 3600
_BLOCK = 4096


class ReadOnlyError(InputError):
    """A change that this link, or this server, does not allow."""


def check_size(files: list[File]) -> None:
    if not 0 < len(files) <= MAX_UPLOAD_FILES:
        raise InputError(f"Choose from 1 to {MAX_UPLOAD_FILES} files.")
    if sum(len(file.content) for file in files) > MAX_UPLOAD_BYTES:
        raise InputError(TOO_LARGE)


def _write(path: Path, content: bytes) -> None:
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{secrets.token_hex(8)}")
    try:
        _write(draft, content)
        replace_patiently(draft, path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        # Windows' codes for a file that is open elsewhere.
        if isinstance(error, Timeout) or getattr(error, "winerror", None) in (5, 32):
            raise InputError("That upload is in use by another program, so nothing was changed. Try again.") from None
        raise InputError(
            f"The server cannot write to its data folder ({error.strerror}), so nothing was changed. "
            "Ask its administrator to check VSIR_DATA_DIR."
        ) from None


@dataclass(frozen=True)
class Store:
    folder: Path
    max_bytes: int

    def _home(self, upload_id: str) -> Path:
        if not is_upload_id(upload_id):
            raise InputError(MISSING)
        return self.folder / upload_id

    def _size(self) -> int:
        """Bytes in use, after clearing what a killed worker left unfinished."""
        size = 0
        for home in self.folder.iterdir():
            with suppress(OSError):
                if home.name.startswith(".") and time.time() - home.stat().st_mtime > _ABANDONED_SECONDS:
                    shutil.rmtree(home)
                size += sum(max(part.stat().st_size, _BLOCK) for part in home.iterdir())
        return size

    def add(self, files: list[File]) -> Upload:
        check_size(files)
        upload = Upload(
            secrets.token_hex(16), tuple(file.name for file in files), created=now(), unconfirmed_since=now()
        )
        draft = self.folder / f".{upload.id}"
        with _writing():
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            draft.mkdir()
            try:
                for place, file in enumerate(files):
                    _write(draft / str(place), file.content)
                _write(draft / _RECORD, upload.record())
                # Measured with the draft in place, so that two uploads at once cannot both slip under.
                if self._size() > self.max_bytes:
                    raise InputError(_FULL)
                replace_patiently(draft, self._home(upload.id))
            finally:
                shutil.rmtree(draft, ignore_errors=True)
        return upload

    def get(self, upload_id: str) -> Upload:
        try:
            return Upload.of(upload_id, (self._home(upload_id) / _RECORD).read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            raise InputError(MISSING) from None
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError("The record of that upload cannot be read. Please upload the file again.") from None

    def files(self, upload: Upload, version: Version | None = None) -> list[File]:
        """By default the first version's. Of a line list that was confirmed, its tally."""
        version = version or upload.versions[0]
        parts = {_TALLY: _TALLY} if version.tallied else {str(place): name for place, name in enumerate(version.names)}
        try:
            return [
                File(name, (self._home(upload.id) / (version.prefix + part)).read_bytes())
                for part, name in parts.items()
            ]
        except OSError:
            raise InputError(MISSING) from None

    def every(self) -> Iterator[Upload]:
        for name in os.listdir(self.folder) if self.folder.is_dir() else ():
            with suppress(InputError):
                yield self.get(name)

    def _owner_of(self, view_id: str) -> str | None:
        with suppress(OSError):
            return next((name for name in os.listdir(self.folder) if view_id_of(name) == view_id), None)
        return None

    def find(self, either_id: str) -> Upload:
        """For reading: by the owner's id or the viewer's."""
        return self.get(either_id if self._home(either_id).is_dir() else self._owner_of(either_id) or "")

    @contextmanager
    def _changing(self, upload_id: str) -> Iterator[Path]:
        """One change at a time, across threads, workers and servers. Changes are brief, so one lock serves all."""
        home = self._home(upload_id)
        if not home.is_dir():
            raise ReadOnlyError(VIEWER) if self._owner_of(upload_id) else InputError(MISSING)
        with _writing(), FileLock(self.folder.with_name(self.folder.name + _LOCK), timeout=_LOCK_SECONDS):
            if not home.is_dir():
                raise InputError(MISSING)
            yield home

    def edit(self, upload_id: str, change: Callable[[Upload], Upload]) -> None:
        """Apply a change to the latest record. The files never change."""
        with self._changing(upload_id) as home:
            _replace(home / _RECORD, change(self.get(upload_id)).record())

    def _add_parts(
        self, upload_id: str, version: Version, parts: dict[str, bytes], change: Callable[[Upload], Upload]
    ) -> None:
        """The record comes last, so a failure adds nothing."""
        with self._changing(upload_id) as home:
            if self._size() + sum(map(len, parts.values())) > self.max_bytes:
                raise InputError(_FULL)
            for part, content in parts.items():
                _replace(home / (version.prefix + part), content)
            before = self.get(upload_id)
            _replace(home / _RECORD, (after := change(before)).record())
            for replaced in set(before.attached.values()) - set(after.attached.values()):
                (home / f"{replaced.prefix}0").unlink(missing_ok=True)

    def add_version(self, upload_id: str, files: list[File], tally: bytes | None) -> None:
        """With a `tally`, the files themselves are never written."""
        version = Version(f"{secrets.token_hex(4)}-", tuple(file.name for file in files), now(), tally is not None)
        parts = {_TALLY: tally} if tally else {str(place): file.content for place, file in enumerate(files)}
        self._add_parts(
            upload_id, version, parts, lambda old: replace(old, newer=(*old.newer, version), unconfirmed_since=None)
        )

    def attach(self, upload_id: str, kind: str, file: File | None) -> None:
        """In the place of any earlier file of this kind. None only removes that."""
        version = Version(f"{secrets.token_hex(4)}-", (file.name if file else "",), now())

        def change(upload: Upload) -> Upload:
            others = {name: one for name, one in upload.attached.items() if name != kind}
            pairs = {} if kind == "map" else upload.pairs
            return replace(upload, attached=others | ({kind: version} if file else {}), pairs=pairs)

        self._add_parts(upload_id, version, {"0": file.content} if file else {}, change)

    def keep_only(self, read: Upload, tally: bytes, choices: Choices) -> None:
        """Put a line list's counts in the place of its files. `choices` will read its newer versions."""
        with self._changing(read.id) as home:
            if (upload := self.get(read.id)).choices != read.choices:
                raise InputError("The reading was changed just now. Check it again before you confirm it.")
            _replace(home / _TALLY, tally)
            _replace(home / _RECORD, replace(upload, choices=choices, tallied=True, unconfirmed_since=None).record())
        self.tidy(read.id)

    def tidy(self, upload_id: str) -> None:
        """Remove the files that a tally stands for. If that fails, a later call finishes it."""
        if (upload := self.get(upload_id)).tallied:
            with _writing():
                for place in range(len(upload.names)):
                    (self._home(upload_id) / str(place)).unlink(missing_ok=True)

    def delete(self, upload_id: str) -> None:
        with self._changing(upload_id) as home:
            # What cannot be removed at once is out of reach, and is cleared later with the drafts.
            shutil.rmtree(replace_patiently(home, self.folder / f".{upload_id}"), ignore_errors=True)
