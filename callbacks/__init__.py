"""Controls to cached engine calls to figures. No statistics are computed here."""

from dash import Dash

from callbacks import guards, routes, updates
from callbacks.cache import ResultCache
from callbacks.datasets import Datasets
from vsir_core.serving.config import Config


def register(app: Dash, config: Config) -> None:
    datasets = Datasets(config, ResultCache(app.server, config))
    updates.register(app, datasets)
    routes.register(app.server, datasets)
    guards.register(app, config)
