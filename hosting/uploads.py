"""/uploads: add a dataset, and with its owner's id change or delete it."""

import re
from typing import Any

from flask import Blueprint, Response, abort, jsonify, request

from vsir_core.errors import InputError
from vsir_core.reading.files import File
from vsir_core.serving.catalogue import Catalogue
from vsir_core.serving.expiry import Sweeper
from vsir_core.serving.services import Services
from vsir_core.settings import as_day
from vsir_core.uploads.edits import restored, with_choice
from vsir_core.uploads.store import MAX_UPLOAD_BYTES, TOO_LARGE, ReadOnlyError

_LONGEST_NAME, _LONGEST_TEXT = 150, 1000
_FORM_BYTES = 1_000_000
_BODIES = (
    'Send {"choice", "key", "value"}, {"spike": "REGION:DATE", "spread": true or false}, {"restore": NUMBER} '
    'or {"confirm": true}.'
)


def _change(datasets: Catalogue, upload_id: str, body: Any) -> None:
    """One choice set or cleared, one spike spread or not, a version restored, or the reading confirmed."""
    if body == {"confirm": True}:
        return datasets.confirm(upload_id)
    if isinstance(body, dict) and isinstance(number := body.get("restore"), int):
        return datasets.store.edit(upload_id, lambda upload: restored(upload, number - 1))
    spread = body.pop("spread", None) if isinstance(body, dict) else None
    texts = body.values() if isinstance(body, dict) and isinstance(spread, bool | None) else [None]
    if not all(isinstance(text, str) and len(text) < _LONGEST_TEXT for text in texts):
        raise InputError(_BODIES)
    if "spike" in body:
        region, _, day = body["spike"].rpartition(":")
        return datasets.set_spike(upload_id, region, as_day(day), spread)
    choice = body.get("choice", ""), body.get("key", ""), body.get("value")
    return datasets.store.edit(upload_id, lambda upload: with_choice(upload, *choice))


def register(routes: Blueprint, services: Services) -> None:
    datasets = services.datasets
    routes.before_app_request(Sweeper(datasets).start)

    @routes.route("/uploads", methods=["POST", "PATCH", "DELETE"])
    def uploads() -> Response:
        # Another site's form cannot set a header, so this stops it from acting in a visitor's name.
        if request.headers.get("X-Requested-With") != "vsir":
            abort(403)
        if services.config.read_only:
            raise ReadOnlyError("Uploads are turned off on this server.")
        if request.method == "POST":
            request.max_content_length = MAX_UPLOAD_BYTES + _FORM_BYTES
            parts = request.files.getlist("files")
            names = [re.split(r"[/\\]", part.filename or "")[-1][-_LONGEST_NAME:] or "upload" for part in parts]
            files = [File(name, part.read()) for name, part in zip(names, parts, strict=True)]
            to, kind = request.args.get("data"), request.args.get("as")
            if to:
                upload = datasets.attach(to, kind, files) if kind else datasets.add_version(to, files)
            else:
                upload = datasets.store.add(files)
            return jsonify(id=upload.id, view_id=upload.view_id)
        if request.method == "DELETE":
            datasets.delete(request.args.get("data", ""))
        else:
            _change(datasets, request.args.get("data", ""), request.get_json(silent=True))
        return jsonify()

    routes.register_error_handler(ReadOnlyError, lambda error: (jsonify(error=str(error)), 403))
    routes.register_error_handler(413, lambda _: (jsonify(error=TOO_LARGE), 413))
