"""Controls that stand for link parameters.

An id is GROUP-PARAMETER, with a further part where a parameter has several controls. The group is "side" or
a page's name. `callbacks.controls` ties each group to the link.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Final

from dash import dcc, html
from dash.development.base_component import Component

from layouts.parts import aria, button

# The label of every page's tabs, by their value in the link.
TABS = {
    "weeks": "Week by week",
    "season": "The season",
    "decline": "If the decline continues",
    "esir": "eSIR",
    "record": "Track record",
    "table": "Every region",
    "active": "Active cases",
    "map": "Where",
    "intervals": "R with its interval",
    "side": "Side by side",
    "groups": "In whom",
    "days": "R day by day",
    "panels": "R and γ by region",
    "difference": "Is the difference real?",
    "rates": "The rates β and γ",
    "settings": "Do the settings matter?",
    "methods": "Every method",
}
DROPDOWN_HEIGHT_PX = 360
_MONDAY: Final = 1


def dropdown_options(labels: Mapping[Any, str]) -> list[Any]:
    """A dropdown's options, from the label of each value. The values become text, as they are in a link."""
    return [{"label": label, "value": str(value)} for value, label in labels.items()]


def control_stores(group: str) -> html.Div:
    """The stores for what a group's controls should show, and for which regions their dropdowns list."""
    return html.Div([dcc.Store(id=f"{group}-shown"), dcc.Store(id=f"{group}-listed")], hidden=True)


def field(
    control_id: str, label: str, *controls: Component, hint: str = "", css_class: str = "field", hidden: bool = False
) -> html.Div:
    """Controls under a label. Dash's controls take no label of their own, so the group around them carries it."""
    contents = [html.Span(label, className="field-label"), *controls]
    if hint:
        contents.append(html.P(hint, className="hint"))
    return html.Div(
        contents, id=f"{control_id}-field", className=css_class, hidden=hidden, role="group", **aria(label=label)
    )


def dropdown_field(
    control_id: str, label: str, choices: Mapping[Any, str], hint: str = "", hidden: bool = False
) -> html.Div:
    """A dropdown of a few `choices`, given as the label of each value."""
    dropdown = dcc.Dropdown(
        dropdown_options(choices),
        id=control_id,
        clearable=False,
        searchable=False,
        maxHeight=DROPDOWN_HEIGHT_PX,
    )
    return field(control_id, label, dropdown, hint=hint, hidden=hidden)


def region_field(control_id: str, label: str) -> html.Div:
    """A dropdown that a callback fills with the dataset's regions."""
    dropdown = dcc.Dropdown([], id=control_id, clearable=False, searchable=True, maxHeight=DROPDOWN_HEIGHT_PX)
    return field(control_id, label, dropdown)


def date_picker(control_id: str, placeholder: str, clearable: bool = True) -> dcc.DatePickerSingle:
    """A date picker without a label."""
    return dcc.DatePickerSingle(
        id=control_id,
        placeholder=placeholder,
        clearable=clearable,
        display_format="D MMM YYYY",
        first_day_of_week=_MONDAY,
    )


def date_field(control_id: str, label: str, placeholder: str = "None", hint: str = "") -> html.Div:
    """A date picker under a label. The placeholder says what leaving it empty means."""
    return field(control_id, label, date_picker(control_id, placeholder), hint=hint)


def slider(control_id: str, low: float, high: float, step: float, marks: Any = None) -> dcc.Slider:
    """A slider without a label, which reports its value while it is being dragged."""
    return dcc.Slider(low, high, step, marks=marks, id=control_id, updatemode="drag", allow_direct_input=False)


def slider_field(
    control_id: str,
    label: str,
    *,
    hint: str,
    low: float,
    high: float,
    step: float,
    marks: Mapping[float, str],
) -> html.Div:
    """A slider under a label, with its value written out beside the label."""
    value_text = html.Output(id=f"{control_id}-says")
    control = slider(control_id, low, high, step, dict(marks))
    return field(control_id, label, value_text, control, hint=hint, css_class="field slider")


def slider_marks(*values: float) -> dict[float, str]:
    """Marks at these values of a slider, each labelled with its number."""
    marks: dict[float, str] = {}
    for value in values:
        # Dash finds no mark under the key 7.0, so whole numbers become integers.
        position = int(value) if value % 1 == 0 else value
        marks[position] = f"{value:g}"
    return marks


def text_field(control_id: str, label: str, *, example: str = "", max_length: int, hint: str = "") -> html.Div:
    """A text box under a label, which reports its text on Enter or when it is left."""
    return html.Div(
        [
            html.Label(label, htmlFor=control_id, className="field-label"),
            dcc.Input(id=control_id, type="text", placeholder=example, maxLength=max_length, debounce=True),
            html.P(hint, className="hint") if hint else None,
        ],
        id=f"{control_id}-field",
        className="field",
    )


def tabs(page: str, contents: Mapping[str, Sequence[Component]]) -> list[html.Div]:
    """A bar of tabs, whose id is PAGE-tab, followed by a panel for each.

    `contents` holds what is in each tab, by its name in `TABS`. The link's parameter `tab` says which is open,
    and by default the first is.
    """
    buttons = []
    panels = []
    for name, children in contents.items():
        buttons.append(button(TABS[name], f"{page}-{name}-tab", role="tab", value=name))
        panels.append(html.Div(list(children), id=f"{page}-{name}-panel", className="part", hidden=True))
    tab_bar = html.Div(buttons, id=f"{page}-tab", className="tabs", role="tablist", **aria(label="Details"))
    return [tab_bar, *panels]
