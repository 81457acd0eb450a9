"""Everything that one frame of the page shows, computed from a scene."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..errors import RefugiaError
from ..model import Array, Model
from ..numerics.attractors.fate import AttractorMapper, Ending, Fate, costliness
from ..numerics.equilibria.finding import Equilibria, shared_equilibria
from ..numerics.fitting.misfit import Errors, Observations
from ..numerics.plane.phase_plane import direction_field, nullclines, phase_line, zero_lines
from ..numerics.solvers.chance import Ensemble
from ..numerics.solvers.kinds import Analysis, has
from ..numerics.solvers.map_solver import MapSolver
from ..numerics.solvers.orbit import Event, Status, integrate
from ..numerics.symbolic.evaluating import quick_equilibria
from ..wording.narration import Story, tell
from . import chance
from .framing import Ranges, choose_ranges
from .scene import Scene
from .terms import refined, term_values


@dataclass(frozen=True)
class Effort:
    """Work for all of a frame's orbits together."""

    steps: int
    costliest: float  # a model of more costliness than this gets fewer steps
    fate_steps: int
    fate_tolerance: float
    points: int
    drawing_error: float  # as a share of an axis
    events: int
    late_points: int  # on a map's attractor


DRAGGING = Effort(
    steps=60_000,
    costliest=1,
    fate_steps=2000,
    fate_tolerance=1e-7,
    points=8000,
    drawing_error=6e-4,
    events=chance.DRAGGING,
    late_points=700,
)
AT_REST = Effort(
    steps=400_000,
    costliest=3,
    fate_steps=60_000,
    fate_tolerance=1e-9,
    points=60_000,
    drawing_error=3e-4,
    events=chance.AT_REST,
    late_points=2000,
)

Role = Literal["present", "pinned", "overlaid"]


@dataclass(frozen=True, eq=False)
class Curve:
    role: Role
    index: int  # which start, pin or overlaid value
    t: Array
    states: Array
    events: list[Event]
    status: Status
    terms: Array  # a column for each of the scene's terms
    coarseness: float = 1.0  # how many points it would have at rest, for each of these


@dataclass(frozen=True, eq=False)
class Snapshot:
    scene: Scene
    curves: list[Curve]
    equilibria: Equilibria
    story: Story
    ranges: Ranges
    nullclines: list[Array]
    continua: list[Array]
    field: tuple[Array, Array] | None  # for one variable, its rate along the axis
    residuals: Array | None  # from the first start, if there are counts and it lasts to them
    runs: Ensemble | None = None  # with chance
    attractor: Array | None = None  # a map's late states, if they never repeat


def _comparisons(scene: Scene) -> list[tuple[Role, int, Model, Array]]:
    runs: list[tuple[Role, int, Model, Array]] = []
    for index, pin in enumerate(scene.pins):
        model = scene.base.with_parameters(**pin.parameters)
        runs += [("pinned", index, model, np.array(start)) for start in pin.starts]
    runs += [("overlaid", k, model, scene.vectors[0]) for k, model in enumerate(scene.overlaid)]
    return runs


def _attractor(
    scene: Scene, mapper: AttractorMapper, fates: list[Fate], count: int
) -> Array | None:
    model, start = scene.current, scene.vectors[0]
    if not (model.system.discrete and len(start) > 1):
        return None
    fate = fates[0] if fates else mapper.one(start)
    if fate.ending not in (Ending.CHAOS, Ending.QUASIPERIODIC):
        return None
    return MapSolver(model, start, False).late_states(model.vector[None], start, 3000, count)[0]


def _with_chance(
    scene: Scene, story: Story, curve: Curve, events: int
) -> tuple[Ensemble | None, Story]:
    try:
        runs = chance.scene_runs(scene, curve.t, curve.states, events)
    except RefugiaError as error:
        return None, Story(story.sentence, str(error))
    if len(runs.states) < chance.DRAWN_RUNS:
        return runs, Story(f"Without chance: {story.sentence}", "Let go to count the runs.")
    return runs, Story(runs.sentence, f"{runs.message} Without chance: {story.sentence}")


def take_snapshot(
    scene: Scene,
    dragging: bool = False,
    previous: Mapping[str, tuple[float, float]] | None = None,
    data: Observations | None = None,
    errors: Errors = "normal",
    told: bool = True,
) -> Snapshot:
    """`previous` has the axes on screen, which hold still in a drag and otherwise if they fit.

    Unless it is to be `told`, its story is empty.
    """
    model, effort = scene.current, DRAGGING if dragging else AT_REST
    runs: list[tuple[Role, int, Model, Array]] = [
        ("present", index, model, start) for index, start in enumerate(scene.vectors)
    ]
    runs += _comparisons(scene)
    zoomed = (scene.zoom.get(name, (0, np.inf)) for name in model.variables)
    widest = np.array([high - low for low, high in zoomed])
    steps = int(effort.steps / max(costliness(model) / effort.costliest, 1))
    # Many terms share the points, so that a frame stays small.
    points = effort.points // len(runs) // (1 + len(scene.terms) // 4)
    discrete = model.system.discrete
    coarseness = 1.0 if discrete else (effort.drawing_error / AT_REST.drawing_error) ** 0.5
    orbits, curves = [], []
    for role, index, each, start in runs:
        orbit = integrate(each, start, scene.until, most_steps=max(steps // len(runs), 60))
        t, states = orbit.curve(effort.drawing_error, points, widest, scene.log)
        t, states = refined(orbit, scene.terms, t, states, points, scene.log)
        terms = term_values(each, scene.terms, t, states)
        course = t, states, orbit.events, orbit.outcome()[0], terms
        curves.append(Curve(role, index, *course, coarseness))
        orbits += [orbit] if role == "present" else []
    found = quick_equilibria(model, scene.base) if dragging else shared_equilibria(model, True)
    fate_steps = max(int(effort.fate_steps / costliness(model)) // len(orbits), 1000)
    mapper = AttractorMapper(model, fate_steps, effort.fate_tolerance, equilibria=found)
    fates = [*map(mapper.one, scene.vectors)] if told else []
    story, by_chance = tell(orbits, fates, found) if told else Story(""), None
    extents = [(curve.states, curve.status) for curve in curves]
    if (attractor := _attractor(scene, mapper, fates, effort.late_points)) is not None:
        extents.append((attractor, Status.COMPLETED))
    if scene.chance:
        by_chance, story = _with_chance(scene, story, curves[0], effort.events)
    if by_chance and curves[0].status is not Status.BLOW_UP:
        extents.append((chance.reach_of(by_chance, curves[0].states), Status.COMPLETED))
    residuals = None
    if data:
        orbit = integrate(model, scene.vectors[0], float(data.t[-1]), most_steps=steps)
        residuals = data.residuals(orbit, errors) if orbit.end >= data.t[-1] else None
        extents.append((np.where(data.counted, data.values, scene.vectors[0]), Status.COMPLETED))
    heights = [(curve.terms, curve.status) for curve in curves]
    ranges = choose_ranges(scene, extents, found, previous or {}, dragging, heights)
    lines, continua, field = [], [], None
    graphed = Analysis.EQUILIBRIA if discrete else Analysis.FIELD
    if len(model.variables) == 1 and has(model, graphed):
        field = phase_line(model, ranges[model.variables[0]])
    elif len(model.variables) == 2 and has(model, Analysis.FIELD):
        window = ranges[model.variables[0]], ranges[model.variables[1]]
        lines = nullclines(model, window) if "nullclines" in scene.layers else []
        field = direction_field(model, window) if "field" in scene.layers else None
        curved = [each[0] for each in found._continua if len(each) == 1]
        continua = zero_lines(model, curved, window, beyond_axes=True) if curved else []
    return Snapshot(
        scene, curves, found, story, ranges, lines, continua, field, residuals, by_chance, attractor
    )
