"""All admissible real zeros of polynomial equations, by exact elimination.

Each choice of one irreducible factor from every equation is a case. A Gröbner basis gives each
variable of a case a polynomial of its own, whose real roots are isolated with proof. Ball
arithmetic then rules out the combinations of roots that do not solve the case.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from flint import arb, fmpq, fmpz_poly

from ...equations.arithmetic import Ball, precise
from ...equations.rational import (
    TOO_LARGE,
    OutOfReachError,
    Polynomial,
    RationalRates,
    irreducible_factors,
)
from ..pacing import checkpoint
from .effort import Effort
from .groebner import (
    MOST_SOLUTIONS,
    Monomial,
    QuotientRing,
    Reducer,
    leading_monomial,
    reduced_basis,
)
from .polynomial_roots import real_roots

Point = tuple[Ball, ...]

_MOST_CASES = 1100
_MOST_POINTS = 1100
_DENSE_TERMS = 14
_MOST_COMBINATIONS = 20_000
_SLICES = (fmpq(0), *(fmpq(7, 5) * fmpq(10) ** k for k in (0, 1, -1, 2, -2, 4, -4, 7)))


@dataclass
class Zeros:
    points: list[Point] = field(default_factory=list)
    undefined: list[Point] = field(default_factory=list)  # zeros of a divisor too
    continua: list[list[Polynomial]] = field(default_factory=list)
    unsettled: bool = False  # infinitely many complex zeros, of which none was seen to be real


def _vanishes(polynomial: Polynomial, point: Point) -> bool:
    total = arb(0)
    with precise():
        for powers, term in polynomial.terms():
            for value, power in zip(point, powers, strict=False):
                if power:
                    term = term * value**power
            total += term
    return bool(total.contains(0))


def _distinct(points: Sequence[Point]) -> list[Point]:
    kept: list[Point] = []
    for count, point in enumerate(points, 1):
        if count % 32 == 0:
            checkpoint()
        if not any(all(map(arb.overlaps, point, other)) for other in kept):
            kept.append(point)
    return kept


class _Solver:
    def __init__(self, rates: RationalRates, signed: Sequence[bool]) -> None:
        self.ring, self.signed, self.size = rates.ring, signed, len(signed)
        self.all_divisors = rates.divisors
        # A divisor such as a + x has no admissible zero, and need never be tested.
        self.divisors = [each for each in rates.divisors if self.can_vanish(each)]
        self.cases, self.effort = 0, Effort()

    def vanishes(self, polynomial: Polynomial, point: Point) -> bool:
        self.effort.spend(len(polynomial) * (2 + self.size / 2))
        return _vanishes(polynomial, point)

    def factors(self, polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
        self.effort.spend(20 * len(polynomial))
        return irreducible_factors(polynomial)

    def one_signed(self, polynomial: Polynomial) -> bool:
        """Whether no two terms can cancel, so that it vanishes only where they all do."""
        coefficients = polynomial.coeffs()
        return min(coefficients) * max(coefficients) > 0 and not any(
            signed and power % 2
            for powers in (polynomial.monoms() if any(self.signed) else ())
            for power, signed in zip(powers, self.signed, strict=False)
        )

    def can_vanish(self, polynomial: Polynomial) -> bool:
        return any(polynomial.monomial(len(polynomial) - 1)) or not self.one_signed(polynomial)

    def choices(self, polynomial: Polynomial) -> list[Polynomial]:
        """The irreducible factors that can vanish at an admissible state."""
        return [factor for factor, _ in self.factors(polynomial) if self.can_vanish(factor)]

    def cases_of(self, equations: Sequence[Polynomial]) -> Iterator[tuple[Polynomial, ...]]:
        choices = [self.choices(equation) for equation in equations if equation]
        self.cases += math.prod(map(len, choices))
        if self.cases > _MOST_CASES:
            raise OutOfReachError(TOO_LARGE)
        return itertools.product(*choices)

    def solve(self, equations: Sequence[Polynomial], zeros: Zeros) -> None:
        for case in self.cases_of(equations):
            self.solve_case(case, zeros)

    def solve_case(self, case: Sequence[Polynomial], zeros: Zeros) -> None:
        # Sparse equations have far fewer solutions than their degrees allow; dense ones have all.
        dense = sum(map(len, case)) > _DENSE_TERMS * self.size
        most = MOST_SOLUTIONS // 2 if dense else 64 * MOST_SOLUTIONS
        if math.prod(int(p.total_degree()) for p in case[: self.size]) > most:
            raise OutOfReachError(TOO_LARGE)
        basis = reduced_basis(case, self.ring, self.effort)
        if any(p.is_constant() for p in basis):
            return None
        leading = [leading_monomial(p) for p in basis]
        bounded = {lead.index(sum(lead)) for lead in leading if sum(lead) in lead}
        if len(bounded) < self.size:
            return self.solve_infinite(basis, bounded, zeros)
        for point in self.points(basis, leading, case):
            undefined = any(self.vanishes(divisor, point) for divisor in self.divisors)
            (zeros.undefined if undefined else zeros.points).append(point)
            if len(zeros.points) + len(zeros.undefined) > _MOST_POINTS:
                raise OutOfReachError(TOO_LARGE)

    def eliminants(self, basis: list[Polynomial], leading: list[Monomial]) -> Iterator[Polynomial]:
        """For each variable, a polynomial in it alone that vanishes at every solution."""
        quotient_ring = None
        for i in range(self.size):
            for polynomial, lead in zip(basis, leading, strict=True):
                if lead[i] and sum(polynomial.degrees()) == lead[i]:
                    coefficients = [0] * (lead[i] + 1)
                    for powers, coefficient in polynomial.terms():
                        coefficients[powers[i]] = coefficient
                    yield fmpz_poly(coefficients)
                    break
            else:
                quotient_ring = quotient_ring or QuotientRing(basis, leading, self.effort)
                yield quotient_ring.eliminant(i)

    def rational_point(self, basis: list[Polynomial], leading: list[Monomial]) -> Iterator[Point]:
        """A reduced linear basis gives each variable outright."""
        values = [fmpq(0)] * self.size
        for polynomial, lead in zip(basis, leading, strict=True):
            slope, *constant = polynomial.coeffs()
            values[lead.index(1)] = fmpq(-sum(constant), slope)
        if all(signed or value >= 0 for value, signed in zip(values, self.signed, strict=True)):
            with precise():
                point = tuple(map(arb, values))
            yield point

    def points(
        self, basis: list[Polynomial], leading: list[Monomial], case: Sequence[Polynomial]
    ) -> Iterator[Point]:
        if all(sum(lead) == 1 for lead in leading):
            yield from self.rational_point(basis, leading)
            return
        values = []
        for eliminant, signed in zip(self.eliminants(basis, leading), self.signed, strict=True):
            values.append(real_roots(eliminant, signed, self.effort))
            if not values[-1]:
                return
        if math.prod(map(len, values)) > _MOST_COMBINATIONS:
            raise OutOfReachError(TOO_LARGE)
        for point in itertools.product(*values):
            if all(self.vanishes(polynomial, point) for polynomial in case):
                yield point

    def solve_infinite(self, basis: list[Polynomial], bounded: set[int], zeros: Zeros) -> None:
        """A case with a curve of complex zeros: split it if possible, else look for real ones."""
        if not all(map(Reducer(basis, self.effort), self.all_divisors)):
            return
        for polynomial in basis:
            if len(polynomial) > 1 and self.one_signed(polynomial):
                terms = [self.ring.term(1, powers) for powers in polynomial.monoms()]
                return self.solve([*basis, *terms], zeros)
            factors = self.factors(polynomial)
            if len(factors) > 1 or factors[0][1] > 1:
                return self.solve(basis, zeros)
        seen = Zeros()
        for i in sorted(set(range(self.size)) - bounded):
            for value in _SLICES:
                self.solve([*basis, self.ring.gen(i) * value.q - value.p], seen)
                if seen.continua or len(_distinct(seen.points)) > 2:
                    return zeros.continua.append(basis) if basis not in zeros.continua else None
        zeros.unsettled = True


def _outermost(continua: list[list[Polynomial]], effort: Effort) -> list[list[Polynomial]]:
    """Leave out a line that lies within a surface."""
    kept: list[list[Polynomial]] = []
    for basis in sorted(continua, key=len):
        reducer = Reducer(basis, effort)
        if all(any(map(reducer, other)) for other in kept):
            kept.append(basis)
    return kept


def real_zeros(rates: RationalRates, signed: Sequence[bool]) -> Zeros:
    """Raises OutOfReachError past the work limit."""
    zeros, solver = Zeros(), _Solver(rates, signed)
    for case in solver.cases_of(rates.numerators):
        checkpoint()
        solver.solve_case(case, zeros)
    zeros.points = [
        point
        for point in _distinct(zeros.points)
        if not any(all(solver.vanishes(p, point) for p in curve) for curve in zeros.continua)
    ]
    zeros.continua = _outermost(zeros.continua, solver.effort)
    zeros.undefined = _distinct(zeros.undefined)
    return zeros
