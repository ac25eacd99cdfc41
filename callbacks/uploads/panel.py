"""The Data page's upload: how it was read, the question that is open, and its owner's changes."""

from secrets import token_hex
from typing import Any

from dash import ALL, Dash, Input, Output, Patch, State, dcc, html, no_update
from dash.exceptions import PreventUpdate

from callbacks.frame import in_browser
from callbacks.link_results import UNANSWERED, address, search_of, visit
from callbacks.uploads.attachments import additions
from callbacks.uploads.owners import may_edit, own_upload, used
from callbacks.uploads.questions import Form
from layouts.parts import bullets, button, card, row, table
from vsir_core.figures.epidemic_curve import all_regions
from vsir_core.reports.words.phrases import counted, day_name, listed
from vsir_core.serving.catalogue import Opened
from vsir_core.serving.services import Services
from vsir_core.uploads.edits import with_choice
from vsir_core.uploads.record import Upload
from vsir_core.uploads.store import VIEWER

KEPT = "This was a line list. The server has kept only its counts by region and day."
PERSONAL = (
    "This is a line list, so it may hold personal data. Once you confirm, the server keeps only the counts by region "
    "and day, and deletes the file with its names, addresses and free text. The reading can then not be changed."
)
EXPIRES = "If you do not confirm it within a day, the upload is removed."


def _owners_actions(services: Services, upload: Upload) -> list[Any]:
    owners = f"{address(services)}data?data={upload.id}"
    rights = "“Copy link” lets others see the counts. The owner's link also lets them change and delete the upload."
    return [
        dcc.Clipboard("Copy the owner's link", content=owners, copied_children="Copied", className="button"),
        button("Delete this upload", {"delete": "upload"}),
        html.P(rights, className="hint grow"),
    ]


def _confirmation(services: Services, opened: Opened, search: str, editable: bool) -> tuple[Any, Any]:
    """What the user should check, and how it was read. Only the owner sees anything of the file itself."""
    upload, reading, dataset = opened.upload, opened.reading, opened.dataset
    if not upload or not reading:
        return html.P(f"Source: {dataset and dataset.source}. Upload a file to see and change how it is read."), None
    onward: list[Any] = [
        dcc.Link("Use this data →", f"{services.config.base_path}overview{search}", className="button primary")
    ]
    general = [note for note in dataset.notes if note.region is None and note.kind != "map"] if dataset else []
    told = [KEPT if upload.in_use[-1].tallied else "", *(note.text for note in general if not note.question)]
    if not editable:
        doubts = (note.question.cause for note in general if note.question)
        shown = [bullets([*told, *doubts]), row(*onward)] if dataset else [html.P(UNANSWERED, className="problem")]
        return [*shown, html.P(VIEWER, className="hint")], None

    form = Form(upload, reading)
    parts: list[Any] = (
        [form.question(reading.question)] if reading.question else [bullets(told), *form.doubts(), form.disease()]
    )
    if opened.holds_persons and dataset:
        parts.append(html.P(f"{PERSONAL} {EXPIRES if opened.expires else ''}", className="problem"))
        onward = [button("Confirm, and keep only the counts", {"confirm": "upload"}, "primary")]
    parts.append(row(*(onward if dataset else ()), *_owners_actions(services, upload)))
    more = [additions(upload, dataset)] if dataset and not opened.holds_persons else []
    if any(version.tallied for version in upload.in_use):
        return parts, more
    headers = reading.detected.headers[:30]
    top = table(headers, reading.detected.first_rows, "The top of the file") if headers else None
    return parts, [*more, card("How it was read", form.other_choices(), top, wide=True)]


def _drop(services: Services) -> Any:
    if services.config.read_only:
        return html.P("Uploads are turned off on this server.")
    words = html.P(
        "Drop CSV, TSV, JSON, xlsx, xls or ods files here, as your agency saves them. Up to 50 MB.", className="grow"
    )
    template = html.A(
        "Download a template", href=f"{services.config.base_path}download/template.csv", download="template.csv"
    )
    return html.Div([button("Choose files", {"browse": ""}, "primary"), words, template], className="drop row")


def _headline(opened: Opened) -> str:
    if not (dataset := opened.dataset):
        return f"{opened.label} cannot be used yet."
    regions, cases = dataset.largest(), counted(round(all_regions(dataset)[-1]), "case")
    where = listed(regions) if len(regions) <= 3 else f"{len(regions):,} regions"
    return f"{opened.label}: {cases} in {where}, from {day_name(dataset.start)} to {day_name(dataset.end)}."


def register(app: Dash, services: Services) -> None:
    in_browser(app, "files.browse", Input({"browse": ALL}, "n_clicks"))
    about_the_upload = State("view", "data"), State("vsir-uploads", "data")

    @app.callback(
        Output("data-headline", "children"),
        Output("drop", "children"),
        Output("questions", "children"),
        Output("choices", "children"),
        Input("view", "data"),
        Input("vsir-uploads", "data"),
    )
    def show_upload(view: Any, kept: Any) -> Any:
        opened = visit(services, search_of(view)).opened
        editable = may_edit(services, opened.upload, kept)
        return _headline(opened), _drop(services), *_confirmation(services, opened, search_of(view), editable)

    @app.callback(
        Output("go", "data", allow_duplicate=True),
        Input({"confirm": ALL}, "n_clicks"),
        *about_the_upload,
        prevent_initial_call=True,
    )
    def confirm(_clicks: list[int | None], view: Any, kept: Any) -> Any:
        used()
        services.datasets.confirm(own_upload(services, view, kept).id)
        return {"page": "overview"}

    @app.callback(
        Output("edited", "data", allow_duplicate=True),
        Input({"choice": ALL, "key": ALL}, "value"),
        *about_the_upload,
        prevent_initial_call=True,
    )
    def choose(_values: list[str], view: Any, kept: Any) -> str:
        control, value = used()
        choice = control["choice"], control["key"], str(value)
        services.datasets.store.edit(own_upload(services, view, kept).id, lambda upload: with_choice(upload, *choice))
        return token_hex(4)

    @app.callback(Output("confirm-delete", "displayed"), Input({"delete": ALL}, "n_clicks"), prevent_initial_call=True)
    def ask_before_deleting(clicks: list[int | None]) -> Any:
        return any(clicks) or no_update

    @app.callback(
        Output("vsir-uploads", "data", allow_duplicate=True),
        Output("go", "data", allow_duplicate=True),
        Input("confirm-delete", "submit_n_clicks"),
        *about_the_upload,
        prevent_initial_call=True,
    )
    def delete(confirmed: int | None, view: Any, kept: Any) -> Any:
        if not confirmed:
            raise PreventUpdate
        upload, remaining = own_upload(services, view, kept), Patch()
        services.datasets.delete(upload.id)
        del remaining[upload.id]
        return remaining, {"changes": {"data": None}, "replace": True}
