"""Write rates as exact quotients of polynomials, where they are such."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce
from math import comb, isfinite
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mpoly_ctx

from .arithmetic import value_at
from .expression import ZERO, Expr, decimal, number, symbol, walk

Polynomial = Any  # flint.fmpz_mpoly
Quotient = tuple[Polynomial, Polynomial]

HIGHEST_DEGREE = 24
MOST_TERMS = 400
MOST_BITS = 6000


class OutOfReachError(Exception):
    """Exact algebra can't settle this. The message says why."""


TOO_LARGE = "the equations are too large for exact algebra"


@dataclass(frozen=True)
class RationalRates:
    ring: Any  # the variables, then one spare for the solver's use
    numerators: list[Polynomial]
    divisors: list[Polynomial]  # the model is undefined where one of these is zero


@lru_cache(maxsize=256)
def _nodes(rates: tuple[Expr, ...]) -> tuple[list[tuple[Expr, list[int]]], list[int]]:
    slots = {expr: slot for slot, expr in enumerate(walk(rates))}
    return [(expr, [slots[arg] for arg in expr.args]) for expr in slots], [slots[r] for r in rates]


@lru_cache(maxsize=4096)
def _exact(value: float) -> tuple[int, int]:
    return decimal(value).as_integer_ratio()


def _check_size(polynomial: Polynomial) -> None:
    if len(polynomial) > MOST_TERMS or polynomial.total_degree() > HIGHEST_DEGREE:
        raise OutOfReachError(TOO_LARGE)
    if polynomial and polynomial.leading_coefficient().bit_length() > MOST_BITS:
        raise OutOfReachError(TOO_LARGE)


def _power(base: Quotient, exponent: Quotient) -> Quotient | None:
    if not (exponent[0].is_constant() and exponent[1].is_constant()):
        return None
    value = fmpq(exponent[0](*[0] * exponent[0].context().nvars()), exponent[1].coefficient(0))
    if value.q != 1:
        return None
    times = abs(int(value.p))
    for part in base:
        terms = comb(len(part) + min(times, 200), min(times, 200)) if len(part) > 1 else 1
        if times > 200 or times * part.total_degree() > HIGHEST_DEGREE or terms > 50 * MOST_TERMS:
            raise OutOfReachError(TOO_LARGE)
    top, bottom = base if value >= 0 else base[::-1]
    return top**times, bottom**times


def _combine(op: str, args: list[Quotient]) -> Quotient | None:
    (a, b), (c, d) = args[0], args[-1]
    match op:
        case "*":
            return a * c, b * d
        case "/":
            return a * d, b * c
        case "+" | "-":
            common = b.gcd(d)
            left, right = a * (d / common), c * (b / common)
            return left + right if op == "+" else left - right, b * (d / common)
        case "neg":
            return -a, b
        case "^":
            return _power(args[0], args[1])
    return None


def rational_rates(
    rates: Sequence[Expr], variables: Sequence[str], values: Mapping[str, float]
) -> RationalRates:
    """Parameters count as the decimals they are written as, to 15 digits."""
    ring = fmpz_mpoly_ctx.get(("v", len(variables) + 1), "degrevlex")
    constant, generators = ring.constant, dict(zip(variables, ring.gens(), strict=False))
    nodes, outputs = _nodes(tuple(rates))
    done: list[Quotient] = []
    divisors = []
    for expr, slots in nodes:
        result: Quotient | None = None
        if expr.name in generators:
            result = generators[expr.name], constant(1)
        elif expr.name or expr.op == "number":
            ratio = _exact(values[expr.name]) if expr.name else expr.value.as_integer_ratio()
            result = constant(ratio[0]), constant(ratio[1])
        elif slots:
            args = [done[slot] for slot in slots]
            result = _combine(expr.op, args)
            if result and expr.op in "/^" and not result[1].is_constant():
                divisors.append(args[1][0] if expr.op == "/" else result[1])
        if result is None:
            if not expr.names.isdisjoint(generators):
                raise OutOfReachError("the equations are not ratios of polynomials")
            value = value_at(expr, values)
            top, bottom = _exact(value) if isfinite(value) else (1, 0)
            result = constant(top), constant(bottom)
        if not result[1]:
            raise ZeroDivisionError
        if slots:
            _check_size(result[0])
            _check_size(result[1])
        done.append(result)
    quotients = [done[slot] for slot in outputs]
    return RationalRates(ring, [top / top.gcd(bottom) for top, bottom in quotients], divisors)


def irreducible_factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """Each factor that is not a constant, with its power."""
    if polynomial.total_degree() <= 1:
        return [] if polynomial.is_constant() else [(polynomial.primitive()[1], 1)]
    # Most rates are their own variable times something linear, which needs no factoring.
    if not (common := polynomial.term_content()).is_constant():
        powers = zip(polynomial.context().gens(), common.degrees(), strict=True)
        return [(x, int(k)) for x, k in powers if k] + irreducible_factors(polynomial / common)
    # Over the integers, python-flint overflows while sorting factors with long coefficients.
    ring = polynomial.context()
    rationals = fmpq_mpoly_ctx.from_context(ring)
    return [
        (ring.from_dict({powers: value.p for powers, value in factor.terms()}), power)
        for factor, power in fmpq_mpoly(polynomial, rationals).factor()[1]
    ]


def to_expression(polynomial: Polynomial, variables: Sequence[str]) -> Expr:
    """The polynomial with its leading coefficient scaled to one."""
    total = ZERO
    for powers, coefficient in polynomial.terms():
        size = Fraction(int(coefficient), int(polynomial.leading_coefficient()))
        parts = [symbol(name) ** number(int(k)) for name, k in zip(variables, powers, strict=False)]
        term = reduce(Expr.__mul__, parts, number(abs(size)))
        total = total + term if size > 0 else total - term
    return total
