"""Further files that go with a dataset."""

from collections.abc import Mapping

from vsir_core.counts.travel import with_imports
from vsir_core.datasets.dataset import Dataset
from vsir_core.errors import unknown
from vsir_core.reading.files import File
from vsir_core.reading.flows import with_flows
from vsir_core.settings import DEFAULTS

KINDS = ("flows", "map")


def attach(dataset: Dataset, kind: str, file: File, pairs: Mapping[str, str] | None = None) -> Dataset:
    """`pairs` gives a map's shape for some regions."""
    if kind not in KINDS:
        raise unknown("kind of file", kind, KINDS)
    if kind == "flows":
        duration = DEFAULTS.but(disease=dataset.disease).duration
        return with_imports(with_flows(dataset, file), duration)
    # Only maps need the geometry library.
    from vsir_core.reading.maps import with_map

    return with_map(dataset, file, pairs or {})
