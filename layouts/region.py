"""The Region page: one region in full."""

from dash import html

from layouts.controls import control_stores, dropdown_field, region_field, tabs
from layouts.overview import SPAN_CHOICES
from layouts.parts import chart, half_width, headline, in_place_of_chart, page, part, row

_VARIED_SETTING_CHOICES = {"duration": "Infectious days, D", "window": "Window, w", "smoothing": "Smoothing"}

_SUMMARY = part("standing", headline("region-headline"), html.P(id="region-detail", className="lead"))

_CONTROLS = row(
    region_field("region-focus", "Region"),
    dropdown_field("region-span", "Period drawn", SPAN_CHOICES),
)

_NEW_CASES = part("course", chart("new-cases", "New cases"))
_R = part("r-course", in_place_of_chart("reproduction"), chart("reproduction", "Reproduction number R"))

_COMPARTMENTS = part(
    "compartments",
    chart("active", "Active cases"),
    chart("removed", "Recovered or died, in total"),
)

_RATES = part(
    "rates",
    chart("beta", "Infection rate, β(t)"),
    chart("gamma", "Removal rate, γ(t)"),
    chart("ratio", "Infections over removals, β/γ", hint="Above 1, active cases rise. It swings while few are closed."),
    chart("contact", "Contact, π(t)", hint="The infection rate as a share of its first estimate."),
)

_SENSITIVITY = part(
    "varied",
    chart(
        "sensitivity",
        "How much do the settings matter?",
        above=row(dropdown_field("region-vary", "Vary", _VARIED_SETTING_CHOICES)),
        wide=True,
    ),
)

_EVERY_METHOD = part(
    "methods",
    chart(
        "every-method",
        "Every method side by side",
        hint="They define R differently, so compare their side of 1 rather than their values.",
        above=html.P(id="agreement", className="lead"),
        below=[html.Div(id="method-table")],
        wide=True,
    ),
)

_TAB_CONTENTS = {
    "active": [_COMPARTMENTS],
    "rates": [_RATES],
    "settings": [_SENSITIVITY],
    "methods": [_EVERY_METHOD],
}

LAYOUT = page(
    "region",
    _SUMMARY,
    _CONTROLS,
    half_width(_NEW_CASES),
    half_width(_R),
    html.Div(id="region-notes"),
    *tabs("region", _TAB_CONTENTS),
    control_stores("region"),
)


def layout(**_query: str) -> html.Div:
    """The page, which is the same for every link until its callbacks fill it."""
    return LAYOUT
