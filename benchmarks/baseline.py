"""A Dash app with one plain chart and one slider, which the dashboard's times are set against.

It runs on the same server as the dashboard, on a free port. Everything else is as Dash has it by default.
"""

import math
from dataclasses import replace
from typing import Any

from dash import Dash, Input, Output, dcc, html

from vsir_core.serving.config import Config, from_environment
from vsir_core.serving.run import serve

_DAYS = 60


def create_app(_config: Config) -> Dash:
    """Build the app, whose slider sets the period of a wave."""
    app = Dash("baseline")
    slider = dcc.Slider(3, 60, 1, value=3, marks=None, id="period", updatemode="drag")
    app.layout = html.Div([html.H1("A wave"), slider, dcc.Graph(id="chart")])

    @app.callback(Output("chart", "figure"), Input("period", "value"))
    def draw_wave(period: int) -> dict[str, Any]:
        return {"data": [{"y": [math.sin(day / period) for day in range(_DAYS)]}]}

    return app


if __name__ == "__main__":
    serve(replace(from_environment(), port=0), create_app)
