"""The dashboard. `vsir serve`, `gunicorn app:server` and `python app.py` all run it."""

import sys
from functools import cache
from pathlib import Path

from dash import Dash
from flask import Flask

import callbacks
import hosting
from callbacks.job_box import on_error
from hosting.guards import create_guarded_server
from hosting.scripts import PLOTLY_FILE
from layouts import register_pages
from layouts.frame import INDEX, frame
from vsir_core.errors import InputError
from vsir_core.serving.config import Config, from_environment
from vsir_core.serving.run import serve
from vsir_core.serving.services import Services

_ASSETS_FOLDER = Path(__file__).parent / "assets"


def create_app(config: Config | None = None) -> Dash:
    """Build the dashboard with the given settings, or with those in the VSIR_* environment variables."""
    services = Services(config or from_environment())
    base_path = services.config.base_path
    app = Dash(
        "vsir",
        server=create_guarded_server(services.config),  # type: ignore[arg-type]  # Dash's annotation omits Flask
        title="vsir",
        update_title="",
        url_base_pathname=base_path,
        assets_folder=str(_ASSETS_FOLDER),
        index_string=INDEX.replace("PLOTLY", PLOTLY_FILE).replace("BASE", base_path),
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
        use_pages=True,
        pages_folder="",  # register_pages names them, so Dash need not search
        include_pages_meta=False,  # they would repeat the link, which can hold an upload's id
        suppress_callback_exceptions=True,  # only the page on show has its components
        on_error=on_error,
        add_log_handler=False,
    )
    register_pages()
    app.layout = frame(base_path)
    callbacks.register(app, services)
    hosting.register(app, services)
    return app


@cache
def __getattr__(name: str) -> Flask:
    """Make `server` on first use, so that importing create_app starts nothing."""
    if name != "server":
        raise AttributeError(name)
    return create_app().server


if __name__ == "__main__":
    try:
        serve(from_environment(), create_app)
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
