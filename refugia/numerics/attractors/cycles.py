"""Find limit cycles, with no starting guess."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...model import Array, Model, require_model
from ...results import Pictured
from ..equilibria.continuation import correct, unit
from ..equilibria.finding import Equilibria, shared_equilibria
from ..equilibria.root_search import typical_sizes
from ..listing import Listing
from ..pacing import checkpoint
from ..plane.return_map import attracting_cycles
from ..solvers.flow import time_reversed
from ..solvers.kinds import Analysis, why_not
from .fate import Ending, fate_of
from .periodic import TOLERANCE, Cycle, Shooting, nodes_from

_MOST_CENTRES = 8


@dataclass(frozen=True, eq=False)
class Cycles(Listing[Cycle], Pictured):
    """The cycles that a search found. `complete` only where theory allows no others."""

    _model: Model = field(kw_only=True, repr=False)


def _polished(shooting: Shooting, y: Array) -> Array | None:
    """Newton's method at fixed parameters: an idle last unknown makes it a continuation problem."""

    def padded(z: Array, anchor: Array) -> tuple[Array, Array]:
        residual, jacobian = shooting(z[:-1], anchor[:-1])
        return residual, np.column_stack([jacobian, np.zeros(len(residual))])

    point = correct(padded, np.append(y, 0.0), unit(len(y) + 1, -1), TOLERANCE)
    return None if point is None else point.y[:-1]


def _from_rays(model: Model, found: Equilibria) -> Iterator[Cycle | None]:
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
                shooting = Shooting(model, state, scales)
                nodes = nodes_from(model, state, period, backward)
                yield shooting.measure(shooting.unknowns(nodes, period))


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


def _from_orbits(
    model: Model, found: Equilibria, known: list[Cycle], steps: int
) -> Iterator[Cycle | None]:
    for start in _starts(model, found):
        checkpoint()
        fate = fate_of(model, start, steps, judge_chaos=False)
        if fate.ending is not Ending.CYCLE:
            continue
        if any(alike(cycle, fate.period, fate.maximum, 3e-3, 0.05) for cycle in known):
            continue
        shooting = Shooting(
            model, fate.state, fate.maximum - fate.minimum + 1e-9 * np.abs(fate.maximum) + 1e-300
        )
        nodes = nodes_from(model, fate.state, fate.period)
        y = _polished(shooting, shooting.unknowns(nodes, fate.period))
        cycle = None if y is None else shooting.measure(y)
        # A member of a family of closed orbits has a second multiplier of 1.
        yield cycle if cycle and np.abs(cycle.multipliers - 1).min() > 1e-5 else None


def alike(cycle: Cycle, period: float, maximum: Array, timing: float, height: float) -> bool:
    low, high = cycle._extremes
    close = np.abs(high - maximum) <= height * (high - low) + 1e-6 * np.abs(high)
    return bool(abs(cycle.period - period) < timing * period and close.all())


def search_cycles(model: Model, steps: int = 60_000) -> Cycles:
    if reason := why_not(model, Analysis.CYCLES):
        return Cycles((), False, reason, _model=model)
    if len(model.variables) == 1:
        return Cycles((), True, "One variable alone cannot cycle.", _model=model)
    found, planar = shared_equilibria(model), len(model.variables) == 2
    known: list[Cycle] = []
    rays = _from_rays(model, found) if planar else ()
    for cycle in itertools.chain(rays, _from_orbits(model, found, known, steps)):
        if cycle and not any(alike(c, cycle.period, cycle._extremes[1], 1e-5, 1e-4) for c in known):
            known.append(cycle)
    known.sort(key=lambda cycle: cycle._extremes[1].tolist())
    what = "stable and unstable cycles" if planar else "attracting cycles"
    ending = (
        "There may be others." if known else "None was found, which does not prove there is none."
    )
    return Cycles(tuple(known), False, f"Searched for {what}. {ending}", _model=model)


def cycles(model: Model) -> Cycles:
    """The limit cycles found: all kinds in the plane, and in more variables those that attract."""
    require_model(model)
    return search_cycles(model)
