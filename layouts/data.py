"""Bring your own file."""

from typing import Any

from dash import html

from layouts.parts import card, cards, chart, headline, region_select, row


def layout() -> list[Any]:
    return [
        headline("data-headline"),
        cards(
            card("Add your data", html.Div(id="drop"), wide=True),
            card("How it was read", html.Div(id="choices"), wide=True),
            chart("preview-chart", "New cases, with data notes", lead=row(region_select("focus", "Region"))),
            card(
                "The counts as read",
                html.Div(id="preview"),
                hint="Running totals of the same region. Check a few against your file.",
            ),
            card(
                "Reporting spikes",
                html.Div(id="spikes"),
                hint="Spreading moves a backlog to the six days before. Later totals do not change.",
                wide=True,
            ),
            card("Quality notes", html.Div(id="quality"), wide=True),
        ),
    ]
