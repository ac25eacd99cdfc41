"""/uploads: add a dataset, and with its owner's id change or delete it."""

import re
from typing import Any

from flask import Blueprint, Response, abort, jsonify, request

from vsir_core.errors import InputError
from vsir_core.reading.formats.files import File
from vsir_core.serving.catalogue import Catalogue
from vsir_core.serving.expiry import Sweeper
from vsir_core.serving.services import Services
from vsir_core.settings import as_day
from vsir_core.uploads.edits import with_version_restored
from vsir_core.uploads.record import Upload
from vsir_core.uploads.store import MAX_UPLOAD_BYTES, UPLOAD_TOO_LARGE, ReadOnlyError

_MAX_FILE_NAME_CHARACTERS = 150
# Every text in a change must be shorter than this.
_TEXT_LIMIT_CHARACTERS = 1000
# Room for the form's own headers and boundaries, beside the files.
_FORM_OVERHEAD_BYTES = 1_000_000
_EXPECTED_BODIES = (
    'Send {"choice", "key", "value"}, {"spike": "REGION:DATE", "spread": true or false}, {"restore": NUMBER} '
    'or {"confirm": true}.'
)


def register(routes: Blueprint, services: Services) -> None:
    """Add the route for uploads, and have each worker's first request start the sweep for expired line lists."""
    datasets = services.datasets
    routes.before_app_request(Sweeper(datasets).start)

    @routes.route("/uploads", methods=["POST", "PATCH", "DELETE"])
    def uploads() -> Response:
        # Another site's form cannot set a header, so this stops it from acting in a visitor's name.
        if request.headers.get("X-Requested-With") != "vsir":
            abort(403)
        if services.config.read_only:
            raise ReadOnlyError("Uploads are turned off on this server.")

        upload_id = request.args.get("data", "")
        if request.method == "POST":
            upload = _store_posted_files(datasets, upload_id)
            return jsonify(id=upload.id, view_id=upload.view_id)
        if request.method == "DELETE":
            datasets.delete(upload_id)
        else:
            _apply_change(datasets, upload_id, request.get_json(silent=True))
        return jsonify()

    @routes.errorhandler(ReadOnlyError)
    def explain_read_only(error: ReadOnlyError) -> tuple[Response, int]:
        return jsonify(error=str(error)), 403

    @routes.errorhandler(413)
    def explain_too_large(_error: Exception) -> tuple[Response, int]:
        return jsonify(error=UPLOAD_TOO_LARGE), 413


def _store_posted_files(datasets: Catalogue, upload_id: str) -> Upload:
    """Store the files as a new upload or, given an upload's id, as its attachment or its newer version.

    A map of a dataset that nobody owns is stored by itself.
    """
    files = _posted_files()
    if not upload_id:
        return datasets.store.add(files)
    attachment_kind = request.args.get("as")
    if attachment_kind == "map" and upload_id in datasets.offered():
        return datasets.add_map(upload_id, files)
    if attachment_kind:
        return datasets.attach(upload_id, attachment_kind, files)
    return datasets.add_version(upload_id, files)


def _posted_files() -> list[File]:
    request.max_content_length = MAX_UPLOAD_BYTES + _FORM_OVERHEAD_BYTES
    files = []
    for part in request.files.getlist("files"):
        without_folders = re.split(r"[/\\]", part.filename or "")[-1]
        # The end of a long name is kept, since it has the extension.
        name = without_folders[-_MAX_FILE_NAME_CHARACTERS:] or "upload"
        files.append(File(name, part.read()))
    return files


def _apply_change(datasets: Catalogue, upload_id: str, body: Any) -> None:
    """Confirm the reading, restore a version, set a spike, or set one choice, as the request's JSON says."""
    if not isinstance(body, dict):
        raise InputError(_EXPECTED_BODIES)
    if body == {"confirm": True}:
        datasets.confirm(upload_id)
        return
    version_number = body.get("restore")
    if isinstance(version_number, int):
        # Users count the versions from 1.
        datasets.store.edit(upload_id, lambda upload: with_version_restored(upload, version_number - 1))
        return

    spread = body.pop("spread", None)
    if not isinstance(spread, bool | None) or not all(_is_short_text(value) for value in body.values()):
        raise InputError(_EXPECTED_BODIES)
    if "spike" in body:
        region, _, day = body["spike"].rpartition(":")
        datasets.set_spike(upload_id, region, as_day(day), spread, body.get("disease"))
        return

    name = body.get("choice", "")
    key = body.get("key", "")
    value = body.get("value")
    datasets.choose(upload_id, name, key, value)


def _is_short_text(value: object) -> bool:
    return isinstance(value, str) and len(value) < _TEXT_LIMIT_CHARACTERS
