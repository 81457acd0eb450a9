"""Parameters that vary over ranges, and the equilibrium equations in scaled unknowns."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...equations.caching import remembered
from ...equations.calculus import jacobian, per_capita
from ...equations.expression import Expr
from ...equations.native import NativeFunction
from ...equations.system import System
from ...errors import RefugiaError, finite_number, unknown_name
from ...model import Array, Indices, Model
from ..kernels.evaluation import evaluate_rows
from ..solvers.evaluation import rates_at
from ..solvers.flow import factors, live_rates
from ..solvers.history import lag_lengths
from .characteristic import Characteristic, characteristic
from .limits import stays_absent
from .root_search import ALL_BUT_ABSENT
from .totals import Reduction, reduced

Interval = tuple[float, float]
_AT_ZERO = np.zeros(1)


def checked_interval(interval: Any, what: str) -> Interval:
    if isinstance(interval, str) or np.shape(np.array(interval, dtype=object)) != (2,):
        raise RefugiaError(f"Give the range of {what} as two numbers, such as (0, 10).")
    low, high = (finite_number(end, f"Each end of the range of {what}") for end in interval)
    if not 1e-12 * abs(high) < high - low < 1e300:
        raise RefugiaError(f"The range of {what} must go from a lower number to a higher one.")
    return low, high


@dataclass(frozen=True, eq=False)
class Sweep:
    """One or two parameters, each at a share from 0 to 1 of its range."""

    model: Model
    names: tuple[str, ...]
    intervals: tuple[Interval, ...]
    reduction: Reduction | None = None  # if `model` stands for a larger one, at its totals

    @classmethod
    def of(cls, model: Model, *axes: tuple[str, Interval | None]) -> "Sweep":
        for name, _ in axes:
            if not isinstance(name, str) or name not in model.parameters:
                raise unknown_name("parameter", name, model.parameters)
        if len(dict(axes)) < len(axes):
            raise RefugiaError("Choose two different parameters.")
        ranges = (
            model.range_of(n) if ends is None else checked_interval(ends, n) for n, ends in axes
        )
        sweep = cls(model, tuple(dict(axes)), tuple(ranges))
        for corner in itertools.product((1e-9, 1.0), repeat=len(axes)) if model.system.lags else ():
            lag_lengths(model.system, sweep.p(corner))  # which refuses a negative one
        return sweep

    @cached_property
    def lows(self) -> Array:
        return np.array(self.intervals)[:, 0]

    @cached_property
    def widths(self) -> Array:
        return np.array(self.intervals)[:, 1] - self.lows

    @cached_property
    def slots(self) -> Indices:
        return np.array([self.model.system.parameters.index(name) for name in self.names])

    @cached_property
    def generic(self) -> Model:
        """The model at values with nothing special about them, whose structure holds throughout."""
        return self.at([0.4142135, 0.5772157][: len(self.names)])

    def values(self, shares: Sequence[float] | Array) -> Array:
        return self.lows + self.widths * shares

    def p(self, shares: Sequence[float] | Array) -> Array:
        p = self.model.vector.copy()
        p[self.slots] = self.values(shares)
        return p

    def at(self, shares: Sequence[float] | Array) -> Model:
        return self.model.with_parameters(**dict(zip(self.names, self.values(shares), strict=True)))

    def line(self, moving: int, level: float) -> "Sweep":
        """The sweep of one parameter, with the other at this share of its range."""
        model = self.at([level] * len(self.names))
        reduction = self.reduction and replace(self.reduction, model=model)
        return Sweep(model, (self.names[moving],), (self.intervals[moving],), reduction)

    def at_totals(self) -> "Sweep":
        """The sweep of a smaller model if totals are conserved throughout, and otherwise this."""
        reduction = reduced(self.generic, *self.names)
        return replace(self, model=reduction.model, reduction=reduction) if reduction else self

    def whole(self, states: Array, shares: Sequence[float] | Array) -> Array:
        """These states, with the variables that the totals fix put back."""
        if not self.reduction:
            return states
        changed = dict(zip(self.names, self.values(shares), strict=True))
        return self.reduction.lift(states, **changed)

    def spare(self, state: Array, shares: Sequence[float] | Array) -> float:
        """Negative if the totals leave less than nothing for a population that they fix."""
        if not self.reduction:
            return 1.0
        whole = self.whole(state, shares)
        fixed = ~np.array(self.reduction.full.system.signed)
        fixed[self.reduction.kept] = False
        # One that stays at zero is on a boundary, but does not leave by it.
        least = whole[fixed & (whole != 0)].min(initial=np.inf)
        return min(1.0, float(least) / (float(np.abs(whole).max()) or 1.0))


@remembered(256)
def _reduced(
    system: System, rates: tuple[Expr, ...], divided: tuple[bool, ...], names: tuple[str, ...]
) -> NativeFunction:
    rows = zip(rates, system.variables, divided, strict=True)
    exprs = [per_capita(rate, name) if factor else rate for rate, name, factor in rows]
    return system.compile([*exprs, *jacobian(exprs, system.variables + names)])


def fixed_zeros(sweep: Sweep, state: Array, scales: Array) -> tuple[bool, ...]:
    """The variables that are zero here, and stay so whatever the others do."""
    zero = state == 0
    for _ in state:
        moved = np.where(zero, 0.0, 1.0137 * state + 0.0311 * scales)
        # A rate that is not a number here was seen to tend to zero, when the state was found.
        zero = zero & ~(np.abs(rates_at(sweep.generic, moved)) > 0)
    return tuple(zero.tolist())


class Face:
    """The equilibria at which given species are absent, as a problem for continuation.

    A present species' own factor is divided out, so a branch crosses the boundary cleanly.
    The unknowns are the present variables, compressed by asinh, then the parameters' shares.
    """

    SQUEEZE = 4.0
    FURTHEST = 4.0  # asinh of some four million, over SQUEEZE

    def __init__(self, sweep: Sweep, absent: tuple[bool, ...], scales: Array) -> None:
        self.sweep, self.absent, self.size = sweep, absent, len(absent)
        self.free = np.flatnonzero(np.logical_not(absent))
        self.all_scales, self.scales, self.count = scales, scales[self.free], len(self.free)
        system, generic = sweep.model.system, sweep.generic
        self.function = _reduced(system, tuple(live_rates(generic)), factors(generic), sweep.names)
        columns = np.append(self.free, self.size + np.arange(len(sweep.names)))
        self.entries = self.size + self.free[:, None] * (self.size + len(sweep.names)) + columns
        self.held = np.array(absent) & ~np.array(system.signed)
        self.on_boundary = bool(self.held.any())
        self.floored = [k for k, i in enumerate(self.free) if not system.signed[i]]

    def unknowns(self, state: Array, shares: Sequence[float]) -> Array:
        return np.append(np.arcsinh(state[self.free] / self.scales) / self.SQUEEZE, shares)

    def state(self, y: Array) -> Array:
        state = np.zeros(self.size)
        state[self.free] = self.scales * np.sinh(self.SQUEEZE * y[: self.count])
        return state

    def stretch(self, y: Array) -> Array:
        """The derivative of each true quantity with respect to its unknown."""
        slopes = self.SQUEEZE * self.scales * np.cosh(self.SQUEEZE * y[: self.count])
        return np.concatenate([slopes, self.sweep.widths])

    def _evaluate(self, function: NativeFunction, state: Array, y: Array) -> Array:
        p = self.sweep.p(y[self.count :])
        return evaluate_rows(function.address, function.size, _AT_ZERO, state[None], p)[0]

    def _beside(self, function: NativeFunction, y: Array) -> Array:
        return self._evaluate(function, np.where(self.held, ALL_BUT_ABSENT, self.state(y)), y)

    def __call__(self, y: Array, _: Array) -> tuple[Array, Array]:
        out = self._evaluate(self.function, self.state(y), y)
        if self.on_boundary and not np.isfinite(out).all():
            out = np.where(np.isfinite(out), out, self._beside(self.function, y))
        return out[self.free], out[self.entries] * self.stretch(y)

    def jacobian(self, y: Array) -> Array:
        """The model's own Jacobian there, with the absent species too. It may be one-sided."""
        function = self.sweep.model.system.native_linearisation
        matrix = self._evaluate(function, self.state(y), y)[self.size :].reshape(self.size, -1)
        if not self.on_boundary or np.isfinite(matrix).all():
            return matrix
        return self._one_sided(matrix, y)

    def characteristic(self, y: Array) -> Characteristic:
        p = self.sweep.p(y[self.count :].clip(0, 1))
        return characteristic(self.sweep.model.system, p, self.state(y), self.jacobian(y))

    def _one_sided(self, matrix: Array, y: Array) -> Array:
        """A rare species' own entry is its growth when it arrives alone."""
        generic = self.sweep.generic
        function, rates = generic.system.native_linearisation, live_rates(generic)
        beside = self._beside(function, y)[self.size :].reshape(self.size, -1)
        beside[np.abs(beside) < ALL_BUT_ABSENT**0.25] = 0
        beside[np.ix_(self.held, self.free)] = 0
        growth = self._evaluate(self.function, self.state(y), y)
        for i in np.flatnonzero(self.held).tolist():
            if stays_absent(rates[i], generic.variables[i]):
                alone = self.state(y) + ALL_BUT_ABSENT * np.eye(self.size)[i]
                slope = self._evaluate(function, alone, y)[self.size + i * (self.size + 1)]
                known = [growth[i] if factors(generic)[i] else np.nan, slope, beside[i, i]]
                beside[i] = 0
                beside[i, i] = next((x for x in known if not np.isnan(x)), np.nan)
        # An infinite entry is cut down, or its rounding would swamp the other eigenvalues.
        sizes = np.abs([*matrix.flat, *beside[self.free, self.free]])
        most = 1e6 * (sizes[np.isfinite(sizes)].max(initial=0) or 1)
        matrix = np.where(np.isfinite(matrix), matrix, np.clip(beside, -most, most))
        # Those sizes depend on the populations' units. A growth rate is set beside other rates.
        endless = np.flatnonzero(self.held & (np.abs(matrix.diagonal()) >= most))
        matrix[endless, endless] = 0
        pace = np.sqrt(np.nan_to_num(np.abs(matrix * matrix.T))).max() or 1
        matrix[endless, endless] = 100 * pace * np.sign(beside[endless, endless])
        return matrix

    def is_singular(self, y: Array, least: float = 1e-9) -> bool:
        """Whether a population is too small to resolve, and the rates have no slope without it."""
        if not (rare := [self.free[k] for k in self.floored if abs(y[k]) < least]):
            return False
        function, state = self.sweep.model.system.native_linearisation, self.state(y)
        # The absent species may take slopes away too, but do so all along the branch.
        state[rare] = least * self.all_scales[rare]
        finite = np.isfinite(self._evaluate(function, state, y))
        state[rare] = 0
        return not np.isfinite(self._evaluate(function, state, y)[finite]).all()

    def margin(self, y: Array) -> float:
        """Positive while the parameters are in range and no population is negative."""
        shares = y[self.count :].tolist()
        spare = self.sweep.spare(self.state(y), shares) if self.sweep.reduction else 1.0
        return float(min(*shares, 1 - max(shares), *y[self.floored], spare))
