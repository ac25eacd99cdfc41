"""Zip and gzip archives to the files in them. Nothing is written to disk."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterable
from pathlib import PurePosixPath

from vsir_core.errors import InputError
from vsir_core.reading.formats.files import ARCHIVE_SUFFIXES, TABLE_SUFFIXES, File, is_data_name
from vsir_core.reading.limits import MAX_ARCHIVED_FILES, MAX_BYTES, unpacking_limit

_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")  # the second begins an empty archive
_GZIP_MARK = b"\x1f\x8b"
_TAR_MARK, _TAR_MARK_OFFSET = b"ustar", 257
# An xlsx or ods workbook is a zip too, and has one of these parts.
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
# RuntimeError stands for a password, or for a method of packing that Python lacks.
_UNPACKING_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)
_NESTED = "it holds another archive. Unpack it, and give the tables themselves."


def _is_zip_of_files(file: File) -> bool:
    if not file.content.startswith(_ZIP_MARKS):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            return _WORKBOOK_PARTS.isdisjoint(archive.namelist())
    except _UNPACKING_ERRORS:
        # Only its name can tell a damaged archive from a damaged workbook.
        return file.name.lower().endswith(".zip")


def is_archive(file: File) -> bool:
    """Whether the file is gzipped, or is a zip other than a workbook."""
    is_tar = file.content.startswith(_TAR_MARK, _TAR_MARK_OFFSET) and b"\0" in file.content[:_TAR_MARK_OFFSET]
    return is_tar or file.content.startswith(_GZIP_MARK) or _is_zip_of_files(file)


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"it unpacks to more than its limit of {limit / 1e6:,.0f} MB. "
            "Unpack it, and keep only the regions, dates and columns that you need."
        )


def _path(member: zipfile.ZipInfo) -> PurePosixPath:
    return PurePosixPath(member.filename.replace("\\", "/"))


def _is_data(member: zipfile.ZipInfo) -> bool:
    path = _path(member)
    in_hidden_folder = any(folder.startswith((".", "__MACOSX")) for folder in path.parent.parts)
    return not member.is_dir() and not in_hidden_folder and is_data_name(path.name)


def _names(paths: list[PurePosixPath]) -> list[str]:
    """The files' own names. Namesakes are told apart by their folders, as in "2024 cases.csv"."""
    uses = Counter(path.name for path in paths)
    shared_folders = set.intersection(*(set(path.parent.parts) for path in paths))
    names = []
    for path in paths:
        folders = [folder for folder in path.parent.parts if folder not in shared_folders]
        names.append(" ".join([*folders, path.name]) if uses[path.name] > 1 else path.name)
    return names


def _unzipped(file: File, limit: int) -> list[File]:
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        members = sorted(filter(_is_data, archive.infolist()), key=_path)
        if not members:
            raise InputError(f"the archive has no {', '.join(TABLE_SUFFIXES)} files.")
        if len(members) > MAX_ARCHIVED_FILES:
            raise InputError(
                f"it holds {len(members):,} files, and the limit is {MAX_ARCHIVED_FILES:,}. Join them into fewer."
            )
        if any(member.filename.lower().endswith(ARCHIVE_SUFFIXES) for member in members):
            raise InputError(_NESTED)
        _check_size(sum(member.file_size for member in members), limit)

        files = []
        for name, member in zip(_names([_path(member) for member in members]), members, strict=True):
            with archive.open(member) as stream:
                # No more is unpacked than the member claims to hold.
                files.append(File(name, stream.read(member.file_size + 1)))
        return files


def _gunzipped(file: File, limit: int) -> File:
    with gzip.open(io.BytesIO(file.content)) as stream:
        content = stream.read(limit + 1)
    _check_size(len(content), limit)
    name = file.stem if file.name.lower().endswith(".gz") else file.name
    return File(name, content)


def _files_in(archive: File, limit: int) -> list[File]:
    try:
        if archive.content.startswith(_GZIP_MARK):
            files = [_gunzipped(archive, limit)]
        elif archive.content.startswith(_ZIP_MARKS):
            files = _unzipped(archive, limit)
        else:
            raise InputError("a tar archive cannot be read. Unpack it, or pack the tables as a zip.")
    except InputError:
        raise
    except _UNPACKING_ERRORS:
        raise InputError("the archive is damaged or locked with a password. Unpack it, and give the tables.") from None
    if any(map(is_archive, files)):
        raise InputError(_NESTED)
    return files


def unpacked(files: Iterable[File]) -> list[File]:
    """Replace each archive by the data files in it, in the order of their names.

    Parameters
    ----------
    files
        Tables, workbooks, zips of these, and gzipped files.

    Returns
    -------
    list of File
        No archives, and none of their readmes and hidden files.

    Raises
    ------
    InputError
        If an archive is damaged, holds another or no table, or is over a limit. The message names it.
    """
    tables: list[File] = []
    room = MAX_BYTES
    for file in files:
        limit = min(unpacking_limit(len(file.content)), max(room, 0))
        try:
            found = _files_in(file, limit) if is_archive(file) else [file]
        except InputError as error:
            raise InputError(f"{file.name}: {error}") from None
        room -= sum(len(table.content) for table in found)
        tables += found
    return tables
