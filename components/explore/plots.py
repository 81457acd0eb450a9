"""The cards of the time series and the phase portrait, with their tools."""

import itertools
import textwrap

from dash import Dash, Input, Output, html

from refugia.equations.printing import to_text
from refugia.figures.palette import species_colour
from refugia.model import Model
from refugia.numerics.solvers.chance import why_no_chance
from refugia.numerics.solvers.kinds import Analysis, has, why_not
from refugia.scenes.scene import Scene, checked_scene

from ..kit.ids import Ids
from ..kit.library import Follow, Shown
from ..kit.panel import Fields, Node, callback
from ..kit.plots import plot_card
from ..kit.widgets import button, menu, number_box, select, toggle
from . import chance
from .layers import basins_note

_LAYERS = {
    "field": ("Arrows", "Which way the populations move from each point", True),
    "nullclines": ("Nullclines", "Lines on which one population stands still", True),
    "cycles": ("Limit cycles", "Closed loops that orbits approach or leave", False),
    "separatrices": ("Separatrices", "Paths into a saddle, which divide fates", True),
    "outflows": ("Paths out of saddles", "A saddle’s unstable manifold", True),
    "basins": ("Basins", "Colour each start by where it ends up", False),
}


def layout(ids: Ids) -> Node:
    log = "Equal steps for equal factors, to see very small numbers"
    series = plot_card(
        ids,
        "time-series",
        "Over time",
        button("▶ Play", "chip", "Send a point along the orbit", does="play", shows="■ Stop"),
        toggle("Log scale", "log", title=log),
        toggle("Chance", "chance", title="Count whole individuals, who are born and die by luck"),
        below=Follow(id=ids("time-tools"), reads=[], className="card-foot"),
        name="time-series",
        zoomable=True,
        unmarked=True,
    )
    starts = Follow(id=ids("start-list"), reads=["starts"], className="card-foot")
    portrait = plot_card(
        ids,
        "phase-portrait",
        html.Span("Phase portrait", id=ids("portrait-title")),
        html.Span(id=ids("portrait-tools"), className="tools portrait-tools"),
        below=html.Div([basins_note(ids), starts], className="below"),
        name="phase-portrait",
        zoomable=True,
        starts=True,
    )
    # On a projector or in a course page, either plot can be shown alone.
    cards = [
        Shown(card, unless={"mode": True, "plots": [[other]]}, attributes={"className": "slot"})
        for card, other in ((series, "portrait"), (portrait, "series"))
    ]
    return html.Div(cards, id=ids("plots"), className="pair plots")


def _terms_menu(model: Model) -> Node:
    switches = [
        toggle(
            [model.symbol(name), html.Small(textwrap.shorten(to_text(expr), 90, placeholder="…"))],
            "terms",
            name,
            className="",
        )
        for name, expr in model.system.terms.items()
        if name in model.system.present_terms
    ]
    return menu("Terms", *switches) if switches else None


def _time_tools(model: Model) -> Node:
    shown = [
        toggle(
            model.symbol(name),
            "hidden",
            name,
            inverted=True,
            title=f"Show or hide {model.label(name)}",
            attributes={"data_colour": species_colour(model, index)},
        )
        for index, name in enumerate(model.variables)
    ]
    return [
        html.Label(["until", number_box("Time span", "until")]),
        html.Span([*shown, _terms_menu(model)], className="tools"),
        button("Pin curves", "chip", "Keep these curves, to compare with the next", does="pin"),
        Shown(button("Unpin", "chip", patch={"pins": []}), when={"pins": True}),
        None if why_no_chance(model) and not model.system.lags else chance.tools(model),
    ]


def _views(model: Model) -> Node:
    trios = list(itertools.combinations(model.variables, 3))[:20]
    views = [(",".join(trio), f"3D: {', '.join(map(model.symbol, trio))}") for trio in trios]
    views += [
        (f"{x},{y}", f"{model.label(y)} against {model.label(x)}")
        for x, y in itertools.combinations(model.variables, 2)
    ]
    return select("View", [("", views[0][1]), *views[1:]], "axes")


def _portrait_tools(model: Model) -> Node:
    size = len(model.variables)
    if size == 1:
        return []
    planar = size == 2 and has(model, Analysis.FIELD)
    switches = [
        toggle([label, html.Small(words)], "layers", layer, className="")
        for layer, (label, words, only_planar) in _LAYERS.items()
        if planar or not only_planar
    ]
    reason = (
        html.P(why_not(model, Analysis.FIELD), className="aside")
        if size == 2 and not planar
        else None
    )
    return [_views(model) if size > 2 else None, menu("Layers", *switches, reason)]


def _start(scene: Scene, index: int) -> Node:
    model, name = scene.base, f"start {index + 1}"
    boxes = [
        html.Label(
            [
                model.symbol(each),
                number_box(f"{name.capitalize()}: {model.label(each)}", "starts", index, i),
            ]
        )
        for i, each in enumerate(model.variables)
    ]
    remove = button("×", "icon", spoken=f"Remove {name}", does="remove-start", argument=index)
    parts: list[Node] = [name, *boxes, remove] if len(scene.starts) > 1 else ["start", *boxes]
    return html.Span(parts, className="start")


def connect(app: Dash, ids: Ids) -> None:
    @callback(
        app,
        Output(ids("time-tools"), "children"),
        Output(ids("portrait-tools"), "children"),
        Output(ids("portrait-title"), "children"),
        Input(ids("time-tools"), "scene"),
    )
    def show_tools(fields: Fields) -> tuple[Node, Node, str]:
        model = checked_scene(fields).base
        cobweb = model.system.discrete and len(model.variables) == 1
        return _time_tools(model), _portrait_tools(model), "Cobweb" if cobweb else "Phase portrait"

    @callback(app, Output(ids("start-list"), "children"), Input(ids("start-list"), "scene"))
    def show_starts(fields: Fields) -> Node:
        scene, hint = checked_scene(fields), "Add a start. A click on a flat portrait does it too."
        starts = [_start(scene, index) for index in range(len(scene.starts))]
        return [*starts, button("+ Start", "chip", hint, does="add-start")]
