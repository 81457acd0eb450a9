"""The variables against each other: a plane, a line for one, or a box for three."""

from typing import Any

import numpy as np

from ..errors import require_names
from ..model import Array
from ..numerics.solvers.history import beside_its_past
from ..scenes.framing import Ranges, padded
from ..scenes.scene import Scene
from ..scenes.snapshot import Snapshot
from ..wording.words import figure as number
from ..wording.words import named
from .curves import comparison_colour, curve_model, curve_name, curve_style
from .generations import as_steps, cobweb
from .marks import Axis, Chart, Field, Line, Mark, Points, columns, points
from .palette import species_colour, stability_shape


def _equilibria(snapshot: Snapshot) -> list[Mark]:
    drawn: list[Mark] = []
    for index, each in enumerate(snapshot.equilibria, 1):
        shape, meaning = stability_shape(each)
        values = list(each.state.values())
        place = [values[i] for i in snapshot.scene.plotted]
        if len(values) == 1:
            place.append(0.0 if snapshot.scene.current.system.is_ordinary else values[0])
        hover = f"E{index}: {each.kind} at ({', '.join(number(x, 5) for x in values)})"
        drawn.append(points([place], shape, name=meaning, hover=[hover], text=[f"E{index}"]))
    return drawn


def _plane(snapshot: Snapshot, light: bool) -> list[Mark]:
    model, order = snapshot.scene.current, snapshot.scene.plotted
    drawn: list[Mark] = []

    def plotted(rows: Array) -> list[Array]:
        data = columns(rows, light)
        return [data[i] for i in order]

    if snapshot.field:
        drawn.append(Field(plotted(snapshot.field[0]), plotted(snapshot.field[1]), "faint"))
    for i, curve in enumerate(snapshot.nullclines):
        label = f"nullcline of {model.label(model.variables[i])}"
        data, colour = plotted(curve), species_colour(model, i)
        drawn.append(Line(data, colour, 1.5, label=label, about=f"{label}: no change here"))
    for curve in snapshot.continua:
        drawn.append(Line(plotted(curve), "ink", 6, opacity=0.4, name="line of equilibria"))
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


def _against_itself(snapshot: Snapshot) -> Chart:
    """One variable against its next value, or against its own past."""
    scene, model = snapshot.scene, snapshot.scene.current
    axes, discrete = portrait_axes(scene, snapshot.ranges), model.system.discrete
    drawn: list[Mark] = [Line([np.array(axes[0].range)] * 2, "muted", 1, "no change", dash="dot")]
    if discrete and snapshot.field:
        x, change = snapshot.field
        after = (x + change).clip(-np.inf if model.system.signed[0] else 0.0)
        drawn.append(Line([x, after], species_colour(model, 0), name="next value"))
    for curve in reversed(snapshot.curves):
        style: dict[str, Any] = curve_style(scene, curve) | {"rank": curve.index}
        name, t, x = curve_name(scene, curve) or "orbit", curve.t, curve.states[:, 0]
        if discrete:
            path, style["width"] = cobweb(t, x), 1.1
        else:
            own = curve_model(scene, curve)
            t, *path = beside_its_past(own, t, x)
            style["arrows"] = curve.role == "present"
        timed = t[np.arange(1, len(path[0]) + 1) // 2] if discrete else t
        style |= {"t": timed} if curve.role == "present" else {}
        drawn.append(Line(path, comparison_colour(curve), name=name, **style))
    title = "Cobweb" if discrete else "Now against then"
    return Chart(title, axes, drawn + _equilibria(snapshot))


def portrait_axes(scene: Scene, ranges: Ranges) -> list[Axis]:
    model = scene.base
    names = [model.variables[i] for i in scene.plotted]
    require_names("axis", names, ranges)
    if len(names) == 1 and not model.system.is_ordinary:
        (name,), label = names, model.label(names[0])
        if model.system.discrete:
            return [Axis(f"{label} now", ranges[name], name), Axis(f"{label} next", ranges[name])]
        return [
            Axis(f"{label} now", ranges[name], name),
            Axis(f"{label} one delay ago", ranges[name], name),
        ]
    return [Axis(named(scene.base, name), ranges[name], name) for name in names]


def phase_portrait(snapshot: Snapshot, data: list[list[Array]], light: bool) -> Chart:
    scene, model = snapshot.scene, snapshot.scene.current
    if len(model.variables) == 1:
        return _phase_line(snapshot) if model.system.is_ordinary else _against_itself(snapshot)
    drawn = _plane(snapshot, light)
    if snapshot.attractor is not None:
        late = columns(snapshot.attractor[:, scene.plotted], light)
        drawn.append(Points(late, "dot", "cycle", 1, "attractor: where it ends up", 10, 0.7))
    if snapshot.runs:
        path = columns(snapshot.runs.states[0][:, scene.plotted], light)
        drawn.append(Line(path, "muted", 1, "one run with chance", rank=11, opacity=0.45))
    for curve, (t, *values) in reversed(list(zip(snapshot.curves, data, strict=True))):
        moving = {"arrows": True, "t": t} if curve.role == "present" else {}
        style: dict[str, Any] = curve_style(scene, curve) | moving | {"rank": curve.index}
        name = curve_name(scene, curve) or "orbit"
        path = [values[i] for i in scene.plotted]
        if len(path) == 3 and curve.role == "present":
            # A shadow on the floor gives the eye its depth.
            floor = np.full_like(t, snapshot.ranges[model.variables[scene.plotted[2]]][0])
            drawn.append(Line([*path[:2], floor], "faint", 1, opacity=0.6))
        line = Line(path, comparison_colour(curve), name=name, **style)
        drawn += as_steps(line, 150) if model.system.discrete else [line]
        for event in curve.events[:40] if curve.role == "present" else ():
            if event.kind == "emptied":
                place = curve.states[curve.t.searchsorted(event.t), list(scene.plotted)]
                colour = species_colour(model, model.variables.index(event.variable))
                words = f"{model.label(event.variable)} emptied"
                drawn.append(points([place], "cross", colour, name=words, hover=[words]))
    axes = portrait_axes(scene, snapshot.ranges)
    return Chart("Phase portrait", axes, drawn + _equilibria(snapshot))
