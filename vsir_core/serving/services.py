"""What one server shares between its requests."""

from vsir_core.serving.cache import ResultCache
from vsir_core.serving.catalogue import Catalogue
from vsir_core.serving.celery_queue import CeleryQueue
from vsir_core.serving.config import Config
from vsir_core.serving.jobs import Queue
from vsir_core.serving.local_queue import LocalQueue


class Services:
    """The settings, cache, datasets and job queue that callbacks and routes work with.

    Parameters
    ----------
    config
        The server's settings.

    Attributes
    ----------
    config
        The same settings.
    cache
        Results that are worth reusing.
    datasets
        The built-in datasets, the files named at start-up, and the uploads.
    queue
        Runs slow work: on Celery if `config.queue_url` is set, and otherwise in child processes.
    """

    def __init__(self, config: Config) -> None:
        self.config = config
        self.cache = ResultCache(config)
        self.cache.trim()
        self.queue: Queue = CeleryQueue(config) if config.queue_url else LocalQueue(config)
        self.datasets = Catalogue(config, self.cache, self.queue)
