"""Slow work, outside the web workers.

Whoever wants a result asks again and again until it is there. Identical jobs share one key, so they run once, and a
job that nobody asks for any more stops. All of that lives on the board, in entries that expire, so a worker that dies
leaves nothing to clean up. A job can have these entries:

``wanted:KEY``
    Somebody has asked for the result lately.
``queued:KEY``
    The job has been handed to a queue.
``running:KEY``
    A process is at work on it. The value is the share that is done.
``tries:KEY``
    The job was started and has not ended in order. The value is how often it has been handed out since.
``outcome:KEY``
    The result, or the reason for the failure.
``ended:KEY``
    There is an outcome. Checking this spares loading a large result.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeVar

from vsir_core.counts.hooks import Keep, Track
from vsir_core.errors import InputError
from vsir_core.serving.board import Board
from vsir_core.serving.cache import ResultCache
from vsir_core.serving.config import Config
from vsir_core.serving.keys import storage_key, upload_in

T = TypeVar("T")
# What a job computes. It is given a way to cache its steps and a way to report on its loops, and must pickle.
Work = Callable[[Keep, Track], Any]

# How long each kind of entry lasts unless it is renewed.
_WANTED_SECONDS = 10
QUEUED_SECONDS = 20
_RUNNING_SECONDS = 6
_FAILURE_SECONDS = 30
_RESULT_SECONDS = 3600

MAX_JOB_SECONDS = 3600
# A job is given a minute beyond its limit to stop by itself. Then its process is killed.
MAX_PROCESS_SECONDS = MAX_JOB_SECONDS + 60
_HEARTBEAT_SECONDS = 0.5
# A worker may die by chance, as in a restart, but a job that kills its worker would do so every time.
_MAX_TRIES = 3
_TRIES_SECONDS = 2 * MAX_PROCESS_SECONDS

# A loop of up to this many steps does not move the progress bar.
_SHORT_LOOP_STEPS = 4
# A longer loop fills this share of what is left of the bar, since more loops may follow.
_LOOP_SHARE = 0.9

COMPUTATION_FAILED = "This could not be computed. The server's log says why."
_TOOK_TOO_LONG = "This took over an hour, and was stopped. Use the command line."
_WORKER_LOST = (
    "The job worker stopped before it had finished this, perhaps for lack of memory. "
    "Choose fewer regions or days, or use the command line."
)
_QUEUE_UNREACHABLE = "The server's job queue cannot be reached, so slow work has to wait."

_log = logging.getLogger("vsir")


class PendingError(Exception):
    """The result is not there yet. Ask again.

    Parameters
    ----------
    done
        The share of the work that is done, from 0 to 1, or None while the job waits for its turn.
    """

    def __init__(self, done: float | None = None) -> None:
        self.done = done


class _AbandonedError(BaseException):
    """Nobody is waiting. It is no `Exception`, so that no handler of ordinary errors swallows it."""


@dataclass(frozen=True)
class JobOutcome:
    """How a job ended.

    Attributes
    ----------
    value
        What the work returned, if it succeeded.
    problem
        Why it failed, in words for the user, or "" if it succeeded.
    """

    value: Any = None
    problem: str = ""


class Queue(Protocol):
    """Something that gets jobs run in other processes.

    Attributes
    ----------
    board
        Where the state of its jobs is kept.
    faults
        The errors that the board or the queue raises when it cannot be reached.
    """

    board: Board
    faults: tuple[type[Exception], ...]

    def submit(self, key: str, work: Work) -> None:
        """Have a job run when its turn comes, and return at once.

        Parameters
        ----------
        key
            The job's key on the board.
        work
            What it computes.
        """


@dataclass(frozen=True)
class Job:
    """A piece of slow work, as seen by whoever wants its result.

    Attributes
    ----------
    queue
        The queue that runs it.
    name
        Anything whose `repr` shows all that the result depends on. Jobs of the same name run once.
    work
        What it computes.
    dataset_id
        As for `storage_key`.
    """

    queue: Queue
    name: object
    work: Work
    dataset_id: str = ""

    def result(self, start: bool = True) -> Any:
        """Ask for the result, without waiting for it.

        Parameters
        ----------
        start
            Whether to start the job, or keep it going, if there is no result yet. False only looks.

        Returns
        -------
        object
            What the work returned.

        Raises
        ------
        PendingError
            Until the result is there.
        InputError
            If the job failed, or the queue cannot be reached.
        """
        try:
            outcome = self._poll(start)
        except self.queue.faults as error:
            _log.warning("The job queue failed (%s: %s).", type(error).__name__, error)
            raise InputError(_QUEUE_UNREACHABLE) from None
        if outcome.problem:
            raise InputError(outcome.problem)
        return outcome.value

    def cancel(self) -> None:
        """Stop wanting the result. The job goes on if someone else still asks for it."""
        try:
            self.queue.board.delete(f"wanted:{storage_key(self.name, self.dataset_id)}")
        except self.queue.faults:
            _log.warning("The job queue failed while a job was being cancelled.")

    def _poll(self, start: bool) -> JobOutcome:
        board = self.queue.board
        key = storage_key(self.name, self.dataset_id)
        outcome: JobOutcome | None = board.get(f"outcome:{key}")
        if outcome:
            return outcome

        if start:
            board.set(f"wanted:{key}", True, _WANTED_SECONDS)
        share_done = board.get(f"running:{key}")
        if not start or share_done is not None:
            raise PendingError(share_done)

        first_to_queue = board.add(f"queued:{key}", True, QUEUED_SECONDS)
        # The job may have started, or even ended, since the first look.
        if not first_to_queue or board.get(f"running:{key}") is not None:
            raise PendingError
        outcome = board.get(f"outcome:{key}")
        if outcome:
            return outcome

        # Counted here, not by the workers, so that the job also fails if no worker is left.
        tries = board.get(f"tries:{key}")
        if tries and tries >= _MAX_TRIES:
            _log.warning("A job lost its worker, and was given up after %d tries.", tries)
            outcome = JobOutcome(problem=_WORKER_LOST)
            post_outcome(board, key, outcome)
            return outcome
        if tries:
            board.set(f"tries:{key}", tries + 1, _TRIES_SECONDS)

        # If it ended earlier and its outcome was evicted, it has to run again.
        board.delete(f"ended:{key}")
        self.queue.submit(key, self.work)
        raise PendingError


class _Progress:
    """How far a job's work has come, and whether it is to stop."""

    def __init__(self) -> None:
        self.share_done = 0.0
        self.abandoned = False

    def track(self, steps: Sequence[T]) -> Iterator[T]:
        """Yield a loop's steps. A later loop shares what an earlier one left, so that the bar never runs backwards."""
        share_at_start = self.share_done
        loop_share = 0.0
        if len(steps) > _SHORT_LOOP_STEPS:
            loop_share = _LOOP_SHARE * (1 - share_at_start)
        for steps_done, step in enumerate(steps):
            if self.abandoned:
                raise _AbandonedError
            share_reached = share_at_start + loop_share * steps_done / len(steps)
            self.share_done = max(self.share_done, share_reached)
            yield step


def needs_running(board: Board, key: str) -> bool:
    """Say whether a job whose turn has come should be run.

    Parameters
    ----------
    board
        Where the state of jobs is kept.
    key
        The job's key.

    Returns
    -------
    bool
        True if somebody still wants it, and it is neither running elsewhere nor ended.
    """
    if not board.get(f"wanted:{key}"):
        return False
    if board.get(f"running:{key}") is not None:
        return False
    return not board.get(f"ended:{key}")


def post_outcome(board: Board, key: str, outcome: JobOutcome) -> None:
    """Put a job's outcome on the board.

    Parameters
    ----------
    board
        Where the state of jobs is kept.
    key
        The job's key.
    outcome
        A result is kept for an hour. A failure is kept briefly, so that asking again does not repeat it at once.
    """
    seconds = _FAILURE_SECONDS if outcome.problem else _RESULT_SECONDS
    board.set(f"outcome:{key}", outcome, seconds)
    board.set(f"ended:{key}", True, seconds)
    board.delete(f"tries:{key}")


def run(board: Board, key: str, work: Work, config: Config) -> None:
    """Do a job in this process and post its outcome, unless another process is already doing it.

    Meanwhile a thread reports the progress. Once nobody wants the result, or an hour has passed, the work is stopped
    at the next step of a tracked loop.

    Parameters
    ----------
    board
        Where the state of jobs is kept.
    key
        The job's key.
    work
        What it computes.
    config
        The settings of the machine that the job runs on, whose cache it uses.
    """
    claimed = board.add(f"running:{key}", 0.0, _RUNNING_SECONDS)
    if not claimed:
        return
    board.add(f"tries:{key}", 1, _TRIES_SECONDS)
    # If this process dies, the job can be handed out again as soon as its "running" entry expires.
    board.delete(f"queued:{key}")
    progress = _Progress()
    work_ended = threading.Event()
    deadline = time.monotonic() + MAX_JOB_SECONDS

    def report_progress() -> None:
        while not work_ended.wait(_HEARTBEAT_SECONDS):
            board.set(f"running:{key}", progress.share_done, _RUNNING_SECONDS)
            still_wanted = board.get(f"wanted:{key}")
            progress.abandoned = not still_wanted or time.monotonic() > deadline

    heartbeat = threading.Thread(target=report_progress, daemon=True)
    heartbeat.start()
    try:
        post_outcome(board, key, _compute_outcome(key, work, config, progress))
    except _AbandonedError:
        board.delete(f"tries:{key}")
        if time.monotonic() > deadline:
            post_outcome(board, key, JobOutcome(problem=_TOOK_TOO_LONG))
    finally:
        work_ended.set()
        heartbeat.join()
        board.delete(f"running:{key}")
        board.delete(f"queued:{key}")


def _compute_outcome(key: str, work: Work, config: Config, progress: _Progress) -> JobOutcome:
    try:
        keep = partial(ResultCache(config).keep, dataset_id=upload_in(key))
        return JobOutcome(work(keep, progress.track))
    except InputError as error:
        return JobOutcome(problem=str(error))
    except Exception:
        _log.exception("A job failed")
        return JobOutcome(problem=COMPUTATION_FAILED)
