"""The populations against time."""

import numpy as np
from dash import html

from refugia.model import Array
from refugia.scenes.scene import ALL_SERIES
from refugia.scenes.snapshot import Curve, Snapshot
from refugia.wording.words import figure as number

from . import marks
from .curves import comparison_colour, curve_name, curve_style
from .kit.widgets import Node, action, plot_card, toggle


def layout() -> Node:
    return plot_card(
        "time-series",
        "Over time",
        action("▶ Play", "play", "Send a point along the orbit", "chip", id="play"),
        toggle(
            "Log scale", "log", title="Equal steps for equal factors, to see very small numbers"
        ),
        below=html.Div(id="time-tools", className="card-foot"),
    )


def _events(snapshot: Snapshot, curve: Curve) -> list[marks.Mark]:
    model = snapshot.scene.current
    low, high = snapshot.ranges[ALL_SERIES]
    floor = low * (high / low) ** 0.03 if snapshot.scene.log and low > 0 else 0.0
    return [
        marks.points(
            [[event.t, floor]],
            "cross" if event.kind == "emptied" else "diamond",
            marks.species_colour(model, model.variables.index(event.variable)),
            name=f"{model.label(event.variable)} {event.kind}",
            hover=[f"{model.label(event.variable)} {event.kind} at t = {number(event.t, 6)}"],
        )
        for event in curve.events[:40]
    ]


def figure(snapshot: Snapshot, data: list[list[Array]]) -> marks.Figure:
    """`data` has each curve's columns: its times, then its variables."""
    scene, model = snapshot.scene, snapshot.scene.current
    shown = [(i, name) for i, name in enumerate(model.variables) if name not in scene.hidden]
    drawn = []
    for curve, (t, *values) in reversed(list(zip(snapshot.curves, data, strict=True))):
        style, compared = curve_style(scene, curve), curve_name(scene, curve)
        by_value = curve.role == "overlaid" and len(shown) == 1
        for i, name in shown:
            colour = comparison_colour(curve) if by_value else marks.species_colour(model, i)
            played: marks.Mark = {"t": t} if curve.role == "present" else {}
            leading = curve.role == "present" and not curve.index
            label = model.label(name)
            drawn.append(
                marks.line(
                    [t, values[i]],
                    colour,
                    name=label if leading else compared if by_value else "",
                    about=", ".join(filter(None, [label, compared])),
                    rank=0 if leading else 1 + curve.index,
                    **style,
                    **played,
                )
            )
        if compared and not by_value:
            key = [np.empty(0)] * 2
            drawn.append(marks.line(key, "muted", name=compared, rank=1 + curve.index, **style))
        drawn += _events(snapshot, curve) if curve.role == "present" else []
    limits = snapshot.ranges[ALL_SERIES]
    upright = "value" if any(model.system.signed) else "population"
    axes = [
        marks.axis("time, t", snapshot.ranges["t"], "t"),
        marks.axis(upright, limits, ALL_SERIES, scene.log and limits[0] > 0),
    ]
    return marks.figure("Time series", axes, drawn)
