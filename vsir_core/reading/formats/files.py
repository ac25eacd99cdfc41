"""The files to read, and the limit on their size."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path, PurePath

from vsir_core.errors import InputError
from vsir_core.reading.limits import MAX_BYTES

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".json", ".jsonl", ".ndjson", ".xlsx", ".xlsm", ".xls", ".ods")
ARCHIVE_SUFFIXES = (".zip", ".gz")
SUFFIXES = TABLE_SUFFIXES + ARCHIVE_SUFFIXES
# Hidden files, a spreadsheet's lock files, and the prose that travels with data.
_SKIPPED_PREFIXES = (".", "~$", "readme", "license", "licence", "datapackage")


@dataclass(frozen=True)
class File:
    """A file's name, without its folder, and its bytes."""

    name: str
    content: bytes

    @property
    def stem(self) -> str:
        """The name without its suffix."""
        return PurePath(self.name).stem


def is_data_name(name: str) -> bool:
    """Whether a file of this name, found in a folder or an archive, is to be read."""
    name = name.lower()
    return name.endswith(SUFFIXES) and not name.startswith(_SKIPPED_PREFIXES)


def _files_at(source: Path) -> list[Path]:
    if not source.exists():
        raise InputError(f"{source}: there is no such file or folder. Give a path, china, world, dengue or routine.")
    if not source.is_dir():
        return [source]
    paths = [path for path in source.iterdir() if path.is_file() and is_data_name(path.name)]
    if not paths:
        raise InputError(f"{source}: the folder has no {', '.join(SUFFIXES)} files.")
    return sorted(paths)


def list_files(sources: Iterable[str | Path]) -> list[Path]:
    """The files named, and the data files in the folders named, each once."""
    paths: list[Path] = []
    for source in map(Path, sources):
        try:
            paths += _files_at(source)
        except OSError as error:
            raise InputError(f"{source}: {error.strerror}.") from None
    return list(dict.fromkeys(paths))


def open_files(paths: list[Path]) -> list[File]:
    """The files' contents. Files that together are over the limit are refused before any is read."""
    try:
        size = sum(path.stat().st_size for path in paths)
        if size > MAX_BYTES:
            raise InputError(
                f"{paths[0].name}: {size / 1e9:.1f} GB is over the limit of 1 GB. "
                "Keep only the regions, dates and columns that you need."
            )
        return [File(path.name, path.read_bytes()) for path in paths]
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}.") from None
