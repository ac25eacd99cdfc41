"""When the browser loads the two large scripts: Plotly's at once, and the grid's once the charts are drawn."""

import re
from importlib import metadata, resources
from typing import Any

from dash import Dash
from flask import Blueprint, Response, request, send_file

_PLOTLY_FILE = f"plotly-{metadata.version('plotly')}.js"
# The address of plotly.js holds its version, so a browser may keep it for a year.
_PLOTLY_CACHE_SECONDS = 365 * 24 * 3600
_PAGES_WITHOUT_CHARTS = ("data", "methods")
_GRID_SCRIPT = re.compile(r'<script src="(?P<address>[^"]*/dash_ag_grid/dash_ag_grid\.[^"]*)"></script>')


class Dashboard(Dash):
    """A Dash app whose document asks for the scripts in the order in which the first screen needs them."""

    def interpolate_index(self, *args: Any, **parts: Any) -> Any:
        """Make the document, as Dash lets a subclass do."""
        # assets/grid.js finds the address here. If Dash ever writes the tag otherwise, the script loads as usual.
        parts["scripts"] = _GRID_SCRIPT.sub(r'<data id="grid-script" value="\g<address>"></data>', parts["scripts"])
        if self.strip_relative_path(request.path) not in _PAGES_WITHOUT_CHARTS:
            # Dash would ask for it only on meeting a graph, three round trips later. It uses one that is there.
            address = self.get_relative_path(f"/{_PLOTLY_FILE}")
            parts["scripts"] += f'<script src="{address}"></script>'
        return super().interpolate_index(*args, **parts)


def register(routes: Blueprint) -> None:
    """Serve plotly.js from the plotly package."""
    routes.add_url_rule(f"/{_PLOTLY_FILE}", "plotly", _send_plotly_script)


def _send_plotly_script() -> Response:
    script = resources.files("plotly") / "package_data" / "plotly.min.js"
    return send_file(str(script), max_age=_PLOTLY_CACHE_SECONDS)
