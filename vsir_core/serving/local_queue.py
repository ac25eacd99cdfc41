"""The default queue, which needs no service: each web worker runs a few jobs at a time in child processes."""

import logging
import sqlite3
import threading
from functools import partial

import diskcache

from vsir_core.serving import jobs
from vsir_core.serving.board import local_board
from vsir_core.serving.config import Config
from vsir_core.serving.processes import LostProcessError, in_own_process

MOST_WAITING = 50
LOST = "This ran out of memory or time. Choose fewer regions or days, or use the command line."
_log = logging.getLogger("vsir")


class LocalQueue:
    faults: tuple[type[Exception], ...] = (OSError, sqlite3.Error, diskcache.Timeout)

    def __init__(self, config: Config) -> None:
        self.board, self._config = local_board(config), config
        self._turns, self._lock = threading.Semaphore(config.job_processes), threading.Lock()
        self._taken: set[str] = set()

    def submit(self, key: str, work: jobs.Work) -> None:
        """A full queue takes nothing. Whoever wants the job asks again."""
        with self._lock:
            if key in self._taken or len(self._taken) >= MOST_WAITING:
                self.board.delete(f"queued:{key}")
                return
            self._taken.add(key)
        threading.Thread(target=self._in_turn, args=(key, work), daemon=True).start()

    def _in_turn(self, key: str, work: jobs.Work) -> None:
        try:
            with self._turns:
                if jobs.is_due(self.board, key):
                    in_own_process(partial(jobs.run, self.board, key, work, self._config), jobs.LONGEST_JOB + 60)
        except LostProcessError:
            _log.warning("A job's process ended without a result.")
            jobs.finish(self.board, key, jobs.JobOutcome(problem=LOST))
        finally:
            with self._lock:
                self._taken.remove(key)
            self.board.delete(f"queued:{key}")
