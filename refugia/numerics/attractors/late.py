"""Get past the last one-off change in the rates, and plan how to follow an orbit from there."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...equations.caching import remembered
from ...equations.expression import TIME, substitute, symbol, walk
from ...equations.system import System, make_system
from ...model import Array, Model
from ..equilibria.conservation import may_conserve
from ..equilibria.root_search import typical_sizes
from ..kernels.segments import ABSENT, LOGARITHM, PRESENT, SIGNED
from ..pacing import checkpoint
from ..solvers.choice import restarting_solver
from ..solvers.evaluation import rates_at
from ..solvers.forcing import Forcing
from ..solvers.interface import Plan
from ..solvers.kinds import FLOWS, system_kind

_LEAST_STEPS = 20_000


@remembered(64)
def _retimed(system: System, frozen: bool) -> System:
    """With one more parameter, which is the time at the start, or if `frozen` for ever."""
    name = "t" * (
        1 + max(map(len, [*system.variables, *system.parameters]))
    )  # longer than any other
    clock = symbol(name) if frozen else symbol(TIME) + symbol(name)
    rates = dict(zip(system.variables, substitute(system.rates, {TIME: clock}), strict=True))
    return make_system(rates, [*system.parameters, name], {}, system.signed)


def _at(model: Model, time: float, frozen: bool) -> Model:
    return replace(model, system=_retimed(model.system, frozen), values=(*model.values, time))


def late_model(model: Model, forcing: Forcing) -> Model:
    """The model whose time begins at the last switch. It is a plain flow if the forcing ends."""
    after = forcing.last_switch
    if system_kind(model) not in FLOWS:  # which can't be restarted there
        return model
    if forcing.drifts or forcing == Forcing() or not (after or forcing.ends):
        return model
    if not forcing.ends:
        return _at(model, after, frozen=False)
    times = np.array([3, 30, 1e6]) * (after or 1.0)  # exp(t)/(1 + exp(t)) overflows
    finite = np.isfinite(rates_at(model, np.tile(typical_sizes(model), (3, 1)), times)).all(axis=1)
    return _at(model, float(times[finite].max(initial=after)), frozen=True)


@np.errstate(all="ignore")
def past_switches(
    model: Model, forcing: Forcing, starts: Array, tolerance: float, most: int
) -> Array:
    """The states at the last switch, or NaN. It stops at each landmark, so as to miss no pulse."""
    solver = restarting_solver(_at(model, 1.0, frozen=False), starts.min(axis=0))
    logarithmic, signed = solver.modes == LOGARITHM, solver.modes == SIGNED
    u = np.where(signed | (starts > 0), np.where(logarithmic, np.log(starts), starts), ABSENT)
    stops = sorted({0.0, *forcing.landmarks, forcing.last_switch})
    for first, last in pairwise(stops):
        p = np.append(model.vector, first)
        for at in range(0, len(u), 40):
            checkpoint()
            some = u[at : at + 40]
            some[:] = solver.advance(p, some, last - first, tolerance, max(most, _LEAST_STEPS))[0]
    states = np.where(logarithmic, np.exp(np.maximum(u, -690)), np.where(signed, u, u.clip(0)))
    return np.where(u < PRESENT, 0.0, states)


def plan_for(model: Model, forcing: Forcing) -> Plan:
    """For the late model."""
    span = float(model.until)
    if forcing != Forcing() and system_kind(model) not in FLOWS:
        forcing = replace(forcing, drifts=True)
    if forcing.ends:
        return Plan(span, conserves=len(model.variables) > 2 and may_conserve(model))
    steps = 50 if model.system.jumps else 4  # a pulse can hide between two steps
    longest = min(forcing.rhythms, default=math.inf) / steps
    if forcing.drifts:
        span = 2 * max(span / 2, forcing.last_switch, *forcing.landmarks)
        return Plan(span, 0.0, min(longest, span / 200), 1 if forcing.rhythms else 2)
    span = max(span, 4 * (forcing.period or forcing.rhythms[-1]))
    return Plan(span, forcing.period or 0.0, longest)


@remembered(64)
def timing_slots(system: System) -> list[int]:
    """The parameters that can move a switch in time or change a period, unlike an amplitude."""
    shapes = [
        expr.names
        for expr in walk(system.rates)
        if TIME in expr.names and expr.args and expr.op not in ("+", "-", "*", "/", "neg")
    ]
    return [k for k, name in enumerate(system.parameters) if any(name in each for each in shapes)]
