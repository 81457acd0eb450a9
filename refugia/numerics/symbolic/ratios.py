"""Exact ratios of polynomials, in steps of bounded size: a call into FLINT can't be interrupted."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

from flint import fmpz_mpoly_ctx

from ...equations.rational import (
    TOO_LARGE,
    OutOfReachError,
    Polynomial,
    height,
    irreducible_factors,
)
from ..pacing import checkpoint

_LARGEST_PRODUCT = 400_000  # pairs of terms
_MOST_FACTORED = 1200  # terms
_HIGHEST_DEGREE = 80
_MOST_BITS = 1500
RATION = 60_000_000  # pairs of terms in all, where any step counts for at least `_STEP`
_STEP = 300

Factors = list[tuple[Polynomial, int]]


class Algebra:
    """Polynomials in some symbols, and the ration of work for them."""

    def __init__(self, count: int, ration: int = RATION) -> None:
        self.ring = fmpz_mpoly_ctx.get(("s", count), "degrevlex")
        self.symbols: Sequence[Polynomial] = self.ring.gens()
        self.zero, self.one = self.constant(0), self.constant(1)
        self._spent, self._ration = 0, ration
        self._factored: dict[str, tuple[int, Factors]] = {}

    def constant(self, top: int, bottom: int = 1) -> Ratio:
        return Ratio(self, self.ring.constant(top), self.ring.constant(bottom))

    def spend(self, units: int) -> None:
        before, self._spent = self._spent, self._spent + units + _STEP
        if self._spent > self._ration:
            raise OutOfReachError(TOO_LARGE)
        if before // 200_000 != self._spent // 200_000:
            checkpoint()

    def times(self, a: Polynomial, b: Polynomial) -> Polynomial:
        if (pairs := len(a) * len(b)) > _LARGEST_PRODUCT:
            raise OutOfReachError(TOO_LARGE)
        self.spend(pairs)
        return a * b

    def _require_moderate(self, polynomial: Polynomial, terms: int) -> None:
        too_long = len(polynomial) > terms or height(polynomial) > _MOST_BITS
        if too_long or polynomial.total_degree() > _HIGHEST_DEGREE:
            raise OutOfReachError(TOO_LARGE)

    def common(self, a: Polynomial, b: Polynomial) -> Polynomial:
        if min(len(a), len(b)) > 1:
            for each in (a, b):
                self._require_moderate(each, 4 * _MOST_FACTORED)
            self.spend(100 * (len(a) + len(b)))
        return a.gcd(b)

    def ratio(self, top: Polynomial, bottom: Polynomial | None = None) -> Ratio:
        if bottom is None:
            return Ratio(self, top, self.one.top)
        if not bottom:
            raise ZeroDivisionError
        shared = self.common(top, bottom)
        return Ratio(self, top / shared, bottom / shared)

    def factors(self, polynomial: Polynomial) -> tuple[int, Factors]:
        """A whole number, and irreducible factors whose leading terms are positive."""
        self._require_moderate(polynomial, _MOST_FACTORED)
        self.spend(10 * len(polynomial))
        if (key := polynomial.str()) not in self._factored:
            self.spend(1000 * len(polynomial))
            found = irreducible_factors(polynomial) if polynomial else []
            found = [(-p if p.leading_coefficient() < 0 else p, int(k)) for p, k in found]
            whole = int(polynomial.leading_coefficient()) if polynomial else 0
            for factor, power in found:
                whole //= int(factor.leading_coefficient()) ** power
            self._factored[key] = whole, found
        return self._factored[key]

    def coefficients(self, polynomial: Polynomial, index: int) -> list[Polynomial]:
        """As a polynomial in one symbol, from its constant term up."""
        self.spend(30 * len(polynomial))
        parts: list[dict[Any, Any]] = [{} for _ in range(degree(polynomial, index) + 1)]
        for powers, value in polynomial.terms():
            parts[powers[index]][(*powers[:index], 0, *powers[index + 1 :])] = value
        return [self.ring.from_dict(part) for part in parts]

    def power(self, base: Polynomial, times: int) -> Polynomial:
        return reduce(self.times, [base] * times, self.one.top)

    def remainder(self, a: Polynomial, b: Polynomial, index: int) -> Polynomial:
        """Of a on division by b, once a is multiplied by enough of b's leading coefficient."""
        lead, lowest = self.coefficients(b, index)[-1], degree(b, index)
        for power in range(degree(a, index), lowest - 1, -1):
            top = self.coefficients(a, index)[-1] if degree(a, index) == power else self.zero.top
            shifted = top * self.symbols[index] ** (power - lowest)
            a = self.times(a, lead) - self.times(shifted, b)
        return a

    def resultant(self, a: Polynomial, b: Polynomial, index: int) -> Polynomial:
        """Zero where the two share a root, up to its sign. Collins's subresultant sequence."""
        a, b = sorted((a, b), key=lambda each: -degree(each, index))
        g = h = self.one.top
        while degree(b, index) > 0:
            drop = degree(a, index) - degree(b, index)
            a, b = b, self.remainder(a, b, index) / self.times(g, self.power(h, drop))
            g = self.coefficients(a, index)[-1]
            h = self.power(g, drop) / self.power(h, drop - 1) if drop else h
        last = degree(a, index)
        return self.power(b, last) / self.power(h, last - 1) if last else self.one.top


def degree(polynomial: Polynomial, index: int) -> int:
    return max(int(polynomial.degrees()[index]), 0)


def uses(polynomial: Polynomial, indices: Iterable[int]) -> list[int]:
    degrees = polynomial.degrees()
    return [index for index in indices if degrees[index] > 0]


@dataclass(frozen=True, eq=False)
class Ratio:
    """In lowest terms."""

    algebra: Algebra
    top: Polynomial
    bottom: Polynomial

    def __bool__(self) -> bool:
        return bool(self.top)

    def __len__(self) -> int:
        return len(self.top) + len(self.bottom)

    def __neg__(self) -> Ratio:
        return Ratio(self.algebra, -self.top, self.bottom)

    def __add__(self, other: Ratio) -> Ratio:
        times, shared = self.algebra.times, self.algebra.common(self.bottom, other.bottom)
        ours, theirs = self.bottom / shared, other.bottom / shared
        top = times(self.top, theirs) + times(other.top, ours)
        return self.algebra.ratio(top, times(self.bottom, theirs))

    def __sub__(self, other: Ratio) -> Ratio:
        return self + -other

    def __mul__(self, other: Ratio) -> Ratio:
        times, ratio = self.algebra.times, self.algebra.ratio
        a, b = ratio(self.top, other.bottom), ratio(other.top, self.bottom)
        return Ratio(self.algebra, times(a.top, b.top), times(a.bottom, b.bottom))

    def __truediv__(self, other: Ratio) -> Ratio:
        if not other:
            raise ZeroDivisionError
        return self * Ratio(self.algebra, other.bottom, other.top)

    def __pow__(self, times: int) -> Ratio:
        top, bottom = (self.algebra.power(part, abs(times)) for part in (self.top, self.bottom))
        result = Ratio(self.algebra, top, bottom)
        return result if times >= 0 else self.algebra.one / result

    def uses(self, indices: Sequence[int]) -> list[int]:
        return sorted({*uses(self.top, indices), *uses(self.bottom, indices)})

    def slope(self, index: int) -> Ratio:
        times, top, bottom = self.algebra.times, self.top, self.bottom
        change = times(top.derivative(index), bottom) - times(top, bottom.derivative(index))
        return self.algebra.ratio(change, times(bottom, bottom))

    def at(self, index: int, value: Ratio) -> Ratio:
        """With one symbol replaced."""
        if not self.uses([index]):
            return self
        algebra = self.algebra
        highest = max(degree(self.top, index), degree(self.bottom, index))

        def cleared(polynomial: Polynomial) -> Polynomial:
            total, below = algebra.zero.top, algebra.one.top
            parts = algebra.coefficients(polynomial, index)
            for part in reversed(parts + [total] * (highest + 1 - len(parts))):
                total = algebra.times(total, value.top) + algebra.times(part, below)
                below = algebra.times(below, value.bottom)
            return total

        return algebra.ratio(cleared(self.top), cleared(self.bottom))


def determinant(rows: Sequence[Sequence[Ratio]]) -> Ratio:
    """By cofactors, for a small matrix."""
    if len(rows) == 1:
        return rows[0][0]
    total = rows[0][0].algebra.zero
    for column, entry in enumerate(rows[0]):
        if entry:
            minor = entry * determinant([[*row[:column], *row[column + 1 :]] for row in rows[1:]])
            total = total - minor if column % 2 else total + minor
    return total
