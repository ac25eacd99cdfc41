"""From the name of a source to its Dataset."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from vsir_core.counts.attachments import attach
from vsir_core.datasets.builtin import BUILT_IN, built_in
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.dataset import Dataset
from vsir_core.errors import InputError
from vsir_core.reading.files import list_files, open_files
from vsir_core.reading.reader import read_files


def load(
    *sources: str | Path,
    flows: str | Path | None = None,
    map: str | Path | None = None,
    pairs: Mapping[str, str] | None = None,
    **choices: Any,
) -> Dataset:
    """Load "china", "world", "dengue", files or folders.

    What a file leaves open is settled by the fields of `Choices`, such as
    `columns={"confirmed": "Cases"}`, `counts="new"` or `date_order="dmy"`.
    `flows` is a table of travellers between the regions. `map` is a GeoJSON file, and `pairs`
    gives its shape for each region that does not match.
    """
    settled = Choices.of(choices)
    names = [source for source in sources if isinstance(source, str) and source in BUILT_IN]
    if not sources or (names and len(sources) > 1):
        raise InputError("Give one built-in name (china, world or dengue), or else files and folders.")
    dataset = built_in(names[0]) if names else read_files(open_files(list_files(sources)), settled)
    for kind, path in {"flows": flows, "map": map}.items():
        dataset = attach(dataset, kind, open_files([Path(path)])[0], pairs) if path else dataset
    return dataset
