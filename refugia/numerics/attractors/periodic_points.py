"""Periodic points of a map, found by Newton's method from near returns of its orbits."""

import numpy as np

from ...model import Array, Model
from ..equilibria.root_search import typical_sizes
from ..pacing import checkpoint
from ..solvers.flow import factors
from ..solvers.map_solver import Iterate, MapSolver
from .fate import Ending, Fate, fate_of
from .periodic import Cycle

LONGEST_UNSTABLE = 4  # a chaotic map has ever more of them, with longer periods
_MOST_CYCLES = 12


def least_period(states: Array) -> int:
    """Of a closed orbit whose last row is its first again."""
    count, slack = len(states) - 1, 1e-7 * np.abs(states).max(axis=0)
    returns = np.flatnonzero((np.abs(states[1:] - states[0]) <= slack).all(axis=1)) + 1
    return next((k for k in returns.tolist() if count % k == 0), count)


@np.errstate(all="ignore")
def periodic_point(model: Model, guess: Array, period: int) -> Cycle | None:
    """The orbit of exactly this period near the guess. Absent species stay absent."""
    iterate, state = Iterate(model.system, period), guess.copy()
    free = (state != 0) | ~np.array(factors(model))
    for _ in range(30):
        states, slopes = iterate(model.vector, state)
        matrix = (slopes[:, :-1] - np.eye(len(state)))[free][:, free]
        if not (np.isfinite(matrix).all() and np.isfinite(states).all() and free.any()):
            return None
        gap = (states[-1] - state)[free]
        if (np.abs(gap) <= 1e-12 * np.abs(states[:, free]).max(axis=0)).all():
            break
        state[free] -= np.linalg.lstsq(matrix, gap)[0]
    else:
        return None
    lowest = np.where(model.system.signed, -np.inf, 0.0)
    if least_period(states) < period or (states < lowest).any() or not np.isfinite(slopes).all():
        return None
    multipliers = np.linalg.eigvals(slopes[:, :-1]).astype(complex)
    states = np.roll(states[:-1], -np.lexsort(states[:-1].T[::-1])[0], axis=0)
    return Cycle(
        float(period),
        multipliers[np.argsort(-np.abs(multipliers))],
        model.state_of(states.min(axis=0)),
        model.state_of(states.max(axis=0)),
        np.arange(period + 1.0),
        np.vstack([states, states[:1]]),
        _model=model,
    )


def cycle_growth(model: Model, fate: Fate, start: Array) -> float:
    """The exponent of a periodic orbit, among the species that were ever there."""
    period = round(fate.period)
    free = (start != 0) | (fate.maximum != 0) | ~np.array(factors(model))
    slopes = Iterate(model.system, period)(model.vector, fate.state)[1][:, :-1][free][:, free]
    if not np.isfinite(slopes).all():
        return np.nan
    return float(np.log(np.abs(np.linalg.eigvals(slopes)).max()) / period)


def periodic_orbits(model: Model, starts: list[Array], steps: int) -> list[Cycle]:
    """Those that attract the starts, and short ones that their orbits pass near."""
    found: list[Cycle] = []
    sizes = typical_sizes(model)

    def add(guess: Array, period: int) -> None:
        cycle = periodic_point(model, guess, period)
        others = (each.states for each in found if each.period == period)
        # A member of a family of closed orbits is no limit cycle.
        isolated = cycle and np.abs(cycle.multipliers - 1).min() > 1e-9
        if cycle and isolated and not any(np.allclose(cycle.states, x, 1e-5, 0) for x in others):
            found.append(cycle)

    for start in starts:
        checkpoint()
        if (fate := fate_of(model, start, steps // 4)).ending is Ending.CYCLE:
            add(fate.state, round(fate.period))
        (path,) = MapSolver(model, start, False).late_states(model.vector[None], start, 0, 400)
        shorter = np.full(len(path) - LONGEST_UNSTABLE, np.inf)
        for period in range(1, LONGEST_UNSTABLE + 1) if fate.ending is not Ending.STEADY else ():
            gaps = np.abs((path[period:] - path[:-period]) / sizes).max(axis=1)[: len(shorter)]
            # Near a point of a shorter period, every later return is near too.
            for k in np.argsort(gaps / np.minimum(shorter, 1) ** 2)[: 3 * (period > 1)].tolist():
                add(path[k], period)
            shorter = np.minimum(shorter, gaps)
    return sorted(found, key=lambda cycle: (not cycle.stable, cycle.period))[:_MOST_CYCLES]
