"""/download/NAME: the file that a page's button gives, for a link's parameters."""

import select
import socket
import threading
import time
from collections.abc import Iterator

from flask import Blueprint, Response, abort, jsonify, request

from callbacks import downloads
from callbacks.link_results import results_for_download
from vsir_core.serving.jobs import Job, PendingError
from vsir_core.serving.run import MAX_WAITING_DOWNLOADS
from vsir_core.serving.services import Services

_TEMPLATE = """region,date,confirmed,recovered,deaths,population
North,2025-03-01,12,0,0,850000
North,2025-03-02,19,1,0,850000
North,2025-03-03,27,3,1,850000
South,2025-03-01,4,,,420000
South,2025-03-02,6,,,420000
South,2025-03-03,11,,,420000
"""
_MEDIA_TYPES = {
    "csv": "text/csv",
    "html": "text/html",
    "pptx": "application/vnd.openxmlformats-officedocument.presentationml.presentation",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_POLL_SECONDS = 0.2
_MAX_WAIT_SECONDS = 600
_RETRY_AFTER_SECONDS = 5


def register(routes: Blueprint, services: Services) -> None:
    """Add the route for downloads. A file that is slow to make is made by a job, for which the request waits."""
    waiting_slots = threading.Semaphore(MAX_WAITING_DOWNLOADS)

    @routes.get("/download/<name>")
    def download(name: str) -> Response:
        if name == "template.csv":
            return _file_response(_TEMPLATE.encode(), name)
        query = request.query_string.decode(errors="replace")
        if name in downloads.WHOLE_TABLES:
            return _file_response(downloads.whole_table_csv(services, name, query), f"vsir-{name}")
        if name not in downloads.FILES:
            abort(404)

        results = results_for_download(services, query)
        task = downloads.file_task(name)
        if task.is_slow(results):
            content = _wait_for_file(task.job(services, results), waiting_slots)
        else:
            content = task.function(results)
        return _file_response(content, downloads.saved_as(name, results))


def _file_response(content: bytes | Iterator[bytes], file_name: str) -> Response:
    extension = file_name.rpartition(".")[2]
    headers = {"Content-Disposition": f'attachment; filename="{file_name}"'}
    return Response(content, mimetype=_MEDIA_TYPES[extension], headers=headers)


def _try_later_response(reason: str) -> Response:
    response = jsonify(error=f"{reason} Ask again in a few seconds.")
    response.status_code = 503
    response.headers["Retry-After"] = str(_RETRY_AFTER_SECONDS)
    return response


def _wait_for_file(job: Job, waiting_slots: threading.Semaphore) -> bytes:
    """Poll a job until its file is ready, or else end the request with status 503."""
    try:
        return job.result()
    except PendingError:
        # A waiting request holds a thread, so only some of the threads may wait.
        if not waiting_slots.acquire(blocking=False):
            abort(_try_later_response("Too many downloads are being prepared."))

    try:
        deadline = time.monotonic() + _MAX_WAIT_SECONDS
        while time.monotonic() < deadline and not _client_has_left():
            try:
                return job.result()
            except PendingError:
                time.sleep(_POLL_SECONDS)
    finally:
        waiting_slots.release()
    return abort(_try_later_response("This is still being prepared."))


def _client_has_left() -> bool:
    """Ask gunicorn or waitress whether the connection has closed. Under any other server the answer is no."""
    gunicorn_socket = request.environ.get("gunicorn.socket")
    if gunicorn_socket:
        return _is_closed(gunicorn_socket)
    client_disconnected = request.environ.get("waitress.client_disconnected")
    if client_disconnected:
        return bool(client_disconnected())
    return False


def _is_closed(connection: socket.socket) -> bool:
    try:
        readable, _, _ = select.select([connection], [], [], 0)
        if not readable:
            return False
        # A closed connection is readable, but gives no bytes.
        return not connection.recv(1, socket.MSG_PEEK)
    except (OSError, ValueError):
        return True
