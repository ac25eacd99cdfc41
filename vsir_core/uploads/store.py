"""Uploads on disk.

Each upload is a folder named by its id. That holds the record, upload.json, and the files unchanged as 0, 1 and so on,
so names from users never become paths. Beside the files of each version lies its table of periods, periods.npz.
A folder whose name starts with a dot is a draft, or is being deleted.
"""

import os
import re
import secrets
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from filelock import FileLock

from vsir_core.datasets.choices import Choices
from vsir_core.errors import InputError
from vsir_core.files import replace_patiently
from vsir_core.reading.formats.files import File
from vsir_core.uploads.disk import explaining_write_errors, is_draft, sync_folder, write_atomically, write_new_file
from vsir_core.uploads.record import ID_DIGITS, Upload, Version, is_upload_id, timestamp, view_id_of

MAX_UPLOAD_BYTES = 50_000_000
_MAX_UPLOAD_FILES = 500

UPLOAD_TOO_LARGE = "That is over the limit of 50 MB for an upload. Keep only the rows and columns that you need."
VIEWER_CANNOT_CHANGE = "This link can only show the upload. Changing or deleting it takes the owner's link."
_NO_SUCH_UPLOAD = "That upload does not exist. It may have been deleted."
_STORE_FULL = "The store for uploads is full. Delete one of yours, or ask for more room."

_RECORD_FILE = "upload.json"
_TABLE_FILE = "periods.npz"
# What format 2 kept of a confirmed line list.
_TALLY_FILE = "counts.json"
# What the files of a newer version or an attachment start with.
_PREFIX = re.compile("[0-9a-f]{8}-")
_LOCK_WAIT_SECONDS = 20
# A draft of this age was left by a worker that was killed.
_ABANDONED_DRAFT_SECONDS = 3600
# However small a file is, it takes this much of the disk.
_DISK_BLOCK_BYTES = 4096


class ReadOnlyError(InputError):
    """A change that this link, or this server, does not allow."""


def check_size(files: list[File]) -> None:
    """Check that files are within the limits of one upload.

    Parameters
    ----------
    files
        The files that were sent together.

    Raises
    ------
    InputError
        If there are none or too many, or they are too large in all.
    """
    if not 0 < len(files) <= _MAX_UPLOAD_FILES:
        raise InputError(f"Choose from 1 to {_MAX_UPLOAD_FILES} files.")
    if sum(len(file.content) for file in files) > MAX_UPLOAD_BYTES:
        raise InputError(UPLOAD_TOO_LARGE)


@dataclass(frozen=True)
class Store:
    """The folder of uploads, which several threads, workers and servers may use at once.

    Every change takes the owner's id, and raises `ReadOnlyError` for a viewer's. An unknown id, a full store and a
    failed write raise `InputError`.

    Attributes
    ----------
    folder
        Where the uploads are. It is created with the first.
    max_bytes
        The room for all of them. A full store refuses more, and deletes nothing.
    """

    folder: Path
    max_bytes: int

    def add(self, files: list[File]) -> Upload:
        """Store files as a new upload, which appears whole or not at all.

        Parameters
        ----------
        files
            The files, which are not read here.

        Returns
        -------
        Upload
            Its record, with a new random id.
        """
        check_size(files)
        created = timestamp()
        upload = Upload(
            id=secrets.token_hex(ID_DIGITS // 2),
            names=tuple(file.name for file in files),
            created=created,
            unconfirmed_since=created,
        )
        self._create(upload, {str(position): file.content for position, file in enumerate(files)})
        return upload

    def add_map(self, file: File) -> Upload:
        """Store a map by itself, for links to put on a dataset that no visitor owns.

        Parameters
        ----------
        file
            The map, which is not read here.

        Returns
        -------
        Upload
            A record with no files of counts, and the map attached.
        """
        created = timestamp()
        version = Version(_new_prefix(), (file.name,), created)
        upload = Upload(id=secrets.token_hex(ID_DIGITS // 2), names=(), created=created, attached={"map": version})
        self._create(upload, {f"{version.prefix}0": file.content})
        return upload

    def _create(self, upload: Upload, contents: dict[str, bytes]) -> None:
        draft = self.folder / f".{upload.id}"
        with explaining_write_errors():
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            draft.mkdir()
            try:
                for name, content in contents.items():
                    write_new_file(draft / name, content)
                write_new_file(draft / _RECORD_FILE, upload.to_record())
                # Measured with the draft in place, so that two uploads at once cannot both slip under.
                if self._bytes_in_use() > self.max_bytes:
                    raise InputError(_STORE_FULL)
                sync_folder(draft)
                replace_patiently(draft, self._folder_of(upload.id))
                sync_folder(self.folder)
            finally:
                shutil.rmtree(draft, ignore_errors=True)

    def get(self, upload_id: str) -> Upload:
        """Read an upload's record.

        Parameters
        ----------
        upload_id
            The owner's id.

        Returns
        -------
        Upload
            The latest record.
        """
        record_path = self._folder_of(upload_id) / _RECORD_FILE
        try:
            return Upload.from_record(upload_id, record_path.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            raise InputError(_NO_SUCH_UPLOAD) from None
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError("The record of that upload cannot be read. Please upload the file again.") from None

    def find(self, either_id: str) -> Upload:
        """Read the record of an upload that is to be shown.

        Parameters
        ----------
        either_id
            The owner's id or the viewer's.

        Returns
        -------
        Upload
            The latest record. It holds the owner's id, which a viewer must not be shown.
        """
        if self._folder_of(either_id).is_dir():
            return self.get(either_id)
        owner_id = self._owner_id_of(either_id)
        if owner_id is None:
            raise InputError(_NO_SUCH_UPLOAD)
        return self.get(owner_id)

    def all_uploads(self) -> Iterator[Upload]:
        """Yield the record of every upload that has a readable one."""
        if not self.folder.is_dir():
            return
        for name in os.listdir(self.folder):
            with suppress(InputError):
                yield self.get(name)

    def files(self, upload: Upload, version: Version | None = None) -> list[File]:
        """Read the files of one version or attachment.

        Parameters
        ----------
        upload
            The upload's record.
        version
            One of its versions or attachments; by default the first version.

        Returns
        -------
        list
            The files under the names that they were uploaded with. Of a line list confirmed in format 2, its tally.
        """
        version = version or upload.versions[0]
        folder = self._folder_of(upload.id)
        try:
            if version.tallied:
                tally_path = folder / f"{version.prefix}{_TALLY_FILE}"
                return [File(_TALLY_FILE, tally_path.read_bytes())]
            files = []
            for position, name in enumerate(version.names):
                path = folder / f"{version.prefix}{position}"
                files.append(File(name, path.read_bytes()))
            return files
        except OSError:
            raise InputError(_NO_SUCH_UPLOAD) from None

    def table(self, upload: Upload, version: Version) -> bytes | None:
        """Read the file that holds a version's table of periods.

        Parameters
        ----------
        upload
            The upload's record.
        version
            One of its versions.

        Returns
        -------
        bytes or None
            The content, which may have been read under other choices, or None if there is no such file.
        """
        try:
            return (self._folder_of(upload.id) / f"{version.prefix}{_TABLE_FILE}").read_bytes()
        except OSError:
            return None

    def keep_table(self, upload: Upload, version: Version, table: bytes) -> None:
        """Store a version's table of periods, in place of any earlier one.

        Parameters
        ----------
        upload
            The record that it was read under. If the choices or the version have changed since, nothing is stored.
        version
            One of its versions.
        table
            The content of the file.
        """
        with self._locked(upload.id) as folder:
            latest = self.get(upload.id)
            # Above all, a slow reading must not overwrite the table of a line list that was confirmed meanwhile.
            if latest.choices != upload.choices or version not in latest.versions:
                return
            self._check_room_for(len(table))
            write_atomically(folder / f"{version.prefix}{_TABLE_FILE}", table)

    def require_owner(self, upload_id: str) -> None:
        """Refuse any id but the owner's, as every change does.

        Parameters
        ----------
        upload_id
            The id to check.
        """
        if self._folder_of(upload_id).is_dir():
            return
        if self._owner_id_of(upload_id):
            raise ReadOnlyError(VIEWER_CANNOT_CHANGE)
        raise InputError(_NO_SUCH_UPLOAD)

    def edit(self, upload_id: str, change: Callable[[Upload], Upload]) -> None:
        """Change an upload's record, and none of its files.

        Parameters
        ----------
        upload_id
            The owner's id.
        change
            Makes the new record from the latest. It runs under the store's lock, so it must be brief.
        """
        with self._locked(upload_id) as folder:
            changed = change(self.get(upload_id))
            write_atomically(folder / _RECORD_FILE, changed.to_record())

    def add_version(self, upload_id: str, files: list[File], table: bytes, tallied: bool) -> None:
        """Store a newer export as an upload's latest version.

        Parameters
        ----------
        upload_id
            The owner's id.
        files
            The export's files.
        table
            The file of its table of periods.
        tallied
            Whether it is a line list. The files themselves are then never written.
        """
        names = tuple(file.name for file in files)
        version = Version(_new_prefix(), names, timestamp(), tallied=tallied)
        contents = {f"{version.prefix}{_TABLE_FILE}": table}
        if not tallied:
            contents.update({f"{version.prefix}{position}": file.content for position, file in enumerate(files)})

        def with_version(upload: Upload) -> Upload:
            return replace(upload, newer=(*upload.newer, version), unconfirmed_since=None)

        self._add_files(upload_id, contents, with_version)

    def attach(self, upload_id: str, kind: str, file: File | None) -> None:
        """Store a map or a table of travel, in place of any earlier file of that kind.

        Parameters
        ----------
        upload_id
            The owner's id.
        kind
            "map" or "flows".
        file
            The new file, or None only to remove the earlier one.
        """
        contents = {}
        new_attachment = {}
        if file:
            version = Version(_new_prefix(), (file.name,), timestamp())
            contents[f"{version.prefix}0"] = file.content
            new_attachment[kind] = version

        def with_attachment(upload: Upload) -> Upload:
            attached = dict(upload.attached)
            attached.pop(kind, None)
            attached.update(new_attachment)
            # The pairs name shapes on the earlier map.
            pairs = {} if kind == "map" else upload.pairs
            return replace(upload, attached=attached, pairs=pairs)

        self._add_files(upload_id, contents, with_attachment)

    def replace_with_tally(self, confirmed: Upload, table: bytes, choices: Choices) -> None:
        """Put a line list's counts in the place of its files.

        Parameters
        ----------
        confirmed
            The record that the counts were read under. If the choices have changed since, nothing is replaced.
        table
            The file of its table of periods.
        choices
            How its newer versions are to be read.
        """
        with self._locked(confirmed.id) as folder:
            latest = self.get(confirmed.id)
            if latest.choices != confirmed.choices:
                raise InputError("The reading was changed just now. Check it again before you confirm it.")
            tallied = replace(latest, choices=choices, tallied=True, unconfirmed_since=None)
            write_atomically(folder / _TABLE_FILE, table)
            write_atomically(folder / _RECORD_FILE, tallied.to_record())
        self.remove_leftovers(confirmed.id)

    def remove_leftovers(self, upload_id: str) -> None:
        """Remove the rows of a confirmed list, and the files of a change that was cut short.

        If that fails, a later call finishes it.

        Parameters
        ----------
        upload_id
            The owner's id.
        """
        with explaining_write_errors():
            if not self._leftovers(upload_id):
                return
        # Without the lock, the files of a change that is under way look the same.
        with self._locked(upload_id):
            for path in self._leftovers(upload_id):
                path.unlink(missing_ok=True)

    def remove_abandoned_drafts(self) -> None:
        """Remove the folders that a killed worker left half written or half deleted."""
        for folder in self.folder.glob(".*"):
            with suppress(OSError):
                if time.time() - folder.stat().st_mtime > _ABANDONED_DRAFT_SECONDS:
                    shutil.rmtree(folder)

    def delete(self, upload_id: str) -> None:
        """Remove an upload with all its versions and attachments.

        Parameters
        ----------
        upload_id
            The owner's id.
        """
        with self._locked(upload_id) as folder:
            # What cannot be removed at once is then out of reach, and is cleared later with the drafts.
            hidden_folder = replace_patiently(folder, self.folder / f".{upload_id}")
            shutil.rmtree(hidden_folder, ignore_errors=True)

    def _folder_of(self, upload_id: str) -> Path:
        if not is_upload_id(upload_id):
            raise InputError(_NO_SUCH_UPLOAD)
        return self.folder / upload_id

    def _owner_id_of(self, view_id: str) -> str | None:
        with suppress(OSError):
            for name in os.listdir(self.folder):
                if view_id_of(name) == view_id:
                    return name
        return None

    def _leftovers(self, upload_id: str) -> list[Path]:
        upload = self.get(upload_id)
        prefixes = {version.prefix for version in (*upload.newer, *upload.attached.values())}
        leftovers = []
        for path in self._folder_of(upload_id).iterdir():
            prefix = _PREFIX.match(path.name)
            is_unrecorded = prefix is not None and prefix[0] not in prefixes
            is_tallied = upload.tallied and path.name.isdecimal()
            if is_unrecorded or is_tallied or is_draft(path):
                leftovers.append(path)
        return leftovers

    def _check_room_for(self, new_bytes: int) -> None:
        if self._bytes_in_use() + new_bytes > self.max_bytes:
            raise InputError(_STORE_FULL)

    def _bytes_in_use(self) -> int:
        """Measure the store, and on the way clear what a killed worker left unfinished."""
        self.remove_abandoned_drafts()
        total_bytes = 0
        for folder in self.folder.iterdir():
            with suppress(OSError):
                total_bytes += sum(max(path.stat().st_size, _DISK_BLOCK_BYTES) for path in folder.iterdir())
        return total_bytes

    @contextmanager
    def _locked(self, upload_id: str) -> Iterator[Path]:
        """Yield an upload's folder for one change at a time. Changes are brief, so one lock serves all uploads."""
        self.require_owner(upload_id)
        folder = self._folder_of(upload_id)
        lock_path = self.folder.with_name(f"{self.folder.name}.lock")
        with explaining_write_errors(), FileLock(lock_path, timeout=_LOCK_WAIT_SECONDS):
            # It may have been deleted during the wait for the lock.
            if not folder.is_dir():
                raise InputError(_NO_SUCH_UPLOAD)
            yield folder

    def _add_files(self, upload_id: str, contents: dict[str, bytes], change: Callable[[Upload], Upload]) -> None:
        """Write files by their names on disk. The record is changed last, so a failure adds nothing."""
        with self._locked(upload_id) as folder:
            self._check_room_for(sum(len(content) for content in contents.values()))
            for name, content in contents.items():
                write_atomically(folder / name, content)

            before = self.get(upload_id)
            after = change(before)
            write_atomically(folder / _RECORD_FILE, after.to_record())

            replaced_attachments = set(before.attached.values()) - set(after.attached.values())
            for attachment in replaced_attachments:
                (folder / f"{attachment.prefix}0").unlink(missing_ok=True)


def _new_prefix() -> str:
    return f"{secrets.token_hex(4)}-"
