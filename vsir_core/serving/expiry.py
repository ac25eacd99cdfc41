"""The regular sweep that removes line lists whose reading nobody confirmed, and what other removals left."""

import logging
import os
import threading
import time
from contextlib import suppress

from vsir_core.errors import InputError
from vsir_core.serving.catalogue import Catalogue

_SECONDS_BETWEEN_SWEEPS = 600
_log = logging.getLogger("vsir")


def sweep(datasets: Catalogue) -> None:
    """Remove overdue line lists, what killed workers left on disk, and all that remains of removed uploads.

    Parameters
    ----------
    datasets
        The catalogue whose uploads are checked. One that cannot be changed is left for the next sweep.
    """
    datasets.store.remove_abandoned_drafts()
    for upload in datasets.store.all_uploads():
        with suppress(InputError):
            datasets.store.remove_leftovers(upload.id)
            datasets.remove_if_expired(upload)
    datasets.forget_removed()


class Sweeper:
    """A thread in each web worker that sweeps the uploads every ten minutes.

    A request has to start it, since a thread of the parent process would not follow it into forked workers.

    Parameters
    ----------
    datasets
        The catalogue whose uploads are swept.
    """

    def __init__(self, datasets: Catalogue) -> None:
        self._datasets = datasets
        self._started_in_process: int | None = None

    def start(self) -> None:
        """Start the thread, unless this process already has it."""
        if self._started_in_process == os.getpid():
            return
        self._started_in_process = os.getpid()
        threading.Thread(target=self._sweep_forever, daemon=True).start()

    def _sweep_forever(self) -> None:
        while True:
            try:
                sweep(self._datasets)
            except Exception:
                _log.exception("The search for unconfirmed line lists failed")
            time.sleep(_SECONDS_BETWEEN_SWEEPS)
