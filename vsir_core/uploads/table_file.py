"""The table of periods as a file: a compressed npz of its arrays, with everything else as JSON in one more member.

Nothing is pickled, so a stored file can run no code. In the JSON an array stands for a tuple, and every object has one
key, which names its type. The names of the types and of their fields are thus part of the format.
"""

import hashlib
import io
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any
from zipfile import BadZipFile

import numpy as np
import orjson

from vsir_core.datasets.arrivals import Arrivals
from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.notes import Note
from vsir_core.datasets.periods import Periods, SetAside
from vsir_core.datasets.questions import Question, Remedy
from vsir_core.datasets.subjects import Group, Measure, Place, PlaceKind
from vsir_core.datasets.units import Unit
from vsir_core.errors import InputError
from vsir_core.reading.detected import Detected

_FORMAT = 1
_JSON_MEMBER = "json"


@dataclass(frozen=True)
class StoredTable:
    """What one version of an upload was read as.

    Attributes
    ----------
    periods
        The table.
    detected
        What the reader found. Of a confirmed line list nothing is kept.
    read_with
        A hash of the choices that it was read with, or "" if the files are not kept.
    """

    periods: Periods
    detected: Detected = field(default_factory=Detected)
    read_with: str = ""


_DATACLASSES = (StoredTable, Detected, Periods, DiseaseSeries, Arrivals, Place, Group, SetAside, Note, Question, Remedy)
_DATACLASS_NAMED = {kind.__name__: kind for kind in _DATACLASSES}
_ENUM_NAMED = {kind.__name__: kind for kind in (Measure, PlaceKind, Unit)}


def to_table_file(table: StoredTable) -> bytes:
    """Write a table as the content of its file.

    Parameters
    ----------
    table
        What to store.

    Returns
    -------
    bytes
        The npz file.
    """
    arrays: dict[str, Any] = {}
    document = orjson.dumps({"format": _FORMAT, "table": _encode(table, arrays)})
    arrays[_JSON_MEMBER] = np.frombuffer(document, dtype=np.uint8)
    content = io.BytesIO()
    np.savez_compressed(content, **arrays)
    return content.getvalue()


def from_table_file(content: bytes) -> StoredTable:
    """Read what `to_table_file` wrote.

    Parameters
    ----------
    content
        The npz file.

    Returns
    -------
    StoredTable
        The table, with defaults for any fields that were added since it was stored.

    Raises
    ------
    InputError
        If the file is damaged, or a newer vsir stored it.
    """
    try:
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            document = orjson.loads(arrays[_JSON_MEMBER].tobytes())
            if document["format"] <= _FORMAT:
                table: StoredTable = _decode(document["table"], arrays)
                return table
    except (BadZipFile, zlib.error, EOFError, OSError, ValueError, KeyError, TypeError):
        raise InputError("The stored counts of that upload cannot be read. Please upload the file again.") from None
    raise InputError("That upload was stored by a newer vsir. Upgrade to open it.")


def fingerprint(periods: Periods) -> str:
    """Hash all that a table holds.

    Parameters
    ----------
    periods
        The table.

    Returns
    -------
    str
        The same text for equal tables.
    """
    arrays: dict[str, np.ndarray] = {}
    digest = hashlib.sha256(orjson.dumps(_encode(periods, arrays)))
    for array in arrays.values():
        digest.update(array.tobytes())
    return digest.hexdigest()


def _encode(value: Any, arrays: dict[str, np.ndarray]) -> Any:
    """Turn a value into what JSON can hold. Its arrays are added to `arrays`, and only named."""
    type_name = type(value).__name__
    if type_name in _DATACLASS_NAMED:
        return {type_name: {item.name: _encode(getattr(value, item.name), arrays) for item in fields(value)}}
    if type_name in _ENUM_NAMED:
        return {type_name: value.value}
    if isinstance(value, np.ndarray):
        member = str(len(arrays))
        arrays[member] = value
        return {"array": member}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, date):
        return {"date": value.isoformat()}
    if isinstance(value, Mapping):
        return {"dict": _encode(tuple(value.items()), arrays)}
    if isinstance(value, list):
        return {"list": _encode(tuple(value), arrays)}
    if isinstance(value, tuple):
        return [_encode(item, arrays) for item in value]
    return value


def _decode(encoded: Any, arrays: Mapping[str, np.ndarray]) -> Any:
    if isinstance(encoded, list):
        return tuple(_decode(item, arrays) for item in encoded)
    if not isinstance(encoded, dict):
        return encoded
    ((type_name, content),) = encoded.items()
    if type_name == "array":
        return arrays[content]
    if type_name == "date":
        return date.fromisoformat(content)
    if type_name == "dict":
        return dict(_decode(content, arrays))
    if type_name == "list":
        return list(_decode(content, arrays))
    if type_name in _ENUM_NAMED:
        return _ENUM_NAMED[type_name](content)
    return _DATACLASS_NAMED[type_name](**{name: _decode(item, arrays) for name, item in content.items()})
