"""The keys under which results and jobs are stored."""

import hashlib
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from vsir_core.paths import APP_FOLDER

_SOURCE_FOLDERS = (
    Path(__file__).parent.parent,
    APP_FOLDER / "callbacks",
    APP_FOLDER / "layouts",
    APP_FOLDER / "hosting",
)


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


def storage_key(description: object) -> str:
    """Turn the description of a result into a key that holds for this version of the engine only.

    Parameters
    ----------
    description
        Anything whose `repr` shows all that the result depends on. Arrays and data frames will not do, because their
        `repr` is shortened.

    Returns
    -------
    str
        A SHA-256 hash in hexadecimal.
    """
    text = repr((engine_version(), description))
    return hashlib.sha256(text.encode()).hexdigest()
