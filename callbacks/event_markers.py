"""Adding and removing the events that are marked on the time charts. They live in the link."""

from typing import Any

from dash import ALL, Dash, Input, Output, State, html

from callbacks.browser import navigation_output
from callbacks.parameters import query_of
from callbacks.uploads.owners import changed_control
from callbacks.view import View
from layouts.parts import aria, button
from vsir_core.errors import InputError
from vsir_core.reports.remarks import MAX_EVENTS, parse_event
from vsir_core.reports.words.formatting import day_name


def event_list_items(view: View) -> list[html.Li]:
    """The link's events as the sidebar lists them, each with a button that removes it."""
    items = []
    for index, (day, label) in enumerate(view.events):
        remove_button = button("×", {"event": index}, **aria(label=f"Remove {label}"))
        items.append(html.Li([html.Span(f"{day_name(day)}: {label}"), remove_button]))
    return items


def register(app: Dash) -> None:
    """Add the callbacks that put an event in the link and take one out."""

    @app.callback(
        navigation_output(),
        Output("event-label", "value"),
        Input("add-event", "n_clicks"),
        State("event-day", "date"),
        State("event-label", "value"),
        State("view", "data"),
        prevent_initial_call=True,
    )
    def add_event(_clicks: int, day: str | None, label: str | None, view_data: Any) -> Any:
        events = query_of(view_data).get("event", [])
        if not day or not label or not label.strip() or len(events) >= MAX_EVENTS:
            raise InputError(f"Give the event a day and a name. Up to {MAX_EVENTS} can be marked.")
        event = f"{day}:{label}"
        parse_event(event)  # raises if the day or the label will not do
        return {"changes": {"event": [*events, event]}}, ""

    @app.callback(
        navigation_output(),
        Input({"event": ALL}, "n_clicks"),
        State("view", "data"),
        prevent_initial_call=True,
    )
    def remove_event(_clicks: list[int | None], view_data: Any) -> Any:
        removed_index = changed_control().id["event"]
        # The sidebar lists a repeated event once.
        distinct_events = dict.fromkeys(query_of(view_data).get("event", []))
        remaining = [event for index, event in enumerate(distinct_events) if index != removed_index]
        return {"changes": {"event": remaining}}
