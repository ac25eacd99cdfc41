"""What an upload's owner can add to it on the Data page: newer versions, and further files."""

from typing import Any

from dash import ALL, Dash, Input, dcc, html

from callbacks.browser import redraw_output, redraw_token
from callbacks.uploads.owners import OWNERSHIP_STATES, changed_control, editable_upload
from layouts.controls import dropdown_options, field
from layouts.parts import button, card, row
from vsir_core.datasets.dataset import Dataset
from vsir_core.reports.words.formatting import day_name
from vsir_core.serving.services import Services
from vsir_core.settings import as_day
from vsir_core.uploads.edits import with_version_restored
from vsir_core.uploads.record import Upload

_NEWER_DATA_HINT = "A newer export keeps this link, its reading, its disease and its spikes. Earlier versions are kept."
_TRAVEL_HINT = "A table of origin, destination, travellers a day and perhaps date. R then leaves out imports."
_MAP_HINT = "GeoJSON of up to 25 MB, whose shapes carry the regions' names or codes."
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


def _shape_dropdown(region: str, paired_shape: str, spare_shapes: list[str]) -> dcc.Dropdown:
    labels = {"": "No shape"}
    for name in (paired_shape, *spare_shapes):
        if name:
            labels[name] = name
    return dcc.Dropdown(dropdown_options(labels), paired_shape, id={"choice": "pair", "key": region}, clearable=False)


def _map_pairing(upload: Upload, dataset: Dataset) -> html.Div | None:
    """A dropdown for each region that its owner has paired with a shape, or that no shape's name matches."""
    if not dataset.shapes:
        return None
    matched_regions = dataset.shapes.regions
    spare_shapes = sorted(dataset.shapes.unmatched_names)
    unmatched_regions = [region for region in dataset.largest() if region not in matched_regions]
    regions = [*upload.pairs, *unmatched_regions][:_MAX_REGIONS_TO_PAIR]

    fields = []
    for index, region in enumerate(regions):
        dropdown = _shape_dropdown(region, upload.pairs.get(region, ""), spare_shapes)
        fields.append(field(f"pair-{index}", f"Shape of {region}", dropdown))
    map_note = next(note.text for note in dataset.notes if note.kind == "map")
    return html.Div([html.P(map_note), html.Div(fields, className="choices")], className="stack")


def additions_card(upload: Upload, dataset: Dataset) -> html.Section:
    """The card on which an owner adds newer data, a table of travel or a map."""
    return card(
        "Add to this dataset",
        _newer_data_row(upload),
        _version_list(upload),
        _attachment_row(upload, "flows", "Add travel", _TRAVEL_HINT),
        _attachment_row(upload, "map", "Add a map", _MAP_HINT),
        _map_pairing(upload, dataset),
        wide=True,
    )


def register(app: Dash, services: Services) -> None:
    """Add the callbacks that restore an earlier version and remove an attached file."""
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
