"""The Signals page: which diseases and places are above what is usual?"""

from dash import dcc, html

from layouts.controls import dropdown_field, text_field
from layouts.parts import aria, card, chart, download_buttons, headline, page, part

MAX_RULE_LETTERS = 1000
_FALSE_ALARM_CHOICES = {rate: f"1 in {1 / rate:,.0f}" for rate in (0.05, 0.025, 0.01, 0.005, 0.001, 0.0001)}


def rule_controls() -> html.Div:
    """The sidebar's controls for alerts, which the stylesheet shows on this page alone."""
    controls = [
        dropdown_field(
            "side-false_alarms",
            "False alarms",
            _FALSE_ALARM_CHOICES,
            hint="How often a usual period of one series may raise an alert.",
        ),
        text_field(
            "side-exclude",
            "Left out of the baseline",
            max_length=MAX_RULE_LETTERS,
            hint="Such as 2020-03-01:2022-06-30. Put ; between several.",
        ),
        text_field(
            "side-fixed",
            "Fixed thresholds",
            max_length=MAX_RULE_LETTERS,
            hint="Such as measles=1; cholera=1. That many cases always raise an alert.",
        ),
    ]
    return html.Div(controls, id="alert-rules", className="controls")


_RANKED = card(
    "Signals, the most important first",
    html.Div(id="signals-table", className="table"),
    html.P(id="signals-left-out", className="hint"),
)

_CHOSEN = chart(
    "signal-chart",
    "The chosen signal",
    above=html.P(id="signal-sentence", **aria(live="polite")),
    below=[html.Div(id="signal-carriers"), html.Div(id="signal-links", className="row")],
)

_METHOD = card(
    "How every series was checked",
    html.P(id="signals-rules"),
    html.Div(id="signals-notes"),
    html.Div(id="signals-suggestions", className="row"),
    wide=True,
    tools=download_buttons("alerts", "every series and its threshold", ["csv"]),
)

LAYOUT = page(
    "signals",
    part(
        "signals",
        html.P(id="signals-subject", className="subject"),
        headline("signals-headline"),
        html.P(id="signals-lead", className="lead"),
        html.Div([_RANKED, _CHOSEN], id="signals-found", className="signals", hidden=True),
        _METHOD,
    ),
    dcc.Store(id="signals-listed"),  # a checksum of the table that the browser has
    dcc.Store(id="signal-search"),  # the link's query for the chosen signal's disease, which hand-outs follow
)


def layout(**_query: str) -> html.Div:
    """The page, which is the same for every link until its callbacks fill it."""
    return LAYOUT
