"""A periodic orbit through switches, corners or a floor, which no polynomial follows."""

from functools import lru_cache

import numpy as np

from ...model import Array
from ..kernels.sampling import at_times
from ..kernels.segments import ABSENT, FLOORED, LOGARITHM, SIGNED
from ..solvers.choice import restarting_solver
from ..solvers.orbit import Orbit, integrate
from .coordinates import Coordinates, Mask
from .mesh import Loop, following
from .multipliers import AtPhases, Multipliers, across_flow, product_spectrum
from .problem import NUDGE, PeriodicProblem, Setting

_LEGS = 8
_PUSH = 1e-5
_MOST_STEPS = 10_000  # on one leg


def read(orbit: Orbit, coordinates: Coordinates, times: Array) -> Array:
    """An orbit's coordinates at any times, also where a population is too small for a float."""
    order = times.argsort(axis=None)
    raw = np.empty((times.size, len(orbit.modes)))
    as_stepped = np.full_like(orbit.modes, SIGNED)
    raw[order] = at_times(orbit.spans, orbit.segments, as_stepped, times.ravel()[order])
    logs = orbit.modes == LOGARITHM
    states = np.where(logs, np.exp(np.minimum(raw, 700)), raw)
    plain = coordinates.of(np.where(orbit.modes == FLOORED, np.maximum(raw, 0), states))
    # The solver also takes the logarithm of a signed variable that cannot change its sign.
    kept = logs[coordinates.present] & coordinates.logarithmic
    found = np.where(kept, raw[:, coordinates.present], plain)
    return found.reshape(*times.shape, found.shape[1])


class Switching(PeriodicProblem):
    """The solver crosses each interval, and derivatives are central differences.

    The intervals are equal. Under forcing each is a year, so that all begin at time zero.
    """

    def __init__(self, setting: Setting, present: Mask, years: int) -> None:
        self.solver = restarting_solver(setting.model, -1.0 * np.array(setting.model.system.signed))
        super().__init__(setting, present, years)
        self.scales = np.where(self.coordinates.logarithmic, 1.0, self.coordinates.sizes)
        self._legs = lru_cache(2)(self._integrated)

    def logarithmic(self) -> Mask:
        return np.asarray(self.solver.modes == LOGARITHM)

    def loop(self, shape: AtPhases, mesh: Array, period: float, shares: Array) -> Loop:
        even = np.linspace(0, 1, (self.years if self.forced else _LEGS) + 1)
        return Loop(even, shape(even[:-1, None]), period, shares)

    def _stepped(self, u: Array) -> Array:
        rows = np.full((int(np.prod(u.shape[:-1])), len(self.solver.modes)), ABSENT)
        rows[:, self.coordinates.present] = u.reshape(len(rows), -1) * self.scales
        return np.where((self.solver.modes == FLOORED) & (rows <= 0), ABSENT, rows)

    def _ends(self, u: Array, p: Array, span: float) -> Array:
        ends, steps = self.solver.advance(p, self._stepped(u), span, 1e-11, _MOST_STEPS)
        self.work += 50 + steps
        ends = np.where(self.solver.modes == FLOORED, np.maximum(ends, 0), ends)
        return (ends[:, self.coordinates.present] / self.scales).reshape(u.shape)

    def _slopes(self, loop: Loop, u: Array) -> Array:
        slopes = self.solver.slopes(self.setting.p(loop.shares), self._stepped(u))
        return slopes[:, self.coordinates.present] / self.scales

    def blocks(self, loop: Loop) -> Array:
        starts, (count, _, size) = loop.nodes[:, 0], loop.nodes.shape
        ends, *moved = (
            self._ends(starts, p, t / count) for p, t in zip(*self.nudged(loop), strict=True)
        )
        columns = [
            self._slopes(loop, ends) * loop.period / count,
            *((each - ends) / NUDGE for each in moved),
            ends - following(starts),
        ]
        joins = np.broadcast_to(-np.eye(size), (count, size, size))
        parts = [self.departures(loop)[1], joins, np.stack(columns, axis=2)]
        return np.ascontiguousarray(np.concatenate(parts, axis=2))

    def headings(self, loop: Loop) -> Array:
        return self._slopes(loop, loop.nodes[:, 0]) * loop.period

    def better_mesh(self, loop: Loop, tolerance: float) -> tuple[Array | None, float]:
        return None, 0.0

    def _integrated(self, loop: Loop) -> list[Orbit]:
        model, span = self.setting.at(loop.shares), loop.period / len(loop.nodes)
        starts = self.coordinates.states(loop.nodes[:, 0])
        return [integrate(model, x, span, 1e-11, _MOST_STEPS, self.solver) for x in starts]

    def path(self, loop: Loop) -> tuple[Array, AtPhases]:
        legs = self._legs(loop)

        def shape(phases: Array) -> Array:
            index, fractions = np.divmod(phases % 1 * len(legs), 1)
            found = np.full((*phases.shape, loop.nodes.shape[2]), np.nan)
            for k, leg in enumerate(legs):
                if leg.end * len(legs) > 0.999999 * loop.period:
                    here = index % len(legs) == k
                    found[here] = read(leg, self.coordinates, fractions[here] * leg.end)
            return found

        steps = [k / len(legs) + leg.spans[:, 0] / loop.period for k, leg in enumerate(legs)]
        return np.concatenate([*steps, [1.0]]), shape

    def departures(self, loop: Loop) -> tuple[Array, Array]:
        pushes = _PUSH * np.eye(loop.nodes.shape[2]) * np.array([1, -1])[:, None, None, None]
        p, span = self.setting.p(loop.shares), loop.period / len(loop.nodes)
        ends = self._ends(loop.nodes + pushes, p, span)
        return loop.mesh, (ends[0] - ends[1]).transpose(0, 2, 1) / (2 * _PUSH)

    def multipliers(self, loop: Loop, precise: bool) -> Multipliers:
        factors = self.departures(loop)[1]
        logs = product_spectrum(
            factors if self.forced else across_flow(factors, self.headings(loop))
        )
        # The trace misses what a switch does, so the check is that a second method closes the loop.
        reached = self.path(loop)[1](loop.mesh[1:] - 1e-13)
        gaps = np.abs(reached - following(loop.nodes[:, 0]))
        return Multipliers(logs, bool(np.isfinite(logs).all() and (gaps < 1e-4).all()))
