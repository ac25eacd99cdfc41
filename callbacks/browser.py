"""How callbacks reach the scripts in assets/."""

from secrets import token_hex
from typing import Any
from urllib.parse import urlencode

from dash import ClientsideFunction, Dash, Input, Output, State


def run_in_browser(app: Dash, function: str, *dependencies: Input | Output | State, on_load: bool = False) -> None:
    """Add a clientside callback. `function` is NAMESPACE.NAME, as one of the scripts offers it."""
    namespace, name = function.split(".")
    app.clientside_callback(ClientsideFunction(namespace, name), *dependencies, prevent_initial_call=not on_load)


def navigation_output() -> Output:
    """The output by which a callback changes the link.

    Its value is the argument of `vsir.go` in assets/address.js, such as
    `{"changes": {"focus": "Hubei"}, "page": "region"}`.
    """
    return Output("go", "data", allow_duplicate=True)


def navigation_to(query: dict[str, list[str]]) -> dict[str, Any]:
    """The value for `navigation_output` that gives the link exactly these parameters."""
    return {"search": urlencode(query, doseq=True)}


def redraw_output() -> Output:
    """The output by which a callback that edited an upload has the page drawn again. Give it a `redraw_token`."""
    return Output("edited", "data", allow_duplicate=True)


def redraw_token() -> str:
    """A random value for `redraw_output`, which has to change to take effect."""
    return token_hex(4)
