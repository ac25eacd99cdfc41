"""The keys under which results and jobs are stored."""

import hashlib
import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from vsir_core.paths import APP_FOLDER
from vsir_core.uploads.record import ID_DIGITS, is_upload_id

_SOURCE_FOLDERS = (
    Path(__file__).parent.parent,
    APP_FOLDER / "callbacks",
    APP_FOLDER / "layouts",
    APP_FOLDER / "hosting",
)
_UPLOAD_IN_KEY = re.compile(f"upload-([0-9a-f]{{{ID_DIGITS}}})-")


@cache
def engine_version() -> str:
    """Hash the source code and the versions of numpy and pandas, so that no upgrade or edit meets an old result."""
    paths = [APP_FOLDER / "app.py"]
    for folder in _SOURCE_FOLDERS:
        paths.extend(folder.rglob("*.py"))
    # By content alone, so that a wheel and a checkout agree.
    contents = {path.read_bytes() for path in paths}

    version = hashlib.sha256(f"{np.__version__} {pd.__version__}".encode())
    for content in sorted(contents):
        version.update(content)
    return version.hexdigest()


def storage_key(description: object, dataset_id: str = "") -> str:
    """Turn the description of a result into a key that holds for this version of the engine only.

    Parameters
    ----------
    description
        Anything whose `repr` shows all that the result depends on. Arrays and data frames will not do, because their
        `repr` is shortened.
    dataset_id
        The dataset that the result is derived from. For an upload it is the viewer's id.

    Returns
    -------
    str
        A SHA-256 hash in hexadecimal. An upload's id goes before it, so that its results can be removed with it.
    """
    text = repr((engine_version(), description))
    digest = hashlib.sha256(text.encode()).hexdigest()
    return f"upload-{dataset_id}-{digest}" if is_upload_id(dataset_id) else digest


def upload_in(key: str) -> str:
    """Find which upload an entry is derived from.

    Parameters
    ----------
    key
        A `storage_key`, or a name that holds one.

    Returns
    -------
    str
        The viewer's id, or "" if it is not of an upload.
    """
    found = _UPLOAD_IN_KEY.search(key)
    return found[1] if found else ""
