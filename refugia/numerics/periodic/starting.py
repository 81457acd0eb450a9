"""First guesses: a loop from an orbit that nearly closes, or from an equilibrium."""

from dataclasses import replace

import numpy as np

from ...equations.expression import PIECEWISE, has_jumps, walk
from ...model import Array, Model
from ..equilibria.root_search import typical_sizes
from ..solvers.flow import live_rates, time_reversed
from ..solvers.orbit import integrate
from .collocation import Collocation
from .coordinates import Mask
from .mesh import FEWEST_INTERVALS, MOST_INTERVALS, Loop
from .newton import ROUGH, solved
from .problem import PeriodicProblem, Setting
from .switching import Switching, read

Found = tuple[PeriodicProblem, Loop]
_MOST_STEPS = 100_000
_PATIENCE = 16


def _switches(model: Model) -> bool:
    """Whether the rates jump, or their Jacobian does."""
    rates = live_rates(model)
    corners = (expr for expr in walk(rates) if expr.op in PIECEWISE)
    return has_jumps(rates) or any(not e.names.isdisjoint(model.variables) for e in corners)


def problem_for(setting: Setting, present: Mask, years: int = 1) -> PeriodicProblem:
    method = Switching if present.any() and _switches(setting.model) else Collocation
    return method(setting, present, years)


def polished(problem: PeriodicProblem, guess: Loop, tolerance: float = ROUGH) -> Found | None:
    """The cycle near a guess, at fixed parameters."""
    with np.errstate(all="ignore"):
        found = solved(problem, guess, None, tolerance, _PATIENCE)
    return (problem, found.loop) if found else None


@np.errstate(all="ignore")
def from_orbit(
    model: Model, state: Array, period: float, years: int = 0, backward: bool = False
) -> Found | None:
    """The cycle near an orbit, of so many `years` if forced. A repeller is traced `backward`."""
    orbit = integrate(time_reversed(model) if backward else model, state, period, 1e-9, _MOST_STEPS)
    if orbit.end < period:
        return None
    # The solver's steps are short where the mesh must be.
    steps = np.append(orbit.spans[:, 0], period) / period
    count = min(max(len(steps), 2 * FEWEST_INTERVALS), MOST_INTERVALS // 2)
    mesh = np.interp(np.linspace(0, len(steps) - 1, count + 1), np.arange(len(steps)), steps)
    states = orbit.at(mesh * period)
    mesh = 1 - mesh[::-1] if backward else mesh
    reach = np.abs(states).max(axis=0)
    sizes = np.maximum(np.ptp(states, axis=0), 1e-3 * np.maximum(reach, typical_sizes(model)))
    setting = Setting(model, sizes, year=(lambda _: period / years) if years else None)
    present = np.array(model.system.signed) | (reach > 0)
    problem = (Switching if orbit.events else problem_for)(setting, present, years)

    def shape(phases: Array) -> Array:
        return read(orbit, problem.coordinates, period * (1 - phases if backward else phases))

    guess = problem.loop(shape, mesh, period, np.zeros(0))
    if years and isinstance(problem, Collocation):
        guess = _closed(guess, shape(np.ones(1)) - shape(np.zeros(1)))
    return polished(problem, guess)


def _closed(loop: Loop, gap: Array) -> Loop:
    """Spread an orbit's failure to close over the whole turn."""
    return replace(loop, nodes=loop.nodes - gap * loop.phases[:, :, None])
