"""Which of a page's tabs is open. The link's parameter `tab` says so."""

from typing import Any

from dash import Dash, Input, ctx, no_update

from callbacks.applicability import ApplicabilityRule, applies_always, needs_active_cases, needs_duration, needs_r
from callbacks.browser import navigation_output
from callbacks.view import View

# A tab is offered only for data that its rule lets pass. A link may still open it, and it then says why it is empty.
_RULE_OF_TAB: dict[str, ApplicabilityRule] = {
    **dict.fromkeys(("intervals", "days", "panels", "difference", "rates", "settings", "methods"), needs_r),
    **dict.fromkeys(("decline", "esir"), needs_duration("a scenario")),
    "active": needs_active_cases,
}


def tab_names(tab_bar: Any) -> list[str]:
    """The names of the tabs in a bar that `layouts.controls.tabs` made."""
    return [button.value for button in tab_bar.children]


def _tabs_on_offer(view: View, names: list[str]) -> list[str]:
    return [name for name in names if name == view.options["tab"] or not _RULE_OF_TAB.get(name, applies_always)(view)]


def open_tab_name(view: View, names: list[str]) -> str:
    """The tab that the link names, or else the first that suits the data. It is "" if none does."""
    if view.options["tab"] in names:
        return str(view.options["tab"])
    return next(iter(_tabs_on_offer(view, names)), "")


def tab_props(page: str, names: list[str], view: View) -> dict[str, dict[str, Any]]:
    """The properties, by component id, that mark the open tab and hide the other panels and the idle tabs."""
    if not names:
        return {}
    on_offer = _tabs_on_offer(view, names)
    open_tab = open_tab_name(view, names)
    props: dict[str, dict[str, Any]] = {f"{page}-tab": {"hidden": not on_offer}}
    for name in names:
        is_open = name == open_tab
        props[f"{page}-{name}-tab"] = {"aria-selected": "true" if is_open else "false", "hidden": name not in on_offer}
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
