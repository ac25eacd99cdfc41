"""The datasets that a server offers: built-in, named at start-up, and uploaded."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache, partial

from vsir_core.counts.attachments import attach
from vsir_core.datasets.builtin import BUILT_IN, built_in
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.questions import Question
from vsir_core.errors import InputError
from vsir_core.reading.files import File, open_files
from vsir_core.serving.cache import ResultCache
from vsir_core.serving.config import Config
from vsir_core.serving.processes import LostProcessError, in_own_process
from vsir_core.serving.watched_source import WatchedSource
from vsir_core.uploads.edits import with_spike
from vsir_core.uploads.readings import Reading, named_like, read_as_chosen, read_upload, try_attaching
from vsir_core.uploads.record import Upload, Version
from vsir_core.uploads.store import Store, check_size
from vsir_core.uploads.tally import to_tally

SOURCE = "source"
READING_SECONDS, READING_BYTES = 90, 3_000_000_000
TOO_HARD = "The file needs more memory or time to read than an upload may. Save only the table that you need, as CSV."
EXPIRED = "That line list was removed, because its reading was not confirmed within a day."


@dataclass(frozen=True)
class Opened:
    id: str  # for an upload its viewer's id, whichever it was opened by
    label: str
    dataset: Dataset | None  # None for an upload that cannot be read as it stands
    warning: str = ""
    upload: Upload | None = None
    reading: Reading | None = None

    @property
    def holds_persons(self) -> bool:
        return bool(self.reading and self.reading.detected.personal)

    @property
    def expires(self) -> bool:
        return self.holds_persons and bool(self.upload and self.upload.unconfirmed_since)


def _apart(read: Callable[[], Reading]) -> Reading:
    """Parsers can be made to exhaust memory or to abort, so no upload is read in the web worker."""
    try:
        return in_own_process(read, READING_SECONDS, READING_BYTES)
    except LostProcessError:
        return Reading(question=Question(TOO_HARD))


class Catalogue:
    def __init__(self, config: Config, cache: ResultCache) -> None:
        self.store = Store(config.data_dir / "uploads", int(config.max_store_mb * 1e6))
        named = config.sources[0] if len(config.sources) == 1 and config.sources[0] in BUILT_IN else None
        self._source = WatchedSource(config, cache) if config.sources and not named else None
        self.default = SOURCE if self._source else named or "china"
        self._readings = lru_cache(maxsize=8)(self._read_apart)
        # A page asks several times at once, and one reading must serve them all. A few locks bound the readers too.
        self._reading_locks = [threading.Lock() for _ in range(4)]
        for name in BUILT_IN:
            built_in(name)
        self._attached = {kind: open_files([path])[0] for kind, path in config.attached.items()}
        self._pairs = config.pairs
        self._with_files = lru_cache(maxsize=2)(self._attach_files)
        self.open(self.default)

    def _attach_files(self, dataset: Dataset) -> Dataset:
        for kind, file in self._attached.items():
            dataset = attach(dataset, kind, file, self._pairs)
        return dataset

    def offered(self) -> dict[str, str]:
        """Uploads are not among them: only those who have a link can find one."""
        return {**({SOURCE: self._source.open()[0].name} if self._source else {}), **BUILT_IN}

    def open(self, name: str) -> Opened:
        if name in BUILT_IN:
            return Opened(
                name, BUILT_IN[name], self._with_files(built_in(name)) if name == self.default else built_in(name)
            )
        if name == SOURCE and self._source:
            dataset, warning = self._source.open()
            return Opened(SOURCE, dataset.name, self._with_files(dataset), warning)
        upload = self.store.find(name)
        if not self.settle(upload):
            raise InputError(EXPIRED)
        reading = self._reading(upload)
        upload = replace(upload, spikes=reading.spikes(upload))
        corrected = reading.dataset
        if corrected and upload.disease:
            corrected = replace(corrected, disease=upload.disease)
        for region, day in upload.spikes:
            if corrected and region in corrected.rows and corrected.start < day <= corrected.end:
                corrected = corrected.spread(region, day)
        return Opened(upload.view_id, upload.label, corrected, upload=upload, reading=reading)

    def _reading(self, upload: Upload) -> Reading:
        with self._reading_locks[int(upload.id, 16) % len(self._reading_locks)]:
            return self._readings(upload.id, replace(upload, spikes=(), disease=None, unconfirmed_since=None).record())

    def _read_apart(self, upload_id: str, _record: bytes) -> Reading:
        return _apart(partial(read_upload, self.store, self.store.get(upload_id)))

    def settle(self, upload: Upload) -> bool:
        """Once its day is over, an unconfirmed line list is removed. Says whether the upload is left."""
        if not upload.overdue:
            return True
        if personal := self._reading(upload).detected.personal:
            self.delete(upload.id)
        else:
            self.store.edit(
                upload.id,
                lambda latest: replace(latest, unconfirmed_since=None) if latest.choices == upload.choices else latest,
            )
        return not personal

    def confirm(self, upload_id: str) -> None:
        """Of a line list only the counts are then kept."""
        self.store.edit(upload_id, lambda upload: upload)  # refuses a viewer's id
        reading = self._reading(upload := self.store.get(upload_id))
        if reading.question:
            raise InputError(reading.question.text)
        if reading.dataset and reading.detected.personal and not upload.newer:
            found = {
                role: header
                for role, header in reading.detected.columns.items()
                if role in ("date", "reported", "region")
            }
            choices = replace(upload.choices, columns=found | dict(upload.choices.columns), rows="cases")
            self.store.keep_only(upload, to_tally(reading.dataset), choices)
            self._readings.cache_clear()

    def add_version(self, upload_id: str, files: list[File]) -> Upload:
        """Newer data is read before it is stored, so that a wrong file cannot spoil a link in use."""
        check_size(files)
        self.store.edit(upload_id, lambda upload: upload)  # refuses a viewer's id
        opened, upload = self.open(upload_id), self.store.get(upload_id)
        if not (current := opened.dataset) or opened.holds_persons:
            raise InputError("Answer the open question, or confirm the reading, before you add newer data.")
        reading = _apart(partial(read_as_chosen, files, upload))
        if not reading.dataset:
            cause = reading.question and (reading.question.cause or reading.question.text)
            raise InputError(f"Nothing was added, since this cannot be read like the earlier data: {cause}")
        newer = named_like(reading.dataset, Version("", (files[0].name,), None), current)
        if newer.end < current.end:
            raise InputError(f"Nothing was added: this ends on {newer.end}, before the data in use does.")
        if current.rows.keys().isdisjoint(newer.regions):
            raise InputError("Nothing was added: this has none of the regions of the data in use.")
        self.store.add_version(upload_id, files, to_tally(reading.dataset) if reading.detected.personal else None)
        return upload

    def attach(self, upload_id: str, kind: str, files: list[File]) -> Upload:
        """Like newer data, it is checked before it is stored."""
        check_size(files)
        self.store.edit(upload_id, lambda upload: upload)  # refuses a viewer's id
        if not (dataset := self.open(upload_id).dataset) or len(files) > 1:
            raise InputError("Add one file, to counts that have been read.")
        if question := _apart(partial(try_attaching, dataset, kind, files[0])).question:
            raise InputError(question.text)
        self.store.attach(upload_id, kind, files[0])
        return self.store.get(upload_id)

    def set_spike(self, upload_id: str, region: str, day: date, spread: bool | None) -> None:
        """Without `spread` it is switched."""
        reading = self._reading(self.store.find(upload_id))

        def change(stored: Upload) -> Upload:
            upload = replace(stored, spikes=reading.spikes(stored))
            (spike,) = reading.spikes(replace(stored, spikes=((region, day),)))
            return with_spike(upload, *spike, spike not in upload.spikes if spread is None else spread)

        self.store.edit(upload_id, change)

    def delete(self, upload_id: str) -> None:
        self.store.delete(upload_id)
        self._readings.cache_clear()
