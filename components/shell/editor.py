"""The editor: each pause in typing becomes a model, and a mistake leaves the last one up."""

from dataclasses import replace
from typing import Annotated, Any

import pydantic
from dash import Dash, Input, Output, State, dcc, html, no_update, set_props

from refugia.errors import RefugiaError
from refugia.formats.typed.doubts import DoubtError
from refugia.formats.typed.worksheet import worksheet_of
from refugia.model import Model
from refugia.numerics.solvers.orbit import integrate
from refugia.scenes.editing import edited_scene
from refugia.scenes.scene import Interval, Name, Scene, Value, checked_scene

from ..hosting.requests import Request
from ..kit.ids import Ids
from ..kit.library import Field, Kept
from ..kit.panel import Fields, Node, Panel, callback, merged, serial
from ..kit.widgets import disclosure, number_box, table
from .opening import open_scene
from .readings import account, refusal

_STARTER = """\
dx/dt = r x - a x y
dy/dt = b x y - d y
x(0) = 2"""
_HELP = (
    "Write one equation on each line, as dx/dt = … or x' = …. Spaces multiply. Any other name "
    "becomes a slider. Also: K = 10 sets a value, x(0) = 5 a start, q = a x y names a term, and "
    "# starts a comment. Functions include exp, log, sqrt, sin, abs, min and max."
)
_PASTING = (
    "Or paste equations from a PDF, a web page or LaTeX, or a whole script in R, Python, MATLAB "
    "or Mathematica. A script is read, and never run."
)
_Title = Annotated[str, pydantic.Field(max_length=120)]


def _layout(ids: Ids) -> Node:
    head = [html.H2("Edit equations"), html.Button("Done", id="stop-editing", className="chip")]
    parts = [
        html.Div(head, className="card-head"),
        Field(id="worksheet", kind="area", label="Equations", store="draft", path=["text"]),
        html.Div(id="readings", role="status"),
        disclosure("How to write them", html.P(_HELP), html.P(_PASTING)),
        disclosure("Name, ranges and signs", html.Div(id="model-settings")),
        # What the editor opened on, the text as typed, the settings chosen and the model last made.
        Kept(id="draft", name="draft", storage="sessionStorage"),
        dcc.Store(id="edit-wanted"),
        dcc.Store(id="doubt-answered"),
    ]
    return html.Section(parts, id="editor")


def _settings(model: Model) -> Node:
    def end(name: str, which: str, value: float) -> Node:
        label, shown = f"{which} {model.symbol(name)}", float(f"{value:.12g}")
        return number_box(
            label, "ranges", name, which, store="draft", value=shown, id=f"{which}-{name}"
        )

    def setting(kind: str, key: str, value: Any, **more: Any) -> Node:
        return Field(kind=kind, store="draft", path=[key], value=value, **more)

    rows = (
        [model.symbol(name), *map(end, [name] * 2, ("Lowest", "Highest"), model.range_of(name))]
        # The sliders' order can change with an edit, and a box must not move while it is typed in.
        for name in sorted(model.parameters, key=str.casefold)
    )
    signed = setting("checkbox", "signed", all(model.system.signed))
    longest = {"maxLength": 120}
    return [
        setting("text", "title", model.title, label="The model’s name", attributes=longest),
        html.Label([signed, " Variables may be negative"]),
        table(["Slider", "From", "To"], rows),
    ]


def _held_at_zero(scene: Scene) -> Node:
    events = integrate(scene.current, scene.vectors[0], scene.until, most_steps=3000).events
    if not events:
        return None
    name = scene.base.symbol(events[0].variable)
    words = f"{name} reaches zero, and is held there as a population would be. If it is none: "
    allow = Field("Allow negative values", kind="chip", store="draft", path=["signed"])
    return html.P([words, allow], className="mistake")


def _ranges(draft: Request, model: Model) -> dict[str, Interval]:
    ranges = {}
    for name, ends in draft.get("ranges", dict[Name, dict[str, Value]], {}).items():
        low, high = model.range_of(name) if name in model.parameters else (0.0, 1.0)
        ranges[name] = ends.get("Lowest", low), ends.get("Highest", high)
        if name in model.parameters and not ranges[name][0] < ranges[name][1]:
            raise RefugiaError("A range is two numbers, the lower one first.")
    return {name: (low, high) for name, (low, high) in ranges.items() if low < high}


def _fresh_draft(scene: Scene, fields: Fields) -> Fields:
    model = scene.base
    title = model.title if scene.source else f"{model.title[:100]}, edited"
    return {"origin": fields, "title": title, "text": worksheet_of(model)}


def _connect(app: Dash, ids: Ids) -> None:
    @callback(app, Input("edit-wanted", "data"), State("scene", "data"), State("draft", "data"))
    def begin(wanted: Fields, fields: Fields, draft: Fields | None) -> None:
        scene, asked = checked_scene(fields), Request(wanted)
        is_new = asked.get("new", bool, False)
        shown = [scene.model, scene.source]
        if is_new or not draft or draft.get("shown") != shown:
            new = {
                "text": asked.get("text", str, _STARTER),
                "title": asked.get("title", _Title, ""),
            }
            draft = new if is_new else _fresh_draft(scene, fields)
            start = {"edited": serial()} if is_new else {}
            set_props("draft", {"data": draft | {"shown": shown}, **start})
            set_props("readings", {"children": None})
        model = replace(scene.base, about=replace(scene.base.about, title=draft.get("title", "")))
        rows = min(12, str(draft["text"]).count("\n") + 3)
        set_props("model-settings", {"children": None if is_new else _settings(model)})
        set_props("stage", {"editing": True})
        set_props("worksheet", {"focus": serial(), "attributes": {"rows": rows}})

    @callback(app, Input("stop-editing", "n_clicks"))
    def stop(_: int) -> None:
        set_props("stage", {"editing": False})

    @callback(app, Input("doubt-answered", "data"), State("draft", "data"))
    def answer(sent: Fields, kept: Fields) -> None:
        request, answers = Request(sent), Request(kept).get("answers", dict[str, int], {})
        key, chosen = request.get("key", str), request.get("answer", int | None)
        answers.pop(key, None)
        answers |= {} if chosen is None else {key: chosen}
        set_props("draft", {"data": merged({"answers": answers}), "edited": serial()})
        set_props("worksheet", {"focus": serial()})

    @callback(
        app,
        Output("readings", "children"),
        Output("model-settings", "children"),
        Output("editor", "className"),
        Input("draft", "edited"),
        State("draft", "data"),
        State("scene", "data"),
    )
    def edit(_: float, kept: Fields, fields: Fields) -> tuple[Node, Node, str]:
        draft, present = Request(kept), checked_scene(fields)
        text, was_made = draft.get("text", str), draft.get("made", bool, False)
        origin = checked_scene(kept["origin"]) if kept.get("origin") else None
        try:
            scene, sheet = edited_scene(
                text,
                origin,
                present if origin or was_made else None,
                _ranges(draft, present.base),
                draft.get("signed", bool | None),
                draft.get("title", _Title, ""),
                draft.get("answers", dict[str, int], {}),
            )
        except RefugiaError as error:
            look = "" if isinstance(error, DoubtError) else "mistaken"
            return refusal(text, error), no_update, look
        set_props("draft", {"data": merged({"shown": [scene.model, scene.source], "made": True})})
        open_scene(scene, replace=was_made, by_editor=True)
        return [_held_at_zero(scene), *account(sheet)], _settings(scene.base), ""


PANEL = Panel(_layout, _connect)
