"""From a place to its parts, and back by the breadcrumb above every page. assets/places.js is the browser's half."""

from typing import Any

import numpy as np
from dash import Dash, Input, html, no_update

from callbacks.browser import navigation_output, navigation_to
from callbacks.controls import Props
from callbacks.link_results import OpenedLink, open_link
from callbacks.parameters import Query, search_of, without
from callbacks.subject import what_still_applies
from callbacks.view import View
from layouts.parts import aria
from vsir_core.datasets import selection
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.subjects import Subject
from vsir_core.serving.services import Services

_ALL_PLACES = "All places"


def _has_parts_to_show(periods: Periods, subject: Subject, region: str) -> bool:
    """Whether a region has parts with values of the disease and the group on show, and is not the whole itself."""
    parent = selection.find_parent(periods, subject.within) if subject.within else None
    shown = selection.places_shown(periods, selection.find_level(periods, subject.places), parent)
    place = next((index for index in shown if periods.places[index].label == region), None)
    if place is None or periods.places[place].level < 0:
        return False
    parts = [child for child in periods.children.get(place, ()) if not periods.places[child].is_remainder]
    series = periods.diseases[periods.disease_names.index(subject.disease)]
    rows = selection.series_shown(series, selection.find_group(periods, series, subject.group), parts)
    return bool(np.isfinite(series.values[rows]).any())


def _query_within(link: OpenedLink, place: str) -> Query:
    """The parameter `places` stays, so that the way back leads to the level that was left."""
    query = without(link.query, ["within", "region", "focus"])
    if place:
        query["within"] = [place]
    return what_still_applies(link.opened, query, changed="within")


def opened_place(link: OpenedLink, region: str) -> dict[str, Any]:
    """Where a click on a region leads, as a value for `navigation_output`: to its parts, or else to its own page."""
    periods = link.opened.periods
    dataset = link.subject.dataset
    if periods and dataset and _has_parts_to_show(periods, dataset.subject, region):
        return navigation_to(_query_within(link, region))
    return {"changes": {"focus": region}, "page": "region"}


def _path_to(periods: Periods, within: str) -> list[str]:
    """The labels of a place and of those that it lies in, from the widest. A total of all places is left out."""
    labels: list[str] = []
    index: int | None = selection.find_parent(periods, within)
    while index is not None:
        place = periods.places[index]
        if place.level >= 0 or not labels:
            labels.append(place.label)
        index = place.parent
    return labels[::-1]


def breadcrumb_props(periods: Periods | None, view: View, page: str) -> Props:
    """The breadcrumb, which shows only within a place."""
    within = view.whole.subject.within
    if not periods or not within:
        return {"breadcrumb": {"hidden": True}}
    path = _path_to(periods, within)
    if page == "region":
        path.append(view.focus)
    *wider, current = path
    items = [html.Li(html.Button(place or _ALL_PLACES, value=place, type="button")) for place in ["", *wider]]
    items.append(html.Li(current, **aria(current="location")))
    return {"breadcrumb": {"hidden": False}, "crumbs": {"children": items}}


def register(app: Dash, services: Services) -> None:
    """Add the callback behind a click on a region or on the breadcrumb."""

    @app.callback(navigation_output(), Input("place-wanted", "data"), prevent_initial_call=True)
    def go_to_place(wanted: Any) -> Any:
        if not isinstance(wanted, dict):
            return no_update
        link = open_link(services, search_of(wanted))
        if "region" in wanted:
            return opened_place(link, str(wanted["region"]))
        back = navigation_to(_query_within(link, str(wanted.get("within", ""))))
        # The Region page shows one place, so the way back from it is to the page that shows them all.
        return back | {"page": "overview"} if wanted.get("page") == "region" else back
