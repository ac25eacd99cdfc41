"""The pieces that pages are made of."""

from collections.abc import Iterable, Sequence
from typing import Any

from dash import dcc, html
from dash_ag_grid import AgGrid

from vsir_core.reports.words.phrases import with_day_names

# Without the second setting a chart offers to post itself to a cloud service.
GRAPH_CONFIG: Any = {"displayModeBar": False, "showSendToCloud": False, "showTips": False}
_BLANK = {"layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}


def aria(**attributes: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in attributes.items()}


def button(label: str, name: Any, style: str = "", **more: Any) -> html.Button:
    return html.Button(label, id=name, type="button", className=f"button {style}", **more)


def headline(name: str) -> html.H1:
    return html.H1(id=name, className="headline", **aria(live="polite"))


def card(title: str, *children: Any, hint: str = "", wide: bool = False, tools: Any = None) -> html.Section:
    head = html.Div([html.H2(title), *([tools] if tools else [])], className="card-head")
    explained = [html.P(hint, className="hint")] if hint else []
    return html.Section([head, *explained, *children], className="card wide" if wide else "card")


def download_buttons(name: str, title: str, kinds: Iterable[str] = ("png", "svg", "csv")) -> html.Div:
    buttons = [
        button(
            kind.upper(),
            {"download": f"{name}.{kind}", "title": title},
            **aria(label=f"{kind.upper()} download of {title}"),
        )
        for kind in kinds
    ]
    return html.Div(buttons, className="downloads")


def graph(name: str) -> dcc.Graph:
    """As high as the stylesheet says, unless its callback sets its style."""
    return dcc.Graph(id=name, figure=_BLANK, config=GRAPH_CONFIG, responsive=True, style={"height": "var(--chart)"})


def chart(
    name: str,
    title: str,
    hint: str = "",
    *more: Any,
    wide: bool = False,
    lead: Any = None,
    tall: bool = False,
    headed: bool = False,
) -> html.Section:
    """A graph in a card, with its downloads. `lead` goes above it and `more` below; a `tall` one can scroll.

    A `headed` one keeps its top in view while it does, in a second graph whose id ends in -heading.
    """
    heading = [html.Div(graph(f"{name}-heading"), className="stays", **aria(hidden="true"))] if headed else []
    plot = html.Div(
        [*heading, graph(name)],
        className="plot tall" if tall else "plot",
        role="group",
        tabIndex=0 if tall else None,
        **aria(label=f"Chart: {title}"),
    )
    parts = [part for part in (lead, plot, *more) if part is not None]
    return card(title, *parts, hint=hint, wide=wide, tools=download_buttons(name, title))


def job_box(name: str) -> html.Div:
    """The progress of slow work, with its Cancel button, or else the reason why there is no result."""
    return html.Div(
        [
            html.Span(id=f"{name}-says", className="grow", role="status"),
            html.Progress(id=f"{name}-progress", **aria(label="Progress")),
            button("Cancel", f"{name}-cancel"),
            dcc.Interval(id=f"{name}-retry", disabled=True),
        ],
        id=f"{name}-job",
        className="job",
        hidden=True,
    )


def part(name: str, *children: Any) -> html.Div:
    """What one callback fills. It fades while its job box shows, since it is then out of date."""
    return html.Div([job_box(name), *children], className="part")


def row(*children: Any) -> html.Div:
    return html.Div(list(children), className="row")


def page(name: str, *children: Any) -> html.Div:
    return html.Div(list(children), className=f"page page-{name}")


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], label: str) -> html.Div:
    """For a few rows. Every cell is a component, so a long table goes in a `grid`."""
    head = html.Thead(html.Tr([html.Th(text) if text else html.Td() for text in headers]))
    body = html.Tbody([html.Tr([html.Td(text) for text in cells]) for cells in rows])
    return html.Div(html.Table([head, body]), className="table", tabIndex=0, role="group", **aria(label=label))


def grid(name: str, columns: list[dict[str, Any]], height: str = "340px", **more: Any) -> AgGrid:
    return AgGrid(
        id=name,
        columnDefs=columns,
        rowData=[],
        defaultColDef={"wrapHeaderText": True, "cellDataType": False, "flex": 1},
        dashGridOptions={
            "rowHeight": 34,
            "animateRows": False,
            "rowBuffer": 2,
            "tooltipShowDelay": 300,
            "headerHeight": 48,
        },
        className="grid",
        style={"height": height},
        **more,
    )


def bullets(texts: Iterable[str]) -> html.Ul | None:
    items = [html.Li(with_day_names(text)) for text in texts if text]
    return html.Ul(items, className="notes") if items else None
