"""The variables against each other: a plane, a line for one, or a box for three."""

from typing import Any

import numpy as np

from ..errors import require_names
from ..model import Array
from ..scenes.framing import Ranges, padded
from ..scenes.scene import Scene
from ..scenes.snapshot import Snapshot
from ..wording.words import figure as number
from ..wording.words import named
from .curves import comparison_colour, curve_name, curve_style
from .marks import Axis, Chart, Field, Line, Mark, columns, points
from .palette import species_colour, stability_shape


def _equilibria(snapshot: Snapshot) -> list[Mark]:
    drawn: list[Mark] = []
    for index, each in enumerate(snapshot.equilibria, 1):
        shape, meaning = stability_shape(each)
        values = list(each.state.values())
        place = [values[i] for i in snapshot.scene.plotted] + [0.0] * (len(values) == 1)
        hover = f"E{index}: {each.kind} at ({', '.join(number(x, 5) for x in values)})"
        drawn.append(points([place], shape, name=meaning, hover=[hover], text=[f"E{index}"]))
    return drawn


def _plane(snapshot: Snapshot, light: bool) -> list[Mark]:
    model, order = snapshot.scene.current, list(snapshot.scene.plotted)
    drawn: list[Mark] = []
    if snapshot.field:
        data, along = (columns(part[:, order], light) for part in snapshot.field)
        drawn.append(Field(data, along, "faint"))
    for i, curve in enumerate(snapshot.nullclines):
        label = f"nullcline of {model.label(model.variables[i])}"
        data, colour = columns(curve[:, order], light), species_colour(model, i)
        drawn.append(Line(data, colour, 1.5, label=label, about=f"{label}: no change here"))
    for curve in snapshot.continua:
        data = columns(curve[:, order], light)
        drawn.append(Line(data, "ink", 6, opacity=0.4, name="line of equilibria"))
    return drawn


def _phase_line(snapshot: Snapshot) -> Chart:
    model = snapshot.scene.current
    (name,) = model.variables
    values, rates = snapshot.field or (np.empty(0), np.empty(0))
    finite = np.append(rates[np.isfinite(rates)], 0.0)
    limits = padded(float(finite.min()), float(finite.max()), False)
    spots, heading = values[10::20], np.sign(rates[10::20]) * (values[-1:] - values[:1]) / 50
    drawn: list[Mark] = [
        Line([values, rates], species_colour(model, 0), name="rate of change"),
        Field([spots, 0 * spots], [heading, 0 * spots], "orbit", 2),
        *_equilibria(snapshot),
    ]
    upright = Axis(f"d{model.symbol(name)}/dt", limits)
    axes = [Axis(named(model, name), snapshot.ranges[name], name), upright]
    return Chart("Phase line", axes, drawn)


def portrait_axes(scene: Scene, ranges: Ranges) -> list[Axis]:
    names = [scene.base.variables[i] for i in scene.plotted]
    require_names("axis", names, ranges)
    return [Axis(named(scene.base, name), ranges[name], name) for name in names]


def phase_portrait(snapshot: Snapshot, data: list[list[Array]], light: bool) -> Chart:
    scene, model = snapshot.scene, snapshot.scene.current
    if len(model.variables) == 1:
        return _phase_line(snapshot)
    drawn = _plane(snapshot, light)
    for curve, (t, *values) in reversed(list(zip(snapshot.curves, data, strict=True))):
        moving = {"arrows": True, "t": t} if curve.role == "present" else {}
        style: dict[str, Any] = curve_style(scene, curve) | moving | {"rank": curve.index}
        name = curve_name(scene, curve) or "orbit"
        path = [values[i] for i in scene.plotted]
        if len(path) == 3 and curve.role == "present":
            # A shadow on the floor gives the eye its depth.
            floor = np.full_like(t, snapshot.ranges[model.variables[scene.plotted[2]]][0])
            drawn.append(Line([*path[:2], floor], "faint", 1, opacity=0.6))
        drawn.append(Line(path, comparison_colour(curve), name=name, **style))
        for event in curve.events[:40] if curve.role == "present" else ():
            if event.kind == "emptied":
                place = curve.states[curve.t.searchsorted(event.t), list(scene.plotted)]
                colour = species_colour(model, model.variables.index(event.variable))
                words = f"{model.label(event.variable)} emptied"
                drawn.append(points([place], "cross", colour, name=words, hover=[words]))
    axes = portrait_axes(scene, snapshot.ranges)
    return Chart("Phase portrait", axes, drawn + _equilibria(snapshot))
