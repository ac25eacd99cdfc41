"""The pieces that pages are made of."""

from collections.abc import Iterable, Sequence
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component
from dash_ag_grid import AgGrid

from vsir_core.reports.words.formatting import count_with_noun, with_day_names

# A plotly figure as plain data, with the keys "data" and "layout".
Figure = dict[str, Any]

GRAPH_CONFIG: Any = {
    "displayModeBar": False,
    "showSendToCloud": False,  # or a chart would offer to post itself to a cloud service
    "showTips": False,
}
# The stylesheet sets this variable.
DEFAULT_CHART_HEIGHT = "var(--chart)"
_BLANK_FIGURE = {"layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}


def aria(**attributes: str) -> dict[str, Any]:
    """Attributes for screen readers, as keyword arguments: `aria(label="x")` gives `{"aria-label": "x"}`."""
    return {f"aria-{name}": value for name, value in attributes.items()}


def button(label: str, component_id: str | dict[str, Any], css_class: str = "", **props: Any) -> html.Button:
    """A button. Its id is a dict where one callback serves many buttons."""
    return html.Button(label, id=component_id, type="button", className=f"button {css_class}", **props)


def headline(component_id: str) -> html.H1:
    """A page's main sentence, which screen readers read out whenever it changes."""
    return html.H1(id=component_id, className="headline", **aria(live="polite"))


def card(
    title: str,
    *children: Component | None,
    hint: str = "",
    wide: bool = False,
    tools: Component | None = None,
    name: str = "",
) -> html.Section:
    """A box with a title, `tools` beside the title and a `hint` below it. A `wide` one spans the page.

    With a `name`, `callbacks.captions` can fit the title and the hint to the data.
    """
    head: list[Component] = [html.H2(title, id=f"{name}-caption") if name else html.H2(title)]
    if tools:
        head.append(tools)

    contents: list[Component | None] = [html.Div(head, className="card-head")]
    if hint and name:
        contents.append(html.P(hint, id=f"{name}-caption-hint", className="hint"))
    elif hint:
        contents.append(html.P(hint, className="hint"))
    contents.extend(children)
    return html.Section(contents, className="card wide" if wide else "card")


def download_buttons(name: str, title: str, file_types: Iterable[str] = ("png", "svg", "csv")) -> html.Div:
    """One button for each type of file in which the chart or table `name` can be saved."""
    buttons = []
    for file_type in file_types:
        label = file_type.upper()
        button_id = {"download": f"{name}.{file_type}", "title": title}
        buttons.append(button(label, button_id, **aria(label=f"{label} download of {title}")))
    return html.Div(buttons, className="downloads")


def graph(component_id: str) -> dcc.Graph:
    """An empty graph, as high as the stylesheet says unless its callback sets its style."""
    return dcc.Graph(
        id=component_id,
        figure=_BLANK_FIGURE,
        config=GRAPH_CONFIG,
        responsive=True,
        style={"height": DEFAULT_CHART_HEIGHT},
    )


def chart(
    name: str,
    title: str,
    *,
    hint: str = "",
    above: Component | None = None,
    below: Sequence[Component] = (),
    wide: bool = False,
    scrolls: bool = False,
    sticky_heading: bool = False,
) -> html.Section:
    """A graph in a card, with its download buttons.

    Parameters
    ----------
    name
        The graph's id. The buttons work once the page's `CHARTS`, in `callbacks.pages`, has this name.
    title
        The card's title.
    hint
        A line below the title that says how to read the chart.
    above, below
        What else the card holds, before and after the graph.
    wide
        Whether the card spans the page.
    scrolls
        Whether a tall graph scrolls within the card.
    sticky_heading
        Whether the graph's top stays in view while it scrolls. It is drawn in a second graph, NAME-heading.
    """
    graphs: list[Component] = []
    if sticky_heading:
        graphs.append(html.Div(graph(f"{name}-heading"), className="stays", **aria(hidden="true")))
    graphs.append(graph(name))
    plot = html.Div(
        graphs,
        className="plot tall" if scrolls else "plot",
        role="group",
        tabIndex=0 if scrolls else None,  # so that the keyboard can scroll it
        **aria(label=f"Chart: {title}"),
    )

    contents: list[Component] = [plot, *below]
    if above is not None:
        contents.insert(0, above)
    return card(title, *contents, hint=hint, wide=wide, tools=download_buttons(name, title), name=name)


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


def part(name: str, *children: Component) -> html.Div:
    """What the task called `name` fills. It fades while its job box shows, since it is then out of date."""
    return html.Div([job_box(name), *children], className="part")


def in_place_of_chart(name: str) -> html.Div:
    """Room for `why_not_drawn`, before a part's chart. Unlike a job box, no late answer can change it."""
    return html.Div(id=f"{name}-instead", className="instead")


def why_not_drawn(reason: str) -> html.Div | None:
    """The line that hides a chart with nothing to draw, or None without a reason."""
    return html.Div(reason, className="job inapplicable") if reason else None


def row(*children: Component) -> html.Div:
    """Components side by side."""
    return html.Div(list(children), className="row")


def half_width(child: Component) -> html.Div:
    """A component that shares the page's width with its neighbour."""
    return html.Div(child, className="half")


def page(name: str, *children: Component) -> html.Div:
    """The outermost component of a page."""
    return html.Div(list(children), className=f"page page-{name}")


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], label: str) -> html.Div:
    """A table of a few rows, named `label` for screen readers.

    Every cell is a component, so a long table goes in a `grid`.
    """
    header_cells = [html.Th(header) if header else html.Td() for header in headers]
    body_rows = []
    for texts in rows:
        body_rows.append(html.Tr([html.Td(text) for text in texts]))
    html_table = html.Table([html.Thead(html.Tr(header_cells)), html.Tbody(body_rows)])
    return html.Div(html_table, className="table", tabIndex=0, role="group", **aria(label=label))


def grid(component_id: str, columns: list[dict[str, Any]], height: str = "340px", **props: Any) -> AgGrid:
    """A long table that scrolls. `columns` are AG Grid's column definitions, and a callback fills `rowData`."""
    return AgGrid(
        id=component_id,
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
        **props,
    )


def folded_notes(first: str, others: Sequence[str]) -> html.Div | None:
    """A caveat in view, if there is one, and the other notes folded away beside it. None if there is neither."""
    contents: list[Component] = []
    if first:
        contents.append(html.P(with_day_names(first), className="caveat"))
    if others:
        label = count_with_noun(len(others), "more note" if first else "note")
        contents.append(html.Details([html.Summary(label), bullets(others)]))
    return html.Div(contents, className="folded-notes") if contents else None


def bullets(texts: Iterable[str]) -> html.Ul | None:
    """A list of the texts that are not empty, with their dates spelt out. None if all are empty."""
    items = [html.Li(with_day_names(text)) for text in texts if text]
    if not items:
        return None
    return html.Ul(items, className="notes")
