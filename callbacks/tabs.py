"""Which of a page's tabs is open. The link's parameter `tab` says so."""

from typing import Any

from dash import Dash, Input, ctx, no_update

from callbacks.applicability import needs_r
from callbacks.browser import navigation_output
from callbacks.view import View


def tab_names(tab_bar: Any) -> list[str]:
    """The names of the tabs in a bar that `layouts.controls.tabs` made."""
    return [button.value for button in tab_bar.children]


def open_tab_name(view: View, names: list[str]) -> str:
    """The tab that the link names, or the first if it names none or one of another page.

    Data without R opens on the map, where the page has one among its tabs.
    """
    if view.options["tab"] in names:
        return str(view.options["tab"])
    if "map" in names and needs_r(view):
        return "map"
    return names[0]


def tab_props(page: str, names: list[str], view: View) -> dict[str, dict[str, Any]]:
    """The properties, by component id, that mark the open tab and hide the panels of the others."""
    props: dict[str, dict[str, Any]] = {}
    for name in names:
        is_open = name == open_tab_name(view, names)
        props[f"{page}-{name}-tab"] = {"aria-selected": "true" if is_open else "false"}
        props[f"{page}-{name}-panel"] = {"hidden": not is_open}
    return props


def open_tabs_on_click(app: Dash, page: str, names: list[str]) -> None:
    """Make a click on one of the page's tabs put its name in the link."""
    tab_of_button = {f"{page}-{name}-tab": name for name in names}
    clicks = [Input(button_id, "n_clicks") for button_id in tab_of_button]

    @app.callback(navigation_output(), *clicks, prevent_initial_call=True)
    def open_clicked_tab(*click_counts: int | None) -> Any:
        if not any(click_counts):
            return no_update
        return {"changes": {"tab": tab_of_button[str(ctx.triggered_id)]}}
