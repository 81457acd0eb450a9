"""The picture of a bifurcation diagram."""

import numpy as np
from numpy.typing import NDArray

from refugia.model import Array
from refugia.numerics.bifurcation.branches import Branch
from refugia.numerics.bifurcation.diagram import Diagram
from refugia.numerics.solvers.orbit import integrate
from refugia.scenes.framing import padded
from refugia.scenes.scene import DIAGRAM, Scene
from refugia.wording.words import figure

from . import marks
from .kit.widgets import (
    named,
)


def _split(values: Array, heights: Array, chosen: NDArray[np.bool_]) -> list[Array]:
    """The chosen stretches of a curve, each reaching to its neighbours, with gaps between."""
    reach = chosen | np.append(chosen[1:], False) | np.append(False, chosen[:-1])
    return (
        [np.where(reach, values, np.nan), np.where(reach, heights, np.nan)] if chosen.any() else []
    )


def cycle_lines(diagram: Diagram, index: int | None) -> list[marks.Mark]:
    """Lowest and highest values of one variable, or with no `index` the periods."""
    drawn = []
    for branch in diagram.cycle_branches:
        # A stretch is only drawn solid between two stable cycles.
        inner = (
            branch.stable & np.append(branch.stable[1:], True) & np.append(True, branch.stable[:-1])
        )
        styles = ((~branch.stable, "unstable cycle", "dash"), (inner, "stable cycle", "solid"))
        curves = (
            [branch.periods]
            if index is None
            else [branch.minima[:, index], branch.maxima[:, index]]
        )
        for chosen, name, dash in styles:
            label = name if index is None else f"{name}: low and high"
            parts = filter(None, (_split(branch.values, heights, chosen) for heights in curves))
            drawn += [
                marks.line(data, "cycle", 2 if dash == "solid" else 1.2, name=label, dash=dash)
                for data in parts
            ]
    return drawn


def _usual_height(diagram: Diagram, branch: Branch, index: int) -> float:
    order, inner = branch.values.argsort(), np.linspace(*diagram.range, 9)[1:-1]
    return float(np.abs(np.interp(inner, branch.values[order], branch.states[order, index])).max())


def _orbit_reach(scene: Scene, index: int) -> Array:
    orbit = integrate(scene.current, scene.vectors[0], scene.until, most_steps=20_000)
    return 1.6 * orbit.curve(0.01)[1][:, index]


def diagram_figure(scene: Scene, diagram: Diagram, index: int) -> marks.Figure:
    model, name = scene.current, scene.current.variables[index]
    drawn, colour = cycle_lines(diagram, index), marks.species_colour(model, index)
    for branch in diagram.branches:
        neutral = ~(branch.stable | branch._unstable)
        neutral &= np.append(neutral[1:], True) & np.append(True, neutral[:-1])
        for chosen, words, dash, width in (
            (branch._unstable, "unstable equilibrium", "dash", 1.4),
            (neutral, "neutral equilibrium", "dot", 2),
            (branch.stable, "stable equilibrium", "solid", 2.8),
        ):
            if data := _split(branch.values, branch.states[:, index], chosen):
                drawn.append(marks.line(data, colour, width, name=words, dash=dash, rank=0))
    # Without branches, as when the rates change with time, the peaks to come set the scale.
    reach = [model.start[name]] if drawn else _orbit_reach(scene, index)
    heights = np.concatenate([reach, *(mark["data"][1] for mark in drawn)])
    # A branch that runs off to infinity should not flatten the rest.
    usual = [_usual_height(diagram, branch, index) for branch in diagram.branches]
    limit = 6 * max(usual) if any(usual) else np.inf
    low, high = np.nanmin(heights.clip(-limit, limit)), np.nanmax(heights.clip(-limit, limit))
    for number, point in enumerate(diagram.points, 1):
        height = point._direction[index] if point.on_cycle else point.state[name]
        text = [str(number)] if len(diagram.points) < 13 else None
        hover = [f"{point.kind} at {figure(point.value, 7)}"]
        drawn.append(
            marks.points([[point.value, height]], "diamond", size=4, text=text, hover=hover)
        )
    upright = scene.zoom.get(DIAGRAM) or padded(
        float(low), float(high), not model.system.signed[index]
    )
    axes = [
        marks.axis(named(model, diagram.parameter), diagram.range, diagram.parameter),
        marks.axis(named(model, name), upright, DIAGRAM),
    ]
    return marks.figure("Bifurcation diagram", axes, drawn)
