"""Write rates as exact quotients of polynomials, where they are such."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce
from math import comb
from sys import float_info
from typing import Any

from flint import arb, fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz, fmpz_mpoly_ctx

from .arithmetic import evaluate
from .caching import remembered
from .expression import ZERO, Expr, decimal, number, symbol, walk

Polynomial = Any  # flint.fmpz_mpoly
Quotient = tuple[Polynomial, Polynomial]

HIGHEST_DEGREE = 24
MOST_TERMS = 400
MOST_BITS = 6000  # in a coefficient
MOST_BITS_IN_ALL = 200_000  # in a polynomial
_LARGEST_PRODUCT = 20_000_000  # bits in all the terms, before like ones are collected
_MOST_WORK = 300_000_000  # the same, over all the operations
_SHORT = MOST_BITS_IN_ALL // MOST_TERMS  # bits: up to here, coefficients need not be measured


class OutOfReachError(Exception):
    """Exact algebra can't settle this. The message says why."""


NOT_RATIONAL = "the equations are not ratios of polynomials"
TOO_LARGE = "the equations are too large for exact algebra"
OUT_OF_RANGE = "a value lies beyond the range of the computer's numbers"


@dataclass(frozen=True)
class RationalRates:
    ring: Any  # the variables, then one spare for the solver's use
    numerators: list[Polynomial]
    divisors: list[Polynomial]  # the model is undefined where one of these is zero


@remembered(256)
def _nodes(rates: tuple[Expr, ...]) -> tuple[list[tuple[Expr, list[int]]], list[int]]:
    slots = {expr: slot for slot, expr in enumerate(walk(rates))}
    return [(expr, [slots[arg] for arg in expr.args]) for expr in slots], [slots[r] for r in rates]


@lru_cache(maxsize=4096)
def _exact(value: float) -> tuple[int, int]:
    return decimal(value).as_integer_ratio()


def height(polynomial: Polynomial) -> int:
    """The bits in the longest coefficient."""
    return int(max(map(fmpz.bit_length, polynomial.coeffs()), default=0))


def _check_size(polynomial: Polynomial, bits: int) -> None:
    terms = len(polynomial)
    if terms > MOST_TERMS or polynomial.total_degree() > HIGHEST_DEGREE:
        raise OutOfReachError(TOO_LARGE)
    if bits > MOST_BITS or terms * bits > MOST_BITS_IN_ALL:
        raise OutOfReachError(TOO_LARGE)


def _rounded(expr: Expr, values: Mapping[str, float]) -> tuple[int, int]:
    """A constant that is not rational, to 15 digits. An undefined one is 1/0."""
    (value,) = evaluate([expr], {name: arb(values[name]) for name in expr.names})
    if not value.is_finite():
        return 1, 0
    if (abs(value) < float_info.min and value != 0) or abs(value) > float_info.max:
        raise OutOfReachError(OUT_OF_RANGE)
    return _exact(float(value))


def _power(base: Quotient, exponent: Quotient) -> Quotient | None:
    if not (exponent[0].is_constant() and exponent[1].is_constant()):
        return None
    value = fmpq(exponent[0](*[0] * exponent[0].context().nvars()), exponent[1].coefficient(0))
    if value.q != 1:
        return None
    times = abs(int(value.p))
    if times > 200:
        raise OutOfReachError(TOO_LARGE)
    for part in base:
        terms, bits = comb(max(len(part) - 1, 0) + times, times), times * height(part)
        if times * part.total_degree() > HIGHEST_DEGREE or terms > 50 * MOST_TERMS:
            raise OutOfReachError(TOO_LARGE)
        if bits > MOST_BITS + times or terms * bits > _LARGEST_PRODUCT:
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
    lengths: list[int] = []  # about the most bits that each node's coefficients can have
    divisors, work = [], 0
    for expr, slots in nodes:
        result: Quotient | None = None
        bits = 1
        if expr.name in generators:
            result = generators[expr.name], constant(1)
        elif expr.name or expr.op == "number":
            ratio = _exact(values[expr.name]) if expr.name else expr.value.as_integer_ratio()
            result = constant(ratio[0]), constant(ratio[1])
            bits = max(abs(ratio[0]), ratio[1]).bit_length()
        elif slots:
            args = [done[slot] for slot in slots]
            (a, b), (c, d) = args[0], args[-1]
            bits = lengths[slots[0]] + lengths[slots[-1]] + 4
            terms = (len(a) + len(b)) * (len(c) + len(d)) if len(slots) > 1 else len(a)
            work += (product := terms * (bits + 64))
            if product > _LARGEST_PRODUCT or work > _MOST_WORK:
                raise OutOfReachError(TOO_LARGE)
            result = _combine(expr.op, args)
            if result and expr.op in "/^" and not result[1].is_constant():
                divisors.append(args[1][0] if expr.op == "/" else result[1])
        if result is None:
            if not expr.names.isdisjoint(generators):
                raise OutOfReachError(NOT_RATIONAL)
            top, bottom = _rounded(expr, values)
            result, bits = (constant(top), constant(bottom)), max(abs(top), bottom).bit_length()
        if not result[1]:
            raise ZeroDivisionError
        if bits > _SHORT or expr.op == "^":
            bits = max(map(height, result))
        if slots:
            _check_size(result[0], bits)
            _check_size(result[1], bits)
        done.append(result)
        lengths.append(bits)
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
    if len(polynomial) * height(polynomial) > MOST_BITS_IN_ALL:
        raise OutOfReachError(TOO_LARGE)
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
        if not float_info.min < abs(size) < float_info.max:
            raise OutOfReachError(OUT_OF_RANGE)
        parts = [symbol(name) ** number(int(k)) for name, k in zip(variables, powers, strict=False)]
        term = reduce(Expr.__mul__, parts, number(abs(size)))
        total = total + term if size > 0 else total - term
    return total
