"""The title bar and the buttons that change the link. Those that need the browser are in assets/."""

from typing import Any
from urllib.parse import urlencode

from dash import Dash, Input, Output, State, ctx

from callbacks.browser import run_in_browser
from callbacks.parameters import PAPER_SEARCH, query_of
from layouts.frame import NAVIGATION


def page_name(app: Dash, path: str | None) -> str:
    """The page that an address's path names, or "" for the dashboard's bare address."""
    if not path:
        return ""
    return app.strip_relative_path(path) or ""


def _register_scripts(app: Dash) -> None:
    # Through these hooks assets/watch.js learns when a callback's request starts, and how it ends.
    app.renderer = "var renderer = new DashRenderer(vsir.rendererHooks);"
    run_in_browser(
        app,
        "link.view",
        Output("view", "data"),
        Output("live", "data"),
        Input("url", "search"),
        Input("edited", "data"),
        State("live", "data"),
        on_load=True,
    )
    new_links = [Output(f"to-{name}", "href") for name in NAVIGATION]
    current_links = [State(f"to-{name}", "href") for name in NAVIGATION]
    run_in_browser(app, "link.carry", *new_links, Input("url", "search"), *current_links, on_load=True)
    run_in_browser(app, "link.namePage", Input("url", "pathname"), on_load=True)
    run_in_browser(app, "controls.follow", Input("go", "data"))
    run_in_browser(app, "controls.toggleLogScale", Input("log-scale", "n_clicks"))
    run_in_browser(app, "link.copy", Input("copy-link", "n_clicks"))
    run_in_browser(app, "link.skip", Input("skip", "n_clicks"))
    run_in_browser(app, "present.start", Input("present", "n_clicks"))


def register(app: Dash) -> None:
    """Add the callbacks of the title bar, and of the sidebar's buttons."""
    _register_scripts(app)

    @app.callback([Output(f"at-{name}", "aria-current") for name in NAVIGATION], Input("url", "pathname"))
    def mark_current_page(path: str | None) -> list[str]:
        current = page_name(app, path) or "overview"
        return ["page" if page == current else "false" for page in NAVIGATION.values()]

    @app.callback(Output("fold", "aria-expanded"), Input("fold", "n_clicks"), prevent_initial_call=True)
    def toggle_sidebar(clicks: int) -> str:
        is_expanded = clicks % 2 == 1
        return "true" if is_expanded else "false"

    @app.callback(
        Output("go", "data"),
        Input("as-in-the-paper", "n_clicks"),
        Input("reset", "n_clicks"),
        State("view", "data"),
        prevent_initial_call=True,
    )
    def change_link(_paper_clicks: int, _reset_clicks: int, view_data: Any) -> dict[str, Any]:
        if ctx.triggered_id == "as-in-the-paper":
            return {"search": PAPER_SEARCH}
        query = query_of(view_data)
        # Reset keeps the dataset and nothing else.
        return {"search": urlencode({"data": query.get("data", [])}, doseq=True)}
