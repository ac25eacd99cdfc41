"""Changes to an upload's record. Each says what shall be, so making it twice does no harm."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from vsir_core.datasets.choices import Choices
from vsir_core.errors import InputError
from vsir_core.uploads.record import Upload, timestamp

_MAX_SPIKES = 500
_MAX_PAIRS = 500
_MAX_RECORD_BYTES = 100_000


def with_spike(upload: Upload, region: str, day: date, spread: bool, disease: str | None = None) -> Upload:
    """Add a spike to those that are spread over the days before them, or take it out.

    Parameters
    ----------
    upload
        The record to change.
    region
        The region with the spike.
    day
        The day of the spike.
    spread
        Whether it is to be spread.
    disease
        The disease with the spike, if the file has several.

    Returns
    -------
    Upload
        The changed record.

    Raises
    ------
    InputError
        If that makes too many spikes.
    """
    spikes = set(upload.spikes if disease is None else upload.spikes_of(disease))
    if spread:
        spikes.add((region, day))
    else:
        spikes.discard((region, day))

    if disease is None:
        changed = replace(upload, spikes=tuple(sorted(spikes)))
    else:
        changed = replace(upload, spikes_by_disease={**upload.spikes_by_disease, disease: tuple(sorted(spikes))})
    if len(changed.spikes) + sum(map(len, changed.spikes_by_disease.values())) > _MAX_SPIKES:
        raise InputError(f"At most {_MAX_SPIKES} spikes can be spread.")
    return changed


def with_version_restored(upload: Upload, index: int) -> Upload:
    """Make a version the latest in use. Those after it are set aside, and can be restored in turn.

    Parameters
    ----------
    upload
        The record to change.
    index
        The version's position in `upload.versions`, counted from 0.

    Returns
    -------
    Upload
        The changed record.

    Raises
    ------
    InputError
        If there is no such version.
    """
    if not 0 <= index < len(upload.versions):
        raise InputError(f"There is no version {index + 1}.")
    newer = []
    for position, version in enumerate(upload.newer, start=1):
        if position < index:
            newer.append(version)
        else:
            newer.append(replace(version, set_aside=position > index))
    return replace(upload, newer=tuple(newer))


def with_choice(upload: Upload, name: str, key: str, value: str | None) -> Upload:
    """Set or clear one of the owner's choices.

    Parameters
    ----------
    upload
        The record to change.
    name
        A field of `Choices`, "disease", or "pair" for a region's shape on the map.
    key
        Which entry to set: for "columns" the role, for "where" the header, and for "rename" and "pair" the region.
        Other choices ignore it.
    value
        What is chosen. None or "" clears the choice.

    Returns
    -------
    Upload
        The changed record.

    Raises
    ------
    InputError
        If the choice is not valid, there are too many, or it concerns a line list whose rows are no longer kept.
    """
    if name == "disease":
        return replace(upload, disease=value or None)
    if name == "pair":
        return _with_map_pair(upload, key, value)
    if any(version.tallied for version in upload.in_use):
        raise InputError("Only the counts of this line list are kept. To read it another way, upload it again.")

    choices = with_reading_choice(upload.choices, name, key, value)
    changed = replace(upload, choices=choices, unconfirmed_since=_unconfirmed_since_after_choice(upload))
    if len(changed.to_record()) > _MAX_RECORD_BYTES:
        raise InputError("There are too many choices for one upload.")
    return changed


def _with_map_pair(upload: Upload, region: str, shape: str | None) -> Upload:
    pairs = _with_entry(upload.pairs, region, shape)
    if len(pairs) > _MAX_PAIRS:
        raise InputError(f"At most {_MAX_PAIRS} regions can be paired by hand.")
    return replace(upload, pairs=pairs)


def with_reading_choice(choices: Choices, name: str, key: str, value: str | None) -> Choices:
    """Set or clear one choice of how to read a file.

    Parameters
    ----------
    choices
        The choices to change.
    name, key, value
        As for `with_choice`.

    Returns
    -------
    Choices
        The changed choices.

    Raises
    ------
    InputError
        If the choice is not valid.
    """
    options = dict(vars(choices))
    if isinstance(options.get(name), dict):
        options[name] = _with_entry(options[name], key, value)
    else:
        options[name] = value or None
    if name == "sheet":
        # Columns and filters chosen for one sheet mean nothing on another.
        options.update(columns={}, where={}, rename={})
    return Choices.of(options)


def _with_entry(entries: Mapping[str, str], key: str, value: str | None) -> dict[str, str]:
    """Copy a mapping with one entry set, and without the empty ones."""
    changed = {**entries, key: value}
    return {name: text for name, text in changed.items() if text}


def _unconfirmed_since_after_choice(upload: Upload) -> str | None:
    """Have the upload wait for confirmation again, since another choice may show its rows to be persons."""
    # An upload that is in use for newer data, or was stored in format 1, never expires.
    if upload.newer or not upload.created:
        return None
    return upload.unconfirmed_since or timestamp()
