"""Choose the solver for a model, by its kind."""

from collections.abc import Callable

from ...model import Array, Model
from .flow import flow_of
from .flow_solver import FlowSolver
from .interface import Solver
from .kinds import SystemKind, system_kind

_SOLVERS: dict[SystemKind, Callable[[Model, Array], Solver]] = {
    SystemKind.FLOW: lambda model, lowest: FlowSolver(flow_of(model, lowest), forced=False),
    SystemKind.FORCED_FLOW: lambda model, lowest: FlowSolver(flow_of(model, lowest), forced=True),
}


def solver_for(model: Model, lowest: Array) -> Solver:
    """The solver for orbits that start no lower than `lowest`."""
    return _SOLVERS[system_kind(model)](model, lowest)
