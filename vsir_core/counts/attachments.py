"""Further files that go with a dataset: a table of travel, or a map."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from vsir_core.counts.travel import with_estimated_imports
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.notes import Note
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.views import view
from vsir_core.errors import InputError, unknown_name_error
from vsir_core.reading.attached.flows import with_flows
from vsir_core.reading.formats.files import File
from vsir_core.settings import DEFAULTS

# How the note on a file that does not fit begins.
NOT_USED = "Not used: "
_ATTACHMENT_KINDS = ("flows", "map")


def attach(dataset: Dataset, kind: str, file: File, pairs: Mapping[str, str] | None = None) -> Dataset:
    """Read a table of travel or a map, and add it to a dataset.

    Parameters
    ----------
    dataset
        The counts whose regions the file is about.
    kind
        "flows" or "map".
    file
        The table of travel, or the GeoJSON.
    pairs
        For a map, the name of the shape for each region that does not match one by itself.

    Returns
    -------
    Dataset
        With its `shapes`, or with its `flows` and the imported cases that they imply at its disease's D.

    Raises
    ------
    InputError
        If the kind is unknown, or the file cannot be used.
    """
    if kind not in _ATTACHMENT_KINDS:
        raise unknown_name_error("kind of file", kind, _ATTACHMENT_KINDS)
    if kind == "flows":
        duration = DEFAULTS.but(disease=dataset.disease).duration
        return with_estimated_imports(with_flows(dataset, file), duration)
    # Only maps need the geometry library.
    from vsir_core.reading.attached.maps import with_map

    return with_map(dataset, file, pairs or {})


def attach_where_fitting(dataset: Dataset, files: Mapping[str, File], pairs: Mapping[str, str]) -> Dataset:
    """Add to one view of a table those of the table's attached files that fit it.

    Parameters
    ----------
    dataset
        The view.
    files
        The files by their kind.
    pairs
        As for `attach`. Those of other regions are ignored.

    Returns
    -------
    Dataset
        With the files that fit. A note says why one cannot be used. A map none of whose shapes is a region is
        kept, so that they can be paired by hand.
    """
    pairs_in_view = {region: shape for region, shape in pairs.items() if region in dataset.rows}
    for kind, file in files.items():
        try:
            if kind == "flows" and (dataset.subject.group or dataset.values is not None):
                raise InputError(f"{file.name}: travel applies only to the counts of everyone.")
            dataset = attach(dataset, kind, file, pairs_in_view)
        except InputError as error:
            dataset = replace(dataset, notes=(*dataset.notes, Note(None, "reading", f"{NOT_USED}{error}")))
    return dataset


def check_attachment(
    periods: Periods, dataset: Dataset, kind: str, file: File, pairs: Mapping[str, str] | None = None
) -> None:
    """Check that a table of travel or a map can be used at some level of places.

    Parameters
    ----------
    periods
        The table.
    dataset
        The view of it that opens first.
    kind, file, pairs
        As for `attach`.

    Raises
    ------
    InputError
        If it can be used at none, with the reason why it does not fit `dataset`.
    """
    try:
        attach(dataset, kind, file, pairs)
    except InputError:
        for level in periods.levels if len(periods.levels) > 1 else ():
            with suppress(InputError):
                attach(view(periods, dataset.subject.disease, places=level), kind, file, pairs)
                return
        raise
