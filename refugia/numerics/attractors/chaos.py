"""The evidence for chaos: the largest Lyapunov exponent, and successive maxima."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...errors import RefugiaError, quietly
from ...model import Array, Model, require_model
from ..equilibria.finding import shared_equilibria
from ..equilibria.root_search import typical_sizes
from ..equilibria.stability import leading_growth
from ..solvers.choice import solver_for
from ..solvers.evaluation import rates_at, values_at
from ..solvers.flow import factors
from ..solvers.forcing import forcing_of
from ..solvers.kinds import FLOWS, Analysis, has, system_kind
from ..solvers.orbit import integrate
from .fate import Ending, fate_of
from .late import late_model
from .long_run import reconciled, rests_on_switch
from .periodic_points import cycle_growth


@dataclass(frozen=True)
class Exponent:
    value: float  # for each unit of time
    error: float  # its standard error


def _at_rest(model: Model, state: Array, first: Array) -> float | None:
    """The largest real part of an eigenvalue, among the species that can be disturbed."""
    size = len(state)
    if rests_on_switch(model, state):
        return -np.inf if size == 1 else None
    never = (first == 0) & (state == 0) & np.array(factors(model))
    held = (state == 0) & (rates_at(model, state) < 0) & ~np.array(model.system.signed)
    free = ~held & (~never | never.all())
    jacobian = values_at(model, model.system.jacobian, state).reshape(size, size)
    growth = leading_growth(model, state, jacobian, free)
    return None if np.isnan(growth) else growth


@quietly
def lyapunov_exponent(model: Model, start: Mapping[str, float] | None = None) -> Exponent:
    """How fast neighbouring orbits part, where `start` ends up. Above zero means chaos.

    Distances are between populations, so a species that dies out counts with its rate of decline.
    """
    require_model(model)
    first = model.checked_start(start)
    found = shared_equilibria(replace(model, starts=(tuple(first.tolist()),)))
    fate = reconciled(model, first, fate_of(model, first), found)
    if fate.ending is Ending.ESCAPE:
        raise RefugiaError("This orbit grows without bound, so it has no exponent. Move the start.")
    if fate.ending is Ending.HETEROCLINIC:
        raise RefugiaError(
            "This orbit nears a heteroclinic cycle, where averages over time never settle, "
            "so it has no exponent. Change the parameters."
        )
    late = late_model(model, forcing_of(model))
    if fate.ending is Ending.STEADY and has(late, Analysis.EQUILIBRIA):
        exact = _at_rest(late, fate.state, first)
        if exact is not None:
            return Exponent(exact + 0.0, 0.0)
    if fate.ending in (Ending.CYCLE, Ending.CLOSED) and has(late, Analysis.EQUILIBRIA):
        if model.system.discrete:
            return Exponent(cycle_growth(model, fate, first), 0.0)
        return Exponent(0.0, 0.0)  # a shift along the orbit neither grows nor shrinks
    lost = (fate.maximum == 0) & np.array(factors(late)) & ~np.array(model.system.signed)
    interval = fate.period / 2 or model.until / 200
    state = np.where(fate.state == 0, first * 1e-100, fate.state)
    state = state if system_kind(late) in FLOWS else first
    sizes = np.maximum(typical_sizes(model), np.abs(fate.maximum)) * ~lost
    solver = solver_for(late, state)
    return Exponent(*solver.exponent(late.vector, state, sizes, interval, 1e-9, 400_000))


def successive_maxima(model: Model, start: Array, index: int, most: int = 60) -> Array:
    """The late peaks of one variable, if the orbit keeps swinging."""
    fate = fate_of(model, start, 4000, judge_chaos=False)
    if fate.ending not in (Ending.CYCLE, Ending.IRREGULAR):
        return np.empty(0)
    again = not has(model, Analysis.RESTART)
    settling = model.until + 20 * fate.period if again else 0.0
    span = fate.period * (2.1 if fate.ending is Ending.CYCLE else 2 * most)
    orbit = integrate(model, start if again else fate.state, settling + span, 1e-8, 12_000)
    t, states = orbit.curve(1e-4)
    x = states[t >= settling, index]
    return x[1:-1][(x[1:-1] > x[:-2]) & (x[1:-1] >= x[2:])][-most:]
