"""Whether a browser may change the upload on show, and which control it used to do so."""

from typing import Any, NamedTuple

from dash import State, ctx
from dash.exceptions import PreventUpdate

from callbacks.link_results import open_link
from callbacks.parameters import search_of
from vsir_core.errors import InputError
from vsir_core.serving.services import Services
from vsir_core.uploads.record import Upload, is_upload_id
from vsir_core.uploads.store import VIEWER_CANNOT_CHANGE

# A callback that edits an upload needs these, as `view_data` and `uploads_data`.
OWNERSHIP_STATES = (State("view", "data"), State("vsir-uploads", "data"))


class ChangedControl(NamedTuple):
    """A control that the user has changed or pressed: its id, which is a dict, and its new value."""

    id: Any
    value: Any


def owned_uploads(uploads_data: Any) -> dict[str, str]:
    """The label of each upload by its owner's id, from the browser's store "vsir-uploads", which may hold anything."""
    if not isinstance(uploads_data, dict):
        return {}
    labels = {}
    for owner_id, label in uploads_data.items():
        if is_upload_id(owner_id) and isinstance(label, str):
            labels[owner_id] = label
    return labels


def may_edit(services: Services, upload: Upload | None, uploads_data: Any) -> bool:
    """Whether this browser owns the upload, on a server that allows changes."""
    if upload is None or services.config.read_only:
        return False
    return upload.id in owned_uploads(uploads_data)


def editable_upload(services: Services, view_data: Any, uploads_data: Any) -> Upload:
    """The upload on show. Raises InputError unless this browser may change it."""
    link = open_link(services, search_of(view_data))
    upload = link.opened.upload
    if upload is None or not may_edit(services, upload, uploads_data):
        raise InputError(link.why_gone or VIEWER_CANNOT_CHANGE)
    return upload


def changed_control() -> ChangedControl:
    """The one control that the user changed, among those that match the callback's first input.

    Merely drawing such controls triggers their callback too. This then ends the callback with no update.
    """
    if len(ctx.triggered) != 1:
        raise PreventUpdate
    # ctx.triggered has no value for an id with letters outside ASCII, so it is looked up among the inputs.
    values = [control.get("value") for control in ctx.inputs_list[0] if control["id"] == ctx.triggered_id]
    if not values or values[0] is None:
        raise PreventUpdate
    return ChangedControl(ctx.triggered_id, values[0])
