"""Assemble the Dash application from its panels."""

import gc
import logging
import re
from typing import Any

from dash import Dash
from flask import Flask, Response

from refugia.cli.warmup import content_faults, warm_up

from .data import fitting
from .data import view as counts
from .explore import equilibria, layers
from .explore import view as explore
from .hosting import static_files
from .hosting.api import add_api
from .hosting.requests import Callback
from .hosting.responses import finish_responses
from .hosting.settings import read_settings
from .papers import theorems
from .papers import view as papers
from .shell import editor, glossary, lessons, opening, page, picker, sharing
from .sweeps import bifurcations, outcomes

_PANELS = (
    opening,
    editor,
    glossary,
    counts,
    fitting,
    picker,
    explore,
    equilibria,
    layers,
    bifurcations,
    outcomes,
    papers,
    theorems,
    lessons,
    sharing,
)
CALLBACKS: dict[str, Callback] = {
    name: callback for panel in _PANELS for name, callback in panel.CALLBACKS.items()
}

_INDEX = """<!DOCTYPE html>
<html lang="en" data-root="{root}">
<head>{{%metas%}}<title>{{%title%}}</title>
<script src="{root}files/{version}/browser-check.js"></script>
{head}</head>
<body>{{%app_entry%}}<noscript>Refugia needs JavaScript.</noscript>
{{%config%}}{{%scripts%}}{{%renderer%}}</body>
</html>"""


class _LeanDash(Dash):
    def interpolate_index(self, **parts: Any) -> Any:  # type: ignore[override]
        """Leave out the libraries of components that the page does not use."""
        unused = r'<script src="[^"]*/dash/(dcc/|dash_table/|deps/polyfill)[^"]*"></script>'
        return super().interpolate_index(
            **parts | {"scripts": re.sub(unused, "", parts["scripts"])}
        )


def create_server(log: bool = True) -> Flask:
    """The WSGI application. It can compute by the time this returns."""
    settings = read_settings(log)
    warm_up()
    server = Flask(__name__, static_folder=None)
    server.add_url_rule("/files/<version>/<path:name>", view_func=static_files.serve)
    server.add_url_rule("/healthz", "healthz", lambda: Response("ok\n", mimetype="text/plain"))
    add_api(server, CALLBACKS)
    dash = _LeanDash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="Refugia",
        update_title=None,
        requests_pathname_prefix=settings.prefix,
        include_assets_files=False,
        include_pages_meta=False,
        shared_storage=None,
        index_string=_INDEX.format(
            root=settings.prefix,
            version=static_files._version(),
            head=static_files.head_tags(settings.prefix),
        ),
    )
    dash.layout = page.layout()
    finish_responses(server, settings, dash.csp_hashes())
    # Dash finishes setting up on its first request, which two threads must not do at once.
    for path in ("/", "/_dash-layout"):
        with server.test_request_context(path):
            server.preprocess_request()
            server.dispatch_request()
    for fault in content_faults():
        logging.getLogger("refugia").warning("Not loaded: %s", fault)
    # The collector would otherwise stop every frame now and then to go through Numba's objects.
    gc.freeze()
    return server
