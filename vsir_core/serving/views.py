"""The views of a table of periods that a server shows, with what its owner has added to it."""

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from vsir_core.counts.attachments import attach_where_fitting
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.notes import Note
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.selection import find_disease
from vsir_core.datasets.views import view
from vsir_core.diseases import preset_named
from vsir_core.errors import InputError
from vsir_core.reading.formats.files import File
from vsir_core.serving.memory import Memory
from vsir_core.serving.upload_reader import in_child_process
from vsir_core.uploads.record import Spikes


@dataclass(frozen=True, eq=False)
class Views:
    """Makes the views of one table, and remembers them.

    Attributes
    ----------
    periods
        The table.
    memory
        Where the views of all tables are kept.
    key
        Changes whenever the table, the attached files or the pairs do.
    disease
        The owner's choice: a disease of the table, or a preset.
    spikes
        For the name of a disease, the spikes to spread.
    attached
        For "map" and "flows", a function that gives the file.
    pairs
        For a region, the name of its shape on the map.
    uploaded
        Whether the attached files are a visitor's, and so are parsed in a process of their own.
    built_in
        The dataset that the table was made from, which has more than it: tiles, onsets and sets of regions.
    """

    periods: Periods
    memory: Memory[Dataset]
    key: Hashable
    disease: str | None = None
    spikes: Mapping[str, Spikes] = field(default_factory=dict)
    attached: Mapping[str, Callable[[], File]] = field(default_factory=dict)
    pairs: Mapping[str, str] = field(default_factory=dict)
    uploaded: bool = False
    built_in: Dataset | None = None

    def view(
        self, disease: str | None = None, group: str | None = None, within: str | None = None, places: str | None = None
    ) -> Dataset:
        """As `OpenedDataset.view`."""
        series = self.series_of(disease)
        preset = self._preset(series, disease)
        selection = (series.name, group or None, within or None, places or None)
        key = (self.key, selection, preset)
        dataset = self.memory.get(key, partial(self._make, selection, preset))

        spikes = _spikes_within(dataset, self.spikes.get(series.name, ()))
        if not spikes:
            return dataset
        return self.memory.get((key, spikes), lambda: replace(dataset, spikes=spikes))

    def series_of(self, disease: str | None) -> DiseaseSeries:
        """Find the disease that a name stands for.

        Parameters
        ----------
        disease
            A disease of the table or a preset. Without one it is the owner's choice, or else the first.

        Returns
        -------
        DiseaseSeries
            Its series.
        """
        if disease:
            return find_disease(self.periods, disease)
        # Another reading or version may lack the owner's choice, which holds again once it is back.
        with suppress(InputError):
            return find_disease(self.periods, self.disease)
        return self.periods.diseases[0]

    def _preset(self, series: DiseaseSeries, disease: str | None) -> str | None:
        if len(self.periods.diseases) > 1:
            return series.preset
        # The only disease can be given any preset.
        for name in (disease, self.disease):
            if name and name != series.name and preset_named(name):
                return preset_named(name)
        return series.preset

    def _make(self, selection: tuple[str, str | None, str | None, str | None], preset: str | None) -> Dataset:
        _, *narrowing = selection
        dataset = self.built_in if self.built_in and not any(narrowing) else view(self.periods, *selection)
        if preset != dataset.disease:
            dataset = replace(dataset, disease=preset)
        if not self.attached:
            return dataset

        files = {kind: open_file() for kind, open_file in self.attached.items()}
        add_files = partial(attach_where_fitting, dataset, files, self.pairs)
        try:
            return in_child_process(add_files) if self.uploaded else add_files()
        except InputError as error:
            note = Note(None, "reading", f"The attached files are not used. {error}")
            return replace(dataset, notes=(*dataset.notes, note))


def _spikes_within(dataset: Dataset, spikes: Spikes) -> Spikes:
    """Other choices, another version or another view may have left a spike outside the data."""
    # A share or a level cannot be spread.
    if dataset.values is not None:
        return ()
    return tuple(
        (region, day) for region, day in spikes if region in dataset.rows and dataset.start < day <= dataset.end
    )
