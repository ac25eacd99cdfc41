"""Adding and removing the events that are marked on the time charts. They live in the link."""

from typing import Any

from dash import ALL, Dash, Input, Output, State, html

from callbacks.link_results import search_of
from callbacks.uploads.owners import used
from callbacks.view import View, parse_query
from layouts.parts import aria, button
from vsir_core.errors import InputError
from vsir_core.reports.remarks import MOST_EVENTS, as_event
from vsir_core.reports.words.phrases import day_name
from vsir_core.serving.services import Services


def listed_events(view: View) -> list[html.Li]:
    return [
        html.Li(
            [html.Span(f"{day_name(day)}: {label}"), button("×", {"event": place}, **aria(label=f"Remove {label}"))]
        )
        for place, (day, label) in enumerate(view.events)
    ]


def register(app: Dash, _: Services) -> None:
    go = Output("go", "data", allow_duplicate=True)

    @app.callback(
        go,
        Output("event-label", "value"),
        Input("add-event", "n_clicks"),
        State("event-day", "date"),
        State("event-label", "value"),
        State("view", "data"),
        prevent_initial_call=True,
    )
    def add(_clicks: int, day: str | None, label: str | None, view: Any) -> Any:
        events = parse_query(search_of(view)).get("event", [])
        if not day or not (label or "").strip() or len(events) >= MOST_EVENTS:
            raise InputError(f"Give the event a day and a name. Up to {MOST_EVENTS} can be marked.")
        as_event(event := f"{day}:{label}")
        return {"changes": {"event": [*events, event]}}, ""

    @app.callback(go, Input({"event": ALL}, "n_clicks"), State("view", "data"), prevent_initial_call=True)
    def remove(_clicks: list[int | None], view: Any) -> Any:
        events, place = dict.fromkeys(parse_query(search_of(view)).get("event", [])), used()[0]["event"]
        return {"changes": {"event": [event for number, event in enumerate(events) if number != place]}}
