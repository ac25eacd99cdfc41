"""The title bar and the buttons that change the link. Those that need the browser are in assets/."""

from typing import Any
from urllib.parse import urlencode

from dash import ClientsideFunction, Dash, Input, Output, State, ctx

from callbacks.link_results import search_of
from callbacks.view import PAPER, parse_query
from layouts.frame import NAVIGATION
from vsir_core.serving.services import Services


def in_browser(app: Dash, function: str, *dependencies: Input | Output | State, at_start: bool = False) -> None:
    """A clientside callback, by its namespace and name."""
    app.clientside_callback(ClientsideFunction(*function.split(".")), *dependencies, prevent_initial_call=not at_start)


def register(app: Dash, _: Services) -> None:
    in_browser(
        app,
        "link.view",
        Output("view", "data"),
        Output("live", "data"),
        Input("url", "search"),
        Input("edited", "data"),
        State("live", "data"),
        at_start=True,
    )
    links = [Output(f"to-{name}", "href") for name in NAVIGATION]
    in_browser(
        app,
        "link.carry",
        *links,
        Input("url", "search"),
        *(State(f"to-{name}", "href") for name in NAVIGATION),
        at_start=True,
    )
    in_browser(app, "link.follow", Input("go", "data"))
    in_browser(app, "link.copy", Input("copy-link", "n_clicks"))
    in_browser(app, "link.skip", Input("skip", "n_clicks"))
    in_browser(app, "present.start", Input("present", "n_clicks"))

    @app.callback([Output(f"at-{name}", "aria-current") for name in NAVIGATION], Input("url", "pathname"))
    def mark_page(path: str | None) -> list[str]:
        page = (path and app.strip_relative_path(path)) or "overview"
        return ["page" if name == page else "false" for name in NAVIGATION]

    @app.callback(Output("fold", "aria-expanded"), Input("fold", "n_clicks"), prevent_initial_call=True)
    def fold(clicks: int) -> str:
        return "true" if clicks % 2 else "false"

    @app.callback(
        Output("go", "data"),
        Input("as-in-the-paper", "n_clicks"),
        Input("reset", "n_clicks"),
        Input("log-scale", "n_clicks"),
        State("view", "data"),
        prevent_initial_call=True,
    )
    def press(_paper: int, _reset: int, _log: int, view: Any) -> dict[str, Any]:
        query = parse_query(search_of(view))
        if ctx.triggered_id == "log-scale":
            return {"changes": {"scale": None if query.get("scale") == ["log"] else "log"}}
        same_data = urlencode({"data": query.get("data", [])}, doseq=True)
        return {"search": PAPER if ctx.triggered_id == "as-in-the-paper" else same_data}
