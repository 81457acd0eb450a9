"""Choose the coordinates to integrate in, from the algebra, and compile the field in them.

A variable that is a factor of its own rate is integrated as its logarithm: it can't turn
negative, and keeps its digits at 1e-200. Any other population has a floor at zero.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import permutations

import numpy as np

from ...equations.arithmetic import Ball, ball, evaluate, generic_points, is_identically_zero
from ...equations.caching import remembered
from ...equations.calculus import jacobian, per_capita
from ...equations.expression import (
    TIME,
    ZERO,
    Expr,
    build,
    denominators,
    number,
    substitute,
    symbol,
    walk,
)
from ...equations.native import NativeFunction, calls_library
from ...equations.system import System, make_system
from ...model import Array, Model
from ..kernels.lanes import Wide
from ..kernels.segments import FLOORED, LOGARITHM, PRESENT, SIGNED, Modes
from ..kernels.vectors import LANES
from .switches import Switched, switched


@dataclass(frozen=True, eq=False)
class Flow:
    """The vector field in integration coordinates."""

    system: System
    modes: Modes
    slopes: tuple[Expr, ...]
    switched: Switched | None  # the field that steps use instead, if the rates have switches

    @cached_property
    def field(self) -> NativeFunction:
        return self.system.compile(self.slopes)

    @cached_property
    def _wide_field(self) -> NativeFunction:
        """The field of several orbits at once."""
        return NativeFunction(self.slopes, self.system.variables, self.system.parameters, LANES)

    @cached_property
    def _fewest_lanes(self) -> int:
        """How many orbits make the wide field pay. Rates with switches are stepped singly."""
        if self.switched:
            return LANES + 1
        return LANES - 2 if any(map(calls_library, walk(self.slopes))) else 2

    def wide(self, orbits: int) -> Wide:
        """For the lanes. Their field is compiled only once there are orbits enough for it."""
        fewest = self._fewest_lanes
        return self._wide_field.address if min(orbits, LANES) >= fewest else 0, fewest

    @cached_property
    def jacobian(self) -> list[Expr]:
        return jacobian(self.slopes, self.system.variables)

    @cached_property
    def linearisation(self) -> NativeFunction:
        """The slopes, then their Jacobian."""
        return self.system.compile([*self.slopes, *self.jacobian])


@remembered(256)
def _without(system: System, zeros: frozenset[str]) -> tuple[list[Expr], list[frozenset[str]]]:
    """The rates with these parameters at zero, and the parameters that decide each one's mode."""
    rates = substitute(system.rates, dict.fromkeys(zeros, ZERO))
    deciding = []
    for name, rate in zip(system.variables, rates, strict=True):
        exponents = [expr.args[1] for expr in walk([rate]) if expr.op == "^"]
        parts = [*substitute([rate], {name: ZERO}), *exponents]
        deciding.append(frozenset().union(*(p.names for p in parts)) & set(system.parameters))
    return rates, deciding


@remembered(256)
def _at_zero(rate: Expr, name: str) -> tuple[Expr, dict[str, Ball]]:
    """The rate without its variable, and a point at which to try that."""
    (left,) = substitute([rate], {name: ZERO})
    return left, dict(generic_points(sorted(left.names), 1)[0])


@remembered(4096)
def _is_factor(rate: Expr, name: str, values: tuple[tuple[str, float], ...]) -> bool:
    """Whether the rate vanishes with the variable, and at least as fast."""
    # Each frame of a drag can bring new values, and most are settled without new algebra.
    left, point = _at_zero(rate, name)
    (tried,) = evaluate([left], point | {key: ball(x, 1e-14) for key, x in values})
    if tried.is_finite() and not tried.contains(0):
        return False
    known = {parameter: number(value) for parameter, value in values}
    (left,) = substitute([rate], {**known, name: ZERO})
    # A steep switch can be zero to every digit wherever it is sampled.
    steep = any(expr.op in ("tanh", "exp") and expr.names for expr in walk([left]))
    if steep or not is_identically_zero(left):
        return False
    (growth,) = substitute([per_capita(rate, name)], known)
    (point,) = generic_points(sorted({*rate.names, TIME}), 1)
    near, nearer = (evaluate([growth], {**point, name: ball(x)})[0] for x in (1e-100, 1e-250))
    return bool(abs(nearer) < 3 * abs(near) + 1)


def factors(model: Model) -> tuple[bool, ...]:
    """For each variable, whether it is a factor of its own rate, so that zero is a barrier."""
    return _factors(model.system, model.values)[1]


@lru_cache(maxsize=8)  # asked many times in a frame, and never again
def _factors(system: System, values: tuple[float, ...]) -> tuple[frozenset[str], tuple[bool, ...]]:
    pairs = list(zip(system.parameters, values, strict=True))
    zeros = frozenset(name for name, value in pairs if value == 0)
    rates, deciding = _without(system, zeros)
    return zeros, tuple(
        _is_factor(rate, name, tuple(pair for pair in pairs if pair[0] in names))
        for name, rate, names in zip(system.variables, rates, deciding, strict=True)
    )


def live_rates(model: Model) -> list[Expr]:
    """The rates without the terms that a parameter at zero switches off."""
    return _without(model.system, _factors(model.system, model.values)[0])[0]


def is_forced(model: Model) -> bool:
    """Whether the rates depend on time, at these parameters. Analyses ask `kinds` instead."""
    system = model.system
    if system.autonomous:
        return False
    if not system.lags:
        return any(TIME in rate.names for rate in live_rates(model))
    zeros = frozenset(name for name, value in model.parameters.items() if value == 0)
    return any(TIME in rate.names for rate in _without(system.unrolled, zeros)[0])


def _undefined_below_zero(rates: list[Expr], name: str) -> bool:
    roots = [
        expr.args[0]
        for expr in walk(rates)
        if expr.op in ("sqrt", "log") or (expr.op == "^" and expr.args[1].value not in range(1, 99))
    ]
    poles = substitute(denominators(rates), {name: ZERO})
    return any(name in root.names for root in roots) or ZERO in poles


def _least_logarithms(rates: list[Expr], names: list[str]) -> dict[str, Expr]:
    """What stands in for a logarithm too low for floats. Those in a ratio keep their gaps."""
    gone = dict.fromkeys(names, ZERO)
    quotients = [expr for expr in walk(rates) if expr.op == "/"]
    below = substitute([each.args[1] for each in quotients], gone)
    ratios = [each for each, left in zip(quotients, below, strict=True) if left == ZERO]
    compared = [name for name in names if any(name in each.names for each in ratios)]
    least, widest = dict.fromkeys(names, number(-700)), number(min(40, 240 // (len(compared) + 1)))
    for name, other in permutations(compared, 2):
        least[name] += build("min", build("max", symbol(name) - symbol(other), ZERO), widest)
    return least


@remembered(256)
def _flow(system: System, zeros: frozenset[str], modes: tuple[int, ...]) -> Flow:
    rates, _ = _without(system, zeros)
    states, present, slopes = {}, [], []
    pairs = zip(system.variables, modes, strict=True)
    least = _least_logarithms(rates, [name for name, mode in pairs if mode == LOGARITHM])
    for name, rate, mode in zip(system.variables, rates, modes, strict=True):
        coordinate = state = symbol(name)
        if mode == LOGARITHM:
            state = build("exp", build("max", coordinate, least[name]))
        elif mode == FLOORED and _undefined_below_zero(rates, name):
            state = build("max", coordinate, number(1e-300))
        present.append(number(1) if mode == SIGNED else build("heav", coordinate - number(PRESENT)))
        states[name] = build("choose", present[-1], state, ZERO)
        slopes.append(per_capita(rate, name) if mode == LOGARITHM else rate)
    guarded = zip(present, substitute(slopes, states), strict=True)
    held = tuple(build("choose", here, slope, ZERO) for here, slope in guarded)
    return Flow(
        system, np.array(modes, dtype=np.int64), held, switched(system, rates, states, held)
    )


@remembered(64)
def _reversed(system: System) -> System:
    rates = {name: -rate for name, rate in zip(system.variables, system.rates, strict=True)}
    return make_system(rates, system.parameters, {}, system.signed)


def time_reversed(model: Model) -> Model:
    return replace(model, system=_reversed(model.system))


def modes_of(model: Model, lowest: Array) -> tuple[int, ...]:
    """For orbits that start no lower than `lowest`. A signed map can step across zero."""
    system = model.system
    return tuple(
        LOGARITHM
        if factor and low >= 0 and not (signed and system.discrete)
        else SIGNED
        if signed
        else FLOORED
        for factor, signed, low in zip(factors(model), system.signed, lowest.tolist(), strict=True)
    )


def flow_of(model: Model, lowest: Array) -> Flow:
    """The flow for orbits that start no lower than `lowest`. A parameter at 0 is compiled out."""
    return _flow(model.system, _factors(model.system, model.values)[0], modes_of(model, lowest))
