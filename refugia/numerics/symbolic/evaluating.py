"""Equilibria for a drag: eliminate once for the model, then evaluate in floats.

Every number carries a bound on its error. Where a sign, a divisor or the gap between two roots is
in doubt, the values are near a degenerate case, and exact algebra takes over.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgeev

from ...equations.caching import remembered
from ...equations.native import NativeFunction
from ...equations.rational import OutOfReachError, Polynomial
from ...equations.system import System
from ...model import About, Meaning, Model
from ..equilibria.finding import Equilibria, all_there_are, shared_equilibria
from ..equilibria.stability import classify_in_floats
from ..solvers.evaluation import evaluate
from ..solvers.kinds import Analysis, has
from .families import Family, LineError, choices_of_absent, families_without
from .translating import Symbolic, held_parameters, symbolic

_RATION = 4_000_000  # a tenth of a second or two, once
_ROUNDING, _TRUSTED = 4e-16, 1e-8  # relative errors: of a constant, and the most for an answer

_Terms = list[tuple[float, tuple[int, ...]]]  # a weight, and each factor's place
_Point = list[tuple[float, float]]  # each symbol's value and relative error


class _DoubtError(Exception):
    pass


def _terms(polynomial: Polynomial) -> _Terms:
    return [
        (float(weight), tuple(k for k, power in enumerate(powers) for _ in range(power)))
        for powers, weight in polynomial.terms()
    ]


def _value(terms: _Terms, point: _Point) -> tuple[float, float]:
    """With its absolute error."""
    total = error = 0.0
    for term, places in terms:
        doubt = _ROUNDING
        for k in places:
            term, doubt = term * point[k][0], doubt + point[k][1]
        total, error = total + term, error + abs(term) * doubt
    return total, error


def _certain(terms: _Terms, point: _Point) -> tuple[float, float]:
    """With its relative error. It is not zero."""
    total, error = _value(terms, point)
    if not (error < _TRUSTED * abs(total) and 1e-200 < abs(total) < 1e200):
        raise _DoubtError
    return total, error / abs(total)


def _real_roots(coefficients: Sequence[_Terms], point: _Point, signed: bool) -> _Point:
    """Each root, real or not, must lie in a small disc of its own."""
    _certain(coefficients[-1], point)
    values, errors = zip(*(_value(each, point) for each in coefficients[::-1]), strict=True)
    if not (all(math.isfinite(value / values[0]) for value in values) and values[-1]):
        raise _DoubtError
    companion = np.eye(len(values) - 1, k=-1)
    companion[0] = [value / -values[0] for value in values[1:]]
    across, up, _, _, failed = dgeev(companion, compute_vl=False, compute_vr=False)
    if failed:
        raise _DoubtError
    roots, real = [*map(complex, across.tolist(), up.tolist())], []
    for root in roots:
        height = slope = doubt = 0.0
        for value, error in zip(values, errors, strict=True):
            height, slope, doubt = (
                height * root + value,
                slope * root + height,
                doubt * abs(root) + error,
            )
        radius = len(roots) * (abs(height) + doubt) / (abs(slope * root) or 1e-300)
        apart = sum(abs(other - root) < 1e-5 * abs(root) for other in roots) == 1
        wanted = not root.imag and (signed or root.real > 0)
        if not (radius < (_TRUSTED if wanted else 1e-6) and apart):
            raise _DoubtError
        real += [(root.real, radius)] * wanted
    return real


@dataclass(frozen=True, eq=False)
class _Recipe:
    root: int | None
    coefficients: list[_Terms]
    steps: list[tuple[int, _Terms, _Terms]]
    divisors: list[_Terms]

    @staticmethod
    def of(system: Symbolic, family: Family) -> "_Recipe":
        root, parts = family.root, system.algebra.coefficients
        coefficients = [] if root is None else parts(family.polynomial, root)
        steps = [(k, _terms(x.top), _terms(x.bottom)) for k, x in reversed(family.steps)]
        divisors = [_terms(x.top) for x in system.divisors]
        return _Recipe(root, [*map(_terms, coefficients)], steps, divisors)

    def states(self, constants: _Point, positive: Sequence[bool]) -> Iterator[list[float]]:
        size = len(positive)
        point = [(0.0, 0.0)] * size + constants
        for root in (
            [None]
            if self.root is None
            else _real_roots(self.coefficients, point, not positive[self.root])
        ):
            if self.root is not None and root:
                point[self.root] = root
            for k, top, bottom in self.steps:
                below, doubt = _certain(bottom, point)
                above, more = _certain(top, point) if top else (0.0, 0.0)
                point[k] = above / below, doubt + more
                if positive[k] and point[k][0] < 0:
                    break
            else:
                for divisor in self.divisors:
                    _certain(divisor, point)
                yield [value for value, _ in point[:size]]


@dataclass(frozen=True, eq=False)
class _Solved:
    constants: NativeFunction
    positive: list[bool]
    computed: list[bool]  # whether a constant, such as 1 - m, may have lost digits
    special: list[_Terms]  # the solution assumes that none of these is zero
    recipes: list[_Recipe]

    def states(self, model: Model) -> list[list[float]]:
        size = len(model.variables)
        values = evaluate(self.constants, model.starts[0], model.vector).tolist()
        for value, positive, computed in zip(
            values, self.positive[size:], self.computed, strict=True
        ):
            if not (1e-3 if computed else 1e-30) < (value if positive else abs(value)) < 1e30:
                raise _DoubtError
        constants = [
            (x, _ROUNDING * (1 + 2000 * lost))
            for x, lost in zip(values, self.computed, strict=True)
        ]
        for terms in self.special:
            _certain(terms, [(0.0, 0.0)] * size + constants)
        return [
            x for recipe in self.recipes for x in recipe.states(constants, self.positive[:size])
        ]


@remembered(64)
def _solved(
    system: System,
    values: tuple[float, ...],
    ranges: tuple[tuple[float, float] | None, ...],
    held: frozenset[str],
) -> _Solved | None:
    meanings = {name: Meaning(range=x) for name, x in zip(system.parameters, ranges, strict=True)}
    model = Model(
        "", 1.0, system, values, ((1.0,) * len(system.variables),), About(meanings=meanings)
    )
    try:
        general = symbolic(model, held, _RATION)
        families = [
            x for absent in choices_of_absent(general) for x in families_without(general, absent)
        ]
        recipes = [_Recipe.of(general, family) for family in families]
    except (OutOfReachError, LineError, ZeroDivisionError, OverflowError):
        return None
    constants = general.meanings[len(system.variables) :]
    special = [*map(_terms, general.assumed_nonzero.values())]
    computed = [not each.name for each in constants]
    return _Solved(system.compile(constants), general.positive, computed, special, recipes)


def _solution(model: Model, base: Model) -> _Solved | None:
    """None too while an exponent is away from its usual value, as each would need its own."""
    usual, now = base.parameters, model.parameters
    zeros = {name for name, value in now.items() if not value}
    fixed = _held(base)
    if any(now[name] != usual[name] for name in fixed - zeros):
        return None
    values = (
        0.0 if name in zeros else x or base.range_of(name)[1] or 1.0 for name, x in usual.items()
    )
    ranges = tuple(base.meaning(name).range for name in usual)
    return _solved(model.system, tuple(values), ranges, frozenset(zeros | fixed))


_held = remembered(64)(held_parameters)


def quick_equilibria(model: Model, base: Model) -> Equilibria:
    """As `shared_equilibria`, for a `model` that differs from `base` in its values alone."""
    if has(model, Analysis.EQUILIBRIA) and (solved := _solution(model, base)):
        try:
            return all_there_are(model, classify_in_floats(model, solved.states(model)))
        except _DoubtError:
            pass
    return shared_equilibria(model)
