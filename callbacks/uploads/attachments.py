"""What can be added to a dataset on the Data page.

An upload's owner adds newer versions and further files to the upload itself. Any visitor can add a map to a dataset
that nobody owns; that map and its pairs are in the visitor's link.
"""

from collections.abc import Callable, Mapping
from typing import Any

from dash import ALL, Dash, Input, Output, Patch, State, dcc, html, no_update

from callbacks.browser import navigation_output, redraw_output, redraw_token
from callbacks.link_results import OpenedLink, open_link
from callbacks.parameters import pairs_in, query_of, search_of
from callbacks.uploads.owners import OWNERSHIP_STATES, changed_control, editable_upload, owned_uploads
from layouts.controls import dropdown_options, field
from layouts.parts import button, card, row
from vsir_core.counts.attachments import NOT_USED
from vsir_core.datasets.dataset import Dataset
from vsir_core.reports.words.formatting import day_name
from vsir_core.serving.services import Services
from vsir_core.settings import as_day
from vsir_core.uploads.edits import with_version_restored
from vsir_core.uploads.record import Upload

_NEWER_DATA_HINT = "A newer export keeps this link, its reading, its disease and its spikes. Earlier versions are kept."
_TRAVEL_HINT = "A table of origin, destination, travellers a day and perhaps date. R then leaves out imports."
_MAP_HINT = "GeoJSON of up to 25 MB, whose shapes carry the regions' names or codes."
_LINK_MAP_HINT = "The map goes with your link. Other visitors see the dataset as it was."
_MAX_REGIONS_TO_PAIR = 30


def _newer_data_row(upload: Upload) -> html.Div:
    return row(
        button("Add newer data", {"browse": upload.id}),
        html.P(_NEWER_DATA_HINT, className="hint grow"),
    )


def _version_list(upload: Upload) -> html.Ul | None:
    if not upload.newer:
        return None
    items = []
    for index, version in enumerate(upload.versions):
        description = f"{index + 1}. {version.label}"
        if version.added:
            description += f", added {day_name(as_day(version.added))}"
        is_in_use = version == upload.in_use[-1]
        action = html.B("in use") if is_in_use else button("Restore", {"restore": index})
        items.append(html.Li([html.Span(description), action]))
    newest_first = items[::-1]
    return html.Ul(newest_first, className="spikes")


def _attachment_row(upload: Upload, kind: str, label: str, hint: str) -> html.Div:
    # assets/files.js sends the chosen file to uploads?data=, followed by the value of "browse".
    buttons = [button(label, {"browse": f"{upload.id}&as={kind}"})]
    attached = upload.attached.get(kind)
    if attached:
        buttons.append(button(f"Remove {attached.label}", {"detach": kind}))
    return row(*buttons, html.P(hint, className="hint grow"))


def _shape_dropdown(control_id: dict[str, str], paired_shape: str, spare_shapes: list[str]) -> dcc.Dropdown:
    labels = {"": "No shape"}
    for name in (paired_shape, *spare_shapes):
        if name:
            labels[name] = name
    return dcc.Dropdown(dropdown_options(labels), paired_shape, id=control_id, clearable=False)


def _stored_pair_id(region: str) -> dict[str, str]:
    return {"choice": "pair", "key": region}


def _link_pair_id(region: str) -> dict[str, str]:
    return {"pair": region}


def _map_pairing(
    dataset: Dataset, pairs: Mapping[str, str], control_id: Callable[[str], dict[str, str]]
) -> html.Div | None:
    """What did not match, and a dropdown for each region that was paired by hand or has no shape."""
    if not dataset.shapes:
        return None
    spare_shapes = sorted(dataset.shapes.unmatched_names)
    paired = [region for region in pairs if region in dataset.rows]
    unmatched = [region for region in dataset.largest() if region not in dataset.shapes.regions]
    to_pair = unmatched[:_MAX_REGIONS_TO_PAIR] if spare_shapes else []

    fields = []
    for index, region in enumerate(dict.fromkeys([*paired, *to_pair])):
        dropdown = _shape_dropdown(control_id(region), pairs.get(region, ""), spare_shapes)
        fields.append(field(f"pair-{index}", f"Shape of {region}", dropdown))
    map_note = next(note.text for note in dataset.notes if note.kind == "map")
    return html.Div([html.P(map_note), html.Div(fields, className="choices")], className="stack")


def map_card(services: Services, link: OpenedLink, maps_data: Any) -> html.Section | None:
    """The card on which a visitor adds a map to a dataset that nobody owns, and pairs its shapes for one link."""
    opened = link.opened
    dataset = link.subject.dataset
    if not dataset:
        return None
    buttons = []
    may_add = not opened.upload and not services.config.read_only
    if may_add:
        buttons.append(button("Add a map", {"browse": f"{opened.id}&as=map"}))
    if opened.added_map or link.map_is_gone:
        buttons.append(button("Remove the map from this link", {"unmap": "link"}))
    if may_add and opened.added_map and opened.added_map.id in owned_uploads(maps_data):
        buttons.append(button(f"Delete {opened.added_map.attached['map'].label} from the server", {"unmap": "store"}))
    if not buttons and not dataset.shapes:
        return None

    hint = html.P(f"{_MAP_HINT} {_LINK_MAP_HINT}" if may_add else "", className="hint grow")
    failures = [html.P(note.text, className="problem") for note in dataset.notes if note.text.startswith(NOT_USED)]
    pairing = _map_pairing(dataset, pairs_in(link.query), _link_pair_id)
    return card("Map", row(*buttons, hint), *failures, pairing, wide=True)


def additions_card(upload: Upload, dataset: Dataset) -> html.Section:
    """The card on which an owner adds newer data, a table of travel or a map."""
    return card(
        "Add to this dataset",
        _newer_data_row(upload),
        _version_list(upload),
        _attachment_row(upload, "flows", "Add travel", _TRAVEL_HINT),
        _attachment_row(upload, "map", "Add a map", _MAP_HINT),
        _map_pairing(dataset, upload.pairs, _stored_pair_id),
        wide=True,
    )


def register(app: Dash, services: Services) -> None:
    """Add the callbacks that restore an earlier version, remove an attached file, and change a link's map."""
    store = services.datasets.store

    @app.callback(redraw_output(), Input({"restore": ALL}, "n_clicks"), *OWNERSHIP_STATES, prevent_initial_call=True)
    def restore_version(_clicks: list[int | None], view_data: Any, uploads_data: Any) -> str:
        version_index = int(changed_control().id["restore"])
        upload = editable_upload(services, view_data, uploads_data)
        store.edit(upload.id, lambda stored: with_version_restored(stored, version_index))
        return redraw_token()

    @app.callback(redraw_output(), Input({"detach": ALL}, "n_clicks"), *OWNERSHIP_STATES, prevent_initial_call=True)
    def remove_attachment(_clicks: list[int | None], view_data: Any, uploads_data: Any) -> str:
        kind = str(changed_control().id["detach"])
        upload = editable_upload(services, view_data, uploads_data)
        store.attach(upload.id, kind, None)
        return redraw_token()

    @app.callback(navigation_output(), Input({"pair": ALL}, "value"), State("view", "data"), prevent_initial_call=True)
    def pair_in_link(_values: list[str], view_data: Any) -> Any:
        dropdown = changed_control()
        before = pairs_in(query_of(view_data))
        if before.get(dropdown.id["pair"], "") == dropdown.value:
            return no_update
        pairs = before | {dropdown.id["pair"]: dropdown.value}
        return {"changes": {"pair": [f"{region}={shape}" for region, shape in pairs.items() if shape]}}

    @app.callback(
        Output("vsir-maps", "data"),
        navigation_output(),
        Input({"unmap": ALL}, "n_clicks"),
        State("view", "data"),
        State("vsir-maps", "data"),
        prevent_initial_call=True,
    )
    def remove_map(_clicks: list[int | None], view_data: Any, maps_data: Any) -> Any:
        should_delete = changed_control().id["unmap"] == "store"
        without_map = {"changes": {"shapes": None, "pair": None}}
        added_map = open_link(services, search_of(view_data)).opened.added_map
        may_delete = added_map and added_map.id in owned_uploads(maps_data) and not services.config.read_only
        if not (should_delete and added_map and may_delete):
            return no_update, without_map
        services.datasets.delete(added_map.id)
        remaining_maps = Patch()
        del remaining_maps[added_map.id]
        return remaining_maps, without_map
