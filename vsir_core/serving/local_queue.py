"""The default queue, which needs no service: each web worker runs a few jobs at a time in child processes."""

import logging
import sqlite3
import threading
from functools import partial

import diskcache

from vsir_core.serving import jobs
from vsir_core.serving.board import local_board
from vsir_core.serving.config import Config
from vsir_core.serving.processes import LostProcessError, run_in_child_process

_MAX_ACCEPTED_JOBS = 50
_PROCESS_LOST = "This ran out of memory or time. Choose fewer regions or days, or use the command line."
_log = logging.getLogger("vsir")


class LocalQueue:
    """A `jobs.Queue` that runs its jobs in child processes of the web worker.

    Parameters
    ----------
    config
        The server's settings, of which `job_processes` says how many jobs run at a time.
    """

    faults: tuple[type[Exception], ...] = (OSError, sqlite3.Error, diskcache.Timeout)

    def __init__(self, config: Config) -> None:
        self.board = local_board(config)
        self._config = config
        self._process_slots = threading.Semaphore(config.job_processes)
        self._accepted_keys: set[str] = set()  # of the jobs that are waiting or running
        self._accepted_lock = threading.Lock()

    def submit(self, key: str, work: jobs.Work) -> None:
        """Have a job run when a process is free. A full queue takes nothing, and whoever wants the job asks again.

        Parameters
        ----------
        key
            The job's key on the board.
        work
            What it computes.
        """
        with self._accepted_lock:
            if key in self._accepted_keys or len(self._accepted_keys) >= _MAX_ACCEPTED_JOBS:
                self.board.delete(f"queued:{key}")
                return
            self._accepted_keys.add(key)
        threading.Thread(target=self._run_in_turn, args=(key, work), daemon=True).start()

    def _run_in_turn(self, key: str, work: jobs.Work) -> None:
        try:
            with self._process_slots:
                if jobs.needs_running(self.board, key):
                    run_job = partial(jobs.run, self.board, key, work, self._config)
                    run_in_child_process(run_job, jobs.MAX_PROCESS_SECONDS)
        except LostProcessError:
            _log.warning("A job's process ended without a result.")
            jobs.post_outcome(self.board, key, jobs.JobOutcome(problem=_PROCESS_LOST))
        finally:
            with self._accepted_lock:
                self._accepted_keys.remove(key)
            self.board.delete(f"queued:{key}")
