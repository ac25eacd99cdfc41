"""Whether a browser may change the upload on show, and which control it used to."""

from typing import Any

from dash import ctx
from dash.exceptions import PreventUpdate

from callbacks.link_results import search_of, visit
from vsir_core.errors import InputError
from vsir_core.serving.services import Services
from vsir_core.uploads.record import Upload, is_upload_id
from vsir_core.uploads.store import VIEWER


def owned(kept: Any) -> dict[str, str]:
    """The owners' ids and labels in a browser's store, which may hold anything."""
    pairs = kept.items() if isinstance(kept, dict) else ()
    return {owner: label for owner, label in pairs if is_upload_id(owner) and isinstance(label, str)}


def may_edit(services: Services, upload: Upload | None, kept: Any) -> bool:
    return bool(upload and upload.id in owned(kept)) and not services.config.read_only


def own_upload(services: Services, view: Any, kept: Any) -> Upload:
    link = visit(services, search_of(view))
    if not link.opened.upload or not may_edit(services, link.opened.upload, kept):
        raise InputError(link.gone or VIEWER)
    return link.opened.upload


def used() -> tuple[Any, Any]:
    """The id and the value of the one control that the user changed. Drawing the controls triggers callbacks too."""
    # ctx.triggered has no value for an id with letters outside ASCII, so it is looked up among the inputs.
    values = [one.get("value") for one in ctx.inputs_list[0] if one["id"] == ctx.triggered_id]
    if len(ctx.triggered) != 1 or not values or values[0] is None:
        raise PreventUpdate
    return ctx.triggered_id, values[0]
