"""The datasets that a server offers: built-in, named at start-up, and uploaded."""

from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache, partial

from vsir_core.counts.attachments import attach
from vsir_core.datasets.builtin import BUILT_IN_TITLES, load_built_in
from vsir_core.datasets.dataset import Dataset
from vsir_core.errors import InputError
from vsir_core.reading.formats.files import File, open_files
from vsir_core.serving.cache import ResultCache
from vsir_core.serving.config import BYTES_PER_MB, Config
from vsir_core.serving.upload_reader import UploadReader, read_in_child_process
from vsir_core.serving.watched_source import WatchedSource
from vsir_core.uploads.edits import with_spike
from vsir_core.uploads.readings import Reading, match_lone_region, read_as_chosen, try_attaching
from vsir_core.uploads.record import Upload
from vsir_core.uploads.store import Store, check_size
from vsir_core.uploads.tally import to_tally

# In a link, this id stands for the files named at start-up.
_SOURCE_ID = "source"
_DEFAULT_ID = "china"
# The columns of a confirmed line list by which its newer versions are read.
_LINE_LIST_ROLES = ("date", "reported", "region")
_EXPIRED = "That line list was removed, because its reading was not confirmed within a day."


@dataclass(frozen=True)
class OpenedDataset:
    """A dataset of the catalogue, with what the pages say about it.

    Attributes
    ----------
    id
        What a link calls it. For an upload this is the viewer's id, whichever id it was opened by.
    label
        Its name on the page.
    dataset
        The counts, or None for an upload that cannot be read as it stands.
    warning
        What viewers must be told about the files named at start-up, or "".
    upload
        For an upload, its record.
    reading
        For an upload, what the reader found and any question that it has.
    """

    id: str
    label: str
    dataset: Dataset | None
    warning: str = ""
    upload: Upload | None = None
    reading: Reading | None = None

    @property
    def holds_persons(self) -> bool:
        """Whether the stored rows are, or may be, single cases."""
        return self.reading is not None and self.reading.detected.personal

    @property
    def expires(self) -> bool:
        """Whether it is a line list that will be removed unless its owner confirms the reading."""
        unconfirmed = self.upload is not None and bool(self.upload.unconfirmed_since)
        return self.holds_persons and unconfirmed


class Catalogue:
    """Opens datasets by their ids, and makes those changes to an upload that need its files read.

    Every change takes the owner's id. It raises `ReadOnlyError` for a viewer's id, and `InputError` for an unknown one.

    Parameters
    ----------
    config
        The server's settings.
    cache
        Where the workers share the last good state of the files named at start-up.

    Attributes
    ----------
    store
        The uploads on disk.
    default
        The id of the dataset that opens first.
    """

    def __init__(self, config: Config, cache: ResultCache) -> None:
        self.store = Store(config.data_dir / "uploads", int(config.max_store_mb * BYTES_PER_MB))
        self._reader = UploadReader(self.store)

        self._source: WatchedSource | None = None
        if not config.sources:
            self.default = _DEFAULT_ID
        elif len(config.sources) == 1 and config.sources[0] in BUILT_IN_TITLES:
            self.default = config.sources[0]
        else:
            self.default = _SOURCE_ID
            self._source = WatchedSource(config, cache)

        # Loaded before the workers fork, so that no request waits for them.
        for name in BUILT_IN_TITLES:
            load_built_in(name)

        self._attached_files = {kind: open_files([path])[0] for kind, path in config.attached.items()}
        self._map_pairs = config.pairs
        self._with_attached_files = lru_cache(maxsize=2)(self._attach_start_up_files)
        # A map or a table of travel that does not fit is reported at start-up.
        self.open(self.default)

    def offered(self) -> dict[str, str]:
        """Return the label of each dataset by its id, without the uploads, which only their links can find."""
        labels = {}
        if self._source:
            dataset, _ = self._source.open()
            labels[_SOURCE_ID] = dataset.name
        labels.update(BUILT_IN_TITLES)
        return labels

    def open(self, dataset_id: str) -> OpenedDataset:
        """Open a dataset as it stands.

        Parameters
        ----------
        dataset_id
            A built-in dataset's name, "source" for the files named at start-up, or either id of an upload.

        Returns
        -------
        OpenedDataset
            The dataset. An upload's has its disease set and its spikes spread.

        Raises
        ------
        InputError
            If there is no such dataset, or it was a line list that has expired.
        """
        if dataset_id in BUILT_IN_TITLES:
            dataset = load_built_in(dataset_id)
            if dataset_id == self.default:
                dataset = self._with_attached_files(dataset)
            return OpenedDataset(dataset_id, BUILT_IN_TITLES[dataset_id], dataset)
        if dataset_id == _SOURCE_ID and self._source:
            dataset, warning = self._source.open()
            return OpenedDataset(_SOURCE_ID, dataset.name, self._with_attached_files(dataset), warning)
        return self._open_upload(dataset_id)

    def remove_if_expired(self, upload: Upload) -> bool:
        """Remove a line list that was not confirmed within a day. Any other overdue upload is marked as safe to keep.

        Parameters
        ----------
        upload
            The upload's record.

        Returns
        -------
        bool
            Whether the upload was removed.
        """
        if not upload.overdue:
            return False
        if self._reader.read(upload).detected.personal:
            self.delete(upload.id)
            return True

        def mark_as_safe(latest: Upload) -> Upload:
            # Under choices made meanwhile, the rows might be persons after all.
            if latest.choices != upload.choices:
                return latest
            return replace(latest, unconfirmed_since=None)

        self.store.edit(upload.id, mark_as_safe)
        return False

    def confirm(self, upload_id: str) -> None:
        """Accept the reading of an upload. Of a line list only the counts are then kept.

        Parameters
        ----------
        upload_id
            The owner's id.

        Raises
        ------
        InputError
            If the reader still has a question.
        """
        self._require_owner(upload_id)
        upload = self.store.get(upload_id)
        reading = self._reader.read(upload)
        if reading.question:
            raise InputError(reading.question.text)
        if not reading.dataset or not reading.detected.personal or upload.newer:
            return

        columns = {role: header for role, header in reading.detected.columns.items() if role in _LINE_LIST_ROLES}
        columns.update(upload.choices.columns)
        choices = replace(upload.choices, columns=columns, rows="cases")
        self.store.replace_with_tally(upload, to_tally(reading.dataset), choices)
        self._reader.forget_readings()

    def add_version(self, upload_id: str, files: list[File]) -> Upload:
        """Add newer data to an upload. It is read before it is stored, so that a wrong file cannot spoil a link in use.

        Parameters
        ----------
        upload_id
            The owner's id.
        files
            The newer export, which is read with the upload's choices. Of a line list only the counts are stored.

        Returns
        -------
        Upload
            The record from before the addition.

        Raises
        ------
        InputError
            If the files cannot be read like the earlier ones, end earlier, or share no region with them.
        """
        check_size(files)
        self._require_owner(upload_id)
        opened = self.open(upload_id)
        upload = self.store.get(upload_id)
        current = opened.dataset
        if not current or opened.holds_persons:
            raise InputError("Answer the open question, or confirm the reading, before you add newer data.")

        reading = read_in_child_process(partial(read_as_chosen, files, upload))
        if not reading.dataset:
            raise InputError(f"Nothing was added, since this cannot be read like the earlier data: {reading.cause}")
        newer = match_lone_region(reading.dataset, files[0].name, current)
        if newer.end < current.end:
            raise InputError(f"Nothing was added: this ends on {newer.end}, before the data in use does.")
        if current.rows.keys().isdisjoint(newer.regions):
            raise InputError("Nothing was added: this has none of the regions of the data in use.")

        tally = to_tally(reading.dataset) if reading.detected.personal else None
        self.store.add_version(upload_id, files, tally)
        return upload

    def attach(self, upload_id: str, kind: str, files: list[File]) -> Upload:
        """Attach a map or a table of travel to an upload. Like newer data, it is checked before it is stored.

        Parameters
        ----------
        upload_id
            The owner's id.
        kind
            "map" or "flows".
        files
            Exactly one file.

        Returns
        -------
        Upload
            The record with the file attached.

        Raises
        ------
        InputError
            If the counts have not been read, or the file does not fit them.
        """
        check_size(files)
        self._require_owner(upload_id)
        dataset = self.open(upload_id).dataset
        if not dataset or len(files) > 1:
            raise InputError("Add one file, to counts that have been read.")
        trial = read_in_child_process(partial(try_attaching, dataset, kind, files[0]))
        if trial.question:
            raise InputError(trial.question.text)
        self.store.attach(upload_id, kind, files[0])
        return self.store.get(upload_id)

    def set_spike(self, upload_id: str, region: str, day: date, spread: bool | None) -> None:
        """Record whether a spike in an upload is spread over the days before it.

        Parameters
        ----------
        upload_id
            The owner's id.
        region
            The region with the spike.
        day
            The day of the spike.
        spread
            True to spread it, False to leave it as reported, or None to switch between the two.
        """
        reading = self._reader.read(self.store.find(upload_id))
        spike = reading.locate_spike(region, day)

        def change(stored: Upload) -> Upload:
            upload = replace(stored, spikes=reading.locate_spikes(stored))
            if spread is None:
                return with_spike(upload, *spike, spread=spike not in upload.spikes)
            return with_spike(upload, *spike, spread=spread)

        self.store.edit(upload_id, change)

    def delete(self, upload_id: str) -> None:
        """Remove an upload from the disk, and from this process's memory.

        Parameters
        ----------
        upload_id
            The owner's id.
        """
        self.store.delete(upload_id)
        self._reader.forget_readings()

    def _attach_start_up_files(self, dataset: Dataset) -> Dataset:
        for kind, file in self._attached_files.items():
            dataset = attach(dataset, kind, file, self._map_pairs)
        return dataset

    def _open_upload(self, either_id: str) -> OpenedDataset:
        upload = self.store.find(either_id)
        if self.remove_if_expired(upload):
            raise InputError(_EXPIRED)
        reading = self._reader.read(upload)
        upload = replace(upload, spikes=reading.locate_spikes(upload))
        dataset = _with_disease_and_spikes(reading.dataset, upload) if reading.dataset else None
        return OpenedDataset(upload.view_id, upload.label, dataset, upload=upload, reading=reading)

    def _require_owner(self, upload_id: str) -> None:
        """Make an edit that changes nothing, which the store refuses for any id but the owner's."""
        self.store.edit(upload_id, lambda upload: upload)


def _with_disease_and_spikes(dataset: Dataset, upload: Upload) -> Dataset:
    if upload.disease:
        dataset = replace(dataset, disease=upload.disease)
    for region, day in upload.spikes:
        # Other choices or another version may have left the spike outside the data.
        if region in dataset.rows and dataset.start < day <= dataset.end:
            dataset = dataset.spread(region, day)
    return dataset
