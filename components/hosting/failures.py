"""How each kind of failure is put into words, and answered."""

import errno
import logging

from flask import Response, g, jsonify, request
from werkzeug.exceptions import HTTPException

from refugia.errors import RefugiaError

from . import turns

_SHORTAGES = (errno.EMFILE, errno.ENFILE, errno.ENOMEM, errno.ENOBUFS, errno.EAGAIN)
_log = logging.getLogger("refugia")


def explained(error: Exception) -> tuple[int, str]:
    """A status, and a message with the cause and the remedy."""
    if isinstance(error, RefugiaError):
        return 400, str(error)
    if isinstance(error, OSError):
        _log.error("%s: %s", type(error).__name__, errno.errorcode.get(error.errno or 0, "unknown"))
        if error.errno not in _SHORTAGES:
            remedy = "Try again, and if it goes on, tell whoever runs the server."
            return 500, f"The server could not use a file or connection. {remedy}"
    if isinstance(error, turns.BusyError | OSError):
        return 503, "The server is busy. Try again in a moment."
    if isinstance(error, turns.TooMuchWorkError):
        remedy = "Zoom in to a smaller range, or use the Python library, which has no such limit."
        return 422, f"This needs over {turns.MOST_WORK:g} s of computing. {remedy}"
    if isinstance(error, HTTPException):
        limit = f"The request is over the limit of {request.max_content_length or 0:,} bytes."
        return error.code or 400, limit if error.code == 413 else str(error.description)
    # The message of an exception can hold the scene, so only its kind and place are logged.
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    code = trace.tb_frame.f_code if trace else explained.__code__
    _log.error("%s in %s, line %s", type(error).__name__, code.co_name, trace and trace.tb_lineno)
    return 422, "Refugia could not compute this. Try less extreme values."


def declined(error: Exception) -> Response:
    unknown_file = "_dash-component-suites" in request.path and not isinstance(error, OSError)
    status, words = (404, "There is no such file.") if unknown_file else explained(error)
    response = jsonify(error=words, busy=status == 503)
    response.headers["Retry-After" if status == 503 else "Refugia-Refusal"] = "1"
    # The page shows the message itself, and a browser logs any other status as an error.
    response.status_code = 200 if "Refugia-Page" in request.headers else status
    g.outcome = status
    return response
