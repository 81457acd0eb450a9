"""A cycle as it is reported: its period, its Floquet multipliers and its shape."""

from dataclasses import dataclass, field

import numpy as np

from ...model import Array, Model, State
from ...results import Pictured
from ..equilibria.stability import Spectrum
from ..periodic.invaders import invasions
from ..periodic.measuring import extreme_phases
from ..periodic.mesh import Loop, divided
from ..periodic.multipliers import NEUTRAL
from ..periodic.problem import PeriodicProblem

_STRAY = 2e-4  # of the drawn curve, as a share of each variable's extent


@dataclass(frozen=True, eq=False)
class Cycle(Pictured):
    """`multipliers` starts with the largest. It leaves out the trivial 1, which seasons remove."""

    period: float
    multipliers: Spectrum
    minimum: State
    maximum: State
    t: Array
    states: Array  # once round
    _model: Model = field(kw_only=True, repr=False)
    _years: int = field(default=0, kw_only=True, repr=False)  # periods of any forcing

    @property
    def stable(self) -> bool:
        return self._stability == "stable"

    @property
    def _stability(self) -> str:
        excess = np.abs(self.multipliers).max(initial=0) - 1
        if self._years and abs(excess) < NEUTRAL:
            return "neutral"
        return "stable" if excess < 0 else "unstable"

    @property
    def _extremes(self) -> Array:
        return np.array([list(self.minimum.values()), list(self.maximum.values())])


def _drawn_phases(problem: PeriodicProblem, loop: Loop) -> Array:
    """From 0 to 1, close enough to join with straight lines, on plain or logarithmic axes."""
    mesh, shape = problem.path(loop)
    phases = np.unique(np.concatenate([[0, 1], mesh % 1, extreme_phases(problem, loop, 3) % 1]))
    phases = divided(phases, np.full(len(phases) - 1, 2))
    u = shape(divided(phases, np.full(len(phases) - 1, 2)))
    both = np.concatenate([u, problem.coordinates.states(u)], axis=1)
    bends = np.abs(both[1::2] - (both[:-1:2] + both[2::2]) / 2) / (np.ptp(both, axis=0) + 1e-300)
    parts = np.sqrt(np.nan_to_num(bends.max(axis=1)) / _STRAY).clip(max=30)
    return divided(phases, parts.astype(np.intp) + 1)


@np.errstate(all="ignore")
def measured(problem: PeriodicProblem, loop: Loop) -> Cycle | None:
    """None if the multipliers fail their check."""
    multipliers = problem.multipliers(loop, True) + invasions(problem, loop, True)
    if not multipliers.verified:
        return None
    model, phases = problem.setting.model, _drawn_phases(problem, loop)
    states = problem.states(loop, phases)
    low, high = model.state_of(states.min(axis=0)), model.state_of(states.max(axis=0))
    years = problem.years * problem.forced
    t = phases * loop.period
    return Cycle(loop.period, multipliers.values, low, high, t, states, _model=model, _years=years)
