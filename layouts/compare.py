"""The Compare page: regions, diseases or groups side by side."""

from dash import html

from layouts.controls import control_stores, date_field, dropdown_field, region_field, tabs
from layouts.overview import SPAN_CHOICES
from layouts.parts import card, chart, headline, page, part, row

MAX_DATES = 4
# The values of the link's parameters `compare` and `per`, with their labels.
COMPARED = {"places": "Places", "diseases": "Diseases", "groups": "Groups"}
SCALES = {"count": "Counts", "100k": "Per 100,000"}

_DATE_FIELDS = [date_field(f"compare-date-{index}", f"Date {index + 1}") for index in range(MAX_DATES)]
_SUMMARY = part(
    "comparison",
    headline("compare-headline"),
    row(
        dropdown_field("compare-compare", "Side by side", COMPARED, hidden=True),
        dropdown_field("compare-by", "Groups by", {}, hidden=True),
        dropdown_field("compare-per", "Cases as", SCALES, hidden=True),
        dropdown_field("compare-scope", "Show", {"all": "All regions", "selected": "Chosen regions"}),
        html.Div(region_field("compare-focus-lone", "In"), id="lone-place", className="field", hidden=True),
        dropdown_field("compare-span", "Period drawn", SPAN_CHOICES, hidden=True),
        *_DATE_FIELDS,
    ),
)

_INTERVALS = part(
    "by-date",
    chart(
        "intervals",
        "R with its 95% interval",
        hint="An interval that crosses the black line is inconclusive. Click a point to open its region.",
        wide=True,
        scrolls=True,
        sticky_heading=True,
    ),
    html.Div(chart("peaks", "Peak and latest R", scrolls=True), id="peaks-card", hidden=True),
)

_SIDE_BY_SIDE = part(
    "lines",
    chart("side-by-side", "Side by side, as reported", above=html.P(id="side-by-side-of", className="hint"), wide=True),
)

_BY_GROUP = part(
    "by-group",
    chart("stacked-curve", "New cases by group", above=html.P(id="stacked-curve-of", className="hint")),
    html.Div(
        chart("pyramid", "Age and sex", above=html.P(id="pyramid-of", className="hint")),
        id="pyramid-card",
        className="half",
        hidden=True,
    ),
)

_MAP = part(
    "tiled",
    chart(
        "tiles",
        "Where",
        hint="Click a region to open it.",
        below=[html.P(id="tiles-hint", className="hint")],
        wide=True,
        scrolls=True,
    ),
)

_HEAT_MAP = part(
    "by-day",
    chart(
        "heat-map",
        "R day by day",
        hint="Red is above 1, blue below, and grey has no estimate.",
        wide=True,
        scrolls=True,
        sticky_heading=True,
    ),
)

_PANELS = part(
    "by-region",
    chart("r-multiples", "R in each chosen region", hint="The black line is R = 1.", wide=True, scrolls=True),
    chart(
        "gamma-multiples",
        "Removal rate in each chosen region",
        hint="The share of active cases that recover or die each day.",
        wide=True,
        scrolls=True,
    ),
)

_DIFFERENCE = part(
    "pair",
    card(
        "Is the difference real?",
        row(
            region_field("compare-focus", "Region"),
            region_field("compare-versus", "Compared with"),
            date_field("compare-versus_date", "On", "The as-of date"),
        ),
        html.P(id="difference", className="lead"),
        hint="For one region on two dates, choose it twice.",
    ),
    card(
        "Mean R of groups",
        html.Div(id="group-means"),
        hint="The plain mean over regions, with its standard deviation.",
    ),
)

_TAB_CONTENTS = {
    "intervals": [_INTERVALS],
    "side": [_SIDE_BY_SIDE],
    "groups": [_BY_GROUP],
    "map": [_MAP],
    "days": [_HEAT_MAP],
    "panels": [_PANELS],
    "difference": [_DIFFERENCE],
}

LAYOUT = page(
    "compare",
    _SUMMARY,
    *tabs("compare", _TAB_CONTENTS),
    html.Div(id="compare-notes"),
    control_stores("compare"),
)


def layout(**_query: str) -> html.Div:
    """The page, which is the same for every link until its callbacks fill it."""
    return LAYOUT
