"""What the sidebar shows for a link, and the notices above the page."""

from datetime import date
from math import ceil
from typing import Any

from dash import Dash, Input, Output, State, html, no_update

from callbacks.applicability import needs_active_cases, needs_r, why_no_model
from callbacks.controls import (
    Props,
    as_text,
    control_props,
    controls_in,
    dropdown_props,
    tie_to_link,
    with_region_options,
)
from callbacks.drill_down import breadcrumb_props
from callbacks.event_markers import event_list_items
from callbacks.frame import page_name
from callbacks.link_results import MAP_IS_GONE, OpenedLink, open_link
from callbacks.pages import signals
from callbacks.parameters import DATASET_PARAMETERS, SUBJECT_PARAMETERS, search_of
from callbacks.subject_controls import subject_props
from callbacks.uploads.owners import owned_uploads
from callbacks.view import View
from layouts import PAGES
from layouts.controls import dropdown_options, slider_marks
from layouts.sidebar import sidebar
from vsir_core.api.watch import signals_lead
from vsir_core.counts.suitability import lacks_setting
from vsir_core.datasets.builtin import load_built_in
from vsir_core.estimators.registry import get_method
from vsir_core.reports.words.about_the_subject import subject_line
from vsir_core.serving.catalogue import OpenedDataset
from vsir_core.serving.services import Services
from vsir_core.settings import DEFAULTS, PAPER_GAMMAS, SETTING_RANGES, Settings
from vsir_core.uploads.record import view_id_of

# The as-of slider counts days from here, as JavaScript's dates do.
_EPOCH = date(1970, 1, 1)

# Each of these controls shows only while the method reads the setting beside it.
_SETTING_OF_CONTROL = {
    "side-recoveries": "recoveries",
    "side-si_mean": "si_mean",
    "side-si_sd": "si_sd",
    "side-alpha": "alpha",
    "side-ratio": "ratio",
    "side-knots": "knots",
    "side-onset": "onset",
    "side-interval": "interval",
    "side-smoothing": "smoothing",
    "side-imports": "imports",
    "side-D": "duration",
    "side-duration_range": "duration",
    "side-si_mean_sd": "si_mean",
    "side-w": "window",
    "side-w-auto": "window",
}
# These are hidden for data that no model of transmission applies to, as those above are.
_OTHER_MODEL_CONTROLS = ("side-gamma", "side-method", "side-draws")
_SLIDERS_WITH_VALUE_TEXT = ("side-D", "side-w", "side-gamma", "side-si_mean", "side-si_sd", "side-alpha", "side-ratio")

_PAGES_THAT_NAME_THE_DISEASE = ("", "overview", "region")

# Changing one of these parameters clears those beside it.
_CLEARED_BY = {"data": DATASET_PARAMETERS}

# The sliders' ends and marks, as multiples of the disease's own value.
_SHORTEST_DURATION_FACTOR = 0.25
_LONGEST_DURATION_FACTOR = 1.5
_DURATION_MARK_FACTORS = (0.5, 0.75, 1)
_LONGEST_SERIAL_INTERVAL_FACTOR = 3
# The ranges on offer for D, as multiples of the chosen D.
_DURATION_RANGE_FACTORS = ((0.75, 1.25), (0.5, 1.5))


def _nearest_half(days: float) -> float:
    return round(2 * days) / 2


def _duration_slider_props(settings: Settings) -> dict[str, Any]:
    """The disease's own D lies well inside the slider, and the link's is never cut off."""
    disease_days = settings.preset.duration
    shortest = max(int(_SHORTEST_DURATION_FACTOR * disease_days), 1)
    longest = min(ceil(_LONGEST_DURATION_FACTOR * disease_days), SETTING_RANGES["duration"].high)
    marked_days = [_nearest_half(factor * disease_days) for factor in _DURATION_MARK_FACTORS]
    return {
        "min": min(shortest, int(settings.duration)),
        "max": max(longest, ceil(settings.duration)),
        "marks": slider_marks(*marked_days),
    }


def _duration_range_props(settings: Settings) -> dict[str, Any]:
    labels = {"": "None"}
    for low_factor, high_factor in _DURATION_RANGE_FACTORS:
        low = max(low_factor * settings.duration, 1)
        high = min(high_factor * settings.duration, SETTING_RANGES["duration"].high)
        labels[f"{low:g}:{high:g}"] = f"{low:g} to {high:g} days"
    chosen_ends = settings.duration_range or ()
    return dropdown_props(dropdown_options(labels), ":".join(as_text(days) for days in chosen_ends))


def _serial_interval_slider_props(settings: Settings, name: str) -> dict[str, Any]:
    disease_days = getattr(settings.preset, name)
    chosen_days = getattr(settings, name)
    longest = ceil(max(_LONGEST_SERIAL_INTERVAL_FACTOR * disease_days, chosen_days))
    return {"max": min(longest, SETTING_RANGES[name].high), "marks": slider_marks(disease_days)}


def _fit_ranges_to_disease(props: Props, settings: Settings) -> None:
    props["side-D"] |= _duration_slider_props(settings)
    props["side-duration_range"] |= _duration_range_props(settings)
    props["side-si_mean"] |= _serial_interval_slider_props(settings, "si_mean")
    props["side-si_sd"] |= _serial_interval_slider_props(settings, "si_sd")


def _write_out_slider_values(props: Props) -> None:
    for slider_id in _SLIDERS_WITH_VALUE_TEXT:
        value = props[slider_id]["value"]
        text = "1/14" if value == PAPER_GAMMAS[1] else as_text(value)
        props[f"{slider_id}-says"] = {"children": text}


def _mark_missing_durations(props: Props, view: View) -> None:
    """For a disease with no preset, the sliders rest on COVID-19's values, which must not pass for its own."""
    if not view.whole.subject.disease or view.settings.disease:
        return
    for slider_id in ("side-D", "side-si_mean", "side-si_sd"):
        setting = _SETTING_OF_CONTROL[slider_id]
        longest = SETTING_RANGES[setting].high
        props[slider_id] |= {"max": longest, "marks": slider_marks(longest / 2, longest)}
        if lacks_setting(view.whole, view.settings, setting):
            props[f"{slider_id}-says"] = {"children": "not set"}
    props["side-D"]["min"] = SETTING_RANGES["duration"].low


def _hide_controls_of_models(props: Props, view: View) -> None:
    has_no_model = bool(why_no_model(view, "R"))
    for control_id in _OTHER_MODEL_CONTROLS:
        props[f"{control_id}-field"] = {"hidden": has_no_model}
    props["method-note"]["hidden"] = has_no_model
    # A link that asks for the verdict from R keeps the way back.
    props["side-verdict-field"] = {"hidden": has_no_model and view.settings.verdict == DEFAULTS.verdict}
    if has_no_model:
        for control_id in _SETTING_OF_CONTROL:
            props[f"{control_id}-field"] = {"hidden": True}


def _hide_idle_controls(props: Props, view: View, page: str) -> None:
    """Those that wait for a duration, or have nothing to choose from. The stylesheet hides those of other pages."""
    has_r = not needs_r(view)
    has_active_cases = not needs_active_cases(view)
    if not has_r:
        props["side-w-field"] = {"hidden": True}
    if not has_active_cases:
        props["side-gamma-field"] = {"hidden": True}
    props["at-scenarios"] = {"hidden": bool(why_no_model(view, "a scenario")) and page != "scenarios"}
    # Without a curve for each region, the Overview draws the counts of all together.
    draws_only_the_sum = page in ("", "overview") and view.whole.values is None and not (has_r or has_active_cases)
    props["side-region-field"] = {"hidden": len(view.whole.regions) == 1 or draws_only_the_sum}


def _show_controls_of_method(props: Props, settings: Settings) -> None:
    method = get_method(settings.method)
    for control_id, setting in _SETTING_OF_CONTROL.items():
        props[f"{control_id}-field"] = {"hidden": setting not in method.options}
    props["method-note"] = {"children": method.note}
    if settings.method != DEFAULTS.method:
        props["more"] = {"open": True}


def _set_window_controls(props: Props, settings: Settings) -> None:
    """The window has two controls, since a slider cannot show "auto"."""
    if settings.window == "auto":
        props["side-w"] = {"value": DEFAULTS.window}
        props["side-w-auto"] = {"value": "auto"}
    else:
        props["side-w"] = {"value": settings.window}
        props["side-w-auto"] = {"value": ""}


def _set_date_controls(props: Props, view: View) -> None:
    first_day = (view.whole.start - _EPOCH).days
    last_day = (view.whole.end - _EPOCH).days
    props["side-as_of-slider"] = {
        "min": first_day,
        "max": max(last_day, first_day + 1),  # a slider needs two ends, even for one day of data
        "value": (view.as_of - _EPOCH).days,
    }
    props["side-as_of"]["max_date_allowed"] = view.whole.end
    props["side-onset"]["max_date_allowed"] = view.whole.end
    # An outbreak can begin before its data does.
    del props["side-onset"]["min_date_allowed"]
    props["event-day"] = {"initial_visible_month": view.as_of}


def _sidebar_props(controls: dict[str, Any], view: View) -> Props:
    props = control_props(controls, view)
    _fit_ranges_to_disease(props, view.settings)
    # Before the window's slider is given a number, so that its text can say "auto".
    _write_out_slider_values(props)
    _mark_missing_durations(props, view)
    _show_controls_of_method(props, view.settings)
    _hide_controls_of_models(props, view)
    _set_window_controls(props, view.settings)
    _set_date_controls(props, view)
    props["log-scale"] = {"aria-checked": "true" if view.log_scale else "false"}
    return props


def _dataset_dropdown_props(services: Services, opened: OpenedDataset, uploads: dict[str, str]) -> dict[str, Any]:
    labels = dict(services.datasets.offered())
    for owner_id, label in uploads.items():
        labels[view_id_of(owner_id)] = label
    labels[opened.id] = opened.label
    return {"options": dropdown_options(labels), "value": opened.id}


def _view_of(link: OpenedLink) -> View:
    dataset, damaged = link.subject
    if dataset:
        return View(link.query, dataset, link.opened.id, damaged)
    # An upload that cannot be read yet has no data, but the sidebar still needs some.
    return View({}, load_built_in("china"), "china")


def _owner_id_in(link: OpenedLink) -> str | None:
    upload = link.opened.upload
    if upload and link.query.get("data", [""])[0] == upload.id:
        return upload.id
    return None


def _link_correction(link: OpenedLink, page: str) -> dict[str, Any] | None:
    """What the browser should change in its address bar, if anything."""
    to_viewers_id = {"changes": {"data": link.opened.id}}
    if not link.opened.dataset and page != "data":
        # Only the Data page can show the question that keeps the upload from being read.
        return {**to_viewers_id, "page": "data"}
    if not page and signals_lead(link.opened.periods):
        return {**to_viewers_id, "page": "signals"}
    if _owner_id_in(link):
        return to_viewers_id
    return None


def _assumes_durations(view: View) -> bool:
    """Whether R rests on the default disease. Data that names another, or holds no counts, then has no R instead."""
    if view.whole.subject.disease or why_no_model(view, "R"):
        return False
    return not (view.settings.disease or "D" in view.query or "si_mean" in view.query)


def notices(link: OpenedLink, view: View, page: str) -> list[str]:
    """The sentences above a page, on whatever in its link or its dataset needs attention."""
    opened = link.opened
    texts = []
    if link.why_gone:
        texts.append(f"{link.why_gone} {opened.label} is shown instead.")
    if link.map_is_gone:
        texts.append(MAP_IS_GONE)
    if opened.warning:
        texts.append(opened.warning)
    if view.damaged:
        texts.append(f"Part of this link is damaged ({', '.join(view.damaged)}), so defaults are used for it.")
    if page and page not in PAGES:
        texts.append("There is no such page, so the overview is shown.")
    if opened.expires and page != "data":
        texts.append("This line list will be removed within a day, unless its owner confirms it on the Data page.")
    if not opened.dataset:
        texts.append("This file needs a choice before it can be used.")
    if _assumes_durations(view) and page not in ("data", "signals"):
        texts.append(f"R assumes {view.settings.preset.label}'s durations. Choose the disease in the sidebar.")
    return texts


def register(app: Dash, services: Services) -> None:
    """Tie the sidebar's controls to the link, and show the link's notices."""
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
    def show_sidebar(view_data: Any, path: str | None, listed_checksum: str | None, uploads_data: Any) -> Any:
        search = search_of(view_data)
        link = open_link(services, search)
        view = _view_of(link)
        page = page_name(app, path)

        # An owner's link hands its rights to this browser, and gives way to the viewer's in the address bar.
        uploads = owned_uploads(uploads_data)
        owner_id = _owner_id_in(link)
        if owner_id:
            uploads[owner_id] = link.opened.label

        props = with_region_options(_sidebar_props(controls, view), "side", view.whole, listed_checksum)
        if link.opened.periods:
            props |= subject_props(link.opened.periods, view)
        subject = subject_line(view.dataset, view.settings, above_headline=page in _PAGES_THAT_NAME_THE_DISEASE)
        props["subject"] = {"children": subject if link.opened.dataset else ""}
        _hide_idle_controls(props, view, page)
        props |= breadcrumb_props(link.opened.periods, view, page)
        props |= signals.navigation_props(link.opened.periods)
        props["sidebar"] = {"className": "sidebar" if link.opened.dataset else "sidebar unread"}
        props["side-data"] = _dataset_dropdown_props(services, link.opened, uploads)

        # assets/controls.js and assets/address.js read this.
        shown = {
            "search": search,
            "props": props,
            "gone": bool(link.why_gone),
            "clears": _CLEARED_BY,
            "subject": SUBJECT_PARAMETERS,
        }
        correction = _link_correction(link, page)
        if correction:
            shown["correct"] = correction

        paragraphs = [html.P(text) for text in notices(link, view, page)]
        return shown, paragraphs, event_list_items(view), uploads if owner_id else no_update
