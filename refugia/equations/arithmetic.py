"""Evaluate expressions in ball arithmetic, where every value carries a bound on its error."""

import operator
import random
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import flint
from flint import arb, fmpq

from .caching import remembered
from .expression import ZERO, Expr, fold, is_smooth, walk

Ball = Any  # flint.arb
PRECISION = 160
_lock = threading.RLock()


class precise:
    """FLINT's working precision is global, so one thread at a time raises it."""

    def __init__(self, bits: int = PRECISION) -> None:
        self.bits = bits

    def __enter__(self) -> None:
        _lock.acquire()
        self.before, flint.ctx.prec = flint.ctx.prec, self.bits

    def __exit__(self, *_: object) -> None:
        flint.ctx.prec = self.before
        _lock.release()


def ball(value: float, relative_error: float = 0.0) -> Ball:
    return arb(value, abs(value) * relative_error)


def _power(base: Ball, exponent: Ball) -> Ball:
    # FLINT's general power is undefined on a ball around zero, even for a square.
    if base.contains(0) and exponent > 0 and not base.is_zero():
        return arb(0, (abs(base).upper() ** exponent).upper())
    # The size comes first: written out, a whole number such as 2^(10^12) fills the memory.
    whole = exponent.unique_fmpz() if abs(exponent) <= 10**6 and exponent.rad() < 1e-12 else None
    return base ** (exponent if whole is None else whole)


def _switch(below: Ball, above: Ball, negative: bool, positive: bool) -> Ball:
    return below if negative else above if positive else below.union(above)


def _choose(test: Ball, yes: Ball, no: Ball) -> Ball:
    return _switch(no, yes, test.is_zero(), not test.contains(0))


_OPERATIONS: dict[str, Callable[..., Ball]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": _power,
    "neg": operator.neg,
    "abs": abs,
    "pi": arb.pi,
    "sign": arb.sgn,
    "heav": lambda a: _switch(arb(0), arb(1), a < 0, a >= 0),
    "choose": _choose,
    "delay": lambda present, *_: present,  # one state has no past but itself
}


@remembered(512)
def _program(roots: tuple[Expr, ...]) -> tuple[list[Any], list[int]]:
    slots = {expr: slot for slot, expr in enumerate(walk(roots))}
    steps: list[Any] = []
    for expr in slots:
        if expr.op == "symbol":
            steps.append((None, expr.name))
        elif expr.op == "number":
            exact = fmpq(expr.value.numerator, expr.value.denominator)
            steps.append((lambda exact=exact: arb(exact), ()))
        else:
            operation = _OPERATIONS.get(expr.op) or getattr(arb, expr.op)
            steps.append((operation, [slots[arg] for arg in expr.args]))
    return steps, [slots[root] for root in roots]


def evaluate(
    roots: Sequence[Expr], values: Mapping[str, Ball], bits: int = PRECISION
) -> list[Ball]:
    """Each root's value. Where it is undefined, the ball is not finite."""
    steps, outputs = _program(tuple(roots))
    done: list[Ball] = []
    with precise(bits):
        for operation, args in steps:
            done.append(operation(*[done[slot] for slot in args]) if operation else values[args])
    return [done[slot] for slot in outputs]


def float_values(roots: Sequence[Expr], values: Mapping[str, float]) -> list[float]:
    """For very long expressions: nothing is kept, and other threads get turns at the lock."""

    def visit(expr: Expr, args: list[Ball]) -> Ball:
        if expr.name:
            return arb(float(values[expr.name]))
        with precise():
            if expr.op == "number":
                return arb(fmpq(*expr.value.as_integer_ratio()))
            return (_OPERATIONS.get(expr.op) or getattr(arb, expr.op))(*args)

    return [float(x) if x.is_finite() else float("nan") for x in fold(roots, visit)]


def value_at(expr: Expr, values: Mapping[str, float]) -> float:
    (result,) = evaluate([expr], {name: arb(values[name]) for name in expr.names})
    return float(result) if result.is_finite() else float("nan")


def constant_value(expr: Expr) -> float:
    return value_at(expr, {})


def generic_points(names: Sequence[str], count: int) -> list[dict[str, Ball]]:
    """Fixed positive points with no relation between their coordinates."""
    generator = random.Random(1)
    return [{name: arb(generator.uniform(0.1, 0.9)) for name in names} for _ in range(count)]


def is_identically_zero(expr: Expr) -> bool:
    """An analytic function that is zero to 30 digits at generic points is zero everywhere."""
    if expr is ZERO:
        return True
    if not is_smooth([expr]):
        return False
    values = (evaluate([expr], point)[0] for point in generic_points(sorted(expr.names), 3))
    return all(value.contains(0) and value.rad() < 1e-30 for value in values)
