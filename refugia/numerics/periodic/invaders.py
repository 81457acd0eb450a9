"""What one turn of a cycle does to a few of each species that it lacks."""

import math
from dataclasses import replace

import numpy as np

from ...model import Array, Indices
from ..solvers.evaluation import evaluate
from .mesh import GAUSS, GAUSS_WEIGHTS, Loop, divided, within
from .multipliers import Multipliers, departures, eigenfunction, floquet
from .problem import PeriodicProblem

_RARE = 1e-100  # an invader that affects no other, yet leaves every ratio defined
_LEAST, _NEGLIGIBLE = 1e-280, 1e-50
# Gauss's rule less Lobatto's, which has the ends and so misses no jump.
_POINTS = np.append(GAUSS[0], (1 + np.array([-1, -math.sqrt(3 / 7), 0, math.sqrt(3 / 7), 1])) / 2)
_DISAGREEMENT = np.append(GAUSS_WEIGHTS, -np.array([9, 49, 64, 49, 9]) / 180)


class Invaders:
    """The absent species, but for those that a harvest holds at zero."""

    def __init__(self, problem: PeriodicProblem, loop: Loop) -> None:
        self.problem, self.loop = problem, loop
        self.absent = ~problem.coordinates.present
        rates = self._linearised(loop.mesh[:1])[0, : len(self.absent)]
        self.index = np.flatnonzero(self.absent & ~(rates < -_NEGLIGIBLE))

    def _linearised(self, phases: Array) -> Array:
        setting, loop = self.problem.setting, self.loop
        states = self.problem.states(loop, phases)
        states[np.abs(states) < _LEAST] = _LEAST
        # It must be rare beside a species in the depth of a crash, even under a root.
        scarcest = np.abs(states[..., ~self.absent]).min(axis=-1, keepdims=True, initial=1.0)
        states = np.where(self.absent, ((1e-10 * scarcest) ** 5).clip(1e-300, _RARE), states)
        function = setting.model.system.native_linearisation
        self.problem.work += 80 + len(phases)
        return evaluate(function, states, setting.p(loop.shares), phases * loop.period)

    def jacobians(self, phases: Array) -> Array:
        places = len(self.absent) * (self.index[:, None] + 1) + self.index
        entries = self._linearised(phases.ravel())[:, places]
        entries[np.abs(entries) < _NEGLIGIBLE] = 0
        return entries.reshape(*phases.shape, *places.shape)

    def resolved(self) -> Loop:
        """The loop's period, with a mesh on which the invaders' growth can be integrated."""
        mesh = self.problem.path(self.loop)[0]
        mesh = divided(mesh, np.ceil(np.diff(mesh) * 16).astype(np.intp))
        for _ in range(12):
            values = self.jacobians(within(mesh, _POINTS)).diagonal(axis1=2, axis2=3)
            errors = np.abs(_DISAGREEMENT @ values).max(axis=1) * np.diff(mesh) * self.loop.period
            if not (errors > 1e-7).any() or len(mesh) > 3000:
                break
            mesh = divided(mesh, np.where(errors > 1e-7, 4, 1))
        return replace(self.loop, mesh=mesh)

    def arriving(self) -> tuple[Indices, Array, Array]:
        """The species whose multiplier is 1, a mesh, and their relative numbers on it."""
        mesh, factors, _ = departures(self.resolved(), self.jacobians, 1.0)
        numbers = eigenfunction(factors, 1)
        coming = numbers.max(axis=0) > 1e-9
        return self.index[coming], mesh, numbers[:, coming]


def invasions(problem: PeriodicProblem, loop: Loop, precise: bool) -> Multipliers:
    if problem.coordinates.present.all() or not len((invaders := Invaders(problem, loop)).index):
        return Multipliers(np.zeros(0, dtype=np.complex128))
    return floquet(invaders.resolved(), invaders.jacobians, None, precise)
