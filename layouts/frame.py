"""The title bar, the sidebar and the room for a page."""

from dash import dcc, html, page_container

from layouts.parts import aria, button, job_box
from layouts.sidebar import sidebar

# The title bar's links, each with its page. The data decides which link to the signals shows, if either does.
NAVIGATION = {
    "signals": "signals",
    "overview": "overview",
    "signals-later": "signals",
    **{page: page for page in ("compare", "region", "forecast", "scenarios", "data", "methods")},
}
# The document around the frame. BASE stands for the path that the dashboard is served under, and PLOTLY for
# the name of Plotly's script.
INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%css%}<link rel="icon" href="BASEassets/icon.svg"></head>
<body>{%app_entry%}<noscript>vsir needs JavaScript.</noscript>
<div hidden>{%config%}{%scripts%}<script src="BASEPLOTLY"></script>{%renderer%}</div></body>
</html>"""


def _title_bar(base_path: str) -> html.Header:
    page_links = []
    for name, page in NAVIGATION.items():
        link = dcc.Link(page.capitalize(), id=f"to-{name}", href=base_path + page)
        page_links.append(html.Li(link, id=f"at-{name}", hidden=page == "signals"))
    actions = [
        button("Copy link", "copy-link"),
        button("Present", "present"),
        button("Workbook", {"download": "workbook.xlsx", "title": ""}),
        button("Slides", {"download": "slides.pptx", "title": ""}),
        button("Briefing", {"download": "briefing.html", "title": ""}, css_class="primary"),
    ]
    return html.Header(
        [
            button("Skip to the results", "skip", css_class="skip"),
            html.Span("vsir", className="brand"),
            html.Nav(html.Ul(page_links), **aria(label="Pages")),
            html.Div(actions, className="actions"),
        ],
        className="bar",
    )


def _main_area() -> html.Main:
    notices = html.Div(id="notices", role="status", className="notices")
    subject = html.P(id="subject", className="subject")  # the disease, the measure, the dates and any filter
    breadcrumb = html.Nav(html.Ol(id="crumbs"), id="breadcrumb", hidden=True, **aria(label="Breadcrumb"))
    toasts = html.Div([html.Div(id="message", role="status"), job_box("download")], className="toasts")
    return html.Main([notices, breadcrumb, subject, page_container, toasts], id="main", tabIndex=-1)


def _stores(base_path: str) -> list[dcc.Location | dcc.Store | dcc.Download]:
    return [
        dcc.Location(id="url", refresh=False),
        dcc.Store(id="base-path", data=base_path),
        dcc.Store(id="view"),  # the link's query and the screen's width: the input of every page
        dcc.Store(id="live"),  # the same, but it follows a moving slider, where "view" waits for it to rest
        dcc.Store(id="go"),  # changes that a callback wants made to the link
        dcc.Store(id="subject-wanted"),  # the disease, group or places that were chosen, and the link at that moment
        dcc.Store(id="place-wanted"),  # the region or the breadcrumb that was clicked, and the link at that moment
        dcc.Store(id="edited"),  # changes whenever the upload on show has been edited
        # The server lists no uploads, so each browser keeps its own: the owner's id, and a label.
        dcc.Store(id="vsir-uploads", storage_type="local"),
        dcc.Store(id="vsir-maps", storage_type="local"),
        dcc.Store(id="download-wanted"),  # the download button that was pressed, and the link at that moment
        dcc.Store(id="picture"),  # a figure for the browser to save as PNG or SVG
        dcc.Download(id="file"),
    ]


def frame(base_path: str) -> html.Div:
    """Everything that surrounds a page, for a dashboard served under `base_path`."""
    return html.Div([_title_bar(base_path), sidebar(), _main_area(), *_stores(base_path)], className="frame")
