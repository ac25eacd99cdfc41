"""From the link to each page's figures and words. No statistics are computed here."""

from dash import Dash

from callbacks import downloads, drill_down, event_markers, frame, sidebar, subject_controls
from callbacks.pages import compare, data, forecast, methods, overview, present, region, scenarios, signals
from callbacks.uploads import attachments, panel
from vsir_core.serving.services import Services


def register(app: Dash, services: Services) -> None:
    """Add every callback to the app."""
    frame.register(app)
    sidebar.register(app, services)
    subject_controls.register(app, services)
    drill_down.register(app, services)
    downloads.register(app, services)
    panel.register(app, services)
    attachments.register(app, services)
    event_markers.register(app)
    for page in (signals, overview, compare, region, forecast, scenarios, data, methods, present):
        page.register(app, services)
