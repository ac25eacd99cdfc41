"""The Data page: upload a file, and check how any dataset was read."""

from typing import Any

from dash import dcc, html

from layouts.controls import control_stores, region_field
from layouts.parts import aria, card, chart, grid, half_width, headline, page, part, row

_QUALITY_COLUMNS: list[dict[str, Any]] = [
    {"field": "Region"},
    {"field": "Note", "flex": 5, "cellClass": "wraps", "wrapText": True, "autoHeight": True},
]

_EPIDEMIC_CURVE = part("whole", chart("epidemic-curve", "New cases, all regions together"))

_LATE_REPORTS = part(
    "late",
    chart("delays", "Reporting delays", hint="Of all regions, in the last months up to the as-of date."),
    chart("past-nowcasts", "The nowcast's track record", below=[html.P(id="nowcast-right", className="record")]),
)

_SPIKES = card(
    "Reporting spikes",
    html.Div(id="spikes"),
    hint="Spreading moves a backlog to the six days before. Later totals do not change.",
)

_CHECKS = part(
    "checks",
    chart("preview-chart", "New cases, with data notes", above=row(region_field("data-focus", "Region"))),
    card(
        "The counts as read",
        grid("preview", [], height="400px"),
        hint="Of the same region. Check a few against your file.",
        name="preview",
    ),
    html.Div(_SPIKES, id="spikes-card"),
    card(
        "Quality notes",
        grid("quality", _QUALITY_COLUMNS),
        hint="Choose a region above to see all of its own.",
        wide=True,
    ),
)

# The stylesheet shows this once the notices or the headline, which both wait for the reader, are a second late.
_READING = html.Div(
    [html.Span("Reading the data…", className="grow"), html.Progress(**aria(label="Reading the data"))],
    className="reading",
)

_DELETE_DIALOG = dcc.ConfirmDialog(
    id="confirm-delete",
    message="Delete this upload from the server? Links to it will stop working.",
)

LAYOUT = page(
    "data",
    _READING,
    headline("data-headline"),
    html.Div(id="data-lead", className="row lead"),
    html.Div(id="drop"),
    card("Is this right?", html.Div(id="questions", className="stack")),
    half_width(_EPIDEMIC_CURVE),
    html.Div(id="choices", className="part"),
    # Shown only for data that says when each count was reported.
    html.Div(_LATE_REPORTS, id="late-reports", className="part", hidden=True),
    _CHECKS,
    _DELETE_DIALOG,
    control_stores("data"),
)


def layout(**_query: str) -> html.Div:
    """The page, which is the same for every link until its callbacks fill it."""
    return LAYOUT
