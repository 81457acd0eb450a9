"""Parameters that vary over ranges, and the equilibrium equations in scaled unknowns."""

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
from ..solvers.evaluation import evaluate, rates_at
from ..solvers.flow import factors, live_rates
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
        return cls(model, tuple(dict(axes)), tuple(ranges))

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
        zero = zero & (rates_at(sweep.generic, moved) == 0)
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

    def __call__(self, y: Array, _: Array) -> tuple[Array, Array]:
        p, function = self.sweep.p(y[self.count :]), self.function
        out = evaluate_rows(function.address, function.size, _AT_ZERO, self.state(y)[None], p)[0]
        return out[self.free], out[self.entries] * self.stretch(y)

    def jacobian(self, y: Array) -> Array:
        """The model's own Jacobian there, with the absent species too."""
        function = self.sweep.model.system.native_linearisation
        out = evaluate(function, self.state(y), self.sweep.p(y[self.count :]))
        return out[self.size :].reshape(self.size, self.size)

    def margin(self, y: Array) -> float:
        """Positive while the parameters are in range and no population is negative."""
        shares = y[self.count :].tolist()
        spare = self.sweep.spare(self.state(y), shares) if self.sweep.reduction else 1.0
        return float(min(*shares, 1 - max(shares), *y[self.floored], spare))
