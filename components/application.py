"""Assemble the Dash application from its panels."""

import time

from dash import Dash
from flask import Flask, Response, abort, jsonify, request

from refugia.errors import RefugiaError
from refugia.warmup import warm_up

from . import (
    bifurcations,
    equilibria,
    explore,
    layers,
    outcomes,
    page,
    papers,
    picker,
    static_files,
    theorems,
)
from .callbacks import Callback, Request, encode

CALLBACKS: dict[str, Callback] = {
    name: callback
    for panel in (
        page,
        picker,
        explore,
        equilibria,
        layers,
        bifurcations,
        outcomes,
        papers,
        theorems,
    )
    for name, callback in panel.CALLBACKS.items()
}

_INDEX = """<!DOCTYPE html>
<html lang="en" data-root="{root}">
<head>{{%metas%}}<title>{{%title%}}</title>{head}</head>
<body>{{%app_entry%}}<noscript>Refugia needs JavaScript.</noscript>
{{%config%}}{{%scripts%}}{{%renderer%}}</body>
</html>"""


def _answer(name: str) -> Response:
    if name not in CALLBACKS:
        abort(404)
    began = time.thread_time()
    body = request.get_json(silent=True)
    if not isinstance(body, dict):
        raise RefugiaError("The request must be a JSON object.")
    response = Response(encode(CALLBACKS[name](Request(body))), mimetype="application/octet-stream")
    response.headers["Server-Timing"] = f"work;dur={1000 * (time.thread_time() - began):.2f}"
    return response


def _refuse(error: RefugiaError) -> tuple[Response, int]:
    # The page shows the message itself, and a browser logs any other status as an error.
    return jsonify(error=str(error)), 200 if "Refugia-Page" in request.headers else 400


def create_server() -> Flask:
    """The WSGI application. It can compute by the time this returns."""
    warm_up()
    server = Flask(__name__, static_folder=None)
    server.add_url_rule("/api/<name>", view_func=_answer, methods=["POST"])
    server.add_url_rule("/files/<version>/<path:name>", view_func=static_files.serve)
    server.add_url_rule("/healthz", "healthz", lambda: Response("ok\n", mimetype="text/plain"))
    server.register_error_handler(RefugiaError, _refuse)
    dash = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="Refugia",
        update_title=None,
        include_assets_files=False,
        include_pages_meta=False,
        shared_storage=None,
        index_string=_INDEX.format(root="/", head=static_files.head_tags("/")),
    )
    dash.layout = page.layout()
    return server
