"""The pieces that pages are made of."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import orjson
from dash import html


def data(**attributes: object) -> dict[str, Any]:
    """data-* attributes, by which assets/*.js knows what an element does."""
    return {f"data-{name}": str(value) for name, value in attributes.items()}


def aria(**attributes: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in attributes.items()}


def button(label: str, action: str, style: str = "", **attributes: object) -> html.Button:
    return html.Button(label, type="button", className=style, **data(action=action, **attributes))


def headline(panel: str) -> html.H1:
    return html.H1(id=panel, className="headline", **aria(live="polite"))


def card(
    title: str, *children: Any, hint: str = "", wide: bool = False, tools: Any = None, slow: bool = False
) -> html.Section:
    head = html.Div([html.H2(title), *([tools] if tools else [])], className="card-head")
    explained = [html.P(hint, className="hint")] if hint else []
    return html.Section([head, *explained, *children], className="card" + " wide" * wide + " slow" * slow)


def chart(
    panel: str,
    title: str,
    hint: str = "",
    *more: Any,
    wide: bool = False,
    lead: Any = None,
    tall: bool = False,
    slow: bool = False,
) -> html.Section:
    """A chart with its downloads. `lead` goes above it and `more` below; a `tall` one scrolls."""
    downloads = [
        html.Button(
            kind.upper(),
            type="button",
            **data(action="download", chart=panel, kind=kind),
            **aria(label=f"{kind.upper()} download of {title}"),
        )
        for kind in ("png", "svg", "csv")
    ]
    graph = html.Div(id=panel, className="chart")
    plot = html.Div(
        graph,
        className="plot tall" if tall else "plot",
        role="group",
        tabIndex=0 if tall else None,
        **aria(label=f"Chart: {title}"),
    )
    parts = [part for part in (lead, plot, *more) if part is not None]
    return card(title, *parts, hint=hint, wide=wide, slow=slow, tools=html.Div(downloads, className="downloads"))


def options(choices: Mapping[Any, str] | Iterable[str]) -> list[html.Option]:
    named = choices if isinstance(choices, Mapping) else {choice: choice for choice in choices}
    return [html.Option(label, value=str(value)) for value, label in named.items()]


def select(
    parameter: str, label: str, choices: Mapping[Any, str] | None = None, hint: str = "", **more: object
) -> html.Div:
    """A native list bound to a link parameter. Without `choices`, assets/controls.js lists the dataset's."""
    name = "-".join(map(str, ["select", parameter, *more.values()]))
    control = html.Select(None if choices is None else options(choices), id=name, **data(parameter=parameter, **more))
    return field(html.Label(label, htmlFor=name), control, hint)


def region_select(parameter: str, label: str) -> html.Div:
    return select(parameter, label, of="regions")


def slider_track(parameter: str, label: str, low: float, high: float, step: float) -> html.Div:
    return html.Div(**data(slider=parameter, label=label, min=low, max=high, step=step))


def slider(
    parameter: str, label: str, hint: str, low: float, high: float, step: float, marks: Mapping[float, str]
) -> html.Div:
    title = html.Div([html.Span(label), html.Output(**data(shows=parameter))], className="field-label")
    ticks = [html.Span(text, style={"left": f"{(value - low) / (high - low):.1%}"}) for value, text in marks.items()]
    return field(
        title, html.Div([slider_track(parameter, label, low, high, step), html.Div(ticks, className="marks")]), hint
    )


def field(label: Any, control: Any, hint: str = "") -> html.Div:
    return html.Div([label, control, *([html.P(hint, className="hint")] if hint else [])], className="field")


def row(*children: Any) -> html.Div:
    return html.Div(list(children), className="row")


def cards(*children: Any) -> html.Div:
    return html.Div(list(children), className="cards")


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], label: str) -> html.Div:
    """Drawn by assets/controls.js from its cells: as components, each cell would slow every update."""
    return html.Div(className="table", tabIndex=0, role="group", **aria(label=label), **_cells([headers, *rows]))


def _cells(rows: list[Sequence[str]]) -> dict[str, Any]:
    return data(cells=orjson.dumps([list(row) for row in rows]).decode())


def bullets(texts: Iterable[str], style: str = "notes") -> html.Ul | None:
    items = [html.Li(text) for text in texts if text]
    return html.Ul(items, className=style) if items else None
