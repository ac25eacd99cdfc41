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

FORMAT = 2
TIME_TO_CONFIRM = timedelta(days=1)


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def view_id_of(upload_id: str) -> str:
    return hashlib.sha256(f"view {upload_id}".encode()).hexdigest()[:32]


def is_upload_id(text: object) -> bool:
    return isinstance(text, str) and bool(re.fullmatch("[0-9a-f]{32}", text))


@dataclass(frozen=True)
class Version:
    """One export of a dataset, or a file attached to it. Its files are stored under names that start with `prefix`."""

    prefix: str
    names: tuple[str, ...]
    added: str | None
    tallied: bool = False
    set_aside: bool = False  # an earlier version was restored

    @classmethod
    def of(cls, record: dict[str, Any]) -> "Version":
        return replace(cls(**record), names=tuple(record["names"]))

    @property
    def label(self) -> str:
        return self.names[0] + (f" and {len(self.names) - 1} more" if len(self.names) > 1 else "")


@dataclass(frozen=True)
class Upload:
    id: str
    names: tuple[str, ...]
    choices: Choices = field(default_factory=Choices)
    spikes: tuple[tuple[str, date], ...] = ()
    disease: str | None = None
    created: str | None = None  # an ISO time; None for an upload of format 1
    unconfirmed_since: str | None = None  # None once it is known to hold no rows of persons
    tallied: bool = False  # it was a line list, of which only the counts are left
    attached: Mapping[str, Version] = field(default_factory=dict)  # a further file, by its kind
    pairs: Mapping[str, str] = field(default_factory=dict)  # region -> its shape on the attached map
    newer: tuple[Version, ...] = ()  # `names`, `created` and `tallied` describe the first

    @property
    def view_id(self) -> str:
        return view_id_of(self.id)

    @property
    def label(self) -> str:
        return self.in_use[-1].label

    @property
    def versions(self) -> tuple[Version, ...]:
        return Version("", self.names, self.created, self.tallied), *self.newer

    @property
    def in_use(self) -> list[Version]:
        return [version for version in self.versions if not version.set_aside]

    @property
    def overdue(self) -> bool:
        since = self.unconfirmed_since
        return since is not None and datetime.now(UTC) - datetime.fromisoformat(since) > TIME_TO_CONFIRM

    def record(self) -> bytes:
        spikes = [[region, day.isoformat()] for region, day in self.spikes]
        fields = {"format": FORMAT, "files": self.names, "choices": vars(self.choices), "spikes": spikes}
        fields["newer"] = [vars(version) for version in self.newer]
        fields["attached"] = {kind: vars(file) for kind, file in self.attached.items()}
        return json.dumps(fields | {name: getattr(self, name) for name in _SINCE_FORMAT_2}, indent=1).encode()

    @classmethod
    def of(cls, upload_id: str, content: bytes) -> "Upload":
        record = json.loads(content)
        if record["format"] > FORMAT:
            raise InputError("That upload was stored by a newer vsir. Upgrade to open it.")
        spikes = tuple((region, date.fromisoformat(day)) for region, day in record["spikes"])
        later = {name: record[name] for name in _SINCE_FORMAT_2 if name in record}
        later["newer"] = tuple(map(Version.of, record.get("newer", ())))
        later["attached"] = {kind: Version.of(one) for kind, one in record.get("attached", {}).items()}
        return cls(upload_id, tuple(record["files"]), Choices.of(record["choices"]), spikes, **later)


_SINCE_FORMAT_2 = ("disease", "created", "unconfirmed_since", "tallied", "pairs")
