"""What the sidebar shows for a link, and the notices above the page."""

from datetime import date
from math import ceil
from typing import Any

from dash import Dash, Input, Output, State, html, no_update

from callbacks.controls import Props, as_text, choice, controls_in, shown_by, tie_to_link, with_region_lists
from callbacks.event_markers import listed_events
from callbacks.link_results import Visit, search_of, visit
from callbacks.uploads.owners import owned
from callbacks.view import OF_THE_DATASET, View
from layouts import PAGES
from layouts.controls import marks, options
from layouts.sidebar import sidebar
from vsir_core.datasets.builtin import built_in
from vsir_core.estimators.registry import get_method
from vsir_core.serving.services import Services
from vsir_core.settings import DEFAULTS, PAPER_GAMMAS, RANGES, Settings
from vsir_core.uploads.record import view_id_of

_EPOCH = date(1970, 1, 1)
# Fields that show only while the method reads a setting.
_NEEDS = {
    **{
        name: name
        for name in ("recoveries", "si_mean", "si_sd", "alpha", "ratio", "knots", "onset", "interval", "smoothing")
    },
    "imports": "imports",
    **{"D": "duration", "duration_range": "duration", "si_mean_sd": "si_mean", "w": "window", "w-auto": "window"},
}
# Changing one of these parameters clears the others.
_CLEARS = {"data": OF_THE_DATASET, "disease": ("D", "duration_range", "si_mean", "si_sd", "si_mean_sd")}


def _ranges(settings: Settings) -> Props:
    """The disease's own values lie well inside each slider, and the link's are never cut off."""
    preset, days = settings.preset, settings.duration
    shortest, longest = max(int(preset.duration / 4), 1), min(ceil(1.5 * preset.duration), RANGES["duration"].high)
    usual = [round(2 * share * preset.duration) / 2 for share in (0.5, 0.75, 1)]
    ends = [(max(share * days, 1), min((2 - share) * days, RANGES["duration"].high)) for share in (0.75, 0.5)]
    doubts = {"": "None", **{f"{low:g}:{high:g}": f"{low:g} to {high:g} days" for low, high in ends}}
    props = {
        "side-D": {"min": min(shortest, int(days)), "max": max(longest, ceil(days)), "marks": marks(*usual)},
        "side-duration_range": choice(options(doubts), ":".join(map(as_text, settings.duration_range or ()))),
    }
    for name in ("si_mean", "si_sd"):
        own, highest = getattr(preset, name), RANGES[name].high
        props[f"side-{name}"] = {"max": min(ceil(max(3 * own, getattr(settings, name))), highest), "marks": marks(own)}
    return props


def _props(controls: dict[str, Any], view: View) -> Props:
    props, settings, whole = shown_by(controls, view), view.settings, view.whole
    method = get_method(settings.method)
    for name, ranges in _ranges(settings).items():
        props[name] |= ranges
    for name in ("D", "w", "gamma", "si_mean", "si_sd", "alpha", "ratio"):
        value = props[f"side-{name}"]["value"]
        props[f"side-{name}-says"] = {"children": "1/14" if value == PAPER_GAMMAS[1] else as_text(value)}
    for name, setting in _NEEDS.items():
        props[f"side-{name}-field"] = {"hidden": setting not in method.options}
    automatic = settings.window == "auto"
    props["side-w"] = {"value": DEFAULTS.window if automatic else settings.window}
    props["side-w-auto"] = {"value": "auto" if automatic else ""}
    first, last, today = ((day - _EPOCH).days for day in (whole.start, whole.end, view.as_of))
    props["side-as_of-slider"] = {"min": first, "max": max(last, first + 1), "value": today}
    props["side-as_of"]["max_date_allowed"] = props["side-onset"]["max_date_allowed"] = whole.end
    del props["side-onset"]["min_date_allowed"]
    props["log-scale"] = {"aria-checked": str(view.log).lower()}
    props["event-day"] = {"initial_visible_month": view.as_of}
    props["method-note"] = {"children": method.note}
    if settings.method != DEFAULTS.method:
        props["more"] = {"open": True}
    return props


def notices(link: Visit, view: View, page: str) -> list[str]:
    opened = link.opened
    unchosen = not view.settings.disease and not {"D", "si_mean"} & set(link.query)
    texts = {
        f"{link.gone} {opened.label} is shown instead.": link.gone,
        opened.warning: opened.warning,
        f"Part of this link is damaged ({', '.join(view.damaged)}), so defaults are used for it.": view.damaged,
        "There is no such page, so the overview is shown.": page and page not in PAGES,
        "This line list will be removed within a day, unless its owner confirms it on the Data page.": opened.expires
        and page != "data",
        "This file needs a choice before it can be used.": not opened.dataset,
        f"R assumes {view.settings.preset.label}'s durations. Choose the disease in the sidebar.": unchosen
        and page != "data",
    }
    return [text for text, due in texts.items() if due]


def register(app: Dash, services: Services) -> None:
    controls = controls_in(sidebar())
    tie_to_link(app, "side", controls)

    @app.callback(
        Output("side-shown", "data"),
        Output("notices", "children"),
        Output("events-listed", "children"),
        Output("vsir-uploads", "data"),
        Input("view", "data"),
        Input("url", "pathname"),
        State("side-listed", "data"),
        State("vsir-uploads", "data"),
    )
    def show_sidebar(asked: Any, path: str | None, listed: str | None, kept: Any) -> Any:
        link, mine = visit(services, search_of(asked)), owned(kept)
        opened, page = link.opened, (app.strip_relative_path(path) or "") if path else ""
        # An upload that cannot be read yet has no data, but the sidebar still needs some.
        view = View(link.query, opened.dataset, opened.id) if opened.dataset else View({}, built_in("china"), "china")
        props = with_region_lists(_props(controls, view), "side", view.whole, listed)
        props["sidebar"] = {"className": "sidebar" if opened.dataset else "sidebar unread"}
        shown: dict[str, Any] = {"search": search_of(asked), "props": props, "gone": bool(link.gone), "clears": _CLEARS}

        # An owner's link hands its rights to this browser, and gives way to the viewer's in the address bar.
        as_owner = opened.upload and link.query.get("data", [""])[0] == opened.upload.id
        if opened.upload and as_owner:
            mine, shown["correct"] = mine | {opened.upload.id: opened.label}, {"changes": {"data": opened.id}}
        if not opened.dataset and page != "data":
            shown["correct"] = {"changes": {"data": opened.id}, "page": "data"}
        offered = services.datasets.offered() | {view_id_of(owner): label for owner, label in mine.items()}
        props["side-data"] = {"options": options(offered | {opened.id: opened.label}), "value": opened.id}

        return (
            shown,
            [html.P(text) for text in notices(link, view, page)],
            listed_events(view),
            mine if as_owner else no_update,
        )
