"""Derivatives, and the division of a rate by its own variable."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

from .expression import ONE, TWO, ZERO, Expr, build, fold, number, substitute, symbol, walk

_HALF = number(Fraction(1, 2))


def _slope(expr: Expr) -> Expr:
    """The derivative of a one-argument function with respect to its argument."""
    a = expr.args[0]
    match expr.op:
        case "neg":
            return -ONE
        case "exp" | "expm1":
            return build("exp", a)
        case "log":
            return ONE / a
        case "log1p":
            return ONE / (ONE + a)
        case "sqrt":
            return ONE / (TWO * expr)
        case "sin":
            return build("cos", a)
        case "cos":
            return -build("sin", a)
        case "tan":
            return ONE + expr**TWO
        case "asin":
            return ONE / build("sqrt", ONE - a**TWO)
        case "acos":
            return -(ONE / build("sqrt", ONE - a**TWO))
        case "atan":
            return ONE / (ONE + a**TWO)
        case "sinh":
            return build("cosh", a)
        case "cosh":
            return build("sinh", a)
        case "tanh":
            return ONE - expr**TWO
        case "abs":
            return build("sign", a)
    return ZERO  # heav, sign and floor are flat between their jumps


def _chain(expr: Expr, slopes: list[Expr]) -> Expr:
    a, b, da, db = expr.args[0], expr.args[-1], slopes[0], slopes[-1]
    match expr.op:
        case "+" | "-":
            return build(expr.op, da, db)
        case "*":
            return da * b + a * db
        case "/":
            return da / b - a * db / b**TWO
        case "^":
            # Where the base is zero, so is the power, whatever its exponent does.
            by_exponent = build("choose", a, expr * build("log", a), ZERO)
            return b * a ** (b - ONE) * da + by_exponent * db
        case "min":
            return build("choose", build("heav", b - a), da, db)
        case "max":
            return build("choose", build("heav", a - b), da, db)
        case "atan2":
            return (b * da - a * db) / (a**TWO + b**TWO)
        case "choose":
            return build("choose", a, slopes[1], slopes[2])
    return _slope(expr) * da


def along(roots: Sequence[Expr], direction: Mapping[str, Expr]) -> list[Expr]:
    """The derivatives in a direction, which gives a rate of change for some of the names."""

    def visit(expr: Expr, slopes: list[Expr]) -> Expr:
        if expr.names.isdisjoint(direction):
            return ZERO
        return _chain(expr, slopes) if slopes else direction[expr.name]

    return fold(roots, visit)


def derivatives(roots: Sequence[Expr], name: str) -> list[Expr]:
    return along(roots, {name: ONE})


def determinant(matrix: Sequence[Expr]) -> Expr:
    """By cofactors, for a small matrix given row after row."""
    size = math.isqrt(len(matrix))
    total = ZERO if size else ONE
    for column in range(size):
        minor = determinant([x for k, x in enumerate(matrix[size:]) if k % size != column])
        total = build("+-"[column % 2], total, matrix[column] * minor)
    return total


def jacobian(roots: Sequence[Expr], names: Sequence[str]) -> list[Expr]:
    """The matrix of derivatives, row after row."""
    columns = [derivatives(roots, name) for name in names]
    return [column[row] for row in range(len(roots)) for column in columns]


def _over_argument(function: str, z: Expr, curvature: Expr) -> Expr:
    """function(z)/z for a function that is z + curvature*z^2 near zero."""
    large = build("heav", build("abs", z) - number(1e-8))
    return build("choose", large, build(function, z) / z, ONE + curvature * z)


def _power_quotient(expr: Expr, a0: Expr, da: Expr, x: Expr) -> Expr:
    a, power = expr.args
    if a0 is ZERO:
        return da * a ** (power - ONE)
    if power.op == "number" and power.value in range(2, 9):
        total = ONE
        for degree in range(1, int(power.value)):
            total = total * a + a0 ** number(degree)
        return da * total
    logarithm = power * da / a0 * _over_argument("log1p", x * da / a0, -_HALF)
    return a0**power * logarithm * _over_argument("expm1", x * logarithm, _HALF)


def _quotient(expr: Expr, at_zero: list[Expr], quotients: list[Expr], x: Expr) -> Expr | None:
    a, b = expr.args[0], expr.args[-1]
    a0, b0, da, db = at_zero[0], at_zero[-1], quotients[0], quotients[-1]
    match expr.op:
        case "+" | "-" | "neg":
            return build(expr.op, *quotients)
        case "*":
            return a * db if b0 is ZERO else da * b + a0 * db
        case "/":
            return (da - a0 / b0 * db) / b
        case "^" if db is ZERO:
            return _power_quotient(expr, a0, da, x)
        case "exp":
            return build("exp", a0) * da * _over_argument("expm1", x * da, _HALF)
        case "log" if a0 is not ZERO:
            return da / a0 * _over_argument("log1p", x * da / a0, -_HALF)
        case "sqrt":
            return da / (expr + build("sqrt", a0))
        case "tanh" | "atan" | "sinh" if a0 is ZERO:
            return da * _over_argument(expr.op, a, ZERO)
        case "sin" | "cos":
            middle = (a + a0) * _HALF
            slope = build("cos", middle) if expr.op == "sin" else -build("sin", middle)
            return slope * da * _over_argument("sin", x * da * _HALF, ZERO)
    return None


def per_capita(rate: Expr, name: str) -> Expr:
    """(rate - rate at zero)/variable, arranged to keep its digits when the variable is tiny.

    Dividing term by term turns 1 - exp(-5*x) into a form that is still 5 at x = 1e-200.
    """
    x = symbol(name)
    nodes = list(walk([rate]))
    at_zero = dict(zip(nodes, substitute(nodes, {name: ZERO}), strict=True))

    def visit(expr: Expr, quotients: list[Expr]) -> Expr:
        if name not in expr.names:
            return ZERO
        if not quotients:
            return ONE
        exact = _quotient(expr, [at_zero[arg] for arg in expr.args], quotients, x)
        return exact or (expr - at_zero[expr]) / x

    return fold([rate], visit)[0]
