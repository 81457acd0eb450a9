"""The whole diagram along one parameter."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ...equations.caching import remembered
from ...equations.system import System
from ...errors import quietly
from ...model import About, Array, Model, require_model
from ...results import Pictured, threshold_sentence
from ..attractors.seasonal import MOST_YEARS, NO_PERIOD
from ..equilibria.root_search import typical_sizes
from ..equilibria.sweep import Interval, Sweep
from ..solvers.forcing import forcing_period
from ..solvers.kinds import Analysis, SystemKind, has, system_kind, why_not
from .branches import Branch, Crossing, equilibrium_branches
from .cycle_branches import cycle_branches, year_along
from .cycle_collecting import CycleBranch
from .normal_forms import Bifurcation, Change, identify, in_full
from .periodic_branches import periodic_branches
from .sampled_branches import orbit_diagram, sampled_branches

_Parts = tuple[list[Branch], list[CycleBranch], list[Bifurcation], list[str]]  # with remarks
_CYCLES: dict[SystemKind, Callable[..., tuple[list[CycleBranch], list[Bifurcation], str]]] = {
    SystemKind.FLOW: cycle_branches,
    SystemKind.MAP: periodic_branches,
    SystemKind.DELAY: sampled_branches,
}


@dataclass(frozen=True, eq=False)
class Diagram(Pictured):
    parameter: str
    range: Interval
    branches: list[Branch]
    cycle_branches: list[CycleBranch]
    points: list[Bifurcation]  # in order of value
    message: str  # how it was found, and where a branch stops short
    _model: Model = field(kw_only=True, repr=False)
    # Of a map: where the first start ends up, at evenly spaced values.
    _late: Array | None = field(default=None, kw_only=True, repr=False)


def _are_neighbours(point: Bifurcation, other: Bifurcation) -> bool:
    """A branch can fold just beside another of its own thresholds, which is no second report."""
    kinds = {point.kind, other.kind}
    alone = kinds in ({Change.FOLD, Change.HOPF}, {Change.FOLD, Change.TRANSCRITICAL})
    return alone and point._branch is not None and point._branch == other._branch


def _distinct(points: list[Bifurcation], sweep: Sweep) -> list[Bifurcation]:
    """Two branches meet at a crossing, and each reports it."""
    kept: list[Bifurcation] = []
    width, discrete = sweep.widths[0], sweep.model.system.discrete
    states = [np.array(list(point.state.values())) for point in points]
    sizes = np.abs([typical_sizes(sweep.model), *states]).max(axis=0)
    for point, state in zip(points, states, strict=True):
        # Each variable has units of its own, in which it may be tiny beside the others.
        slack = 1e-4 * np.abs(state) + 1e-5 * np.minimum(np.abs(state).max() or 1e-3, 10 * sizes)
        for other in kept:
            if abs(point.value - other.value) > (1e-4 if point.on_cycle else 1e-6) * width:
                continue
            if point.on_cycle:
                alike = point.kind is other.kind and other.on_cycle
                # A map's doublings crowd together, and differ only in their periods.
                alike &= not discrete or point.period == other.period
                if alike and np.allclose(point._direction, other._direction, 0.02):
                    break
            elif _are_neighbours(point, other):
                continue
            elif (np.abs(state - list(other.state.values())) <= slack).all():
                break
        else:
            kept.append(point)
    return sorted(kept, key=lambda point: point.value)


def named_crossings(crossings: list[Crossing]) -> list[tuple[Crossing, Bifurcation]]:
    """Boundary branches come first: they see a crossing as an invasion, which says more."""
    ordered = sorted(
        crossings, key=lambda c: np.count_nonzero(c.face.state(c.point.y)) + c.face.count
    )
    named = [(crossing, identify(crossing)) for crossing in ordered]
    # A swing of an absent species would take it below zero, so it is no threshold of populations.
    named = [
        (crossing, point)
        for crossing, point in named
        if not (point._at_rest and (np.abs(point._direction[crossing.face.held]) > 1e-7).any())
    ]
    # The side branch of a pitchfork turns round too, and rounding can make that look like a fold.
    return sorted(named, key=lambda pair: pair[1].kind in (Change.FOLD, Change.DEGENERATE))


def _constant(branch: CycleBranch) -> bool:
    return bool(np.allclose(branch.minima, branch.maxima, rtol=1e-7, atol=1e-300))


def _seasonal(sweep: Sweep, with_cycles: bool) -> _Parts:
    if (year := year_along(sweep)) is None:
        if not forcing_period(sweep.model):
            return [], [], [], [NO_PERIOD]
        return [], [], [], [f"As {sweep.names[0]} varies, the rates keep no common period."]
    if not with_cycles:
        return [], [], [], ["The rates change with time, so there are no branches of equilibria."]
    found, points, left_out = cycle_branches(sweep, [], year)
    steady = [
        Branch(b.values, b.maxima, b.stable, b.message, ~b.stable) for b in found if _constant(b)
    ]
    remark = (
        "Cycles that keep step with the seasons were followed from sampled searches, which "
        f"look up to {MOST_YEARS} rounds of the seasons ahead."
    )
    return steady, [branch for branch in found if not _constant(branch)], points, [remark, left_out]


def _unforced(sweep: Sweep, with_cycles: bool) -> _Parts:
    branches, crossings, remarks = equilibrium_branches(sweep)
    named = [replace(point, _branch=at.branch) for at, point in named_crossings(crossings)]
    points = _distinct(named, sweep)
    kind = system_kind(sweep.generic)
    cycling, more, left_out = _CYCLES[kind](sweep, points) if with_cycles else ([], [], "")
    if with_cycles and kind is SystemKind.FLOW:
        remarks.append("Cycles were followed from Hopf points and sampled searches.")
    return branches, cycling, points + more, [*remarks, left_out]


def _diagram(sweep: Sweep, with_cycles: bool) -> Diagram:
    (name,), (interval,), full = sweep.names, sweep.intervals, sweep.generic
    late = orbit_diagram(sweep) if full.system.discrete and with_cycles else None
    if message := why_not(full, Analysis.DIAGRAM):
        return Diagram(name, interval, [], [], [], message, _model=full, _late=late)
    sweep = sweep.at_totals()
    method = _unforced if has(full, Analysis.EQUILIBRIA) else _seasonal
    branches, cycling, points, remarks = method(sweep, with_cycles)
    stops = [branch.message for branch in branches] + [branch.message for branch in cycling]
    stops = list(filter(None, stops))
    remarks += stops[:3] + [f"{len(stops) - 3} more stop short."] * (len(stops) > 3)
    points = [in_full(sweep, point) for point in _distinct(points, sweep)]
    message = " ".join(filter(None, remarks))
    return Diagram(name, interval, branches, cycling, points, message, _model=full, _late=late)


def _told(model: Model, diagram: Diagram) -> Diagram:
    name = diagram.parameter
    told = [replace(p, sentence=threshold_sentence(model, name, p)) for p in diagram.points]
    return replace(diagram, points=told, _model=model)


@remembered(128)
def _remembered(
    system: System,
    values: tuple[float, ...],
    starts: tuple[tuple[float, ...], ...],
    until: float,
    axis: tuple[str, Interval],
    with_cycles: bool,
) -> Diagram:
    return _diagram(Sweep.of(Model("", until, system, values, starts, About()), axis), with_cycles)


def shared_diagram(model: Model, name: str, interval: Interval, with_cycles: bool) -> Diagram:
    """As `bifurcations`, from a cache: the caller must not change what it gets."""
    values = model.with_parameters(**{name: 0.0}).values
    key = model.system, values, model.starts, model.until, (name, interval), with_cycles
    return _told(model, _remembered(*key))


@quietly
def bifurcations(
    model: Model, parameter: str, range: Interval | None = None, *, cycles: bool = True
) -> Diagram:
    """Follow every branch of equilibria, and of cycles, over a range of one parameter.

    The range defaults to the slider's.
    """
    require_model(model)
    return _told(model, _diagram(Sweep.of(model, (parameter, range)), cycles))
