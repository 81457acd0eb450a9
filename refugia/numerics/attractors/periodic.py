"""A periodic orbit by shooting: its equations, its Floquet multipliers and its shape."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.linalg import block_diag

from ...equations.expression import has_jumps
from ...model import Array, Indices, Model, State
from ...results import Pictured
from ..equilibria.stability import Spectrum
from ..equilibria.sweep import Sweep
from ..kernels.segments import ABSENT, LOGARITHM
from ..solvers.choice import solver_for
from ..solvers.evaluation import evaluate
from ..solvers.flow import time_reversed
from ..solvers.orbit import Orbit, integrate

TOLERANCE = 1e-6  # of Newton's last step, which leaves far less
LEGS = 8
_NUDGE = 2e-6
_MOST_STEPS = 10_000  # on one leg
_RARE = -300.0  # the logarithm of an invader too rare to affect the others
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


@dataclass(frozen=True, eq=False)
class Cycle(Pictured):
    """`multipliers` leaves out the trivial 1, and starts with the largest."""

    period: float
    multipliers: Spectrum
    minimum: State
    maximum: State
    t: Array
    states: Array  # once round
    _model: Model = field(kw_only=True, repr=False)

    @property
    def stable(self) -> bool:
        return bool((np.abs(self.multipliers) < 1).all())

    @property
    def _extremes(self) -> Array:
        return np.array([list(self.minimum.values()), list(self.maximum.values())])


def _divergence(orbit: Orbit, free: Indices) -> float:
    """The integral of the Jacobian's trace: the logarithm of the product of the multipliers."""
    model, size = orbit.model, len(orbit.start)
    starts, lengths = orbit.spans[:, :1], orbit.spans[:, 2:] - orbit.spans[:, :1]
    states = orbit.at((starts + lengths * (_NODES + 1) / 2).ravel())
    states[:, free] = np.where(states[:, free] == 0, 1e-300, states[:, free])
    out = evaluate(model.system.native_linearisation, states, model.vector)
    trace = out[:, size :: size + 1][:, free].sum(axis=1)
    return float(trace @ (lengths * _WEIGHTS / 2).ravel())


def _extremes(orbit: Orbit, t: Array, states: Array) -> tuple[Array, Array]:
    """Each variable's least and greatest value, looked at closely around the drawn ones."""
    rows = np.concatenate([states.argmin(axis=0), states.argmax(axis=0)])
    around = np.linspace(t[np.maximum(rows - 1, 0)], t[np.minimum(rows + 1, len(t) - 1)], 41)
    close = orbit.at(np.sort(np.concatenate([around.ravel(), t[rows]])))
    return close.min(axis=0), close.max(axis=0)


def nodes_from(model: Model, state: Array, period: float, backward: bool = False) -> Array:
    """The states at which the legs begin. A repeller is traced backward, where it attracts."""
    orbit = integrate(
        time_reversed(model) if backward else model, state, period, 1e-11, 10 * _MOST_STEPS
    )
    nodes = orbit.at(np.arange(LEGS) * orbit.end / LEGS)
    return nodes[::-1] if backward else nodes


class Shooting:
    """Multiple shooting: the cycle is cut into legs of equal time, which must join up.

    The unknowns are the legs' starts, the period's logarithm, then any parameter's share.
    Derivatives are central differences, which stay right across switches and harvest floors.
    """

    SQUEEZE = 3.0

    def __init__(
        self, model: Model, state: Array, sizes: Array, sweep: Sweep | None = None
    ) -> None:
        self.sweep, self.steps = sweep, 0
        self.model = sweep.generic if sweep else model
        signed = np.array(model.system.signed)
        self.solver = solver_for(self.model, -1.0 * signed)
        self.logarithmic = self.solver.modes == LOGARITHM
        self.free = np.flatnonzero(signed | (state != 0))
        self.size = len(self.free)
        self.scales = self.SQUEEZE * LEGS**0.5 * np.where(self.logarithmic, 1.0, sizes)[self.free]

    def scaled(self, states: Array) -> Array:
        coordinates = np.log(np.maximum(states, 1e-300), where=self.logarithmic, out=states.copy())
        return coordinates[..., self.free] / self.scales

    def unknowns(self, nodes: Array, period: float, shares: tuple[float, ...] = ()) -> Array:
        return np.array([*self.scaled(nodes).flat, math.log(period) / self.SQUEEZE, *shares])

    def period(self, y: Array) -> float:
        return math.exp(min(self.SQUEEZE * y[LEGS * self.size], 600))

    def nodes(self, y: Array) -> Array:
        return y[: LEGS * self.size].reshape(LEGS, self.size)

    def _coordinates(self, nodes: Array) -> Array:
        coordinates = np.full((nodes.size // self.size, len(self.logarithmic)), ABSENT)
        coordinates[:, self.free] = nodes.reshape(-1, self.size) * self.scales
        return coordinates

    def _p(self, y: Array) -> Array:
        return self.sweep.p(y[-1:]) if self.sweep else self.model.vector

    def _field(self, nodes: Array, p: Array) -> Array:
        return self.solver.slopes(p, self._coordinates(nodes))[:, self.free] / self.scales

    def _shoot(self, starts: Array, p: Array, period: float) -> Array:
        ends, steps = self.solver.advance(p, starts, period / LEGS, 1e-11, _MOST_STEPS)
        self.steps += steps
        return ends

    def _ends(self, nodes: Array, p: Array, period: float) -> Array:
        ends = self._shoot(self._coordinates(nodes), p, period)[:, self.free] / self.scales
        return ends.reshape(nodes.shape)

    def stretches(self, y: Array) -> Array:
        """For each leg, the derivative of its end with respect to its start."""
        nudges = _NUDGE * np.eye(self.size) * np.array([1, -1])[:, None, None, None]
        ends = self._ends(self.nodes(y)[:, None] + nudges, self._p(y), self.period(y))
        return (ends[0] - ends[1]).transpose(0, 2, 1) / (2 * _NUDGE)

    def __call__(self, y: Array, anchor: Array) -> tuple[Array, Array]:
        nodes, p, period, count = self.nodes(y), self._p(y), self.period(y), LEGS * self.size
        ends = self._ends(nodes, p, period)
        jacobian = np.zeros((count + 1, len(y)))
        if not np.abs(ends).max() < 1e100:
            return np.full(count + 1, np.nan), jacobian
        jacobian[:count, :count] = block_diag(*self.stretches(y)) - np.roll(
            np.eye(count), self.size, 1
        )
        jacobian[:count, count] = self.SQUEEZE * period / LEGS * self._field(ends, p).ravel()
        if self.sweep:
            moved = self._ends(nodes, self._p(y + 1e-7), period)
            jacobian[:count, -1] = (moved - ends).ravel() / 1e-7
        # The legs may not slide along the cycle.
        heading = self._field(self.nodes(anchor), p).ravel()
        jacobian[count, :count] = heading / np.linalg.norm(heading)
        return np.append(ends - np.roll(nodes, -1, 0), jacobian[count] @ (y - anchor)), jacobian

    def _multipliers(self, y: Array, orbit: Orbit) -> Spectrum | None:
        stretches, headings = self.stretches(y), self._field(self.nodes(y), self._p(y))
        if not np.isfinite(stretches).all() or not np.isfinite(headings).all():
            return None
        # Only what each leg does across the flow counts, which leaves the trivial multiplier out.
        across = np.linalg.svd(headings[:, None])[2][:, 1:]
        legs = np.roll(across, -1, 0) @ stretches @ across.transpose(0, 2, 1)
        values = np.linalg.eigvals(np.nan_to_num(np.linalg.multi_dot(legs[::-1]))).astype(
            np.complex128
        )
        values = values[np.argsort(-np.abs(values))]
        # Differences can't resolve a tiny multiplier, but Liouville's formula can.
        smooth = not has_jumps(self.model.system.rates) and not orbit.events
        if smooth and not values[-1].imag and (np.abs(values[:-1]) > 1e-5).all():
            product = np.exp(np.clip(_divergence(orbit, self.free), -700, 700))
            values[-1] = (product / values[:-1].prod()).real if np.isfinite(product) else values[-1]
        return values

    def _invasions(self, y: Array) -> Array:
        """What one turn multiplies each absent species by."""
        starts = self._coordinates(self.nodes(y))
        absent = self.logarithmic & (starts[0] == ABSENT)
        starts[:, absent] = _RARE
        ends = self._shoot(starts, self._p(y), self.period(y)) if absent.any() else starts
        return np.exp(np.clip((ends[:, absent] - _RARE).sum(axis=0), -700, 700))

    def _orbit(self, y: Array) -> Orbit | None:
        model, span = self.sweep.at(y[-1:]) if self.sweep else self.model, self.period(y) / LEGS
        u = self._coordinates(self.nodes(y))
        starts = np.where(self.logarithmic, np.exp(np.minimum(u, 700)), np.where(u > ABSENT, u, 0))
        legs = [integrate(model, start, span, 1e-11, _MOST_STEPS, self.solver) for start in starts]
        if any(leg.end < span for leg in legs):
            return None
        spans = [leg.spans + k * span * np.array([1, 0, 1]) for k, leg in enumerate(legs)]
        segments = np.concatenate([leg.segments for leg in legs])
        return replace(legs[0], spans=np.concatenate(spans), segments=segments)

    def measure(self, y: Array) -> Cycle | None:
        with np.errstate(all="ignore"):
            orbit = self._orbit(y)
            within = self._multipliers(y, orbit) if orbit else None
        if orbit is None or within is None:
            return None
        multipliers = np.append(within, self._invasions(y)).astype(np.complex128)
        t, states = orbit.curve(2e-4, 20_000, logarithmic=not any(self.model.system.signed))
        low, high = map(self.model.state_of, _extremes(orbit, t, states))
        return Cycle(
            self.period(y),
            multipliers[np.argsort(-np.abs(multipliers))],
            low,
            high,
            t,
            states,
            _model=orbit.model,
        )
