"""The Present page: one slide at a time, in large type."""

from dash import dcc, html

from layouts.parts import button, graph, headline, job_box, page, row

_FOOTER = row(
    html.P(id="slide-foot", className="hint grow"),
    button("← Back", "slide-back"),
    button("Next →", "slide-next"),
    button("Replay day by day", "slide-play", css_class="primary"),
    button("Exit", "slide-leave"),
)

LAYOUT = page(
    "present",
    html.Div([html.P(id="slide-title", className="slide-title"), job_box("slides")]),
    headline("slide-headline"),
    graph("slide"),
    _FOOTER,
    dcc.Store(id="slide-shown"),  # which slide and day are on show, for assets/present.js
)


def layout(**_query: str) -> html.Div:
    """The page, which is the same for every link until its callbacks fill it."""
    return LAYOUT
