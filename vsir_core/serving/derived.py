"""Removing the results that were computed from an upload: its cache entries and its jobs."""

import logging
from collections.abc import Callable

from vsir_core.serving.cache import ResultCache
from vsir_core.serving.jobs import Queue
from vsir_core.serving.keys import upload_in

_log = logging.getLogger("vsir")


def drop_results(cache: ResultCache, queue: Queue, is_gone: Callable[[str], bool]) -> None:
    """Remove the results of some uploads. A job that is still running loses its askers, and so stops.

    Parameters
    ----------
    cache, queue
        Where results are kept. If one cannot be reached, its entries stay until a later call or until they expire.
    is_gone
        Says of a viewer's id whether the results of that upload are to go.
    """

    def is_unwanted(key: str) -> bool:
        view_id = upload_in(key)
        return bool(view_id) and is_gone(view_id)

    try:
        for key in list(filter(is_unwanted, queue.board)):
            queue.board.delete(key)
    except queue.faults as error:
        _log.warning("The job queue failed (%s) while results were being removed.", type(error).__name__)
    cache.drop(is_unwanted)
