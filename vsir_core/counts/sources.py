"""From the name of a source to its table of periods, and to one view of that."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from vsir_core.datasets import views
from vsir_core.datasets.builtin import ROUTINE, built_in_periods, is_built_in, load_built_in
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.periods import Periods
from vsir_core.diseases import preset_named
from vsir_core.errors import InputError
from vsir_core.reading.formats.files import File, list_files, open_files


class _BuiltInPeriods(Periods):
    """The table of a built-in dataset. Its view is that dataset, which also knows its spikes, onsets and tiles."""


def load(
    *sources: str | Path,
    flows: str | Path | None = None,
    map: str | Path | None = None,
    pairs: Mapping[str, str] | None = None,
    disease: str | None = None,
    group: str | None = None,
    within: str | None = None,
    places: str | None = None,
    **choices: Any,
) -> Dataset:
    """Load a built-in dataset, or read one disease from files.

    Parameters
    ----------
    *sources
        One of "china", "world", "dengue" and "routine", or else files and folders. Files may be delimited text,
        JSON or workbooks, with counts or with one row a case.
    flows
        A table of origin, destination, travellers a day and optionally date, from which imported cases are estimated.
    map
        A GeoJSON file with the regions' outlines.
    pairs
        For each region that matches no shape of the map, the name of its shape.
    disease
        The disease, if the files hold several. If they hold one, this can name its preset.
    group
        An age band, a sex or another group. By default everyone.
    within
        A place whose parts are to be the regions.
    places
        The header of the level of places that are to be the regions, such as "province".
    **choices
        What a file leaves open. Anything left out is detected.

        - `columns`: the header for a role, such as `{"confirmed": "Cases"}`. The roles are "date", "region",
          "within" (the region's parent), "disease", "group", "confirmed" (the value, whatever its measure), "out_of"
          (its denominator), "recovered", "deaths", "imported", "population" and "reported" (the date of report).
          The header "none" leaves a role out, and "headers" makes each column a region, a disease or a group.
        - `measure`: whether the value is a "count" of cases, a "share" in percent, or a "level" such as a rate.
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
        If a file cannot be read, can be read in two ways, or holds several diseases and none is named. The message
        names the choice that settles it.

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
    dataset = view(load_periods(*sources, **choices), disease, group, within, places)
    return with_files_attached(dataset, flows, map, pairs)


def load_periods(*sources: str | Path, progress: Callable[[float], None] | None = None, **choices: Any) -> Periods:
    """Read everything that some files hold: every disease, place, group and reporting period.

    Parameters
    ----------
    *sources
        One of "china", "world", "dengue" and "routine", or else any number of files and folders.
    progress
        Called while the files are read with the share of the work that is done, from 0 to 1.
    **choices
        What a file leaves open, as for `load`.

    Returns
    -------
    Periods
        The table of periods. `to_df` writes it out, `status` judges every disease in it, and `view` takes one
        disease from it for the other functions.

    Raises
    ------
    InputError
        If a file cannot be read, or can be read in two ways. The message names the choice that settles it.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> table = vsir.load_periods("china").to_df()
    >>> list(table.columns)
    ['disease', 'region', 'within', 'group', 'start', 'end', 'measure', 'value', 'out_of']
    """
    checked_choices = Choices.of(choices)
    built_in_names = [str(source) for source in sources if is_built_in(source)]
    if not sources or (built_in_names and len(sources) > 1):
        raise InputError("Give one built-in name (china, world, dengue or routine), or else files and folders.")
    if built_in_names == [ROUTINE]:
        return built_in_periods(ROUTINE)
    if built_in_names:
        return _BuiltInPeriods(**vars(views.periods_of(load_built_in(built_in_names[0]))))
    # The reader takes a while to load, and a built-in dataset does not need it.
    from vsir_core.reading.reader import read_periods

    return read_periods(open_files(list_files(sources)), checked_choices, progress=progress)


def view(
    periods: Periods,
    disease: str | None = None,
    group: str | None = None,
    within: str | None = None,
    places: str | None = None,
) -> Dataset:
    """Take one disease, one group and one level of places from the table of periods.

    Parameters
    ----------
    periods
        The table, from `load_periods`.
    disease
        The disease, if the table holds several: its name, a part of that which no other has, or the name of its
        preset. If the table holds one, this can name any preset.
    group
        An age band, a sex or another group. By default everyone.
    within
        A place whose parts are to be the regions.
    places
        The header of the level of places that are to be the regions, such as "province". By default they are the
        places that have rows in the file, or for a line list its widest level.

    Returns
    -------
    Dataset
        What `estimate` and the other functions take. Its `subject` says what it shows.

    Raises
    ------
    InputError
        If a name is not in the table, or it holds several diseases and none is named.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> periods = vsir.load_periods("bulletin.xlsx")  # doctest: +SKIP
    >>> vsir.view(periods, disease="measles", group="0-4", within="North")  # doctest: +SKIP
    """
    dataset = views.view(periods, disease, group, within, places)
    if isinstance(periods, _BuiltInPeriods):
        dataset = load_built_in(periods.name).until(periods.end)
    preset = preset_named(disease or "")
    if preset and preset != dataset.disease and len(periods.diseases) == 1:
        return replace(dataset, disease=preset)
    return dataset


def with_files_attached(
    dataset: Dataset,
    flows: str | Path | None,
    map_file: str | Path | None,
    pairs: Mapping[str, str] | None,
) -> Dataset:
    """Add a table of travel and a map to a dataset, where they are given.

    Parameters
    ----------
    dataset
        The counts whose regions the files are about.
    flows, map_file, pairs
        As `flows`, `map` and `pairs` of `load`.

    Returns
    -------
    Dataset
        With its `flows` and its `shapes`.
    """
    if not (flows or map_file):
        return dataset
    from vsir_core.counts.attachments import attach

    if flows:
        dataset = attach(dataset, "flows", _open_file(flows))
    if map_file:
        dataset = attach(dataset, "map", _open_file(map_file), pairs)
    return dataset


def _open_file(path: str | Path) -> File:
    return open_files([Path(path)])[0]
