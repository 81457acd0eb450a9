"""The variables against each other: a plane, a line for one, or a box for three."""

import itertools

import numpy as np
from dash import html

from refugia.model import Array, Model
from refugia.scenes.framing import padded
from refugia.scenes.snapshot import Snapshot
from refugia.wording.words import figure as number

from . import marks
from .curves import comparison_colour, curve_name, curve_style
from .kit.widgets import Node, menu, named, plot_card, select, toggle

_LAYERS = {
    "field": ("Arrows", "Which way the populations move from each point", True),
    "nullclines": ("Nullclines", "Lines on which one population stands still", True),
    "cycles": ("Limit cycles", "Closed loops that orbits approach or leave", False),
    "separatrices": ("Separatrices", "Paths into a saddle, which divide fates", True),
    "outflows": ("Paths out of saddles", "A saddle’s unstable manifold", True),
    "basins": ("Basins", "Colour each start by where it ends up", False),
}


def layout() -> Node:
    return plot_card(
        "phase-portrait",
        "Phase portrait",
        html.Span(id="portrait-tools", className="tools"),
        below=html.Div(
            [
                html.P(id="basins-note", className="aside"),
                html.Div(id="start-list", className="card-foot"),
            ],
            className="below",
        ),
    )


def tools(model: Model) -> Node:
    size = len(model.variables)
    if size == 1:
        return []
    planar = size == 2 and model.system.autonomous
    switches = [
        toggle([label, html.Small(words)], "layers", layer, className="")
        for layer, (label, words, only_planar) in _LAYERS.items()
        if planar or not only_planar
    ]
    return [_views(model) if size > 2 else None, menu("Layers", *switches)]


def _views(model: Model) -> Node:
    trios = list(itertools.combinations(model.variables, 3))[:20]
    views = [(",".join(trio), f"3D: {', '.join(map(model.symbol, trio))}") for trio in trios]
    views += [
        (f"{x},{y}", f"{model.label(y)} against {model.label(x)}")
        for x, y in itertools.combinations(model.variables, 2)
    ]
    return select("View", [("", views[0][1]), *views[1:]], data_set="axes", data_list="true")


def _equilibria(snapshot: Snapshot) -> list[marks.Mark]:
    drawn = []
    for index, each in enumerate(snapshot.equilibria, 1):
        shape, meaning = marks.stability_shape(each)
        values = list(each.state.values())
        place = [values[i] for i in snapshot.scene.plotted] + [0.0] * (len(values) == 1)
        hover = f"E{index}: {each.kind} at ({', '.join(number(x, 5) for x in values)})"
        drawn.append(marks.points([place], shape, name=meaning, hover=[hover], text=[f"E{index}"]))
    return drawn


def _plane(snapshot: Snapshot, light: bool) -> list[marks.Mark]:
    model, order = snapshot.scene.current, list(snapshot.scene.plotted)
    drawn: list[marks.Mark] = []
    if snapshot.field:
        data, along = (marks.columns(part[:, order], light) for part in snapshot.field)
        drawn.append({"kind": "field", "data": data, "along": along, "colour": "faint"})
    for i, curve in enumerate(snapshot.nullclines):
        label = f"nullcline of {model.label(model.variables[i])}"
        data, colour = marks.columns(curve[:, order], light), marks.species_colour(model, i)
        drawn.append(marks.line(data, colour, 1.5, label=label, about=f"{label}: no change here"))
    for curve in snapshot.continua:
        data = marks.columns(curve[:, order], light)
        drawn.append(marks.line(data, "ink", 6, opacity=0.4, name="line of equilibria"))
    return drawn


def _phase_line(snapshot: Snapshot) -> marks.Figure:
    model = snapshot.scene.current
    (name,) = model.variables
    values, rates = snapshot.field or (np.empty(0), np.empty(0))
    finite = np.append(rates[np.isfinite(rates)], 0.0)
    limits = padded(float(finite.min()), float(finite.max()), False)
    spots, heading = values[10::20], np.sign(rates[10::20]) * (values[-1:] - values[:1]) / 50
    flow = {"data": [spots, 0 * spots], "along": [heading, 0 * spots], "colour": "orbit"}
    drawn = [
        marks.line([values, rates], marks.species_colour(model, 0), name="rate of change"),
        {"kind": "field", "width": 2, **flow},
        *_equilibria(snapshot),
    ]
    upright = marks.axis(f"d{model.symbol(name)}/dt", limits)
    axes = [marks.axis(named(model, name), snapshot.ranges[name], name), upright]
    return marks.figure("Phase line", axes, drawn)


def figure(snapshot: Snapshot, data: list[list[Array]], light: bool) -> marks.Figure:
    scene, model = snapshot.scene, snapshot.scene.current
    if len(model.variables) == 1:
        return _phase_line(snapshot)
    drawn = _plane(snapshot, light)
    for curve, (t, *values) in reversed(list(zip(snapshot.curves, data, strict=True))):
        moving = {"arrows": True, "t": t} if curve.role == "present" else {}
        style: marks.Mark = curve_style(scene, curve) | moving | {"rank": curve.index}
        name = curve_name(scene, curve) or "orbit"
        path = [values[i] for i in scene.plotted]
        if len(path) == 3 and curve.role == "present":
            # A shadow on the floor gives the eye its depth.
            floor = np.full_like(t, snapshot.ranges[model.variables[scene.plotted[2]]][0])
            drawn.append(marks.line([*path[:2], floor], "faint", 1, opacity=0.6))
        drawn.append(marks.line(path, comparison_colour(curve), name=name, **style))
        for event in curve.events[:40] if curve.role == "present" else ():
            if event.kind == "emptied":
                place = curve.states[curve.t.searchsorted(event.t), list(scene.plotted)]
                colour = marks.species_colour(model, model.variables.index(event.variable))
                words = f"{model.label(event.variable)} emptied"
                drawn.append(marks.points([place], "cross", colour, name=words, hover=[words]))
    names = [model.variables[i] for i in scene.plotted]
    axes = [marks.axis(named(model, name), snapshot.ranges[name], name) for name in names]
    return marks.figure("Phase portrait", axes, drawn + _equilibria(snapshot))
