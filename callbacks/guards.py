"""What happens to every request: the password, limits, headers, compression and the log."""

import hmac
import logging
import time
from urllib.parse import quote

from dash import Dash
from flask import Response, abort, g, request
from flask_compress import Compress

from vsir_core.serving.config import Config

HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "no-referrer",  # a link can hold an upload's id
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
}
POLICY = (
    "default-src 'self'; script-src 'self' {}; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "font-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
MAX_REQUEST_BYTES = 200_000  # the upload route raises it for itself
_log = logging.getLogger("vsir")


def _is_ours(app: Dash, body: object) -> bool:
    """Whether a callback request has the shape that the page sends. Dash would answer others with a crash."""
    if not isinstance(body, dict) or not isinstance(output := body.get("output"), str):
        return False
    known, inputs = app.callback_map.get(output, {}), body.get("inputs")
    if "callback" not in known or not isinstance(inputs, list) or len(inputs) != 1 or not isinstance(inputs[0], dict):
        return False
    name = {key: inputs[0].get(key) for key in ("id", "property")}
    target = dict(zip(("id", "property"), output.split("."), strict=True))
    changed = body.get("changedPropIds") in ([], ["{id}.{property}".format(**name)])
    return [name] == known["inputs"] and body.get("outputs") == target and changed and not body.get("state")


def register(app: Dash, config: Config) -> None:
    server = app.server
    server.config |= {
        "MAX_CONTENT_LENGTH": MAX_REQUEST_BYTES,
        "COMPRESS_LEVEL": 3,
        "COMPRESS_BR_LEVEL": 2,
        "COMPRESS_ZSTD_LEVEL": 1,
    }
    headers = HEADERS | {"Content-Security-Policy": POLICY.format(" ".join(app.csp_hashes()))}

    def admit() -> Response | None:
        g.started = time.perf_counter()
        given = request.authorization.password if request.authorization else None
        if (
            config.password
            and request.endpoint != "health"
            and not hmac.compare_digest((given or "").encode(), config.password.encode())
        ):
            asking = {"WWW-Authenticate": 'Basic realm="vsir", charset="UTF-8"'}
            return Response("Enter the dashboard's password. Any user name will do.", 401, asking, "text/plain")
        # Another site's form cannot set a header, so this stops it from acting in a visitor's name.
        if request.endpoint == "uploads" and request.headers.get("X-Requested-With") != "vsir":
            abort(403)
        if request.path.endswith("_dash-update-component") and not _is_ours(app, request.get_json(silent=True)):
            abort(400)
        return None

    def finish(response: Response) -> Response:
        response.headers.update(headers)
        response.headers.setdefault("Cache-Control", "no-store")
        # The query is left out, since it can hold an upload's id.
        took = 1000 * (time.perf_counter() - g.started)
        _log.info(
            "%s %s %s %d %.0f ms",
            request.remote_addr,
            request.method,
            quote(request.path[:200]),
            response.status_code,
            took,
        )
        return response

    server.before_request_funcs.setdefault(None, []).insert(0, admit)
    server.after_request(finish)
    Compress(server)
