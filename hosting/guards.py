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

_SECURITY_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "no-referrer",  # a link can hold an upload's id
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
}
_CONTENT_SECURITY_POLICY = (
    "default-src 'self'; "
    "script-src 'self' {script_hashes}; "
    "style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; "
    "font-src 'self' data:; "
    "object-src 'none'; "
    "base-uri 'none'; "
    "form-action 'self'; "
    "frame-ancestors 'none'"
)

# The upload route raises this limit for itself.
_MAX_REQUEST_BYTES = 200_000
# Dash puts each asset's time of change in its address, so a browser may keep it for a day.
_ASSET_CACHE_SECONDS = 24 * 3600
_MAX_LOGGED_PATH_CHARACTERS = 200
# The limit holds for each client's address, in each worker.
_WRONG_PASSWORD_LIMIT = RateLimitItemPerMinute(10)
_FOREIGN_HOST = "This server does not answer under that name. Its administrator can add it to VSIR_TRUSTED_HOSTS."
_log = logging.getLogger("vsir")


def create_guarded_server(config: Config) -> Flask:
    """Make the Flask server that Dash is to be given.

    Flask calls its hooks in the order of their registration. The host's name and the password are therefore checked
    before any hook that Dash adds.
    """
    server = Flask("vsir")
    server.config.update(MAX_CONTENT_LENGTH=_MAX_REQUEST_BYTES, SEND_FILE_MAX_AGE_DEFAULT=_ASSET_CACHE_SECONDS)
    if config.proxy_count:
        # Proxies add to the list of addresses, but pass on one name and one scheme.
        behind_proxies = ProxyFix(server.wsgi_app, x_for=config.proxy_count, x_proto=1, x_host=1, x_port=1)
        server.wsgi_app = behind_proxies  # type: ignore[method-assign]
    wrong_passwords = MovingWindowRateLimiter(MemoryStorage())

    @server.before_request
    def check_request() -> Response | None:
        g.started = time.perf_counter()
        if not _is_host_allowed(config):
            return _refusal(_FOREIGN_HOST, 400)
        return _check_password(config, wrong_passwords)

    server.register_error_handler(Exception, _handle_error)
    return server


def register(app: Dash) -> None:
    """Have every response compressed, given its security headers and logged."""

    @app.server.after_request
    def finish_response(response: Response) -> Response:
        script_hashes = " ".join(app.csp_hashes())
        response.headers.update(_SECURITY_HEADERS)
        response.headers["Content-Security-Policy"] = _CONTENT_SECURITY_POLICY.format(script_hashes=script_hashes)
        response.headers.setdefault("Cache-Control", "no-store")
        _log_request(response)
        return response

    # Low levels of gzip, Brotli and Zstandard, which are the quick ones.
    app.server.config.update(COMPRESS_LEVEL=3, COMPRESS_BR_LEVEL=2, COMPRESS_ZSTD_LEVEL=1)
    Compress(app.server)


def _refusal(text: str, status: int, headers: dict[str, str] | None = None) -> Response:
    return Response(text, status, headers, mimetype="text/plain")


def _is_host_allowed(config: Config) -> bool:
    """Check the request's host name. A foreign name that points at this machine would let any web page use it."""
    if not config.checks_hosts:
        return True
    hosts = [request.environ.get("HTTP_HOST")]
    if not config.password:
        # Such a page can also forge the forwarded name, though not the one that it connected to.
        before_proxy_fix = request.environ.get("werkzeug.proxy_fix.orig", {})
        hosts.append(before_proxy_fix.get("HTTP_HOST"))
    return all(_is_trusted_host(host, config) for host in hosts if host)


def _is_trusted_host(host: str, config: Config) -> bool:
    without_port = re.sub(r":\d+$", "", host).lower()
    # An IPv6 address comes in brackets.
    if is_loopback(without_port.strip("[]")):
        return True
    return host_is_trusted(without_port, [*config.trusted_hosts, ".localhost"])


def _check_password(config: Config, wrong_passwords: MovingWindowRateLimiter) -> Response | None:
    """Return the refusal, or None if the request may go on."""
    if not config.password or request.endpoint == "vsir.health":
        return None
    address = request.remote_addr or ""
    # The right password is refused too, or guessing could simply go on.
    if not wrong_passwords.test(_WRONG_PASSWORD_LIMIT, address):
        return _refusal("Too many wrong passwords. Try again in a minute.", 429, {"Retry-After": "60"})

    password = ""
    if request.authorization:
        password = request.authorization.password or ""
    if hmac.compare_digest(password.encode(), config.password.encode()):
        return None
    # A browser's first request has no password, and is no guess.
    if password:
        wrong_passwords.hit(_WRONG_PASSWORD_LIMIT, address)
    challenge = {"WWW-Authenticate": 'Basic realm="vsir", charset="UTF-8"'}
    return _refusal("Enter the dashboard's password. Any user name will do.", 401, challenge)


def _handle_error(error: Exception) -> Response | HTTPException:
    if isinstance(error, HTTPException):
        return error
    # Callbacks handle their own errors, so what Dash itself trips over is a request that no page sent.
    if request.method == "POST" and not request.blueprint:
        _log.warning("A malformed request was refused (%.200r).", error)
        return _refusal("That is not a request that these pages send.", 400)
    _log.exception("A request failed")
    return InternalServerError()


def _log_request(response: Response) -> None:
    milliseconds = 1000 * (time.perf_counter() - g.started)
    # The query is left out, since it can hold an upload's id.
    path = quote(request.path[:_MAX_LOGGED_PATH_CHARACTERS])
    _log.info("%s %s %s %d %.0f ms", request.remote_addr, request.method, path, response.status_code, milliseconds)
