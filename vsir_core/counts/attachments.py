"""Further files that go with a dataset: a table of travel, or a map."""

from collections.abc import Mapping

from vsir_core.counts.travel import with_estimated_imports
from vsir_core.datasets.dataset import Dataset
from vsir_core.errors import unknown_name_error
from vsir_core.reading.attached.flows import with_flows
from vsir_core.reading.formats.files import File
from vsir_core.settings import DEFAULTS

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
