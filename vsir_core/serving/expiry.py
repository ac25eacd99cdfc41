"""The round that removes line lists whose reading nobody confirmed."""

import logging
import os
import threading
import time
from contextlib import suppress

from vsir_core.errors import InputError
from vsir_core.serving.catalogue import Catalogue

_PAUSE_SECONDS = 600
_log = logging.getLogger("vsir")


def sweep(datasets: Catalogue) -> None:
    for upload in datasets.store.every():
        with suppress(InputError):
            datasets.store.tidy(upload.id)
            datasets.settle(upload)


class Sweeper:
    """Started by a request, since a thread of the parent would not follow it into forked workers."""

    def __init__(self, datasets: Catalogue) -> None:
        self._datasets, self._process = datasets, 0

    def start(self) -> None:
        if self._process != os.getpid():
            self._process = os.getpid()
            threading.Thread(target=self._go_round, daemon=True).start()

    def _go_round(self) -> None:
        while True:
            try:
                sweep(self._datasets)
            except Exception:
                _log.exception("The search for unconfirmed line lists failed")
            time.sleep(_PAUSE_SECONDS)
