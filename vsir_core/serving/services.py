"""What one server shares between its requests."""

from vsir_core.serving.cache import ResultCache
from vsir_core.serving.catalogue import Catalogue
from vsir_core.serving.celery_queue import CeleryQueue
from vsir_core.serving.config import Config
from vsir_core.serving.jobs import Queue
from vsir_core.serving.local_queue import LocalQueue


class Services:
    def __init__(self, config: Config) -> None:
        self.config, self.cache = config, ResultCache(config)
        self.cache.trim()
        self.datasets = Catalogue(config, self.cache)
        self.queue: Queue = CeleryQueue(config) if config.queue_url else LocalQueue(config)
