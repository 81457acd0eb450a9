"""Whether a student's scene meets a task, as the numerics find."""

import math
from collections.abc import Iterator

from ..equations.arithmetic import value_at
from ..equations.relations import read_relation
from ..numerics.attractors.fate import OPEN_ENDED, fate_of
from ..numerics.attractors.long_run import lost_species
from ..numerics.bifurcation.diagram import shared_diagram
from ..numerics.solvers.orbit import integrate
from ..scenes.chance import scene_runs
from ..scenes.scene import Scene
from ..wording.words import capital, clause, figure, listed
from .library import Goal, Risk, Step, Threshold

_ENDS = {
    "steady": "settles",
    "cycle": "cycles",
    "chaos": "is chaotic",
    "heteroclinic cycle": "follows a heteroclinic cycle",
    "quasi-periodic": "is quasi-periodic",
    "escape": "grows without bound",
}


def _off_limits(step: Step, given: Scene, scene: Scene) -> Iterator[str]:
    if scene.model != given.model:
        yield "This is another model. Choose “Start over” to get the task’s back."
        return
    free, values = step.sliders or given.parameters, scene.current.parameters
    if moved := [
        name for name, x in given.parameters.items() if name not in free and values[name] != x
    ]:
        names = listed(list(map(scene.base.symbol, moved)))
        yield f"Leave {names} as it was. “Start over” puts it back."
    if not step.move_start and scene.starts[0] != given.starts[0]:
        yield "Leave the start where it was. “Start over” puts it back."
    if step.goal and step.goal.risk:
        if scene.until != given.until:
            yield "Leave the time span as it was. “Start over” puts it back."
        if not step.move_size and scene.individuals != given.individuals:
            yield "Leave the number of individuals as it was. “Start over” puts it back."


def _missed_risk(risk: Risk, scene: Scene) -> Iterator[str]:
    """From the same runs as on the page."""
    model = scene.current
    curve = integrate(model, scene.vectors[0], scene.until).curve()
    gone = scene_runs(scene, *curve).gone[-1, model.variables.index(risk.species)]
    if math.isnan(gone):
        yield "These runs could not be followed to the end. Choose “Start over”."
    elif not risk.above <= gone <= risk.below:
        wanted = f"at least {risk.above:.0%}" if gone < risk.above else f"at most {risk.below:.0%}"
        are = clause(model, [risk.species], "are", "is")
        yield capital(model, f"{are} gone from {gone:.0%} of these runs. The task is {wanted}.")


def _missed_threshold(threshold: Threshold, scene: Scene) -> Iterator[str]:
    name = threshold.parameter
    interval = threshold.range or scene.base.range_of(name)
    cycling = threshold.bifurcation not in ("fold", "transcritical", "pitchfork", "hopf")
    points = shared_diagram(scene.current, name, interval, cycling).points
    value = scene.current.parameters[name]
    gaps = [point.value - value for point in points if point.kind is threshold.bifurcation]
    if not gaps:
        yield "No such threshold was found at these values. Choose “Start over”."
    elif abs(gap := min(gaps, key=abs)) > threshold.within:
        way = "higher" if gap > 0 else "lower"
        symbol, within = scene.base.symbol(name), figure(threshold.within)
        yield f"The change comes at a {way} {symbol}. Get within {within} of it."


def _missed(goal: Goal, scene: Scene) -> Iterator[str]:
    model, start = scene.current, scene.vectors[0]
    if goal.threshold:
        yield from _missed_threshold(goal.threshold, scene)
    if goal.risk:
        yield from _missed_risk(goal.risk, scene)
    values = model.parameters | model.state_of(start)
    for test in map(read_relation, goal.tests):
        sides = (value_at(model.system.expand(side), values) for side in (test.left, test.right))
        if not test.holds(*sides):
            yield "These values don’t meet the task yet."
    if goal.ending is None and goal.lost is None:
        return
    fate = fate_of(model, start, 60_000)
    lost = lost_species(model, fate)
    if fate.ending in OPEN_ENDED:
        yield "The numerics can’t tell how this ends. Move a little further from the threshold."
    elif goal.lost is not None and set(lost) != set(goal.lost):
        yield f"In the long run this loses {listed(list(map(model.label, lost))) or 'no species'}."
    elif goal.ending and fate.ending != goal.ending:
        yield f"In the long run this {_ENDS.get(fate.ending, 'runs round a closed orbit')}."


def shortfall(step: Step, given: Scene, scene: Scene) -> str:
    """The first way in which the scene misses the step's goal, or nothing if it meets it."""
    return next(_off_limits(step, given, scene), "") or next(
        _missed(step.goal or Goal(), scene), ""
    )
