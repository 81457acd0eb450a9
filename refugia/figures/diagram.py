"""The picture of a bifurcation diagram."""

import numpy as np
from numpy.typing import NDArray

from ..model import Array
from ..numerics.bifurcation.branches import Branch
from ..numerics.bifurcation.diagram import Diagram
from ..numerics.solvers.orbit import integrate
from ..scenes.framing import padded
from ..scenes.scene import DIAGRAM, Scene
from ..wording.words import figure, named
from .generations import cascade, periodic_lines
from .marks import Axis, Chart, Dash, Line, points
from .palette import species_colour


def _split(values: Array, heights: Array, chosen: NDArray[np.bool_]) -> list[Array]:
    """The chosen stretches of a curve, each reaching to its neighbours, with gaps between."""
    reach = chosen | np.append(chosen[1:], False) | np.append(False, chosen[:-1])
    return (
        [np.where(reach, values, np.nan), np.where(reach, heights, np.nan)] if chosen.any() else []
    )


def cycle_lines(diagram: Diagram, index: int | None) -> list[Line]:
    """Lowest and highest values of one variable, or with no `index` the periods."""
    drawn = []
    for branch in diagram.cycle_branches:
        if branch.states is not None:
            drawn += [
                Line(data, "cycle", 1.4, "stable cycle")
                if stable
                else Line(data, "cycle", 1, "unstable cycle", dash="dash")
                for stable, data in (
                    [] if index is None else periodic_lines(branch, branch.states, index)
                )
            ]
            continue
        # A stretch is only drawn solid between two stable cycles.
        inner = (
            branch.stable & np.append(branch.stable[1:], True) & np.append(True, branch.stable[:-1])
        )
        styles: tuple[tuple[NDArray[np.bool_], str, Dash], ...]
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
                Line(data, "cycle", 2 if dash == "solid" else 1.2, name=label, dash=dash)
                for data in parts
            ]
    return drawn


def _usual_height(diagram: Diagram, branch: Branch, index: int) -> float:
    order, inner = branch.values.argsort(), np.linspace(*diagram.range, 9)[1:-1]
    return float(np.abs(np.interp(inner, branch.values[order], branch.states[order, index])).max())


def _orbit_reach(scene: Scene, index: int) -> Array:
    orbit = integrate(scene.current, scene.vectors[0], scene.until, most_steps=20_000)
    return 1.6 * orbit.curve(0.01)[1][:, index]


def diagram_chart(scene: Scene, diagram: Diagram, index: int) -> Chart:
    model, name = scene.current, scene.current.variables[index]
    drawn, colour = cycle_lines(diagram, index), species_colour(model, index)
    for branch in diagram.branches:
        neutral = ~(branch.stable | branch._unstable)
        neutral &= np.append(neutral[1:], True) & np.append(True, neutral[:-1])
        styles: tuple[tuple[NDArray[np.bool_], str, Dash, float], ...] = (
            (branch._unstable, "unstable equilibrium", "dash", 1.4),
            (neutral, "neutral equilibrium", "dot", 2),
            (branch.stable, "stable equilibrium", "solid", 2.8),
        )
        for chosen, words, dash, width in styles:
            if data := _split(branch.values, branch.states[:, index], chosen):
                drawn.append(Line(data, colour, width, name=words, dash=dash, rank=0))
    # Without branches, as when the rates change with time, the peaks to come set the scale.
    reach = [model.start[name]] if drawn else _orbit_reach(scene, index)
    if (late := None if diagram._late is None else diagram._late[:, :, index]) is not None:
        bounded = np.abs(late).max(axis=1) < 1e6 * max(*map(abs, model.starts[0]), 1.0)
        known = late[bounded].ravel()
        reach = np.append(reach, np.quantile(known, [0, 0.998]) if len(known) else [])
    heights = np.concatenate([reach, *(line.data[1] for line in drawn)])
    # A branch that runs off to infinity should not flatten the rest.
    usual = [_usual_height(diagram, branch, index) for branch in diagram.branches]
    limit = 6 * max(usual) if any(usual) else np.inf
    low, high = np.nanmin(heights.clip(-limit, limit)), np.nanmax(heights.clip(-limit, limit))
    dots = []
    # A map's longer cycles crowd together, so those are in the list alone.
    marked = [
        (k, p)
        for k, p in enumerate(diagram.points, 1)
        if late is None or not p.on_cycle or (p.period or 0) <= 4
    ]
    for number, point in marked:
        height = point._direction[index] if point.on_cycle else point.state[name]
        text = [str(number)] if len(marked) < 13 else []
        hover = [f"{point.kind} at {figure(point.value, 7)}"]
        dots.append(points([[point.value, height]], "diamond", size=4, text=text, hover=hover))
    upright = scene.zoom.get(DIAGRAM) or padded(
        float(low), float(high), not model.system.signed[index]
    )
    axes = [
        Axis(named(model, diagram.parameter), diagram.range, diagram.parameter),
        Axis(named(model, name), upright, DIAGRAM),
    ]
    under = [] if late is None else [cascade(late, diagram.range, upright)]
    return Chart("Bifurcation diagram", axes, [*under, *drawn, *dots])


def periods_chart(diagram: Diagram, across: Axis) -> Chart | None:
    if not (lines := cycle_lines(diagram, None)):
        return None
    longest = max(float(branch.periods.max()) for branch in diagram.cycle_branches)
    return Chart(
        "Period of the cycles", [across, Axis("period", padded(0, longest, True))], [*lines]
    )
