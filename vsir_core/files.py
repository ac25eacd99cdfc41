"""Replacing files that other programs may have open."""

import time
from pathlib import Path

_ATTEMPTS = 40
_PAUSE_SECONDS = 0.05


def replace_patiently(source: Path, target: Path) -> Path:
    """Move a file or folder into place, trying again for about two seconds if that is refused.

    Windows refuses to move a file, or its folder, for as long as a reader or a virus scanner has it open.

    Parameters
    ----------
    source
        What to move.
    target
        Its new path. A file that is there is replaced.

    Returns
    -------
    Path
        The target.

    Raises
    ------
    PermissionError
        If the last attempt is refused too.
    """
    for _ in range(_ATTEMPTS - 1):
        try:
            return source.replace(target)
        except PermissionError:
            time.sleep(_PAUSE_SECONDS)
    return source.replace(target)
