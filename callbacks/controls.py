"""Keeping a group of controls and the link in step, in both directions.

A changed control changes the link, in the browser. The server then checks the link, and says what each
control should show: after Back, for a preset, or where one setting changes another's range.
"""

import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update

from callbacks.browser import run_in_browser
from callbacks.captions import caption_props
from callbacks.link_results import results_for
from callbacks.tabs import open_tabs_on_click, tab_names, tab_props
from callbacks.view import View
from layouts.controls import dropdown_options
from layouts.overview import MONTHLY_SPAN_CHOICES
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.units import Unit
from vsir_core.serving.services import Services

# The properties that components should take, by component id.
Props = dict[str, dict[str, Any]]

_CONTROL_TYPES = (dcc.Dropdown, dcc.Slider, dcc.DatePickerSingle, dcc.Input)
_REGION_PARAMETERS = ("region", "focus", "versus", "reference")


def as_text(value: object) -> str:
    """A parameter's value as a dropdown's option has it: 0.5 is "0.5", 1.0 is "1" and None is ""."""
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:g}"
    return str(value)


def controls_in(layout: html.Div | html.Aside) -> dict[str, Any]:
    """The controls in a layout that stand for link parameters, by their id."""
    controls = {}
    for component_id in layout:
        component = layout[component_id]
        # The form for a new event reaches the link only when its button is pressed.
        if isinstance(component, _CONTROL_TYPES) and not component_id.startswith("event-"):
            controls[component_id] = component
    return controls


def _parameter_of(control_id: str) -> str:
    return control_id.split("-")[1]


def dropdown_props(options: list[Any], value: str) -> dict[str, Any]:
    """A dropdown's options and value. A link may hold a value that is not on offer, which is then added."""
    if any(option["value"] == value for option in options):
        return {"options": options, "value": value}
    return {"options": [*options, *dropdown_options({value: value})], "value": value}


def _date_picker_props(control_id: str, value: date | list[date] | None, view: View) -> dict[str, Any]:
    if isinstance(value, list):
        # A parameter with several dates has a picker for each, whose id ends in its index.
        index = int(control_id.rpartition("-")[2])
        day = value[index] if index < len(value) else None
    else:
        day = value
    return {
        "date": day,
        "min_date_allowed": view.whole.start,
        "max_date_allowed": view.as_of,
        "initial_visible_month": day or view.as_of,
    }


def control_props(controls: dict[str, Any], view: View) -> Props:
    """The properties that each control takes from the link."""
    values = view.control_values()
    props: Props = {}
    for control_id, control in controls.items():
        parameter = _parameter_of(control_id)
        value = values[parameter]
        if isinstance(control, dcc.DatePickerSingle):
            props[control_id] = _date_picker_props(control_id, value, view)
        elif isinstance(control, dcc.Slider | dcc.Input) or parameter in _REGION_PARAMETERS:
            props[control_id] = {"value": value}
        elif parameter == "span" and view.whole.subject.unit is Unit.MONTH:
            props[control_id] = dropdown_props(dropdown_options(MONTHLY_SPAN_CHOICES), as_text(value))
        else:
            props[control_id] = dropdown_props(control.options, as_text(value))
    return props


def _searchable_options(names: Iterable[str], dataset: Dataset) -> list[dict[str, str]]:
    """A region is also found by its other names, such as 湖南 for Hunan."""
    aliases_of = defaultdict(list)
    for alias, region in dataset.aliases.items():
        aliases_of[region].append(alias)

    options = []
    for name in names:
        search_words = " ".join([name, *aliases_of[name]])
        options.append({"label": name, "value": name, "search": search_words})
    return options


def with_region_options(props: Props, group: str, dataset: Dataset, listed_checksum: str | None) -> Props:
    """`props` with the options of the group's region dropdowns, unless the browser has them already.

    `listed_checksum` is the data of the store GROUP-listed, and stands for the regions that were last sent.
    """
    regions_as_text = repr((dataset.regions, dataset.groups, dataset.aliases))
    checksum = str(zlib.crc32(regions_as_text.encode()))
    if checksum == listed_checksum:
        return props

    regions = sorted(dataset.regions, key=str.casefold)
    updated = dict(props)
    for control_id in props:
        if not control_id.startswith(f"{group}-"):
            continue
        parameter = _parameter_of(control_id)
        if parameter not in _REGION_PARAMETERS:
            continue
        # Only the sidebar's selection can hold groups of regions.
        names = [*dataset.groups, *regions] if parameter == "region" else regions
        # Options and value are sent together, or Dash would clear a value that the earlier options lack.
        updated[control_id] = props[control_id] | {"options": _searchable_options(names, dataset)}
    updated[f"{group}-listed"] = {"data": checksum}
    return updated


def tie_to_link(app: Dash, group: str, controls: dict[str, Any]) -> None:
    """Add the browser's half: the controls change the link, and show what the store GROUP-shown says."""
    values = []
    for control_id, control in controls.items():
        value_property = "date" if isinstance(control, dcc.DatePickerSingle) else "value"
        values.append(Input(control_id, value_property))
    run_in_browser(app, "controls.changed", *values, State(f"{group}-shown", "data"))
    run_in_browser(app, "controls.show", Input(f"{group}-shown", "data"))


def keep_in_step(
    app: Dash,
    services: Services,
    page: str,
    layout: html.Div,
    adjust: Callable[[View, Props], None] | None = None,
) -> None:
    """Tie a page's controls, tabs and captions to the link. `adjust` may change or add to their properties."""
    controls = controls_in(layout)
    tie_to_link(app, page, controls)

    component_ids = list(layout)
    tabs = []
    if f"{page}-tab" in component_ids:
        tabs = tab_names(layout[f"{page}-tab"])
        open_tabs_on_click(app, page, tabs)

    @app.callback(Output(f"{page}-shown", "data"), Input("view", "data"), State(f"{page}-listed", "data"))
    def show_controls(view_data: Any, listed_checksum: str | None) -> Any:
        results = results_for(services, view_data)
        if results is None:
            return no_update
        view = results.view
        props = control_props(controls, view) | tab_props(page, tabs, view)
        props |= caption_props(view.whole.subject, component_ids)
        if f"{page}-focus-field" in component_ids:
            props[f"{page}-focus-field"] = {"hidden": len(view.whole.regions) == 1}
        if adjust:
            adjust(view, props)
        props = with_region_options(props, page, view.whole, listed_checksum)
        return {"search": view_data["search"], "props": props}


def open_region_on_click(app: Dash, chart_id: str) -> None:
    """Make a click on a chart open the region that the point's `customdata` names: its parts, or else its own page."""
    run_in_browser(app, "places.clicked", Input(chart_id, "clickData"))
