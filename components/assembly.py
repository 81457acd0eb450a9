"""Give a Dash app what a set of panels needs: callbacks, lanes, scripts and styles."""

from collections.abc import Sequence
from typing import Any

from dash import Dash

from refugia.scenes.links import to_link

from .explore.view import follow_drag
from .hosting import static_files
from .hosting.lanes import add_lanes
from .hosting.requests import Request
from .kit.ids import Ids
from .kit.panel import Panel


def assemble(app: Dash, panels: Sequence[Panel], ids: Ids, folder: str, styles: str) -> None:
    """Routes go in `folder` below the app's root. `styles` begins the style sheets' names."""
    framers = {panel.tab: panel.frame for panel in panels if panel.frame}

    def frame(request: Request) -> dict[str, Any]:
        live = framers.get(request.scene.tab, follow_drag)(request)
        return {"link": to_link(request.scene), "live": live}

    for panel in panels:
        panel.connect(app, ids)
    jobs = {name: job for panel in panels for name, job in panel.jobs.items()}
    served, asked = app.config.routes_pathname_prefix, app.config.requests_pathname_prefix
    add_lanes(app.server, served + folder, frame, jobs)
    static_files.add_files(app.server, served + folder)
    sheets = [static_files.address(asked + folder, name) for name in static_files.names(styles)]
    app.config.external_stylesheets.extend(sheets)
    app.config.external_scripts.append(static_files.address(asked + folder, "library.js"))
