"""Plain HTTP beside the pages: guards, health, uploads and downloads."""

import mimetypes
from importlib import metadata, resources

from dash import Dash
from flask import Blueprint, Response, jsonify, send_file

from hosting import downloads, guards, uploads
from vsir_core.errors import InputError
from vsir_core.serving.services import Services
from vsir_core.version import __version__

# Python takes these from the Windows registry, where other programs may have changed them.
# With nosniff, a browser then refuses the script, and the page stays blank.
_ASSET_MEDIA_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}
# The address of plotly.js holds its version, so a browser may keep it for a year.
_PLOTLY_CACHE_SECONDS = 365 * 24 * 3600


def register(app: Dash, services: Services) -> None:
    """Add the routes and the responses' headers to an app whose server came from `guards.create_guarded_server`."""
    for suffix, media_type in _ASSET_MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)

    routes = Blueprint("vsir", __name__)
    routes.add_url_rule("/health", "health", _report_health)
    routes.add_url_rule(f"/plotly-{metadata.version('plotly')}.js", "plotly", _send_plotly_script)
    routes.register_error_handler(InputError, _explain_input_error)
    uploads.register(routes, services)
    downloads.register(routes, services)
    app.server.register_blueprint(routes, url_prefix=services.config.base_path.rstrip("/"))

    guards.register(app)


def _report_health() -> Response:
    return jsonify(status="ok", version=__version__)


def _send_plotly_script() -> Response:
    script = resources.files("plotly") / "package_data" / "plotly.min.js"
    return send_file(str(script), max_age=_PLOTLY_CACHE_SECONDS)


def _explain_input_error(error: InputError) -> tuple[Response, int]:
    return jsonify(error=str(error)), 400
