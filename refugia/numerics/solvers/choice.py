"""Choose the solver for a model, by its kind."""

from collections.abc import Callable
from functools import partial

from ...model import Array, Model
from .delay_solver import DelaySolver
from .flow import flow_of, is_forced
from .flow_solver import FlowSolver
from .interface import RestartingSolver, Solver
from .kinds import SystemKind, system_kind
from .map_solver import MapSolver


def restarting_solver(model: Model, lowest: Array) -> RestartingSolver:
    """For an analysis that only flows have."""
    return FlowSolver(flow_of(model, lowest), is_forced(model))


_SOLVERS: dict[SystemKind, Callable[[Model, Array], Solver]] = {
    SystemKind.FLOW: restarting_solver,
    SystemKind.FORCED_FLOW: restarting_solver,
    SystemKind.MAP: partial(MapSolver, forced=False),
    SystemKind.FORCED_MAP: partial(MapSolver, forced=True),
    SystemKind.DELAY: partial(DelaySolver, forced=False),
    SystemKind.FORCED_DELAY: partial(DelaySolver, forced=True),
}


def solver_for(model: Model, lowest: Array) -> Solver:
    """The solver for orbits that start no lower than `lowest`."""
    return _SOLVERS[system_kind(model)](model, lowest)
