"""A periodic orbit by orthogonal collocation, which doesn't mind how unstable it is."""

import numpy as np

from ...model import Array
from ..kernels.collocation import collocate
from ..solvers.evaluation import evaluate
from .coordinates import Mask, field_of
from .mesh import DEGREE, FEWEST_INTERVALS, GAUSS, Loop, equidistributed, within
from .multipliers import AtPhases, Multipliers, departures, floquet
from .problem import NUDGE, PeriodicProblem, Setting


class Collocation(PeriodicProblem):
    """On each interval, a polynomial meets the equations at Gauss's points."""

    def __init__(self, setting: Setting, present: Mask, years: int) -> None:
        super().__init__(setting, present, years)
        self.field = field_of(setting.model, present)

    def loop(self, shape: AtPhases, mesh: Array, period: float, shares: Array) -> Loop:
        return Loop(mesh, shape(within(mesh, np.arange(DEGREE) / DEGREE)), period, shares)

    def blocks(self, loop: Loop) -> Array:
        ps, periods = self.nudged(loop)
        ps = np.concatenate([ps, self.coordinates.sizes[None].repeat(len(ps), 0)], axis=1)
        count, _, size = loop.nodes.shape
        self.work += 250 + count * (3 + 0.15 * size**3 + 0.01 * self.setting.model.system.cost)
        nodes = np.ascontiguousarray(loop.nodes)
        return collocate(self.field.address, ps, periods, NUDGE, loop.mesh, nodes, GAUSS)

    def headings(self, loop: Loop) -> Array:
        return loop.slopes[:, 0]

    def better_mesh(self, loop: Loop, tolerance: float) -> tuple[Array | None, float]:
        largest = np.where(self.coordinates.logarithmic, 1 + loop.extent / 1000, np.inf)
        needs = loop.needs(tolerance * np.minimum(np.maximum(loop.extent, 1e-3), largest))
        error = float(needs.max()) ** (DEGREE + 1)
        wasteful = len(needs) > max(2 * needs.sum(), FEWEST_INTERVALS + 2)
        return equidistributed(loop.mesh, needs) if error > 3 or wasteful else None, error

    def path(self, loop: Loop) -> tuple[Array, AtPhases]:
        return loop.mesh, loop.at

    def _linearised(self, loop: Loop) -> tuple[AtPhases, AtPhases]:
        """The flow's direction, and its Jacobian."""
        size = loop.nodes.shape[2]
        p = np.append(self.setting.p(loop.shares), self.coordinates.sizes)

        def both(phases: Array) -> Array:
            self.work += 40 + phases.size * (0.3 + 0.01 * size**3)
            flat = phases.ravel()
            return evaluate(self.field, loop.at(flat), p, flat * loop.period)

        return (
            lambda phases: both(phases)[:, :size],
            lambda phases: both(phases)[:, size:].reshape(*phases.shape, size, size),
        )

    def departures(self, loop: Loop) -> tuple[Array, Array]:
        return departures(loop, self._linearised(loop)[1], 2.0)[:2]

    def multipliers(self, loop: Loop, precise: bool) -> Multipliers:
        headings, jacobians = self._linearised(loop)
        return floquet(loop, jacobians, None if self.forced else headings, precise)
