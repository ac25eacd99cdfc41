"""What if?"""

from typing import Any

from dash import html

from layouts.parts import card, cards, chart, data, headline, region_select, row, select

KINDS = {"contact": "Contact changes", "response": "It follows another", "removal": "Cases close faster"}
FACTORS = {
    f: f"{abs(f - 1):.0%} {'less' if f < 1 else 'more'}"
    for f in (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.1, 1.25, 1.5, 2)
}
RECOVERIES = {
    "own": "Its own",
    "17.5": "At least 1/17.5 a day",
    "28": "At least 1/28 a day",
    "reference": "The reference's rates",
}


def _only_for(kinds: str, control: html.Div) -> html.Div:
    return html.Div(control, className="field", **data(scenario=kinds))


def layout() -> list[Any]:
    controls = row(
        select("scenario", "What if", KINDS),
        _only_for("contact", select("factor", "Contact", FACTORS)),
        _only_for("contact", select("change_date", "From", of="ahead", blank="The next day")),
        _only_for("removal", select("recovery", "Recovery rate", RECOVERIES)),
        region_select("reference", "Reference region"),
        _only_for("response", select("follow_day", "Followed from", {day: f"Day {day}" for day in range(2, 31)})),
        _only_for(
            "contact removal", select("ahead", "Looking ahead", {days: f"{days} days" for days in (0, 14, 28, 56, 90)})
        ),
        select(
            "threshold",
            "Transmission starts at",
            {cases: f"{cases:,} local cases" for cases in (1, 10, 20, 50, 100, 200, 500, 1000)},
        ),
        select("project", "Draw", {"region": "One region", "sum": "The chosen regions, summed"}),
        region_select("focus", "Region"),
    )
    return [
        headline("scenario-headline"),
        html.P(id="scenario-lead", className="lead"),
        controls,
        html.Div(id="scenario-notes"),
        cards(
            chart("would-be-cases", "Cases: model scenario"),
            chart("would-be-deaths", "Deaths: model scenario"),
            card("Each chosen region on the last day: model scenario", html.Div(id="scenario-table"), wide=True),
            chart("would-be-active", "Active cases: model scenario"),
            chart("scenario-regions", "Cases by region: model scenario", tall=True),
            chart(
                "aligned", "Outbreaks aligned", "Each region from the start of its community transmission.", wide=True
            ),
        ),
    ]
