"""Solve for the equilibria by substitution, as by hand, for each choice of absent species.

The answers hold for parameters in general position. A step that divides is also tried with its
divisor at zero, so nothing is lost. What a remainder adds is struck out by an exact check.
"""

import itertools
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq_poly

from ...equations.rational import TOO_LARGE, OutOfReachError, Polynomial
from .ratios import Ratio, degree, uses
from .signs import Signs
from .translating import Symbolic

Steps = tuple[tuple[int, Ratio], ...]  # each gives a variable by those of the later steps
_DEEPEST = 30


@dataclass(frozen=True, eq=False)
class Family:
    """One equilibrium, or one for each root of an irreducible polynomial in one variable."""

    absent: tuple[int, ...]
    steps: Steps
    root: int | None = None
    polynomial: Polynomial = None

    def put_in(self, ratio: Ratio) -> Ratio:
        """In the parameters and the root alone."""
        for index, value in self.steps:
            ratio = ratio.at(index, value)
        return ratio


class LineError(Exception):
    """There are fewer equations than unknowns."""


def without(ratio: Ratio, absent: Sequence[int]) -> Ratio:
    for index in absent:
        ratio = ratio.at(index, ratio.algebra.zero)
    return ratio


class _Solver:
    def __init__(self, system: Symbolic, absent: tuple[int, ...]) -> None:
        self.system, self.absent, self.signs = system, absent, Signs(system)
        self.algebra = system.algebra

    def choices(self, equation: Polynomial) -> list[Polynomial]:
        """The factors that can vanish."""
        if self.signs.plain(equation):
            return []
        factors = [x for x, _ in self.algebra.factors(equation)[1] if not self.signs.plain(x)]
        constant = [x for x in factors if not uses(x, self.system.variables)]
        self.system.assumed_nonzero.update((x.str(), x) for x in constant)
        return [x for x in factors if x not in constant]

    def solve(self, equations: list[Polynomial], steps: Steps, depth: int) -> Iterator[Family]:
        if depth > _DEEPEST:
            raise OutOfReachError(TOO_LARGE)
        options = [self.choices(each) for each in sorted(filter(None, equations), key=len)]
        for case in itertools.product(*options):
            distinct = [x for k, x in enumerate(case) if x not in case[:k]]
            yield from self.solve_case(distinct, steps, depth + 1)

    def solve_case(self, case: list[Polynomial], steps: Steps, depth: int) -> Iterator[Family]:
        done = {*self.absent, *(index for index, _ in steps)}
        left = [index for index in self.system.variables if index not in done]
        if not left:
            yield Family(self.absent, steps)
        elif not case:
            raise LineError
        elif linear := [(x, k) for x in case for k in left if degree(x, k) == 1]:
            yield from self.substitute(case, linear, left, steps, depth)
        elif len(left) == 1:
            yield from [Family(self.absent, steps, left[0], case[0])] * (len(case) == 1)
        else:
            yield from self.lower_degree(case, left, steps, depth)

    def substitute(
        self,
        case: list[Polynomial],
        linear: list[tuple[Polynomial, int]],
        left: list[int],
        steps: Steps,
        depth: int,
    ) -> Iterator[Family]:
        def cost(pair: tuple[Polynomial, int]) -> tuple[int, ...]:
            equation, index = pair
            slope = self.algebra.coefficients(equation, index)[1]
            others = len(uses(equation, left))
            return others, bool(self.choices(slope)), len(uses(slope, left)), -index, len(equation)

        equation, index = min(linear, key=cost)
        rest, slope = self.algebra.coefficients(equation, index)
        others, value = [x for x in case if x != equation], self.algebra.ratio(-rest, slope)
        if not self.system.positive[index] or (value and self.signs.of(value) >= 0):
            replaced = [self.algebra.ratio(x).at(index, value).top for x in others]
            yield from self.solve(replaced, (*steps, (index, value)), depth)
        yield from self.solve([slope, rest, *others], steps, depth)

    def lower_degree(
        self, case: list[Polynomial], left: list[int], steps: Steps, depth: int
    ) -> Iterator[Family]:
        pairs = [
            (degree(low, k), degree(high, k), len(low), k, i, j)
            for k in left
            for (i, low), (j, high) in itertools.permutations(enumerate(case), 2)
            if 0 < degree(low, k) <= degree(high, k)
        ]
        if not pairs:
            raise LineError if len(case) < len(left) else OutOfReachError(TOO_LARGE)
        *_, index, i, j = min(pairs)
        lowered = self.algebra.remainder(case[j], case[i], index)
        yield from self.solve([*case[:j], lowered, *case[j + 1 :]], steps, depth)


def _fingerprint(system: Symbolic, family: Family) -> tuple[float, ...] | None:
    """The sums of the coordinates at arbitrary values, or None if the family is no solution."""
    chance = random.Random(0)
    modulus = fmpq_poly([0, 1])
    point = [fmpq_poly([0])] * len(system.rates)
    point += [fmpq_poly([chance.randrange(500, 2000)]) / 997 for _ in system.constants]

    def value(polynomial: Polynomial) -> fmpq_poly:
        system.algebra.spend(100 * len(polynomial))
        total = fmpq_poly([0])
        for powers, term in polynomial.terms():
            for index in np.flatnonzero(powers):
                term = term * point[index] ** powers[index]
            total += term
        return total

    if family.root is not None:
        point[family.root] = fmpq_poly([0, 1])
        modulus = value(family.polynomial)
    for index, ratio in reversed(family.steps):
        shared, inverse, _ = value(ratio.bottom).xgcd(modulus)
        if shared != 1:
            return None
        point[index] = value(ratio.top) * inverse % modulus
    present = [k for k in system.variables if system.positive[k] and k not in family.absent]
    needed = [*(value(each.top) for each in system.divisors), *(point[k] for k in present)]
    if any(value(rate.top) % modulus for rate in system.rates) or not all(
        x % modulus for x in needed
    ):
        return None
    # Euler's formula gives the sum over the roots exactly.
    top, slope = modulus.degree() - 1, modulus.derivative()
    sums = ((point[k] * slope % modulus)[top] / modulus[top + 1] for k in system.variables)
    return (top, *map(float, sums))


def families_without(system: Symbolic, absent: tuple[int, ...]) -> list[Family]:
    """Raises LineError, OutOfReachError, or ZeroDivisionError if the rates have no value there."""
    if not all(without(divisor, absent) for divisor in system.divisors):
        raise ZeroDivisionError
    equations = [without(rate, absent).top for rate in system.rates]
    found: dict[tuple[float, ...] | None, Family] = {}
    for family in _Solver(system, absent).solve(equations, (), 0):
        found.setdefault(_fingerprint(system, family), family)
    return [family for key, family in found.items() if key]


def choices_of_absent(system: Symbolic) -> list[tuple[int, ...]]:
    """The emptiest first."""
    populations = [index for index in system.variables if system.positive[index]]
    counts = range(len(populations), -1, -1)
    return [x for count in counts for x in [*itertools.combinations(populations, count)][::-1]]
