"""From the link to each page's figures and words. No statistics are computed here."""

from dash import Dash

from callbacks import downloads, event_markers, frame, sidebar
from callbacks.pages import compare, data, forecast, methods, overview, present, region, scenarios
from callbacks.uploads import attachments, panel
from vsir_core.serving.services import Services


def register(app: Dash, services: Services) -> None:
    for module in (
        frame,
        sidebar,
        downloads,
        panel,
        attachments,
        event_markers,
        overview,
        compare,
        region,
        forecast,
        scenarios,
        data,
        methods,
        present,
    ):
        module.register(app, services)
