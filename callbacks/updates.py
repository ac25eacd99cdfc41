"""The callbacks: a link comes in, and whatever differs on its page goes out.

A page is a set of panels, each a function of `Results`. The browser sends a hash of what it shows,
so nothing is sent twice and no panel has to declare what it depends on. Slow panels travel in a
lane of their own and never hold up a control.
"""

import hashlib
import logging
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, html
from dash.exceptions import PreventUpdate

from callbacks import sidebar
from callbacks.datasets import Datasets
from callbacks.results import Results
from layouts.frame import LANES, NAVIGATION
from layouts.view import OF_THE_DATASET
from vsir_core.errors import InputError
from vsir_core.figures.chart import Chart, encode

Panel = Callable[[Results], Any]
PAGES = {
    name: (import_module(f"layouts.{name}"), import_module(f"callbacks.{name}")) for name in (*NAVIGATION, "present")
}
_log = logging.getLogger("vsir")


def panels(page: str, lane: str) -> dict[str, Panel]:
    found: dict[str, Panel] = getattr(PAGES[page][1], "PANELS" if lane == "quick" else "SLOW_PANELS", {})
    return found


def _props(panel: Panel, results: Results) -> dict[str, Any]:
    """A panel gives a chart, properties or children. Its trouble is shown in its place."""
    try:
        content = panel(results)
    except Exception as error:
        if not isinstance(error, InputError):
            _log.exception("A panel failed")
        reason = (
            str(error) if isinstance(error, InputError) else "This could not be computed. The server's log says why."
        )
        content = Chart.message(reason) if panel.__annotations__.get("return") is Chart else reason
    if isinstance(content, Chart):
        return {"figure": content.figure()}
    return content if isinstance(content, dict) else {"children": content}


def _checked(request: Any) -> dict[str, Any]:
    kinds = {"page": str, "search": str, "mounted": str, "shown": dict, "narrow": bool}
    if not isinstance(request, dict) or not all(isinstance(request.get(name), kind) for name, kind in kinds.items()):
        raise PreventUpdate
    return request


def reply(datasets: Datasets, lane: str, request: Any) -> dict[str, Any]:
    request = _checked(request)
    results = Results(datasets, request["search"], request["narrow"])
    if (page := request["page"] or "overview") not in PAGES:
        page = "overview"
        results.notices.append("There is no such page, so the overview is shown.")
    if results.opened.dataset is None and page != "data":
        page = "data"
        results.notices.append("This file needs a choice from you before it can be used.")
    props = {name: _props(panel, results) for name, panel in panels(page, lane).items()}
    answer: dict[str, Any] = {"page": page}
    shown = request["shown"]
    if lane == "quick":
        props |= sidebar.props(results)
        props["notices"] = {"children": [html.P(text) for text in results.notices]}
        answer |= {
            "values": results.view.values() | {"data": results.opened.id},
            "data": "" if results.gone else results.asked_for,
            "gone": results.gone,
            "reads": results.method.options,
            "slow": bool(panels(page, "slow")),
            "ofDataset": OF_THE_DATASET,
        }
        if request["mounted"] != page:
            answer["layout"] = encode(PAGES[page][0].layout())
            shown = {name: digest for name, digest in shown.items() if name not in panels(page, lane)}
    encoded = {name: encode(content) for name, content in props.items()}
    digests = {name: hashlib.blake2b(text.encode(), digest_size=8).hexdigest() for name, text in encoded.items()}
    return answer | {
        "shown": digests,
        "props": {name: encoded[name] for name in props if shown.get(name) != digests[name]},
    }


def register(app: Dash, datasets: Datasets) -> None:
    for lane in LANES:
        request, answer = f"{lane}-request", f"{lane}-reply"
        app.callback(Output(answer, "data"), Input(request, "data"), prevent_initial_call=True)(
            partial(reply, datasets, lane)
        )
    app.clientside_callback(ClientsideFunction("vsir", "regions"), Input("region-list", "value"))
