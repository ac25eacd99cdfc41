"""`vsir worker`: a process that takes the dashboard's slow jobs from a shared queue."""

import sys
from typing import Annotated

from typer import Option

from vsir_core.errors import InputError
from vsir_core.paths import APP_FOLDER


def worker(
    processes: Annotated[int | None, Option(min=1, max=64, help="Jobs to run at once.  [default: 2]")] = None,
) -> None:
    """Do the slow work of dashboards that have the same VSIR_QUEUE_URL."""
    from vsir_core.serving.celery_queue import CeleryQueue
    from vsir_core.serving.config import from_environment

    config = from_environment()
    if not config.queue_url:
        raise InputError("Set VSIR_QUEUE_URL to the dashboard's queue, such as redis://queue:6379/0.")
    # Jobs name the dashboard's functions, so its modules must be importable.
    sys.path.insert(0, str(APP_FOLDER))
    CeleryQueue(config).work(processes or config.job_processes)
