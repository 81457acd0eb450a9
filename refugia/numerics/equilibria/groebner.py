"""Gröbner bases in steps of bounded size, as FLINT's own routines can't be interrupted."""

import math
from collections.abc import Sequence
from operator import ge, sub
from typing import Any

from flint import fmpq, fmpq_mat, fmpz, fmpz_mpoly_vec

from ...equations.rational import TOO_LARGE, OutOfReachError, Polynomial, height
from .effort import Effort

Monomial = tuple[int, ...]

MOST_SOLUTIONS = 64
_LONGEST_CALL = 100_000  # in units of effort
_MOST_POLYNOMIALS = 80
_MOST_TERMS = 1000
_MOST_BITS = 60_000  # in a coefficient
_MOST_BITS_IN_ALL = 3_000_000  # in a polynomial
_SMALL_LIMITS = (20, 100, 8000)  # polynomials, terms in one, bits in a coefficient


def leading_monomial(polynomial: Polynomial) -> Monomial:
    return tuple(map(int, polynomial.monomial(0)))


def divides(factor: Monomial, multiple: Monomial) -> bool:
    return all(map(ge, multiple, factor))


class Reducer:
    """Remainders on division by some polynomials, which are right up to a constant factor."""

    def __init__(self, polynomials: Sequence[Polynomial], effort: Effort) -> None:
        self.effort = effort
        self.divisors = [(leading_monomial(p), p, height(p)) for p in polynomials]

    def add(self, polynomial: Polynomial) -> None:
        self.divisors.append((leading_monomial(polynomial), polynomial, height(polynomial)))

    def __call__(self, rest: Polynomial) -> Polynomial:
        ring, settled = rest.context(), 0
        while settled < len(rest):
            self.effort.spend(5 + len(self.divisors))
            monomial = tuple(map(int, rest.monomial(settled)))
            fitting = [each for each in self.divisors if divides(each[0], monomial)]
            if not fitting:
                settled += 1
                continue
            lead, divisor, divisor_bits = min(fitting, key=lambda each: each[2])
            terms, bits = len(rest) + len(divisor), height(rest) + divisor_bits
            if terms > _MOST_TERMS or bits > _MOST_BITS or terms * bits > _MOST_BITS_IN_ALL:
                raise OutOfReachError(TOO_LARGE)
            self.effort.multiply(terms + 20, bits)
            ours, theirs = rest.coefficient(settled), divisor.leading_coefficient()
            common = ours.gcd(theirs)
            multiplier = ring.term(ours // common, tuple(map(sub, monomial, lead)))
            rest = (rest * (theirs // common) - multiplier * divisor).primitive()[1]
        return -rest if rest and rest.leading_coefficient() < 0 else rest


def _buchberger(equations: Sequence[Polynomial], effort: Effort) -> list[Polynomial]:
    reducer = Reducer([], effort)
    found = reducer.divisors
    pairs: dict[tuple[int, int], Monomial] = {}

    def include(polynomial: Polynomial) -> None:
        if remainder := reducer(polynomial):
            if len(found) == _MOST_POLYNOMIALS:
                raise OutOfReachError(TOO_LARGE)
            lead = leading_monomial(remainder)
            for i, (other, _, _) in enumerate(found):
                if any(map(min, lead, other)):  # otherwise the pair leaves no remainder
                    pairs[i, len(found)] = tuple(map(max, lead, other))
            reducer.add(remainder.primitive()[1])

    def implied(i: int, j: int, multiple: Monomial) -> bool:
        """Buchberger's chain criterion."""
        return any(
            divides(lead, multiple) and all((min(k, n), max(k, n)) not in pairs for n in (i, j))
            for k, (lead, _, _) in enumerate(found)
            if k not in (i, j)
        )

    for equation in sorted(equations, key=lambda p: p.total_degree()):
        include(equation)
    while pairs:
        effort.spend(len(pairs) + len(found))
        i, j = min(pairs, key=lambda pair: (sum(pairs[pair]), [-k for k in pairs[pair][::-1]]))
        if not implied(i, j, pairs.pop((i, j))):
            (_, first, first_bits), (_, second, second_bits) = found[i], found[j]
            effort.multiply(len(first) + len(second), first_bits + second_bits)
            include(first.spoly(second))
    kept = [p for lead, p, _ in found if sum(divides(each[0], lead) for each in found) == 1]
    for i in range(len(kept)):
        effort.spend(sum(map(len, kept)))
        kept[i] = Reducer(kept[:i] + kept[i + 1 :], effort)(kept[i])
    return kept


def _is_small(equations: Sequence[Polynomial], size: int) -> bool:
    """Few solutions, few possible terms and short coefficients: FLINT ends in milliseconds."""
    degrees = [int(p.total_degree()) for p in equations]
    solutions = math.prod(degrees)
    if solutions > 12 or math.comb(max(degrees, default=0) + size, size) > 100:
        return False
    return solutions * max(map(height, equations), default=0) <= 6000


def reduced_basis(equations: Sequence[Polynomial], ring: Any, effort: Effort) -> list[Polynomial]:
    if _is_small(equations, ring.nvars() - 1):
        effort.spend(50)
        basis, finished = fmpz_mpoly_vec(list(equations), ring).buchberger_naive(_SMALL_LIMITS)
        if finished:
            return list(basis.autoreduction(groebner=True))
    return _buchberger(equations, effort)


def _standard_monomials(leading: Sequence[Monomial], size: int) -> list[Monomial]:
    """The monomials that the basis can't reduce. There are as many as complex solutions."""
    found = [(0,) * len(leading[0])]
    for monomial in found:
        for i in range(size):
            raised = (*monomial[:i], monomial[i] + 1, *monomial[i + 1 :])
            if raised not in found and not any(all(map(ge, raised, lead)) for lead in leading):
                found.append(raised)
        if len(found) > MOST_SOLUTIONS:
            raise OutOfReachError(TOO_LARGE)
    return found


def _charpoly_cost(size: int, bits: int) -> float:
    """FLINT clears denominators, works modulo enough primes, then cancels long fractions."""
    return float(size**3 * (size + 150) * bits / 60_000 + 3 * size * (size * bits / 1500) ** 1.5)


class QuotientRing:
    """Polynomials modulo a reduced basis with finitely many solutions."""

    def __init__(self, basis: list[Polynomial], leading: list[Monomial], effort: Effort) -> None:
        self.ring, self.effort = basis[0].context(), effort
        self.size = self.ring.nvars() - 1
        self.monomials = _standard_monomials(leading, self.size)
        count = len(self.monomials)
        small = count <= 12 and count * max(map(height, basis)) <= 6000
        self.divisors = fmpz_mpoly_vec(basis, self.ring)
        self.reducer = None if small else Reducer(basis, effort)

    def remainder(self, polynomial: Polynomial) -> Polynomial:
        if self.reducer:
            return self.reducer(polynomial)
        return polynomial.reduction_primitive_part(self.divisors)

    def eliminant(self, i: int) -> Polynomial:
        """The eigenvalues of multiplication by a variable are its values at the solutions."""
        spare, variable = self.ring.gen(self.size), self.ring.gen(i)
        marker, count = spare.monomial(0), len(self.monomials)
        rows, denominator, longest = [], fmpz(1), 0
        for monomial in self.monomials:
            # The remainder is only right up to a factor, which the spare variable records.
            remainder = self.remainder(self.ring.term(1, monomial) * variable + spare)
            scale = remainder[marker]
            if remainder.coeffs() != [1, 1]:
                denominator = denominator.lcm(scale)
                longest = max(longest, height(remainder) - scale.bit_length())
                if _charpoly_cost(count, denominator.bit_length() + longest) > _LONGEST_CALL:
                    raise OutOfReachError(TOO_LARGE)
                self.effort.multiply(4 * len(remainder), scale.bit_length())
            rows.append([fmpq(remainder[other], scale) for other in self.monomials])
        self.effort.spend(2 * count**2 + _charpoly_cost(count, denominator.bit_length() + longest))
        return fmpq_mat(rows).charpoly().numer()
