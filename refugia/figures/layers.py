"""What a portrait can show beyond its orbits: cycles, and the curves into and out of saddles."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..numerics.attractors.periodic import Cycle
from ..numerics.plane.manifolds import saddle_manifolds
from ..numerics.solvers.history import beside_its_past
from ..numerics.solvers.kinds import Analysis, has
from ..scenes.framing import Ranges
from ..scenes.scene import Scene
from ..wording.words import figure
from .marks import Line, Mark, Points, Shape, columns

_MANIFOLDS = {
    "separatrices": (True, "ink", "separatrix (into a saddle)"),
    "outflows": (False, "muted", "path out of a saddle"),
}


def manifold_marks(scene: Scene, ranges: Ranges) -> list[Mark]:
    model, order = scene.current, list(scene.plotted)
    if len(model.variables) != 2 or not has(model, Analysis.FIELD):
        return []
    window = ranges[model.variables[0]], ranges[model.variables[1]]
    return [
        Line(columns(states[:, order]), colour, 1.3, name, dash="dashdot" if stable else "dot")
        for layer, (stable, colour, name) in _MANIFOLDS.items()
        if layer in scene.layers
        for states in saddle_manifolds(model, window, stable)
    ]


def cycle_marks(found: Iterable[Cycle], plotted: Sequence[int]) -> list[Mark]:
    drawn: list[Mark] = []
    for cycle in found:
        name = f"{cycle._stability} cycle"
        data, about = columns(cycle.states[:, list(plotted)]), f"period {figure(cycle.period, 5)}"
        model, x = cycle._model, data[0]
        if model.system.discrete:
            data = [x[:-1], x[1:]] if len(plotted) == 1 else [each[:-1] for each in data]
            shape: Shape = "filled" if cycle.stable else "open"
            hover = [f"{name}, {about}"] * len(data[0])
            drawn.append(Points(data, shape, "cycle", 3.5, name, 10, hover=hover))
            continue
        if len(plotted) == 1 and not model.system.lags:
            continue
        if len(plotted) == 1:
            data = beside_its_past(model, cycle.t, x, cycle.period)[1:]
        line = Line(data, "cycle", 2.6, name, f"{name}, {about}", 10)
        drawn.append(line if cycle.stable else replace(line, dash="dash"))
    return drawn
