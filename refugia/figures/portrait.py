"""A model's whole phase portrait, in one call."""

from collections.abc import Mapping, Sequence
from typing import Any, get_args

from ..errors import RefugiaError, quietly, require_names
from ..model import Model, require_model
from ..numerics.attractors.basins import basins
from ..numerics.attractors.cycles import search_cycles
from ..numerics.equilibria.finding import shared_equilibria
from ..numerics.equilibria.sweep import checked_interval
from ..numerics.plane.phase_plane import admissible
from ..numerics.solvers.trajectories import Trajectory, simulate
from ..scenes.framing import Interval, Ranges
from ..scenes.scene import Layer, Scene
from ..wording.words import assignments
from .conversion import as_figure
from .layers import cycle_marks, manifold_marks
from .marks import Mark
from .outcomes import outcome_cells
from .staging import (
    checked_runs,
    chosen_axes,
    early_stops,
    framed,
    state_space,
    with_runs,
)

USUAL_LAYERS: tuple[str, ...] = Scene.model_fields["layers"].default


def _basins(scene: Scene, ranges: Ranges, start: Mapping[str, float]) -> tuple[list[Mark], str]:
    model = scene.current
    if len(scene.plotted) != 2:
        return [], "Basins are drawn on a flat view of two variables."
    names = {model.variables[i]: i for i in scene.plotted}
    window = {name: admissible(model, i, ranges[name]) for name, i in names.items()}
    picture = basins(model, window, start=start)
    held = assignments(model, {name: x for name, x in start.items() if name not in window})
    note = f"Colours show where each start ends up, sampled{held and ', in the slice '}{held}."
    return [outcome_cells(model, picture, list(window.values()), distinct=True)], note


def _checked_window(model: Model, window: Mapping[str, Interval]) -> Ranges:
    if not isinstance(window, Mapping):
        raise RefugiaError('Give the window by variable, such as {"x": (0, 10)}.')
    require_names("variable", window, model.variables)
    return {name: checked_interval(interval, name) for name, interval in window.items()}


@quietly
def portrait(
    model: Model,
    *,
    starts: Sequence[Mapping[str, float]] | None = None,
    until: float | None = None,
    variables: Sequence[str] | None = None,
    window: Mapping[str, Interval] | None = None,
    layers: Sequence[str] = USUAL_LAYERS,
    beside: Sequence[Trajectory] = (),
) -> Any:
    """The phase portrait as a Plotly figure, with an orbit from each of `starts`.

    `variables` are the axes, and `window` fixes the range of any. `beside` adds finished runs.
    """
    require_model(model)
    begun = [model.state_of(each) for each in model.starts] if starts is None else starts
    if isinstance(begun, Mapping | str) or not hasattr(begun, "__iter__"):
        raise RefugiaError(f"Give starts as a list, such as {[model.start]}.")
    if not isinstance(layers, list | tuple):
        raise RefugiaError(f"Give layers as a list, such as {list(USUAL_LAYERS)}.")
    require_names("layer", layers, get_args(Layer))
    view = {"axes": chosen_axes(model, variables), "zoom": _checked_window(model, window or {})}
    runs = [simulate(model, start, until) for start in begun]
    first = model.state_of(runs[0].states[0]) if runs else model.start
    runs += checked_runs(model, beside)
    scene, curves = with_runs(model, runs, layers=tuple(layers), **view)
    found, notes = shared_equilibria(model), [early_stops(runs)]
    notes += [] if found.complete else [found.message]
    can_cycle = len(model.variables) > 1 or not model.system.is_ordinary
    cycles = search_cycles(model) if "cycles" in layers and can_cycle else None
    held = [model.checked_start(first)[None], *(cycle.states for cycle in cycles or ())]
    ranges = framed(scene, curves, found, held)
    chart = state_space(scene, ranges, curves)
    chart.marks += manifold_marks(scene, ranges) + cycle_marks(cycles or (), scene.plotted)
    notes += [] if cycles is None else [cycles.message]
    if "basins" in layers:
        chart.marks[:0], note = _basins(scene, ranges, first)
        notes.append(note)
    return as_figure(chart, " ".join(filter(None, notes)))
