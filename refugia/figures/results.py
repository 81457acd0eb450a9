"""The picture of each result. A new kind of result registers with `drawing_of`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import singledispatch
from inspect import signature
from typing import Any, NamedTuple

import numpy as np

from ..errors import RefugiaError, require_names
from ..model import Array, Model
from ..numerics.attractors.basins import Picture
from ..numerics.attractors.cycles import Cycles
from ..numerics.attractors.periodic import Cycle
from ..numerics.bifurcation.diagram import Diagram
from ..numerics.curves.atlas import Curves, bifurcation_curves
from ..numerics.equilibria.finding import Equilibria
from ..numerics.fitting.uncertainty import Fit
from ..numerics.solvers.chance import Ensemble
from ..numerics.solvers.trajectories import Trajectory, simulate
from ..scenes.chance import reach_of
from ..scenes.scene import DIAGRAM
from ..scenes.snapshot import Snapshot
from ..wording.narration import Story
from ..wording.words import figure, named
from .chance import extinction_chart
from .conversion import as_figure
from .counts import lay_under
from .curves import curve_columns
from .diagram import diagram_chart
from .layers import cycle_marks
from .marks import Axis, Chart, Mark
from .outcomes import curve_marks, outcome_cells
from .staging import (
    CLAMPED,
    checked_runs,
    chosen,
    chosen_axes,
    early_stops,
    framed,
    span,
    spans,
    staged,
    state_space,
    unpinned,
    with_runs,
)
from .time_series import time_series

Names = Sequence[str] | None


class Drawing(NamedTuple):
    chart: Chart
    note: str  # how well it is known


@singledispatch
def drawing_of(result: object, **options: Any) -> Drawing:
    raise RefugiaError(f"There is no picture of a {type(result).__name__}.")


def figure_of(result: object, **options: Any) -> Any:
    taken = list(signature(drawing_of.dispatch(type(result))).parameters)[1:]
    require_names("option", options, taken)
    return as_figure(*drawing_of(result, **options))


def _over_time(
    runs: Sequence[Trajectory], variables: Names, log: bool, also: Sequence[Array] = ()
) -> Snapshot:
    model = runs[0]._model
    names = chosen(model, variables, terms=True)
    hidden = tuple(set(model.variables) - set(names))
    terms = tuple(name for name in names if name not in model.variables)
    until = max((float(run.t[-1]) for run in runs if len(run.t)), default=0.0) or model.until
    scene, curves = with_runs(model, runs, hidden=hidden, terms=terms, log=bool(log), until=until)
    none = Equilibria((), False, "", _model=model)
    ranges = framed(scene, curves, none, also if curves else [np.array(model.starts)])
    return Snapshot(scene, curves, none, Story("", ""), ranges, [], [], None, None)


@drawing_of.register
def _run(
    run: Trajectory, variables: Names = None, log: bool = False, beside: Sequence[Trajectory] = ()
) -> Drawing:
    runs = [run, *checked_runs(run._model, beside)]
    snapshot = _over_time(runs, variables, log)
    chart = time_series(snapshot, curve_columns(snapshot, False))
    return Drawing(unpinned(chart), early_stops(runs))


@drawing_of.register
def _ensemble(
    runs: Ensemble, variables: Names = None, log: bool = False, gone: bool = False
) -> Drawing:
    note = f"{runs.sentence} {runs.message}"
    if gone:
        return Drawing(extinction_chart(runs), note)
    run = simulate(runs._model, until=float(runs.t[-1]) or None)
    snapshot = replace(_over_time([run], variables, log, [reach_of(runs, run.states)]), runs=runs)
    return Drawing(time_series(snapshot, curve_columns(snapshot, False)), note)


@drawing_of.register
def _fit(fit: Fit, variables: Names = None, log: bool = False) -> Drawing:
    run, data = simulate(fit.model), fit._data
    snapshot = _over_time(
        [run], variables, log, [np.where(data.counted, data.values, run.states[0])]
    )
    chart = time_series(snapshot, curve_columns(snapshot, False))
    lay_under(snapshot.scene, data, chart, Chart("", [], []))
    # The first and last counts would be cut in half by the plot's edges.
    across = replace(chart.axes[0], range=(-0.02 * fit.model.until, 1.02 * fit.model.until))
    score = f"Sum of squares {figure(fit.sum_of_squares, 6)}, with {fit._errors} errors."
    note = " ".join([score, "The best found, not proved the best of all.", *fit.warnings])
    return Drawing(Chart("Counts and the fitted model", [across, chart.axes[1]], chart.marks), note)


def _in_state_space(model: Model, title: str, states: Sequence[Array], variables: Names) -> Chart:
    """Nullclines, arrows and equilibria, in axes that hold the states."""
    scene = staged(model, axes=chosen_axes(model, variables))
    ranges = spans(model, np.vstack(states or model.starts))
    return replace(state_space(scene, ranges), title=title)


@drawing_of.register
def _equilibria(found: Equilibria, variables: Names = None) -> Drawing:
    states = [*(each.vector for each in found), *map(np.array, found._model.starts)]
    return Drawing(_in_state_space(found._model, "Equilibria", states, variables), found.message)


def _with_cycles(model: Model, title: str, found: Sequence[Cycle], variables: Names) -> Chart:
    chart = _in_state_space(model, title, [cycle.states for cycle in found], variables)
    chart.marks += cycle_marks(found, [*map(model.variables.index, chosen_axes(model, variables))])
    return chart


@drawing_of.register
def _cycles(found: Cycles, variables: Names = None) -> Drawing:
    return Drawing(_with_cycles(found._model, "Limit cycles", found, variables), found.message)


@drawing_of.register
def _cycle(cycle: Cycle, variables: Names = None) -> Drawing:
    chart = _with_cycles(cycle._model, "Limit cycle", [cycle], variables)
    return Drawing(chart, f"Its period is {figure(cycle.period, 6)}.")


@drawing_of.register
def _diagram(diagram: Diagram, variable: str | None = None) -> Drawing:
    model = diagram._model
    index = 0 if variable is None else model.variables.index(chosen(model, [variable])[0])
    heights = [branch.states[:, index] for branch in diagram.branches]
    zoom = {}
    if any(np.median(np.abs(each)) > CLAMPED for each in heights):
        heights += [branch.maxima[:, index] for branch in diagram.cycle_branches]
        zoom[DIAGRAM] = span(np.concatenate(heights), not model.system.signed[index])
    return Drawing(diagram_chart(staged(model, zoom=zoom), diagram, index), diagram.message)


@drawing_of.register
def _picture(picture: Picture) -> Drawing:
    model, ranges = picture._model, dict(picture._ranges)
    of_starts = set(ranges) <= set(model.variables)
    axes = [Axis(named(model, name), interval) for name, interval in ranges.items()]
    drawn: list[Mark] = [outcome_cells(model, picture, list(ranges.values()), of_starts)]
    if not of_starts:
        note = (
            "Colours are sampled from a few starts in each cell, so a rare outcome can be missed."
        )
        drawn += curve_marks(bifurcation_curves(model, ranges))
        return Drawing(Chart("What happens in the long run", axes, drawn), note)
    note = "Colours show where each start ends up, sampled"
    if len(model.variables) > 2:
        return Drawing(Chart("Basins", axes, drawn), f"{note}, in one slice.")
    scene = staged(model, axes=tuple(ranges), layers=())
    drawn += state_space(scene, ranges).marks
    return Drawing(Chart("Basins", axes, drawn), f"{note}.")


@drawing_of.register
def _curves(found: Curves) -> Drawing:
    axes = [Axis(named(found._model, name), ends) for name, ends in found.ranges.items()]
    return Drawing(Chart("Curves of thresholds", axes, curve_marks(found)), found.message)
