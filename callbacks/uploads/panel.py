"""The Data page's upload: how it was read, the question that is open, and its owner's changes."""

from collections.abc import Callable
from functools import partial
from typing import Any
from urllib.parse import urlencode

from dash import ALL, Dash, Input, Output, Patch, dcc, html, no_update
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from callbacks.browser import navigation_output, navigation_to, redraw_output, redraw_token, run_in_browser
from callbacks.link_results import UNANSWERED_QUESTION, OpenedLink, dashboard_url, open_link
from callbacks.parameters import query_of, search_of
from callbacks.subject import what_still_applies
from callbacks.uploads import roles
from callbacks.uploads.attachments import additions_card, map_card
from callbacks.uploads.owners import OWNERSHIP_STATES, changed_control, editable_upload, may_edit
from callbacks.uploads.questions import ReadingForm
from layouts.parts import bullets, button, card, row
from vsir_core.api.watch import signals_lead
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.notes import Note, gather_notes
from vsir_core.datasets.subjects import Measure
from vsir_core.figures.epidemic_curve import sum_over_regions
from vsir_core.reports.words.about_the_data import rows_set_aside, subject_names, what_was_understood
from vsir_core.reports.words.formatting import count_with_noun
from vsir_core.serving.catalogue import OpenedDataset
from vsir_core.serving.services import Services
from vsir_core.uploads.edits import with_choice
from vsir_core.uploads.record import Upload
from vsir_core.uploads.store import VIEWER_CANNOT_CHANGE

_ONLY_COUNTS_KEPT = "This was a line list. The server has kept only its counts, and none of its rows."
_PERSONAL_DATA_WARNING = (
    "This is a line list, so it may hold personal data. Once you confirm, the server keeps only the counts by day, "
    "place, disease and group, and deletes the file with its names, addresses and free text. "
    "The reading can then not be changed."
)
_EXPIRY_WARNING = "If you do not confirm it within a day, the upload is removed."
_RIGHTS_HINT = "“Copy link” lets others see the counts. The owner's link also lets them change and delete the upload."
_ROLES_HINT = "The top of the file, with each column's role above it. Change any that is wrong."
_DROP_HINT = "Drop CSV, TSV, JSON, xlsx, xls, ods or zip files here, as your agency saves them. Up to 50 MB."


def _headline(opened: OpenedDataset) -> str:
    if not opened.periods:
        return f"{opened.label} cannot be used yet."
    return f"{opened.label}: {what_was_understood(opened.periods)}"


def _lead(services: Services, link: OpenedLink) -> list[Component]:
    """The total to check against the file, the rows that are not in it, and the tables behind both."""
    periods = link.opened.periods
    dataset = link.subject.dataset
    if not periods or not dataset:
        return []

    def table_link(label: str, name: str) -> html.A:
        address = f"{services.config.base_path}download/{name}?data={link.opened.id}"
        if "suppress" in link.query:
            address += f"&{urlencode({'suppress': link.query['suppress'][0]})}"
        return html.A(label, href=address, download="")

    lead: list[Component] = []
    if dataset.subject.measure is Measure.COUNT:
        cases = count_with_noun(round(sum_over_regions(dataset)[-1]), "case")
        names = subject_names(dataset.subject)
        total = f"{cases} ({', '.join(names)})" if names else f"{cases} in all"
        if dataset.withheld is not None and dataset.withheld.any():
            total = f"About {total}, since some counts are withheld"
        lead.append(html.Span(f"{total}."))
    lead.append(table_link("Download the table as read", "periods.csv"))
    set_aside = rows_set_aside(periods)
    if set_aside:
        lead.extend([html.Span(set_aside), table_link("List the rows set aside", "set-aside.csv")])
    return lead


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


def _first_page(services: Services, search: str) -> str:
    return "signals" if signals_lead(open_link(services, search).opened.periods) else "overview"


def _use_data_link(services: Services, search: str) -> dcc.Link:
    address = f"{services.config.base_path}{_first_page(services, search)}{search}"
    return dcc.Link("Use this data →", address, className="button primary")


def _general_notes(dataset: Dataset) -> list[Note]:
    """The notes on all regions at once. The note on a map goes with the map's own controls."""
    return gather_notes(note for note in dataset.notes if note.region is None and note.kind != "map")


def _notes_with_questions(dataset: Dataset | None) -> list[Note]:
    # These are not gathered, since each has answers of its own.
    return [note for note in dataset.notes if note.question] if dataset else []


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
    link: OpenedLink,
    form: ReadingForm,
    use_data_link: dcc.Link,
) -> list[Component | None]:
    """What the owner should check or answer, and then the way on."""
    opened = link.opened
    panel: list[Component | None] = []
    if form.reading.question:
        panel.append(form.blocking_question(form.reading.question))
    else:
        panel.append(bullets(_reading_summary(form.upload, link.subject.dataset)))
        panel.extend(form.optional_questions(_notes_with_questions(link.subject.dataset)))

    actions: list[Component] = []
    if opened.dataset and opened.holds_persons:
        expiry = _EXPIRY_WARNING if opened.expires else ""
        panel.append(html.P(f"{_PERSONAL_DATA_WARNING} {expiry}", className="problem"))
        actions.append(button("Confirm, and keep only the counts", {"confirm": "upload"}, css_class="primary"))
    elif opened.dataset:
        actions.append(use_data_link)
    panel.append(row(*actions, *_owners_actions(services, form.upload)))
    return panel


def _owners_cards(link: OpenedLink, form: ReadingForm) -> list[html.Section]:
    cards = []
    # The file of a confirmed line list is deleted, so it cannot be read in another way.
    if not any(version.tallied for version in form.upload.in_use):
        top_of_file = roles.top_of_file(form.upload, form.reading)
        hint = _ROLES_HINT if top_of_file else ""
        cards.append(card("How it was read", top_of_file, form.remaining_choices(), hint=hint, wide=True))
    if link.subject.dataset and not link.opened.holds_persons:
        cards.append(additions_card(form.upload, link.subject.dataset))
    return cards


def _panel_and_cards(
    services: Services, link: OpenedLink, search: str, is_owner: bool, maps_data: Any
) -> tuple[Any, Any]:
    """The content of the card "Is this right?", and the cards on which the dataset is changed or added to."""
    opened = link.opened
    if not opened.upload or not opened.reading:
        source = opened.dataset.source if opened.dataset else None
        return html.P(f"Source: {source}. Upload a file to see and change how it is read."), map_card(
            services, link, maps_data
        )
    use_data_link = _use_data_link(services, search)
    if not is_owner:
        return _viewers_panel(opened.upload, link.subject.dataset, use_data_link), map_card(services, link, maps_data)

    # The panel is built first, since the cards offer only the choices that it has not.
    form = ReadingForm(opened.upload, opened.reading)
    panel = _owners_panel(services, link, form, use_data_link)
    return panel, _owners_cards(link, form)


def _register_reading_choices(app: Dash, services: Services) -> None:
    outputs = (redraw_output(), navigation_output())
    role_ids = {"column": ALL, "header": ALL}

    def edit(view_data: Any, uploads_data: Any, change: Callable[[Upload], Upload]) -> Any:
        """Store a change. If the file then lacks a disease or a region that the link names, the link drops it."""
        upload = editable_upload(services, view_data, uploads_data)
        services.datasets.store.edit(upload.id, change)
        query = query_of(view_data)
        if set(query) == {"data"}:
            return redraw_token(), no_update
        kept = what_still_applies(services.datasets.open(upload.id), query)
        return redraw_token(), no_update if kept == query else navigation_to(kept) | {"replace": True}

    @app.callback(*outputs, Input({"choice": ALL, "key": ALL}, "value"), *OWNERSHIP_STATES, prevent_initial_call=True)
    def store_choice(_values: list[str], view_data: Any, uploads_data: Any) -> Any:
        dropdown = changed_control()
        change = partial(with_choice, name=dropdown.id["choice"], key=dropdown.id["key"], value=str(dropdown.value))
        return edit(view_data, uploads_data, change)

    @app.callback(*outputs, Input(role_ids, "value"), *OWNERSHIP_STATES, prevent_initial_call=True)
    def store_role(_values: list[str], view_data: Any, uploads_data: Any) -> Any:
        dropdown = changed_control()
        reading = open_link(services, search_of(view_data)).opened.reading
        if reading is None:
            raise PreventUpdate
        change = partial(roles.with_role, reading=reading, header=dropdown.id["header"], new_role=str(dropdown.value))
        return edit(view_data, uploads_data, change)

    @app.callback(*outputs, Input({"headers": ALL}, "value"), *OWNERSHIP_STATES, prevent_initial_call=True)
    def store_role_of_headers(_values: list[str], view_data: Any, uploads_data: Any) -> Any:
        change = partial(roles.with_role_of_headers, new_role=str(changed_control().value))
        return edit(view_data, uploads_data, change)

    @app.callback(*outputs, Input({"detect": ALL}, "n_clicks"), *OWNERSHIP_STATES, prevent_initial_call=True)
    def detect_roles(_clicks: list[int | None], view_data: Any, uploads_data: Any) -> Any:
        changed_control()  # ends the callback if the button was only drawn
        return edit(view_data, uploads_data, roles.with_roles_detected)


def register(app: Dash, services: Services) -> None:
    """Add the callbacks that show an upload, and that let its owner confirm, change and delete it."""
    run_in_browser(app, "files.browse", Input({"browse": ALL}, "n_clicks"))
    _register_reading_choices(app, services)

    @app.callback(
        Output("data-headline", "children"),
        Output("data-lead", "children"),
        Output("drop", "children"),
        Output("questions", "children"),
        Output("choices", "children"),
        Input("view", "data"),
        Input("vsir-uploads", "data"),
        Input("vsir-maps", "data"),
    )
    def show_upload(view_data: Any, uploads_data: Any, maps_data: Any) -> Any:
        search = search_of(view_data)
        link = open_link(services, search)
        is_owner = may_edit(services, link.opened.upload, uploads_data)
        panel, cards = _panel_and_cards(services, link, search, is_owner, maps_data)
        return _headline(link.opened), _lead(services, link), _drop_area(services), panel, cards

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
        return {"page": _first_page(services, search_of(view_data))}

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
