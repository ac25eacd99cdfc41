"""The data that a command was given, and the part of it that the options ask for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vsir_core.datasets.dataset import Dataset
    from vsir_core.datasets.periods import Periods


@dataclass(frozen=True)
class Source:
    """The table of periods, with the options that make a dataset of it.

    Attributes
    ----------
    periods
        All that the files hold.
    disease, group, within, places
        The part that was asked for, as `view` takes them.
    as_of
        The last day to use.
    spikes
        The region and the date of each reporting spike to spread.
    flows, map_file, pairs
        The files to attach, and the shapes of the regions whose names do not match the map's.
    """

    periods: "Periods"
    disease: str | None
    group: str | None
    within: str | None
    places: str | None
    as_of: str | None
    spikes: Sequence[tuple[str, str]]
    flows: Path | None
    map_file: Path | None
    pairs: Mapping[str, str]

    def dataset_of(self, disease: str | None) -> "Dataset":
        """Take one disease.

        Parameters
        ----------
        disease
            Its name, which a table of one disease does not need.

        Returns
        -------
        Dataset
            Every region of the chosen group and places, as known on `as_of`.
        """
        from vsir_core.counts.sources import view, with_files_attached

        dataset = view(self.periods, disease, self.group, self.within, self.places)
        dataset = with_files_attached(dataset, self.flows, self.map_file, self.pairs)
        for region, day in self.spikes:
            dataset = dataset.spread(region, day)
        return dataset.until(self.as_of) if self.as_of else dataset
