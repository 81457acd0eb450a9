"""Write polynomials as a person would: factored, collected, and solved for a slider."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from ...equations.expression import ONE, ZERO, Expr, node, number
from ...equations.rational import Polynomial
from ...equations.relations import Relation
from .ratios import Ratio, degree, uses
from .signs import Signs
from .translating import Symbolic

_ALL_WAYS = 7  # terms, up to which every way of collecting is tried
_WRITING = 5000  # what one product costs to write, in the algebra's units
_Signed = tuple[int, Expr]  # so that a sum can put a positive term first


def _product(factors: Iterable[Expr]) -> Expr:
    flat: list[Expr] = []
    for factor in factors:
        start = len(flat)
        while factor.op == "*":
            flat.insert(start, factor.args[1])
            factor = factor.args[0]
        flat.insert(start, factor)
    flat.sort(key=lambda factor: (factor.op != "number", factor.op in ("+", "-")))
    return reduce(Expr.__mul__, flat, ONE)


def _terms(sign: int, expr: Expr) -> list[_Signed]:
    if expr.op not in ("+", "-"):
        return [(sign, expr)]
    return _terms(sign, expr.args[0]) + _terms(sign * (1 if expr.op == "+" else -1), expr.args[1])


def _total(terms: list[_Signed]) -> _Signed:
    if all(sign < 0 for sign, _ in terms):
        return -1, _total([(1, expr) for _, expr in terms])[1]
    (_, total), *rest = sorted(terms, key=lambda term: -term[0])
    return 1, reduce(lambda a, term: node("+" if term[0] > 0 else "-", a, term[1]), rest, total)


@dataclass
class Writer:
    system: Symbolic
    _sums: dict[str, _Signed] = field(default_factory=dict)

    def _collected(self, polynomial: Polynomial, index: int) -> _Signed:
        terms: list[_Signed] = []
        parts = self.system.algebra.coefficients(polynomial, index)
        for power, part in reversed([*enumerate(parts)]):
            if part:
                sign, expr = self._factored(part)
                raised = self.system.meanings[index] ** number(power)
                terms += [(sign, _product([expr, raised]))] if power else _terms(sign, expr)
        return _total(terms)

    def _sum(self, polynomial: Polynomial) -> _Signed:
        """Of an irreducible polynomial."""
        if (key := polynomial.str()) not in self._sums:
            used = uses(polynomial, range(len(self.system.meanings)))
            if len(polynomial) == 1:
                return 1, self.system.meanings[used[0]]
            rows = polynomial.monoms()
            used.sort(key=lambda k: -sum(bool(row[k]) for row in rows))
            tried = used if len(rows) <= _ALL_WAYS else used[: 1 + (len(rows) <= 3 * _ALL_WAYS)]
            ways = (self._collected(polynomial, index) for index in tried)
            self._sums[key] = min(ways, key=lambda way: way[1].size)
        return self._sums[key]

    def _way(self, factor: Polynomial, signs: Signs | None) -> int:
        """The sign that makes it positive: δ − γ reads better than −(γ − δ)."""
        if len(factor) == 1:
            return 1
        if uses(factor, self.system.variables):
            return (signs and signs.of_factor(factor)) or 1
        return self.usual_sign(factor)

    def usual_sign(self, factor: Polynomial) -> int:
        """At the model's own values."""
        powers = np.array(factor.monoms(), dtype=float)
        value = np.prod(np.power(self.system.sizes, powers), axis=1) @ [
            *map(float, factor.coeffs())
        ]
        return -1 if value < 0 else 1

    def _factored(self, polynomial: Polynomial, signs: Signs | None = None) -> _Signed:
        self.system.algebra.spend(_WRITING)
        whole, factors = self.system.algebra.factors(polynomial)
        sign, parts = (1 if whole > 0 else -1), [number(abs(whole))]
        for factor, power in sorted(factors, key=lambda pair: len(pair[0])):
            way = self._way(factor, signs)
            own, expr = self._sum(way * factor)
            sign, parts = sign * (way * own) ** power, [*parts, expr ** number(power)]
        return sign, _product(parts)

    def ratio(self, ratio: Ratio, signs: Signs | None = None) -> Expr:
        if not ratio:
            return ZERO
        (above, top), (below, bottom) = (
            self._factored(x, signs) for x in (ratio.top, ratio.bottom)
        )
        sign, top = _total(_terms(above * below, top))
        quotient = top if bottom is ONE else node("/", top, bottom)
        return quotient if sign > 0 else node("neg", quotient)

    def polynomial(self, polynomial: Polynomial, signs: Signs | None = None) -> Expr:
        return self.ratio(self.system.algebra.ratio(polynomial), signs)

    def in_powers(self, polynomial: Polynomial, index: int) -> Expr:
        """From the highest power of a variable down."""
        total = ZERO
        parts = self.system.algebra.coefficients(polynomial, index)
        for power, part in reversed([*enumerate(parts)]):
            if part:
                sign, expr = self._factored(part)
                term = expr * self.system.meanings[index] ** number(power)
                total = total + term if sign > 0 else total - term
        return total

    def solutions(self, polynomial: Polynomial, signs: Signs) -> list[tuple[Expr, Ratio, Expr]]:
        """For each slider that it is linear in: that, its slope, and its value at the zero."""
        system, algebra, found = self.system, self.system.algebra, []
        compound = (x for x in system.meanings if x.args)
        inner = {name for expr in compound for name in expr.names}
        for index in system.constants if len(polynomial) <= 60 else ():
            slider = system.meanings[index]
            is_share = slider.op == "-"
            if degree(polynomial, index) == 1 and (
                is_share or (slider.name and slider.name not in inner)
            ):
                rest, slope = map(algebra.ratio, algebra.coefficients(polynomial, index))
                value = self.ratio(-rest / slope, signs)
                found.append(
                    (slider.args[1], -slope, ONE - value) if is_share else (slider, slope, value)
                )
        return sorted(found, key=lambda each: each[2].size)

    def positive(self, sign: int, factors: list[Polynomial], signs: Signs) -> Relation:
        """That the product, with this sign, is above zero."""
        if len(factors) == 1 and not uses(factors[0], self.system.variables):
            ways = [
                Relation(slider, ">" if way > 0 else "<", value)
                for slider, slope, value in self.solutions(factors[0], signs)
                if (way := sign * signs.of(slope))
            ]
            if ways:
                return min(ways, key=lambda way: (way.right.size, way.op != ">"))
        own, expr = self._factored(reduce(self.system.algebra.times, factors))
        terms = _terms(sign * own, expr)
        above, below = ([(1, x) for each, x in terms if each == side] for side in (1, -1))
        if not above:
            return Relation(_total(below)[1], "<", ZERO)
        return Relation(_total(above)[1], ">", _total(below)[1] if below else ZERO)
