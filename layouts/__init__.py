"""Components with ids: the frame, and one Dash page a file."""

from dash import register_page

from layouts import compare, data, forecast, methods, overview, present, region, scenarios, signals

PAGES = {
    "signals": signals.layout,
    "overview": overview.layout,
    "compare": compare.layout,
    "region": region.layout,
    "forecast": forecast.layout,
    "scenarios": scenarios.layout,
    "data": data.layout,
    "methods": methods.layout,
    "present": present.layout,
}


def register_pages() -> None:
    """Give each page its address. The bare address, and any unknown one, show the overview.

    For data with several diseases, `callbacks.sidebar` sends the bare address on to the signals.
    """
    for name, layout in PAGES.items():
        register_page(name, path=f"/{name}", title=f"{name.capitalize()} · vsir", layout=layout)
    register_page("home", path="/", title="Overview · vsir", layout=overview.layout)
    # Dash shows the page of this name for any address that it does not know.
    register_page("not_found_404", path="/not-found", title="Overview · vsir", layout=overview.layout)
