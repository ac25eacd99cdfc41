"""One view at a time, in large type."""

from typing import Any

from dash import html

from layouts.parts import button, headline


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
        html.Div(id="slide", className="chart"),
        html.Div([html.P(id="slide-foot", className="hint grow"), *steps], className="row"),
    ]
