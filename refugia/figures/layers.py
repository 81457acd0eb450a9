"""What a portrait can show beyond its orbits: cycles, and the curves into and out of saddles."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..numerics.attractors.periodic import Cycle
from ..numerics.plane.manifolds import saddle_manifolds
from ..numerics.solvers.kinds import Analysis, has
from ..scenes.framing import Ranges
from ..scenes.scene import Scene
from ..wording.words import figure
from .marks import Line, Mark, columns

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
        line = Line(data, "cycle", 2.6, name, f"{name}, {about}", 10)
        drawn.append(line if cycle.stable else replace(line, dash="dash"))
    return drawn
