"""The files to read, and the limits on them."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path, PurePath

from vsir_core.errors import InputError
from vsir_core.reading.limits import MAX_BYTES

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".json", ".jsonl", ".ndjson", ".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True)
class File:
    name: str
    content: bytes

    @property
    def stem(self) -> str:
        return PurePath(self.name).stem


def _is_data(path: Path) -> bool:
    # Hidden files, a spreadsheet's lock files, and the prose that travels with data.
    aside = path.name.lower().startswith((".", "~$", "readme", "license", "licence", "datapackage"))
    return path.is_file() and path.suffix.lower() in SUFFIXES and not aside


def list_files(sources: Iterable[str | Path]) -> list[Path]:
    """The files named, and the data files in the folders named."""
    found: list[Path] = []
    for source in map(Path, sources):
        try:
            inside = sorted(filter(_is_data, source.iterdir())) if source.is_dir() else [source]
            exists = source.exists()
        except OSError as error:
            raise InputError(f"{source}: {error.strerror}.") from None
        if not exists:
            raise InputError(f"{source}: there is no such file or folder. Give a path, china, world or dengue.")
        if not inside:
            raise InputError(f"{source}: the folder has no {', '.join(SUFFIXES)} files.")
        found.extend(inside)
    return list(dict.fromkeys(found))


def open_files(paths: list[Path]) -> list[File]:
    try:
        if (size := sum(path.stat().st_size for path in paths)) > MAX_BYTES:
            raise InputError(
                f"{paths[0].name}: {size / 1e9:.1f} GB is over the limit of 1 GB. "
                "Keep only the regions, dates and columns that you need."
            )
        return [File(path.name, path.read_bytes()) for path in paths]
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}.") from None
