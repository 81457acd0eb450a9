"""The two lanes that are not Dash callbacks: a drag's frames, and the steps of long jobs.

A Dash callback throws away an older answer when a newer one is asked for, so a drag starves it,
and one that reports progress needs a store on the server.
"""

import time
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

from flask import Flask, Response, abort, current_app, request

from refugia.errors import quietly

from .failures import declined
from .requests import Request, Step, encode
from .turns import Turn, Turns, has_left

LARGEST_REQUEST = 300_000
LARGEST_UPLOAD = 16_000_000


def _turn(heavy: bool, optional: bool = False) -> AbstractContextManager[Turn]:
    turns: Turns = current_app.extensions["refugia.turns"]
    return turns.take(partial(has_left, request.environ), heavy, optional)


def _body(limit: int) -> Any:
    request.max_content_length = limit
    try:
        return request.get_json(silent=True)
    except RecursionError:
        return None


@quietly
def _answer(compute: Callable[[Request], object], is_job: bool) -> Response:
    try:
        asked = Request(_body(LARGEST_UPLOAD if is_job else LARGEST_REQUEST))
        with _turn(is_job, is_job and asked.get("unasked", bool, False)) as turn:
            if asked.is_costly:
                current_app.extensions["refugia.turns"].demote(turn)
            response = Response(encode(compute(asked)), mimetype="application/octet-stream")
    except Exception as error:  # noqa: BLE001 (a host's app has no handler of ours)
        return declined(error)
    response.headers["Server-Timing"] = f"work;dur={1000 * turn.used:.2f}"
    response.headers["Refugia-Stay"] = f"{1000 * (time.monotonic() - turn.arrived):.2f}"
    return response


def add_lanes(
    server: Flask,
    base: str,
    frame: Callable[[Request], object],
    jobs: Mapping[str, Callable[[Request], Step]],
) -> None:
    def step(job: str) -> Response:
        return _answer(jobs[job], True) if job in jobs else abort(404)

    server.extensions["refugia.turns"] = Turns()
    server.add_url_rule(f"{base}api/jobs/<job>", "refugia.step", step, methods=["POST"])
    server.add_url_rule(
        f"{base}api/frame", "refugia.frame", lambda: _answer(frame, False), methods=["POST"]
    )


def pace_callbacks(server: Flask) -> None:
    """Make Dash's callbacks take turns too. One that proves slow gives way to the frames."""
    dispatch = server.view_functions["/_dash-update-component"]

    def paced() -> Any:
        with _turn((request.content_length or 0) > LARGEST_REQUEST):
            Request(_body(LARGEST_UPLOAD)).get("output", str)
            return dispatch()

    server.view_functions["/_dash-update-component"] = paced
    server.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST
    server.register_error_handler(Exception, declined)
