"""The queue under VSIR_QUEUE_URL. A job travels with its data, so its worker needs nothing but that Redis."""

import pickle
from typing import Any

from vsir_core.errors import InputError
from vsir_core.serving import jobs
from vsir_core.serving.board import Board, RedisBoard
from vsir_core.serving.cache import engine_version
from vsir_core.serving.config import Config

TASK = QUEUE = "vsir"
_OTHER_VERSION = "The job workers run another version of vsir. Ask the server's administrator to upgrade both."


def _celery(url: str) -> Any:
    try:
        from celery import Celery
    except ImportError:
        raise InputError('VSIR_QUEUE_URL needs the queue extra: pip install ".[queue]"') from None
    celery = Celery("vsir", broker=url.replace("unix://", "redis+socket://", 1), set_as_current=False)
    celery.conf.update(
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"max_retries": 1, "socket_connect_timeout": 2},
    )
    return celery


class CeleryQueue:
    def __init__(self, config: Config) -> None:
        self._celery, self._config = _celery(config.queue_url), config
        self.board: Board = RedisBoard(config.queue_url)
        from kombu.exceptions import OperationalError
        from redis import RedisError

        self.faults: tuple[type[Exception], ...] = (OSError, RedisError, OperationalError)

    def submit(self, key: str, work: jobs.Work) -> None:
        # A job that is still wanted is submitted anew each time its place in the queue expires.
        self.board.set(f"work:{key}", pickle.dumps(work), 2 * jobs.QUEUED)
        self._celery.send_task(TASK, [key, engine_version()], expires=2 * jobs.QUEUED)

    def _take(self, key: str, version: str) -> None:
        if version != engine_version():
            jobs.finish(self.board, key, jobs.JobOutcome(problem=_OTHER_VERSION))
        elif jobs.is_due(self.board, key) and (work := self.board.get(f"work:{key}")):
            jobs.run(self.board, key, pickle.loads(work), self._config)
        self.board.delete(f"queued:{key}")

    def work(self, processes: int) -> None:
        """Be a worker, until stopped."""

        @self._celery.task(name=TASK)
        def take(key: str, version: str) -> None:
            self._take(key, version)

        quiet = ["--loglevel=INFO", "--without-gossip", "--without-mingle", "--without-heartbeat"]
        self._celery.worker_main(["--quiet", "worker", f"--concurrency={processes}", *quiet])
