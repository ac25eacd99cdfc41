"""The Forecast page: what comes next, and how often that has been right."""

from dash import html
from dash.development.base_component import Component

from layouts.controls import control_stores, dropdown_field, region_field, tabs, text_field
from layouts.parts import card, chart, half_width, headline, page, part, row
from vsir_core.forecasts.vsir.projection import CAVEAT
from vsir_core.reports.words.about_esir import PURPOSE

_WEEKLY_OUTLOOK = part(
    "weeks-ahead",
    headline("forecast-headline"),
    row(
        region_field("forecast-focus", "Region"),
        html.Div([html.P(id="chance", className="lead"), html.Div(id="forecast-notes")], className="grow"),
    ),
    chart(
        "outlook",
        "Outlook: weekly new cases",
        hint="The forecast to quote.",
        below=[html.P(id="outlook-right", className="record")],
    ),
)

_ACTIVE_OUTLOOK = part(
    "actives-ahead",
    chart(
        "outlook-active",
        "Outlook: active cases",
        hint="Closed at the estimated rate, and at the slider's.",
        below=[html.P(id="active-right", className="record")],
    ),
)

_WEEK_TABLE = card(
    "Outlook: week by week", html.Div(id="weeks"), hint="“Likely” is the 80% range.", wide=True, name="weeks"
)

_SEASON = part(
    "seasons",
    chart(
        "season",
        "This season and the earlier ones",
        hint="The usual range is meant to hold nine in ten of the same weeks in up to five earlier years.",
        above=html.P(id="season-says", className="lead"),
        below=[html.P(id="season-right", className="record")],
        wide=True,
    ),
)

_PROJECTION = part(
    "projection",
    chart(
        "fans",
        "If the decline continues: the vSIR scenario",
        hint=CAVEAT,
        above=row(
            dropdown_field(
                "forecast-project",
                "Project",
                {"region": "This region", "sum": "The chosen regions, summed"},
            ),
            html.Div(id="fan-notes", className="grow"),
        ),
        below=[html.P(id="vsir-right", className="record"), html.Div(id="events")],
        wide=True,
    ),
)

_MODIFIER_FIELD = text_field(
    "forecast-modifier",
    "Contact",
    example="vsir",
    max_length=400,
    hint="vsir, a decay such as exp:0.05, or steps:2020-01-23=0.5,2020-04-08=0.9",
)
_ESIR_INTRODUCTION = html.Div([_MODIFIER_FIELD, html.P(PURPOSE, className="grow")], className="row roomy")
_ESIR = part(
    "esir",
    chart("esir-modifier", "Contact, π(t)"),
    chart("esir-active", "eSIR: active cases"),
    card("The fit", html.P(id="esir-mixing"), html.Div(id="esir-table")),
    chart("esir-removed", "eSIR: recovered or died"),
)

_TRACK_RECORD = chart(
    "record",
    "Track record",
    hint="Past forecasts of the next week with their 95% ranges, each made with only what was known then.",
    below=[html.Div(id="scores")],
    wide=True,
)

_TAB_CONTENTS: dict[str, list[Component]] = {
    "weeks": [_WEEK_TABLE],
    "season": [_SEASON],
    "decline": [_PROJECTION],
    "esir": [_ESIR_INTRODUCTION, _ESIR],
    "record": [_TRACK_RECORD],
}

LAYOUT = page(
    "forecast",
    _WEEKLY_OUTLOOK,
    half_width(_ACTIVE_OUTLOOK),
    # Only a job box: the track record fills lines under several charts, as well as its own tab.
    part("track-record"),
    *tabs("forecast", _TAB_CONTENTS),
    control_stores("forecast"),
)


def layout(**_query: str) -> html.Div:
    """The page, which is the same for every link until its callbacks fill it."""
    return LAYOUT
