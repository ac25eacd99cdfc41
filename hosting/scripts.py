"""When the browser loads the two large scripts: Plotly's at once, and the grid's once the charts are drawn."""

import re
from importlib import metadata, resources

from dash import hooks
from flask import Blueprint, Response, send_file

# The document names this file. Dash would ask for its own copy only on meeting a graph, three round trips later.
PLOTLY_FILE = f"plotly-{metadata.version('plotly')}.js"
# Its address holds its version, so a browser may keep it for a year.
_PLOTLY_CACHE_SECONDS = 365 * 24 * 3600
_GRID_SCRIPT = re.compile(r'<script src="(?P<address>[^"]*/dash_ag_grid/dash_ag_grid\.[^"]*)"></script>')


def register(routes: Blueprint) -> None:
    """Serve plotly.js from the plotly package."""
    routes.add_url_rule(f"/{PLOTLY_FILE}", "plotly", _send_plotly_script)


def _send_plotly_script() -> Response:
    script = resources.files("plotly") / "package_data" / "plotly.min.js"
    return send_file(str(script), max_age=_PLOTLY_CACHE_SECONDS)


def _put_off_the_grid(document: str) -> str:
    """Leave only the script's address, for assets/late_grid.js. A tag of another form would load as usual."""
    # A grid in any other Dash app of this process has no stand-in.
    if "late_grid.js" not in document:
        return document
    return _GRID_SCRIPT.sub(r'<data id="grid-script" value="\g<address>"></data>', document)


hooks.index()(_put_off_the_grid)
