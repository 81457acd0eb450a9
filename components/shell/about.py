"""What folds away below the sliders: the overlay, the model's story, and its files."""

import re
from dataclasses import replace
from typing import Literal

from dash import Dash, Input, Output, State, dcc, html

from refugia.catalogue import file_text
from refugia.errors import RefugiaError
from refugia.figures.report import report_of
from refugia.scenes.links import to_link
from refugia.scenes.scene import MOST_OVERLAID, Scene, checked_scene

from ..explore.settling import slider_ends, swept_ranges
from ..hosting.requests import Request, Step
from ..kit.ids import Ids
from ..kit.library import Field, Follow, Job, Progress
from ..kit.panel import Fields, Node, Panel, callback, change_scene, download, serial
from ..kit.widgets import button, disclosure, parameter_options, select
from .sharing import Root

_FILES = {".toml": "Model file (.toml)", ".ode": "For XPPAUT (.ode)"}


def _layout(ids: Ids) -> Node:
    parts = [Follow(id="about", reads=[], className="model-controls")]
    return html.Div([*parts, dcc.Store(id="file-wanted")], className="model-controls")


def _report() -> list[Node]:
    job = Job(
        Progress(id="report-progress"),
        id="report",
        name="report",
        states={"root": ["address", "root"]},
        first="Writing the report…",
        stopped="Stopped.",
    )
    words = "The whole analysis, as a page to print or send"
    return [button("Report (.html)", "chip", words, sends="report"), job]


def _file_name(scene: Scene, ending: str) -> str:
    return re.sub(r"[\W_]+", "-", scene.base.title.lower()) + ending


def _write_report(request: Request) -> Step:
    scene = request.scene.changed(mode="", lesson="", step=0)
    address = request.get("root", Root) + to_link(scene)
    text = report_of(scene, swept_ranges(request), address)
    file = {"filename": _file_name(scene, ".html"), "content": text, "type": "text/html"}
    return Step({"download": {"data": file | {"serial": serial()}}})


def _in_a_box(values: list[float] | tuple[float, ...]) -> str:
    return ", ".join(f"{value:.12g}" for value in values)


def _overlay(scene: Scene) -> Node:
    options, overlay = parameter_options(scene.base), scene.overlay
    chosen = overlay.parameter if overlay else options[0][0]
    fields = [
        select("Parameter to overlay", options, id="overlay-parameter", value=chosen),
        Field(
            id="overlay-values",
            kind="text",
            label="Values",
            value=_in_a_box(overlay.values if overlay else ()),
            attributes={"placeholder": "2, 4, 8"},
        ),
        html.Button("Overlay", id="overlay"),
        button("Clear", patch={"overlay": None}),
    ]
    return disclosure(
        "Overlay several values",
        html.P("Draw one curve for each value of a parameter. Leave the box empty for a spread."),
        html.Div(fields, id="overlay-form", className="fields"),
        open=bool(overlay) or None,
    )


def _values(text: str, low: float, high: float) -> list[float]:
    words = re.findall(r"[^\s;,]+", text.replace("−", "-"))
    spread = [f"{low + share * (high - low):.3g}" for share in (0.2, 0.4, 0.6, 0.8)]
    try:
        if len(words) <= MOST_OVERLAID:
            return [float(word) for word in words or spread]
    except ValueError:
        pass
    raise RefugiaError("Give up to eight numbers with commas between them, such as 0.5, 1, 2.")


def _connect(app: Dash, ids: Ids) -> None:
    @callback(app, Output("about", "children"), Input("about", "scene"))
    def show(fields: Fields) -> Node:
        scene = checked_scene(fields)
        about = scene.base.about
        words = [html.P(about.description), html.P(about.citation, className="aside")]
        files = [
            button(label, "chip", sends="file-wanted", argument={"ending": ending})
            for ending, label in _FILES.items()
        ]
        return [
            _overlay(scene) if scene.parameters else None,
            disclosure("About this model", *words) if about.description or about.citation else None,
            disclosure("Download this model", html.Div([*files, *_report()], className="tools")),
        ]

    @callback(
        app,
        Output("overlay-values", "value"),
        Input("overlay", "n_clicks"),
        Input("overlay-values", "submitted"),
        State("overlay-values", "value"),
        State("overlay-parameter", "value"),
        State("stage", "settled"),
    )
    def overlay(_: int, __: float, text: str, name: str, settled: Fields) -> str:
        request = Request(settled)
        values = _values(text, *slider_ends(request, name))
        chosen = {"parameter": name, "values": values}
        request.scene.changed(overlay=chosen)  # raises if it would not be drawn
        change_scene(overlay=chosen)
        return _in_a_box(values)

    @callback(app, Input("file-wanted", "data"), State("scene", "data"))
    def save(wanted: Fields, fields: Fields) -> None:
        scene, ending = (
            checked_scene(fields),
            Request(wanted).get("ending", Literal[".toml", ".ode"]),
        )
        model = replace(scene.current, until=scene.until, starts=scene.starts)
        download(_file_name(scene, ending), file_text(model, ending))


PANEL = Panel(_layout, _connect, {"report": _write_report})
