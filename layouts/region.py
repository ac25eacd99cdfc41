"""One region in full."""

from typing import Any

from dash import html

from layouts.parts import cards, chart, headline, region_select, row, select

VARIED = {"duration": "Infectious days, D", "window": "Window, w", "smoothing": "Smoothing"}


def layout() -> list[Any]:
    return [
        headline("region-headline"),
        row(region_select("focus", "Region"), html.Div(id="region-notes", className="grow")),
        cards(
            chart("active", "Active cases, I(t)"),
            chart("removed", "Removed cases, R(t)"),
            chart("reproduction", "Reproduction number R"),
            chart("new-cases", "New cases"),
            chart("beta", "Infection rate, β(t)"),
            chart("gamma", "Removal rate, γ(t)"),
            chart(
                "ratio",
                "Infections over removals, β/γ",
                "Above 1, active cases rise. It swings while few cases are closed.",
            ),
            chart("contact", "Contact, π(t)", "The infection rate as a share of its first estimate."),
            chart(
                "every-method",
                "Every method side by side",
                "They define R differently, so compare their side of 1 rather than their values.",
                html.Div(id="method-table"),
                lead=html.P(id="agreement", className="lead"),
                wide=True,
                slow=True,
            ),
            chart(
                "sensitivity", "How much do the settings matter?", lead=row(select("vary", "Vary", VARIED)), wide=True
            ),
        ),
    ]
