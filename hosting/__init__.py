"""Plain HTTP beside the pages: guards, health, uploads and downloads."""

import mimetypes
from functools import partial

from dash import Dash
from flask import Blueprint, Response, jsonify

from hosting import downloads, first_views, guards, scripts, uploads
from vsir_core.errors import InputError
from vsir_core.serving.run import BEFORE_SERVING
from vsir_core.serving.services import Services
from vsir_core.version import __version__

# Python takes these from the Windows registry, where other programs may have changed them.
# With nosniff, a browser then refuses the script, and the page stays blank.
_ASSET_MEDIA_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}


def register(app: Dash, services: Services) -> None:
    """Add the routes and the responses' headers to an app whose server came from `guards.create_guarded_server`."""
    for suffix, media_type in _ASSET_MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)

    routes = Blueprint("vsir", __name__)
    routes.add_url_rule("/health", "health", _report_health)
    scripts.register(routes)
    routes.register_error_handler(InputError, _explain_input_error)
    uploads.register(routes, services)
    downloads.register(routes, services)
    app.server.register_blueprint(routes, url_prefix=services.config.base_path.rstrip("/"))

    guards.register(app)
    app.server.extensions[BEFORE_SERVING] = partial(first_views.prepare, services)


def _report_health() -> Response:
    return jsonify(status="ok", version=__version__)


def _explain_input_error(error: InputError) -> tuple[Response, int]:
    return jsonify(error=str(error)), 400
