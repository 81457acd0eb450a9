"""Signs that follow from which symbols are positive, and from conditions already stated."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ...equations.rational import OutOfReachError, Polynomial
from .ratios import Ratio, degree
from .translating import Symbolic

_LONGEST_TRIED = 40  # terms, for a sign that would follow from a fact


@dataclass(frozen=True)
class Signs:
    system: Symbolic
    facts: Sequence[Polynomial] = ()  # each is positive

    def given(self, fact: Polynomial) -> "Signs":
        return replace(self, facts=(*self.facts, fact))

    def plain(self, polynomial: Polynomial) -> int:
        """1 or -1 if no two terms can cancel, and otherwise 0."""
        values = polynomial.coeffs()
        if not values or min(values) * max(values) < 0:
            return 0
        either = [k for k, positive in enumerate(self.system.positive) if not positive]
        rows = [[row[k] for k in either] for row in polynomial.monoms()] if either else [[]]
        if any(power % 2 for row in rows for power in row) or all(map(any, rows)):
            return 0
        return 1 if values[0] > 0 else -1

    def _implied(self, polynomial: Polynomial, fact: Polynomial) -> int:
        """Make the fact a positive symbol, in place of one that it is linear in."""
        system, algebra = self.system, self.system.algebra
        for index, positive in enumerate(system.positive):
            if positive and degree(fact, index) == 1 and degree(polynomial, index):
                rest, slope = algebra.coefficients(fact, index)
                if self.plain(slope):
                    value = algebra.ratio(algebra.symbols[index] - rest, slope)
                    moved = algebra.ratio(polynomial).at(index, value)
                    if sign := self.plain(moved.top) * self.plain(moved.bottom):
                        return sign
        return 0

    def of_factor(self, factor: Polynomial) -> int:
        if sign := self.plain(factor):
            return sign
        for fact in self.facts:
            if factor in (fact, -fact):
                return 1 if factor == fact else -1
        for fact in self.facts:
            if max(len(fact), len(factor)) <= _LONGEST_TRIED:
                with suppress(OutOfReachError):
                    if sign := self._implied(factor, fact):
                        return sign
        return 0

    def split(self, ratio: Ratio) -> tuple[int, list[Polynomial]]:
        """The ratio has the sign of this number times these factors, whose signs are open."""
        sign, unknown = 1, []
        for part in (ratio.top, ratio.bottom):
            if known := self.plain(part):
                sign *= known
                continue
            whole, factors = self.system.algebra.factors(part)
            sign *= (whole > 0) - (whole < 0)
            for factor in (factor for factor, power in factors if power % 2):
                known = self.of_factor(factor)
                sign *= known or 1
                unknown += [factor] * (not known)
        return sign, unknown

    def of(self, ratio: Ratio) -> int:
        """0 if the sign is open."""
        sign, unknown = self.split(ratio)
        return 0 if unknown else sign
