"""The Data page's upload: how it was read, the question that is open, and its owner's changes."""

from typing import Any

from dash import ALL, Dash, Input, Output, Patch, dcc, html, no_update
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from callbacks.browser import navigation_output, redraw_output, redraw_token, run_in_browser
from callbacks.link_results import UNANSWERED_QUESTION, dashboard_url, open_link
from callbacks.parameters import search_of
from callbacks.uploads.attachments import additions_card
from callbacks.uploads.owners import OWNERSHIP_STATES, changed_control, editable_upload, may_edit
from callbacks.uploads.questions import ReadingForm
from layouts.parts import bullets, button, card, row, table
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.notes import Note
from vsir_core.figures.epidemic_curve import sum_over_regions
from vsir_core.reports.words.formatting import count_with_noun, day_name, join_names
from vsir_core.serving.catalogue import OpenedDataset
from vsir_core.serving.services import Services
from vsir_core.uploads.edits import with_choice
from vsir_core.uploads.record import Upload
from vsir_core.uploads.store import VIEWER_CANNOT_CHANGE

_ONLY_COUNTS_KEPT = "This was a line list. The server has kept only its counts by region and day."
_PERSONAL_DATA_WARNING = (
    "This is a line list, so it may hold personal data. Once you confirm, the server keeps only the counts by region "
    "and day, and deletes the file with its names, addresses and free text. The reading can then not be changed."
)
_EXPIRY_WARNING = "If you do not confirm it within a day, the upload is removed."
_RIGHTS_HINT = "“Copy link” lets others see the counts. The owner's link also lets them change and delete the upload."
_DROP_HINT = "Drop CSV, TSV, JSON, xlsx, xls or ods files here, as your agency saves them. Up to 50 MB."
_MAX_REGIONS_NAMED = 3
_MAX_PREVIEW_COLUMNS = 30


def _headline(opened: OpenedDataset) -> str:
    dataset = opened.dataset
    if not dataset:
        return f"{opened.label} cannot be used yet."
    cases = count_with_noun(round(sum_over_regions(dataset)[-1]), "case")
    regions = dataset.largest()
    places = join_names(regions) if len(regions) <= _MAX_REGIONS_NAMED else f"{len(regions):,} regions"
    return f"{opened.label}: {cases} in {places}, from {day_name(dataset.start)} to {day_name(dataset.end)}."


def _drop_area(services: Services) -> Component:
    if services.config.read_only:
        return html.P("Uploads are turned off on this server.")
    template_url = f"{services.config.base_path}download/template.csv"
    return html.Div(
        [
            button("Choose files", {"browse": ""}, css_class="primary"),
            html.P(_DROP_HINT, className="grow"),
            html.A("Download a template", href=template_url, download="template.csv"),
        ],
        className="drop row",
    )


def _use_data_link(services: Services, search: str) -> dcc.Link:
    return dcc.Link("Use this data →", f"{services.config.base_path}overview{search}", className="button primary")


def _general_notes(dataset: Dataset) -> list[Note]:
    """The notes on all regions at once. The note on a map goes with the map's own controls."""
    return [note for note in dataset.notes if note.region is None and note.kind != "map"]


def _reading_summary(upload: Upload, dataset: Dataset | None) -> list[str]:
    texts = []
    if upload.in_use[-1].tallied:
        texts.append(_ONLY_COUNTS_KEPT)
    if dataset:
        texts.extend(note.text for note in _general_notes(dataset) if not note.question)
    return texts


def _viewers_panel(upload: Upload, dataset: Dataset | None, use_data_link: dcc.Link) -> list[Component | None]:
    """A viewer sees nothing of the file itself, and cannot answer questions."""
    rights = html.P(VIEWER_CANNOT_CHANGE, className="hint")
    if not dataset:
        return [html.P(UNANSWERED_QUESTION, className="problem"), rights]
    causes = [note.question.cause for note in _general_notes(dataset) if note.question]
    return [bullets([*_reading_summary(upload, dataset), *causes]), row(use_data_link), rights]


def _owners_actions(services: Services, upload: Upload) -> list[Component]:
    owners_link = f"{dashboard_url(services)}data?data={upload.id}"
    return [
        dcc.Clipboard("Copy the owner's link", content=owners_link, copied_children="Copied", className="button"),
        button("Delete this upload", {"delete": "upload"}),
        html.P(_RIGHTS_HINT, className="hint grow"),
    ]


def _owners_panel(
    services: Services,
    opened: OpenedDataset,
    form: ReadingForm,
    use_data_link: dcc.Link,
) -> list[Component | None]:
    """What the owner should check or answer, and then the way on."""
    panel: list[Component | None] = []
    if form.reading.question:
        panel.append(form.blocking_question(form.reading.question))
    else:
        panel.append(bullets(_reading_summary(form.upload, opened.dataset)))
        panel.extend(form.optional_questions())
        panel.append(form.disease_choice())

    actions: list[Component] = []
    if opened.dataset and opened.holds_persons:
        expiry = _EXPIRY_WARNING if opened.expires else ""
        panel.append(html.P(f"{_PERSONAL_DATA_WARNING} {expiry}", className="problem"))
        actions.append(button("Confirm, and keep only the counts", {"confirm": "upload"}, css_class="primary"))
    elif opened.dataset:
        actions.append(use_data_link)
    panel.append(row(*actions, *_owners_actions(services, form.upload)))
    return panel


def _owners_cards(opened: OpenedDataset, form: ReadingForm) -> list[html.Section]:
    cards = []
    if opened.dataset and not opened.holds_persons:
        cards.append(additions_card(form.upload, opened.dataset))

    # The file of a confirmed line list is deleted, so it cannot be read in another way.
    if any(version.tallied for version in form.upload.in_use):
        return cards
    detected = form.reading.detected
    headers = detected.headers[:_MAX_PREVIEW_COLUMNS]
    preview = table(headers, detected.first_rows, "The top of the file") if headers else None
    cards.append(card("How it was read", form.remaining_choices(), preview, wide=True))
    return cards


def _panel_and_cards(services: Services, opened: OpenedDataset, search: str, is_owner: bool) -> tuple[Any, Any]:
    """The content of the card "Is this right?", and the cards that only an owner gets."""
    if not opened.upload or not opened.reading:
        source = opened.dataset.source if opened.dataset else None
        return html.P(f"Source: {source}. Upload a file to see and change how it is read."), None
    use_data_link = _use_data_link(services, search)
    if not is_owner:
        return _viewers_panel(opened.upload, opened.dataset, use_data_link), None

    # The panel is built first, since the cards offer only the choices that it has not.
    form = ReadingForm(opened.upload, opened.reading)
    panel = _owners_panel(services, opened, form, use_data_link)
    return panel, _owners_cards(opened, form)


def register(app: Dash, services: Services) -> None:
    """Add the callbacks that show an upload, and that let its owner confirm, change and delete it."""
    run_in_browser(app, "files.browse", Input({"browse": ALL}, "n_clicks"))

    @app.callback(
        Output("data-headline", "children"),
        Output("drop", "children"),
        Output("questions", "children"),
        Output("choices", "children"),
        Input("view", "data"),
        Input("vsir-uploads", "data"),
    )
    def show_upload(view_data: Any, uploads_data: Any) -> Any:
        search = search_of(view_data)
        opened = open_link(services, search).opened
        is_owner = may_edit(services, opened.upload, uploads_data)
        panel, cards = _panel_and_cards(services, opened, search, is_owner)
        return _headline(opened), _drop_area(services), panel, cards

    @app.callback(
        navigation_output(),
        Input({"confirm": ALL}, "n_clicks"),
        *OWNERSHIP_STATES,
        prevent_initial_call=True,
    )
    def confirm_line_list(_clicks: list[int | None], view_data: Any, uploads_data: Any) -> Any:
        changed_control()  # ends the callback if the button was only drawn
        upload = editable_upload(services, view_data, uploads_data)
        services.datasets.confirm(upload.id)
        return {"page": "overview"}

    @app.callback(
        redraw_output(),
        Input({"choice": ALL, "key": ALL}, "value"),
        *OWNERSHIP_STATES,
        prevent_initial_call=True,
    )
    def store_choice(_values: list[str], view_data: Any, uploads_data: Any) -> str:
        dropdown = changed_control()
        choice = dropdown.id["choice"]
        key = dropdown.id["key"]
        upload = editable_upload(services, view_data, uploads_data)
        services.datasets.store.edit(upload.id, lambda stored: with_choice(stored, choice, key, str(dropdown.value)))
        return redraw_token()

    @app.callback(Output("confirm-delete", "displayed"), Input({"delete": ALL}, "n_clicks"), prevent_initial_call=True)
    def ask_before_deleting(clicks: list[int | None]) -> Any:
        return True if any(clicks) else no_update

    @app.callback(
        Output("vsir-uploads", "data", allow_duplicate=True),
        navigation_output(),
        Input("confirm-delete", "submit_n_clicks"),
        *OWNERSHIP_STATES,
        prevent_initial_call=True,
    )
    def delete_upload(confirmations: int | None, view_data: Any, uploads_data: Any) -> Any:
        if not confirmations:
            raise PreventUpdate
        upload = editable_upload(services, view_data, uploads_data)
        services.datasets.delete(upload.id)
        remaining_uploads = Patch()
        del remaining_uploads[upload.id]
        return remaining_uploads, {"changes": {"data": None}, "replace": True}
