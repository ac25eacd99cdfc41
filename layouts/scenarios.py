"""The Scenarios page: what if contact, removal or travel were different?"""

from dash import html

from layouts.controls import control_stores, date_field, dropdown_field, region_field
from layouts.parts import card, chart, headline, page, part, row


def _contact_label(factor: float) -> str:
    direction = "less" if factor < 1 else "more"
    return f"{abs(factor - 1):.0%} {direction}"


_KIND_CHOICES = {
    "contact": "Contact changes",
    "response": "It follows another",
    "removal": "Cases close faster",
    "travel": "Travel from the reference stops",
}
# What the infection rate is multiplied by.
_CONTACT_FACTORS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.1, 1.25, 1.5, 2)
_CONTACT_CHOICES = {factor: _contact_label(factor) for factor in _CONTACT_FACTORS}
_RECOVERY_CHOICES = {
    "own": "Its own",
    "17.5": "At least 1/17.5 a day",
    "28": "At least 1/28 a day",
    "reference": "The reference's rates",
}
_FOLLOW_DAY_CHOICES = {day: f"Day {day}" for day in range(2, 31)}
_HORIZON_CHOICES = {days: f"{days} days" for days in (0, 14, 28, 56, 90)}
_THRESHOLD_CHOICES = {cases: f"{cases:,} local cases" for cases in (1, 10, 20, 50, 100, 200, 500, 1000)}

_CONTROLS = row(
    dropdown_field("scenarios-scenario", "What if", _KIND_CHOICES),
    dropdown_field("scenarios-factor", "Contact", _CONTACT_CHOICES),
    date_field("scenarios-change_date", "From", "The next day"),
    dropdown_field("scenarios-recovery", "Recovery rate", _RECOVERY_CHOICES),
    region_field("scenarios-reference", "Reference region"),
    dropdown_field("scenarios-follow_day", "Followed from", _FOLLOW_DAY_CHOICES),
    dropdown_field("scenarios-ahead", "Looking ahead", _HORIZON_CHOICES),
    dropdown_field("scenarios-threshold", "Transmission starts at", _THRESHOLD_CHOICES),
    dropdown_field("scenarios-project", "Draw", {"region": "One region", "sum": "The chosen regions, summed"}),
    region_field("scenarios-focus", "Region"),
)

_SCENARIO = part(
    "what-if",
    headline("scenario-headline"),
    html.P(id="scenario-lead", className="lead"),
    _CONTROLS,
    html.Div(id="scenario-notes"),
    chart("would-be-cases", "Cases: model scenario"),
    chart("would-be-deaths", "Deaths: model scenario"),
    card("Each chosen region on the last day: model scenario", html.Div(id="scenario-table"), wide=True),
    chart("would-be-active", "Active cases: model scenario"),
    chart("scenario-regions", "Cases by region: model scenario", scrolls=True),
    chart("aligned", "Outbreaks aligned", hint="Each region from the start of its community transmission.", wide=True),
)

LAYOUT = page("scenarios", _SCENARIO, control_stores("scenarios"))


def layout(**_query: str) -> html.Div:
    """The page, which is the same for every link until its callbacks fill it."""
    return LAYOUT
