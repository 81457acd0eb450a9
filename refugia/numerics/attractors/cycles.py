"""Find limit cycles, with no starting guess."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ...errors import quietly
from ...model import Array, Model, require_model
from ...results import Pictured
from ..equilibria.finding import Equilibria, shared_equilibria
from ..equilibria.root_search import typical_sizes
from ..equilibria.totals import Reduction, reduced
from ..listing import Listing
from ..pacing import checkpoint
from ..periodic.measuring import extreme_phases, swing, unlikeness
from ..periodic.newton import PRECISE
from ..periodic.starting import Found, from_orbit, polished
from ..plane.return_map import attracting_cycles
from ..solvers.flow import time_reversed
from ..solvers.forcing import forcing_period
from ..solvers.kinds import FLOWS, Analysis, has, system_kind, why_not
from .fate import Ending, fate_of
from .periodic import Cycle, measured
from .periodic_points import LONGEST_UNSTABLE, periodic_orbits
from .sampled_cycles import settled_cycles
from .seasonal import MOST_YEARS, NO_PERIOD, seasonal_loops

_MOST_CENTRES = 8
_NONE_FOUND = "None was found, which does not prove there is none."


@dataclass(frozen=True, eq=False)
class Cycles(Listing[Cycle], Pictured):
    """The cycles that a search found. `complete` only where theory allows no others."""

    _model: Model = field(kw_only=True, repr=False)


def _from_rays(model: Model, found: Equilibria) -> Iterator[Found | None]:
    """A planar cycle surrounds a non-saddle equilibrium. Reversed time finds the repellers."""
    signed, sizes = np.array(model.system.signed), typical_sizes(model)
    inside = [
        e for e in found if (signed | (e.vector > 0)).all() and not e.kind.startswith("saddle")
    ]
    for each, backward in itertools.product(inside[:_MOST_CENTRES], (False, True)):
        scales = np.where(each.vector == 0, sizes, np.abs(each.vector))
        # Along this axis the orbits cross the ray most squarely.
        turning = np.abs(each.jacobian * scales / scales[:, None])
        for axis in (0, 1) if any(signed) else (int(turning[0, 1] > turning[1, 0] * 1e3),):
            directed = time_reversed(model) if backward else model
            for state, period in attracting_cycles(directed, each.vector, axis, scales[axis]):
                yield from_orbit(model, state, period, backward=backward)


def _starts(model: Model, found: Equilibria) -> list[Array]:
    """The model's own starts, the way out of each unstable equilibrium, and a few scattered."""
    signed, sizes = np.array(model.system.signed), typical_sizes(model)
    generator = np.random.default_rng(0)
    starts = [np.array(start) for start in model.starts[:4]]
    for each in [each.vector for each in found if not each.stable][:_MOST_CENTRES]:
        nudge = 0.02 * generator.uniform(0.5, 1, len(sizes))
        starts.append(each * (1 + nudge) + (signed & (each == 0)) * nudge * sizes)
    for _ in range(2 if len(sizes) == 2 else 6):
        signs = np.where(signed, generator.choice([-1, 1], len(sizes)), 1)
        starts.append(signs * sizes * 10 ** generator.uniform(-1.3, 0.7, len(sizes)))
    return starts


def _alike(found: Found, period: float, maximum: Array, timing: float, height: float) -> bool:
    problem, loop = found
    if not abs(loop.period - period) < timing * period:
        return False
    states = problem.states(loop, extreme_phases(problem, loop))
    room = height * np.ptp(states, axis=0) + 1e-6 * np.abs(maximum)
    return bool((np.abs(states.max(axis=0) - maximum) <= room).all())


def _from_orbits(
    model: Model, found: Equilibria, known: list[Found], steps: int
) -> Iterator[Found | None]:
    for start in _starts(model, found):
        checkpoint()
        fate = fate_of(model, start, steps, judge_chaos=False)
        if fate.ending is not Ending.CYCLE:
            continue
        if any(_alike(each, fate.period, fate.maximum, 3e-3, 0.05) for each in known):
            continue
        cycle = from_orbit(model, fate.state, fate.period)
        # An orbit that alternates as it closes in can seem to take several turns to repeat.
        for turns in (4, 3, 2):
            if cycle and unlikeness(cycle[1], turns) < 1e-4:
                cycle = from_orbit(model, fate.state, cycle[1].period / turns)
        # A member of a family of closed orbits has a second multiplier of 1.
        if cycle and not (np.abs(cycle[0].multipliers(cycle[1], True).values - 1) < 1e-5).any():
            yield cycle


@np.errstate(all="ignore")
def periodic_loops(model: Model, steps: int) -> list[Found]:
    """What a search finds, as rough solutions that can be refined or followed."""
    if not has(model, Analysis.EQUILIBRIA):
        year = forcing_period(model)
        return seasonal_loops(model, year, steps) if year else []
    known: list[Found] = []
    if len(model.variables) == 1:
        return known
    found = shared_equilibria(model)
    rays = _from_rays(model, found) if len(model.variables) == 2 else ()
    for problem, loop in filter(
        None, itertools.chain(rays, _from_orbits(model, found, known, steps))
    ):
        highest = problem.states(loop, extreme_phases(problem, loop)).max(axis=0)
        if swing(loop) > 1e-6 and not any(
            _alike(c, loop.period, highest, 1e-5, 1e-3) for c in known
        ):
            known.append((problem, loop))
    return known


def _sought(model: Model) -> str:
    if not has(model, Analysis.EQUILIBRIA):
        return (
            f"The seasons have a period of {forcing_period(model):.6g}. Searched for cycles that "
            f"repeat within {MOST_YEARS} such periods."
        )
    planar = len(model.variables) == 2
    return f"Searched for {'stable and unstable' if planar else 'attracting'} cycles."


def _in_full(reduction: Reduction, found: Cycles) -> Cycles:
    model, kept = reduction.full, []
    for cycle in found:
        if reduction.admits(states := reduction.lift(cycle.states)).all():
            low, high = model.state_of(states.min(axis=0)), model.state_of(states.max(axis=0))
            kept.append(replace(cycle, minimum=low, maximum=high, states=states, _model=model))
    return Cycles(
        tuple(kept), found.complete, f"{reduction.sentence} {found.message}", _model=model
    )


def _where_orbits_lead(model: Model, steps: int) -> Cycles:
    starts = _starts(model, shared_equilibria(model))
    if model.system.discrete:
        known = periodic_orbits(model, starts, steps)
        sought = f"orbits that attract, and for others that repeat within {LONGEST_UNSTABLE} steps"
    else:
        known = settled_cycles(model, starts, steps // 4)
        sought = "attracting cycles, by following orbits from a constant past"
    ending = "There may be others." if known else _NONE_FOUND
    return Cycles(tuple(known), False, f"Searched for {sought}. {ending}", _model=model)


def search_cycles(model: Model, steps: int = 60_000) -> Cycles:
    if reason := why_not(model, Analysis.CYCLES):
        return Cycles((), False, reason, _model=model)
    if system_kind(model) not in FLOWS:
        return _where_orbits_lead(model, steps)
    if reduction := reduced(model):
        return _in_full(reduction, search_cycles(reduction.model, steps))
    forced = not has(model, Analysis.EQUILIBRIA)
    if forced and not forcing_period(model):
        return Cycles((), False, NO_PERIOD, _model=model)
    if len(model.variables) == 1 and not forced:
        return Cycles((), True, "One variable alone cannot cycle.", _model=model)
    refined = [polished(*each, PRECISE) for each in periodic_loops(model, steps)]
    checked = [each and measured(*each) for each in refined]
    moving = (c for c in checked if c and not np.allclose(c._extremes[0], c._extremes[1], 1e-9, 0))
    known = sorted(moving, key=lambda cycle: cycle._extremes[1].tolist())
    if None in checked:
        ending = "One or more failed the checks of accuracy, and are left out."
    elif known:
        ending = "There may be others."
    else:
        ending = _NONE_FOUND
    return Cycles(tuple(known), False, f"{_sought(model)} {ending}", _model=model)


@quietly
def cycles(model: Model) -> Cycles:
    """The limit cycles found: all kinds in the plane, and in more variables those that attract.

    With periodic forcing, those that last a whole number of its periods.
    """
    require_model(model)
    return search_cycles(model)
