"""The sidebar's choice of the disease, the group and the places, each of which shows only if there is a choice.

Other controls change the link in the browser. These go through the server, which alone knows what else in the link
still applies afterwards.
"""

from typing import Any

import numpy as np
from dash import Dash, Input, State, no_update

from callbacks.applicability import why_no_model
from callbacks.browser import navigation_output, navigation_to, redraw_output, redraw_token
from callbacks.controls import Props, dropdown_props
from callbacks.link_results import OpenedLink, open_link
from callbacks.parameters import DURATION_PARAMETERS, SUBJECT_PARAMETERS, Query, search_of, without
from callbacks.subject import what_still_applies
from callbacks.uploads.owners import may_edit
from callbacks.view import View
from layouts.controls import dropdown_options
from vsir_core.datasets import selection
from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.subjects import Subject
from vsir_core.diseases import DISEASES
from vsir_core.errors import InputError
from vsir_core.serving.services import Services

_PRESET_LABELS = {key: disease.label for key, disease in DISEASES.items()}
_MAX_OPTIONS_WITHOUT_SEARCH = 12
# More than a user can make while one answer is on its way.
_MAX_OPEN_CHOICES = 12


def _dropdown(parameter: str, labels: dict[str, str], value: str) -> Props:
    props = dropdown_props(dropdown_options(labels), value)
    return {
        f"side-{parameter}": props | {"searchable": len(labels) > _MAX_OPTIONS_WITHOUT_SEARCH},
        f"side-{parameter}-field": {"hidden": len(props["options"]) < 2},
    }


def _disease_props(periods: Periods, series: DiseaseSeries, view: View) -> Props:
    if len(periods.diseases) > 1:
        names = sorted(periods.disease_names, key=str.casefold)
        return _dropdown("disease", {name: name or "Not named" for name in names}, series.name)
    preset = view.settings.disease
    # A preset only gives durations, which shares, levels and monthly counts have no use for.
    if why_no_model(view, "R") or (series.name and preset == series.preset):
        return _dropdown("disease", {}, "")
    return _dropdown("disease", {"": series.name or "Not chosen", **_PRESET_LABELS}, preset or "")


def _group_props(periods: Periods, series: DiseaseSeries, subject: Subject) -> Props:
    groups = [periods.groups[group] for group in selection.groups_of(series)]
    # The ages and the sexes come before their combinations.
    groups.sort(key=lambda group: len(group.traits))
    names = [group.name for group in groups]
    return _dropdown("group", {name: name or "Everyone" for name in names}, subject.group)


def _level_props(periods: Periods, with_values: set[int], view: View) -> Props:
    levels = sorted({periods.places[place].level for place in with_values} - {-1})
    labels = {periods.levels[level]: periods.levels[level].replace("_", " ").capitalize() for level in levels}
    if len(labels) < 2:
        return _dropdown("places", {}, "")

    subject = view.whole.subject
    parent = selection.find_parent(periods, subject.within) if subject.within else None
    level = selection.find_level(periods, subject.places)
    levels_shown = {periods.places[place].level for place in selection.places_shown(periods, level, parent)} - {-1}
    if level is None and len(levels_shown) != 1:
        return _dropdown("places", {"": "As in the file", **labels}, "")
    return _dropdown("places", labels, periods.levels[max(levels_shown)])


def _within_props(periods: Periods, with_values: set[int], subject: Subject) -> Props:
    parents = []
    for parent, children in periods.children.items():
        holds_everything = len(children) == len(periods.places) - 1 or periods.places[parent].level < 0
        if with_values.intersection(children) and not holds_everything:
            parents.append(periods.places[parent])
    parents.sort(key=lambda place: (place.level, place.label.casefold()))
    labels = {place.label: place.label for place in parents}
    return _dropdown("within", {"": "All places", **labels}, subject.within)


def subject_props(periods: Periods, view: View) -> Props:
    """What the four controls offer and show. They offer only what has values."""
    subject = view.whole.subject
    series = periods.diseases[periods.disease_names.index(subject.disease)]
    group = selection.find_group(periods, series, subject.group)
    has_values = (series.group == group) & ~np.isnan(series.values).all(axis=1)
    places_with_values = set(series.place[has_values].tolist())
    return {
        **_disease_props(periods, series, view),
        **_group_props(periods, series, subject),
        **_level_props(periods, places_with_values, view),
        **_within_props(periods, places_with_values, subject),
    }


def _lies_below(periods: Periods, level_name: str, parent_name: str) -> bool:
    try:
        level = selection.find_level(periods, level_name)
        parent = selection.find_parent(periods, parent_name)
    except InputError:
        return False
    return level is not None and level > periods.places[parent].level


def changed_query(link: OpenedLink, parameter: str, value: str) -> Query:
    """The link's parameters after one of `SUBJECT_PARAMETERS` is set, or cleared by an empty value."""
    periods = link.opened.periods
    if periods is None:
        return link.query
    query = without(link.query, [parameter])
    if value:
        query[parameter] = [value]

    if parameter == "disease":
        query = without(query, DURATION_PARAMETERS)
    # A spike belongs to the counts in which it was seen. A preset changes no counts.
    if parameter == "group" or (parameter == "disease" and len(periods.diseases) > 1):
        query = without(query, ["spike"])
    # After a click on a province the link keeps both, for the way back.
    may_clash = parameter in ("places", "within") and "places" in query and "within" in query
    if may_clash and not _lies_below(periods, query["places"][0], query["within"][0]):
        query = without(query, ["within" if parameter == "places" else "places"])
    return what_still_applies(link.opened, query, parameter)


def register(app: Dash, services: Services) -> None:
    """Add the callback that assets/controls.js calls when one of the four controls changes."""

    @app.callback(
        navigation_output(),
        redraw_output(),
        Input("subject-wanted", "data"),
        State("vsir-uploads", "data"),
        prevent_initial_call=True,
    )
    def change_subject(wanted: dict[str, Any], uploads_data: Any) -> Any:
        """The preset that an owner chooses is stored with the upload. Every other choice goes in the link."""
        search = search_of(wanted)
        redraw: Any = no_update
        for parameter, choice in wanted["choices"][-_MAX_OPEN_CHOICES:]:
            if parameter not in SUBJECT_PARAMETERS:
                return no_update
            value = str(choice or "")
            link = open_link(services, search)
            upload = link.opened.upload
            periods = link.opened.periods

            is_preset = parameter == "disease" and periods is not None and len(periods.diseases) == 1
            if is_preset and upload and may_edit(services, upload, uploads_data):
                services.datasets.choose(upload.id, "disease", "", value)
                value = ""
                redraw = redraw_token()
            search = navigation_to(changed_query(link, parameter, value))["search"]
        return {"search": search, "from": search_of(wanted)}, redraw
