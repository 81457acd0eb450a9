"""Find the weighted sums of the variables that the rates leave unchanged."""

import math
import operator
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from ...equations.caching import remembered
from ...equations.expression import ONE, ZERO, Expr, decimal, fold, number, symbol
from ...equations.system import System
from ...model import Array, Model
from ..kernels.evaluation import independence
from ..pacing import checkpoint
from ..solvers.flow import factors, live_rates

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_MOST_BITS = 20_000
_MOST_WORK = 200_000  # operations, over all the trials of other parameter values

Weights = dict[int, list[Fraction]]  # by the variable that a total fixes, whose own weight is 1


@dataclass(frozen=True)
class Total:
    fixes: int  # the variable that follows from the others
    weights: tuple[Expr, ...]  # in terms of the parameters
    values: tuple[float, ...]  # the same, as numbers


@remembered(64)
def _probes(start: tuple[float, ...]) -> Array:
    sizes = np.abs(start)
    shares = np.random.default_rng(0).uniform(0.3, 2, (len(start) + 2, len(start)))
    return shares * np.where(sizes, sizes, sizes.max() or 1.0)


def may_conserve(model: Model) -> bool:
    """A quick test in floats, which nearly every model without a total fails."""
    probes = _probes(model.starts[0])
    volume = independence(model.system.native_rates.address, probes, model.vector)
    return math.isnan(volume) or (len(model.variables) > 1 and volume < 1e-10)


def _sample(rates: Sequence[Expr], values: Mapping[str, Any], seed: int) -> list[Any]:
    """The exact rates at a random state. Each call of a function counts as one more variable.

    So a sum that cancels here cancels whatever the functions are, at corners and jumps too.
    """
    generator = random.Random(seed)

    def visit(expr: Expr, args: list[Any]) -> Any:
        if expr.op == "number":
            return fmpq(*expr.value.as_integer_ratio())
        if expr.name in values:
            return values[expr.name]
        if any(arg.height_bits() > _MOST_BITS for arg in args):
            raise OverflowError
        if expr.op in _ARITHMETIC:
            return _ARITHMETIC[expr.op](*args)
        if expr.op == "neg":
            return -args[0]
        if expr.op == "^" and expr.args[1].value in range(1, 9):
            return args[0] ** int(expr.args[1].value)
        return fmpq(generator.getrandbits(40) + 1)

    return fold(rates, visit)


def _weights(rates: Sequence[Expr], values: Mapping[str, Any], order: Sequence[int]) -> Weights:
    """Each total fixes the earliest variable of `order` that it can."""
    checkpoint()
    columns = order[::-1]
    try:
        rows = [_sample([rates[i] for i in columns], values, k) for k in range(len(order) + 1)]
    except (OverflowError, ZeroDivisionError):
        return {}
    if sum(x.height_bits() for x in rows[0]) > _MOST_BITS:
        return {}
    echelon, rank = fmpq_mat(rows).rref()
    pivots = [next(k for k in range(len(order)) if echelon[row, k]) for row in range(rank)]
    found = {}
    for k in sorted(set(range(len(order))) - set(pivots), reverse=True):
        weights = [Fraction(i == columns[k]) for i in range(len(rates))]
        for row, pivot in enumerate(pivots):
            weights[columns[pivot]] = -Fraction(int(echelon[row, k].p), int(echelon[row, k].q))
        # A variable that merely stands still is no total.
        if sum(map(bool, weights)) > 1 and all(not w or 1e-100 < abs(w) < 1e100 for w in weights):
            found[columns[k]] = weights
    return found


def _powers(before: Weights, after: Weights) -> dict[tuple[int, int], int] | None:
    """The power of a doubled parameter in each weight, if each is a plain power of it."""
    if before.keys() != after.keys():
        return None
    powers = {}
    for fixed, weights in before.items():
        for i, (old, new) in enumerate(zip(weights, after[fixed], strict=True)):
            power = next((k for k in (0, 1, -1, 2, -2) if old * Fraction(2) ** k == new), None)
            if power is None:
                return None
            powers[fixed, i] = power
    return powers


@remembered(64)
def _totals(
    system: System, rates: tuple[Expr, ...], values: tuple[float, ...], order: tuple[int, ...]
) -> tuple[list[Total], frozenset[str]]:
    decimals = dict(zip(system.parameters, map(decimal, values), strict=True))
    exact = {name: fmpq(*value.as_integer_ratio()) for name, value in decimals.items()}
    if not (found := _weights(rates, exact, order)):
        return [], frozenset()
    trials = _MOST_WORK // (system.cost * (len(order) + 1))
    powers = {
        name: _powers(found, _weights(rates, {**exact, name: 2 * value}, order))
        for name, value in list(exact.items())[:trials]
        if value
    }
    totals = []
    for fixed, weights in found.items():
        exprs = []
        for i, weight in enumerate(weights):
            above, below = ONE, ONE
            for name, each in powers.items():
                if power := each[fixed, i] if each else 0:
                    weight /= decimals[name] ** power
                    above *= symbol(name) ** number(max(power, 0))
                    below *= symbol(name) ** number(max(-power, 0))
            exprs.append(number(weight) * above / below if weight else ZERO)
        totals.append(Total(fixed, tuple(exprs), tuple(map(float, weights))))
    return totals, frozenset(name for name in exact if not powers.get(name))


def conserved_totals(model: Model) -> tuple[list[Total], frozenset[str]]:
    """The totals, and the parameters at whose other values they are not known to hold."""
    if not (model.system.is_ordinary and may_conserve(model)):
        return [], frozenset()
    # A species that can be absent for good is best kept, since its absence is a boundary.
    order = tuple(sorted(range(len(model.variables)), key=factors(model).__getitem__))
    return _totals(model.system, tuple(live_rates(model)), model.values, order)
