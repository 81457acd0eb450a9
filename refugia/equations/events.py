"""The births, deaths and moves of single individuals that a system's rates stand for.

Each rate is multiplied out. A term that one variable loses and another gains is a move.
"""

import itertools
from collections import Counter
from collections.abc import Hashable
from fractions import Fraction
from typing import NamedTuple

from ..errors import RefugiaError
from .caching import remembered
from .expression import ONE, Expr, number
from .system import System

MOST_EVENTS = 200
_HIGHEST_POWER = 6


class Event(NamedTuple):
    """It happens at `rate`, in the model's units. Where that is negative, it runs backwards."""

    rate: Expr
    loser: str  # the variable that loses one individual, if any
    gainer: str


class _Term(NamedTuple):
    weight: Fraction
    above: tuple[Expr, ...] = ()
    below: tuple[Expr, ...] = ()

    def __neg__(self) -> "_Term":
        return self._replace(weight=-self.weight)

    @property
    def size(self) -> Expr:
        def product(first: int, factors: tuple[Expr, ...]) -> Expr:
            total = number(first)
            for factor, power in Counter(factors).items():
                total *= factor ** number(power)
            return total

        weight = abs(self.weight)
        if weight.denominator > 12:
            return number(weight) * product(1, self.above) / product(1, self.below)
        return product(weight.numerator, self.above) / product(weight.denominator, self.below)


def _times(left: list[_Term], right: list[_Term]) -> list[_Term]:
    if len(left) * len(right) > MOST_EVENTS:
        raise OverflowError
    return [
        _Term(a.weight * b.weight, a.above + b.above, a.below + b.below)
        for a, b in itertools.product(left, right)
    ]


def _multiplied_out(expr: Expr) -> list[_Term]:
    if expr.op == "number":
        return [_Term(expr.value)] if expr.value else []
    if expr.op == "neg":
        return [-term for term in _multiplied_out(expr.args[0])]
    if expr.op == "^" and expr.args[1].value in range(1, _HIGHEST_POWER + 1):
        base, terms = _multiplied_out(expr.args[0]), _multiplied_out(ONE)
        for _ in range(int(expr.args[1].value)):
            terms = _times(terms, base)
        return terms
    if expr.op not in ("+", "-", "*", "/"):
        return [_Term(Fraction(1), (expr,))]
    left, right = map(_multiplied_out, expr.args)
    if expr.op == "/" and len(right) == 1:
        return _times(left, [_Term(1 / right[0].weight, right[0].below, right[0].above)])
    if expr.op == "/":
        return _times(left, [_Term(Fraction(1), (), expr.args[1:])])
    if expr.op == "*":
        return _times(left, right)
    return left + (right if expr.op == "+" else [-term for term in right])


def _likeness(expr: Expr) -> Hashable:
    """The same for expressions that differ only in the order of their sums and products."""
    if expr.op in ("+", "-", "*", "/", "neg"):
        return frozenset(Counter(map(_key, _multiplied_out(expr))).items())
    return (expr.op, *map(_likeness, expr.args)) if expr.args else expr


def _key(term: _Term) -> Hashable:
    powers = Counter(map(_likeness, term.above))
    powers.subtract(map(_likeness, term.below))
    return term.weight, frozenset((factor, power) for factor, power in powers.items() if power)


def _events(system: System) -> list[Event]:
    rows = zip(system.variables, map(_multiplied_out, system.rates), strict=True)
    terms = [(name, term) for name, each in rows for term in each]
    if len(terms) > MOST_EVENTS:
        raise OverflowError
    gains = {k: _key(term) for k, (_, term) in enumerate(terms) if term.weight > 0}
    partners = {}
    for k, (name, term) in enumerate(terms):
        lost = _key(-term)
        takers = (j for j, key in gains.items() if key == lost and terms[j][0] != name)
        if (taker := next(takers, None)) is not None:
            partners[k] = terms[taker][0]
            del gains[taker]
    return [
        Event(term.size, "", name) if k in gains else Event(term.size, name, partners.get(k, ""))
        for k, (name, term) in enumerate(terms)
        if k in gains or term.weight < 0
    ]


@remembered(64)
def events_of(system: System) -> list[Event]:
    try:
        return _events(system)
    except OverflowError:
        raise RefugiaError(
            f"Multiplied out, these rates have over {MOST_EVENTS} terms, each of which would be "
            "an event. Simplify them."
        ) from None
