"""What happens to every request: the host's name, the password, limits, headers, compression and the log."""

import hmac
import logging
import re
import time
from urllib.parse import quote

from dash import Dash
from flask import Flask, Response, g, request
from flask_compress import Compress
from limits import RateLimitItemPerMinute
from limits.storage import MemoryStorage
from limits.strategies import MovingWindowRateLimiter
from werkzeug.exceptions import HTTPException, InternalServerError
from werkzeug.middleware.proxy_fix import ProxyFix
from werkzeug.sansio.utils import host_is_trusted

from vsir_core.serving.config import Config, is_loopback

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
WRONG_PASSWORDS = RateLimitItemPerMinute(10)
FOREIGN_HOST = "This server does not answer under that name. Its administrator can add it to VSIR_TRUSTED_HOSTS."
_log = logging.getLogger("vsir")


def _refusal(text: str, status: int, headers: dict[str, str] | None = None) -> Response:
    return Response(text, status, headers, "text/plain")


def _is_ours(name: str, config: Config) -> bool:
    without_port = re.sub(r":\d+$", "", name).lower()
    return is_loopback(without_port.strip("[]")) or host_is_trusted(without_port, [*config.trusted_hosts, ".localhost"])


def _check_host(config: Config) -> Response | None:
    """A foreign name that points at this machine would let any web page use the dashboard."""
    names = [request.environ.get("HTTP_HOST")]
    if not config.password:
        # Such a page can also forge the forwarded name, though not the one that it connected to.
        names.append(request.environ.get("werkzeug.proxy_fix.orig", {}).get("HTTP_HOST"))
    if config.checks_hosts and not all(_is_ours(name, config) for name in names if name):
        return _refusal(FOREIGN_HOST, 400)
    return None


def _check_password(config: Config, attempts: MovingWindowRateLimiter) -> Response | None:
    if not config.password or request.endpoint == "vsir.health":
        return None
    address, given = request.remote_addr or "", request.authorization and request.authorization.password
    # The right password is refused too, or guessing could simply go on.
    if not attempts.test(WRONG_PASSWORDS, address):
        return _refusal("Too many wrong passwords. Try again in a minute.", 429, {"Retry-After": "60"})
    if hmac.compare_digest((given or "").encode(), config.password.encode()):
        return None
    if given:
        attempts.hit(WRONG_PASSWORDS, address)
    asking = {"WWW-Authenticate": 'Basic realm="vsir", charset="UTF-8"'}
    return _refusal("Enter the dashboard's password. Any user name will do.", 401, asking)


def _failed(error: Exception) -> Response | HTTPException:
    if isinstance(error, HTTPException):
        return error
    # Callbacks handle their own errors, so what Dash itself trips over is a request that no page sent.
    if request.method == "POST" and not request.blueprint:
        _log.warning("A malformed request was refused (%.200r).", error)
        return _refusal("That is not a request that these pages send.", 400)
    _log.exception("A request failed")
    return InternalServerError()


def create_guarded_server(config: Config) -> Flask:
    """Make the Flask server that Dash is to be given.

    Flask calls its hooks in the order of their registration. The host's name and the password are therefore checked
    before any hook that Dash adds.
    """
    server = Flask("vsir")
    server.config |= {
        "MAX_CONTENT_LENGTH": MAX_REQUEST_BYTES,
        "SEND_FILE_MAX_AGE_DEFAULT": 24 * 3600,  # Dash puts each asset's time of change in its address
        "COMPRESS_LEVEL": 3,
        "COMPRESS_BR_LEVEL": 2,
        "COMPRESS_ZSTD_LEVEL": 1,
    }
    if hops := config.proxy_count:
        # Proxies add to the list of addresses, but pass on one name and one scheme.
        server.wsgi_app = ProxyFix(server.wsgi_app, x_for=hops, x_proto=1, x_host=1, x_port=1)  # type: ignore[method-assign]
    attempts = MovingWindowRateLimiter(MemoryStorage())

    @server.before_request
    def admit() -> Response | None:
        g.started = time.perf_counter()
        return _check_host(config) or _check_password(config, attempts)

    server.register_error_handler(Exception, _failed)
    return server


def register(app: Dash) -> None:
    """Have every response compressed, given its security headers and logged."""

    @app.server.after_request
    def finish(response: Response) -> Response:
        response.headers.update(HEADERS)
        response.headers["Content-Security-Policy"] = POLICY.format(" ".join(app.csp_hashes()))
        response.headers.setdefault("Cache-Control", "no-store")
        # The query is left out, since it can hold an upload's id.
        took, path = 1000 * (time.perf_counter() - g.started), quote(request.path[:200])
        _log.info("%s %s %s %d %.0f ms", request.remote_addr, request.method, path, response.status_code, took)
        return response

    Compress(app.server)
