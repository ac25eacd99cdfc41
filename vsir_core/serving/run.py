"""Open the port and serve: gunicorn where it runs, and waitress on Windows."""

import errno
import gc
import logging
import os
import signal
import socket
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any
from urllib.parse import urlencode
from wsgiref.types import WSGIApplication

from vsir_core.errors import InputError
from vsir_core.serving.config import Config, is_loopback

# Under this name in its `extensions`, a Flask app may leave a function to call before the workers start.
BEFORE_SERVING = "vsir.before_serving"

# Of each worker's threads, this many may wait for a slow download. The others stay free for the pages.
MAX_WAITING_DOWNLOADS = 8
_THREADS_PER_WORKER = MAX_WAITING_DOWNLOADS + 4

_MAX_PENDING_CONNECTIONS = 1024
_SILENT_WORKER_SECONDS = 120
_SHUTDOWN_SECONDS = 10
# A link may name hundreds of regions.
_MAX_REQUEST_LINE_BYTES = 8190
# This is far above the app's own limits, so that an upload that is too large gets the app's message.
_WAITRESS_MAX_BODY_BYTES = 2**28
# A browser keeps up to six connections open, and waitress accepts no more once it has reached its limit.
_WAITRESS_MAX_CONNECTIONS = 2000
# On Windows, select() watches at most 512 sockets.
_WINDOWS_MAX_CONNECTIONS = 500
# A connection that is silent for this long, with no request in hand, is closed to make room for others.
_WAITRESS_IDLE_SECONDS = 10


def serve(config: Config, create_app: Callable[[Config], Any]) -> None:
    """Serve the dashboard until the process is stopped.

    Parameters
    ----------
    config
        The server's settings.
    create_app
        Makes the Dash app from the settings. It is called once the port is open.

    Raises
    ------
    InputError
        If the port cannot be opened.
    """
    with _listen(config) as listener:
        logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
        logging.getLogger("vsir").setLevel(logging.INFO)
        application = create_app(config).server
        # The engine imports this on first use, which would hold up every worker's first page.
        import_module("scipy.optimize")
        if BEFORE_SERVING in application.extensions:
            application.extensions[BEFORE_SERVING]()
        # What exists by this point lives as long as the server, so the collector need not visit it again.
        gc.freeze()

        _announce(listener, config)
        if config.server == "gunicorn":
            _run_gunicorn(application, listener, config.workers)
        else:
            _run_waitress(application, listener, config.workers)


def exposure_warning(address: str, password: str) -> str:
    """Warn of a dashboard that others can reach without a password.

    Parameters
    ----------
    address
        The address that the server listens on.
    password
        The dashboard's password, or "" for none.

    Returns
    -------
    str
        The warning, or "" if none is needed.
    """
    if password or is_loopback(address):
        return ""
    return f"Warning: anyone who can reach {address} can use the dashboard. Set VSIR_PASSWORD to protect it."


def _listen(config: Config) -> socket.socket:
    family = socket.AF_INET6 if ":" in config.host else socket.AF_INET
    try:
        return socket.create_server((config.host, config.port), family=family, backlog=_MAX_PENDING_CONNECTIONS)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            message = f"Port {config.port} is already in use. Stop what uses it, or choose another with --port."
        else:
            message = f"Cannot listen on {config.host}:{config.port} ({error.strerror}). Check --host and --port."
        raise InputError(message) from None


def _announce(listener: socket.socket, config: Config) -> None:
    address, port = listener.getsockname()[:2]
    warning = exposure_warning(address, config.password)
    if warning:
        print(warning, file=sys.stderr)
    # An IPv6 address goes in brackets.
    host = f"[{address}]" if ":" in address else address
    url = f"http://{host}:{port}{config.base_path}"
    if config.opening_link:
        url += f"?{urlencode(config.opening_link)}"
    print(f"vsir is running at {url} (stop it with Ctrl+C)", file=sys.stderr, flush=True)


def _run_gunicorn(application: WSGIApplication, listener: socket.socket, workers: int) -> None:
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "threads": _THREADS_PER_WORKER,
        "worker_class": "gthread",
        "preload_app": True,
        "timeout": _SILENT_WORKER_SECONDS,
        "graceful_timeout": _SHUTDOWN_SECONDS,
        "limit_request_line": _MAX_REQUEST_LINE_BYTES,
        "control_socket_disable": True,
        "loglevel": "warning",
    }

    class Server(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                # Not every version of gunicorn knows every option.
                if name in self.cfg.settings:
                    self.cfg.set(name, value)

        def load(self) -> WSGIApplication:
            return application

    Server().run()


def _waitress_connection_limit() -> int:
    if sys.platform == "win32":
        return _WINDOWS_MAX_CONNECTIONS
    # Each connection is an open file, and the app needs some too.
    return min(_WAITRESS_MAX_CONNECTIONS, os.sysconf("SC_OPEN_MAX") // 2)


def _run_waitress(application: WSGIApplication, listener: socket.socket, workers: int) -> None:
    import waitress

    # waitress shuts down in order on SystemExit.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    logging.getLogger("waitress").setLevel(logging.ERROR)
    waitress.serve(
        application,
        sockets=[listener],
        threads=_THREADS_PER_WORKER * workers,
        backlog=_MAX_PENDING_CONNECTIONS,
        connection_limit=_waitress_connection_limit(),
        asyncore_use_poll=True,  # where there is poll(), since select() fails on file numbers above 1023
        channel_timeout=_WAITRESS_IDLE_SECONDS,
        cleanup_interval=1,
        max_request_body_size=_WAITRESS_MAX_BODY_BYTES,
        channel_request_lookahead=1,  # lets a waiting download see that its client has left
        clear_untrusted_proxy_headers=False,  # the guards decide which to believe
    )
