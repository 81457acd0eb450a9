"""The editor of equations, and models' files in and out."""

from dataclasses import replace
from typing import Annotated, Literal

from dash import html
from pydantic import Field

from refugia.catalogue import file_text, read_file
from refugia.errors import RefugiaError, TextError
from refugia.formats.documents import LARGEST_FILE, decode
from refugia.formats.worksheet import worksheet_of
from refugia.model import Model
from refugia.numerics.solvers.orbit import integrate
from refugia.scenes.editing import edited_scene
from refugia.scenes.scene import Interval, Name, Scene, checked_scene, scene_of

from ..hosting.requests import Answer, Request, heavy, large
from ..kit.widgets import Node, action, disclosure, marked, table, tag
from .opening import opened

_STARTER = """\
dx/dt = r x - a x y
dy/dt = b x y - d y
x(0) = 2"""
_HELP = (
    "Write one equation on each line, as dx/dt = … or x' = …. Spaces multiply. Any other name "
    "becomes a slider. Also: K = 10 sets a value, x(0) = 5 a start, q = a x y names a term, and "
    "# starts a comment. Functions include exp, log, sqrt, sin, abs, min and max."
)
_Title = Annotated[str, Field(max_length=120)]


def layout() -> Node:
    head = [html.H2("Edit equations"), action("Done", "stop-editing", className="chip")]
    parts = [
        html.Div(head, className="card-head"),
        html.Textarea(id="worksheet", rows=5, spellCheck="false", **marked(aria_label="Equations")),
        html.Div(id="readings", role="status"),
        disclosure("How to write them", html.P(_HELP)),
        disclosure("Name, ranges and signs", html.Div(id="model-settings")),
    ]
    return html.Section(parts, id="editor", hidden=True)


def _settings(model: Model) -> Node:
    def end(name: str, index: int) -> Node:
        label = f"{('Lowest', 'Highest')[index]} {model.symbol(name)}"
        value = f"{model.range_of(name)[index]:.12g}"
        return tag("input", className="number", value=value, aria_label=label, data_range=name)

    rows = ([model.symbol(name), end(name, 0), end(name, 1)] for name in model.parameters)
    signed = tag("input", type="checkbox", id="signed", checked=all(model.system.signed))
    return [
        tag(
            "input", id="own-title", value=model.title, aria_label="The model’s name", maxlength=120
        ),
        tag("label", signed, " Variables may be negative"),
        table(["Slider", "From", "To"], rows),
    ]


def begin(request: Request) -> Answer:
    if request.get("fresh", bool, False):
        return {"text": _STARTER, "settings": None}
    model = request.scene.base
    title = model.title if request.scene.source else f"{model.title[:100]}, edited"
    retitled = replace(model, about=replace(model.about, title=title))
    return {"text": worksheet_of(model), "settings": _settings(retitled)}


def _mistake(text: str, error: RefugiaError) -> Node:
    if not isinstance(error, TextError):
        return html.P(str(error), className="mistake")
    at, end = error.column, error.column + error.length
    before, after = text[:at].rpartition("\n")[2], text[end:].partition("\n")[0]
    wrong = html.Mark(text[at:end].partition("\n")[0] or " ")
    line = html.Code([before[-24:], wrong, "" if "\n" in text[at:end] else after[:24]])
    number = text.count("\n", 0, at) + 1
    return html.Div([line, html.P(f"Line {number}: {error}")], className="mistake")


def _held_at_zero(scene: Scene) -> Node:
    if not (
        events := integrate(scene.current, scene.vectors[0], scene.until, most_steps=3000).events
    ):
        return None
    name = scene.base.symbol(events[0].variable)
    words = f"{name} reaches zero, and is held there as a population would be. If it is none: "
    return html.P(
        [words, action("Allow negative values", "signed", className="chip")], className="mistake"
    )


def _optional_scene(request: Request, key: str) -> Scene | None:
    return checked_scene(request.body[key]) if request.body.get(key) else None


@heavy
def edit(request: Request) -> Answer:
    text, earlier = (
        request.get("text", str),
        [_optional_scene(request, k) for k in ("origin", "scene")],
    )
    try:
        scene, readings = edited_scene(
            text,
            earlier[0],
            earlier[1],
            request.get("ranges", dict[Name, Interval], {}),
            request.get("signed", bool | None),
            request.get("title", _Title, ""),
        )
    except RefugiaError as error:
        return {"readings": _mistake(text, error)}
    return {
        "readings": [
            _held_at_zero(scene),
            *(html.P(each, className="reading") for each in readings[:20]),
        ],
        "settings": _settings(scene.base),
        "opened": opened(scene, []),
    }


@large
@heavy
def open_file(request: Request) -> Answer:
    name, raw = request.file(LARGEST_FILE)
    return opened(scene_of(read_file(decode(raw), name)), [])


def save_file(request: Request) -> Answer:
    scene = request.scene
    model = replace(scene.current, until=scene.until, starts=scene.starts)
    return {"text": file_text(model, request.get("ending", Literal[".toml", ".ode"]))}


CALLBACKS = {"worksheet": begin, "edit": edit, "open-file": open_file, "save-file": save_file}
