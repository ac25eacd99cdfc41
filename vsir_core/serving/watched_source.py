"""Files named at start-up, read again whenever they change."""

import logging
import threading
import time
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vsir_core.arrays import last_true_day
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.subjects import PlaceKind
from vsir_core.errors import InputError
from vsir_core.reading.formats.archives import is_archive
from vsir_core.reading.formats.files import File, list_files, open_files
from vsir_core.reading.formats.workbooks import is_workbook
from vsir_core.reading.reader import read_periods
from vsir_core.reports.words.formatting import join_names
from vsir_core.serving.cache import ResultCache
from vsir_core.serving.config import Config
from vsir_core.uploads.table_file import fingerprint

# Files that have not changed for this long are no longer being written, whatever they lack.
_SETTLED_SECONDS = 600
# Viewers are told no more than this. The reader's message may hold the server's paths, so it goes to the log.
_UNREADABLE = "The source has changed and cannot be read, so the last good data is shown. The server's log says why."
_log = logging.getLogger("vsir")


class _FileStamp(NamedTuple):
    """What tells one state of a file from another, without reading it."""

    path: str
    modified_ns: int
    status_changed_ns: int
    size_bytes: int
    inode: int


@dataclass(frozen=True)
class _Snapshot:
    """The source as it was read at one time."""

    periods: Periods
    fingerprint: str
    unterminated_files: frozenset[str]  # the text files whose last line has no line end
    notice: str = ""  # what viewers are told while it is shown


class WatchedSource:
    """A table of periods that follows its files, and falls back on the last good data when they break.

    Files that lose regions or days, or stop in the middle of a line, may be half written. They are believed only
    once they have stood unchanged for ten minutes.

    Parameters
    ----------
    config
        The server's settings: `sources` names the files, and `choices` says how to read them.
    cache
        Where the workers share the last good data.

    Raises
    ------
    InputError
        If the files cannot be read at start-up.
    """

    def __init__(self, config: Config, cache: ResultCache) -> None:
        self._config = config
        self._cache = cache
        self._lock = threading.Lock()
        self._stamps, _ = _stamp_files(config.sources)
        self._cache_key = ("last good", config.sources, config.choices, self._stamps)
        self._last_good = self._read()
        self._suspect: _Snapshot | None = None  # a newer snapshot that may be half written
        self._problem = ""

    def open(self) -> tuple[Periods, str, str]:
        """Return the table to show, its fingerprint, and what viewers must be told, which is "" if all is well."""
        with self._lock:
            stamps, last_change = _stamp_files(self._config.sources)
            if stamps != self._stamps:
                self._stamps = stamps
                self._read_changed_files()
            if self._suspect and time.time() - last_change > _SETTLED_SECONDS:
                self._accept(self._suspect)
            return self._last_good.periods, self._last_good.fingerprint, self._problem or self._last_good.notice

    def _read(self) -> _Snapshot:
        files = open_files(list_files(self._config.sources))
        unterminated_files = frozenset(file.name for file in files if _lacks_final_line_end(file))
        periods = read_periods(files, self._config.choices)
        return _Snapshot(periods, fingerprint(periods), unterminated_files)

    def _read_changed_files(self) -> None:
        # Another worker may have seen a later good snapshot than this one did.
        self._last_good = self._cache.get(self._cache_key) or self._last_good
        self._suspect = None
        try:
            snapshot = self._read()
        except InputError as error:
            _log.warning("The source cannot be read: %s", error)
            self._problem = _UNREADABLE
            return

        loss = _describe_loss(self._last_good, snapshot)
        if loss:
            self._problem = f"The source {loss}. It may be half written, so the last good data is shown."
            self._suspect = replace(snapshot, notice=f"Since its last update, the source {loss}.")
        elif snapshot.fingerprint == self._last_good.fingerprint:
            # The data is the same, so any notice about it still holds.
            self._accept(self._last_good)
        else:
            self._accept(snapshot)

    def _accept(self, snapshot: _Snapshot) -> None:
        self._last_good = snapshot
        self._suspect = None
        self._problem = ""
        self._cache.put(self._cache_key, snapshot)


def _stamp_files(sources: tuple[str, ...]) -> tuple[list[_FileStamp] | None, float]:
    """Return each file's stamp and the Unix time of the last change, or None and 0 if the files cannot be listed."""
    try:
        statuses = [(path, path.stat()) for path in list_files(sources)]
    except (InputError, OSError):
        return None, 0
    stamps = []
    change_times = []
    for path, status in statuses:
        stamps.append(_FileStamp(str(path), status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino))
        change_times.append(max(status.st_mtime, status.st_ctime))
    return stamps, max(change_times)


def _lacks_final_line_end(file: File) -> bool:
    if is_workbook(file.content) or is_archive(file):
        return False
    # In UTF-16 a zero byte can follow the line end.
    text = file.content.rstrip(b"\0")
    return not text.endswith((b"\n", b"\r"))


def _last_report_days(periods: Periods) -> dict[tuple[str, str], int]:
    """Find the ordinal day of the last report, for each disease and each place that has rows of its own."""
    last_days: dict[tuple[str, str], int] = {}
    for disease in periods.diseases:
        last_period = last_true_day(np.isfinite(disease.values))[:, -1]
        ordinals = np.where(last_period >= 0, disease.ends[last_period], 0)
        for index, ordinal in zip(disease.place.tolist(), ordinals.tolist(), strict=True):
            place = periods.places[index]
            if place.kind is not PlaceKind.SUMMED:
                key = (disease.name, place.label)
                last_days[key] = max(ordinal, last_days.get(key, 0))
    return last_days


def _join_regions(keys: list[tuple[str, str]]) -> str:
    return join_names(list(dict.fromkeys(region for _, region in keys)))


def _describe_loss(old: _Snapshot, new: _Snapshot) -> str:
    """Say what suggests that the new files are only partly written, to follow "The source", or return ""."""
    missing_diseases = [name for name in old.periods.disease_names if name not in new.periods.disease_names]
    if missing_diseases:
        return f"no longer has {join_names([name or 'its unnamed disease' for name in missing_diseases])}"

    old_last_days = _last_report_days(old.periods)
    new_last_days = _last_report_days(new.periods)
    missing = [key for key in old_last_days if key not in new_last_days]
    if missing:
        first_disease, _ = missing[0]
        of_first_disease = [key for key in missing if key[0] == first_disease]
        which = f"{first_disease} in " if len(old.periods.diseases) > 1 else ""
        return f"no longer has {which}{_join_regions(of_first_disease)}"
    shorter = [key for key in old_last_days if new_last_days[key] < old_last_days[key]]
    if shorter:
        return f"now ends earlier for {_join_regions(shorter)}"
    if new.unterminated_files - old.unterminated_files:
        return "stops in the middle of a line"
    return ""
