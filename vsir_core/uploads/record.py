"""The record of an upload, as it is stored in upload.json. docs/deployment.md describes each format.

An upload's id is its owner's. Its viewer's id is a hash of that, so every upload has one and it is stored nowhere.
"""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, timedelta
from typing import Any

from vsir_core.datasets.choices import Choices
from vsir_core.errors import InputError

# Both of an upload's ids have this many hexadecimal digits, which is 128 bits.
ID_DIGITS = 32
_ID_PATTERN = re.compile(f"[0-9a-f]{{{ID_DIGITS}}}")

LATEST_FORMAT = 3
# The fields that format 2 added and that JSON holds as they are. A record of format 1 leaves them at their defaults.
_PLAIN_FIELDS_OF_FORMAT_2 = ("disease", "created", "unconfirmed_since", "tallied", "pairs")
_TIME_TO_CONFIRM = timedelta(days=1)

# The region and day of each spike that is spread over the days before it.
Spikes = tuple[tuple[str, date], ...]


def timestamp() -> str:
    """Return the present time as a record holds it: in ISO 8601, in UTC and to the second."""
    return datetime.now(UTC).isoformat(timespec="seconds")


def view_id_of(upload_id: str) -> str:
    """Derive the id that can show an upload but not change it.

    Parameters
    ----------
    upload_id
        The owner's id.

    Returns
    -------
    str
        The viewer's id, from which the owner's cannot be worked out.
    """
    return hashlib.sha256(f"view {upload_id}".encode()).hexdigest()[:ID_DIGITS]


def is_upload_id(text: object) -> bool:
    """Say whether a value has the form of an upload's id, which makes it safe as a folder's name.

    Parameters
    ----------
    text
        Any value, such as one from a link or from the browser's storage.

    Returns
    -------
    bool
        True for an owner's id and a viewer's alike, whether or not the upload exists.
    """
    return isinstance(text, str) and _ID_PATTERN.fullmatch(text) is not None


@dataclass(frozen=True)
class Version:
    """One export of a dataset, or a file attached to it.

    Attributes
    ----------
    prefix
        What the names of its files on disk start with. It is "" for an upload's first version.
    names
        The names that its files had when they were uploaded.
    added
        When it was uploaded, in ISO 8601, or None for the first version of an upload of format 1.
    tallied
        Whether it was a line list, of which only the counts are kept.
    set_aside
        Whether it is out of use, because an earlier version was restored.
    """

    prefix: str
    names: tuple[str, ...]
    added: str | None
    tallied: bool = False
    set_aside: bool = False

    @property
    def label(self) -> str:
        """The first file's name, with the number of any others."""
        other_files = len(self.names) - 1
        if other_files:
            return f"{self.names[0]} and {other_files} more"
        return self.names[0]


@dataclass(frozen=True)
class Upload:
    """All that is known of an upload beside the content of its files.

    Attributes
    ----------
    id
        The owner's id, which can change and delete it.
    names
        The names of the first version's files.
    choices
        How its files are to be read.
    spikes
        The region and day of each spike that is spread over the days before it.
    disease
        The disease that opens first, if the owner chose one: a disease of the file, or the key of a preset.
    created
        When the first version was uploaded, in ISO 8601, or None for an upload of format 1.
    unconfirmed_since
        Since when it has waited for its reading to be confirmed. None means that it does not expire, as when it is
        known to hold no rows of persons.
    tallied
        Whether the first version was a line list, of which only the counts are left.
    attached
        Further files by their kind: "map" or "flows".
    pairs
        For a region, the name of its shape on the attached map.
    newer
        The versions after the first, oldest first.
    spikes_by_disease
        Where the file has several diseases, the spikes of one, which then take the place of `spikes`.
    format
        The format of the record on disk. Any change makes it the latest.
    """

    id: str
    names: tuple[str, ...]
    choices: Choices = field(default_factory=Choices)
    spikes: Spikes = ()
    disease: str | None = None
    created: str | None = None
    unconfirmed_since: str | None = None
    tallied: bool = False
    attached: Mapping[str, Version] = field(default_factory=dict)
    pairs: Mapping[str, str] = field(default_factory=dict)
    newer: tuple[Version, ...] = ()
    spikes_by_disease: Mapping[str, Spikes] = field(default_factory=dict)
    format: int = LATEST_FORMAT

    @property
    def view_id(self) -> str:
        """The id that can show the upload but not change it."""
        return view_id_of(self.id)

    @property
    def label(self) -> str:
        """The label of the latest version in use."""
        return self.in_use[-1].label

    @property
    def versions(self) -> tuple[Version, ...]:
        """Every version, oldest first."""
        first = Version(prefix="", names=self.names, added=self.created, tallied=self.tallied)
        return (first, *self.newer)

    @property
    def in_use(self) -> list[Version]:
        """The versions that have not been set aside, oldest first."""
        return [version for version in self.versions if not version.set_aside]

    @property
    def overdue(self) -> bool:
        """Whether it has waited for confirmation for over a day."""
        if self.unconfirmed_since is None:
            return False
        waited = datetime.now(UTC) - datetime.fromisoformat(self.unconfirmed_since)
        return waited > _TIME_TO_CONFIRM

    def spikes_of(self, disease: str) -> Spikes:
        """Give the spikes to spread for one disease.

        Parameters
        ----------
        disease
            Its name in the file.

        Returns
        -------
        tuple
            The region and day of each.
        """
        return self.spikes_by_disease.get(disease, self.spikes)

    def to_record(self) -> bytes:
        """Return the content of upload.json, in the latest format."""
        record = {
            "format": LATEST_FORMAT,
            "files": self.names,
            "choices": vars(self.choices),
            "spikes": _spikes_to_record(self.spikes),
            "spikes_by_disease": {name: _spikes_to_record(spikes) for name, spikes in self.spikes_by_disease.items()},
            "newer": [vars(version) for version in self.newer],
            "attached": {kind: vars(version) for kind, version in self.attached.items()},
        }
        for name in _PLAIN_FIELDS_OF_FORMAT_2:
            record[name] = getattr(self, name)
        return json.dumps(record, indent=1).encode()

    @classmethod
    def from_record(cls, upload_id: str, content: bytes) -> "Upload":
        """Read a stored record of any format up to the latest.

        Parameters
        ----------
        upload_id
            The owner's id, which the record does not hold.
        content
            The content of upload.json.

        Returns
        -------
        Upload
            The upload, with defaults for what its format lacks.

        Raises
        ------
        InputError
            If a newer vsir stored it.
        """
        record = json.loads(content)
        if record["format"] > LATEST_FORMAT:
            raise InputError("That upload was stored by a newer vsir. Upgrade to open it.")
        by_disease = {name: _spikes_from_record(spikes) for name, spikes in record.get("spikes_by_disease", {}).items()}
        newer = tuple(_version_from_record(fields) for fields in record.get("newer", ()))
        attached = {kind: _version_from_record(fields) for kind, fields in record.get("attached", {}).items()}
        plain_fields = {name: record[name] for name in _PLAIN_FIELDS_OF_FORMAT_2 if name in record}
        return cls(
            id=upload_id,
            names=tuple(record["files"]),
            choices=Choices.of(record["choices"]),
            spikes=_spikes_from_record(record["spikes"]),
            spikes_by_disease=by_disease,
            attached=attached,
            newer=newer,
            format=record["format"],
            **plain_fields,
        )


def _spikes_to_record(spikes: Spikes) -> list[list[str]]:
    return [[region, day.isoformat()] for region, day in spikes]


def _spikes_from_record(spikes: list[list[str]]) -> Spikes:
    return tuple((region, date.fromisoformat(day)) for region, day in spikes)


def _version_from_record(fields: dict[str, Any]) -> Version:
    version = Version(**fields)
    # JSON gives the names back as a list.
    return replace(version, names=tuple(version.names))
