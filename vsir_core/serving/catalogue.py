"""The datasets that a server offers: built-in, named at start-up, and uploaded."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

from vsir_core.counts.attachments import check_attachment
from vsir_core.datasets.builtin import BUILT_IN_TITLES, ROUTINE, built_in_periods, is_built_in, load_built_in
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.matching import matched_to
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.questions import Question
from vsir_core.datasets.selection import find_disease
from vsir_core.diseases import disease_key, preset_named
from vsir_core.errors import InputError
from vsir_core.reading.formats.files import File, open_files
from vsir_core.serving.cache import ResultCache
from vsir_core.serving.config import BYTES_PER_MB, Config
from vsir_core.serving.derived import drop_results
from vsir_core.serving.jobs import Queue
from vsir_core.serving.memory import Memory
from vsir_core.serving.upload_reader import UploadReader, in_child_process, read_in_child_process, reading_key
from vsir_core.serving.views import Views
from vsir_core.serving.watched_source import WatchedSource
from vsir_core.uploads.confirming import choices_for_newer_lists
from vsir_core.uploads.edits import with_choice, with_spike
from vsir_core.uploads.readings import Reading, match_lone_region, read_as_chosen, table_file_of
from vsir_core.uploads.record import Upload, view_id_of
from vsir_core.uploads.store import Store, check_size

# In a link, this id stands for the files named at start-up.
_SOURCE_ID = "source"
_DEFAULT_ID = "china"
_REMEMBERED_VIEWS_BYTES = 400_000_000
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
        The view that opens first, or None for an upload that cannot be read as it stands.
    warning
        What viewers must be told about the files named at start-up, or "".
    upload
        For an upload, its record.
    reading
        For an upload, what the reader found and any question that it has.
    views
        What makes the other views, if there is a `dataset`.
    added_map
        The record of a map that a link has put on it.
    """

    id: str
    label: str
    dataset: Dataset | None
    warning: str = ""
    upload: Upload | None = None
    reading: Reading | None = None
    views: Views | None = None
    added_map: Upload | None = None

    @property
    def periods(self) -> Periods | None:
        """The whole table, or None for an upload that cannot be read as it stands."""
        return self.views.periods if self.views else None

    def view(
        self, disease: str | None = None, group: str | None = None, within: str | None = None, places: str | None = None
    ) -> Dataset:
        """Take one disease, one group and one level of places.

        Parameters
        ----------
        disease
            A disease of the table, or any preset if it has only one. By default the owner's choice, or else the first.
        group, within, places
            As for `datasets.views.view`.

        Returns
        -------
        Dataset
            The view, with the spikes, the map and the travel that fit it. It is remembered and shared.

        Raises
        ------
        InputError
            If a name is not in the table, or there is no table.
        """
        if not self.views:
            raise InputError(f"{self.label} cannot be used yet.")
        return self.views.view(disease, group, within, places)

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
        Where the workers share results, and the last good state of the files named at start-up.
    queue
        Whose board holds the results of jobs.

    Attributes
    ----------
    store
        The uploads on disk.
    default
        The id of the dataset that opens first.
    """

    def __init__(self, config: Config, cache: ResultCache, queue: Queue) -> None:
        self.store = Store(config.data_dir / "uploads", int(config.max_store_mb * BYTES_PER_MB))
        self._reader = UploadReader(self.store)
        self._views = Memory[Dataset](_REMEMBERED_VIEWS_BYTES)
        self._drop_results = partial(drop_results, cache, queue)
        self._config = config

        self._source: WatchedSource | None = None
        if not config.sources:
            self.default = _DEFAULT_ID
        elif len(config.sources) == 1 and is_built_in(config.sources[0]):
            self.default = config.sources[0]
        else:
            self.default = _SOURCE_ID
            self._source = WatchedSource(config, cache)

        # Loaded before the workers fork, so that no request waits for them.
        for name in BUILT_IN_TITLES:
            built_in_periods(name)

        self._attached_files = {kind: open_files([path])[0] for kind, path in config.attached.items()}
        self._check_start_up_choices()

    def offered(self) -> dict[str, str]:
        """Return the label of each dataset by its id, without the uploads, which only their links can find."""
        labels = {}
        if self._source:
            periods, _, _ = self._source.open()
            labels[_SOURCE_ID] = periods.name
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
            Its table and its views.

        Raises
        ------
        InputError
            If there is no such dataset, or it was a line list that has expired.
        """
        if dataset_id in BUILT_IN_TITLES:
            dataset = None if dataset_id == ROUTINE else load_built_in(dataset_id)
            views = Views(built_in_periods(dataset_id), self._views, dataset_id, built_in=dataset)
            return self._open_offered(dataset_id, BUILT_IN_TITLES[dataset_id], views)
        if dataset_id == _SOURCE_ID and self._source:
            periods, fingerprint, warning = self._source.open()
            return self._open_offered(_SOURCE_ID, periods.name, Views(periods, self._views, fingerprint), warning)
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
        self.store.require_owner(upload_id)
        upload = self.store.get(upload_id)
        reading = self._reader.read(upload)
        if reading.question:
            raise InputError(reading.question.text)
        if not reading.periods or not reading.detected.personal or upload.newer:
            return

        table = table_file_of(reading, upload.choices, confirmed=True)
        choices = choices_for_newer_lists(upload.choices, reading.periods, reading.detected)
        self.store.replace_with_tally(upload, table, choices)
        self._forget(upload_id)

    def choose(self, upload_id: str, name: str, key: str, value: str | None) -> None:
        """Set or clear one of the owner's choices.

        Parameters
        ----------
        upload_id
            The owner's id.
        name, key, value
            As for `with_choice`.

        Raises
        ------
        InputError
            If the choice is not valid, as when a disease is neither in the file nor a preset.
        """
        self.store.require_owner(upload_id)
        if name == "disease" and value:
            value = _disease_to_store(self._reader.read(self.store.get(upload_id)).periods, value)
        self.store.edit(upload_id, lambda upload: with_choice(upload, name, key, value))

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
            If the files cannot be read like the earlier ones, end earlier, or share no region or disease with them.
        """
        check_size(files)
        self.store.require_owner(upload_id)
        opened = self.open(upload_id)
        upload = self.store.get(upload_id)
        current = opened.periods
        if not current or opened.holds_persons:
            raise InputError("Answer the open question, or confirm the reading, before you add newer data.")

        reading = read_in_child_process(partial(read_as_chosen, files, upload))
        if not reading.periods:
            raise InputError(f"Nothing was added, since this cannot be read like the earlier data: {reading.cause}")
        _check_follows_on(match_lone_region(reading.periods, files[0].name, current), current)

        is_line_list = reading.detected.personal
        table = table_file_of(reading, upload.choices, confirmed=is_line_list)
        self.store.add_version(upload_id, files, table, tallied=is_line_list)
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
        self.store.require_owner(upload_id)
        opened = self.open(upload_id)
        if not opened.periods or len(files) > 1:
            raise InputError("Add one file, to counts that have been read.")
        in_child_process(partial(check_attachment, opened.periods, opened.view(), kind, files[0]))
        self.store.attach(upload_id, kind, files[0])
        return self.store.get(upload_id)

    def add_map(self, dataset_id: str, files: list[File]) -> Upload:
        """Store a visitor's map of one of the datasets on offer. That dataset itself does not change.

        Parameters
        ----------
        dataset_id
            A key of `offered`.
        files
            Exactly one file.

        Returns
        -------
        Upload
            The map's record, whose viewer's id is for `with_map`.

        Raises
        ------
        InputError
            If the file is no map.
        """
        check_size(files)
        opened = self.open(dataset_id)
        if not opened.periods or len(files) > 1:
            raise InputError("Add one file.")
        in_child_process(partial(check_attachment, opened.periods, opened.view(), "map", files[0]))
        return self.store.add_map(files[0])

    def with_map(self, opened: OpenedDataset, map_id: str, pairs: Mapping[str, str]) -> OpenedDataset:
        """Put a stored map on a dataset, for one link.

        Parameters
        ----------
        opened
            The dataset, which stays as it is for other links.
        map_id
            The viewer's id from `add_map`, or "" to pair regions on the dataset's own map.
        pairs
            For a region, the name of its shape.

        Returns
        -------
        OpenedDataset
            Its views have the map.

        Raises
        ------
        InputError
            If there is no such map.
        """
        views = opened.views
        if not views:
            return opened
        key = (views.key, map_id, tuple(pairs.items()))
        views = replace(views, key=key, pairs=pairs if map_id else {**views.pairs, **pairs})
        stored = self.store.find(map_id) if map_id else None
        if stored:
            if stored.names:
                raise InputError("That upload is not a map.")
            attached = dict(views.attached)
            attached["map"] = partial(self._attached_file, stored, "map")
            views = replace(views, attached=attached, uploaded=True)
        return replace(opened, dataset=views.view(), views=views, added_map=stored)

    def set_spike(
        self, upload_id: str, region: str, day: date, spread: bool | None, disease: str | None = None
    ) -> None:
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
        disease
            The disease with the spike, if the file has several. By default the one that opens first.
        """
        self.store.require_owner(upload_id)
        opened = self.open(upload_id)
        reading = opened.reading or Reading()
        spike = reading.locate_spike(region, day)
        name = None
        if opened.views and len(opened.views.periods.diseases) > 1:
            name = opened.views.series_of(disease).name
        elif opened.views and opened.upload and opened.views.series_of(None).name in opened.upload.spikes_by_disease:
            # Another reading or version had several diseases.
            name = opened.views.series_of(None).name

        def change(stored: Upload) -> Upload:
            upload = _with_spikes_located(stored, reading)
            is_spread = spike in (upload.spikes if name is None else upload.spikes_of(name))
            return with_spike(upload, *spike, spread=not is_spread if spread is None else spread, disease=name)

        self.store.edit(upload_id, change)

    def delete(self, upload_id: str) -> None:
        """Remove an upload from the disk and from this process's memory, with every result that was computed from it.

        Parameters
        ----------
        upload_id
            The owner's id.
        """
        self.store.delete(upload_id)
        self._forget(upload_id)

    def forget_removed(self) -> None:
        """Drop what is left of the uploads that another worker has deleted or confirmed, or a job has outlived."""
        uploads = list(self.store.all_uploads())
        view_ids = {upload.view_id for upload in uploads}
        self._drop_results(lambda view_id: view_id not in view_ids)
        if self._reader.remembers_rows_not_in(uploads):
            self._clear_memory()

    def _forget(self, upload_id: str) -> None:
        self._drop_results(lambda view_id: view_id == view_id_of(upload_id))
        self._clear_memory()

    def _clear_memory(self) -> None:
        self._reader.forget_readings()
        self._views.clear()

    def _check_start_up_choices(self) -> None:
        """Report a choice, a map or a table of travel that does not fit, before any visitor meets it."""
        opened = self.open(self.default)
        assert opened.periods is not None
        dataset = opened.view(self._config.disease, **self._config.opening_link)
        for kind, file in self._attached_files.items():
            check_attachment(opened.periods, dataset, kind, file, self._config.pairs)

    def _open_offered(self, dataset_id: str, label: str, views: Views, warning: str = "") -> OpenedDataset:
        if dataset_id == self.default:
            attached = {kind: partial(self._attached_files.__getitem__, kind) for kind in self._attached_files}
            views = replace(views, disease=self._config.disease, attached=attached, pairs=self._config.pairs)
        return OpenedDataset(dataset_id, label, views.view(), warning, views=views)

    def _open_upload(self, either_id: str) -> OpenedDataset:
        upload = self.store.find(either_id)
        if not upload.names:
            raise InputError("That upload is a map, with no counts.")
        if self.remove_if_expired(upload):
            raise InputError(_EXPIRED)
        reading = self._reader.read(upload)
        upload = _with_spikes_located(upload, reading)
        unread = OpenedDataset(upload.view_id, upload.label, None, upload=upload, reading=reading)
        if not reading.periods:
            return unread

        views = Views(
            periods=reading.periods,
            memory=self._views,
            key=(reading_key(upload), tuple(upload.attached.items()), tuple(upload.pairs.items())),
            disease=upload.disease,
            spikes={name: upload.spikes_of(name) for name in reading.periods.disease_names},
            attached={kind: partial(self._attached_file, upload, kind) for kind in upload.attached},
            pairs=upload.pairs,
            uploaded=True,
        )
        try:
            return replace(unread, dataset=views.view(), views=views)
        except InputError as error:
            return replace(unread, reading=Reading(question=Question(str(error)), detected=reading.detected))

    def _attached_file(self, upload: Upload, kind: str) -> File:
        return self.store.files(upload, upload.attached[kind])[0]


def _disease_to_store(periods: Periods | None, name: str) -> str:
    """The file's own name for a disease where it has several, and otherwise a preset's key if the name has one."""
    if not periods or periods.disease_names == [""]:
        return disease_key(name)
    disease = find_disease(periods, name)
    if len(periods.diseases) > 1 or name == disease.name:
        return disease.name
    return preset_named(name) or disease.name


def _with_spikes_located(upload: Upload, reading: Reading) -> Upload:
    by_disease = {name: reading.locate_spikes(spikes) for name, spikes in upload.spikes_by_disease.items()}
    return replace(upload, spikes=reading.locate_spikes(upload.spikes), spikes_by_disease=by_disease)


def _check_follows_on(newer: Periods, current: Periods) -> None:
    if newer.end < current.end:
        raise InputError(f"Nothing was added: this ends on {newer.end}, before the data in use does.")
    earlier = matched_to(current, newer)
    if all(disease.place.min() >= len(newer.places) for disease in earlier.diseases):
        raise InputError("Nothing was added: this has none of the regions of the data in use.")

    earlier_measures = {disease.name: disease.measure for disease in earlier.diseases}
    shared = [disease for disease in newer.diseases if disease.name in earlier_measures]
    if not shared:
        raise InputError("Nothing was added: this has none of the diseases of the data in use. Upload it on its own.")
    for disease in shared:
        measure = earlier_measures[disease.name]
        if disease.measure is not measure:
            raise InputError(f"Nothing was added: this holds {disease.measure}s where the data in use has {measure}s.")
