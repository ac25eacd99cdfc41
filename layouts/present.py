"""One view at a time, in large type."""

from typing import Any

from dash import dcc, html

from layouts.parts import button, headline
from vsir_core.figures.theme import CONFIG


def layout() -> list[Any]:
    steps = [
        button("← Back", "slide", step=-1),
        button("Next →", "slide", step=1),
        button("Replay day by day", "play", "primary"),
        button("Exit", "leave"),
    ]
    return [
        html.P(id="slide-title", className="slide-title"),
        headline("slide-headline"),
        html.Div(
            dcc.Graph(id="slide", config=CONFIG, responsive=True, className="chart", style={}),
            className="slide",
        ),  # type: ignore[arg-type]
        html.Div([html.P(id="slide-foot", className="hint grow"), *steps], className="row"),
    ]
