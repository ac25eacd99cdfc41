"""The queue under VSIR_QUEUE_URL. A job travels with its data, so its worker needs nothing but that Redis."""

import pickle
import ssl
from functools import partial
from typing import Any

from vsir_core.counts.hooks import Keep, Track
from vsir_core.errors import InputError
from vsir_core.serving import jobs
from vsir_core.serving.board import redis_board
from vsir_core.serving.config import Config
from vsir_core.serving.keys import engine_version
from vsir_core.serving.processes import lower_priority

_TASK_NAME = "vsir"
_QUEUE_NAME = "vsir"
# A job that is still wanted is submitted anew each time its "queued" entry expires, so a message need not last long.
_MESSAGE_SECONDS = 2 * jobs.QUEUED_SECONDS
_CONNECT_SECONDS = 2
_OTHER_VERSION = "The job workers run another version of vsir. Ask the server's administrator to upgrade both."


class CeleryQueue:
    """A `jobs.Queue` whose jobs are run by `vsir worker` processes, on any machine.

    Parameters
    ----------
    config
        The settings of this server or worker, with `queue_url` set.

    Raises
    ------
    InputError
        If the optional packages for the queue are not installed.
    """

    def __init__(self, config: Config) -> None:
        self._celery = _create_celery_app(config.queue_url)
        self._config = config
        self.board = redis_board(config.queue_url)

        # These packages are optional, and the lines above have shown that they are installed.
        from kombu.exceptions import OperationalError
        from redis import RedisError

        self.faults: tuple[type[Exception], ...] = (OSError, RedisError, OperationalError)

    def submit(self, key: str, work: jobs.Work) -> None:
        """Leave a job's work on the board, and send its key to the workers.

        Parameters
        ----------
        key
            The job's key on the board.
        work
            What it computes.
        """
        self.board.set(f"work:{key}", pickle.dumps(work), _MESSAGE_SECONDS)
        self._celery.send_task(_TASK_NAME, [key, engine_version()], expires=_MESSAGE_SECONDS)

    def work(self, processes: int) -> None:
        """Run the queue's jobs at low priority, until this process is stopped.

        Parameters
        ----------
        processes
            How many jobs to run at a time.
        """

        @self._celery.task(name=_TASK_NAME)
        def run_job(key: str, server_version: str) -> None:
            self._run_job(key, server_version)

        arguments = [
            "--quiet",
            "worker",
            f"--concurrency={processes}",
            "--loglevel=INFO",
            "--without-gossip",
            "--without-mingle",
            "--without-heartbeat",
        ]
        lower_priority()
        self._celery.worker_main(arguments)

    def _run_job(self, key: str, server_version: str) -> None:
        if server_version != engine_version():
            jobs.post_outcome(self.board, key, jobs.JobOutcome(problem=_OTHER_VERSION))
        elif jobs.needs_running(self.board, key):
            pickled_work = self.board.get(f"work:{key}")
            if pickled_work:
                jobs.run(self.board, key, partial(_run_pickled, pickled_work), self._config)
        self.board.delete(f"queued:{key}")


def _run_pickled(pickled_work: bytes, keep: Keep, track: Track) -> Any:
    """Load the work as part of the job, so that failing or dying while it loads counts as a try."""
    return pickle.loads(pickled_work)(keep, track)


def _create_celery_app(url: str) -> Any:
    try:
        from celery import Celery
    except ImportError:
        raise InputError('VSIR_QUEUE_URL needs the queue extra: pip install ".[queue]"') from None
    # Celery has its own way of writing the address of a Unix socket.
    broker_url = url.replace("unix://", "redis+socket://", 1)
    celery = Celery("vsir", broker=broker_url, set_as_current=False)
    celery.conf.update(
        task_default_queue=_QUEUE_NAME,
        task_ignore_result=True,  # outcomes go on the board
        task_publish_retry=False,
        task_time_limit=jobs.MAX_PROCESS_SECONDS,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"max_retries": 1, "socket_connect_timeout": _CONNECT_SECONDS},
    )
    if url.startswith("rediss://"):
        # Left to itself, Celery accepts any certificate. Options in the URL's query take the place of these.
        celery.conf.broker_use_ssl = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
    return celery
