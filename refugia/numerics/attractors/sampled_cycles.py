"""Cycles that attract, taken from where orbits settle. It is how they are found with a delay."""

import numpy as np

from ...model import Array, Model
from ..equilibria.root_search import typical_sizes
from ..solvers.orbit import integrate
from .fate import AttractorMapper, Ending, Fate
from .outcomes import same_attractor
from .periodic import Cycle


def _once_round(model: Model, start: Array, fate: Fate, steps: int) -> Cycle | None:
    """The orbit's last turn, once it is as large as the cycle."""
    until, room = max(model.until, 8 * fate.period), 1e-3 * (fate.maximum - fate.minimum)
    while (orbit := integrate(model, start, until, most_steps=4 * steps)).end == until:
        t = np.linspace(0, fate.period, 600)
        states = orbit.at(until - fate.period + t) * (fate.maximum != 0)
        near = np.abs(states.max(axis=0) - fate.maximum) <= 5 * room + 1e-6 * np.abs(fate.maximum)
        if near.all() and (np.abs(states[-1] - states[0]) <= room + 1e-6 * np.abs(states[0])).all():
            low, high = map(model.state_of, (fate.minimum, fate.maximum))
            return Cycle(fate.period, np.zeros(0, complex), low, high, t, states, _model=model)
        until *= 2
    return None


def settled_cycles(model: Model, starts: list[Array], steps: int) -> list[Cycle]:
    """They have no multipliers."""
    fates = AttractorMapper(model, steps, 1e-9, False).many(np.array(starts))
    sizes = typical_sizes(model)
    kept: list[int] = []
    for k in np.flatnonzero(fates.are(Ending.CYCLE)).tolist():
        if not kept or not same_attractor(fates[kept], fates[[k]], sizes).any():
            kept.append(k)
    return [*filter(None, (_once_round(model, starts[k], fates.at(k), steps) for k in kept))]
