"""The route of the page's callbacks, and how each kind of failure is answered."""

import errno
import logging
from collections.abc import Mapping
from functools import partial
from typing import Any

from flask import Flask, Response, abort, g, jsonify, request
from werkzeug.exceptions import HTTPException

from refugia.errors import RefugiaError
from refugia.numerics.pacing import checkpoint

from .requests import HEAVY, LARGE, OPTIONAL, Callback, Request, encode
from .turns import MOST_WORK, BusyError, TooMuchWorkError, Turns, has_left

LARGEST_REQUEST = 300_000
LARGEST_UPLOAD = 16_000_000
_SHORTAGES = (errno.EMFILE, errno.ENFILE, errno.ENOMEM, errno.ENOBUFS, errno.EAGAIN)
_log = logging.getLogger("refugia")


def _declined(status: int, **details: Any) -> Response:
    response = jsonify(**details)
    # The page shows the message itself, and a browser logs any other status as an error.
    response.status_code = 200 if "Refugia-Page" in request.headers else status
    g.outcome = status
    return response


def _body(limit: int) -> dict[str, Any]:
    request.max_content_length = limit
    try:
        body = request.get_json(silent=True)
    except RecursionError:
        body = None
    if not isinstance(body, dict):
        raise RefugiaError("The request must be a JSON object.")
    return body


def _failed(error: Exception) -> Response:
    if isinstance(error, RefugiaError):
        return _declined(400, error=str(error))
    if isinstance(error, OSError):
        _log.error("%s: %s", type(error).__name__, errno.errorcode.get(error.errno or 0, "unknown"))
        if error.errno not in _SHORTAGES:
            remedy = "Try again, and if it goes on, tell whoever runs the server."
            return _declined(500, error=f"The server could not use a file or connection. {remedy}")
    if isinstance(error, BusyError | OSError):
        response = _declined(503, busy=True, error="The server is busy. Try again in a moment.")
        response.headers["Retry-After"] = "1"
        return response
    if isinstance(error, TooMuchWorkError):
        remedy = "Zoom in to a smaller range, or use the Python library, which has no such limit."
        return _declined(422, error=f"This needs over {MOST_WORK:g} s of computing. {remedy}")
    if isinstance(error, HTTPException):
        limit = f"The request is over the limit of {request.max_content_length or 0:,} bytes."
        return _declined(error.code or 400, error=limit if error.code == 413 else error.description)
    if "_dash-" in request.path:
        return _declined(404, error="There is no such file.")
    # The message of an exception can hold the scene, so only its kind and place are logged.
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    code = trace.tb_frame.f_code if trace else _failed.__code__
    _log.error("%s in %s, line %s", type(error).__name__, code.co_name, trace and trace.tb_lineno)
    return _declined(422, error="Refugia could not compute this. Try less extreme values.")


def add_api(server: Flask, callbacks: Mapping[str, Callback]) -> None:
    turns = server.extensions["refugia.turns"] = Turns()

    def answer(name: str) -> Response:
        if (callback := callbacks.get(name)) is None:
            abort(404)
        left = partial(has_left, request.environ)
        with turns.take(left, callback in HEAVY, callback in OPTIONAL) as turn:
            asked = Request(_body(LARGEST_UPLOAD if callback in LARGE else LARGEST_REQUEST))
            checkpoint()  # reading a whole file is work too
            if asked.is_costly:
                turns.demote(turn)
            response = Response(encode(callback(asked)), mimetype="application/octet-stream")
        response.headers["Server-Timing"] = f"work;dur={1000 * turn.used:.2f}"
        return response

    server.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST
    server.add_url_rule("/api/<name>", view_func=answer, methods=["POST"])
    server.register_error_handler(Exception, _failed)
