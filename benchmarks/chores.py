"""Work for trying out the job queue. A job's process has to import it, so it cannot live in a test module."""

import os
import time
from pathlib import Path

from vsir_core.counts.hooks import Keep, Track
from vsir_core.errors import InputError

_SECONDS_A_STEP = 0.05


def slowly(log: Path, steps: int, _: Keep, track: Track) -> int:
    """Sleep through the steps between writing "start" and "end" to the log, and return the id of this process."""
    with log.open("a", buffering=1) as file:
        print("start", file=file)
        for _step in track(range(steps)):
            time.sleep(_SECONDS_A_STEP)
        print("end", file=file)
    return os.getpid()


def refuse(*_: object) -> None:
    """Fail as a job does on bad input."""
    raise InputError("Not like that.")


def die(*_: object) -> None:
    """End the process without a result, as when it runs out of memory."""
    os._exit(1)
