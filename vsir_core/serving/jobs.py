"""Slow work, outside the web workers.

Whoever wants a result asks again and again until it is there. Identical jobs share one key, so they run
once, and a job that nobody asks for any more stops. All of that lives on the board, in entries that expire,
so a worker that dies leaves nothing to clean up.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from vsir_core.counts.hooks import Keep, Track
from vsir_core.errors import InputError
from vsir_core.serving.board import Board
from vsir_core.serving.cache import ResultCache, digest
from vsir_core.serving.config import Config

T = TypeVar("T")
# In seconds: how long each kind of entry lasts unless it is renewed.
WANTED, QUEUED, RUNNING, FAILED, FINISHED = 10, 20, 6, 30, 3600
LONGEST_JOB = 3600
_HEARTBEAT = 0.5
_SHORT_LOOP = 4
CRASHED = "This could not be computed. The server's log says why."
_log = logging.getLogger("vsir")


class PendingError(Exception):
    """The result is not there yet. Ask again."""

    def __init__(self, done: float | None = None) -> None:
        self.done = done  # the share that is done; None while the job waits for its turn


class _AbandonedError(BaseException):
    """Nobody is waiting. No handler of ordinary errors may swallow this."""


@dataclass(frozen=True)
class JobOutcome:
    value: Any = None
    problem: str = ""


class Progress:
    """Handed to a job's work, which passes its long loops through `track`."""

    def __init__(self) -> None:
        self.done, self.abandoned = 0.0, False

    def track(self, steps: Sequence[T]) -> Iterator[T]:
        """A later loop shares what an earlier one left, so that the bar never runs backwards."""
        start = self.done
        share = 0.9 * (1 - start) if len(steps) > _SHORT_LOOP else 0
        for place, step in enumerate(steps):
            if self.abandoned:
                raise _AbandonedError
            self.done = max(self.done, start + share * place / len(steps))
            yield step


Work = Callable[[Keep, Track], Any]


def _outcome(work: Work, config: Config, progress: Progress) -> JobOutcome:
    try:
        return JobOutcome(work(ResultCache(config).keep, progress.track))
    except InputError as error:
        return JobOutcome(problem=str(error))
    except Exception:
        _log.exception("A job failed")
        return JobOutcome(problem=CRASHED)


def is_due(board: Board, key: str) -> bool:
    return bool(board.get(f"wanted:{key}")) and board.get(f"running:{key}") is None and not board.get(f"ended:{key}")


def finish(board: Board, key: str, outcome: JobOutcome) -> None:
    """A failure is kept for a while too, so that asking again does not repeat it at once."""
    lifetime = FAILED if outcome.problem else FINISHED
    board.set(f"outcome:{key}", outcome, lifetime)
    board.set(f"ended:{key}", True, lifetime)


def run(board: Board, key: str, work: Work, config: Config) -> None:
    """In the job's process, with the cache of the machine that it runs on."""
    if not board.add(f"running:{key}", 0.0, RUNNING):
        return
    progress, over, deadline = Progress(), threading.Event(), time.monotonic() + LONGEST_JOB

    def beat() -> None:
        while not over.wait(_HEARTBEAT):
            board.set(f"running:{key}", progress.done, RUNNING)
            progress.abandoned = not board.get(f"wanted:{key}") or time.monotonic() > deadline

    (heart := threading.Thread(target=beat, daemon=True)).start()
    try:
        finish(board, key, _outcome(work, config, progress))
    except _AbandonedError:
        if time.monotonic() > deadline:
            finish(board, key, JobOutcome(problem="This took over an hour, and was stopped. Use the command line."))
    finally:
        over.set()
        heart.join()
        board.delete(f"running:{key}")
        board.delete(f"queued:{key}")


class Queue(Protocol):
    board: Board
    # What the board or the queue raises when it cannot be reached.
    faults: tuple[type[Exception], ...]

    def submit(self, key: str, work: Work) -> None: ...


@dataclass(frozen=True)
class Job:
    """`name` must print everything that the result depends on."""

    queue: Queue
    name: object
    work: Work

    def result(self, start: bool = True) -> Any:
        """Raises PendingError until it is there, and InputError if the job failed."""
        try:
            outcome = self.queue.board.get(f"outcome:{digest(self.name)}") or self._ask(start)
        except self.queue.faults as error:
            _log.warning("The job queue failed (%s).", type(error).__name__)
            raise InputError("The server's job queue cannot be reached, so slow work has to wait.") from None
        if outcome.problem:
            raise InputError(outcome.problem)
        return outcome.value

    def _ask(self, start: bool) -> JobOutcome:
        board, key = self.queue.board, digest(self.name)
        if start:
            board.set(f"wanted:{key}", True, WANTED)
        done = board.get(f"running:{key}")
        if start and done is None and board.add(f"queued:{key}", True, QUEUED):
            # It may have ended since the first look. If its outcome was evicted instead, it has to run again.
            outcome: JobOutcome | None = board.get(f"outcome:{key}")
            if outcome:
                return outcome
            board.delete(f"ended:{key}")
            self.queue.submit(key, self.work)
        raise PendingError(done)

    def cancel(self) -> None:
        """It goes on if someone else still asks for it."""
        try:
            self.queue.board.delete(f"wanted:{digest(self.name)}")
        except self.queue.faults:
            _log.warning("The job queue failed while a job was being cancelled.")
