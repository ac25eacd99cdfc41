"""Plain HTTP beside the pages: guards, health, uploads and downloads."""

import mimetypes
from importlib.metadata import version
from importlib.resources import files

from dash import Dash
from flask import Blueprint, jsonify, send_file

from hosting import downloads, guards, uploads
from vsir_core.errors import InputError
from vsir_core.serving.services import Services
from vsir_core.version import __version__

# Python takes these from the Windows registry, where other programs may have changed them.
# With nosniff, a browser then refuses the script, and the page stays blank.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_YEAR = 365 * 24 * 3600


def register(app: Dash, services: Services) -> None:
    for suffix, kind in _TYPES.items():
        mimetypes.add_type(kind, suffix)
    routes, plotly = Blueprint("vsir", __name__), str(files("plotly") / "package_data" / "plotly.min.js")
    routes.add_url_rule("/health", "health", lambda: jsonify(status="ok", version=__version__))
    routes.add_url_rule(f"/plotly-{version('plotly')}.js", "plotly", lambda: send_file(plotly, max_age=_YEAR))
    routes.register_error_handler(InputError, lambda error: (jsonify(error=str(error)), 400))
    uploads.register(routes, services)
    downloads.register(routes, services)
    app.server.register_blueprint(routes, url_prefix=services.config.base_path.rstrip("/"))
    guards.register(app)
