"""What comes next, and how often that has been right."""

from typing import Any

from dash import html

from layouts.controls import memory, select, tabs, text_box
from layouts.parts import card, chart, headline, page, part, row
from vsir_core.forecasts.vsir.projection import CAVEAT
from vsir_core.reports.words.about_esir import PURPOSE

_SCOPE = select("forecast-project", "Project", {"region": "This region", "sum": "The chosen regions, summed"})
_MODIFIER = text_box(
    "forecast-modifier",
    "Contact",
    "vsir",
    400,
    "vsir, a decay such as exp:0.05, or steps:2020-01-23=0.5,2020-04-08=0.9",
)
_TABS: dict[str, list[Any]] = {
    "weeks": [card("Outlook: week by week", html.Div(id="weeks"), hint="“Likely” is the 80% range.", wide=True)],
    "season": [
        part(
            "seasons",
            chart(
                "season",
                "This season and the earlier ones",
                "The usual range holds the middle half of the same weeks in up to seven earlier years.",
                html.P(id="season-right", className="record"),
                lead=html.P(id="season-says", className="lead"),
                wide=True,
            ),
        )
    ],
    "decline": [
        part(
            "projection",
            chart(
                "fans",
                "If the decline continues: the vSIR scenario",
                CAVEAT,
                html.P(id="vsir-right", className="record"),
                html.Div(id="events"),
                lead=row(_SCOPE, html.Div(id="fan-notes", className="grow")),
                wide=True,
            ),
        )
    ],
    "esir": [
        html.Div([_MODIFIER, html.P(PURPOSE, className="grow")], className="row roomy"),
        part(
            "esir",
            chart("esir-modifier", "Contact, π(t)"),
            chart("esir-active", "eSIR: active cases"),
            card("The fit", html.P(id="esir-mixing"), html.Div(id="esir-table")),
            chart("esir-removed", "eSIR: recovered or died"),
        ),
    ],
    "record": [
        chart(
            "record",
            "Track record",
            "Past forecasts of the next week with their 95% ranges, each made with only what was known then.",
            html.Div(id="scores"),
            wide=True,
        )
    ],
}
LAYOUT = page(
    "forecast",
    part(
        "weeks-ahead",
        headline("forecast-headline"),
        row(
            select("forecast-focus", "Region"),
            html.Div([html.P(id="chance", className="lead"), html.Div(id="forecast-notes")], className="grow"),
        ),
        chart(
            "outlook",
            "Outlook: weekly new cases",
            "The forecast to quote.",
            html.P(id="outlook-right", className="record"),
        ),
    ),
    html.Div(
        part(
            "actives-ahead",
            chart(
                "outlook-active",
                "Outlook: active cases",
                "Closed at the estimated rate, and at the slider's.",
                html.P(id="active-right", className="record"),
            ),
        ),
        className="half",
    ),
    part("track-record"),
    *tabs("forecast", _TABS),
    memory("forecast"),
)


def layout(**_: str) -> html.Div:
    return LAYOUT
