"""Files named at start-up, read again whenever they change."""

import logging
import threading
import time
from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import latest
from vsir_core.datasets.dataset import Dataset
from vsir_core.errors import InputError
from vsir_core.reading.files import list_files, open_files
from vsir_core.reading.reader import read_files
from vsir_core.reading.workbooks import is_workbook
from vsir_core.reports.words.phrases import listed
from vsir_core.serving.cache import ResultCache
from vsir_core.serving.config import Config

# Files that have not changed for this long are no longer being written, whatever they lack.
SETTLED_SECONDS = 600
# Viewers are told no more than this. The reader's message may hold the server's paths, so it goes to the log.
UNREADABLE = "The source has changed and cannot be read, so the last good data is shown. The server's log says why."
_log = logging.getLogger("vsir")


@dataclass(frozen=True)
class _Version:
    dataset: Dataset
    open_ended: frozenset[str]  # the text files whose last line has no line end
    notice: str = ""


def _last_reports(dataset: Dataset) -> dict[str, int]:
    days = latest(np.isfinite(dataset.confirmed))[:, -1] + dataset.start.toordinal()
    return dict(zip(dataset.regions, days.tolist(), strict=True))


def _lack(good: _Version, new: _Version) -> str:
    """What suggests that the new files are only partly written, or ''."""
    before, now = _last_reports(good.dataset), _last_reports(new.dataset)
    if missing := [region for region in before if region not in now]:
        return f"no longer has {listed(missing)}"
    if shorter := [region for region in before if now[region] < before[region]]:
        return f"now ends earlier for {listed(shorter)}"
    return "stops in the middle of a line" if new.open_ended - good.open_ended else ""


class WatchedSource:
    def __init__(self, config: Config, cache: ResultCache) -> None:
        self._config, self._cache, self._lock = config, cache, threading.Lock()
        self._stamp, self._changed = self._stamps()
        self._key = ("last good", config.sources, config.choices, self._stamp)
        self._good = self._read()
        self._doubted: _Version | None = None
        self._problem = ""

    def _stamps(self) -> tuple[object, float]:
        """What tells one state of the files from another, and when the last of them changed."""
        try:
            found = [(path, path.stat()) for path in list_files(self._config.sources)]
        except (InputError, OSError):
            return None, 0
        stamps = [(str(path), s.st_mtime_ns, s.st_ctime_ns, s.st_size, s.st_ino) for path, s in found]
        return stamps, max(max(s.st_mtime, s.st_ctime) for _, s in found)

    def _read(self) -> _Version:
        files = open_files(list_files(self._config.sources))
        texts = [file for file in files if not is_workbook(file.content)]
        open_ended = frozenset(file.name for file in texts if not file.content.rstrip(b"\0").endswith((b"\n", b"\r")))
        return _Version(read_files(files, self._config.choices), open_ended)

    def _accept(self, version: _Version) -> None:
        self._good, self._doubted, self._problem = version, None, ""
        self._cache.put(self._key, version)

    def _look_again(self) -> None:
        # Another worker may have seen a later good version than this one did.
        self._good, self._doubted = self._cache.get(self._key) or self._good, None
        try:
            new = self._read()
        except InputError as error:
            _log.warning("The source cannot be read: %s", error)
            self._problem = UNREADABLE
            return
        if lack := _lack(self._good, new):
            self._problem = f"The source {lack}. It may be half written, so the last good data is shown."
            self._doubted = _Version(new.dataset, new.open_ended, f"Since its last update, the source {lack}.")
        else:
            same = new.dataset.fingerprint == self._good.dataset.fingerprint
            self._accept(self._good if same else new)

    def open(self) -> tuple[Dataset, str]:
        """The data to show, and what viewers must be told about it."""
        with self._lock:
            stamp, self._changed = self._stamps()
            if stamp != self._stamp:
                self._stamp = stamp
                self._look_again()
            if self._doubted and time.time() - self._changed > SETTLED_SECONDS:
                self._accept(self._doubted)
            return self._good.dataset, self._problem or self._good.notice
