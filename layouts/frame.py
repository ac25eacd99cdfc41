"""The title bar, the sidebar and the room for a page."""

import re
from importlib.metadata import version
from typing import Any

from dash import Dash, dcc, html

from layouts.parts import aria, button, data
from layouts.sidebar import sidebar

NAVIGATION = {
    "overview": "Overview",
    "compare": "Compare",
    "region": "Region",
    "forecast": "Forecast",
    "scenarios": "Scenarios",
    "data": "Data",
    "methods": "Methods",
}
PLOTLY_PATH = f"/plotly-{version('plotly')}.js"
INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%css%}
<link rel="icon" href="/assets/icon.svg"><link rel="preload" as="script" id="plotly-script" href="PLOTLY"></head>
<body>{%app_entry%}<noscript>vsir needs JavaScript.</noscript><div hidden>{%config%}{%scripts%}{%renderer%}</div></body>
</html>""".replace("PLOTLY", PLOTLY_PATH)
LANES = ("quick", "slow")


class Dashboard(Dash):
    def interpolate_index(self, **parts: Any) -> str:  # type: ignore[override]
        """Start sooner: no polyfills for old browsers, no DataTable, and the status table's code held back."""
        scripts = re.sub(r'<script src="[^"]*(polyfill@|dash_table/)[^"]*"></script>', "", parts["scripts"])
        scripts = re.sub(
            r'<script src=("[^"]*dash_ag_grid/[^"]*")></script>', r'<link id="grid-script" href=\1>', scripts
        )
        return str(super().interpolate_index(**parts | {"scripts": scripts}))


def frame() -> html.Div:
    links = [html.A(label, href=f"/{page}", **data(page=page)) for page, label in NAVIGATION.items()]
    actions = [
        button("Copy link", "copy"),
        button("Present", "present"),
        button("Workbook", "handout", file="workbook.xlsx"),
        button("Briefing", "handout", "primary", file="briefing.html"),
    ]
    bar = html.Header(
        [
            button("Skip to the results", "skip", "skip"),
            html.Span("vsir", className="brand"),
            html.Nav(links, **aria(label="Pages")),
            html.Div(actions, className="actions"),
        ],
        className="bar",
    )
    stores = [dcc.Store(id=f"{lane}-{end}") for lane in LANES for end in ("request", "reply")]
    notices = html.Div([html.Div(id="notices"), html.Div(id="message")], role="status", className="notices")
    main = html.Main([notices, html.Div(id="page")], id="main", tabIndex=-1)
    return html.Div([bar, sidebar(), main, *stores], className="frame")
