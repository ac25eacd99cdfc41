"""From the name of a source to its Dataset."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from vsir_core.counts.attachments import attach
from vsir_core.datasets.builtin import BUILT_IN_TITLES, load_built_in
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.dataset import Dataset
from vsir_core.errors import InputError
from vsir_core.reading.formats.files import File, list_files, open_files
from vsir_core.reading.reader import read_files


def load(
    *sources: str | Path,
    flows: str | Path | None = None,
    map: str | Path | None = None,
    pairs: Mapping[str, str] | None = None,
    **choices: Any,
) -> Dataset:
    """Load a built-in dataset, or read counts from files.

    Parameters
    ----------
    *sources
        One of "china", "world" and "dengue", or else any number of files and folders. Files may be delimited text,
        JSON or workbooks, with counts or with one row a case.
    flows
        A table of origin, destination, travellers a day and optionally date, from which imported cases are estimated.
    map
        A GeoJSON file with the regions' outlines.
    pairs
        For each region that matches no shape of the map, the name of its shape.
    **choices
        What a file leaves open. Anything left out is detected.

        - `columns`: the header for a role, such as `{"confirmed": "Cases"}`. The roles are "date", "region",
          "confirmed", "recovered", "deaths", "imported", "population" and "reported", the date of report.
          The header "none" leaves a role out, and `{"region": "headers"}` makes each column a region.
        - `where`: the rows to keep, such as `{"Sex": "All"}`.
        - `rename`: new names for regions, such as `{"Peking": "Beijing"}`.
        - `rows`: whether the rows are "counts" or single "cases".
        - `counts`: whether the counts are "cumulative" or "new".
        - `duplicates`: whether to keep the "last" of the rows of one region and date, or their "sum".
        - `absent`: in new counts, whether a day without a row is "zero" or "missing".
        - `date_order`: "dmy", "mdy" or "ymd".
        - `weeks`: whether numbered weeks are "iso", from Monday, or "mmwr", from Sunday.
        - `dated`: whether a date names the "start" or the "end" of its week or month.
        - `year`: the year of the first date, where the table leaves it out.
        - `decimal`: whether the decimal mark is a "point" or a "comma".
        - `sheet`: the sheet of a workbook, or the key of a list in JSON.
        - `encoding`: the text encoding, such as "cp1252".

    Returns
    -------
    Dataset
        The counts as they were reported. Its `notes` say how the files were read.

    Raises
    ------
    InputError
        If a file cannot be read, or can be read in two ways. The message names the choice that settles it.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> china = vsir.load("china")
    >>> len(china.regions)
    34
    >>> china.find("湖北")
    ['Hubei']

    A file of new cases, with the day before the month:

    >>> vsir.load("cases.csv", columns={"confirmed": "Cases"}, counts="new", date_order="dmy")  # doctest: +SKIP
    """
    dataset = _read_sources(sources, Choices.of(choices))
    if flows:
        dataset = attach(dataset, "flows", _open_file(flows))
    if map:
        dataset = attach(dataset, "map", _open_file(map), pairs)
    return dataset


def _read_sources(sources: tuple[str | Path, ...], choices: Choices) -> Dataset:
    built_in_names = [source for source in sources if isinstance(source, str) and source in BUILT_IN_TITLES]
    if not sources or (built_in_names and len(sources) > 1):
        raise InputError("Give one built-in name (china, world or dengue), or else files and folders.")
    if built_in_names:
        return load_built_in(built_in_names[0])
    return read_files(open_files(list_files(sources)), choices)


def _open_file(path: str | Path) -> File:
    return open_files([Path(path)])[0]
