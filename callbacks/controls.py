"""Keeping a group of controls and the link in step, in both directions.

A changed control changes the link, in the browser. The server then checks the link, and says what each
control should show: after Back, for a preset, or where one setting changes another's range.
"""

import zlib
from collections import defaultdict
from collections.abc import Callable
from datetime import date
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html, no_update

from callbacks.link_results import results_for
from callbacks.view import View
from layouts.controls import options
from vsir_core.datasets.dataset import Dataset
from vsir_core.serving.services import Services

Props = dict[str, dict[str, Any]]
Control = dcc.Dropdown | dcc.Slider | dcc.DatePickerSingle | dcc.Input
_OF_REGIONS = ("region", "focus", "versus", "reference")


def as_text(value: object) -> str:
    """As a list's option has it."""
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def controls_in(layout: html.Div | html.Aside) -> dict[str, Any]:
    return {
        name: layout[name] for name in layout if isinstance(layout[name], Control) and not name.startswith("event-")
    }


def _parameter(name: str) -> str:
    return name.split("-")[1]


def with_region_lists(props: Props, group: str, dataset: Dataset, listed: str | None) -> Props:
    """The lists are sent only when the dataset's regions change, and with their values, or Dash would clear those."""
    key = zlib.crc32(repr((dataset.regions, dataset.groups, dataset.aliases)).encode())
    if str(key) == listed:
        return props
    other_names = defaultdict(list)
    for alias, region in dataset.aliases.items():
        other_names[region].append(alias)
    lists = {}
    for name in (name for name in props if name.startswith(f"{group}-") and _parameter(name) in _OF_REGIONS):
        groups = dataset.groups if _parameter(name) == "region" else ()
        regions = (*groups, *sorted(dataset.regions, key=str.casefold))
        offered = [{"label": one, "value": one, "search": " ".join([one, *other_names[one]])} for one in regions]
        lists[name] = props[name] | {"options": offered}
    return props | lists | {f"{group}-listed": {"data": str(key)}}


def tab_names(chooser: Any) -> list[str]:
    return [tab.value for tab in chooser.children]


def open_tab(view: View, names: list[str]) -> str:
    """A link may name a tab of another page."""
    return str(view.options["tab"] if view.options["tab"] in names else names[0])


def _tabs_shown(page: str, names: list[str], view: View) -> Props:
    props: Props = {}
    for name in names:
        is_open = name == open_tab(view, names)
        props[f"{page}-{name}-tab"] = {"aria-selected": str(is_open).lower()}
        props[f"{page}-{name}-panel"] = {"hidden": not is_open}
    return props


def _open_tabs_on_click(app: Dash, page: str, names: list[str]) -> None:
    buttons = {f"{page}-{name}-tab": name for name in names}

    @app.callback(
        Output("go", "data", allow_duplicate=True),
        *(Input(one, "n_clicks") for one in buttons),
        prevent_initial_call=True,
    )
    def open_clicked(*clicks: int | None) -> Any:
        return {"changes": {"tab": buttons[str(ctx.triggered_id)]}} if any(clicks) else no_update


def shown_by(controls: dict[str, Any], view: View) -> Props:
    """The properties that each control takes from the link."""
    values, props = view.values(), {}
    for name, control in controls.items():
        value = values[_parameter(name)]
        if isinstance(control, dcc.DatePickerSingle):
            if isinstance(value, list):
                value = dict(enumerate(value)).get(int(name.rpartition("-")[2]))
            props[name] = _picker(value, view.whole.start, view.as_of)
        elif isinstance(control, dcc.Slider | dcc.Input) or _parameter(name) in _OF_REGIONS:
            props[name] = {"value": value}
        else:
            props[name] = choice(control.options, as_text(value))
    return props


def choice(offered: list[Any], value: str) -> dict[str, Any]:
    """A link may hold a value that the list does not offer."""
    known = value in (option["value"] for option in offered)
    return {"options": offered if known else [*offered, *options({value: value})], "value": value}


def _picker(day: date | None, first: date, last: date) -> dict[str, Any]:
    return {"date": day, "min_date_allowed": first, "max_date_allowed": last, "initial_visible_month": day or last}


def tie_to_link(app: Dash, group: str, controls: dict[str, Any]) -> None:
    changes = [
        Input(name, "date" if isinstance(one, dcc.DatePickerSingle) else "value") for name, one in controls.items()
    ]
    app.clientside_callback(
        ClientsideFunction("link", "changed"), *changes, State(f"{group}-shown", "data"), prevent_initial_call=True
    )
    app.clientside_callback(
        ClientsideFunction("link", "show"), Input(f"{group}-shown", "data"), prevent_initial_call=True
    )


def keep_in_step(
    app: Dash, services: Services, group: str, layout: html.Div, adjust: Callable[[View, Props], None] | None = None
) -> None:
    """For a page's controls. `adjust` may change or add properties."""
    controls = controls_in(layout)
    tie_to_link(app, group, controls)
    tabs = tab_names(layout[f"{group}-tab"]) if f"{group}-tab" in list(layout) else []
    if tabs:
        _open_tabs_on_click(app, group, tabs)

    @app.callback(Output(f"{group}-shown", "data"), Input("view", "data"), State(f"{group}-listed", "data"))
    def show_controls(view: Any, listed: str | None) -> Any:
        if not (results := results_for(services, view)):
            return no_update
        props = shown_by(controls, results.view) | _tabs_shown(group, tabs, results.view)
        if adjust:
            adjust(results.view, props)
        return {"search": view["search"], "props": with_region_lists(props, group, results.view.whole, listed)}


def open_region_on_click(app: Dash, chart: str) -> None:
    @app.callback(Output("go", "data", allow_duplicate=True), Input(chart, "clickData"), prevent_initial_call=True)
    def open_region(click: Any) -> Any:
        region = click and click["points"][0].get("customdata")
        return {"changes": {"focus": region}, "page": "region"} if isinstance(region, str) else no_update
