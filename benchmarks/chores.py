"""Work for trying out the job queue. A job's process has to import it, so it cannot live in a test module."""

import os
import time
from pathlib import Path

from vsir_core.counts.hooks import Keep, Track
from vsir_core.errors import InputError


def slowly(log: Path, steps: int, _: Keep, track: Track) -> int:
    """Note the start and the end, and say which process did it."""
    with log.open("a", buffering=1) as file:
        print("start", file=file)
        for _step in track(range(steps)):
            time.sleep(0.05)
        print("end", file=file)
    return os.getpid()


def refuse(*_: object) -> None:
    raise InputError("Not like that.")


def die(*_: object) -> None:
    os._exit(1)
