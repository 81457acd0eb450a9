"""The populations, and any named terms, against time."""

import numpy as np

from ..model import Array
from ..scenes.scene import ALL_SERIES
from ..scenes.snapshot import Curve, Snapshot
from ..wording.words import figure as number
from .chance import run_marks
from .curves import comparison_colour, curve_name, curve_style
from .generations import over_time
from .marks import Axis, Chart, Line, Mark, columns, points
from .palette import species_colour, term_colour


def _events(snapshot: Snapshot, curve: Curve) -> list[Mark]:
    model = snapshot.scene.current
    low, high = snapshot.ranges[ALL_SERIES]
    floor = low * (high / low) ** 0.03 if snapshot.scene.log and low > 0 else 0.0
    return [
        points(
            [[event.t, floor]],
            "cross" if event.kind == "emptied" else "diamond",
            species_colour(model, model.variables.index(event.variable)),
            name=f"{model.label(event.variable)} {event.kind}",
            hover=[f"{model.label(event.variable)} {event.kind} at t = {number(event.t, 6)}"],
        )
        for event in curve.events[:40]
    ]


def time_series(snapshot: Snapshot, data: list[list[Array]]) -> Chart:
    """`data` has each curve's columns: its times, then its variables."""
    scene, model = snapshot.scene, snapshot.scene.current
    shown = [(i, name) for i, name in enumerate(model.variables) if name not in scene.hidden]
    colours = [species_colour(model, i) for i in range(len(model.variables))]
    shown += enumerate(scene.terms, len(model.variables))
    colours += [term_colour(model, name) for name in scene.terms]
    drawn: list[Mark] = []
    for curve, (t, *values) in reversed(list(zip(snapshot.curves, data, strict=True))):
        style, compared = curve_style(scene, curve), curve_name(scene, curve)
        values += columns(curve.terms, light=t.dtype == np.float32) if scene.terms else []
        by_value = curve.role == "overlaid" and len(shown) == 1
        for i, name in shown:
            colour = comparison_colour(curve) if by_value else colours[i]
            leading = curve.role == "present" and not curve.index
            label = model.label(name)
            line = Line(
                [t, values[i]],
                colour,
                name=label if leading else compared if by_value else "",
                about=", ".join(filter(None, [label, compared])),
                rank=0 if leading else 1 + curve.index,
                t=t if curve.role == "present" else None,
                **style,
            )
            drawn += over_time(line) if model.system.discrete else [line]
        if compared and not by_value:
            key = [np.empty(0)] * 2
            drawn.append(Line(key, "muted", name=compared, rank=1 + curve.index, **style))
        drawn += _events(snapshot, curve) if curve.role == "present" else []
    limits = snapshot.ranges[ALL_SERIES]
    upright = "value" if any(model.system.signed) or scene.terms else "population"
    axes = [
        Axis("step, t" if model.system.discrete else "time, t", snapshot.ranges["t"], "t"),
        Axis(upright, limits, ALL_SERIES, scene.log and limits[0] > 0),
    ]
    if snapshot.runs:
        species = [i for i, _ in shown if i < len(model.variables)]
        light = bool(data) and data[0][0].dtype == np.float32
        drawn[:0] = run_marks(snapshot.runs, species, axes[1], light)
    return Chart("Time series", axes, drawn)
