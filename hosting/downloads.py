"""/download/NAME: the file that a page's button gives, for a link's parameters."""

import select
import socket
import threading
import time
from typing import Any

from flask import Blueprint, Response, abort, jsonify, request

from callbacks import downloads
from callbacks.link_results import exactly
from vsir_core.serving.jobs import Job, PendingError
from vsir_core.serving.run import SLOW_REQUESTS
from vsir_core.serving.services import Services

TEMPLATE = """region,date,confirmed,recovered,deaths,population
North,2025-03-01,12,0,0,850000
North,2025-03-02,19,1,0,850000
North,2025-03-03,27,3,1,850000
South,2025-03-01,4,,,420000
South,2025-03-02,6,,,420000
South,2025-03-03,11,,,420000
"""
_TYPES = {
    "csv": "text/csv",
    "html": "text/html",
    "pptx": "application/vnd.openxmlformats-officedocument.presentationml.presentation",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_PAUSE, _LONGEST_WAIT = 0.2, 600


def _attachment(content: bytes, name: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, mimetype=_TYPES[name.rpartition(".")[2]], headers=headers)


def _try_later(reason: str) -> Response:
    response = jsonify(error=f"{reason} Ask again in a few seconds.")
    response.status_code, response.headers["Retry-After"] = 503, "5"
    return response


def _client_left() -> bool:
    if connection := request.environ.get("gunicorn.socket"):
        try:
            return bool(select.select([connection], [], [], 0)[0]) and not connection.recv(1, socket.MSG_PEEK)
        except (OSError, ValueError):
            return True
    return bool(request.environ.get("waitress.client_disconnected", bool)())


def _wait_for(job: Job, places: threading.Semaphore) -> Any:
    """A waiting request holds a thread, so only some of the threads may wait."""
    try:
        return job.result()
    except PendingError:
        if not places.acquire(blocking=False):
            abort(_try_later("Too many downloads are being prepared."))
    try:
        deadline = time.monotonic() + _LONGEST_WAIT
        while time.monotonic() < deadline and not _client_left():
            try:
                return job.result()
            except PendingError:
                time.sleep(_PAUSE)
    finally:
        places.release()
    return abort(_try_later("This is still being prepared."))


def register(routes: Blueprint, services: Services) -> None:
    places = threading.Semaphore(SLOW_REQUESTS)

    @routes.get("/download/<name>")
    def download(name: str) -> Response:
        if name == "template.csv":
            return _attachment(TEMPLATE.encode(), name)
        if name not in downloads.FILES:
            abort(404)
        results = exactly(services, request.query_string.decode(errors="replace"))
        task = downloads.file_task(name)
        content = _wait_for(task.job(services, results), places) if task.is_slow(results) else task.function(results)
        return _attachment(content, downloads.saved_as(name, results))
