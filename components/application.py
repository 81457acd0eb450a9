"""Refugia's own Dash application."""

import gc
import logging
from importlib import metadata

from dash import Dash
from dash.fingerprint import build_fingerprint
from flask import Flask, Response

from refugia.cli.warmup import content_faults, warm_up

from .assembly import assemble
from .hosting import static_files
from .hosting.lanes import pace_callbacks
from .hosting.responses import finish_responses
from .hosting.settings import read_settings
from .kit.ids import PAGE
from .shell import page

_INDEX = """<!DOCTYPE html>
<html lang="en" data-root="{root}">
<head>{{%metas%}}<title>{{%title%}}</title>{head}{{%css%}}</head>
<body>{{%app_entry%}}<noscript>Refugia needs JavaScript.</noscript>
{{%config%}}{{%scripts%}}{{%renderer%}}</body>
</html>"""


def _head(root: str) -> str:
    """Everything is asked for at once, rather than one import after another."""

    def at(name: str) -> str:
        return static_files.address(root, name)

    tags = [f'<link rel="icon" href="{at("logo.svg")}">']
    tags += [f'<script src="{at("browser-check.js")}"></script>']
    tags += [f'<link rel="modulepreload" href="{at(n)}">' for n in static_files.names("scripts/")]
    tags += [f'<script type="module" src="{at("scripts/shell/theme.js")}"></script>']
    # Dash would fetch Plotly only once a graph is on the page, and then without a version.
    plotly = build_fingerprint("package_data/plotly.min.js", metadata.version("plotly"), 0)
    tags += [f'<script defer src="{root}_dash-component-suites/plotly/{plotly}"></script>']
    return "\n".join(tags)


def create_server(log: bool = True) -> Flask:
    """The WSGI application. It can compute by the time this returns."""
    settings = read_settings(log)
    warm_up()
    server = Flask(__name__, static_folder=None)
    server.config["REFUGIA_ROOT"] = settings.prefix
    server.add_url_rule("/healthz", "healthz", lambda: Response("ok\n", mimetype="text/plain"))
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="Refugia",
        update_title=None,
        requests_pathname_prefix=settings.prefix,
        include_assets_files=False,
        include_pages_meta=False,
        shared_storage=None,
        suppress_callback_exceptions=True,  # panels bring parts of their own
    )
    app.index_string = _INDEX.format(root=settings.prefix, head=_head(settings.prefix))
    app.layout = page.layout()
    assemble(app, page.PANELS, PAGE, "", "styles/")
    pace_callbacks(server)
    finish_responses(server, settings, app.csp_hashes())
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
