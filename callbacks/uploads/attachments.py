"""What an upload's owner can add to it on the Data page: newer versions, and further files."""

from secrets import token_hex
from typing import Any

from dash import ALL, Dash, Input, Output, State, dcc, html

from callbacks.uploads.owners import own_upload, used
from layouts.controls import field, options
from layouts.parts import button, card, row
from vsir_core.datasets.dataset import Dataset
from vsir_core.reports.words.phrases import day_name
from vsir_core.serving.services import Services
from vsir_core.settings import as_day
from vsir_core.uploads.edits import restored
from vsir_core.uploads.record import Upload

_NEWER = "A newer export keeps this link, its reading, its disease and its spikes. Earlier versions are kept."
_MOST_PAIRS = 30
_FILES = {
    "map": ("Add a map", "GeoJSON of up to 25 MB, whose shapes carry the regions' names or codes."),
    "flows": (
        "Add travel",
        "A table of origin, destination, travellers a day and perhaps date. R then leaves out imports.",
    ),
}


def _versions(upload: Upload) -> list[Any]:
    items = []
    for number, version in enumerate(upload.versions if upload.newer else ()):
        added = f", added {day_name(as_day(version.added))}" if version.added else ""
        state = html.B("in use") if version == upload.in_use[-1] else button("Restore", {"restore": number})
        items.append(html.Li([html.Span(f"{number + 1}. {version.label}{added}"), state]))
    adding = row(button("Add newer data", {"browse": upload.id}), html.P(_NEWER, className="hint grow"))
    return [adding, html.Ul(items[::-1], className="spikes") if items else None]


def _file(upload: Upload, kind: str) -> html.Div:
    (label, hint), present = _FILES[kind], upload.attached.get(kind)
    removing = [button(f"Remove {present.label}", {"detach": kind})] if present else []
    return row(button(label, {"browse": f"{upload.id}&as={kind}"}), *removing, html.P(hint, className="hint grow"))


def _pairing(upload: Upload, dataset: Dataset) -> html.Div | None:
    if not (shapes := dataset.shapes):
        return None
    matched = shapes.regions
    fields: list[html.Div] = []
    for region in [*upload.pairs, *(region for region in dataset.largest() if region not in matched)][:_MOST_PAIRS]:
        chosen = upload.pairs.get(region, "")
        listed = {"": "No shape", **{name: name for name in (chosen, *sorted(shapes.spare)) if name}}
        control = dcc.Dropdown(options(listed), chosen, id={"choice": "pair", "key": region}, clearable=False)
        fields.append(field(f"pair-{len(fields)}", f"Shape of {region}", control))
    return html.Div(
        [
            html.P(next(note.text for note in dataset.notes if note.kind == "map")),
            html.Div(fields, className="choices"),
        ],
        className="stack",
    )


def additions(upload: Upload, dataset: Dataset) -> html.Section:
    return card(
        "Add to this dataset",
        *_versions(upload),
        _file(upload, "flows"),
        _file(upload, "map"),
        _pairing(upload, dataset),
        wide=True,
    )


def register(app: Dash, services: Services) -> None:
    store, about_the_upload = services.datasets.store, (State("view", "data"), State("vsir-uploads", "data"))
    edited = Output("edited", "data", allow_duplicate=True)

    @app.callback(edited, Input({"restore": ALL}, "n_clicks"), *about_the_upload, prevent_initial_call=True)
    def restore(_clicks: list[int | None], view: Any, kept: Any) -> str:
        number = int(used()[0]["restore"])
        store.edit(own_upload(services, view, kept).id, lambda upload: restored(upload, number))
        return token_hex(4)

    @app.callback(edited, Input({"detach": ALL}, "n_clicks"), *about_the_upload, prevent_initial_call=True)
    def detach(_clicks: list[int | None], view: Any, kept: Any) -> str:
        kind = str(used()[0]["detach"])
        store.attach(own_upload(services, view, kept).id, kind, None)
        return token_hex(4)
