"""What comes next, and how often that has been right."""

from typing import Any

from dash import html

from layouts.parts import card, cards, chart, headline, region_select, row, select
from vsir_core.forecasts.projection import CAVEAT


def layout() -> list[Any]:
    scope = select("project", "Project", {"region": "This region", "sum": "The chosen regions, summed"})
    return [
        headline("forecast-headline"),
        row(
            region_select("focus", "Region"),
            html.Div([html.P(id="chance", className="lead"), html.Div(id="forecast-notes")], className="grow"),
        ),
        cards(
            chart(
                "outlook",
                "Outlook: weekly new cases",
                "The forecast to quote.",
                html.P(id="outlook-right", className="record"),
            ),
            chart(
                "outlook-active",
                "Outlook: active cases",
                "The same new cases, closed at the estimated rate and at the slider's.",
                html.P(id="active-right", className="record"),
            ),
            card("Outlook: week by week", html.Div(id="weeks"), hint="“Likely” is the 80% range.", wide=True),
            chart(
                "fans",
                "If the decline continues: the vSIR scenario",
                CAVEAT,
                html.P(id="vsir-right", className="record"),
                html.Div(id="events"),
                lead=row(scope, html.Div(id="fan-notes", className="grow")),
                wide=True,
            ),
            chart(
                "record",
                "Track record",
                "Past forecasts of the next week with their 95% ranges, each made with only what was known then.",
                html.Div(id="scores"),
                wide=True,
                slow=True,
            ),
        ),
    ]
